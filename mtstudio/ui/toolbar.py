"""The toolbar: the choices that an analyst changes most."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QLabel, QSizePolicy, QToolBar

from mtstudio.engine.settings import StationSettings
from mtstudio.io.text import number, number_text
from mtstudio.report.numbers import SOURCE_NAMES
from mtstudio.ui import commands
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
            lambda i: session.set("Source type", source=list(SOURCE_NAMES)[i], forward=False)
        )
        self.low = Field(
            "The low corner, for all stations", lambda text: self._set_corner("low_hz", text), 6
        )
        self.high = Field(
            "The high corner, for all stations", lambda text: self._set_corner("high_hz", text), 6
        )
        self.title.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.title.setMinimumWidth(1)
        self.addActions([actions[name] for name in ("open", "save", "undo", "redo")])
        self.addSeparator()
        for widget in (
            QLabel(" Source "),
            self.source,
            QLabel("   Band "),
            self.low,
            QLabel(" to "),
            self.high,
            QLabel(" Hz "),
        ):
            self.addWidget(widget)
        self.addSeparator()
        self.addActions([actions[name] for name in ("align_all", "choose")])
        self.addSeparator()
        self.addWidget(self.title)
        for field in (self.low, self.high):
            field.setPlaceholderText("mixed")
            session.flush_asked.connect(field.flush)
        session.edited.connect(self._refresh)
        self._refresh()

    def _set_corner(self, corner: str, text: str) -> None:
        def refiltered(station: StationSettings) -> StationSettings:
            change: dict[str, Any] = {corner: number(text, "a corner")}
            return replace(station, band=replace(station.band, **change))

        self._session.edit_stations("Set band", commands.every_station(self._session), refiltered)

    def _refresh(self) -> None:
        settings = self._session.settings
        for widget in (self.source, self.low, self.high):
            widget.setEnabled(settings is not None)
        if settings is None:
            for field in (self.low, self.high):
                field.show_text(" ")
            return
        self.source.setCurrentText(SOURCE_NAMES[settings.source])
        for field, corner in ((self.low, "low_hz"), (self.high, "high_hz")):
            values = {getattr(s.band, corner) for s in settings.stations if not s.removed}
            field.show_text(number_text(values.pop()) if len(values) == 1 else "")
        self.title.setText(
            f"  {settings.origin.comment}   {settings.origin.time:%Y-%m-%d %H:%M:%S} UTC"
        )
