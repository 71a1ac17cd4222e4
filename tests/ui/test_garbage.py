"""All objects are searched for garbage only while the program rests."""

import gc
import time
import weakref

import pytest

from mtstudio.ui import garbage, right_of_way


class Ring:
    def __init__(self):
        self.itself = self


@pytest.fixture
def tick(qtbot, monkeypatch):
    """Lets so many ticks pass, in each of which the processor works for so long."""
    clock_s = [0.0]
    monkeypatch.setattr(time, "process_time", lambda: clock_s[0])
    monkeypatch.setattr(gc, "freeze", lambda: None)
    qtbot.waitUntil(lambda: not right_of_way.is_claimed())
    gc.collect()
    gc.disable()
    collector = garbage.Collector()

    def ticks(count, busy_s):
        for _ in range(count):
            clock_s[0] += busy_s
            collector.tick()

    ticks(1, 0.1)
    yield ticks
    gc.enable()


def old_garbage(searches):
    ring = Ring()
    for _ in range(searches):
        gc.collect(1)
    return weakref.ref(ring)


def test_young_garbage_goes_at_once(tick):
    rings = [weakref.ref(Ring()) for _ in range(2000)]
    tick(1, busy_s=0.1)
    assert not any(ring() for ring in rings)


def test_or_during_a_large_change_in_a_turn_of_its_own(tick, qtbot):
    rings = [weakref.ref(Ring()) for _ in range(2000)]
    right_of_way.claim()
    tick(1, busy_s=0.1)
    assert all(ring() for ring in rings)
    qtbot.waitUntil(lambda: not right_of_way.is_claimed())
    assert not any(ring() for ring in rings)


def test_old_garbage_waits_for_a_rest(tick):
    ring = old_garbage(60)
    tick(40, busy_s=0.0)
    tick(1, busy_s=0.02)
    tick(40, busy_s=0.0)
    assert ring() is not None
    tick(20, busy_s=0.0)
    assert ring() is None


def test_but_not_for_ever(tick):
    ring = old_garbage(1000)
    tick(1, busy_s=0.1)
    assert ring() is None
