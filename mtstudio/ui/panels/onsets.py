"""Each station's P onset, enlarged, with its first motion. The arrow keys set it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QFont,
    QFontMetrics,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from mtstudio.engine.estimate.first_motions import FirstMotion, PickedBy
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.onset import Onset
from mtstudio.report.first_motions import WORDS, predicted, tally_text
from mtstudio.ui.jobs import Worker
from mtstudio.ui.plots.pictures import blank_picture, painting
from mtstudio.ui.plots.traces import draw_time_axis, draw_trace
from mtstudio.ui.right_of_way import Reveal
from mtstudio.ui.session import Session
from mtstudio.ui.theme import Theme, pen, scaled_font, theme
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
from mtstudio.workspace.result import Result

_KEY = Qt.Key
_CHOICES = (
    ("Up", 1, _KEY.Key_Up, "The ground first moved up (Up arrow)"),
    ("Down", -1, _KEY.Key_Down, "The ground first moved down (Down arrow)"),
    ("None", 0, _KEY.Key_N, "It cannot be told (N)"),
    ("Auto", None, _KEY.Key_Backspace, "Take the file's pick, or the automatic one (Backspace)"),
)
_ARROWS = {1: "▲ ", -1: "▼ ", None: ""}
_SHORT_SOURCES = {PickedBy.ANALYST: "analyst", PickedBy.FILE: "file", PickedBy.AUTOMATIC: "auto"}
_TILE_LINES = 15, 8  # the least width, and the height
_OVERHANG = 3  # pixels beside an onset, into which its axis's labels reach


class _Review(NamedTuple):
    """A result's first motions by distance, and what its solution makes of them."""

    result: Result | None = None
    motions: Sequence[FirstMotion] = ()
    expected: Sequence[int | None] = ()
    tally: str = ""


def _review(result: Result) -> _Review:
    motions = sorted(result.first_motions, key=lambda each: each.station.library.path.distance_km)
    return _Review(result, motions, [predicted(result, m) for m in motions], tally_text(result))


class OnsetsView(QAbstractScrollArea):
    """A tile for each station, by distance."""

    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session = session
        self.worker = Worker(self)
        self._review, self._reveal = _Review(), Reveal(self.viewport(), at_a_time=8)
        self._asked: Result | None = None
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
        self._event: object = None  # whose onsets those are
        self._looks: object = None
        self._far_behind = False  # it was hidden or stale, and has not caught up since
        Follower(self, self._refresh, session.solved, session.edited, session.selected)

    @property
    def motions(self) -> Sequence[FirstMotion]:
        return self._review.motions

    @property
    def is_dimmed(self) -> bool:
        """A moment's lag behind an edit is not dimmed, or the onsets would flicker at each."""
        behind = self._far_behind and self._review.result is not self._session.result
        return behind or self._session.stale

    def showEvent(self, event: QShowEvent) -> None:
        self._far_behind = self._review.result is not self._session.result

    def _refresh(self) -> None:
        session, result = self._session, self._session.result
        self._far_behind |= session.stale
        self.constrain.setChecked(bool(session.settings and session.settings.polarities))
        if result is not self._asked:
            self._asked = result
            self.worker.cancel()
            if result is None or self._event is not session.history:
                self._event = session.history
                self._show(_Review())
            if result is not None:
                self.worker.start(lambda _: _review(result), self._show, session.refused.emit)
        if (looks := (session.stale, session.selection)) != self._looks:
            self._looks = looks
            self.viewport().update()

    def _show(self, review: _Review) -> None:
        is_first, self._review, self._far_behind = not self.motions, review, False
        self._fit_scroll_bar()
        self.viewport().update()
        if is_first and self.motions:
            self._reveal.start(len(self._in_view()))

    def _in_view(self) -> range:
        height, scrolled = self.tile(0).height(), self.verticalScrollBar().value()
        first, last = (int(y // height) for y in (scrolled, scrolled + self.height() - self._top))
        return range(first * self._columns, min((last + 1) * self._columns, len(self.motions)))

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
        colours, review, chosen = theme(), self._review, set(self._selected())
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(colours.paper))
            if review.result is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.3 if self.is_dimmed else 1.0)
            for number, position in enumerate(self._in_view()):
                if number < self._reveal.count:
                    tile = self.tile(position)
                    if position in chosen:
                        painter.fillRect(tile, QColor(colours.selection))
                    box, motion = tile.adjusted(8, 3, -8, -3), review.motions[position]
                    self._draw_tile(painter, box, motion, review.expected[position])
            painter.setOpacity(1.0)
            head = QRectF(0, 0, self.viewport().width(), self._top)
            painter.fillRect(head, QColor(colours.paper))
            painter.setFont(self.font())
            painter.setPen(pen(colours.text))
            tally = f"Vertical, up is up: {review.tally}."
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
        painter.setFont(small := scaled_font(self.font(), 0.8))
        painter.setPen(pen(colours.muted))
        source, word = motion.picked_by, WORDS[expected]
        forms = f"{source}; predicted {word}", f"{_SHORT_SOURCES[source]}; pred. {word}"
        place = f"{path.distance_km:.0f} km {path.azimuth_deg:.0f}°"
        taken = draw_first_that_fits(painter, second, LEFT, [place]) + 6
        draw_first_that_fits(painter, second.adjusted(taken, 0, 0, 0), RIGHT, forms)
        plot = box.adjusted(0, 2 * line + 2, 0, -line)
        if motion.onset is None:
            painter.drawText(plot, CENTRE, "no vertical record of the P wave")
        else:
            size, ratio = (int(plot.width()), int(plot.height())), self.devicePixelRatioF()
            picture = _onset_picture(motion.onset, size, small, ratio, colours)
            painter.drawImage(round(plot.left()) - _OVERHANG, round(plot.top()) - 1, picture)


@lru_cache(maxsize=96)  # over twice the tiles that a screen holds
def _onset_picture(
    onset: Onset, size: tuple[int, int], font: QFont, ratio: float, colours: Theme
) -> QImage:
    """With its time axis under it."""
    width, height = size
    picture = blank_picture(width + 2 * _OVERHANG, height + QFontMetrics(font).height() + 3, ratio)
    with painting(picture) as painter:
        painter.setFont(font)
        _draw_onset(painter, QRectF(_OVERHANG, 1, width, height), onset)
    return picture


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
