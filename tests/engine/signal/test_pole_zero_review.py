"""Sensors as their makers describe them are left alone, and are recovered from each wrong form."""

import math
from dataclasses import replace

import numpy as np
import pytest

from mtstudio.engine.signal.pole_zero_review import Rating, review
from mtstudio.engine.signal.response import PolesZeros
from mtstudio.engine.signal.sensor_gain import with_possible_gain

TAU = math.tau
FREQUENCIES_HZ = np.geomspace(0.005, 1, 12)


def pair(period_s, damping=0.707):
    pole = TAU / period_s * complex(-damping, math.sqrt(1 - damping**2))
    return [pole, pole.conjugate()]


GURALP = [-80 * TAU, -160 * TAU, -180 * TAU]
# The instrument code, the order of the motion sensed, the poles, and the zeros for that motion.
SENSORS = {
    "STS-1": ("H", 1, pair(360) + pair(0.1, 0.62), [0, 0]),
    "STS-2": ("H", 1, [*pair(120), -251.3, -131 + 467.3j, -131 - 467.3j], [0, 0]),
    "CMG-3T": ("H", 1, pair(120) + GURALP, [0, 0]),
    "CMG-3ESP": ("H", 1, pair(60) + GURALP, [0, 0]),
    "CMG-40T": ("H", 1, pair(30) + GURALP, [0, 0]),
    "Trillium 240": ("H", 1, [*pair(246), -173, -196 + 231j, -196 - 231j], [0, 0, -108, -161]),
    "Lennartz 20 s": ("H", 1, pair(20), [0, 0]),
    "L-4C": ("H", 1, pair(1), [0, 0]),
    "geophone": ("P", 1, pair(1 / 4.5), [0, 0]),
    "EpiSensor": ("N", 2, [-981 + 1009j, -981 - 1009j, -3290 + 1263j, -3290 - 1263j], []),
    "FBA-23": ("L", 2, [*pair(0.02), -1500], []),
}
BROADBAND = ["STS-1", "STS-2", "CMG-3T", "CMG-3ESP", "CMG-40T", "Trillium 240"]


def sensor(name):
    """Its code, its response to displacement, and the rating that its comments would give."""
    code, order, poles, zeros = SENSORS[name]
    own = PolesZeros(tuple(poles), tuple(map(complex, zeros)), 1.0)
    at_hz = 1.0 if name not in ("L-4C", "geophone") else 15.0
    a0 = 1 / abs(own.counts_per_metre(np.array([at_hz]))[0])
    rating = Rating(6e8 if order == 1 else 4e5, order, a0)
    return code, PolesZeros(own.poles, (0j,) * order + own.zeros, a0 * rating.sensitivity), rating


def in_hertz(response):
    poles, zeros = (tuple(r / TAU for r in roots) for roots in (response.poles, response.zeros))
    return PolesZeros(poles, zeros, response.constant * TAU ** (len(zeros) - len(poles)))


def require_recovered(listed, code, rating, true, *codes, tolerance=1e-6):
    reviewed = review(listed, code, rating)
    response, rated, mended = with_possible_gain(reviewed.response, reviewed.rated)
    ratios = (rated or response).counts_per_metre(FREQUENCIES_HZ)
    ratios /= true.counts_per_metre(FREQUENCIES_HZ)
    assert np.abs(ratios - 1).max() < tolerance
    assert [problem.code for problem in (*reviewed.problems, mended) if problem] == list(codes)


@pytest.mark.parametrize("commented", [True, False])
@pytest.mark.parametrize("name", SENSORS)
def test_sound_files_velocity_files_and_nanometres(name, commented):
    code, true, rating = sensor(name)
    order, rating = rating.time_order, rating if commented else None
    require_recovered(true, code, rating, true)
    as_obspy_gives_it = replace(true, zeros=true.zeros[order:])
    require_recovered(as_obspy_gives_it, code, rating, true, "response_not_displacement")
    per_nanometre = replace(true, constant=true.constant / 1e9)
    require_recovered(per_nanometre, code, rating, true, *[] if commented else ["impossible_gain"])


@pytest.mark.parametrize("commented", [True, False])
@pytest.mark.parametrize("name", BROADBAND)
def test_hertz(name, commented):
    code, true, rating = sensor(name)
    rating = rating if commented else None
    require_recovered(in_hertz(true), code, rating, true, "response_in_hertz")
    velocity = in_hertz(replace(true, zeros=true.zeros[1:]))
    require_recovered(
        velocity, code, rating, true, "response_not_displacement", "response_in_hertz"
    )


@pytest.mark.parametrize("name", BROADBAND)
def test_hertz_with_a_zero_added_and_its_own_a0(name):
    code, true, rating = sensor(name)
    velocity = in_hertz(replace(true, zeros=true.zeros[1:]))
    rating = replace(rating, a0=velocity.constant / rating.sensitivity)
    listed = replace(velocity, zeros=(0j, *velocity.zeros))
    require_recovered(listed, code, rating, true, "response_in_hertz", tolerance=0.02)


@pytest.mark.parametrize("name", BROADBAND)
def test_slips_that_turn_the_phase(name):
    code, true, rating = sensor(name)
    unstable = replace(true, poles=tuple(-pole.conjugate() for pole in true.poles))
    twice = replace(true, poles=(true.poles[0], true.poles[0], *true.poles[2:]))
    for listed in (unstable, twice):
        require_recovered(listed, code, rating, true, "impossible_poles")
    to_acceleration = replace(true, zeros=true.zeros[2:])
    require_recovered(to_acceleration, code, None, true, "response_not_displacement")
    negative = replace(true, constant=-true.constant)
    require_recovered(negative, code, rating, negative, "reversed_response")
    require_recovered(negative, code, replace(rating, sensitivity=-6e8), negative)


def test_a_zero_too_many_and_a_forgotten_a0():
    code, true, rating = sensor("STS-2")
    extra = replace(true, zeros=(0j, *true.zeros))
    require_recovered(extra, code, rating, true, "response_not_displacement")
    require_recovered(replace(true, constant=rating.sensitivity), code, rating, true)


def test_an_a0_in_hertz_is_mended_but_one_that_fits_no_way_is_only_named():
    code, true, rating = sensor("STS-2")
    for factor, mended in ((TAU**-3, True), (50, False)):
        listed = replace(true, constant=factor * true.constant)
        stated = replace(rating, a0=factor * rating.a0)
        codes = [] if mended else ["sensitivity_mismatch"]
        require_recovered(listed, code, stated, true if mended else listed, *codes, tolerance=0.02)


def test_poles_that_only_may_be_hertz_are_doubted_and_kept():
    listed = in_hertz(PolesZeros(tuple(pair(60)), (0j,) * 3, 6e8))
    require_recovered(listed, "H", None, listed, "response_in_hertz")


@pytest.mark.parametrize("zeros", [0, 1])
def test_the_plain_scale_of_a_synthetic_is_left_alone(zeros):
    plain = PolesZeros((), (0j,) * zeros, 100.0)
    require_recovered(plain, "H", None, plain)
