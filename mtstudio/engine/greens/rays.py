"""The first P and S arrivals in a layered model."""

from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.earth.flattening import flat_depth_km, flattened, true_depth_km
from mtstudio.engine.earth.model import VelocityModel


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
    v = np.array([getattr(layer, speed) for layer in model.layers])
    depths = np.array(depths_km, float)
    above = np.clip(depths[:, None] - tops, 0, thickness)  # [depth, layer]
    source = np.array([model.layer_index(z) for z in depths_km])
    above[np.arange(len(v)) > source[:, None]] = 0.0

    slowness, time_s = _direct(above, v, v[source], distance_km)
    bottom, upwards = depths.copy(), np.ones(len(depths), bool)
    for j in range(1, len(v)):
        crossed = thickness[:j] > 0
        if thickness[j] == 0 or (v[:j][crossed] >= v[j]).any():
            continue
        legs = (2 * thickness[:j] - above[:, :j])[:, crossed]
        vertical = np.sqrt(v[:j][crossed] ** -2 - v[j] ** -2)
        head_s = distance_km / v[j] + legs @ vertical
        first = (source < j) & (legs @ (1 / (v[j] * vertical)) <= distance_km) & (head_s < time_s)
        time_s[first], slowness[first] = head_s[first], 1 / v[j]
        bottom[first], upwards[first] = tops[j], False

    angle = np.degrees(np.arcsin(np.minimum(slowness * v[source], 1.0)))
    columns = (time_s, np.where(upwards, 180 - angle, angle), slowness, bottom)
    return tuple(PArrival(*row) for row in np.stack(columns, axis=1).tolist())


def _direct(
    above: np.ndarray, v: np.ndarray, v_source: np.ndarray, distance_km: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the direct wave's ray parameter in s/km and time in s, by bisection at all depths."""
    speeds = np.where(above > 0, v, 0.0)
    low, high = np.zeros(len(above)), 1 / np.maximum(speeds.max(axis=1), v_source)
    for _ in range(40):
        middle = 0.5 * (low + high)
        sine = middle[:, None] * speeds
        short = (above * sine / np.sqrt(1 - sine**2)).sum(axis=1) < distance_km
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    cosine = np.sqrt(1 - (low[:, None] * speeds) ** 2)
    return low, low * distance_km + (above * cosine / v).sum(axis=1)
