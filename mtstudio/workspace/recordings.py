"""Matching waveforms and responses to a station."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.geometry import Place, StationId, ray_path
from mtstudio.engine.progress import Progress
from mtstudio.engine.recording import Channel, Orientation, Recording, join_segments
from mtstudio.io.channels import Instrument, Segment
from mtstudio.io.miniseed import read_miniseed
from mtstudio.io.pole_zero import read_pole_zero
from mtstudio.io.recognise import Kind
from mtstudio.io.sac import read_sac
from mtstudio.io.station_list import read_station_list
from mtstudio.io.station_xml import read_station_xml
from mtstudio.workspace.files import Files

_NOMINAL = {"Z": Orientation(0, -90), "N": Orientation(0, 0), "E": Orientation(90, 0)}
# SEED's letters, the best for long periods first.
_INSTRUMENT_ORDER, _BAND_ORDER = "HLN", "BHMLCFSED"
_READERS: dict[Kind, Callable[[Path], Iterable[Segment | Instrument]]] = {
    Kind.SAC: lambda path: [read_sac(path)],
    Kind.MINISEED: read_miniseed,
    Kind.POLE_ZERO: read_pole_zero,
    Kind.STATION_XML: read_station_xml,
}


@dataclass(frozen=True, eq=False)
class Holdings:
    """All that an event's files hold."""

    segments: tuple[Segment, ...]
    instruments: tuple[Instrument, ...]
    listed_places: dict[tuple[str, str], Place]
    warnings: tuple[str, ...]


def read_holdings(files: Files, progress: Progress) -> Holdings:
    """A file that cannot be read costs a warning, and whatever depended on it."""
    items: list[Segment | Instrument] = []
    places: dict[tuple[str, str], Place] = {}
    warnings = list(files.unreadable)
    for count, (kind, path) in enumerate(files.found):
        progress("Reading files", count / len(files.found))
        try:
            if kind is Kind.STATION_LIST:
                places = read_station_list(path) | places
            elif kind in _READERS:
                items += _READERS[kind](path)
        except InputError as error:
            warnings.append(str(error))
    return Holdings(
        tuple(item for item in items if isinstance(item, Segment)),
        tuple(item for item in items if isinstance(item, Instrument)),
        places,
        tuple(warnings),
    )


def recording_of(
    holdings: Holdings, station: StationId, any_location: bool, origin_s: float
) -> Recording:
    """The station's most complete sensor; `origin_s` is POSIX time."""
    at_site = [s for s in holdings.segments if _same_site(s.station, station)]
    require(at_site, "there are no waveforms for it")
    sensors: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for segment in at_site:
        if any_location or segment.station.location == station.location:
            sensors[segment.station.location, segment.channel[:-1]].append(segment)
    others = ", ".join(sorted({f'"{segment.station.location}"' for segment in at_site}))
    require(sensors, f'there are no waveforms with location "{station.location}", only {others}')

    recordings, faults = [], []
    for key in sorted(sensors):
        try:
            recordings.append(_recording(holdings, sensors[key], origin_s))
        except InputError as error:
            faults.append(str(error))
    require(recordings, "; ".join(faults))
    return max(recordings, key=sensor_merit)


def _same_site(found: StationId, wanted: StationId) -> bool:
    """Some files leave the network out."""
    return found.station == wanted.station and (
        found.network == wanted.network or not found.network or not wanted.network
    )


def sensor_merit(recording: Recording) -> tuple[int, int, int]:
    code = recording.channels[0].code
    band, instrument = code[:-1][:1] or " ", code[1:-1][:1] or " "
    ranks = _INSTRUMENT_ORDER.find(instrument) % 99, _BAND_ORDER.find(band) % 99
    return min(len(recording.channels), 3), -ranks[0], -ranks[1]


def _recording(holdings: Holdings, segments: list[Segment], origin_s: float) -> Recording:
    channels: list[Channel] = []
    notes: list[str] = []
    described: list[Instrument] = []
    for code in sorted({segment.channel for segment in segments}):
        own = [segment for segment in segments if segment.channel == code]
        try:
            instrument = _instrument(holdings, own[0], origin_s, notes)
            orientation = _orientation(own[0], instrument, notes)
        except InputError as error:
            notes.append(f"{code} {error}")
            continue
        if own[0].stated_quantity:
            notes.append(f"{code} is taken as counts, though marked as {own[0].stated_quantity}")
        timed = (replace(s.counts, start_s=s.counts.start_s - origin_s) for s in own)
        assert instrument.response is not None
        channels.append(Channel(code, orientation, instrument.response, join_segments(timed)))
        described.append(instrument)
    require(channels, "; ".join(notes))

    stated = [
        *(segment.place for segment in segments),
        *(instrument.place for instrument in described),
        holdings.listed_places.get(segments[0].station.site),
    ]
    places = [place for place in dict.fromkeys(stated) if place is not None]
    apart_km = max((ray_path(places[0], other).distance_km for other in places[1:]), default=0)
    if apart_km > 1:
        notes.append(
            f"its files disagree by {apart_km:.0f} km about where it is; "
            f"{places[0].latitude:g}, {places[0].longitude:g} is used"
        )
    return Recording(
        places[0] if places else None, tuple(channels), tuple(notes), segments[0].station.location
    )


def _instrument(
    holdings: Holdings, segment: Segment, origin_s: float, notes: list[str]
) -> Instrument:
    epochs = [
        instrument
        for instrument in holdings.instruments
        if instrument.channel == segment.channel
        and instrument.response is not None
        and instrument.station.location == segment.station.location
        and _same_site(instrument.station, segment.station)
    ]
    require(epochs, "has no instrument response")
    current = [epoch for epoch in epochs if epoch.start_s <= origin_s < epoch.end_s]
    require(current, f"has no response for the day of the event in {epochs[0].file.name}")
    taken = max(current, key=lambda epoch: epoch.start_s)
    if rivals := [epoch for epoch in current if epoch is not taken and _differ(epoch, taken)]:
        notes.append(
            f"{segment.channel} has different responses for the event's time in {taken.file.name} "
            f"and {rivals[0].file.name}; the first is used"
        )
    return taken


def _differ(a: Instrument, b: Instrument) -> bool:
    assert a.response is not None and b.response is not None
    try:
        mine, theirs = (r.counts_per_metre(np.array([0.02, 0.1])) for r in (a.response, b.response))
    except InputError:
        return True
    return not np.allclose(mine, theirs, rtol=0.05, atol=0)


def _orientation(segment: Segment, instrument: Instrument, notes: list[str]) -> Orientation:
    own, described = segment.orientation, instrument.orientation
    if own and described and own.up_north_east @ described.up_north_east < np.cos(np.radians(5)):
        notes.append(
            f"{segment.channel} points one way in {segment.file.name} and another in "
            f"{instrument.file.name}; the first is used"
        )
    orientation = own or described or _NOMINAL.get(segment.channel[-1:])
    if orientation is None:
        raise InputError("has no stated azimuth and dip")
    return orientation
