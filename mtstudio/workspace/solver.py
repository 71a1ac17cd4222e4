"""The one flow from an event's files to a result, with each stage cached on its own inputs."""

import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property

from mtstudio.engine.automatic.layout import in_further_band
from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.errors import (
    InputError,
    listing,
    require,
    require_a_station,
    set_aside,
)
from mtstudio.engine.estimate.alignment import aligned
from mtstudio.engine.estimate.inversion import invert, records_alone
from mtstudio.engine.estimate.preparation import (
    PreparedStation,
    Steps,
    prepare_station,
)
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.estimate.sums import stacked, window_products
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.greens.synthetics import window_greens
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    Severity,
    grouped,
    warning,
)
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Origin, Settings
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.ground_motion import GroundMotion, ground_motion
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Recording
from mtstudio.io.recognise import Kind
from mtstudio.workspace.greens.explosion_terms import explosion_problems
from mtstudio.workspace.greens.supply import GreensSupply
from mtstudio.workspace.inputs.files import RESPONSES, WAVEFORMS, Files
from mtstudio.workspace.inputs.holdings import Holdings, read_holdings
from mtstudio.workspace.inputs.passed_over import passed_over
from mtstudio.workspace.inputs.path_models import model_notes, with_path_models
from mtstudio.workspace.inputs.recordings import recording_of
from mtstudio.workspace.inputs.stations import unlisted_stations
from mtstudio.workspace.inputs.units import Units, units_for, units_note
from mtstudio.workspace.memo import Memo
from mtstudio.workspace.result import Records, Result


@dataclass(frozen=True, eq=False)
class Preparation:
    """An event that is ready to be inverted. The mappings are by station index."""

    settings: Settings
    windows: tuple[PreparedStation, ...]  # the stations in their own band, and then in the others
    set_aside: dict[int, Problem]
    removed: dict[int, Recording]
    places: dict[int, Place]
    problems: tuple[Problem, ...]
    timings_s: dict[str, float]


