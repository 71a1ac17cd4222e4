"""The robust fit as a setting: what it finds again, what it keeps, and how it is frozen."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import mtstudio
from mtstudio.engine.errors import InputError
from mtstudio.engine.estimate.draws import site_counts
from mtstudio.engine.estimate.fit import SCALE
from mtstudio.engine.estimate.grid import depth_edges_km
from mtstudio.engine.estimate.least_squares import BASES
from mtstudio.engine.settings import SourceType
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.source.tensor import angle_between_deg
from mtstudio.io.mtinv_par import parse_par
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.solver import Solver
from tests.workspace.messy import rewrite, setting

FURTHER = Band(0.02, 0.05), Band(0.05, 0.12)


@pytest.fixture(scope="module")
def robust(synthetic):
    solver, settings = synthetic
    return solver, replace(settings, robust=True, shifts_s=(-1.0, 0.0, 1.0))


def weights(result, index):
    return result.stations[index].prepared.settings.component_weights


def test_it_minimises_cauchys_loss_of_the_waveforms(kyrgyzstan):
    solver, settings = kyrgyzstan
    held = settings.with_stations(
        range(len(settings.stations)), lambda s: replace(s, fix_shift=True)
    )
    result = solver.solve(replace(held, robust=True, depths_km=(8.0,), shifts_s=(2.0,)))
    basis = 1e22 * BASES[SourceType.DEVIATORIC]

    def loss(terms):
        left = [
            np.square(f.data - f.prepared.greens.synthetics(0, terms @ basis))
            for f in result.stations
        ]
        return np.log1p(result.sums.weights**2 * [x.sum(axis=1) for x in left] / SCALE).sum()

    ours = np.linalg.lstsq(basis.T, result.best.tensor_ned_dyne_cm, rcond=None)[0]
    assert loss(ours) == pytest.approx(minimize(loss, np.zeros(5)).fun, rel=1e-4)
    assert result.grid.merit[0, 0] == pytest.approx(100 * (1 - loss(ours) / loss(0 * ours)))


def test_each_depth_fits_as_well_as_if_it_were_the_only_one(kyrgyzstan):
    solver, settings = kyrgyzstan
    settings = replace(settings, robust=True, shifts_s=(2.0, 3.0, 4.0))
    curve = solver.solve(settings).grid.merit.max(axis=1)
    for depth_km in (2.0, 12.0, 24.0):
        alone = solver.solve(replace(settings, depths_km=(depth_km,))).grid.merit.max()
        assert curve[settings.depths_km.index(depth_km)] == pytest.approx(alone, abs=0.5)


def test_weights_are_found_again_after_each_edit_unless_they_are_fixed(robust):
    solver, settings = robust
    spoilt = settings.with_station(2, gain=-1.0)
    result = solver.solve(spoilt)
    assert min(weights(result, 2)) < 0.3 < 0.9 < min(weights(result, 3))
    assert result.settings == spoilt
    assert min(weights(solver.solve(result.settings.with_station(2, gain=1.0)), 2)) > 0.9
    forced = solver.solve(spoilt.with_station(2, fix_weight=True))
    assert weights(forced, 2) == (1, 1, 1)
    assert forced.best.variance_reduction < result.best.variance_reduction - 20


def test_a_station_that_is_ticked_against_the_screening_counts(demo):
    random = np.random.default_rng(0)
    rewrite(demo, "SYN1", setting(data=lambda s: np.rint(random.normal(0, 3e3, s.npts))))
    chosen = mtstudio.invert(demo, auto=True)
    assert not chosen.stations[0].used
    ticked = chosen.settings.with_stations([0], lambda station: station.switched())
    again = Solver(open_event(demo).files).solve(ticked)
    assert again.stations[0].used and min(weights(again, 0)) > 0.1
    assert again.best.tensor_ned_dyne_cm != chosen.best.tensor_ned_dyne_cm


def test_shifts_are_found_unless_they_are_fixed(demo):
    rewrite(demo, "SYN4", setting(b=lambda s: s.b - 2))
    event = open_event(demo)
    solver, settings = Solver(event.files), replace(event.settings, robust=True, shifts_s=(0.0,))
    for change, want_s in (({}, 2), ({"fix_shift": True}, 0), ({"shift_s": 0.7}, 0.7)):
        assert solver.solve(settings.with_station(3, **change)).stations[3].shift_s == want_s
    assert solver.align(settings.with_station(3, shift_s=0.7)).stations[3].shift_s == 2
    assert solver.solve(settings.with_station(3, used=False)).stations[3].shift_s == 2


def test_a_band_that_is_off_is_predicted_and_has_no_say(robust):
    solver, settings = robust
    together = solver.solve(replace(settings, further_bands=FURTHER))
    assert [len(together.in_band(n)) for n in range(3)] == [8, 8, 8] and len(together.stations) == 8
    own = solver.solve(replace(together.settings, bands_off=(1, 2)))
    assert own.best.tensor_ned_dyne_cm == pytest.approx(
        solver.solve(settings).best.tensor_ned_dyne_cm, rel=1e-3
    )
    assert own.best != together.best
    assert all(f.variance_reduction > 70 and not any(f.components_used) for f in own.in_band(2))
    others = solver.solve(replace(together.settings, bands_off=(0,)))
    assert others.station_count == 8 and not any(others.stations[0].components_used)
    with pytest.raises(InputError, match="at least one band must be on"):
        replace(together.settings, bands_off=(0, 1, 2))


def test_the_depth_is_the_median_of_its_probability(kyrgyzstan):
    solver, settings = kyrgyzstan
    result = solver.solve(replace(settings, robust=True))
    chances, depth = result.grid.depth_probability, result.cell[0]
    assert chances.sum() == pytest.approx(1) and (chances > 0.02).sum() > 3
    assert chances[:depth].sum() < 0.5 <= chances[: depth + 1].sum()
    assert result.interpolated_depth_km == pytest.approx(result.best.depth_km, abs=0.5)


@pytest.mark.parametrize("dialect", [3, 4])
def test_an_exported_par_file_freezes_what_was_found(shared, tmp_path, dialect):
    result = mtstudio.invert(shared / "cases/kyrgyzstan", auto=True)
    assert result.settings.further_bands
    mtstudio.export(result, tmp_path, ["par", "glib"], dialect=dialect)
    assert "robust" not in parse_par((tmp_path / "mtinv.par").read_text(), "").options
    again = mtstudio.invert(tmp_path)
    assert len(again.in_use) == sum(any(fit.row_weights) for fit in result.windows)
    assert angle_between_deg(again.best.tensor_ned_dyne_cm, result.best.tensor_ned_dyne_cm) < 2
    assert again.best.mw == pytest.approx(result.best.mw, abs=0.01)
    assert again.best.variance_reduction == pytest.approx(result.best.variance_reduction, abs=0.2)


def test_every_draw_counts_each_site_and_as_many_in_all(robust):
    solver, settings = robust
    counts = site_counts(solver.solve(settings).sums, 500, np.random.default_rng(0))
    assert counts.min() > 0 and counts.sum(axis=1) == pytest.approx(8)
    assert counts.mean(axis=0) == pytest.approx(1, abs=0.15)


@given(st.lists(st.integers(0, 7000), min_size=1, max_size=30, unique=True))
def test_each_depth_lies_within_its_own_edges(tenths):
    depths_km = tuple(sorted(x / 10 for x in tenths))
    edges_km = depth_edges_km(depths_km)
    assert (edges_km[:-1] <= depths_km).all() and (edges_km[1:] >= depths_km).all()
    assert (edges_km[0], edges_km[-1]) == (depths_km[0], depths_km[-1])
