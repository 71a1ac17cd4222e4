"""One component of all stations on one time axis, against their distance or azimuth."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen, QShowEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QVBoxLayout, QWidget

from mtstudio.engine.inversion.fits import StationFit
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.ui.jobs import Worker
from mtstudio.ui.plots.axes import dress, new_canvas, new_plot
from mtstudio.ui.session import Session
from mtstudio.ui.theme import pen, scaled_font, theme
from mtstudio.ui.widgets import Follower, button, row
from mtstudio.workspace.result import Records, Result

_AXES = {"distance": "Distance (km)", "azimuth": "Azimuth (°)"}
_CURVES = "picked", "data", "used", "predicted"  # the lowest first
_MOST_SMOOTHED = 100  # traces; more run together anyway, and plain lines are quicker to paint
_LEAST_ROWS, _MOST_ROWS = 8, 22  # a trace's swing is the axis over so many


@dataclass(frozen=True, eq=False)
class Placed:
    """A station's trace in the section's coordinates."""

    fit: StationFit
    level: float  # its distance or azimuth
    times_s: np.ndarray
    data: np.ndarray
    synthetic: np.ndarray
    arrivals_s: dict[str, float]


class _View(NamedTuple):
    component: int
    against: str  # one of _AXES
    reduction_km_s: float  # 0 for none


def _place(shown: Result | Records, view: _View) -> list[Placed]:
    """Each trace is scaled to its own peak, and its synthetic alike. Up is positive."""
    c, main, by_azimuth = view.component, set(shown.settings.main_lines), view.against == "azimuth"
    fits = [
        f for f in shown.stations if f.prepared.index in main and f.prepared.motion.available[c]
    ]
    levels = [fit.azimuth_deg if by_azimuth else fit.distance_km for fit in fits]
    span = 360 if by_azimuth else max(np.ptp(levels or [0]), 0.3 * max(levels, default=1))
    swing, placed = span / min(max(len(fits), _LEAST_ROWS), _MOST_ROWS), []
    for fit, level in zip(fits, levels, strict=True):
        stride = fit.prepared.settings.smooth_stride
        pair = np.array([fit.data[c], fit.synthetics[c]])[:, ::stride]
        data, synthetic = level - 0.8 * swing * pair / (np.abs(pair).max() or 1.0)
        delay_s = fit.distance_km / view.reduction_km_s if view.reduction_km_s else 0.0
        times_s = fit.times_s[::stride] - delay_s
        arrivals_s = {phase: time_s - delay_s for phase, time_s in fit.arrivals_s.items()}
        placed.append(Placed(fit, level, times_s, data, synthetic, arrivals_s))
    return sorted(placed, key=lambda each: each.level)


class RecordSection(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.placed: list[Placed] = []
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
        # Made once, since adding an item to a plot takes longer than giving it new data.
        self._curves = {name: pg.PlotCurveItem(connect="finite") for name in _CURVES}
        self._marks = pg.ScatterPlotItem(symbol="|", size=12)
        self._phases = {phase: pg.TextItem(phase, anchor=(0.5, 1.3)) for phase in "PS"}
        for item in (*self._curves.values(), self._marks):
            self.plot.addItem(item, ignoreBounds=item is self._curves["picked"])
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

    def _refresh(self) -> None:
        session, shown = self._session, self._session.shown
        view = _View(
            self.component.currentIndex(), self.against.currentText(), self.reduction.value()
        )
        if session.shown_is_stale:
            self._canvas.ci.setOpacity(0.3)
        self.worker.cancel()
        if shown is None or self._event is not session.history:
            self._event = session.history
            self._show(None, view, [])
        if shown is not None:
            show = partial(self._show, shown, view)
            self.worker.start(lambda _: _place(shown, view), show, session.refused.emit)

    def showEvent(self, event: QShowEvent) -> None:
        if self._of is not self._session.shown:  # until the present traces have been placed
            self._canvas.ci.setOpacity(0.3)

    def _show(self, shown: Result | Records | None, view: _View, placed: list[Placed]) -> None:
        colours, session, c, speed = theme(), self._session, view.component, view.reduction_km_s
        self._of, self.placed = shown, placed
        self._canvas.setBackground(colours.paper)
        self._canvas.ci.setOpacity(0.3 if session.shown_is_stale else 1.0)
        solved = [each for each in self.placed if each.fit.solved]
        used = [each for each in solved if each.fit.components_used[c]]
        predicted = [each for each in solved if not each.fit.components_used[c]]
        self._draw("data", self.placed, pen(colours.data))
        self._draw("used", used, pen(colours.synthetic))
        self._draw("predicted", predicted, pen(colours.predicted, dashed=True))
        self._mark_arrivals()
        time = f"Time − distance / {speed:g} km/s (s)" if speed else "Time after the origin (s)"
        dress(self.plot, f"{time}; each trace on its own scale", _AXES[view.against])
        if (subject := (session.history, view.against, speed)) != self._framed:
            self._framed = subject if self.placed else None
            self.plot.autoRange()
        self._show_selection()

    def _show_selection(self) -> None:
        selection = self._session.selection
        picked = [each for each in self.placed if each.fit.prepared.index in selection]
        self._draw("picked", picked, pen(theme().selection, 9))
        self._name_stations()

    def _draw(self, name: str, traces: list[Placed], line: QPen) -> None:
        """All as one curve with breaks, which is much quicker than a curve for each."""
        of_data, gap = name in ("picked", "data"), np.full(1, np.nan)
        x = [part for each in traces for part in (each.times_s, gap)]
        y = [part for each in traces for part in (each.data if of_data else each.synthetic, gap)]
        x_all, y_all = (np.concatenate(parts) if traces else np.zeros(0) for parts in (x, y))
        smooth = len(self.placed) <= _MOST_SMOOTHED
        self._curves[name].setData(x_all, y_all, pen=line, connect="finite", antialias=smooth)

    def _mark_arrivals(self) -> None:
        points: dict[str, list[tuple[float, float]]] = {phase: [] for phase in self._phases}
        for each in self.placed:
            for phase, time_s in each.arrivals_s.items():
                points[phase].append((time_s, each.level))
        x, y = np.reshape([*points["P"], *points["S"]], (-1, 2)).T
        self._marks.setData(x, y, pen=pen(theme().good), brush=theme().good)
        for phase, label in self._phases.items():
            label.setVisible(bool(points[phase]))
            if points[phase]:
                label.setColor(theme().good)
                label.setPos(*points[phase][0])

    def _name_stations(self) -> None:
        """Name as many as there is room for, the selected ones first."""
        axis, (low, high) = self.plot.getAxis("right"), self.plot.viewRange()[1]
        room = 0.85 * self.fontMetrics().height() * (high - low) / max(axis.height(), 1)
        ticks: list[tuple[float, str]] = []
        selection = self._session.selection
        for each in sorted(self.placed, key=lambda each: each.fit.prepared.index not in selection):
            if all(abs(each.level - level) >= room for level, _ in ticks):
                ticks.append((each.level, each.fit.prepared.settings.station.label))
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
