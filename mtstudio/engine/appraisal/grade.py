"""A grade that says how likely a solution is to be right.

It is that of the robust solution from all the traces, lowered where the reported one departs
from that. So switching traces off, weighting them or pinning a cell cannot raise it.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.appraisal.reference import Reference, Support
from mtstudio.engine.appraisal.verdict import VOLUMETRIC_K, Kind, Verdict, verdict_of
from mtstudio.engine.automatic.robust_fit import RobustFit, fit_of_tensor
from mtstudio.engine.inversion.magnitude_checks import is_far_from_catalogue
from mtstudio.engine.source.decomposition import Mechanism, decompose
from mtstudio.engine.source.tensor import angle_between_deg, as_tensor, kagan_angle_deg


@dataclass(frozen=True)
class Limits:
    """These are the limits that a solution must all meet to earn one grade."""

    least_fit_percent: float
    fewest_stations: int
    widest_gap_deg: float
    most_spread_deg: float
    most_depth_spread_km: float
    most_turn_deg: float  # from the robust solution


GRADES = {
    "A": Limits(
        least_fit_percent=60,
        fewest_stations=6,
        widest_gap_deg=150,
        most_spread_deg=12,
        most_depth_spread_km=5,
        most_turn_deg=10,
    ),
    "B": Limits(
        least_fit_percent=48,
        fewest_stations=4,
        widest_gap_deg=220,
        most_spread_deg=22,
        most_depth_spread_km=8,
        most_turn_deg=20,
    ),
    "C": Limits(
        least_fit_percent=28,
        fewest_stations=3,
        widest_gap_deg=360,
        most_spread_deg=45,
        most_depth_spread_km=20,
        most_turn_deg=45,
    ),
}
_PLAUSIBLE_FIT = 0.8  # a model with less of the reference's robust fit is one that the data reject
_TRUSTED = ("A", "B")  # the grades that any of the doubts in `judge` rules out


@dataclass(frozen=True)
class Judgement:
    """A judgement is the verdict on the kind of source, and the solution's grade from A to D."""

    verdict: Verdict
    grade: str
    held_back_by: tuple[str, ...]  # from the next better grade
    support: Support | None = None  # with the reported solution's own fit, where that is less


@dataclass(frozen=True, eq=False)
class Reading:
    """A reading is the verdict and the robust solutions that one velocity model gives."""

    kind: Kind
    deviatoric: RobustFit
    shallow: RobustFit | None

    @property
    def percent(self) -> float:
        """Return the better robust fit of the two."""
        return max(fit.percent for fit in (self.deviatoric, self.shallow) if fit)


def reading_of(reference: Reference) -> Reading:
    """Return what the verdict and the grade need to know of another model's reference."""
    shallow = reference.shallow[0] if reference.shallow else None
    return Reading(verdict_of(reference).kind, reference.deviatoric, shallow)


def judge(
    reference: Reference,
    reported: Mechanism,
    depth_km: float,
    catalogue_magnitude: float | None,
    plausible_size: bool = True,
    others: Sequence[Reading] = (),
) -> Judgement:
    """Give the verdict, and grade the solution that is reported at `depth_km`.

    The grade is the first of GRADES whose every limit is met, or else D. `others` are the readings
    in perturbed models, of which those count that fit nearly as well as the reference.
    """
    verdict, depths_km = verdict_of(reference), reference.sums.depths_km
    least_percent = _PLAUSIBLE_FIT * reading_of(reference).percent if others else 0.0
    plausible = [reading for reading in others if reading.percent >= least_percent]
    verdict = _across_models(verdict, plausible, len(others))
    shallow = verdict.shallow
    if verdict.kind is Kind.UNDECIDED and reference.shallow:  # either reading may be reported
        shallow = abs(reported.k) > VOLUMETRIC_K
    if shallow:
        robust, support = reference.shallow[0], reference.shallow_support
    else:
        robust, support = reference.deviatoric, reference.deviatoric_support
    fits = [reading.shallow if shallow else reading.deviatoric for reading in plausible]
    support = _with_model_spread(support, robust, [fit for fit in fits if fit])
    nearest = int(np.abs(depths_km - depth_km).argmin())
    own = fit_of_tensor(reference.sums, robust.source, reported.tensor_ned_dyne_cm, nearest)
    support = replace(support, percent=min(own.percent, support.percent))
    turn_deg = _turn_deg(reported, robust, shallow)
    # Depths are known to a share of themselves, and a deep search has coarse steps.
    slack = max(robust.depth_km / 50, 1)
    doubts = {
        "the kind of source is in doubt": verdict.kind is Kind.UNDECIDED or verdict.narrow,
        # Velocity taken for displacement, a quarter of a period off, ends up there as well.
        "the origin time lies at the edge of the search": bool(
            np.isclose(robust.origin_shift_s, reference.sums.origin_span_s).any()
        ),
        "depth was not searched": len(depths_km) < 3,
        "the depth may lie below the search": len(depths_km) > 2
        and robust.depth_km == depths_km[-1],
        "Mw is implausible": not plausible_size,
        "Mw is far from the catalogue's magnitude": is_far_from_catalogue(
            decompose(as_tensor(robust.tensor)), catalogue_magnitude
        ),
    }
    lacking: tuple[str, ...] = ()
    for grade, limits in GRADES.items():
        depth_limit_km = slack * limits.most_depth_spread_km
        failures = {
            f"robust fit under {limits.least_fit_percent:g} %": (
                support.percent < limits.least_fit_percent
            ),
            f"fewer than {limits.fewest_stations} stations fit": (
                support.stations < limits.fewest_stations
            ),
            f"gap over {limits.widest_gap_deg:g} deg": support.gap_deg > limits.widest_gap_deg,
            f"mechanism uncertain by over {limits.most_spread_deg:g} deg": (
                support.spread_deg > limits.most_spread_deg
            ),
            f"depth uncertain by over {depth_limit_km:.0f} km": (
                support.depth_spread_km > depth_limit_km
            ),
            "unlike the solution from all traces": (
                turn_deg > limits.most_turn_deg or abs(depth_km - robust.depth_km) > depth_limit_km
            ),
            **(doubts if grade in _TRUSTED else {}),
        }
        if not any(failures.values()):
            return Judgement(_explained(verdict, turn_deg), grade, lacking, support)
        lacking = tuple(text for text, failed in failures.items() if failed)
    return Judgement(_explained(verdict, turn_deg), "D", lacking, support)


