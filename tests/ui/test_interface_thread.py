"""The interface thread draws what the workers have computed, and computes none of it."""

import sys

import pytest

from mtstudio.ui import commands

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
}


@pytest.mark.parametrize("polarities", [False, True])
def test_no_view_computes_on_it(app, polarities):
    window, called = app.window, set()
    app.session.set("First motions", polarities=polarities)
    app.settle()

    def note(frame, event, _):
        if event == "call" and frame.f_globals.get("__name__", "").startswith("mtstudio"):
            called.add(frame.f_code.co_name)

    views = [lambda mode=mode: window.fits.mode.setCurrentIndex(mode) for mode in (1, 2, 0)]
    tabs = window.grid, window.source_type, window.trust, window.record, window.greens
    sys.setprofile(note)  # for this thread alone
    try:
        for show in views + [lambda tab=tab: window.show_tab(tab) for tab in tabs]:
            show()
            app.settle()
            commands.toggle_stations(app.session, [1])
            app.settle()
    finally:
        sys.setprofile(None)
    assert {
        "paintEvent",
        "_draw_onset",
        "show_map",
        "_write_more",
        "_draw_spectra",
        "_draw_term",
    } <= called
    assert not called & COMPUTATIONS
