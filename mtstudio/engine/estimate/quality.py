"""Checks on a solution, for the faults of real data that would bend it without a word."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mtstudio.engine.estimate.first_motions import first_motions
from mtstudio.engine.estimate.grid import Cell, Grid
from mtstudio.engine.estimate.preparation import PreparedStation
from mtstudio.engine.estimate.result import Solution
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    note,
    warning,
)
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.components import COMPONENTS

# Radiation patterns and site effects seldom reach the first factor, and never the second.
_ODD_FACTOR, _WILD_FACTOR = 6.0, 30.0
_SURFACE_WAVES_KM_S = 3.0  # a usual group velocity
_POORLY_CONDITIONED = 100.0  # a condition number
_FEWEST_TO_COMPARE = 4  # stations
_LARGE_MISFIT = 0.15  # of the energy of all the data
_POOR_FIT_PERCENT = 25.0
_USUAL_TIME_OFF_S, _USUAL_DEPTH_OFF_KM = 5.0, 20.0  # between a catalogue and the waves


def amplitude_factors(stations: Sequence[PreparedStation]) -> dict[int, float]:
    """Find the stations whose amplitudes are out of scale with the others'.

    Returns the ratio to the usual amplitude, by position among `stations`.
    A station is measured against its own Green's functions, summed over all mechanisms, so that
    neither distance nor the solution comes into it.
    """
    if len(stations) < 3:
        return {}
    available = np.array([station.motion.available for station in stations])
    rows = available & np.array([station.settings.switched_on for station in stations])
    switched_on = rows.any(axis=1)
    rows = np.where(switched_on[:, None], rows, available)
    data = [(row @ s.products.dd[0]).tolist() for row, s in zip(rows, stations, strict=True)]
    greens = np.einsum("sc,scz->s", rows, [s.products.greens_power[0] for s in stations])
    sizes = np.sqrt([*map(statistics.median, data)] / greens)
    known = sizes > 0
    if known.sum() < 3:
        return {}
    # Of a small event most stations may record only noise, and are off for that.
    usual = known & switched_on if (known & switched_on).sum() >= 3 else known
    factors = sizes / statistics.median(sizes[usual].tolist())
    odd = known & ((factors > _ODD_FACTOR) | (factors < 1 / _ODD_FACTOR))
    return {int(position): float(factors[position]) for position in np.flatnonzero(odd)}


def is_wild(factor: float) -> bool:
    """Whether an amplitude ratio is beyond what any path or site could cause."""
    return max(factor, 1 / factor) > _WILD_FACTOR


def amplitude_problem(factor: float) -> Problem:
    """The warning for a station whose amplitudes are `factor` times the usual."""
    times = float(f"{max(factor, 1 / factor):.2g}")
    way = "larger" if factor > 1 else "smaller"
    return warning(
        Code.STATION_AMPLITUDE,
        f"its amplitudes are {times:,.0f} times {way} than the other stations' suggest",
        "check its response's gain and units, and correct it with the gain factor",
    )


def amplitude_problems(fits: Sequence[StationFit], odd: Mapping[int, float]) -> Iterator[Problem]:
    """Warnings on the stations that are out of scale but still in use."""
    for position, factor in odd.items():
        if fits[position].used:
            yield amplitude_problem(factor).at_station(fits[position].id)


def _fit_problems(fit: StationFit, event_fit_percent: float) -> Iterator[Problem]:
    """What is doubtful about the window and the traces of a station in use."""
    choice, motion = fit.prepared.settings, fit.prepared.motion
    lag_s, slack_s = fit.origin_shift_s - fit.shift_s, 0.1 / choice.band.high_hz
    lags_s = lag_s, lag_s - choice.t_offset_s
    start_s, end_s = fit.times_s.item(0), fit.times_s.item(-1)
    from_s, to_s = max(start_s, motion.noise_s[1]) + min(lags_s), end_s + max(lags_s)
    if from_s < motion.intact_s[0] - slack_s or to_s > motion.intact_s[1] + slack_s:
        yield warning(
            Code.WINDOW_IN_TAPER, "the shifted window reaches the tapered end of the record"
        )
    arrival_s = fit.distance_km / _SURFACE_WAVES_KM_S
    if end_s < arrival_s and not choice.body_waves:
        yield warning(
            Code.WINDOW_BEFORE_SURFACE_WAVES,
            f"its window ends at {end_s:.0f} s, before the surface waves have come "
            f"(about {arrival_s:.0f} s)",
            "lengthen it, or give its wave type as Pnl",
        )
    if motion.glitch_s is not None:
        yield warning(
            Code.GLITCH,
            f"a long-period glitch at about {motion.glitch_s:.0f} s is larger than the event's "
            "waves, and the filter spreads it into the window",
            "look at its record",
        )
    strongest = max(powers.synthetic for powers in fit.powers)
    for c, (data, synthetic, residual) in enumerate(fit.powers):
        opposed = (data + synthetic - residual) / 2 < -0.85 * math.sqrt(data * synthetic)
        strong = synthetic > 0.3**2 * strongest
        if fit.components_used[c] and opposed and strong and event_fit_percent > 40:
            mirrored = warning(
                Code.REVERSED_POLARITY, "is the mirror image of its synthetic", "check the polarity"
            )
            yield mirrored.in_channel(COMPONENTS[c])


def misfit_problems(fits: Sequence[StationFit]) -> Iterator[Problem]:
    """A warning if one station holds most of a large misfit, whatever its fault may be."""
    weights = np.array([fit.row_weights for fit in fits])
    if weights.any(axis=1).sum() < _FEWEST_TO_COMPARE:
        return
    powers = np.reshape([x for fit in fits for trace in fit.powers for x in trace], (-1, 3, 3))
    energies, _, residuals = np.einsum("sc,sck->ks", weights**2, powers)
    worst = int(residuals.argmax())
    share = residuals[worst] / max(residuals.sum(), 1e-300)
    is_large = residuals[worst] > _LARGE_MISFIT * energies.sum()
    if share > 0.5 and is_large and residuals[worst] > 0.4 * energies[worst]:
        cause = f"it alone holds {100 * share:.0f} % of the misfit, and may be bending the solution"
        yield warning(Code.DOMINANT_MISFIT, cause).at_station(fits[worst].id)


def station_problems(
    settings: Settings, fits: Sequence[StationFit], best: Solution, odd: Mapping[int, float]
) -> Iterator[Problem]:
    """Warnings on each station's fit. `odd` is from `amplitude_factors`.

    A wild amplitude is worth a word even at a station that is off; a low SNR is not.
    """
    for position, fit in enumerate(fits):
        choice, found = fit.prepared.settings, []
        wild = position in odd and is_wild(odd[position])
        unexplained = wild and not any(choice.why_off)
        if fit.veto and (choice.used or unexplained):
            found.append(replace(fit.veto, cause=f"only predicted, {fit.veto.cause}"))
        if fit.used and settings.min_snr is not None and not any(fit.snr):
            cause = "too little record before the first arrival to apply the SNR threshold"
            found.append(warning(Code.NO_SNR, cause))
        if any(fit.row_weights):
            found += _fit_problems(fit, best.variance_reduction)
        if choice.body_waves:
            found = [replace(problem, cause=f"Pnl window: {problem.cause}") for problem in found]
        yield from (problem.at_station(choice.station) for problem in found)


def first_motion_problems(
    settings: Settings, stations: Sequence[PreparedStation], best: Solution
) -> Iterator[Problem]:
    """A warning if most first motions contradict the solution; a note if the analyst's are idle."""
    if not settings.polarities:
        if any(station.settings.polarity for station in stations):
            cause = "First motions are set at some stations, but are switched off for the event"
            yield note(Code.FIRST_MOTIONS_UNUSED, cause)
        return
    agreements = [
        motion.observed * predicted
        for motion in first_motions(stations)
        if motion.observed
        and (predicted := motion.predicted(best.tensor_ned_dyne_cm, best.depth_km))
    ]
    if (against := agreements.count(-1)) > max(len(agreements) / 2, 2):
        yield warning(
            Code.FIRST_MOTIONS_CONTRADICTED,
            f"The solution contradicts {against} of {len(agreements)} first motions",
            "check the origin time, the picks and the sensors' polarities",
        )


