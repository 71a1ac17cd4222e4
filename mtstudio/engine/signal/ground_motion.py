"""From a station's channels to its filtered ground motion in Z, R and T."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.signal.clipping import clipped_codes
from mtstudio.engine.signal.components import Flags
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.noise import (
    LEAST_NOISE_PERIODS,
    glitch_time_s,
    noise_window_s,
    signal_to_noise,
)
from mtstudio.engine.signal.orientation import Waves, rotation_to_zrt, settled_directions
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Channel, Recording
from mtstudio.engine.signal.response_removal import (
    CorrectedChannel,
    remove_response,
)
from mtstudio.engine.signal.waveform import Waveform

_UNLIKE_FACTOR = 100.0
_P_WAVES_KM_S = (8.5, 4.7)


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """Z up, R away from the source, T clockwise from R; cm or cm/s; times from the origin."""

    zrt: Waveform
    available: Flags
    intact_s: tuple[float, float]  # the span that is recorded and not tapered
    snr: tuple[float | None, ...]  # None without enough record before the first arrival
    noise_s: tuple[float, float]
    glitch_s: float | None
    notes: tuple[str, ...]
    # Against only the last of the noise, which an earlier event may have left clean.
    recent_snr: tuple[float | None, ...] = (None, None, None)

    def at(self, times_s: np.ndarray, t_offset_s: float = 0.0) -> np.ndarray:
        """[Z R T, ...], with T delayed by the offset."""
        if not t_offset_s:
            return self.zrt.at(times_s)
        z_r, t = (replace(self.zrt, samples=rows) for rows in np.split(self.zrt.samples, [2]))
        return np.concatenate([z_r.at(times_s), t.at(times_s - t_offset_s)])


def ground_motion(recording: Recording, processing: Processing) -> GroundMotion:
    corrected, faults = [], []
    for channel in recording.channels:
        try:
            corrected.append(remove_response(channel, processing))
        except InputError as error:
            faults.append(f"{channel.code} {error}")
    clipped = clipped_codes({c.channel.code: c.counts for c in corrected})
    faults += [f"{code} is clipped in the window" for code in clipped]
    corrected = [c for c in corrected if c.channel.code not in clipped]
    require(corrected, "; ".join(faults))
    unlike = _unlike_the_rest(corrected)
    faults += [f"{code} {why}" for code, why in unlike.items()]
    corrected = [c for c in corrected if c.channel.code not in unlike]
    faults += dict.fromkeys(c.remark for c in corrected if c.remark)
    channels, motions = [c.channel for c in corrected], _together([c.motion for c in corrected])
    ways, dispute = settled_directions(
        channels, processing.path, partial(_waves, channels, motions, processing)
    )
    faults += filter(None, [dispute])
    rotation, available = rotation_to_zrt([c.code for c in channels], ways, processing.path)
    require(any(available), "; ".join([*faults, "one horizontal channel cannot give R or T"]))

    def rotated(signals: Waveform) -> Waveform:
        return replace(signals, samples=rotation @ signals.samples)

    zrt = rotated(motions)
    intact_s = max(c.intact_s[0] for c in corrected), min(c.intact_s[1] for c in corrected)
    noise_s = noise_window_s(processing, intact_s[0])
    # A zero-phase filter spreads the signal back into the noise; its causal twin does not.
    noise = rotated(_together([c.causal for c in corrected])).between(*noise_s)
    signal, band = zrt.between(*processing.signal_s), processing.band
    recent = noise.between(noise_s[1] - LEAST_NOISE_PERIODS / band.low_hz, noise_s[1])
    return GroundMotion(
        zrt,
        available,
        intact_s,
        signal_to_noise(signal, noise, band),
        noise_s,
        glitch_time_s(zrt, processing, intact_s),
        tuple(faults),
        signal_to_noise(signal, recent, band),
    )


def _together(signals: list[Waveform]) -> Waveform:
    """Channels may differ in start and rate, so they meet on the first one's time grid."""
    grid = signals[0]
    return replace(grid, samples=np.stack([signal.at(grid.times_s) for signal in signals]))


def _waves(channels: list[Channel], motions: Waveform, processing: Processing) -> Waves:
    """The P waves are taken at periods so short that some pass before the S waves come."""
    distance_km = math.hypot(processing.path.distance_km, processing.depth_km)
    start_s, end_s = (distance_km / speed for speed in _P_WAVES_KM_S)
    slowest_s = max(piece.dt_s for channel in channels for piece in channel.pieces)
    high_hz = min(max(6 / (end_s - start_s + 0.1), 0.2), 0.3 / slowest_s)
    short = replace(processing, band=Band(high_hz / 4, high_hz, 2, 1), slack_s=0.0)
    p_waves = _together([remove_response(channel, short).motion for channel in channels])
    return Waves(
        p_waves.between(start_s, end_s).samples, motions.between(*processing.signal_s).samples
    )


def _unlike_the_rest(corrected: list[CorrectedChannel]) -> dict[str, str]:
    """A dead channel, or one with a wrong gain, by code."""
    sizes = np.array([c.motion.between(*c.intact_s).samples.std() for c in corrected])
    factors = sizes / np.median(sizes) if len(sizes) > 2 else np.ones(len(sizes))
    return {
        c.channel.code: f"is {max(factor, 1 / factor):.0f} times "
        + (
            "larger than the other channels: its gain is wrong"
            if factor > 1
            else "smaller than the other channels: it is dead, or its gain is wrong"
        )
        for c, factor in zip(corrected, factors.tolist(), strict=True)
        if not 1 / _UNLIKE_FACTOR < factor < _UNLIKE_FACTOR
    }
