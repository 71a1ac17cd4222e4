"""Holding a response's gain against what a sensor and a digitiser can have."""

import math
from dataclasses import replace

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.engine.signal.response import PolesZeros, Response, Scaled

_FREQUENCIES_HZ = np.geomspace(0.1, 5, 7)
# In counts per m/s, at the most sensitive of those frequencies. A coarse accelerometer lies at one
# end, and a high-gain borehole seismometer at the other.
_LEAST_GAIN, _GREATEST_GAIN = 1e4, 1e12
_LEAST_USUAL_GAIN, _GREATEST_USUAL_GAIN = 1e6, 5e10
_NM_PER_METRE = 1e9


def has_possible_gain(response: Response) -> bool:
    """Tell whether any seismometer or accelerometer with its digitiser could have this gain."""
    return _LEAST_GAIN < _gains(response, 1).max() < _GREATEST_GAIN


def with_possible_gain(
    listed: Response, rated: Response | None
) -> tuple[Response, Response | None, Problem | None]:
    """Return a channel's listed and rated responses, mended if their gain is impossible, and why.

    The rated one is the instrument at its stated sensitivity. A response that is per nanometre is
    rescaled. One that was normalised to a gain of 1 raises `InputError`.
    """
    believed = rated or listed
    if _is_plain_scale(believed) or has_possible_gain(believed):
        return listed, rated, None
    gain = float(_gains(believed, 1).max())
    if not 0 < gain < math.inf:
        return listed, rated, None  # removing it says what is wrong
    if rated is not None and has_possible_gain(listed):
        cause = f"no sensor has its stated sensitivity of about {_rounded(rated):g} counts per m/s"
        return listed, None, warning(Code.IMPOSSIBLE_GAIN, f"{cause}, so that is ignored")
    if any((np.abs(_gains(believed, order) - 1) < 0.03).sum() >= 3 for order in (1, 2)):
        cause = "has a response with a gain of 1, so its sensitivity was left out"
        remedy = "a pole-zero file's CONSTANT must be A0 times the sensitivity in counts per m/s"
        raise InputError(warning(Code.IMPOSSIBLE_GAIN, cause, remedy))
    impossible = warning(
        Code.IMPOSSIBLE_GAIN,
        f"its response has a sensitivity of about {_rounded(believed):g} counts per m/s, which no "
        "sensor has",
    )
    if _LEAST_USUAL_GAIN < gain * _NM_PER_METRE < _GREATEST_USUAL_GAIN:
        mended = replace(impossible, cause=f"{impossible.cause}; it is taken as per nanometre")
        return Scaled(listed, _NM_PER_METRE), rated and Scaled(rated, _NM_PER_METRE), mended
    return listed, rated, impossible


def _rounded(response: Response) -> float:
    """Return the gain at 1 Hz to one figure, so that a sensor's channels share one warning."""
    return float(f"{abs(response.counts_per_metre(np.ones(1))[0]) / math.tau:.1g}")


def _is_plain_scale(response: Response) -> bool:
    """Tell whether it only converts a unit, as the pole-zero files of synthetics do."""
    return isinstance(response, PolesZeros) and not response.poles and len(response.zeros) < 2


def _gains(response: Response, order: int) -> np.ndarray:
    """Return counts per m/s for order 1, and per m/s2 for 2; NaN if it cannot be evaluated."""
    try:
        with np.errstate(all="ignore"):
            gains = np.abs(response.counts_per_metre(_FREQUENCIES_HZ))
    except InputError:
        return np.full(len(_FREQUENCIES_HZ), np.nan)
    return gains / (math.tau * _FREQUENCIES_HZ) ** order
