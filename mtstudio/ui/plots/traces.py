"""Seismograms and their time axes, painted directly so that hundreds stay smooth."""

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from mtstudio.report.scales import round_ticks
from mtstudio.ui.theme import pen, theme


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
    polygon = create_qpolygonf(len(picked))
    points = ndarray_from_qpolygonf(polygon)
    points[:, 0] = box.left() + picked * (box.width() / last)
    points[:, 1] = box.center().y() - values[picked] * (box.height() / 2 / (peak or 1.0))
    # Qt draws lines of one pixel ten times faster than wider ones, so several make a bolder one.
    ratio = painter.device().devicePixelRatioF()
    line = QPen(QColor(colour), 0)
    if dashed:
        line.setDashPattern([5 * ratio, 3 * ratio])
    painter.setPen(line)
    strokes = round(ratio) if dashed else round(ratio) + 1
    for _ in range(strokes):
        painter.drawPolyline(polygon)
        points[:, 1] += 0.5 / ratio**0.5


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
