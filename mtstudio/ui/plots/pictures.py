"""Parts of a view that seldom change are painted once, into a picture."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QWidget

from mtstudio.ui.theme import theme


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


class KeptPicture:
    """A picture of a widget's size, painted again only when what it shows has changed."""

    def __init__(
        self, widget: QWidget, draw: Callable[[QPainter], None], opaque: bool = True
    ) -> None:
        self._widget, self._draw, self._opaque = widget, draw, opaque
        self._key: object = None
        self._picture = QImage()

    def of(self, *shown: object) -> QImage:
        """`shown` is all that it depends on, besides the widget's size and font, and the theme."""
        widget, ratio = self._widget, self._widget.devicePixelRatioF()
        if (key := (widget.size(), widget.font(), ratio, theme(), shown)) != self._key:
            ground = theme().paper if self._opaque else None
            self._picture = blank_picture(widget.width(), widget.height(), ratio, ground)
            with QPainter(self._picture) as painter:
                self._draw(painter)
            self._key = key
        return self._picture
