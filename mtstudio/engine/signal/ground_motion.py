"""From a station's channels to its filtered ground motion in Z, R and T."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    grouped,
    together,
    warning,
)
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
    usable_piece,
)
from mtstudio.engine.signal.waveform import Waveform

_UNLIKE_FACTOR = 100.0  # by which no radiation pattern sets one channel apart from the others
_FASTEST_P_KM_S = 8.5
_FASTEST_S_KM_S = 4.7


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """A station's filtered motion in cm or cm/s, with times in seconds after the origin.

    Z is up, R points away from the source, and T is 90 degrees clockwise from R.
    """

    zrt: Waveform
    available: Flags
    intact_s: tuple[float, float]  # the span that is recorded and not tapered
    snr: tuple[float | None, ...]  # None without enough record before the first arrival
    noise_s: tuple[float, float]
    glitch_s: float | None
    problems: tuple[Problem, ...]
    # The SNR against only the last of the noise, which an earlier event may have left clean.
    recent_snr: tuple[float | None, ...] = (None, None, None)

    def at(self, times_s: np.ndarray, t_offset_s: float = 0.0) -> np.ndarray:
        """The motion at these times, as [Z R T, ...], with T delayed by the offset."""
        if not t_offset_s:
            return self.zrt.at(times_s)
        z_r, t = (replace(self.zrt, samples=rows) for rows in np.split(self.zrt.samples, [2]))
        return np.concatenate([z_r.at(times_s), t.at(times_s - t_offset_s)])


def ground_motion(recording: Recording, processing: Processing) -> GroundMotion:
    """Remove the responses, filter, and rotate to Z, R and T, in cm or cm/s.

    A channel that cannot be used is dropped, with a problem. Raises `InputError` if what remains
    gives no component at all.
    """
    corrected, problems = _usable_channels(recording, processing)
    channels, motions = [c.channel for c in corrected], _on_one_grid([c.motion for c in corrected])
    ways, dispute = settled_directions(
        channels, processing.path, partial(_waves, channels, motions, processing)
    )
    if dispute:
        problems.append(dispute)
    rotation, available = rotation_to_zrt([c.code for c in channels], ways, processing.path)
    if not any(available):
        lone = warning(Code.MISSING_COMPONENT, "one horizontal channel cannot give R or T")
        raise InputError(together([*problems, lone]))

    def rotated(signals: Waveform) -> Waveform:
        return replace(signals, samples=rotation @ signals.samples)

    zrt = rotated(motions)
    intact_s = max(c.intact_s[0] for c in corrected), min(c.intact_s[1] for c in corrected)
    noise_s = noise_window_s(processing, intact_s[0])
    # A zero-phase filter spreads the signal back into the noise; its causal twin does not.
    noise = rotated(_on_one_grid([c.causal for c in corrected])).between(*noise_s)
    signal, band = zrt.between(*processing.fitted_signal_s), processing.band
    recent = noise.between(noise_s[1] - LEAST_NOISE_PERIODS / band.low_hz, noise_s[1])
    return GroundMotion(
        zrt,
        available,
        intact_s,
        signal_to_noise(signal, noise, band),
        noise_s,
        glitch_time_s(zrt, processing, intact_s),
        tuple(problems),
        signal_to_noise(signal, recent, band),
    )


def require_a_record(recording: Recording, processing: Processing) -> None:
    """Raise `InputError` unless some channel covers the window. This costs next to nothing."""
    problems = []
    for channel in recording.channels:
        try:
            usable_piece(channel, processing)
            return
        except InputError as error:
            problems.append(error.as_warning().in_channel(channel.code))
    raise InputError(together(problems))


def _usable_channels(
    recording: Recording, processing: Processing
) -> tuple[list[CorrectedChannel], list[Problem]]:
    corrected, problems = [], []
    for channel in recording.channels:
        try:
            corrected.append(remove_response(channel, processing))
        except InputError as error:
            problems.append(error.as_warning().in_channel(channel.code))
    clipped = clipped_codes({c.channel.code: c.counts for c in corrected})
    problems += [
        warning(Code.CLIPPED, "is clipped in the window").in_channel(code) for code in clipped
    ]
    corrected = [c for c in corrected if c.channel.code not in clipped]
    for c in corrected:
        if c.tilt:
            cause = f"has a tilt step at about {c.tilt.onset_s:.0f} s, which would pass for a wave"
            problems.append(warning(Code.TILT_STEP, cause).in_channel(c.channel.code))
    corrected = [c for c in corrected if not c.tilt]
    if not corrected:
        raise InputError(together(problems))
    unlike = _unlike_the_rest(corrected)
    problems += unlike.values()
    corrected = [c for c in corrected if c.channel.code not in unlike]
    problems += grouped(c.problem for c in corrected if c.problem)
    return corrected, problems


def _on_one_grid(signals: list[Waveform]) -> Waveform:
    """Channels may differ in start and rate, so they meet on the first one's time grid."""
    grid = signals[0]
    axis = grid.start_s, grid.dt_s, grid.end_s
    rows = [
        s.samples if (s.start_s, s.dt_s, s.end_s) == axis else s.at(grid.times_s) for s in signals
    ]
    return replace(grid, samples=np.stack(rows))


def _waves(channels: list[Channel], motions: Waveform, processing: Processing) -> Waves:
    """The P waves are taken at periods so short that some pass before the S waves come."""
    distance_km = math.hypot(processing.path.distance_km, processing.depth_km)
    start_s, end_s = distance_km / _FASTEST_P_KM_S, distance_km / _FASTEST_S_KM_S
    slowest_s = max(piece.dt_s for channel in channels for piece in channel.pieces)
    high_hz = min(max(6 / (end_s - start_s + 0.1), 0.2), 0.3 / slowest_s)
    short = replace(processing, band=Band(high_hz / 4, high_hz, 2, 1), slack_s=0.0)
    p_waves = _on_one_grid([remove_response(channel, short).motion for channel in channels])
    return Waves(
        p_waves.between(start_s, end_s).samples, motions.between(*processing.signal_s).samples
    )


def _unlike_the_rest(corrected: list[CorrectedChannel]) -> dict[str, Problem]:
    """The channels that are dead or have a wrong gain, by code. It takes three to tell."""
    if len(corrected) < 3:
        return {}
    sizes = np.array([c.motion.between(*c.intact_s).samples.std() for c in corrected])
    unlike = {}
    for c, factor in zip(corrected, (sizes / np.median(sizes)).tolist(), strict=True):
        if 1 / _UNLIKE_FACTOR < factor < _UNLIKE_FACTOR:
            continue
        if factor > 1:
            cause = f"is {factor:.0f} times larger than the other channels: its gain is wrong"
        else:
            cause = (
                f"is {1 / factor:.0f} times smaller than the other channels: it is dead, or its "
                "gain is wrong"
            )
        unlike[c.channel.code] = warning(Code.CHANNEL_AMPLITUDE, cause).in_channel(c.channel.code)
    return unlike
