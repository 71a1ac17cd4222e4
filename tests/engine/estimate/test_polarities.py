"""First motions as a constraint, held against a general minimiser and the recorded blast."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

import mtstudio
from mtstudio.engine.appraisal.lune import LATITUDES_DEG, lune_over_depths
from mtstudio.engine.appraisal.uncertainty import uncertainty
from mtstudio.engine.estimate.draws import likeliest_cells, refitted
from mtstudio.engine.estimate.least_squares import BASES
from mtstudio.engine.settings import Rank, SourceType
from mtstudio.engine.source.radiation import ray_patterns
from mtstudio.engine.source.tensor import Plane, angle_between_deg, double_couple


def with_picks(synthetic, wrong=(), **changes):
    """The demo with its true first motions set by hand, but for those at `wrong`."""
    solver, settings = synthetic
    plain = solver.solve(settings)
    for i, motion in enumerate(plain.first_motions):
        sign = motion.predicted(settings.trial_tensor, 9)
        settings = settings.with_station(i, polarity=-sign if i in wrong else sign)
    return plain, solver.solve(replace(settings, polarities=True, **changes))


def test_a_thrust_pushes_what_lies_below_it_and_pulls_across_its_strike():
    thrust = double_couple(Plane(0, 45, 90), 1)
    assert ray_patterns(123, 0) @ thrust == pytest.approx(1)
    assert ray_patterns(90, 90) @ thrust == pytest.approx(-1)
    left_lateral = double_couple(Plane(0, 90, 0), 1)
    assert ray_patterns(45, 120) @ left_lateral == pytest.approx(0.75)  # an upgoing ray


def test_true_picks_leave_a_good_solution_alone_and_so_does_a_wrong_one(synthetic):
    for wrong in ((), (4,)):
        plain, found = with_picks(synthetic, wrong)
        assert found.cell == plain.cell
        assert angle_between_deg(found.best.tensor_ned_dyne_cm, plain.best.tensor_ned_dyne_cm) < 1
        assert found.best.mw == pytest.approx(plain.best.mw, abs=0.005)


@pytest.mark.parametrize("source", [SourceType.DEVIATORIC, SourceType.FULL])
def test_each_cell_has_the_tensor_of_least_penalised_misfit(synthetic, source):
    _, found = with_picks(synthetic, wrong=(0, 1), source=source)
    plain = synthetic[0].solve(replace(found.settings, polarities=False))
    basis, gains = BASES[source], []
    for cell in ((3, 8), (20, 9), (8, 6)):  # which fit less well, so that the picks have a say

        def loss(terms, cell=cell):
            tensor, picks = 1e22 * terms @ basis, found.sums.polarities.at([cell[0]])
            left = found.grid.equations.at(cell).unexplained(tensor)
            return 100 * left * picks.penalty(tensor[None, None])[0, 0] - 100

        start, free = (
            np.linalg.lstsq(basis.T, each.grid.tensors[cell] / 1e22, rcond=None)[0]
            for each in (found, plain)
        )
        assert -minimize(loss, start).fun - found.grid.merit[cell] < 0.002
        gains.append(found.grid.merit[cell] + loss(free))
    assert min(gains) > 0.02


@pytest.mark.parametrize("source", list(SourceType))
def test_the_bootstrap_s_short_cut_finds_the_reported_solution(synthetic, source):
    _, found = with_picks(synthetic, wrong=(2,), source=source, shifts_s=(-1.0, 0.0, 1.0))
    cells, luck = likeliest_cells(found.grid.log_odds), np.zeros((1, len(found.grid.depths_km)))
    again, _ = refitted(found.sums, found.grid, cells, np.ones((1, 8)), luck, 3)
    assert tuple(again.cells[0]) == found.cell
    assert again.tensors[0] == pytest.approx(found.best.tensor_ned_dyne_cm, rel=1e-6, abs=1e15)


def test_first_motions_rule_out_an_implosion_at_kambarata(kyrgyzstan):
    solver, settings = kyrgyzstan
    plain = solver.solve(replace(settings, source=SourceType.FULL))
    found = solver.solve(replace(plain.settings, polarities=True))
    listed = mtstudio.as_dict(found)["polarities"]
    assert sum(each["observed"] == 1 for each in listed) >= 7
    assert all(each["observed"] != -1 and each["predicted"] == 1 for each in listed)
    assert "polarities" not in mtstudio.as_dict(plain)
    assert uncertainty(plain).intervals["signed_percent_iso"].low < -40
    assert uncertainty(found).intervals["signed_percent_iso"].low > 0
    before, after = (
        lune_over_depths(each).merit[LATITUDES_DEG < -45].max() for each in (plain, found)
    )
    assert before > plain.best.variance_reduction - 10 and after < before - 10


def test_a_reversed_gain_reverses_the_pick_and_the_analyst_overrules_it(kyrgyzstan):
    solver, settings = kyrgyzstan
    settings = settings.with_station(0, gain=-1.0).with_station(1, polarity=0)
    motions = solver.solve(settings.with_station(2, polarity=-1)).first_motions
    assert [(m.observed, m.picked_by) for m in motions[:4]] == [
        (-1, "automatic"),
        (None, "analyst"),
        (-1, "analyst"),
        (1, "automatic"),
    ]


def test_the_best_fit_of_the_waveforms_ignores_the_first_motions(synthetic):
    plain, found = with_picks(synthetic)
    merit = found.grid.merit.copy()
    merit[plain.cell] = 0
    grid = replace(found.grid, merit=merit)
    assert grid.best_waveform_cell(Rank.VR) == plain.cell != grid.reported_cell(found.settings)


def test_the_picks_do_not_depend_on_the_trial_depths(kyrgyzstan):
    solver, settings = kyrgyzstan
    picks = [
        [
            (m.observed, m.time_s)
            for m in solver.solve(replace(settings, depths_km=(km,))).first_motions
        ]
        for km in (1.0, 25.0)
    ]
    assert picks[0] == picks[1] and sum(bool(observed) for observed, _ in picks[0]) >= 7


def test_contradicted_and_unused_first_motions_are_told(synthetic):
    plain, found = with_picks(synthetic, wrong=range(8), forward=True, fixed_depth_km=9.0)
    assert "contradicts 8 of 8 first motions" in " ".join(p.text for p in found.problems)
    unused = synthetic[0].solve(replace(found.settings, polarities=False))
    codes = [[p.code for p in r.problems if "first_motions" in p.code] for r in (plain, unused)]
    assert codes == [[], ["first_motions_unused"]]


def test_first_motions_do_not_trap_the_alignment(shared):
    def aligned(polarities):
        choices = {"pnl": True, "align": True, "depths_km": "4:16:2"}
        return mtstudio.invert(shared / "cases/byron", polarities=polarities, **choices)

    free, held = aligned(False), aligned(True)
    assert held.best.variance_reduction > free.best.variance_reduction - 1
    assert held.best.depth_km == free.best.depth_km
    faults = [station for p in held.problems if "sensitivity" in p.code for station in p.stations]
    assert faults and len(faults) == len(set(faults))
