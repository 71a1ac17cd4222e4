"""An event's stations: those that its recordings hold, and the list that a par file names."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from mtstudio.engine.automatic.layout import UNKNOWN_DISTANCE_KM
from mtstudio.engine.automatic.scales import with_window
from mtstudio.engine.earth.geometry import StationId, ray_path
from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.engine.settings import (
    DEFAULT_REDUCTION_KM_S,
    Origin,
    StationSettings,
)
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.io.channels import Segment
from mtstudio.io.key_values import KeyValues
from mtstudio.io.text import counted
from mtstudio.workspace.inputs.files import first_file
from mtstudio.workspace.inputs.holdings import Holdings
from mtstudio.workspace.inputs.recordings import recording_of
from mtstudio.workspace.inputs.sensors import sensor_merit
from mtstudio.workspace.inputs.units import Units


def new_stations(
    holdings: Holdings,
    origin: Origin,
    band: Band,
    model_name: str,
    source_time: SourceTime,
    units: Units,
    known: Collection[tuple[str, str]] = (),
) -> tuple[StationSettings, ...]:
    """One sensor for each site that is not among the known ones, the nearest first."""
    sites: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for segment in holdings.segments:
        if segment.station.site not in known and segment.channel[1:2] != "J":
            sites[segment.station.site].append(segment)
    found = []
    for site, segments in sites.items():
        station, recording = _best_location(
            holdings, sorted({s.station for s in segments}), origin, units
        )
        described = (i.place for i in holdings.instruments if i.station.site == site)
        stated = [recording.place if recording else None, *(s.place for s in segments), *described]
        place = next(filter(None, [*stated, holdings.listed_place(station)]), None)
        distance_km = (
            ray_path(origin.epicentre, place).distance_km if place else UNKNOWN_DISTANCE_KM
        )
        choice = StationSettings(station, model_name, band, 2, 0.1 / band.high_hz, source_time)
        start_s = distance_km / DEFAULT_REDUCTION_KM_S
        found.append(
            (distance_km, with_window(choice, distance_km, origin.depth_km, start_s, recording))
        )
    return tuple(station for _, station in sorted(found, key=lambda item: item[0]))


def _best_location(
    holdings: Holdings, stations: list[StationId], origin: Origin, units: Units
) -> tuple[StationId, Recording | None]:
    usable = []
    for station in stations:
        with suppress(InputError):
            usable.append(
                (station, recording_of(holdings, station, False, origin.time.timestamp(), units))
            )
    if len(usable) > 1:
        return max(usable, key=lambda pair: sensor_merit(pair[1]))
    return usable[0] if usable else (stations[0], None)


def stated_station_list(arguments: KeyValues) -> Path | None:
    """`stadb`, or a file of that name beside the par files or in the event's Data folder."""
    stated = arguments.path("stadb")
    name = PureWindowsPath(stated).name  # splits at either kind of slash
    near = [*arguments.folders, Path()]
    places = (folder / sub / name for sub in ("", "Data", "../Data") for folder in near)
    return first_file([stated, *places])


def unlisted_stations(
    holdings: Holdings, origin: Origin, stations: Iterable[StationId]
) -> list[Problem]:
    """A warning on the stations that recorded the event, but have no line in the par file."""
    origin_s, listed = origin.time.timestamp(), defaultdict(list)
    for station in stations:
        listed[station.station].append(station)
    unlisted = {
        StationId(*s.station.site): None
        for s in holdings.segments
        if s.may_hold_event(origin_s)
        and not any(map(s.station.same_site, listed[s.station.station]))
    }
    if not unlisted:
        return []
    names = ", ".join(station.label for station in unlisted)
    cause = f"The par file lacks {counted(len(unlisted), 'station')} with recordings: {names}"
    return [warning(Code.UNLISTED_STATIONS, cause, stations=unlisted)]
