"""The report's tables, on screen."""

from collections.abc import Iterable
from html import escape

from PySide6.QtWidgets import QFrame, QTextBrowser

from mtstudio.report.tables import Table
from mtstudio.ui.theme import theme


class TableView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)

    def show_tables(self, tables: Iterable[Table]) -> None:
        position = self.verticalScrollBar().value()
        self.setHtml("".join(map(_html, tables)))
        self.verticalScrollBar().setValue(position)


def _html(table: Table) -> str:
    def line(cells: Iterable[str], style: str) -> str:
        sides = ["left", *["right" if table.headings else "left"] * 20]
        texts = (escape(c).replace("\n", "<br>") for c in cells)
        kept = (text.replace(" / ", "/") for text in texts)
        parts = (f"<td align={side}>{text}</td>" for side, text in zip(sides, kept, strict=False))
        return f"<tr style='{style}'>{''.join(parts)}</tr>"

    stripe = f"background: {theme().stripe}"
    rows = "".join(line(row, stripe if i % 2 == 1 else "") for i, row in enumerate(table.rows))
    head = line(table.headings, f"color: {theme().muted}") if table.headings else ""
    return (
        f"<p style='margin: 8px 0 0 0'><b>{escape(table.title)}</b></p>"
        f"<table cellspacing=0 cellpadding=2 width='100%'>{head}{rows}</table>"
    )
