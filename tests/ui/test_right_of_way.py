"""A large change of the window is made in steps, while the workers wait."""

import math
import threading

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget
from shiboken6 import delete

from mtstudio.ui import right_of_way
from mtstudio.ui.jobs import Worker


def test_steps_are_taken_once_in_order_and_before_the_workers(qtbot, monkeypatch):
    monkeypatch.setattr(right_of_way, "_LONGEST_WAIT_S", 60)
    qtbot.waitUntil(lambda: not right_of_way.is_claimed())
    worker, gone, happened = Worker(), QObject(), []

    def first():
        happened.append("first")

    right_of_way.claim()
    worker.start(lambda _: happened.append("work"), lambda _: None, happened.append)
    right_of_way.in_turn(worker, first)
    right_of_way.in_turn(gone, lambda: happened.append("of a closed window"))
    right_of_way.in_turn(worker, lambda: happened.append("second"))
    right_of_way.in_turn(worker, first)
    delete(gone)
    assert happened == []
    qtbot.waitUntil(lambda: not worker.busy)
    right_of_way.in_turn(worker, lambda: happened.append("at once"))
    assert happened == ["first", "second", "work", "at once"]
    worker.close()


def test_a_worker_goes_on_where_no_event_loop_runs(qtbot):
    worker, worked = Worker(), threading.Event()
    right_of_way.claim()
    worker.start(lambda _: worked.set(), lambda _: None, print)
    assert worked.wait(60) and right_of_way.is_claimed()
    qtbot.waitUntil(lambda: not right_of_way.is_claimed())
    worker.close()


def test_a_fault_in_one_step_does_not_keep_back_the_rest(qtbot):
    taken, owner = [], QObject()
    right_of_way.claim()
    right_of_way.in_turn(owner, lambda: 1 / 0)
    right_of_way.in_turn(owner, lambda: taken.append("next"))
    with qtbot.captureExceptions() as faults:
        right_of_way.take_all_steps()
    assert taken == ["next"] and [fault[0] for fault in faults] == [ZeroDivisionError]
    qtbot.waitUntil(lambda: not right_of_way.is_claimed())


def test_a_view_is_revealed_a_few_parts_at_a_time(qtbot):
    counts = []

    class View(QWidget):
        def update(self):
            counts.append(reveal.count)

    reveal = right_of_way.Reveal(View(), at_a_time=4)
    reveal.start(10)
    assert reveal.count == 4
    qtbot.waitUntil(lambda: not right_of_way.is_claimed())
    assert counts == [4, 8, 12] and reveal.count == math.inf


def test_only_the_last_job_that_was_held_runs(qtbot):
    worker, ran, done = Worker(), [], []
    with worker.holding():
        worker.start(lambda _: ran.append("replaced"), done.append, print)
        with worker.holding():
            worker.start(lambda _: ran.append("last") or "its outcome", done.append, print)
        qtbot.wait(50)
        assert worker.busy and ran == []
    with worker.holding():
        pass  # which must not start it again
    qtbot.waitUntil(lambda: not worker.busy)
    worker.close()
    assert (ran, done) == (["last"], ["its outcome"])