def grid_problems(
    settings: Settings, grid: Grid, cell: Cell, defining: Sequence[StationFit]
) -> Iterator[Problem]:
    """Warnings on the solution as a whole: its fit, its constraint, and its place in the grid."""
    if not settings.forward:
        if grid.variance_reduction[cell] < _POOR_FIT_PERCENT:
            yield warning(
                Code.POOR_FIT,
                f"The solution explains only {grid.variance_reduction[cell]:.0f} % of the data",
                "check the origin, the band and the stations before trusting it",
            )
        if len({fit.prepared.settings.station.site for fit in defining}) == 1:
            yield warning(
                Code.ONE_STATION,
                "Only one station is in use, so nothing checks the solution",
                stations=[fit.id for fit in defining],
            )
        if (condition := grid.condition_numbers[cell[0]]) > _POORLY_CONDITIONED:
            yield warning(
                Code.POORLY_CONSTRAINED,
                f"The tensor is poorly constrained (condition number {condition:.0f}): "
                "noise can change it greatly with little change in fit",
            )
    for depth_km, condition in zip(grid.depths_km, grid.condition_numbers, strict=True):
        if np.isinf(condition):
            yield warning(
                Code.UNDERDETERMINED_DEPTH,
                f"The problem is under-determined at {depth_km:g} km; that depth is left out",
            )
    axes = (
        ("depth", f"{grid.depths_km[cell[0]]:g} km", settings.fixed_depth_km),
        ("origin shift", f"{grid.shifts_s[cell[1]]:g} s", settings.fixed_shift_s),
    )
    for (name, value, fixed), on_edge in zip(axes, grid.on_edge(cell), strict=True):
        if fixed is None and on_edge:
            yield warning(
                Code.EDGE_OF_GRID,
                f"The best {name}, {value}, lies on the edge of the grid; "
                "a better one may lie beyond it",
            )


