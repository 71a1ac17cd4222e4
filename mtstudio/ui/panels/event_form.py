"""A form for the event, its Green's functions and the inversion."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import unquote

from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QFrame,
    QGroupBox,
    QHBoxLayout,
    QScrollArea,
    QWidget,
)

from mtstudio.engine.settings import NEAR_SURFACE_KM, Origin, Rank, Settings, below_the_surface_km
from mtstudio.io.options import OPTIONS, parse_options
from mtstudio.io.text import number, number_text, utc_time
from mtstudio.report.event_text import adoption_text
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import CheckBox, Field, Follower, button, plain_label


class _OriginField(NamedTuple):
    tip: str
    read: Callable[[Origin], str]
    change: Callable[[Origin, str], Origin]  # takes the text that was typed


class _OptionField(NamedTuple):
    label: str
    tip: str


_ORIGIN = {
    "Comment": _OriginField(
        tip="The event's name",
        read=lambda o: o.comment,
        change=lambda o, t: replace(o, comment=" ".join(t.split())),
    ),
    "Origin (UTC)": _OriginField(
        tip="Like 2009-12-22 05:54:35.0",
        read=lambda o: f"{o.time:%Y-%m-%d %H:%M:%S.%f}"[:-3],
        change=lambda o, t: replace(o, time=utc_time(t)),
    ),
    "Latitude (°N)": _OriginField(
        tip="Negative is south",
        read=lambda o: number_text(o.epicentre.latitude),
        change=lambda o, t: replace(
            o, epicentre=replace(o.epicentre, latitude=number(t, "the latitude"))
        ),
    ),
    "Longitude (°E)": _OriginField(
        tip="Negative is west",
        read=lambda o: number_text(o.epicentre.longitude),
        change=lambda o, t: replace(
            o, epicentre=replace(o.epicentre, longitude=number(t, "the longitude"))
        ),
    ),
    "Depth (km)": _OriginField(
        tip="From the catalogue; one above sea level is taken as 0",
        read=lambda o: number_text(o.depth_km),
        change=lambda o, t: replace(o, depth_km=below_the_surface_km(number(t, "the depth"))),
    ),
}
_CATALOGUE = {
    "magnitude": _OptionField("Magnitude", "The catalogue's; it guides Auto"),
    "magnitude_type": _OptionField("Magnitude type", "Such as ML or mb"),
    "event_id": _OptionField("Event ID", "The catalogue's; a published solution carries it"),
}
_GREENS = {
    "depths": _OptionField("Depths (km)", "first:last:step, or a list with commas"),
    "redv": _OptionField(
        "Reduction velocity (km/s)",
        "Windows start at distance over this; 0 starts them at the time below",
    ),
    "t0": _OptionField(
        "Fixed window start (s)", "After the origin; holds where the reduction velocity is 0"
    ),
    "second_source": _OptionField(
        "Second source delay (s)",
        "A composite source: the same tensor again, this much later",
    ),
}
_INVERSION = {
    "shifts": _OptionField(
        "Origin shifts (s)", "first:last:step, or a list with commas; positive is later"
    ),
    "bands": _OptionField(
        "Further bands (Hz)", "Fitted together with the stations' own, like 0.03-0.07,0.04-0.1"
    ),
    "min_snr": _OptionField(
        "Minimum SNR", "A station whose components are all below this is only predicted"
    ),
    "units": _OptionField(
        "Units of the records", "Either counts, or ground motion in m, nm/s, cm/s2 and so on"
    ),
    "norm": _OptionField(
        "Distance weight R0 (km)", "Multiply each station's rows by its distance over this"
    ),
    "damping": _OptionField(
        "Damping", "Of the elements that a shallow source hardly radiates; Auto uses 0.02"
    ),
}
_WHEN_EMPTY = {"units": "from the files", **dict.fromkeys(_CATALOGUE, "unknown")}
_RANKS = {Rank.VR: "Best fit", Rank.TOOLKIT: "As MTINV does"}


def _duration_text(settings: Settings) -> str:
    durations_s = {station.source_time.duration_s for station in settings.stations}
    return number_text(durations_s.pop()) if len(durations_s) == 1 else ""


class EventForm(QScrollArea):
    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True)
        self._session = session
        self.fields: dict[str, Field] = {}
        self._readers: dict[str, Callable[[Settings], str]] = {}
        self.setFrameShape(QFrame.Shape.NoFrame)
        body = QWidget()
        self._columns = QHBoxLayout(body)
        self._columns.setContentsMargins(4, 2, 4, 2)
        titles = ("The event, as its catalogue has it", "Green's functions", "Inversion")
        event, greens, inversion = map(self._group, titles)
        for label in _ORIGIN:
            self._add_origin(event, label)
        self.adopted = plain_label()
        self.adopted.setWordWrap(True)
        self.revert = button(
            "Back to the hypocentre",
            "Drop the adopted time and place, and solve from the catalogue's again",
            lambda: session.edit("Back to the hypocentre", lambda s: s.with_listed(s.listed)),
        )
        for form, options in ((event, _CATALOGUE), (greens, _GREENS), (inversion, _INVERSION)):
            for key, (label, tip) in options.items():
                self._add_option(form, key, label, tip)
        self._add(
            greens,
            "Source duration (s)",
            "Of the moment rate, a triangle, at all stations. Auto takes it from Mw",
            _duration_text,
            lambda s, text: s.with_duration(number(text, "the duration")),
        )
        self.fields["Source duration (s)"].setPlaceholderText("mixed")
        self.near_surface = CheckBox(f"A change of volume lies in the top {NEAR_SURFACE_KM:g} km")
        self.near_surface.setToolTip("As that of a blast or a collapse does")
        self.near_surface.clicked.connect(lambda on: session.set("Set depth", near_surface=on))
        self.fields["Origin (UTC)"].setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 22))
        self.follow, self.rank, self.fmax = (
            CheckBox("A .glib file keeps its own start"),
            QComboBox(),
            plain_label(),
        )
        self.follow.clicked.connect(lambda on: session.set("Window starts", follow_libraries=on))
        self.fmax.setToolTip(
            "The frequency, sampling and length follow from each station's band and window"
        )
        self.rank.addItems(list(_RANKS.values()))
        self.rank.activated.connect(lambda i: session.set("Ranking", rank=list(_RANKS)[i]))
        greens.addRow(self.follow)
        greens.addRow("Computed up to", self.fmax)
        greens.addRow(self.adopted)
        greens.addRow(self.revert)
        inversion.addRow("Rank solutions by", self.rank)
        inversion.addRow(self.near_surface)
        self.setWidget(body)
        Follower(self, self._refresh, session.edited, session.solved)

    def _group(self, title: str) -> QFormLayout:
        self._columns.addWidget(group := QGroupBox(title), 1)
        form = QFormLayout(group)
        form.setContentsMargins(6, 4, 6, 4)
        form.setVerticalSpacing(3)
        return form

    def _add(
        self,
        form: QFormLayout,
        label: str,
        tip: str,
        read: Callable[[Settings], str],
        change: Callable[[Settings, str], Settings],
    ) -> None:
        name = f"Set {label.partition(' (')[0].lower()}"
        field = Field(tip, lambda text: self._session.edit(name, lambda s: change(s, text)))
        self.fields[label], self._readers[label] = field, read
        self._session.flush_asked.connect(field.flush)
        form.addRow(label, field)

    def _add_origin(self, form: QFormLayout, label: str) -> None:
        tip, read, change = _ORIGIN[label]
        self._add(
            form,
            label,
            tip,
            lambda s: read(s.listed.origin),
            lambda s, text: s.with_catalogue_origin(change(s.listed.origin, text)),
        )

    def _add_option(self, form: QFormLayout, key: str, label: str, tip: str) -> None:
        option = OPTIONS[key]
        self._add(
            form,
            label,
            tip,
            lambda s: (
                "" if (text := option.text(getattr(s, option.field))) == "none" else unquote(text)
            ),
            lambda s, text: s.with_changes(**parse_options({key: text})),
        )
        self.fields[label].setPlaceholderText(_WHEN_EMPTY.get(key, "off"))

    def _refresh(self) -> None:
        settings, result = self._session.settings, self._session.result
        if settings is None:
            return
        for label, field in self.fields.items():
            field.show_text(self._readers[label](settings))
        self.adopted.setText(f"Adopted origin: {adoption_text(settings)}")
        for widget in (self.adopted, self.revert):
            widget.setVisible(settings.hypocentre is not None)
        self.follow.setChecked(settings.follow_libraries)
        self.near_surface.setChecked(settings.near_surface)
        self.rank.setCurrentText(_RANKS[settings.rank])
        limits = sorted({fit.prepared.library.fmax_hz for fit in result.stations}) if result else []
        self.fmax.setText(", ".join(f"{hz:.2g} Hz" for hz in limits[-3:] if hz))
