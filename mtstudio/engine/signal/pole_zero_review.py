"""Holding a SAC pole-zero file against its own comments, and against what its sensor can be.

The format asks for counts per metre, in rad/s, but nothing in a file enforces that.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.engine.signal.response import PolesZeros
from mtstudio.engine.signal.sensor_gain import has_possible_gain
from mtstudio.engine.signal.sensor_shape import (
    from_hertz,
    is_reversed,
    may_be_hertz,
    must_be_hertz,
    physical_poles,
    plateau,
    with_zeros,
    zeros_lacking,
)

_FREQUENCIES_HZ = np.geomspace(0.01, 20, 100)
# Without a usable A0, the frequency at which the sensitivity holds is unknown, and may lie this
# far below the plateau.
_MOST_OFF_PLATEAU = 3.0
_ZEROS_SAID = {
    -1: "has one zero too many for a response to displacement, so one is taken away",
    1: "gives the response to velocity, so a zero is added",
    2: "gives the response to acceleration, so two zeros are added",
}


@dataclass(frozen=True)
class Rating:
    """A rating is what a file's comments say of its gain."""

    sensitivity: float  # in counts per m, m/s or m/s2
    time_order: int  # 0, 1 or 2, for those units
    a0: float | None  # the factor that brings the sensor's poles and zeros to a gain of 1


@dataclass(frozen=True)
class Reviewed:
    """A reviewed response is in counts per metre and rad/s, with what was done to make it so."""

    response: PolesZeros
    rated: PolesZeros | None  # the same roots at the stated sensitivity
    problems: tuple[Problem, ...]


def review(listed: PolesZeros, instrument_code: str, rating: Rating | None) -> Reviewed:
    """Mend a response that is to velocity or acceleration, or is in Hz, and rate it.

    `instrument_code` is the middle letter of the SEED channel.
    """
    poles, problems = physical_poles(listed.poles)
    listed = replace(listed, poles=poles)
    lacking = zeros_lacking(listed, instrument_code)
    response = with_zeros(listed, lacking)
    if lacking:
        cause = f"its pole-zero file {_ZEROS_SAID[lacking]}"
        problems.append(warning(Code.RESPONSE_NOT_DISPLACEMENT, cause))
    if must_be_hertz(response) or _a0_is_for_converted_roots(response, rating):
        response = with_zeros(from_hertz(listed), lacking)
        cause = "its pole-zero file is in hertz, and is converted to rad/s"
        if rated := _rated(response, rating, most_off=1.0):
            response = rated
        elif not lacking:
            cause += "; if its constant is A0 times a sensitivity, Mw is 0.5 too low"
        problems.append(warning(Code.RESPONSE_IN_HERTZ, cause))
    elif may_be_hertz(response):
        cause = "its poles may be in hertz, as they would then be those of a usual seismometer"
        problems.append(warning(Code.RESPONSE_IN_HERTZ, f"{cause}; they are taken as rad/s"))
    if is_reversed(response) and not _states_its_sign(response, rating):
        cause = "its pole-zero file reverses the sign of the record, and no comment bears that out"
        problems.append(warning(Code.REVERSED_RESPONSE, cause))
    rated = _rated(response, rating)
    if rated and rating and _a0_is_for_other_roots(response, rating):
        # Either may be wrong. Rescaling would mend the size, and could hide a wrong phase.
        cause = (
            f"its response is {abs(response.constant / rated.constant):.2g} times what its stated "
            "sensitivity gives, and its A0 is not that of its poles and zeros; it is used as it is"
        )
        return Reviewed(response, None, (*problems, warning(Code.SENSITIVITY_MISMATCH, cause)))
    return Reviewed(response, rated, tuple(problems))


def _states_its_sign(response: PolesZeros, rating: Rating | None) -> bool:
    """Tell whether A0 times the sensitivity has the constant's sign, and either is negative."""
    if rating is None:
        return False
    factors = rating.sensitivity, rating.a0 or 1
    return min(factors) < 0 and math.prod(factors) * response.constant > 0


def _a0_is_for_other_roots(response: PolesZeros, rating: Rating) -> bool:
    """Tell whether a stated A0 suits these roots neither in rad/s nor in Hz."""
    if rating.a0 is None or rating.a0 in (0, 1):
        return False
    excess = len(response.poles) - len(response.zeros) + rating.time_order
    a0s = rating.a0, rating.a0 * math.tau**excess
    return not any(_normalises(a0, response, rating.time_order) for a0 in a0s)


def _a0_is_for_converted_roots(response: PolesZeros, rating: Rating | None) -> bool:
    if rating is None or rating.a0 is None or _normalises(rating.a0, response, rating.time_order):
        return False
    flat = plateau(replace(from_hertz(response), constant=rating.a0), rating.time_order)
    return flat is not None and abs(flat.gain - 1) < 0.1


def _normalises(a0: float, response: PolesZeros, time_order: int) -> bool:
    """Tell whether A0 brings the roots to a gain of 1, somewhere in or near their passband."""
    with np.errstate(all="ignore"):
        gains = np.abs(replace(response, constant=a0).counts_per_metre(_FREQUENCIES_HZ))
    gains /= (math.tau * _FREQUENCIES_HZ) ** time_order
    return bool((np.abs(gains - 1) < 0.05).any() and gains.max() < 5)


def _rated(
    response: PolesZeros, rating: Rating | None, most_off: float = _MOST_OFF_PLATEAU
) -> PolesZeros | None:
    """Return the roots at the stated sensitivity, or None if the comments add nothing.

    Without a usable A0 they add something only if the gain is over `most_off` times off.
    """
    if rating is None:
        return None
    # Some writers repeat the constant as the sensitivity.
    repeated = math.isclose(rating.sensitivity, response.constant, rel_tol=1e-3)
    if repeated and has_possible_gain(response):
        return None
    if rating.a0 is not None and _normalises(rating.a0, response, rating.time_order):
        constant = rating.a0 * rating.sensitivity
    elif flat := plateau(response, rating.time_order):
        factor = abs(rating.sensitivity) / flat.gain
        if 1 / most_off < factor < most_off:
            return None
        constant = factor * response.constant
    else:
        return None
    return replace(response, constant=math.copysign(constant, response.constant))
