"""The stations on the map: where they lie, their paths and marks, and the gap between them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

from mtstudio.engine.earth.geometry import RayPath
from mtstudio.report.geography import map_point_km
from mtstudio.ui.panels.station_columns import Row
from mtstudio.ui.plots.triangles import Triangles
from mtstudio.ui.theme import fit_colour, pen, theme
from mtstudio.ui.widgets import RIGHT


@dataclass(frozen=True)
class Places:
    """Where the stations lie in one view, in pixels and by index. A new solution moves none."""

    paths: Mapping[int, RayPath]
    to_pixels: QTransform

    @cached_property
    def source(self) -> QPointF:
        return self.to_pixels.map(QPointF())

    @cached_property
    def points(self) -> dict[int, tuple[float, float]]:
        x, y = self.source.x(), self.source.y()
        across, down = self.to_pixels.m11(), self.to_pixels.m22()
        at_km = {index: map_point_km(path) for index, path in self.paths.items()}
        return {i: (x + across * east, y + down * north) for i, (east, north) in at_km.items()}

    @cached_property
    def lines(self) -> dict[int, QLineF]:
        x, y = self.source.x(), self.source.y()
        return {index: QLineF(x, y, *point) for index, point in self.points.items()}


def draw_paths(painter: QPainter, box: QRectF, places: Places, rows: Mapping[int, Row]) -> None:
    """The paths of the stations that have a fit, over the widest gap between those in use."""
    used = [index for index, row in rows.items() if row.fit and row.fit.used]
    predicted = [index for index, row in rows.items() if row.fit and not row.fit.used]
    if used:
        _draw_gap(painter, box, places, [places.paths[index] for index in used])
    faint = QColor(theme().text)
    faint.setAlpha(90)
    for indices, line in ((used, pen(faint)), (predicted, pen(theme().predicted, dashed=True))):
        painter.setPen(line)
        painter.drawLines([places.lines[index] for index in indices])


def _draw_gap(painter: QPainter, box: QRectF, places: Places, paths: list[RayPath]) -> None:
    azimuths = sorted(path.azimuth_deg for path in paths)
    start, end = max(pairwise([*azimuths, azimuths[0] + 360]), key=lambda pair: pair[1] - pair[0])
    nearest = places.to_pixels.m11() * min(path.distance_km for path in paths)
    radius = min(max(0.75 * nearest, 30), 70)
    shade = QColor(theme().warning)
    shade.setAlpha(45)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(shade)
    disc = QRectF(-radius, -radius, 2 * radius, 2 * radius).translated(places.source)
    painter.drawPie(disc, round(16 * (90 - start)), round(-16 * (end - start)))
    line = painter.fontMetrics().height()
    painter.setPen(pen(theme().warning))
    label = QRectF(0, box.height() - 3 * line - 2, box.width() - 6, line)
    painter.drawText(label, RIGHT, f"gap {end - start:.0f}°")


def draw_stations(
    painter: QPainter,
    places: Places,
    rows: Mapping[int, Row],
    selection: Collection[int],
    hovered: int | None,
) -> None:
    colours, points = theme(), places.points
    painter.setBrush(QColor(colours.selection))
    for index in points.keys() & {*selection, hovered}:
        painter.setPen(pen(colours.accent, 2 if index in selection else 1))
        painter.drawEllipse(QPointF(*points[index]), 10, 10)
    triangles = Triangles(painter)
    for index, row in rows.items():
        if (fit := row.fit) and fit.used:
            edge, inside = colours.text, fit_colour((fit.variance_reduction or 0) / 100)
        else:
            edge, inside = colours.predicted if fit else colours.muted, colours.paper
        triangles.draw(*points[index], 6 if fit else 4.5, edge, inside)
