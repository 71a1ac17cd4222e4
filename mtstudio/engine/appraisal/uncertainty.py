"""A solution's 90 % intervals, from its draws; and what it would be without each station."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.errors import require
from mtstudio.engine.estimate.draws import DRAWS, Draws, drawn, likeliest_cells, refitted
from mtstudio.engine.estimate.grid import peak_depth_km
from mtstudio.engine.estimate.least_squares import condition_numbers, damped
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.source.decomposition import Mechanism, decompose
from mtstudio.engine.source.tensor import (
    Plane,
    angle_between_deg,
    angles_between_deg,
    as_tensor,
    kagan_angle_deg,
    kagan_angles_deg,
    normal_and_slip,
    plane_of,
)

FEWEST_SITES = 3  # with fewer, nothing shows how far stations disagree
_JACKKNIFE_TRIES = 20  # the cells that are fitted anew without each site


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
    """The uncertainty holds what the draws and the jackknife found.

    The jackknife has None for a site without which the problem is under-determined.
    """

    jackknife: dict[str, Variant | None]  # by the site left out, the most telling first
    tensors: np.ndarray  # [draw, element]; none with too few sites
    intervals: dict[str, Interval]  # 90 %. Those of a plane run through 0, 90 or 180 degrees
    angle_deg: float | None  # that the truth lies within, at 90 %
    kagan_angle_deg: float | None
    covariance: np.ndarray  # of the elements about the reported ones, in (dyne-cm) squared
    condition_number: float
    model_draws: int = 0  # how many perturbed models the intervals include


def uncertainty(
    result: Inversion,
    draws: int = DRAWS,
    seed: int = 0,
    progress: Progress = quietly,
    models: Sequence[Draws] = (),
) -> Uncertainty:
    """Estimate a solution's errors, with its own loss and its own free shifts, if it has any.

    `models` are draws in perturbed velocity models. They widen an interval, and never narrow one.
    """
    require(not result.settings.forward, "a forward calculation fits nothing, so it has no errors")
    require(50 <= draws <= 100_000, "the bootstrap takes 50 to 100,000 draws")
    require(seed >= 0, "the seed cannot be negative")
    best, parts = result.best, []
    for done in range(0, draws, DRAWS):
        progress("Resampling the stations", done / draws)
        count = min(DRAWS, draws - done)
        parts.append(drawn(result.sums, result.grid, count, seed + done, result.pinned_depth))
    samples = [Draws.joined(each) for each in (parts, models) if each]
    apart = samples[0].tensors - best.tensor_ned_dyne_cm
    if len(result.sums.sites_in_use) < FEWEST_SITES:
        samples = []
    intervals: dict[str, Interval] = {}
    for sample in samples:
        for name, (low, high) in _intervals(result, sample).items():
            before = intervals.get(name, (low, high))
            intervals[name] = Interval(min(low, before[0]), max(high, before[1]))
    angles, kagans = (
        [float(np.quantile(between(s.tensors, best.tensor_ned_dyne_cm), 0.9)) for s in samples]
        for between in (angles_between_deg, kagan_angles_deg)
    )
    return Uncertainty(
        _jackknife(result),
        np.concatenate([apart[:0], *(sample.tensors for sample in samples)]),
        intervals,
        max(angles, default=None),
        max(kagans, default=None) if best.axes else None,
        apart.T @ apart / len(apart),
        float(result.grid.condition_numbers[result.cell[0]]),
        len(models),
    )


def _jackknife(result: Inversion) -> dict[str, Variant | None]:
    sums, grid, best, pinned = result.sums, result.grid, result.best, result.pinned_depth
    names = [".".join(site) for site in sums.sites_in_use]
    variants: dict[str, Variant | None] = dict.fromkeys(names)
    if len(names) < 2:
        return variants
    # Only a robust solution's depth heeds the catalogue's.
    prior = grid.log_prior.max(axis=1).clip(-1e3) * sums.robust
    cells, luck = likeliest_cells(grid.log_odds_at(pinned)), np.tile(prior, (len(names), 1))
    found, by_depth = refitted(sums, grid, cells, 1 - np.eye(len(names)), luck, _JACKKNIFE_TRIES)
    conditions, _ = condition_numbers(damped(found.gg, sums.damping, grid.source), grid.source)
    fits = 100 * (1 - found.equations.unexplained(found.tensors))
    for i in np.flatnonzero(np.isfinite(conditions)):
        (depth, shift), pair = found.cells[i], (found.tensors[i], best.tensor_ned_dyne_cm)
        mechanism = decompose(as_tensor(found.tensors[i]))
        variants[names[i]] = Variant(
            mechanism,
            grid.depths_km[depth],
            peak_depth_km(grid.depths_km, by_depth[i], depth),
            grid.shifts_s[shift],
            float(fits[i]),
            angle_between_deg(*pair),
            kagan_angle_deg(*pair) if mechanism.axes and best.axes else None,
        )
    return dict(sorted(variants.items(), key=lambda x: -x[1].angle_deg if x[1] else -math.inf))


def _intervals(result: Inversion, draws: Draws) -> dict[str, Interval]:
    best, settings = result.best, result.settings
    mechanisms = [decompose(as_tensor(tensor)) for tensor in draws.tensors]

    def spread(values: ArrayLike, reported: float) -> Interval:
        low, high = np.quantile(np.asarray(values), [0.05, 0.95]).tolist()
        return Interval(min(low, reported), max(high, reported))

    mw, k, epsilon, dc = (
        spread([getattr(mechanism, name) for mechanism in mechanisms], getattr(best, name))
        for name in ("mw", "k", "epsilon", "percent_dc")
    )
    # Errors add to the moment and take from the double couple, in the solution as in the draws.
    # So the truth may lie as far on the other side as the draws do on theirs. %DC is also as high
    # as the isotropic and the CLVD part allow, each at its nearest to none.
    purest = 100 * (1 - abs(np.clip(0, *k))) * (1 - 2 * abs(np.clip(0, *epsilon)))
    most_dc = min(max(dc.high, 2 * best.percent_dc - dc.low, float(purest)), 100.0)
    intervals = {
        "mw": Interval(min(mw.low, 2 * best.mw - mw.high), mw.high),
        "signed_percent_iso": Interval(100 * k.low, 100 * k.high),
        "percent_dc": Interval(dc.low, most_dc),
    }
    if settings.fixed_depth_km is None and len(settings.depths_km) > 1:
        intervals["depth_km"] = spread(draws.depths_km.round(3), best.depth_km)
    if settings.fixed_shift_s is None and len(settings.shifts_s) > 1:
        intervals["origin_shift_s"] = spread(draws.shifts_s, best.origin_shift_s)
    for number, plane in enumerate(best.nodal_planes, 1):
        near = [nearest_plane(each, plane) for each in mechanisms if each.nodal_planes]
        for name, values in zip(Plane._fields, zip(*near, strict=True), strict=False):
            intervals[f"{name}{number}_deg"] = spread(values, getattr(plane, name))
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
