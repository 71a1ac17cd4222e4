"""A picture that a worker paints, for a view that pans and zooms."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QSize
from PySide6.QtGui import QImage, QPainter, QTransform
from PySide6.QtWidgets import QWidget

from mtstudio.engine.progress import Progress
from mtstudio.ui import right_of_way
from mtstudio.ui.jobs import Worker
from mtstudio.ui.theme import Theme, theme


class View(NamedTuple):
    """All that a picture is painted from."""

    subject: Any  # no picture stands in for one of another subject
    details: Any
    size: QSize
    pixel_ratio: float
    to_pixels: QTransform
    colours: Theme


class BackgroundPicture(QObject):
    """Until the picture of a new view is ready, the last one is moved and scaled to its place."""

    def __init__(self, widget: QWidget, paint: Callable[[View, Progress], QImage]) -> None:
        super().__init__(widget)
        self._widget, self._paint, self.worker = widget, paint, Worker(self)
        self.picture = QImage()
        self._view: View | None = None  # the picture's
        self._wanted: View | None = None
        self._own_tip = widget.toolTip()  # which gives way to the message of a failure

    def follow(self, subject: object, to_pixels: QTransform, details: object = None) -> None:
        """Have this view painted, unless there is no subject. The widget is updated when it is."""
        size, ratio = self._widget.size(), self._widget.devicePixelRatioF()
        wanted = View(subject, details, size, ratio, to_pixels, theme()) if subject else None
        if wanted is None:  # the last picture could be out of date when one is next wanted
            self.worker.cancel()
            self._view = None
        if wanted != self._wanted:
            if wanted and not (self._wanted and _only_moved(self._wanted, wanted)):
                right_of_way.claim()  # as a layout and more painting are likely to follow
            self._wanted = wanted
            if not self.worker.busy:  # restarted at each step of a drag, it would never finish
                self._paint_next()

    @property
    def can_draw(self) -> bool:
        return bool(self._view and self._wanted and self._view.subject == self._wanted.subject)

    def draw(self, painter: QPainter) -> None:
        if self.can_draw and (view := self._view) and (wanted := self._wanted):
            painter.save()
            if view.to_pixels != wanted.to_pixels:
                move = view.to_pixels.inverted()[0] * wanted.to_pixels
                zoomed = max(abs(move.m11() - 1), abs(move.m22() - 1)) > 1e-6
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, zoomed)
                painter.setTransform(move, True)
            painter.drawImage(0, 0, self.picture)
            painter.restore()

    def _paint_next(self) -> None:
        if (view := self._wanted) and view != self._view:
            work = partial(self._paint, view)
            self.worker.start(work, partial(self._show, view), partial(self._failed, view))

    def _show(self, view: View, picture: QImage) -> None:
        self.picture, self._view = picture, view
        self._widget.setToolTip(self._own_tip)
        self._widget.update()
        self._paint_next()

    def _failed(self, view: View, message: str) -> None:
        self._show(view, QImage())  # or the last picture would be taken for this view's
        self._widget.setToolTip(message)


def _only_moved(before: View, after: View) -> bool:
    return before._replace(to_pixels=after.to_pixels) == after
