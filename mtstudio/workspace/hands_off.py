"""The hands-off choices for an event: the band that fits best, and the settings of its fit."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.appraisal.reference import Reference
from mtstudio.engine.appraisal.verdict import verdict_of
from mtstudio.engine.automatic import robust_fit, scales, screening
from mtstudio.engine.automatic.adoption import adopted
from mtstudio.engine.automatic.by_hand import (
    ByHand,
    event_keeping,
    is_kept,
    station_keeping,
    switched_off_without_reason,
)
from mtstudio.engine.automatic.layout import laid_out
from mtstudio.engine.automatic.robust_fit import RobustFit
from mtstudio.engine.automatic.trace_sums import TraceSums, trace_sums
from mtstudio.engine.earth.geometry import ray_path
from mtstudio.engine.errors import InputError
from mtstudio.engine.inversion.preparation import processing_of
from mtstudio.engine.progress import COMPILING, Progress, quietly
from mtstudio.engine.settings import Settings, SourceType
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import as_tensor
from mtstudio.workspace.greens.libraries import window_start_s
from mtstudio.workspace.inputs.path_models import with_path_models
from mtstudio.workspace.solver import Preparation, Solver
from mtstudio.workspace.verdict import hearing_for, reference_for

_FEWEST_CLEAR_TRACES = 4
_FEWEST_BANDS, _MOST_BANDS = 3, 5
# The bands are chosen again for an Mw this far from the catalogue's magnitude. Further off than
# that, the units are the likelier fault.
_LEAST_REVISION, _MOST_REVISION = 0.6, 1.5
_PINNED_BEYOND_KM = 3.0


@dataclass(frozen=True, eq=False)
class _Trial:
    settings: Settings
    mw: float
    merit: float


def choose(
    solver: Solver, settings: Settings, by_hand: ByHand = frozenset(), progress: Progress = quietly
) -> Settings:
    """Choose the band, windows, grid, traces, weights and shifts, except what was set by hand.

    An event that cannot be solved gets only its band, windows and grid; solving it says why.
    """
    by_hand |= switched_off_without_reason(settings)
    solver.holdings(settings.origin, progress)
    recordings, _ = solver.recordings(settings)
    settings = with_path_models(settings, {i: r.place for i, r in recordings.items()})
    # The first motions play no part in choosing the band.
    wanted = event_keeping(by_hand, settings, polarities=True).polarities
    settings, magnitude = replace(settings, polarities=False), settings.magnitude
    best = _best_band(solver, settings, recordings, magnitude, by_hand, progress)
    if best is None:
        laid = laid_out(settings, recordings, scales.bands_for(magnitude)[0], magnitude, by_hand)
        return replace(laid, polarities=wanted)
    if magnitude is None or _LEAST_REVISION < abs(best.mw - magnitude) < _MOST_REVISION:
        found = min(max(round(best.mw, 1), 0.0), 8.5)
        again = _best_band(solver, settings, recordings, found, by_hand, progress)
        best = again if again and again.merit >= 0.9 * best.merit else best
    laid = replace(best.settings, polarities=wanted)
    try:
        return _fitted(solver, laid, by_hand, progress)
    except InputError:
        return laid


def is_solvable(solver: Solver, settings: Settings, progress: Progress = quietly) -> bool:
    try:
        solver.solve(settings, progress)
    except InputError:
        return False
    return True


def _best_band(
    solver: Solver,
    settings: Settings,
    recordings: Mapping[int, Recording],
    magnitude: float | None,
    by_hand: ByHand,
    progress: Progress,
) -> _Trial | None:
    """Try bands from long periods to short, and return the trial of most merit.

    Long periods forgive the model, so the band rises only while the fit gains by it.
    """
    bands = scales.bands_for(magnitude)
    whole = [settings.stations[index] for index in settings.main_lines]
    if all(is_kept(by_hand, "band", station) for station in whole):
        bands = [max((station.band for station in whole), key=lambda b: b.high_hz)]
    trials: list[_Trial] = []
    faint: list[tuple[int, Settings]] = []
    for band in bands:
        stage = _stage(progress, band)
        laid = laid_out(settings, recordings, band, magnitude, by_hand)
        clear, audible = _above_noise(solver, laid, recordings, by_hand, stage)
        if clear < _FEWEST_CLEAR_TRACES:
            faint.append((clear, laid))
            continue
        with suppress(InputError):
            trials.append(_trial(solver.prepare(audible, stage), laid, by_hand))
        still_rising = bool(trials) and trials[-1].merit >= max(trial.merit for trial in trials)
        if len(trials) >= (_MOST_BANDS if still_rising else _FEWEST_BANDS):
            break
    if not trials and faint:
        _, laid = max(faint, key=lambda item: item[0])
        with suppress(InputError):
            trials.append(_trial(solver.prepare(laid, progress), laid, by_hand))
    return max(trials, key=lambda trial: trial.merit, default=None)


def _stage(progress: Progress, band: Band) -> Progress:
    name = f"Trying {band.low_hz:g}-{band.high_hz:g} Hz"
    return lambda stage, fraction: progress(stage if stage == COMPILING else name, fraction)


def _above_noise(
    solver: Solver,
    settings: Settings,
    recordings: Mapping[int, Recording],
    by_hand: ByHand,
    progress: Progress,
) -> tuple[int, Settings]:
    """How many traces stand above the noise, and the settings without stations that have none."""
    clear, stations = 0, [replace(station, removed=True) for station in settings.stations]
    for count, (index, recording) in enumerate(recordings.items()):
        progress("", count / len(recordings))
        choice = settings.stations[index]
        if choice.removed or recording.place is None:
            continue
        path = ray_path(settings.origin.epicentre, recording.place)
        start_s = window_start_s(settings, choice, path.distance_km)
        processing = processing_of(
            settings, choice, path, start_s, max(map(abs, settings.shifts_s))
        )
        with suppress(InputError):
            snr = screening.best_snr(solver.motion(recording, processing))
            own = int((np.isnan(snr) | (snr >= screening.CLEAR_SNR)).sum())
            clear += own
            if own or is_kept(by_hand, "use", choice):
                stations[index] = choice
    return clear, replace(settings, stations=tuple(stations))


def _sums(ready: Preparation, by_hand: ByHand) -> TraceSums:
    settings, unforced = ready.settings, (np.nan,) * 3
    choices = [station.settings for station in ready.stations]
    forced = [s.switched_on if is_kept(by_hand, "use", s) else unforced for s in choices]
    span_s = min(settings.shifts_s), max(settings.shifts_s)
    if settings.fixed_shift_s is not None:
        span_s = settings.fixed_shift_s, settings.fixed_shift_s
    switches = np.array(forced, float)
    return trace_sums(ready.stations, settings.depths_km, span_s, switches, settings.polarities)


def _trial(ready: Preparation, settings: Settings, by_hand: ByHand) -> _Trial:
    reference = Reference(_sums(ready, by_hand), settings.origin.depth_km)
    fit = max([reference.deviatoric, *reference.shallow], key=lambda f: f.percent)
    # A band that only a few traces pass fits those easily, and says little.
    merit = fit.percent * float(reference.sums.heard.sum()) ** 0.75
    return _Trial(settings, decompose(as_tensor(fit.tensor)).mw, merit)


def _fitted(solver: Solver, settings: Settings, by_hand: ByHand, progress: Progress) -> Settings:
    """Choose the source that the verdict rests on, and the switches, weights and shifts for it."""
    ready = solver.prepare(settings, progress)
    hearing = hearing_for(settings, ready.stations, ready.removed)
    shallow = verdict_of(reference_for(hearing, progress)).shallow
    source = SourceType.FULL if shallow else SourceType.DEVIATORIC
    settings = event_keeping(by_hand, settings, source=source, forward=False)
    sums, shallow = _sums(ready, by_hand), shallow and settings.source is SourceType.FULL
    fit = _robust_fit(sums, settings, shallow)
    origin_s = min(settings.shifts_s, key=lambda shift_s: abs(shift_s - fit.origin_shift_s))
    stations = list(settings.stations)
    for station, chosen in zip(
        ready.stations, adopted(ready.stations, sums, fit, origin_s), strict=True
    ):
        stations[station.index] = station_keeping(by_hand, station.settings, chosen)
    settings = replace(settings, stations=tuple(stations))
    # The grid knows neither the catalogue's depth nor that a blast must be shallow.
    free_km = solver.solve(settings, progress).best.depth_km
    if shallow or abs(free_km - fit.depth_km) > max(_PINNED_BEYOND_KM, 0.15 * fit.depth_km):
        return event_keeping(by_hand, settings, fixed_depth_km=fit.depth_km)
    return settings


def _robust_fit(sums: TraceSums, settings: Settings, shallow: bool) -> RobustFit:
    catalogue_km = settings.origin.depth_km
    if settings.fixed_depth_km is not None:
        sums = sums.at_depths(np.array([settings.depths_km.index(settings.fixed_depth_km)]))
    if shallow and (fits := Reference(sums, catalogue_km).shallow):
        return fits[0]
    trials = robust_fit.search(sums, settings.source)
    return robust_fit.best_fit(sums, settings.source, trials, catalogue_km)
