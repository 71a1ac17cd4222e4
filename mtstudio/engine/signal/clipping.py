"""Telling a record whose sensor or digitiser was driven beyond its range."""

import math
from collections.abc import Mapping

import numpy as np

from mtstudio.engine.signal.waveform import runs

_FULL_SCALE = 2**23  # in counts, of a digitiser of 24 bits
# Digitisers of 24 to 26 bits are matched to their sensors, which so saturate in this range.
LOWEST_CEILING_COUNTS = 0.4 * _FULL_SCALE
_HIGHEST_CEILING_COUNTS = 8.0 * _FULL_SCALE
# A ceiling shows as four of a sensor's extremes near the largest, or three very near it.
_NEAR_TOP = 0.88
_VERY_NEAR_TOP = 0.97


def clipped_codes(counts: Mapping[str, np.ndarray]) -> list[str]:
    """Return the codes of one sensor's clipped channels, given their raw counts in the window.

    A channel is clipped if it reaches a level at which the sensor saturates, or if its crests are
    flat or blunt.
    """
    records = {code: samples.astype(float) for code, samples in counts.items() if samples.size > 2}
    ceiling = _shared_ceiling(list(records.values()))
    return [
        code
        for code, values in records.items()
        if np.abs(values).max() >= ceiling or _has_flat_tops(values) or _has_blunt_crests(values)
    ]


def _shared_ceiling(records: list[np.ndarray]) -> float:
    """Return the level, in counts, at which the sensor saturates softly; infinite if it does not.

    A sensor's feedback gives out at much the same level up and down, and on all its channels.
    Strong ground motion has no reason to end there again and again.
    """
    if not records:
        return math.inf
    extremes = np.array([(record.max(), -record.min()) for record in records])
    top = extremes.max()
    if not LOWEST_CEILING_COUNTS < top < _HIGHEST_CEILING_COUNTS:
        return math.inf
    if (extremes >= _NEAR_TOP * top).sum() >= 4 or (extremes >= _VERY_NEAR_TOP * top).sum() >= 3:
        return _NEAR_TOP * top
    return math.inf


def _has_blunt_crests(values: np.ndarray) -> bool:
    """Tell whether several crests and troughs end at one level, and linger longer than a sine's."""
    top, bottom = values.max(), values.min()
    # Only a median within 1.3 % of the range from its middle leaves the two levels alike.
    middle, near, half = (top + bottom) / 2, 0.013 * (top - bottom), len(values) / 2
    if (
        max(np.count_nonzero(values < middle - near), np.count_nonzero(values > middle + near))
        > half
    ):
        return False
    level = values - np.median(values)
    high, low = level.max(), -level.min()
    if min(high, low) < 0.95 * max(high, low):
        return False
    heights = np.abs(level) / max(high, low)
    half_cycles = np.flatnonzero(np.diff(level > 0, prepend=level[0] <= 0))
    crests = (np.maximum.reduceat(heights, half_cycles) > 0.9).sum()
    # A sine spends 1.3 times as long in the top tenth as in the two tenths below it.
    near_top, below = (heights > 0.9).sum(), ((heights > 0.7) & (heights <= 0.9)).sum()
    return bool(
        crests >= 3 and near_top >= 20 and near_top > 2 * below and len(np.unique(values)) >= 100
    )


def _has_flat_tops(values: np.ndarray) -> bool:
    """Tell whether the record runs steeply into a flat top or bottom, or into 24 bits' limit."""
    swing = np.ptp(values)
    for extreme in (values.min(), values.max()):
        if 0.98 * _FULL_SCALE <= abs(extreme) <= _FULL_SCALE and np.array_equal(
            values, np.rint(values)
        ):
            return True
        if np.count_nonzero(at_extreme := values == extreme) < 5:
            continue
        flats = runs(at_extreme)
        inner = flats[(flats[:, 0] > 1) & (flats[:, 1] < len(values) - 2)]
        lengths = inner[:, 1] - inner[:, 0]
        if lengths.sum() < 5:
            continue
        approach = np.abs(values[inner[:, 0] - 2] - extreme)
        # Rounding flattens a gentle crest too, but within two samples it falls only a few counts.
        steep = approach > max(0.002 * swing, 20 * np.abs(np.diff(np.unique(values))).min())
        if lengths[steep].sum() >= 5 and lengths[steep].max() >= 2:
            return True
    return False
