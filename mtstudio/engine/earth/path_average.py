"""One layered model for the path from a source to a station, from a global grid of profiles."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mtstudio.engine.earth.geometry import Place, place_at, ray_path
from mtstudio.engine.earth.model import Layer, VelocityModel


class _ShearQ(NamedTuple):
    """Each layer of a profile has its Qs, in order from the top down."""

    sediments: float
    upper_crust: float
    middle_crust: float
    lower_crust: float
    lid: float
    asthenosphere: float


# As in LITHO1.0.
_QS = _ShearQ(
    sediments=600.0,
    upper_crust=600.0,
    middle_crust=600.0,
    lower_crust=600.0,
    lid=200.0,
    asthenosphere=70.0,
)
_POINTS_PER_PATH = 12  # evenly spaced, at which the mesh is read
_NEIGHBOURS = 3  # the nodes of the mesh that each point is interpolated from
_THINNEST_KM = 0.1  # below which a layer costs time and changes nothing at regional periods
_ASTHENOSPHERE_TO_KM = 210.0  # the depth of its base, unless the lid is very thick
_LEAST_ASTHENOSPHERE_KM = 25.0  # its thickness under such a lid
_MANTLE_TOPS_KM = (210, 310, 410, 535, 660, 760)  # of the layers below the asthenosphere
_BASEMENT_KM = 2.0  # how much of the crust is merged with the sediments
_NOTED_WATER_KM = 0.2  # a mean depth of water over this earns the model a remark


@dataclass(frozen=True, eq=False)
class Lithosphere:
    """The lithosphere is a profile at each node of a global mesh, from the solid surface down.

    Its layers are those of LITHO1.0 (Pasyanos, Masters, Laske and Ma 2014): the sediments as one,
    three of crust, the lid and the asthenosphere.
    """

    directions: np.ndarray  # [node, xyz], unit vectors
    layers: np.ndarray  # [node, layer, (thickness km, Vp km/s, Vs km/s, density g/cm3)]
    water_km: np.ndarray  # [node]


def unit_vectors(latitudes_deg: np.ndarray, longitudes_deg: np.ndarray) -> np.ndarray:
    """Return the unit vectors [..., xyz] from the centre of a sphere to places on it.

    x points to latitude 0 and longitude 0, y to 90 degrees east, and z to the north pole.
    """
    latitude, longitude = np.radians(latitudes_deg), np.radians(longitudes_deg)
    level = np.cos(latitude)
    return np.stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)], -1)


def path_average(
    lithosphere: Lithosphere, mantle: VelocityModel, epicentre: Place, station: Place, name: str
) -> VelocityModel:
    """Average the lithosphere along the path to a station into one spherical model.

    Thickness and slowness are averaged layer by layer, which keeps the Moho sharp. Water is left
    out, and `mantle` gives what lies below the asthenosphere.
    """
    nodes, weights = _nodes_along(lithosphere, epicentre, station)
    *profiles, deepest = lithosphere.layers[nodes].swapaxes(0, 1)
    upper = [
        _mean_layer(profile, weights * profile[:, 0], qs)
        for profile, qs in zip(profiles, _QS, strict=False)
        if weights @ profile[:, 0] >= _THINNEST_KM
    ]
    if weights @ profiles[0][:, 0] >= _THINNEST_KM:
        upper[:2] = _with_basement(*upper[:2])
    asthenosphere = _mean_layer(deepest, weights, _QS.asthenosphere)
    lid_bottom_km = sum(layer.thickness_km for layer in upper)
    bottom_km = max(_ASTHENOSPHERE_TO_KM, lid_bottom_km + _LEAST_ASTHENOSPHERE_KM)
    asthenosphere = replace(asthenosphere, thickness_km=round(bottom_km - lid_bottom_km, 2))
    water_km = float(weights @ lithosphere.water_km[nodes])
    remark = "the water along its path is left out" if water_km > _NOTED_WATER_KM else ""
    below = _mantle_layers(mantle, bottom_km)
    return VelocityModel(name, (*upper, asthenosphere, *below), True, remark)


def _nodes_along(
    lithosphere: Lithosphere, epicentre: Place, station: Place
) -> tuple[np.ndarray, np.ndarray]:
    """Return the mesh nodes near the path, and weights for them that sum to 1."""
    path = ray_path(epicentre, station)
    fractions = (np.arange(_POINTS_PER_PATH) + 0.5) / _POINTS_PER_PATH
    places = [place_at(epicentre, f * path.distance_km, path.azimuth_deg) for f in fractions]
    points = unit_vectors(*np.transpose([(p.latitude, p.longitude) for p in places]))
    reach = math.cos(min(path.distance_km / 6371 + 0.05, math.pi))
    (near,) = np.nonzero(lithosphere.directions @ points[0] >= reach)
    chords = np.linalg.norm(points[:, None] - lithosphere.directions[near], axis=-1)
    nearest = np.argsort(chords, axis=1)[:, : _NEIGHBOURS + 1]
    closeness = 1 / np.maximum(np.take_along_axis(chords, nearest, 1), 1e-9)
    # Less that of the next node, so that weights do not jump where the neighbours change.
    weights = closeness[:, :-1] - closeness[:, -1:] + 1e-9
    weights /= weights.sum(axis=1, keepdims=True) * len(points)
    return near[nearest[:, :-1]].ravel(), weights.ravel()


def _mean_layer(profile: np.ndarray, shares: np.ndarray, qs: float) -> Layer:
    present = shares > 0
    _, vp, vs, density = profile[present].T
    mean_vp, mean_vs = (1 / np.average(1 / v, weights=shares[present]) for v in (vp, vs))
    return _layer(shares.sum(), mean_vp, mean_vs, np.average(density, weights=shares[present]), qs)


def _with_basement(sediments: Layer, crust: Layer) -> list[Layer]:
    """Merge the sediments and the top of the basement into a layer of the same mass and stiffness.

    That delays long waves as the sediments do. Spread along the whole path, mud from its middle
    would lie under the station and around a shallow source, and falsify both their amplitudes.
    """
    taken_km = crust.thickness_km if crust.thickness_km < _BASEMENT_KM + 1 else _BASEMENT_KM
    masses = np.array([sediments.thickness_km, taken_km]) * [
        sediments.density_g_cm3,
        crust.density_g_cm3,
    ]
    speeds = np.array([(layer.vp_km_s, layer.vs_km_s) for layer in (sediments, crust)])
    vp, vs = np.sqrt(np.average(speeds**2, axis=0, weights=masses))
    thickness_km = sediments.thickness_km + taken_km
    top = _layer(thickness_km, vp, vs, masses.sum() / thickness_km, sediments.qs)
    rest = replace(crust, thickness_km=round(crust.thickness_km - taken_km, 2))
    return [top, rest] if rest.thickness_km else [top]


def _layer(thickness_km: float, vp: float, vs: float, density: float, qs: float) -> Layer:
    qp = 0.75 * (vp / vs) ** 2 * qs  # nothing is lost in compression
    return Layer(
        thickness_km=round(float(thickness_km), 2),
        vp_km_s=round(float(vp), 3),
        qp=float(round(qp)),
        vs_km_s=round(float(vs), 3),
        qs=qs,
        density_g_cm3=round(float(density), 3),
    )


def _mantle_layers(mantle: VelocityModel, from_km: float) -> list[Layer]:
    """Return the mantle below a depth as a few thick layers.

    Those suffice, as only waves of 100 s and more reach them.
    """
    tops_km = [from_km, *(top for top in _MANTLE_TOPS_KM if top > from_km + 10)]
    return [
        replace(
            mantle.layers[mantle.layer_index((top_km + bottom_km) / 2)],
            thickness_km=round(float(bottom_km - top_km), 2),
        )
        for top_km, bottom_km in zip(tops_km, [*tops_km[1:], tops_km[-1]], strict=True)
    ]
