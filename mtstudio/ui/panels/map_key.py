"""The corner of the station map: the azimuthal gap, over the key to the stations' colours."""

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QFontMetrics, QLinearGradient, QPainter

from mtstudio.ui.plots.map_background import text_size
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import RIGHT

_KEY = "VR 0 to 100 %"
_BAR_HEIGHT = 5


def _key_box(metrics: QFontMetrics, size: QSize) -> QRectF:
    """In a map of this size: a line for the gap, one for the key's text, and its bar."""
    width, height = text_size(metrics, _KEY)[0], 2 * metrics.height() + _BAR_HEIGHT - 2
    return QRectF(size.width() - 5 - width, size.height() - 4 - height, width, height)


def draw_key(painter: QPainter, size: QSize) -> QRectF:
    """On a plate, as coasts and borders would run through its text. Returns the plate's box."""
    box, line = _key_box(painter.fontMetrics(), size), painter.fontMetrics().height()
    plate, ground = box.adjusted(-2, -1, 2, 2), QColor(theme().paper)
    ground.setAlphaF(0.85)
    painter.fillRect(plate, ground)
    bar = box.adjusted(0, box.height() - _BAR_HEIGHT, 0, 0)
    gradient = QLinearGradient(bar.topLeft(), bar.topRight())
    for i, colour in enumerate(theme().fits):
        gradient.setColorAt(i / (len(theme().fits) - 1), QColor(colour))
    painter.fillRect(bar, gradient)
    painter.setPen(pen(theme().text))
    painter.drawText(box.adjusted(0, line, 0, -_BAR_HEIGHT), RIGHT, _KEY)
    return plate


def draw_gap_text(painter: QPainter, size: QSize, gap_deg: float) -> None:
    box = _key_box(painter.fontMetrics(), size)
    box.setHeight(painter.fontMetrics().height())
    painter.setPen(pen(theme().warning))
    painter.drawText(box, RIGHT, f"gap {gap_deg:.0f}°")
