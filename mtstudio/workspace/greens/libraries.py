"""Which Green's functions a station needs, and whether a library will do."""

import math
from collections.abc import Iterable

import numpy as np

from mtstudio.engine.earth.flattening import same_medium
from mtstudio.engine.earth.geometry import Place, earliest_arrival_s, ray_path
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import InputError, unreadable
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest, first_sample_s
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.signal.recording import Recording
from mtstudio.io.element_greens import peek_element_sets, read_element_set
from mtstudio.io.glib import LibraryFile, peek_library, read_library
from mtstudio.io.recognise import Kind
from mtstudio.workspace.inputs.files import Files

_SAME_EPICENTRE_KM = 0.1  # par files round coordinates
_SAME_SITE_KM = 1.0
_WAVES_PASSED_KM_S = 1.6
_PRECURSOR_CYCLES = 12.0  # of fmax: the roll-off rings this long before the first arrival


def library_files(files: Files) -> tuple[list[LibraryFile], list[Problem]]:
    """The libraries among the files, and those that cannot be read.

    Sets of Mij traces come first, as those are never found by chance.
    """
    found, problems = peek_element_sets(files.of(Kind.ELEMENT_GREENS))
    for path in files.of(Kind.LIBRARY):
        try:
            found.append(peek_library(path))
        except InputError as error:
            problems.append(unreadable(path, error))
    return found, problems


def load_library(file: LibraryFile) -> GreensLibrary:
    return read_element_set(file) if file.members else read_library(file.path)


def is_for(file: LibraryFile, station: StationSettings) -> bool:
    """Whether the library is this station's, whatever its model."""
    wanted = station.station
    return file.station.site == wanted.site and (station.any_location or file.station == wanted)


def libraries_for(station: StationSettings, files: Iterable[LibraryFile]) -> list[LibraryFile]:
    return [f for f in files if f.model_name == station.model_name and is_for(f, station)]


def shared_depths_km(libraries: Iterable[GreensLibrary | LibraryFile]) -> tuple[float, ...]:
    each = [set(library.depths_km) for library in libraries]
    return tuple(sorted(set.intersection(*each))) if each else ()


def window_start_s(settings: Settings, station: StationSettings, distance_km: float) -> float:
    if station.start_s is not None:
        return station.start_s
    return first_sample_s(distance_km, settings.reduction_km_s, settings.window_start_s)


def library_window_start_s(
    settings: Settings, station: StationSettings, library: GreensLibrary
) -> float:
    if settings.follow_libraries and station.start_s is None:
        return library.start_s
    return window_start_s(settings, station, library.path.distance_km)


def why_elsewhere(
    library: GreensLibrary | LibraryFile, epicentre: Place, place: Place | None
) -> str | None:
    """Why a library is for another path; None if it is for this one."""
    if (apart_km := ray_path(library.epicentre, epicentre).distance_km) > _SAME_EPICENTRE_KM:
        return f"it was made for an epicentre {apart_km:.1f} km away"
    if place and (apart_km := ray_path(library.place, place).distance_km) > _SAME_SITE_KM:
        return f"it was made for a station {apart_km:.1f} km from where the recordings put it"
    return None


def why_unfit(
    library: GreensLibrary, station: StationSettings, settings: Settings, start_s: float
) -> str | None:
    """Why a library on disk cannot serve a window that starts at this time; None if it can."""
    model, band = settings.model(station.model_name), station.band
    missing = [f"{z:g}" for z in settings.depths_km if library.depth_index(z) is None]
    fmax_hz = min(library.fmax_hz or math.inf, 0.5 / library.dt_s)
    distance_km, end_s = library.path.distance_km, start_s + station.length_s
    if model and library.model and not same_medium(model, library.model):
        return f"its layers are not those of the model {model.name}"
    if station.rotational and (
        library.rotations is None or library.by_element or not np.isfinite(library.rotations).all()
    ):
        return "it has no rotational traces"
    if library.deviatoric_only and settings.needs_isotropic_term:
        return "it was made for deviatoric tensors only (but its depths are still the default)"
    if missing:
        return f"it lacks the depth of {missing[0]} km"
    if fmax_hz < 2 * band.high_hz:
        return f"it stops at {fmax_hz:g} Hz, less than twice the filter's high corner"
    if library.end_s < end_s - library.dt_s:
        return f"it ends {library.end_s:.0f} s after the origin, before the window does"
    # The filter spreads a cut through the waves into the window, from either end.
    passed_s = math.hypot(distance_km, max(settings.depths_km)) / _WAVES_PASSED_KM_S
    if band.passes == 2 and library.end_s < min(end_s + band.ringing_s / 3, passed_s):
        return "it ends among the surface waves, too near the window's end for a two-pass filter"
    first_s = min(arrival.time_s for arrival in library.p_arrivals) or distance_km / 8
    if library.start_s > first_s + 0.1 / band.high_hz:
        return f"it starts {library.start_s:.0f} s after the origin, later than the first P wave"
    return None


def why_no_signal(
    recording: Recording, distance_km: float, start_s: float, end_s: float
) -> Problem | None:
    """Why a window is not worth computing Green's functions for; None if it is."""
    window = f"the window ({start_s:.0f} to {end_s:.0f} s after the origin)"
    pieces = [piece for channel in recording.channels for piece in channel.pieces]
    first_s, last_s = min(p.start_s for p in pieces), max(p.end_s for p in pieces)
    if end_s <= earliest_arrival_s(distance_km):
        return warning(
            Code.WINDOW_BEFORE_WAVES,
            f"at {distance_km:.0f} km no wave arrives within {window}",
            "check the epicentre (longitude comes first), or lengthen the window",
        )
    slack_s = 2 * max(piece.dt_s for piece in pieces)
    if last_s + slack_s < end_s or first_s > end_s:
        cause = f"its record runs from {first_s:.0f} to {last_s:.0f} s and does not cover {window}"
        return warning(Code.SHORT_RECORD, cause)
    return None


def request_for(
    station: StationSettings, place: Place, model: VelocityModel, settings: Settings, from_s: float
) -> LibraryRequest:
    """What to compute for a station's window and band.

    It is sampled as coarsely as the band allows, and is long enough for the filter to ring out.
    `from_s` is the start of the window. The frequency and the length are generous, so that
    small edits need nothing new.
    """
    path = ray_path(settings.origin.epicentre, place)
    fmax_hz = 2 ** (math.ceil(2 * math.log2(station.band.fmax_hz)) / 2)
    dt_s = 0.4 / fmax_hz
    start_s = earliest_arrival_s(path.distance_km) - _PRECURSOR_CYCLES / fmax_hz
    end_s = _least_end_s(station, from_s) + 0.5 * station.band.ringing_s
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
        rotations=station.rotational,
    )


def _least_end_s(station: StationSettings, from_s: float) -> float:
    return from_s + station.length_s + 0.75 * station.band.ringing_s


def serves(
    library: GreensLibrary, request: LibraryRequest, station: StationSettings, from_s: float
) -> bool:
    """Whether a library computed earlier will do in place of the one requested."""
    return (
        (library.station, library.path) == (request.station, request.path)
        and (library.rotations is not None or not request.rotations)
        and library.model == request.model
        and library.fmax_hz >= request.fmax_hz
        and library.end_s >= _least_end_s(station, from_s)
        and (request.depths_km == library.depths_km or {*request.depths_km} <= {*library.depths_km})
    )
