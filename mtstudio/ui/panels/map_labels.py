"""The station map's names and its key, which a new solution leaves where they are."""

from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter

from mtstudio.ui.plots.map_background import text_box
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import CENTRE, RIGHT

# Where a name is tried, as steps to the right and down from its station.
_SIDES = (1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)


def draw_labels(
    painter: QPainter,
    box: QRectF,
    source: QPointF,
    stations: Sequence[tuple[str, QPointF]],
    taken: Iterable[QRectF],
) -> None:
    """Draw the key, and each station's name where there is room. The first have first choice."""
    taken = [*taken, _draw_key(painter, box), QRectF(-13, -13, 26, 26).translated(source)]
    taken += [QRectF(-6, -7, 12, 12).translated(at) for _, at in stations]
    free = np.ones((round(box.height()), round(box.width())), bool)  # by pixel
    height, width = free.shape
    for each in taken:
        free[_pixels_of(each.left(), each.top(), each.right(), each.bottom())] = False
    painter.setPen(pen(theme().text))
    for name, at in stations:
        label = text_box(painter, name, at)
        left, top, right, bottom = label.left(), label.top(), label.right(), label.bottom()
        aside, over = label.width() / 2 + 7, label.height() / 2 + 8
        for x, y in ((across * aside, down * over) for across, down in _SIDES):
            inside = -left <= x <= width - right and -top <= y <= height - bottom
            if inside and free[place := _pixels_of(left + x, top + y, right + x, bottom + y)].all():
                painter.drawText(label.translated(x, y), CENTRE | Qt.TextFlag.TextDontClip, name)
                free[place] = False
                break


def _pixels_of(left: float, top: float, right: float, bottom: float) -> tuple[slice, slice]:
    rows = slice(max(round(top), 0), max(round(bottom), 0))
    return rows, slice(max(round(left), 0), max(round(right), 0))


def _draw_key(painter: QPainter, box: QRectF) -> QRectF:
    line, text = painter.fontMetrics().height(), "VR 0 to 100 %"
    label = text_box(painter, text, QPointF(0, box.bottom() - 8 - line / 2))
    label.moveRight(box.right() - 5)
    bar = QRectF(label.left(), box.bottom() - 9, label.width(), 5)
    gradient = QLinearGradient(bar.topLeft(), bar.topRight())
    for i, colour in enumerate(theme().fits):
        gradient.setColorAt(i / (len(theme().fits) - 1), QColor(colour))
    painter.fillRect(bar, gradient)
    painter.setPen(pen(theme().text))
    painter.drawText(label, RIGHT, text)
    return label.united(bar).adjusted(0, -line, 0, 0)
