"""Which records are one sensor's, and which copies of them to take."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mtstudio.io.channels import Segment

_HORIZONTAL_PAIRS = ("NE", "12", "RT")  # as recorded, before as somebody rotated them


def by_sensor(segments: Iterable[Segment]) -> dict[tuple[str, str], list[Segment]]:
    """A site's segments by location and sensor code, such as BH.

    A channel that is known only as R, say, joins the sensor that shares its sampling.
    """
    sensors: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for segment in sorted(segments, key=lambda segment: len(segment.channel) == 1):
        location, code = segment.station.location, segment.channel[:-1]
        if not code:
            alike = (
                key[1]
                for key, (first, *_) in sensors.items()
                if key[0] == location and np.isclose(first.counts.dt_s, segment.counts.dt_s)
            )
            code = next(alike, "")
            segment = replace(segment, channel=code + segment.channel)
        sensors[location, code].append(segment)
    return sensors


def copies(segments: Sequence[Segment]) -> list[list[Segment]]:
    """The sensor's segments as one set for each pair of horizontals, the most original first."""
    letters = {segment.channel[-1] for segment in segments}
    pairs = [pair for pair in _HORIZONTAL_PAIRS if set(pair) <= letters]
    paired = set("".join(_HORIZONTAL_PAIRS))
    if not pairs or letters & paired == set(pairs[0]):
        return [list(segments)]
    verticals = [segment for segment in segments if segment.channel[-1] not in paired]
    sets = []
    for pair in pairs:
        horizontals = [segment for segment in segments if segment.channel[-1] in pair]
        likeness = [max(_likeness(z, other) for other in horizontals) for z in verticals]
        own = (z for z, like in zip(verticals, likeness, strict=True) if like == max(likeness))
        sets.append([*own, *horizontals])
    return sets


def _likeness(a: Segment, b: Segment) -> tuple[bool, ...]:
    """Each copy may come with a vertical of its own, corrected and resampled as it was."""
    whole = [np.array_equal(s.counts.samples, np.rint(s.counts.samples)) for s in (a, b)]
    return whole[0] == whole[1], a.counts.dt_s == b.counts.dt_s, a.file.parent == b.file.parent
