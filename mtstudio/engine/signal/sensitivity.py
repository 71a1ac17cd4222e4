"""Holding a response against the sensitivity that its own file states."""

import numpy as np

from mtstudio.engine.recording import Response

TOLERANCE = 0.05


def trusted_response(
    listed: Response, rated: Response | None, low_hz: float, high_hz: float
) -> tuple[Response, str]:
    """The response to divide out between two frequencies; and why, if it is not the listed one.

    `rated` is the instrument's analogue stages at its stated sensitivity. Phase is not compared,
    as a digitiser's delay is no fault; a reversed sign is.
    """
    if rated is None:
        return listed, ""
    frequencies_hz = np.geomspace(low_hz, high_hz, 7)
    ratios = listed.counts_per_metre(frequencies_hz) / rated.counts_per_metre(frequencies_hz)
    worst = float(max(np.abs(ratios), key=lambda ratio: abs(ratio - 1)))
    if abs(worst - 1) > TOLERANCE:
        fault = f"is {worst:.3g} times what its stated sensitivity gives in the passband"
    elif (ratios.real < -0.9).all():
        fault = "has the opposite sign to its stated sensitivity"
    else:
        return listed, ""
    return rated, f"its response {fault}; the analogue stages at that sensitivity are used"
