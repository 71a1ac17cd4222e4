"""MTINV's text bulletin, to the character, so that scripts that parse it keep working."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.decomposition import Axis, Mechanism
from mtstudio.engine.source.radiation import p_radiation, project
from mtstudio.engine.source.tensor import Plane, as_matrix, double_couple
from mtstudio.io.glib import library_name
from mtstudio.io.text import printable, time_text
from mtstudio.report.numbers import moment_exponent
from mtstudio.version import __version__
from mtstudio.workspace.result import Result

# The size of the beachball and of its lines, in characters.
_COLUMNS = 43
_ROWS = 24
_LINE_WIDTH = 60


def solution_tag(result: Result) -> str:
    """MTINV's name for a solution, made of the second of its origin time and its depth."""
    time = result.shifted_origin_time + timedelta(seconds=0.05)
    return f"T{time.second:03}.{time.microsecond // 100000}sec_Z{result.best.depth_km:05.1f}km_"


def bulletin(result: Result) -> str:
    best, origin = result.best, result.settings.origin
    time = result.shifted_origin_time
    names = [f"{fit.id}-{_motion(fit)}" for fit in result.in_use]
    now = datetime.now(UTC)
    lines = [
        "Seismic Moment Tensor Solution",
        f"{time_text(time, '%Y/%m/%d (%j) %H:%M:%S')} "
        f"{origin.epicentre.latitude:.4f} {origin.epicentre.longitude:.4f} "
        f"{printable(origin.comment)}",
        *(f"\t{line}" if line else "" for line in _solution(result)),
        "",
        f"\tMaximum Azmuithal Gap={best.azimuthal_gap_deg:.0f} "  # MTINV's spelling
        f"Distance to Nearest Station={best.nearest_station_km:5.1f} (km)",
        "",
        f"\tNumber of Stations (D=Displacement/V=Velocity) Used={len(names)} (defining only)",
        "\t\t",
        *("\t " + " ".join(names[first : first + 4]) for first in range(0, len(names), 4)),
        "",
        "",
        *ascii_beachball(best),
        "",
        "",
        "All Stations defining and nondefining: ",
        "Station.Net \tDef \tDistance \tAzi    \tBazi  \tlo-f \thi-f vmodel",
        "            \t    \t(km)     \t(deg)  \t(deg) \t(Hz) \t(Hz)    ",
        *map(_station, result.stations),
        "",
        " (V)-velocity (D)-Displacement",
        "",
        f"Author: {printable(result.publication.analyst)}",
        f"Date: {now:%Y/%m/%d %H:%M:%S} UTC",
        "",
        f"Date: {now.astimezone():%Y/%m/%d %H:%M:%S %Z}",
        "",
        f"mtinv Version MT-Studio-{__version__}",
    ]
    return "\n".join([*lines, ""])


def _solution(result: Result) -> Iterator[str]:
    best, settings = result.best, result.settings
    exponent = moment_exponent(best.moment_dyne_cm)
    unit = 10.0**exponent
    full = bool(best.k) if settings.forward else settings.source is SourceType.FULL
    kind = "FULL" if full else "DEVIATORIC"
    if settings.source is SourceType.ISOTROPIC and (
        not settings.forward or best.percent_iso > 99.99
    ):
        full, kind = False, "EXPLOSION ONLY"
    yield f"Depth = {best.depth_km:5.1f} (km)"
    yield f"Mw    = {best.mw:5.2f}"
    yield f"Mo    = {best.moment_dyne_cm / unit:7.4f}x10^{exponent} (dyne x cm)"
    yield f"Percent Double Couple = {best.percent_dc:3.0f} %"
    yield f"Percent CLVD          = {best.percent_clvd:3.0f} %"
    if full:
        yield f"Percent Isotropic     = {best.percent_iso:3.0f} %"
        yield f"Lune latitude={best.lune_latitude_deg:.5f} longitude={best.lune_longitude_deg:.5f}"
        yield f"Epsilon={best.epsilon:.2f} k={best.k:.2f} F-factor={best.f_factor or 0:.2f}"
    else:
        yield from ("no ISO calculated", f"Epsilon={best.epsilon:.2f}")
    yield f" Percent Variance Reduction = {best.variance_reduction:6.2f} %"
    yield from ("Major Double Couple", "\t            strike dip   rake")
    # The layout has no way to say that an isotropic source has no planes or axes.
    for number, (strike, dip, rake) in enumerate(best.nodal_planes or [Plane(0, 0, 0)] * 2, 1):
        yield f"\tNodal Plane {number}: {round(strike) % 360:3} {dip:3.0f} {rake:z4.0f}"
    yield from ("", f"{kind} MOMENT TENSOR")
    yield "Moment Tensor Elements: Cartesian Coordinates"
    for row in as_matrix(best.tensor_ned_dyne_cm) / unit:
        yield "\t" + " ".join(f"{element:z8.4f}" for element in row)
    yield "Eigenvalues:"
    for name, value in zip("TNP", best.eigenvalues_dyne_cm, strict=True):
        yield f"\t{name}-axis eigenvalue={value / unit:z8.4f}"
    yield "Eigenvalues and eigenvectors of the Major Double Couple:"
    major = best.major_double_couple.moment_dyne_cm / unit if best.major_double_couple else 0.0
    for name, value, axis in zip(
        "TNP", (major, 0, -major), best.axes or [Axis(0, 0, 0)] * 3, strict=True
    ):
        yield (
            f"\t{name}-axis ev={value:z8.4f} trend={round(axis.trend_deg) % 360} "
            f"plunge={axis.plunge_deg:.0f}"
        )


def _motion(fit: StationFit) -> str:
    return fit.prepared.settings.motion[0].upper()


def _station(fit: StationFit) -> str:
    choice, path = fit.prepared.settings, fit.prepared.library.path
    return (
        f"{fit.id}-({_motion(fit)}) \t{'Y' if fit.used else 'N'} \t{path.distance_km:8.1f}  \t"
        f"{path.azimuth_deg:3.0f}  \t{path.back_azimuth_deg:3.0f}  \t{choice.band.low_hz:.3f} \t"
        f"{choice.band.high_hz:.3f} {library_name(choice.station, choice.model_name)}"
    )


def ascii_beachball(mechanism: Mechanism) -> list[str]:
    """Draw the major double couple as MTINV does: # for compression, with the T and P axes."""
    planes = mechanism.nodal_planes
    tensor = double_couple(planes[0], 1.0) if planes else mechanism.tensor_ned_dyne_cm
    across, down = _COLUMNS / 2 + 0.6, _ROWS / 2 + 0.5
    east, north = np.meshgrid(
        (np.arange(_COLUMNS) - (_COLUMNS - 1) / 2) / across,
        ((_ROWS - 1) / 2 - np.arange(_ROWS)) / down,
    )
    cells = np.where(p_radiation(tensor, east, north) > 0, "#", "-")
    cells[np.hypot(east, north) > 1] = " "
    for name, axis in zip("TP", mechanism.axes[::2], strict=False):
        x, y = project(axis.trend_deg, 90 - axis.plunge_deg)
        row, column = np.unravel_index(np.hypot(east - x, north - y).argmin(), cells.shape)
        cells[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2] = " "
        cells[row, column] = name
    return [(" " + "".join(row)).ljust(_LINE_WIDTH) for row in (*cells, "")]
