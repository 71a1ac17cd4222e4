"""A grade that says how likely a solution is to be right.

It is that of the robust solution from all the traces, lowered where the reported one departs
from that. So switching traces off, weighting them or pinning a cell cannot raise it.
"""

from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.appraisal.reference import Reference, Support
from mtstudio.engine.appraisal.verdict import VOLUMETRIC_K, Kind, Verdict, verdict_of
from mtstudio.engine.automatic.robust_fit import RobustFit, fit_of_tensor
from mtstudio.engine.inversion.magnitude_checks import is_far_from_catalogue
from mtstudio.engine.source.decomposition import Mechanism, decompose
from mtstudio.engine.source.tensor import as_tensor, kagan_angle_deg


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
_TRUSTED = ("A", "B")  # the grades that any of the doubts in `judge` rules out


@dataclass(frozen=True)
class Judgement:
    """A judgement is the verdict on the kind of source, and the solution's grade from A to D."""

    verdict: Verdict
    grade: str
    held_back_by: tuple[str, ...]  # from the next better grade
    support: Support | None = None  # with the reported solution's own fit, where that is less


def judge(
    reference: Reference,
    reported: Mechanism,
    depth_km: float,
    catalogue_magnitude: float | None,
    plausible_size: bool = True,
) -> Judgement:
    """Give the verdict, and grade the solution that is reported at `depth_km`.

    The grade is the first of GRADES whose every limit is met, or else D.
    """
    verdict, depths_km = verdict_of(reference), reference.sums.depths_km
    shallow = verdict.shallow
    if verdict.kind is Kind.UNDECIDED and reference.shallow:  # either reading may be reported
        shallow = abs(reported.k) > VOLUMETRIC_K
    if shallow:
        robust, support = reference.shallow[0], reference.shallow_support
    else:
        robust, support = reference.deviatoric, reference.deviatoric_support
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
