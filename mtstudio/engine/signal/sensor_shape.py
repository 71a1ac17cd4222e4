"""What the shape of a response says of its sensor, whatever its file claims.

Over its passband a seismometer is flat to velocity, and an accelerometer to acceleration. So the
response to displacement rises there as frequency to the power 1 or 2, which is called its *order*.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.engine.signal.response import PolesZeros, Response
from mtstudio.engine.signal.waveform import runs

_STEPS_PER_DECADE = 10
_FREQUENCIES_HZ = np.logspace(-1.7, 1.7, 35)  # within which every sensor's passband shows
_LEAST_FLAT_DECADES = 0.5
_WIDE_DECADES = 1.5
_MOST_ACCELEROMETER_COUNTS = 5e7  # per m/s2; seismometers give more than this per m/s
_LONGEST_CORNER_S = 550.0  # the longest of any seismometer is 360 s
# Written in Hz and read in rad/s, these usual corners look like those of 188, 251 and 377 s.
_DISGUISED_CORNERS_S = (30.0, 40.0, 60.0)


class Plateau(NamedTuple):
    """A stretch of frequencies over which a response is flat to one kind of motion."""

    decades: float
    gain: float  # in counts per m, m/s or m/s2


@lru_cache(maxsize=256)  # a network has few kinds of sensor
def plateau(response: Response, order: int) -> Plateau | None:
    """Return the widest stretch that is flat at this order, or None if there is none."""
    with np.errstate(all="ignore"):
        gains = np.abs(response.counts_per_metre(_FREQUENCIES_HZ))
        gains /= (math.tau * _FREQUENCIES_HZ) ** order
        flat = np.abs(np.diff(np.log10(gains))) * _STEPS_PER_DECADE < 0.15
    first, end = max(runs(flat).tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    decades = (end - first) / _STEPS_PER_DECADE
    if decades < _LEAST_FLAT_DECADES:
        return None
    return Plateau(decades, float(np.median(gains[first : end + 1])))


def zeros_lacking(response: PolesZeros, instrument_code: str) -> int:
    """Return how many zeros at the origin a response lacks to be one to displacement.

    `instrument_code` is the middle letter of the SEED channel. The result is -1 for a zero too
    many, and 0 if the response is sound or has no shape to go by.
    """
    displacement, velocity, acceleration = (plateau(response, order) for order in range(3))
    at_origin = sum(abs(zero) < 1e-6 for zero in response.zeros)
    flat, falling = displacement or velocity, plateau(response, -1)
    if at_origin == 1 and not flat and falling and falling.decades >= 1:
        return 2  # a seismometer's response to acceleration
    # Accelerometers come under L, and sometimes H, as well as under their own letters.
    unlike_a_seismometer = at_origin < 2 and (bool(response.poles) or instrument_code == "L")
    if instrument_code in ("N", "G") or unlike_a_seismometer:
        if acceleration or not flat or not 1e3 < flat.gain < _MOST_ACCELEROMETER_COUNTS:
            return 0
        return 1 if velocity else 2
    if instrument_code not in ("H", "L", "P", "") or velocity or not response.poles:
        return 0
    if displacement and (at_origin == 2 or displacement.decades >= _WIDE_DECADES):
        # An accelerometer with a low corner of 50 Hz falls off like this as well.
        return 0 if acceleration and acceleration.decades > 2.5 else 1
    if acceleration and at_origin > 3 and acceleration.decades >= _WIDE_DECADES:
        return -1
    return 0


def with_zeros(response: PolesZeros, count: int) -> PolesZeros:
    """Return the response with this many more zeros at the origin, or fewer if it is negative."""
    kept = sorted(response.zeros, key=abs)[max(-count, 0) :]
    return replace(response, zeros=(*[0j] * count, *kept)) if count else response


def from_hertz(response: PolesZeros) -> PolesZeros:
    """Return in rad/s a response whose poles, zeros and constant are in Hz."""
    return PolesZeros(
        tuple(math.tau * pole for pole in response.poles),
        tuple(math.tau * zero for zero in response.zeros),
        response.constant * math.tau ** (len(response.poles) - len(response.zeros)),
    )


@lru_cache(maxsize=256)
def corner_period_s(response: Response) -> float | None:
    """Return the period at which a seismometer's gain is 3 dB down; None for other sensors."""
    flat = plateau(response, 1)
    if flat is None:
        return None
    periods_s = np.geomspace(1e5, 0.02, 140)
    gains = np.abs(response.counts_per_metre(1 / periods_s)) * periods_s / math.tau
    first = int(np.argmax(gains >= flat.gain / math.sqrt(2)))
    return float(periods_s[first]) if first else None


def must_be_hertz(response: PolesZeros) -> bool:
    """Tell whether the roots describe a seismometer only if they are in Hz."""
    if (corner_period_s(response) or 0) > _LONGEST_CORNER_S:
        return True
    # Makers who state their poles in Hz choose round numbers for them.
    round_poles = any(abs(p) > 20 and abs(p - 5 * round(p.real / 5)) < 0.01 for p in response.poles)
    return round_poles and may_be_hertz(response)


def may_be_hertz(response: PolesZeros) -> bool:
    """Tell whether the long-period poles, read as Hz, are just those of a usual seismometer."""
    return any(
        math.isclose(abs(pole) * corner_s, 1, rel_tol=0.003)
        and math.isclose(abs(pole.imag), -pole.real, rel_tol=0.003)
        for pole in response.poles
        for corner_s in _DISGUISED_CORNERS_S
    )


def is_reversed(response: PolesZeros) -> bool:
    """Tell whether upward motion in the passband gives negative counts."""
    order = next((order for order in (1, 2) if plateau(response, order)), None)
    if order is None:
        return False
    at_hz = np.array([min(8 / (corner_period_s(response) or 30), 20)])
    return bool((response.counts_per_metre(at_hz) / 1j**order).real[0] < 0)


def physical_poles(poles: Sequence[complex]) -> tuple[tuple[complex, ...], list[Problem]]:
    """Return the poles with any slipped signs restored, and warnings on those that no sensor has.

    A real sensor's poles lie left of the imaginary axis, in complex-conjugate pairs. A wrong sign
    leaves the amplitude as it is, and spoils the phase.
    """
    mended = [complex(-abs(pole.real), pole.imag) for pole in poles]
    problems = []
    for i, pole in enumerate(mended):
        if any(abs(other - pole.conjugate()) <= 0.2 * abs(pole) for other in mended):
            continue
        if mended.count(pole) > 1:
            mended[i] = pole.conjugate()
        else:
            cause = "its response has a complex pole without its conjugate, so its phase is wrong"
            problems = [warning(Code.IMPOSSIBLE_POLES, cause)]
    if mended != list(poles):
        cause = "its response has poles with a wrong sign, which no sensor has; they are mended"
        problems.append(warning(Code.IMPOSSIBLE_POLES, cause))
    return tuple(mended), problems


def shape_doubts(response: PolesZeros, instrument_code: str) -> list[Problem]:
    """Return warnings on a response that is used as its file states it, but suits no sensor."""
    if zeros_lacking(response, instrument_code):
        cause = (
            "its response is not flat to velocity as a seismometer's is, or to acceleration as an "
            "accelerometer's is, so its input unit may be wrong"
        )
        return [warning(Code.RESPONSE_NOT_DISPLACEMENT, cause)]
    if must_be_hertz(response):
        cause = "its poles are given as rad/s, but describe a seismometer only if they are in hertz"
        return [warning(Code.RESPONSE_IN_HERTZ, cause)]
    return []
