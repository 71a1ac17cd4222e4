"""Small pictures of solutions other than the reported one."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPaintEvent, QTransform
from PySide6.QtWidgets import QWidget

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.source.tensor import Tensor
from mtstudio.report.numbers import vr_text
from mtstudio.report.scales import fit_merits
from mtstudio.ui.plots.beachball import draw_beachball, shading_ahead
from mtstudio.ui.plots.source_type import draw_star
from mtstudio.ui.plots.traces import TracePainter
from mtstudio.ui.right_of_way import Reveal
from mtstudio.ui.theme import fit_colour, pen, scaled_font, theme
from mtstudio.ui.widgets import CENTRE, LEFT

_ROW_HEIGHT = 34


class _Picture(QWidget):
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1.0 if self.isEnabled() else 0.45)
            painter.setPen(pen(theme().text))
            self.draw(painter, QRectF(self.rect()))

    def draw(self, painter: QPainter, box: QRectF) -> None:
        raise NotImplementedError

    @property
    def _caption_height(self) -> int:
        return self.fontMetrics().height() + 4

    def _side(self, box: QRectF) -> float:
        return min(box.width(), box.height() - self._caption_height) - 12

    def _square_over(self, painter: QPainter, box: QRectF, caption: str) -> QRectF:
        """Writes the caption at the foot of the box, and returns the room above it."""
        line, side = self._caption_height, self._side(box)
        square = QRectF(0, 0, side, side)
        square.moveCenter(box.center() - QPointF(0, line / 2))
        painter.setPen(pen(theme().text))
        painter.drawText(
            QRectF(box.left(), square.bottom() + 2, box.width(), line), CENTRE, caption
        )
        return square


class BallRow(_Picture):
    def __init__(self) -> None:
        super().__init__()
        self.balls: Sequence[tuple[str, Tensor]] = ()
        self._reveal = Reveal(self, at_a_time=1)

    def shading_ahead(self) -> Callable[[Tensor], object]:
        """For a worker, to shade a ball that will stand here alone."""
        return shading_ahead(self._side(QRectF(self.rect())) / 2, self.devicePixelRatioF())

    def show_balls(self, balls: Sequence[tuple[str, Tensor]]) -> None:
        if len(balls) > 1 and balls != self.balls:  # each takes half a frame to shade
            self._reveal.start(len(balls))
        self.balls = balls
        self.update()

    def draw(self, painter: QPainter, box: QRectF) -> None:
        width = box.width() / max(len(self.balls), 1)
        for i, (label, tensor) in enumerate(self.balls):
            square = self._square_over(painter, QRectF(i * width, 0, width, box.height()), label)
            if i < self._reveal.count:
                draw_beachball(painter, square.center(), square.width() / 2, tensor)


class FuzzyBall(_Picture):
    shares: np.ndarray | None = None

    def show_shares(self, shares: np.ndarray | None) -> None:
        self.shares = shares
        self.update()

    def draw(self, painter: QPainter, box: QRectF) -> None:
        if self.shares is None:
            return
        square = self._square_over(painter, box, "Share of draws in compression")
        low, high = (
            np.array([c.red(), c.green(), c.blue()])
            for c in (QColor(theme().dilatation), QColor(theme().compression))
        )
        rgb = (low + np.nan_to_num(self.shares)[..., None] * (high - low)).astype(np.uint8)
        (disc := QPainterPath()).addEllipse(square)
        painter.setClipPath(disc)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        image = QImage(rgb.data, len(rgb), len(rgb), 3 * len(rgb), QImage.Format.Format_RGB888)
        painter.drawImage(square, image)
        painter.setClipping(False)
        painter.setPen(pen(theme().muted, 1.5))
        painter.drawEllipse(square)


class SmallFits(_Picture):
    """Z, R and T of each station, on a scale of its own."""

    fits: Sequence[StationFit] = ()

    def show_fits(self, fits: Sequence[StationFit]) -> None:
        self.fits = sorted(fits, key=lambda fit: fit.distance_km)
        self.setMinimumHeight(_ROW_HEIGHT * len(fits) + 16)
        self.update()

    def draw(self, painter: QPainter, box: QRectF) -> None:
        if not self.fits:
            return
        painter.setFont(scaled_font(self.font(), 0.8))
        left = painter.fontMetrics().horizontalAdvance("XX.STATN.00") + 6
        width, height = (box.width() - left) / 3, (box.height() - 16) / len(self.fits)
        for c, letter in enumerate("ZRT"):
            painter.drawText(QRectF(left + c * width, 0, width, 16), CENTRE, letter)
        in_view = self.visibleRegion().boundingRect()
        for number, fit in enumerate(self.fits):
            top, used = 16 + number * height, [c for c in range(3) if fit.components_used[c]]
            if top > in_view.bottom() or top + height < in_view.top():
                continue
            peak = max((peaks[c] for peaks in fit.peaks for c in used), default=0.0) or 1.0
            label = f"{fit.prepared.settings.label}\n{vr_text(fit.variance_reduction)}"
            painter.setPen(pen(theme().text))
            painter.drawText(QRectF(4, top, left, height), LEFT, label)
            count = len(fit.times_s)
            picked = np.arange(0, count, max(count // 160, 1))
            x, line = picked * ((width - 6) / (count - 1)), TracePainter(painter, len(picked))
            for values, colour in ((fit.data, theme().data), (fit.synthetics, theme().synthetic)):
                y = top + height / 2 - values[:, picked] * ((height / 2 - 1) / peak)
                for c in used:
                    line.draw(x + (left + c * width), y[c], colour)


class CentroidMap(_Picture):
    centroid: Centroid | None = None

    def draw(self, painter: QPainter, box: QRectF) -> None:
        if (found := self.centroid) is None:
            return
        (_, low, high), reach_km = fit_merits(found.variance_reduction), found.offsets_km[-1]
        caption = (
            f"North up, ±{reach_km:g} km; VR {low:.0f} to {high:.0f} %; + the start, ☆ the best"
        )
        square = self._square_over(painter, box, caption)
        scale, centre = square.width() / (3 * reach_km - found.offsets_km[-2]), square.center()
        draw_centroid(painter, QTransform(scale, 0, 0, -scale, centre.x(), centre.y()), found)
        painter.setPen(pen(theme().paper, 2))
        for arm in (QPointF(5, 0), QPointF(0, 5)):
            painter.drawLine(centre - arm, centre + arm)


def draw_centroid(painter: QPainter, km_to_pixels: QTransform, found: Centroid) -> None:
    merits, offsets_km = fit_merits(found.variance_reduction)[0], found.offsets_km
    image = QImage(len(merits), len(merits), QImage.Format.Format_RGB32)
    for (north, east), merit in np.ndenumerate(merits[::-1]):
        image.setPixelColor(east, north, QColor(fit_colour(merit)))
    edge_km = 1.5 * offsets_km[-1] - offsets_km[-2] / 2
    painter.drawImage(
        km_to_pixels.mapRect(QRectF(-edge_km, -edge_km, 2 * edge_km, 2 * edge_km)), image
    )
    draw_star(painter, km_to_pixels.map(QPointF(found.east_km, found.north_km)))
