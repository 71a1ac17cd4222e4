"""Paper to draw on, in millimetres from the top left."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from mtstudio.io.quiet import hushed
from mtstudio.io.text import printable

WIDTH_MM = 180.0  # of every block: a journal's two columns
TALLEST_MM = 255.0
INK, MUTED, RULE, STRIPE = "#111111", "#5a616a", "#c9ced5", "#f3f5f7"
SYNTHETIC, PREDICTED, COMPRESSION, DOUBLE_COUPLE = "#d9232d", "#1f6fd0", "#b8282f", "#1a7340"
FIT_COLOURS = ("#f4c74a", "#ee8a3a", "#cf4446", "#8a226a", "#3b1a78")
_MM_PER_INCH = 25.4
_ONE_AT_A_TIME = threading.RLock()  # matplotlib's settings are global
_STYLE: dict[str, Any] = {
    "font.family": "DejaVu Sans",  # it comes with matplotlib
    "font.size": 8,
    "text.parse_math": False,  # a $ in a name is a $
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "pdf.fonttype": 42,
    "svg.hashsalt": "mtstudio",
    "savefig.dpi": 300,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Put our matplotlib settings in force, in place of the user's own.

    They are needed both while a figure is made and while it is saved.
    """
    # A comment in another script would give a warning for each glyph that the font lacks.
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]), hushed(UserWarning):
        yield


class Sheet:
    """A block's part of a figure."""

    def __init__(self, figure: Figure, left_mm: float, top_mm: float, height_mm: float) -> None:
        self.figure, self._corner = figure, (left_mm, top_mm)
        self.paper = self.axes(0, 0, WIDTH_MM, height_mm)
        self.paper.set(xlim=(0, WIDTH_MM), ylim=(height_mm, 0))
        self.paper.set_axis_off()

    def axes(self, x: float, y: float, width: float, height: float) -> Axes:
        across, down = self.figure.get_size_inches() * _MM_PER_INCH
        left, bottom = self._corner[0] + x, down - self._corner[1] - y - height
        return self.figure.add_axes((left / across, bottom / down, width / across, height / down))

    def text(self, x: float, y: float, text: str, size: float = 8, **style: Any) -> None:
        """Write text with its baseline at `y`."""
        self.paper.text(x, y, printable(text), **{"size": size, "color": INK, **style})

    def line(self, x: Any, y: Any, colour: str = INK, width: float = 0.6, **style: Any) -> None:
        self.paper.plot(x, y, color=colour, linewidth=width, clip_on=False, **style)

    def heading(self, text: str, y: float = 4.0) -> None:
        self.text(0, y, text, 10, weight="bold")


@dataclass(frozen=True)
class Block:
    name: str  # also the name of its file, when it is exported alone
    title: str
    height_mm: float
    draw: Callable[[Sheet], None]


def blank_figure(width_mm: float, height_mm: float) -> Figure:
    return Figure((width_mm / _MM_PER_INCH, height_mm / _MM_PER_INCH), facecolor="white")


def figure_of(block: Block, margin_mm: float = 3.0) -> Figure:
    figure = blank_figure(WIDTH_MM + 2 * margin_mm, block.height_mm + 2 * margin_mm)
    block.draw(Sheet(figure, margin_mm, margin_mm, block.height_mm))
    return figure


def width_mm(text: str, size: float, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return (
        text_to_path.get_text_width_height_descent(printable(text), font, False)[0]
        * _MM_PER_INCH
        / 72
    )


def wrapped(text: str, size: float, room_mm: float, weight: str = "normal") -> list[str]:
    """Break text into lines that fit the room: at spaces, or within a word that is too long."""
    lines = []
    while (width := width_mm(text, size, weight)) > room_mm:
        end = max(int(len(text) * room_mm / width), 1)
        while end > 1 and width_mm(text[:end], size, weight) > room_mm:
            end -= 1
        end = space if (space := text.rfind(" ", 0, end + 1)) > end // 2 else end
        lines.append(text[:end])
        text = text[end:].lstrip()
    return [*lines, text]
