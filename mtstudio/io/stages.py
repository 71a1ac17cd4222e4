"""Responses in stages, as StationXML, SEED and RESP list them and ObsPy holds them."""

import copy
import math
import threading
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from mtstudio.engine.errors import InputError
from mtstudio.engine.problems import Problem
from mtstudio.engine.signal.response import PolesZeros
from mtstudio.engine.signal.sensor_shape import shape_doubts, with_zeros
from mtstudio.engine.signal.units import ground_unit
from mtstudio.io.deferred import defer_package
from mtstudio.io.quiet import hushed

_EVALRESP = threading.Lock()  # it keeps its state in globals
_NODES, _USUAL_TOP_HZ = 24, 1.0


@dataclass(frozen=True, eq=False)
class StagedResponse:
    """An ObsPy response, evaluated through all its stages."""

    response: Any
    _kept: dict[float, np.ndarray | None] = field(default_factory=dict, init=False, repr=False)

    def counts_per_metre(self, frequencies_hz: np.ndarray) -> np.ndarray:
        name = _sensed_unit(self.response)
        if (unit := ground_unit(name)) is None:
            raise InputError(f"has a response to '{name}', which is not ground motion")
        gain = self._interpolated(frequencies_hz)
        gain = self._evaluated(frequencies_hz) if gain is None else gain
        return gain * (2j * np.pi * frequencies_hz) ** unit.time_order / unit.metres

    def _evaluated(self, frequencies_hz: np.ndarray) -> np.ndarray:
        try:
            with _EVALRESP, hushed():
                # Beside evalresp, it would import matplotlib and much of SciPy, for over a second.
                defer_package("obspy.signal")
                defer_package("scipy.interpolate")
                return _unconverted(self.response).get_evalresp_response_for_frequencies(
                    frequencies_hz, output="DEF", hide_sensitivity_mismatch_warning=True
                )
        except Exception as error:  # evalresp's faults come as many types
            raise InputError(f"has a response that cannot be evaluated: {error}") from None

    def _interpolated(self, frequencies_hz: np.ndarray) -> np.ndarray | None:
        """The same from a few frequencies; None unless that is exact to rounding.

        Evalresp is slow in the FIR stages, which are smooth well below the Nyquist frequency.
        """
        if len(frequencies_hz) < 4 * _NODES or not frequencies_hz.min() > 0:
            return None
        # One series serves most regional bands.
        own_hz = float(frequencies_hz.max())
        for top_hz in dict.fromkeys([max(own_hz, _USUAL_TOP_HZ), own_hz]):
            if (terms := self._series(top_hz)) is not None:
                smooth = chebyshev.chebval(2 * frequencies_hz / top_hz - 1, terms)
                return smooth * _shape(self.response, frequencies_hz, 0)
        return None

    def _series(self, top_hz: float) -> np.ndarray | None:
        """The Chebyshev series from 0 to this frequency, of all but the stages that shape it."""
        if top_hz in self._kept:
            return self._kept[top_hz]
        nodes = chebyshev.chebpts1(_NODES)
        nodes_hz = top_hz * (nodes + 1) / 2
        with np.errstate(all="ignore"):
            rest = self._evaluated(nodes_hz) / _shape(self.response, nodes_hz, 0)
            terms = np.linalg.solve(chebyshev.chebvander(nodes, _NODES - 1), rest)
            found = terms if np.abs(terms[-4:]).max() < 1e-10 * np.abs(rest).min() else None
        if top_hz == _USUAL_TOP_HZ:
            self._kept[top_hz] = found
        return found


@dataclass(frozen=True, eq=False)
class RatedResponse:
    """The stages that shape the passband, scaled to the stated sensitivity.

    Those are the analogue ones, and any recursive filter with which a digitiser removes the
    offset. FIR stages should be flat there, and are left out.
    """

    response: Any
    gain: float = 1.0

    def counts_per_metre(self, frequencies_hz: np.ndarray) -> np.ndarray:
        return self.gain * _shape(self.response, frequencies_hz, _time_order(self.response))


def staged_response(response: Any) -> StagedResponse:
    """Wrap ObsPy's response, after scaling its FIR filters in place to a sum of 1.

    Evalresp would scale them too, but says so on the terminal each time.
    """
    for stage in response.response_stages:
        name = "coefficients" if getattr(stage, "symmetry", "") == "NONE" else "numerator"
        taps = getattr(stage, name, None) or ()
        total = float(sum(taps))
        if (
            len(taps) > 1
            and not getattr(stage, "denominator", None)
            and 0.02 < abs(total - 1) < 0.5
        ):
            setattr(stage, name, [float(tap) / total for tap in taps])
    return StagedResponse(response)


