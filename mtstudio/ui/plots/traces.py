"""Seismograms and their time axes, painted directly so that hundreds stay smooth."""

from functools import lru_cache

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from mtstudio.report.scales import round_ticks
from mtstudio.ui.theme import pen, theme


class TracePainter:
    """Draws traces of so many points, one after another."""

    def __init__(self, painter: QPainter, count: int) -> None:
        self._painter, self._ratio = painter, painter.device().devicePixelRatioF()
        self._polygon, self._x, self._y = _polygon(count)

    def draw(self, x: np.ndarray, y: np.ndarray, colour: str, dashed: bool = False) -> None:
        self._x[:], self._y[:] = x, y
        self._painter.setPen(_hairline(colour, dashed, self._ratio))
        self._painter.drawPolyline(self._polygon)
        # Qt draws lines of one pixel ten times faster than wider ones, so several make a bold one.
        for _ in range(round(self._ratio) - 1 if dashed else round(self._ratio)):
            self._y += 0.5 / self._ratio**0.5
            self._painter.drawPolyline(self._polygon)


@lru_cache(maxsize=64)
def _polygon(count: int) -> tuple[QPolygonF, np.ndarray, np.ndarray]:
    """A line to write points into, through arrays of its x and y. Only one thread paints."""
    polygon = create_qpolygonf(count)
    x, y = ndarray_from_qpolygonf(polygon).T
    return polygon, x, y


@lru_cache(maxsize=32)
def _hairline(colour: str, dashed: bool, ratio: float) -> QPen:
    line = QPen(QColor(colour), 0)
    if dashed:
        line.setDashPattern([5 * ratio, 3 * ratio])
    return line


def draw_trace(
    painter: QPainter,
    box: QRectF,
    values: np.ndarray,
    peak: float,
    colour: str,
    stride: int,
    dashed: bool = False,
) -> None:
    """Draw a trace across the box, scaled so that `peak` reaches its top.

    Only every `stride`-th sample is drawn, which is enough for a smooth trace.
    """
    last = len(values) - 1
    picked = np.minimum(np.arange(0, last + stride, stride), last)
    x = box.left() + picked * (box.width() / last)
    y = box.center().y() - values[picked] * (box.height() / 2 / (peak or 1.0))
    TracePainter(painter, len(picked)).draw(x, y, colour, dashed)


def draw_time_axis(painter: QPainter, box: QRectF, start_s: float, end_s: float) -> None:
    """A line along the top of the box, with labelled ticks under it."""
    colours = theme()
    painter.setPen(pen(colours.rule))
    painter.drawLine(box.topLeft(), box.topRight())
    ticks_s = round_ticks(start_s, end_s, box.width() / 40)
    painter.setPen(pen(colours.muted))
    metrics = painter.fontMetrics()
    for tick_s in ticks_s:
        x = box.left() + box.width() * (tick_s - start_s) / (end_s - start_s)
        painter.drawLine(QPointF(x, box.top() - 2), QPointF(x, box.top()))
        text = f"{tick_s:g} s" if tick_s == ticks_s[-1] else f"{tick_s:g}"
        width = metrics.horizontalAdvance(text)
        left = min(max(x - width / 2, box.left() - 2), box.right() - width + 2)
        painter.drawText(
            QRectF(left, box.top(), width + 2, box.height()), Qt.AlignmentFlag.AlignVCenter, text
        )
