"""A drag or a held key goes at the solver's pace, and ends where the analyst left it."""

import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication

from mtstudio.engine.errors import InputError
from mtstudio.workspace.solver import Solver
from tests.ui.driver import LEFT, PLAIN


class Hand:
    """Drags the first trace. No event loop turns between its moves, so no solution arrives."""

    def __init__(self, app):
        view = app.window.fits.view
        cell = view.row_layout(0).cell(0)
        self._widget, self._start = view.viewport(), cell.center()
        self._seconds_per_pixel = app.stations[0].length_s / cell.width()
        self._send(QEvent.Type.MouseButtonPress, 0)

    def _send(self, kind, pixels, held=LEFT):
        at = self._start + QPointF(pixels, 0)
        QApplication.sendEvent(self._widget, QMouseEvent(kind, at, at, LEFT, held, PLAIN))

    def move(self, *steps):
        for pixels in steps:
            self._send(QEvent.Type.MouseMove, pixels)

    def hover(self, pixels):
        self._send(QEvent.Type.MouseMove, pixels, Qt.MouseButton.NoButton)

    def release(self):
        self._send(QEvent.Type.MouseButtonRelease, 0)

    def seconds(self, pixels):
        return pytest.approx(pixels * self._seconds_per_pixel, abs=0.01)


def test_only_the_newest_move_waits_for_the_solution(app):
    hand, shifts_s = Hand(app), []
    app.session.edited.connect(lambda: shifts_s.append(app.stations[0].shift_s))
    hand.move(5, 6, 7, 8, 9)
    assert shifts_s == [hand.seconds(5)]
    assert app.settle().stations[0].shift_s == hand.seconds(9) and app.session.current
    assert shifts_s == [hand.seconds(5), hand.seconds(9)]


def test_letting_go_takes_the_last_move_and_the_drag_is_one_edit(app):
    hand = Hand(app)
    hand.move(5, 9)
    hand.release()
    assert app.stations[0].shift_s == hand.seconds(9)
    assert app.settle().stations[0].shift_s == hand.seconds(9)
    assert app.press("Ctrl+Z").stations[0].shift_s == 0


def test_a_move_is_not_lost_with_a_solution_that_fails(app, monkeypatch):
    def refuse(*_):
        raise InputError("no solution")

    monkeypatch.setattr(Solver, "solve", refuse)
    hand = Hand(app)
    hand.move(5, 9)
    app.settle()
    assert app.stations[0].shift_s == hand.seconds(9) and app.session.failure == "no solution"


def test_nor_with_one_that_is_cancelled(app):
    hand = Hand(app)
    hand.move(5, 9)
    app.session.cancel()
    assert app.stations[0].shift_s == hand.seconds(9) and not app.session.worker.busy


def test_a_drag_does_not_wait_for_auto(app):
    hand = Hand(app)
    app.session.auto()
    hand.move(5)
    assert app.stations[0].shift_s == hand.seconds(5)


def test_a_move_does_not_reach_another_event(app):
    first, hand = app.session.analysis, Hand(app)
    hand.move(5, 9)
    app.session.start(first)
    assert app.settle().settings == first.settings


@pytest.mark.parametrize(("held", "shift_s"), [(True, 0.2), (False, 0.6)])
def test_a_held_key_does_not_outrun_the_traces_but_every_press_counts(app, held, shift_s):
    app.session.select([0])
    for _ in range(2):
        for _ in range(3):
            press = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Right, PLAIN, "", held)
            QApplication.sendEvent(app.window.fits.view, press)
        app.settle()
    assert app.stations[0].shift_s == shift_s


def test_nor_does_the_rest_of_its_drag(app):
    first, hand = app.session.analysis, Hand(app)
    hand.move(5)
    app.session.start(first)
    app.settle()
    hand.move(20)
    hand.release()
    assert app.settle().settings == first.settings


def test_a_drag_ends_if_a_dialog_took_its_release(app):
    hand = Hand(app)
    hand.move(5)
    app.settle()
    hand.hover(20)
    assert app.settle().stations[0].shift_s == hand.seconds(5)
