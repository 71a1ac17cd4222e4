"""The verdict and the grade of a result, from every sound trace at every usual depth and time.

The analyst's switches, weights and pins play no part, so none of them can change what is found.
Bands, windows, models, picks and the corrections of a station's gain or clock do.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from mtstudio.engine.appraisal.grade import Evidence, Judgement, evidence_of, judge, unjudged
from mtstudio.engine.appraisal.verdict import BLASTS, contest
from mtstudio.engine.automatic import scales
from mtstudio.engine.automatic.layout import DAMPING
from mtstudio.engine.automatic.look import look
from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.engine.errors import InputError, UnderdeterminedError
from mtstudio.engine.estimate.draws import DRAWS
from mtstudio.engine.estimate.limits import out_of_reach, shift_limit_s
from mtstudio.engine.estimate.preparation import PreparedStation, Steps, prepare_station, redone
from mtstudio.engine.estimate.weights import sound_sums
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Rank, Settings, StationSettings
from mtstudio.engine.signal.recording import Recording
from mtstudio.workspace.greens import cache
from mtstudio.workspace.greens.libraries import request_for, shared_depths_km, window_start_s
from mtstudio.workspace.result import Result

_STAGE = "Weighing the kinds of source"
_MOST_DEEPER = 15


def judgement_of(result: Result, progress: Progress = quietly) -> Judgement:
    """The verdict and the grade, which include the result's model draws if it has any."""
    try:
        settings, windows = all_windows(result, progress)
        progress(_STAGE, 0.5)
        evidence = evidence_in(windows, settings)
    except UnderdeterminedError:
        return unjudged("too few traces are sound, and the records may hold only noise")
    except InputError as error:
        return unjudged(str(error))
    draws = result.appraisal.model_draws if result.appraisal else ()
    judgement = judge(result, evidence, [draw.evidence for draw in draws if draw.evidence])
    reasons = list(judgement.verdict.reasons)
    if judgement.cause in BLASTS:
        reasons += _medium_remarks(result)
    if judgement.support and result.station_count < judgement.support.stations:
        reasons.append(
            "The verdict and the grade rest on all stations, not only on the "
            f"{result.station_count} in use."
        )
    return replace(judgement, verdict=replace(judgement.verdict, reasons=tuple(reasons)))


def evidence_in(
    windows: Sequence[PreparedStation], settings: Settings, draws: int = DRAWS
) -> Evidence:
    """What the windows and settings of `all_windows` say. Raises `InputError` for nothing."""
    sums = sound_sums(windows, settings)
    isotropic_known = not any(window.library.deviatoric_only for window in windows)
    return evidence_of(sums, settings, contest(sums, settings, isotropic_known), draws)


def _medium_remarks(result: Result) -> list[str]:
    """Say what the source lies in, since a soft top layer changes Mw by several tenths."""
    depth_km, models = result.best.depth_km, (fit.prepared.library.model for fit in result.in_use)
    speeds = sorted({round(m.layers[m.layer_index(depth_km)].vs_km_s, 1) for m in models if m})
    if not speeds:
        return []
    span = f"{speeds[0]}" if len(speeds) == 1 else f"{speeds[0]} to {speeds[-1]}"
    return [f"Its Mw is for a source in a layer with Vs {span} km/s, and depends on that."]


def all_windows(result: Result, progress: Progress) -> tuple[Settings, list[PreparedStation]]:
    """The settings of a robust search, with every window prepared for it: removed stations' too."""
    progress(_STAGE, 0.0)
    # Another program's traces may come with a model that only fills the header.
    imported = any(w.library.model is None or not w.library.fmax_hz for w in result.prepared)
    settings = _searching(result, imported)
    windows = [*_at_depths(result.prepared, settings, progress)]
    if not imported:
        windows += _taken_back(result.removed, settings, progress)
    windows.sort(key=lambda window: (window.band_number, window.index))
    # An analyst's grid may hold only the next cycle, with the opposite source.
    if late_s := look(windows, settings)[0]:
        shifts_s = tuple(round(shift_s + late_s, 9) for shift_s in settings.shifts_s)
        settings = replace(settings, shifts_s=shifts_s)
        windows = [_again(window, settings, window.library) for window in windows]
    return settings, windows


