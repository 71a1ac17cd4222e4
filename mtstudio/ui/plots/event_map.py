"""Many events on a map. pyqtgraph pans and zooms it, and a subclass draws the events."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from mtstudio.engine.earth.geometry import KM_PER_DEGREE, Place, ray_path, wrapped_longitude
from mtstudio.report.geography import geography, map_point_km, map_reach_km, world_geography
from mtstudio.ui.jobs import Worker
from mtstudio.ui.plots.map_background import MapView, draw_scales
from mtstudio.ui.plots.map_ground import MapShapes, map_shapes
from mtstudio.ui.theme import pen, scaled_font, theme

_WIDEST_DISC_KM = 4096  # events that lie farther from their middle get a map of the world
_WORLD = "world"


class EventMap(MapView):
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.worker = Worker(self)
        self.shapes: MapShapes | None = None
        self.selected: Collection[Any] = ()
        self.north_deg: dict[Any, float] = {}  # far from a disc's centre, north is not up
        self._subject: object = None
        self._places: Mapping[Any, Place] = {}
        self._points_km: dict[Any, tuple[float, float]] = {}

    def show_events(self, places: Mapping[Any, Place]) -> None:
        """The keys stand for the events, in `picked` and in `select`."""
        self._places, self._points_km = places, {}
        if places:
            centre = _middle(places.values())
            paths = {event: ray_path(centre, place) for event, place in places.items()}
            reach_km = map_reach_km(max(path.distance_km for path in paths.values()))
            if world := reach_km > _WIDEST_DISC_KM:
                self._points_km = {event: _world_point_km(place) for event, place in places.items()}
                self.north_deg = dict.fromkeys(places, 0.0)
            else:
                self._points_km = {event: map_point_km(path) for event, path in paths.items()}
                self.north_deg = {
                    e: path.azimuth_deg - path.back_azimuth_deg + 180 for e, path in paths.items()
                }
            if (subject := _WORLD if world else (centre, reach_km)) != self._subject:
                self._subject, self.shapes = subject, None
                self.worker.start(
                    lambda _: map_shapes(
                        world_geography() if world else geography(centre, reach_km)
                    ),
                    self._show_shapes,
                    self.setToolTip,
                )
            self.show_points(list(self._points_km.values()), 200)
        self.viewport().update()

    def _show_shapes(self, shapes: MapShapes) -> None:
        self.shapes = shapes
        self.viewport().update()

    def select(self, events: Collection[Any]) -> None:
        self.selected = set(events)
        self.viewport().update()

    def pixel_of(self, event: Any) -> QPointF:
        return self.to_pixels().map(QPointF(*self._points_km[event]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        apart = {
            e: (self.pixel_of(e) - event.position()).manhattanLength() for e in self._points_km
        }
        if apart and apart[nearest := min(apart, key=apart.__getitem__)] < 18:
            self.picked.emit(nearest)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.show_events(self._places)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        box, to_pixels = QRectF(self.viewport().rect()), self.to_pixels()
        painter.resetTransform()
        painter.setFont(scaled_font(self.font(), 0.8))
        if not self._points_km:
            painter.fillRect(box, QColor(theme().paper))
            return
        true_to_scale = self._subject != _WORLD
        self.ground.show_shapes(self.shapes, to_pixels)
        self.ground.draw(painter)
        draw_scales(painter, box, to_pixels, self.shapes, rings=False, scale_bar=true_to_scale)
        points = ((e, to_pixels.map(QPointF(*km))) for e, km in self._points_km.items())
        shown = [(event, at) for event, at in points if box.contains(at)]
        for event, at in sorted(shown, key=lambda item: item[0] in self.selected):
            self.draw_event(painter, event, at, len(shown))

    def draw_event(self, painter: QPainter, event: Any, at: QPointF, in_view: int) -> None:
        raise NotImplementedError


def _world_point_km(place: Place) -> tuple[float, float]:
    return KM_PER_DEGREE * wrapped_longitude(place.longitude), KM_PER_DEGREE * place.latitude


def _middle(places: Collection[Place]) -> Place:
    """The middle of the epicentres, to the degree so that a search seldom needs a new map."""
    lat, lon = np.radians([(place.latitude, place.longitude) for place in places]).T
    level = (np.cos(lat) * np.exp(1j * lon)).sum()
    return Place(
        *np.degrees([np.arctan2(np.sin(lat).sum(), abs(level)), np.angle(level)]).round().tolist()
    )


def draw_selection_ring(painter: QPainter, at: QPointF, radius: float) -> None:
    painter.setPen(pen(theme().accent, 2.5))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(at, radius + 2, radius + 2)
