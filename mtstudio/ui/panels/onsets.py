"""Each station's P onset, enlarged, with its first motion. The arrow keys set it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from mtstudio.engine.inversion.first_motions import FirstMotion
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.onset import Onset
from mtstudio.report.first_motions import WORDS, predicted, tally_text
from mtstudio.ui.plots.traces import draw_time_axis, draw_trace
from mtstudio.ui.session import Session
from mtstudio.ui.theme import pen, scaled_font, theme
from mtstudio.ui.widgets import (
    CENTRE,
    LEFT,
    RIGHT,
    CheckBox,
    Follower,
    button,
    draw_first_that_fits,
    row,
)

_KEY = Qt.Key
_CHOICES = (
    ("Up", 1, _KEY.Key_Up, "The ground first moved up (Up arrow)"),
    ("Down", -1, _KEY.Key_Down, "The ground first moved down (Down arrow)"),
    ("None", 0, _KEY.Key_N, "It cannot be told (N)"),
    ("Auto", None, _KEY.Key_Backspace, "Take the file's pick, or the automatic one (Backspace)"),
)
_ARROWS = {1: "▲ ", -1: "▼ ", None: ""}
_TILE_LINES = 15, 8  # the least width, and the height


class OnsetsView(QAbstractScrollArea):
    """A tile for each station, by distance."""

    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session = session
        self.motions: list[FirstMotion] = []
        self.constrain = CheckBox("Constrain the solution")
        self.constrain.setToolTip(actions["polarities"].whatsThis())
        self.constrain.clicked.connect(actions["polarities"].trigger)
        buttons = (
            button(text, tip, partial(self.set_polarity, value)) for text, value, _, tip in _CHOICES
        )
        self.controls = QWidget()
        self.controls.setLayout(row(self.constrain, None, *buttons, margins=(0, 0)))
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        Follower(self, self._refresh, session.solved, session.edited, session.selected)

    def _refresh(self) -> None:
        result, settings = self._session.result, self._session.settings
        motions = result.first_motions if result else ()
        self.motions = sorted(motions, key=lambda each: each.station.library.path.distance_km)
        self.constrain.setChecked(bool(settings and settings.polarities))
        self._fit_scroll_bar()
        self.viewport().update()

    @property
    def _columns(self) -> int:
        return max(self.viewport().width() // (_TILE_LINES[0] * self.fontMetrics().height()), 1)

    @property
    def _top(self) -> int:
        return self.fontMetrics().height() + 6

    def tile(self, position: int) -> QRectF:
        down, across = divmod(position, self._columns)
        width = self.viewport().width() / self._columns
        height = _TILE_LINES[1] * self.fontMetrics().height()
        top = self._top + down * height - self.verticalScrollBar().value()
        return QRectF(across * width, top, width, height)

    def _fit_scroll_bar(self) -> None:
        bar, room = self.verticalScrollBar(), self.viewport().height() - self._top
        height = round(self.tile(0).height())
        bar.setRange(0, max(math.ceil(len(self.motions) / self._columns) * height - room, 0))
        bar.setPageStep(room)
        bar.setSingleStep(height // 3)

    def _selected(self) -> list[int]:
        settings = self._session.settings
        ids = {settings.stations[i].station for i in self._session.selection} if settings else ()
        return [i for i, each in enumerate(self.motions) if each.station.settings.station in ids]

    def set_polarity(self, value: int | None) -> None:
        """Set it at the selected stations, on each of their lines."""
        ids = {self.motions[position].station.settings.station for position in self._selected()}

        def changed(settings: Settings) -> Settings:
            lines = [i for i, station in enumerate(settings.stations) if station.station in ids]
            return settings.with_stations(lines, lambda line: replace(line, polarity=value))

        self._session.edit("Set first motion", changed)
        self.setFocus()

    def _select(self, position: int) -> None:
        self._session.select([self.motions[position].station.index])
        bar, tile = self.verticalScrollBar(), self.tile(position)
        below, above = tile.bottom() - self.viewport().height(), tile.top() - self._top
        bar.setValue(bar.value() + round(max(below, 0) + min(above, 0)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bar()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for position in range(len(self.motions)):
            if self.tile(position).contains(event.position()):
                self._select(position)
                break

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, values = _KEY(event.key()), {key: value for _, value, key, _ in _CHOICES}
        if key in values:
            self.set_polarity(values[key])
        elif key in (_KEY.Key_Left, _KEY.Key_Right) and self.motions:
            chosen, step = self._selected(), 1 if key == _KEY.Key_Right else -1
            self._select(min(max(chosen[0] + step, 0), len(self.motions) - 1) if chosen else 0)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, result, chosen = theme(), self._session.result, self._selected()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(colours.paper))
            if result is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.3 if self._session.stale else 1.0)
            for position, motion in enumerate(self.motions):
                if (tile := self.tile(position)).intersects(QRectF(event.rect())):
                    if position in chosen:
                        painter.fillRect(tile, QColor(colours.selection))
                    box = tile.adjusted(8, 3, -8, -3)
                    self._draw_tile(painter, box, motion, predicted(result, motion))
            painter.setOpacity(1.0)
            head = QRectF(0, 0, self.viewport().width(), self._top)
            painter.fillRect(head, QColor(colours.paper))
            painter.setFont(self.font())
            painter.setPen(pen(colours.text))
            tally = f"Vertical, up is up: {tally_text(result)}."
            forms = f"{tally} Keys: ← → choose; ↑ ↓ N set.", tally
            draw_first_that_fits(painter, head.adjusted(8, 0, 0, 0), LEFT, forms)

    def _draw_tile(
        self, painter: QPainter, box: QRectF, motion: FirstMotion, expected: int | None
    ) -> None:
        colours, line, path = theme(), self.fontMetrics().height(), motion.station.library.path
        first = QRectF(box.left(), box.top(), box.width(), line)
        second = first.translated(0, line)
        painter.setFont(scaled_font(self.font(), 1, bold=True))
        painter.setPen(pen(colours.text))
        painter.drawText(first, LEFT, motion.station.settings.station.label)
        at_odds = motion.observed is not None and expected not in (None, motion.observed)
        known = colours.good if motion.observed else colours.muted
        painter.setPen(pen(colours.warning if at_odds else known))
        painter.drawText(first, RIGHT, _ARROWS[motion.observed] + WORDS[motion.observed])
        painter.setFont(scaled_font(self.font(), 0.8))
        painter.setPen(pen(colours.muted))
        painter.drawText(second, LEFT, f"{path.distance_km:.0f} km, az {path.azimuth_deg:.0f}°")
        painter.drawText(second, RIGHT, f"{motion.picked_by}; predicted {WORDS[expected]}")
        plot = box.adjusted(0, 2 * line + 2, 0, -line)
        if motion.onset is None:
            painter.drawText(plot, CENTRE, "no vertical record of the P wave")
        else:
            _draw_onset(painter, plot, motion.onset)


def _draw_onset(painter: QPainter, plot: QRectF, onset: Onset) -> None:
    """The scale is that of the first swings, so larger waves after them run off it."""
    colours, (view, peak) = theme(), onset.close_up()
    if len(view.samples) < 2:
        return
    axis = QRectF(plot.left(), plot.bottom() + 2, plot.width(), painter.fontMetrics().height())
    draw_time_axis(painter, axis, view.start_s, view.end_s)
    painter.setPen(pen(colours.rule))
    painter.drawLine(
        QPointF(plot.left(), plot.center().y()), QPointF(plot.right(), plot.center().y())
    )
    for time_s, dashed in ((onset.expected_s, True), (onset.time_s, False)):
        if time_s is not None and view.start_s < time_s < view.end_s:
            x = plot.left() + plot.width() * (time_s - view.start_s) / (view.end_s - view.start_s)
            painter.setPen(pen(colours.muted if dashed else colours.good, dashed=dashed))
            painter.drawLine(QPointF(x, plot.top()), QPointF(x, plot.bottom()))
    draw_trace(painter, plot, np.clip(view.samples, -peak, peak), peak, colours.data, 1)