def _searching(result: Result, imported: bool) -> Settings:
    """The usual depths and origin shifts, and more where the result's settings go further."""
    settings, windows = result.settings, result.prepared
    own = (window.settings for window in windows if not window.band_number)
    finest = max(own, key=lambda s: (not s.body_waves, s.band.high_hz))
    shifts_s = scales.origin_shifts_s(finest.band, finest.source_time)
    if settings.robust and {*shifts_s} <= {*settings.shifts_s}:
        shifts_s = settings.shifts_s
    free_s = result.grid.shifts_s[result.grid.best_waveform_cell(Rank.VR)[1]]
    while not settings.robust and not shifts_s[0] < free_s < shifts_s[-1]:
        shifts_s = scales.shifts_beyond(shifts_s, shifts_s[-1 if free_s > 0 else 0])
    nearest_km = min(window.library.path.distance_km for window in windows)
    depths_km = scales.search_depths_km(settings.origin.depth_km, nearest_km)
    deeper = [depth_km for depth_km in settings.depths_km if depth_km > depths_km[-1]]
    more = settings.depths_km if settings.robust else deeper[:: -1 - len(deeper) // _MOST_DEEPER]
    depths_km = tuple(sorted({*depths_km, *more}))
    if imported:
        depths_km = shared_depths_km(window.library for window in windows) or settings.depths_km
    free = replace(settings, fixed_depth_km=None, fixed_shift_s=None, rank=Rank.VR, forward=False)
    free = replace(free, robust=True, damping=DAMPING, polarities=True)
    return replace(free, depths_km=depths_km, shifts_s=shifts_s)


def _at_depths(
    windows: Sequence[PreparedStation], settings: Settings, progress: Progress
) -> Iterator[PreparedStation]:
    requests = {
        i: _request(w.settings, w.library.place, settings, w.processing.window_s[0])
        for i, w in enumerate(windows)
        if any(w.library.depth_index(depth_km) is None for depth_km in settings.depths_km)
    }
    computed = cache.cached_or_computed(list(requests.values()), progress)
    libraries = dict(zip(requests, computed, strict=True))
    for i, window in enumerate(windows):
        progress(_STAGE, 0.4 * i / len(windows))
        yield _again(window, settings, libraries.get(i, window.library))


def _taken_back(
    removed: Mapping[int, Recording], settings: Settings, progress: Progress
) -> Iterator[PreparedStation]:
    """The windows of removed stations, as far as they are within reach."""
    wanted, depth_km = [], settings.origin.depth_km
    for index, recording in removed.items():
        line = settings.stations[index]
        if recording.place is None or settings.model(line.model_name) is None:
            continue
        distance_km = ray_path(settings.origin.epicentre, recording.place).distance_km
        start_s = window_start_s(settings, line, distance_km)
        further = (
            scales.in_band(line, b, distance_km, depth_km, start_s) for b in settings.further_bands
        )
        for number, choice in enumerate([line] if line.body_waves else [line, *further]):
            if out_of_reach(choice, distance_km, depth_km):
                if not number:
                    break
                continue
            request = _request(choice, recording.place, settings, start_s)
            wanted.append((request, index, choice, start_s, number))
    libraries = cache.cached_or_computed([request for request, *_ in wanted], progress)
    for library, (_, index, choice, start_s, number) in zip(libraries, wanted, strict=True):
        with suppress(InputError):  # which may be why it was removed
            given = removed[index], library, start_s
            window = prepare_station(settings, index, choice, *given, Steps(), number)
            yield _again(window, settings, library)


def _again(window: PreparedStation, settings: Settings, library: GreensLibrary) -> PreparedStation:
    """The window with its shifts free. One that no path could cause corrects a clock, and stays.

    A factor of 0 is MTINV 3's way of switching a component off, and no correction.
    """
    choice = window.settings
    limit_s = shift_limit_s(library.path.distance_km, choice.band)
    clock_s = choice.shift_s if abs(choice.shift_s) > limit_s else 0.0
    gains = tuple(gain or 1.0 for gain in choice.component_gains)
    choice = replace(choice.with_shift_freed(), shift_s=clock_s, component_gains=gains)
    return redone(window, settings, choice, library, limit_s)


def _request(
    choice: StationSettings, place: Place, settings: Settings, start_s: float
) -> LibraryRequest:
    if (model := settings.model(choice.model_name)) is None:
        raise InputError(f"{choice.station.label} has no layered model to try other depths in")
    return request_for(choice, place, model, settings, start_s)
