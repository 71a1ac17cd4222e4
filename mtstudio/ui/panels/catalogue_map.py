"""The catalogue's mechanisms on a map."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

from mtstudio.catalogue.entry import REVIEWED, Entry
from mtstudio.ui.plots.beachball import draw_beachball
from mtstudio.ui.plots.event_map import EventMap, draw_selection_ring
from mtstudio.ui.theme import theme

_MOST_BALLS = 60  # in view; more would hide each other, and become dots


class CatalogueMap(EventMap):
    def __init__(self) -> None:
        super().__init__()
        self.setToolTip(
            "Sized by Mw, with a tick at north; pale where automatic. Double-click to see all"
        )

    def draw_event(self, painter: QPainter, event: Entry, at: QPointF, in_view: int) -> None:
        radius, chosen = min(max(2.6 * event.mw, 5), 20), event in self.selected
        painter.setOpacity(1.0 if event.status == REVIEWED or chosen else 0.55)
        if in_view <= _MOST_BALLS or (chosen and len(self.selected) <= _MOST_BALLS):
            painter.setTransform(
                QTransform().translate(at.x(), at.y()).rotate(self.north_deg[event])
            )
            draw_beachball(painter, QPointF(), radius, event.tensor)
            painter.drawLine(QPointF(0, -radius), QPointF(0, -radius - 4))
            painter.resetTransform()
        else:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme().compression))
            radius /= 3
            painter.drawEllipse(at, radius, radius)
        if chosen:
            draw_selection_ring(painter, at, radius)
