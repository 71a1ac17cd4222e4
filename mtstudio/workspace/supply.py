"""Green's functions for an event's stations: from its libraries, the caches or the f-k code."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from mtstudio.engine.errors import InputError
from mtstudio.engine.geometry import Place
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.io.glib import LibraryFile, peek_library, read_library
from mtstudio.workspace import cache
from mtstudio.workspace.libraries import (
    libraries_for,
    request_for,
    serves,
    why_unfit,
    window_start_s,
)
from mtstudio.workspace.memo import Memo


@dataclass
class Delivery:
    """By station index."""

    libraries: dict[int, GreensLibrary] = field(default_factory=dict)
    window_starts_s: dict[int, float] = field(default_factory=dict)
    set_aside: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class GreensSupply:
    def __init__(self, library_paths: list[Path]) -> None:
        self._files: list[LibraryFile] = []
        self._unreadable: list[str] = []
        for path in library_paths:
            try:
                self._files.append(peek_library(path))
            except InputError as error:
                self._unreadable.append(str(error))
        self._read = Memo(read_library)
        self._computed: list[GreensLibrary] = []  # the most recently used first

    def deliver(
        self, settings: Settings, places: Mapping[int, Place | None], progress: Progress
    ) -> Delivery:
        delivery = Delivery(warnings=list(self._unreadable))
        requests: dict[int, LibraryRequest] = {}
        for index, place in places.items():
            station = settings.stations[index]
            library, start_s = self._from_disk(station, settings, delivery)
            model = settings.model(station.model_name)
            if library is not None and start_s is not None:
                delivery.libraries[index], delivery.window_starts_s[index] = library, start_s
            elif model is None:
                delivery.set_aside[index] = (
                    f"there is no model {station.model_name} to compute with"
                )
            elif (place := place or (library.place if library else None)) is None:
                delivery.set_aside[index] = (
                    "no file gives its coordinates; add them to its SAC header or rdseed.stations"
                )
            else:
                requests[index] = request = request_for(station, place, model, settings)
                delivery.window_starts_s[index] = window_start_s(settings, request.path.distance_km)
        if delivery.libraries:
            delivery.notes.append(f"Green's functions from .glib files: {len(delivery.libraries)}")
        delivery.libraries |= self._compute(settings, requests, progress)
        return delivery

    def _from_disk(
        self, station: StationSettings, settings: Settings, delivery: Delivery
    ) -> tuple[GreensLibrary | None, float | None]:
        """A library for the station, with the window's start if it fits."""
        library = None
        for file in libraries_for(station, self._files):
            try:
                library = self._read(file.path)
            except InputError as error:
                delivery.warnings.append(str(error))
                continue
            start_s = library.start_s
            if not settings.follow_libraries:
                start_s = window_start_s(settings, library.path.distance_km)
            reason = why_unfit(library, station, settings, start_s)
            if reason is None:
                return library, start_s
            delivery.warnings.append(f"{file.path.name} is not used: {reason}")
        return library, None

    def _compute(
        self, settings: Settings, requests: dict[int, LibraryRequest], progress: Progress
    ) -> dict[int, GreensLibrary]:
        libraries: dict[int, GreensLibrary] = {}
        for index, request in requests.items():
            station = settings.stations[index]
            known = (old for old in self._computed if serves(old, request, station, settings))
            if library := next(known, None) or cache.cached_library(request):
                libraries[index] = library
        missing = {i: request for i, request in requests.items() if i not in libraries}
        if missing:
            computed = compute_libraries(list(missing.values()), progress)
            cache.keep_libraries(list(missing.values()), computed)
            libraries.update(zip(missing, computed, strict=True))
        recent = dict.fromkeys([*libraries.values(), *self._computed])
        self._computed = list(recent)[: 3 * len(requests) + 8]
        return libraries
