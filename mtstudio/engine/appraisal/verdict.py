"""Earthquake, explosion or collapse: one comparison of faults with sources that change volume.

Both are tried at every depth. Each trial has a score: the log of its misfit, plus a handicap for
being an unlikely source. The chance of a kind is how often its best score wins when the stations
are resampled and the model's error is drawn. Scores are logs, so 0.1 is a tenth of the misfit.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from mtstudio.engine.earth.geometry import azimuthal_gap_deg
from mtstudio.engine.errors import UnderdeterminedError
from mtstudio.engine.estimate.draws import costs_of, likeliest_cells, site_counts
from mtstudio.engine.estimate.grid import Cell, Grid, depth_log_density, solve_grid
from mtstudio.engine.estimate.sums import Sums
from mtstudio.engine.settings import NEAR_SURFACE_KM, Settings, SourceType
from mtstudio.engine.source.tensor import moment_magnitude

NAMED = 0.55  # the chance from which a kind of source is named
_FALSE_GAIN, _FALSE_GAIN_TAIL = 0.17, 1.5  # scale and shape of Pareto's law: its median is 0.1
_DRAWS, _CELLS = 4000, 30
_SCATTER = 0.04  # of each kind's score, from the errors that all stations share
# From one side a fault can look like anything, so its lead says less, and the scatter is larger.
_ONE_SIDED_DEG, _ONE_SIDED_LEAD, _ONE_SIDED_SCATTER = 285.0, 0.1, 0.15
_CATALOGUE_SAY = 0.05  # of the log of the depth's prior density
_SURFACE_FAULT, _SURFACE_FAULT_KM = 0.14, 1.5  # the handicap at the surface, and where it is half
_DEEP_VOLUME = 0.1  # the handicap of a change of volume below the depth of blasts
_WEAK_VOLUME = 0.5  # for each unit by which the isotropic share is short of a half
_LARGEST_BLAST_MW = 6.0  # each unit beyond it is a handicap of 1
_NOISE_FIT, _NOISE_FIT_OF_A_TRACE = 0.05, 1.0  # what some source removes of mere noise


class Kind(StrEnum):
    """These are the kinds of source that a verdict can name."""

    EARTHQUAKE = "earthquake"
    EXPLOSION = "explosion"
    COLLAPSE = "collapse"
    UNDECIDED = "undecided"


class Cause(StrEnum):
    """These are the explanations of the records that are compared."""

    FAULT = "a fault"
    CLVD = "a source with a large CLVD part"
    EXPLOSION = "an explosion"
    COLLAPSE = "a collapse"
    DEEP_VOLUME = "a change of volume at depth"
    NOISE = "noise alone"


VOLUME_K = 0.2  # the isotropic share of the moment from which a source changes volume
BLASTS = (Cause.EXPLOSION, Cause.COLLAPSE)  # at the surface, of either sign
VOLUME_CHANGES = (*BLASTS, Cause.DEEP_VOLUME)
_FITTED = {
    Cause.FAULT: "double couple",
    Cause.CLVD: "source with a CLVD part",
    Cause.DEEP_VOLUME: "change of volume",
}


@dataclass(frozen=True)
class Verdict:
    """A verdict names the kind of source, and gives its reasons as sentences for the analyst."""

    kind: Kind
    reasons: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Contest:
    """A contest holds each cause's chance, and the robust fits that it was weighed by."""

    chances: Mapping[Cause, float]
    cells: Mapping[Cause, Cell]  # the best of each that was tried
    couples: Grid
    full: Grid | None  # None where a change of volume could not be tried
    gap_deg: float  # between the stations
    untested: str = ""  # why the records cannot tell, whatever they hold

    @property
    def volume_chance(self) -> float:
        """Return the chance that the source changed volume, at any depth."""
        return sum(self.chances[cause] for cause in VOLUME_CHANGES)

    def chance_of(self, cause: Cause) -> float:
        """Return a cause's chance. That of a fault takes in a CLVD part: both are deviatoric."""
        return self.chances[cause] + self.chances[Cause.CLVD] * (cause is Cause.FAULT)

    @property
    def leader(self) -> Cause:
        """Return the cause to solve for: a fault, unless the chances name another."""
        if self.chances[Cause.NOISE] >= 0.5:
            return Cause.NOISE
        volume = max(VOLUME_CHANGES, key=self.chances.__getitem__)
        return volume if self._names(self.volume_chance) else Cause.FAULT

    @property
    def kind(self) -> Kind:
        """Return the kind that the chances allow to be named."""
        leader, chances = self.leader, self.chances
        if leader in BLASTS:
            opposite = min(chances[Cause.EXPLOSION], chances[Cause.COLLAPSE])
            kind, chance = Kind[leader.name], self.volume_chance - opposite
            chance *= chances[leader] > self.chance_of(Cause.FAULT)
        else:
            deep = chances[Cause.DEEP_VOLUME] * (leader is Cause.DEEP_VOLUME)
            kind, chance = Kind.EARTHQUAKE, self.chance_of(Cause.FAULT) + deep
        named = self._names(chance) and leader is not Cause.NOISE and not self.untested
        return kind if named else Kind.UNDECIDED

    def _names(self, chance: float) -> bool:
        return chance >= NAMED * (1 - self.chances[Cause.NOISE])

    def grid_of(self, cause: Cause) -> Grid:
        """Return the grid in which a cause that was tried has its cell."""
        return self.full if self.full and cause not in (Cause.FAULT, Cause.NOISE) else self.couples


