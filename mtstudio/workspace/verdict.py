"""The verdict and the grade of a result, with the traces and depths that its settings leave out."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from mtstudio.engine.appraisal.grade import Judgement, judge, unjudged
from mtstudio.engine.appraisal.reference import Reference
from mtstudio.engine.automatic import scales
from mtstudio.engine.automatic.screening import out_of_reach
from mtstudio.engine.automatic.trace_sums import trace_sums
from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.engine.errors import InputError
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest
from mtstudio.engine.greens.synthetics import window_greens
from mtstudio.engine.inversion.normal_equations import station_sums
from mtstudio.engine.inversion.preparation import (
    PreparedStation,
    gains_of,
    processing_of,
    windowing_of,
)
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Rank, Settings
from mtstudio.engine.signal.ground_motion import GroundMotion, ground_motion
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Recording
from mtstudio.workspace.greens import cache
from mtstudio.workspace.greens.libraries import request_for, shared_depths_km, window_start_s
from mtstudio.workspace.result import Result

_STAGE = "Weighing the kinds of source"
_MOST_DEEPER = 15
# The latest reference, by what it depends on. Most edits change none of that.
_latest: dict[Hashable, Reference] = {}


@dataclass(frozen=True, eq=False)
class Hearing:
    """The stations, depths and origin shifts that an event's reference is made from."""

    settings: Settings  # with the depths to search
    span_s: tuple[float, float]  # of the origin shifts
    stations: Sequence[PreparedStation]
    extra: Mapping[int, tuple[Recording, Processing]]  # removed stations that are within reach

    def prepared(self, progress: Progress) -> list[PreparedStation]:
        return _prepared(self.settings, self.stations, self.extra, progress)

    def reference(self, every: Sequence[PreparedStation]) -> Reference:
        """The robust fits of these stations, which are prepared at the hearing's depths."""
        settings = self.settings
        isotropic_known = not any(station.library.deviatoric_only for station in every)
        sums = trace_sums(every, settings.depths_km, self.span_s, None, settings.polarities)
        return Reference(sums, settings.origin.depth_km, isotropic_known)


def hearing_of(result: Result) -> Hearing:
    free_shift_s = result.grid.shifts_s[result.grid.best_cell(Rank.VR)[1]]
    stations = [fit.prepared for fit in result.stations]
    return hearing_for(result.settings, stations, result.removed, free_shift_s)


def judgement_of(result: Result, progress: Progress = quietly) -> Judgement:
    """The verdict and the grade, which include the result's model draws if it has any."""
    try:
        reference = reference_for(hearing_of(result), progress)
    except InputError as error:
        return unjudged(str(error))
    progress(_STAGE, 0.5)
    plausible = all(problem.code is not Code.IMPLAUSIBLE_MAGNITUDE for problem in result.problems)
    best = result.best
    draws = result.appraisal.model_draws if result.appraisal else ()
    others = [draw.reading for draw in draws if draw.reading]
    judgement = judge(reference, best, best.depth_km, result.settings.magnitude, plausible, others)
    reasons = list(judgement.verdict.reasons)
    if judgement.verdict.shallow:
        reasons += _medium_remarks(result)
    if judgement.support and result.station_count < judgement.support.stations:
        reasons.append(
            "The verdict and the grade rest on all stations, not only on the "
            f"{result.station_count} in use."
        )
    return replace(judgement, verdict=replace(judgement.verdict, reasons=tuple(reasons)))


def _medium_remarks(result: Result) -> list[str]:
    """Say what the source lies in, since a soft top layer changes Mw by several tenths."""
    depth_km, models = result.best.depth_km, (fit.prepared.library.model for fit in result.in_use)
    speeds = sorted({round(m.layers[m.layer_index(depth_km)].vs_km_s, 1) for m in models if m})
    if not speeds:
        return []
    span = f"{speeds[0]}" if len(speeds) == 1 else f"{speeds[0]} to {speeds[-1]}"
    return [f"Its Mw is for a source in a layer with Vs {span} km/s, and depends on that."]


def hearing_for(
    settings: Settings,
    stations: Sequence[PreparedStation],
    removed: Mapping[int, Recording],
    origin_shift_s: float = 0.0,
) -> Hearing:
    """It has the usual origin shifts, and goes on past `origin_shift_s` if that lies beyond."""
    # Another program's traces may come with a model that only fills the header.
    imported = any(s.library.model is None or not s.library.fmax_hz for s in stations)
    extra = {} if imported else _within_reach(settings, removed)
    indices = sorted([*(station.index for station in stations), *extra])
    lines = (settings.stations[i] for i in indices)
    finest = max(lines, key=lambda s: (not s.body_waves, s.band.high_hz))
    usual_s = scales.origin_shifts_s(finest.band, finest.source_time)
    span_s = usual_s[0], usual_s[-1]
    if not span_s[0] <= origin_shift_s <= span_s[1]:
        room_s = -usual_s[0] / 2
        span_s = min(span_s[0], origin_shift_s - room_s), max(span_s[1], origin_shift_s + room_s)
    if imported:
        depths_km = shared_depths_km(s.library for s in stations) or settings.depths_km
    else:
        paths = [*(s.processing.path for s in stations), *(p.path for _, p in extra.values())]
        depths_km = _depths_km(settings, min(path.distance_km for path in paths))
    return Hearing(settings.with_changes(depths_km=depths_km), span_s, stations, extra)


