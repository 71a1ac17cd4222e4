"""Solving an event again in another velocity model, as its analyst would have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.appraisal.comparison import refitted_shifts_s
from mtstudio.engine.appraisal.grade import Reading
from mtstudio.engine.appraisal.site_sums import SiteSums
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.greens.synthetics import window_greens
from mtstudio.engine.inversion.fits import StationFit
from mtstudio.engine.inversion.least_squares import invert
from mtstudio.engine.inversion.normal_equations import station_sums
from mtstudio.engine.inversion.preparation import PreparedStation, gains_of, windowing_of
from mtstudio.engine.inversion.result import Inversion
from mtstudio.engine.settings import Settings

_FINER = 4  # than the window's samples, to which a delay is found


@dataclass(frozen=True, eq=False)
class ModelDraw:
    """A model draw is what the appraisals need of an event in one perturbed model."""

    sums: SiteSums
    reading: Reading | None  # None where the kinds of source could not be compared


def in_library(
    station: PreparedStation, library: GreensLibrary, settings: Settings
) -> PreparedStation:
    """Return the station with other Green's functions at the settings' depths, and its old sums."""
    windowing = windowing_of(settings, station.settings, station.processing.window_s[0])
    return replace(station, library=library, greens=window_greens(library, windowing))


def solved_in(result: Inversion, libraries: Mapping[int, GreensLibrary]) -> Inversion:
    """Invert the traces in use with other Green's functions, which are given by station index.

    The data follow the change of travel time. An error of timing already shows in how the stations
    disagree, and would otherwise count twice. Where the result has station shifts, they are then
    fitted anew, as they would have been in this model.
    """
    settings, fits = replace(result.settings, min_snr=None), result.in_use
    stations = [
        replace(
            in_library(fit.prepared, libraries[fit.prepared.index], settings),
            settings=replace(fit.prepared.settings, components=fit.components_used),
        )
        for fit in fits
    ]

    def solved(shifts_s: Sequence[tuple[float, float]]) -> Inversion:
        shifted = [with_shifts(*each, settings) for each in zip(stations, shifts_s, strict=True)]
        # First motions are heard from stations that are not in use too, along their old rays.
        return invert(settings, shifted, result.equations.polarities)

    tensor, depth = result.best.tensor_ned_dyne_cm, result.cell[0]
    synthetics = (station.greens.synthetics(depth, tensor) for station in stations)
    followed = solved([*map(_following, fits, synthetics)])
    if not result.has_station_shifts or len(followed.in_use) < len(fits):
        return followed
    return solved(refitted_shifts_s(followed, any(f.prepared.settings.t_offset_s for f in fits)))


def _following(fit: StationFit, synthetics: np.ndarray) -> tuple[float, float]:
    """Return the shifts of Z and R, and of T, that delay the data as these synthetics are."""
    choice, count = fit.prepared.settings, synthetics.shape[1]
    spectra = np.fft.rfft([synthetics, fit.synthetics], 2 * count)
    z, r, t = np.fft.irfft(spectra[0] * spectra[1].conj(), _FINER * 2 * count)
    delays_s = np.fft.fftfreq(len(z)) * 2 * count * choice.dt_s
    # A T that is nodal, or lies before the S waves, has no delay of its own.
    z_r_s, t_s = (float(delays_s[x.argmax()]) for x in (z + r, t + 1e-3 * (z + r)))
    return choice.shift_s + z_r_s, choice.component_shifts_s[2] + t_s


def with_shifts(
    station: PreparedStation, shifts_s: tuple[float, float], settings: Settings
) -> PreparedStation:
    """Return the station with these shifts of Z and R, and of T, and the sums that go with them."""
    choice = replace(station.settings, shift_s=shifts_s[0], t_offset_s=shifts_s[1] - shifts_s[0])
    lags_s = tuple(shift_s - choice.shift_s for shift_s in settings.shifts_s)
    sums = station_sums(station.motion, station.greens, gains_of(choice), lags_s, choice.t_offset_s)
    return replace(station, settings=choice, sums=sums)
