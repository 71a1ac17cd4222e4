"""What is divided out of a channel's record: its instrument's response, or only a unit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.engine.signal.response import Response, unit_response
from mtstudio.engine.signal.sensor_gain import with_possible_gain
from mtstudio.engine.signal.units import COUNTS
from mtstudio.io.channels import Instrument, Segment
from mtstudio.workspace.inputs.channel_units import STATE_THEM, channel_units
from mtstudio.workspace.inputs.responses import instrument_of
from mtstudio.workspace.inputs.units import Units


@dataclass(frozen=True, eq=False)
class Calibration:
    instrument: Instrument | None  # which may tell a place and a direction, even if no response
    units: str
    response: Response
    rated: Response | None
    problems: tuple[Problem, ...]


def calibration(
    instruments: Sequence[Instrument],
    sensor: Sequence[Segment],
    code: str,
    origin_s: float,
    units: Units,
) -> Calibration:
    """The calibration of one channel among a sensor's segments; `origin_s` is POSIX time.

    Raises `InputError` if it has none, with a cause that is worded to follow the channel's code.
    """
    record = max((s for s in sensor if s.channel == code), key=lambda s: len(s.counts.samples))
    doubts: list[Problem] = []
    try:
        instrument, lack = instrument_of(instruments, record, origin_s, doubts), None
    except InputError as error:  # which matters only for counts
        instrument, lack = None, error
    response = instrument.response if instrument else None
    taken, doubt = channel_units(record, sensor, bool(response or lack), units)
    said = [replace(doubt, channels=(code,))] if doubt else []
    if taken != COUNTS:
        return Calibration(instrument, taken, unit_response(taken), None, tuple(said))
    if instrument is None or response is None:
        raise lack or _no_response(instrument, units)

    rated, faults = instrument.rated, list(instrument.problems)
    # Counts that the analyst vouches for may have been scaled, and their response with them.
    if code[1:2] != "J" and (record.is_digitised or units.stated != COUNTS):
        response, rated, mended = with_possible_gain(response, rated)
        faults += filter(None, [mended])
    said += (replace(fault, channels=(code,), files=(str(instrument.file),)) for fault in faults)
    return Calibration(instrument, COUNTS, response, rated, (*doubts, *said))


def _no_response(instrument: Instrument | None, units: Units) -> InputError:
    cause, remedy = "has no instrument response", "add one"
    if instrument is not None:
        cause = f"has no instrument response: {instrument.file.name} lists no poles and zeros"
        remedy = "add one, such as StationXML at level=response"
    if units.stated is None:
        remedy += f" or, if it is already ground motion, {STATE_THEM}"
    return InputError(warning(Code.NO_RESPONSE, cause, remedy))
