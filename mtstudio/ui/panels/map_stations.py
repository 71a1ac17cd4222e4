"""The stations on the map: where they lie, their paths and marks, and the gap between them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from mtstudio.engine.earth.geometry import RayPath
from mtstudio.report.geography import map_point_km
from mtstudio.ui.panels.map_key import draw_gap_text
from mtstudio.ui.panels.station_columns import Row
from mtstudio.ui.plots.pictures import blank_picture, painting
from mtstudio.ui.plots.triangles import Triangles
from mtstudio.ui.theme import Theme, fit_colour, pen, theme

_RING_RADIUS, _RING_ROOM = 10, 12  # pixels


@dataclass(frozen=True)
class Places:
    """Where the stations lie in one view, in pixels and by index. A new solution moves none."""

    points_km: Mapping[int, tuple[float, float]]
    to_pixels: QTransform

    @cached_property
    def source(self) -> QPointF:
        return self.to_pixels.map(QPointF())

    @cached_property
    def points(self) -> dict[int, tuple[float, float]]:
        x, y, at_km = self.source.x(), self.source.y(), self.points_km
        across, down = self.to_pixels.m11(), self.to_pixels.m22()
        return {i: (x + across * east, y + down * north) for i, (east, north) in at_km.items()}


class _Gap(NamedTuple):
    start_deg: float
    end_deg: float
    nearest_km: float  # of the stations in use


@dataclass(frozen=True)
class Network:
    """What one solution makes of the stations. Panning and zooming change none of it."""

    marks: dict[int, tuple[float, str, str]]  # by index: the size, the edge and the inside
    used_km: list[QLineF]
    predicted_km: list[QLineF]
    gap: _Gap | None


def network_of(rows: Mapping[int, Row]) -> Network:
    colours, marks, used, predicted = theme(), {}, list[RayPath](), list[RayPath]()
    for index, row in rows.items():
        if (fit := row.fit) is None or (path := row.path) is None:
            marks[index] = 4.5, colours.muted, colours.paper
        elif fit.used:
            marks[index] = 6, colours.text, fit_colour((fit.variance_reduction or 0) / 100)
            used.append(path)
        else:
            marks[index] = 6, colours.predicted, colours.paper
            predicted.append(path)
    gap = _widest_gap(used) if used else None
    return Network(marks, [*map(_line_km, used)], [*map(_line_km, predicted)], gap)


@lru_cache(maxsize=2048)
def _line_km(path: RayPath) -> QLineF:
    return QLineF(0, 0, *map_point_km(path))


def _widest_gap(paths: list[RayPath]) -> _Gap:
    azimuths = sorted(path.azimuth_deg for path in paths)
    start, end = max(pairwise([*azimuths, azimuths[0] + 360]), key=lambda pair: pair[1] - pair[0])
    return _Gap(start, end, min(path.distance_km for path in paths))


def draw_paths(painter: QPainter, size: QSize, places: Places, network: Network) -> None:
    """The paths of the stations that have a fit, over the widest gap between those in use."""
    if network.gap:
        _draw_gap(painter, size, places, network.gap)
    faint = QColor(theme().text)
    faint.setAlpha(90)
    painter.setTransform(places.to_pixels)
    painter.setPen(pen(faint))
    painter.drawLines(network.used_km)
    painter.setPen(pen(theme().predicted, dashed=True))
    painter.drawLines(network.predicted_km)
    painter.resetTransform()


def _draw_gap(painter: QPainter, size: QSize, places: Places, gap: _Gap) -> None:
    start, end, nearest_km = gap
    radius = min(max(0.75 * places.to_pixels.m11() * nearest_km, 30), 70)
    shade = QColor(theme().warning)
    shade.setAlpha(45)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(shade)
    disc = QRectF(-radius, -radius, 2 * radius, 2 * radius).translated(places.source)
    painter.drawPie(disc, round(16 * (90 - start)), round(-16 * (end - start)))
    draw_gap_text(painter, size, end - start)


def draw_stations(
    painter: QPainter,
    places: Places,
    network: Network,
    selection: Collection[int],
    hovered: int | None,
) -> None:
    points, ratio = places.points, painter.device().devicePixelRatioF()
    bold, thin = (_ring(width, ratio, theme()) for width in (2, 1))
    for index in points.keys() & {*selection, hovered}:
        left, top = (round(at) - _RING_ROOM for at in points[index])
        painter.drawImage(left, top, bold if index in selection else thin)
    triangles = Triangles(painter)
    for index, (size, edge, inside) in network.marks.items():
        triangles.draw(*points[index], size, edge, inside)


@lru_cache(maxsize=4)
def _ring(width: float, ratio: float, colours: Theme) -> QImage:
    """Behind a selected station. Drawing hundreds afresh would take ten times as long."""
    picture = blank_picture(2 * _RING_ROOM, 2 * _RING_ROOM, ratio)
    with painting(picture) as painter:
        painter.setBrush(QColor(colours.selection))
        painter.setPen(QPen(QColor(colours.accent), width))
        painter.drawEllipse(QPointF(_RING_ROOM, _RING_ROOM), _RING_RADIUS, _RING_RADIUS)
    return picture
