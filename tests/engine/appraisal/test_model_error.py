"""Perturbed models, and what they do to the intervals, the verdict and the grade."""

from dataclasses import replace

import numpy as np
import pytest

import mtstudio
from mtstudio.engine.appraisal.grade import judge, reading_of
from mtstudio.engine.appraisal.other_models import solved_in
from mtstudio.engine.appraisal.verdict import Kind
from mtstudio.engine.earth.perturbation import SHARED, ModelError, drawn_errors
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.inversion.grid import peak_depth_km
from mtstudio.engine.source.tensor import Plane, double_couple, kagan_angle_deg
from mtstudio.io.builtin_models import builtin_model
from mtstudio.workspace.greens.libraries import request_for
from mtstudio.workspace.model_draws import perturbed_libraries
from mtstudio.workspace.verdict import hearing_of, reference_for


@pytest.fixture(scope="module")
def result(demo_folder):
    return mtstudio.invert(demo_folder, depths_km="3:15:2", shifts_s="-4:4:1")


def test_even_a_few_errors_are_centred_and_span_their_range():
    errors = drawn_errors(SHARED, 16, np.random.default_rng(0))
    stretches = np.array([error.thickness for error in errors])
    assert stretches.mean() == pytest.approx(0, abs=1e-12)
    assert stretches.std() == pytest.approx(SHARED.thickness, rel=0.05)


def test_a_draw_has_a_part_that_all_paths_share_and_a_smaller_one_of_each(result):
    stations = [fit.prepared for fit in result.stations]
    settings = result.settings.with_changes(depths_km=(9.0,))
    speeds = np.log(
        [
            [library.model.layers[2].vs_km_s for library in libraries.values()]
            for libraries in perturbed_libraries(stations, settings, 8)
        ]
    )
    assert speeds.mean(axis=1).std() > speeds.std(axis=1).mean() > 0.005


def test_stations_follow_a_slower_model(result, synthetic):
    slower = ModelError(np.full(6, np.log(0.95)), 0, 0).applied_to(builtin_model("wus"))
    shifted = synthetic[0].solve(result.settings.with_station(0, shift_s=0.1))
    requests = [
        request_for(
            f.prepared.settings, f.prepared.library.place, slower, result.settings, f.times_s[0]
        )
        for f in result.stations
    ]
    libraries = dict(enumerate(compute_libraries(requests)))
    held, followed = solved_in(result, libraries), solved_in(shifted, libraries)
    for each in (held, followed):
        delays_s = [fit.shift_s - each.best.origin_shift_s for fit in each.stations]
        # Surface waves of about 3 km/s come 5 % later.
        assert delays_s == pytest.approx(
            [0.05 * fit.distance_km / 3 for fit in held.stations], abs=1.3
        )
    assert followed.best.variance_reduction > 95
    assert followed.best.variance_reduction >= held.best.variance_reduction
    assert kagan_angle_deg(followed.best.tensor_ned_dyne_cm, result.best.tensor_ned_dyne_cm) < 5


def test_the_intervals_widen_and_the_verdict_says_what_the_models_found(result):
    plain, drawn = mtstudio.appraise(result), mtstudio.appraise(result, model_draws=6)
    for name in ("mw", "depth_km", "rake1_deg"):
        narrow, wide = (np.ptp(r.appraisal.uncertainty.intervals[name]) for r in (plain, drawn))
        assert wide > (3 if name == "mw" else 1) * narrow
    for each, said in ((plain, "Neither includes"), (drawn, "Only the intervals include")):
        comments = mtstudio.as_obspy_event(each).focal_mechanisms[0].moment_tensor.comments
        assert f"{said} the error of the velocity model" in comments[-1].text
    data = mtstudio.as_dict(drawn)
    assert data["appraisal"]["uncertainty"]["model_draws"] == 6
    assert data["verdict"]["kind"] == "earthquake"
    assert any(reason.startswith("Of 6 perturbed models") for reason in data["verdict"]["reasons"])
    with pytest.raises(mtstudio.InputError, match="must be 4 to 1,000, not 2"):
        mtstudio.appraise(result, model_draws=2)


def test_models_that_fit_can_lower_a_grade_and_undo_a_verdict(result):
    reference = reference_for(hearing_of(result))
    same = reading_of(reference)

    def judged(*others):
        found = judge(reference, result.best, result.best.depth_km, None, True, others)
        return found.verdict.kind, found.grade

    assert judged(same, same, same) == (Kind.EARTHQUAKE, "A")
    turned = replace(same.deviatoric, tensor=np.array(double_couple(Plane(50, 60, -70), 1)))
    assert judged(same, *[replace(same, deviatoric=turned)] * 2) == (Kind.EARTHQUAKE, "B")
    assert judged(same, *[replace(same, kind=Kind.UNDECIDED)] * 2) == (Kind.EARTHQUAKE, "C")
    blast = replace(same, kind=Kind.EXPLOSION)
    assert judged(same, same, blast, blast) == (Kind.UNDECIDED, "C")
    poor = replace(same.deviatoric, residuals=0.5 * same.deviatoric.energies)
    rejected = replace(blast, deviatoric=poor, shallow=None)
    assert judged(same, same, rejected, rejected) == (Kind.EARTHQUAKE, "A")


def test_a_depth_between_nodes_is_found(demo_folder):
    found = mtstudio.invert(demo_folder, depths_km=[4, 6, 8, 11, 14], shifts_s=0)
    assert found.best.depth_km == 8
    assert mtstudio.as_dict(found)["best"]["interpolated_depth_km"] == pytest.approx(9, abs=0.5)
    depths_km = (1.0, 2.0, 5.0)
    assert peak_depth_km(depths_km, -((np.array(depths_km) - 2.7) ** 2), 1) == pytest.approx(2.7)
    assert peak_depth_km(depths_km, np.array([3.0, 2, 1]), 1) == 2


def test_the_interval_of_a_double_couple_reaches_100_per_cent(demo_folder):
    found = mtstudio.appraise(mtstudio.invert(demo_folder, source="full")).appraisal.uncertainty
    for name in ("k", "epsilon"):
        assert np.ptp(np.sign([getattr(draw.mechanism, name) for draw in found.draws])) == 2
    assert max(draw.mechanism.percent_dc for draw in found.draws) < 100
    assert found.intervals["percent_dc"].high == 100
