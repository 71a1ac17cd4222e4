"""A new event's first band and stations, from how its signals stand above the noise."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from mtstudio.engine.errors import InputError
from mtstudio.engine.fits import StationFit
from mtstudio.engine.progress import Progress
from mtstudio.engine.selection import Criteria, chosen, with_choice
from mtstudio.engine.settings import Settings, SourceType
from mtstudio.workspace.new_event import BANDS, new_stations
from mtstudio.workspace.solver import Solver

_CLEAR_SNR = 3.0
_FEWEST_STATIONS = 3


def first_choice(solver: Solver, settings: Settings, progress: Progress) -> Settings:
    """Long periods forgive the model, so the band rises only as far as the noise demands.

    Settings that cannot be solved come back as they are; solving them says why.
    """
    first = settings.stations[0]
    trials = []
    for band in BANDS[BANDS.index(first.band) :]:
        stations = new_stations(solver.holdings(progress), settings.origin, band, first.model_name)
        trial = replace(settings, stations=stations)
        try:
            # One cell of the simplest source is enough for the SNR.
            quick = replace(
                trial, source=SourceType.ISOTROPIC, depths_km=trial.depths_km[-1:], shifts_s=(0.0,)
            )
            fits = solver.solve(quick, progress).stations
        except InputError:
            break
        snrs = [[snr for snr in fit.snr if snr is not None] for fit in fits if fit.used]
        clear = sum(not known or statistics.median(known) >= _CLEAR_SNR for known in snrs)
        trials.append((clear, trial, fits))
        if clear >= min(len(snrs) / 2, 8):
            break
    if not trials:
        return settings
    _, trial, fits = max(trials, key=lambda item: item[0])
    return _with_stations_chosen(trial, fits)


def _with_stations_chosen(settings: Settings, fits: Sequence[StationFit]) -> Settings:
    sound = [fit for fit in fits if fit.used and fit.prepared.motion.glitch_s is None]
    for candidates, min_snr in ((sound, 5.0), (sound, 2.0), ([f for f in fits if f.used], 0.0)):
        criteria = Criteria(min_snr=min_snr, sectors=12, per_sector=4)
        if len(chosen(candidates, criteria)) >= _FEWEST_STATIONS or not min_snr:
            break
    doubtful = {fit.prepared.index for fit in fits} - {fit.prepared.index for fit in candidates}
    settings = settings.with_stations(doubtful, lambda station: replace(station, used=False))
    return with_choice(settings, candidates, criteria)
