"""A robust solution in the window: its bands, and its weights and shifts."""

import pytest

import mtstudio
from mtstudio.ui import commands
from mtstudio.ui.panels.event_form import EventForm
from mtstudio.ui.panels.fit_rows import trace_figures
from mtstudio.workspace.analysis_file import save_analysis
from tests.workspace.messy import rewrite, setting


@pytest.fixture
def new(empty, demo):
    rewrite(demo, "SYN4", setting(b=lambda s: s.b - 2))
    empty.drop(demo)
    empty.press("U")
    return empty


def test_the_fits_show_one_band_at_a_time_and_each_can_be_switched(new):
    bands, view, settings = new.window.fits.bands, new.window.fits.view, new.session.settings
    assert bands.isVisible() and bands.shown.count() == 1 + len(settings.further_bands)
    further = settings.further_bands[0]
    new.choose(bands.shown, f"{further.low_hz:g}-{further.high_hz:g}")
    assert {fit.prepared.settings.band for fit in view.fits} == {further}
    assert trace_figures(view.fits[0], 0)[1][1][0].startswith("weight ")
    new.click(bands.used)
    assert new.session.settings.bands_off == (1,) and "(off)" in bands.shown.currentText()
    assert not any(any(fit.components_used) for fit in view.fits)
    assert "bands_off=1" in new.session.analysis.par_text
    new.type_into(new.window.toolbar.band, "0.03-0.06")
    assert not new.session.settings.further_bands and not bands.isVisible()


def test_a_shift_or_a_weight_is_found_until_it_is_typed_and_again_once_cleared(new):
    table = new.window.stations
    found = new.column("Shift s")[3]
    assert (
        found[0] == "~"
        and float(found[1:]) == pytest.approx(2, abs=0.3)
        and new.column("Weight")[3].startswith("~")
    )
    new.type_in_cell(table, new.cell(3, "Shift s"), "0")
    new.type_in_cell(table, new.cell(2, "Weight"), "1")
    assert (new.column("Shift s")[3], new.column("Weight")[2]) == ("+0.00", "1")
    assert new.session.result.stations[3].shift_s == 0
    new.type_in_cell(table, new.cell(3, "Shift s"), "")
    assert new.column("Shift s")[3] == found
    commands.nudge(new.session, [3], 0.1)
    assert new.settle().stations[3].shift_s == pytest.approx(float(found[1:]) + 0.1)


def test_robust_is_a_switch(app):
    plain = app.session.result
    assert app.press("O").settings.robust and "robust=yes" in app.session.analysis.par_text
    assert app.press("O").best == plain.best


def test_the_intervals_are_the_command_lines_whichever_tab_is_in_view(new, tmp_path, qtbot):
    new.press("Ctrl+4")
    qtbot.waitUntil(lambda: new.window.appraiser.parts.judgement is not None, timeout=60_000)
    new.settle()
    save_analysis(tmp_path / "a.mtstudio", new.session.analysis)
    shown, printed = (
        new.window.appraiser.parts,
        mtstudio.appraise(mtstudio.invert(tmp_path / "a.mtstudio")).appraisal,
    )
    assert shown.judgement.chance == pytest.approx(printed.judgement.chance, abs=0.003)
    for name, ends in printed.uncertainty.intervals.items():
        assert shown.uncertainty.intervals[name] == pytest.approx(ends, rel=1e-3, abs=0.01)


def test_the_depth_curve_shows_the_probability(new):
    depths_km, heights = new.window.solution.curves.probability
    assert depths_km[heights.argmax()] == pytest.approx(9, abs=1)


def test_the_duration_is_set_for_the_event_and_auto_keeps_it(new):
    new.press("Alt+2")
    new.type_into(new.window.findChild(EventForm).fields["Source duration (s)"], "3")
    new.click(new.button("Auto", new.window.toolbar))
    assert {station.source_time.duration_s for station in new.stations} == {3}
