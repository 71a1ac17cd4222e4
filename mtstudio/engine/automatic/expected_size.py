"""How large an event's waves should be, roughly: enough to tell metres from nanometres."""

import math

import numpy as np

from mtstudio.engine.automatic.scales import bands_for
from mtstudio.engine.signal.response import Response
from mtstudio.engine.signal.waveform import Waveform, raised_cosine, spectrum
from mtstudio.engine.source.tensor import NEWTON_METRES_PER_DYNE_CM, moment_of_magnitude

_DENSITY_KG_M3, _VS_M_S = 2700.0, 3500.0
_MEAN_RADIATION = 0.5


def decades_too_large(
    record: Waveform, response: Response, magnitude: float, distance_km: float
) -> float | None:
    """Return log10 of a record's peak displacement over the one that the magnitude predicts.

    The prediction is the far-field S wave of a point source in a uniform medium (Aki and Richards
    1980), in a band that suits the magnitude. The median over a few stations is mostly
    within one decade. The record's times count from the origin; without the waves it gives None.
    """
    band = bands_for(magnitude)[:2][-1]
    waves = record.between(-60, distance_km / 2 + 60)
    if waves.end_s < distance_km / 3 or waves.start_s > distance_km / 4 or waves.samples.size < 20:
        return None
    times_s, taper_s = waves.times_s, 0.1 * (waves.end_s - waves.start_s)
    samples = waves.samples - np.polyval(np.polyfit(times_s, waves.samples, 1), times_s)
    samples *= raised_cosine(times_s, waves.start_s, waves.start_s + taper_s)
    samples *= raised_cosine(times_s, waves.end_s, waves.end_s - taper_s)
    raw = spectrum(Waveform(waves.start_s, waves.dt_s, samples), band.top_hz, band.ringing_s)
    f = raw.frequencies_hz
    with np.errstate(all="ignore"):
        peak_m = np.abs(raw.filtered(band.transfer(f) / response.counts_per_metre(f)).samples).max()
    moment_rate = moment_of_magnitude(magnitude) * NEWTON_METRES_PER_DYNE_CM * band.high_hz
    spreading = 4 * math.pi * _DENSITY_KG_M3 * _VS_M_S**3 * 1000 * max(distance_km, 0.1)
    if not 0 < peak_m < math.inf:
        return None
    return math.log10(peak_m * spreading / (_MEAN_RADIATION * moment_rate))
