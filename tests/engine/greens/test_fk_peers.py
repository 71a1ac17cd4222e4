"""The f-k code against CPS's stored traces, and against PyGRT run here on awkward models."""

import numpy as np
import obspy
import pytest
from scipy.signal.windows import tukey

from benchmarks.peers import pygrt_traces
from mtstudio.engine.earth.flattening import flattened
from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.greens.fk import fk_traces
from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM, TERMS, Receiver
from mtstudio.io.builtin_models import builtin_model
from tests.helpers import misfit, scipy_bandpass


def model(*rows):
    return VelocityModel("test", tuple(Layer(*row) for row in rows))


@pytest.mark.parametrize(("station", "distance_km"), [("QRDG", 81), ("CMB", 123)])
def test_against_cps(shared, station, distance_km):
    depths = (10, 12, 20)
    receiver = Receiver(distance_km, -64, 1.0, 512)
    (traces,) = fk_traces(builtin_model("gil7"), depths, [receiver], 0.45)
    got = scipy_bandpass(traces * (1e20 / BASE_MOMENT_DYNE_CM), 1.0, 0.02, 0.05)[..., 64:214]
    names = [term.upper().replace("EP", "EX") for term in TERMS]
    files = [[f"greens/cps/BK.{station}.00.{z}.0000.{name}" for name in names] for z in depths]
    want = np.array([[obspy.read(shared / f)[0].data[:150] for f in row] for row in files])
    assert misfit(got, want, axis=-1).max() < 0.04


SEDIMENT = model(
    (0.4, 1.9, 60, 0.8, 30, 2.0), (2.1, 4, 200, 2.2, 100, 2.4), (0, 7.4, 900, 4.2, 400, 3.2)
)
LOW_VELOCITY = model(
    (6, 6.0, 500, 3.5, 250, 2.7),
    (8, 4.9, 120, 2.6, 60, 2.4),
    (20, 6.8, 600, 3.9, 300, 2.9),
    (0, 8.0, 900, 4.5, 450, 3.3),
)


@pytest.mark.parametrize(
    ("medium", "depths_km", "distance_km", "dt_s", "band_hz"),
    [
        (SEDIMENT, (0.4, 2.5), 30, 0.25, (0.06, 0.2)),
        (LOW_VELOCITY, (6, 10, 14), 150, 0.6, (0.025, 0.08)),
        (flattened(builtin_model("ak135")), (410, 690), 1500, 3.0, (0.005, 0.016)),
    ],
    ids=["on interfaces in sediment", "low-velocity zone", "deep and far"],
)
def test_against_pygrt(medium, depths_km, distance_km, dt_s, band_hz):
    receiver = Receiver(distance_km, -64 * dt_s, dt_s, 384)
    want = pygrt_traces(medium, depths_km, receiver)
    (got,) = fk_traces(medium, depths_km, [receiver], 0.4 / dt_s)
    # The codes roll off differently near fmax; tapering keeps that out of the filter's ends.
    tapered = (np.diff(x) * tukey(383, 0.25) for x in (got, want))
    got, want = (scipy_bandpass(x, dt_s, *band_hz) for x in tapered)
    assert misfit(got, want, axis=-1).max() < 0.005
