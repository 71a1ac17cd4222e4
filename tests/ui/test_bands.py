"""Bands typed as periods, their presets, and the scan."""

from dataclasses import replace

import pytest

from mtstudio.engine.errors import InputError
from mtstudio.io.text import corners_hz
from tests.workspace.messy import rewrite, setting


def corners(app):
    return {(station.band.low_hz, station.band.high_hz) for station in app.stations}


@pytest.mark.parametrize(
    "text", ["20-50 s", "50 20s", "20s-50s", "20–50 sec", "0.02-0.05", "0.02 0.05 Hz"]
)
def test_one_band_as_people_type_it(text):
    assert corners_hz(text) == (0.02, 0.05)
    with pytest.raises(InputError, match="must be positive"):
        corners_hz("0-20 s")


def test_bands_as_periods(app):
    toolbar = app.window.toolbar
    app.type_into(toolbar.band, "20-50")
    assert "did you mean 20-50 s?" in app.window.banner.label.text()
    app.type_into(toolbar.band, "20-50 s")
    assert corners(app) == {(0.02, 0.05)} and toolbar.band.text() == "0.02-0.05"
    app.choose(toolbar.unit, "s")
    app.type_into(toolbar.band, "7-30")
    assert corners(app) == {(0.03333, 0.1429)}
    assert {toolbar.band.text()} == set(app.column("Band s")) == {"7-30"}
    app.type_in_cell(app.window.stations, app.cell(0, "Band s"), "10-40")
    assert app.stations[0].band.low_hz == 0.025


def test_a_preset_resamples_a_window_that_is_too_coarse_for_it(app):
    app.session.edit_stations("", range(8), lambda s: replace(s, samples=32, dt_s=s.length_s / 32))
    lengths_s = [station.length_s for station in app.stations]
    best = app.pick(app.window.toolbar.presets.menu(), "4-10 s").best
    assert corners(app) == {(0.1, 0.25)} and best.mw == pytest.approx(4.4, abs=0.03)
    assert [station.length_s for station in app.stations] == lengths_s


def test_a_scan_shows_each_band_and_one_is_taken(app):
    before, panel = app.session.analysis, app.window.band_scan
    panel.auto.setChecked(False)
    app.press("Ctrl+B")
    assert panel.isVisible() and app.session.analysis == before
    assert [trial.band.high_hz for trial in panel.trials] == [0.04, 0.05, 0.08, 0.1, 0.15]
    assert panel.trials[2].solution == app.session.result.best
    table, shown = panel.table, panel.trials[4].solution
    assert table.item(1, 4).text() == f"{shown.variance_reduction:.1f}"
    app.click(table.viewport(), table.visualItemRect(table.item(2, 4)).center())
    assert app.click(panel.adopt).best.tensor_ned_dyne_cm == pytest.approx(shown.tensor_ned_dyne_cm)
    assert "changed" not in panel.message.text()

    app.type_into(panel.bands, "20-50 s; 3-9")
    assert [trial.solution is not None for trial in panel.trials] == [True, False]
    assert "3-9 Hz:" in panel.message.text()
    app.choose(app.window.toolbar.source, "Full")
    assert "settings have changed" in panel.message.text()


def test_a_scan_with_auto_leaves_a_bad_station_out_in_each_band(empty, demo):
    rewrite(demo, "SYN3", setting(data=lambda s: 20 * s.data))
    assert empty.drop(demo).best.mw > 4.6
    panel = empty.window.band_scan
    panel.bands.setText("0.02-0.05; 0.04-0.1")
    empty.press("Ctrl+B")
    assert [trial.solution.mw for trial in panel.trials] == pytest.approx([4.4, 4.4], abs=0.03)
    empty.click(panel.table.viewport(), panel.table.visualItemRect(panel.table.item(2, 1)).center())
    assert empty.click(panel.adopt).best.mw == pytest.approx(panel.trials[1].solution.mw)
    assert corners(empty) == {(0.04, 0.1)} and not empty.stations[2].used
    assert "changed" not in panel.message.text()
