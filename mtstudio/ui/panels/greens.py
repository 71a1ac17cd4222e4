"""The ten traces of a library at one depth, with a second library over them."""

from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM, TERMS, GreensLibrary
from mtstudio.engine.greens.synthetics import Windowing, window_greens
from mtstudio.engine.signal.filters import Band, Motion
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.report.numbers import MICRONS_PER_CM, band_text
from mtstudio.ui.jobs import Worker
from mtstudio.ui.plots.axes import dress, new_canvas, new_plot
from mtstudio.ui.plots.plot_sheet import PlotSheet
from mtstudio.ui.session import Session
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import CheckBox, Follower, plain_label, row

_SHOWN_MOMENT_DYNE_CM = 1e22
_PLAIN_BAND = Band(0.02, 0.1)
_SMOOTH_SAMPLES = 1500
_LOBES = 12  # on each side of the Lanczos kernel

Traces = tuple[np.ndarray, np.ndarray]
"""Times, and microns [term, time]."""


class GreensPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.worker = Worker(self)
        self._opened: dict[str, GreensLibrary] = {}
        self._libraries: dict[str, GreensLibrary] = {}
        self._subject: object = None
        self.first, self.second, self.depths = QComboBox(), QComboBox(), QComboBox()
        self.filtered, self.about = CheckBox("Filter"), plain_label()
        self.about.setWordWrap(True)
        for box in (self.first, self.second):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.setMinimumContentsLength(14)
        self.first.setToolTip("The event's Green's functions, and .glib files that were dropped")
        self.second.setToolTip("A second library, drawn over the first")
        for signal in (
            self.first.activated,
            self.second.activated,
            self.depths.activated,
            self.filtered.toggled,
        ):
            signal.connect(self._refresh)
        self._canvas = new_canvas()
        self.plots = {
            term: new_plot(
                self._canvas, row=("ss", "ds", "dd", "ep").index(term[1:]), col="zrt".index(term[0])
            )
            for term in TERMS
        }
        for term, plot in self.plots.items():
            _label(plot, term)  # now, as making room for it later would move all the plots
            plot.setMouseEnabled(y=False)
            plot.getAxis("left").setWidth(52)
        self._shown: list[Traces | None] = []
        self._span_s = 0.0, 0.0
        self._sheet = PlotSheet(self, list(self.plots.values()), self._draw_term)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(
            top := row(self.first, "overlay", self.second, "at", self.depths, self.filtered)
        )
        top.setStretch(0, 1)
        top.setStretch(2, 1)
        layout.addWidget(self._canvas, 1)
        layout.addLayout(row(self.about))
        Follower(self, self._refresh, session.solved)

    def add_libraries(self, libraries: tuple[tuple[Path, GreensLibrary], ...]) -> None:
        """Add libraries from files and show them. A second one is at once laid over the first."""
        names = [f"{path.name} in {path.resolve().parent.name}" for path, _ in libraries]
        earlier = [self.first.currentText()] if self.first.currentText() in self._opened else []
        self._opened |= {name: library for name, (_, library) in zip(names, libraries, strict=True)}
        self._list()
        pair = list(dict.fromkeys(names if len(names) > 1 else earlier + names))
        self.first.setCurrentText(pair[0])
        self.second.setCurrentText(pair[1] if len(pair) > 1 else "none")
        self._refresh()

    def _list(self) -> None:
        fits = self._session.result.stations if self._session.result else ()
        own = {
            f"{x.station.label}, {x.model_name}": x
            for x in (fit.prepared.library for fit in fits)
            if not x.by_element
        }
        self._libraries = own | self._opened
        _offer(self.first, list(self._libraries))
        _offer(self.second, ["none", *self._libraries])

    def _refresh(self) -> None:
        self._list()
        names = [box.currentText() for box in (self.first, self.second)]
        shown = [self._libraries[name] for name in names if name in self._libraries]
        stale = self._session.stale and any(name not in (*self._opened, "none") for name in names)
        self._canvas.ci.setOpacity(0.3 if stale else 1.0)
        if not shown:
            self.about.setText("Drop a .glib file here, or open an event.")
            return
        _offer(self.depths, [f"{depth_km:g} km" for depth_km in shown[0].depths_km])
        depth_km, settings = shown[0].depths_km[self.depths.currentIndex()], self._session.settings
        own = (
            [s.band for s in settings.stations if s.station == shown[0].station] if settings else []
        )
        band = own[0] if own else _PLAIN_BAND
        self.filtered.setText(f"{band_text(band)} Hz")
        self.filtered.setToolTip("Band-pass the traces")
        lines = [
            f"{style}: {_describe(library, depth_km)}"
            for style, library in zip(("Solid", "Dashed"), shown, strict=False)
        ]
        self.about.setText("\n".join([*lines, "Displacement in µm for a step of 1e22 dyne-cm."]))
        subject = (shown, depth_km, band if self.filtered.isChecked() else None, theme())
        if subject != self._subject:
            self._subject = subject
            self.worker.start(
                lambda progress: [_traces(library, depth_km, subject[2]) for library in shown],
                self._draw,
                self.about.setText,
            )

    def _draw(self, libraries: list[Traces | None]) -> None:
        self._shown, times_s = libraries, [traces[0] for traces in libraries if traces is not None]
        span_s = min(t[0] for t in times_s), max(t[-1] for t in times_s)
        if span_s != self._span_s:  # the plots share it, and would all be painted again
            self._sheet.blank()
            for plot in self.plots.values():
                plot.setXLink(None)
        self._span_s = span_s
        self._sheet.fill(range(len(TERMS)))

    def _draw_term(self, position: int) -> None:
        term, colours, first = TERMS[position], theme(), self.plots[TERMS[0]]
        plot, lines = self.plots[term], (pen(colours.data), pen(colours.synthetic, dashed=True))
        for traces, line in zip(self._shown, lines, strict=False):
            if traces is not None:
                plot.plot(traces[0], traces[1][position], pen=line)
        _label(plot, term)
        plot.enableAutoRange(y=True)
        if plot is first:
            plot.setXRange(*self._span_s)
        elif plot.getViewBox().linkedView(0) is None:
            plot.setXLink(first)