def free_grid(sums: Sums, settings: Settings, source: SourceType) -> Grid:
    """Return a source's grid with the settings' pins lifted, and the damping of the sums."""
    free = replace(settings, fixed_depth_km=None, fixed_shift_s=None, near_surface=False)
    return solve_grid(sums, replace(free, source=source, forward=False))


def logistic(x: float) -> float:
    """Return a smooth step from 0 to 1, which stands wherever a threshold would make a cliff."""
    return 0.5 + 0.5 * math.tanh(x / 2)


def false_gains(draws: int, random: np.random.Generator) -> np.ndarray:
    """Draw how far a richer source lowers its score merely by taking up the model's error."""
    return _FALSE_GAIN * random.pareto(_FALSE_GAIN_TAIL, draws)


def contest(sums: Sums, settings: Settings, isotropic_known: bool = True) -> Contest:
    """Weigh the causes against each other. Raises `UnderdeterminedError` if no fault can be fitted.

    `isotropic_known` says whether the Green's functions have that term.
    """
    couples, full, untested = free_grid(sums, settings, SourceType.DC), None, ""
    if not isotropic_known:
        untested = "the Green's functions lack the isotropic term"
    elif min(sums.depths_km) > NEAR_SURFACE_KM:
        untested = f"the Green's functions lack a depth of {NEAR_SURFACE_KM:g} km or less"
    elif len(sums.sites_in_use) < 2:
        untested = "one station cannot tell one kind of source from another"
    if isotropic_known:
        with suppress(UnderdeterminedError):
            full = free_grid(sums, settings, SourceType.FULL)
    if full is None:
        untested = untested or "the traces cannot constrain a full tensor"
    random = np.random.default_rng(0)
    counts = site_counts(sums, _DRAWS, random)
    gains = false_gains(_DRAWS, random)
    scores = {cause: np.full(_DRAWS, np.inf) for cause in Cause}
    scores[Cause.NOISE][:] = -_NOISE_FIT - _NOISE_FIT_OF_A_TRACE / sums.traces
    gap_deg = azimuthal_gap_deg(sums.site_azimuths_deg.tolist())
    one_sided = logistic((gap_deg - _ONE_SIDED_DEG) / 10)
    best, scatter = {}, _SCATTER + _ONE_SIDED_SCATTER * one_sided
    for cause, (grid, handicaps) in _handicaps(couples, full, settings.origin.depth_km).items():
        if len(cells := likeliest_cells(-grid.log_misfits - handicaps, _CELLS)):
            drawn = costs_of(sums, grid, cells).log_misfits(counts) + handicaps[*cells.T]
            scores[cause] = drawn.min(axis=1) + random.normal(0, scatter, _DRAWS)
            scores[cause] += gains * (cause is not Cause.FAULT)
            scores[cause] -= _ONE_SIDED_LEAD * one_sided * (cause in BLASTS)
            best[cause] = int(cells[0, 0]), int(cells[0, 1])
    wins = np.bincount(np.argmin([*scores.values()], axis=0), minlength=len(Cause)) / _DRAWS
    chances = dict(zip(Cause, wins.tolist(), strict=True))
    return Contest(chances, best, couples, full, gap_deg, untested)


