"""The lines that MTINV's `mtinv` adds to its running tables, in its columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from mtstudio.engine.estimate.station_fit import Lag, StationFit
from mtstudio.engine.settings import Rank, SourceType
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.source.decomposition import Axis, Mechanism, decompose
from mtstudio.engine.source.tensor import NEWTON_METRES_PER_DYNE_CM, Plane, as_tensor, up_south_east
from mtstudio.io.text import time_text
from mtstudio.report.formats.bulletin import solution_tag
from mtstudio.report.numbers import moment_exponent
from mtstudio.version import __version__
from mtstudio.workspace.result import Result


class SourceKind(NamedTuple):
    """How MTINV's tables describe a kind of source."""

    degrees_of_freedom: int
    name: str


KINDS = {
    SourceType.ISOTROPIC: SourceKind(degrees_of_freedom=1, name="ISO"),
    SourceType.DEVIATORIC: SourceKind(degrees_of_freedom=5, name="DEV"),
    SourceType.DC: SourceKind(degrees_of_freedom=5, name="DEV"),
    SourceType.FULL: SourceKind(degrees_of_freedom=6, name="FULL"),
}


@dataclass(frozen=True)
class LagRule:
    least_correlation: float
    longest_s: float

    def lag_s(self, fit: StationFit) -> float:
        """The lag of the station's best-correlating component, or 0 if it is not trusted."""
        best = max(filter(None, self.lags(fit)), key=lambda lag: lag.correlation, default=None)
        if best is None:
            return 0.0
        trusted = best.correlation > self.least_correlation and abs(best.seconds) <= self.longest_s
        return round(best.seconds, 2) + 0.0 if trusted else 0.0

    def lags(self, fit: StationFit) -> tuple[Lag | None, ...]:
        return fit.lags_within(min(2 * self.longest_s, fit.prepared.settings.length_s / 2))


class Fitness(NamedTuple):
    """MTINV's two measures of fit, which favour a double couple among deviatoric tensors."""

    total_fit: float
    size: float  # of the beachball in a plot


def _fitness(result: Result, variance_reduction: float, percent_dc: float) -> Fitness:
    if result.settings.source is not SourceType.DEVIATORIC or result.settings.rank is Rank.VR:
        return Fitness(variance_reduction, variance_reduction)
    size = min(max(18 + variance_reduction / (109 - percent_dc), 18), 35)
    return Fitness(variance_reduction / (101 - percent_dc), size)


def _second(result: Result) -> float:
    time = result.shifted_origin_time
    return round(time.second + time.microsecond / 1e6, 2)


def major_axes(best: Mechanism, unit: float) -> list[tuple[float, float, float]]:
    """The size, trend and plunge of the T, P and B axes of the major double couple."""
    t, n, p = best.axes or [Axis(0, 0, 0)] * 3
    size = best.major_double_couple.moment_dyne_cm / unit if best.major_double_couple else 0.0
    return [
        (size, t.trend_deg, t.plunge_deg),
        (-size, p.trend_deg, p.plunge_deg),
        (0.0, n.trend_deg, n.plunge_deg),
    ]


def _spherical(mechanism: Mechanism) -> tuple[str, int]:
    exponent = moment_exponent(mechanism.moment_dyne_cm)
    values = up_south_east(mechanism.tensor_ned_dyne_cm).values()
    return " ".join(f"{value / 10.0**exponent:6.2f}" for value in values), exponent


def mean_square_residual(result: Result) -> float:
    """Of the traces in use, unweighted, in cm squared."""
    residuals = [(fit.data - fit.synthetics)[list(fit.components_used)] for fit in result.in_use]
    return float(np.mean(np.concatenate([each.ravel() for each in residuals]) ** 2))


def results_line(result: Result) -> str:
    best, place = result.best, result.settings.origin.epicentre
    time = result.shifted_origin_time
    elements, exponent = _spherical(best)
    t, n, p = (value / 10.0**exponent for value in best.eigenvalues_dyne_cm)
    used, fitness = result.in_use, _fitness(result, best.variance_reduction, best.percent_dc)
    shares = (best.percent_dc, best.percent_clvd, best.percent_iso)
    parts = [
        f"{place.longitude:.4f} {place.latitude:.4f} {best.depth_km:5.1f} "
        f"{best.origin_shift_s:5.2f}",
        f"{time_text(time, '%Y/%m/%d %H:%M:%S')} {best.mw:5.2f} {best.moment_dyne_cm:.2e}",
        *(f"{share:3.0f}" for share in shares),
        f"{KINDS[result.settings.source].degrees_of_freedom:02} {best.variance_reduction:6.2f} "
        f"{fitness.total_fit:6.2f} {fitness.size:6.2f}",
        f"{mean_square_residual(result):.2e} {elements} {exponent} {t:6.2f} {p:6.2f} {n:6.2f}",
        *(f"{share / 100 * best.moment_dyne_cm:.3e}" for share in shares),
        *(
            f"{size:6.2f} {trend:3.0f} {plunge:3.0f}"
            for size, trend, plunge in major_axes(best, 10.0**exponent)
        ),
        *(
            f"{strike:3.0f} {dip:2.0f} {rake:4.0f}"
            for strike, dip, rake in best.nodal_planes or [Plane(0, 0, 0)] * 2
        ),
        f"{best.epsilon:5.2f} {best.k:5.2f} {best.f_factor or 0:8.2f} ",
        *(f"{fit.prepared.settings.station.station:<4}" for fit in used),
    ]
    return " ".join(parts) + "\n"


