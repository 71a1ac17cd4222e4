"""From prepared stations to the result that every view and report shows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np

from mtstudio.engine.decomposition import Mechanism, decompose
from mtstudio.engine.errors import UnderdeterminedError, require
from mtstudio.engine.fits import PreparedStation, StationFit
from mtstudio.engine.geometry import Place, azimuthal_gap_deg
from mtstudio.engine.grid import Cell, Grid, solve_grid
from mtstudio.engine.normal_equations import NormalEquations, weighted_sum
from mtstudio.engine.quality import (
    amplitude_factors,
    fit_warnings,
    is_far_from_catalogue,
    is_wild,
    odd_amplitude_text,
)
from mtstudio.engine.recording import Recording
from mtstudio.engine.settings import Flags, Settings
from mtstudio.engine.tensor import as_tensor

if TYPE_CHECKING:
    from mtstudio.engine.trust.appraisal import Appraisal

_POORLY_CONDITIONED = 100.0
_POOR_FIT_PERCENT = 25.0


@dataclass(frozen=True)
class Solution(Mechanism):
    depth_km: float
    origin_shift_s: float  # positive is a later origin
    variance_reduction: float
    total_fit: float
    azimuthal_gap_deg: float
    nearest_station_km: float


@dataclass(frozen=True, eq=False)
class Result:
    settings: Settings
    best: Solution
    stations: tuple[StationFit, ...]
    grid: Grid
    cell: Cell
    equations: NormalEquations
    warnings: tuple[str, ...]
    set_aside: Mapping[int, str] = field(default_factory=dict)  # station index to the reason
    places: Mapping[int, Place] = field(default_factory=dict)  # of removed stations too
    notes: tuple[str, ...] = ()  # which files were used
    recording_folders: tuple[str, ...] = ()  # or archives
    par_text: str = ""
    timings_s: Mapping[str, float] = field(default_factory=dict)
    appraisal: "Appraisal | None" = None
    removed: Mapping[int, Recording] = field(default_factory=dict)  # by station index

    @property
    def in_use(self) -> list[StationFit]:
        return [fit for fit in self.stations if fit.used]

    @property
    def shifted_origin_time(self) -> datetime:
        return self.settings.origin.time + timedelta(seconds=self.best.origin_shift_s)


def invert(settings: Settings, stations: Sequence[PreparedStation]) -> Result:
    if settings.needs_isotropic_term:
        require_isotropic_term(stations)
    quiet = [_snr_veto(station, settings.min_snr) for station in stations]
    odd = amplitude_factors(stations)
    wild = {i for i, factor in odd.items() if is_wild(factor)}
    vetoes = [odd_amplitude_text(odd[i]) if i in wild else low for i, low in enumerate(quiet)]
    used = [
        (False, False, False) if veto else _components_used(station)
        for station, veto in zip(stations, vetoes, strict=True)
    ]
    if not any(map(any, used)):
        cause = "; lower the SNR threshold" if any(quiet) else "; switch a station on"
        raise UnderdeterminedError(f"the problem is under-determined: no station is in use{cause}")
    weights = np.array([row_weight(station, settings) for station in stations])
    equations = weighted_sum([s.sums for s in stations], weights * np.array(used))
    grid = solve_grid(equations, settings)
    cell = grid.best_cell(settings.rank, settings.fixed_depth_km, settings.fixed_shift_s)

    tensor = as_tensor(grid.tensors[cell])
    depth_km, shift_s = grid.depths_km[cell[0]], grid.shifts_s[cell[1]]
    fits = tuple(
        StationFit(s, flags, veto, shift_s, depth_km, s.greens.synthetics(cell[0], tensor))
        for s, flags, veto in zip(stations, used, vetoes, strict=True)
    )
    defining = [fit for fit in fits if fit.used]
    best = Solution(
        **vars(decompose(tensor)),
        depth_km=depth_km,
        origin_shift_s=shift_s,
        variance_reduction=float(grid.variance_reduction[cell]),
        total_fit=float(grid.total_fit[cell]),
        azimuthal_gap_deg=azimuthal_gap_deg(fit.azimuth_deg for fit in defining),
        nearest_station_km=min(fit.distance_km for fit in defining),
    )
    warnings = (
        *(
            f"{stations[i].settings.station.label}: {odd_amplitude_text(odd[i])}"
            for i in odd
            if fits[i].used
        ),
        *_magnitude_warnings(best, settings.magnitude),
        *_station_warnings(settings, fits, best, wild),
        *_grid_warnings(settings, grid, cell, defining),
    )
    return Result(settings, best, fits, grid, cell, equations, warnings)


def require_isotropic_term(stations: Iterable[PreparedStation]) -> None:
    lacking = [s.settings.station.label for s in stations if s.library.deviatoric_only]
    require(
        not lacking,
        f"the Mij traces of {', '.join(lacking[:4])} are for deviatoric tensors only; make them "
        "again with grn2Mxy mtdegfree=6",
    )


def _components_used(station: PreparedStation) -> Flags:
    choice = station.settings
    return tuple(
        on and available and choice.weight * weight > 0 and gain != 0
        for on, available, weight, gain in zip(
            choice.switched_on,
            station.motion.available,
            choice.component_weights,
            choice.component_gains,
            strict=True,
        )
    )


def _snr_veto(station: PreparedStation, min_snr: float | None) -> str:
    known = [snr for snr in station.motion.snr if snr is not None]
    if min_snr is None or not known or max(known) >= min_snr:
        return ""
    return f"its SNR is below {min_snr:g} on all components"


def row_weight(station: PreparedStation, settings: Settings) -> np.ndarray:
    """What multiplies the rows of Z, R and T."""
    weights = station.settings.weight * np.array(station.settings.component_weights)
    if settings.reference_distance_km is None:
        return weights
    return weights * (station.library.path.distance_km / settings.reference_distance_km)


def _magnitude_warnings(best: Solution, magnitude: float | None) -> Iterator[str]:
    if magnitude is not None and is_far_from_catalogue(best, magnitude):
        factor = float(f"{10 ** min(1.5 * abs(best.mw - magnitude), 30):.1g}")
        yield (
            f"Mw {best.mw:.1f} is far from the catalogue's magnitude of {magnitude:.1f}, by a "
            f"factor of about {factor:,.0f} in amplitude; check the records' units and responses"
        )


def _station_warnings(
    settings: Settings, fits: Sequence[StationFit], best: Solution, wild: set[int]
) -> Iterator[str]:
    """A wild amplitude is worth a word even at a station that is off; a low SNR is not."""
    for position, fit in enumerate(fits):
        name = fit.prepared.settings.station.label
        unexplained = position in wild and not any(fit.prepared.settings.why_off)
        if fit.veto and (fit.prepared.settings.used or unexplained):
            yield f"{name}: only predicted, {fit.veto}"
        if fit.used and settings.min_snr is not None and not any(fit.snr):
            yield f"{name}: too little record before the first arrival to apply the SNR threshold"
        if fit.used:
            yield from (f"{name}: {text}" for text in fit_warnings(fit, best.variance_reduction))


def _grid_warnings(
    settings: Settings, grid: Grid, cell: Cell, defining: Sequence[StationFit]
) -> Iterator[str]:
    if not settings.forward:
        if grid.variance_reduction[cell] < _POOR_FIT_PERCENT:
            yield (
                f"The solution explains only {grid.variance_reduction[cell]:.0f} % of the data; "
                "check the origin, the band and the stations before trusting it"
            )
        if len({fit.prepared.settings.station.site for fit in defining}) == 1:
            yield "Only one station is in use, so nothing checks the solution"
        if (condition := grid.condition_numbers[cell[0]]) > _POORLY_CONDITIONED:
            yield (
                f"The tensor is poorly constrained (condition number {condition:.0f}): "
                "noise can change it greatly with little change in fit"
            )
    for depth_km, condition in zip(grid.depths_km, grid.condition_numbers, strict=True):
        if np.isinf(condition):
            yield f"The problem is under-determined at {depth_km:g} km; that depth is left out"
    axes = (
        ("depth", f"{grid.depths_km[cell[0]]:g} km", settings.fixed_depth_km),
        ("origin shift", f"{grid.shifts_s[cell[1]]:g} s", settings.fixed_shift_s),
    )
    for (name, value, fixed), on_edge in zip(axes, grid.on_edge(cell), strict=True):
        if fixed is None and on_edge:
            yield (
                f"The best {name}, {value}, lies on the edge of the grid; "
                "a better one may lie beyond it"
            )
