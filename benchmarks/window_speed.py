"""How quickly the window answers: from an edit to the finished repaint, and its longest stall.

It uses the display if there is one, and draws off screen otherwise. It needs ../shared.
"""

import os
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.peers import kambarata_seconds
from benchmarks.reading_speed import unpack_large_event
from benchmarks.scale_speed import many_stations
from benchmarks.timing import SHARED, mtstudio_line, whole_process
from mtstudio.engine.signal.filters import Band
from mtstudio.ui import commands, right_of_way
from mtstudio.ui.application import start_application
from mtstudio.ui.jobs import Worker
from mtstudio.ui.window import MainWindow

EVENT = SHARED / "cases/kyrgyzstan"
# Starts the real program, but makes it exit once the window has been painted.
START = """
import os
from mtstudio.cli.main import program
from PySide6.QtWidgets import QApplication

def paint_and_exit(*_):
    for _ in range(3):
        QApplication.processEvents()
    os._exit(0)

QApplication.exec = paint_and_exit
program()
"""


ROUNDS = 9  # the host's speed drifts, so each is held against P just before and after it
_times_ms: list[tuple[str, float]] = []


def until(done: Callable[[], bool]) -> None:
    while not done():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()  # the repaint


def idle(window: MainWindow) -> None:
    workers = window.findChildren(Worker)
    until(lambda: not (any(worker.busy for worker in workers) or right_of_way.is_claimed()))


def report(name: str, window: MainWindow, edit: Callable[[int], object], count: int = 31) -> None:
    times_ms = []
    in_view = window.session.worker, window.appraiser.workers["lune"], window.source_type.worker
    for i in range(count):
        idle(window)
        start = time.perf_counter()
        edit(i)
        until(lambda: not (any(worker.busy for worker in in_view) or right_of_way.is_claimed()))
        times_ms.append(1000 * (time.perf_counter() - start))
        assert window.session.current
    _times_ms.append((name, statistics.median(times_ms)))


def report_stall(name: str, window: MainWindow, work: Callable[[], object]) -> None:
    ticks = [time.perf_counter()]
    timer = QTimer(timerType=Qt.TimerType.PreciseTimer, interval=2)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    work()
    idle(window)
    until(lambda: window.map.shapes is not None)
    idle(window)  # the map's land is painted
    ticks.append(time.perf_counter())
    longest_ms = 1000 * max(b - a for a, b in pairwise(ticks))
    _times_ms.append((name, longest_ms))


def measure(window: MainWindow, scratch: Path) -> None:
    session = window.session
    report_stall(
        "longest stall while opening the event", window, lambda: window.documents.open([EVENT])
    )
    every = commands.every_station(session)

    def toggle(i: int) -> None:
        """In the order of a Gray code, so that no picture can be one that was kept."""
        commands.toggle_stations(session, [((i + 1) & -(i + 1)).bit_length()])

    def refilter(i: int) -> None:
        band = Band(0.03 + 0.0005 * i, 0.09)
        session.edit_stations("Band", every, lambda station: replace(station, band=band))

    def change_layer(i: int) -> None:
        assert session.settings is not None
        top, *rest = (model := session.settings.models[0]).layers
        layers = (replace(top, vs_km_s=2.5 + 0.01 * i), *rest)
        session.edit("Layer", lambda settings: settings.with_model(replace(model, layers=layers)))

    for name, panel in (("fits", window.fits), ("grid", window.grid), ("lune", window.source_type)):
        window.show_tab(panel)
        report(f"toggle, with the {name} in view", window, toggle)
        commands.use_stations(session, range(1, 6), True)
        report(
            f"shift, with the {name} in view", window, lambda i: commands.nudge(session, [2], 0.1)
        )
    window.show_tab(window.fits)
    report("new band", window, refilter, 9)
    report("edit of a layer", window, change_layer, 5)
    deep = tuple(map(float, range(1, 301)))
    report_stall(
        "longest stall while computing 300 depths",
        window,
        lambda: session.set("Depths", depths_km=deep),
    )

    window.documents.may_discard = lambda: True
    window.documents.open([many_stations(scratch / "many", 80)])
    for name, panel in (("grid", window.grid), ("fits", window.fits)):
        idle(window)
        window.show_tab(panel)
        report(f"80 x 50 x 41: toggle, with the {name} in view", window, toggle)
    bar = window.fits.view.verticalScrollBar()
    report("80 x 50 x 41: scroll", window, lambda i: bar.setValue(90 * (i + 1)))


def measure_coast(window: MainWindow, par: Path) -> None:
    """Kambarata lies far inland and has few stations, so its map is quickly drawn."""

    def pan() -> None:
        for _ in range(30):
            window.map.box.translateBy(x=4)
            QTimer.singleShot(16, (frame := QEventLoop()).quit)
            frame.exec()

    idle(window)
    report_stall(
        "Guerrero: longest stall while opening", window, lambda: window.documents.open([par])
    )
    report_stall("Guerrero: longest stall while panning the map", window, pan)


def one_round(coastal_par: Path) -> list[tuple[str, float]]:
    """For a process of its own, which has no pictures or Green's functions from earlier rounds."""
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MTSTUDIO_CACHE_DIR"] = os.environ["MTSTUDIO_CONFIG_DIR"] = scratch
        start_s, _ = whole_process([sys.executable, "-c", START])
        _times_ms.append(("start to a usable window", 1000 * start_s))
        application = start_application()
        window = MainWindow()
        window.resize(1920, 1080)
        window.show()
        application.processEvents()
        measure(window, Path(scratch))
        measure_coast(window, coastal_par)
        window.close()
    return _times_ms


def main() -> None:
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    peer_s, times_ms = [kambarata_seconds()], defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        files, event = Path(scratch, "files"), Path(scratch, "event")
        whole_process(mtstudio_line("new", files, "--out", event, *unpack_large_event(files)))
        for _ in range(ROUNDS):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                for name, time_ms in pool.submit(one_round, event / "mtinv.par").result():
                    times_ms[name].append(time_ms)
            peer_s.append(kambarata_seconds())
    print(f"P, PyGRT's time for the Kambarata job, was {min(peer_s):.1f} to {max(peer_s):.1f} s")
    print(f"window of 1920 x 1080; the median of {ROUNDS} rounds, and their range")
    beside_ms = [500 * (before + after) for before, after in pairwise(peer_s)]
    for name, each_ms in times_ms.items():
        ratios = sorted(p / own for p, own in zip(beside_ms, each_ms, strict=True))
        print(
            f"{name:<46}{statistics.median(each_ms):7.0f} ms, P/{statistics.median(ratios):.0f} "
            f"(P/{ratios[0]:.0f} to P/{ratios[-1]:.0f})"
        )


if __name__ == "__main__":
    main()
