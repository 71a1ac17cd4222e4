"""Which traces are fit for a robust solution, and weights under which each station counts alike.

Plain least squares gives the answer of the loudest trace, which is the nearest station's, or a
clipped or miscalibrated one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtstudio.engine.estimate.limits import out_of_reach, wavelengths
from mtstudio.engine.estimate.preparation import PreparedStation
from mtstudio.engine.settings import LeftOut
from mtstudio.engine.signal.ground_motion import GroundMotion
from mtstudio.engine.signal.processing import Processing

CLEAR_SNR = 2.5  # from this SNR, a trace stands clear of its noise
# Energies count in that of a typical station, after balancing.
LOUDEST_ENERGY = 30.0  # a trace with more is left out
FAINTEST_ENERGY = 0.01  # a station is left out if each trace has under a third of this
_CAPPED_ENERGY = 1.5  # a trace with more is weighted down to this
_NODAL_NOISE = 0.25  # a weak trace stays if its noise is under this share of the best clear signal
_HALF_WEIGHT_WAVELENGTHS = 12.0  # a station this far off counts half as much as a near one
_FEWEST_STATIONS = 3  # needed to tell what is typical, and to be left when glitches are taken out


class Screening(NamedTuple):
    """A screening looks at the data alone, whatever is switched on. Arrays are [window, Z R T]."""

    weights: np.ndarray  # of rows, under which a typical station's data have an energy of 1
    sound: np.ndarray  # the trace passed every check
    reasons: np.ndarray  # a `LeftOut` for each that did not, or None


def best_snr(motion: GroundMotion) -> np.ndarray:
    """Return the SNR of Z, R and T, against all of the noise or its last part, whichever is higher.

    It is NaN where the record starts too late to tell, and 0 for a component that is missing.
    """
    known = np.fmax(*(np.array(snr, float) for snr in (motion.snr, motion.recent_snr)))
    return np.where(motion.available, known, 0.0)


def noisy(motion: GroundMotion, processing: Processing) -> np.ndarray:
    """Tell for Z, R and T whether the trace is too noisy to use.

    A quiet trace beside loud ones is not noisy, however low its SNR: it shows where a node lies.
    """
    snr, signal = best_snr(motion), motion.zrt.between(*processing.fitted_signal_s).samples
    weak = (snr < CLEAR_SNR) & motion.available
    if not signal.size or not (clear := snr >= CLEAR_SNR).any():
        return weak
    swings = np.ptp(signal, axis=1)
    return weak & (swings > _NODAL_NOISE * swings[clear].max() * np.maximum(snr, 1))


def screen(windows: Sequence[PreparedStation]) -> Screening:
    """Check and balance each band's windows among themselves."""
    bands = np.array([window.band_number for window in windows])
    found = Screening(*(np.zeros((len(windows), 3), kind) for kind in (float, bool, object)))
    for number in set(bands.tolist()):
        own = _screen_band([window for window in windows if window.band_number == number])
        for values, part in zip(found, own, strict=True):
            values[bands == number] = part
    return found


def _screen_band(stations: Sequence[PreparedStation]) -> Screening:
    # The waves are in a whole window at some lag. A Pnl window is without the S waves at some.
    energies = np.array(
        [(np.min if s.settings.body_waves else np.max)(s.products.dd[0], axis=1) for s in stations]
    )
    available = np.array([s.motion.available for s in stations]) & (energies > 0)
    available &= np.array([s.settings.usual_components for s in stations])
    sound, reasons = available.copy(), np.full(available.shape, None)

    def leave_out(mask: np.ndarray, reason: LeftOut, fewest: int = 0) -> None:
        mask = sound & mask
        if (sound & ~mask).any(axis=1).sum() >= fewest:
            reasons[mask], sound[mask] = reason, False

    reach = np.array(
        [
            [out_of_reach(s.settings, s.processing.path.distance_km, s.processing.depth_km)]
            for s in stations
        ]
    )
    for reason in (LeftOut.FAR, LeftOut.NEAR):
        leave_out(reach == reason, reason, 1)
    leave_out(np.array([noisy(s.motion, s.processing) for s in stations]), LeftOut.NOISE, 1)
    glitched = np.array([[s.motion.glitch_s is not None] for s in stations])
    leave_out(glitched, LeftOut.GLITCH, _FEWEST_STATIONS)

    # Green's functions even out distance without trusting the data, and leave a nodal trace small.
    sizes = np.array([s.products.greens_power[0, :, len(s.greens.gg) // 2] for s in stations])
    balanced = energies / sizes.sum(axis=1, keepdims=True)
    totals = (energies * sound).sum(axis=1) / np.maximum((sizes * sound).sum(axis=1), 1e-300)
    typical = float(np.median(totals[sound.any(axis=1)])) if sound.any() else 1.0
    balanced /= typical
    if sound.any(axis=1).sum() >= _FEWEST_STATIONS:
        leave_out(balanced > LOUDEST_ENERGY, LeftOut.LARGE)
        faint = (balanced * available).max(axis=1, keepdims=True) < FAINTEST_ENERGY / 3
        leave_out(faint, LeftOut.SMALL)
    capped = _CAPPED_ENERGY / np.maximum(balanced, _CAPPED_ENERGY)
    cycles = [wavelengths(s.processing.path.distance_km, s.settings) for s in stations]
    trust = 1 / (1 + (np.array(cycles)[:, None] / _HALF_WEIGHT_WAVELENGTHS) ** 2)
    trust /= np.median(trust[sound.any(axis=1)]) if sound.any() else 1.0
    squares = capped * trust / (typical * sizes.sum(axis=1, keepdims=True))
    return Screening(np.sqrt(squares), sound, reasons)
