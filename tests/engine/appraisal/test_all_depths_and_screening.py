"""The source-type map over all depths, the screenings, and a report's one answer."""

from dataclasses import replace

import numpy as np
import pytest

import mtstudio
from mtstudio.engine.appraisal.lune import LATITUDES_DEG, LONGITUDES_DEG, eigenvalues_at, fit_shapes
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.tensor import EXPLOSION_LIMIT_DEG, collapse_angle_deg
from mtstudio.report.formats.summary import summary


@pytest.fixture(scope="module")
def blast(kyrgyzstan):
    solver, settings = kyrgyzstan
    grid = {"depths_km": (1.0, 3.0, 6.0, 10.0, 15.0), "shifts_s": (-6.0, -3.0, 0.0, 1.0, 3.0, 6.0)}
    return mtstudio.appraise(solver.solve(replace(settings, source=SourceType.FULL, **grid)))


def test_the_map_is_that_of_trying_every_cell(blast):
    found, rows, columns = blast.appraisal.lune_all_depths, slice(3, None, 9), slice(1, None, 5)
    shapes = eigenvalues_at(LONGITUDES_DEG[columns], LATITUDES_DEG[rows, None])
    every = np.max([fit_shapes(blast, shapes, cell)[1] for cell in np.ndindex(5, 6)], axis=0)
    short = every - found.variance_reduction[rows, columns]
    assert short.min() > -0.01 and np.median(short) < 0.01
    assert short[every > every.max() - 10].max() < 1
    assert (found.variance_reduction >= blast.appraisal.lune.variance_reduction).all()
    listed = mtstudio.as_dict(blast)["appraisal"]["source_type_map_all_depths"]
    assert len(np.unique(listed["depths_km"])) > 1


def test_a_screening_has_its_interval_and_its_share_of_draws(blast):
    screening = mtstudio.as_dict(blast)["appraisal"]["screening"]
    explosion, collapse = screening["explosion"], screening["collapse"]
    assert explosion["passes"] and not collapse["passes"]
    assert explosion["interval_deg"][0] < explosion["angle_deg"] < EXPLOSION_LIMIT_DEG
    assert explosion["interval_deg"][1] > 90  # the draws that are reversed
    assert 0.3 < explosion["share_of_draws"] < 0.95


def test_a_closing_crack_is_a_collapse_and_faults_are_not():
    assert collapse_angle_deg([-2, -2, -6, 0, 0, 0]) == pytest.approx(0, abs=1e-5)
    normal_fault = [1, 0, -1, 0, 0, 0]
    assert collapse_angle_deg(normal_fault) == pytest.approx(np.degrees(np.arccos(2 / 22**0.5)))


def test_a_trial_that_differs_from_the_solution_is_explained(blast, demo_folder):
    assert blast.best.depth_km == 1 and blast.appraisal.comparison.candidates[2].depth_km > 1
    assert "The reported solution, at 1 km, holds the stations' weights" in summary(blast)
    clean = mtstudio.appraise(mtstudio.invert(demo_folder, depths_km="7:11:2", shifts_s=0))
    assert "One answer" not in summary(clean)
