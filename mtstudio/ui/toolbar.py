"""The toolbar: the choices that an analyst changes most."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QLabel, QSizePolicy, QToolBar

from mtstudio.report.event_text import event_title
from mtstudio.report.numbers import SOURCE_NAMES, band_text
from mtstudio.ui import commands
from mtstudio.ui.panels.station_columns import with_band
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import Field, plain_label


class Toolbar(QToolBar):
    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__("Toolbar")
        self._session = session
        self.setObjectName("toolbar")
        self.setMovable(False)
        self.toggleViewAction().setVisible(False)
        self.source, self.title = QComboBox(), plain_label()
        self.source.addItems(list(SOURCE_NAMES.values()))
        self.source.setToolTip("The kind of source to solve for")
        self.source.activated.connect(
            lambda i: session.set("Set source", source=list(SOURCE_NAMES)[i], forward=False)
        )
        self.band = Field("The filter's corners, for all stations", self._set_band, 12)
        self.title.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.title.setMinimumWidth(1)
        self.addActions([actions[name] for name in ("open", "save", "undo", "redo")])
        self.addSeparator()
        for widget in (
            QLabel(" Source "),
            self.source,
            QLabel("   Band "),
            self.band,
            QLabel(" Hz "),
        ):
            self.addWidget(widget)
        self.addSeparator()
        self.addActions([actions[name] for name in ("auto", "align_all", "choose", "export")])
        self.addSeparator()
        self.addWidget(self.title)
        self.band.setPlaceholderText("mixed")
        session.flush_asked.connect(self.band.flush)
        session.edited.connect(self._refresh)
        self._refresh()

    def _set_band(self, text: str) -> None:
        every = commands.every_station(self._session)
        self._session.edit_stations("Set band", every, lambda station: with_band(station, text))

    def _refresh(self) -> None:
        settings = self._session.settings
        for widget in (self.source, self.band):
            widget.setEnabled(settings is not None)
        if settings is None:
            self.band.show_text(" ")
            return
        self.source.setCurrentText(SOURCE_NAMES[settings.source])
        bands = {band_text(s.band) for s in settings.stations if not s.removed}
        self.band.show_text(bands.pop() if len(bands) == 1 else "")
        self.title.setText(f"  {event_title(settings.listed.origin)}")
