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
    """A station is named by its SEED network, station and location codes: NET.STA.LOC."""

    network: str
    station: str
    location: str = ""

    def __str__(self) -> str:
        return f"{self.network}.{self.station}.{self.location}"

    @property
    def label(self) -> str:
        """Return the name without the dot that an empty location code leaves at its end."""
        return str(self).removesuffix(".")

    @property
    def site(self) -> tuple[str, str]:
        """Return the network and station codes, which all sensors at one site share."""
        return self.network, self.station

    def same_site(self, other: "StationId") -> bool:
        """Tell whether two names mean one site.

        An empty network matches any, as some files leave the network out.
        """
        return self.station == other.station and (
            self.network == other.network or not self.network or not other.network
        )


@dataclass(frozen=True)
class Place:
    """A place has a latitude in degrees north, a longitude in degrees east, and an elevation."""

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
    """A path runs along the surface from an epicentre to a station.

    The azimuth is the station's direction from the epicentre, and the back-azimuth the epicentre's
    from the station. Both are clockwise from north.
    """

    distance_km: float
    azimuth_deg: float
    back_azimuth_deg: float


@lru_cache(maxsize=4096)
def ray_path(epicentre: Place, station: Place) -> RayPath:
    """Return the geodesic from an epicentre to a station, on WGS84 (Karney 2013)."""
    line = Geodesic.WGS84.Inverse(
        epicentre.latitude, epicentre.longitude, station.latitude, station.longitude
    )
    return RayPath(line["s12"] / 1000, line["azi1"] % 360, (line["azi2"] + 180) % 360)


def place_at(start: Place, distance_km: float, azimuth_deg: float) -> Place:
    """Return the end of the geodesic of this length that leaves `start` at this azimuth."""
    line = Geodesic.WGS84.Direct(start.latitude, start.longitude, azimuth_deg, distance_km * 1000)
    return Place(line["lat2"], line["lon2"])


def wrapped_longitude(longitude: float) -> float:
    """Bring a longitude into -180 to 180 degrees. One that lies there already is untouched."""
    return longitude if abs(longitude) <= 180 else round((longitude + 180) % 360 - 180, 9)


def azimuthal_gap_deg(azimuths_deg: Iterable[float]) -> float:
    """Return the widest sector without a station, which is 360 if there is none at all."""
    ordered = sorted(azimuth % 360 for azimuth in azimuths_deg)
    if not ordered:
        return 360.0
    return max(b - a for a, b in zip(ordered, [*ordered[1:], ordered[0] + 360], strict=True))


def earliest_arrival_s(distance_km: float) -> float:
    """Return a time after the origin before which no wave has come, whatever the model.

    It is that of a wave at 9 km/s, which is faster than any at regional distances.
    """
    return distance_km / 9.0


def inclusive_range(first: float, last: float, step: float) -> tuple[float, ...]:
    """Return evenly spaced depths or shifts from `first`, with `last` if the step reaches it."""
    require(all(map(math.isfinite, (first, last, step))), "a range needs finite numbers")
    if first == last:
        return (float(first),)
    require(last > first, f"the range ends at {last:g}, before its start at {first:g}")
    require(step > 0, f"the step of a range must be positive, not {step:g}")
    require((last - first) / step < 2000, "the range has more than 2,000 values; use a larger step")
    count = math.floor((last - first) / step + 1e-6) + 1
    return tuple(round(first + i * step, 9) + 0.0 for i in range(count))
