"""A solution's numbers as labelled text, worded once for the terminal, the window and reports."""

import math
from collections.abc import Iterable

from mtstudio.engine.appraisal.lune import screening_angle_deg
from mtstudio.engine.settings import Settings, SourceType, StationSettings
from mtstudio.engine.signal.components import COMPONENTS, Flags
from mtstudio.engine.signal.filters import Band, Motion
from mtstudio.engine.source.notation import BASIS_NAMES
from mtstudio.engine.source.tensor import (
    EXPLOSION_LIMIT_DEG,
    Plane,
    collapse_angle_deg,
)
from mtstudio.io.litho1 import path_model_name
from mtstudio.io.text import time_text
from mtstudio.report.event_text import (
    catalogue_magnitude_text,
    centroid_time,
    moved_text,
    place_text,
    seconds_after_catalogue,
)
from mtstudio.report.verdict import judgement_in
from mtstudio.workspace.result import Result

Row = tuple[str, str]

MICRONS_PER_CM = 1e4
SOURCE_NAMES = {
    SourceType.DEVIATORIC: "Deviatoric",
    SourceType.FULL: "Full",
    SourceType.ISOTROPIC: "Isotropic",
    SourceType.DC: "Double couple",
}


def source_name(settings: Settings) -> str:
    return "Forward calculation" if settings.forward else SOURCE_NAMES[settings.source]


def fixed(value: float | None, decimals: int = 0, sign: str = "") -> str:
    """Format a number with so many decimals. None becomes a dash, and zero never has a minus."""
    return "-" if value is None else f"{value:{sign}z.{decimals}f}"


def plot_unit(station: StationSettings) -> tuple[float, str]:
    """The factor from the engine's cm or radians, and the unit's name."""
    scale, name = (1e9, "nrad") if station.rotational else (MICRONS_PER_CM, "µm")
    if station.motion is Motion.VELOCITY:
        name += "/s"
    return scale, name


def amplitude_text(value_cm: float, station: StationSettings) -> str:
    scale, unit = plot_unit(station)
    microns = value_cm * scale
    return f"{microns:{'.0f' if microns >= 100 else '.3g'}} {unit}"


def plane_text(plane: Plane) -> str:
    return f"{round(plane.strike) % 360} / {plane.dip:.0f} / {fixed(plane.rake)}"


def _screened(result: Result) -> list[Row]:
    """The row for the screening, which only a full tensor has.

    For the other kinds of source, the verdict answers the question.
    """
    if (angle_deg := screening_angle_deg(result)) is None:
        return []
    if (collapse_deg := collapse_angle_deg(result.best.tensor_ned_dyne_cm)) <= EXPLOSION_LIMIT_DEG:
        return [("Screening", f"collapse-like ({collapse_deg:.1f} deg)")]
    finding = "explosion-like" if angle_deg <= EXPLOSION_LIMIT_DEG else "not explosion-like"
    return [("Screening", f"{finding} ({angle_deg:.1f} deg)")]


def shift_text(station: StationSettings) -> str:
    """A station's shift in seconds, followed by that of T where it differs."""
    z_r_s, _, t_s = station.component_shifts_s
    return fixed(z_r_s, 2, "+") + (f", T {fixed(t_s, 2, '+')}" if station.t_offset_s else "")


def weight_text(station: StationSettings) -> str:
    """A station's weight, or the three weights of Z, R and T where they differ."""
    weights = [station.weight * weight for weight in station.component_weights]
    return f"{weights[0]:g}" if len(set(weights)) == 1 else ", ".join(f"{w:.2g}" for w in weights)


def trace_weight_text(station: StationSettings, component: int) -> str:
    """The weight of one trace; or nothing, at a station whose weights are all 1."""
    weight = station.weight * station.component_weights[component]
    return f"{weight:.2f}" if {station.weight, *station.component_weights} != {1} else ""


def solution_rows(result: Result) -> dict[str, list[Row]]:
    """The solution's numbers as rows under headings, in plain ASCII for any terminal."""
    sections = {
        "Solution": _size_and_fit_rows(result),
        "Source type": _source_type_rows(result),
        "Planes (strike / dip / rake, deg)": [
            (f"Plane {i}", plane_text(plane)) for i, plane in enumerate(result.best.nodal_planes, 1)
        ],
        **_moment_sections(result),
    }
    return {heading: rows for heading, rows in sections.items() if rows}


