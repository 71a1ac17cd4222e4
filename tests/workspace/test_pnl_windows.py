"""Pnl windows: where they lie, what they add, and that the par file keeps them."""

import numpy as np
import pytest

import mtstudio
from mtstudio.engine.source.tensor import kagan_angle_deg
from mtstudio.io.mtinv_par import parse_par


def pnl_fits(result):
    return [fit for fit in result.stations if fit.prepared.settings.body_waves]


@pytest.fixture(scope="module")
def result(demo_folder):
    return mtstudio.invert(demo_folder, pnl=True)


def test_a_window_holds_p_and_ends_before_s_on_z_and_r(result):
    assert len(pnl_fits(result)) == 8 and result.station_count == 8
    for fit in pnl_fits(result):
        assert fit.times_s[0] < fit.arrivals_s["P"] < fit.times_s[-1] < fit.arrivals_s["S"]
        assert fit.components_used == (True, True, False)
        assert fit.prepared.settings.band.high_hz == 0.16
    assert result.best.depth_km == 9
    assert kagan_angle_deg(result.best.tensor_ned_dyne_cm, result.settings.trial_tensor) < 2
    assert np.median([fit.variance_reduction for fit in pnl_fits(result)]) > 70
    assert not result.warnings


def test_the_snr_is_that_of_the_pnl_waves(result):
    fit = pnl_fits(result)[-1]
    whole = np.ptp(fit.prepared.motion.zrt.between(*fit.prepared.processing.signal_s).samples[0])
    before = np.ptp(fit.prepared.motion.zrt.between(-70, 0).samples[0])
    assert fit.snr[0] < 0.5 * whole / before


def test_the_par_file_has_a_line_of_mtinv_s_columns_for_each(result, tmp_path):
    mtstudio.export(result, tmp_path, formats=["par"])
    text = (tmp_path / "mtinv.par").read_text()
    lines = [line.partition("#")[0].split() for line in text.splitlines() if line.startswith("SYN")]
    assert [words[17] for words in lines] == ["Surf/Pnl"] * 8 + ["Pnl"] * 8
    assert {len(words) for words in lines} == {18}
    assert parse_par(text, "").stations == result.settings.stations
    again = mtstudio.invert(tmp_path, pnl=True)
    assert len(again.stations) == 16
    assert again.best.variance_reduction == pytest.approx(result.best.variance_reduction, abs=0.01)


def test_auto_keeps_them_as_pnl_windows_and_weighs_them(demo_folder):
    found = mtstudio.invert(demo_folder, pnl=True, auto=True)
    used = [fit for fit in pnl_fits(found) if fit.used]
    assert len(used) >= 4 and found.best.depth_km == 9
    for fit in used:
        own = found.settings.stations[fit.prepared.index - 8]
        assert fit.times_s[-1] < fit.arrivals_s["S"] and not fit.components_used[2]
        assert fit.prepared.settings.band.high_hz > 1.5 * own.band.high_hz
        assert fit.row_weights[0] > found.stations[fit.prepared.index - 8].row_weights[0]


def test_a_station_that_is_too_near_is_named(demo):
    par = demo / "mtinv.par"
    par.write_text(par.read_text().replace("0.025 0.080", "0.015 0.040"))
    found = mtstudio.invert(demo, pnl=True)
    assert "XX.SYN1." not in [fit.id for fit in pnl_fits(found)] and pnl_fits(found)
    assert any("SYN1 is too near for a Pnl window" in note for note in found.notes)
