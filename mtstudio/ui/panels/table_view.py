"""The report's tables, on screen."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import chain, zip_longest

from PySide6.QtGui import QHideEvent, QPaintEvent, QTextBlockFormat, QTextCursor
from PySide6.QtWidgets import QFrame, QTextBrowser

from mtstudio.report.tables import Table
from mtstudio.ui import right_of_way
from mtstudio.ui.theme import theme

_ROWS_AT_A_TIME = 8  # an even number, so that the stripes run on
# At the full width, Qt's rounding of the columns can bring a scroll bar.
_TABLE = "cellspacing=0 cellpadding=2 width='99.5%'"
_FIRST_CELL = "align=left style='padding-right: 10px'"


class TableView(QTextBrowser):
    """Rich text is slow, so it is written a few rows at a time. The old shows meanwhile."""

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._shown: object = None
        self._unwritten: Iterator[tuple[str, str]] = iter(())
        self._position: int | None = None  # to scroll back to, once there is text that far
        self._on_screen = False  # else the pixels in its place are another widget's

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        self._on_screen = True

    def hideEvent(self, event: QHideEvent) -> None:
        self._on_screen = False
        self.setUpdatesEnabled(True)

    def show_tables(self, tables: Sequence[Table]) -> None:
        if (tables, theme()) == self._shown:
            return
        if self._position is None:
            self._position = self.verticalScrollBar().value()
        self._shown, self._unwritten = (tables, theme()), chain.from_iterable(map(_parts, tables))
        self.setUpdatesEnabled(not self._on_screen)
        self.clear()
        right_of_way.claim()
        right_of_way.in_turn(self, self._write_more)

    def _write_more(self) -> None:
        cursor, bar = QTextCursor(self.document()), self.verticalScrollBar()
        cursor.movePosition(QTextCursor.MoveOperation.End)
        if part := next(self._unwritten, None):
            title, html = part
            if title:
                spaced = QTextBlockFormat()  # after a table, Qt would pass over a margin
                at_least = QTextBlockFormat.LineHeightTypes.MinimumHeight.value
                spaced.setLineHeight(self.fontMetrics().height() + 8, at_least)
                cursor.setBlockFormat(spaced)
                cursor.insertHtml(f"<b>{escape(title)}</b>")
            cursor.insertHtml(html)
            right_of_way.in_turn(self, self._write_more)
        if self._position is not None and (bar.maximum() > self._position or not part):
            bar.setValue(self._position)
            self._position = None
            self.setUpdatesEnabled(True)


def _parts(table: Table) -> Iterator[tuple[str, str]]:
    """Titles and HTML. A long table comes as several, whose columns have the same widths."""
    at_a_time = _ROWS_AT_A_TIME if table.headings else len(table.rows) or 1  # sentences are few
    widths = _widths(table) if len(table.rows) > at_a_time else [""] * 20
    sides = [_FIRST_CELL, *["align=right" if table.headings else "align=left"] * 20]

    def line(cells: Sequence[str], style: str) -> str:
        texts = (escape(c).replace("\n", "<br>").replace(" / ", "/") for c in cells)
        parts = map("<td {} {}>{}</td>".format, sides, widths, texts)
        return f"<tr style='{style}'>{''.join(parts)}</tr>"

    stripe = f"background: {theme().stripe}"
    title = table.title
    head = line(table.headings, f"color: {theme().muted}") if table.headings else ""
    for first in range(0, max(len(table.rows), 1), at_a_time):
        some = table.rows[first : first + at_a_time]
        rows = "".join(line(row, stripe if i % 2 == 1 else "") for i, row in enumerate(some))
        yield title, f"<table {_TABLE}>{head}{rows}</table>"
        title = head = ""


def _widths(table: Table) -> list[str]:
    columns = zip_longest(table.headings, *table.rows, fillvalue="")
    lengths = [2 + max(map(len, "\n".join(cells).split("\n"))) for cells in columns]
    return [f"width='{100 * length / sum(lengths):.1f}%'" for length in lengths]
