"""Evenly sampled signals: filtering in the frequency domain, and reading at any time."""

import math
from dataclasses import dataclass

import numpy as np

# Samples per period of the highest frequency. Cubic interpolation then errs by 2e-3 there, where
# the filter has left nothing, and by 2e-5 in the passband.
_OVERSAMPLING = 12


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
        index = np.floor(position).astype(int)
        x = position - index
        inside = (index >= 1) & (index < self.samples.shape[-1] - 2)
        index = np.where(inside, index, 1)
        weights = (
            -x * (x - 1) * (x - 2) / 6,
            (x + 1) * (x - 1) * (x - 2) / 2,
            -(x + 1) * x * (x - 2) / 2,
            (x + 1) * x * (x - 1) / 6,
        )
        values = np.zeros(self.samples.shape[:-1] + index.shape)
        for offset, weight in enumerate(weights, -1):
            values += self.samples.take(index + offset, axis=-1) * (weight * inside)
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


def spectrum(signal: Waveform, top_hz: float, padding_s: float) -> Spectrum:
    """Return a signal's spectrum up to `top_hz`, or short of the Nyquist frequency if that is less.

    The signal is padded with at least `padding_s` of zeros on each side, for a filter to ring out.
    """
    lead = math.ceil(padding_s / signal.dt_s)
    size = _fast_size(signal.samples.shape[-1] + 2 * lead)
    period_s = size * signal.dt_s
    count = min(math.ceil(top_hz * period_s), (size - 1) // 2)
    bins = np.fft.rfft(signal.samples.astype(float), size, norm="forward")[..., 1 : count + 1]
    delay = np.exp(-2j * np.pi * np.arange(1, count + 1) * lead / size)
    return Spectrum(signal.start_s - lead * signal.dt_s, period_s, bins * delay)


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
