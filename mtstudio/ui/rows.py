"""A sortable list of things, with a column for each of their figures."""

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QTableView

from mtstudio.catalogue.entry import Column
from mtstudio.ui.widgets import LEFT, RIGHT

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex
_ROOT, _ROLE = QModelIndex(), Qt.ItemDataRole


class Rows(QAbstractTableModel, Generic[T]):
    def __init__(self, columns: Mapping[str, Column]) -> None:
        super().__init__()
        self.entries: list[T] = []
        self._headings, self._columns = list(columns), list(columns.values())
        self._sort_column, self._descending = 0, True

    def show(self, entries: list[T]) -> None:
        self.beginResetModel()
        value = self._columns[self._sort_column].value
        self.entries = sorted(
            entries, key=lambda e: (value(e) is not None, value(e)), reverse=self._descending
        )
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sort_column = column
        self._descending = order == Qt.SortOrder.DescendingOrder
        self.show(self.entries)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.entries)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self._columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        wanted = role == _ROLE.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._headings[section] if wanted else None

    def data(self, index: Index, role: int = 0) -> Any:
        value, style = self._columns[index.column()]
        if role == _ROLE.TextAlignmentRole:
            return RIGHT if style else LEFT
        if role != _ROLE.DisplayRole or (figure := value(self.entries[index.row()])) is None:
            return None
        return format(figure, style)

    def view(self) -> QTableView:
        """A table of these rows, sorted by the first column from the top down."""
        table = QTableView()
        table.setModel(self)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setAlternatingRowColors(True)
        table.setSortingEnabled(True)
        table.sortByColumn(0, Qt.SortOrder.DescendingOrder)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)
        return table

    def selected_in(self, table: QTableView) -> list[T]:
        return [self.entries[index.row()] for index in table.selectionModel().selectedRows()]