def _across_models(verdict: Verdict, readings: Sequence[Reading], tried: int) -> Verdict:
    """Weaken a verdict that other models do not bear out. They never strengthen one."""
    if not readings:
        return verdict
    counts = Counter(reading.kind for reading in readings)
    tally = ", ".join(f"{kind} in {count}" for kind, count in counts.most_common())
    said = f"Of {tried} perturbed models, {len(readings)} fit nearly as well. They say {tally}."
    verdict = replace(verdict, reasons=(*verdict.reasons, said))
    if verdict.kind is Kind.UNDECIDED:
        return verdict
    contrary = len(readings) - counts[verdict.kind] - counts[Kind.UNDECIDED]
    if contrary >= max(2, len(readings) / 3):
        first = "The kind of source depends on the velocity model."
        return replace(verdict, kind=Kind.UNDECIDED, reasons=(first, *verdict.reasons[1:]))
    return replace(verdict, narrow=verdict.narrow or counts[verdict.kind] < len(readings) / 2)


def _with_model_spread(support: Support, robust: RobustFit, others: list[RobustFit]) -> Support:
    """Raise the spreads to those among other models' solutions, where these are larger."""
    if not others:
        return support
    turns_deg = [angle_between_deg(fit.tensor, robust.tensor) for fit in others]
    apart_km = [abs(fit.depth_km - robust.depth_km) for fit in others]
    return replace(
        support,
        spread_deg=max(support.spread_deg, float(np.quantile(turns_deg, 0.9))),
        depth_spread_km=max(support.depth_spread_km, float(np.quantile(apart_km, 0.9))),
    )


def unjudged(cause: str) -> Judgement:
    """Return the judgement where no robust solution could be found: undecided, and grade D."""
    verdict = Verdict(Kind.UNDECIDED, (f"The kinds of source could not be compared: {cause}.",))
    return Judgement(verdict, "D", ("no solution from all traces",))


def _turn_deg(reported: Mechanism, robust: RobustFit, shallow: bool) -> float:
    """Return how far the reported solution is from the robust one; 180 if it is of another kind."""
    if shallow:  # whose axes mean little
        same_change = reported.k * np.sign(robust.tensor[:3].sum()) > VOLUMETRIC_K / 2
        return 0.0 if same_change else 180.0
    if not reported.axes or abs(reported.k) > VOLUMETRIC_K:
        return 180.0
    return kagan_angle_deg(reported.tensor_ned_dyne_cm, robust.tensor)


def _explained(verdict: Verdict, turn_deg: float) -> Verdict:
    if turn_deg < 180 or verdict.kind is Kind.UNDECIDED:
        return verdict
    source = "a full source near the surface" if verdict.shallow else "a deviatoric source"
    remark = f"The solution shown is not the one that this rests on, which is {source}."
    return replace(verdict, reasons=(*verdict.reasons, remark))
