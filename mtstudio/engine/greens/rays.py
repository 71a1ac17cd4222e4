"""The first P and S arrivals in a layered model."""

from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.earth.flattening import flat_depth_km, flattened, true_depth_km
from mtstudio.engine.earth.model import VelocityModel

_LEVEL_TANGENT = 1e7  # of a ray that is as good as horizontal


@dataclass(frozen=True)
class PArrival:
    """A P arrival has its travel time, and the direction and greatest depth of its ray."""

    time_s: float
    takeoff_deg: float  # from straight down; over 90 for a ray that leaves upwards
    ray_parameter_s_km: float
    bottom_km: float


def first_p_arrivals(
    model: VelocityModel, depths_km: tuple[float, ...], distance_km: float
) -> tuple[PArrival, ...]:
    """Return the first P arrival from each source depth: the direct wave or a head wave."""
    return _first_arrivals(model, depths_km, distance_km, "vp_km_s")


def first_s_times_s(
    model: VelocityModel, depths_km: tuple[float, ...], distance_km: float
) -> tuple[float, ...]:
    """Return the travel time of the first S wave from each source depth."""
    return tuple(a.time_s for a in _first_arrivals(model, depths_km, distance_km, "vs_km_s"))


def farthest_p_km(model: VelocityModel, depth_km: float, times_s: np.ndarray) -> np.ndarray:
    """Return distances that no wave has passed at these times, from this depth or any above it.

    The model must be flat. A fast layer deep down counts only once there is time to get to it and
    back. Slow layers are given the speed of the fastest above them, which can only add distance.
    """
    tops = model.tops_km
    thickness = np.diff(tops, append=tops[-1])
    v = np.maximum.accumulate([layer.vp_km_s for layer in model.layers], dtype=float)
    legs = 2 * thickness - np.clip(depth_km - tops, 0, thickness)
    delays_s = legs @ np.sqrt(np.maximum(v[:, None] ** -2 - v**-2, 0.0))
    return (v * (times_s[:, None] - delays_s)).max(axis=1)


def _first_arrivals(
    model: VelocityModel, depths_km: tuple[float, ...], distance_km: float, speed: str
) -> tuple[PArrival, ...]:
    """Return the first arrivals of the wave that travels at the layers' field `speed`."""
    if model.spherical:
        flat_km = tuple(flat_depth_km(depths_km).tolist())
        arrivals = _first_arrivals(flattened(model), flat_km, distance_km, speed)
        return tuple(replace(a, bottom_km=true_depth_km(a.bottom_km)) for a in arrivals)
    tops = model.tops_km
    thickness = np.diff(tops, append=np.inf)
    v = np.array([getattr(layer, speed) for layer in model.layers], float)
    depths = np.array(depths_km, float)
    above = np.clip(depths[:, None] - tops, 0, thickness)  # [depth, layer]
    source = np.array([model.layer_index(z) for z in depths_km])
    above[np.arange(len(v)) > source[:, None]] = 0.0

    slowness, time_s = _direct(above, v, v[source], distance_km)
    heads_s = _head_waves(thickness, above, v, distance_km)
    heads_s[np.arange(len(v)) <= source[:, None]] = np.inf
    along, head_s = heads_s.argmin(axis=1), heads_s.min(axis=1)
    upwards = time_s <= head_s
    slowness, bottom = np.where(upwards, [slowness, depths], [1 / v[along], tops[along]])
    time_s = np.minimum(time_s, head_s)

    angle = np.degrees(np.arcsin(np.minimum(slowness * v[source], 1.0)))
    columns = (time_s, np.where(upwards, 180 - angle, angle), slowness, bottom)
    return tuple(PArrival(*row) for row in np.stack(columns, axis=1).tolist())


def _head_waves(
    thickness: np.ndarray, above: np.ndarray, v: np.ndarray, distance_km: float
) -> np.ndarray:
    """Return the time [depth, layer] of the wave along a layer's top; infinite if there is none."""
    crossed = (np.arange(len(v))[:, None] < np.arange(len(v))) & (thickness > 0)[:, None]
    slower = crossed & (v[:, None] < v)  # [layer on the way, layer that carries the wave]
    vertical = np.sqrt(np.where(slower, v[:, None] ** -2 - v**-2, 1.0))
    legs = 2 * thickness[:-1] - above[:, :-1]
    exists = (thickness > 0) & (crossed == slower).all(axis=0)
    exists = exists & (legs @ (slower / (v * vertical))[:-1] <= distance_km)
    return np.where(exists, distance_km / v + legs @ (slower * vertical)[:-1], np.inf)


def _direct(
    above: np.ndarray, v: np.ndarray, v_source: np.ndarray, distance_km: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the direct wave's ray parameter in s/km and its time in s, at all depths.

    The distance is concave in the ray's tangent in the fastest layer, so Newton's steps from a
    vertical ray approach it from below.
    """
    speeds = np.where(above > 0, v, 0.0)
    fastest = np.maximum(speeds.max(axis=1), v_source)
    ratios, tangent = speeds / fastest[:, None], np.zeros(len(above))
    weights, slack = above * ratios, 1 - ratios**2
    for _ in range(60):
        shrink = 1 / np.sqrt(1 + slack * tangent[:, None] ** 2)
        parts = weights * shrink
        lacking_km = distance_km - tangent * parts.sum(axis=1)
        slope_km = np.maximum((parts * shrink * shrink).sum(axis=1), 1e-30)
        before, tangent = tangent, np.minimum(tangent + lacking_km / slope_km, _LEVEL_TANGENT)
        if (tangent - before <= 1e-9 * tangent).all():
            break
    slowness = tangent / np.hypot(1, tangent) / fastest
    cosine = np.sqrt((1 + slack * tangent[:, None] ** 2) / (1 + tangent[:, None] ** 2))
    return slowness, slowness * distance_km + (above * cosine / v).sum(axis=1)
