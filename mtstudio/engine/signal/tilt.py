"""Finding a tilt step: a sudden, lasting change in the acceleration that a sensor feels.

In the raw counts it is one smooth pulse as long as the sensor's own period, or a step for an
accelerometer. Corrected and filtered, it looks like a wave.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.waveform import Waveform

_DAMPING = math.sqrt(0.5)
# Faults in a sensor's electronics make such pulses with other periods than its own, or a jump.
_OTHER_PERIODS_S = (30.0, 60.0, 120.0, 240.0, math.inf)
# These count in the band's longest period.
_SMOOTHING, _SPACING = 0.15, 1 / 8
_TELLING_LENGTH = 5.0  # in a shorter record, any swing of the noise is soon fitted by some pulse
# A step is believed if it fits closely and does some harm, or fits roughly and fills the window.
_CLOSE_MISFIT, _ROUGH_MISFIT = 0.05, 0.3
_SOME_HARM, _MOST_OF_IT = 0.3, 0.8


@dataclass(frozen=True)
class TiltStep:
    """A tilt step, as fitted to a channel's raw counts."""

    onset_s: float
    period_s: float  # of its pulse; infinite for an accelerometer's step
    size_counts: float
    misfit: float  # the share of the long-period energy that it leaves; raised for a short record

    def counts(self, times_s: np.ndarray) -> np.ndarray:
        """Return the counts that the step adds at these times."""
        return self.size_counts * _pulses(times_s - self.onset_s, self.period_s)


class _Grid(NamedTuple):
    """All that the search's matrices depend on. A sensor's channels mostly share it."""

    samples: int
    dt_s: float
    longest_s: float
    centres: int
    first_trial: int
    trials: int


def tilt_step(
    counts: Waveform, corner_s: float, band: Band, onsets_s: tuple[float, float]
) -> TiltStep | None:
    """Return the step that begins between these times and dominates the longest periods, if any.

    `corner_s` is the sensor's long-period corner, and infinite for an accelerometer. An event's own
    waves have no such one-sided pulse, as the ground's velocity returns to rest after them.
    """
    longest_s = 1 / band.low_hz
    width_s, step_s = _SMOOTHING * longest_s, _SPACING * longest_s
    fine = _averaged(counts, step_s / 4)
    first_s, last_s, times_s = fine.start_s, fine.end_s, fine.times_s
    centres_s = np.arange(first_s + 1.5 * width_s, last_s - 1.5 * width_s, step_s)
    earliest_s = max(onsets_s[0], first_s + 2.5 * width_s)
    trials = np.flatnonzero(
        (times_s >= earliest_s) & (times_s < min(onsets_s[1], last_s - 3 * width_s))
    )
    length = len(centres_s) * _SPACING
    if length < 1 or not len(trials):
        return None
    grid = _Grid(len(times_s), fine.dt_s, longest_s, len(centres_s), int(trials[0]), len(trials))
    data = _smoothing(grid) @ fine.samples
    energy = max(float(data @ data), 1e-300)
    shortness = max(_TELLING_LENGTH / length, 1) ** 3

    steps = []
    own_s = max(corner_s, 4 * fine.dt_s)  # a briefer pulse would fall between the samples
    for period_s in (own_s, *(p for p in _OTHER_PERIODS_S if p >= 0.9 * longest_s)):
        shapes, powers = _smoothed_pulses(grid, period_s)
        along = shapes @ data
        sizes = along / powers
        at = int((sizes * along).argmax())
        misfit = (1 - float(sizes[at] * along[at]) / energy) * shortness
        steps.append(TiltStep(float(times_s[trials[at]]), period_s, float(sizes[at]), misfit))
    best = min(steps, key=lambda step: step.misfit)
    return best if best.misfit < _ROUGH_MISFIT else None


@lru_cache(maxsize=2)
def _smoothing(grid: _Grid) -> np.ndarray:
    """Each row is a Gaussian low-pass about one centre. Any level and trend are taken out of it."""
    width_s = _SMOOTHING * grid.longest_s
    centres_s = 1.5 * width_s + _SPACING * grid.longest_s * np.arange(grid.centres)
    apart = (grid.dt_s * np.arange(grid.samples) - centres_s[:, None]) / width_s
    smoothing = np.exp(-0.5 * np.minimum(apart**2, 200))  # since subnormal numbers are slow
    smoothing /= smoothing.sum(axis=1, keepdims=True)
    line = np.linalg.qr(np.vander(centres_s, 2))[0]
    return smoothing - line @ (line.T @ smoothing)


@lru_cache(maxsize=12)
def _smoothed_pulses(grid: _Grid, period_s: float) -> tuple[np.ndarray, np.ndarray]:
    """Return a row for each trial onset, and the sum of its squares."""
    since = np.arange(1 - grid.trials, grid.samples - grid.first_trial)
    pulse = _pulses(grid.dt_s * since, period_s)
    by_onset = sliding_window_view(pulse, grid.samples - grid.first_trial)[::-1]
    shapes = np.ascontiguousarray(by_onset) @ _smoothing(grid)[:, grid.first_trial :].T
    return shapes, np.maximum(np.vecdot(shapes, shapes), 1e-300)


def is_believed(step: TiltStep, false_waves: np.ndarray, motion: np.ndarray) -> bool:
    """Tell whether a step is real and harmful, given its own filtered motion and the window's.

    A rough fit at long periods needs the band as a second opinion. A swing of long-period noise
    lacks the sharp onset that puts a step's energy there.
    """
    energy, total = false_waves @ false_waves, motion @ motion
    if step.misfit < _CLOSE_MISFIT:
        return bool(energy > _SOME_HARM**2 * total)
    return bool(energy > _MOST_OF_IT**2 * total and false_waves @ motion > _MOST_OF_IT * energy)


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
