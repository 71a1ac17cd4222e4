"""Station shifts that suit a least-squares solution, to be written into its settings."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mtstudio.engine.estimate.fit import every_cell, fit, found_shifts_s
from mtstudio.engine.estimate.preparation import with_free_shift
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.estimate.sums import stacked
from mtstudio.engine.settings import Settings

MIN_CORRELATION = 0.5  # below this a shift says nothing about the path
_LAGS_PER_PERIOD = 200
_ROUNDS = 40  # shifts and tensor trade off, and so settle slowly


def aligned(result: Inversion, only: Collection[int] | None = None) -> Settings:
    """Return the settings with the shifts that fit best at the result's origin shift.

    `only` names the stations by index. None moves further than half its shortest period. A robust
    solution finds its shifts itself, so there they are only set free.
    """
    settings = result.settings
    moving = [i for i in range(len(settings.stations)) if only is None or i in only]
    if settings.robust:
        return settings.with_stations(moving, lambda station: station.with_shift_freed())
    origin_s, (depth, shift) = result.best.origin_shift_s, result.cell
    windows = [
        with_free_shift(
            window,
            (origin_s,),
            0.5 / window.settings.band.high_hz * (window.index in moving),
            _LAGS_PER_PERIOD,
        )
        for window in result.prepared
    ]
    sums = replace(
        result.sums,
        products=stacked(*(window.products for window in windows)),
        shifts_s=(origin_s,),
        limits_s=np.array([window.limit_s for window in windows]),
        split=False,
    )
    rows = np.isfinite(result.grid.condition_numbers)
    if settings.fixed_depth_km is not None:
        rows = np.arange(len(rows)) == depth
    source = None if settings.forward else settings.source
    found = fit(
        sums, source, every_cell(sums)[rows], result.grid.tensors[rows, shift], None, _ROUNDS
    )
    best = found.at(found.misfits.argmin(axis=0, keepdims=True))
    # A station that is only predicted is aligned too.
    counted = replace(sums, weights=np.array([each.counted for each in result.windows], float))
    extra_s = found_shifts_s(counted, best.cells[0], best.tensors[0])[:, 0]
    stations = list(settings.stations)
    for each, by_s in zip(result.stations, extra_s.tolist(), strict=False):
        index = each.prepared.index
        synthetics = each.prepared.greens.synthetics(int(best.cells[0, 0]), best.tensors[0])
        pair = (
            x[list(each.counted)].ravel() for x in (each.data_at(each.times_s - by_s), synthetics)
        )
        data, synthetic = pair
        if data @ synthetic > MIN_CORRELATION * np.linalg.norm(data) * np.linalg.norm(synthetic):
            stations[index] = replace(stations[index], shift_s=round(each.shift_s + by_s, 2) + 0.0)
    return replace(settings, stations=tuple(stations))
