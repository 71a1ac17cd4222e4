"""Which Green's functions a station needs, and whether a library will do."""

import math
from collections.abc import Iterable

from mtstudio.engine.geometry import Place, earliest_arrival_s, ray_path
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest, first_sample_s
from mtstudio.engine.model import VelocityModel
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.io.glib import LibraryFile

_SAME_EPICENTRE_KM = 0.1  # par files round coordinates
_PRECURSOR_CYCLES = 12.0  # of fmax: the roll-off rings this long before the first arrival


def libraries_for(station: StationSettings, files: Iterable[LibraryFile]) -> list[LibraryFile]:
    return [
        file
        for file in files
        if file.model_name == station.model_name
        and file.station.site == station.station.site
        and (station.any_location or file.station == station.station)
    ]


def window_start_s(settings: Settings, distance_km: float) -> float:
    return first_sample_s(distance_km, settings.reduction_km_s, settings.window_start_s)


def why_unfit(
    library: GreensLibrary, station: StationSettings, settings: Settings, start_s: float
) -> str | None:
    """Why a library on disk cannot serve a window that starts at this time; None if it can."""
    model = settings.model(station.model_name)
    apart_km = ray_path(library.epicentre, settings.origin.epicentre).distance_km
    missing = [f"{z:g}" for z in settings.depths_km if library.depth_index(z) is None]
    fmax_hz = min(library.fmax_hz or math.inf, 0.5 / library.dt_s)
    if apart_km > _SAME_EPICENTRE_KM:
        return f"it was made for an epicentre {apart_km:.1f} km away"
    if model and library.model and not model.same_medium(library.model):
        return f"its layers are not those of the model {model.name}"
    if missing:
        return f"it lacks the depth of {missing[0]} km"
    if fmax_hz < 2 * station.band.high_hz:
        return f"it stops at {fmax_hz:g} Hz, less than twice the filter's high corner"
    if library.end_s < start_s + station.window_s - library.dt_s:
        return f"it ends {library.end_s:.0f} s after the origin, before the window does"
    if library.start_s > max(start_s, earliest_arrival_s(library.path.distance_km)) + library.dt_s:
        return f"it starts {library.start_s:.0f} s after the origin, later than the window"
    return None


def request_for(
    station: StationSettings, place: Place, model: VelocityModel, settings: Settings
) -> LibraryRequest:
    """As coarsely sampled as the band allows, and long enough for the filter to ring out.

    The frequency and the length are generous, so that small edits need nothing new.
    """
    path = ray_path(settings.origin.epicentre, place)
    fmax_hz = 2 ** (math.ceil(2 * math.log2(station.band.fmax_hz)) / 2)
    dt_s = 0.4 / fmax_hz
    start_s = earliest_arrival_s(path.distance_km) - _PRECURSOR_CYCLES / fmax_hz
    end_s = _least_end_s(station, settings, path.distance_km) + 0.5 * station.band.ringing_s
    return LibraryRequest(
        station=station.station,
        place=place,
        epicentre=settings.origin.epicentre,
        path=path,
        model=model,
        depths_km=settings.depths_km,
        start_s=start_s,
        dt_s=dt_s,
        samples=max(math.ceil((end_s - start_s) / dt_s), 32),
        fmax_hz=fmax_hz,
    )


def _least_end_s(station: StationSettings, settings: Settings, distance_km: float) -> float:
    return window_start_s(settings, distance_km) + station.window_s + 0.75 * station.band.ringing_s


def serves(
    library: GreensLibrary, request: LibraryRequest, station: StationSettings, settings: Settings
) -> bool:
    """Whether a library computed earlier will do in place of the one requested."""
    return (
        (library.station, library.path) == (request.station, request.path)
        and library.model == request.model
        and library.fmax_hz >= request.fmax_hz
        and library.end_s >= _least_end_s(station, settings, request.path.distance_km)
        and set(request.depths_km) <= set(library.depths_km)
    )
