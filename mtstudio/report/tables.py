"""The report's tables as text, for the page and for HTML alike."""

from dataclasses import astuple, dataclass
from itertools import takewhile
from pathlib import PurePath

from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.estimate.preparation import gains_of
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.problems import (
    Problem,
    Severity,
)
from mtstudio.engine.settings import Rank
from mtstudio.io.litho1 import is_path_model
from mtstudio.io.options import option_texts
from mtstudio.io.par_edit import options_comment
from mtstudio.io.text import number_list_text, printable
from mtstudio.report.event_text import adoption_text, catalogue_magnitude_text, event_line
from mtstudio.report.left_out import left_out_rows
from mtstudio.report.numbers import (
    band_text,
    components_text,
    fixed,
    percent_text,
    shift_text,
    source_name,
    trace_weight_text,
    weight_text,
)
from mtstudio.version import __version__
from mtstudio.workspace.result import Result

_MANTLE_G_CM3 = 3.25


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    headings: tuple[str, ...]  # a name, then the unit on a second line; none for labelled sentences
    rows: tuple[tuple[str, ...], ...]


def report_tables(result: Result) -> list[Table]:
    fits = sorted(result.stations, key=lambda fit: fit.distance_km)
    models = list(filter(None, dict.fromkeys(fit.prepared.library.model for fit in fits)))
    fit_headings = (
        "Station|Use|Distance\nkm|Azimuth\ndeg|Shift\ns|Weight|VR\n%|VR Z\n%|VR R\n%|VR T\n%|"
        "SNR Z|SNR R|SNR T"
    )
    how_headings = (
        "Station|Model|Band\nHz|Poles,\npasses|Window from\ns|Samples|Interval\ns|Motion|Rise, "
        "top\ns|Gain\nZ, R, T|Green's\nup to Hz"
    )
    warnings = tuple((str(number), text) for number, text in enumerate(result.warnings, 1))
    left_out = tuple(left_out_rows(result))
    return [
        *([Table("left-out", "Traces left out", (), left_out)] if left_out else []),
        *([Table("warnings", "All warnings", (), warnings)] if warnings else []),
        Table(
            "stations",
            "Stations and their fits",
            tuple(fit_headings.split("|")),
            tuple(map(_fit_row, fits)),
        ),
        *_further_tables(result),
        Table(
            "processing",
            "Processing",
            tuple(how_headings.split("|")),
            tuple(map(_processing_row, fits)),
        ),
        Table("settings", "Settings", (), _settings_rows(result)),
        *_model_tables(models),
    ]


def _further_tables(result: Result) -> list[Table]:
    """Each station's VR, and its weights of Z, R and T, in each of the further bands."""
    headings, columns = ["Station"], []
    for number, band in enumerate(result.settings.further_bands, 1):
        headings += [f"{band_text(band)} Hz\nVR %", "Weights\nZ, R, T"]
        columns.append({fit.prepared.index: _further_cells(fit) for fit in result.in_band(number)})
    rows = tuple(
        (
            fit.prepared.settings.label,
            *(x for each in columns for x in each.get(fit.prepared.index, "--")),
        )
        for fit in sorted(result.main_stations, key=lambda fit: fit.distance_km)
    )
    return [Table("further-bands", "Fits in the further bands", tuple(headings), rows)] * bool(
        columns
    )


def _further_cells(fit: StationFit) -> tuple[str, str]:
    weights = (
        trace_weight_text(fit.prepared.settings, c) or "1" if used else "-"
        for c, used in enumerate(fit.components_used)
    )
    return percent_text(fit.variance_reduction), ", ".join(weights)


def _fit_row(fit: StationFit) -> tuple[str, ...]:
    return (
        fit.prepared.settings.label,
        components_text(fit.components_used) if fit.used else "predicted",
        fixed(fit.distance_km, 1),
        fixed(fit.azimuth_deg, 1),
        shift_text(fit.prepared.settings),
        weight_text(fit.prepared.settings),
        *map(percent_text, (fit.variance_reduction, *fit.component_variance_reductions)),
        *(fixed(snr, 1) for snr in fit.snr),
    )


def _processing_row(fit: StationFit) -> tuple[str, ...]:
    choice, gains = fit.prepared.settings, gains_of(fit.prepared.settings)
    return (
        choice.label,
        choice.model_name,
        band_text(choice.band),
        f"{choice.band.poles}, {choice.band.passes}",
        fixed(fit.times_s[0], 2),
        str(choice.samples),
        f"{choice.dt_s:g}",
        str(choice.motion),
        f"{choice.source_time.rise_s:g}, {choice.source_time.top_s:g}",
        ", ".join(f"{gain:g}" for gain in (gains if len(set(gains)) > 1 else gains[:1])),
        fixed(fit.prepared.library.fmax_hz or None, 2),
    )


