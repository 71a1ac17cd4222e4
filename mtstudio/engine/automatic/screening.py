"""Which traces deserve a hearing, and weights under which each station is heard alike.

Plain least squares gives the answer of the loudest trace, which is the nearest station's, or a
clipped or miscalibrated one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.automatic import scales
from mtstudio.engine.inversion.preparation import PreparedStation
from mtstudio.engine.settings import LeftOut, StationSettings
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

Reasons = tuple[LeftOut | None, ...]
"""One for each of Z, R and T."""


@dataclass(frozen=True, eq=False)
class Screening:
    """A screening says which traces are heard, with what weights, and why others are left out.

    A trace is *heard* if it takes part in the robust fit. Arrays are [station, component].
    """

    weights: np.ndarray  # of rows, under which a typical station's data have an energy of 1
    heard: np.ndarray
    reasons: tuple[Reasons, ...]


def out_of_reach(station: StationSettings, distance_km: float, depth_km: float) -> LeftOut | None:
    """Return why a point source in a layered model cannot explain a station, or None if it can.

    The station is too far or too near, whatever it recorded.
    """
    if scales.wavelengths(distance_km, station) > scales.MOST_WAVELENGTHS:
        return LeftOut.FAR
    if np.hypot(distance_km, depth_km) < scales.rupture_km(station.source_time):
        return LeftOut.NEAR
    return None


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


def screen(
    stations: Sequence[PreparedStation], energies: np.ndarray, forced: np.ndarray | None = None
) -> Screening:
    """Leave out the traces that are unfit, and weight the rest so that stations count alike.

    `energies` [station, component] is d'd. `forced` has the same shape, and is 1 for a trace that
    must be in, 0 for one that must be out, and else NaN.
    """
    available = np.array([s.motion.available for s in stations]) & (energies > 0)
    available &= np.array([s.settings.usual_components for s in stations])
    forced = np.full(available.shape, np.nan) if forced is None else forced
    heard, reasons = available & (forced != 0), np.full(available.shape, None)

    def leave_out(mask: np.ndarray, reason: LeftOut, fewest: int = 0) -> None:
        mask = heard & mask & (forced != 1)
        if (heard & ~mask).any(axis=1).sum() >= fewest:
            reasons[mask], heard[mask] = reason, False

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
    middle = len(stations[0].greens.gg) // 2
    sizes = np.array([np.einsum("cee->c", s.greens.gg[middle]) for s in stations])
    balanced = energies / sizes.sum(axis=1, keepdims=True)
    totals = (energies * heard).sum(axis=1) / np.maximum((sizes * heard).sum(axis=1), 1e-300)
    typical = float(np.median(totals[heard.any(axis=1)])) if heard.any() else 1.0
    balanced /= typical
    if heard.any(axis=1).sum() >= _FEWEST_STATIONS:
        leave_out(balanced > LOUDEST_ENERGY, LeftOut.LARGE)
        faint = (balanced * available).max(axis=1, keepdims=True) < FAINTEST_ENERGY / 3
        leave_out(faint, LeftOut.SMALL)
    capped = _CAPPED_ENERGY / np.maximum(balanced, _CAPPED_ENERGY)
    cycles = [scales.wavelengths(s.processing.path.distance_km, s.settings) for s in stations]
    trust = 1 / (1 + (np.array(cycles)[:, None] / _HALF_WEIGHT_WAVELENGTHS) ** 2)
    trust /= np.median(trust[heard.any(axis=1)]) if heard.any() else 1.0
    squares = capped * trust / (typical * sizes.sum(axis=1, keepdims=True))
    return Screening(np.sqrt(squares), heard, tuple(map(tuple, reasons)))
