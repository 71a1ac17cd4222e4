"""The map. pyqtgraph pans and zooms it; it is painted in pixels, so that labels can dodge."""

import math

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QFont, QHelpEvent, QMouseEvent, QPainter, QTransform
from PySide6.QtWidgets import QToolTip

from mtstudio.engine.earth.geometry import Place, RayPath
from mtstudio.report.geography import centre_of_search_km, geography, map_point_km, map_reach_km
from mtstudio.report.numbers import fixed
from mtstudio.ui import commands, right_of_way
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.jobs import Worker
from mtstudio.ui.panels.map_key import draw_key
from mtstudio.ui.panels.map_labels import MapLabels
from mtstudio.ui.panels.map_stations import Places, draw_paths, draw_stations, network_of
from mtstudio.ui.panels.station_columns import Row, station_rows
from mtstudio.ui.plots.beachball import draw_beachball
from mtstudio.ui.plots.map_background import MapView, draw_scales
from mtstudio.ui.plots.map_ground import MapShapes, map_shapes
from mtstudio.ui.plots.pictures import KeptPicture
from mtstudio.ui.plots.previews import draw_centroid
from mtstudio.ui.plots.source_type import draw_star
from mtstudio.ui.session import Session
from mtstudio.ui.theme import scaled_font, theme
from mtstudio.ui.widgets import Follower, plain_tip
from mtstudio.workspace.result import Result

_HELP = (
    "Drag to pan, scroll to zoom, double-click empty space to see all.\n"
    "Click a station to select it; double-click to switch it."
)


