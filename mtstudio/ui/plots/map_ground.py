"""A map's land, water and borders, painted in the background: a long coast takes many frames."""

from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QTransform
from PySide6.QtWidgets import QWidget

from mtstudio.engine.progress import Progress
from mtstudio.report.geography import Geography
from mtstudio.ui.plots.background_picture import BackgroundPicture, View
from mtstudio.ui.plots.map_lines import Lines, joined, thinned
from mtstudio.ui.plots.pictures import blank_picture, painting
from mtstudio.ui.theme import Theme, pen, theme

_STAGE = "Drawing the map"


@dataclass(frozen=True, eq=False)
class MapShapes:
    """Lines in km. They may be built off the interface thread."""

    geography: Geography
    layers: dict[str, Lines]


def map_shapes(geography: Geography) -> MapShapes:
    names = ("land", "lakes", "coasts", "borders", "states", "rivers")
    layers = {name: getattr(geography, name) for name in names}
    layers["graticule"] = [*geography.meridians.values(), *geography.parallels.values()]
    return MapShapes(geography, {name: joined(lines) for name, lines in layers.items()})


class MapGround(BackgroundPicture):
    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget, _ground_picture)

    def show_shapes(self, shapes: MapShapes | None, to_pixels: QTransform) -> None:
        self.follow(shapes, to_pixels, _pens(theme()))

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self._widget.rect(), QColor(theme().paper))
        super().draw(painter)


def _pens(colours: Theme) -> dict[str, QPen]:
    """By layer, the lowest first."""
    return {
        "rivers": pen(colours.water),
        "graticule": pen(colours.rule),
        "states": pen(colours.outline, dashed=True),
        "borders": pen(colours.muted),
        "coasts": pen(colours.outline),
    }


def _ground_picture(view: View, progress: Progress) -> QImage:
    """Qt holds up all of Python while it paints, so it gets few points, and a layer at a time."""
    colours, (width, height) = view.colours, (view.size.width(), view.size.height())
    picture = blank_picture(width, height, view.pixel_ratio, colours.water)
    with painting(picture) as painter:
        painter.save()
        painter.scale(1 / view.pixel_ratio, 1 / view.pixel_ratio)
        for name, colour in (("land", colours.land), ("lakes", colours.water)):
            progress(_STAGE, 0.0)
            painter.fillPath(_path(view, name), QColor(colour))
        for name, line in view.details.items():
            progress(_STAGE, 0.5)
            painter.strokePath(_path(view, name), line)
        painter.restore()
        known, radius_km = QPainterPath(), view.subject.geography.radius_km
        known.addEllipse(QPointF(), radius_km, radius_km)
        beyond = view.to_pixels.map(known)
        if not beyond.contains(whole := QRectF(-1, -1, width + 2, height + 2)):
            beyond.addRect(whole.united(beyond.boundingRect()))
            painter.fillPath(beyond, QColor(colours.paper))
    return picture


def _path(view: View, layer: str) -> QPainterPath:
    """In the screen's own pixels."""
    (east, north, is_last), ratio, to = view.subject.layers[layer], view.pixel_ratio, view.to_pixels
    x, y = ratio * (east * to.m11() + to.dx()), ratio * (north * to.m22() + to.dy())
    x, y, is_last = thinned(
        Lines(x, y, is_last), ratio * view.size.width(), ratio * view.size.height()
    )
    path = pg.arrayToQPath(x, y, ~is_last)
    path.setFillRule(Qt.FillRule.WindingFill)
    return path
