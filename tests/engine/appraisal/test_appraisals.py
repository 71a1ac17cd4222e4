from dataclasses import replace

import numpy as np
import pytest
from obspy.signal.spectral_estimation import get_nhnm, get_nlnm
from scipy.optimize import minimize
from scipy.signal import welch
from scipy.spatial.transform import Rotation

import mtstudio
from mtstudio.engine.appraisal.comparison import compare_sources
from mtstudio.engine.appraisal.lune import eigenvalues_at, fit_shapes, lune_map, lune_point_deg
from mtstudio.engine.appraisal.resolution import seeded_noise
from mtstudio.engine.appraisal.uncertainty import nearest_plane, uncertainty
from mtstudio.engine.earth.geometry import place_at, ray_path
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.decomposition import compose, decompose
from mtstudio.engine.source.tensor import (
    Plane,
    angle_between_deg,
    as_matrix,
    as_tensor,
    as_vector,
    explosion_angle_deg,
    kagan_angle_deg,
)
from mtstudio.report.source_plots import on_hudson
from mtstudio.workspace.appraisals import peterson
from mtstudio.workspace.demo import EPICENTRE, PLANE, write_demo

# The CPS tutorial on testing inversions: its stations, and its sources at 1 km in CUS.
TUTORIAL_SITES = (
    (392.847, 339.053, 0),
    (203.703, 118.211, 0),
    (58.4465, 144.044, 0),
    (303.381, 153.962, 0),
)
FULL = 1e22 * np.array([-1.01, -1.06, -2.19, 0.03, 0.88, 0.28])
DEVIATORIC = FULL - np.r_[[FULL[:3].mean()] * 3, 0, 0, 0]
DC = 1e22 * np.array([0.6160382, 0.07464936, -0.6906876, 0.2148202, 1.017061, 0.3297876])


@pytest.fixture(scope="module")
def blast(kyrgyzstan):
    solver, settings = kyrgyzstan
    return solver.solve(replace(settings, source=SourceType.FULL))


@pytest.fixture(scope="module")
def quake(synthetic):
    solver, settings = synthetic
    return solver.solve(replace(settings, source=SourceType.FULL))


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    par = write_demo(tmp_path_factory.mktemp("tutorial"), sites=TUTORIAL_SITES)
    return mtstudio.invert(par, model="cus", source="full", depths_km="1:10:1")


def test_the_map_is_nowhere_below_the_toolkits(blast, shared):
    table = shared / "cases/kyrgyzstan/toolkit-output/full/best.all.out"
    longitude, latitude, theirs = np.loadtxt(table, usecols=(0, 1, 2)).T
    tensors, ours = fit_shapes(blast, eigenvalues_at(longitude, latitude))
    assert (ours - theirs).min() > -2
    fitted = (ours > 0) & (np.abs(latitude) < 90)  # a pole has no longitude
    back = lune_point_deg(np.linalg.eigvalsh(as_matrix(tensors[fitted])))
    assert np.allclose(back, (longitude[fitted], latitude[fitted]), atol=1e-4)
    assert 0 <= blast.best.variance_reduction - lune_map(blast).variance_reduction.max() < 0.2


@pytest.mark.parametrize("point", [(0, 0), (25, -40), (-28, 70), (10, 30)])
def test_a_general_optimiser_finds_no_better_orientation(blast, point):
    gg, gd, dd = blast.equations
    values = eigenvalues_at(*point)

    def loss(turn):
        axes = Rotation.from_rotvec(turn).as_matrix()
        m = as_vector(axes * values @ axes.T)
        return -100 * max(m @ gd, 0) ** 2 / (m @ gg @ m) / dd

    theirs = -min(minimize(loss, turn).fun for turn in Rotation.random(25, 1).as_rotvec())
    assert fit_shapes(blast, values)[1] == pytest.approx(theirs, abs=0.01)


def test_reference_sources_lie_where_they_are_published():
    sources = np.array([(1, 1, 1), (2, -1, -1), (1, 1, -2), (3, 1, 1), (-1, -1, -3)])
    assert np.allclose(
        on_hudson(sources), [(0, 1), (-1, 0), (1, 0), (-4 / 9, 5 / 9), (4 / 9, -5 / 9)]
    )
    assert np.allclose(lune_point_deg(sources[3]), (-30, 60.5), atol=0.05)


