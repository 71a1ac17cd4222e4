"""The parts of a row of the fits that a new solution leaves as they are, kept as pictures."""

from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from mtstudio.ui.panels.fit_layout import GAP, RowLayout
from mtstudio.ui.plots.pictures import blank_picture, painting
from mtstudio.ui.plots.traces import draw_time_axis
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.ticks import Tick, draw_tick
from mtstudio.ui.widgets import LEFT, draw_first_that_fits

MARGIN = 4  # pixels of a backdrop beside the cells, into which an axis's labels reach
_KEPT = 48  # pictures of each kind, which is over twice the rows that a screen holds

Arrivals = tuple[tuple[str, float], ...]  # phases, and their times in s


class Ground(NamedTuple):
    """What a row is painted on. Its colour is one of a theme's, and so tells the themes apart."""

    colour: str
    pixel_ratio: float


class Label(NamedTuple):
    """What stands to the left of a row. Each text comes in ever shorter forms."""

    tick: Tick
    names: tuple[str, ...]
    place: tuple[str, ...]
    shift: tuple[str, ...]


def fact_box(at: RowLayout, number: int) -> QRectF:
    """The box of a line under the station's name: its place, its VR, and its shift."""
    check, line = at.check, at.fonts.line
    width = at.cell_lefts[0] - MARGIN - check.left()
    return QRectF(check.left(), check.top() + line * (1.05 + 0.9 * number), width, line)


@lru_cache(maxsize=_KEPT)
def label_picture(at: RowLayout, ground: Ground, label: Label) -> QImage:
    """For the row's top left corner. The layout must start at (0, 0)."""
    colours, check, right = theme(), at.check, at.cell_lefts[0] - MARGIN
    picture = blank_picture(right, at.height, ground.pixel_ratio, ground.colour)
    with painting(picture) as painter:
        draw_tick(painter, check.adjusted(1, 1, -1, -1), label.tick)
        painter.setFont(at.fonts.name)
        painter.setPen(pen(colours.text if label.tick is Tick.USED else colours.predicted))
        box = QRectF(check.right() + 4, check.top(), right - check.right() - 4, check.height())
        draw_first_that_fits(painter, box, LEFT, label.names)
        painter.setFont(at.fonts.facts)
        painter.setPen(pen(colours.muted))
        draw_first_that_fits(painter, fact_box(at, 0), LEFT, label.place)
        draw_first_that_fits(painter, fact_box(at, 2), LEFT, label.shift)
    return picture


@lru_cache(maxsize=_KEPT)
def cell_picture(
    at: RowLayout, ground: Ground, span_s: tuple[float, float], arrivals_s: Arrivals
) -> QImage:
    """A cell's time axis, window and arrivals, from MARGIN left of it up to the next picture."""
    picture = _axis_picture(at, ground, span_s).copy()
    with painting(picture) as painter:
        painter.translate(MARGIN, -at.top)
        painter.setFont(at.fonts.small)
        _draw_arrivals(painter, at, span_s, arrivals_s)
    return picture


def _draw_arrivals(
    painter: QPainter, at: RowLayout, span_s: tuple[float, float], arrivals_s: Arrivals
) -> None:
    (top, bottom), (from_s, to_s), faint = at.plot_span, span_s, QColor(theme().good)
    faint.setAlpha(110)
    for phase, time_s in arrivals_s:
        if 0 <= (x := at.cell_width * (time_s - from_s) / (to_s - from_s)) <= at.cell_width - 8:
            # P's letter stands at the top and S's at the foot, so that they never meet.
            letter_top = top if phase == "P" else bottom + 2 - at.fonts.small_line
            painter.setPen(pen(theme().good))
            painter.drawText(round(x) + 2, letter_top + at.fonts.small_ascent, phase)
            painter.setPen(pen(faint))
            painter.drawLine(QLineF(x, top + 2, x, bottom))


@lru_cache(maxsize=_KEPT)
def _axis_picture(at: RowLayout, ground: Ground, span_s: tuple[float, float]) -> QImage:
    picture = blank_picture(at.cell_width + GAP, at.height, ground.pixel_ratio, ground.colour)
    plot = at.plot(0)
    with painting(picture) as painter:
        painter.translate(MARGIN - plot.left(), -at.top)
        painter.setFont(at.fonts.small)
        axis = QRectF(plot.left(), plot.bottom() + 2, plot.width(), at.fonts.small_line)
        draw_time_axis(painter, axis, *span_s)
        _draw_window(painter, plot, *at.edges(0))
    return picture


def _draw_window(painter: QPainter, plot: QRectF, start: float, end: float) -> None:
    """The shade outside the window, and its brackets."""
    shade = QColor(theme().muted)
    shade.setAlpha(36)
    for left, right in (
        (plot.left(), min(start, plot.right())),
        (max(end, plot.left()), plot.right()),
    ):
        if right - left > 1:
            painter.fillRect(QRectF(left, plot.top(), right - left, plot.height()), shade)
    painter.setPen(pen(theme().outline))
    for x, inwards in ((start, 3), (end, -3)):
        if plot.left() - 1 <= x <= plot.right() + 1:
            top, bottom, x = plot.top() + 2, plot.bottom() - 1, round(x) + 0.5
            corners = (x + inwards, top), (x, top), (x, bottom), (x + inwards, bottom)
            painter.drawPolyline([QPointF(*corner) for corner in corners])
