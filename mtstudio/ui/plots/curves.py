"""VR and %DC along one axis of the grid."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from mtstudio.report.scales import round_ticks
from mtstudio.ui.theme import pen, scaled_font, theme
from mtstudio.ui.widgets import CENTRE, LEFT, RIGHT
from mtstudio.workspace.result import Result


class FitCurves(QWidget):
    """The curves of VR and %DC. They are painted directly, as a drag redraws them at every step."""

    picked = Signal(float)

    def __init__(self, name: str, unit: str) -> None:
        super().__init__()
        self._name, self._unit = name, unit
        self.x_values = self.fit = self.double_couple = np.zeros(0)
        self._marked, self._remark = 0.0, ""
        self.setMinimumHeight(7 * self.fontMetrics().height())
        self.setToolTip(
            f"Variance reduction and per cent double couple. Click to pin that {name.lower()}."
        )

    def show_curves(
        self, x: tuple[float, ...], fit: np.ndarray, dc: np.ndarray, marked: float, remark: str
    ) -> None:
        known = np.isfinite(fit)
        self.x_values, self.fit, self.double_couple = np.array(x)[known], fit[known], dc[known]
        self._marked, self._remark = marked, remark
        self.update()

    def clear(self) -> None:
        self.show_curves((), np.zeros(0), np.zeros(0), 0.0, "")

    def _box(self) -> QRectF:
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(3 * line, 1.4 * line, -10, -2 * line)

    def point(self, x: float, percent: float) -> QPointF:
        box, first, last = self._box(), self.x_values[0], self.x_values[-1]
        across = (x - first) / (last - first) if last > first else 0.5
        return QPointF(
            box.left() + across * box.width(), box.bottom() - max(percent, 0) * box.height() / 100
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if len(self.x_values):
            at = event.position().x()
            self.picked.emit(
                min(self.x_values.tolist(), key=lambda x: abs(self.point(x, 0).x() - at))
            )

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, box, line = theme(), self._box(), self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            if not len(self.x_values):
                return
            painter.setFont(scaled_font(self.font(), 0.88))
            for percent in (0, 50, 100):
                y = round(self.point(self._marked, percent).y())
                painter.setPen(pen(colours.rule))
                painter.drawLine(QPointF(box.left(), y), QPointF(box.right(), y))
                painter.setPen(pen(colours.muted))
                painter.drawText(
                    QRectF(0, y - line / 2, box.left() - 4, line), RIGHT, f"{percent} %"
                )
            for tick in round_ticks(self.x_values[0], self.x_values[-1], box.width() / 36):
                painter.drawText(
                    QRectF(self.point(tick, 0).x() - 30, box.bottom(), 60, line),
                    CENTRE,
                    f"{tick:zg}",
                )
            title = f"{self._name} ({self._unit}), {self._remark}"
            painter.drawText(QRectF(0, box.bottom() + line - 2, self.width(), line), CENTRE, title)

            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1.0 if self.isEnabled() else 0.3)
            painter.setPen(pen(colours.accent))
            painter.drawLine(self.point(self._marked, 0), self.point(self._marked, 100))
            curves = (
                ("VR", self.fit, pen(colours.data, 1.6)),
                ("DC", self.double_couple, pen(colours.good, dashed=True)),
            )
            for i, (name, values, line_pen) in enumerate(curves):
                points = list(map(self.point, self.x_values.tolist(), values.tolist()))
                key = QRectF(box.left() + 4 * line * i, 2, 1.3 * line, line)
                painter.setPen(line_pen)
                painter.drawPolyline(QPolygonF(points))
                painter.drawLine(
                    QPointF(key.left(), key.center().y()), QPointF(key.right(), key.center().y())
                )
                painter.drawText(
                    key.translated(key.width() + 3, 0), LEFT | Qt.TextFlag.TextDontClip, name
                )
                painter.setBrush(line_pen.color())
                painter.drawEllipse(
                    points[int(np.abs(self.x_values - self._marked).argmin())], 2, 2
                )


def show_depth_curves(curves: FitCurves, result: Result) -> None:
    grid, shift = result.grid, result.cell[1]
    fit, dc = grid.variance_reduction[:, shift], grid.shares.percent_dc[:, shift]
    curves.show_curves(
        grid.depths_km, fit, dc, result.best.depth_km, f"at {result.best.origin_shift_s:+g} s"
    )
