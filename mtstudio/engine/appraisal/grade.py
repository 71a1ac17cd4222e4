"""The grade: the chance that a solution is right, cut into A to D.

It is the share of the draws that lie near the reported solution. They are drawn from every sound
trace at every depth, so switching traces off, weighting them or pinning a cell cannot raise it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mtstudio.engine.appraisal.verdict import (
    BLASTS,
    VOLUME_K,
    Cause,
    Contest,
    Kind,
    Verdict,
    free_grid,
    logistic,
    verdict_of,
)
from mtstudio.engine.earth.geometry import azimuthal_gap_deg
from mtstudio.engine.estimate.draws import DRAWS, Draws, costs_of, drawn
from mtstudio.engine.estimate.grid import Grid
from mtstudio.engine.estimate.magnitude_checks import beyond_catalogue
from mtstudio.engine.estimate.quality import time_off_s
from mtstudio.engine.estimate.result import Inversion, Solution
from mtstudio.engine.estimate.sums import Sums
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.settings import NEAR_SURFACE_KM, Settings, SourceType
from mtstudio.engine.source.decomposition import shares
from mtstudio.engine.source.tensor import angles_between_deg, kagan_angles_deg, moment_magnitude

GRADES = {"A": 0.95, "B": 0.75, "C": 0.4, "D": 0.0}  # the least chance of each
# A solution is right within this angle, this Mw, and this many km or this share of its depth.
RIGHT_DEG, RIGHT_MW, RIGHT_KM, RIGHT_DEPTH_SHARE = 30.0, 0.2, 5.0, 0.2
_FAULT_K = 0.4  # the most isotropic share that a solution for a fault may have
_FITTING_PERCENT = 20.0  # a station's own robust fit, from which it supports a solution


@dataclass(frozen=True, eq=False)
class Evidence:
    """The evidence is what the sound traces say in one velocity model, whatever was reported."""

    sums: Sums
    contest: Contest
    grid: Grid  # of the source that the likeliest cause is reported as
    draws: Draws  # from that


@dataclass(frozen=True)
class Support:
    """The support says how firmly the sound traces hold their own robust solution."""

    percent: float  # its robust fit
    stations: int  # that it fits
    gap_deg: float  # between those
    spread_deg: float  # that 90 % of the draws' tensors stay within
    depth_spread_km: float  # likewise


@dataclass(frozen=True)
class Judgement:
    """A judgement is the verdict on the kind of source, and the chance that the answer is right."""

    verdict: Verdict
    chance: float
    held_back_by: tuple[str, ...]  # sentences on what lowers it, the weightiest first
    support: Support | None = None
    cause: Cause | None = None  # the likeliest

    @property
    def grade(self) -> str:
        """Return the letter for the chance."""
        return next(grade for grade, least in GRADES.items() if self.chance >= least)


class _Doubt(NamedTuple):
    factor: float  # on the chance
    reason: str


def source_for(cause: Cause) -> dict[str, SourceType | bool]:
    """Return the fields of the settings with which a solution of this cause is reported."""
    fault = cause in (Cause.FAULT, Cause.NOISE)
    source = SourceType.DEVIATORIC if fault else SourceType.FULL
    return {"source": source, "near_surface": cause in BLASTS}


def evidence_of(sums: Sums, settings: Settings, contest: Contest, draws: int = DRAWS) -> Evidence:
    """Solve and resample the sums as a new event of the likeliest cause would be."""
    settings = settings.with_changes(**source_for(contest.leader))
    grid = contest.grid_of(contest.leader)
    if settings.source is not grid.source:
        grid = free_grid(sums, settings, settings.source)
    grid = grid.near_the_surface() if settings.near_surface else grid
    return Evidence(sums, contest, grid, drawn(sums, grid, draws))


def judge(result: Inversion, evidence: Evidence, others: Sequence[Evidence] = ()) -> Judgement:
    """Give the verdict, and grade the result. `others` are from perturbed velocity models.

    Those can weaken a verdict or a grade, and never strengthen one.
    """
    contest, best, cause = evidence.contest, result.best, evidence.contest.leader
    chances = {
        c: float(np.mean([e.contest.chances[c] for e in others or [evidence]])) for c in Cause
    }
    contest = min(
        contest, replace(contest, chances=chances), key=lambda each: each.chance_of(cause)
    )
    verdict = verdict_of(contest)
    if verdict.kind is not evidence.contest.kind:
        verdict = Verdict(Kind.UNDECIDED, ("The kind depends on the model.", *verdict.reasons[1:]))
    if others:
        alike = sum(other.contest.kind is verdict.kind for other in others)
        said = f"Of {len(others)} perturbed models, {alike} give this verdict."
        verdict = replace(verdict, reasons=(*verdict.reasons, said))
    samples = [evidence.draws]
    if agreeing := [other.draws for other in others if other.contest.leader is cause]:
        samples.append(Draws.joined(agreeing))
    near, misses = min((_nearness(best, cause, draws) for draws in samples), key=lambda n: n[0])
    doubts = [*_doubts(result, evidence, contest.chance_of(cause))]
    chance = near * math.prod(doubt.factor for doubt in doubts)
    reasons = (doubt.reason for doubt in sorted([*misses, *doubts]) if doubt.factor < 0.97)
    held_back_by = tuple(reasons) if chance < GRADES["A"] else ()
    return Judgement(verdict, chance, held_back_by, _support(evidence), cause)


def unjudged(cause: str) -> Judgement:
    """Return the judgement where no robust solution could be found: undecided, and grade D."""
    verdict = Verdict(Kind.UNDECIDED, (f"The kinds of source could not be compared: {cause}.",))
    return Judgement(verdict, 0.0, ("The sound traces give no solution to hold this one against.",))


def _nearness(best: Solution, cause: Cause, draws: Draws) -> tuple[float, list[_Doubt]]:
    """Return the share of the draws under which the solution is right, and how others fail it."""
    tensor = best.tensor_ned_dyne_cm
    apart_mw = np.abs(moment_magnitude(shares(draws.tensors).moment_dyne_cm) - best.mw)
    if cause in BLASTS:  # whose axes and exact Mw mean little
        sign = 1 if cause is Cause.EXPLOSION else -1
        if sign * best.k < VOLUME_K or best.depth_km > NEAR_SURFACE_KM:
            return 0.0, [_Doubt(0.0, f"The records call for {cause}, which this solution is not.")]
        tests = {f"Mw is over {3 * RIGHT_MW:g}": apart_mw <= 3 * RIGHT_MW}
    elif cause is not Cause.DEEP_VOLUME and (abs(best.k) > _FAULT_K or not best.axes):
        return 0.0, [_Doubt(0.0, "The records do not call for this solution's change of volume.")]
    else:
        # A CLVD's axes are partly arbitrary, and those of a change of volume wholly.
        apart_deg = angles_between_deg(draws.tensors, tensor)
        if cause is not Cause.DEEP_VOLUME:
            apart_deg = np.minimum(apart_deg, kagan_angles_deg(draws.tensors, tensor))
        most_km = max(RIGHT_KM, RIGHT_DEPTH_SHARE * best.depth_km)
        tests = {
            f"the mechanism is over {RIGHT_DEG:g} deg": apart_deg <= RIGHT_DEG,
            f"Mw is over {RIGHT_MW:g}": apart_mw <= RIGHT_MW,
            f"the depth is over {most_km:.0f} km": abs(draws.depths_km - best.depth_km) <= most_km,
        }
    misses = [
        _Doubt(
            passed.mean(),
            f"In {100 - 100 * passed.mean():.0f} % of the draws, {text} from the solution's.",
        )
        for text, passed in tests.items()
    ]
    return float(np.all([*tests.values()], axis=0).mean()), misses


def _doubts(result: Inversion, evidence: Evidence, kind_chance: float) -> Iterator[_Doubt]:
    """Yield the ways of being wrong that no draw can show. None of them has a threshold."""
    settings, best, grid = result.settings, result.best, evidence.grid
    if evidence.contest.leader is Cause.NOISE:
        yield _Doubt(1 - kind_chance, "The records may hold only noise.")
    elif evidence.contest.untested:
        yield _Doubt(0.7 * kind_chance, "The kind of source could not be tested.")
    else:
        cause = evidence.contest.leader
        yield _Doubt(
            kind_chance, f"The chance that the source is {cause} is {100 * kind_chance:.0f} %."
        )
    sites = len(evidence.sums.sites_in_use)
    few = "One station has none to check it." if sites == 1 else f"Only {sites} stations are sound."
    yield _Doubt(1 - 0.8 / 3 ** (sites - 1), few)
    # Where most of the records are left unexplained, the model may be plain wrong.
    percent = grid.merit[grid.median_cell]
    poor = f"The robust fit of the sound traces is only {percent:.0f} %."
    yield _Doubt(1 - 0.4 * logistic((32 - percent) / 4), poor)
    if len(grid.depths_km) < 3:
        yield _Doubt(0.7, "The depth was not searched.")
    else:
        yield _Doubt(1 - grid.depth_probability[-1] / 2, "The source may lie below the search.")
    if any(problem.code is Code.IMPLAUSIBLE_MAGNITUDE for problem in result.problems):
        yield _Doubt(0.3, "Mw is implausible, so the records' units are in doubt.")
    # A catalogue's magnitude is seldom 1 off, and a wrong unit is mostly more.
    units = 0.7 * logistic((beyond_catalogue(best, settings.magnitude) - 1.1) / 0.12)
    yield _Doubt(1 - units, "Mw is far from the catalogue's magnitude, as with a wrong unit.")
    # Velocity that is taken for displacement is a quarter of a period early.
    off_s, usual_s = time_off_s(settings, grid.shifts_s[grid.median_cell[1]], periods=0.2)
    phase = 0.4 * logistic((abs(off_s) / usual_s - 1) / 0.12)
    way = "after" if off_s > 0 else "before"
    yield _Doubt(1 - phase, f"The waves fit an origin {abs(off_s):.2g} s {way} the catalogue's.")


def _support(evidence: Evidence) -> Support:
    sums, grid, draws = evidence.sums, evidence.grid, evidence.draws
    cell = grid.median_cell
    costs = costs_of(sums, grid, np.array([cell]))
    fitting = (costs.waves <= (1 - _FITTING_PERCENT / 100) * costs.nulls)[:, 0]
    return Support(
        float(grid.merit[cell]),
        int(fitting.sum()),
        azimuthal_gap_deg(sums.site_azimuths_deg[fitting].tolist()),
        float(np.quantile(angles_between_deg(draws.tensors, grid.tensors[cell]), 0.9)),
        float(np.quantile(np.abs(draws.depths_km - grid.depths_km[cell[0]]), 0.9)),
    )
