"""The station map's names and its key, which a new solution leaves where they are."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QLinearGradient, QPainter

from mtstudio.ui.plots.map_background import label_if_clear, text_box
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import RIGHT

# Where a name is tried, as steps to the right and down from its station.
_SIDES = (1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)


def draw_labels(
    painter: QPainter,
    box: QRectF,
    source: QPointF,
    stations: Sequence[tuple[str, QPointF]],
    taken: Iterable[QRectF],
) -> None:
    """Draw the key, and each station's name where there is room. The first have first choice."""
    taken = [*taken, _draw_key(painter, box), QRectF(-13, -13, 26, 26).translated(source)]
    taken += [QRectF(-6, -7, 12, 12).translated(at) for _, at in stations]
    painter.setPen(pen(theme().text))
    for name, at in stations:
        label = text_box(painter, name, at)
        aside, over = label.width() / 2 + 7, label.height() / 2 + 8
        for right, down in _SIDES:
            if label_if_clear(
                painter, name, label.translated(right * aside, down * over), box, taken
            ):
                break


def _draw_key(painter: QPainter, box: QRectF) -> QRectF:
    line, text = painter.fontMetrics().height(), "VR 0 to 100 %"
    label = text_box(painter, text, QPointF(0, box.bottom() - 8 - line / 2))
    label.moveRight(box.right() - 5)
    bar = QRectF(label.left(), box.bottom() - 9, label.width(), 5)
    gradient = QLinearGradient(bar.topLeft(), bar.topRight())
    for i, colour in enumerate(theme().fits):
        gradient.setColorAt(i / (len(theme().fits) - 1), QColor(colour))
    painter.fillRect(bar, gradient)
    painter.setPen(pen(theme().text))
    painter.drawText(label, RIGHT, text)
    return label.united(bar).adjusted(0, -line, 0, 0)
