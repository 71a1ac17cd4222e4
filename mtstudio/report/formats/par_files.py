"""The files from which MTINV, or MT Studio, gets the reviewed solution again."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.greens.library import LibraryRequest, ToolkitControls, first_sample_s
from mtstudio.engine.settings import Rank, Settings, StationSettings
from mtstudio.io.files import relative_path, safe_name
from mtstudio.io.glib import MOST_SAMPLES
from mtstudio.io.model_file import model_text
from mtstudio.io.mtinv_par import parse_par
from mtstudio.io.par_edit import edited_par_text, new_par_text, with_all_options
from mtstudio.io.station_list import station_list_text
from mtstudio.io.text import even_step, number_text
from mtstudio.workspace.result import Result

_SAMPLES = 2048  # the most that MTINV's own f-k code takes
_TOO_CLOSE_PERCENT = 0.1


def model_file_name(name: str) -> str:
    name = safe_name(name)
    return f"{name}_model" if name in ("mtinv", "mkgrnlib") else name


def frozen(result: Result) -> Result:
    """The result as least squares gets it, which is all that MTINV knows.

    Each band has lines of its own, with the weights and shifts that were found. The cell is pinned.
    """
    settings, best = result.settings, result.best
    if not (settings.robust or settings.further_bands):
        return result
    lines, fits = list(settings.stations), []
    usual = np.median([max(fit.row_weights) for fit in result.windows if any(fit.row_weights)])
    for fit in [*result.stations, *(fit for fit in result.further if any(fit.row_weights))]:
        line, index = fit.prepared.settings.with_weight_freed(), fit.prepared.index
        line = replace(line, used=any(fit.row_weights), fix_shift=False)
        if largest := max(fit.row_weights):
            shares = tuple(_rounded(weight / largest) or 1.0 for weight in fit.row_weights)
            line = replace(line, weight=_rounded(largest / usual), component_weights=shares)
            line = replace(line, components=fit.components_used)
        if fit.prepared.band_number:
            index, line = len(lines), replace(line, polarity=None)
        lines[index : index + 1] = [line]
        fits.append(replace(fit, prepared=replace(fit.prepared, index=index, settings=line)))
    pins = {"fixed_depth_km": best.depth_km, "fixed_shift_s": best.origin_shift_s}
    plain = {"robust": False, "further_bands": (), "reference_distance_km": None, "min_snr": None}
    settings = settings.with_changes(stations=tuple(lines), near_surface=False, **plain, **pins)
    return replace(result, settings=settings, stations=tuple(fits), further=())


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _exported_settings(result: Result, dialect: int) -> Settings:
    settings = result.settings
    locations = {fit.prepared.index: fit.prepared.recording.location for fit in result.stations}

    def exported(index: int, choice: StationSettings) -> StationSettings:
        choice = replace(choice, model_name=model_file_name(choice.model_name))
        if dialect == 3 and (choice.any_location or not choice.station.location):
            return choice
        location = locations.get(index, choice.station.location)
        return replace(
            choice, station=replace(choice.station, location=location), any_location=False
        )

    settings = replace(
        settings, stations=tuple(exported(*item) for item in enumerate(settings.stations))
    )
    # The exported libraries differ from ours in the fourth digit, which could tip a close call.
    fits = np.sort(np.nan_to_num(result.grid.variance_reduction, nan=-np.inf), axis=None)
    if len(fits) > 1 and (
        settings.rank is Rank.TOOLKIT or fits[-1] - fits[-2] < _TOO_CLOSE_PERCENT
    ):
        return replace(
            settings, fixed_depth_km=result.best.depth_km, fixed_shift_s=result.best.origin_shift_s
        )
    return settings


def event_par_text(result: Result, folder: Path, dialect: int) -> str:
    """The text of `mtinv.par`. The analyst's own is kept, comments and all, if in that dialect."""
    settings, text = _exported_settings(result, dialect), result.par_text
    if text and all(s.any_location == (dialect == 3) for s in parse_par(text, "").stations):
        text = edited_par_text(text, settings, settings)
    else:
        text = new_par_text(settings, with_location=dialect == 4)
    return with_all_options(
        text, settings, [relative_path(Path(name), folder) for name in result.recording_folders]
    )


