"""Matching waveforms and responses to a station."""

from collections.abc import Iterable
from dataclasses import replace
from weakref import WeakKeyDictionary

from mtstudio.engine.earth.geometry import Place, StationId, ray_path
from mtstudio.engine.errors import (
    InputError,
    MissingError,
    require,
)
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    grouped,
    together,
    warning,
)
from mtstudio.engine.signal.continuity import join_segments
from mtstudio.engine.signal.filled_gaps import Fill, without_fills
from mtstudio.engine.signal.orientation import LETTERED
from mtstudio.engine.signal.recording import Channel, ListedPick, Recording
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.channels import Instrument, Segment
from mtstudio.io.picks import foremost
from mtstudio.workspace.inputs.calibration import Calibration, calibration
from mtstudio.workspace.inputs.directions import stated_directions
from mtstudio.workspace.inputs.holdings import Holdings
from mtstudio.workspace.inputs.sensors import best_sensor, by_sensor, copies
from mtstudio.workspace.inputs.units import Units

# MTINV's letters for rotation about east, north and up.
_ROTATION_AXES = {"JU": LETTERED["E"], "JV": LETTERED["N"], "JW": LETTERED["Z"]}
_splits: WeakKeyDictionary[Waveform, tuple[float, tuple[list[Waveform], list[Fill]]]]
_splits = WeakKeyDictionary()


def recording_of(
    holdings: Holdings,
    station: StationId,
    any_location: bool,
    origin_s: float,
    units: Units = Units(),  # noqa: B008  It is frozen.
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
        s
        for s in (located_segment(segment, station, holdings) for segment in at_site)
        if any_location or s.any_location or s.station.location == station.location
    )
    others = ", ".join(sorted({f'"{segment.station.location}"' for segment in at_site}))
    if not sensors:
        message = f'there are no waveforms with location "{station.location}", only {others}'
        raise MissingError(warning(Code.OTHER_LOCATION, message), "waveforms")

    recordings, faults = [], []
    for segments in (
        copy
        for key in sorted(sensors)
        for copy in copies(sensors[key], units.stated_motion is not None)
    ):
        try:
            recordings.append(_recording(holdings, segments, origin_s, units))
        except InputError as error:
            faults.append(error.as_warning())
    if not recordings:
        if units.stated_motion or any(
            i.station.same_site(station) and i.response for i in holdings.instruments
        ):
            raise InputError(together(faults))
        raise MissingError(together(faults), "responses")
    return best_sensor(recordings)


def located_segment(segment: Segment, wanted: StationId, holdings: Holdings) -> Segment:
    """A record without a location code takes the one that is asked for, or its responses' own."""
    if not segment.any_location:
        return segment
    described = {
        i.station.location
        for i in holdings.instruments
        if i.station.same_site(segment.station) and i.channel.endswith(segment.channel)
    }
    location = described.pop() if len(described) == 1 else wanted.location
    return replace(segment, station=replace(segment.station, location=location))


def _recording(
    holdings: Holdings, segments: list[Segment], origin_s: float, units: Units
) -> Recording:
    if flagged := [segment for segment in segments if segment.flagged_bad]:
        cause = f"{flagged[0].channel} is flagged as bad in its SAC header (SACQC)"
        raise InputError(warning(Code.FLAGGED_BAD, cause, files=[s.file for s in flagged]))
    channels: list[Channel] = []
    problems = [replace(s.problem, files=(str(s.file),)) for s in segments if s.problem]
    firsts: dict[str, Segment] = {}
    records: dict[str, tuple[Calibration, tuple[Waveform, ...], tuple[Fill, ...]]] = {}
    for code in sorted({segment.channel for segment in segments}):
        own = [segment for segment in segments if segment.channel == code]
        try:
            pieces, fills = _recorded(own, origin_s)
            require(pieces, warning(Code.NO_SAMPLES, "has no samples that are numbers"))
            found = calibration(holdings.instruments, segments, code, origin_s, units)
        except InputError as error:
            problems.append(error.as_warning().in_channel(code))
            continue
        problems += found.problems
        firsts[code], records[code] = own[0], (found, pieces, fills)
    instruments = {code: found.instrument for code, (found, _, _) in records.items()}
    ways = stated_directions(firsts, instruments, problems)
    for code, (found, pieces, fills) in records.items():
        if way := ways.get(code) or LETTERED.get(code[-1]) or _ROTATION_AXES.get(code[1:]):
            channels.append(
                Channel(code, way, found.response, pieces, found.rated, found.units, fills)
            )
        else:
            undirected = warning(Code.NO_DIRECTION, "has no stated azimuth and dip")
            problems.append(undirected.in_channel(code))
    if not channels:
        raise InputError(together(problems))

    place = _place(holdings, segments, instruments.values(), problems)
    return Recording(
        place,
        tuple(channels),
        grouped(problems),
        segments[0].station.location,
        _listed_pick(holdings, segments, origin_s),
    )


def _listed_pick(holdings: Holdings, segments: list[Segment], origin_s: float) -> ListedPick | None:
    """The site's first P after the origin, from the event files or the SAC headers."""
    listed = [pick for pick in holdings.picks if pick.station.same_site(segments[0].station)]
    picks = [*listed, *(segment.pick for segment in segments if segment.pick)]
    pick = foremost(pick for pick in picks if pick.time_s > origin_s)
    return ListedPick(pick.time_s - origin_s, pick.polarity) if pick else None


def _recorded(
    segments: list[Segment], origin_s: float
) -> tuple[tuple[Waveform, ...], tuple[Fill, ...]]:
    """A channel's unbroken pieces and the fills between them, timed from the origin."""
    pieces, fills = [], []
    for segment in segments:
        parts, filled = _split(segment, origin_s)
        pieces += parts
        fills += filled
    return join_segments(pieces), tuple(fills)


def _split(segment: Segment, origin_s: float) -> tuple[list[Waveform], list[Fill]]:
    """A segment's recorded parts and its fills. A new event asks for each more than once."""
    kept = _splits.get(segment.counts)
    if kept is None or kept[0] != origin_s:
        kept = _splits[segment.counts] = origin_s, without_fills(segment.timed_from(origin_s))
    return kept[1]


def _place(
    holdings: Holdings,
    segments: list[Segment],
    instruments: Iterable[Instrument | None],
    problems: list[Problem],
) -> Place | None:
    stated = [
        *(segment.place for segment in segments),
        *(instrument.place for instrument in instruments if instrument),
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
    return places[0] if places else None
