"""Painting a beachball, alone or with its axes and rays."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mtstudio.engine.source.decomposition import Mechanism
from mtstudio.engine.source.radiation import BallPatterns, project
from mtstudio.engine.source.tensor import Tensor
from mtstudio.report.first_motions import Ray
from mtstudio.ui.plots.ball_images import beachball_image, beachball_strip
from mtstudio.ui.plots.pictures import KeptPicture
from mtstudio.ui.plots.triangles import Triangles
from mtstudio.ui.theme import LIGHT, pen, scaled_font, theme

_SMOOTH = QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
_Point = tuple[float, float]


def draw_beachball(painter: QPainter, centre: QPointF, radius: float, tensor: Tensor) -> None:
    pixels, colours = _pixels(radius, painter.device().devicePixelRatioF()), theme()
    image = beachball_image(tensor, pixels, colours.compression, colours.dilatation)
    box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
    painter.setRenderHints(_SMOOTH)
    painter.drawImage(box, image)
    painter.setPen(pen(theme().muted))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(box)


def shading_ahead(radius: float, pixel_ratio: float) -> Callable[[Tensor], object]:
    """A function for a worker, after which `draw_beachball` finds that tensor's image ready."""
    pixels, colours = _pixels(radius, pixel_ratio), theme()
    return lambda tensor: beachball_image(tensor, pixels, colours.compression, colours.dilatation)


def draw_beachballs(
    painter: QPainter,
    centres: Sequence[QPointF],
    radius: float,
    patterns: BallPatterns,
    opacities: Sequence[float],
) -> None:
    """Many small ones at once. They stand on whole pixels, which spares resampling each."""
    pixels = _pixels(radius + 0.5, ratio := painter.device().devicePixelRatioF())
    strip, opacity = beachball_strip(patterns, pixels, ratio, theme()), painter.opacity()
    painter.save()
    painter.scale(1 / ratio, 1 / ratio)
    for i, (centre, own) in enumerate(zip(centres, opacities, strict=True)):
        x, y = round(centre.x() * ratio - pixels / 2), round(centre.y() * ratio - pixels / 2)
        painter.setOpacity(opacity * own)
        painter.drawImage(x, y, strip, 0, i * pixels, pixels, pixels)
    painter.restore()


def _pixels(radius: float, pixel_ratio: float) -> int:
    return max(round(2 * radius * pixel_ratio), 4)


def _draw_rays(painter: QPainter, points: Sequence[_Point], rays: Sequence[Ray]) -> None:
    """The ball is light in either theme, so its marks are those of the light one."""
    triangles = Triangles(painter)
    for at, ray in sorted(zip(points, rays, strict=True), key=lambda x: x[1].polarity is not None):
        filled = ray.polarity > 0 if ray.polarity else ray.used
        edge = LIGHT.paper if filled else LIGHT.text if ray.polarity else LIGHT.predicted
        inside = LIGHT.text if filled else LIGHT.paper
        if ray.polarity:
            painter.setPen(pen(edge))
            painter.setBrush(QColor(inside))
            painter.drawEllipse(QPointF(*at), 4, 4)
        else:
            triangles.draw(*at, 4.5, edge, inside)


class Beachball(QWidget):
    """A beachball with its principal axes, and a mark where each station's first P wave leaves."""

    def __init__(self) -> None:
        super().__init__()
        self.mechanism: Mechanism | None = None
        self._rays: Sequence[Ray] = ()
        self._marks = KeptPicture(self, self._draw_marks, opaque=False)  # most edits move none
        self.setToolTip(
            "Lower hemisphere, equal area, north up. Coloured: compression.\n"
            "With a large change of volume, thin lines and a tint show the deviatoric part.\n"
            "Triangles: the stations' first P waves (hollow where only predicted).\n"
            "Dots: first motions that constrain the solution, black for up and white for down."
        )

    def show_mechanism(self, mechanism: Mechanism | None, rays: Sequence[Ray] = ()) -> None:
        self.mechanism, self._rays = mechanism, rays
        self.update()

    @property
    def _centre(self) -> QPointF:
        """On whole pixels, so that the ball's image needs no resampling."""
        return QPointF(self.width() // 2, self.height() // 2)

    @property
    def _radius(self) -> int:
        return min(self.width(), self.height()) // 2 - 9

    def _points(self, azimuths_deg: list[float], takeoffs_deg: list[float]) -> list[_Point]:
        (east, north), centre = project(azimuths_deg, takeoffs_deg), self._centre
        x, y = centre.x() + self._radius * east, centre.y() - self._radius * north
        return list(zip(x.tolist(), y.tolist(), strict=True))

    def _draw_marks(self, painter: QPainter) -> None:
        rays = self._rays
        points = self._points([r.azimuth_deg for r in rays], [r.takeoff_deg for r in rays])
        painter.setRenderHints(_SMOOTH)
        _draw_rays(painter, points, rays)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.mechanism is None:
            return
        centre, radius, axes = self._centre, self._radius, self.mechanism.axes
        points = self._points([a.trend_deg for a in axes], [90 - a.plunge_deg for a in axes])
        with QPainter(self) as painter:
            painter.setOpacity(1.0 if self.isEnabled() else 0.3)
            draw_beachball(painter, centre, radius, self.mechanism.tensor_ned_dyne_cm)
            painter.drawLine(centre - QPointF(0, radius), centre - QPointF(0, radius + 6))
            painter.drawImage(0, 0, self._marks.of(self._rays))
            painter.setFont(scaled_font(self.font(), 0.85, bold=True))
            painter.setPen(pen(LIGHT.text))
            painter.setBrush(QColor(LIGHT.paper))
            for name, point in zip("TNP", points, strict=False):
                box = QRectF(-7.5, -7.5, 15, 15).translated(*point)
                painter.drawEllipse(box)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
