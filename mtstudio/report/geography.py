"""The background of an event's map, for the window and for print.

The projection is azimuthal equidistant about the epicentre, in km east and north, so that rays are
straight and distances and azimuths from the source are true.
"""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.earth.geometry import (
    KM_PER_DEGREE,
    Place,
    RayPath,
    ray_path,
    wrapped_longitude,
)
from mtstudio.io.basemap import outlines

_POINTS_AT_A_TIME = 4000  # as their projection holds up all of Python, and so the window
_GRATICULE_STEPS = (0.1, 0.2, 0.5, 1, 2, 5, 10)


class Box(NamedTuple):
    """The edges of a map, in degrees."""

    west: float
    south: float
    east: float
    north: float


@dataclass(frozen=True, eq=False)
class Geography:
    """Every line is an array [point, east north]."""

    radius_km: float
    land: list[np.ndarray]
    lakes: list[np.ndarray]
    coasts: list[np.ndarray]
    borders: list[np.ndarray]
    states: list[np.ndarray]
    rivers: list[np.ndarray]
    meridians: dict[float, np.ndarray]
    parallels: dict[float, np.ndarray]


def map_point_km(path: RayPath) -> tuple[float, float]:
    azimuth = math.radians(path.azimuth_deg)
    return path.distance_km * math.sin(azimuth), path.distance_km * math.cos(azimuth)


def centre_of_search_km(epicentre: Place, found: Centroid) -> tuple[float, float]:
    """Where a centroid search started, which is off the map's centre once its result is adopted."""
    return map_point_km(ray_path(epicentre, found.centre))


def degrees_text(value: float, positive: str, negative: str) -> str:
    value = wrapped_longitude(value)
    text = f"{abs(value):.6g}°"
    if 0 < value < 180:
        return text + positive
    if -180 < value < 0:
        return text + negative
    return text


def map_reach_km(farthest_km: float) -> float:
    """The farthest station, rounded up so that the background seldom has to be made again."""
    return 2.0 ** math.ceil(math.log2(max(farthest_km, 32)))


@cache
def world_geography() -> Geography:
    """The whole Earth with degrees drawn as equal lengths, for events too far apart for a disc."""

    def lines(name: str, levels: Container[int]) -> list[np.ndarray]:
        found = outlines(name, -90, 90, least_km2=3000)
        return [
            KM_PER_DEGREE * points[::6]
            for level, points in found
            if level in levels and len(points) > 24
        ]

    def line(*ends_deg: tuple[float, float]) -> np.ndarray:
        return KM_PER_DEGREE * np.array(ends_deg)

    # Some outlines count longitude to 360 degrees, so each also stands one turn to the west.
    land = [
        part - (turn * KM_PER_DEGREE, 0) for part in lines("gshhs", (1, 5)) for turn in (0, 360)
    ]
    meridians = {float(x): line((x, -90), (x, 90)) for x in range(-180, 181, 60)}
    parallels = {float(y): line((-360, y), (360, y)) for y in range(-60, 61, 30)}
    return Geography(1e5, land, [], land, [], [], [], meridians, parallels)


@lru_cache(maxsize=4)
def geography(epicentre: Place, reach_km: float) -> Geography:
    import cartopy.crs
    import shapely

    radius_km = min(2 * reach_km + 600, 7000)
    box = _box(epicentre, radius_km)
    flat = cartopy.crs.AzimuthalEquidistant(epicentre.longitude, epicentre.latitude)
    degrees = cartopy.crs.Geodetic()

    def projected(lines: list[np.ndarray]) -> list[np.ndarray]:
        if not lines:
            return []
        points = np.concatenate(lines).astype(float)
        blocks = np.array_split(points, len(points) // _POINTS_AT_A_TIME + 1)
        km = np.vstack([flat.transform_points(degrees, *block.T)[:, :2] for block in blocks]) / 1000
        return np.split(km, np.cumsum([len(line) for line in lines[:-1]], dtype=int))

    def rings(parts: list[Any]) -> list[np.ndarray]:
        return projected([shapely.get_coordinates(part.exterior.segmentize(0.5)) for part in parts])

    def lines(name: str) -> list[np.ndarray]:
        parts = _clipped(name, box, shapely.LineString)
        return projected([shapely.get_coordinates(part.segmentize(0.5)) for _, part in parts])

    areas = list(_clipped("gshhs", box, shapely.Polygon))
    wanted = reach_km / KM_PER_DEGREE / 3
    step = next((step for step in _GRATICULE_STEPS if step >= wanted), 20)
    widening = 1 / max(math.cos(math.radians(epicentre.latitude)), 0.03)
    east_step = next((step for step in _GRATICULE_STEPS if step >= wanted * widening), 30)
    longitudes = _multiples(east_step, box.west, box.east)
    latitudes = _multiples(step, box.south, box.north)
    meridians = [np.linspace((x, box.south), (x, box.north), 120) for x in longitudes]
    parallels = [np.linspace((box.west, y), (box.east, y), 120) for y in latitudes]
    return Geography(
        radius_km=radius_km,
        land=rings([part for level, part in areas if level in (1, 5)]),
        lakes=rings([part for level, part in areas if level == 2]),
        coasts=lines("gshhs"),
        borders=lines("countries"),
        states=lines("states"),
        rivers=lines("rivers"),
        meridians=dict(zip(longitudes, projected(meridians), strict=True)),
        parallels=dict(zip(latitudes, projected(parallels), strict=True)),
    )


def _box(centre: Place, radius_km: float) -> Box:
    """The box around a circle on the globe. Its longitudes may run past 180 degrees."""
    half = radius_km / KM_PER_DEGREE
    south, north = max(centre.latitude - half, -90), min(centre.latitude + half, 90)
    width = min(half / max(math.cos(math.radians(max(-south, north))), 1e-3), 180)
    return Box(centre.longitude - width, south, centre.longitude + width, north)


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [round(n * step, 6) for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _clipped(name: str, box: Box, shape: Any) -> Iterator[tuple[int, Any]]:
    import shapely

    least_km2 = ((box.north - box.south) / 6) ** 2  # smaller islands and lakes would be specks
    fewest_points = 4 if shape is shapely.Polygon else 2
    for level, points in outlines(name, box.south, box.north, least_km2):
        west, east = points[:, 0].min(), points[:, 0].max()
        for turn in (-360, 0, 360):
            if west + turn <= box.east and east + turn >= box.west and len(points) >= fewest_points:
                inside = shapely.clip_by_rect(shape(points + np.array([turn, 0])), *box)
                yield from (
                    (level, part)
                    for part in shapely.get_parts(inside)
                    if isinstance(part, shape) and not part.is_empty
                )


def crossing(line: np.ndarray, axis: int, level: float) -> np.ndarray | None:
    """The first point at which one coordinate of a line passes this level."""
    for i in np.flatnonzero(np.diff(np.sign(line[:, axis] - level))):
        a, b = line[i : i + 2]
        return a + (b - a) * (level - a[axis]) / (b[axis] - a[axis])
    return None
