"""MTINV's signal-to-noise ratio, which is measured inside the inversion's window."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtstudio.engine.earth.geometry import RayPath
from mtstudio.engine.settings import StationSettings
from mtstudio.engine.signal.ground_motion import GroundMotion
from mtstudio.engine.signal.waveform import Waveform, raised_cosine

NOISE_KM_S = (999.9, 8.5)  # the group velocities at a window's start and end
SIGNAL_KM_S = (7.0, 1.5)
_TAPER = 0.05  # of the window, at its start


class Swing(NamedTuple):
    """The largest change from a peak to a trough, or back, within the band's longest period."""

    size_cm: float
    start_s: float
    duration_s: float

    @property
    def period_s(self) -> float:
        return 2 * self.duration_s


class Measured(NamedTuple):
    noise: Swing
    signal: Swing

    @property
    def snr(self) -> float:
        return self.signal.size_cm / self.noise.size_cm


def data_window(motion: GroundMotion, station: StationSettings, start_s: float) -> Waveform:
    """Z, R and T in the station's window, with no shift and no gain."""
    times_s = start_s + station.dt_s * np.arange(station.samples)
    return Waveform(start_s, station.dt_s, motion.zrt.at(times_s))


def measure_untapered(
    window: Waveform, station: StationSettings, distance_km: float
) -> tuple[Measured | None, ...]:
    """As `measure`, for a `data_window`, which first gets the station's gain and MTINV's taper."""
    count = window.samples.shape[-1]
    samples = station.gain * window.samples * raised_cosine(np.arange(count), 0, _TAPER * count)
    return measure(replace(window, samples=samples), distance_km, station.band.low_hz)


def measure(window: Waveform, distance_km: float, low_hz: float) -> tuple[Measured | None, ...]:
    """The swings of Z, R and T in a tapered window; None where it has no noise or no signal."""
    noise = window.between(window.start_s, distance_km / NOISE_KM_S[1])
    signal = window.between(*(distance_km / km_s for km_s in SIGNAL_KM_S))
    pairs = ((_swing(noise, c, low_hz), _swing(signal, c, low_hz)) for c in range(3))
    return tuple(Measured(quiet, loud) if quiet and loud else None for quiet, loud in pairs)


def _swing(piece: Waveform, component: int, low_hz: float) -> Swing | None:
    samples = piece.samples[component]
    if len(samples) < 2 or not np.ptp(samples):
        return None
    length = min(round(1 / low_hz / piece.dt_s) + 1, len(samples))
    stretches = np.lib.stride_tricks.sliding_window_view(samples, length)
    first = int(np.ptp(stretches, axis=1).argmax())
    best = stretches[first]
    begin, end = sorted((int(best.argmin()), int(best.argmax())))
    start_s = piece.start_s + (first + begin) * piece.dt_s
    return Swing(float(np.ptp(best)), start_s, (end - begin) * piece.dt_s)


def snr_lines(
    s: StationSettings, channels: Sequence[str], path: RayPath, found: Sequence[Measured | None]
) -> Iterator[str]:
    """The lines of snr.out: periods of noise and signal, logarithms of their swings, the SNR."""
    for channel, each in zip(channels, found, strict=True):
        if each:
            yield (
                f"{s.station.station:>8} {s.station.network:>8} "
                f"{s.station.location or '--':>8} {channel:>8} "
                f"{s.band.low_hz:6.3f} {s.band.high_hz:6.3f} {path.distance_km:7.1f} "
                f"{path.azimuth_deg:3.0f} {path.back_azimuth_deg:3.0f} "
                f"{each.noise.period_s:7.2f} {each.signal.period_s:7.2f} "
                f"{math.log10(each.signal.size_cm):9.5f} {math.log10(each.noise.size_cm):9.5f} "
                f"{each.snr:11.5f}\n"
            )
