"""The longest stalls of the interface, in every view, against a toggle. It needs ../shared."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from benchmarks.scale_speed import many_stations
from benchmarks.window_timing import (
    KAMBARATA,
    Times,
    edit_ms,
    idle,
    in_new_process,
    new_window,
    open_event,
    pause,
    refilter,
    solved_guerrero,
    stall_ms,
    toggle,
)
from mtstudio.ui import commands
from mtstudio.ui.dialogs.choose_stations import ChooseDialog
from mtstudio.ui.preferences import config_folder
from mtstudio.ui.theme import DARK, LIGHT, apply_theme
from mtstudio.ui.window import MainWindow

ROUNDS = 5
YARDSTICK = "Kambarata: a whole toggle"


def views(window: MainWindow) -> dict[str, Callable[[], None]]:
    """How to bring each into view, in this order."""
    mode, show = window.fits.mode.setCurrentText, window.show_tab
    return {
        "fits": partial(show, window.fits),
        "record section": partial(mode, "Record section"),
        "first motions": partial(mode, "First motions"),
        "grid": partial(show, window.grid),
        "source type": partial(show, window.source_type),
        "uncertainty": partial(show, window.trust),
        "record": partial(show, window.record),
        "Green's functions": partial(show, window.greens),
    }


def review(window: MainWindow) -> None:
    """Select a station, and switch it."""
    picked = [3 if 2 in window.session.selection else 2]
    window.session.select(picked)
    pause(100)
    commands.toggle_stations(window.session, picked)


def pan(window: MainWindow) -> None:
    for _ in range(30):
        window.map.box.translateBy(x=4)
        pause(16)


def hold_arrow_key(window: MainWindow) -> None:
    """For a second, which shifts the selected stations."""
    key, plain = Qt.Key.Key_Right, Qt.KeyboardModifier.NoModifier
    for count in range(30):
        QTest.simulateEvent(window.fits.view, True, key, plain, "", count > 0)
        pause(33)


def drag_trace(window: MainWindow) -> float:
    """At a mouse's 125 moves a second. Returns the time from one solution to the next, in ms."""
    view, left, plain = window.fits.view, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    at, solutions = view.row_layout(1).cell(0).center().toPoint(), set()
    QTest.mousePress(view.viewport(), left, plain, at)
    start_s = time.perf_counter()
    for step in range(125):
        QTest.mouseMove(view.viewport(), at + QPoint(4 + step, 0))
        pause(8)
        solutions.add(window.session.result and window.session.result.best.variance_reduction)
    QTest.mouseRelease(view.viewport(), left, plain, at)
    return 1000 * (time.perf_counter() - start_s) / max(len(solutions) - 1, 1)


def choose_stations(window: MainWindow) -> None:
    window.commands["choose"].trigger()
    idle(window)
    dialog = window.findChild(ChooseDialog)
    assert dialog is not None
    dialog.accept()


def change_layer(window: MainWindow) -> None:
    """The first change, which gives the model's stations an edited copy."""
    vp = window.model.table.item(0, 1)
    assert vp is not None
    vp.setText(f"{float(vp.text()) + 0.05:.2f}")


def jobs_in_the_fits(window: MainWindow) -> dict[str, Callable[[], object]]:
    """In this order, from one selected station."""
    named = window.commands
    return {
        "zooming the fits": partial(window.fits.view.magnify, 1),
        "a held key that shifts one station": partial(hold_arrow_key, window),
        "dragging a trace": partial(drag_trace, window),
        "selecting all stations": window.stations.selectAll,
        "a held key that shifts them all": partial(hold_arrow_key, window),
        "undoing that": named["undo"].trigger,
        "a new band": partial(refilter, window, 0),
        "choosing stations": partial(choose_stations, window),
        "adding Pnl windows": named["pnl"].trigger,
        "undoing them": named["undo"].trigger,
        "saving": named["save"].trigger,
    }


def of_a_large_event(window: MainWindow, par: Path) -> Times:
    times = {"opening": stall_ms(window, partial(open_event, window, par))}
    times["panning the map"] = stall_ms(window, partial(pan, window))
    for name, show in views(window).items():
        if name != "fits":
            times[f"showing the {name}"] = stall_ms(window, show)
        times[f"reviewing in the {name}"] = stall_ms(window, partial(review, window))
    window.fits.mode.setCurrentText("Rows")
    window.show_tab(window.fits)
    window.documents.saver.path = config_folder() / "saved.mtstudio"
    times["from one solution to the next in a drag (no stall)"] = drag_trace(window)
    window.commands["undo"].trigger()
    times |= {name: stall_ms(window, job) for name, job in jobs_in_the_fits(window).items()}
    window.session.select(())
    drawers = [window.drawer_buttons[name] for name in ("Par file", "Event", "Model", "Problems")]
    times["opening a drawer"] = max(stall_ms(window, button.click) for button in drawers)
    window.drawer_buttons["Model"].click()
    pause(200)
    times["changing a layer"] = stall_ms(window, partial(change_layer, window))
    window.drawer_buttons["Model"].click()
    times["resizing the window"] = stall_ms(window, partial(window.resize, 1800, 1000))
    window.resize(1920, 1080)
    times["changing the theme"] = stall_ms(window, partial(apply_theme, DARK))
    apply_theme(LIGHT)
    return times


def one_round(guerrero: Path, five_hundred: Path) -> Times:
    with new_window() as window:
        times = {"Kambarata: opening": stall_ms(window, partial(open_event, window, KAMBARATA))}
        times[YARDSTICK] = edit_ms(window, toggle)
        deep = partial(window.session.set, "Depths", depths_km=tuple(map(float, range(1, 301))))
        times["Kambarata: computing 300 depths"] = stall_ms(window, deep)
        for event, par in (("Guerrero", guerrero), ("500 stations", five_hundred)):
            times |= {f"{event}: {name}": ms for name, ms in of_a_large_event(window, par).items()}
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        events = solved_guerrero(Path(scratch)), many_stations(Path(scratch, "many"), 500)
        rounds = [in_new_process(one_round, *events) for _ in range(ROUNDS)]
    print(f"window of 1920 x 1080; the median of {ROUNDS} rounds, and their range")
    toggle_ms = statistics.median(times[YARDSTICK] for times in rounds)
    for name in rounds[0]:
        each_ms = sorted(times[name] for times in rounds)
        median_ms = statistics.median(each_ms)
        print(
            f"{name:<66}{median_ms:5.0f} ms, {median_ms / toggle_ms:.1f} toggles "
            f"({each_ms[0]:.0f} to {each_ms[-1]:.0f} ms)"
        )


if __name__ == "__main__":
    main()
