"""The toolbar: the choices that an analyst changes most."""

import math
from collections.abc import Mapping
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QLabel, QMenu, QSizePolicy, QToolBar, QToolButton

from mtstudio.engine.automatic.scales import LADDER
from mtstudio.report.event_text import event_title
from mtstudio.report.numbers import SOURCE_NAMES, band_in_both_units, band_text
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
            lambda i: session.set("Set source", source=list(SOURCE_NAMES)[i], forward=False)
        )
        tip = "The band of all stations, like 0.02-0.05 Hz or 20-50 s. It is then the only band"
        self.band, self.unit = Field(tip, self._set_band, 13), QComboBox()
        self.unit.addItems(["Hz", "s"])
        self.unit.setToolTip("Show and type bands as frequencies, or as periods")
        self.unit.activated.connect(lambda i: session.display.set_periods(i == 1))
        self.presets = _presets(session, actions["scan"])
        self.title.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.title.setMinimumWidth(1)
        self.addActions([actions["open"], actions["save"]])
        self.addActions([_steady_twin(actions[name], self) for name in ("undo", "redo")])
        self.addSeparator()
        for widget in (
            QLabel(" Source "),
            self.source,
            QLabel("   Band "),
            self.band,
            self.unit,
            self.presets,
        ):
            self.addWidget(widget)
        self.addSeparator()
        self.addActions(
            [
                actions[name]
                for name in ("auto", "robust", "align_all", "choose", "export", "publish")
            ]
        )
        self.addSeparator()
        self.addWidget(self.title)
        self.band.setPlaceholderText("mixed")
        session.flush_asked.connect(self.band.flush)
        session.edited.connect(self._refresh)
        session.display.changed.connect(self._refresh)
        self._refresh()

    def _set_band(self, text: str) -> None:
        typed = partial(commands.with_typed_band, text=text, periods=self._session.display.periods)
        self._session.edit("Set band", lambda settings: settings.with_band(typed))

    def _refresh(self) -> None:
        settings, periods = self._session.settings, self._session.display.periods
        self.unit.setCurrentIndex(int(periods))
        for widget in (self.source, self.band, self.presets):
            widget.setEnabled(settings is not None)
        if settings is None:
            self.band.show_text(" ")
            return
        self.source.setCurrentText(SOURCE_NAMES[settings.source])
        main = (settings.stations[index] for index in settings.main_lines)
        bands = {band_text(band, periods) for band in {s.band for s in main if not s.removed}}
        self.band.show_text(bands.pop() if len(bands) == 1 else "")
        self.title.setText(f"  {event_title(settings.listed.origin)}")


def _steady_twin(action: QAction, parent: QToolBar) -> QAction:
    """The same under a name that stays, as a new name has the whole window laid out again."""
    twin = QAction(action.iconText(), parent, toolTip=action.toolTip(), enabled=action.isEnabled())
    twin.triggered.connect(action.trigger)
    action.enabledChanged.connect(twin.setEnabled)
    return twin


def _presets(session: Session, scan: QAction) -> QToolButton:
    """A button whose menu has the bands that Auto chooses from."""
    button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setText("Presets")
    button.setToolTip("The usual bands, with the magnitude from which each is above the noise")
    button.setMenu(menu := QMenu(button))
    menu.addAction(scan)
    menu.addSeparator()
    for band, least in LADDER:
        size = f"\tfrom M {least:.1f}" if math.isfinite(least) else ""
        menu.addAction(band_in_both_units(band) + size, partial(commands.set_band, session, band))
    return button
