"""How quickly the window answers, from an edit to the finished repaint. It needs ../shared."""

import statistics
import sys
import tempfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from benchmarks.peers import kambarata_seconds
from benchmarks.scale_speed import many_stations
from benchmarks.timing import whole_process
from benchmarks.window_timing import (
    KAMBARATA,
    Times,
    edit_ms,
    idle,
    in_new_process,
    new_window,
    open_event,
    refilter,
    solved_guerrero,
    toggle,
)
from mtstudio.ui import commands
from mtstudio.ui.window import MainWindow

ROUNDS = 9  # the host's speed drifts, so each is held against P just before and after it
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


def shift(window: MainWindow, i: int) -> None:
    commands.nudge(window.session, [2], 0.1)


def change_layer(window: MainWindow, i: int) -> None:
    assert window.session.settings is not None
    top, *rest = (model := window.session.settings.models[0]).layers
    changed = replace(model, layers=(replace(top, vs_km_s=2.5 + 0.01 * i), *rest))
    window.session.edit("Layer", lambda settings: settings.with_model(changed))


def scroll(window: MainWindow, i: int) -> None:
    window.fits.view.verticalScrollBar().setValue(90 * (i + 1))


def one_round(eighty: Path, guerrero: Path) -> Times:
    times = {"start to a usable window": 1000 * whole_process([sys.executable, "-c", START])[0]}
    with new_window() as window:
        open_event(window, KAMBARATA)
        panels = {"fits": window.fits, "grid": window.grid, "lune": window.source_type}
        for name, panel in panels.items():
            window.show_tab(panel)
            times[f"toggle, with the {name} in view"] = edit_ms(window, toggle)
            commands.use_stations(window.session, range(1, 6), True)
            times[f"shift, with the {name} in view"] = edit_ms(window, shift)
        window.show_tab(window.fits)
        times["new band"] = edit_ms(window, refilter, 9)
        times["edit of a layer"] = edit_ms(window, change_layer, 5)

        open_event(window, eighty)
        for name in ("grid", "fits"):
            idle(window)
            window.show_tab(panels[name])
            times[f"80 x 50 x 41: toggle, with the {name} in view"] = edit_ms(window, toggle)
        times["80 x 50 x 41: scroll"] = edit_ms(window, scroll)

        open_event(window, guerrero)
        times["Guerrero: toggle, with the fits in view"] = edit_ms(window, toggle)
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        events = many_stations(Path(scratch, "many"), 80), solved_guerrero(Path(scratch))
        peer_s, rounds = [kambarata_seconds()], []
        for _ in range(ROUNDS):
            rounds.append(in_new_process(one_round, *events))
            peer_s.append(kambarata_seconds())
    print(f"P, PyGRT's time for the Kambarata job, was {min(peer_s):.1f} to {max(peer_s):.1f} s")
    print(f"window of 1920 x 1080; the median of {ROUNDS} rounds, and their range")
    beside_ms = [500 * (before + after) for before, after in pairwise(peer_s)]
    for name in rounds[0]:
        each_ms = [times[name] for times in rounds]
        ratios = sorted(p / own for p, own in zip(beside_ms, each_ms, strict=True))
        print(
            f"{name:<46}{statistics.median(each_ms):7.0f} ms, P/{statistics.median(ratios):.0f} "
            f"(P/{ratios[0]:.0f} to P/{ratios[-1]:.0f})"
        )


if __name__ == "__main__":
    main()
