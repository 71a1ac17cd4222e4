"""Seismograms and their time axes, painted directly so that hundreds stay smooth."""

import math

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from mtstudio.ui.theme import pen, theme


def draw_trace(
    painter: QPainter, box: QRectF, values: np.ndarray, peak: float, line: QPen, stride: int = 1
) -> None:
    """`peak` reaches the top of the box. A smooth trace needs only every `stride`-th sample."""
    last = len(values) - 1
    picked = np.minimum(np.arange(0, last + stride, stride), last)
    polygon = create_qpolygonf(len(picked))
    points = ndarray_from_qpolygonf(polygon)
    points[:, 0] = box.left() + picked * (box.width() / last)
    points[:, 1] = box.center().y() - values[picked] * (box.height() / 2 / (peak or 1.0))
    painter.setPen(line)
    painter.drawPolyline(polygon)
    if not line.dashPattern():
        # Qt draws lines of one pixel ten times faster than wider ones, so two make a bolder one.
        points[:, 1] += 0.5
        painter.drawPolyline(polygon)


def round_step(least: float) -> float:
    """The next 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)


def draw_time_axis(painter: QPainter, box: QRectF, start_s: float, end_s: float) -> None:
    """A line along the top of the box, with labelled ticks under it."""
    colours = theme()
    step_s = round_step((end_s - start_s) * 40 / max(box.width(), 40))
    painter.setPen(pen(colours.rule))
    painter.drawLine(box.topLeft(), box.topRight())
    ticks_s = step_s * np.arange(math.ceil(start_s / step_s), math.floor(end_s / step_s) + 1)
    painter.setPen(pen(colours.muted))
    for tick_s in ticks_s.tolist():
        x = box.left() + box.width() * (tick_s - start_s) / (end_s - start_s)
        painter.drawLine(QPointF(x, box.top() - 2), QPointF(x, box.top()))
        text = f"{tick_s:g} s" if tick_s == ticks_s[-1] else f"{tick_s:g}"
        width = painter.fontMetrics().horizontalAdvance(text)
        left = min(max(x - width / 2, box.left() - 2), box.right() - width + 2)
        painter.drawText(
            QRectF(left, box.top(), width + 2, box.height()), Qt.AlignmentFlag.AlignVCenter, text
        )
