import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mtstudio.engine.earth.geometry import azimuthal_gap_deg
from mtstudio.engine.source.decomposition import compose, decompose
from mtstudio.engine.source.radiation import p_radiation, project
from mtstudio.engine.source.tensor import (
    Plane,
    Tensor,
    as_matrix,
    double_couple,
    eigenvalues_of,
    up_south_east,
)

PLANES = st.builds(
    Plane,
    st.floats(0, 360),
    st.one_of(st.floats(0, 90), st.sampled_from([0.0, 90.0])),
    st.one_of(st.floats(-180, 180), st.sampled_from([0.0, 90.0, -90.0, 180.0])),
)
TENSORS = st.builds(Tensor, *[st.integers(-1000, 1000).map(lambda n: n * 1e19)] * 6).filter(any)


def numbers_after(text, label, count=1):
    return [float(x) for x in re.findall(r"-?\d+\.?\d*", text.split(label, 1)[1])[:count]]


def turn(a, b):
    return (np.subtract(a, b) + 180) % 360 - 180


@pytest.mark.parametrize("source", ["deviatoric", "full"])
def test_every_number_of_the_toolkits_bulletin(shared, source):
    text = next((shared / "cases/kyrgyzstan/toolkit-output" / source).glob("email*")).read_text()
    mantissa, _, exponent = numbers_after(text, "Mo    =", 3)
    xx, xy, xz, _, yy, yz, _, _, zz = np.multiply(numbers_after(text, "Cartesian", 9), 10**exponent)
    got = decompose(Tensor(xx, yy, zz, xy, xz, yz))

    assert got.moment_dyne_cm == pytest.approx(mantissa * 10**exponent, rel=1e-4)
    stated = {"Mw ": (got.mw, 0.005), "Percent Double Couple": (got.percent_dc, 0.5)}
    stated |= {"Percent CLVD": (got.percent_clvd, 0.5), "Epsilon": (got.epsilon, 0.005)}
    if source == "full":
        stated |= {"Percent Isotropic": (got.percent_iso, 0.5), " k=": (got.k, 0.005)}
        stated |= {"F-factor": (got.f_factor, 0.005), "latitude": (got.lune_latitude_deg, 0.01)}
        stated |= {"longitude": (got.lune_longitude_deg, 0.01)}
    for label, (value, tolerance) in stated.items():
        assert value == pytest.approx(numbers_after(text, label)[0], abs=tolerance), label
    for number, plane in enumerate(got.nodal_planes, 1):
        assert plane == pytest.approx(numbers_after(text, f"Nodal Plane {number}:", 3), abs=0.51)
    for name, axis in zip("TNP", got.axes, strict=True):
        (eigenvalue,) = numbers_after(text, f"{name}-axis eigenvalue")
        assert axis.eigenvalue_dyne_cm / 10**exponent == pytest.approx(eigenvalue, abs=2e-4)
        assert axis[1:] == pytest.approx(numbers_after(text, f"{name}-axis ev=", 3)[1:], abs=0.51)
    major = got.major_double_couple.moment_dyne_cm / 10**exponent
    assert major == pytest.approx(numbers_after(text, "T-axis ev=")[0], abs=2e-4)
    azimuths = [float(row.split()[3]) for row in text.splitlines() if row.endswith(".glib")]
    assert azimuthal_gap_deg(azimuths) == pytest.approx(numbers_after(text, "Gap")[0], abs=1)


@pytest.mark.parametrize("source", ["deviatoric", "full"])
def test_the_toolkits_solutions_at_every_origin_shift(shared, source):
    text = (shared / "cases/kyrgyzstan/toolkit-output" / source / "automt.txt").read_text()
    blocks = text.split("BEGIN")[1:]
    assert len(blocks) == 18  # the best is given twice
    for block in blocks:
        row = {words[0]: words[1:] for words in map(str.split, block.splitlines()) if words}
        got = decompose(Tensor(*(float(row[name.upper()][0]) for name in Tensor._fields)))
        stated = {"MW": got.mw, "PDC": got.percent_dc, "PCLVD": got.percent_clvd}
        stated |= {"PISO": got.percent_iso, "EPS": got.epsilon, "KISO": got.k}
        if source == "full":
            stated |= {"LUNELAT": got.lune_latitude_deg, "LUNELON": got.lune_longitude_deg}
        for key, value in stated.items():
            assert value == pytest.approx(float(row[key][0]), abs=2e-3), key
        for key in ("P1", "P2"):
            want = [float(x) for x in row[key]]
            assert min(np.abs(turn(plane, want)).max() for plane in got.nodal_planes) < 0.01