def time_off_s(
    settings: Settings, origin_shift_s: float, periods: float = math.inf
) -> tuple[float, float]:
    """How much later a shifted origin is than the catalogue's, and how much is usual.

    A layered model may be some seconds slow or fast, and a rupture longer or shorter than assumed.
    Those seconds count for at most so many central `periods` of the band.
    """
    adopted_s = (settings.origin.time - settings.listed.origin.time).total_seconds()
    duration_s = max(station.source_time.duration_s for station in settings.stations)
    period_s = 1 / min(station.band.centre_hz for station in settings.stations)
    return adopted_s + origin_shift_s, min(_USUAL_TIME_OFF_S, periods * period_s) + 0.6 * duration_s


def catalogue_problems(settings: Settings, best: Solution) -> Iterator[Problem]:
    """Warnings on the catalogue's time and depth, where a robust solution finds them far off."""
    if not settings.robust or settings.forward or best.variance_reduction < _POOR_FIT_PERCENT:
        return
    off_s, usual_s = time_off_s(settings, best.origin_shift_s)
    if settings.fixed_shift_s is None and abs(off_s) > usual_s:
        way = "later" if off_s > 0 else "earlier"
        cause = f"The waves fit an origin time {abs(off_s):.0f} s {way} than the catalogue's"
        yield warning(Code.CATALOGUE_TIME, cause)
    listed_km = settings.origin.depth_km
    far_off = abs(best.depth_km - listed_km) > _USUAL_DEPTH_OFF_KM + 0.25 * listed_km
    if settings.fixed_depth_km is None and listed_km and far_off:
        cause = (
            f"The waves fit a depth of {best.depth_km:g} km, not the catalogue's {listed_km:g} km"
        )
        yield warning(Code.CATALOGUE_DEPTH, cause)
