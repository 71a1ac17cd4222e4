"""Painting the station table's rows, which Qt's style takes several times as long over."""

from functools import lru_cache

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter
from PySide6.QtWidgets import QStyle, QTableView

from mtstudio.ui.panels.station_cells import Cells
from mtstudio.ui.panels.station_columns import COLUMNS
from mtstudio.ui.plots.pictures import blank_picture, painting
from mtstudio.ui.theme import Theme, pen
from mtstudio.ui.ticks import Tick, draw_tick

_MARGIN = 3  # pixels on each side of a text, and of a tick
_MEASURED = [position for position, column in enumerate(COLUMNS) if column.measured]


class RowPainter:
    """For one font of the table."""

    def __init__(self, table: QTableView, cells: Cells) -> None:
        self._table, self._cells = table, cells
        self._font, self._metrics = table.font(), QFontMetrics(table.font())
        self._tick_size = table.style().pixelMetric(QStyle.PixelMetric.PM_IndicatorWidth)
        self._width_of = lru_cache(maxsize=4096)(self._metrics.horizontalAdvance)

    def room_for(self, text: str, with_tick: bool = False) -> int:
        """The width of a cell that holds this text."""
        return self._width_of(text) + 2 * _MARGIN + 2 + (self._indent if with_tick else 0)

    @property
    def _indent(self) -> int:
        return self._tick_size + 2 * _MARGIN

    def draw(self, painter: QPainter, due: QRect, selected: set[int]) -> None:
        """Draw the cells that reach into this part of the viewport."""
        table, cells, colours = self._table, self._cells, self._cells.looks.colours
        first, height = table.rowAt(due.top()), table.verticalHeader().defaultSectionSize()
        left, right = table.columnAt(due.left()), table.columnAt(due.right())
        if first < 0 or left < 0:
            return
        columns = range(left, right + 1 if right >= 0 else len(COLUMNS))
        spans = [self._span(column) for column in columns]
        top, width = table.rowViewportPosition(first), spans[-1][1] - spans[0][0]
        baseline = (height - self._metrics.height()) // 2 + self._metrics.ascent()
        painter.setClipRect(due)
        painter.setFont(self._font)
        tops = range(top, due.bottom() + 1, height)
        for position, y in zip(range(first, len(cells.rows)), tops, strict=False):
            line, picked = cells.line(position), position in selected
            if picked or position % 2:
                ground = QColor(colours.accent if picked else colours.stripe)
                painter.fillRect(spans[0][0], y, width, height, ground)
            painter.setPen(pen(colours.paper if picked else getattr(colours, line.colour)))
            texts = cells.texts(position, columns)
            for column, text, (start, end) in zip(columns, texts, spans, strict=True):
                if column == 0:
                    ratio = painter.device().devicePixelRatioF()
                    tick = _tick_picture(line.tick, self._tick_size, ratio, colours)
                    painter.drawImage(start + _MARGIN, y + (height - self._tick_size) // 2, tick)
                    self._draw_name(painter, position, (start + self._indent, end), y + baseline)
                elif text:
                    from_left = COLUMNS[column].reads_from_left
                    self._draw_text(painter, text, (start, end), y + baseline, from_left)
            if line.reason:  # in the cells that its figures would fill
                span = self._span(_MEASURED[0])[0], self._span(_MEASURED[-1])[1]
                painter.setPen(pen(colours.paper if picked else colours.warning))
                self._draw_text(painter, line.reason, span, y + baseline, from_left=True)

    def draw_cursor(self, painter: QPainter, cell: QRect, selected: bool) -> None:
        """Frame the cell that the keys go to."""
        colours = self._cells.looks.colours
        painter.setClipping(False)
        painter.setPen(pen(colours.paper if selected else colours.accent))
        painter.drawRect(cell.adjusted(1, 1, -2, -2))

    def _span(self, column: int) -> tuple[int, int]:
        start = self._table.columnViewportPosition(column)
        return start, start + self._table.columnWidth(column)

    def _draw_name(
        self, painter: QPainter, position: int, span: tuple[int, int], baseline: int
    ) -> None:
        row = self._cells.rows[position]
        if marked := row.choice.removed or bool(row.remark):
            font = QFont(self._font)
            font.setStrikeOut(row.choice.removed)
            font.setItalic(bool(row.remark))
            painter.setFont(font)
        self._draw_text(painter, row.choice.label, span, baseline, from_left=True)
        if marked:
            painter.setFont(self._font)

    def _draw_text(
        self, painter: QPainter, text: str, span: tuple[int, int], baseline: int, from_left: bool
    ) -> None:
        start, end = span[0] + _MARGIN, span[1] - _MARGIN
        if self._width_of(text) > end - start:
            text = self._metrics.elidedText(text, Qt.TextElideMode.ElideRight, end - start)
        painter.drawText(start if from_left else end - self._width_of(text), baseline, text)


@lru_cache(maxsize=12)
def _tick_picture(tick: Tick, size: int, ratio: float, colours: Theme) -> QImage:
    picture = blank_picture(size, size, ratio)
    with painting(picture) as painter:
        draw_tick(painter, QRectF(0.5, 0.5, size - 1, size - 1), tick)
    return picture
