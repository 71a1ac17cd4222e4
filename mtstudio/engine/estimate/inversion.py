"""From prepared stations to the moment tensor that fits them best."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mtstudio.engine.earth.geometry import azimuthal_gap_deg
from mtstudio.engine.errors import require
from mtstudio.engine.estimate.fit import found_shifts_s, weighed
from mtstudio.engine.estimate.grid import Cell, solve_grid, total_fit
from mtstudio.engine.estimate.magnitude_checks import magnitude_problems
from mtstudio.engine.estimate.preparation import PreparedStation
from mtstudio.engine.estimate.quality import (
    amplitude_factors,
    amplitude_problems,
    catalogue_problems,
    first_motion_problems,
    grid_problems,
    misfit_problems,
    station_problems,
)
from mtstudio.engine.estimate.result import Inversion, Solution
from mtstudio.engine.estimate.screening import Screening, screen
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.estimate.sums import Products, Sums, stacked
from mtstudio.engine.estimate.weights import (
    Use,
    require_a_use,
    row_weights,
    station_uses,
    sums_of,
)
from mtstudio.engine.settings import Settings
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import Tensor, as_tensor


def invert(
    settings: Settings,
    windows: Sequence[PreparedStation],
    stack: Callable[..., Products] = stacked,
) -> Inversion:
    """Find the moment tensor, in dyne-cm, at every depth and origin shift, and pick the best.

    This is the time-domain inversion (Jost and Herrmann 1989; Minson and Dreger 2008). Stations
    that are off, too noisy or wildly out of scale are predicted but not fitted. The `windows` of
    the stations' own band come first. `stack` may be one that a caller caches.
    """
    if settings.needs_isotropic_term:
        require_isotropic_term(windows)
    stations = [window for window in windows if not window.band_number]
    odd = amplitude_factors(stations)
    own = zip(stations, station_uses(stations, settings, odd), strict=True)
    use_of = {station.index: use for station, use in own}
    uses = [use_of[window.index] for window in windows]
    screening = screen(windows) if settings.robust else None
    weights = row_weights(windows, settings, uses, screening)
    require_a_use(uses, weights)
    sums = sums_of(windows, settings, weights, stack)
    grid = solve_grid(sums, settings)
    cell = grid.reported_cell(settings)

    tensor = as_tensor(grid.tensors[cell])
    depth_km, shift_s = grid.depths_km[cell[0]], grid.shifts_s[cell[1]]
    found = windows
    if screening:
        found, says = _as_found(windows, sums, screening, cell, tensor)
        weights = weights * says
    fits = tuple(_fits(found, uses, weights, sums, cell, tensor))
    shown = fits[: len(stations)]
    defining = [fit for fit in shown if fit.used]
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
        *amplitude_problems(shown, odd),
        *magnitude_problems(best, settings.magnitude, defining),
        *station_problems(settings, shown, best, odd),
        *(() if settings.forward else misfit_problems(shown)),
        *grid_problems(settings, grid, cell, defining),
        *catalogue_problems(settings, best),
        *first_motion_problems(settings, stations, best),
    )
    further = fits[len(stations) :]
    return Inversion(settings, best, shown, further, grid, cell, tuple(windows), sums, problems)


def _as_found(
    windows: Sequence[PreparedStation],
    sums: Sums,
    screening: Screening,
    cell: Cell,
    tensor: Tensor,
) -> tuple[list[PreparedStation], np.ndarray]:
    """Return the windows with the robust fit's shifts and weights in their settings; and these.

    Traces that are not in use get the shifts that would suit them, and barely sway the others'.
    """
    seen = replace(sums, weights=np.where(sums.weights > 0, sums.weights, 1e-3 * screening.weights))
    says = np.sqrt(weighed(seen, np.array([cell]), np.array([tensor]), sums.votes).says[0])
    shifts_s, changed = found_shifts_s(seen, cell, tensor).tolist(), []
    for i, window in enumerate(windows):
        choice, (z_r_s, _, t_s) = window.settings, shifts_s[i]
        found: dict[str, Any] = {}
        if window.limit_s:
            found |= {"shift_s": z_r_s, "t_offset_s": round(t_s - z_r_s, 6) + 0.0}
        if sums.soft[i]:
            found["component_weights"] = tuple(says[i].round(3).tolist())
        rows = zip(choice.switched_on, screening.reasons[i], sums.weights[i], strict=True)
        if any(why := [reason if on and not weight else None for on, reason, weight in rows]):
            pairs = zip(choice.components, choice.left_out, why, strict=True)
            kept = [(on and not new, new or old) for on, old, new in pairs]
            found["components"], found["left_out"] = zip(*kept, strict=True)
        changed.append(replace(window, settings=replace(choice, **found)))
    return changed, says


def _fits(
    windows: Sequence[PreparedStation],
    uses: Sequence[Use],
    weights: np.ndarray,
    sums: Sums,
    cell: Cell,
    tensor: Tensor,
) -> Iterator[StationFit]:
    rows = (weights * np.sqrt(sums.votes)[:, None]).tolist()
    in_use = {window.index for window, row in zip(windows, rows, strict=True) if any(row)}
    place = sums.shifts_s[cell[1]], sums.depths_km[cell[0]]
    for window, use, row in zip(windows, uses, rows, strict=True):
        synthetics = window.greens.synthetics(cell[0], tensor)
        yield StationFit(window, tuple(row), window.index in in_use, use.veto, *place, synthetics)


def records_alone(settings: Settings, stations: Sequence[PreparedStation]) -> list[StationFit]:
    """Return the stations' windows without synthetics, to look at while there is no solution."""
    stations = [station for station in stations if not station.band_number]
    uses = station_uses(stations, settings, amplitude_factors(stations))
    shift_s = settings.fixed_shift_s or min(settings.shifts_s, key=abs)
    depth_km = min(settings.depths_km, key=lambda km: abs(km - settings.origin.depth_km))
    return [
        StationFit(
            s, on, any(on), veto, shift_s, depth_km, np.zeros((3, s.settings.samples)), solved=False
        )
        for s, (on, veto) in zip(stations, uses, strict=True)
    ]


def require_isotropic_term(stations: Iterable[PreparedStation]) -> None:
    """Raise `InputError` if any station's Green's functions cannot describe a volume change."""
    lacking = [s.settings.station.label for s in stations if s.library.deviatoric_only]
    require(
        not lacking,
        f"the Mij traces of {', '.join(lacking[:4])} are for deviatoric tensors only; make them "
        "again with grn2Mxy mtdegfree=6",
    )
