"""Draws: solutions that the data allow as well, from which intervals, grade and verdict follow.

Stations are resampled, each draw finding its own tensor, weights, shifts and depth. That shows only
how the stations disagree, so the error that they all share is then added.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mtstudio.engine.estimate.fit import Fits, fit, weighed
from mtstudio.engine.estimate.grid import LEAST_MISFIT, MOST_INDEPENDENT_SITES, Grid, depth_edges_km
from mtstudio.engine.estimate.least_squares import damped, least_squares
from mtstudio.engine.estimate.sums import Sums
from mtstudio.engine.settings import SourceType

DRAWS = 400  # by default
_MOST_CELLS = 600  # the likeliest, beyond which none can win a draw
_TRIES = 3  # the cells that are fitted anew in each draw
# The errors that all stations share. Their tails are those of Student's t, as models fail grossly
# now and then. The misfit shows how wrong the model is, and this share of its energy passes for
# each term of a source. So the error is largest in what the stations and the depth constrain least.
_TAILS, _SHARED_MISFIT = 5, 1 / 90
_MW, _SURFACE_MW = 0.03, 0.06  # the rigidity at the source is least known in the top kilometres
_DEPTH_KM, _DEPTH_SHARE = 0.3, 0.03
_FULL_DEPTH_KM = 1.0  # a change of volume trades off against the depth
_TIME_S_KM = 0.007  # 2.5 % of the surface waves' travel time


class Draws(NamedTuple):
    """Draws are solutions that might be the truth. Every array starts with [draw]."""

    tensors: np.ndarray  # in dyne-cm
    depths_km: np.ndarray
    shifts_s: np.ndarray  # of the origin

    @staticmethod
    def joined(each: Iterable["Draws"]) -> "Draws":
        """Return several sets of draws as one."""
        return Draws(*map(np.concatenate, zip(*each, strict=True)))


class Costs(NamedTuple):
    """Costs say what each site makes of some solutions, so that they can be weighed again."""

    cells: np.ndarray  # [solution, (depth, origin shift)]
    waves: np.ndarray  # [site, solution], its loss
    nulls: np.ndarray  # [site, solution], and that of no source
    picks: np.ndarray  # [site or none, solution]: the log of the first motions' penalty

    def log_misfits(self, counts: np.ndarray) -> np.ndarray:
        """Return the log of `Fits.misfits` [draw, solution], for counts [draw, site]."""
        left = counts @ self.waves / np.maximum(counts @ self.nulls, 1e-300)
        return np.log(np.maximum(left, LEAST_MISFIT)) + counts @ self.picks[:-1] + self.picks[-1]


def drawn(sums: Sums, grid: Grid, count: int, seed: int = 0, depth: int | None = None) -> Draws:
    """Draw solutions of the grid's source, at any depth or at the one with this index."""
    random, log_odds = np.random.default_rng(seed), grid.log_odds_at(depth)
    counts = site_counts(sums, count, random)
    # The highest of log odds plus Gumbel's noise is a draw from those odds.
    luck = random.gumbel(size=(count, len(log_odds))) + grid.log_prior.max(axis=1).clip(-1e3)
    found, _ = refitted(sums, grid, likeliest_cells(log_odds), counts, luck, _TRIES)
    edges_km, (depths, shifts) = depth_edges_km(grid.depths_km), found.cells.T
    depths_km = edges_km[depths] + random.random(count) * np.diff(edges_km)[depths]
    errors = random.standard_t(_TAILS, (9, count))

    powers, axes = np.linalg.eigh(found.gg)
    left = _SHARED_MISFIT * np.maximum(found.equations.unexplained(found.tensors), 0) * found.dd
    push = axes @ (np.sqrt(np.maximum(powers, 0) * left[:, None]) * errors[3:].T)[..., None]
    gg = damped(found.gg, sums.damping, grid.source)
    gd = (gg @ found.tensors[..., None] + push)[..., 0]
    tensors = least_squares(grid.source, found.tensors, gg, gd)
    tensors *= 10 ** (1.5 * errors[0] * (_MW + _SURFACE_MW / (1 + depths_km)))[:, None]
    distances_km = [sums.paths[i].distance_km for i in sums.in_use]
    step_s = np.ptp(grid.shifts_s) / max(len(grid.shifts_s) - 1, 1)
    late_s = errors[1] * np.hypot(_TIME_S_KM * np.median(distances_km), step_s / 3)
    least_km = _FULL_DEPTH_KM if grid.source is SourceType.FULL else _DEPTH_KM
    depths_km = np.abs(depths_km + errors[2] * (least_km + _DEPTH_SHARE * depths_km))
    return Draws(tensors, depths_km, np.take(grid.shifts_s, shifts) + late_s)


