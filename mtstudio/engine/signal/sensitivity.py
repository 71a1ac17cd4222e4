"""Holding a response against the sensitivity that its own file states."""

import numpy as np

from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)

TOLERANCE = 0.05


def sensitivity_problem(listed: np.ndarray, rated: np.ndarray) -> Problem | None:
    """Why the rated response must stand in for the listed one; None if the two agree.

    Both are complex gains across the passband, in the same units. The rated one is the
    instrument's analogue stages at its stated sensitivity. Phase is not compared, as a digitiser's
    delay is no fault; a reversed sign is.
    """
    ratios = listed / rated
    worst = float(np.abs(ratios)[np.abs(np.abs(ratios) - 1).argmax()])
    if not abs(worst - 1) <= TOLERANCE:
        fault = f"is {worst:.3g} times what its stated sensitivity gives in the passband"
    elif (ratios.real < -0.9).all():
        fault = "has the opposite sign to its stated sensitivity"
    else:
        return None
    return warning(
        Code.SENSITIVITY_MISMATCH,
        f"its response {fault}; the analogue stages at that sensitivity are used",
    )
