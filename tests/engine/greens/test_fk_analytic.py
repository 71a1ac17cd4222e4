"""The f-k code and the mixing matrix against closed-form solutions for a half-space."""

import numpy as np
import pytest

from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.greens.fk import fk_traces
from mtstudio.engine.greens.library import Receiver
from mtstudio.engine.greens.synthetics import mixing_matrix
from mtstudio.engine.source.tensor import Plane, as_matrix, double_couple
from tests.helpers import misfit

VP, VS, DENSITY, CM = 6.0, 3.3, 2.7, 1e5
RIGIDITY = DENSITY * (VS * CM) ** 2
LAME = DENSITY * (VP * CM) ** 2 - 2 * RIGIDITY
HALF_SPACE = VelocityModel("elastic", (Layer(0, VP, 1e9, VS, 1e9, DENSITY),))
GEOMETRIES_KM = [(0.1, 1.0), (0.1, 20.0), (2.0, 5.0), (10.0, 1.0), (8.0, 25.0)]


def static_offset(tensor, depth_km, distance_km, azimuth_deg):
    late = Receiver(distance_km, 900.0, 1.0, 8)
    (traces,) = fk_traces(HALF_SPACE, [depth_km], [late], 0.1)
    return (np.array(tensor) @ mixing_matrix(azimuth_deg) @ traces[0]).mean(axis=1)


def okada(plane, moment, depth_km, distance_km, azimuth_deg):
    """Z, R and T of Okada's (1985) point source. His x is along strike and y to its left."""
    angle, dip, rake = np.radians([azimuth_deg - plane.strike, plane.dip, plane.rake])
    x, y, d = distance_km * CM * np.cos(angle), -distance_km * CM * np.sin(angle), depth_km * CM
    r, c = np.sqrt(x * x + y * y + d * d), RIGIDITY / (LAME + RIGIDITY)
    p, q = y * np.cos(dip) + d * np.sin(dip), y * np.sin(dip) - d * np.cos(dip)
    cubic, square = (3 * r + d) / (r * (r + d)) ** 3, (2 * r + d) / (r**3 * (r + d) ** 2)
    i1 = c * y * (1 / (r * (r + d) ** 2) - x * x * cubic)
    i2 = c * x * (1 / (r * (r + d) ** 2) - y * y * cubic)
    i3, i4, i5 = c * x / r**3 - i2, -c * x * y * square, c * (1 / (r * (r + d)) - x * x * square)
    along = 3 * q * np.array([x, y, d]) / r**5
    strike_slip = x * along + np.sin(dip) * np.array([i1, i2, i4])
    dip_slip = p * along - np.sin(dip) * np.cos(dip) * np.array([i3, i1, i5])
    slip = np.cos(rake) * strike_slip + np.sin(rake) * dip_slip
    ux, uy, up = -moment / RIGIDITY / (2 * np.pi) * slip
    return [up, ux * np.cos(angle) - uy * np.sin(angle), -ux * np.sin(angle) - uy * np.cos(angle)]


@pytest.mark.parametrize(("depth_km", "distance_km"), GEOMETRIES_KM)
@pytest.mark.parametrize("plane", [Plane(0, 90, 0), Plane(40, 90, 90), Plane(200, 35, -120)])
def test_static_offset_of_a_fault_is_okadas(plane, depth_km, distance_km):
    got = static_offset(double_couple(plane, 1e22), depth_km, distance_km, 71.0)
    assert misfit(got, okada(plane, 1e22, depth_km, distance_km, 71.0)) < 3e-3


@pytest.mark.parametrize(("depth_km", "distance_km"), GEOMETRIES_KM)
def test_static_offset_of_an_explosion_is_mogis(depth_km, distance_km):
    poisson = LAME / (2 * (LAME + RIGIDITY))
    volume = 1e22 / (LAME + 2 * RIGIDITY)
    ray_cm = np.array([depth_km, distance_km, 0]) * CM
    want = (1 - poisson) * volume / np.pi * ray_cm / np.linalg.norm(ray_cm) ** 3
    got = static_offset([1e22, 1e22, 1e22, 0, 0, 0], depth_km, distance_km, 10.0)
    assert misfit(got, want) < 3e-3


def test_body_waves_are_those_of_a_whole_space_times_the_free_surface_factors():
    depth_km, distance_km, azimuth, fmax_hz = 700.0, 250.0, np.radians(115), 3.0
    tensor = np.array([0.3, -0.9, 1.1, 0.5, -0.7, 0.4]) * 1e22
    length_km, angle = np.hypot(depth_km, distance_km), np.arctan2(distance_km, depth_km)
    out, down = np.array([np.cos(azimuth), np.sin(azimuth), 0]), np.array([0, 0, 1])
    ray, sv = np.sin(angle) * out - np.cos(angle) * down, np.cos(angle) * out + np.sin(angle) * down
    traction = as_matrix(tensor) @ ray

    for speed in (VP, VS):
        p = np.sin(angle) / speed
        a, b, g = np.sqrt(VP**-2 - p * p), np.sqrt(VS**-2 - p * p), VS**-2 - 2 * p * p
        scale = 2 * speed / VS**2 / (g * g + 4 * p * p * a * b)
        if speed == VP:
            want = traction @ ray * scale * a * np.array([g, 2 * p * b, 0])
        else:
            want = traction @ sv * scale * b * np.array([-2 * p * a, g, 0])
            want[2] = 2 * traction @ np.cross(down, out)
        # The far field is a pulse of moment rate; low-passed, its peak is twice the bandwidth.
        want *= 2 * 0.875 * fmax_hz / (4 * np.pi * DENSITY * (speed * CM) ** 3 * length_km * CM)
        receiver = Receiver(distance_km, length_km / speed, 0.01, 2)
        (traces,) = fk_traces(HALF_SPACE, [depth_km], [receiver], fmax_hz)
        got = (tensor @ mixing_matrix(115.0) @ traces[0])[:, 0]
        assert misfit(got, want) < 0.01
