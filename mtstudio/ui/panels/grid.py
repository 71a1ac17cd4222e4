"""Depth against origin time: a beachball for every cell, and curves through the reported one."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPolygonF,
)
from PySide6.QtWidgets import QLabel, QToolTip, QVBoxLayout, QWidget

from mtstudio.engine.estimate.grid import Cell, Grid
from mtstudio.engine.settings import Rank
from mtstudio.engine.source.radiation import BallPatterns
from mtstudio.engine.source.tensor import moment_magnitude
from mtstudio.report.scales import fit_merits
from mtstudio.ui import commands
from mtstudio.ui.commands import pin_depth
from mtstudio.ui.plots.ball_sheet import beachball_sheet
from mtstudio.ui.plots.curves import FitCurves, show_depth_curves
from mtstudio.ui.plots.pictures import KeptPicture
from mtstudio.ui.session import Session
from mtstudio.ui.theme import fit_colour, pen, scaled_font, theme
from mtstudio.ui.widgets import CENTRE, LEFT, RIGHT, Follower, action_button, row
from mtstudio.workspace.result import Result


class _Steps(NamedTuple):
    depths: int
    shifts: int


_MARKS = ("reported", "best VR", "MTINV's pick")
_ARROWS = {
    Qt.Key.Key_Left: _Steps(depths=-1, shifts=0),
    Qt.Key.Key_Right: _Steps(depths=1, shifts=0),
    Qt.Key.Key_Up: _Steps(depths=0, shifts=1),
    Qt.Key.Key_Down: _Steps(depths=0, shifts=-1),
}


class GridView(QWidget):
    """Depth runs to the right and later origins upwards."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(160)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._axes, self._key_end = KeptPicture(self, self._draw_axes), 0.0
        session.solved.connect(self.update)

    def _frame(self) -> QRectF:
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(3.2 * line, 1.6 * line, -8, -2.1 * line)

    def cell_box(self, grid: Grid, cell: Cell) -> QRectF:
        frame = self._frame()
        width, height = frame.width() / len(grid.depths_km), frame.height() / len(grid.shifts_s)
        return QRectF(
            frame.left() + cell[0] * width, frame.bottom() - (cell[1] + 1) * height, width, height
        )

    def _cell_at(self, at: QPointF) -> tuple[Grid, Cell] | None:
        result, frame = self._session.result, self._frame()
        if result is None or not frame.adjusted(0, 0.5, -0.5, 0).contains(at):
            return None
        grid, size = result.grid, self.cell_box(result.grid, (0, 0))
        cell = (
            int((at.x() - frame.left()) / size.width()),
            int((frame.bottom() - at.y()) / size.height()),
        )
        return (grid, cell) if np.isfinite(grid.variance_reduction[cell]) else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        settings, hit = self._session.settings, self._cell_at(event.position())
        if settings is not None and hit is not None:
            grid, cell = hit
            wanted = grid.depths_km[cell[0]], grid.shifts_s[cell[1]]
            if wanted == (settings.fixed_depth_km, settings.fixed_shift_s):
                commands.pin(self._session, None, None)  # a second click unpins the cell
            else:
                commands.pin(self._session, *wanted)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if steps := _ARROWS.get(Qt.Key(event.key())):
            commands.step_cell(self._session, steps.depths, steps.shifts)
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            hit = self._cell_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), _cell_tip(*hit) if hit else "", self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        result = self._session.result
        with QPainter(self) as painter:
            if result is None:
                painter.fillRect(self.rect(), QColor(theme().paper))
                return
            painter.drawImage(0, 0, self._axes.of(result.grid.depths_km, result.grid.shifts_s))
            painter.setFont(scaled_font(self.font(), 0.88))
            painter.setOpacity(0.3 if self._session.stale else 1.0)
            self._draw_cells(painter, result)

    def _draw_axes(self, painter: QPainter) -> None:
        """The axes, and the key of the marks."""
        assert self._session.result is not None
        grid = self._session.result.grid
        painter.setFont(scaled_font(self.font(), 0.88))
        frame, line, size = self._frame(), self.fontMetrics().height(), self.cell_box(grid, (0, 0))
        painter.setPen(pen(theme().muted))
        widest = max(painter.fontMetrics().horizontalAdvance(f"{z:g}") for z in grid.depths_km)
        for i in range(0, len(grid.depths_km), math.ceil((widest + 6) / size.width())):
            x = size.center().x() + i * size.width()
            painter.drawText(
                QRectF(x - 30, frame.bottom() + 1, 60, line), CENTRE, f"{grid.depths_km[i]:g}"
            )
        for j in range(0, len(grid.shifts_s), math.ceil((line - 2) / size.height())):
            y = size.center().y() - j * size.height()
            text = f"{grid.shifts_s[j]:+g}" if grid.shifts_s[j] else "0"
            painter.drawText(QRectF(0, y - line / 2, frame.left() - 5, line), RIGHT, text)
        painter.drawText(
            QRectF(frame.left(), frame.bottom() + line, frame.width(), line), CENTRE, "Depth (km)"
        )
        painter.rotate(-90)
        painter.drawText(
            QRectF(-frame.bottom(), 1, frame.height(), line), CENTRE, "Origin shift (s)"
        )
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        left = frame.left()
        for name in _MARKS:
            _draw_mark(painter, name, QRectF(left, 5, line - 3, line - 3), line / 2 - 4)
            painter.setPen(pen(theme().text))
            painter.drawText(QRectF(left + line + 2, 3, 200, line), LEFT, name)
            left += 2 * line + painter.fontMetrics().horizontalAdvance(name)
        self._key_end = left

    def _draw_cells(self, painter: QPainter, result: Result) -> None:
        grid, colours, size = result.grid, theme(), self.cell_box(result.grid, (0, 0))
        fit = grid.variance_reduction
        merit, low, high = fit_merits(fit)
        largest = min(size.width(), size.height(), 90) - 1
        painter.fillRect(self.cell_box(grid, result.cell), QColor(colours.selection))
        self._draw_balls(painter, grid, np.where(np.isfinite(fit), merit, np.nan), largest)

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        line, left = self.fontMetrics().height(), self._key_end
        cells = result.cell, *map(grid.best_waveform_cell, (Rank.VR, Rank.TOOLKIT))
        for name, cell in zip(_MARKS, cells, strict=True):
            _draw_mark(painter, name, self.cell_box(grid, cell), largest / 2)
        lowest = f"VR ≤ {low:.0f} %" if np.nanmin(fit) < low else f"VR {low:.0f} %"
        for fraction, value in ((0, lowest), (0.5, ""), (1, f"{high:.0f} %")):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(fit_colour(fraction)))
            radius = (line / 2 - 1) * (0.4 + 0.6 * fraction)
            painter.drawEllipse(QPointF(left + line / 2, 3 + line / 2), radius, radius)
            painter.setPen(pen(colours.text))
            painter.drawText(QRectF(left + line + 1, 3, 200, line), LEFT, value)
            left += line + 3 + painter.fontMetrics().horizontalAdvance(value)

    def _draw_balls(
        self, painter: QPainter, grid: Grid, merits: np.ndarray, largest: float
    ) -> None:
        ratio, first = self.devicePixelRatioF(), self.cell_box(grid, (0, 0))
        pixels = max(math.ceil(largest * ratio), 2)
        cells = np.indices(merits.shape).reshape(2, -1).T
        centres = first.center().toTuple() + cells * (first.width(), -first.height())
        corners = np.rint(centres * ratio - pixels / 2).astype(int)
        origin, (units, levels) = corners.min(axis=0), grid.ball_patterns
        patterns = BallPatterns(units.reshape(-1, 6), levels.ravel())
        sheet = beachball_sheet(patterns, merits.ravel(), largest * ratio, corners - origin, pixels)
        sheet.setDevicePixelRatio(ratio)
        painter.drawImage(QPointF(*(origin / ratio).tolist()), sheet)


