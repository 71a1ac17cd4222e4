"""First settings for an event that has recordings and an origin, but no par file."""

import math
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.filters import Band
from mtstudio.engine.geometry import StationId, ray_path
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
        place = next(filter(None, [*stated, holdings.listed_place(station)]), None)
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
