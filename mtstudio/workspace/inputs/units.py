"""The evidence on units that only an event's records together can give.

It is weighed once, so that the stations agree. `channel_units` then decides for each channel.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.automatic.expected_size import decades_too_large
from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, note, warning
from mtstudio.engine.settings import Origin
from mtstudio.engine.signal.digitised import has_offset, is_whole
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.signal.response import unit_response
from mtstudio.engine.signal.units import COUNTS, ground_unit
from mtstudio.io.channels import Segment
from mtstudio.io.text import counted
from mtstudio.workspace.inputs.holdings import Holdings
from mtstudio.workspace.inputs.responses import instrument_of

_LENGTHS = ("m", "um", "cm")  # that stand under SAC's idep in place of nm, the commonest first
_FINE_METRES = 1e-6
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
    """`stated` is by the analyst, and `magnitude` is the catalogue's."""
    if stated is None:
        by_magnitude = _by_magnitude(holdings, origin, magnitude)
        return Units(by_magnitude=by_magnitude, problems=_rounding_doubts(holdings))
    unit, segments = ground_unit(stated), holdings.segments
    responding = any(instrument.response for instrument in holdings.instruments)
    if unit is None or not responding or not all(s.is_digitised for s in segments):
        return Units(stated)
    if is_fine(stated) and _are_centred(segments):
        heeded = warning(
            Code.UNITS_IN_DOUBT,
            f"The records are taken as {stated}, as stated, although they have responses and are "
            "whole numbers, as counts are",
            "if they are counts, state that",
        )
        return Units(stated, rounded=True, problems=(heeded,))
    unheeded = warning(
        Code.UNITS_IN_DOUBT,
        f"The units are stated as {stated}, but every record is whole counts, so those with a "
        "response are taken as counts",
        f"if they really are in {stated}, leave out the response files",
    )
    return Units(stated, problems=(unheeded,))


def _are_centred(segments: Sequence[Segment]) -> bool:
    return 2 * sum(has_offset(segment.counts.samples) for segment in segments) < len(segments)


def _rounding_doubts(holdings: Holdings) -> tuple[Problem, ...]:
    """A warning if what is taken as counts may be ground motion in whole nanometres.

    Converters often mark raw counts as velocity or acceleration, but hardly ever as displacement.
    """
    marked = [s for s in holdings.segments if s.implied_unit and not s.named_unit]
    marked = [s for s in marked if is_whole(s.counts.samples) and s.counts.samples.any()]
    if not marked or not holdings.instruments:
        return ()
    if marked[0].implied_unit != "nm" and not _are_centred(marked):
        return ()
    cause = (
        "Records of whole numbers are taken as counts, although their SAC headers (idep) say "
        f"{marked[0].implied_unit}"
    )
    remedy = (
        "state counts or, if they are ground motion, leave out the responses and state the unit"
    )
    return (warning(Code.UNITS_IN_DOUBT, cause, remedy),)


def is_fine(units: str | None) -> bool:
    """Whether ground motion in these units has numbers as large as counts are."""
    unit = ground_unit(units or "")
    return unit is not None and unit.metres <= _FINE_METRES


def units_note(recordings: Iterable[tuple[StationId, Recording]]) -> Problem:
    """Say what the stations' records were taken to be."""
    stations: dict[str, dict[StationId, None]] = defaultdict(dict)
    for station, recording in recordings:
        for channel in recording.channels:
            stations[channel.units][station] = None
    kinds = (f"{units_text(u)} at {counted(len(own), 'station')}" for u, own in stations.items())
    return note(Code.UNITS_TAKEN, f"taken as {', and as '.join(kinds)}", subject="Records")


def units_text(units: str) -> str:
    return units if units == COUNTS else f"ground motion in {units}"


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
            record = segment.timed_from(origin_s)
            if response and np.isfinite(record.samples).all():
                decades.append(decades_too_large(record, response, magnitude, distance_km))
    return statistics.median([d for d in decades if d is not None] or [math.inf])
