"""Matching waveforms and responses to a station."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from mtstudio.engine.earth.geometry import Place, StationId, ray_path
from mtstudio.engine.errors import (
    InputError,
    MissingError,
    require,
    unreadable,
)
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    grouped,
    together,
    warning,
)
from mtstudio.engine.progress import Progress
from mtstudio.engine.signal.continuity import join_segments
from mtstudio.engine.signal.orientation import LETTERED
from mtstudio.engine.signal.recording import Channel, Recording
from mtstudio.engine.signal.response import Response
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.channels import Instrument, Segment
from mtstudio.io.inventory import read_inventory
from mtstudio.io.miniseed import read_miniseed
from mtstudio.io.pole_zero import read_pole_zero
from mtstudio.io.recognise import Kind
from mtstudio.io.sac import read_sac
from mtstudio.io.station_list import read_station_list
from mtstudio.workspace.inputs.directions import stated_directions
from mtstudio.workspace.inputs.files import Files
from mtstudio.workspace.inputs.responses import described_response
from mtstudio.workspace.inputs.sensors import best_sensor, by_sensor, copies

_READERS: dict[Kind, Callable[[Path], Iterable[Segment | Instrument]]] = {
    Kind.SAC: lambda path: [read_sac(path)],
    Kind.MINISEED: read_miniseed,
    Kind.POLE_ZERO: read_pole_zero,
    Kind.STATION_XML: lambda path: read_inventory(path, "StationXML"),
    Kind.DATALESS: lambda path: read_inventory(path, "SEED"),
    Kind.FULL_SEED: lambda path: [*read_inventory(path, "SEED"), *read_miniseed(path)],
    Kind.RESP: lambda path: read_inventory(path, "RESP"),
}


@dataclass(frozen=True, eq=False)
class Holdings:
    """All that an event's files hold."""

    segments: tuple[Segment, ...]
    instruments: tuple[Instrument, ...]
    listed_places: dict[tuple[str, str], Place]
    problems: tuple[Problem, ...]  # the files that could not be read

    def listed_place(self, station: StationId) -> Place | None:
        """Where a station list puts it."""
        alike = (p for site, p in self.listed_places.items() if station.same_site(StationId(*site)))
        return self.listed_places.get(station.site) or next(alike, None)


def read_holdings(files: Files, progress: Progress) -> Holdings:
    """Read all waveforms, responses and station lists. An unreadable file becomes a warning."""
    items: list[Segment | Instrument] = []
    places: dict[tuple[str, str], Place] = {}
    problems = list(files.unreadable)
    for count, (kind, path) in enumerate(files.found):
        progress("Reading files", count / len(files.found))
        try:
            if kind is Kind.STATION_LIST:
                places = read_station_list(path) | places
            elif kind in _READERS:
                items += _READERS[kind](path)
        except InputError as error:
            problems.append(unreadable(path, error))
    return Holdings(
        tuple(item for item in items if isinstance(item, Segment)),
        tuple(item for item in items if isinstance(item, Instrument)),
        places,
        tuple(problems),
    )


def recording_of(
    holdings: Holdings,
    station: StationId,
    any_location: bool,
    origin_s: float,
    units: str | None = None,
    rotational: bool = False,
) -> Recording:
    """The station's most complete sensor; `origin_s` is POSIX time."""
    at_site = [
        s
        for s in holdings.segments
        if s.station.same_site(station) and (s.channel[1:2] == "J") == rotational
    ]
    if not at_site:
        kind = " from a rotation sensor (channels like BJZ)" if rotational else ""
        raise MissingError(
            warning(Code.NO_WAVEFORMS, f"there are no waveforms for it{kind}"), "waveforms"
        )
    sensors = by_sensor(
        s for s in at_site if any_location or s.station.location == station.location
    )
    others = ", ".join(sorted({f'"{segment.station.location}"' for segment in at_site}))
    if not sensors:
        message = f'there are no waveforms with location "{station.location}", only {others}'
        raise MissingError(warning(Code.OTHER_LOCATION, message), "waveforms")

    recordings, faults = [], []
    for segments in (
        copy for key in sorted(sensors) for copy in copies(sensors[key], units is not None)
    ):
        try:
            recordings.append(_recording(holdings, segments, origin_s, units))
        except InputError as error:
            faults.append(error.as_warning())
    if not recordings:
        if units or any(i.station.same_site(station) and i.response for i in holdings.instruments):
            raise InputError(together(faults))
        raise MissingError(together(faults), "responses")
    return best_sensor(recordings)


def _recording(
    holdings: Holdings, segments: list[Segment], origin_s: float, units: str | None
) -> Recording:
    channels: list[Channel] = []
    problems = [replace(s.problem, files=(str(s.file),)) for s in segments if s.problem]
    firsts: dict[str, Segment] = {}
    instruments: dict[str, Instrument | None] = {}
    records: dict[str, tuple[Response, tuple[Waveform, ...]]] = {}
    for code in sorted({segment.channel for segment in segments}):
        own = [segment for segment in segments if segment.channel == code]
        timed = (replace(s.counts, start_s=s.counts.start_s - origin_s) for s in own)
        try:
            pieces = join_segments(timed)
            require(pieces, warning(Code.NO_SAMPLES, "has no samples that are numbers"))
            instrument, response = described_response(
                holdings.instruments, own, pieces, origin_s, units, problems
            )
        except InputError as error:
            problems.append(error.as_warning().in_channel(code))
            continue
        firsts[code], instruments[code], records[code] = own[0], instrument, (response, pieces)
    ways = stated_directions(firsts, instruments, problems)
    for code, (response, pieces) in records.items():
        instrument = instruments[code]
        rated = instrument.rated if instrument and response is instrument.response else None
        if way := ways.get(code) or LETTERED.get(code[-1]):
            channels.append(Channel(code, way, response, pieces, rated))
        else:
            undirected = warning(Code.NO_DIRECTION, "has no stated azimuth and dip")
            problems.append(undirected.in_channel(code))
    if not channels:
        raise InputError(together(problems))

    stated = [
        *(segment.place for segment in segments),
        *(instrument.place for instrument in instruments.values() if instrument),
        holdings.listed_place(segments[0].station),
    ]
    places = [place for place in dict.fromkeys(stated) if place is not None]
    apart_km = max((ray_path(places[0], other).distance_km for other in places[1:]), default=0)
    if apart_km > 1:
        cause = (
            f"its files disagree by {apart_km:.0f} km about where it is; "
            f"{places[0].latitude:g}, {places[0].longitude:g} is used"
        )
        problems.append(warning(Code.COORDINATES_DISAGREE, cause))
    return Recording(
        places[0] if places else None,
        tuple(channels),
        grouped(problems),
        segments[0].station.location,
    )
