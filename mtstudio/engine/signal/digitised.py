"""Telling a digitiser's own numbers from samples that a program has computed."""

import numpy as np

_MOST_SAMPLES = 20_000  # are enough to tell by
_EXACT_BELOW = 2e5  # above which a float32 rounds by more than a hundredth


def is_whole(samples: np.ndarray) -> bool:
    """Tell whether every sample is a whole number."""
    return samples.dtype.kind in "iu" or np.array_equal(samples, np.rint(samples))


def is_digitised(samples: np.ndarray) -> bool:
    """Tell whether the samples are whole counts, perhaps less a mean or a trend, or tapered.

    Taking off a line leaves the second differences whole. Filtering, resampling, rotating or
    removing a response does not.
    """
    if is_whole(samples):
        return True
    first = max(len(samples) - _MOST_SAMPLES, 0) // 2
    values = samples[first : first + _MOST_SAMPLES].astype(float)
    bends = np.diff(values, 2)[np.abs(values[1:-1]) < _EXACT_BELOW]
    bends = bends[np.abs(bends) > 0.5]  # those of a smooth record are all nearly the whole number 0
    if len(bends) < max(0.05 * len(values), 30):
        return False
    return bool((np.abs(bends - np.rint(bends)) < 0.05).mean() > 0.7)


def has_offset(samples: np.ndarray) -> bool:
    """Tell whether the record lies off zero, as a digitiser's does and a corrected one does not."""
    return bool(abs(samples.mean(dtype=float)) > 1 + 0.002 * samples.std(dtype=float))
