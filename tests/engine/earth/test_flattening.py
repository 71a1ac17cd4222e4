"""Flattened Green's functions against the equations of a sphere, integrated as they stand."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from obspy.taup import TauPyModel
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.signal.windows import tukey

from mtstudio.engine.earth.flattening import amplitude_factors, flattened, same_medium
from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.greens.fk import fk_traces
from mtstudio.engine.greens.library import TERMS, Receiver
from mtstudio.engine.greens.rays import first_p_arrivals
from mtstudio.io.builtin_models import builtin_model

RADIUS_KM, MOHO_KM = 6371.0, 35.0
CRUST, MANTLE = Layer(MOHO_KM, 6.2, 1e6, 3.5, 1e6, 2.8), Layer(0, 8.1, 1e6, 4.5, 1e6, 3.3)
SPHERE = VelocityModel("two", (CRUST, MANTLE), spherical=True)
FLAT = replace(SPHERE, spherical=False)


def toroidal(r, order, omega, mu, lam, rho):
    big = order * (order + 1)
    return np.array([[1 / r, 1 / mu], [(big - 2) * mu / r**2 - rho * omega**2, -3 / r]])


def spheroidal(r, order, omega, mu, lam, rho):
    """For U, its traction, V and its traction, without gravity."""
    big, stiff = order * (order + 1), lam + 2 * mu
    gamma = mu * (3 * lam + 2 * mu) / stiff
    shear = (4 * big * mu * (lam + mu) / stiff - 2 * mu) / r**2
    inertia = rho * omega**2
    return np.array(
        [
            [-2 * lam / stiff / r, 1 / stiff, big * lam / stiff / r, 0],
            [4 * gamma / r**2 - inertia, -4 * mu / stiff / r, -2 * big * gamma / r**2, big / r],
            [-1 / r, 0, 1 / r, 1 / mu],
            [-2 * gamma / r**2, -lam / stiff / r, shear - inertia, -3 / r],
        ]
    )


def crossing_s(system, period_s, model):
    """The time that the fundamental mode's phase takes for 1,000 km. A flat Earth is a huge one."""
    omega, size = 2 * np.pi / period_s, 2 if system is toroidal else 4
    radius_km, deepest_km = RADIUS_KM if model.spherical else 1e7, 15 * period_s
    edges_km = np.union1d(model.tops_km[model.tops_km < deepest_km], np.linspace(0, deepest_km, 9))

    def slope(r, y, *terms):
        return (system(r, *terms) @ y.reshape(size, -1)).ravel()

    def surface_traction(speed):
        order, y = omega * radius_km / speed - 0.5, np.eye(size)[:, ::2]
        for bottom_km, top_km in pairwise(edges_km[::-1]):
            x = model.layers[model.layer_index((top_km + bottom_km) / 2)]
            mu = x.density_g_cm3 * x.vs_km_s**2
            terms = order, omega, mu, x.density_g_cm3 * x.vp_km_s**2 - 2 * mu, x.density_g_cm3
            span = radius_km - bottom_km, radius_km - top_km
            y = solve_ivp(slope, span, y.ravel(), args=terms, rtol=1e-8, atol=1e-12).y[:, -1]
            q, r = np.linalg.qr(y.reshape(size, -1))
            y = q * np.sign(np.diag(r))
        return np.linalg.det(y[1::2])

    return 1000 / brentq(surface_traction, 3.3, 4.4 if system is toroidal else 4.1, xtol=1e-5)


def delay_s(model, term, period_s, expected_s):
    """Of the wave's phase from 1,000 to 2,000 km."""
    receivers = [Receiver(km, 0.0, 2.0, 512) for km in (1000, 2000)]
    times_s, omega = 2.0 * np.arange(511), 2 * np.pi / period_s
    lines = []
    for receiver, traces in zip(receivers, fk_traces(model, [5.0], receivers, 0.1), strict=True):
        first, last = np.searchsorted(times_s, receiver.distance_km / np.array([6.0, 2.2]))
        window = np.zeros(511)
        window[first:last] = tukey(last - first, 0.3)
        lines.append(
            (np.diff(traces[0, TERMS.index(term)]) * window) @ np.exp(-1j * omega * times_s)
        )
    return expected_s - np.angle(lines[1] / lines[0] * np.exp(1j * omega * expected_s)) / omega


@pytest.mark.parametrize("period_s", [25, 40])
def test_rayleigh_waves_keep_the_spheres_time(period_s):
    want_s = crossing_s(spheroidal, period_s, SPHERE)
    assert delay_s(FLAT, "zss", period_s, want_s) > want_s + 0.7
    assert delay_s(SPHERE, "zss", period_s, want_s) == pytest.approx(want_s, abs=0.2)


@pytest.mark.parametrize("period_s", [20, 40])
def test_love_waves_keep_the_spheres_time(period_s, monkeypatch):
    """By the flattened layers' own mode: in a seismogram, overtones travel with it."""
    want_s, got_s, flat_s = (
        crossing_s(toroidal, period_s, model) for model in (SPHERE, flattened(SPHERE), FLAT)
    )
    # The density that suits Rayleigh waves leaves Love waves a little early.
    assert 0 < want_s - got_s < 0.6 * (flat_s - want_s)
    monkeypatch.setattr("mtstudio.engine.earth.flattening._DENSITY_POWER", 5.0)
    exact = flattened(replace(SPHERE, name=f"not in the cache {period_s}"))
    assert crossing_s(toroidal, period_s, exact) == pytest.approx(want_s, abs=0.1)  # its steps


def test_a_deep_source_in_a_uniform_sphere_has_the_whole_spaces_amplitude():
    """Straight up, the far-field P wave of an explosion is that of a flat half-space."""
    flat = VelocityModel("one", (MANTLE,))
    receiver = [Receiver(1.0, 60.0, 0.25, 100)]
    want, got = (
        fk_traces(model, [600.0], receiver, 0.5)[0][0, TERMS.index("zep")]
        for model in (flat, replace(flat, spherical=True))
    )
    assert got.argmax() == want.argmax()
    assert got.max() == pytest.approx(want.max(), rel=0.04)
    assert amplitude_factors([600.0], 1.0)[0] > 1.1  # so the factor is what is tested


@pytest.mark.parametrize(("depth_km", "distance_deg"), [(10, 5), (10, 13), (300, 10)])
def test_p_times_of_ak135_are_taups(depth_km, distance_deg):
    arrivals = TauPyModel("ak135").get_travel_times(depth_km, distance_deg, ["p", "P", "Pn"])
    (got,) = first_p_arrivals(builtin_model("ak135"), (depth_km,), np.radians(distance_deg) * 6371)
    assert got.time_s == pytest.approx(arrivals[0].time, abs=0.35)


def test_a_spherical_model_is_not_the_flat_one_with_its_layers():
    assert not same_medium(SPHERE, FLAT)
    assert same_medium(SPHERE, flattened(SPHERE))


def test_ak135_has_a_lid_of_high_q():
    model = builtin_model("ak135")
    assert [model.layers[model.layer_index(z)].qs for z in (30, 40, 75, 100)] == [600, 404, 404, 76]
