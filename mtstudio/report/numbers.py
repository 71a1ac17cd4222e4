"""A solution's numbers as labelled text, worded once for the terminal, the window and reports."""

import math

from mtstudio.engine.filters import Motion
from mtstudio.engine.inversion import Result
from mtstudio.engine.settings import Settings, SourceType
from mtstudio.engine.tensor import Plane
from mtstudio.report.as_dict import centroid_time

Row = tuple[str, str]

MICRONS_PER_CM = 1e4
UNITS = {Motion.DISPLACEMENT: "µm", Motion.VELOCITY: "µm/s"}
SOURCE_NAMES = {
    SourceType.DEVIATORIC: "Deviatoric",
    SourceType.FULL: "Full",
    SourceType.ISOTROPIC: "Isotropic",
    SourceType.DC: "Double couple",
}


def source_name(settings: Settings) -> str:
    return "Forward calculation" if settings.forward else SOURCE_NAMES[settings.source]


def fixed(value: float | None, decimals: int = 0, sign: str = "") -> str:
    """A dash for a number that does not exist, and never a minus zero."""
    return "-" if value is None else f"{value:{sign}z.{decimals}f}"


def amplitude_text(value_cm: float, motion: Motion) -> str:
    microns = value_cm * MICRONS_PER_CM
    return f"{microns:{'.0f' if microns >= 100 else '.3g'}} {UNITS[motion]}"


def plane_text(plane: Plane) -> str:
    return f"{round(plane.strike) % 360} / {plane.dip:.0f} / {fixed(plane.rake)}"


def solution_rows(result: Result) -> dict[str, list[Row]]:
    """Rows under their headings. Plain ASCII, so that any terminal can show them."""
    best = result.best
    exponent = math.floor(math.log10(best.moment_dyne_cm)) if best.moment_dyne_cm else 0
    unit = f"1e{exponent} dyne-cm"

    def scaled(*moments_dyne_cm: float) -> str:
        return "  ".join(fixed(moment / 10.0**exponent, 3, "+") for moment in moments_dyne_cm)

    time = centroid_time(result)
    sense = "" if not best.k else " (expansion)" if best.k > 0 else " (contraction)"
    used = sum(fit.used for fit in result.stations)
    sections = {
        "Solution": [
            ("Mw", fixed(best.mw, 2)),
            ("Mo", f"{best.moment_dyne_cm:.3e} dyne-cm".replace("e+", "e")),
            ("Depth", f"{best.depth_km:g} km"),
            (
                "Origin",
                f"{time:%H:%M:%S}.{time.microsecond // 10000:02} UTC ({best.origin_shift_s:+g} s)",
            ),
            ("VR", f"{fixed(best.variance_reduction, 1)} %"),
            ("Stations", f"{used}, nearest {best.nearest_station_km:.0f} km"),
            ("Gap", f"{best.azimuthal_gap_deg:.0f} deg"),
        ],
        "Source type": [
            ("DC", f"{best.percent_dc:.0f} %"),
            ("CLVD", f"{best.percent_clvd:.0f} %"),
            ("ISO", f"{best.percent_iso:.0f} %{sense}"),
            (
                "epsilon, k, F",
                ", ".join(fixed(x, 2) for x in (best.epsilon, best.k, best.f_factor)),
            ),
            (
                "Lune lat, lon",
                f"{fixed(best.lune_latitude_deg, 1)}, {fixed(best.lune_longitude_deg, 1)} deg",
            ),
        ],
        "Planes (strike / dip / rake, deg)": [
            (f"Plane {i}", plane_text(plane)) for i, plane in enumerate(best.nodal_planes, 1)
        ],
        f"Axes (trend / plunge, deg; {unit})": [
            (name, f"{round(trend) % 360} / {plunge:.0f};  {scaled(value)}")
            for name, (value, trend, plunge) in zip("TNP", best.axes, strict=False)
        ],
        f"Double couples ({unit})": [
            (name, f"{couple.moment_dyne_cm / 10.0**exponent:.3f};  {plane_text(couple.planes[0])}")
            for name, couple in (
                ("Major", best.major_double_couple),
                ("Minor", best.minor_double_couple),
            )
            if couple
        ],
        f"Tensor (north, east, down; {unit})": [
            ("Mxx Myy Mzz", scaled(*best.tensor_ned_dyne_cm[:3])),
            ("Mxy Mxz Myz", scaled(*best.tensor_ned_dyne_cm[3:])),
        ],
    }
    return {heading: rows for heading, rows in sections.items() if rows}
