"""Whether records are counts or ground motion, and in which unit, from all the evidence.

What one channel cannot tell is settled once for the event, so that its stations agree.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.automatic.expected_size import decades_too_large
from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, note, warning
from mtstudio.engine.settings import Origin
from mtstudio.engine.signal.digitised import has_offset
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.signal.response import unit_response
from mtstudio.engine.signal.units import COUNTS, ground_unit
from mtstudio.io.channels import Segment
from mtstudio.io.text import counted
from mtstudio.workspace.inputs.holdings import Holdings
from mtstudio.workspace.inputs.responses import instrument_of

STATE_THEM = "state its units (--units, or Units in the Event panel)"
_LENGTHS = ("m", "um", "cm")  # that stand under SAC's idep in place of nm, the commonest first
_MOST_DECADES_OFF = 1.0
_MOST_MEASURED = 18  # of the nearest records


@dataclass(frozen=True)
class Units:
    """What is known of the units of an event's records, before any one channel is looked at."""

    stated: str | None = None  # by the analyst
    rounded: bool = False  # they are ground motion in the stated unit, rounded to whole numbers
    # For a unit that idep implies, the units in which the records suit the catalogue's magnitude.
    by_magnitude: tuple[tuple[str, str], ...] = ()
    problems: tuple[Problem, ...] = ()

    @property
    def stated_motion(self) -> str | None:
        return None if self.stated == COUNTS else self.stated


def units_for(
    holdings: Holdings, origin: Origin, stated: str | None, magnitude: float | None
) -> Units:
    """Weigh the evidence that only the event's records together can give."""
    if stated is None:
        return Units(by_magnitude=_by_magnitude(holdings, origin, magnitude))
    unit, segments = ground_unit(stated), holdings.segments
    responding = any(instrument.response for instrument in holdings.instruments)
    if unit is None or not responding or not all(s.is_digitised for s in segments):
        return Units(stated)
    # Only so fine a unit leaves anything after rounding.
    if unit.metres <= 1e-6 and np.mean([has_offset(s.counts.samples) for s in segments]) < 0.2:
        return Units(stated, rounded=True)
    unheeded = warning(
        Code.UNITS_IN_DOUBT,
        f"The units are stated as {stated}, but every record is whole counts, so those with a "
        "response are taken as counts",
        f"if they really are in {stated}, leave out the response files",
    )
    return Units(stated, problems=(unheeded,))


def channel_units(
    segment: Segment, has_response: bool, beside_counts: bool, units: Units
) -> tuple[str, Problem | None]:
    """The units that a channel's record is taken to be in, and a warning if that needs a check.

    `beside_counts` says that another channel of the sensor is whole counts, as Z still is after
    the horizontals have been rotated. Raises `InputError` if nothing tells the units.
    """
    if units.stated == COUNTS or (has_response and segment.is_digitised and not units.rounded):
        return COUNTS, None
    if units.stated:
        return units.stated, None
    if segment.named_unit:
        return _from_header(segment.named_unit, "as their SAC headers say in kuser0")
    if segment.is_digitised:
        return COUNTS, None
    samples = segment.counts.samples
    too_small = np.fmax.reduce(samples) - np.fmin.reduce(samples) < 1
    if has_response and beside_counts and not too_small:
        return COUNTS, None
    if suiting := dict(units.by_magnitude).get(segment.implied_unit or ""):
        implied = f"although their SAC headers' idep implies {segment.implied_unit}"
        cause = f"its records are taken as {_named(suiting)}, to suit the catalogue's magnitude"
        return suiting, warning(Code.UNITS_FROM_MAGNITUDE, f"{cause}, {implied}")
    if too_small:
        cause = "is too small to be counts or nanometres"
        remedy = f"if it is already ground motion, {STATE_THEM}"
        raise InputError(warning(Code.UNKNOWN_UNITS, cause, remedy))
    if segment.implied_unit:
        return _from_header(segment.implied_unit, "as their SAC headers say")
    return COUNTS, warning(
        Code.UNITS_IN_DOUBT,
        "its records are not a digitiser's whole numbers, so they have been processed, but "
        "nothing says how; they are taken as counts",
        "if their response has been removed, state their units; if not, state counts",
    )


def units_note(recordings: Iterable[tuple[StationId, Recording]]) -> Problem:
    """Say what the stations' records were taken to be."""
    stations: dict[str, dict[StationId, None]] = defaultdict(dict)
    for station, recording in recordings:
        for channel in recording.channels:
            stations[channel.units][station] = None
    kinds = (f"{_named(u)} at {counted(len(own), 'station')}" for u, own in stations.items())
    return note(Code.UNITS_TAKEN, f"taken as {', and as '.join(kinds)}", subject="Records")


def _named(units: str) -> str:
    return units if units == COUNTS else f"ground motion in {units}"


def _from_header(units: str, source: str) -> tuple[str, Problem | None]:
    if units == COUNTS:
        return COUNTS, None
    cause = f"its records are taken as {_named(units)}, {source}"
    return units, warning(Code.UNITS_FROM_HEADER, cause)


def _by_magnitude(
    holdings: Holdings, origin: Origin, magnitude: float | None
) -> tuple[tuple[str, str], ...]:
    """Find other units for the records whose idep would make them far too large or too small."""
    claiming: dict[str, list[Segment]] = defaultdict(list)
    for segment in holdings.segments:
        if segment.implied_unit and not segment.named_unit and not segment.is_digitised:
            claiming[segment.implied_unit].append(segment)
    found = []
    for implied, segments in claiming.items():
        size = next((s.magnitude for s in segments if s.magnitude), None)
        size = size if magnitude is None else magnitude
        if size is None or not -5 <= size <= 10:
            continue
        nearest = holdings.nearest(origin, segments)[:_MOST_MEASURED]
        for units in (implied, COUNTS, *(implied.replace("nm", length) for length in _LENGTHS)):
            if abs(_decades_off(holdings, origin, nearest, units, size)) <= _MOST_DECADES_OFF:
                if units != implied:
                    found.append((implied, units))
                break
    return tuple(found)


def _decades_off(
    holdings: Holdings,
    origin: Origin,
    nearest: Sequence[tuple[float, Segment]],
    units: str,
    magnitude: float,
) -> float:
    """How far the records, read in these units, are from the magnitude; infinite if unknown."""
    origin_s, decades = origin.time.timestamp(), []
    for distance_km, segment in nearest:
        with suppress(InputError):
            if units == COUNTS:
                instrument = instrument_of(holdings.instruments, segment, origin_s, [])
                response = instrument.response if instrument else None
            else:
                response = unit_response(units)
            record = replace(segment.counts, start_s=segment.counts.start_s - origin_s)
            if response and np.isfinite(record.samples).all():
                decades.append(decades_too_large(record, response, magnitude, distance_km))
    return statistics.median([d for d in decades if d is not None] or [math.inf])
