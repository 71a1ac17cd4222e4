"""Data against synthetics: a row for each station, a column for each of Z, R and T."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from PySide6.QtCore import QEvent, QMarginsF, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QToolTip

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.report.numbers import plot_unit
from mtstudio.ui import commands
from mtstudio.ui.panels.fit_backdrops import MARGIN, Ground
from mtstudio.ui.panels.fit_drags import Drag, EdgeDrag, PanDrag, TraceDrag
from mtstudio.ui.panels.fit_layout import RowLayout
from mtstudio.ui.panels.fit_rows import FitRow, draw_cells, draw_labels, draw_veil, trace_tip
from mtstudio.ui.plots.zoom import Zoom
from mtstudio.ui.right_of_way import Reveal
from mtstudio.ui.session import Session
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.ticks import Tick, components_in_use, tick_of
from mtstudio.ui.widgets import CENTRE, LEFT, Follower, plain_tip

_HEADINGS = ("Z  vertical", "R  radial", "T  transverse")
ORDERS: dict[str, Callable[[StationFit], float]] = {
    "distance": lambda fit: fit.distance_km,
    "azimuth": lambda fit: fit.azimuth_deg,
    "fit": lambda fit: math.inf if fit.variance_reduction is None else -fit.variance_reduction,
}
_MAIN_SHARE = 0.62  # of the width, where Pnl windows stand beside the others
_GRIP = QMarginsF(5, 0, 5, 0)  # how near a window's edge a press takes hold of it
_ZOOM_STEP = 1.4
_WHEEL_NOTCH = 120
_STEP_S = 0.1
_LARGE_STEP_S = 1.0
_layout = lru_cache(maxsize=64)(RowLayout)  # each keeps the measures that it has worked out


class FitsView(QAbstractScrollArea):
    """Only the rows in view are painted, so the number of stations does not matter."""

    record_asked = Signal()
    zoomed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.fits: list[StationFit] = []  # one for each row
        self.beside: dict[int, StationFit] = {}  # the Pnl windows, by row
        self.order, self.common_scale = "distance", False
        self.zoom = Zoom()
        self._drag: Drag | None = None
        self._event: object = None  # whose zoom that is
        self._font, self._line = self.font().toString(), self.fontMetrics().height()
        self._ticks: dict[StationFit, tuple[Tick, QRect]] = {}  # as last painted, and where
        self._painted_row_height = 0
        self._highlighted: set[int] = set()  # the rows of the selected stations
        self._reveal = Reveal(self.viewport(), at_a_time=4)
        self.viewport().setMouseTracking(True)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        # A drawer or the banner changes only the height, which seldom moves a row.
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_StaticContents)
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._fit_scroll_bar()  # which loads the rows' fonts, so that opening an event need not
        Follower(self, self.refresh, session.solved)
        session.edited.connect(self._update_ticks)
        session.selected.connect(self._reveal_selection)

    def refresh(self) -> None:
        # Rows must not change places under a trace that is being dragged.
        places = {fit.prepared.index: i for i, fit in enumerate(self.fits)}
        key = (lambda fit: places.get(fit.prepared.index, 0)) if self._drag else ORDERS[self.order]
        headings = bool(self.fits), bool(self.beside)
        self.fits, self.beside = _rows(sorted(self._session.shown_fits, key=key))
        if self._event is not self._session.history:
            self._event, self._drag = self._session.history, None
            self.show_zoom(Zoom())
        self._ticks.clear()
        self._highlighted = set(self._selected_positions())
        self._fit_scroll_bar()
        if self.fits and not headings[0]:
            self._reveal.start(min(len(self.fits), self._position_at(self.height()) + 1))
        top = self._top if headings == (bool(self.fits), bool(self.beside)) else 0
        self.viewport().update(self.viewport().rect().adjusted(0, top, 0, 0))

    def show_zoom(self, zoom: Zoom) -> None:
        self.zoom = zoom
        self.viewport().update()
        self.zoomed.emit()

    def magnify(self, steps: float, about: float = 0.5) -> None:
        self.show_zoom(self.zoom.magnified(_ZOOM_STEP**steps, about))

    def _update_ticks(self) -> None:
        """Repaint a check box, so that a click shows at once. The traces follow with the result."""
        for fit, (tick, box) in self._ticks.items():
            if self._tick_of(fit) is not tick:
                self.viewport().update(box)

    def _tick_of(self, fit: StationFit) -> Tick:
        choice = self._session.choice_of(fit) or fit.prepared.settings
        return tick_of(choice, components_in_use(choice, fit))

    @property
    def _top(self) -> int:
        return self._line + 6

    @property
    def _row_height(self) -> int:
        line = self._line
        share = (self.viewport().height() - self._top) // max(len(self.fits), 1)
        at = _layout(0, 0, self._main_width, line, self._font, self.zoom)
        least = round(2.6 * line) + 6 + (1 + at.heading_lines) * at.fonts.small_line
        return min(max(share, least), 10 * line)

    @property
    def _main_width(self) -> int:
        return round(self.viewport().width() * (_MAIN_SHARE if self.beside else 1))

    def row_layout(self, position: int, pnl: bool = False) -> RowLayout:
        """The place of a row's traces, or of the Pnl window's to the right of them."""
        height = self._row_height
        top = self._top + position * height - self.verticalScrollBar().value()
        width = self._main_width
        left, right = (width, self.viewport().width()) if pnl else (0, width)
        return _layout(left, top, right - left, height, self._font, self.zoom, 2 if pnl else 3)

    def _parts(self, position: int) -> list[tuple[StationFit, RowLayout]]:
        parts = [(self.fits[position], self.row_layout(position))]
        if position in self.beside:
            parts.append((self.beside[position], self.row_layout(position, pnl=True)))
        return parts

    def peak_for(self, fit: StationFit) -> float:
        """The amplitude that fills this station's row.

        On a common scale it is the largest among the stations in use that have the same unit
        and kind of window.
        """
        if not self.common_scale:
            return self.zoom.peak(fit)
        unit = plot_unit(fit.prepared.settings)
        every = *self.fits, *self.beside.values()
        peers = [f for f in every if f.used and plot_unit(f.prepared.settings) == unit]
        peers = [
            f for f in peers if f.prepared.settings.body_waves == fit.prepared.settings.body_waves
        ]
        return max(map(self.zoom.peak, peers or [fit]))

    def _position_at(self, y: float) -> int:
        return int((y - self._top + self.verticalScrollBar().value()) // self._row_height)

    def _hit(self, at: QPointF) -> tuple[StationFit, RowLayout, int | None] | None:
        position = self._position_at(at.y())
        if at.y() < self._top or not 0 <= position < len(self.fits):
            return None
        fit, layout = self._parts(position)[-1 if at.x() >= self._main_width else 0]
        cells = (layout.cell(c).marginsAdded(_GRIP) for c in range(layout.components))
        return fit, layout, next((c for c, cell in enumerate(cells) if cell.contains(at)), None)

    def _fit_scroll_bar(self) -> None:
        bar, room = self.verticalScrollBar(), self.viewport().height() - self._top
        bar.setRange(0, max(len(self.fits) * self._row_height - room, 0))
        bar.setPageStep(room)
        bar.setSingleStep(self._row_height // 3)

    def _selected_positions(self) -> list[int]:
        every, selection = (*enumerate(self.fits), *self.beside.items()), self._session.selection
        return sorted({i for i, fit in every if fit.prepared.index in selection})

    def _reveal_selection(self) -> None:
        if len(positions := self._selected_positions()) == 1:
            bar, top = self.verticalScrollBar(), positions[0] * self._row_height
            bar.setValue(min(max(bar.value(), top + self._row_height - bar.pageStep()), top))
        in_view = range(self._position_at(0), self._position_at(self.height()) + 1)
        for position in self._highlighted.symmetric_difference(positions).intersection(in_view):
            # A pixel more, as rows may meet between the screen's own.
            top = self.row_layout(position).top - 1
            self.viewport().update(0, top, self.width(), self._row_height + 2)
        self._highlighted = set(positions)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._font, self._line = self.font().toString(), self.fontMetrics().height()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bar()
        same_width = event.size().width() == event.oldSize().width()
        if not (same_width and self._row_height == self._painted_row_height):
            self.viewport().update()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            fit, _, component = self._hit(QPointF(event.pos())) or (None, None, None)
            if fit is None:
                tip = ""
            elif component is None:
                tip = plain_tip("Click to select; double-click for the whole record.")
            else:
                tip = plain_tip(trace_tip(fit, component))
            QToolTip.showText(event.globalPos(), tip, self)
            return True
        return super().viewportEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        session, hit = self._session, self._hit(event.position())
        choice = session.choice_of(hit[0]) if hit else None
        if hit is None or choice is None:
            return
        fit, layout, component = hit
        index, left = fit.prepared.index, event.button() == Qt.MouseButton.LeftButton
        on_axis = component is not None and event.position().y() > layout.plot(0).bottom()
        if (left and on_axis) or event.button() == Qt.MouseButton.MiddleButton:
            x, width = event.position().x(), layout.cell(0).width()
            self._drag = PanDrag(x, zoom=self.zoom, cell_width=width, show=self.show_zoom)
            return
        if left and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            session.select(session.selection ^ {index})
            return
        if left or index not in session.selection:
            session.select([index])
        if left and layout.check.adjusted(-5, -5, 3, 3).contains(event.position()):
            commands.toggle_stations(session, [index])
        elif left and component is not None:
            found = session.settings and session.settings.robust and not choice.has_fixed_shift
            shift_s = fit.shift_s if found else choice.shift_s
            self._drag = self._drag_at(event.position(), fit, layout, component, shift_s)

    def _drag_at(
        self, at: QPointF, fit: StationFit, layout: RowLayout, component: int, shift_s: float
    ) -> Drag:
        scale = self.zoom.width * fit.prepared.settings.length_s / layout.cell(component).width()
        if (edge := _edge_at(at, layout, component)) is not None:
            return EdgeDrag(
                at.x(), session=self._session, fit=fit, is_start=edge == 0, seconds_per_pixel=scale
            )
        return TraceDrag(
            at.x(),
            session=self._session,
            index=fit.prepared.index,
            component=component,
            shift_s=shift_s,
            seconds_per_pixel=scale,
        )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, shape = event.position(), Qt.CursorShape.ArrowCursor
        if event.buttons() == Qt.MouseButton.NoButton:
            self._drag = None  # a dialog may have taken its release
        if drag := self._drag:
            drag.move(at.x())
            shape = Qt.CursorShape.SizeHorCursor if drag.started else shape
            if isinstance(drag, EdgeDrag):
                text = "Window {:.4g} to {:.4g} s".format(*drag.window_s)
                QToolTip.showText(event.globalPosition().toPoint(), text, self)
                self.viewport().update()
        elif (hit := self._hit(at)) and hit[2] is not None:
            if at.y() > hit[1].plot(0).bottom():
                shape = Qt.CursorShape.OpenHandCursor
            elif _edge_at(at, hit[1], hit[2]) is not None:
                shape = Qt.CursorShape.SplitHCursor
        self.viewport().setCursor(shape)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        self.viewport().unsetCursor()
        if drag:
            drag.release()
        self.refresh()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        _, layout, component = self._hit(event.position()) or (None, None, None)
        if layout and component is None and event.position().x() > layout.check.right() + 3:
            self.record_asked.emit()
        else:
            self.mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, session = Qt.Key(event.key()), self._session
        if key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            large = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            by_s = (_LARGE_STEP_S if large else _STEP_S) * (1 if key == Qt.Key.Key_Right else -1)
            if not (event.isAutoRepeat() and session.worker.busy):  # or it would outrun the traces
                commands.nudge(session, session.selection, by_s)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down) and self.fits:
            positions, step = self._selected_positions(), 1 if key == Qt.Key.Key_Down else -1
            position = min(max(positions[0] + step, 0), len(self.fits) - 1) if positions else 0
            session.select([self.fits[position].prepared.index])
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """With Ctrl the wheel zooms about the pointer; with Shift, or sideways, it pans."""
        turn, keys = event.angleDelta(), event.modifiers()
        if keys & Qt.KeyboardModifier.ControlModifier:
            _, layout, component = self._hit(event.position()) or (None, None, None)
            cell = layout.cell(component) if layout and component is not None else None
            about = (event.position().x() - cell.left()) / cell.width() if cell else 0.5
            self.magnify(turn.y() / _WHEEL_NOTCH, about)
        elif keys & Qt.KeyboardModifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self.show_zoom(self.zoom.panned(-0.1 * (turn.x() or turn.y()) / _WHEEL_NOTCH))
        else:
            super().wheelEvent(event)

    def _draw_dragged_edge(self, painter: QPainter, layout: RowLayout, drag: EdgeDrag) -> None:
        time_s = drag.window_s[0 if drag.is_start else 1]
        painter.setPen(pen(theme().accent, 2))
        for component in range(layout.components):
            x, plot = layout.x_of(drag.fit, component, time_s), layout.plot(component)
            painter.drawLine(QPointF(x, plot.top()), QPointF(x, plot.bottom()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            first, bare = self.row_layout(0), event.rect()
            self._painted_row_height = first.height
            shown = int(min(len(self.fits), self._reveal.count))
            # The rows and the headings fill their own ground, except for pixels that they halve.
            if self.fits and not self.beside and self.devicePixelRatioF().is_integer():
                bare = bare & self.rect().translated(0, first.top + shown * first.height)
            painter.fillRect(bare, QColor(theme().paper))
            if not self.fits:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_rows(painter, event.rect(), dict(enumerate(self.fits)), first)
            if self.beside:
                self._draw_rows(painter, event.rect(), self.beside, self.row_layout(0, pnl=True))
            if event.rect().top() < self._top:
                self._draw_headings(painter)

    def _draw_rows(
        self, painter: QPainter, due: QRect, fits: dict[int, StationFit], first: RowLayout
    ) -> None:
        """Draw the fits, by row, that reach into the part of the view that is due."""
        colours, session, ratio = theme(), self._session, self.devicePixelRatioF()
        at = _layout(0, 0, first.width, first.height, first.font, first.zoom, first.components)
        label_width, rows = at.cell_lefts[0] - MARGIN, []
        top, bottom = ((y - first.top) // at.height for y in (due.top(), due.bottom()))
        end = int(min(bottom + 1, self._reveal.count))
        for position in filter(fits.__contains__, range(top, end)):
            fit, y = fits[position], first.top + position * at.height
            unselected = colours.paper if position % 2 else colours.stripe
            ground = colours.selection if fit.prepared.index in session.selection else unselected
            rows.append(FitRow(y, fit, Ground(ground, ratio), tick := self._tick_of(fit)))
            self._ticks[fit] = tick, QRect(first.left, y, label_width, at.height)
        painter.translate(first.left, 0)
        # The pictures cover the rest, unless they meet between the screen's pixels.
        bare = at.cell_lefts[-1] + at.cell_width if ratio.is_integer() else 0
        for row in rows:
            painter.fillRect(bare, row.top, at.width - bare, at.height, QColor(row.ground.colour))
        draw_labels(painter, at, rows)
        if due.right() >= first.left + label_width:
            draw_cells(painter, at, rows, self._peaks([row.fit for row in rows]))
        for row in rows if session.shown_is_stale else ():
            draw_veil(painter, at, row)
        painter.translate(-first.left, 0)
        for row in rows:
            if row.fit.prepared.index in session.selection:
                painter.fillRect(first.left, row.top, 3, at.height, QColor(colours.accent))
            if isinstance(self._drag, EdgeDrag) and self._drag.fit is row.fit:
                self._draw_dragged_edge(painter, replace(first, top=row.top), self._drag)

    def _peaks(self, fits: list[StationFit]) -> list[float]:
        if not self.common_scale:
            return [*map(self.zoom.peak, fits)]
        kinds = [(plot_unit(f.prepared.settings)[1], f.prepared.settings.body_waves) for f in fits]
        peaks = {kind: self.peak_for(fits[kinds.index(kind)]) for kind in set(kinds)}
        return [peaks[kind] for kind in kinds]

    def _draw_headings(self, painter: QPainter) -> None:
        colours, height, main = theme(), self._top, self.row_layout(0)
        painter.fillRect(QRect(0, 0, self.width(), height), QColor(colours.paper))
        painter.setFont(main.fonts.name)
        painter.setPen(pen(colours.text))
        cells = {text: main.cell(c) for c, text in enumerate(_HEADINGS)}
        if self.beside:
            cells |= {f"Pnl {'ZR'[c]}": self.row_layout(0, pnl=True).cell(c) for c in (0, 1)}
        for heading, cell in cells.items():
            painter.drawText(QRectF(cell.left(), 0, cell.width(), height), CENTRE, heading)
        painter.setFont(main.fonts.small)
        left = 5.0
        for text, colour in (("— data", colours.data), ("— synthetic", colours.synthetic)):
            painter.setPen(pen(colour))
            painter.drawText(QRectF(left, 0, 200, height), LEFT, text)
            left += main.fonts.small_width(text) + 6


def _rows(fits: list[StationFit]) -> tuple[list[StationFit], dict[int, StationFit]]:
    """Give each fit a row, except a Pnl window without T, which goes beside its station's."""
    if all(fit.shown != 2 for fit in fits):
        return fits, {}
    main = {fit.id for fit in fits if not fit.prepared.settings.body_waves}
    pnl = {fit.id: fit for fit in fits if fit.shown == 2 and fit.id in main}
    rows = [fit for fit in fits if pnl.get(fit.id) is not fit]
    return rows, {i: pnl.pop(fit.id) for i, fit in enumerate(rows) if fit.id in pnl}


def _edge_at(at: QPointF, layout: RowLayout, component: int) -> int | None:
    """Which edge of the window is under the pointer: 0 for its start, 1 for its end."""
    near = (abs(at.x() - x) <= _GRIP.left() for x in layout.edges(component))
    return next((edge for edge, is_near in enumerate(near) if is_near), None)
