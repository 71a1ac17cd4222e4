"""Reading all of an event's files into segments and instruments."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from mtstudio.engine.earth.geometry import Place, StationId, ray_path
from mtstudio.engine.errors import (
    InputError,
    listing,
    require,
    unreadable,
)
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import Origin
from mtstudio.io.channels import Instrument, Segment
from mtstudio.io.inventory import read_inventory, read_other_inventory, read_station_text
from mtstudio.io.miniseed import read_miniseed
from mtstudio.io.other_waveforms import read_other_waveforms
from mtstudio.io.picks import Pick
from mtstudio.io.pole_zero import read_pole_zero
from mtstudio.io.quakeml import read_picks
from mtstudio.io.recognise import Kind
from mtstudio.io.sac import read_sac
from mtstudio.io.station_list import read_station_list
from mtstudio.io.text import from_posix, iso_time
from mtstudio.workspace.inputs import continuous
from mtstudio.workspace.inputs.files import Files
from mtstudio.workspace.inputs.passed_over import passed_over

_Reader = Callable[[Path], Sequence[Segment | Instrument]]
# The parts of a file are read apart, so that faulty headers do not cost a volume its waveforms.
_READERS: dict[Kind, tuple[_Reader, ...]] = {
    Kind.SAC: (lambda path: [read_sac(path)],),
    Kind.MINISEED: (read_miniseed,),
    Kind.OTHER_WAVEFORMS: (read_other_waveforms,),
    Kind.POLE_ZERO: (read_pole_zero,),
    Kind.STATION_XML: (partial(read_inventory, kind="StationXML"),),
    Kind.DATALESS: (partial(read_inventory, kind="SEED"),),
    Kind.FULL_SEED: (partial(read_inventory, kind="SEED"), read_miniseed),
    Kind.RESP: (partial(read_inventory, kind="RESP"),),
    Kind.STATION_TEXT: (read_station_text,),
    Kind.OTHER_INVENTORY: (read_other_inventory,),
}


@dataclass(frozen=True, eq=False)
class Holdings:
    """All that an event's files hold."""

    segments: tuple[Segment, ...]
    instruments: tuple[Instrument, ...]
    listed_places: dict[tuple[str, str], Place]
    problems: tuple[Problem, ...]  # the files that could not be read, or were passed over
    picks: tuple[Pick, ...] = ()  # of the event files
    # The POSIX times around which continuous data were read; None if nothing was left unread.
    read_around_s: tuple[float, ...] | None = None

    def serves(self, origin: Origin) -> bool:
        """Whether all was read that an event with this origin needs."""
        times_s, origin_s = self.read_around_s, origin.time.timestamp()
        return times_s is None or any(abs(t - origin_s) <= continuous.LEEWAY_S for t in times_s)

    def require_waveforms(self) -> None:
        """Raise `InputError`, with the files that may be meant, if there are no waveforms."""
        require(self.segments, listing("there are no waveforms that can be read", self.problems))

    def listed_place(self, station: StationId) -> Place | None:
        """Where a list of stations, without their channels, puts it."""
        alike = (p for site, p in self.listed_places.items() if station.same_site(StationId(*site)))
        described = (
            i.place for i in self.instruments if not i.channel and i.station.same_site(station)
        )
        return self.listed_places.get(station.site) or next(alike, None) or next(described, None)

    def nearest(self, origin: Origin, segments: Iterable[Segment]) -> list[tuple[float, Segment]]:
        """Those segments that have a place, each after its hypocentral distance in km, sorted."""
        described = {i.station.site: i.place for i in self.instruments if i.place}
        placed = []
        for segment in segments:
            station = segment.station
            if place := segment.place or described.get(station.site) or self.listed_place(station):
                distance_km = ray_path(origin.epicentre, place).distance_km
                placed.append((math.hypot(distance_km, origin.depth_km), segment))
        return sorted(placed, key=lambda pair: pair[0])


def read_holdings(files: Files, progress: Progress, origin: Origin | None = None) -> Holdings:
    """Read all waveforms, responses and station lists. An unreadable file becomes a warning.

    Continuous data are read around the origin, or else around those in the event files.
    """
    times_s = (origin.time.timestamp(),) if origin else continuous.listed_times_s(files)
    in_part = False
    items: list[Segment | Instrument] = []
    places: dict[tuple[str, str], Place] = {}
    picks: list[Pick] = []
    problems = [*files.unreadable, *passed_over(files)]
    for count, (kind, path) in enumerate(files.found):
        progress("Reading files", count / len(files.found))
        if kind is Kind.STATION_LIST:
            try:
                places = read_station_list(path) | places
            except InputError as error:
                problems.append(unreadable(path, error))
        if kind is Kind.MINISEED and continuous.is_continuous(path):
            parts = continuous.parts_of(path, times_s)
            in_part |= bool(times_s) or not parts
            for file, span_s in parts:
                try:
                    items += read_miniseed(file, span_s)
                except InputError as error:
                    problems.append(unreadable(file, error))
            continue
        for read in _READERS.get(kind, ()):
            try:
                require(found := read(path), f"{path}: it holds no samples or responses to use")
                items += found
            except InputError as error:
                problems.append(unreadable(path, error))
    for _, path in files.picks().found:
        try:
            picks += read_picks(path)
        except InputError as error:
            problems.append(unreadable(path, error))
    segments = tuple(item for item in items if isinstance(item, Segment))
    if in_part and not segments:
        problems.append(_nothing_in_time(times_s))
    return Holdings(
        segments,
        tuple(item for item in items if isinstance(item, Instrument)),
        places,
        tuple(problems),
        tuple(picks),
        times_s if in_part else None,
    )


def _nothing_in_time(times_s: tuple[float, ...]) -> Problem:
    if not times_s:
        return warning(Code.NO_WAVEFORMS, "an SDS archive is read by the origin time", "state it")
    cause = f"the miniSEED has no samples near the origin time, {iso_time(from_posix(times_s[0]))}"
    return warning(Code.NO_WAVEFORMS, cause, "check that it is in UTC")
