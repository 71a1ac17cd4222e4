"""Parts of a view that seldom change are painted once, into a picture."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtGui import QColor, QImage, QPainter


def blank_picture(width: int, height: int, ratio: float, ground: str | None = None) -> QImage:
    """`ratio` is the screen's pixels to one of the widget's. Without a ground it is transparent."""
    size = math.ceil(max(width, 1) * ratio), math.ceil(max(height, 1) * ratio)
    formats = QImage.Format
    picture = QImage(*size, formats.Format_RGB32 if ground else formats.Format_ARGB32_Premultiplied)
    picture.setDevicePixelRatio(ratio)
    picture.fill(QColor(ground or "transparent"))
    return picture


@contextmanager
def painting(picture: QImage) -> Iterator[QPainter]:
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        yield painter
