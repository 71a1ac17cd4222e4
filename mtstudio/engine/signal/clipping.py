"""Telling a record whose sensor or digitiser was driven beyond its range."""

import numpy as np

from mtstudio.engine.continuity import runs
from mtstudio.engine.errors import require
from mtstudio.engine.recording import Channel
from mtstudio.engine.waveform import Waveform

_FULL_SCALE = 2**23


def require_unclipped(channel: Channel, window: Waveform) -> None:
    """`window` is the part of the channel's raw record that is to be fitted."""
    samples = window.samples
    require(samples.size < 3 or not _is_clipped(samples), "is clipped in the window")


def _is_clipped(samples: np.ndarray) -> bool:
    """Whether the record runs steeply into a flat top or bottom, or into 24 bits' limit."""
    values = samples.astype(float)
    swing = np.ptp(values)
    for extreme in (values.min(), values.max()):
        if 0.98 * _FULL_SCALE <= abs(extreme) <= _FULL_SCALE and np.array_equal(
            values, np.rint(values)
        ):
            return True
        flats = runs(values == extreme)
        inner = flats[(flats[:, 0] > 1) & (flats[:, 1] < len(values) - 2)]
        approach = np.abs(values[inner[:, 0] - 2] - extreme) if len(inner) else np.zeros(0)
        lengths = inner[:, 1] - inner[:, 0]
        # Rounding flattens a gentle crest too, but within two samples it falls only a few counts.
        steep = approach > max(0.002 * swing, 20 * np.abs(np.diff(np.unique(values))).min())
        if lengths[steep].sum() >= 5 and lengths[steep].max() >= 2:
            return True
    return False