def _label(plot: Any, term: str) -> None:
    dress(plot, "Time after the origin (s)" if term in ("zep", "rep") else None, f"{term} (µm)")


def _offer(box: QComboBox, items: list[str]) -> None:
    if items != [box.itemText(i) for i in range(box.count())]:
        chosen = box.currentText()
        with QSignalBlocker(box):
            box.clear()
            box.addItems(items)
            box.setCurrentIndex(max(box.findText(chosen), 0))


def _describe(library: GreensLibrary, depth_km: float) -> str:
    text = f"{library.station.label}, model {library.model_name}, {library.path.distance_km:.1f} km"
    index = library.depth_index(depth_km)
    if index is None:
        return f"{text}; it has no depth of {depth_km:g} km"
    arrival_s = library.p_arrivals[index].time_s
    if library.fmax_hz:
        text += f", up to {library.fmax_hz:.2g} Hz"
    if arrival_s:
        text += f", P at {arrival_s:.1f} s"
    return text


def _traces(library: GreensLibrary, depth_km: float, band: Band | None) -> Traces | None:
    index, samples = library.depth_index(depth_km), library.traces.shape[-1]
    if index is None:
        return None
    scale = MICRONS_PER_CM * _SHOWN_MOMENT_DYNE_CM / BASE_MOMENT_DYNE_CM
    if band is None:
        steps, traces = _smooth(library.traces[index])
        return library.start_s + library.dt_s * steps, scale * traces
    dt_s = library.dt_s * samples / _SMOOTH_SAMPLES
    windowing = Windowing(
        (depth_km,), band, Motion.DISPLACEMENT, SourceTime(), library.start_s, dt_s, _SMOOTH_SAMPLES
    )
    window = window_greens(library, windowing)
    return window.times_s, scale * window.traces[0]


def _smooth(traces: np.ndarray) -> Traces:
    """Sample numbers and values; sinc-interpolated where there are too few to draw as a curve."""
    count = traces.shape[-1]
    if 2 * count > _SMOOTH_SAMPLES:
        return np.arange(count, dtype=float), traces
    steps = np.linspace(0, count - 1, _SMOOTH_SAMPLES)
    offsets = steps - np.arange(-_LOBES, count + _LOBES)[:, None]
    lanczos = np.sinc(offsets) * np.sinc(offsets / _LOBES) * (np.abs(offsets) < _LOBES)
    return steps, np.pad(traces, ((0, 0), (_LOBES, _LOBES)), "edge") @ lanczos
