"""The station table."""

import time
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QObject,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QAction, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from mtstudio.engine.settings import StationSettings
from mtstudio.engine.signal.waveform import runs
from mtstudio.io import litho1
from mtstudio.ui import commands, right_of_way
from mtstudio.ui.panels.station_cells import Cells, Line, Looks
from mtstudio.ui.panels.station_columns import (
    BAND_COLUMN,
    COLUMNS,
    COLUMNS_IN_PERIODS,
    FOUND_MARK,
    MODEL_COLUMN,
    Column,
    station_rows,
)
from mtstudio.ui.panels.station_painter import RowPainter
from mtstudio.ui.rows import Index
from mtstudio.ui.session import Session
from mtstudio.ui.theme import scaled_font, theme
from mtstudio.ui.ticks import Tick
from mtstudio.ui.widgets import Follower, commit_open_cell
from mtstudio.workspace.inputs.velocity_models import model_names

_MEASURING_S = 0.002  # at a time, for the rows out of view


def _claims_letter(event: QEvent, column: int) -> bool:
    """Keep a key from the window's shortcuts if it is a letter that this column's cells take."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    plain = not event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier
    claimed = plain and column >= 0 and event.text().lower() in list(COLUMNS[column].letters)
    if claimed:
        event.accept()
    return claimed


class _Editors(QStyledItemDelegate):
    """What is typed goes to the session, which alone fills the cells."""

    def __init__(self, table: "StationTable") -> None:
        super().__init__(table)
        self._table = table

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if isinstance(editor, QComboBox) and _claims_letter(event, MODEL_COLUMN):
            return True
        return super().eventFilter(editor, event)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if index.column() != MODEL_COLUMN:
            return QLineEdit(parent)
        box = QComboBox(parent)
        box.addItems(self._table.model_names())
        box.setMinimumWidth(box.sizeHint().width())
        row = index.row()
        box.textActivated.connect(lambda name: self._table.apply(row, MODEL_COLUMN, name))
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox):
            editor.setCurrentText(index.data())
        elif isinstance(editor, QLineEdit) and not editor.isModified():
            if editor.text() == index.data():
                return  # a new solution must not move the caret
            editor.setText(index.data())
            editor.selectAll()

    def setModelData(self, editor: QWidget, model: Any, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            self._table.apply(index.row(), index.column(), editor.text().strip())


class StationTable(QTableView):
    """An edit of a selected row applies to all selected rows."""

    outgrown = Signal()  # the columns up to the band were all in view, and no longer are
    _edited = Signal()

    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session = session
        self.indices: list[int] = []  # the station in each row
        self.cells = Cells(self)
        self.setModel(self.cells)
        self.setFont(scaled_font(self.font(), 0.92))
        self._painter = RowPainter(self, self.cells)
        self._measured: dict[int, Line] = {}  # by row, what the columns have made room for
        self._unmeasured: list[int] = []
        self._soon = QTimer(self, singleShot=True, interval=1)
        self._soon.timeout.connect(self._measure_more)
        self._filling = False
        self._subject: object = None
        self._headings: object = None
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setHighlightSections(False)
        # Or it would ask every cell of a column whether it is selected, each time it is painted.
        header.setSelectionModel(QItemSelectionModel(self.cells, self))
        header.setMinimumSectionSize(20)
        header.setSortIndicator(1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self.refresh)
        self.setShowGrid(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setItemDelegate(_Editors(self))
        self.addActions(
            [actions[name] for name in ("toggle", "align", "reset", "remove", "record", "choose")]
        )
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        session.flush_asked.connect(lambda: commit_open_cell(self))
        self.cells.ticked.connect(self._ticked)
        self.selectionModel().selectionChanged.connect(self._picked)
        self._after_edit = QTimer(self, singleShot=True, interval=0)
        session.edited.connect(self._follow_edit)
        signals = session.solved, session.display.changed, self._edited
        self._after_edit.timeout.connect(self._edited)
        Follower(self, self.refresh, *signals)
        Follower(self, self._follow_selection, session.selected)

    @property
    def columns(self) -> tuple[Column, ...]:
        return COLUMNS_IN_PERIODS if self._session.display.periods else COLUMNS

    def review_width(self) -> int:
        """The width at which all columns up to the band show without scrolling."""
        needed = sum(map(self.columnWidth, range(BAND_COLUMN + 1)))
        return needed + self.verticalScrollBar().sizeHint().width() + 2 * self.frameWidth()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and _claims_letter(event, self.currentIndex().column()):
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        selected, current = self._selected_rows(), self.currentIndex()
        with QPainter(self.viewport()) as painter:
            for due in event.region():  # type: ignore[attr-defined]
                self._painter.draw(painter, due, selected)
            if self.hasFocus() and current.isValid():
                cell = self.visualRect(current)
                self._painter.draw_cursor(painter, cell, current.row() in selected)

    def tick_at(self, row: int) -> Tick:
        return self.cells.line(row).tick

    def model_names(self) -> list[str]:
        models = self._session.settings.models if self._session.settings else ()
        return list(dict.fromkeys([*(model.name for model in models), *model_names(), litho1.NAME]))

    def apply(self, row: int, column: int, text: str) -> None:
        edit, title = self.columns[column].edit, COLUMNS[column].title.split()[0].lower()
        assert edit is not None
        session, fixes = self._session, self.columns[column].fixes
        typed = text.replace(FOUND_MARK, "") if fixes else text

        def change(station: StationSettings) -> StationSettings:
            return edit(station, typed)

        if fixes and session.settings and session.settings.robust:
            commands.fix_or_free(
                session, self._targets(row), fixes, change if typed.strip() else None
            )
        else:
            session.edit_stations(f"Set {title}", self._targets(row), change)

    def _targets(self, row: int) -> frozenset[int]:
        selection = self._session.selection
        return selection if self.indices[row] in selection else frozenset([self.indices[row]])

    def selectionCommand(
        self, index: Index, event: Any = None
    ) -> QItemSelectionModel.SelectionFlag:
        """A plain click in an editable cell of one of several selected rows keeps them selected."""
        plain = event is not None and hasattr(event, "button") and not event.modifiers()
        if (
            plain
            and index.isValid()
            and COLUMNS[index.column()].edit
            and len(self._targets(index.row())) > 1
        ):
            return QItemSelectionModel.SelectionFlag.NoUpdate
        return super().selectionCommand(index, event)

    def _ticked(self, row: int, on: bool) -> None:
        targets = self._targets(row)
        commands.use_stations(self._session, targets, on)
        self._session.select(targets)

    def _selected_rows(self) -> set[int]:
        """`selectedRows` would ask every cell."""
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        return {row for span in spans for row in range(span.top(), span.bottom() + 1)}

    def _picked(self) -> None:
        if not self._filling:
            self._session.select([self.indices[row] for row in self._selected_rows()])

    def _follow_edit(self) -> None:
        """A quick solution is there by the next turn of the event loop, and saves one filling."""
        settings, shown = self._session.settings, self._session.shown
        alike = settings and shown and len(settings.stations) == len(self.indices)
        if alike and self._session.worker.busy:
            self._after_edit.start()
        else:
            self._edited.emit()

    def refresh(self) -> None:
        self._after_edit.stop()
        session, header = self._session, self.horizontalHeader()
        rows = station_rows(session.settings, session.shown) if session.settings else []
        value = COLUMNS[header.sortIndicatorSection()].value
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        if self.state() != QAbstractItemView.State.EditingState or len(rows) != len(self.indices):
            known = [i for i, row in enumerate(rows) if value(row) is not None]
            known.sort(key=lambda i: value(rows[i]), reverse=descending)
            self.indices = list(dict.fromkeys([*known, *range(len(rows))]))
        looks = Looks(theme(), session.shown is not None and session.shown_is_stale, self.columns)
        first, height = max(self.rowAt(0), 0), self.verticalHeader().defaultSectionSize()
        in_view = range(first, first + self.viewport().height() // height + 2)
        self._filling = True
        self.cells.show([rows[index] for index in self.indices], looks, in_view)
        self._show_selection()
        self._filling = False
        headings = header.sortIndicatorSection(), descending, session.display.periods
        if resorted := headings != self._headings:
            self._headings = headings
            self.cells.mark_sorted(header.sortIndicatorSection(), descending)
        # Columns only grow, so that they stay still, until all cells are filled afresh.
        subject = len(rows), session.history, session.display.periods
        if fresh := subject != self._subject:
            self._subject = subject
            self._measured.clear()
        widths = self._heading_widths() if fresh or resorted else {}
        self._widen(self._measure([i for i in in_view if i < len(rows)], widths), fresh)
        self._unmeasured = [i for i in range(len(rows)) if i not in in_view]
        if self._unmeasured:
            self._soon.start()

    def _heading_widths(self) -> dict[int, int]:
        return {
            c: max(map(self._painter.room_for, [*self.cells.heading(c).split("\n"), each.room_for]))
            for c, each in enumerate(self.columns)
        }

    def _measure(self, rows: Iterable[int], widths: dict[int, int]) -> dict[int, int]:
        """Raise the widths, by column, to those of the cells that have changed in these rows."""
        for row in rows:
            if (line := self.cells.line(row)) is not (old := self._measured.get(row)):
                self._measured[row] = line
                for c, text in enumerate(line.texts):
                    if old is None or text != old.texts[c]:
                        widths[c] = max(widths.get(c, 0), self._painter.room_for(text, c == 0))
        return widths

    def _measure_more(self) -> None:
        """The rows out of view follow when the window is idle, so that hundreds do not stall it."""
        widths, until_s = dict[int, int](), time.monotonic() + _MEASURING_S
        while self._unmeasured and time.monotonic() < until_s and not right_of_way.is_claimed():
            self._measure([self._unmeasured.pop()], widths)
        self._widen(widths)
        if self._unmeasured:
            self._soon.start()

    def _widen(self, widths: Mapping[int, int], fresh: bool = False) -> None:
        """Give these columns at least these widths; if `fresh`, no more."""
        before = None
        for column, needed in widths.items():
            if fresh or needed > self.columnWidth(column):
                before = before or self.review_width()
                self.setColumnWidth(column, needed)
        if before and before <= self.width() < self.review_width():
            self.outgrown.emit()

    def _follow_selection(self) -> None:
        self._filling = True
        self._show_selection()
        self._filling = False

    def _show_selection(self) -> None:
        wanted = [row for row, index in enumerate(self.indices) if index in self._session.selection]
        if set(wanted) == self._selected_rows():
            return
        selection, cells = QItemSelection(), self.cells
        for first, end in runs(np.isin(range(len(self.indices)), wanted)).tolist():
            selection.select(cells.index(first, 0), cells.index(end - 1, len(COLUMNS) - 1))
        flag = QItemSelectionModel.SelectionFlag
        self.selectionModel().select(selection, flag.ClearAndSelect)
        if wanted:
            current = cells.index(wanted[0], max(self.currentIndex().column(), 0))
            self.selectionModel().setCurrentIndex(current, flag.NoUpdate)