def test_explosion_screening(blast, quake):
    m = blast.best.tensor_ned_dyne_cm
    unit = np.array([m.mxx, m.myy, m.mzz, *(2**0.5 * np.array([m.myz, m.mxz, m.mxy]))])
    mean = [0.45026, 0.523815, 0.71339, 0.0271901, 0.024514, -0.112334]
    want = np.degrees(np.arccos(unit @ mean / np.linalg.norm(unit)))
    assert explosion_angle_deg(m) == pytest.approx(want, abs=0.01)
    assert [mtstudio.as_dict(r)["best"]["explosion_like"] for r in (blast, quake)] == [True, False]


@pytest.mark.parametrize(
    ("other", "want"),
    [((30, 90, 0), 30), ((90, 90, 180), 0), ((0, 90, 180), 90), ((0, 90, 25), 25)],
)
def test_kagan_angles(other, want):
    pair = compose(Plane(0, 90, 0), 4), compose(Plane(*other), 5, 0.3)
    assert kagan_angle_deg(*pair) == pytest.approx(want, abs=1e-4)


def test_a_plane_is_followed_through_the_vertical_and_north():
    tilted = decompose(compose(Plane(177, 86, -12), 4))
    assert nearest_plane(tilted, Plane(2, 88, 10)) == pytest.approx((-3, 94, 12))


@pytest.mark.parametrize("split", [False, True])
def test_stations_find_their_own_shifts(synthetic, quake, split):
    solver, settings = synthetic
    for index, shift_s in enumerate([2.5, -2, 1.5, -2.6, 0, 2, -1, 3]):
        settings = settings.with_station(index, shift_s=shift_s)
    spoiled = solver.solve(replace(settings, fixed_shift_s=0.0))
    found = compare_sources(spoiled, 4, split)
    fits = [c.variance_reduction for c in found.candidates]
    assert spoiled.best.variance_reduction < 70 < 95 < fits[0] <= fits[1] <= fits[2]
    assert found.preferred is SourceType.DC and found.candidates[0].depth_km == 9
    assert np.median(np.abs(found.candidates[0].shifts_s)) < 0.25
    assert (
        angle_between_deg(found.candidates[0].mechanism.tensor_ned_dyne_cm, compose(PLANE, 4)) < 3
    )


def test_the_blast_needs_its_isotropic_term_and_byron_does_not(kyrgyzstan, blast, shared):
    """From one side, only the blast's first motions tell it from a fault."""
    picked = kyrgyzstan[0].solve(replace(blast.settings, polarities=True))
    assert compare_sources(picked).preferred is SourceType.FULL
    assert compare_sources(mtstudio.invert(shared / "cases/byron")).preferred is SourceType.DC


def test_finer_sampling_adds_no_significance(synthetic, quake):
    finer = quake.settings.with_stations(
        range(8), lambda s: replace(s, samples=4 * s.samples, dt_s=s.dt_s / 4)
    )
    again = synthetic[0].solve(finer)
    got, want = (compare_sources(r, 0).candidates[2].p_value for r in (again, quake))
    assert got == pytest.approx(want, abs=0.03)


@pytest.mark.parametrize(
    ("tensor", "needs", "exact"),
    [(DC, SourceType.DC, 0), (DEVIATORIC, SourceType.DEVIATORIC, 1), (FULL, SourceType.FULL, 2)],
)
def test_the_tutorials_sources_are_recovered(tutorial, tensor, needs, exact):
    clean = mtstudio.resolution_test(tutorial, tensor, depth_km=1).appraisal.resolution.found
    assert (clean.best.depth_km, clean.best.origin_shift_s) == (1, 0)
    assert clean.best.tensor_ned_dyne_cm == pytest.approx(tensor, abs=2e19)
    fits = [c.variance_reduction for c in compare_sources(clean, 0).candidates]
    assert [fit > 99.999 for fit in fits] == [n >= exact for n in range(3)]
    quiet = mtstudio.resolution_test(tutorial, tensor, depth_km=1, noise=0).appraisal.resolution
    assert compare_sources(quiet.found, 0).preferred is needs


