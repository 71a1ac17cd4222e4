"""A quick look for an event at origin times well beyond the usual ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mtstudio.engine.automatic.scales import look_shifts_s
from mtstudio.engine.estimate.fit import Fits, every_cell, fit, fit_everywhere
from mtstudio.engine.estimate.preparation import PreparedStation, with_free_shift
from mtstudio.engine.estimate.sums import Sums
from mtstudio.engine.estimate.weights import sound_sums
from mtstudio.engine.settings import Settings, SourceType
from mtstudio.engine.signal.ground_motion import GroundMotion
from mtstudio.engine.signal.processing import Processing

FITTING_PERCENT = 30.0  # with a lower robust fit, an event may well lie elsewhere
_BETTER = 0.85  # another origin time is believed if it leaves under this share of the misfit
FEWEST_TRACES = 6  # fewer fit noise at some time or other
_LAGS_PER_PERIOD = 10


def quick_fits(sums: Sums) -> Fits:
    """Return deviatoric fits in every cell; and full ones at the least depth, as of a blast."""
    found = fit_everywhere(sums, SourceType.DEVIATORIC)
    return found.joined(
        fit(sums, SourceType.FULL, every_cell(sums)[: len(sums.shifts_s)], rounds=8)
    )


def look(
    windows: Sequence[PreparedStation], settings: Settings, lost: bool = False
) -> tuple[float, float]:
    """Return an origin shift beyond the settings' that fits clearly better, or 0; and its depth.

    It takes the two bands of longest period, which are the last to skip a cycle. An event that is
    `lost` fits nowhere so far, and is looked for further off.
    """
    bands = {w.band_number: w.settings.band for w in windows if not w.settings.body_waves}
    on = sorted({*bands} - {*settings.bands_off}, key=lambda number: bands[number].high_hz)[:2]
    taken = [w for w in windows if w.band_number in on and not w.settings.body_waves] or windows
    usual_s = settings.shifts_s
    wide_s = look_shifts_s(taken[0].settings.band, usual_s, lost)
    taken = [with_free_shift(w, wide_s, w.limit_s, _LAGS_PER_PERIOD) for w in taken]
    sums = sound_sums(
        taken, replace(settings, shifts_s=wide_s, fixed_shift_s=None, polarities=False)
    )
    found = quick_fits(sums)
    shifts_s = np.take(wide_s, found.cells[:, 1])
    beyond = (shifts_s < min(usual_s)) | (shifts_s > max(usual_s))
    traces = np.count_nonzero(sums.weights) / max(len(on), 1)
    believed = (found.misfits <= 1 - FITTING_PERCENT / 100) & (traces >= FEWEST_TRACES)
    best = np.where(
        beyond, np.where(believed, found.misfits / _BETTER, np.inf), found.misfits
    ).argmin()
    return float(shifts_s[best]) if beyond[best] else 0.0, sums.depths_km[found.cells[best, 0]]


def loudness(motion: GroundMotion, processing: Processing, delays_s: np.ndarray) -> np.ndarray:
    """Return the log of a station's energy in its waves over that before them, for later origins.

    It needs no Green's functions, and so finds a local event whose windows miss its waves.
    """
    zrt, (start_s, end_s) = motion.zrt, processing.signal_s
    energy = np.square(zrt.samples).sum(axis=0).cumsum()
    times_s = np.add.outer([2 * start_s - end_s, start_s, end_s], delays_s)
    before, during = np.diff(np.interp(times_s, zrt.times_s, energy), axis=0) + 1e-9 * energy[-1]
    return np.where(times_s[0] >= motion.intact_s[0], np.log(during / before), 0.0)