def rated_response(response: Any) -> RatedResponse | None:
    """The response scaled to its stated sensitivity, or None where none is stated.

    A sensitivity of 1 stands in for an unknown one.
    """
    stated, stages = response.instrument_sensitivity, response.response_stages
    if stated is None or stated.value in (None, 0, 1) or stated.frequency is None:
        return None
    sensed = ground_unit(_sensed_unit(response))
    unit = ground_unit(stated.input_units or "") or sensed
    if sensed is None or unit is None:
        return None
    _, sensed_order = sensed
    metres_per_unit, stated_order = unit
    with np.errstate(all="ignore"):
        at_hz = np.array([float(stated.frequency)])
        size = float(np.abs(_shape(response, at_hz, sensed_order - stated_order))[0])
    if not 0 < size < math.inf:
        return None
    # Many files give a reversed sensor's sign in its stages, and the sensitivity as a size.
    sign = math.prod(
        math.copysign(1, factor)
        for stage in stages
        for factor in (stage.stage_gain or 1, getattr(stage, "normalization_factor", None) or 1)
    )
    value = stated.value if stated.value < 0 else sign * stated.value
    return RatedResponse(response, float(value) / metres_per_unit / size)


def staged_doubts(rated: RatedResponse, instrument_code: str) -> list[Problem]:
    """Warnings on analogue stages that suit no sensor, as when the input unit is misstated."""
    stages = rated.response.response_stages
    if instrument_code == "J" or any(hasattr(s, "response_list_elements") for s in stages):
        return []
    shape = analogue_roots(rated)
    return shape_doubts(replace(shape, constant=rated.gain), instrument_code)


def analogue_roots(staged: StagedResponse | RatedResponse) -> PolesZeros:
    """The poles and zeros of the analogue stages, for displacement, with a constant of 1."""
    return with_zeros(_analogue(staged.response), _time_order(staged.response))


def _time_order(response: Any) -> int:
    """0 for a sensor of displacement, 1 of velocity, 2 of acceleration."""
    unit = ground_unit(_sensed_unit(response))
    return unit.time_order if unit else 0


def _sensed_unit(response: Any) -> str:
    """The first stage's input unit. A stage that is only a gain may state none."""
    whole = response.instrument_sensitivity
    return response.response_stages[0].input_units or (whole and whole.input_units) or ""


def _unconverted(response: Any) -> Any:
    """A copy that ObsPy evaluates in its own units, as it rescales some and ignores others."""
    plain = copy.copy(response)
    plain.response_stages = [copy.copy(stage) for stage in response.response_stages]
    plain.response_stages[0].input_units = "M/S"
    return plain


def _analogue(response: Any) -> PolesZeros:
    poles, zeros = [], []
    for stage in response.response_stages:
        kind = getattr(stage, "pz_transfer_function_type", "")
        if "LAPLACE" in kind:
            to_radians = 2 * np.pi if "HERTZ" in kind else 1.0
            poles += [complex(pole) * to_radians for pole in stage.poles]
            zeros += [complex(zero) * to_radians for zero in stage.zeros]
    return PolesZeros(tuple(poles), tuple(zeros), 1.0)


def _shape(response: Any, frequencies_hz: np.ndarray, derivatives: int) -> np.ndarray:
    shape = _analogue(response).counts_per_metre(frequencies_hz)
    for stage in response.response_stages:
        shape = shape * _other_shape(stage, frequencies_hz)
    return shape * (2j * np.pi * frequencies_hz) ** derivatives


def _other_shape(stage: Any, frequencies_hz: np.ndarray) -> np.ndarray | float:
    """The response of a stage that is a table or a recursive digital filter; 1 for any other."""
    if table := getattr(stage, "response_list_elements", None):
        rows = sorted((float(e.frequency), float(e.amplitude), float(e.phase)) for e in table)
        listed_hz, sizes, phases_deg = np.transpose(rows)
        phases = np.interp(frequencies_hz, listed_hz, np.unwrap(np.radians(phases_deg)))
        return np.interp(frequencies_hz, listed_hz, sizes) * np.exp(1j * phases)
    has_roots = "DIGITAL" in getattr(stage, "pz_transfer_function_type", "")
    has_feedback = len(getattr(stage, "denominator", None) or ()) > 1 and bool(stage.numerator)
    if not (has_roots or has_feedback) or not stage.decimation_input_sample_rate:
        return 1.0
    z = np.exp(2j * np.pi * frequencies_hz / float(stage.decimation_input_sample_rate))
    if has_roots:
        zeros, poles = (np.array(roots, complex) for roots in (stage.zeros, stage.poles))
        return (z[:, None] - zeros).prod(axis=1) / (z[:, None] - poles).prod(axis=1)
    above, below = (np.array(c, float)[::-1] for c in (stage.numerator, stage.denominator))
    return np.polyval(above, 1 / z) / np.polyval(below, 1 / z)
