"""The report's tables are written on screen a few rows at a time."""

import pytest

from mtstudio.report.tables import Table
from mtstudio.ui import right_of_way
from mtstudio.ui.panels.table_view import TableView


def long_table(letter):
    rows = tuple((f"{letter}{n}", "9" * (1 + n // 20), "<b>") for n in range(100))
    return Table(
        name=letter, title=f"Table-{letter}", headings=("Name", "Figure", "Text"), rows=rows
    )


def words(*tables):
    return [word for t in tables for line in ((t.title,), t.headings, *t.rows) for word in line]


@pytest.fixture
def view(qtbot):
    qtbot.addWidget(view := TableView())
    view.resize(500, 300)
    view.show()
    view.settle = lambda: qtbot.waitUntil(lambda: not right_of_way.is_claimed())
    return view


def test_long_tables_come_whole_and_their_columns_line_up(view):
    view.show_tables(tables := [long_table("a"), long_table("b")])
    view.settle()
    assert view.toPlainText().split() == words(*tables) and view.updatesEnabled()
    ends = set()
    for part in view.document().rootFrame().childFrames():
        ends.add(view.cursorRect(part.cellAt(part.rows() - 1, 1).lastCursorPosition()).x())
    assert max(ends) - min(ends) <= 1


def test_the_newest_tables_win_and_the_scrolling_stays(view):
    view.show_tables([long_table("a")])
    view.settle()
    view.verticalScrollBar().setValue(900)
    view.show_tables([long_table("b")])
    right_of_way._take_step()
    view.show_tables([long_table("c")])
    view.settle()
    assert view.toPlainText().split() == words(long_table("c"))
    assert view.verticalScrollBar().value() == 900 and view.updatesEnabled()
    view.show_tables([])
    view.settle()
    assert not view.toPlainText() and view.updatesEnabled()


def test_only_a_table_that_is_on_screen_keeps_its_pixels_meanwhile(view, qtbot):
    view.show_tables([long_table("a")])
    view.settle()
    view.viewport().repaint()
    view.show_tables([long_table("b")])
    assert not view.updatesEnabled()
    view.hide()
    view.show()
    view.show_tables([long_table("c")])
    assert view.updatesEnabled()
    view.settle()
