"""Rotations against finite differences of the displacement field, in east, north and up."""

from dataclasses import replace

import numpy as np
import pytest

import mtstudio
from mtstudio.engine.earth.geometry import RayPath, StationId, place_at, ray_path
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.fk import fk_traces
from mtstudio.engine.greens.library import LibraryRequest, Receiver
from mtstudio.engine.greens.synthetics import mixing_matrix, terms_of
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.builtin_models import builtin_model
from mtstudio.io.glib import read_library, write_library
from mtstudio.io.sac import write_sac
from mtstudio.workspace.demo import EPICENTRE, ORIGIN_TIME
from tests.helpers import misfit, scipy_bandpass

TENSOR = np.array([1.0, -0.4, 0.7, 0.6, -0.8, 0.5]) * 1e22
MODEL, START_S, DT_S, SAMPLES, STEP_KM = builtin_model("wus"), -200.0, 0.5, 1280, 0.1


def differenced(distance_km, azimuth_deg):
    """Radians about up, R and T."""
    phi = np.radians(azimuth_deg)
    points = distance_km * np.array([np.sin(phi), np.cos(phi)]) + STEP_KM * np.array(
        [[1, 0], [-1, 0], [0, 1], [0, -1]]
    )
    receivers = [Receiver(np.hypot(*point), START_S, DT_S, SAMPLES) for point in points]
    motions = []
    for point, traces in zip(points, fk_traces(MODEL, (8.0,), receivers, 0.4), strict=True):
        a = np.arctan2(*point)
        z, r, t = TENSOR @ mixing_matrix(np.degrees(a)) @ traces[0]
        motions.append([r * np.sin(a) + t * np.cos(a), r * np.cos(a) - t * np.sin(a), z])
    by_east, by_north = (np.array(motions[::2]) - motions[1::2]) / (2e5 * STEP_KM)
    east, north, up = by_north[2], -by_east[2], (by_east[1] - by_north[0]) / 2
    return np.array(
        [up, east * np.sin(phi) + north * np.cos(phi), east * np.cos(phi) - north * np.sin(phi)]
    )


@pytest.mark.parametrize(("distance_km", "azimuth_deg"), [(12, 200), (140, 35)])
def test_a_library_holds_the_curl_of_the_displacement(tmp_path, distance_km, azimuth_deg):
    path = RayPath(distance_km, azimuth_deg, (azimuth_deg + 180) % 360)
    request = LibraryRequest(
        StationId("XX", "A"), EPICENTRE, EPICENTRE, path, MODEL, (8.0,), START_S, DT_S, SAMPLES, 0.4
    )
    write_library(tmp_path / "a.glib", *compute_libraries([replace(request, rotations=True)]))
    traces, mixing = terms_of(read_library(tmp_path / "a.glib"), rotational=True)
    got, want = (
        scipy_bandpass(x, DT_S, 0.02, 0.15)
        for x in (TENSOR @ mixing @ traces[0], differenced(distance_km, azimuth_deg))
    )
    assert misfit(got, want, axis=1).max() < 0.01


@pytest.mark.parametrize("toolkit_letters", [False, True])
def test_rotation_sensors_alone_recover_the_tensor(tmp_path, toolkit_letters):
    lines = ["OT 2020-01-01T12:00:00.00", "EV -999 -999 -999 0 -118.4 38.6 8"]
    for n, site in enumerate([(60, 10), (90, 120), (75, 250)]):
        place, station = place_at(EPICENTRE, *site), StationId("XX", f"R{n}")
        away = ray_path(EPICENTRE, place).back_azimuth_deg - 180
        ways = {"BJZ": (0, 0), "BJ1": (away % 360, 90), "BJ2": ((away + 90) % 360, 90)}
        z, r, t = traces = differenced(*site)
        if toolkit_letters:
            ways = dict.fromkeys(("BJU", "BJV", "BJW"), (None, None))
            cos, sin = np.cos(np.radians(away)), np.sin(np.radians(away))
            traces = r * sin + t * cos, r * cos - t * sin, z
        for (code, (cmpaz, cmpinc)), radians in zip(ways.items(), traces, strict=True):
            header = {"stla": place.latitude, "stlo": place.longitude}
            counts = Waveform(START_S, DT_S, np.gradient(radians, DT_S) * 1e12)
            name = tmp_path / f"R{n}.{code}.SAC"
            write_sac(
                name, counts, ORIGIN_TIME, station, code, cmpaz=cmpaz, cmpinc=cmpinc, **header
            )
            response = "ZEROS 1\nPOLES 0\nCONSTANT 1e12\n"
            (tmp_path / f"SAC_PZs_XX_R{n}_{code}_").write_text(response)
        lines.append(f'R{n} XX "" wus 3 2 0.03 0.08 256 0.4 0 0 d 1 y 0 1 Rotational')
    (tmp_path / "mtinv.par").write_text("\n".join(lines))
    best = mtstudio.invert(tmp_path, source="full", depths_km=[5, 8, 11]).best
    assert (best.depth_km, best.origin_shift_s) == (8, 0) and best.variance_reduction > 99.5
    assert misfit(best.tensor_ned_dyne_cm, TENSOR) < 0.03
