"""Stations, places and the paths between them, on the WGS84 ellipsoid."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from geographiclib.geodesic import Geodesic

from mtstudio.engine.errors import require

KM_PER_DEGREE = 111.2  # near enough for extents and radii


@dataclass(frozen=True, order=True)
class StationId:
    network: str
    station: str
    location: str = ""

    def __str__(self) -> str:
        return f"{self.network}.{self.station}.{self.location}"

    @property
    def label(self) -> str:
        """The name without the dot that an empty location leaves."""
        return str(self).removesuffix(".")

    @property
    def site(self) -> tuple[str, str]:
        return self.network, self.station

    def same_site(self, other: "StationId") -> bool:
        """Some files leave the network out."""
        return self.station == other.station and (
            self.network == other.network or not self.network or not other.network
        )


@dataclass(frozen=True)
class Place:
    latitude: float
    longitude: float
    elevation_m: float = 0.0

    def __post_init__(self) -> None:
        require(
            abs(self.latitude) <= 90,
            f"latitude {self.latitude:g} is not between -90 and 90; "
            "are latitude and longitude swapped?",
        )
        require(
            abs(self.longitude) <= 360, f"longitude {self.longitude:g} is not between -360 and 360"
        )


@dataclass(frozen=True)
class RayPath:
    distance_km: float
    azimuth_deg: float
    back_azimuth_deg: float


@lru_cache(maxsize=4096)
def ray_path(epicentre: Place, station: Place) -> RayPath:
    line = Geodesic.WGS84.Inverse(
        epicentre.latitude, epicentre.longitude, station.latitude, station.longitude
    )
    return RayPath(line["s12"] / 1000, line["azi1"] % 360, (line["azi2"] + 180) % 360)


def place_at(start: Place, distance_km: float, azimuth_deg: float) -> Place:
    line = Geodesic.WGS84.Direct(start.latitude, start.longitude, azimuth_deg, distance_km * 1000)
    return Place(line["lat2"], line["lon2"])


def wrapped_longitude(longitude: float) -> float:
    """From -180 to 180, and untouched if it is that already."""
    return longitude if abs(longitude) <= 180 else round((longitude + 180) % 360 - 180, 9)


def azimuthal_gap_deg(azimuths_deg: Iterable[float]) -> float:
    """The widest sector without a station."""
    ordered = sorted(azimuth % 360 for azimuth in azimuths_deg)
    if not ordered:
        return 360.0
    return max(b - a for a, b in zip(ordered, [*ordered[1:], ordered[0] + 360], strict=True))


def earliest_arrival_s(distance_km: float) -> float:
    """A time before which nothing arrives at regional distances, whatever the model."""
    return distance_km / 9.0


def inclusive_range(first: float, last: float, step: float) -> tuple[float, ...]:
    """Evenly spaced depths or shifts, with both ends where the step reaches them."""
    require(all(map(math.isfinite, (first, last, step))), "a range needs finite numbers")
    if first == last:
        return (float(first),)
    require(last > first, f"the range ends at {last:g}, before its start at {first:g}")
    require(step > 0, f"the step of a range must be positive, not {step:g}")
    require((last - first) / step < 2000, "the range has more than 2,000 values; use a larger step")
    count = math.floor((last - first) / step + 1e-6) + 1
    return tuple(round(first + i * step, 9) + 0.0 for i in range(count))
