"""One component of all stations on one time axis, against their distance or azimuth."""

from bisect import bisect
from functools import partial
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QVBoxLayout, QWidget

from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.ui.jobs import Worker
from mtstudio.ui.panels.section_traces import Arrangement, Placed, Section, SectionItem, section_of
from mtstudio.ui.plots.axes import dress, new_canvas, new_plot
from mtstudio.ui.session import Session
from mtstudio.ui.theme import scaled_font, theme
from mtstudio.ui.widgets import Follower, button, row
from mtstudio.workspace.result import Records, Result

_AXES = {"distance": "Distance (km)", "azimuth": "Azimuth (°)"}


class RecordSection(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.worker = Worker(self)
        self._of: Result | Records | None = None  # whose traces those are
        self._event: object = None
        self._framed: object = None  # what the view was last fitted to
        self.component, self.against = QComboBox(), QComboBox()
        self.component.addItems(list(COMPONENTS))
        self.against.addItems(list(_AXES))
        self.reduction = QDoubleSpinBox(decimals=1, maximum=20, singleStep=0.5, suffix=" km/s")
        self.reduction.setSpecialValueText("none")
        self.reduction.setKeyboardTracking(False)
        self.reduction.setToolTip("Waves of this speed line up")
        self._canvas = new_canvas()
        self.plot = new_plot(self._canvas)
        self.plot.invertY(True)
        self.plot.showAxis("right")
        self.plot.getAxis("right").setWidth(self.fontMetrics().horizontalAdvance("XX.STATN.00"))
        self.traces = SectionItem(self._canvas.viewport())
        self.plot.addItem(self.traces)
        self._section = Section(self._arrangement())
        self._phases = {phase: pg.TextItem(phase, anchor=(0.5, 1.3)) for phase in "PS"}
        for label in self._phases.values():
            self.plot.addItem(label, ignoreBounds=True)
        whole = button("Show all", "Drag to pan, and turn the wheel to zoom", self.plot.autoRange)
        self.controls = QWidget()
        parts = self.component, "against", self.against, "Reduction", self.reduction, whole
        self.controls.setLayout(row(*parts, None, margins=(0, 0)))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._canvas)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._canvas.scene().sigMouseClicked.connect(self._clicked)
        self.plot.sigYRangeChanged.connect(self._name_stations)
        self.plot.getViewBox().sigResized.connect(self._name_stations)
        Follower(
            self,
            self._refresh,
            session.solved,
            self.component.currentIndexChanged,
            self.against.currentIndexChanged,
            self.reduction.valueChanged,
        )
        Follower(self, self._show_selection, session.selected)

    @property
    def placed(self) -> tuple[Placed, ...]:
        return self._section.traces

    def _arrangement(self) -> Arrangement:
        return Arrangement(
            self.component.currentIndex(), self.against.currentText(), self.reduction.value()
        )

    def _refresh(self) -> None:
        session, shown, arrangement = self._session, self._session.shown, self._arrangement()
        if session.shown_is_stale:
            self._canvas.ci.setOpacity(0.3)
        self.worker.cancel()
        if shown is None or self._event is not session.history:
            self._event = session.history
            self._show(None, Section(arrangement))
        if shown is not None:
            show = partial(self._show, shown)
            work = partial(section_of, shown.settings, session.shown_fits, arrangement)
            self.worker.start(lambda _: work(), show, session.refused.emit)

    def showEvent(self, event: QShowEvent) -> None:
        if self._of is not self._session.shown:  # until the present traces have been placed
            self._canvas.ci.setOpacity(0.3)

    def _show(self, shown: Result | Records | None, section: Section) -> None:
        session, (_, against, speed) = self._session, section.arrangement
        self._of, self._section = shown, section
        self._canvas.ci.setOpacity(0.3 if session.shown_is_stale else 1.0)
        self.plot.setOpacity(0.0 if shown is None else 1.0)
        self._name_phases()
        time = f"Time − distance / {speed:g} km/s (s)" if speed else "Time after the origin (s)"
        dress(self.plot, f"{time}; each trace on its own scale", _AXES[against])
        self._show_selection()
        if (subject := (session.history, against, speed)) != self._framed:
            self._framed = subject if self.placed else None
            self.plot.autoRange()

    def _show_selection(self) -> None:
        self.traces.show_section(self._event, self._section, self._session.selection)
        self._name_stations()

    def _name_phases(self) -> None:
        for phase, label in self._phases.items():
            first = next((each for each in self.placed if phase in each.arrivals_s), None)
            label.setVisible(first is not None)
            if first is not None:
                label.setColor(theme().good)
                label.setPos(first.arrivals_s[phase], first.level)

    def _name_stations(self) -> None:
        """Name as many as there is room for, the selected ones first."""
        axis, (low, high) = self.plot.getAxis("right"), self.plot.viewRange()[1]
        room = 0.85 * self.fontMetrics().height() * (high - low) / max(axis.height(), 1)
        ticks: list[tuple[float, str]] = []  # by level
        selection = self._session.selection
        in_view = [each for each in self.placed if low <= each.level <= high]
        for each in sorted(in_view, key=lambda each: each.fit.prepared.index not in selection):
            at = bisect(ticks, (each.level, ""))
            if all(abs(each.level - level) >= room for level, _ in ticks[max(at - 1, 0) : at + 1]):
                ticks.insert(at, (each.level, each.fit.prepared.settings.station.label))
        axis.setPen(theme().rule)
        axis.setTextPen(theme().text)
        axis.setStyle(tickFont=scaled_font(self.font(), 0.85), tickLength=3)
        axis.setTicks([ticks, []])

    def _clicked(self, event: Any) -> None:
        if self.placed and event.button() == Qt.MouseButton.LeftButton:
            level = self.plot.getViewBox().mapSceneToView(event.scenePos()).y()
            nearest = min(self.placed, key=lambda each: abs(each.level - level))
            picked = {nearest.fit.prepared.index}
            adding = event.modifiers() & Qt.KeyboardModifier.ControlModifier
            self._session.select(self._session.selection ^ picked if adding else picked)
            self.setFocus()
