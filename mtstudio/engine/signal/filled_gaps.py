"""Finding the gaps that a program has filled: with NaN, zeros, a held value or a straight line."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.signal.clipping import LOWEST_CEILING_COUNTS, clipped_codes
from mtstudio.engine.signal.digitised import is_digitised, is_whole
from mtstudio.engine.signal.waveform import Waveform, runs

_LAG_S = 0.5  # over which even a quiet record bends by more than its rounding
_FEWEST_SAMPLES = 6  # that lie on a line by more than chance
_ROUNDING_COUNTS = 2.0  # how far a line bends when it is cut to whole numbers
_ROUGHER = 5.0  # a record bends this many times more than rounding, on each side of a fill
_BESIDE_S = 4.0


@dataclass(frozen=True)
class Fill:
    """A fill is a stretch of a record that was never recorded."""

    start_s: float
    end_s: float
    filler: str  # in words


def without_fills(segment: Waveform) -> tuple[list[Waveform], list[Fill]]:
    """Split a segment into the parts that were recorded, and the fills between them."""
    samples, dt_s = segment.samples, segment.dt_s
    recorded = np.isfinite(samples)
    found = [(first, end, "NaN") for first, end in runs(~recorded).tolist()]
    for start, stop in runs(recorded).tolist():
        part = Waveform(segment.start_s + start * dt_s, dt_s, samples[start:stop].astype(float))
        for first, end in (*_dropouts(part), *_straight_stretches(part)):
            found.append((start + first, start + end, _filler(part.samples[first:end])))
    for first, end, _ in found:
        recorded[first:end] = False
    parts = [
        Waveform(segment.start_s + first * dt_s, dt_s, samples[first:end])
        for first, end in runs(recorded).tolist()
        if end - first > 1
    ]
    fills = [
        Fill(segment.start_s + first * dt_s, segment.start_s + end * dt_s, filler)
        for first, end, filler in found
    ]
    return parts, fills


def _filler(samples: np.ndarray) -> str:
    inner = samples[len(samples) // 4 : len(samples) - len(samples) // 4]
    if not inner.any():
        return "zeros"
    return "a constant value" if inner.min() == inner.max() else "a straight line"


def _dropouts(record: Waveform) -> Iterator[tuple[int, int]]:
    """Yield the runs of zeros, however short, to which the record jumps from far away."""
    x = record.samples
    zeros = runs(x == 0)
    if not len(zeros) or len(x) < 10:
        return
    least_step = 1.0 if is_whole(x) else 1e-6 * np.abs(x).max()
    # A quiet record passes through zero all the time, so most runs are ruled out at once.
    neighbours = np.abs(x[np.clip(zeros - [1, 0], 0, len(x) - 1)]).max(axis=1)
    for first, end in zeros[
        neighbours > 8 * max(np.median(np.abs(np.diff(x))), least_step)
    ].tolist():
        sides = [s for s in (x[max(first - 20, 0) : first][::-1], x[end : end + 20]) if len(s) > 5]
        jumps = [abs(s[0]) / max(np.abs(np.diff(s)).mean(), least_step) for s in sides]
        if end - first >= max(1 / record.dt_s, 3):
            is_fill = any(jump > 8 for jump in jumps)
        else:
            is_fill = len(jumps) == 2 and min(jumps) > 20 and sides[0][0] * sides[1][0] > 0
        if is_fill:
            yield first, end


def _straight_stretches(record: Waveform) -> Iterator[tuple[int, int]]:
    """Yield the stretches that are straight to within rounding, in a record that is not."""
    x, lag = record.samples, max(round(_LAG_S / record.dt_s), 1)
    least = max(lag, _FEWEST_SAMPLES)
    if len(x) < 2 * lag + 3 * least:
        return
    rounding = 4 * float(np.finfo(np.float32).eps) * np.abs(x).max()
    bends = np.abs(
        x[: -2 * lag] - 2 * x[lag:-lag] + x[2 * lag :]
    )  # bends[i] spans x[i : i + 2 lag]
    if is_digitised(x):
        rounding += _ROUNDING_COUNTS
        rough = _ROUGHER * rounding
    else:  # a synthetic may die away to nothing, and be padded from there
        rough = max(_ROUGHER * rounding, 1e-3 * bends.max())
    straight = runs(bends <= rounding)
    beside = max(round(_BESIDE_S / record.dt_s), 12)
    for first, end in straight[straight[:, 1] - straight[:, 0] >= least].tolist():
        before = bends[max(first - 2 * lag - beside, 0) : max(first - 2 * lag, 0)]
        after = bends[end + 2 * lag : end + 2 * lag + beside]
        sides = [side for side in (before, after) if side.size]
        length = end + 2 * lag - first
        stretch = x[first + length // 10 : first + length - length // 10]  # without its ragged ends
        if not sides or min(map(np.median, sides)) < rough or not _is_line(stretch, rounding):
            continue
        if not before.size and not _is_padding(record, first + length):
            continue
        if not _is_at_a_rail(stretch, x, rounding):
            yield first, end + 2 * lag


def _is_line(stretch: np.ndarray, rounding: float) -> bool:
    """Tell a line from a slow swing, which is straight only over each short part."""
    line = np.linspace(stretch[0], stretch[-1], len(stretch))
    return bool(np.abs(stretch - line).max() <= rounding)


def _is_padding(record: Waveform, end: int) -> bool:
    """Tell whether a level start is padding, and not the quiet before a synthetic's first wave.

    It is if it ends before the origin, from which the record's times count, or in a jump.
    """
    steps = np.abs(np.diff(record.samples[max(end - 3, 0) : end + 20]))
    return record.start_s + end * record.dt_s < 0 or steps[:5].max() > 8 * steps[5:].mean()


def _is_at_a_rail(stretch: np.ndarray, record: np.ndarray, rounding: float) -> bool:
    """Tell whether the stretch is a flat top, which is clipping and is named as that."""
    if np.ptp(stretch) > 2 * rounding:
        return False
    if min(abs(stretch[0]), np.ptp(record)) > LOWEST_CEILING_COUNTS and is_digitised(record):
        return True
    centre = np.median(record)
    is_high = abs(stretch[0] - centre) > 0.5 * np.abs(record - centre).max()
    return bool(is_high and clipped_codes({"": record}))
