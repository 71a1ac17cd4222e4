"""Would these stations recover a known source? Synthetics with noise, inverted like the data."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import default_rng

from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import require
from mtstudio.engine.estimate.inversion import invert, require_isotropic_term
from mtstudio.engine.estimate.preparation import PreparedStation, windowing_of, with_free_shift
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.greens.synthetics import window_greens
from mtstudio.engine.settings import DEEPEST_KM, Settings, StationSettings
from mtstudio.engine.signal.filters import from_displacement
from mtstudio.engine.signal.response_removal import CM_PER_METRE
from mtstudio.engine.signal.waveform import Spectrum, Waveform
from mtstudio.engine.source.decomposition import Mechanism, decompose
from mtstudio.engine.source.tensor import Tensor

_NOISE_SPEED_CM_S = 3e5  # of the surface waves whose tilt a rotation sensor feels

Decibels = Callable[[np.ndarray], np.ndarray]
"""Power density of acceleration at frequencies, relative to 1 (m/s²)²/Hz."""


@dataclass(frozen=True)
class Trial:
    """A trial is the known source of a resolution test, with the noise and the model to use.

    The noise models are those of Peterson (1993).
    """

    tensor: Tensor
    depth_km: float
    noise: float | None = None  # 0 is Peterson's low noise model, and 1 his high one
    seed: int = 0
    model: VelocityModel | None = None  # that the waves go through, if not the stations' own
    path_models: bool = False  # they go through LITHO1.0's average along each path

    def __post_init__(self) -> None:
        require(1 <= np.abs(self.tensor).max() <= 1e35, "the test needs a tensor, in dyne-cm")
        require(
            0 < self.depth_km <= DEEPEST_KM, "the test's depth must be above 0 and at most 1000 km"
        )
        require(self.noise is None or 0 <= self.noise <= 1, "the noise level must be 0 to 1")
        require(self.seed >= 0, "the seed cannot be negative")

    @property
    def model_name(self) -> str | None:
        """Return the name of the model that the waves go through; None for the stations' own."""
        if self.path_models:
            return "litho1"
        return self.model.name if self.model else None


@dataclass(frozen=True, eq=False)
class Resolution:
    """A resolution test ends with the true source beside the inversion of its synthetics."""

    trial: Trial
    truth: Mechanism
    found: Inversion


def tested_windows(result: Inversion) -> list[PreparedStation]:
    """Return the result's windows, as given, at the stations in use."""
    return [window for window, fit in zip(result.prepared, result.windows, strict=True) if fit.used]


def recover(
    result: Inversion, trial: Trial, libraries: Sequence[GreensLibrary], noise: Decibels | None
) -> Resolution:
    """Make synthetics of the trial source at the stations in use, add noise, and invert them.

    Bands, windows and weights are kept, but not pins, gains, station shifts or first motions.
    `libraries` hold the true depth, one for each of the result's windows at the stations in use.
    """
    settings = replace(result.settings, fixed_depth_km=None, fixed_shift_s=None, forward=False)
    settings, random = replace(settings, min_snr=None, polarities=False), default_rng(trial.seed)
    if replace(settings, forward=True, trial_tensor=trial.tensor).needs_isotropic_term:
        require_isotropic_term(fit.prepared for fit in result.in_use)
    stations = [
        _recorded(settings, window, library, trial, noise, random)
        for window, library in zip(tested_windows(result), libraries, strict=True)
    ]
    return Resolution(trial, decompose(trial.tensor), invert(settings, stations))


def _recorded(
    settings: Settings,
    station: PreparedStation,
    library: GreensLibrary,
    trial: Trial,
    noise: Decibels | None,
    random: np.random.Generator,
) -> PreparedStation:
    choice = replace(
        station.settings.with_shift_freed(),
        gain=1.0,
        component_gains=tuple(float(bool(gain)) for gain in station.settings.component_gains),
    )
    first_s = station.greens.times_s[0]
    slack_s, dt_s = (
        max(map(abs, settings.shifts_s)) + station.limit_s + 0.5 / choice.band.high_hz + 1,
        0.05 / choice.band.top_hz,
    )
    start_s, count = first_s - slack_s, math.ceil((choice.length_s + 2 * slack_s) / dt_s)
    windowing = replace(
        windowing_of(settings, choice, start_s),
        depths_km=(trial.depth_km,),
        dt_s=dt_s,
        samples=count,
    )
    samples = window_greens(library, windowing).synthetics(0, trial.tensor)
    if noise is not None:
        samples += seeded_noise(choice, noise, count * dt_s, random).at(
            dt_s * np.arange(2, count + 2)
        )
    zrt = Waveform(start_s, dt_s, samples)
    motion = replace(station.motion, zrt=zrt, intact_s=(start_s, zrt.end_s), glitch_s=None)
    motion = replace(motion, snr=(None,) * 3, recent_snr=(None,) * 3)
    made = replace(station, settings=choice, motion=motion)
    return with_free_shift(made, settings.shifts_s, station.limit_s)


def seeded_noise(
    station: StationSettings, power: Decibels, span_s: float, random: np.random.Generator
) -> Waveform:
    """Return Gaussian noise [Z R T, time] of this power density, through the station's filter.

    It is in the units of the station's data (cm or radians, or either per second), and covers at
    least the times from 0 to `span_s`.
    """
    period_s = 2 * span_s + 4 * station.band.ringing_s
    f = np.arange(1, math.ceil(station.band.top_hz * period_s) + 1) / period_s
    # A line at f and its mirror share the variance of a band 1 / period wide.
    size_cm = CM_PER_METRE * np.sqrt(10 ** (power(f) / 10) / period_s) / (2 * np.pi * f) ** 2 / 2
    if station.rotational:
        size_cm = size_cm * 2 * np.pi * f / _NOISE_SPEED_CM_S
    lines = size_cm * (random.normal(size=(3, len(f))) + 1j * random.normal(size=(3, len(f))))
    transfer = station.band.transfer(f) * from_displacement(station.motion, f)
    return Spectrum(-period_s / 4, period_s, lines).filtered(transfer)
