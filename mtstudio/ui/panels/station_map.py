"""The map. pyqtgraph pans and zooms it; it is painted in pixels, so that labels can dodge."""

import math
from itertools import pairwise

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QFont, QHelpEvent, QMouseEvent, QPainter, QTransform
from PySide6.QtWidgets import QToolTip

from mtstudio.engine.earth.geometry import Place
from mtstudio.report.geography import centre_of_search_km, geography, map_point_km, map_reach_km
from mtstudio.report.numbers import fixed
from mtstudio.ui import commands, right_of_way
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.jobs import Worker
from mtstudio.ui.panels.map_labels import draw_labels
from mtstudio.ui.panels.station_columns import Row, station_rows
from mtstudio.ui.plots.beachball import draw_beachball
from mtstudio.ui.plots.map_background import MapView, draw_scales
from mtstudio.ui.plots.map_ground import MapShapes, map_shapes
from mtstudio.ui.plots.pictures import KeptPicture
from mtstudio.ui.plots.previews import draw_centroid
from mtstudio.ui.plots.source_type import draw_star
from mtstudio.ui.plots.triangles import Triangles
from mtstudio.ui.session import Session
from mtstudio.ui.theme import fit_colour, pen, scaled_font, theme
from mtstudio.ui.widgets import RIGHT, Follower, plain_tip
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
        self.rows: dict[int, Row] = {}  # the stations that have a place
        self._points_km: dict[int, QPointF] = {}
        self._subject: tuple[Place, float] | None = None
        self._soon = QTimer(self, singleShot=True, interval=20)
        self._soon.timeout.connect(self._load_shapes)
        # Kept, as most repaints change only the stations, and finding room for names takes long.
        self._backdrop = KeptPicture(self.viewport(), self._draw_backdrop)
        self._labels = KeptPicture(self.viewport(), self._draw_labels, opaque=False)
        self._taken: list[QRectF] = []  # where the backdrop has text
        self._centroid: object = None
        self._pressed_at = QPointF()
        self._hovered: int | None = None
        appraiser.changed.connect(self._follow_centroid)
        Follower(self, self._refresh, session.solved, session.selected)

    def _refresh(self) -> None:
        settings, result = self._session.settings, self._session.shown
        rows = station_rows(result.settings, result) if result else []
        main = result.settings.main_lines if result else ()
        self.rows = {index: rows[index] for index in main if rows[index].path}
        self._points_km = {
            i: QPointF(*map_point_km(r.path)) for i, r in self.rows.items() if r.path
        }
        if settings is not None and result is not None:
            epicentre = result.settings.origin.epicentre
            reach_km = map_reach_km(
                max(row.path.distance_km for row in self.rows.values() if row.path)
            )
            if (epicentre, reach_km) != self._subject:
                self._subject, self.shapes = (epicentre, reach_km), None
                self.show_all()
                self.worker.cancel()
                # After the first picture, which would otherwise share the processor with it.
                self._soon.start()
        self.viewport().update()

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
        points = [(0.0, 0.0), *(map_point_km(row.path) for row in self.rows.values() if row.path)]
        self.show_points(points, 10)

    def pixel_of(self, index: int) -> QPointF:
        return self.to_pixels().map(self._points_km[index])

    def _station_at(self, at: QPointF) -> int | None:
        to_pixels = self.to_pixels()
        near = [
            ((to_pixels.map(km) - at).manhattanLength(), i) for i, km in self._points_km.items()
        ]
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
            return _HELP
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
        box, to_pixels, result = (
            QRectF(self.viewport().rect()),
            self.to_pixels(),
            self._session.shown,
        )
        painter.resetTransform()
        if result is None:
            painter.fillRect(box, QColor(theme().paper))
            return
        self.ground.follow(self.shapes, to_pixels)
        ground = self.ground.picture.cacheKey()
        painter.drawImage(0, 0, self._backdrop.of(self.shapes, ground, to_pixels))
        painter.setFont(self._small_font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setOpacity(0.35 if self._session.shown_is_stale else 1.0)
        centre = to_pixels.map(QPointF())
        points = {index: to_pixels.map(at_km) for index, at_km in self._points_km.items()}
        self._draw_gap(painter, centre, points)
        faint = QColor(theme().text)
        faint.setAlpha(90)
        for used, line in ((True, pen(faint)), (False, pen(theme().predicted, dashed=True))):
            ends = (points[i] for i, row in self.rows.items() if row.fit and row.fit.used == used)
            painter.setPen(line)
            painter.drawLines([QLineF(centre, end) for end in ends])
        if centroid := self._appraiser.parts.centroid:
            start_km = centre_of_search_km(result.settings.origin.epicentre, centroid)
            draw_centroid(painter, QTransform(to_pixels).translate(*start_km), centroid)
        if isinstance(result, Result):
            draw_beachball(painter, centre, 5 if centroid else 13, result.best.tensor_ned_dyne_cm)
        else:
            draw_star(painter, centre)
        self._draw_stations(painter, points)
        painter.drawImage(0, 0, self._labels.of(to_pixels, self._names_at_km(), self._taken))

    def _small_font(self) -> QFont:
        return scaled_font(self.font(), 0.8)

    def _draw_backdrop(self, painter: QPainter) -> None:
        self.ground.draw(painter)
        painter.setFont(self._small_font())
        box = QRectF(self.viewport().rect())
        self._taken = draw_scales(painter, box, self.to_pixels(), self.shapes)

    def _draw_gap(self, painter: QPainter, centre: QPointF, points: dict[int, QPointF]) -> None:
        used = {i: row.fit for i, row in self.rows.items() if row.fit and row.fit.used}
        if not used:
            return
        azimuths = sorted(fit.azimuth_deg for fit in used.values())
        start, end = max(
            pairwise([*azimuths, azimuths[0] + 360]), key=lambda pair: pair[1] - pair[0]
        )
        nearest = min(math.hypot(*(points[i] - centre).toTuple()) for i in used)
        radius = min(max(0.75 * nearest, 30), 70)
        shade = QColor(theme().warning)
        shade.setAlpha(45)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(shade)
        disc = QRectF(-radius, -radius, 2 * radius, 2 * radius).translated(centre)
        painter.drawPie(disc, round(16 * (90 - start)), round(-16 * (end - start)))
        line = painter.fontMetrics().height()
        painter.setPen(pen(theme().warning))
        painter.drawText(
            QRectF(0, self.viewport().height() - 3 * line - 2, self.viewport().width() - 6, line),
            RIGHT,
            f"gap {end - start:.0f}°",
        )

    def _draw_stations(self, painter: QPainter, points: dict[int, QPointF]) -> None:
        colours, selection = theme(), self._session.selection
        painter.setBrush(QColor(colours.selection))
        for index in points.keys() & {*selection, self._hovered}:
            painter.setPen(pen(colours.accent, 2 if index in selection else 1))
            painter.drawEllipse(points[index], 10, 10)
        triangles = Triangles(painter)
        for index, row in self.rows.items():
            if (fit := row.fit) and fit.used:
                edge, inside = colours.text, fit_colour((fit.variance_reduction or 0) / 100).name()
            else:
                edge, inside = colours.predicted if fit else colours.muted, colours.paper
            triangles.draw(points[index], 6 if fit else 4.5, edge, inside)

    def _names_at_km(self) -> list[tuple[str, QPointF]]:
        """The selected stations and the one under the pointer have first choice of a place."""
        first = {*self._session.selection, self._hovered}
        order = sorted(self._points_km, key=lambda index: index not in first)
        return [(self.rows[i].choice.station.station, self._points_km[i]) for i in order]

    def _draw_labels(self, painter: QPainter) -> None:
        box, to_pixels = QRectF(self.viewport().rect()), self.to_pixels()
        names = [(name, to_pixels.map(at_km)) for name, at_km in self._names_at_km()]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self._small_font())
        draw_labels(painter, box, to_pixels.map(QPointF()), names, self._taken)
