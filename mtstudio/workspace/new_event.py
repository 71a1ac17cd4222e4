"""First settings for an event that has recordings and an origin, but no par file."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from contextlib import suppress

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.filters import Band
from mtstudio.engine.geometry import Place, StationId, ray_path
from mtstudio.engine.model import VelocityModel
from mtstudio.engine.recording import Recording
from mtstudio.engine.settings import (
    DEFAULT_REDUCTION_KM_S,
    Origin,
    Settings,
    StationSettings,
    default_depths_km,
)
from mtstudio.io.channels import Segment
from mtstudio.io.quakeml import read_origins
from mtstudio.io.recognise import Kind
from mtstudio.io.text import number, utc_time
from mtstudio.workspace.files import Files
from mtstudio.workspace.recordings import Holdings, recording_of, sensor_merit

BANDS = tuple(
    Band(*corners)
    for corners in (
        (0.005, 0.0125),
        (0.01, 0.03),
        (0.015, 0.04),
        (0.02, 0.05),
        (0.025, 0.07),
        (0.033, 0.1),
        (0.05, 0.12),
    )
)
# From each magnitude up: periods well beyond the source's duration, which it can still excite.
_LEAST_MAGNITUDES = (7.0, 6.0, 5.3, 4.0, 3.5, -math.inf)
_SLOWEST_KM_S = 2.5  # of the surface waves in these bands
_UNKNOWN_DISTANCE_KM = 200.0


def band_for(magnitude: float | None) -> Band:
    magnitude = 4.0 if magnitude is None or not math.isfinite(magnitude) else magnitude
    return next(
        band for band, least in zip(BANDS, _LEAST_MAGNITUDES, strict=False) if magnitude >= least
    )


def typed_origin(time: str, latitude: str, longitude: str, depth_km: str) -> Origin:
    require(":" in time, f"the origin '{time}' needs a date and a time of day")
    place = Place(number(latitude, "the latitude"), number(longitude, "the longitude"))
    return Origin(utc_time(time), place, number(depth_km, "the depth"))


def stated_origin(
    files: Files, holdings: Holdings
) -> tuple[Origin, float | None, list[str]] | None:
    """From QuakeML, else as most SAC headers have it: the origin, its magnitude, and remarks."""
    listed = [event for path in files.of(Kind.QUAKEML) for event in read_origins(path)]
    recorded = [event for event in listed if is_recorded(event[0], holdings)] or listed
    if recorded:
        origin, magnitude = max(recorded, key=lambda event: event[1] or 0)
        several = [f"Of {len(recorded)} events in QuakeML, the largest is used"]
        return origin, magnitude, several if len(recorded) > 1 else []
    stated = [(segment.origin, segment) for segment in holdings.segments if segment.origin]
    if not stated:
        return None
    origin = Counter(origin for origin, _ in stated).most_common(1)[0][0]
    others = [segment.file.name for other, segment in stated if not _same_event(origin, other)]
    magnitude = next(segment.magnitude for other, segment in stated if other == origin)
    remark = f"{len(others)} of {len(stated)} SAC headers give another origin than the one used"
    return origin, magnitude, [f"{remark}, {others[0]} among them"] if others else []


def is_recorded(origin: Origin, holdings: Holdings) -> bool:
    """Whether any waveform reaches into the ten minutes after the origin."""
    time_s = origin.time.timestamp()
    return any(
        s.counts.start_s < time_s + 600 and s.counts.end_s > time_s for s in holdings.segments
    )


def _same_event(a: Origin, b: Origin) -> bool:
    seconds = abs((a.time - b.time).total_seconds())
    return seconds < 0.1 and ray_path(a.epicentre, b.epicentre).distance_km < 0.5


def first_settings(
    holdings: Holdings, origin: Origin, magnitude: float | None, model: VelocityModel
) -> Settings:
    stations = new_stations(holdings, origin, band_for(magnitude), model.name)
    require(stations, "there are no waveforms to start an event from")
    return Settings(origin, stations, (model,), default_depths_km(origin.depth_km))


def new_stations(
    holdings: Holdings,
    origin: Origin,
    band: Band,
    model_name: str,
    known: Collection[tuple[str, str]] = (),
) -> tuple[StationSettings, ...]:
    """One sensor for each site that is not among the known ones, the nearest first."""
    sites: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for segment in holdings.segments:
        if segment.station.site not in known and segment.channel[1:2] != "J":
            sites[segment.station.site].append(segment)
    found = []
    for site, segments in sites.items():
        station, recording = _best_location(holdings, sorted({s.station for s in segments}), origin)
        described = (i.place for i in holdings.instruments if i.station.site == site)
        stated = [recording and recording.place, *(s.place for s in segments), *described]
        place = next(filter(None, [*stated, holdings.listed_places.get(site)]), None)
        distance_km = (
            ray_path(origin.epicentre, place).distance_km if place else _UNKNOWN_DISTANCE_KM
        )
        recorded_s = max(s.counts.end_s for s in segments) - origin.time.timestamp()
        samples, dt_s = _window(distance_km, origin.depth_km, band, recorded_s)
        found.append((distance_km, StationSettings(station, model_name, band, samples, dt_s)))
    return tuple(station for _, station in sorted(found, key=lambda item: item[0]))


def _best_location(
    holdings: Holdings, stations: list[StationId], origin: Origin
) -> tuple[StationId, Recording | None]:
    usable = []
    for station in stations:
        with suppress(InputError):
            usable.append(
                (station, recording_of(holdings, station, False, origin.time.timestamp()))
            )
    return max(usable, key=lambda pair: sensor_merit(pair[1])) if usable else (stations[0], None)


def _window(
    distance_km: float, depth_km: float, band: Band, recorded_s: float
) -> tuple[int, float]:
    """Through the surface waves and the filter's tail; a power of two long, as MTINV needs."""
    passed_s = math.hypot(distance_km, depth_km) / _SLOWEST_KM_S
    end_s = max(min(passed_s + 1.5 / band.centre_hz, recorded_s - 15), passed_s, 1 / band.high_hz)
    length_s = end_s - distance_km / DEFAULT_REDUCTION_KM_S
    samples = 2 ** max(math.ceil(math.log2(length_s * 10 * band.high_hz)), 8)
    return samples, math.ceil(100 * length_s / samples) / 100
