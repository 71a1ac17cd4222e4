from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from mtstudio.engine.errors import UnderdeterminedError
from mtstudio.engine.settings import Rank, SourceType
from mtstudio.engine.source.tensor import (
    Plane,
    angle_between_deg,
    double_couple,
    moment_of_magnitude,
)
from mtstudio.workspace import demo
from tests.helpers import misfit

TRUTH = double_couple(demo.PLANE, moment_of_magnitude(demo.MW))
UNKNOWNS = {
    SourceType.FULL: np.eye(6),
    SourceType.DEVIATORIC: np.array([[1, 0, -1, 0, 0, 0], [0, 1, -1, 0, 0, 0], *np.eye(6)[3:]]),
    SourceType.ISOTROPIC: np.array([[1, 1, 1, 0, 0, 0]]),
}


def full_system(result, depth_index, shift_s):
    """The weighted matrix and data, a row for each sample, built without the normal equations."""
    matrix, data = [], []
    for fit in result.stations:
        station, choice = fit.prepared, fit.prepared.settings
        weight = choice.weight * choice.used
        if result.settings.reference_distance_km:
            weight *= fit.distance_km / result.settings.reference_distance_km
        columns = np.stack([station.greens.synthetics(depth_index, e) for e in np.eye(6)], axis=-1)
        window = station.motion.zrt.at(fit.times_s + shift_s - choice.shift_s) * choice.gain
        for c in np.flatnonzero(choice.components):
            matrix.append(weight * columns[c])
            data.append(weight * window[c] * choice.component_gains[c])
    return np.concatenate(matrix), np.concatenate(data)


def only(settings, *indices):
    stations = tuple(replace(s, used=i in indices) for i, s in enumerate(settings.stations))
    return replace(settings, stations=stations)


@pytest.mark.parametrize("source", UNKNOWNS)
def test_the_grid_equals_a_plain_svd(kyrgyzstan, source):
    solver, settings = kyrgyzstan
    settings = (
        replace(
            settings,
            source=source,
            depths_km=(1.0, 6.0, 20.0),
            shifts_s=(-2.5, 0.0, 3.0),
            reference_distance_km=100,
        )
        .with_station(0, weight=0.3, shift_s=1.37)
        .with_station(1, used=False)
        .with_station(2, components=(True, False, True), gain=1.4, component_gains=(1, 2, -1))
    )
    result = solver.solve(settings)
    for i, j in np.ndindex(3, 3):
        matrix, data = full_system(result, i, settings.shifts_s[j])
        u, s, vt = np.linalg.svd(matrix @ UNKNOWNS[source].T, full_matrices=False)
        tensor = (u.T @ data / s) @ vt @ UNKNOWNS[source]
        assert misfit(result.grid.tensors[i, j], tensor) < 1e-9
        want = 100 * (1 - misfit(matrix @ tensor, data) ** 2)
        assert result.grid.variance_reduction[i, j] == pytest.approx(want, abs=1e-8)


def test_no_double_couple_fits_better_than_the_one_found(kyrgyzstan):
    solver, settings = kyrgyzstan
    result = solver.solve(
        replace(settings, source=SourceType.DC, depths_km=(1.0, 9.0), shifts_s=(0.0, 4.0))
    )
    assert result.grid.shares.percent_dc == pytest.approx(100)
    starts = np.random.default_rng(1).uniform((0, 0, -180), (360, 90, 180), (25, 3))
    for i, j in np.ndindex(2, 2):
        gg, gd, dd = result.grid.equations.at((i, j))

        def loss(angles, gg=gg, gd=gd, dd=dd):
            unit = np.array(double_couple(Plane(*angles), 1.0))
            return -100 * (unit @ gd) ** 2 / (unit @ gg @ unit) / dd

        best = -min(minimize(loss, start).fun for start in starts)
        assert result.grid.variance_reduction[i, j] == pytest.approx(best, abs=0.01)


def test_the_toolkits_ranking_gives_its_published_answer(kyrgyzstan):
    solver, settings = kyrgyzstan
    result = solver.solve(replace(settings, rank=Rank.TOOLKIT))
    grid, (depth, shift) = result.grid, result.cell
    fit = grid.variance_reduction / (101 - grid.shares.percent_dc)
    assert depth == fit[:, shift].argmax()
    assert (
        result.best.variance_reduction
        == grid.variance_reduction[fit.argmax(axis=0), range(17)].max()
    )
    published = solver.solve(replace(settings, fixed_depth_km=6, fixed_shift_s=3)).best
    assert published.nodal_planes[1] == pytest.approx((321, 86, 96), abs=1.5)
    assert (published.mw, published.azimuthal_gap_deg) == pytest.approx((3.87, 297), rel=0.003)


