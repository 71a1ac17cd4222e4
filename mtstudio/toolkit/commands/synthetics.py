"""`grnlib2sac` and `grn2Mxy`."""

from pathlib import Path

import numpy as np

from mtstudio.console import warn
from mtstudio.engine.errors import require
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.greens.synthetics import terms_of, with_source_time
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.source.decomposition import compose, decompose
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.engine.source.tensor import Plane, Tensor, moment_of_magnitude
from mtstudio.io.element_greens import write_element_set
from mtstudio.io.files import safe_name
from mtstudio.io.glib import read_library
from mtstudio.io.greens_traces import dump_traces, write_greens_trace
from mtstudio.io.key_values import KeyValues
from mtstudio.io.sac import OWN_MARK
from mtstudio.io.text import number_list, utc_time
from mtstudio.toolkit.arguments import command

_GRNLIB2SAC = """grnlib2sac glib=FILE z=KM type=0|1|2 ... [tr= tt=] [noise nMw= seed=] [dumpgrn]

  type=0   Mxx= Myy= Mzz= Mxy= Mxz= Myz= Mo=     north, east, down, times Mo in dyne-cm
  type=1   str= dip= rake= Mw=
  type=2   str= dip= rake= Mw= Piso=             Piso per cent of the moment is isotropic

Writes NET.STA.LOC.{Z,R,T,N,E}.sac, as displacement in cm. With date=ORIGIN_TIME, Z, N and E
can be inverted like recordings, with units=cm."""


def _library(arguments: KeyValues, depths: str) -> GreensLibrary:
    library = read_library(arguments.path("glib"))
    with arguments.need("z").located():
        wanted = library.depths_km if depths == "all" else number_list(depths)
        had = ", ".join(f"{depth_km:g}" for depth_km in library.depths_km)
        require(
            all(library.depth_index(z) is not None for z in wanted),
            f"z={depths}, but the library's depths are {had} km",
        )
    return library.at_depths(wanted)


@command(
    _GRNLIB2SAC,
    "glib z type Mxx Myy Mzz Mxy Mxz Myz Mo str dip rake rak Mw Piso tr tt [no]noise nMw "
    "seed date [no]dumpgrn",
)
def grnlib2sac(arguments: KeyValues, _: list[Path]) -> None:
    library = _library(arguments, repr(arguments.number("z")))
    if arguments.flag("dumpgrn"):
        dump_traces(Path(arguments.path("glib").name), library)
        if arguments.find("type") is None:
            return
    tensor, (traces, mixing) = _tensor(arguments), terms_of(library)
    source = SourceTime(arguments.number("tr", 0.0), arguments.number("tt", 0.0))
    zrt = with_source_time(np.array(tensor) @ mixing @ traces[0], library.dt_s, source)
    if arguments.flag("noise"):
        require(abs(arguments.number("nmw")) <= 12, "nMw can be at most 12")
        # As strong as the signal would be, were the source of magnitude nMw.
        level = (
            zrt.std()
            * moment_of_magnitude(arguments.number("nmw"))
            / decompose(tensor).moment_dyne_cm
        )
        zrt = zrt + np.random.default_rng(abs(arguments.whole_number("seed", 1))).normal(
            0, level, zrt.shape
        )
    dated = utc_time(arguments.text("date")) if arguments.find("date") else None
    away_deg = (library.path.back_azimuth_deg + 180) % 360
    for letter, azimuth_deg in (
        ("Z", 0),
        ("R", away_deg),
        ("T", (away_deg + 90) % 360),
        ("N", 0),
        ("E", 90),
    ):
        turn = np.radians(azimuth_deg - away_deg)
        samples = zrt[0] if letter == "Z" else zrt[1] * np.cos(turn) + zrt[2] * np.sin(turn)
        path = Path(safe_name(f"{library.station}.{letter}.sac"))
        write_greens_trace(
            path,
            library,
            library.depths_km[0],
            f"BX{letter}" if dated else letter,
            samples,
            dated,
            cmpaz=azimuth_deg,
            cmpinc=0 if letter == "Z" else 90,
            kuser0=None if dated and letter in "ZNE" else OWN_MARK,
        )


def _tensor(arguments: KeyValues) -> Tensor:
    kind = arguments.whole_number("type")
    require(kind in (0, 1, 2), f"type must be 0, 1 or 2, not {kind}")
    if kind == 0:
        tensor = Tensor(
            *(arguments.number("mo") * arguments.number(name, 0.0) for name in Tensor._fields)
        )
        require(any(tensor), "the tensor is zero; give Mxx= and the others, and Mo=")
        return tensor
    plane = Plane(
        arguments.number("str"),
        arguments.number("dip"),
        arguments.number("rak" if arguments.find("rak") else "rake"),
    )
    percent, mw = arguments.number("piso") if kind == 2 else 0.0, arguments.number("mw")
    require(abs(percent) <= 100 and abs(mw) <= 12, "Piso must be -100 to 100, and Mw at most 12")
    if 0 < abs(percent) <= 1:
        cause = f"Piso={percent:g} is taken as {percent:g} per cent, not as a fraction"
        warn(Code.ARGUMENT_REINTERPRETED, cause)
    return compose(plane, mw, percent / 100)


@command("grn2Mxy glib=FILE z=KM[,KM...]|all [mtdegfree=5|6]", "glib z mtdegfree")
def grn2mxy(arguments: KeyValues, _: list[Path]) -> None:
    degrees = arguments.whole_number("mtdegfree", 5)
    require(degrees in (5, 6), f"mtdegfree must be 5 or 6, not {degrees}")
    write_element_set(Path(), _library(arguments, arguments.text("z")), deviatoric=degrees == 5)
