"""The interface thread draws what the workers have computed, and computes none of it."""

import sys
import threading
import weakref
from contextlib import contextmanager

import pytest

from mtstudio.ui import commands, session
from mtstudio.ui.dialogs.choose_stations import ChooseDialog

# Each is costly, or is done for every station.
COMPUTATIONS = {
    "first_motions",
    "onset_of",
    "decompose",
    "synthetics",
    "_correlations",
    "powers",
    "solve_grid",
    "regions",
    "record_detail",
    "window_greens",
    "section_of",
    "uncertainty_tables",
    "pnl_window",
    "station_uses",
}


@contextmanager
def functions_called():
    """The names of the project's functions that this thread calls meanwhile."""
    called = set()

    def note(frame, event, _):
        if event == "call" and frame.f_globals.get("__name__", "").startswith("mtstudio"):
            called.add(frame.f_code.co_name)

    sys.setprofile(note)
    try:
        yield called
    finally:
        sys.setprofile(None)


@pytest.mark.parametrize("polarities", [False, True])
def test_no_view_computes_on_it(app, polarities):
    window = app.window
    app.session.set("First motions", polarities=polarities)
    app.settle()

    views = [lambda mode=mode: window.fits.mode.setCurrentIndex(mode) for mode in (1, 2, 0)]
    tabs = window.grid, window.source_type, window.trust, window.record, window.greens
    with functions_called() as called:
        for show in views + [lambda tab=tab: window.show_tab(tab) for tab in tabs]:
            show()
            app.settle()
            commands.toggle_stations(app.session, [1])
            app.settle()
    assert {
        "paintEvent",
        "_draw_onset",
        "show_map",
        "_write_more",
        "_draw_spectra",
        "_draw_term",
    } <= called
    assert not called & COMPUTATIONS


def test_pnl_windows_are_timed_by_a_worker(app):
    with functions_called() as called:
        app.window.commands["pnl"].trigger()
        assert len(app.settle().stations) == 16
    assert "toggle_pnl" in called and not called & COMPUTATIONS


def test_stations_are_chosen_by_a_worker(app):
    with functions_called() as called:
        app.press("C")
        dialog = app.window.findChild(ChooseDialog)
        dialog.nearest.setValue(100)
        dialog.accept()
        assert app.settle().station_count == 6
    assert "_preview" in called and not called & COMPUTATIONS


def test_the_last_event_s_arrays_are_freed_by_a_worker(app):
    freed_by = []
    weakref.finalize(
        app.session.result.stations[3].prepared.library,
        lambda: freed_by.append(threading.current_thread()),
    )
    app.session.start(app.session.analysis)
    app.settle()
    assert freed_by and freed_by[0] is not threading.main_thread()


def test_and_so_are_the_last_solution_s_if_there_are_many_stations(app, monkeypatch):
    monkeypatch.setattr(session, "_FEW_STATIONS", 3)
    freed_by = []
    weakref.finalize(
        app.session.result.stations[3], lambda: freed_by.append(threading.current_thread())
    )
    commands.toggle_stations(app.session, [1])
    app.settle()
    assert freed_by and freed_by[0] is not threading.main_thread()
