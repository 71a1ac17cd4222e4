"""Jackknife, station bootstrap and covariance."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mtstudio.engine.appraisal.refitting import best_of, independent_samples, row_weights
from mtstudio.engine.errors import UnderdeterminedError, require
from mtstudio.engine.inversion.grid import BASES, constrained_inverse, damped
from mtstudio.engine.inversion.normal_equations import NormalEquations, weighted_sum
from mtstudio.engine.inversion.result import Inversion
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.source.decomposition import Mechanism, decompose
from mtstudio.engine.source.tensor import (
    Plane,
    angle_between_deg,
    as_tensor,
    kagan_angle_deg,
    normal_and_slip,
    plane_of,
)

DRAWS = 400  # of the bootstrap, by default
FEWEST_SITES = 3  # with fewer there is no bootstrap


class Interval(NamedTuple):
    """An interval runs from its low end to its high end, in the unit of its quantity."""

    low: float
    high: float


@dataclass(frozen=True)
class Variant:
    """A variant is the solution from another choice of the same stations."""

    mechanism: Mechanism
    depth_km: float
    origin_shift_s: float
    variance_reduction: float
    angle_deg: float  # between its tensor and the reported one
    kagan_angle_deg: float | None


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The uncertainty holds what the jackknife, the bootstrap and the covariance found.

    The jackknife has None for a site without which the problem is under-determined.
    """

    jackknife: dict[str, Variant | None]  # by the site left out, the most telling first
    draws: tuple[Variant, ...]  # none with too few sites
    intervals: dict[str, Interval]  # 90 %. Those of a plane run through 0, 90 or 180 degrees
    angle_deg: float | None  # that the truth lies within, at 90 %
    kagan_angle_deg: float | None
    covariance: np.ndarray  # of the elements at the reported cell, in (dyne-cm) squared
    condition_number: float


def uncertainty(
    result: Inversion, draws: int = DRAWS, seed: int = 0, progress: Progress = quietly
) -> Uncertainty:
    """Estimate a solution's errors by solving the grid again with other choices of sites.

    The jackknife leaves out each site in turn, and the bootstrap draws sites with replacement
    (Efron and Tibshirani 1993). Weights and station shifts are held as they are.
    """
    require(not result.settings.forward, "a forward calculation fits nothing, so it has no errors")
    require(50 <= draws <= 100_000, "the bootstrap takes 50 to 100,000 draws")
    require(seed >= 0, "the seed cannot be negative")
    names, solve = _resampler(result)
    left_out = {name: solve(1 - row) for name, row in zip(names, np.eye(len(names)), strict=True)}
    order = sorted(left_out.items(), key=lambda item: -item[1].angle_deg if item[1] else -math.inf)
    variants, random = [], np.random.default_rng(seed)
    if len(names) >= FEWEST_SITES:
        for number in range(draws):
            progress("Resampling the stations", number / draws)
            counts = random.multinomial(len(names), np.full(len(names), 1 / len(names)))
            if variant := solve(counts):
                variants.append(variant)
    intervals, angle, kagan = {}, None, None
    if variants:
        tail = _tail(len(names))
        intervals = _intervals(result, variants, tail)
        angle = float(np.quantile([v.angle_deg for v in variants], 1 - 2 * tail))
        if turns := [v.kagan_angle_deg for v in variants if v.kagan_angle_deg is not None]:
            kagan = float(np.quantile(turns, 1 - 2 * tail))
    return Uncertainty(
        dict(order),
        tuple(variants),
        intervals,
        angle,
        kagan,
        _covariance(result),
        float(result.grid.condition_numbers[result.cell[0]]),
    )


def _resampler(result: Inversion) -> tuple[list[str], Callable[[np.ndarray], Variant | None]]:
    """Return the sites' names, and a function that solves given how often each site counts.

    Stations of one site go together.
    """
    fits, weights, members = result.in_use, row_weights(result), defaultdict(list)
    for i, fit in enumerate(fits):
        members[".".join(fit.prepared.settings.station.site)].append(i)
    own = [weighted_sum([fits[i].prepared.sums for i in m], weights[m]) for m in members.values()]
    stacks = [np.array([getattr(sums, name) for sums in own]) for name in ("gg", "gd", "dd")]
    settings, best = result.settings, result.best

    def solve(counts: np.ndarray) -> Variant | None:
        try:
            equations = NormalEquations(*(np.tensordot(counts, stack, 1) for stack in stacks))
            (depth, shift), tensor, fit = best_of(equations, settings)
        except UnderdeterminedError:
            return None
        mechanism, pair = decompose(as_tensor(tensor)), (tensor, best.tensor_ned_dyne_cm)
        return Variant(
            mechanism,
            settings.depths_km[depth],
            settings.shifts_s[shift],
            fit,
            angle_between_deg(*pair),
            kagan_angle_deg(*pair) if mechanism.axes and best.axes else None,
        )

    return list(members), solve