def test_station_fits_are_the_toolkits(shared, kyrgyzstan):
    solver, settings = kyrgyzstan
    result = solver.solve(replace(settings, fixed_depth_km=6, fixed_shift_s=3))
    table = (shared / "cases/kyrgyzstan/toolkit-output/deviatoric/var_red.out").read_text()
    rows = {row[1]: row for row in map(str.split, table.splitlines()) if row[5:6] == ["38"]}
    for fit in result.stations:
        row = rows[fit.prepared.settings.station.station]
        got = (fit.variance_reduction, fit.component_variance_reductions[0])
        assert got == pytest.approx((float(row[13]), float(row[14])), abs=5)


def test_the_demo_source_is_recovered(synthetic):
    solver, settings = synthetic
    best = solver.solve(replace(settings, source=SourceType.FULL)).best
    assert (best.depth_km, best.origin_shift_s) == (demo.DEPTH_KM, 0)
    assert best.mw == pytest.approx(demo.MW, abs=0.02)
    assert angle_between_deg(best.tensor_ned_dyne_cm, TRUTH) < 3


def test_a_station_that_is_off_is_predicted_and_has_no_say(synthetic):
    solver, settings = synthetic
    off = solver.solve(settings.with_station(2, used=False, gain=-50.0))
    removed = solver.solve(settings.with_station(2, removed=True))
    assert off.best == removed.best
    assert len(removed.stations) == 7
    predicted = solver.solve(settings.with_station(2, used=False)).stations[2]
    assert not predicted.used
    assert predicted.variance_reduction > 95


def test_a_later_origin_is_a_positive_shift_and_so_is_delaying_the_data(synthetic):
    solver, settings = synthetic
    early = replace(
        settings.origin, time=settings.origin.time.replace(hour=11, minute=59, second=57)
    )
    assert solver.solve(replace(settings, origin=early)).best.origin_shift_s == 3
    delayed = tuple(replace(s, shift_s=2.0) for s in settings.stations)
    assert solver.solve(replace(settings, stations=delayed)).best.origin_shift_s == 2


def test_alignment_undoes_clock_errors(synthetic):
    solver, settings = synthetic
    settings = replace(settings, shifts_s=(0.0,))
    wrong = settings.with_station(1, shift_s=2.3).with_station(4, shift_s=-1.6, used=False)
    result = solver.align(wrong)
    assert [fit.shift_s for fit in result.stations] == pytest.approx([0] * 8, abs=0.25)
    assert result.best.variance_reduction >= solver.solve(settings).best.variance_reduction
    assert solver.align(result.settings).settings == result.settings
    one = solver.align(wrong, only=[4]).settings.stations
    assert (one[1].shift_s, one[4].shift_s) == pytest.approx((2.3, 0), abs=0.4)


def test_the_snr_threshold_needs_all_three_components_below_it(synthetic):
    solver, settings = synthetic
    best_snrs = [max(fit.snr) for fit in solver.solve(settings).stations]
    threshold = float(np.median(best_snrs))
    result = solver.solve(replace(settings, min_snr=threshold))
    assert [fit.used for fit in result.stations] == [snr > threshold for snr in best_snrs]
    assert any(min(fit.snr) < threshold for fit in result.in_use)
    assert sum("its SNR is below" in warning for warning in result.warnings) == 4


def test_fixed_depth_and_forward(synthetic):
    solver, settings = synthetic
    assert solver.solve(replace(settings, fixed_depth_km=15.0)).best.depth_km == 15
    forward = solver.solve(replace(settings, forward=True)).best
    assert forward.tensor_ned_dyne_cm == TRUTH
    assert 95 < forward.variance_reduction < solver.solve(settings).best.variance_reduction


@pytest.mark.parametrize(
    ("components", "source", "message"),
    [
        ((False, False, True), SourceType.DEVIATORIC, "2 of the 5 terms"),
        ((True, True, False), SourceType.FULL, "4 of the 6 terms"),
        ((False, False, True), SourceType.ISOTROPIC, "0 of the 1 terms"),
        ((False, False, False), SourceType.FULL, "no station is in use"),
    ],
)
def test_an_underdetermined_problem_is_named(synthetic, components, source, message):
    solver, settings = synthetic
    settings = only(replace(settings, source=source), 0).with_station(0, components=components)
    with pytest.raises(UnderdeterminedError, match=f"under-determined.*{message}"):
        solver.solve(settings)


def test_a_depth_without_a_solution_is_left_out(synthetic):
    solver, settings = synthetic
    result = solver.solve(replace(settings, depths_km=(0.0, 9.0)))
    assert result.best.depth_km == 9
    assert any("under-determined at 0 km" in warning for warning in result.warnings)
    with pytest.raises(UnderdeterminedError, match="free surface"):
        solver.solve(replace(settings, depths_km=(0.0,)))


def test_weak_solutions_come_with_a_warning(synthetic):
    solver, settings = synthetic
    assert solver.solve(settings).warnings == ()
    assert "Only one station" in solver.solve(only(settings, 3)).warnings[0]
    assert (
        "edge of the grid" in solver.solve(replace(settings, depths_km=(2.0, 4.0, 6.0))).warnings[0]
    )
    assert "poorly constrained" in solver.solve(replace(settings, depths_km=(0.02,))).warnings[0]