def plotmech_lines(result: Result) -> Iterator[str]:
    grid, place, shift_s = result.grid, result.settings.origin.epicentre, result.best.origin_shift_s
    for i, depth_km in enumerate(grid.depths_km):
        if np.isfinite(fit := grid.variance_reduction[i, 0]):
            found = decompose(as_tensor(grid.tensors[i, 0]))
            yield (
                f"{depth_km:6.1f} {shift_s:6.1f} {depth_km:6.1f} {_spherical(found)[0]} "
                f"{_fitness(result, fit, found.percent_dc).size:4.1f} "
                f"{place.longitude:.4f} {place.latitude:.4f} {fit:4.1f} "
                f"{found.percent_dc:2.0f} {found.mw:4.2f} {_second(result):g} {depth_km:g}\n"
            )


def var_red_lines(result: Result) -> Iterator[str]:
    yield (
        "#   sta     net      loc      evdp otsec ts0    dist  az  flo    fhi  used vr_ev  vr_sta  "
        "vr_z   vr_r   vr_t        snr_z        snr_r        snr_t\n"
    )
    best = result.best
    for fit in result.stations:
        s = fit.prepared.settings
        fits = (best.variance_reduction, fit.variance_reduction, *fit.component_variance_reductions)
        yield (
            f"{fit.prepared.index:03} {s.station.station:<8} {s.station.network:<8} "
            f"{s.station.location or '--':<8} {best.depth_km:4g} "
            f"{_second(result):3g} {0 - best.origin_shift_s:3g} {fit.distance_km:8.1f} "
            f"{fit.azimuth_deg:3.0f} {s.band.low_hz:6.3f} {s.band.high_hz:6.3f} {int(fit.used):2} "
            f"{' '.join(f'{value or 0:6.1f}' for value in fits)} "
            f"{' '.join(f'{snr or 0:12.5f}' for snr in fit.snr)}\n"
        )


def automt_block(
    result: Result, author: str, options: str, pages: list[str], rule: LagRule | None
) -> str:
    """A solution's block of automt.txt.

    `options` is the CMDLINE record, from which mtbestfit repeats the run.
    """
    best, origin, time = result.best, result.settings.origin, result.shifted_origin_time
    degrees, kind = KINDS[result.settings.source]
    exponent = moment_exponent(best.moment_dyne_cm)
    unit, planes = 10.0**exponent, best.nodal_planes or [Plane(0, 0, 0)] * 2
    total_fit = _fitness(result, best.variance_reduction, best.percent_dc).total_fit
    t_axis, p_axis, b_axis = major_axes(best, unit)
    t, n, p = (value / unit for value in best.eigenvalues_dyne_cm)

    def joined(*values: float) -> str:
        return " ".join(f"{value:g}" for value in values)

    def moment(percent: float) -> str:
        return f"{percent / 100 * best.moment_dyne_cm:e}"

    fit = joined(
        best.origin_shift_s,
        best.depth_km,
        _second(result),
        best.variance_reduction,
        total_fit,
        best.percent_dc,
    )
    records = {
        "BEGIN": (
            f"{fit} {kind} {degrees} {author}  OT EVDP OT VRED TOTFIT PDC MT_TYPE MTDEGFREE AUTHOR"
        ),
        "COM": origin.comment,
        "EMAIL": f"email_{solution_tag(result)}.txt",
        "NPAGES": len(pages),
        **{f"PSPLOT{number:02}": name for number, name in enumerate(pages, 1)},
        "CMDLINE": options,
        "M0_DYNCM": moment(100),
        "M0_AB_EX": f"{best.moment_dyne_cm / unit:g} {exponent}",
        "MW": best.mw,
        "PISO": best.percent_iso,
        "PCLVD": best.percent_clvd,
        "PDC": best.percent_dc,
        "KISO": best.k,
        "EPS": best.epsilon,
        "LUNELAT": best.lune_latitude_deg,
        "LUNELON": best.lune_longitude_deg,
        "FFAC": best.f_factor or 0,
        **{name.upper(): f"{value:e}" for name, value in best.tensor_ned_dyne_cm._asdict().items()},
        "VRED": best.variance_reduction,
        "TOTFIT": total_fit,
        "ALGOR": f"mtstudio{__version__}",
        "MTDEGFREE": f"{degrees} {kind}",
        "USERNAME": author,
        "P1": joined(*planes[0]),
        "P2": joined(*planes[1]),
        "TAXMAJ": joined(*t_axis),
        "PAXMAJ": joined(*p_axis),
        "BAXMAJ": joined(*b_axis),
        "MDEV": moment(100 - best.percent_iso),
        "MCLVD": moment(best.percent_clvd),
        "MISO": moment(best.percent_iso),
        "MDC": moment(best.percent_dc),
        "EIGT": t,
        "EIGP": p,
        "EIGB": n,
        "LAT": origin.epicentre.latitude,
        "LON": origin.epicentre.longitude,
        "TIME": f"{time.timestamp():f}",
        "YR": time.year,
        "MONTH": time.month,
        "DAY": time.day,
        "HR": time.hour,
        "MIN": time.minute,
        "SEC": _second(result),
        "JDAY": time.timetuple().tm_yday,
        "MAXGAP": best.azimuthal_gap_deg,
        "DMINKM": best.nearest_station_km,
        "NSTA_USED": len(result.in_use),
        "NSTA": len(result.stations),
    }
    lines = [
        f"{key:<9} {value:g}" if isinstance(value, float) else f"{key:<9} {value}"
        for key, value in records.items()
    ]
    for station in result.stations:
        lines += _automt_station(result, station, rule)
    return "\n".join([*lines, "END", ""])


