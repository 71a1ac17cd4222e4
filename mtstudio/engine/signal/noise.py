"""The noise in a record: the signal-to-noise ratio, and glitches."""

import numpy as np

from mtstudio.engine.earth.geometry import earliest_arrival_s
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.waveform import Waveform

LEAST_NOISE_PERIODS = 3


def noise_window_s(processing: Processing, intact_from_s: float) -> tuple[float, float]:
    """As long as the signal, or three of the longest periods, where the record allows."""
    end_s = earliest_arrival_s(processing.path.distance_km)
    length_s = max(
        processing.signal_s[1] - processing.signal_s[0],
        LEAST_NOISE_PERIODS / processing.band.low_hz,
    )
    return min(max(intact_from_s, end_s - length_s), end_s), end_s


def signal_to_noise(signal: Waveform, noise: Waveform, band: Band) -> tuple[float | None, ...]:
    if noise.end_s - noise.start_s < 1 / band.centre_hz or not signal.samples.size:
        return None, None, None
    swings = zip(np.ptp(signal.samples, axis=1), np.ptp(noise.samples, axis=1), strict=True)
    return tuple(float(loud / quiet) if quiet > 0 else None for loud, quiet in swings)


def glitch_time_s(
    zrt: Waveform, processing: Processing, intact_s: tuple[float, float]
) -> float | None:
    """The time of a swing that outdoes the event's waves, after them but in the filter's reach."""
    band, signal_s = processing.band, processing.signal_s
    waves = zrt.between(*signal_s).samples
    after = zrt.between(
        signal_s[1] + 1 / band.centre_hz, min(processing.window_s[1] + band.ringing_s, intact_s[1])
    )
    if not waves.size or not after.samples.size:
        return None
    sizes = np.abs(after.samples).max(axis=0)
    # Steady noise may outdo weak waves as well, but has no one peak.
    outstanding = sizes.max() > max(
        1.5 * np.abs(waves).max(), 5 * np.median(np.abs(zrt.between(*intact_s).samples).max(axis=0))
    )
    return float(after.times_s[sizes.argmax()]) if outstanding else None
