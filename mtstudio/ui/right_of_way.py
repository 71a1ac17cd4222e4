"""Large changes of the window, like an event's first picture, made without a stall.

They are made in steps, each in a turn of the event loop with its own repaint. Workers wait
meanwhile: each call into Qt may hand them the interpreter, and a repaint makes thousands.
"""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

_LONGEST_WAIT_S = 0.15  # for each step, in case no event loop runs
_SETTLING_MS = 2  # a layout asks for its repaint only in a later turn of the event loop
_free = threading.Event()
_free.set()
_until_s = 0.0
_painted = threading.Event()
_painted.set()
_steps: dict[Callable[[], object], QObject] = {}


def is_claimed() -> bool:
    return not _free.is_set()


def claim() -> None:
    """From the interface thread, before a large change."""
    if not is_claimed():
        _free.clear()
        _after_repaint()


def in_turn(owner: QObject, step: Callable[[], object]) -> None:
    """Take a step now; or during a large change, after those before it, if its owner is left."""
    if is_claimed():
        _steps[step] = owner
    else:
        step()


class Reveal:
    """Lets a view show its parts a few more in each turn, where their first picture is slow."""

    def __init__(self, view: QWidget, at_a_time: int) -> None:
        self._view, self._at_a_time, self._total = view, at_a_time, 0
        self.count = math.inf  # how many may be painted

    def start(self, total: int) -> None:
        self.count, self._total = 0, total
        claim()
        self._show_more()

    def _show_more(self) -> None:
        self.count += self._at_a_time
        self._view.update()
        if self.count < self._total:
            in_turn(self._view, self._show_more)
        else:
            self.count = math.inf


def take_all_steps() -> None:
    while _steps:
        _take_step()


@contextmanager
def repainting() -> Iterator[None]:
    """Workers wait for the window's repaint too, which they would make several times as slow."""
    _painted.clear()
    try:
        yield
    finally:
        _painted.set()


def give_way() -> None:
    """From a worker: wait for the end of a repaint, or of a large change."""
    if not _painted.is_set():
        _painted.wait(_LONGEST_WAIT_S)
    while not _free.wait(max(_until_s - time.monotonic(), 0.0)) and time.monotonic() < _until_s:
        pass


def _after_repaint() -> None:
    global _until_s
    _until_s = time.monotonic() + _LONGEST_WAIT_S
    QTimer.singleShot(0, lambda: QTimer.singleShot(_SETTLING_MS, _next_step))


def _next_step() -> None:
    if not _steps:
        _free.set()
        return
    _after_repaint()
    _take_step()


def _take_step() -> None:
    step = next(iter(_steps))
    try:
        if isValid(_steps.pop(step)):
            step()
    except Exception:  # reported as a slot's would be, so that the other panels still follow
        sys.excepthook(*sys.exc_info())
