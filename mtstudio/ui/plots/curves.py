"""The fit along one axis of the grid, with the mechanisms along it."""

from collections.abc import Iterable
from itertools import repeat

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mtstudio.engine.inversion.grid import Grid
from mtstudio.engine.source.decomposition import shares
from mtstudio.report.scales import fit_axis, round_ticks, spaced
from mtstudio.ui.plots.beachball import ball_images_for, draw_ball_image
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
        self.x_values = self.fit = self.double_couple = self._tensors = np.zeros(0)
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
        known = np.isfinite(grid.variance_reduction[line])
        self.x_values, self.fit = np.array(x)[known], grid.variance_reduction[line][known]
        self._tensors, self._marked, self._remark = grid.tensors[line][known], marked, remark
        if self._with_double_couple:
            self.double_couple = shares(self._tensors).percent_dc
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

    def points(
        self, x: Iterable[float], percent: Iterable[float], span: tuple[float, float] | None = None
    ) -> list[QPointF]:
        """Where values are drawn. `span` is the scale's ends, if it is not that of the VR."""
        box, first, last = self._box(), float(self.x_values[0]), float(self.x_values[-1])
        (low, high), room = span or self.fit_range, box.width() - 2 * (self._radius + 2)
        middle, across = box.center().x(), room / (last - first) if last > first else 0.0
        bottom, up = box.bottom(), box.height() / (high - low)
        return [
            QPointF(
                middle + (a - (first + last) / 2) * across, bottom - max(b - low, low - high) * up
            )
            for a, b in zip(x, percent, strict=False)
        ]

    def point(self, x: float, percent: float) -> QPointF:
        return self.points([x], [percent])[0]

    def balls(self) -> dict[int, QPointF]:
        """Where beachballs stand, by index. One below the scale waits at its foot."""
        points = self.points(self.x_values.tolist(), self.fit.tolist())
        foot = self._box().bottom() - self._radius
        shown = spaced([point.x() for point in points], self._at, 2 * self._radius + 2)
        return {i: QPointF(points[i].x(), min(points[i].y(), foot)) for i in shown}

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if len(self.x_values):
            at = event.position().x()
            self.picked.emit(
                min(self.x_values.tolist(), key=lambda x: abs(self.point(x, 0).x() - at))
            )

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().paper))
            if len(self.x_values):
                painter.setFont(scaled_font(self.font(), 0.88))
                self._draw_axes(painter)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._draw_curves(painter, 1.0 if self.isEnabled() else 0.3)

    def _draw_axes(self, painter: QPainter) -> None:
        colours, box, line = theme(), self._box(), self.fontMetrics().height()
        low, high = self.fit_range
        levels = round_ticks(low, min(high, 100), box.height() / (1.2 * line))
        for percent, point in zip(levels, self.points(repeat(self._marked), levels), strict=True):
            y = round(point.y())
            painter.setPen(pen(colours.rule))
            painter.drawLine(QPointF(box.left(), y), QPointF(box.right(), y))
            painter.setPen(pen(colours.muted))
            painter.drawText(QRectF(0, y - line / 2, box.left() - 3, line), RIGHT, f"{percent:zg}")
        painter.setPen(pen(colours.muted))
        ticks = round_ticks(float(self.x_values[0]), float(self.x_values[-1]), box.width() / 32)
        for tick, point in zip(ticks, self.points(ticks, repeat(0)), strict=True):
            place = QRectF(point.x() - 30, box.bottom(), 60, line)
            painter.drawText(place, CENTRE, f"{tick:zg}")
        title = f"{self._name} ({self._unit}), {self._remark}"
        painter.drawText(QRectF(0, box.bottom() + line - 2, self.width(), line), CENTRE, title)
        top = QRectF(4, 0, self.width() - 8, line)
        painter.drawText(top, LEFT, "VR (%)")
        if self._with_double_couple:
            painter.setPen(pen(colours.good))
            painter.drawText(top, RIGHT, "- - DC (%)")
            marks = 0, 50, 100
            for percent, point in zip(
                marks, self.points(repeat(self._marked), marks, _DC_RANGE), strict=True
            ):
                y = round(point.y())
                painter.drawText(
                    QRectF(box.right() + 3, y - line / 2, 60, line), LEFT, str(percent)
                )

    def _draw_curves(self, painter: QPainter, opacity: float) -> None:
        colours, box, radius, marked = theme(), self._box(), self._radius, self._at
        places = self.x_values.tolist()
        painter.setOpacity(opacity)
        painter.setClipRect(box.toRect())
        painter.setPen(pen(colours.accent))
        x = self.point(self._marked, 0).x()
        painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))
        if self._with_double_couple:
            painter.setPen(pen(colours.good, dashed=True))
            painter.drawPolyline(self.points(places, self.double_couple.tolist(), _DC_RANGE))
        painter.setPen(pen(colours.data, 1.6))
        painter.drawPolyline(self.points(places, self.fit.tolist()))
        painter.setClipping(False)
        balls = self.balls()
        images = ball_images_for(painter, radius, self._tensors[list(balls)])
        for (i, centre), image in zip(balls.items(), images, strict=True):
            painter.setOpacity(opacity * (0.4 if self.fit[i] < self.fit_range[0] else 1))
            draw_ball_image(painter, centre, radius, image)
            if i == marked:
                painter.setPen(pen(colours.accent, 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(centre, radius + 1, radius + 1)


def show_depth_curves(curves: FitCurves, result: Result) -> None:
    grid, best = result.grid, result.best
    line = slice(None), result.cell[1]
    curves.show_line(grid.depths_km, grid, line, best.depth_km, f"at {best.origin_shift_s:+g} s")
