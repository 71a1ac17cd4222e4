"""Evenly sampled signals: filtering in the frequency domain, and reading at any time."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mtstudio.engine.signal.nodes import Nodes, nodes_among, nodes_for

# Samples per period of the highest frequency. Cubic interpolation then errs by 2e-3 there, where
# the filter has left nothing, and by 2e-5 in the passband.
_OVERSAMPLING = 12
_MOST_PHASES = 400_000  # times by frequencies; beyond it the transform is the quicker
_NODES = 12  # that stand for a block of samples


@dataclass(frozen=True, eq=False)
class Waveform:
    """A waveform is one or more evenly sampled signals, with time as the last axis."""

    start_s: float
    dt_s: float
    samples: np.ndarray

    @property
    def end_s(self) -> float:
        """Return the time of the last sample."""
        return self.start_s + (self.samples.shape[-1] - 1) * self.dt_s

    @property
    def times_s(self) -> np.ndarray:
        """Return the time of every sample."""
        return self.start_s + self.dt_s * np.arange(self.samples.shape[-1])

    def between(self, start_s: float, end_s: float) -> "Waveform":
        """Return the samples from one time to another, both included. There may be none."""
        first = max(math.ceil((start_s - self.start_s) / self.dt_s), 0)
        end = max(math.floor((end_s - self.start_s) / self.dt_s) + 1, first)
        return Waveform(self.start_s + first * self.dt_s, self.dt_s, self.samples[..., first:end])

    def at(self, times_s: np.ndarray) -> np.ndarray:
        """Interpolate the signals at any times, by a cubic through the four nearest samples.

        That is accurate for an oversampled signal, as `Spectrum.filtered` returns it. The axes of
        `times_s` take the place of the time axis, and values beyond the ends are zero.
        """
        position = (times_s - self.start_s) / self.dt_s
        whole = np.floor(position)
        x, index = position - whole, whole.astype(int)
        inside = (index >= 1) & (index < self.samples.shape[-1] - 2)
        # Lagrange's weights share these factors: x (x - 1) / 6, and (x + 1) (x - 2) / 2.
        outer = x * (x - 1)
        inner = (outer - 2) * (inside / 2)
        outer *= inside / 6
        weights = outer * (2 - x), inner * (x - 1), inner * -x, outer * (x + 1)
        samples = np.asarray(self.samples, float)
        values = np.zeros(samples.shape[:-1] + index.shape)
        for offset, weight in enumerate(weights, -1):
            term = samples.take(index + offset, axis=-1, mode="clip")
            term *= weight
            values += term
        return values


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A spectrum holds a waveform's Fourier coefficients above zero and up to some frequency.

    values[..., frequency] are in the waveform's unit, with phases that count from `start_s`.
    """

    start_s: float
    period_s: float
    values: np.ndarray

    @property
    def frequencies_hz(self) -> np.ndarray:
        """Return the frequencies of the values, which are the multiples of 1 / `period_s`."""
        return np.arange(1, self.values.shape[-1] + 1) / self.period_s

    def filtered(self, transfer: np.ndarray) -> Waveform:
        """Multiply by `transfer` [frequency], and return the result as an oversampled waveform."""
        count = self.values.shape[-1]
        size = _fast_size(_OVERSAMPLING * count)
        bins = np.zeros((*self.values.shape[:-1], count + 1), complex)
        bins[..., 1:] = self.values * transfer
        samples = np.fft.irfft(bins, size, norm="forward")
        return Waveform(self.start_s, self.period_s / size, samples)

    def filtered_at(
        self, transfer: np.ndarray, start_s: float, dt_s: float, count: int
    ) -> tuple[Nodes, np.ndarray]:
        """Return nodes for `count` evenly spaced times, and what `filtered` has at them.

        For many signals and few times, summing the series is much quicker than the transform. In
        single precision it errs by 1e-6, which is less than interpolating would.
        """
        times_s, terms = start_s + dt_s * np.arange(count), self.values.shape[-1]
        inside = self.start_s < times_s[0] and times_s[-1] < self.start_s + self.period_s
        if not inside or count * terms > _MOST_PHASES:
            return Nodes(np.arange(count)), self.filtered(transfer).at(times_s)
        radians_s = 2 * np.pi * self.frequencies_hz
        nodes = nodes_for(count, radians_s[-1] * dt_s)
        angles = np.outer(start_s - self.start_s + dt_s * nodes.positions, radians_s)
        angles = (angles - 2 * np.pi * np.rint(angles / (2 * np.pi))).astype(np.float32)
        # Re(a b) is the real dot product of a and conj(b).
        phases = np.stack([np.cos(angles), -np.sin(angles)], axis=-1).reshape(-1, 2 * terms)
        rows = (self.values * (2 * transfer)).astype(np.complex64, order="C")
        values = rows.view(np.float32).reshape(-1, 2 * terms) @ phases.T
        return nodes, values.astype(float).reshape(*self.values.shape[:-1], -1)


