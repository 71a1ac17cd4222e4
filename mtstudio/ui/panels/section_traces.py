"""The traces of the record section: where they lie, and how they are painted."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QImage, QPainter, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QWidget

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings
from mtstudio.ui.plots.background_picture import BackgroundPicture, View
from mtstudio.ui.plots.pictures import blank_picture, painting
from mtstudio.ui.theme import pen, theme

_STAGE = "Drawing the section"
_LEAST_ROWS, _MOST_ROWS = 8, 22  # a trace's swing is the axis over so many
_MARK_PIXELS = 6  # above and below the trace, of an arrival's mark
_MOST_AT_ONCE = 60  # more traces are painted in the background
_SELECTED_COUNTS_FOR = 10  # as its wide line takes so much longer


class Arrangement(NamedTuple):
    component: int
    against: str  # "distance" or "azimuth"
    reduction_km_s: float  # 0 for none


@dataclass(frozen=True, eq=False)
class Placed:
    """A station's trace in the section's coordinates."""

    fit: StationFit
    level: float  # its distance or azimuth
    times_s: np.ndarray
    data: np.ndarray
    synthetic: np.ndarray
    arrivals_s: dict[str, float]

    @cached_property
    def lines(self) -> tuple[QPolygonF, QPolygonF]:
        """Of the data and of the synthetic."""
        return _line(self.times_s, self.data), _line(self.times_s, self.synthetic)


@dataclass(frozen=True, eq=False)
class Section:
    arrangement: Arrangement
    traces: tuple[Placed, ...] = ()  # by level
    times_s: tuple[float, float] | None = None  # the spans that hold them all
    levels: tuple[float, float] | None = None


def section_of(
    settings: Settings, shown: Sequence[StationFit], arrangement: Arrangement
) -> Section:
    """Each trace is scaled to its own peak, and its synthetic alike. Up is positive."""
    (c, against, speed_km_s), main = arrangement, set(settings.main_lines)
    fits = [f for f in shown if f.prepared.index in main and f.prepared.motion.available[c]]
    if not fits:
        return Section(arrangement)
    levels = [fit.azimuth_deg if against == "azimuth" else fit.distance_km for fit in fits]
    span = 360 if against == "azimuth" else max(np.ptp(levels), 0.3 * max(levels))
    swing, placed = span / min(max(len(fits), _LEAST_ROWS), _MOST_ROWS), []
    for fit, level in zip(fits, levels, strict=True):
        stride = fit.prepared.settings.smooth_stride
        pair = np.array([fit.data[c], fit.synthetics[c]])[:, ::stride]
        data, synthetic = level - 0.8 * swing * pair / (np.abs(pair).max() or 1.0)
        delay_s = fit.distance_km / speed_km_s if speed_km_s else 0.0
        times_s = fit.times_s[::stride] - delay_s
        arrivals_s = {phase: time_s - delay_s for phase, time_s in fit.arrivals_s.items()}
        placed.append(Placed(fit, level, times_s, data, synthetic, arrivals_s))
    x = [
        time_s for each in placed for time_s in (*each.times_s[[0, -1]], *each.arrivals_s.values())
    ]
    y = np.concatenate([values for each in placed for values in (each.data, each.synthetic)])
    placed.sort(key=lambda each: each.level)
    return Section(arrangement, tuple(placed), (min(x), max(x)), (y.min(), y.max()))


def _line(x: np.ndarray, y: np.ndarray) -> QPolygonF:
    line: QPolygonF = create_qpolygonf(len(x))
    ndarray_from_qpolygonf(line)[:] = np.column_stack([x, y])
    return line


class _Drawing(NamedTuple):
    section: Section
    selection: frozenset[int]
    pens: dict[str, QPen]


class SectionItem(pg.UIGraphicsItem):
    """All traces of a plot, which is shown in `viewport`."""

    def __init__(self, viewport: QWidget) -> None:
        super().__init__()
        self.background = BackgroundPicture(viewport, _picture)
        self._drawing: _Drawing | None = None
        self._event: object = None

    def show_section(self, event: object, section: Section, selection: frozenset[int]) -> None:
        colours = theme()
        pens = {
            "selected": pen(colours.selection, 9),
            "data": pen(colours.data),
            "used": pen(colours.synthetic),
            "predicted": pen(colours.predicted, dashed=True),
            "arrivals": pen(colours.good, 2),
        }
        self._event, self._drawing = event, _Drawing(section, selection, pens)
        self.informViewBoundsChanged()
        self.update()

    def dataBounds(self, axis: int, *_: Any, **__: Any) -> tuple[float, float] | None:
        section = self._drawing.section if self._drawing else None
        return (section.times_s, section.levels)[axis] if section else None

    def paint(self, painter: QPainter, *_: Any) -> None:
        if (drawing := self._drawing) is None:
            return
        section, to_pixels = drawing.section, painter.transform()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if len(section.traces) + _SELECTED_COUNTS_FOR * len(drawing.selection) <= _MOST_AT_ONCE:
            self.background.follow(None, to_pixels)
            _draw(painter, drawing, to_pixels)
            return
        self.background.follow((self._event, section.arrangement), to_pixels, drawing)
        if self.background.can_draw:
            self.background.draw(painter)
        elif len(section.traces) <= _MOST_AT_ONCE:  # or they would vanish for a moment
            _draw(painter, drawing._replace(selection=frozenset()), to_pixels)


def _picture(view: View, progress: Progress) -> QImage:
    picture = blank_picture(view.size.width(), view.size.height(), view.pixel_ratio)
    with painting(picture) as painter:
        _draw(painter, view.details, view.to_pixels, progress)
    return picture


def _draw(
    painter: QPainter, drawing: _Drawing, to_pixels: QTransform, progress: Progress = quietly
) -> None:
    (section, selection, pens), c = drawing, drawing.section.arrangement.component
    solved = [each for each in section.traces if each.fit.solved]
    layers = {
        "selected": [each for each in section.traces if each.fit.prepared.index in selection],
        "data": section.traces,
        "used": [each for each in solved if each.fit.components_used[c]],
        "predicted": [each for each in solved if not each.fit.components_used[c]],
    }
    for name, traces in layers.items():
        painter.setPen(pens[name])
        for each in traces:
            progress(_STAGE, 0.0)
            data, synthetic = each.lines
            painter.drawPolyline(to_pixels.map(data if name in ("selected", "data") else synthetic))
    painter.setPen(pens["arrivals"])
    reach = QPointF(0, _MARK_PIXELS)
    for each in section.traces:
        progress(_STAGE, 1.0)
        for time_s in each.arrivals_s.values():
            at = to_pixels.map(QPointF(time_s, each.level))
            painter.drawLine(QLineF(at - reach, at + reach))
