"""A beachball for any tensor, drawn from the sign of its P radiation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from mtstudio.engine.decomposition import Mechanism
from mtstudio.engine.radiation import p_radiation, project
from mtstudio.engine.tensor import Tensor
from mtstudio.ui.theme import LIGHT, pen, scaled_font, theme


@dataclass(frozen=True)
class Ray:
    azimuth_deg: float
    takeoff_deg: float
    used: bool


@lru_cache(maxsize=1024)
def beachball_image(tensor: Tensor, pixels: int, compression: str, dilatation: str) -> QImage:
    """Lower hemisphere, equal area, north up."""
    axis = (np.arange(pixels) + 0.5) * 2 / pixels - 1
    east, north = np.meshgrid(axis, -axis)
    amplitude = p_radiation(tensor, east, north)
    # The distance to the nodal line, in pixels, smooths its edge.
    slope = np.hypot(*np.gradient(amplitude))
    cover = np.clip(0.5 + amplitude / np.maximum(slope, 1e-12), 0, 1)[..., None]
    inside, outside = (
        np.array([c.red(), c.green(), c.blue()]) for c in (QColor(compression), QColor(dilatation))
    )
    rgba = np.empty((pixels, pixels, 4), np.uint8)
    rgba[..., :3] = outside + cover * (inside - outside)
    rgba[..., 3] = 255 * np.clip(0.5 + (1 - np.hypot(east, north)) * pixels / 2, 0, 1)
    return QImage(rgba.tobytes(), pixels, pixels, QImage.Format.Format_RGBA8888).copy()


def draw_beachball(
    painter: QPainter, centre: QPointF, radius: float, tensor: Tensor, colour: str | None = None
) -> None:
    colours = theme()
    pixels = max(round(2 * radius * painter.device().devicePixelRatioF()), 4)
    box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
    painter.setRenderHints(
        QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
    )
    image = beachball_image(tensor, pixels, colour or colours.compression, colours.dilatation)
    painter.drawImage(box, image)
    painter.setPen(pen(colours.muted))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(box)


def triangle(centre: QPointF, size: float) -> QPolygonF:
    corners = ((0, -1.15), (1, 0.7), (-1, 0.7))
    return QPolygonF([centre + QPointF(x * size, y * size) for x, y in corners])


class Beachball(QWidget):
    """With its principal axes, and the stations where their first P waves leave the source."""

    def __init__(self) -> None:
        super().__init__()
        self.mechanism: Mechanism | None = None
        self._rays: Sequence[Ray] = ()
        self.setMinimumSize(130, 130)
        self.setToolTip(
            "Lower hemisphere, equal area, north up. Coloured: compression.\n"
            "Triangles: the stations' first P waves (hollow where only predicted)."
        )

    def sizeHint(self) -> QSize:
        return QSize(170, 170)

    def show_mechanism(self, mechanism: Mechanism | None, rays: Sequence[Ray] = ()) -> None:
        self.mechanism, self._rays = mechanism, rays
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.mechanism is None:
            return
        centre, radius = QRectF(self.rect()).center(), min(self.width(), self.height()) / 2 - 9

        def point(azimuth_deg: float, takeoff_deg: float) -> QPointF:
            east, north = project(azimuth_deg, takeoff_deg)
            return centre + QPointF(float(east) * radius, -float(north) * radius)

        with QPainter(self) as painter:
            painter.setOpacity(1.0 if self.isEnabled() else 0.3)
            draw_beachball(painter, centre, radius, self.mechanism.tensor_ned_dyne_cm)
            painter.drawLine(centre - QPointF(0, radius), centre - QPointF(0, radius + 6))
            # The ball is light in either theme, so its marks are those of the light one.
            for ray in self._rays:
                painter.setPen(pen(LIGHT.paper if ray.used else LIGHT.predicted))
                painter.setBrush(QColor(LIGHT.text if ray.used else LIGHT.paper))
                painter.drawPolygon(triangle(point(ray.azimuth_deg, ray.takeoff_deg), 4.5))
            painter.setFont(scaled_font(self.font(), 0.85, bold=True))
            painter.setPen(pen(LIGHT.text))
            painter.setBrush(QColor(LIGHT.paper))
            for name, axis in zip("TNP", self.mechanism.axes, strict=False):
                box = QRectF(-7.5, -7.5, 15, 15).translated(
                    point(axis.trend_deg, 90 - axis.plunge_deg)
                )
                painter.drawEllipse(box)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
