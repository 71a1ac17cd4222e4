"""Which records are one sensor's, and which copies of them to take."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    warning,
)
from mtstudio.engine.signal.clipping import clipped_codes
from mtstudio.engine.signal.digitised import is_whole
from mtstudio.engine.signal.recording import Recording
from mtstudio.io.channels import Segment

# SEED's letters, the best for long periods first.
_INSTRUMENT_ORDER, _BAND_ORDER = "HLN", "BHMLCFSED"
_EVENT_S = 600.0  # within which any regional record has its largest waves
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


def copies(segments: Sequence[Segment], corrected_first: bool) -> list[list[Segment]]:
    """The sensor's segments in sets that are each a whole record, in order of preference."""
    forms: dict[int, list[Segment]] = defaultdict(list)
    for segment in segments:
        forms[_form(segment)].append(segment)
    twice = any(
        a.channel == b.channel
        and min(a.counts.end_s, b.counts.end_s) - max(a.counts.start_s, b.counts.start_s) > 1
        for one, other in combinations(forms.values(), 2)
        for a, b in product(one, other)
    )
    groups = (
        [forms[form] for form in sorted(forms, reverse=corrected_first)] if twice else [segments]
    )
    return [own for group in groups for own in _by_horizontals(group)]


def _form(segment: Segment) -> int:
    """0 for whole counts, 1 for other large numbers, and 2 for ground motion in metres or so."""
    samples = segment.counts.samples
    if is_whole(samples):
        return 0
    return 1 if samples.max() - samples.min() >= 1 else 2


def _by_horizontals(segments: Sequence[Segment]) -> list[list[Segment]]:
    """One set for each pair of horizontals, the most original first."""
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
    """How alike two records are in their sampling and their folder.

    Each copy may come with a vertical of its own, resampled as it was.
    """
    return a.counts.dt_s == b.counts.dt_s, a.file.parent == b.file.parent


def sensor_merit(recording: Recording) -> tuple[int, int, int]:
    """A key by which the best sensor sorts last.

    More usable channels first; then seismometers before accelerometers, and BH before HH.
    """
    code = recording.channels[0].code
    band, instrument = code[:-1][:1] or " ", code[1:-1][:1] or " "
    usable = min(len(recording.channels) - len(_clipped(recording)), 3)
    return usable, -_rank(instrument, _INSTRUMENT_ORDER), -_rank(band, _BAND_ORDER)


def _rank(letter: str, order: str) -> int:
    """A letter's place in the order. One that is not listed comes last."""
    return order.index(letter) if letter in order else len(order)


def best_sensor(recordings: Sequence[Recording]) -> Recording:
    """The sensor of most merit, with a warning if a better one was passed over as clipped."""
    if len(recordings) == 1:
        return recordings[0]
    merits = [sensor_merit(recording) for recording in recordings]
    best = recordings[merits.index(max(merits))]
    lost = [
        code
        for recording, merit in zip(recordings, merits, strict=True)
        if merit[1:] > max(merits)[1:]
        for code in _clipped(recording)
    ]
    if not lost:
        return best
    cause = f"{', '.join(lost)} clipped, so its {best.channels[0].code[:-1]} channels are used"
    return replace(
        best, problems=(*best.problems, warning(Code.OTHER_SENSOR_USED, cause, channels=lost))
    )


def _clipped(recording: Recording) -> list[str]:
    counts = {
        channel.code: np.concatenate([p.between(0, _EVENT_S).samples for p in channel.pieces])
        for channel in recording.channels
    }
    return clipped_codes(counts)