def spectrum(signal: Waveform, top_hz: float, padding_s: float) -> Spectrum:
    """Return a signal's spectrum up to `top_hz`, or short of the Nyquist frequency if that is less.

    The signal is padded with at least `padding_s` of zeros on each side, for a filter to ring out.
    """
    lead = math.ceil(padding_s / signal.dt_s)
    size = _fast_size(signal.samples.shape[-1] + 2 * lead)
    period_s = size * signal.dt_s
    count = min(math.ceil(top_hz * period_s), (size - 1) // 2)
    bins = _lowest_bins(np.asarray(signal.samples, float), size, count)
    delay = np.exp(-2j * np.pi * np.arange(1, count + 1) * lead / size)
    return Spectrum(signal.start_s - lead * signal.dt_s, period_s, bins * delay)


def _lowest_bins(samples: np.ndarray, size: int, count: int) -> np.ndarray:
    """Return the Fourier coefficients 1 to `count` of the samples, padded with zeros to `size`.

    A record is mostly sampled far more finely than its band needs. Over a block of samples that is
    at most half a period long, each wave is a polynomial to 1e-10. So a block can stand as its sums
    at a few nodes, and the transforms of those are short.
    """
    block = min(size & -size, 1 << (size // (2 * count + 2) or 1).bit_length() - 1)
    if samples.ndim > 1 or block < 2 * _NODES:
        return np.fft.rfft(samples, size, norm="forward")[..., 1 : count + 1]
    shares = nodes_among(block, _NODES).spread
    assert shares is not None
    whole = len(samples) // block
    sums = np.zeros((_NODES, size // block))
    sums[:, :whole] = shares @ samples[: whole * block].reshape(whole, block).T
    if rest := len(samples) - whole * block:
        sums[:, whole] = shares[:, :rest] @ samples[-rest:]
    return (np.fft.rfft(sums)[:, 1 : count + 1] * _delays(block, size, count)).sum(axis=0) / size


@lru_cache(maxsize=4)  # a station's channels share them
def _delays(block: int, size: int, count: int) -> np.ndarray:
    nodes = nodes_among(block, _NODES).positions
    return np.exp(np.outer(nodes, np.arange(1, count + 1)) * (-2j * np.pi / size))


def runs(mask: np.ndarray) -> np.ndarray:
    """Return the runs of True in a mask as indices [run, (start, end)], the end being exclusive."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def raised_cosine(x: np.ndarray, zero_at: float, one_at: float) -> np.ndarray:
    """Return a smooth ramp in x, which is 0 at `zero_at`, 1 at `one_at` and level beyond them.

    It rises or falls, as the two are ordered.
    """
    return 0.5 - 0.5 * np.cos(np.pi * np.clip((x - zero_at) / (one_at - zero_at), 0, 1))


def _fast_size(least: int) -> int:
    return min(odd << max(math.ceil(math.log2(least / odd)), 1) for odd in (1, 3, 5))