def test_the_tutorials_noisy_case_and_a_wrong_model(tutorial):
    def found(**how):
        return mtstudio.resolution_test(
            tutorial, FULL, depth_km=1, **how
        ).appraisal.resolution.found

    truth = decompose(as_tensor(FULL))
    assert (truth.mw, truth.moment_dyne_cm) == pytest.approx((4.22, 2.69e22), rel=0.003)
    result = found(noise=0.5, seed=3)
    noisy, errors = result.best, np.sqrt(np.diag(uncertainty(result, 50).covariance))
    assert noisy.mw == pytest.approx(4.22, abs=0.1) and noisy.k == pytest.approx(truth.k, abs=0.1)
    assert (np.abs(noisy.tensor_ned_dyne_cm - FULL) < 3 * errors).all()
    assert noisy == found(noise=0.5, seed=3).best != found(noise=0.5, seed=4).best
    assert found(noise=1).best.variance_reduction < noisy.variance_reduction < 99.9
    assert found(model="wus").best.variance_reduction < 80


@pytest.mark.parametrize(("level", "model"), [(0, get_nlnm), (1, get_nhnm)])
def test_the_noise_has_petersons_density(quake, level, model):
    station = quake.settings.stations[0]
    noise = seeded_noise(station, peterson(level), 1e5, np.random.default_rng(0))
    f, density = welch(noise.samples / 100, 1 / noise.dt_s, nperseg=4096)
    inside = (f > 0.035) & (f < 0.06)
    decibels = 10 * np.log10(density.mean(axis=0) * (2 * np.pi * f) ** 4, where=inside, out=0 * f)
    periods_s, want = model()
    want = np.interp(f[inside], 1 / periods_s, want)
    assert np.abs(decibels[inside] - want).max() < 1


def test_the_jackknife_names_a_bad_station_and_equals_switching_it_off(synthetic, quake):
    solver, settings = synthetic[0], quake.settings.with_station(0, gain=-1.5)
    (name, variant), *_ = uncertainty(solver.solve(settings), 50).jackknife.items()
    without = solver.solve(settings.with_station(0, used=False)).best
    assert name == "XX.SYN1" and variant.depth_km == without.depth_km
    assert variant.mechanism.tensor_ned_dyne_cm == pytest.approx(without.tensor_ned_dyne_cm)


def test_intervals_hold_the_demos_truth_and_need_three_stations(synthetic, quake):
    found = uncertainty(quake)
    truth = {"mw": 4.4, "depth_km": 9, "strike2_deg": 35, "dip2_deg": 60, "signed_percent_iso": 0}
    for name, value in truth.items():
        low, high = found.intervals[name]
        assert low <= value <= high and high - low < (0.2 if name == "mw" else 8), name
    assert found.intervals == uncertainty(quake).intervals

    for count in (4, 2):
        fewer = quake.settings.with_stations(range(count, 8), lambda s: replace(s, used=False))
        found = uncertainty(synthetic[0].solve(fewer), 50)
        assert bool(found.intervals) == (count > 2)


def test_the_covariance_covers_the_scatter_under_noise(synthetic, quake):
    one_cell = synthetic[0].solve(replace(quake.settings, depths_km=(9.0,), shifts_s=(0.0,)))
    found = [
        mtstudio.resolution_test(one_cell, noise=0.7, seed=seed).appraisal.resolution.found
        for seed in range(60)
    ]
    scatter = np.std([result.best.tensor_ned_dyne_cm for result in found], axis=0)
    ratios = np.sqrt(np.diag(uncertainty(found[0], 50).covariance)) / scatter
    # It also has the shared error of Mw, which hardly reaches the smallest element.
    assert 0.8 < ratios.min() < 2, ratios


def test_the_centroid_search_recovers_a_source_10_km_away(synthetic, quake):
    origin = replace(quake.settings.origin, epicentre=place_at(EPICENTRE, 10, 233.13))
    mislocated = synthetic[0].solve(replace(quake.settings, origin=origin))
    found = mtstudio.centroid_search(mislocated, 12, step_km=2).appraisal.centroid
    assert (found.east_km, found.north_km, found.depth_km, found.origin_shift_s) == (8, 6, 9, 0)
    assert ray_path(found.place, EPICENTRE).distance_km < 0.1 and not found.problems
    assert found.variance_reduction[6, 6] == pytest.approx(
        mislocated.best.variance_reduction, abs=0.1
    )
    assert angle_between_deg(found.mechanism.tensor_ned_dyne_cm, quake.best.tensor_ned_dyne_cm) < 1