def _settings_rows(result: Result) -> tuple[tuple[str, str], ...]:
    settings, origin = result.settings, result.settings.origin
    pins = [
        f"{name} pinned at {value:g} {unit}"
        for name, value, unit in (
            ("depth", settings.fixed_depth_km, "km"),
            ("origin shift", settings.fixed_shift_s, "s"),
        )
        if value is not None
    ]
    ranking = "highest VR" if settings.rank is Rank.VR else "as MTINV ranks"
    if settings.robust and settings.rank is Rank.VR:
        ranking = "at the median of the depth's probability"
    reference_km = settings.reference_distance_km
    adopted = adoption_text(settings)
    removed = ", ".join(s.label for s in settings.stations if s.removed)
    rows = {
        "Software": f"MT Studio {__version__}",
        "Analyst's remark": printable(result.publication.remark),
        "Catalogue origin": f"{event_line(settings)}, depth {origin.depth_km:g} km",
        "Catalogue magnitude": catalogue_magnitude_text(settings),
        "Event ID": settings.event_id or "",
        "Adopted origin": f"{adopted}; origin shifts and distances count from it"
        if adopted
        else "",
        "Source": source_name(settings),
        "Depths": f"{number_list_text(settings.depths_km)} km (a range is first:last:step)",
        "Origin shifts": f"{number_list_text(settings.shifts_s)} s (positive is later)",
        "Reported cell": "; ".join(pins if len(pins) == 2 else [ranking, *pins]),
        "Distance weighting": "none" if reference_km is None else f"distance / {reference_km:g} km",
        "SNR threshold": "none" if settings.min_snr is None else f"{settings.min_snr:g}",
        "Second source": ""
        if settings.second_source_s is None
        else f"the same tensor again, {settings.second_source_s:g} s later",
        "Damping": f"{settings.damping:g}, of what a shallow source hardly radiates"
        if settings.damping
        else "",
        "Removed stations": removed,
        "Par file options": options_comment(option_texts(settings)),
    }
    return (
        *((k, v) for k, v in rows.items() if v),
        *(("Note", _with_short_paths(p)) for p in result.problems if p.severity is Severity.NOTE),
    )


def _with_short_paths(problem: Problem) -> str:
    """A published report needs only the last two parts of a path."""
    text = problem.text
    for file in sorted(problem.files, key=len, reverse=True):
        path = PurePath(file)
        if path.is_absolute() and len(path.parts) > 3:
            text = text.replace(file, str(PurePath("…", *path.parts[-2:])))
    return text


def _model_tables(models: list[VelocityModel]) -> list[Table]:
    """A model for each station would fill pages, so those get a line each."""
    paths = [model for model in models if is_path_model(model.name)]
    tables = [_model_table(n, m) for n, m in enumerate((m for m in models if m not in paths), 1)]
    if paths:
        headings = (
            "Model",
            "Moho\nkm",
            "Vs at 1 km\nkm/s",
            "Crust's mean Vs\nkm/s",
            "Vs below\nkm/s",
        )
        rows = tuple(map(_path_model_row, paths))
        tables.append(
            Table("path-models", "Path models (in full in their .mod files)", headings, rows)
        )
    return tables


def _path_model_row(model: VelocityModel) -> tuple[str, ...]:
    crust = list(takewhile(lambda layer: layer.density_g_cm3 < _MANTLE_G_CM3, model.layers[:-1]))
    moho_km = sum(layer.thickness_km for layer in crust)
    crossing_s = sum(layer.thickness_km / layer.vs_km_s for layer in crust)
    return (
        model.name,
        fixed(moho_km, 1),
        fixed(model.layers[model.layer_index(1.0)].vs_km_s, 2),
        fixed(moho_km / crossing_s if crossing_s else None, 2),
        fixed(model.layers[len(crust)].vs_km_s, 2),
    )


def _model_table(number: int, model: VelocityModel) -> Table:
    headings = (
        "Layer",
        "Top\nkm",
        "Thickness\nkm",
        "Vp\nkm/s",
        "Qp",
        "Vs\nkm/s",
        "Qs",
        "Density\ng/cm³",
    )
    rows = [
        [str(i), *(f"{value:.7g}" for value in (top, *astuple(layer)))]
        for i, (top, layer) in enumerate(zip(model.tops_km, model.layers, strict=True), 1)
    ]
    rows[-1][2] = "half-space"
    return Table(
        f"model-{number}",
        f"Velocity model {model.name}" + (", spherical" if model.spherical else ""),
        headings,
        tuple(map(tuple, rows)),
    )