class StationMap(MapView):
    def __init__(self, session: Session, appraiser: Appraiser) -> None:
        super().__init__()
        self._session, self._appraiser = session, appraiser
        self.worker = Worker(self)
        self.shapes: MapShapes | None = None
        self._shown: object = None
        self._colours = theme()
        self.rows: dict[int, Row] = {}  # the stations that have a place
        self._network = network_of({})
        self._paths: dict[int, RayPath] = {}
        self._points_km: dict[int, tuple[float, float]] = {}
        self._names: dict[int, str] = {}
        self._places = Places({}, QTransform())
        self._subject: tuple[Place, float] | None = None
        self._soon = QTimer(self, singleShot=True, interval=20)
        self._soon.timeout.connect(self._load_shapes)
        # Kept, as most repaints change only the stations.
        self._backdrop = KeptPicture(self.viewport(), self._draw_backdrop)
        self._taken: list[QRectF] = []  # where the backdrop has text
        self.labels = MapLabels(self.viewport())
        self._centroid: object = None
        self._pressed_at = QPointF()
        self._hovered: int | None = None
        appraiser.changed.connect(self._follow_centroid)
        Follower(self, self.viewport().update, session.selected)
        Follower(self, self._refresh, session.solved)

    def _refresh(self) -> None:
        settings, result = self._session.settings, self._session.shown
        self.viewport().update()
        if result is self._shown and theme() is self._colours:
            return  # it is only dimmed
        self._shown, self._colours = result, theme()
        rows = station_rows(result.settings, result) if result else []
        main = result.settings.main_lines if result else ()
        self.rows = {index: rows[index] for index in main if rows[index].path}
        self._network = network_of(self.rows)
        self._names = {index: row.choice.station.station for index, row in self.rows.items()}
        if (paths := {i: row.path for i, row in self.rows.items() if row.path}) != self._paths:
            self._paths = paths
            self._points_km = {index: map_point_km(path) for index, path in paths.items()}
        if settings is not None and result is not None:
            epicentre = result.settings.origin.epicentre
            reach_km = map_reach_km(max(path.distance_km for path in self._paths.values()))
            if (epicentre, reach_km) != self._subject:
                self._subject, self.shapes = (epicentre, reach_km), None
                self.show_all()
                self.worker.cancel()
                # After the first picture, which would otherwise share the processor with it.
                self._soon.start()

    def _follow_centroid(self) -> None:
        if self._appraiser.parts.centroid is not self._centroid:
            self._centroid = self._appraiser.parts.centroid
            self.viewport().update()

    def _load_shapes(self) -> None:
        if subject := self._subject:
            self.worker.start(
                lambda progress: map_shapes(geography(*subject)),
                self._show_shapes,
                lambda message: self._session.refused.emit(f"The map has no coasts: {message}"),
            )

    def _show_shapes(self, shapes: MapShapes) -> None:
        self.shapes = shapes
        right_of_way.claim()
        self.viewport().update()

    def show_all(self) -> None:
        self.show_points([(0.0, 0.0), *self._points_km.values()], 10)

    def _in_view(self) -> Places:
        """The same as before if it can be, since it keeps what it has worked out."""
        if (places := Places(self._points_km, self.to_pixels())) != self._places:
            self._places = places
        return self._places

    def pixel_of(self, index: int) -> QPointF:
        return QPointF(*self._in_view().points[index])

    def _station_at(self, at: QPointF) -> int | None:
        at_x, at_y, points = at.x(), at.y(), self._in_view().points
        near = [(abs(x - at_x) + abs(y - at_y), index) for index, (x, y) in points.items()]
        distance, index = min(near, default=(math.inf, None))
        settings = self._session.settings
        return (
            index
            if distance < 13 and settings and index is not None and index < len(settings.stations)
            else None
        )

    def tip_at(self, at: QPointF) -> str:
        index = self._station_at(at)
        if index is None:
            # The viewport has a tooltip only while its picture has failed.
            return self.viewport().toolTip() or self.labels.failure or _HELP
        row = self.rows[index]
        assert row.path is not None
        where = f"{row.choice.station.label}: {row.path.distance_km:.0f} km"
        where += f", azimuth {row.path.azimuth_deg:.0f}°"
        if row.fit is None:
            return f"{where}\n{row.remark or 'Removed'}"
        use = "in use" if row.fit.used else "only predicted"
        fit, snr = fixed(row.fit.variance_reduction), fixed(row.fit.best_snr, 1)
        return f"{where}\nVR {fit} %, SNR {snr}, {use}"

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), plain_tip(self.tip_at(QPointF(event.pos()))), self)
            return True
        return bool(super().viewportEvent(event))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if (index := self._station_at(event.position())) != self._hovered:
            self._hovered = index
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if (event.position() - self._pressed_at).manhattanLength() < 4:
            index, session = self._station_at(event.position()), self._session
            picked = set() if index is None else {index}
            adding = event.modifiers() & Qt.KeyboardModifier.ControlModifier
            session.select(session.selection ^ picked if adding else picked)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (index := self._station_at(event.position())) is None:
            self.show_all()
        else:
            commands.toggle_stations(self._session, [index])

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        box, places, result = QRectF(self.viewport().rect()), self._in_view(), self._session.shown
        to_pixels, centre = places.to_pixels, places.source
        painter.resetTransform()
        if result is None:
            painter.fillRect(box, QColor(theme().paper))
            return
        self.ground.show_shapes(self.shapes, to_pixels)
        ground = self.ground.picture.cacheKey()
        painter.drawImage(0, 0, self._backdrop.of(self.shapes, ground, to_pixels))
        painter.setFont(self._small_font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setOpacity(0.35 if self._session.shown_is_stale else 1.0)
        draw_paths(painter, self.viewport().size(), places, self._network)
        if centroid := self._appraiser.parts.centroid:
            start_km = centre_of_search_km(result.settings.origin.epicentre, centroid)
            draw_centroid(painter, QTransform(to_pixels).translate(*start_km), centroid)
        if isinstance(result, Result):
            draw_beachball(painter, centre, 5 if centroid else 13, result.best.tensor_ned_dyne_cm)
        else:
            draw_star(painter, centre)
        draw_stations(painter, places, self._network, self._session.selection, self._hovered)
        urgent = self.rows.keys() & {*self._session.selection, self._hovered}
        labels = self.labels.picture(self._names, places, self._small_font(), self._taken, urgent)
        painter.drawImage(0, 0, labels)

    def _small_font(self) -> QFont:
        return scaled_font(self.font(), 0.8)

    def _draw_backdrop(self, painter: QPainter) -> None:
        self.ground.draw(painter)
        painter.setFont(self._small_font())
        box = QRectF(self.viewport().rect())
        self._taken = draw_scales(painter, box, self.to_pixels(), self.shapes)
        self._taken.append(draw_key(painter, self.viewport().size()))