class Solver:
    """Turns settings into a result for one event's files. Use it from one thread at a time."""

    def __init__(self, files: Files, holdings: Holdings | None = None) -> None:
        """`holdings` spares reading the files, if that has been done."""
        self.files, self._holdings = files, holdings
        self._supply = GreensSupply(files)
        self._units = Memo(units_for)
        self._unlisted = Memo(unlisted_stations)
        self._recording = Memo(recording_of)
        self._motion = Memo(ground_motion)
        self._window = Memo(window_greens)
        self._products = Memo(window_products)
        self._stack = Memo(stacked)
        self._last: Inversion | None = None  # Auto's own last solution is asked for again
        # By band and station. They hold while the settings that all stations share stay the same.
        self._prepared: dict[tuple[int, int], tuple[float, PreparedStation]] = {}
        self._shared: dict[str, object] = {}

    @cached_property
    def _sources(self) -> tuple[str, ...]:
        """Not named sooner, as the window makes its solver on the interface thread."""
        recorded = self.files.sources(*WAVEFORMS, *RESPONSES, Kind.ELEMENT_GREENS)
        return tuple(str(path.absolute()) for path in recorded)

    def twin(self) -> "Solver":
        """A solver of the same files for another thread, which need not read them again."""
        return Solver(self.files, self._holdings)

    def solve(self, settings: Settings, progress: Progress = quietly) -> Result:
        """Invert the event with these settings.

        A station that cannot be used is set aside, with its reason, and the rest go on.
        In the result's settings, stations that asked for path models have them.
        """
        ready = self.prepare(settings, progress)
        for memo in (
            self._units,
            self._unlisted,
            self._recording,
            self._motion,
            self._window,
            self._products,
        ):
            memo.trim(len(settings.stations) * (1 + len(settings.further_bands)) + 24)
        with _timed(ready.timings_s, "inversion"):
            try:
                inversion = self._last
                if not inversion or (inversion.settings, inversion.prepared) != (
                    ready.settings,
                    ready.windows,
                ):
                    inversion = self._last = invert(ready.settings, ready.windows, self._stack)
            except InputError as error:
                raise type(error)(listing(str(error), ready.set_aside.values())) from None
            finally:
                self._stack.trim(1)
        with _timed(ready.timings_s, "greens"):
            checked = explosion_problems(inversion, progress)
        problems = grouped([*ready.problems, *checked, *inversion.problems])
        return Result(
            **vars(replace(inversion, problems=problems)),
            set_aside=ready.set_aside,
            places=ready.places,
            recording_folders=self._sources,
            timings_s=ready.timings_s,
            removed=ready.removed,
        )

    def prepare(self, settings: Settings, progress: Progress = quietly) -> Preparation:
        """Read the recordings, get the Green's functions, and process both: all but inverting."""
        timings_s = dict.fromkeys(("greens", "processing", "inversion"), 0.0)
        with _timed(timings_s, "processing"):
            holdings = self.holdings(settings.origin, progress)
            recordings, failed = self.recordings(settings)
        with _timed(timings_s, "greens"):
            places = {index: recording.place for index, recording in recordings.items()}
            settings = with_path_models(settings, places)
            wanted = {i: r for i, r in recordings.items() if not settings.stations[i].removed}
            greens = self._supply.deliver(settings, wanted, progress)
            places |= {index: library.place for index, library in greens.libraries.items()}
            failed |= greens.set_aside
        stations = []
        if (shared := vars(settings) | {"stations": None}) != self._shared:
            self._shared, self._prepared = shared, {}
        with _timed(timings_s, "processing"):
            for count, (index, library) in enumerate(sorted(greens.libraries.items())):
                progress("Processing", count / len(greens.libraries))
                start_s = greens.window_starts_s[index]
                try:
                    stations.append(
                        self._station(settings, index, recordings[index], library, start_s)
                    )
                except InputError as error:
                    failed[index] = set_aside(settings.stations[index].station, error)
        failed = dict(sorted(failed.items()))
        problems = [*holdings.problems, *model_notes(settings, places), *greens.problems]
        problems += [*self._units_of(settings).problems, *failed.values()]
        causes = [problem for problem in problems if problem.severity is Severity.WARNING]
        require(stations or causes, "every station is commented out or removed")
        require_a_station(stations, causes)
        listed = tuple(choice.station for choice in settings.stations)
        problems += self._unlisted(holdings, settings.origin, listed)
        problems.append(units_note((s.settings.station, s.recording) for s in stations))
        for station in stations:
            own = _station_problems(station)
            if station.settings.body_waves:  # its other line has said most of this
                told = {(problem.code, problem.stations) for problem in problems}
                own = [problem for problem in own if (problem.code, problem.stations) not in told]
            problems += own
        further = list(self._further_windows(settings, stations, timings_s, progress))
        return Preparation(
            settings,
            (*stations, *further),
            failed,
            {index: recording for index, recording in recordings.items() if index not in wanted},
            {index: place for index, place in places.items() if place},
            tuple(problems),
            timings_s,
        )

    def _further_windows(
        self,
        settings: Settings,
        stations: Sequence[PreparedStation],
        timings_s: dict[str, float],
        progress: Progress,
    ) -> Iterator[PreparedStation]:
        """A station goes without a further band that is beyond its reach, or its record's."""
        for number, band in enumerate(settings.further_bands, 1):
            banded, recordings = in_further_band(settings, stations, band)
            with _timed(timings_s, "greens"):
                greens = self._supply.deliver(banded, recordings, progress, number)
            with _timed(timings_s, "processing"):
                for index, library in sorted(greens.libraries.items()):
                    progress("Processing", index / len(settings.stations))
                    given = recordings[index], library, greens.window_starts_s[index]
                    with suppress(InputError):
                        yield self._station(banded, index, *given, number)

    def _station(
        self,
        settings: Settings,
        index: int,
        recording: Recording,
        library: GreensLibrary,
        start_s: float,
        band_number: int = 0,
    ) -> PreparedStation:
        """Most edits leave most stations as they were, and looking up their steps would add up."""
        choice = settings.stations[index]
        given = start_s, choice, recording, library
        from_s, kept = self._prepared.get((band_number, index), (None, None))
        if kept is None or (from_s, kept.settings, kept.recording, kept.library) != given:
            steps = Steps(self._motion, self._window, self._products)
            kept = prepare_station(
                settings, index, choice, recording, library, start_s, steps, band_number
            )
            self._prepared[band_number, index] = start_s, kept
        return kept

    def records(self, settings: Settings, progress: Progress = quietly) -> Records:
        """The processed records, for settings that have no solution."""
        ready = self.prepare(settings, progress)
        fits = tuple(records_alone(ready.settings, ready.windows))
        return Records(settings, fits, ready.set_aside, ready.places)

    def motion(self, recording: Recording, processing: Processing) -> GroundMotion:
        """A station's ground motion, for a look at it before its Green's functions are computed."""
        return self._motion(recording, processing)

    def align(
        self, settings: Settings, progress: Progress = quietly, only: Collection[int] | None = None
    ) -> Result:
        """Solve with the station shifts that fit best, which the result's settings hold."""
        first = self.solve(settings, progress)
        result = self.solve(aligned(first, only), lambda *_: progress("Aligning", 0.5))
        totals_s = {stage: s + first.timings_s[stage] for stage, s in result.timings_s.items()}
        return replace(result, timings_s=totals_s)

    def holdings(self, origin: Origin, progress: Progress = quietly) -> Holdings:
        if not self.files.of(*WAVEFORMS):
            unread = [*self.files.unreadable, *passed_over(self.files)]
            raise InputError(listing("no waveforms were found", unread))
        if self._holdings is None or not self._holdings.serves(origin):
            self._holdings = read_holdings(self.files, progress, origin)
        return self._holdings

    def recordings(self, settings: Settings) -> tuple[dict[int, Recording], dict[int, Problem]]:
        """Each station's recording by its index; and why the other stations have none."""
        holdings, origin_s = self.holdings(settings.origin), settings.origin.time.timestamp()
        recordings, failed, units = {}, {}, self._units_of(settings)
        for index, choice in enumerate(settings.stations):
            try:
                recordings[index] = self._recording(
                    holdings,
                    choice.station,
                    choice.any_location,
                    origin_s,
                    units,
                    choice.rotational,
                )
            except InputError as error:
                if not choice.removed:
                    failed[index] = set_aside(choice.station, error)
        return recordings, failed

    def _units_of(self, settings: Settings) -> Units:
        return self._units(
            self.holdings(settings.origin), settings.origin, settings.units, settings.magnitude
        )


@contextmanager
def _timed(timings_s: dict[str, float], stage: str) -> Iterator[None]:
    start_s = time.perf_counter()
    yield
    timings_s[stage] += time.perf_counter() - start_s


def _station_problems(station: PreparedStation) -> list[Problem]:
    """The problems of a station's files and of its processing."""
    problems = [*station.recording.problems, *station.motion.problems]
    flags = zip(COMPONENTS, station.motion.available, strict=True)
    if lacking := [component for component, available in flags if not available]:
        cause = f"its channels do not give {' or '.join(lacking)}"
        problems.append(warning(Code.MISSING_COMPONENT, cause, channels=lacking))
    return [problem.at_station(station.settings.station) for problem in problems]
