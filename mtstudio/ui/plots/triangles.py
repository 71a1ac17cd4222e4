"""The marks of stations. They are stamped from pictures, which is quicker than drawing each."""

import math
from functools import lru_cache

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage, QPainter

from mtstudio.ui.plots.pictures import blank_picture, painting

_CORNERS = (0, -1.15), (1, 0.7), (-1, 0.7)


class Triangles:
    def __init__(self, painter: QPainter) -> None:
        self._painter, self._ratio = painter, painter.device().devicePixelRatioF()

    def draw(self, x: float, y: float, size: float, edge: str, inside: str) -> None:
        """`size` is half the base."""
        room, stamp = _stamp(size, edge, inside, self._ratio)
        self._painter.drawImage(round(x) - room, round(y) - room, stamp)


@lru_cache(maxsize=256)
def _stamp(size: float, edge: str, inside: str, ratio: float) -> tuple[int, QImage]:
    room = math.ceil(1.15 * size) + 1
    picture = blank_picture(2 * room, 2 * room, ratio)
    with painting(picture) as painter:
        painter.setPen(QColor(edge))
        painter.setBrush(QColor(inside))
        painter.drawConvexPolygon([QPointF(room + x * size, room + y * size) for x, y in _CORNERS])
    return room, picture
