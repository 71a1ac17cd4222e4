"""The noise in a record: the signal-to-noise ratio, and glitches."""

import numpy as np

from mtstudio.engine.earth.geometry import earliest_arrival_s
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.waveform import Waveform

LEAST_NOISE_PERIODS = 3  # of the band's longest, in a noise window that the record has room for


def noise_window_s(processing: Processing, intact_from_s: float) -> tuple[float, float]:
    """Return the start and end of the noise window, in seconds after the origin.

    It ends before the first arrival. It is as long as the signal or three of the longest periods,
    whichever is more, but starts no earlier than `intact_from_s`.
    """
    end_s = earliest_arrival_s(processing.path.distance_km)
    length_s = max(
        processing.signal_s[1] - processing.signal_s[0],
        LEAST_NOISE_PERIODS / processing.band.low_hz,
    )
    return min(max(intact_from_s, end_s - length_s), end_s), end_s


def signal_to_noise(signal: Waveform, noise: Waveform, band: Band) -> tuple[float | None, ...]:
    """Return the ratio of the signal's peak-to-peak amplitude to the noise's, for Z, R and T.

    It is None without a signal, for noise that is flat, or with less than a central period of it.
    """
    if noise.end_s - noise.start_s < 1 / band.centre_hz or not signal.samples.size:
        return None, None, None
    swings = zip(np.ptp(signal.samples, axis=1), np.ptp(noise.samples, axis=1), strict=True)
    return tuple(float(loud / quiet) if quiet > 0 else None for loud, quiet in swings)


def glitch_time_s(
    zrt: Waveform, processing: Processing, intact_s: tuple[float, float]
) -> float | None:
    """Return the time after the origin of a glitch, or None if there is none.

    A glitch is a swing that outdoes the event's waves. It comes after them, but near enough for the
    filter to spread it into the window. `intact_s` is the span that is recorded and not tapered.
    """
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