def _handicaps(
    couples: Grid, full: Grid | None, catalogue_km: float
) -> dict[Cause, tuple[Grid, np.ndarray]]:
    """Return each cause's grid, and its handicaps [depth, shift]: infinite where it is not."""
    depths_km = np.array(couples.depths_km)[:, None]
    apart = -_CATALOGUE_SAY * depth_log_density(couples.depths_km, catalogue_km)[:, None]
    # Faults seldom break within a kilometre or two of the surface, where all blasts lie.
    rare = _SURFACE_FAULT / (1 + (depths_km / _SURFACE_FAULT_KM) ** 2)
    found = {Cause.FAULT: (couples, np.where(np.isnan(couples.merit), np.inf, apart + rare))}
    if full is None:
        return found
    moments = np.maximum(full.shares.moment_dyne_cm, 1.0)
    k, shallow = full.tensors[..., :3].mean(axis=-1) / moments, depths_km <= NEAR_SURFACE_KM
    handicaps = apart + _WEAK_VOLUME * np.maximum(0.5 - np.abs(k), 0) + _DEEP_VOLUME * ~shallow
    handicaps += np.maximum(moment_magnitude(moments) - _LARGEST_BLAST_MW, 0)
    changed = np.abs(k) >= VOLUME_K
    places = shallow & (k >= VOLUME_K), shallow & (k <= -VOLUME_K), ~shallow & changed
    unchanged = ~changed & np.isfinite(full.merit)
    for cause, where in zip((*VOLUME_CHANGES, Cause.CLVD), (*places, unchanged), strict=True):
        found[cause] = full, np.where(where, handicaps, np.inf)
    return found


def verdict_of(found: Contest) -> Verdict:
    """Put a contest into words. It speaks only of the causes that have a chance worth naming."""
    kind, leader = found.kind, found.leader
    likeliest = sorted(Cause, key=lambda cause: -found.chances[cause])
    rivals = [cause for cause in likeliest if found.chances[cause] >= 0.05]
    if leader is Cause.NOISE:
        return Verdict(kind, ("No source explains these records better than it would mere noise.",))
    if found.untested:
        first = f"The kinds of source could not be compared: {found.untested}."
        return Verdict(kind, (first, _fit_text(found, Cause.FAULT)))
    if kind is Kind.UNDECIDED:
        first = f"The records cannot tell {likeliest[0]} from {likeliest[1]}."
    elif leader is Cause.FAULT:
        plain = max(Cause.FAULT, Cause.CLVD, key=found.chances.__getitem__)
        first = f"A{plain[1:]} explains the records, with no change of volume."
    else:
        first = f"{leader.capitalize()} explains the records better than a fault does."
    tried = [cause for cause in dict.fromkeys([*rivals, Cause.FAULT]) if cause in found.cells]
    reasons = [first, *(_fit_text(found, cause) for cause in tried)]
    if len(rivals) > 1:
        shares = (f"{100 * found.chances[cause]:.0f} % for {cause}" for cause in rivals)
        reasons.append(f"The chances are {', '.join(shares)}.")
        if found.gap_deg > _ONE_SIDED_DEG:
            reasons.append("The stations lie on one side, from where these look much alike.")
    return Verdict(kind, tuple(reasons))


def _fit_text(found: Contest, cause: Cause) -> str:
    grid, cell = found.grid_of(cause), found.cells[cause]
    name = _FITTED.get(cause)
    return (
        f"The best {name or cause.name.lower()}, at {grid.depths_km[cell[0]]:g} km, has a robust "
        f"fit of {grid.merit[cell]:.0f} %."
    )
