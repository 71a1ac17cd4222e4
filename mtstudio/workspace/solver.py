"""The one flow from an event's files to a result, with each stage cached on its own inputs."""

import time
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.errors import InputError, listing, require
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.greens.synthetics import window_greens
from mtstudio.engine.inversion.alignment import align
from mtstudio.engine.inversion.least_squares import invert
from mtstudio.engine.inversion.normal_equations import station_sums
from mtstudio.engine.inversion.preparation import (
    PreparedStation,
    gains_of,
    processing_of,
    windowing_of,
)
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.ground_motion import GroundMotion, ground_motion
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Recording
from mtstudio.io.recognise import Kind
from mtstudio.workspace.greens.explosion_terms import explosion_warnings
from mtstudio.workspace.greens.supply import GreensSupply
from mtstudio.workspace.inputs.files import RESPONSES, WAVEFORMS, Files
from mtstudio.workspace.inputs.path_models import model_notes, with_path_models
from mtstudio.workspace.inputs.recordings import Holdings, read_holdings, recording_of
from mtstudio.workspace.memo import Memo
from mtstudio.workspace.result import Result

_MOST_SEPARATE_REMARKS = 5


@dataclass(frozen=True, eq=False)
class Preparation:
    """Mappings are by station index."""

    settings: Settings
    stations: tuple[PreparedStation, ...]
    set_aside: dict[int, str]
    removed: dict[int, Recording]
    places: dict[int, Place]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    timings_s: dict[str, float]


class Solver:
    """Use it from one thread at a time."""

    def __init__(self, files: Files, holdings: Holdings | None = None) -> None:
        """`holdings` spares reading the files, if that has been done."""
        self.files, self._holdings = files, holdings
        recorded = files.of(*WAVEFORMS, *RESPONSES, Kind.ELEMENT_GREENS)
        self._sources = tuple(
            str(p.absolute()) for p in dict.fromkeys(map(files.source_of, recorded))
        )
        self._supply = GreensSupply(files)
        self._recording = Memo(recording_of)
        self._motion = Memo(ground_motion)
        self._window = Memo(window_greens)
        self._sums = Memo(station_sums)

    def solve(self, settings: Settings, progress: Progress = quietly) -> Result:
        """A station that cannot be used is set aside, with its reason, and the rest go on.

        In the result's settings, stations that asked for path models have them.
        """
        ready = self.prepare(settings, progress)
        for memo in (self._recording, self._motion, self._window, self._sums):
            memo.trim(len(settings.stations) + 24)
        with _timed(ready.timings_s, "inversion"):
            try:
                inversion = invert(ready.settings, ready.stations)
            except InputError as error:
                reasons = _set_aside_lines(settings, ready.set_aside)
                raise type(error)(listing(str(error), reasons)) from None
        with _timed(ready.timings_s, "greens"):
            checked = explosion_warnings(inversion, progress)
        warnings = tuple(dict.fromkeys((*ready.warnings, *checked, *inversion.warnings)))
        return Result(
            **vars(replace(inversion, warnings=warnings)),
            set_aside=ready.set_aside,
            places=ready.places,
            notes=ready.notes,
            recording_folders=self._sources,
            timings_s=ready.timings_s,
            removed=ready.removed,
        )

    def prepare(self, settings: Settings, progress: Progress = quietly) -> Preparation:
        """All but the inversion."""
        timings_s = dict.fromkeys(("greens", "processing", "inversion"), 0.0)
        with _timed(timings_s, "processing"):
            holdings = self.holdings(progress)
            recordings, set_aside = self.recordings(settings)
        with _timed(timings_s, "greens"):
            places = {index: recording.place for index, recording in recordings.items()}
            settings = with_path_models(settings, places)
            wanted = {i: r for i, r in recordings.items() if not settings.stations[i].removed}
            greens = self._supply.deliver(settings, wanted, progress)
            places |= {index: library.place for index, library in greens.libraries.items()}
            set_aside |= greens.set_aside
        stations = []
        with _timed(timings_s, "processing"):
            for count, (index, library) in enumerate(sorted(greens.libraries.items())):
                progress("Processing", count / len(greens.libraries))
                start_s = greens.window_starts_s[index]
                try:
                    stations.append(
                        self._prepare(settings, index, recordings[index], library, start_s)
                    )
                except InputError as error:
                    set_aside[index] = str(error)
        warnings = [*holdings.warnings, *greens.warnings, *_set_aside_lines(settings, set_aside)]
        if not stations:
            raise InputError(_nothing_to_invert(warnings))
        return Preparation(
            settings,
            tuple(stations),
            set_aside,
            {index: recording for index, recording in recordings.items() if index not in wanted},
            {index: place for index, place in places.items() if place},
            (*warnings, *_remarks(stations)),
            (*model_notes(settings, places), *greens.notes),
            timings_s,
        )

    def motion(self, recording: Recording, processing: Processing) -> GroundMotion:
        """For a look at a station before its Green's functions are paid for."""
        return self._motion(recording, processing)

    def align(
        self, settings: Settings, progress: Progress = quietly, only: Collection[int] | None = None
    ) -> Result:
        """The result's settings hold the new station shifts."""
        totals_s: dict[str, float] = {}

        def solve(trial: Settings) -> Result:
            later = (lambda stage, fraction: progress("Aligning", 0.0)) if totals_s else progress
            result = self.solve(trial, later)
            for stage, seconds in result.timings_s.items():
                totals_s[stage] = totals_s.get(stage, 0.0) + seconds
            return result

        return replace(align(settings, solve, only), timings_s=totals_s)

    def holdings(self, progress: Progress = quietly) -> Holdings:
        require(self.files.of(*WAVEFORMS), "no SAC, miniSEED or SEED waveforms were found")
        if self._holdings is None:
            self._holdings = read_holdings(self.files, progress)
        return self._holdings

    def recordings(self, settings: Settings) -> tuple[dict[int, Recording], dict[int, str]]:
        """By station index; and why the other stations have none."""
        holdings, origin_s = self.holdings(), settings.origin.time.timestamp()
        recordings, set_aside = {}, {}
        for index, choice in enumerate(settings.stations):
            try:
                recordings[index] = self._recording(
                    holdings,
                    choice.station,
                    choice.any_location,
                    origin_s,
                    settings.units,
                    choice.rotational,
                )
            except InputError as error:
                if not choice.removed:
                    set_aside[index] = str(error)
        return recordings, set_aside

    def _prepare(
        self,
        settings: Settings,
        index: int,
        recording: Recording,
        library: GreensLibrary,
        start_s: float,
    ) -> PreparedStation:
        choice = settings.stations[index]
        lags_s = tuple(shift_s - choice.shift_s for shift_s in settings.shifts_s)
        processing = processing_of(
            settings, choice, library.path, start_s, max(map(abs, lags_s)) + abs(choice.t_offset_s)
        )
        windowing = windowing_of(settings, choice, start_s)
        motion, greens = self._motion(recording, processing), self._window(library, windowing)
        sums = self._sums(motion, greens, gains_of(choice), lags_s, choice.t_offset_s)
        return PreparedStation(index, choice, recording, processing, library, motion, greens, sums)


