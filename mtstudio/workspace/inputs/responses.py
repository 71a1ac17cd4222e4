"""Which response a channel had on the day of the event."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.io.channels import Instrument, Segment

_DAY_S = 86400.0


def instrument_of(
    instruments: Sequence[Instrument], segment: Segment, origin_s: float, problems: list[Problem]
) -> Instrument | None:
    """The epoch of the channel that holds the origin; `origin_s` is POSIX time.

    What is doubtful is added to `problems`.
    """
    sensor = _sensor(instruments, segment)
    epochs = [i for i in sensor if i.channel[-1:] == segment.channel[-1]]
    # Counts that were rotated take the horizontals' response, if those agree.
    rotated = not epochs and segment.channel[-1] in "RT"
    epochs = [i for i in sensor if i.channel[-1] in "NE12"] if rotated else epochs
    current = [epoch for epoch in epochs if epoch.start_s <= origin_s < epoch.end_s]
    if not current and epochs and all(map(_is_undated, epochs)) and _all_agree(epochs):
        cause = "the dates of its only response are dummies, so it is used regardless"
        problems.append(
            warning(
                Code.UNDATED_RESPONSE, cause, channels=[segment.channel], files=[epochs[0].file]
            )
        )
        current = epochs
    if epochs and not current:
        cause = f"has no response for the day of the event in {epochs[0].file.name}"
        raise InputError(warning(Code.NO_RESPONSE_EPOCH, cause, files=[epochs[0].file]))
    if not (responding := [epoch for epoch in current if epoch.response is not None]):
        return next(iter(current), None)
    described, current = current, responding
    if rotated and any(_differ(current[0], other) for other in current[1:]):
        cause = "was rotated as counts, but the horizontals' responses differ"
        raise InputError(warning(Code.ROTATED_COUNTS, cause, "use the unrotated records"))
    taken = max(current, key=lambda epoch: epoch.start_s)
    if rivals := [epoch for epoch in current if epoch is not taken and _differ(epoch, taken)]:
        disagreement = warning(
            Code.RESPONSES_DISAGREE,
            f"has different responses for the event's time in {taken.file.name} and "
            f"{rivals[0].file.name}; the first is used",
            files=[taken.file, rivals[0].file],
        )
        problems.append(disagreement.in_channel(segment.channel))
    if rotated:
        return taken
    # A RESP or pole-zero file may have the response, and a station table the place and direction.
    return replace(
        taken,
        place=next(filter(None, (epoch.place for epoch in (taken, *described))), None),
        orientation=next(filter(None, (epoch.orientation for epoch in (taken, *described))), None),
    )


def _sensor(instruments: Sequence[Instrument], segment: Segment) -> list[Instrument]:
    """Every channel and epoch of the sensor that made the record."""
    at_site = [i for i in instruments if i.channel and i.station.same_site(segment.station)]
    here = [i for i in at_site if i.station.location == segment.station.location]
    if exact := [i for i in here if i.channel[:-1] == segment.channel[:-1]]:
        return exact
    # ISOLA names its files without a network or location, and calls every sensor BH.
    loose = [i for i in at_site if i.loosely_named] or ([] if segment.channel[:-1] else here)
    if named := [i for i in loose if i.channel[:-1] == segment.channel[:-1]]:
        return named
    if not segment.channel[:-1] and len({i.channel[:-1] for i in loose}) > 1:
        # A record that does not name its sensor is that one's which is sampled like it.
        rate_hz = 1 / segment.counts.dt_s
        loose = [i for i in loose if math.isclose(i.rate_hz or 0, rate_hz, rel_tol=1e-3)]
    is_accelerometer = segment.channel[1:-1] in ("N", "L", "G")
    return loose if len({i.channel[:-1] for i in loose}) == 1 and not is_accelerometer else []


def _is_undated(epoch: Instrument) -> bool:
    """An epoch with no length, or one that ends as computer time begins, dates nothing."""
    return epoch.end_s - epoch.start_s <= _DAY_S or abs(epoch.end_s) <= _DAY_S


def _all_agree(epochs: list[Instrument]) -> bool:
    return all(epoch.response for epoch in epochs) and not any(
        _differ(epochs[0], other) for other in epochs[1:]
    )


def _differ(a: Instrument, b: Instrument) -> bool:
    assert a.response is not None and b.response is not None
    try:
        mine, theirs = (r.counts_per_metre(np.array([0.02, 0.1])) for r in (a.response, b.response))
    except InputError:
        return True
    return not np.allclose(mine, theirs, rtol=0.05, atol=0)