def _size_and_fit_rows(result: Result) -> list[Row]:
    best, settings, notation = result.best, result.settings, result.notation
    time, later_s = result.shifted_origin_time, settings.second_source_s
    middle = centroid_time(result)
    moment = f"{notation.moment(best.moment_dyne_cm):.3e}".replace("e+", "e")
    catalogue, after_s = catalogue_magnitude_text(settings), seconds_after_catalogue(result, time)
    rows = {
        "Mw": fixed(best.mw, 2) + (f" (catalogue {catalogue})" if catalogue else ""),
        "Mo": f"{moment} {notation.unit_name}",
        "Two sources": "" if later_s is None else f"each this size, {later_s:g} s apart",
        "Depth": f"{best.depth_km:g} km",
        "Origin": f"{time_text(time, '%H:%M:%S')} UTC ({after_s:+g} s)",
        "Centroid time": f"{time_text(middle, '%H:%M:%S')} UTC" if middle != time else "",
        "Centroid at": place_text(settings.origin.epicentre) if moved_text(settings) else "",
        "VR": f"{percent_text(best.variance_reduction, 1)} %",
        "Stations": f"{result.station_count}, nearest {best.nearest_station_km:.0f} km",
        "Gap": f"{best.azimuthal_gap_deg:.0f} deg",
        "Grade": found.grade if (found := judgement_in(result)) else "",
    }
    return [(label, value) for label, value in rows.items() if value]


def _source_type_rows(result: Result) -> list[Row]:
    best, sense = result.best, ""
    if round(best.percent_iso):
        sense = " (expansion)" if best.k > 0 else " (contraction)"
    lune = f"{fixed(best.lune_latitude_deg, 1)}, {fixed(best.lune_longitude_deg, 1)} deg"
    return [
        ("DC", f"{best.percent_dc:.0f} %"),
        ("CLVD", f"{best.percent_clvd:.0f} %"),
        ("ISO", f"{best.percent_iso:.0f} %{sense}"),
        ("epsilon, k, F", ", ".join(fixed(x, 2) for x in (best.epsilon, best.k, best.f_factor))),
        ("Lune lat, lon", lune),
        *_screened(result),
    ]


def _moment_sections(result: Result) -> dict[str, list[Row]]:
    """The axes, the double couples and the elements, all in one power of ten of the unit."""
    best, notation = result.best, result.notation
    exponent = moment_exponent(notation.moment(best.moment_dyne_cm))
    unit, size = f"1e{exponent} {notation.unit_name}", 10.0**exponent
    couples = {"Major": best.major_double_couple, "Minor": best.minor_double_couple}
    elements = notation.elements(best.tensor_ned_dyne_cm)
    return {
        f"Axes (trend / plunge, deg; {unit})": [
            (name, f"{round(trend) % 360} / {plunge:.0f};  {notation.moment(value) / size:+z.3f}")
            for name, (value, trend, plunge) in zip("TNP", best.axes, strict=False)
        ],
        f"Double couples ({unit})": [
            (name, f"{notation.moment(dc.moment_dyne_cm) / size:.3f};  {plane_text(dc.planes[0])}")
            for name, dc in couples.items()
            if dc
        ],
        f"Tensor ({BASIS_NAMES[notation.basis]}; {unit})": [
            (" ".join(names), "  ".join(f"{elements[name] / size:+z.3f}" for name in names))
            for names in (list(elements)[:3], list(elements)[3:])
        ],
    }


def moment_exponent(moment: float) -> int:
    return math.floor(math.log10(moment)) if moment else 0


def band_text(band: Band, periods: bool = False) -> str:
    """The corners without their unit: in Hz, or else as periods in s."""
    if periods:
        return f"{float(f'{1 / band.high_hz:.3g}'):g}-{float(f'{1 / band.low_hz:.3g}'):g}"
    return f"{band.low_hz:g}-{band.high_hz:g}"


def band_in_both_units(band: Band) -> str:
    return f"{band_text(band, periods=True)} s ({band_text(band)} Hz)"


def bands_in_use(result: Result) -> list[str]:
    """The bands that were fitted, each in both units."""
    choices = (fit.prepared.settings for fit in result.windows if any(fit.row_weights))
    ordered = sorted(choices, key=lambda s: (s.body_waves, s.band.high_hz))
    return [*dict.fromkeys(f"{'Pnl ' * s.body_waves}{band_in_both_units(s.band)}" for s in ordered)]


def models_text(stations: Iterable[StationSettings]) -> str:
    """The models of these stations by name, with all of LITHO1.0's paths as one."""
    names = (
        "LITHO1.0 along each path" if s.model_name == path_model_name(s.station) else s.model_name
        for s in stations
    )
    return ", ".join(dict.fromkeys(names))


def components_text(flags: Flags) -> str:
    return "".join(c if on else "-" for c, on in zip(COMPONENTS, flags, strict=True))


def snr_text(snr: float | None) -> str:
    """An SNR in at most four characters."""
    if snr is not None and snr >= 999.5:
        return ">999"
    return fixed(snr, 1 if snr is not None and snr < 9.95 else 0)


def ratio_text(ratio: float | None) -> str:
    """An amplitude ratio of data to synthetic, as a factor."""
    if ratio is None:
        return "-"
    return f"×{ratio:.2f}" if 0.1 <= ratio < 10 else f"×{float(f'{ratio:.2g}'):g}"


def vr_text(value: float | None) -> str:
    return f"VR {percent_text(value)} %"


def percent_text(value: float | None, decimals: int = 0) -> str:
    """A variance reduction in per cent, cut off at -999.

    A wild misfit has no room in a table, and its digits say nothing.
    """
    return "<-999" if value is not None and value < -999 else fixed(value, decimals)
