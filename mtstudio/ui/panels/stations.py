"""The station table."""

import math
import time
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QRectF,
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
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from mtstudio.io import litho1
from mtstudio.report.left_out import station_text
from mtstudio.ui import commands
from mtstudio.ui.panels.station_cells import PADDING, Cells, Looks
from mtstudio.ui.panels.station_columns import (
    BAND_COLUMN,
    COLUMNS,
    COLUMNS_IN_PERIODS,
    MODEL_COLUMN,
    Column,
    Row,
    station_rows,
)
from mtstudio.ui.session import Session
from mtstudio.ui.theme import pen, scaled_font, theme
from mtstudio.ui.ticks import Tick, draw_tick
from mtstudio.ui.widgets import LEFT, Follower, commit_open_cell
from mtstudio.workspace.inputs.velocity_models import model_names

Index = QModelIndex | QPersistentModelIndex
_FILLING_S = 0.002  # for the rows out of view; the rest of them follow when the window is idle


def _claims_letter(event: QEvent, column: int) -> bool:
    """Keep a key from the window's shortcuts if it is a letter that this column's cells take."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    plain = not event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier
    claimed = plain and column >= 0 and event.text().lower() in list(COLUMNS[column].letters)
    if claimed:
        event.accept()
    return claimed


class _Ticks(QStyledItemDelegate):
    """Draws a tick over the style's own box, which has no third state."""

    def __init__(self, table: "StationTable") -> None:
        super().__init__(table)
        self._table = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        self.initStyleOption(option, index)
        indicator = QStyle.SubElement.SE_ItemViewItemCheckIndicator
        box = QRectF(self._table.style().subElementRect(indicator, option, self._table))
        draw_tick(painter, box.adjusted(0.5, 0.5, -0.5, -0.5), self._table.tick_at(index.row()))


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
            editor.setText(index.data())
            editor.selectAll()

    def setModelData(self, editor: QWidget, model: Any, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            self._table.apply(index.row(), index.column(), editor.text().strip())


class StationTable(QTableWidget):
    """An edit of a selected row applies to all selected rows."""

    outgrown = Signal()  # the columns up to the band were all in view, and no longer are
    _edited = Signal()

    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__(0, len(COLUMNS))
        self._session = session
        self.indices: list[int] = []  # the station in each row
        self._cells = Cells(self)
        self._due: dict[int, Row] = {}  # by position, the rows that have yet to be filled
        self._soon = QTimer(self, singleShot=True, interval=1)
        self._soon.timeout.connect(self._fill_due)
        self.verticalScrollBar().valueChanged.connect(lambda: self._fill_due())
        self._filling = False
        self._subject: object = None
        self._headings: object = None
        self.reasons: dict[int, str] = {}  # by row
        for position, column in enumerate(COLUMNS):
            self.setHorizontalHeaderItem(position, heading := QTableWidgetItem(column.heading))
            if column.title == "Left out":  # which is often wider than the panel
                heading.setTextAlignment(LEFT)
        self.setFont(scaled_font(self.font(), 0.92))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setHighlightSections(False)
        header.setMinimumSectionSize(20)
        header.setSortIndicator(1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self.refresh)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setItemDelegate(_Editors(self))
        self.setItemDelegateForColumn(0, _Ticks(self))
        self.addActions(
            [actions[name] for name in ("toggle", "align", "reset", "remove", "record", "choose")]
        )
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        session.flush_asked.connect(lambda: commit_open_cell(self))
        self.itemChanged.connect(self._ticked)
        self.itemSelectionChanged.connect(self._picked)
        self._after_edit = QTimer(self, singleShot=True, interval=0)
        session.edited.connect(self._follow_edit)
        signals = session.solved, session.selected, session.display.changed, self._edited
        self._after_edit.timeout.connect(self._edited)
        Follower(self, self.refresh, *signals)

    @property
    def columns(self) -> tuple[Column, ...]:
        return COLUMNS_IN_PERIODS if self._session.display.periods else COLUMNS

    def review_width(self) -> int:
        """The width at which all columns up to the band show without scrolling."""
        needed = sum(map(self.columnWidth, range(BAND_COLUMN + 1)))
        return needed + self.verticalScrollBar().sizeHint().width() + 2 * self.frameWidth()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and _claims_letter(event, self.currentColumn()):
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        """A station without a fit has its reason in the cells that its figures would fill."""
        super().paintEvent(event)
        if not self.reasons:
            return
        measured = [position for position, column in enumerate(COLUMNS) if column.measured]
        with QPainter(self.viewport()) as painter:
            painter.setFont(self.font())
            for row, reason in self.reasons.items():
                first, last = (
                    self.visualRect(self.model().index(row, measured[i])) for i in (0, -1)
                )
                box = first.united(last).adjusted(4, 0, 0, 0)
                selected = self.indices[row] in self._session.selection
                painter.setPen(pen(theme().paper if selected else theme().warning))
                elided = self.fontMetrics().elidedText(
                    reason, Qt.TextElideMode.ElideRight, box.width()
                )
                painter.drawText(box, LEFT, elided)

    def tick_at(self, row: int) -> Tick:
        return self._cells.tick_at(row)

    def model_names(self) -> list[str]:
        models = self._session.settings.models if self._session.settings else ()
        return list(dict.fromkeys([*(model.name for model in models), *model_names(), litho1.NAME]))

    def apply(self, row: int, column: int, text: str) -> None:
        edit, title = self.columns[column].edit, COLUMNS[column].title.split()[0].lower()
        assert edit is not None
        self._session.edit_stations(f"Set {title}", self._targets(row), lambda s: edit(s, text))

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

    def _ticked(self, item: QTableWidgetItem) -> None:
        if not self._filling and item.column() == 0:
            self._cells.forget_tick(item.row())
            on = item.checkState() == Qt.CheckState.Checked
            targets = self._targets(item.row())
            commands.use_stations(self._session, targets, on)
            self._session.select(targets)

    def _picked(self) -> None:
        if not self._filling:
            self._session.select(
                [self.indices[i.row()] for i in self.selectionModel().selectedRows()]
            )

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
        self._filling = True
        headings = header.sortIndicatorSection(), descending, [c.heading for c in self.columns]
        if resorted := headings != self._headings:
            self._headings = headings
            self._write_headings(header.sortIndicatorSection(), descending)
        # Columns only grow, so that they stay still, until all cells are filled afresh.
        subject = len(rows), session.history, session.display.periods
        if fresh := subject != self._subject:
            self._subject = subject
            self._due.clear()
            self.setRowCount(len(rows))
            self._cells.forget_all()
        reasons = {
            position: rows[index].fault or station_text(rows[index].choice) or "removed"
            for position, index in enumerate(self.indices)
            if rows[index].fault or rows[index].choice.removed
        }
        if reasons != self.reasons:  # a cell that changes asks for its own repaint
            self.reasons = reasons
            self.viewport().update()
        self._show_selection()
        self._filling = False
        self._due = {position: rows[index] for position, index in enumerate(self.indices)}
        self._fill_due(every_width=fresh or resorted, fresh=fresh)

    def _fill_due(self, every_width: bool = False, fresh: bool = False) -> None:
        """Fill the rows in view and a few more, so that many stations do not stall the window."""
        if self._filling or not self._due:
            return
        self._filling = True
        stale = self._session.shown is not None and self._session.shown_is_stale
        looks = Looks(theme(), stale, self.columns)
        first, height = max(self.rowAt(0), 0), self.verticalHeader().defaultSectionSize()
        in_view = range(first, first + self.viewport().height() // height + 2)
        widths, until_s = dict.fromkeys(range(len(COLUMNS)) if every_width else (), 0), math.inf
        for position in sorted(self._due, key=lambda position: position not in in_view):
            if position not in in_view:
                until_s = min(until_s, time.monotonic() + _FILLING_S)
            if time.monotonic() > until_s:
                self._soon.start()
                break
            for column, width in self._cells.fill(position, self._due.pop(position), looks):
                widths[column] = max(widths.get(column, 0), width)
        self._filling = False
        self._widen(widths, fresh)

    def _widen(self, widths: Mapping[int, int], fresh: bool) -> None:
        """Give these columns at least these widths; if `fresh`, no more than they need."""
        before = None
        for column, needed in widths.items():
            lines = self.model().headerData(column, Qt.Orientation.Horizontal).split("\n")
            texts = [*lines, self.columns[column].room_for]
            least = max(needed, max(map(self._cells.width_of, texts)) + PADDING)
            if fresh or least > self.columnWidth(column):
                before = before or self.review_width()
                self.setColumnWidth(column, least)
        if before and before <= self.width() < self.review_width():
            self.outgrown.emit()

    def _write_headings(self, column: int, descending: bool) -> None:
        """The sorted one has an arrow, as the style's own would take much of a narrow column."""
        for position, each in enumerate(self.columns):
            mark = (" ↓" if descending else " ↑") if position == column else ""
            if heading := self.horizontalHeaderItem(position):
                heading.setText(each.heading + mark)
                heading.setToolTip(each.tip + (". Type to edit" if each.edit else ""))

    def _show_selection(self) -> None:
        wanted = [row for row, index in enumerate(self.indices) if index in self._session.selection]
        if wanted == sorted(index.row() for index in self.selectionModel().selectedRows()):
            return
        selection, model = QItemSelection(), self.model()
        for row in wanted:
            selection.select(model.index(row, 0), model.index(row, len(COLUMNS) - 1))
        flag = QItemSelectionModel.SelectionFlag
        self.selectionModel().select(selection, flag.ClearAndSelect)
        if wanted:
            current = model.index(wanted[0], max(self.currentColumn(), 0))
            self.selectionModel().setCurrentIndex(current, flag.NoUpdate)
