"""Tables on paper, split where they outgrow a page."""

from functools import lru_cache, partial

import numpy as np
from matplotlib.patches import Rectangle

from mtstudio.report.figures.sheet import (
    MUTED,
    STRIPE,
    TALLEST_MM,
    WIDTH_MM,
    Block,
    Sheet,
    width_mm,
    wrapped,
)
from mtstudio.report.tables import Table

_SIZE = 7.0
_LINE_MM = 3.9
_HEAD_MM = 7.0
_GAP_MM = 2.2
_FEWEST_LINES = 6  # on either side of a break between pages

Lines = list[tuple[int, tuple[str, ...]]]
"""Each line's cells, with the number of the row that it belongs to."""


def table_blocks(table: Table, room_mm: float = TALLEST_MM) -> list[Block]:
    """The table in parts, of which the first fits this room if enough of it does."""
    lines = _lines(table)
    head_mm = _HEAD_MM + 2 * _LINE_MM if table.headings else _HEAD_MM
    first, most = (int((mm - head_mm - 1) / _LINE_MM) for mm in (room_mm, TALLEST_MM))
    if first < len(lines):
        first = min(first, len(lines) - _FEWEST_LINES)
        first = first if first >= _FEWEST_LINES else most
    parts = [lines[:first], *(lines[at : at + most] for at in range(first, len(lines), most))]
    return [
        Block(
            f"{table.name}-{number}" if len(parts) > 1 else table.name,
            table.title,
            head_mm + _LINE_MM * len(part) + 1,
            partial(_draw, table, part, f"{table.title}, continued" if number > 1 else table.title),
        )
        for number, part in enumerate(parts, 1)
    ]


@lru_cache(maxsize=32)  # measuring text is slow, and the pages are laid out several times
def _lines(table: Table) -> Lines:
    if table.headings:
        return list(enumerate(table.rows))
    room_mm = WIDTH_MM - _label_mm(table) - 2
    return [
        (number, ("" if i else label, part))
        for number, (label, text) in enumerate(table.rows)
        for i, part in enumerate(wrapped(text, _SIZE, room_mm))
    ]


def _label_mm(table: Table) -> float:
    return max(width_mm(label, _SIZE) for label in {row[0] for row in table.rows}) + 6


def _draw(table: Table, lines: Lines, title: str, sheet: Sheet) -> None:
    sheet.heading(title)
    y, size, anchors = _HEAD_MM, _SIZE, [(1.0, "left"), (_label_mm(table), "left")]
    if table.headings:
        headings = [[*heading.split("\n"), ""][:2] for heading in table.headings]
        columns = (
            {*heading, *cells}
            for heading, cells in zip(headings, zip(*table.rows, strict=True), strict=True)
        )
        widths = (
            np.array([max(width_mm(cell, _SIZE, "bold") for cell in column) for column in columns])
            + _GAP_MM
        )
        stretch = min((WIDTH_MM - 1) / widths.sum(), 1.6)
        size = _SIZE * min(stretch, 1.0)
        anchors = [(1.0, "left"), *((edge, "right") for edge in np.cumsum(widths * stretch)[1:])]
        for (x, side), (name, unit) in zip(anchors, headings, strict=True):
            sheet.text(x, y + 3, name, size, ha=side, weight="bold")
            sheet.text(x, y + 6.3, unit, size, ha=side, color=MUTED)
        y += 2 * _LINE_MM
    right = anchors[-1][0] + 1 if table.headings else WIDTH_MM
    sheet.line([0, right], [y, y], MUTED, 0.5)
    for number, cells in lines:
        if number % 2:
            sheet.paper.add_patch(Rectangle((0, y), right, _LINE_MM, color=STRIPE, linewidth=0))
        for (x, side), cell in zip(anchors, cells, strict=True):
            sheet.text(x, y + 2.8, cell, size, ha=side)
        y += _LINE_MM
