"""Finding the gaps that a program has filled: with NaN, a constant value or a straight line."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.signal.clipping import LOWEST_CEILING_COUNTS, clipped_codes
from mtstudio.engine.signal.digitised import is_digitised
from mtstudio.engine.signal.waveform import Waveform, runs

_LAG_S = 0.5  # over which even a quiet record bends by more than its rounding
_ROUNDING_COUNTS = 2.0  # how far a line bends when it is cut to whole numbers
_FEWEST_HELD = 5  # equal samples that are no chance, after a jump
_FEWEST_STOPPED = 8  # and without one
_FEWEST_STRAIGHT = 10
_BESIDE = 20  # samples on each side of a fill, which show how the record behaves there
_JUMP = 8.0  # times the usual step between samples: onto a long fill,
_LONE_JUMP = 30.0  # and onto one of a few samples

Span = tuple[int, int]
"""The indices of a first sample, and of the one after the last."""


@dataclass(frozen=True)
class Fill:
    """A fill is a stretch of a record that was never recorded."""

    start_s: float
    end_s: float
    filler: str  # in words


def without_fills(segment: Waveform) -> tuple[list[Waveform], list[Fill]]:
    """Split a segment into the parts that were recorded, and the fills between them.

    Its times count from the origin.
    """
    samples, dt_s = segment.samples, segment.dt_s

    def time_s(index: int) -> float:
        return segment.start_s + index * dt_s

    recorded = np.isfinite(samples)
    fills = [Fill(time_s(first), time_s(end), "NaN") for first, end in runs(~recorded).tolist()]
    # A fill with a huge value must go first, or it would set the scale for finding the others.
    for find in (_held_stretches, _straight_stretches):
        for start, stop in runs(recorded).tolist():
            part = Waveform(time_s(start), dt_s, samples[start:stop].astype(float))
            for first, end in find(part) if stop - start > 2 * _BESIDE else ():
                filler = _filler(part.samples[first:end])
                fills.append(Fill(time_s(start + first), time_s(start + end), filler))
                recorded[start + first : start + end] = False
    spans = runs(recorded).tolist()
    return [Waveform(time_s(a), dt_s, samples[a:b]) for a, b in spans if b - a > 1], fills


def _filler(samples: np.ndarray) -> str:
    inner = samples[len(samples) // 4 : len(samples) - len(samples) // 4]
    if not inner.any():
        return "zeros"
    return "a constant value" if inner.min() == inner.max() else "a straight line"


def _held_stretches(record: Waveform) -> Iterator[Span]:
    """Yield the runs of equal samples that the record jumps onto, or stops dead at."""
    x = record.samples
    steps = np.abs(np.diff(x))
    finest = 1.0 if is_digitised(x) else 1e-6 * np.percentile(np.abs(x), 99)
    finest = max(
        finest, np.where(steps > 0, steps, np.inf).min(initial=max(x.max(), -x.min())), 1e-300
    )
    firsts, ends = _telling_runs(steps, _LONE_JUMP * max(float(np.median(steps[::7])), finest))
    if not len(firsts):
        return
    total = np.concatenate([[0], steps.cumsum()])

    def usual_step(first: np.ndarray, last: np.ndarray) -> np.ndarray:
        first, last = np.clip(first, 0, len(x) - 1), np.clip(last, 0, len(x) - 1)
        return np.maximum((total[last] - total[first]) / np.maximum(last - first, 1), finest)

    # Each is [before or after, run]. A run at an end of the record has no step on that side.
    padded = np.concatenate([[0], steps, [0]])
    onto = np.array([padded[firsts], padded[ends]])
    usual = np.array(
        [usual_step(firsts - 1 - _BESIDE, firsts - 1), usual_step(ends, ends + _BESIDE)]
    )
    nearest = np.array([usual_step(firsts - 4, firsts - 1), usual_step(ends, ends + 3)])
    inner, long = (firsts > 5) & (ends < len(x) - 5), ends - firsts >= _FEWEST_HELD
    jumps = (onto > _LONE_JUMP * usual).all(axis=0) & inner
    jumps &= (x[firsts] - x[firsts - 1]) * (x[firsts] - x[ends % len(x)]) > 0
    jumps |= long & (onto > _JUMP * usual).any(axis=0)
    stops = (ends - firsts >= _FEWEST_STOPPED) & inner
    stops &= (nearest.max(axis=0) > 10 * finest) & (usual.min(axis=0) > 3 * finest)
    # A record that was resampled by repeating its samples stops dead all the time.
    if (ends - firsts)[long & inner].sum() > 0.5 * len(x) and (long & inner).sum() > 50:
        return
    yield from zip(firsts[jumps].tolist(), ends[jumps].tolist(), strict=True)
    stopped = list(zip(firsts[stops & ~jumps].tolist(), ends[stops & ~jumps].tolist(), strict=True))
    yield from _off_the_rails(stopped, x, 0.0)


def _telling_runs(steps: np.ndarray, least_jump: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the first indices and the ends of runs of equal samples that may be fills.

    Those are the long ones, and any that the record jumps onto by far more than it moves just
    before. Most runs are single samples, which it reaches by ordinary steps.
    """
    firsts, ends = (runs(steps == 0) + np.array([0, 1])).T
    kept = (ends - firsts >= _FEWEST_HELD) | ((firsts > 0) & (steps[firsts - 1] > least_jump))
    (onto,) = ((steps[2:-1] > least_jump) & (steps[3:] > 0)).nonzero()
    before = steps[onto] + steps[onto + 1]
    lone = onto[steps[onto + 2] * _BESIDE > _LONE_JUMP * before] + 3
    spans = np.concatenate([[firsts[kept], ends[kept]], [lone, lone + 1]], axis=1)
    firsts, ends = spans[:, spans[0].argsort()]
    return firsts, ends


