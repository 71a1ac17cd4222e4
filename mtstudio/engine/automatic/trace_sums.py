"""Every trace's sums at every time lag that it may take, screened and balanced."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.automatic import scales
from mtstudio.engine.automatic.screening import Screening, screen
from mtstudio.engine.errors import UnderdeterminedError
from mtstudio.engine.inversion.first_motions import polarities_of
from mtstudio.engine.inversion.normal_equations import station_sums
from mtstudio.engine.inversion.polarities import Polarities
from mtstudio.engine.inversion.preparation import PreparedStation

_LAGS_PER_PERIOD = 30  # the fewest lags that are tried in the length of the shortest period


@dataclass(frozen=True, eq=False)
class TraceSums:
    """These are the weighted G'G, G'd and d'd of each trace, for the robust fit.

    Only stations with a trace that is heard (that passed the screening) are here, and their other
    traces have zeros. A lag is the origin shift less the station's shift. Tensors count in
    `unit_dyne_cm`, and energies in that of a typical station.
    """

    depths_km: np.ndarray
    lags_s: np.ndarray
    origin_span_s: tuple[float, float]  # the earliest and the latest origin shift
    period_s: float  # the shortest central one
    members: np.ndarray  # [station], its position among those that were screened
    sites: tuple[tuple[str, str], ...]
    azimuths_deg: np.ndarray
    limits_s: np.ndarray  # [station], of its shifts
    gg: np.ndarray  # [depth, station, component, element, element]
    gd: np.ndarray  # [depth, station, component, lag, element]
    dd: np.ndarray  # [station, component, lag]
    unit_dyne_cm: float
    screening: Screening
    polarities: Polarities | None = None

    @property
    def heard(self) -> np.ndarray:
        """Tell for each trace [station, component] whether it passed the screening."""
        return self.screening.heard[self.members]

    def at_depths(self, rows: np.ndarray) -> "TraceSums":
        """Return the sums at only the depths with these indices."""
        polarities = self.polarities.at(rows) if self.polarities else None
        depths_km, gg, gd = self.depths_km[rows], self.gg[rows], self.gd[rows]
        return replace(self, depths_km=depths_km, gg=gg, gd=gd, polarities=polarities)


def trace_sums(
    stations: Sequence[PreparedStation],
    depths_km: Sequence[float],
    origin_span_s: tuple[float, float],
    forced: np.ndarray | None = None,
    with_polarities: bool = False,
) -> TraceSums:
    """Screen and balance the traces, and form their sums at every lag that they may take.

    `depths_km` are those of the stations' Green's functions. The stations' own weights, shifts and
    switches play no part; `forced` is as in `screen`.
    """
    limits_s = np.array(
        [scales.shift_limit_s(s.processing.path.distance_km, s.settings.band) for s in stations]
    )
    middle_s = sum(origin_span_s) / 2
    energies = np.array(
        [
            (s.motion.at(s.greens.times_s + middle_s) ** 2).sum(axis=1) * np.square(_gains(s))
            for s in stations
        ]
    )
    screening = screen(stations, energies, forced)
    members = np.flatnonzero(screening.heard.any(axis=1))
    heard = [stations[i] for i in members.tolist()]
    if not len(members):
        raise UnderdeterminedError("no trace is fit to be used")
    high_hz = max(station.settings.band.high_hz for station in heard)
    step_s, reach_s = scales.round_step(1 / (_LAGS_PER_PERIOD * high_hz)), limits_s[members].max()
    first = math.floor((origin_span_s[0] - reach_s) / step_s)
    lags_s = step_s * np.arange(first, math.ceil((origin_span_s[1] + reach_s) / step_s) + 1)

    each = [station_sums(s.motion, s.greens, _gains(s), tuple(lags_s)) for s in heard]
    squares = (screening.weights**2 * screening.heard)[members]
    gg = np.stack([sums.gg for sums in each], axis=1) * squares[..., None, None]
    unit = float(np.einsum("scee->", gg[len(gg) // 2]) / len(members)) ** -0.5
    gd = np.empty((len(gg), len(heard), 3, len(lags_s), 6), np.float32)
    for i, sums in enumerate(each):
        np.multiply(sums.gd.swapaxes(0, 1), unit * squares[i, :, None, None], out=gd[:, i])
    return TraceSums(
        np.array(depths_km),
        lags_s,
        origin_span_s,
        1 / max(station.settings.band.centre_hz for station in heard),
        members,
        tuple(station.settings.station.site for station in heard),
        np.array([station.processing.path.azimuth_deg for station in heard]),
        limits_s[members],
        gg * unit**2,
        gd,
        np.array([sums.dd for sums in each]) * squares[..., None],
        unit,
        screening,
        polarities_of(stations, depths_km) if with_polarities else None,
    )


def _gains(station: PreparedStation) -> tuple[float, ...]:
    """Return the factors on Z, R and T, with 1 in place of a component's factor of 0.

    That is MTINV 3's way of switching a component off, not a calibration.
    """
    choice = station.settings
    return tuple(choice.gain * (factor or 1.0) for factor in choice.component_gains)
