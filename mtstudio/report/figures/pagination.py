"""Dealing the report's figures and tables out onto pages."""

from collections.abc import Sequence

from mtstudio.report.figures.sheet import TALLEST_MM, Block
from mtstudio.report.figures.tables import table_blocks
from mtstudio.report.tables import Table

BETWEEN_MM = 7.0
_LEAST_LAST_MM = 0.4 * TALLEST_MM
_STEP_MM = 8

Page = list[Block]


def filled_mm(page: Page) -> float:
    """How far down the page the next block would start."""
    return sum(block.height_mm + BETWEEN_MM for block in page)


def paginate(parts: Sequence[Block | Table]) -> list[Page]:
    """Fill the pages in order, with tables running on from one to the next.

    The last page but one is cut short where the last would otherwise hold a stray table.
    """
    pages = _flow(parts)
    for height_mm in range(round(TALLEST_MM), round(_LEAST_LAST_MM), -_STEP_MM):
        if len(pages) < 3 or (filled_mm(pages[-1]) >= _LEAST_LAST_MM and len(pages[-1]) > 1):
            break
        evener = _flow(parts, len(pages) - 1, height_mm)
        if len(evener) > len(pages):
            break
        pages = evener
    return pages


def _flow(parts: Sequence[Block | Table], short_page: int = 0, short_mm: float = 0) -> list[Page]:
    """The page of the number `short_page`, counted from 1, is only `short_mm` high."""
    pages: list[Page] = [[]]

    def room_mm() -> float:
        return (short_mm if len(pages) == short_page else TALLEST_MM) - filled_mm(pages[-1])

    for part in parts:
        blocks = table_blocks(part, room_mm()) if isinstance(part, Table) else [part]
        for number, block in enumerate(blocks):
            if pages[-1] and (number or block.height_mm > room_mm()):
                pages.append([])
            pages[-1].append(block)
    return pages
