"""Whether one channel's record is counts or ground motion, and in which unit."""

from collections.abc import Sequence

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.engine.signal.units import COUNTS, ground_unit
from mtstudio.io.channels import Segment
from mtstudio.workspace.inputs.units import Units, is_fine, units_text

STATE_THEM = "state its units (--units, or Units in the Event panel)"


def channel_units(
    segment: Segment, sensor: Sequence[Segment], has_response: bool, units: Units
) -> tuple[str, Problem | None]:
    """The units that a channel's record is taken to be in, and a warning if that needs a check.

    `sensor` has the segments of all its channels. Raises `InputError` if nothing tells the units.
    """
    samples = segment.counts.samples
    too_small = np.fmax.reduce(samples) - np.fmin.reduce(samples) < 1
    if units.stated == COUNTS:
        return COUNTS, None
    if has_response and not units.rounded and not is_fine(segment.named_unit):
        if segment.is_digitised:
            return COUNTS, None
        if not too_small and not is_fine(units.stated) and _is_rotated_counts(segment, sensor):
            return COUNTS, None
    if units.stated:
        return units.stated, _against_the_header(segment, units.stated)
    if segment.named_unit == COUNTS:
        return COUNTS, _against_the_header(segment, COUNTS)
    if segment.named_unit:
        return _from_header(segment.named_unit, "kuser0", has_response)
    if segment.is_digitised:
        return COUNTS, None
    if suiting := dict(units.by_magnitude).get(segment.implied_unit or ""):
        implied = f"although their SAC headers' idep implies {segment.implied_unit}"
        cause = f"its records are taken as {units_text(suiting)}, to suit the catalogue's magnitude"
        return suiting, warning(Code.UNITS_FROM_MAGNITUDE, f"{cause}, {implied}")
    if too_small:
        cause = "is too small to be counts or nanometres"
        remedy = f"if it is already ground motion, {STATE_THEM}"
        raise InputError(warning(Code.UNKNOWN_UNITS, cause, remedy))
    if segment.implied_unit:
        return _from_header(segment.implied_unit, "idep", has_response)
    return COUNTS, warning(
        Code.UNITS_IN_DOUBT,
        "its records are not a digitiser's whole numbers, so they have been processed, but "
        "nothing says how; they are taken as counts",
        "if their response has been removed, state their units; if not, state counts",
    )


def _is_rotated_counts(segment: Segment, sensor: Sequence[Segment]) -> bool:
    """Whether it is R or T beside a vertical of whole counts, and has the same header."""
    return segment.channel[-1] in "RT" and any(
        other.channel[-1] == "Z"
        and other.is_digitised
        and other.counts.samples.any()
        and (other.implied_unit, other.named_unit) == (segment.implied_unit, segment.named_unit)
        for other in sensor
    )


def _against_the_header(segment: Segment, taken: str) -> Problem | None:
    """A warning if the header of a processed record names another kind of motion."""
    claimed = ground_unit(segment.named_unit or "") or ground_unit(segment.implied_unit or "")
    unit = ground_unit(taken)
    if claimed is None or segment.is_digitised or (unit and unit.time_order == claimed.time_order):
        return None
    motion = ("displacement", "velocity", "acceleration")[claimed.time_order]
    cause = f"its records are taken as {units_text(taken)}, but their SAC headers say {motion}"
    return warning(Code.UNITS_IN_DOUBT, cause, "check the units: the wrong motion turns the phase")


def _from_header(units: str, field: str, has_response: bool) -> tuple[str, Problem]:
    cause = f"its records are taken as {units_text(units)}, as their SAC headers say in {field}"
    if has_response:
        cause += ", so their responses are not removed"
    return units, warning(Code.UNITS_FROM_HEADER, cause)
