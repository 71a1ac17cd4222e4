"""Libraries from the Green's functions of CPS and SW4."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from mtstudio.console import tell_problems
from mtstudio.engine.earth.geometry import RayPath, StationId, ray_path
from mtstudio.engine.errors import require
from mtstudio.io.foreign_greens import SW4_KEYS, Foreign, read_cps_tree, read_hspec96, read_sw4
from mtstudio.io.glib import library_name, write_library
from mtstudio.io.key_values import KeyValues
from mtstudio.toolkit.arguments import command
from mtstudio.toolkit.library_jobs import find_epicentre, find_model, find_place, find_station
from mtstudio.workspace.greens.foreign import foreign_library

_KEYS = "net sta stnm loc velmod modeldb stadb evla evlo zrange z_depth_km nz z_multiple"
_USAGE = "[par=FILE] net= sta= loc= stadb= velmod= evla= evlo="


def _convert(arguments: KeyValues, read: Callable[[StationId, RayPath], Foreign]) -> None:
    station, epicentre = find_station(arguments), find_epicentre(arguments)
    model = find_model(arguments).model
    place, _ = find_place(arguments, station)
    library, problems = foreign_library(
        read(station, ray_path(epicentre, place)), station, place, epicentre, model
    )
    tell_problems(problems)
    name = library_name(station, model.name)
    write_library(Path(name), replace(library, model_folder=arguments.text("modeldb", "")))
    print(name)


@command(
    f"hspec96_to_grnlib {_USAGE} [zrange=] [velocity] FILES", f"{_KEYS} [no]velocity", files=True
)
def hspec96(arguments: KeyValues, paths: list[Path]) -> None:
    def read(station: StationId, path: RayPath) -> Foreign:
        foreign = read_hspec96(paths, arguments.flag("velocity"))
        wanted = arguments.depths_km() or tuple(foreign.terms)
        lacking = [f"{depth_km:g}" for depth_km in wanted if depth_km not in foreign.terms]
        require(not lacking, f"the files lack the depths of {', '.join(lacking)} km")
        return replace(foreign, terms={depth_km: foreign.terms[depth_km] for depth_km in wanted})

    _convert(arguments, read)


@command(
    f"cpstree_to_grnlib {_USAGE} tree=DIR [zrange=] [novelocity]", f"{_KEYS} tree [no]velocity"
)
def cps_tree(arguments: KeyValues, _: list[Path]) -> None:
    tree, depths_km, velocity = (
        arguments.path("tree"),
        arguments.depths_km(),
        arguments.flag("velocity", True),
    )
    _convert(
        arguments, lambda station, path: read_cps_tree(tree, path.distance_km, depths_km, velocity)
    )


@command("sw4_to_grnlib par=FILE net= sta= loc=", f"{_KEYS} {SW4_KEYS}")
def sw4(arguments: KeyValues, _: list[Path]) -> None:
    _convert(
        arguments, lambda station, path: read_sw4(arguments, station.station, path.back_azimuth_deg)
    )
