"""Matching waveforms and responses to a station."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mtstudio.engine.continuity import join_segments
from mtstudio.engine.errors import InputError, MissingError, require
from mtstudio.engine.geometry import Place, StationId, ray_path
from mtstudio.engine.progress import Progress
from mtstudio.engine.recording import Channel, Orientation, Recording, Response, unit_response
from mtstudio.engine.waveform import Waveform
from mtstudio.io.channels import Instrument, Segment
from mtstudio.io.inventory import read_inventory
from mtstudio.io.miniseed import read_miniseed
from mtstudio.io.pole_zero import read_pole_zero
from mtstudio.io.recognise import Kind
from mtstudio.io.sac import read_sac
from mtstudio.io.station_list import read_station_list
from mtstudio.workspace.files import Files

_NOMINAL = {
    "Z": Orientation(0, -90),
    "N": Orientation(0, 0),
    "E": Orientation(90, 0),
    "R": Orientation(0, 0, True),
    "T": Orientation(90, 0, True),
}
# SEED's letters, the best for long periods first.
_INSTRUMENT_ORDER, _BAND_ORDER = "HLN", "BHMLCFSED"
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
        if _same_site(s.station, station) and (s.channel[1:2] == "J") == rotational
    ]
    if not at_site:
        kind = " from a rotation sensor (channels like BJZ)" * rotational
        raise MissingError(f"there are no waveforms for it{kind}", "waveforms")
    sensors: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for segment in at_site:
        if any_location or segment.station.location == station.location:
            sensors[segment.station.location, segment.channel[:-1]].append(segment)
    others = ", ".join(sorted({f'"{segment.station.location}"' for segment in at_site}))
    if not sensors:
        message = f'there are no waveforms with location "{station.location}", only {others}'
        raise MissingError(message, "waveforms")

    recordings, faults = [], []
    for key in sorted(sensors):
        try:
            recordings.append(_recording(holdings, sensors[key], origin_s, units))
        except InputError as error:
            faults.append(str(error))
    if not recordings:
        if units or any(
            _same_site(i.station, station) and i.response for i in holdings.instruments
        ):
            raise InputError("; ".join(faults))
        raise MissingError("; ".join(faults), "responses")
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


def _recording(
    holdings: Holdings, segments: list[Segment], origin_s: float, units: str | None
) -> Recording:
    channels: list[Channel] = []
    notes: list[str] = []
    described: list[Instrument] = []
    for code in sorted({segment.channel for segment in segments}):
        own = [segment for segment in segments if segment.channel == code]
        timed = (replace(s.counts, start_s=s.counts.start_s - origin_s) for s in own)
        try:
            require(pieces := join_segments(timed), "has no samples that are numbers")
            instrument = _instrument(holdings, own[0], origin_s, notes)
            response = _response(own, pieces, instrument, units, notes)
            rated = instrument.rated if instrument and response is instrument.response else None
            channels.append(
                Channel(code, _orientation(own[0], instrument, notes), response, pieces, rated)
            )
        except InputError as error:
            notes.append(f"{code} {error}")
            continue
        described += filter(None, [instrument])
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


def _response(
    own: list[Segment],
    pieces: tuple[Waveform, ...],
    instrument: Instrument | None,
    units: str | None,
    notes: list[str],
) -> Response:
    """The instrument's for counts; a unit's for a record that is already ground motion."""
    samples = max(pieces, key=lambda piece: len(piece.samples)).samples
    whole, swing = np.array_equal(samples, np.rint(samples)), float(np.ptp(samples.astype(float)))
    response, marked = instrument and instrument.response, own[0].stated_unit
    if response and (whole or not (units or marked or swing < 1)):
        return response
    if units:
        return unit_response(units)
    remedy = "state its units (--units, or Units in the Event panel)"
    require(
        swing >= 1 or whole,
        f"is too small to be counts or nanometres; if it is already ground motion, {remedy}",
    )
    require(
        marked and not whole,
        f"has no instrument response; add one or, if it is already ground motion, {remedy}",
    )
    assert marked is not None
    notes.append(f"its records are taken as ground motion in {marked}, as their SAC headers say")
    return unit_response(marked)


def _instrument(
    holdings: Holdings, segment: Segment, origin_s: float, notes: list[str]
) -> Instrument | None:
    sensor = [
        instrument
        for instrument in holdings.instruments
        if instrument.channel[:-1] == segment.channel[:-1]
        and instrument.station.location == segment.station.location
        and _same_site(instrument.station, segment.station)
    ]
    epochs = [instrument for instrument in sensor if instrument.channel == segment.channel]
    # Counts that were rotated take the horizontals' response, if those agree.
    rotated = not epochs and segment.channel[-1] in "RT"
    epochs = [i for i in sensor if i.channel[-1] in "NE12"] if rotated else epochs
    current = [epoch for epoch in epochs if epoch.start_s <= origin_s < epoch.end_s]
    if not (responding := [epoch for epoch in current if epoch.response is not None]):
        require(
            current or not epochs,
            f"has no response for the day of the event in {epochs[0].file.name if epochs else ''}",
        )
        return next(iter(current), None)
    current = responding
    require(
        not rotated or not any(_differ(current[0], other) for other in current[1:]),
        "was rotated as counts, but the horizontals' responses differ; use the unrotated records",
    )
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


def _orientation(segment: Segment, instrument: Instrument | None, notes: list[str]) -> Orientation:
    stated = instrument is not None and instrument.channel == segment.channel
    own, described = segment.orientation, instrument.orientation if instrument and stated else None
    if (
        own
        and instrument
        and described
        and own.up_north_east() @ described.up_north_east() < np.cos(np.radians(5))
    ):
        notes.append(
            f"{segment.channel} points one way in {segment.file.name} and another in "
            f"{instrument.file.name}; the first is used"
        )
    orientation = own or described or _NOMINAL.get(segment.channel[-1:])
    if orientation is None:
        raise InputError("has no stated azimuth and dip")
    return orientation
