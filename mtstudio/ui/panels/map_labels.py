"""The station map's names and its key, which a new solution leaves where they are."""

from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter

from mtstudio.ui.plots.map_background import text_box, text_size
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import CENTRE, RIGHT

# Where a name is tried, as steps to the right and down from its station.
_SIDES = (1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)
_AWAY = 7, 8  # pixels from a station to its name, across and down
_MARK = -6, -7, 6, 5  # the edges of a station's triangle


def draw_labels(
    painter: QPainter,
    box: QRectF,
    source: QPointF,
    stations: Sequence[tuple[str, tuple[float, float]]],
    taken: Iterable[QRectF],
) -> set[int]:
    """Draw the key, and each station's name where there is room. The first have first choice.

    Returns the positions of those that were named.
    """
    taken = [*taken, _draw_key(painter, box), QRectF(-13, -13, 26, 26).translated(source)]
    places = np.array([at for _, at in stations]).reshape(-1, 2)
    marks = np.tile(places, 2) + _MARK
    blocked = np.zeros((round(box.height()), round(box.width())), bool)  # by pixel
    edges = np.vstack([[each.getCoords() for each in taken], marks])
    for left, top, right, bottom in edges.round().clip(0).astype(int).tolist():
        blocked[top:bottom, left:right] = True
    metrics = painter.fontMetrics()
    sizes = [text_size(metrics, name) for name, _ in stations]
    halves = np.reshape(sizes, (-1, 1, 2)) / 2
    centres = places[:, None] + np.multiply(_SIDES, halves + _AWAY)
    labels = np.concatenate([centres - halves, centres + halves], axis=-1)  # [station, side, edge]
    pixels, named = labels.round().astype(int), set[int]()
    painter.setPen(pen(theme().text))
    for station, side in np.argwhere(_may_be_free(pixels, blocked)).tolist():
        left, top, right, bottom = pixels[station, side].tolist()
        if station not in named and not blocked[top:bottom, left:right].any():
            (label := QRectF()).setCoords(*labels[station, side].tolist())
            painter.drawText(label, CENTRE | Qt.TextFlag.TextDontClip, stations[station][0])
            blocked[top:bottom, left:right] = True
            named.add(station)
    return named


def _may_be_free(boxes: np.ndarray, blocked: np.ndarray) -> np.ndarray:
    """Which boxes [..., left top right bottom] lie on the map, and are free at nine points.

    Among hundreds of stations, this rules out nearly all at once.
    """
    (height, width), (left, top, right, bottom) = blocked.shape, np.moveaxis(boxes, -1, 0)
    inside = (left >= 0) & (top >= 0) & (right <= width) & (bottom <= height)
    x = np.stack([left, (left + right) // 2, right - 1]).clip(0, width - 1)
    y = np.stack([top, (top + bottom) // 2, bottom - 1]).clip(0, height - 1)
    return inside & ~blocked[y[:, None], x].any(axis=(0, 1))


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
