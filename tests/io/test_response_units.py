"""One instrument, stated in any unit, gives one response: that of its poles and zeros in metres."""

import numpy as np
import pytest
from obspy.core.inventory import InstrumentSensitivity, PolesZerosResponseStage, Response

from mtstudio.engine.signal.units import ground_unit
from mtstudio.io.inventory import read_inventory
from mtstudio.io.stages import rated_response, staged_response
from tests.helpers import misfit

POLES = [-0.037 + 0.037j, -0.037 - 0.037j]
FREQUENCIES_HZ = np.geomspace(0.005, 2, 9)
UNITS = {
    (1, 0): ["M", "metres"],
    (1e-9, 0): ["NM", "nanometers"],
    (1e-6, 0): ["um", "microns"],
    (1, 1): ["M/S", "m/sec", "m s-1", "m.s^-1", "meters per second", "METERS/SECOND"],
    (1e-6, 1): ["um/s", "µm/s", "μm/s"],
    (1e-2, 1): ["cm/s", "CM/SEC"],
    (1e-9, 1): ["nm/s", "NM/SEC"],
    (1, 2): ["M/S**2", "M/S^2", "M/S2", "m/s/s", "m/s²", "M/(SEC**2)", "m*s**-2"],
    (1e-2, 2): ["CM/S**2", "CM/SEC**2", "cm/(s**2)", "gal"],
    (1e-3, 2): ["MM/SEC**2"],
    (1e-9, 2): ["NM/S**2", "NM/SEC**2", "nm/s/s"],
    (9.80665, 2): ["g"],
}


def counts_per_metre(frequencies_hz):
    s = 2j * np.pi * frequencies_hz
    return 6e8 * s**3 / (s - POLES[0]) / (s - POLES[1])


@pytest.mark.parametrize(
    ("name", "metres", "order"), [(n, *unit) for unit, names in UNITS.items() for n in names]
)
def test_every_unit_gives_the_same_counts_per_metre(name, metres, order):
    gain = abs(counts_per_metre(np.array([1.0]))[0]) / (2 * np.pi) ** order * metres
    zeros, kind = [0j] * (3 - order), "LAPLACE (RADIANS/SECOND)"
    stage = PolesZerosResponseStage(
        1, gain, 1.0, name, "COUNTS", kind, 1.0, zeros, POLES, 6e8 * metres / gain
    )
    response = Response(
        instrument_sensitivity=InstrumentSensitivity(gain, 1.0, name, "COUNTS"),
        response_stages=[stage],
    )
    for read in (staged_response, rated_response):
        got = read(response).counts_per_metre(FREQUENCIES_HZ)
        assert misfit(got / counts_per_metre(FREQUENCIES_HZ), np.ones(9)) < 1e-6


@pytest.mark.parametrize("name", ["", "V", "counts", "Pa", "m/m", "ms", "km", "m/s3", "s"])
def test_what_is_not_ground_motion(name):
    assert ground_unit(name) is None


def test_a_staged_response_is_evalresps_at_every_frequency(shared):
    path = shared / "cases/byron/stations/BK.CMB.xml"
    for instrument in read_inventory(path, "StationXML")[:3]:
        for top_hz in (0.3, 19.0):  # the first is interpolated, and the second cannot be
            f = np.linspace(0.001, top_hz, 500)
            want = instrument.response.response.get_evalresp_response_for_frequencies(f, "DISP")
            assert instrument.response.counts_per_metre(f) == pytest.approx(want, rel=1e-8)
