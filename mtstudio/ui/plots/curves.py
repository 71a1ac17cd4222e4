"""The fit along one axis of the grid, with the mechanisms along it."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from mtstudio.engine.estimate.grid import Grid
from mtstudio.engine.source.radiation import BallPatterns
from mtstudio.report.scales import fit_axis, probability_outline, round_ticks, spaced
from mtstudio.ui.plots.beachball import draw_beachballs
from mtstudio.ui.plots.pictures import KeptPicture
from mtstudio.ui.plots.traces import TracePainter
from mtstudio.ui.theme import pen, scaled_font, theme
from mtstudio.ui.widgets import CENTRE, LEFT, RIGHT
from mtstudio.workspace.result import Result

_DC_RANGE = (-5.0, 105.0)


class FitCurves(QWidget):
    """VR on a scale that suits it. It is painted directly, as a drag redraws it at every step."""

    picked = Signal(float)

    def __init__(self, name: str, unit: str, with_double_couple: bool = False) -> None:
        super().__init__()
        self._name, self._unit, self._with_double_couple = name, unit, with_double_couple
        self.x_values = self.fit = self.double_couple = np.zeros(0)
        self._patterns = BallPatterns(np.zeros((0, 6)), np.zeros(0))
        self.probability: tuple[np.ndarray, np.ndarray] | None = None  # its outline
        self._axes = KeptPicture(self, self._draw_axes)
        self.fit_range = 0.0, 100.0
        self._marked, self._remark = 0.0, ""
        self.setMinimumHeight(8 * self.fontMetrics().height())
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setToolTip(
            f"The variance reduction and the mechanism. Click to pin that {name.lower()}."
        )

    def show_line(
        self, x: tuple[float, ...], grid: Grid, line: tuple, marked: float, remark: str
    ) -> None:
        """Show the cells of the grid that `line` picks out, which lie at `x`."""
        self.probability = probability_outline(grid) if self._name == "Depth" else None
        known = np.isfinite(grid.variance_reduction[line])
        self.x_values, self.fit = np.array(x)[known], grid.variance_reduction[line][known]
        self._patterns = grid.ball_patterns.at(line).at(known)
        self.double_couple = grid.shares.percent_dc[line][known]
        self._marked, self._remark = marked, remark
        low, high = fit_axis(self.fit)
        self.fit_range = min(low, self.fit[self._at] - 0.1 * (high - low)), high
        self.update()

    def clear(self) -> None:
        self.x_values = np.zeros(0)
        self.update()

    @property
    def _at(self) -> int:
        return int(np.abs(self.x_values - self._marked).argmin())

    @property
    def _radius(self) -> float:
        return 0.62 * self.fontMetrics().height()

    def _box(self) -> QRectF:
        line = self.fontMetrics().height()
        right = 2.4 * line if self._with_double_couple else 4
        return QRectF(self.rect()).adjusted(2.4 * line, 1.2 * line, -right, -2 * line)

    def _across(self, box: QRectF, x: np.ndarray) -> np.ndarray:
        first, last = float(self.x_values[0]), float(self.x_values[-1])
        scale = (box.width() - 2 * (self._radius + 2)) / (last - first) if last > first else 0.0
        return box.center().x() + (x - (first + last) / 2) * scale

    def point(self, x: float, percent: float) -> QPointF:
        box = self._box()
        across, up = self._across(box, np.array(x)), _up(box, percent, self.fit_range)
        return QPointF(float(across), float(up))

    def balls(self) -> dict[int, QPointF]:
        """Where beachballs stand, by index. One below the scale waits at its foot."""
        box, radius = self._box(), self._radius
        x = self._across(box, self.x_values).tolist()
        y = np.minimum(_up(box, self.fit, self.fit_range), box.bottom() - radius).tolist()
        return {i: QPointF(x[i], y[i]) for i in spaced(x, self._at, 2 * radius + 2)}

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if len(self.x_values):
            at = event.position().x()
            self.picked.emit(
                min(self.x_values.tolist(), key=lambda x: abs(self.point(x, 0).x() - at))
            )

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if not len(self.x_values):
                painter.fillRect(self.rect(), QColor(theme().paper))
                return
            box, axis = self._box(), (self.x_values[0], self.x_values[-1], self._remark)
            painter.drawImage(0, 0, self._axes.of(*axis))
            painter.setFont(scaled_font(self.font(), 0.88))
            self._draw_scale(painter, box)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1.0 if self.isEnabled() else 0.3)
            self._draw_curves(painter, box)
            self._draw_balls(painter)

    def _draw_axes(self, painter: QPainter) -> None:
        """What a new solution seldom changes."""
        colours, box, line = theme(), self._box(), self.fontMetrics().height()
        painter.setFont(scaled_font(self.font(), 0.88))
        painter.setPen(pen(colours.muted))
        ticks = round_ticks(float(self.x_values[0]), float(self.x_values[-1]), box.width() / 32)
        for tick, x in zip(ticks, self._across(box, np.array(ticks)).tolist(), strict=True):
            painter.drawText(QRectF(x - 30, box.bottom(), 60, line), CENTRE, f"{tick:zg}")
        title = f"{self._name} ({self._unit}), {self._remark}"
        painter.drawText(QRectF(0, box.bottom() + line - 2, self.width(), line), CENTRE, title)
        top = QRectF(4, 0, self.width() - 8, line)
        painter.drawText(top, LEFT, "VR (%)")
        if self.probability:
            painter.setPen(pen(colours.accent))
            painter.drawText(top, CENTRE if self._with_double_couple else RIGHT, "■ probability")
        if self._with_double_couple:
            painter.setPen(pen(colours.good))
            painter.drawText(top, RIGHT, "- - DC (%)")
            for percent in (0, 50, 100):
                y = round(float(_up(box, percent, _DC_RANGE)))
                place = QRectF(box.right() + 3, y - line / 2, 60, line)
                painter.drawText(place, LEFT, str(percent))

    def _draw_scale(self, painter: QPainter, box: QRectF) -> None:
        colours, line = theme(), self.fontMetrics().height()
        (low, high), left, right = self.fit_range, box.left(), box.right()
        levels = round_ticks(low, min(high, 100), box.height() / (1.2 * line))
        heights = _up(box, levels, self.fit_range).round().tolist()
        painter.setPen(pen(colours.rule))
        painter.drawLines([QLineF(left, y, right, y) for y in heights])
        painter.setPen(pen(colours.muted))
        for percent, y in zip(levels, heights, strict=True):
            painter.drawText(QRectF(0, y - line / 2, left - 3, line), RIGHT, f"{percent:zg}")

    def _draw_curves(self, painter: QPainter, box: QRectF) -> None:
        colours, x = theme(), self._across(box, self.x_values)
        marked_x = float(x[self._at])
        painter.setClipRect(box.toRect())
        if self.probability:
            across = self._across(box, self.probability[0]).tolist()
            up = _up(box, 0.6 * self.probability[1], (0, 1)).tolist()
            (shade := QColor(colours.accent)).setAlphaF(0.3)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(shade)
            painter.drawPolygon(QPolygonF([*map(QPointF, across, up)]))
            painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(colours.accent))
        painter.drawLine(QLineF(marked_x, box.top(), marked_x, box.bottom()))
        curve = TracePainter(painter, len(x))
        if self._with_double_couple:
            curve.draw(x, _up(box, self.double_couple, _DC_RANGE), colours.good, dashed=True)
        curve.draw(x, _up(box, self.fit, self.fit_range), colours.data)
        painter.setClipping(False)

    def _draw_balls(self, painter: QPainter) -> None:
        balls, radius = self.balls(), self._radius
        shown = np.array(list(balls))
        opacities = np.where(self.fit[shown] < self.fit_range[0], 0.4, 1.0).tolist()
        draw_beachballs(painter, list(balls.values()), radius, self._patterns.at(shown), opacities)
        painter.setPen(pen(theme().accent, 2))
        painter.drawEllipse(balls[self._at], radius + 1, radius + 1)


def _up(box: QRectF, percent: ArrayLike, span: tuple[float, float]) -> np.ndarray:
    """Where values are drawn on a scale with these ends. Those far below it are kept near."""
    low, high = span
    above = np.maximum(np.subtract(percent, low), low - high)
    return box.bottom() - above * (box.height() / (high - low))


def show_depth_curves(curves: FitCurves, result: Result) -> None:
    grid, best, line = result.grid, result.best, result.depth_line
    at = f"at {best.origin_shift_s:+g} s" if len(set(line[1])) == 1 else "at best shifts"
    curves.show_line(grid.depths_km, grid, line, best.depth_km, at)
