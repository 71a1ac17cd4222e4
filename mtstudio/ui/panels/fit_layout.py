"""Where the parts of a row of the fits lie."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QFontMetrics

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.ui.plots.zoom import Zoom
from mtstudio.ui.theme import scaled_font

_SMALL = 0.8  # the size of the figures over a trace, against the window's font
_ONE_LINE = "0000 µm   SNR 000   amp ×0.00     VR 000 %   r 0.00 at +00.0 s"
GAP = 12  # pixels between the cells


class _Fonts(NamedTuple):
    """A row's fonts and their measures in pixels, which are dear to ask Qt for in each row."""

    name: QFont
    facts: QFont
    small: QFont
    line: int
    small_line: int
    small_ascent: int
    small_width: Callable[[str], int]
    label_widths: dict[int, int]  # by the number of components


@lru_cache(maxsize=8)
def _fonts(description: str) -> _Fonts:
    font = QFont()
    font.fromString(description)
    small_font = scaled_font(font, _SMALL)
    usual, small = QFontMetrics(font), QFontMetrics(small_font)
    return _Fonts(
        scaled_font(font, 1, bold=True),
        scaled_font(font, 0.9),
        small_font,
        usual.height(),
        small.height(),
        small.ascent(),
        lru_cache(maxsize=2048)(small.horizontalAdvance),
        {3: usual.horizontalAdvance("0" * 15), 2: usual.horizontalAdvance("0" * 9)},
    )


@dataclass(frozen=True)
class RowLayout:
    """A row's box, in whole pixels. Its cells are equally wide, so that they share one backdrop."""

    left: int
    top: int
    width: int
    height: int
    font: str  # as `QFont.toString` describes it
    zoom: Zoom
    components: int = 3  # a Pnl window beside its station's has no T

    @property
    def box(self) -> QRectF:
        return QRectF(self.left, self.top, self.width, self.height)

    @cached_property
    def fonts(self) -> _Fonts:
        return _fonts(self.font)

    @property
    def check(self) -> QRectF:
        line = self.fonts.line
        return QRectF(self.left + 5, self.top + self.height / 2 - 1.9 * line, line, line)

    @cached_property
    def of_labels(self) -> "RowLayout":
        """With only what the labels depend on, so that their pictures outlast a zoom or a width."""
        return RowLayout(0, 0, 0, self.height, self.font, Zoom(), self.components)

    @cached_property
    def cell_width(self) -> int:
        room = self.width - self.fonts.label_widths[self.components]
        return max(room // self.components - GAP, 1)

    @cached_property
    def cell_lefts(self) -> tuple[int, ...]:
        first = self.left + self.fonts.label_widths[self.components]
        return tuple(first + c * (self.cell_width + GAP) for c in range(self.components))

    @cached_property
    def heading_lines(self) -> int:
        """How many lines the figures over a trace take."""
        return 1 if self.fonts.small_width(_ONE_LINE) <= self.cell_width else 2

    @cached_property
    def plot_span(self) -> tuple[int, int]:
        """The top and the bottom of the traces, between their figures and their time axis."""
        strip = self.fonts.small_line
        return self.top + 2 + self.heading_lines * strip, self.top + self.height - 3 - strip

    def cell(self, component: int) -> QRectF:
        return QRectF(self.cell_lefts[component], self.top + 2, self.cell_width, self.height - 3)

    def plot(self, component: int) -> QRectF:
        top, bottom = self.plot_span
        return QRectF(self.cell_lefts[component], top, self.cell_width, bottom - top)

    def x_of(self, fit: StationFit, component: int, time_s: float) -> float:
        from_s, to_s = self.zoom.span_s(fit)
        return self.cell_lefts[component] + self.cell_width * (time_s - from_s) / (to_s - from_s)

    def edges(self, component: int) -> tuple[float, float]:
        """Where the window starts and ends, which may be out of view."""
        start = self.cell_lefts[component] - self.cell_width * self.zoom.first / self.zoom.width
        return start, start + self.cell_width / self.zoom.width
