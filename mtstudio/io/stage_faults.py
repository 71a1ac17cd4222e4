"""Slips in the stages of a response, mended in ObsPy's objects before they are evaluated."""

import math
from typing import Any

import numpy as np

from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.engine.signal.sensor_shape import physical_poles
from mtstudio.engine.signal.units import ground_unit

_LEAST_UNSTATED_DELAY_S = 0.5
# Read in Hz, poles in rad/s with these corners give 9.5, 19 and 57 s, which no maker chooses.
_DISGUISED_CORNERS_S = (60.0, 120.0, 360.0)


def mend_stages(response: Any) -> list[Problem]:
    """Mend the response in place, and return what was mended or is in doubt."""
    return [*_mend_poles(response), *_mend_unit(response), *_mend_unstated_delays(response)]


def _mend_poles(response: Any) -> list[Problem]:
    problems = []
    for stage in response.response_stages:
        kind = getattr(stage, "pz_transfer_function_type", "")
        if "LAPLACE" not in kind:
            continue
        listed = tuple(map(complex, stage.poles))
        poles, faults = physical_poles(listed)
        problems += faults
        if poles != listed:
            stage.poles = list(poles)
        corners_s = (math.tau / abs(pole) for pole in poles if pole.imag)
        if "HERTZ" in kind and any(
            math.isclose(corner_s, usual_s, rel_tol=0.01)
            for corner_s in corners_s
            for usual_s in _DISGUISED_CORNERS_S
        ):
            cause = "its poles are given as hertz, but are those of a usual seismometer in rad/s"
            problems.append(warning(Code.RESPONSE_IN_HERTZ, cause))
    return problems


def _mend_unit(response: Any) -> list[Problem]:
    """Where the stages and the sensitivity give one number in two units, one label is a slip."""
    whole, sensed = response.instrument_sensitivity, response.response_stages[0].input_units
    if whole is None or not whole.value:
        return []
    units = ground_unit(whole.input_units or ""), ground_unit(sensed or "")
    gain = math.prod(stage.stage_gain or 1 for stage in response.response_stages)
    if None in units or units[0] == units[1] or abs(abs(gain / whole.value) - 1) > 0.1:
        return []
    cause = (
        f"its sensitivity is per {whole.input_units}, but its stages give the same number per "
        f"{sensed}, which is believed"
    )
    whole.input_units = sensed
    return [warning(Code.SENSITIVITY_MISMATCH, cause)]


def _mend_unstated_delays(response: Any) -> list[Problem]:
    """Take out, in place, the delay of FIR filters that state neither it nor a correction.

    Digitisers correct their time stamps for it. Evalresp assumes so for a symmetric filter, but
    would delay the response by all that the coefficients of any other imply.
    """
    delays_s = []
    for stage in response.response_stages:
        name = "coefficients" if getattr(stage, "symmetry", "") == "NONE" else "numerator"
        taps = np.array(getattr(stage, name, None) or (), float)
        is_fir = len(taps) > 1 and taps.sum() and not getattr(stage, "denominator", None)
        stated = stage.decimation_delay or stage.decimation_correction
        rate_hz = stage.decimation_input_sample_rate
        if is_fir and rate_hz and not stated and not np.array_equal(taps, taps[::-1]):
            delays_s.append((stage, float(np.arange(len(taps)) @ taps / taps.sum() / rate_hz)))
    total_s = sum(delay_s for _, delay_s in delays_s)
    if total_s < _LEAST_UNSTATED_DELAY_S:
        return []
    for stage, delay_s in delays_s:
        stage.decimation_delay = stage.decimation_correction = delay_s
    cause = (
        f"its response's FIR stages delay the record by {total_s:.1f} s, but state no delay; the "
        "digitiser is taken to have corrected that"
    )
    return [warning(Code.UNSTATED_DELAY, cause)]
