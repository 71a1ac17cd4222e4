"""The hands-off choices for an event: its bands, grid, source and traces, for a robust solution."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from mtstudio.engine.appraisal.grade import source_for
from mtstudio.engine.appraisal.verdict import Cause, contest
from mtstudio.engine.automatic import scales
from mtstudio.engine.automatic.by_hand import (
    ByHand,
    event_keeping,
    is_kept,
    station_keeping,
    switched_off_without_reason,
)
from mtstudio.engine.automatic.layout import laid_out, with_sound_traces
from mtstudio.engine.errors import InputError, UnderdeterminedError
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.estimate.weights import sound_sums
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings
from mtstudio.workspace.band_trials import (
    BandTrial,
    good_bands,
    look_further,
    loudest_delay_s,
    time_is_free,
)
from mtstudio.workspace.inputs.path_models import with_path_models
from mtstudio.workspace.solver import Solver

# The bands are chosen again for an Mw this far from the catalogue's magnitude. Further off than
# that, the units are the likelier fault.
_LEAST_REVISION, _MOST_REVISION = 0.6, 1.5
_LEAST_REVISION_S = 4.0
_LEAST_DELAY_S = 1.0  # the loudest origin time is no sharper
_FAR_BETTER = 1.5  # the score that another time must reach, where only its loudness speaks for it
_MOST_EXTENSIONS = 3  # of the grid, while the solution lies at its edge


def choose(
    solver: Solver, settings: Settings, by_hand: ByHand = frozenset(), progress: Progress = quietly
) -> Settings:
    """Choose the bands, windows, grid, source and traces, except what was set by hand.

    An event that cannot be solved gets only a band, windows and a grid; solving it says why.
    """
    by_hand |= switched_off_without_reason(settings)
    solver.holdings(settings.origin, progress)
    recordings, _ = solver.recordings(settings)
    settings = with_path_models(settings, {i: r.place for i, r in recordings.items()})
    # The first motions play no part in choosing the bands.
    wanted = event_keeping(by_hand, settings, polarities=True).polarities
    settings, magnitude = replace(settings, polarities=False), settings.magnitude
    trials, found_km = _searched(solver, settings, by_hand, progress)
    if not (trials and trials[0].is_convincing) and time_is_free(settings, by_hand):
        # A local event's windows may have missed its waves altogether.
        late_s = loudest_delay_s(solver, settings, progress)
        if abs(late_s) > _LEAST_DELAY_S:
            again, km = _searched(solver, _later(settings, late_s), by_hand, progress)
            to_beat = _FAR_BETTER * trials[0].score if trials else 0
            if again and again[0].is_convincing and again[0].score > to_beat:
                trials, found_km = again, km
    if not trials:
        laid = laid_out(settings, recordings, scales.bands_for(magnitude)[0], magnitude, by_hand)
        return replace(laid, polarities=wanted)
    best = trials[0]
    settings = settings.adopting(best.settings.origin.time, settings.origin.epicentre)
    recordings, _ = solver.recordings(settings)
    laid = laid_out(settings, recordings, best.band, _size(best, magnitude), by_hand, found_km)
    further = sorted((trial.band for trial in trials[1:]), key=lambda band: band.high_hz)
    laid = event_keeping(by_hand, laid, further_bands=tuple(further))
    laid = replace(laid, polarities=wanted)
    with suppress(InputError):
        for _ in range(1 + _MOST_EXTENSIONS):
            result = solver.solve(_with_source(solver, laid, by_hand, progress), progress)
            if (wider := _extended(result, laid, by_hand)) == laid:
                break
            laid = wider
        return result.settings
    return laid


def is_solvable(solver: Solver, settings: Settings, progress: Progress = quietly) -> bool:
    try:
        solver.solve(settings, progress)
    except InputError:
        return False
    return True


def _searched(
    solver: Solver, settings: Settings, by_hand: ByHand, progress: Progress
) -> tuple[list[BandTrial], float | None]:
    """The good bands; and the depth, if the waves put it beyond those that are tried closely.

    The bands are tried again if the waves show another size, time or depth than the catalogue's.
    """
    magnitude = settings.magnitude
    if not (trials := good_bands(solver, settings, magnitude, by_hand, progress)):
        return [], None
    size = _size(trials[0], magnitude)
    if magnitude is None or _differ(size, magnitude):
        again = good_bands(solver, settings, size, by_hand, progress)
        if again and again[0].score >= 0.9 * trials[0].score:
            trials, magnitude = again, size
    late_s, found_km = 0.0, None
    with suppress(InputError):
        late_s, depth_km = look_further(solver, trials, by_hand, progress)
        found_km = None if scales.is_searched(depth_km, settings.origin.depth_km) else depth_km
    if late_s or (found_km and found_km > max(trials[0].settings.depths_km)):
        moved = _later(settings, late_s)
        trials = good_bands(solver, moved, magnitude, by_hand, progress, found_km) or trials
    return trials, found_km


def _later(settings: Settings, by_s: float) -> Settings:
    origin = settings.origin
    return settings.adopting(origin.time + timedelta(seconds=by_s), origin.epicentre)


def _differ(mw: float, magnitude: float) -> bool:
    """Whether they call for other bands; or last so differently as to pass for a wrong time."""
    first_s, second_s = (scales.source_time_for(size).duration_s for size in (mw, magnitude))
    return abs(mw - magnitude) > _LEAST_REVISION or abs(first_s - second_s) > _LEAST_REVISION_S


def _size(trial: BandTrial, magnitude: float | None) -> float:
    """The Mw that a trial found, unless that is too far from the catalogue's to be believed."""
    if magnitude is not None and not abs(trial.mw - magnitude) < _MOST_REVISION:
        return magnitude
    return min(max(round(trial.mw, 1), 0.0), 8.5)


def _with_source(
    solver: Solver, settings: Settings, by_hand: ByHand, progress: Progress
) -> Settings:
    """Switch off the traces that are sound in no band, and take the source of the verdict."""
    ready = solver.prepare(settings, progress)
    stations = list(settings.stations)
    for index, chosen in with_sound_traces(ready.windows).items():
        stations[index] = station_keeping(by_hand, stations[index], chosen)
    settings = replace(settings, stations=tuple(stations))
    if is_kept(by_hand, "source"):
        return settings
    cause, known = Cause.FAULT, not any(w.library.deviatoric_only for w in ready.windows)
    with suppress(UnderdeterminedError):  # a trace or two may be sound, and the rest forced in
        sums = sound_sums(ready.windows, replace(settings, polarities=True))
        cause = contest(sums, settings, known).leader
    return settings.with_changes(forward=False, **source_for(cause))


def _extended(result: Inversion, laid: Settings, by_hand: ByHand) -> Settings:
    """The settings with more depths or origin shifts beyond any edge that the solution lies at."""
    depths_km, shifts_s, best = laid.depths_km, laid.shifts_s, result.best
    if result.grid.depth_probability[-1] > 0.05:
        depths_km = tuple(sorted({*depths_km, *scales.search_depths_km(depths_km[-1])}))
    if result.grid.on_edge(result.cell)[1]:
        shifts_s = scales.shifts_beyond(shifts_s, best.origin_shift_s)
    return event_keeping(by_hand, laid, depths_km=depths_km, shifts_s=shifts_s)