def site_counts(sums: Sums, draws: int, random: np.random.Generator) -> np.ndarray:
    """Return how often each site in use counts in each draw [draw, site]; once, on average.

    This is Rubin's (1981) bootstrap, in which no site drops out, so that few still give a solution.
    In a dense network, neighbours in azimuth share their paths' errors, and so their counts.
    """
    sites = len(sums.sites_in_use)
    groups = min(sites, MOST_INDEPENDENT_SITES)
    ranks = np.argsort(sums.site_azimuths_deg, kind="stable").argsort()
    return groups * random.dirichlet(np.ones(groups), draws)[:, ranks * groups // sites]


def costs_of(sums: Sums, grid: Grid, cells: np.ndarray) -> Costs:
    """Return each site's part in the misfits of the grid's solutions in these cells."""
    tensors, each = grid.tensors[*cells.T], np.eye(len(sums.sites_in_use))
    found = weighed(sums, cells, tensors, sums.votes)
    members = sums.spread(each, sums.sites) * sums.votes
    picks = np.zeros((len(each) + 1, len(cells)))
    if polarities := sums.polarities:
        costs = polarities.at(cells[:, 0]).costs(tensors[:, None])[:, 0].T / polarities.traces
        elsewhere = sums.spread(np.zeros(len(each)), polarities.sites)
        picks = np.vstack([sums.spread(each, polarities.sites) - elsewhere, elsewhere]) @ costs
    return Costs(cells, members @ found.costs.T, members @ found.nulls.T, picks)


def likeliest_cells(log_odds: np.ndarray, most: int = _MOST_CELLS) -> np.ndarray:
    """Return the cells [cell, (depth, shift)] that are not ruled out, the likeliest first."""
    order = np.argsort(-log_odds, axis=None, kind="stable")[:most]
    return np.column_stack(
        np.unravel_index(order[np.isfinite(log_odds.flat[order])], log_odds.shape)
    )


def refitted(
    sums: Sums, grid: Grid, cells: np.ndarray, counts: np.ndarray, luck: np.ndarray, tries: int
) -> tuple[Fits, np.ndarray]:
    """Solve again for each row of counts [draw, site], in the cell that then has the best odds.

    `luck` [draw, depth] is added to their logs. All the `cells` are ranked with the tensors that
    they have, and the `tries` best are fitted anew. Also returns the log odds [draw, depth] that
    those reached, with NaN at the other depths.
    """
    draws, tries = np.arange(len(counts)), min(tries, len(cells))
    odds = luck[:, cells[:, 0]]
    ranks = grid.sharpness * costs_of(sums, grid, cells).log_misfits(counts) - odds
    tried = np.argsort(ranks, axis=1)[:, :tries]
    at = cells[tried.ravel()]
    found = fit(sums, grid.source, at, grid.tensors[*at.T], counts.repeat(tries, axis=0), rounds=3)
    log_misfits = np.log(np.maximum(found.misfits, LEAST_MISFIT)).reshape(tried.shape)
    reached = odds[draws[:, None], tried] - grid.sharpness * log_misfits
    by_depth = np.full(luck.shape, np.nan)
    np.fmax.at(by_depth, (draws[:, None], cells[tried, 0]), reached)
    return found.at(draws * tries + reached.argmax(axis=1)), by_depth
