"""Perturbed models, and what they do to the intervals, the verdict and the grade."""

from dataclasses import replace

import numpy as np
import pytest

import mtstudio
from mtstudio.engine.appraisal.grade import judge
from mtstudio.engine.appraisal.verdict import Cause, Kind
from mtstudio.engine.earth.perturbation import SHARED, drawn_errors
from mtstudio.engine.estimate.grid import peak_depth_km
from mtstudio.engine.progress import quietly
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import as_tensor, kagan_angles_deg
from mtstudio.workspace.judging import all_windows, evidence_in
from mtstudio.workspace.model_draws import model_draws_of, perturbed_libraries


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


def test_stations_follow_the_other_models_times(result):
    """Models that are some per cent slower or faster would else turn the mechanism over."""
    drawn = np.concatenate([each.draws.tensors for each in model_draws_of(result, 6)])
    assert np.quantile(kagan_angles_deg(drawn, result.best.tensor_ned_dyne_cm), 0.9) < 15


def test_the_intervals_widen_and_the_verdict_says_what_the_models_found(result):
    plain, drawn = mtstudio.appraise(result), mtstudio.appraise(result, model_draws=6)
    for name in ("mw", "depth_km", "rake1_deg"):
        narrow, wide = (np.ptp(r.appraisal.uncertainty.intervals[name]) for r in (plain, drawn))
        assert wide > (1.3 if name == "mw" else 1) * narrow
    for each in (plain, drawn):
        comments = mtstudio.as_obspy_event(each).focal_mechanisms[0].moment_tensor.comments
        assert ("include 6 perturbed models" in comments[-1].text) == (each is drawn)
    data = mtstudio.as_dict(drawn)
    assert data["appraisal"]["uncertainty"]["model_draws"] == 6
    assert data["verdict"]["kind"] == "earthquake"
    assert any(reason.startswith("Of 6 perturbed models") for reason in data["verdict"]["reasons"])
    with pytest.raises(mtstudio.InputError, match="must be 4 to 1,000, not 2"):
        mtstudio.appraise(result, model_draws=2)


def test_other_models_can_lower_a_grade_and_undo_a_verdict_but_never_raise_one(result):
    settings, windows = all_windows(result, quietly)
    same = evidence_in(windows, settings)

    def judged(own, *others):
        found = judge(result, own, others)
        return found.verdict.kind, found.grade

    assert judged(same, same, same) == (Kind.EARTHQUAKE, "A")
    reversed_ = replace(same, draws=same.draws._replace(tensors=-same.draws.tensors))
    assert judged(same, *[same] * 5, reversed_) == (Kind.EARTHQUAKE, "B")
    assert judged(reversed_, same, same) == (Kind.EARTHQUAKE, "D")
    chances = dict.fromkeys(Cause, 0.0) | {Cause.EXPLOSION: 1.0}
    blast = replace(same, contest=replace(same.contest, chances=chances))
    assert judged(same, same, same, blast, blast) == (Kind.UNDECIDED, "C")
    assert judged(same, blast, blast)[0] == Kind.UNDECIDED


def test_a_depth_between_nodes_is_found(demo_folder):
    found = mtstudio.invert(demo_folder, depths_km=[4, 6, 8, 11, 14], shifts_s=0)
    assert found.best.depth_km == 8
    assert mtstudio.as_dict(found)["best"]["interpolated_depth_km"] == pytest.approx(9, abs=0.5)
    depths_km = (1.0, 2.0, 5.0)
    assert peak_depth_km(depths_km, -((np.array(depths_km) - 2.7) ** 2), 1) == pytest.approx(2.7)
    assert peak_depth_km(depths_km, np.array([3.0, 2, 1]), 1) == 2


def test_the_interval_of_a_double_couple_reaches_100_per_cent(demo_folder):
    found = mtstudio.appraise(mtstudio.invert(demo_folder, source="full")).appraisal.uncertainty
    draws = [decompose(as_tensor(tensor)) for tensor in found.tensors]
    for name in ("k", "epsilon"):
        assert np.ptp(np.sign([getattr(draw, name) for draw in draws])) == 2
    assert max(draw.percent_dc for draw in draws) < 100
    assert found.intervals["percent_dc"].high == 100
