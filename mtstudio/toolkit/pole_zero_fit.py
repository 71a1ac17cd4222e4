"""Poles and zeros that stand for a whole response, since MTINV reads nothing else."""

from dataclasses import replace

import numpy as np

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.engine.signal.response import PolesZeros, Response
from mtstudio.engine.signal.sensitivity import sensitivity_problem
from mtstudio.engine.signal.sensor_gain import with_possible_gain
from mtstudio.io.channels import Instrument
from mtstudio.io.stages import StagedResponse, analogue_roots

_REGIONAL_BAND_HZ = np.geomspace(0.01, 0.2, 27)
_GOOD_MISFIT = 0.05
_WORST_MISFIT = 0.5  # of a pole-zero file that is still written
_PASSBAND_HZ = np.geomspace(0.02, 0.1, 7)  # in which the sensitivity is checked


def poles_and_zeros_of(instrument: Instrument) -> tuple[PolesZeros, list[Problem]]:
    """An instrument's poles and zeros, and what was mended or lost in making them.

    Raises `InputError` if none come near its response, with a cause that follows its channel.
    """
    response, problems = _trusted(instrument)
    if isinstance(response, PolesZeros):
        return response, problems
    fitted, doubts = _as_poles_and_zeros(response, instrument)
    return fitted, problems + doubts


def _trusted(instrument: Instrument) -> tuple[Response, list[Problem]]:
    """The response that our own inversion would use, and what was wrong with the listed one."""
    assert instrument.response is not None
    listed, rated, problems = instrument.response, instrument.rated, list(instrument.problems)
    if instrument.channel[1:2] != "J":
        listed, rated, mended = with_possible_gain(listed, rated)
        problems += filter(None, [mended])
    if rated is not None:
        gains = (each.counts_per_metre(_PASSBAND_HZ) for each in (listed, rated))
        if mismatch := sensitivity_problem(*gains):
            return rated, [*problems, mismatch]
    return listed, problems


def _as_poles_and_zeros(
    response: Response, instrument: Instrument
) -> tuple[PolesZeros, list[Problem]]:
    """Poles and zeros that have been held against the whole response."""
    source = instrument.response
    roots = analogue_roots(source) if isinstance(source, StagedResponse) else source
    assert isinstance(roots, PolesZeros)
    whole = response.counts_per_metre(_REGIONAL_BAND_HZ)
    require(np.isfinite(whole).all() and whole.all(), "has a response that is zero or not a number")
    fitted, misfit = _best_poles_and_zeros(whole, roots)
    if misfit <= _GOOD_MISFIT:
        return fitted, []
    error = (
        f"by up to {100 * misfit:.0f} % in amplitude and phase, between "
        f"{_REGIONAL_BAND_HZ[0]:g} and {_REGIONAL_BAND_HZ[-1]:g} Hz"
    )
    if misfit > _WORST_MISFIT:
        cause = f"gets no pole-zero file, which would differ from its full response {error}"
        raise InputError(warning(Code.POLE_ZERO_MISFIT, cause))
    cause = f"its pole-zero file differs from its full response {error}"
    return fitted, [warning(Code.POLE_ZERO_MISFIT, cause)]


def _best_poles_and_zeros(whole: np.ndarray, analogue: PolesZeros) -> tuple[PolesZeros, float]:
    """The closest poles and zeros, and their largest relative error in amplitude and phase.

    `whole` is the full response at _REGIONAL_BAND_HZ. Its analogue stages mostly describe it.
    Where a table or a digital filter shapes the passband too, a corner is fitted to the rest.
    """
    candidates = [_scaled(analogue, whole)]
    if _misfit(candidates[0], whole) > _GOOD_MISFIT:
        cornered = (_with_corner(analogue, whole, zeros) for zeros in (1, 2, 3))
        candidates += (_scaled(each, whole) for each in cornered if each)
    best = min(candidates, key=lambda each: _misfit(each, whole))
    return best, _misfit(best, whole)


def _scaled(roots: PolesZeros, whole: np.ndarray) -> PolesZeros:
    """The sign is that at the longest period, where a digitiser's delay turns the phase least."""
    ratios = whole / roots.counts_per_metre(_REGIONAL_BAND_HZ)
    factor = np.median(np.abs(ratios)) * np.copysign(1, ratios[0].real)
    return replace(roots, constant=float(roots.constant * factor))


def _with_corner(roots: PolesZeros, whole: np.ndarray, zeros: int) -> PolesZeros | None:
    """Add two poles, and this many zeros at the origin; None if the poles would be unstable.

    If what is left is s^n / (a s^2 + b s + c), then a, b and c follow from linear least squares.
    """
    s = 2j * np.pi * _REGIONAL_BAND_HZ
    left = whole / roots.counts_per_metre(_REGIONAL_BAND_HZ) / s**zeros
    rows = np.vander(s, 3) * (left / np.abs(left).max())[:, None]
    ones = np.concatenate([np.ones(len(s)), np.zeros(len(s))])
    poles = np.roots(np.linalg.lstsq(np.vstack([rows.real, rows.imag]), ones)[0])
    if (poles.real > 1e-4).any():
        return None
    return PolesZeros((*roots.poles, *map(complex, poles)), (*roots.zeros, *[0j] * zeros), 1.0)


def _misfit(roots: PolesZeros, whole: np.ndarray) -> float:
    return float(np.abs(roots.counts_per_metre(_REGIONAL_BAND_HZ) / whole - 1).max())