@contextmanager
def _timed(timings_s: dict[str, float], stage: str) -> Iterator[None]:
    start_s = time.perf_counter()
    yield
    timings_s[stage] += time.perf_counter() - start_s


def _set_aside_lines(settings: Settings, set_aside: dict[int, str]) -> list[str]:
    return [
        f"{settings.stations[index].station.label} is set aside: {why}"
        for index, why in sorted(set_aside.items())
    ]


def _remarks(stations: list[PreparedStation]) -> list[str]:
    """What many stations share is a habit of their files, and is said once."""
    said = [(s.settings.station.label, remark) for s in stations for remark in _own_remarks(s)]
    concerned: dict[str, list[str]] = defaultdict(list)
    for label, remark in said:
        concerned[remark].append(label)
    common = {r: labels for r, labels in concerned.items() if len(labels) > _MOST_SEPARATE_REMARKS}
    return [
        *(f"Each of {len(who)} stations: {r} ({', '.join(who)})" for r, who in common.items()),
        *(f"{label}: {remark}" for label, remark in said if remark not in common),
    ]


def _own_remarks(station: PreparedStation) -> list[str]:
    remarks = [*station.recording.notes, *station.motion.notes]
    flags = zip(COMPONENTS, station.motion.available, strict=True)
    if lacking := [component for component, available in flags if not available]:
        remarks.append(f"its channels do not give {' or '.join(lacking)}")
    return remarks


def _nothing_to_invert(warnings: list[str]) -> str:
    if not warnings:
        return "every station is commented out or removed"
    return listing("no station can be used", warnings)
