"""The lune and the Hudson plot, with a map of fit or a cloud of solutions."""

from typing import NamedTuple

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPolygonF,
)
from PySide6.QtWidgets import QWidget

from mtstudio.report.source_plots import REFERENCES, Diagram, contour_shade
from mtstudio.ui.plots.pictures import KeptPicture
from mtstudio.ui.theme import LIGHT, fit_colour, pen, scaled_font, theme
from mtstudio.ui.widgets import CENTRE


class _Direction(NamedTuple):
    right: int
    down: int


_SIDES = {
    "above": _Direction(right=0, down=-1),
    "below": _Direction(right=0, down=1),
    "left": _Direction(right=-1, down=0),
    "right": _Direction(right=1, down=0),
}
_LABEL_ROOM = 42


class SourceTypePlot(QWidget):
    picked = Signal(int, int)  # row and column of the map

    def __init__(self, diagram: Diagram) -> None:
        super().__init__()
        self._diagram, self._mesh = diagram, diagram.mesh
        self._graticule, self._outline = diagram.graticule, diagram.outline
        self._marks = {name: diagram.place(each.eigenvalues) for name, each in REFERENCES.items()}
        self._regions: list = []
        self._cloud, self._solution = np.empty((0, 2)), np.empty((0, 2))
        self.pick: tuple[int, int] | None = None
        self._frame = KeptPicture(self, self._draw_frame, opaque=False)
        self.setMinimumSize(140, 150)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_map(self, regions: list, solution: tuple[float, ...]) -> None:
        """The regions are those of this plot's diagram."""
        self._regions, self._solution = regions, self._diagram.place([solution])
        self.update()

    def show_cloud(self, cloud: np.ndarray, solution: tuple[float, ...]) -> None:
        self._cloud, self._solution = self._diagram.place(cloud), self._diagram.place([solution])
        self.update()

    def pixels(self, points: np.ndarray) -> np.ndarray:
        half = np.array([self.width(), self.height()]) / 2
        room = (half[0] - _LABEL_ROOM) / self._diagram.half_width
        scale = min(room, half[1] - self.fontMetrics().height() - 2)
        return half + points * (scale, -scale)

    def _polygon(self, points: np.ndarray) -> QPolygonF:
        polygon = create_qpolygonf(len(points))
        ndarray_from_qpolygonf(polygon)[:] = self.pixels(points)
        return polygon

    def mousePressEvent(self, event: QMouseEvent) -> None:
        apart = np.linalg.norm(self.pixels(self._mesh) - event.position().toTuple(), axis=-1)
        if self._regions and apart.min() < 15:
            self.picked.emit(*divmod(int(apart.argmin()), apart.shape[1]))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1.0 if self.isEnabled() else 0.45)
            painter.setPen(pen(colours.paper, 0.6))
            for level, (outlines, codes) in enumerate(self._regions):
                path = QPainterPath()
                for points, own in zip(outlines, codes, strict=True):
                    for ring in np.split(points, np.flatnonzero(own == 1)[1:]):
                        path.addPolygon(self._polygon(ring))
                painter.setBrush(QColor(fit_colour(contour_shade(level, len(self._regions)))))
                painter.drawPath(path)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(f"#80{colours.accent[1:]}"))
            for x, y in self.pixels(self._cloud).tolist():
                painter.drawEllipse(QPointF(x, y), 2, 2)
            painter.drawImage(0, 0, self._frame.of())
            self._draw_marks(painter)

    def _draw_frame(self, painter: QPainter) -> None:
        """The graticule, the outline and the well-known source types."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(theme().muted, 0.5, dashed=True))
        for line in self._graticule:
            painter.drawPolyline(self._polygon(line))
        painter.setPen(pen(theme().text))
        painter.drawPolyline(self._polygon(self._outline))
        painter.setFont(scaled_font(self.font(), 0.8))
        painter.setBrush(QColor(theme().paper))
        for name, reference in REFERENCES.items():
            at = QPointF(*self.pixels(self._marks[name]))
            right, down = _SIDES[reference.label_side]
            box = QRectF(painter.fontMetrics().boundingRect(name)).adjusted(-1, 0, 2, 0)
            box.moveCenter(
                at + QPointF(right * (box.width() / 2 + 4), down * (box.height() / 2 + 3))
            )
            painter.fillRect(box, QColor(f"#b0{theme().paper[1:]}"))
            painter.drawText(box, CENTRE, name)
            painter.drawEllipse(at, 2.5, 2.5)

    def _draw_marks(self, painter: QPainter) -> None:
        for x, y in self.pixels(self._solution).tolist():
            draw_star(painter, QPointF(x, y))
        if self.pick is not None:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for colour, width in ((theme().paper, 4), (theme().accent, 2)):
                painter.setPen(pen(colour, width))
                painter.drawEllipse(QPointF(*self.pixels(self._mesh[self.pick])), 8, 8)


def draw_star(painter: QPainter, at: QPointF) -> None:
    tips = np.exp(0.2j * np.pi * np.arange(10)) * np.tile([7, 3], 5)
    painter.setPen(pen(LIGHT.text))
    painter.setBrush(QColor(LIGHT.paper))
    painter.drawPolygon(QPolygonF([at + QPointF(tip.imag, -tip.real) for tip in tips]))
