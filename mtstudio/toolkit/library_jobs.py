"""From a command's arguments to a library, or to a request for one."""

from dataclasses import dataclass
from pathlib import Path

from mtstudio.engine.earth.geometry import Place, StationId, ray_path
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.greens.library import (
    GreensLibrary,
    LibraryRequest,
    ToolkitControls,
    first_sample_s,
)
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    note,
)
from mtstudio.io import litho1
from mtstudio.io.glib import read_library, require_storable
from mtstudio.io.key_values import KeyValues
from mtstudio.io.station_list import read_station_list
from mtstudio.io.text import location_code, number_list
from mtstudio.workspace.inputs.stations import stated_station_list
from mtstudio.workspace.inputs.velocity_models import (
    FoundModel,
    model_by_name,
    model_folders,
    model_in,
    no_such_model,
)

KEYS = (
    "par stnm sta net loc velmod modeldb stadb evla evlo zrange z_depth_km nz z_multiple dt nt "
    "fmax t0 redv damp kmax eps smin verbose noverbose dump nodump rotational norotational"
).split()


@dataclass(frozen=True)
class LibraryJob:
    request: LibraryRequest
    controls: ToolkitControls
    model_folder: str
    notes: tuple[Problem, ...]


def library_job(arguments: KeyValues) -> LibraryJob:
    station = find_station(arguments)
    found = find_model(arguments)
    model = found.model
    place, listed_in = find_place(arguments, station)
    epicentre = find_epicentre(arguments)
    depths_km = arguments.depths_km()
    if depths_km is None:
        raise InputError("no source depth is given: add zrange=first,step,last or z_depth_km=")

    dt_s, samples = arguments.number("dt"), arguments.whole_number("nt")
    with arguments.need("dt").located():
        require(dt_s > 0, f"dt must be positive, not {dt_s:g}")
    with arguments.need("nt").located():
        require(samples >= 2, f"nt must be at least 2, not {samples}")
        require_storable(StationId("", ""), samples, None)
    require_storable(station, samples, model)
    nyquist_hz = 0.5 / dt_s
    fmax_hz = arguments.number("fmax", nyquist_hz)
    if fmax_hz <= 0:
        with arguments.need("fmax").located():
            raise InputError(f"fmax must be positive, not {fmax_hz:g}")
    listed = note(Code.STATION_SOURCE, str(listed_in), subject="Stations", files=[listed_in])
    notes = [found.note, listed]
    if fmax_hz > nyquist_hz * (1 + 1e-6):
        cause = f"fmax is lowered to {nyquist_hz:g} Hz, the Nyquist frequency of dt={dt_s:g}"
        notes.append(note(Code.ARGUMENT_REINTERPRETED, cause))
    path, reduction_km_s = ray_path(epicentre, place), arguments.number("redv", -1.0)
    default = ToolkitControls()
    return LibraryJob(
        request=LibraryRequest(
            station=station,
            place=place,
            epicentre=epicentre,
            path=path,
            model=model,
            depths_km=depths_km,
            start_s=first_sample_s(path.distance_km, reduction_km_s, arguments.number("t0", 0.0)),
            dt_s=dt_s,
            samples=samples,
            fmax_hz=min(fmax_hz, nyquist_hz),
            reduction_km_s=reduction_km_s,
            rotations=arguments.flag("rotational"),
        ),
        controls=ToolkitControls(
            damp=arguments.number("damp", default.damp),
            eps=arguments.number("eps", default.eps),
            smin=arguments.number("smin", default.smin),
            kmax=int(min(max(arguments.number("kmax", default.kmax), 0), 2**31 - 1)),
        ),
        model_folder=arguments.text("modeldb", ""),
        notes=tuple(notes),
    )


def find_station(arguments: KeyValues) -> StationId:
    name = (arguments.need("stnm", "sta").value or "").upper()
    listed = None if arguments.find("net") else stated_station_list(arguments)
    networks = [net for net, code in (read_station_list(listed) if listed else ()) if code == name]
    network = networks[0] if len(networks) == 1 else location_code(arguments.text("net"))
    return StationId(network, name, location_code(arguments.text("loc", "")))


def find_model(arguments: KeyValues) -> FoundModel:
    name = arguments.text("velmod")
    folders = [*model_folders(arguments), Path()]
    if found := model_in(folders, name) or model_by_name(name):
        return found
    if litho1.is_path_model(name):
        place, _ = find_place(arguments, find_station(arguments))
        model = litho1.path_model(find_epicentre(arguments), place, name)
        return FoundModel(model, litho1.CREDIT, is_file=False)
    with arguments.need("velmod").located():
        raise no_such_model(name, f"in modeldb or beside the par file as {name}.mod")


def find_place(arguments: KeyValues, station: StationId) -> tuple[Place, Path]:
    path = stated_station_list(arguments)
    if path is None:
        with arguments.need("stadb").located():
            raise InputError(f"the station list {arguments.text('stadb')} does not exist")
    place = read_station_list(path).get(station.site)
    if place is None:
        with arguments.need("stnm", "sta").located():
            raise InputError(
                f"station {station.station} of network {station.network} is not in {path}"
            )
    return place, path


def find_epicentre(arguments: KeyValues) -> Place:
    latitude, longitude = arguments.number("evla"), arguments.number("evlo")
    with arguments.need("evla" if abs(latitude) > 90 else "evlo").located():
        return Place(latitude, longitude)


def library_at(arguments: KeyValues, key: str, depths: str) -> GreensLibrary:
    """The library that a key names, at the listed depths or at "all"."""
    library = read_library(arguments.path(key))
    with arguments.need("z").located():
        wanted = library.depths_km if depths == "all" else number_list(depths)
        had = ", ".join(f"{depth_km:g}" for depth_km in library.depths_km)
        require(
            all(library.depth_index(z) is not None for z in wanted),
            f"z={depths}, but the depths of {arguments.text(key)} are {had} km",
        )
    return library.at_depths(wanted)
