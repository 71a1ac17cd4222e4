"""A map's land, water and borders, painted in the background: a long coast takes many frames."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QObject, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QTransform
from PySide6.QtWidgets import QWidget

from mtstudio.engine.progress import Progress
from mtstudio.report.geography import Geography
from mtstudio.ui import right_of_way
from mtstudio.ui.jobs import Worker
from mtstudio.ui.plots.map_lines import Lines, joined, thinned
from mtstudio.ui.plots.pictures import blank_picture, painting
from mtstudio.ui.theme import Theme, pen, theme

_STAGE = "Drawing the map"


@dataclass(frozen=True, eq=False)
class MapShapes:
    """Lines in km. They may be built off the interface thread."""

    geography: Geography
    layers: dict[str, Lines]


class _View(NamedTuple):
    shapes: MapShapes
    size: QSize
    pixel_ratio: float
    to_pixels: QTransform
    colours: Theme


def map_shapes(geography: Geography) -> MapShapes:
    names = ("land", "lakes", "coasts", "borders", "states", "rivers")
    layers = {name: getattr(geography, name) for name in names}
    layers["graticule"] = [*geography.meridians.values(), *geography.parallels.values()]
    return MapShapes(geography, {name: joined(lines) for name, lines in layers.items()})


class MapGround(QObject):
    """Until the picture of a new view is ready, the last one is moved and scaled to its place."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._widget, self.worker = widget, Worker(self)
        self.picture = QImage()
        self._view: _View | None = None  # the picture's
        self._wanted: _View | None = None

    def follow(self, shapes: MapShapes | None, to_pixels: QTransform) -> None:
        """Have the picture of this view painted. The widget is updated when it is ready."""
        size, ratio = self._widget.size(), self._widget.devicePixelRatioF()
        wanted = _View(shapes, size, ratio, to_pixels, theme()) if shapes else None
        if wanted != self._wanted:
            if self._wanted and self._wanted.size != size:
                right_of_way.claim()  # as the whole window is being painted
            self._wanted = wanted
            if not self.worker.busy:  # restarted at each step of a drag, it would never finish
                self._paint_next()

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self._widget.rect(), QColor(theme().paper))
        view, wanted = self._view, self._wanted
        if view and wanted and view.shapes is wanted.shapes:
            painter.save()
            if view.to_pixels != wanted.to_pixels:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.setTransform(view.to_pixels.inverted()[0] * wanted.to_pixels, True)
            painter.drawImage(0, 0, self.picture)
            painter.restore()

    def _paint_next(self) -> None:
        if (view := self._wanted) and view != self._view:
            work = partial(_ground_picture, view, _pens(view.colours))
            self.worker.start(work, partial(self._show, view), self._widget.setToolTip)

    def _show(self, view: _View, picture: QImage) -> None:
        self.picture, self._view = picture, view
        self._widget.update()
        self._paint_next()


def _pens(colours: Theme) -> dict[str, QPen]:
    """By layer, the lowest first."""
    return {
        "rivers": pen(colours.water),
        "graticule": pen(colours.rule),
        "states": pen(colours.outline, dashed=True),
        "borders": pen(colours.muted),
        "coasts": pen(colours.outline),
    }


def _ground_picture(view: _View, pens: dict[str, QPen], progress: Progress) -> QImage:
    """Qt holds up all of Python while it paints, so it gets few points, and a layer at a time."""
    colours, (width, height) = view.colours, (view.size.width(), view.size.height())
    picture = blank_picture(width, height, view.pixel_ratio, colours.water)
    with painting(picture) as painter:
        painter.save()
        painter.scale(1 / view.pixel_ratio, 1 / view.pixel_ratio)
        for name, colour in (("land", colours.land), ("lakes", colours.water)):
            progress(_STAGE, 0.0)
            painter.fillPath(_path(view, name), QColor(colour))
        for name, line in pens.items():
            progress(_STAGE, 0.5)
            painter.strokePath(_path(view, name), line)
        painter.restore()
        known, radius_km = QPainterPath(), view.shapes.geography.radius_km
        known.addEllipse(QPointF(), radius_km, radius_km)
        beyond = view.to_pixels.map(known)
        if not beyond.contains(whole := QRectF(-1, -1, width + 2, height + 2)):
            beyond.addRect(whole.united(beyond.boundingRect()))
            painter.fillPath(beyond, QColor(colours.paper))
    return picture


def _path(view: _View, layer: str) -> QPainterPath:
    """In the screen's own pixels."""
    (east, north, is_last), ratio, to = view.shapes.layers[layer], view.pixel_ratio, view.to_pixels
    x, y = ratio * (east * to.m11() + to.dx()), ratio * (north * to.m22() + to.dy())
    x, y, is_last = thinned(
        Lines(x, y, is_last), ratio * view.size.width(), ratio * view.size.height()
    )
    path = pg.arrayToQPath(x, y, ~is_last)
    path.setFillRule(Qt.FillRule.WindingFill)
    return path