def _draw_mark(painter: QPainter, name: str, box: QRectF, radius: float) -> None:
    """Mark a cell with a square, a ring or a diamond, which can be told apart without colour."""
    colours, centre = theme(), box.center()
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if name == "reported":
        painter.setPen(pen(colours.accent, 2))
        painter.drawRect(box)
    elif name == "best VR":
        painter.setPen(pen(colours.good, 2.2))
        painter.drawEllipse(centre, radius + 1.5, radius + 1.5)
    else:
        painter.setPen(pen(colours.text, 1.4))
        corners = ((0, -1), (1, 0), (0, 1), (-1, 0))
        painter.drawPolygon(
            QPolygonF([centre + QPointF(x, y) * (1.42 * radius + 1) for x, y in corners])
        )


def _cell_tip(grid: Grid, cell: Cell) -> str:
    moment, dc, clvd, iso = (values[cell] for values in grid.shares)
    return (
        f"{grid.depths_km[cell[0]]:g} km, {grid.shifts_s[cell[1]]:+g} s: "
        f"VR {grid.variance_reduction[cell]:.1f} %, Mw {moment_magnitude(moment):.2f}\n"
        f"DC {dc:.0f} %, CLVD {clvd:.0f} %, ISO {iso:.0f} %\nClick to review and pin it."
    )


class GridPanel(QWidget):
    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session = session
        # In no layout, as each new text would have the whole window laid out again.
        self.view, self.remark = GridView(session), QLabel(holder := QWidget())
        self.remark.resize(100 * self.fontMetrics().height(), self.fontMetrics().height())
        holder.setFixedHeight(self.remark.height())
        self.by_depth = FitCurves("Depth", "km", with_double_couple=True)
        self.by_shift = FitCurves("Origin shift", "s", with_double_couple=True)
        self.by_depth.picked.connect(lambda depth_km: pin_depth(session, depth_km))
        self.by_shift.picked.connect(self._pin_shift)
        self.setFocusProxy(self.view)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        layout.addLayout(
            top := row(holder, action_button(actions["unpin"]), action_button(actions["adopt"]))
        )
        top.setStretch(0, 1)
        layout.addWidget(self.view, 5)
        layout.addLayout(row(self.by_depth, self.by_shift, margins=(0, 0)), 2)
        Follower(self, self._refresh, session.solved)

    def _pin_shift(self, shift_s: float) -> None:
        if self._session.result is not None:
            commands.pin(self._session, self._session.result.best.depth_km, shift_s)

    def _refresh(self) -> None:
        result = self._session.result
        for curves in (self.by_depth, self.by_shift):
            curves.setEnabled(not self._session.stale)
            curves.clear()
        if result is None:
            self.remark.clear()
            return
        grid, best, depth = result.grid, result.best, result.cell[0]
        show_depth_curves(self.by_depth, result)
        self.by_shift.show_line(
            grid.shifts_s, grid, (depth,), best.origin_shift_s, f"at {best.depth_km:g} km"
        )
        pinned = result.settings.pinned
        text = f"{'Pinned' if pinned else 'Best'}: {best.depth_km:g} km, {best.origin_shift_s:+g} s"
        free = replace(result.settings, fixed_depth_km=None, fixed_shift_s=None)
        if any(grid.on_edge(grid.reported_cell(free))):
            warning = "⚠ The best cell lies on the edge of the grid"
            text += f" &nbsp; <span style='color:{theme().warning}'>{warning}</span>"
        self.remark.setText(text)