def _tail(sites: int) -> float:
    """Return the share of the draws that a 90 % interval leaves out at each end.

    Percentiles of 5 and 95 are too narrow for few sites. These are as wide as Student's t: the
    expanded percentile interval of Hesterberg (2015).
    """
    from scipy.special import ndtr, stdtrit

    return float(ndtr(math.sqrt(sites / (sites - 1)) * stdtrit(sites - 1, 0.05)))


def _intervals(result: Inversion, variants: list[Variant], tail: float) -> dict[str, Interval]:
    best, settings = result.best, result.settings

    def spread(values: list[float], reported: float) -> Interval:
        low, high = np.quantile(values, [tail, 1 - tail], method="nearest").tolist()
        return Interval(min(low, reported), max(high, reported))

    intervals = {
        "mw": spread([v.mechanism.mw for v in variants], best.mw),
        "signed_percent_iso": spread([100 * v.mechanism.k for v in variants], 100 * best.k),
        "percent_dc": spread([v.mechanism.percent_dc for v in variants], best.percent_dc),
    }
    # Noise adds to the moment and takes from the double couple, in the solution as in the draws.
    # So the truth may lie as far on the other side as the draws do on theirs.
    (low, high), (least, most) = intervals["mw"], intervals["percent_dc"]
    intervals["mw"] = Interval(min(low, 2 * best.mw - high), high)
    intervals["percent_dc"] = Interval(least, min(max(most, 2 * best.percent_dc - least), 100.0))
    for name, axis, pin in (
        ("depth_km", settings.depths_km, settings.fixed_depth_km),
        ("origin_shift_s", settings.shifts_s, settings.fixed_shift_s),
    ):
        if pin is None and len(axis) > 1:
            low, high = spread([getattr(v, name) for v in variants], getattr(best, name))
            # A node of the grid stands for all that lies nearer to it than to the next.
            below = max((x for x in axis if x < low), default=low)
            above = min((x for x in axis if x > high), default=high)
            intervals[name] = Interval((low + below) / 2, (high + above) / 2)
    for number, plane in enumerate(best.nodal_planes, 1):
        near = [nearest_plane(v.mechanism, plane) for v in variants if v.mechanism.nodal_planes]
        for name, values in zip(Plane._fields, zip(*near, strict=True), strict=False):
            intervals[f"{name}{number}_deg"] = spread(list(values), getattr(plane, name))
    return intervals


def nearest_plane(mechanism: Mechanism, to: Plane) -> Plane:
    """Return the mechanism's nodal plane that matches `to`, in angles that go on from its own.

    So the angles may leave their usual ranges: a dip may pass 90 or 0.
    """
    normal, slip = normal_and_slip(*to)
    a, b = normal_and_slip(*mechanism.nodal_planes[0])
    if abs(a @ slip + b @ normal) > abs(a @ normal + b @ slip):
        a, b = b, a
    strike, dip, rake = plane_of(a, b)
    forms = np.array(
        [(strike, dip, rake), (strike + 180, 180 - dip, -rake), (strike + 180, -dip, rake + 180)]
    )
    offsets = (forms - to + 180) % 360 - 180
    return Plane(*(to + offsets[np.abs(offsets).sum(axis=1).argmin()]).tolist())


def _covariance(result: Inversion) -> np.ndarray:
    basis, (depth, shift) = BASES[result.settings.source], result.cell
    misfit = result.equations.dd[shift] * max(1 - result.best.variance_reduction / 100, 0)
    variance = misfit / max(independent_samples(result) - len(basis), 1)
    gg = damped(result.equations.gg[depth], result.settings.damping, result.settings.source)
    return variance * constrained_inverse(gg, result.settings.source)
