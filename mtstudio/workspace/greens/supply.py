"""Green's functions for an event's stations: from its libraries, the caches or the f-k code."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mtstudio.engine.earth.geometry import ray_path
from mtstudio.engine.errors import (
    InputError,
    set_aside,
    unreadable,
)
from mtstudio.engine.estimate.preparation import processing_of
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    note,
    warning,
)
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.signal.ground_motion import require_a_record
from mtstudio.engine.signal.recording import Recording
from mtstudio.workspace.greens import cache
from mtstudio.workspace.greens.libraries import (
    libraries_for,
    library_files,
    library_window_start_s,
    load_library,
    request_for,
    serves,
    why_elsewhere,
    why_no_signal,
    why_unfit,
    window_start_s,
)
from mtstudio.workspace.inputs.files import Files
from mtstudio.workspace.memo import Memo


@dataclass
class Delivery:
    """What the supply found or computed. The mappings are by station index."""

    libraries: dict[int, GreensLibrary] = field(default_factory=dict)
    window_starts_s: dict[int, float] = field(default_factory=dict)
    set_aside: dict[int, Problem] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


class _Found(NamedTuple):
    """The source of one station's Green's functions and its window's start; or why it has none."""

    station: StationSettings
    recording: Recording
    outcome: tuple[GreensLibrary | LibraryRequest, float] | Problem
    problems: list[Problem]


class GreensSupply:
    def __init__(self, files: Files) -> None:
        self._files, self._unreadable = library_files(files)
        self._read = Memo(load_library)
        self._computed: list[GreensLibrary] = []  # the most recently used first
        # By band and station. They hold while the settings that all stations share stay the same.
        self._found: dict[tuple[int, int], _Found] = {}
        self._shared: dict[str, object] = {}

    def deliver(
        self,
        settings: Settings,
        recordings: Mapping[int, Recording],
        progress: Progress,
        band_number: int = 0,
    ) -> Delivery:
        delivery = Delivery(problems=list(self._unreadable))
        requests: dict[int, LibraryRequest] = {}
        if (shared := vars(settings) | {"stations": None}) != self._shared:
            self._shared, self._found = shared, {}
        for index, recording in recordings.items():
            station = settings.stations[index]
            found = self._found.get((band_number, index))
            if found is None or (found.station, found.recording) != (station, recording):
                found = self._found[band_number, index] = self._find(settings, index, recording)
            delivery.problems += found.problems
            if isinstance(found.outcome, Problem):
                delivery.set_aside[index] = found.outcome
                continue
            source, delivery.window_starts_s[index] = found.outcome
            if isinstance(source, GreensLibrary):
                delivery.libraries[index] = source
            else:
                requests[index] = source
        if delivery.libraries:
            cause = f"Green's functions from .glib files: {len(delivery.libraries)}"
            delivery.problems.append(note(Code.GREENS_SOURCE, cause))
        delivery.libraries |= self._compute(settings, requests, delivery.window_starts_s, progress)
        return delivery

    def _find(self, settings: Settings, index: int, recording: Recording) -> _Found:
        station, problems = settings.stations[index], list[Problem]()
        try:
            source = self._source(settings, index, recording, problems)
        except InputError as error:
            return _Found(station, recording, set_aside(station.station, error), problems)
        return _Found(station, recording, source, problems)

    def _source(
        self, settings: Settings, index: int, recording: Recording, problems: list[Problem]
    ) -> tuple[GreensLibrary | LibraryRequest, float]:
        """A library on disk that fits, or else what to compute; and the window's start."""
        station, epicentre, place = (
            settings.stations[index],
            settings.origin.epicentre,
            recording.place,
        )
        start_s, source = None, None
        for file in libraries_for(station, self._files):
            place = place or file.place
            try:
                library = self._read(file)
            except InputError as error:
                problems.append(unreadable(file.path, error))
                continue
            if not (reason := why_elsewhere(library, epicentre, place)):
                # Its start is the analyst's choice of window, even where its traces will not do.
                start_s = library_window_start_s(settings, station, library)
                if not (reason := why_unfit(library, station, settings, start_s)):
                    source = library
                    break
            unfit = warning(Code.UNFIT_LIBRARY, reason, stations=[station.station])
            problems.append(unfit.in_file(file.path, "is not used"))
        if place is None:
            raise InputError(
                warning(
                    Code.NO_COORDINATES,
                    "no file gives its coordinates",
                    "add them to its SAC header or rdseed.stations",
                )
            )
        path = ray_path(epicentre, place)
        distance_km = path.distance_km
        start_s = window_start_s(settings, station, distance_km) if start_s is None else start_s
        if problem := why_no_signal(recording, distance_km, start_s, start_s + station.length_s):
            raise InputError(problem)
        if source is not None:
            return source, start_s
        if (model := settings.model(station.model_name)) is None:
            cause = f"there is no model {station.model_name} to compute with"
            raise InputError(warning(Code.NO_MODEL, cause))
        require_a_record(recording, processing_of(settings, station, path, start_s, 0.0))
        return request_for(station, place, model, settings, start_s), start_s

    def _compute(
        self,
        settings: Settings,
        requests: dict[int, LibraryRequest],
        starts_s: dict[int, float],
        progress: Progress,
    ) -> dict[int, GreensLibrary]:
        libraries: dict[int, GreensLibrary] = {}
        earlier = defaultdict(list)
        for old in self._computed:
            earlier[old.station].append(old)
        for index, request in requests.items():
            station = settings.stations[index]
            known = (
                old
                for old in earlier[request.station]
                if serves(old, request, station, starts_s[index])
            )
            if library := next(known, None):
                libraries[index] = library
        missing = {i: request for i, request in requests.items() if i not in libraries}
        supplied = cache.cached_or_computed(list(missing.values()), progress)
        libraries.update(zip(missing, supplied, strict=True))
        recent = dict.fromkeys([*libraries.values(), *self._computed])
        self._computed = list(recent)[: (5 + len(settings.further_bands)) * len(settings.stations)]
        return libraries
