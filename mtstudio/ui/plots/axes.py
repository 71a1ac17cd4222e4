"""pyqtgraph plots in the window's colours."""

from typing import Any
from weakref import WeakKeyDictionary

import pyqtgraph as pg
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from mtstudio.ui.theme import scaled_font, theme

pg.setConfigOptions(antialias=True)
_dressed: WeakKeyDictionary[Any, object] = WeakKeyDictionary()


def new_plot(parent: Any, **place: int) -> Any:
    """A PlotItem in a cell of a GraphicsLayoutWidget."""
    plot = pg.PlotItem(enableMenu=False)
    for side in ("bottom", "left"):
        # Before any label shows: later, this call itself would rescale the ticks by a thousand.
        plot.getAxis(side).enableAutoSIPrefix(False)
    parent.addItem(plot, **place)
    return plot


def dress(plot: Any, bottom: str | None = None, left: str | None = None) -> None:
    """Label the axes, and colour them for the present theme."""
    colours, font = theme(), scaled_font(QApplication.font(), 0.88)
    if _dressed.get(plot) == (looks := (bottom, left, colours, font)):
        return  # or the axes would be laid out and painted again
    _dressed[plot] = looks
    for side, label in (("bottom", bottom), ("left", left)):
        axis = plot.getAxis(side)
        axis.setPen(colours.rule)
        axis.setTextPen(colours.muted)
        axis.setStyle(tickFont=font, maxTickLevel=1, maxTextLevel=0, tickLength=3)
        axis.label.setFont(font)
        axis.setLabel(label, color=colours.muted)
        axis.showLabel(label is not None)


def new_canvas() -> Any:
    canvas = pg.GraphicsLayoutWidget()
    canvas.setBackground(None)  # for the palette's, which follows the theme
    canvas.viewport().setBackgroundRole(QPalette.ColorRole.Base)
    canvas.viewport().setAutoFillBackground(True)
    canvas.setCacheMode(canvas.CacheModeFlag.CacheNone)  # a plain one is quicker filled than kept
    canvas.ci.setContentsMargins(2, 4, 8, 0)
    canvas.ci.setSpacing(2)
    return canvas


def shade(plot: Any, span: tuple[float, ...], colour: str) -> None:
    """Tint a span of the horizontal axis."""
    fill = QColor(colour)
    fill.setAlpha(40)
    region = pg.LinearRegionItem(span, movable=False, brush=fill, pen=pg.mkPen(None))
    region.setZValue(-10)
    plot.addItem(region, ignoreBounds=True)
