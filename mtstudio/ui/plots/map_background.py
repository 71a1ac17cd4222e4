"""What maps share: panning and zooming, the degrees, rings and the scale bar."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QTransform

from mtstudio.report.geography import Geography, crossing, degrees_text
from mtstudio.report.scales import round_step
from mtstudio.ui.plots.map_ground import MapGround, MapShapes
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import CENTRE


class MapView(pg.GraphicsView):
    """Pans and zooms in km. A subclass paints in pixels, in `drawForeground`."""

    def __init__(self) -> None:
        super().__init__(background=None)
        self.ground = MapGround(self.viewport())
        self.box = pg.ViewBox(lockAspect=True, enableMenu=False)
        self.box.setLimits(minXRange=5, maxXRange=120000)
        self.setCentralItem(self.box)
        self.setMinimumSize(180, 150)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.box.sigRangeChanged.connect(lambda: self.viewport().update())

    def paintEvent(self, event: QPaintEvent) -> None:
        """The scene has nothing to show, and would only take time."""
        self.scene().prepareForPaint()
        with QPainter(self.viewport()) as painter:
            self.drawForeground(painter, QRectF(event.rect()))

    def show_points(self, points_km: list[tuple[float, float]], least_km: float) -> None:
        east, north = zip(*points_km, strict=True)
        margin = 0.16 * max(max(east) - min(east), max(north) - min(north), least_km)
        spans = [(min(axis) - margin, max(axis) + margin) for axis in (east, north)]
        self.box.setRange(xRange=spans[0], yRange=spans[1], padding=0)

    def to_pixels(self) -> QTransform:
        (west, east), (south, north) = self.box.viewRange()
        scale = self.viewport().width() / (east - west)
        down = self.viewport().height() / 2 + (south + north) / 2 * scale
        return QTransform(scale, 0, 0, -scale, -west * scale, down)


def draw_scales(
    painter: QPainter,
    box: QRectF,
    to_pixels: QTransform,
    shapes: MapShapes | None,
    rings: bool = True,
    scale_bar: bool = True,
) -> list[QRectF]:
    """Draw the degrees, rings and scale bar.

    Returns the boxes in which it wrote text, for other labels to keep clear of.
    """
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    taken = []
    if scale_bar:
        taken.append(_draw_scale_bar(painter, box, to_pixels.m11()))
    if shapes is not None:
        _draw_degrees(painter, box, to_pixels, shapes.geography, taken)
    if rings:
        _draw_rings(painter, box, to_pixels, taken)
    return taken


def text_size(metrics: QFontMetrics, text: str) -> tuple[int, int]:
    return metrics.horizontalAdvance(text) + 3, metrics.height() - 2


def text_box(painter: QPainter, text: str, centre: QPointF) -> QRectF:
    box = QRectF(0, 0, *text_size(painter.fontMetrics(), text))
    box.moveCenter(centre)
    return box


def label_if_clear(
    painter: QPainter, text: str, place: QRectF, within: QRectF, taken: list[QRectF]
) -> bool:
    clear = within.contains(place) and not any(map(place.intersects, taken))
    if clear:
        painter.drawText(place, CENTRE | Qt.TextFlag.TextDontClip, text)
        taken.append(place)
    return clear


def _draw_degrees(
    painter: QPainter, box: QRectF, to_pixels: QTransform, geography: Geography, taken: list[QRectF]
) -> None:
    """Longitudes along the top and latitudes down the left, where their lines cross there."""
    painter.setPen(pen(theme().muted))
    scale, offset = (
        np.array([to_pixels.m11(), to_pixels.m22()]),
        np.array([to_pixels.dx(), to_pixels.dy()]),
    )
    for lines, axis, letters in ((geography.meridians, 1, "EW"), (geography.parallels, 0, "NS")):
        for value, line in lines.items():
            text, points = degrees_text(value, *letters), line * scale + offset
            size = text_box(painter, text, QPointF())
            edge = (size.height() if axis == 1 else size.width()) / 2 + 1
            if (at := crossing(points, axis, edge)) is not None:
                label_if_clear(painter, text, size.translated(at[0], at[1]), box, taken)


def _draw_rings(painter: QPainter, box: QRectF, to_pixels: QTransform, taken: list[QRectF]) -> None:
    scale, centre = to_pixels.m11(), to_pixels.map(QPointF())
    step_km = round_step(min(box.width(), box.height()) / 7 / scale)
    away = math.hypot(centre.x() - box.center().x(), centre.y() - box.center().y())
    reach = math.hypot(box.width(), box.height()) / 2
    faint = QColor(theme().muted)
    faint.setAlpha(80)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for n in range(
        max(int((away - reach) / scale / step_km), 1), int((away + reach) / scale / step_km) + 1
    ):
        radius = n * step_km * scale
        painter.setPen(pen(faint))
        painter.drawEllipse(centre, radius, radius)
        painter.setPen(pen(theme().muted))
        text = f"{n * step_km:g} km"
        label_if_clear(
            painter, text, text_box(painter, text, centre + QPointF(0, radius)), box, taken
        )


def _draw_scale_bar(painter: QPainter, box: QRectF, pixels_per_km: float) -> QRectF:
    length_km, line = round_step(box.width() / 9 / pixels_per_km), painter.fontMetrics().height()
    bar = QRectF(8, box.bottom() - 8, length_km * pixels_per_km, 3)
    painter.fillRect(bar, QColor(theme().text))
    painter.setPen(pen(theme().text))
    label = text_box(painter, f"{length_km:g} km", QPointF(0, bar.top() - line / 2))
    label.moveLeft(bar.left() - 1)
    painter.drawText(label, CENTRE, f"{length_km:g} km")
    return label.united(bar)