def reference_for(hearing: Hearing, progress: Progress = quietly) -> Reference:
    """The robust fits of all traces, which the verdict and the grade rest on."""
    progress(_STAGE, 0.0)
    settings, stations = hearing.settings, hearing.stations
    sources = {s.index: (s.recording, s.processing) for s in stations} | dict(hearing.extra)
    libraries = {s.index: s.library for s in stations if s.library.from_file}
    inputs = tuple(_inputs(settings, i, *sources[i], libraries.get(i)) for i in sorted(sources))
    key = hearing.span_s, settings.polarities, inputs
    if (reference := _latest.get(key)) is None:
        reference = hearing.reference(hearing.prepared(progress))
        _latest.clear()
        _latest[key] = reference
    return reference


def _depths_km(settings: Settings, nearest_km: float) -> tuple[float, ...]:
    """The usual depths to search, and some of the analyst's where those go deeper."""
    usual = scales.search_depths_km(settings.origin.depth_km, nearest_km)
    deeper = [depth_km for depth_km in settings.depths_km if depth_km > usual[-1]]
    return (*usual, *deeper[:: -(1 + len(deeper) // _MOST_DEEPER)][::-1])


def _within_reach(
    settings: Settings, removed: Mapping[int, Recording]
) -> dict[int, tuple[Recording, Processing]]:
    found = {}
    for index, recording in removed.items():
        choice = settings.stations[index]
        if recording.place is None or settings.model(choice.model_name) is None:
            continue
        path = ray_path(settings.origin.epicentre, recording.place)
        start_s = window_start_s(settings, choice, path.distance_km)
        if not out_of_reach(choice, path.distance_km, settings.origin.depth_km):
            found[index] = recording, processing_of(settings, choice, path, start_s, 0.0)
    return found


def _inputs(
    settings: Settings,
    index: int,
    recording: Recording,
    processing: Processing,
    library: GreensLibrary | None,
) -> Hashable:
    choice = settings.stations[index]
    windowing = windowing_of(settings, choice, processing.window_s[0])
    medium = library or settings.model(choice.model_name)
    said = gains_of(choice), choice.polarity
    return recording, replace(processing, slack_s=0.0), windowing, said, medium


def _prepared(
    settings: Settings,
    stations: Sequence[PreparedStation],
    extra: Mapping[int, tuple[Recording, Processing]],
    progress: Progress,
) -> list[PreparedStation]:
    """Every station, removed ones too, prepared at the settings' depths."""
    records: dict[int, tuple[Recording, Processing, GroundMotion]] = {
        s.index: (s.recording, s.processing, s.motion) for s in stations
    }
    for index, (recording, processing) in extra.items():
        with suppress(InputError):  # which may be why it was removed
            records[index] = recording, processing, ground_motion(recording, processing)
    libraries = {
        s.index: s.library
        for s in stations
        if all(s.library.depth_index(depth_km) is not None for depth_km in settings.depths_km)
    }
    places = {i: r.place for i, (r, _) in extra.items()} | {
        s.index: s.library.place for s in stations
    }
    requests = {
        i: _request(settings, i, places[i], records[i][1]) for i in records if i not in libraries
    }
    computed = cache.cached_or_computed(list(requests.values()), progress)
    libraries |= zip(requests, computed, strict=True)
    every = []
    for count, (index, (recording, processing, motion)) in enumerate(sorted(records.items())):
        progress(_STAGE, 0.5 * count / len(records))
        choice, library = settings.stations[index], libraries[index]
        greens = window_greens(library, windowing_of(settings, choice, processing.window_s[0]))
        sums = station_sums(motion, greens, gains_of(choice), (0.0,))
        every.append(
            PreparedStation(index, choice, recording, processing, library, motion, greens, sums)
        )
    return every


def _request(
    settings: Settings, index: int, place: Place | None, processing: Processing
) -> LibraryRequest:
    choice = settings.stations[index]
    model = settings.model(choice.model_name)
    if model is None or place is None:
        raise InputError(f"{choice.station.label} has no layered model to try other depths in")
    return request_for(choice, place, model, settings, processing.window_s[0])
