"""From a channel's segments to one unbroken run of samples around the window."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    warning,
)
from mtstudio.engine.signal.filled_gaps import Fill
from mtstudio.engine.signal.waveform import Waveform

_LONGEST_BRIDGE_S = 60.0  # the longest gap that is bridged outside the window


def join_segments(segments: Iterable[Waveform]) -> tuple[Waveform, ...]:
    """Join a channel's segments into pieces without gaps, in order of sampling interval and time.

    Segments are joined where they follow on, or overlap with the same samples.
    """
    pieces: list[Waveform] = []
    for part in sorted(segments, key=lambda s: (round(s.dt_s, 6), s.start_s)):
        if pieces and (joined := _joined(pieces[-1], part)):
            pieces[-1] = joined
        else:
            pieces.append(part)
    return tuple(pieces)


def _offset(first: Waveform, second: Waveform) -> int | None:
    """Return the second's start in samples of the first, or None if their rates differ."""
    if not math.isclose(first.dt_s, second.dt_s, rel_tol=1e-6):
        return None
    return round((second.start_s - first.start_s) / first.dt_s)


def _joined(first: Waveform, second: Waveform) -> Waveform | None:
    offset = _offset(first, second)
    if offset is None or not 0 <= offset <= len(first.samples):
        return None
    shared = min(len(first.samples) - offset, len(second.samples))
    if not np.array_equal(first.samples[offset : offset + shared], second.samples[:shared]):
        return None
    samples = np.concatenate([first.samples, second.samples[shared:]])
    return Waveform(first.start_s, first.dt_s, samples)


def covering_run(
    pieces: tuple[Waveform, ...],
    start_s: float,
    end_s: float,
    harmless_s: float,
    fills: Sequence[Fill] = (),
) -> Waveform:
    """Return one unbroken run of a channel's samples that covers the window `start_s` to `end_s`.

    Gaps are bridged by a straight line: those of up to `harmless_s` inside the window, and of up to
    a minute outside it. If no run covers the window, or two records of it disagree, the message of
    the InputError is worded to follow the channel's code. `fills` lie between the pieces, and
    serve to name the cause.
    """
    window = f"the window ({start_s:.0f} to {end_s:.0f} s after the origin)"
    bridged: list[Waveform] = []
    for piece in pieces:
        offset = _offset(bridged[-1], piece) if bridged else None
        if offset is not None:
            last = bridged[-1]
            low_s, high_s = sorted((min(last.end_s, piece.end_s), piece.start_s))
            outside = high_s < start_s or low_s > end_s
            if piece.start_s <= last.end_s and not outside and high_s - low_s > harmless_s:
                cause = f"has two different records of {low_s:.0f} to {high_s:.0f} s, in {window}"
                raise InputError(warning(Code.OVERLAP, cause))
            gap_s = piece.start_s - last.end_s - last.dt_s
            if gap_s <= (_LONGEST_BRIDGE_S if outside else harmless_s):
                bridged[-1] = _bridged(last, piece, offset)
                continue
        bridged.append(piece)
    for run in sorted(bridged, key=lambda run: run.start_s - run.end_s):
        if run.start_s - run.dt_s <= start_s and end_s <= run.end_s + 2 * run.dt_s:
            return run
    first_s, last_s = min(p.start_s for p in pieces), max(p.end_s for p in pieces)
    inside = [fill for fill in fills if fill.start_s < end_s and fill.end_s > start_s]
    fill = max(inside, key=lambda fill: fill.end_s - fill.start_s, default=None)
    filled = ""
    if fill is not None:
        filled = f": {fill.start_s:.0f} to {fill.end_s:.0f} s was filled with {fill.filler}"
    if first_s <= start_s and end_s <= last_s:
        raise InputError(warning(Code.GAP, f"has a gap in {window}{filled}"))
    cause = f"runs from {first_s:.0f} to {last_s:.0f} s and does not cover {window}{filled}"
    raise InputError(warning(Code.SHORT_RECORD, cause))


def _bridged(first: Waveform, second: Waveform, offset: int) -> Waveform:
    """Join two pieces by a line between the levels on each side. In an overlap the first holds."""
    missing = max(offset - len(first.samples), 0)
    rest = second.samples[max(len(first.samples) - offset, 0) :]
    levels = first.samples[-missing:].mean(), second.samples[: missing or 1].mean()
    line = np.linspace(*levels, missing + 2)[1:-1]
    return Waveform(first.start_s, first.dt_s, np.concatenate([first.samples, line, rest]))
