"""From prepared stations to the moment tensor that fits them best."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mtstudio.engine.earth.geometry import azimuthal_gap_deg
from mtstudio.engine.errors import require
from mtstudio.engine.inversion.first_motions import polarities_of
from mtstudio.engine.inversion.fits import StationFit
from mtstudio.engine.inversion.grid import solve_grid, total_fit
from mtstudio.engine.inversion.magnitude_checks import magnitude_problems
from mtstudio.engine.inversion.normal_equations import weighted_sum
from mtstudio.engine.inversion.polarities import Polarities
from mtstudio.engine.inversion.preparation import PreparedStation
from mtstudio.engine.inversion.quality import (
    amplitude_factors,
    amplitude_problems,
    first_motion_problems,
    grid_problems,
    misfit_problems,
    station_problems,
)
from mtstudio.engine.inversion.result import Inversion, Solution
from mtstudio.engine.inversion.weights import require_a_use, row_weight, station_uses
from mtstudio.engine.settings import Settings
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import as_tensor


def invert(
    settings: Settings, stations: Sequence[PreparedStation], polarities: Polarities | None = None
) -> Inversion:
    """Find the moment tensor, in dyne-cm, at every depth and origin shift, and pick the best.

    This is the linear time-domain inversion (Jost and Herrmann 1989; Minson and Dreger 2008).
    Stations that are off, too noisy or wildly out of scale are predicted but not fitted.
    `polarities` are taken in place of the stations' own first motions.
    """
    if settings.needs_isotropic_term:
        require_isotropic_term(stations)
    odd = amplitude_factors(stations)
    uses = station_uses(stations, settings, odd)
    require_a_use(uses)
    used = [use.components for use in uses]
    weights = np.array([row_weight(station, settings) for station in stations]) * used
    equations = weighted_sum([s.sums for s in stations], weights)
    if settings.polarities:
        traces = int(np.count_nonzero(weights))
        heard = polarities or polarities_of(stations, settings.depths_km, traces)
        equations = replace(equations, polarities=heard)
    grid = solve_grid(equations, settings)
    cell = grid.best_cell(settings.rank, settings.fixed_depth_km, settings.fixed_shift_s)

    tensor = as_tensor(grid.tensors[cell])
    depth_km, shift_s = grid.depths_km[cell[0]], grid.shifts_s[cell[1]]
    fits = tuple(
        StationFit(s, flags, veto, shift_s, depth_km, s.greens.synthetics(cell[0], tensor))
        for s, (flags, veto) in zip(stations, uses, strict=True)
    )
    defining = [fit for fit in fits if fit.used]
    mechanism, fit_percent = decompose(tensor), float(grid.variance_reduction[cell])
    best = Solution(
        **vars(mechanism),
        depth_km=depth_km,
        origin_shift_s=shift_s,
        variance_reduction=fit_percent,
        total_fit=float(total_fit(fit_percent, mechanism.percent_dc, settings.source)),
        azimuthal_gap_deg=azimuthal_gap_deg(fit.azimuth_deg for fit in defining),
        nearest_station_km=min(fit.distance_km for fit in defining),
    )
    problems = (
        *amplitude_problems(fits, odd),
        *magnitude_problems(best, settings.magnitude, defining),
        *station_problems(settings, fits, best, odd),
        *(() if settings.forward else misfit_problems(fits, weights)),
        *grid_problems(settings, grid, cell, defining),
        *(() if polarities else first_motion_problems(settings, stations, best)),
    )
    return Inversion(settings, best, fits, grid, cell, equations, problems)


def records_alone(settings: Settings, stations: Sequence[PreparedStation]) -> list[StationFit]:
    """Return the stations' windows without synthetics, to look at while there is no solution."""
    uses = station_uses(stations, settings, amplitude_factors(stations))
    shift_s = settings.fixed_shift_s or min(settings.shifts_s, key=abs)
    depth_km = min(settings.depths_km, key=lambda km: abs(km - settings.origin.depth_km))
    return [
        StationFit(s, flags, veto, shift_s, depth_km, np.zeros((3, s.settings.samples)), False)
        for s, (flags, veto) in zip(stations, uses, strict=True)
    ]


def require_isotropic_term(stations: Iterable[PreparedStation]) -> None:
    """Raise `InputError` if any station's Green's functions cannot describe a volume change."""
    lacking = [s.settings.station.label for s in stations if s.library.deviatoric_only]
    require(
        not lacking,
        f"the Mij traces of {', '.join(lacking[:4])} are for deviatoric tensors only; make them "
        "again with grn2Mxy mtdegfree=6",
    )