def _automt_station(result: Result, fit: StationFit, rule: LagRule | None) -> Iterator[str]:
    s, library, tag = fit.prepared.settings, fit.prepared.library, f"STA{fit.prepared.index:03}"
    lag_s, start_s = (
        rule.lag_s(fit) if rule else 0.0,
        result.settings.origin.time.timestamp() + fit.times_s[0],
    )
    location = s.station.location or '""'
    factors = (
        s.dt_s,
        s.source_time.rise_s,
        s.source_time.top_s,
        s.gain,
        lag_s,
        s.shift_s,
        s.weight,
    )
    yield (
        f"{tag} {s.station.station} {s.station.network} {fit.distance_km:g} "
        f"{fit.azimuth_deg:g} {library.path.back_azimuth_deg:g} {int(fit.used)} 0 "
        f"{s.motion[0].upper()} {s.band.poles} {s.band.low_hz:g} {s.band.high_hz:g} "
        f"{s.band.passes} {s.model_name} {location} {s.samples} "
        f"{' '.join(f'{value:f}' for value in factors)} {s.wave_type}"
    )
    yield "NCHAN 3"
    slowness = library.p_arrivals[result.cell[0]].ray_parameter_s_km
    for c, lag in enumerate(rule.lags(fit) if rule else fit.component_lags):
        correlation, rest_s = (lag.correlation, round(lag.seconds - lag_s, 2)) if lag else (0, 0)
        yield (
            f"{tag} CHAN{c:02} BH{COMPONENTS[c]} {start_s:f} {start_s + s.length_s:f} "
            f"{library.reduction_km_s:g} {lag_s:g} {s.shift_s:g} {s.weight:g} "
            f"{slowness:g} {s.dt_s:g}  {fit.snr[c] or 0:g} {correlation:g} {rest_s:zg}"
        )


def llnl_table(result: Result, author: str) -> str:
    """The text of llnl_db.load.txt, whose moments are in N m."""
    best, kind = result.best, KINDS[result.settings.source].name
    elements = " ".join(f"{x * NEWTON_METRES_PER_DYNE_CM:<+10.2e}" for x in best.tensor_ned_dyne_cm)
    origin, now = (
        time.isoformat(timespec="milliseconds").removesuffix("+00:00")
        for time in (result.shifted_origin_time, datetime.now(UTC))
    )
    return (
        "orid     mt_type momag m0        pdc  pclvd piso var_red   mxx        myy        "
        "mzz        mxy        mxz        myz        author       depth\n"
        f"10000001 {kind:<7} {best.mw:.2f} {best.moment_dyne_cm * NEWTON_METRES_PER_DYNE_CM:.2e}   "
        f"{best.percent_dc:<4.0f} {best.percent_clvd:<5.0f} {best.percent_iso:<5.0f} "
        f"{best.variance_reduction:<7.2f} {elements} {author:<10} {best.depth_km:.2f} "
        f"{origin} {now}_mtstudio_{__version__}\n"
    )
