"""The picker on pulses of known sign, sent through sensors by SciPy's own simulation."""

import numpy as np
import pytest
from scipy import signal

from mtstudio.engine.signal.onset import onset_of
from mtstudio.engine.signal.recording import Channel, Orientation, Recording
from mtstudio.engine.signal.response import PolesZeros
from mtstudio.engine.signal.waveform import Waveform

DT_S, ARRIVAL_S = 0.02, 20.0
TIMES_S = np.arange(-100, 80, DT_S)
SENSORS = {
    "broadband": ((-0.037 + 0.037j, -0.037 - 0.037j, -250), (0, 0, 0)),
    "short period": ((-4.4 + 4.4j, -4.4 - 4.4j, -300), (0, 0, 0)),
    "geophone": ((-20 + 20j, -20 - 20j, -500), (0, 0, 0)),
    "accelerometer": ((-220 + 220j, -220 - 220j), (0, 0)),
}


def record(up=1, sensor="broadband", constant=1.0, dip=-90, noise=0.002, ground=None):
    poles, zeros = SENSORS[sensor]
    after = np.maximum(TIMES_S - ARRIVAL_S, 0)
    ground = up * after**3 * np.exp(-after / 0.08) if ground is None else ground
    acceleration = -np.sign(dip) * np.diff(ground, 2, prepend=[0, 0])
    _, counts, _ = signal.lsim((zeros[2:], poles, constant), acceleration, TIMES_S - TIMES_S[0])
    counts = counts.real
    counts += noise * np.abs(counts).max() * np.random.default_rng(1).normal(size=len(counts))
    pieces = (Waveform(TIMES_S[0], DT_S, counts + 5 * np.abs(counts).max()),)
    response = PolesZeros(poles, zeros, constant)
    return Recording(None, (Channel("HHZ", Orientation(0, dip), response, pieces),))


@pytest.mark.parametrize("sensor", SENSORS)
@pytest.mark.parametrize(
    ("up", "constant", "dip"), [(1, 1, -90), (-1, 1, -90), (1, -1, -90), (1, 1, 90), (-1, -1, 90)]
)
def test_the_ground_s_own_direction_is_found(sensor, up, constant, dip):
    onset = onset_of(record(up, sensor, constant, dip), ARRIVAL_S + 1, 2.5)
    assert onset.polarity == up
    assert onset.time_s == pytest.approx(ARRIVAL_S, abs=0.08)
    view, peak = onset.close_up()
    first = view.between(onset.time_s - DT_S / 2, onset.heard_s + DT_S / 2).samples
    assert up * first.sum() > 0 and peak > np.abs(first).max()


def test_a_weak_onset_has_no_polarity():
    assert onset_of(record(noise=0.4), ARRIVAL_S, 2.5).polarity is None


def test_an_emergent_onset_has_no_polarity():
    after = np.maximum(TIMES_S - ARRIVAL_S + 2, 0)
    swelling = np.minimum(after, 6) ** 3 * np.sin(2 * np.pi * 2 * after)
    onset = onset_of(record(ground=swelling, noise=0.01), ARRIVAL_S, 2.5)
    assert onset.time_s is not None and onset.polarity is None


def test_without_a_vertical_record_of_that_time_there_is_no_onset():
    assert onset_of(record(dip=-35), ARRIVAL_S, 2.5) is None
    assert onset_of(record(), 200, 2.5) is None