def _straight_stretches(record: Waveform) -> Iterator[Span]:
    """Yield the stretches that are straight to within rounding, in a record that is not.

    A short one shows from sample to sample. In a smooth record only a longer lag shows any.
    """
    x = record.samples
    rounding, digitised = 4 * float(np.finfo(np.float32).eps) * np.abs(x).max(), is_digitised(x)
    if digitised:
        rounding += _ROUNDING_COUNTS
    taken = np.zeros(len(x), bool)
    for lag in {1, max(round(_LAG_S / record.dt_s), 1)}:
        if len(x) > 4 * lag:
            for first, end in _straight_at(record, lag, rounding, digitised):
                taken[first:end] = True
    yield from _off_the_rails(runs(taken).tolist(), x, 2 * rounding)


def _straight_at(record: Waveform, lag: int, rounding: float, digitised: bool) -> Iterator[Span]:
    x = record.samples
    # Each bend spans two lags from its index.
    bends = x[: -2 * lag] - 2 * x[lag:-lag]
    bends += x[2 * lag :]
    np.abs(bends, out=bends)
    # A synthetic may die away to nothing, and be padded from there.
    rough = max(5 * rounding, 0 if digitised else 1e-3 * bends.max())
    straight = runs(bends <= rounding)
    long = np.diff(straight)[:, 0] >= max(2 * lag, _FEWEST_STRAIGHT - 2)
    firsts, ends = straight[long].T
    if not len(firsts):
        return
    # About a point of inflection, a smooth record is only twice as bent over as long again.
    beside = np.clip(ends - firsts, None, 8 * lag).clip(12)
    edges = [firsts - 2 * lag - beside, firsts - 2 * lag, ends + 2 * lag, ends + 2 * lag + beside]
    bounds = np.clip(edges, 0, len(bends))
    # A quiet record has thousands of runs. A side's median is not rough unless half of it is.
    roughs = np.searchsorted(np.flatnonzero(bends >= rough), bounds)
    likely = (2 * (roughs[1::2] - roughs[::2]) >= bounds[1::2] - bounds[::2]).all(axis=0)
    for first, end, a, b, c, d in np.vstack([firsts, ends, bounds]).T[likely].tolist():
        before, after = bends[a:b], bends[c:d]
        sides = [side for side in (before, after) if side.size]
        if not sides or min(map(np.median, sides)) < rough:
            continue
        # A slow swing is straight over each short part too, but not as a whole.
        stretch = _inner(x[first : end + 2 * lag])
        line = np.linspace(stretch[0], stretch[-1], len(stretch))
        is_line = np.abs(stretch - line).max() <= rounding
        if is_line and (before.size or _is_padding(record, end + 2 * lag)):
            yield first, end + 2 * lag


def _inner(stretch: np.ndarray) -> np.ndarray:
    """Return a stretch without its ends, where recorded samples may lie on its line by chance."""
    return stretch[len(stretch) // 10 : len(stretch) - len(stretch) // 10]


def _is_padding(record: Waveform, end: int) -> bool:
    """Tell whether a level start is padding, and not the quiet before a synthetic's first wave.

    It is if it ends before the origin, or if the record then sets in at its full strength.
    """
    steps = np.abs(np.diff(record.samples[max(end - 1, 0) : end + 10 * _BESIDE]))
    return record.start_s + end * record.dt_s < 0 or steps[:3].mean() > 0.3 * steps.mean()


def _off_the_rails(spans: list[Span], x: np.ndarray, rounding: float) -> Iterator[Span]:
    """Yield the spans that are not flat tops, which are clipping and are named as that."""
    if not spans:
        return
    centre = np.median(x)
    reach = np.abs(x - centre).max()
    is_clipped = bool(clipped_codes({"": x}))
    is_full_scale = np.ptp(x) > LOWEST_CEILING_COUNTS and is_digitised(x)
    for first, end in spans:
        stretch = _inner(x[first:end])
        at_full_scale = is_full_scale and abs(stretch[0]) > LOWEST_CEILING_COUNTS
        at_the_top = is_clipped and abs(stretch[0] - centre) > 0.5 * reach
        if np.ptp(stretch) > rounding or not (at_full_scale or at_the_top):
            yield first, end
