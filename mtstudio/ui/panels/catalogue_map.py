"""The catalogue's mechanisms on a map. pyqtgraph pans and zooms it."""

from collections.abc import Collection, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QTransform

from mtstudio.catalogue.entry import REVIEWED, Entry
from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.report.geography import geography, map_point_km, map_reach_km
from mtstudio.ui.jobs import Worker
from mtstudio.ui.plots.beachball import draw_beachball
from mtstudio.ui.plots.map_background import MapShapes, MapView, draw_background, map_shapes
from mtstudio.ui.theme import pen, scaled_font, theme

_MOST_BALLS = 60  # in view; more would hide each other, and become dots


class CatalogueMap(MapView):
    picked = Signal(Entry)

    def __init__(self) -> None:
        super().__init__()
        self.worker = Worker(self)
        self.setToolTip(
            "Sized by Mw, with a tick at north; pale where automatic. Double-click to see all"
        )
        self.shapes: MapShapes | None = None
        self._subject: tuple[Place, float] | None = None
        self._points_km: dict[Entry, tuple[float, float]] = {}
        self._north_deg: dict[Entry, float] = {}
        self._selected: Collection[Entry] = ()

    def show_entries(self, entries: Sequence[Entry]) -> None:
        self._points_km = {}
        if entries:
            centre = _middle(entries)
            paths = {entry: ray_path(centre, entry.epicentre) for entry in entries}
            self._points_km = {entry: map_point_km(path) for entry, path in paths.items()}
            # Far from the map's centre, north is not up.
            self._north_deg = {
                e: p.azimuth_deg - p.back_azimuth_deg + 180 for e, p in paths.items()
            }
            subject = centre, map_reach_km(max(np.hypot(*p) for p in self._points_km.values()))
            if subject != self._subject:
                self._subject, self.shapes = subject, None
                self.worker.start(
                    lambda _: map_shapes(geography(*subject)), self._show_shapes, self.setToolTip
                )
            self.show_points(list(self._points_km.values()), 200)
        self.viewport().update()

    def _show_shapes(self, shapes: MapShapes) -> None:
        self.shapes = shapes
        self.viewport().update()

    def select(self, entries: Collection[Entry]) -> None:
        self._selected = set(entries)
        self.viewport().update()

    def pixel_of(self, entry: Entry) -> QPointF:
        return self.to_pixels().map(QPointF(*self._points_km[entry]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        apart = {
            e: (self.pixel_of(e) - event.position()).manhattanLength() for e in self._points_km
        }
        if apart and apart[nearest := min(apart, key=apart.__getitem__)] < 18:
            self.picked.emit(nearest)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.show_entries(list(self._points_km))

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        box, to_pixels = QRectF(self.viewport().rect()), self.to_pixels()
        painter.resetTransform()
        painter.setFont(scaled_font(self.font(), 0.8))
        if not self._points_km:
            painter.fillRect(box, pg.mkColor(theme().paper))
            return
        draw_background(painter, box, to_pixels, self.shapes, rings=False)
        points = ((e, to_pixels.map(QPointF(*km))) for e, km in self._points_km.items())
        shown = [(entry, at) for entry, at in points if box.contains(at)]
        for entry, at in sorted(shown, key=lambda item: item[0] in self._selected):
            radius, chosen = min(max(2.6 * entry.mw, 5), 20), entry in self._selected
            painter.setOpacity(1.0 if entry.status == REVIEWED or chosen else 0.55)
            if len(shown) <= _MOST_BALLS or (chosen and len(self._selected) <= _MOST_BALLS):
                painter.setTransform(
                    QTransform().translate(at.x(), at.y()).rotate(self._north_deg[entry])
                )
                draw_beachball(painter, QPointF(), radius, entry.tensor)
                painter.drawLine(QPointF(0, -radius), QPointF(0, -radius - 4))
                painter.resetTransform()
            else:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(pg.mkColor(theme().compression))
                radius /= 3
                painter.drawEllipse(at, radius, radius)
            if chosen:
                painter.setPen(pen(theme().accent, 2.5))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(at, radius + 2, radius + 2)


def _middle(entries: Sequence[Entry]) -> Place:
    """The middle of the epicentres, to the degree so that a search seldom needs a new map."""
    lat, lon = np.radians([(entry.latitude, entry.longitude) for entry in entries]).T
    level = (np.cos(lat) * np.exp(1j * lon)).sum()
    return Place(
        *np.degrees([np.arctan2(np.sin(lat).sum(), abs(level)), np.angle(level)]).round().tolist()
    )
