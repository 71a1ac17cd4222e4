"""Finding a tilt step: a sudden, lasting change in the acceleration that a sensor feels.

In the raw counts it is one smooth pulse as long as the sensor's own period, or a step for an
accelerometer. Corrected and filtered, it looks like a wave.
"""

import math
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.waveform import Waveform

_DAMPING = math.sqrt(0.5)
# Faults in a sensor's electronics make such pulses with other periods than its own.
_OTHER_PERIODS_S = (60.0, 120.0, 240.0)
_SAMPLES_PER_PERIOD = 8  # of the band's longest
_LEAST_EXPLAINED = 0.9  # of the record's energy at longer periods than the band's
_MOST_UNREST = 0.2  # of the pulse's height: the swing that it leaves unexplained before its onset


@dataclass(frozen=True)
class TiltStep:
    """A tilt step, as fitted to a channel's raw counts."""

    onset_s: float
    period_s: float  # of its pulse; infinite for an accelerometer's step
    size_counts: float

    def counts(self, times_s: np.ndarray) -> np.ndarray:
        """Return the counts that the step adds at these times."""
        return self.size_counts * _pulses(times_s - self.onset_s, self.period_s)


def tilt_step(
    counts: Waveform, corner_s: float, band: Band, onsets_s: tuple[float, float]
) -> TiltStep | None:
    """Return the step that begins between these times and dominates the longest periods, if any.

    `corner_s` is the sensor's long-period corner, and infinite for an accelerometer. An event's own
    waves have no such one-sided pulse, as the ground's velocity returns to rest after them.
    """
    step_s = 1 / (_SAMPLES_PER_PERIOD * band.low_hz)
    fine = _averaged(counts, step_s / 4)
    times_s = fine.times_s
    width_s = 0.25 / band.low_hz
    centres_s = np.arange(fine.start_s + 2 * width_s, fine.end_s - 2 * width_s, step_s)
    trials_s = np.arange(max(onsets_s[0], fine.start_s + 4 * width_s), onsets_s[1], step_s / 2)
    trials_s = trials_s[trials_s < fine.end_s - 4 * width_s]
    if len(centres_s) < 2 * _SAMPLES_PER_PERIOD or not len(trials_s):
        return None
    # Each row is a Gaussian low-pass about one centre. Any level and trend are taken out of it.
    smoothing = np.exp(-0.5 * ((times_s - centres_s[:, None]) / width_s) ** 2)
    smoothing /= smoothing.sum(axis=1, keepdims=True)
    line = np.linalg.qr(np.vander(centres_s, 2))[0]
    smoothing -= line @ (line.T @ smoothing)
    data = smoothing @ fine.samples

    best, least_left = None, (1 - _LEAST_EXPLAINED) * float(data @ data)
    own_s = max(corner_s, 4 * fine.dt_s)  # a briefer pulse would fall between the samples
    for period_s in (own_s, *(p for p in _OTHER_PERIODS_S if p * band.low_hz >= 1)):
        shapes = smoothing @ _pulses(times_s[:, None] - trials_s, period_s)
        sizes = data @ shapes / np.maximum((shapes * shapes).sum(axis=0), 1e-300)
        left = ((data[:, None] - sizes * shapes) ** 2).sum(axis=0)
        at = int(left.argmin())
        pulse = sizes[at] * shapes[:, at]
        # Long-period noise may swing like a pulse too, but does not start from rest.
        restless = np.ptp((data - pulse)[centres_s < trials_s[at]])
        if left[at] < least_left and restless < _MOST_UNREST * np.ptp(pulse):
            best = TiltStep(float(trials_s[at]), period_s, float(sizes[at]))
            least_left = float(left[at])
    return best


def _pulses(since_s: np.ndarray, period_s: float) -> np.ndarray:
    """Return a velocity sensor's response to a step in acceleration, to an arbitrary scale."""
    if period_s == math.inf:
        return (since_s > 0).astype(float)
    phase = np.maximum(since_s, 0) * _DAMPING * math.tau / period_s
    return np.exp(-phase) * np.sin(phase)


def _averaged(counts: Waveform, dt_s: float) -> Waveform:
    """Decimate to about `dt_s` under triangular windows, which let little of the waves alias."""
    size = max(round(dt_s / counts.dt_s), 1)
    blocks = counts.samples[: len(counts.samples) // size * size].reshape(-1, size)
    rising = blocks @ (np.arange(size) + 0.5) / size**2
    means = rising[:-1] + (blocks.mean(axis=1, dtype=float) - rising)[1:]
    return Waveform(counts.start_s + (size - 0.5) * counts.dt_s, size * counts.dt_s, means)
