"""A station's tick, in the table and in the fits. It is there only if the station is used."""

from enum import Enum, auto

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.estimate.weights import usable_components
from mtstudio.engine.settings import StationSettings
from mtstudio.engine.signal.components import Flags
from mtstudio.ui.theme import pen, theme


class Tick(Enum):
    OFF = auto()
    UNUSABLE = auto()  # switched on, but the inversion cannot use it
    USED = auto()


def components_in_use(choice: StationSettings, fit: StationFit | None) -> Flags:
    """What these settings will use, by what an earlier fit knows of the station's record."""
    if fit is None:
        return choice.switched_on
    if fit.veto:
        return False, False, False
    return usable_components(choice, fit.prepared.motion.available)


def tick_of(choice: StationSettings, in_use: Flags) -> Tick:
    if any(in_use):
        return Tick.USED
    return Tick.UNUSABLE if any(choice.switched_on) else Tick.OFF


def draw_tick(painter: QPainter, box: QRectF, tick: Tick) -> None:
    """A filled box with a tick, an empty one, or one with an exclamation mark."""
    colours = theme()
    edge = {Tick.USED: colours.accent, Tick.UNUSABLE: colours.warning, Tick.OFF: colours.muted}

    def points(*shares: tuple[float, float]) -> list[QPointF]:
        return [box.topLeft() + QPointF(x, y) * box.width() for x, y in shares]

    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(edge[tick]))
    painter.setBrush(QColor(colours.accent if tick is Tick.USED else colours.paper))
    painter.drawRoundedRect(box, 2, 2)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if tick is Tick.USED:
        painter.setPen(pen(colours.paper, 1.8))
        painter.drawPolyline(points((0.22, 0.52), (0.43, 0.73), (0.79, 0.28)))
    elif tick is Tick.UNUSABLE:
        painter.setPen(pen(colours.warning, 1.8))
        painter.drawLines(points((0.5, 0.25), (0.5, 0.52), (0.5, 0.77), (0.5, 0.78)))
    painter.restore()
