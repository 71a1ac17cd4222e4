"""What the station table's cells hold. A row's texts are worked out only when they are wanted."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal

from mtstudio.report.left_out import station_text
from mtstudio.ui.panels.station_columns import COLUMNS, VR_COLUMN, Column, Row, row_tip
from mtstudio.ui.rows import Index
from mtstudio.ui.theme import LIGHT, Theme
from mtstudio.ui.ticks import Tick
from mtstudio.ui.widgets import LEFT, RIGHT, plain_tip

_ROOT, _ROLE, _FLAG = QModelIndex(), Qt.ItemDataRole, Qt.ItemFlag
_FLAGS = [
    _FLAG.ItemIsEnabled
    | _FLAG.ItemIsSelectable
    | (_FLAG.ItemIsUserCheckable if position == 0 else _FLAG.NoItemFlags)
    | (_FLAG.ItemIsEditable if column.edit else _FLAG.NoItemFlags)
    for position, column in enumerate(COLUMNS)
]


class Looks(NamedTuple):
    """What all rows depend on."""

    colours: Theme = LIGHT
    stale: bool = False
    columns: tuple[Column, ...] = COLUMNS


class Line(NamedTuple):
    """What a row shows, apart from what changes in all rows at once: its VR, and the looks."""

    texts: tuple[str, ...]
    colour: str  # names one of the theme's
    tick: Tick
    reason: str  # why it has no fit, in a word or two


class Cells(QAbstractTableModel):
    ticked = Signal(int, bool)  # a click on this row's tick asks to switch it on, or off

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.rows: list[Row] = []  # as sorted
        self.looks = Looks()
        self._sorted_by = 0, ""  # the column, and its arrow
        self._lines: dict[int, tuple[object, Line]] = {}  # each with all that it was made from

    def show(self, rows: list[Row], looks: Looks, in_view: range) -> None:
        """Only the changes in view are announced."""
        before, count = self.rows, len(rows)
        if count > len(before):
            self.beginInsertRows(_ROOT, len(before), count - 1)
        elif count < len(before):
            self.beginRemoveRows(_ROOT, count, len(before) - 1)
        self.rows, looked, self.looks = rows, self.looks, looks
        if count > len(before):
            self.endInsertRows()
        elif count < len(before):
            self.endRemoveRows()
        shown = in_view[: max(min(count, len(before)) - in_view.start, 0)]
        if changed := [i for i in shown if looked != looks or _basis(before[i]) != _basis(rows[i])]:
            self._announce(changed, 0, len(COLUMNS) - 1)
        if refitted := [i for i in shown if before[i].fit is not rows[i].fit]:
            self._announce(refitted, VR_COLUMN, VR_COLUMN)

    def _announce(self, positions: list[int], first: int, last: int) -> None:
        corners = self.createIndex(positions[0], first), self.createIndex(positions[-1], last)
        self.dataChanged.emit(*corners)

    def mark_sorted(self, column: int, descending: bool) -> None:
        """With an arrow in its heading, as the style's own would take much of a narrow column."""
        self._sorted_by = column, " ↓" if descending else " ↑"
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(COLUMNS) - 1)

    def heading(self, column: int) -> str:
        marked, arrow = self._sorted_by
        return self.looks.columns[column].heading + (arrow if column == marked else "")

    def line(self, position: int) -> Line:
        """It is the same object for as long as it holds."""
        row = self.rows[position]
        basis, kept = (_basis(row), self.looks.columns), self._lines.get(position)
        if kept is None or kept[0] != basis:
            kept = self._lines[position] = basis, _line(row, self.looks.columns)
        return kept[1]

    def texts(self, position: int, columns: Iterable[int]) -> list[str]:
        row, texts, every = self.rows[position], self.line(position).texts, self.looks.columns
        if self.looks.stale and row.fit:
            return ["…" if every[c].measured else texts[c] for c in columns]
        return [_text(row, every[c]) if c == VR_COLUMN else texts[c] for c in columns]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(COLUMNS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS[index.column()]

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.looks.columns[section]
        if role == _ROLE.ToolTipRole:
            return column.tip + (". Type to edit" if column.edit else "")
        if role == _ROLE.TextAlignmentRole and column.title == "Left out":
            return LEFT  # as it is often wider than the panel
        return self.heading(section) if role == _ROLE.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        position, column = index.row(), index.column()
        if role in (_ROLE.DisplayRole, _ROLE.EditRole):
            return self.texts(position, [column])[0]
        if role == _ROLE.ToolTipRole and (tip := row_tip(self.rows[position])):
            return plain_tip(tip)
        if role == _ROLE.CheckStateRole and column == 0:
            on = self.line(position).tick is not Tick.OFF  # so a click switches an unusable one off
            return Qt.CheckState.Checked if on else Qt.CheckState.Unchecked
        if role == _ROLE.TextAlignmentRole:
            return LEFT if COLUMNS[column].reads_from_left else RIGHT
        return None

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        """The session alone fills the cells."""
        if role == _ROLE.CheckStateRole:
            self.ticked.emit(index.row(), Qt.CheckState(value) == Qt.CheckState.Checked)
        return role == _ROLE.CheckStateRole


def _basis(row: Row) -> object:
    fit = row.fit
    record = fit and (fit.prepared.motion, fit.prepared.greens, fit.used, fit.veto)
    found = row.robust and fit and fit.prepared.settings  # with its shifts and weights
    return row.choice, row.path, row.remark, row.fault, record, found


def _line(row: Row, columns: tuple[Column, ...]) -> Line:
    fit, choice = row.fit, row.choice
    colour = "text" if fit is None or fit.used else "predicted"
    return Line(
        tuple("" if c == VR_COLUMN else _text(row, column) for c, column in enumerate(columns)),
        "muted" if choice.removed else "warning" if row.remark else colour,
        row.tick,
        row.fault or ((station_text(choice) or "removed") if choice.removed else ""),
    )


def _text(row: Row, column: Column) -> str:
    text = "" if (value := column.value(row)) is None else column.text(value)
    if not text and row.fit and column.title.startswith("SNR"):
        return "-"  # too little record before the first arrival
    return text
