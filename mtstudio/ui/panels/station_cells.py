"""Writing the station table's cells, and only those that have changed."""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from mtstudio.ui.panels.station_columns import COLUMNS, VR_COLUMN, Column, Row, row_tip
from mtstudio.ui.theme import Theme
from mtstudio.ui.ticks import Tick
from mtstudio.ui.widgets import LEFT, RIGHT, plain_tip

PADDING = 8  # pixels beside the text of a cell
_TICK_ROLE = Qt.ItemDataRole.UserRole


class Looks(NamedTuple):
    """What all rows depend on."""

    colours: Theme
    stale: bool
    columns: tuple[Column, ...]


class Cells:
    def __init__(self, table: QTableWidget) -> None:
        self._table = table
        self.width_of = lru_cache(maxsize=2048)(
            lambda text: table.fontMetrics().horizontalAdvance(text)
        )
        self._cells: dict[tuple[int, int], tuple[str, str, str, object]] = {}
        self._rows: dict[int, tuple[object, ...]] = {}  # all that a row shows but its VR
        self._given: dict[int, tuple[Row, Looks]] = {}

    def forget_all(self) -> None:
        self._cells.clear()
        self._rows.clear()
        self._given.clear()

    def forget_tick(self, position: int) -> None:
        """A click has changed it, perhaps to something that the session will refuse."""
        self._cells.pop((position, 0), None)
        self._rows.pop(position, None)
        self._given.pop(position, None)

    def tick_at(self, position: int) -> Tick:
        item = self._table.item(position, 0)
        return item.data(_TICK_ROLE) if item else Tick.OFF

    def fill(self, position: int, row: Row, looks: Looks) -> Iterator[tuple[int, int]]:
        """Yields each column whose cell has changed, with the width that the cell needs."""
        if self._given.get(position) == (row, looks):
            return
        self._given[position] = row, looks
        fit, choice, colours = row.fit, row.choice, looks.colours
        # Most edits change nothing in most rows but their VR.
        record = fit and (fit.prepared.motion, fit.prepared.greens, fit.used, fit.veto)
        rest = choice, row.path, row.remark, record, looks
        if self._rows.get(position) == rest:
            changed: Iterable[int] = (VR_COLUMN,)
            _, colour, tip, _ = self._cells[position, VR_COLUMN]
        else:
            self._rows[position], changed, tip = rest, range(len(COLUMNS)), row_tip(row)
            colour = colours.text if fit is None or fit.used else colours.predicted
            colour = colours.muted if choice.removed else colours.warning if row.remark else colour
        for c in changed:
            column = looks.columns[c]
            value = column.value(row)
            stale = looks.stale and column.measured
            text = "…" if stale and fit else "" if value is None else column.text(value)
            if not text and fit and column.title.startswith("SNR"):
                text = "-"  # too little record before the first arrival
            state = text, colour, tip, (row.tick, choice.removed) if c == 0 else None
            if (old := self._cells.get((position, c))) == state:
                continue
            self._cells[position, c] = state
            item = self._table.item(position, c) or self._new_item(position, c)
            if old is None or old[1] != colour:
                item.setForeground(_brush(colour))
            if old is None or old[2] != tip:
                item.setToolTip(plain_tip(tip) if tip else "")
            if c == 0:
                self._mark(item, row)
            if old is None or old[0] != text:
                item.setText(text)
                yield c, self.width_of(text) + PADDING + (20 if c == 0 else 0)

    def _mark(self, name: QTableWidgetItem, row: Row) -> None:
        on = row.tick is not Tick.OFF  # so that a click switches an unusable one off
        name.setData(_TICK_ROLE, row.tick)
        name.setCheckState(Qt.CheckState.Checked if on else Qt.CheckState.Unchecked)
        font = self._table.font()
        font.setStrikeOut(row.choice.removed)
        font.setItalic(bool(row.remark))
        name.setFont(font)

    def _new_item(self, position: int, column: int) -> QTableWidgetItem:
        # Not a clone of a blank one: PySide would not notice when Qt deletes that, and crash.
        item, (flags, alignment) = QTableWidgetItem(), _manner(column)
        item.setFlags(flags)
        item.setTextAlignment(alignment)
        self._table.setItem(position, column, item)
        return item


@cache
def _manner(column: int) -> tuple[Qt.ItemFlag, Qt.AlignmentFlag]:
    flag = Qt.ItemFlag
    extra = flag.ItemIsUserCheckable if column == 0 else flag.NoItemFlags
    extra |= flag.ItemIsEditable if COLUMNS[column].edit else flag.NoItemFlags
    alignment = LEFT if COLUMNS[column].title in ("Station", "Left out") else RIGHT
    return flag.ItemIsEnabled | flag.ItemIsSelectable | extra, alignment


@cache
def _brush(colour: str) -> QBrush:
    return QBrush(QColor(colour))
