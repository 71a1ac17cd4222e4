"""Timing the window: an edit up to its finished repaint, and the longest stall during some work.

It uses the display if there is one, and draws off screen otherwise.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.reading_speed import unpack_large_event
from benchmarks.timing import SHARED, mtstudio_line, whole_process
from mtstudio.engine.signal.filters import Band
from mtstudio.ui import commands, right_of_way
from mtstudio.ui.application import start_application
from mtstudio.ui.jobs import Worker
from mtstudio.ui.window import MainWindow

KAMBARATA = SHARED / "cases/kyrgyzstan"
Times = dict[str, float]  # in ms, by what was timed


def solved_guerrero(scratch: Path) -> Path:
    """The par file of a large coastal event, with path models and first motions."""
    files, event = scratch / "files", scratch / "event"
    whole_process(mtstudio_line("new", files, "--out", event, *unpack_large_event(files)))
    return event / "mtinv.par"


def in_new_process(one_round: Callable[..., Times], *paths: Path) -> Times:
    """So that it has no pictures or Green's functions from earlier rounds."""
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(one_round, *paths).result()


@contextmanager
def new_window() -> Iterator[MainWindow]:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MTSTUDIO_CACHE_DIR"] = os.environ["MTSTUDIO_CONFIG_DIR"] = scratch
        application = start_application()
        window = MainWindow()
        window.resize(1920, 1080)
        window.show()
        window.documents.saver.may_discard = lambda: True
        application.processEvents()
        yield window
        window.close()


def until(done: Callable[[], bool]) -> None:
    while not done():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()  # the repaint


def idle(window: MainWindow) -> None:
    workers = window.findChildren(Worker)
    until(lambda: not (any(worker.busy for worker in workers) or right_of_way.is_claimed()))


def pause(time_ms: int) -> None:
    QTimer.singleShot(time_ms, (loop := QEventLoop()).quit)
    loop.exec()


def open_event(window: MainWindow, path: Path) -> None:
    window.documents.open([path])
    idle(window)
    until(lambda: window.map.shapes is not None)
    idle(window)  # the map's land is painted


def toggle(window: MainWindow, i: int) -> None:
    """In the order of a Gray code, so that no picture can be one that was kept."""
    commands.toggle_stations(window.session, [((i + 1) & -(i + 1)).bit_length()])


def refilter(window: MainWindow, i: int) -> None:
    band, every = Band(0.03 + 0.0005 * i, 0.09), commands.every_station(window.session)
    window.session.edit_stations("Band", every, lambda station: replace(station, band=band))


def edit_ms(window: MainWindow, edit: Callable[[MainWindow, int], None], count: int = 31) -> float:
    times_ms = []
    in_view = window.session.worker, window.appraiser.workers["lune"], window.source_type.worker
    for i in range(count):
        idle(window)
        start = time.perf_counter()
        edit(window, i)
        until(lambda: not (any(worker.busy for worker in in_view) or right_of_way.is_claimed()))
        times_ms.append(1000 * (time.perf_counter() - start))
        assert window.session.current
    return statistics.median(times_ms)


def stall_ms(window: MainWindow, work: Callable[[], object]) -> float:
    """The longest time without a turn of the event loop, until all that the work set off ends."""
    idle(window)
    ticks = [time.perf_counter()]
    timer = QTimer(timerType=Qt.TimerType.PreciseTimer, interval=2)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    work()
    idle(window)
    idle(window)  # a repaint may have set off more
    ticks.append(time.perf_counter())
    return 1000 * max(b - a for a, b in pairwise(ticks))