@given(PLANES)
def test_both_planes_give_the_double_couple_back(plane):
    tensor = double_couple(plane, 1e22)
    got = decompose(tensor)
    assert (got.percent_dc, got.moment_dyne_cm) == pytest.approx((100, 1e22))
    for found in got.nodal_planes:
        assert 0 <= found.strike < 360 and 0 <= found.dip <= 90 and abs(found.rake) <= 180
        assert double_couple(found, 1e22) == pytest.approx(tensor, abs=1e15)


@given(TENSORS)
def test_the_parts_add_up(tensor):
    got = decompose(tensor)
    assert got.percent_dc + got.percent_clvd + got.percent_iso == pytest.approx(100)
    assert abs(got.lune_longitude_deg) <= 30 + 1e-6
    total = np.array([1, 1, 1, 0, 0, 0]) * got.k * got.moment_dyne_cm
    for part in filter(None, (got.major_double_couple, got.minor_double_couple)):
        total += double_couple(part.planes[0], part.moment_dyne_cm)
    assert total == pytest.approx(tensor, abs=1e15)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_isotropic_source_has_no_planes(sign):
    got = decompose(Tensor(*np.multiply(sign * 1e21 / 3, [1, 1, 1, 0, 0, 0])))
    assert (got.percent_iso, got.k, got.lune_latitude_deg) == pytest.approx((100, sign, 90 * sign))
    assert got.nodal_planes == got.axes == ()


def test_a_thrust_in_the_global_cmt_convention():
    # Striking north-east and dipping 45 degrees: shortening along north-west.
    got = up_south_east(double_couple(Plane(45, 45, 90), 1.0))
    want = {"mrr": 1, "mtt": -0.5, "mpp": -0.5, "mrt": 0, "mrp": 0, "mtp": -0.5}
    assert got == pytest.approx(want, abs=1e-12)


@given(TENSORS, st.floats(0, 360), st.floats(0, 180))
def test_the_disc_shows_the_radiation_along_the_ray(tensor, azimuth_deg, takeoff_deg):
    a, i = np.radians([azimuth_deg, takeoff_deg])
    ray, matrix = (
        np.array([np.sin(i) * np.cos(a), np.sin(i) * np.sin(a), np.cos(i)]),
        as_matrix(tensor),
    )
    want = ray @ matrix @ ray / np.linalg.norm(matrix, 2)
    assert p_radiation(tensor, *project(azimuth_deg, takeoff_deg)) == pytest.approx(want, abs=1e-9)


@given(TENSORS)
def test_composing_undoes_decomposing(tensor):
    got = decompose(tensor)
    for plane in got.nodal_planes:
        assert compose(plane, got.mw, got.k, got.epsilon) == pytest.approx(tensor, abs=1e15)


@pytest.mark.parametrize("size", [1.0, 1e12, 1e30])
def test_the_eigenvalues_of_a_whole_grid_are_those_of_each_tensor(size):
    tensors = size * np.random.default_rng(0).normal(size=(20, 10, 6))
    tensors[0, :5] = 0
    tensors[0, :4, :3] = size * np.array([[2, -1, -1], [1, 1, -2], [1, 1, 1], [-1, -1, -3]])
    want = np.linalg.eigvalsh(as_matrix(tensors))
    assert eigenvalues_of(tensors) == pytest.approx(want, abs=1e-7 * size)
    assert eigenvalues_of(tensors)[1:] == pytest.approx(want[1:], abs=1e-12 * size)