def library_requests(result: Result) -> dict[int, LibraryRequest]:
    """The libraries that the exported par files ask for, by station index.

    Only a station with a layered model has one.
    """
    settings, requests = _exported_settings(result, 4), {}
    sampling = _sampling([fit.prepared.settings for fit in result.stations])
    for fit in result.stations:
        library, index = fit.prepared.library, fit.prepared.index
        if library.model is None:
            continue
        model = settings.model(fit.prepared.settings.model_name) or library.model
        choice, distance_km = settings.stations[index], library.path.distance_km
        peers = [
            f.prepared.settings
            for f in result.stations
            if f.prepared.settings.model_name == fit.prepared.settings.model_name
        ]
        # Twice what the filter needs, so that little of the roll-off's ringing precedes the start.
        fmax_hz = float(f"{2 * max(peer.band.fmax_hz for peer in peers):.2g}")
        dt_s, samples = sampling[fit.prepared.settings.model_name, fit.prepared.settings.station]
        requests[index] = LibraryRequest(
            station=choice.station,
            place=library.place,
            epicentre=settings.origin.epicentre,
            path=library.path,
            model=replace(model, name=choice.model_name),
            depths_km=settings.depths_km,
            start_s=first_sample_s(distance_km, settings.reduction_km_s, settings.window_start_s),
            dt_s=dt_s,
            samples=samples,
            fmax_hz=min(fmax_hz, 0.5 / dt_s),
            reduction_km_s=settings.reduction_km_s,
            rotations=any(peer.rotational for peer in peers),
        )
        if not math.isclose(requests[index].start_s, fit.times_s[0], abs_tol=1e-3):
            requests[index] = replace(
                requests[index], start_s=float(fit.times_s[0]), reduction_km_s=-1.0
            )
    return requests


def _interval_s(lines: list[StationSettings]) -> float:
    """A library's dt for the lines of one station, with room for the filter to ring if possible.

    MTINV refuses a line whose dt is below its library's.
    """
    length_s = max(line.length_s + line.band.ringing_s for line in lines)
    dt_s = min(math.ceil(1000 * length_s / _SAMPLES) / 1000, *(line.dt_s for line in lines))
    return max(dt_s, *(line.length_s / MOST_SAMPLES for line in lines))


def _sampling(lines: list[StationSettings]) -> dict[tuple[str, StationId], tuple[float, int]]:
    """Each library's dt and nt, by model and station. Those of one model share a par file's nt."""
    of_library = defaultdict(list)
    for line in lines:
        of_library[line.model_name, line.station].append(line)
    intervals_s = {key: _interval_s(own) for key, own in of_library.items()}
    too_long = {
        line.model_name
        for line in lines
        if round(line.length_s / intervals_s[line.model_name, line.station]) > _SAMPLES
    }
    return {
        (model, station): (dt_s, MOST_SAMPLES if model in too_long else _SAMPLES)
        for (model, station), dt_s in intervals_s.items()
    }


def greens_par_texts(result: Result, dialect: int) -> Iterator[tuple[str, str]]:
    """File names and texts: what `multithread_mkgrnlib parfile=mkgrnlib.par` needs."""
    requests = list(
        {(r.station, r.model.name): r for r in library_requests(result).values()}.values()
    )
    settings = result.settings
    named = {station.model_name for station in settings.stations}
    models = {model_file_name(m.name): m for m in settings.models if m.name in named}
    for name, model in models.items():
        if own := [request for request in requests if request.model.name == name]:
            text = _model_par(
                name, settings, max(request.fmax_hz for request in own), own[0].samples
            )
            if own[0].rotations:
                text += "rotational\n"
            yield f"{name}.par", text
        yield f"{name}.mod", model_text(model)
    rows = ["# station network location par dt" if dialect == 4 else "# station network par dt"]
    for r in requests:
        location = [r.station.location or '""'] if dialect == 4 else []
        network = r.station.network or '""'
        rows.append(
            " ".join(
                [r.station.station, network, *location, f"{r.model.name}.par", number_text(r.dt_s)]
            )
        )
    yield "mkgrnlib.par", "\n".join([*rows, ""])
    yield "rdseed.stations", station_list_text({r.station: r.place for r in requests})


def _model_par(name: str, settings: Settings, fmax_hz: float, samples: int) -> str:
    depths, epicentre = settings.depths_km, settings.origin.epicentre
    if len(depths) <= 2 or even_step(depths):
        step = round(depths[1] - depths[0], 9) if len(depths) > 1 else 1
        listed = "zrange=" + ",".join(map(number_text, (depths[0], step, depths[-1])))
    else:
        listed = f"nz={len(depths)} z_multiple={','.join(map(number_text, depths))}"
    numbers = {
        "evla": epicentre.latitude,
        "evlo": epicentre.longitude,
        "nt": samples,
        "fmax": fmax_hz,
        "t0": settings.window_start_s,
        "redv": settings.reduction_km_s if settings.reduction_km_s > 0 else -1,
        **vars(ToolkitControls()),
    }
    lines = [
        f"velmod={name}",
        listed,
        *(f"{key}={number_text(value)}" for key, value in numbers.items()),
    ]
    return "\n".join([*lines, "modeldb=./", "stadb=rdseed.stations", "noverbose", "nodump", ""])
