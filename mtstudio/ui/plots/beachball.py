"""A beachball for any tensor, drawn from the sign of its P radiation."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from mtstudio.engine.source.decomposition import Mechanism
from mtstudio.engine.source.radiation import deviatoric_levels, p_radiation, pixel_centres, project
from mtstudio.engine.source.tensor import Tensor
from mtstudio.report.first_motions import Ray
from mtstudio.ui.theme import LIGHT, fit_colour, pen, scaled_font, theme

_TINT = 0.25
_STEPS = 12  # of size and colour on a sheet


def _cover(amplitude: np.ndarray, edge_pixels: float = 1.0) -> np.ndarray:
    """How much of each pixel is in compression. The distance to the nodal line smooths its edge."""
    down, across = np.gradient(amplitude, axis=(-2, -1))
    return np.clip(0.5 + amplitude / edge_pixels / np.sqrt(down**2 + across**2 + 1e-24), 0, 1)


def _rgb(colour: str | QColor) -> np.ndarray:
    return np.array(QColor(colour).getRgb()[:3], np.float32)  # type: ignore[index]


def _image(rgba: np.ndarray) -> QImage:
    height, width = rgba.shape[:2]
    image = QImage(rgba.data, width, height, QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)  # a copy, quick to draw


@lru_cache(maxsize=256)
def beachball_image(tensor: Tensor, pixels: int, compression: str, dilatation: str) -> QImage:
    """A beachball as an image: lower hemisphere, equal area, north up.

    A large change of volume would leave it one colour, so it shows the deviatoric part as well:
    by its nodal lines, and by a tint where it works against the change.
    """
    east, north = pixel_centres(pixels)
    amplitude = p_radiation(tensor, east, north)
    cover = _cover(amplitude)
    if np.isfinite(level := deviatoric_levels(tensor)):
        side = _cover(amplitude - level)
        cover += _TINT * (side - cover)
        if pixels > 30:
            line = 1 - np.abs(2 * _cover(amplitude - level, 2.2) - 1)
            cover += line * ((level < 0) - cover)
    cover = cover[..., None]
    rgba = np.empty((pixels, pixels, 4), np.uint8)
    rgba[..., :3] = _rgb(dilatation) + cover * (_rgb(compression) - _rgb(dilatation))
    rgba[..., 3] = 255 * np.clip(0.5 + (1 - np.hypot(east, north)) * pixels / 2, 0, 1)
    return _image(rgba)


def beachball_sheet(
    tensors: np.ndarray, diameters: np.ndarray, merits: np.ndarray, pixels: int
) -> QImage:
    """Draw many small beachballs, coloured by merit, in squares down one column of an image."""
    disc = pixel_centres(pixels)
    rgba = np.zeros((len(tensors), pixels, pixels, 4), np.uint8)
    paper, steps = _rgb(theme().grid_dilatation), np.rint(merits * _STEPS)
    for step in np.unique(steps[diameters > 0]):
        members = (steps == step) & (diameters > 0)
        diameter = diameters[members].mean()
        zoom, margin = pixels / diameter, max(int((pixels - diameter) / 2) - 1, 0)
        span = slice(margin, pixels - margin)
        east, north = (axis[span, span] for axis in disc)
        inside = (1 - zoom * np.hypot(east, north)) * diameter / 2  # pixels from the rim
        # At this size a typical slope smooths the nodal lines as well as each one's own.
        shade = p_radiation(tensors[members], zoom * east, zoom * north)
        levels = deviatoric_levels(tensors[members])
        volumetric = np.isfinite(levels)
        sides = 63.0 * (shade[volumetric] > levels[volumetric, None, None])
        shade *= 64 * diameter / 4
        shade += 32
        shade.clip(0, 63, out=shade)
        shade[volumetric] += _TINT * (sides - shade[volumetric])
        shade = shade.astype(np.uint8)
        np.maximum(shade, (63 * np.clip(1.3 - inside, 0, 1)).astype(np.uint8), out=shade)  # the rim
        shades = np.full((64, 4), 255, np.uint8)
        shades[:, :3] = paper + np.linspace(0, 1, 64)[:, None] * (
            _rgb(fit_colour(step / _STEPS)) - paper
        )
        balls = shades.view(np.uint32).take(shade)[..., None].view(np.uint8)
        balls[..., 3] = 255 * np.clip(0.5 + inside, 0, 1)
        rgba[members, span, span] = balls
    return _image(rgba.reshape(-1, pixels, 4))


def draw_beachball(painter: QPainter, centre: QPointF, radius: float, tensor: Tensor) -> None:
    colours = theme()
    pixels = max(round(2 * radius * painter.device().devicePixelRatioF()), 4)
    box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
    painter.setRenderHints(
        QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
    )
    image = beachball_image(tensor, pixels, colours.compression, colours.dilatation)
    painter.drawImage(box, image)
    painter.setPen(pen(colours.muted))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(box)


def triangle(centre: QPointF, size: float) -> QPolygonF:
    corners = ((0, -1.15), (1, 0.7), (-1, 0.7))
    return QPolygonF([centre + QPointF(x * size, y * size) for x, y in corners])


def _draw_ray(painter: QPainter, at: QPointF, ray: Ray) -> None:
    filled = ray.polarity > 0 if ray.polarity else ray.used
    painter.setPen(pen(LIGHT.paper if filled else LIGHT.text if ray.polarity else LIGHT.predicted))
    painter.setBrush(QColor(LIGHT.text if filled else LIGHT.paper))
    if ray.polarity:
        painter.drawEllipse(at, 4, 4)
    else:
        painter.drawPolygon(triangle(at, 4.5))


class Beachball(QWidget):
    """A beachball with its principal axes, and a mark where each station's first P wave leaves."""

    def __init__(self) -> None:
        super().__init__()
        self.mechanism: Mechanism | None = None
        self._rays: Sequence[Ray] = ()
        self.setToolTip(
            "Lower hemisphere, equal area, north up. Coloured: compression.\n"
            "With a large change of volume, thin lines and a tint show the deviatoric part.\n"
            "Triangles: the stations' first P waves (hollow where only predicted).\n"
            "Dots: first motions that constrain the solution, black for up and white for down."
        )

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
            for ray in sorted(self._rays, key=lambda ray: ray.polarity is not None):
                _draw_ray(painter, point(ray.azimuth_deg, ray.takeoff_deg), ray)
            painter.setFont(scaled_font(self.font(), 0.85, bold=True))
            painter.setPen(pen(LIGHT.text))
            painter.setBrush(QColor(LIGHT.paper))
            for name, axis in zip("TNP", self.mechanism.axes, strict=False):
                box = QRectF(-7.5, -7.5, 15, 15).translated(
                    point(axis.trend_deg, 90 - axis.plunge_deg)
                )
                painter.drawEllipse(box)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
