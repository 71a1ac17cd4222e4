"""Jackknife, station bootstrap and covariance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mtstudio.engine.appraisal.refitting import best_of, independent_samples
from mtstudio.engine.appraisal.site_sums import SiteSums, site_sums
from mtstudio.engine.errors import UnderdeterminedError, require
from mtstudio.engine.inversion.grid import BASES, constrained_inverse, damped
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
_PLAIN_TAIL = 0.05  # of a 90 % interval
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
    interpolated_depth_km: float  # at which the fit peaks, between the grid's depths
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
    model_draws: int = 0  # how many perturbed models the draws were solved in
    tail: float = _PLAIN_TAIL  # the share of the draws that an interval leaves out at each end


def uncertainty(
    result: Inversion,
    draws: int = DRAWS,
    seed: int = 0,
    progress: Progress = quietly,
    models: Sequence[SiteSums] = (),
) -> Uncertainty:
    """Estimate a solution's errors by solving the grid again with other choices of sites.

    The jackknife leaves out each site in turn, and the bootstrap draws sites with replacement
    (Efron and Tibshirani 1993). Weights and station shifts are held as they are. `models` are the
    event's sums in perturbed velocity models, which a second bootstrap takes in turn.
    """
    require(not result.settings.forward, "a forward calculation fits nothing, so it has no errors")
    require(50 <= draws <= 100_000, "the bootstrap takes 50 to 100,000 draws")
    require(seed >= 0, "the seed cannot be negative")
    own = site_sums(result)
    names, without = [".".join(site) for site in own.sites], 1 - np.eye(len(own.sites))
    left_out = {name: _variant(result, own, row) for name, row in zip(names, without, strict=True)}
    order = sorted(left_out.items(), key=lambda item: -item[1].angle_deg if item[1] else -math.inf)
    random, tail = np.random.default_rng(seed), _tail(max(len(names), FEWEST_SITES))
    variants = _bootstrap(result, [own], draws, random, progress)
    # Each sample has its own percentiles, and the wider of the two intervals holds.
    samples = [(variants, tail)]
    if models:
        variants = _bootstrap(result, models, draws, random, progress)
        # Without shifts, a wrong model also scatters the stations, and so counts twice here.
        tail = tail if result.has_station_shifts else _PLAIN_TAIL
        samples.append((variants, tail))
    intervals: dict[str, Interval] = {}
    angles, kagans = [], []
    for sample, share in (each for each in samples if each[0]):
        for name, (low, high) in _intervals(result, sample, share).items():
            before = intervals.get(name, (low, high))
            intervals[name] = Interval(min(low, before[0]), max(high, before[1]))
        angles.append(float(np.quantile([v.angle_deg for v in sample], 1 - 2 * share)))
        if turns := [v.kagan_angle_deg for v in sample if v.kagan_angle_deg is not None]:
            kagans.append(float(np.quantile(turns, 1 - 2 * share)))
    return Uncertainty(
        dict(order),
        tuple(variants),
        intervals,
        max(angles, default=None),
        max(kagans, default=None),
        _covariance(result),
        float(result.grid.condition_numbers[result.cell[0]]),
        len(models),
        tail,
    )


def _bootstrap(
    result: Inversion,
    models: Sequence[SiteSums],
    draws: int,
    random: np.random.Generator,
    progress: Progress,
) -> list[Variant]:
    """Solve for sites that are drawn with replacement, in each of the models in turn."""
    variants = []
    for number in range(draws):
        progress("Resampling the stations", number / draws)
        sums = models[number % len(models)]
        if (sites := len(sums.sites)) >= FEWEST_SITES:
            counts = random.multinomial(sites, np.full(sites, 1 / sites))
            if variant := _variant(result, sums, counts):
                variants.append(variant)
    return variants


def _variant(result: Inversion, sums: SiteSums, counts: np.ndarray) -> Variant | None:
    """Solve with each site counted so many times; None if that is under-determined."""
    settings, best = result.settings, result.best
    try:
        pick = best_of(sums.equations(counts), settings)
    except UnderdeterminedError:
        return None
    mechanism, pair = decompose(as_tensor(pick.tensor)), (pick.tensor, best.tensor_ned_dyne_cm)
    return Variant(
        mechanism,
        settings.depths_km[pick.cell[0]],
        pick.depth_km,
        settings.shifts_s[pick.cell[1]],
        pick.variance_reduction,
        angle_between_deg(*pair),
        kagan_angle_deg(*pair) if mechanism.axes and best.axes else None,
    )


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
    # %DC is also as high as the isotropic and the CLVD part allow, each at its nearest to none.
    k, epsilon = (
        abs(float(np.clip(0, *spread([getattr(v.mechanism, name) for v in variants], reported))))
        for name, reported in (("k", best.k), ("epsilon", best.epsilon))
    )
    most = max(most, 2 * best.percent_dc - least, 100 * (1 - k) * (1 - 2 * epsilon))
    intervals["percent_dc"] = Interval(least, min(most, 100.0))
    if settings.fixed_depth_km is None and len(settings.depths_km) > 1:
        low, high = spread([v.interpolated_depth_km for v in variants], best.depth_km)
        # The fit jumps at an interface, so a parabola places its peak to a quarter of a step.
        wider = _widened(Interval(low, high), settings.depths_km, 0.25)
        intervals["depth_km"] = Interval(round(wider.low, 3), round(wider.high, 3))
    if settings.fixed_shift_s is None and len(settings.shifts_s) > 1:
        found = spread([v.origin_shift_s for v in variants], best.origin_shift_s)
        # A node of the grid stands for all that lies nearer to it than to the next.
        intervals["origin_shift_s"] = _widened(found, settings.shifts_s, 0.5)
    for number, plane in enumerate(best.nodal_planes, 1):
        near = [nearest_plane(v.mechanism, plane) for v in variants if v.mechanism.nodal_planes]
        for name, values in zip(Plane._fields, zip(*near, strict=True), strict=False):
            intervals[f"{name}{number}_deg"] = spread(list(values), getattr(plane, name))
    return intervals


def _widened(interval: Interval, axis: tuple[float, ...], steps: float) -> Interval:
    """Widen an interval at each end by a share of the grid's step there, within the grid."""
    nodes = sorted(axis)
    places = np.interp(interval, nodes, range(len(nodes))) + np.array([-steps, steps])
    return Interval(*np.interp(places, range(len(nodes)), nodes).tolist())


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
