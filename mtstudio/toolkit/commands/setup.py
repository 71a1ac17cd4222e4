"""`setupMT`, which writes makeglib.csh for a folder of SAC files."""

import math
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from mtstudio.console import Parser, tell, tell_problems
from mtstudio.engine.earth.geometry import Place, StationId, ray_path
from mtstudio.engine.errors import require
from mtstudio.engine.settings import (
    DEFAULT_REDUCTION_KM_S,
    Origin,
    below_the_surface_km,
    default_depths_km,
)
from mtstudio.engine.signal.filters import Band
from mtstudio.io.files import write_file
from mtstudio.io.station_list import station_list_text
from mtstudio.io.text import content_lines, read_text, utc_time
from mtstudio.toolkit.arguments import unknown_argument
from mtstudio.toolkit.hspec96_scripts import write_hspec96_scripts
from mtstudio.toolkit.raster import write_page
from mtstudio.toolkit.scripts import csh_word, here_document, write_script
from mtstudio.toolkit.station_map import places_of, station_map
from mtstudio.workspace.inputs.velocity_models import asks_for_paths, stated_model

_SAMPLES = 2048
_CLEANUP = """#!/bin/csh -f
# Removes what the workflow computed. The scripts and par files that make it stay.
set nonomatch
rm -f *.glib *.ginv *.data *.grns *.dat.xy *.syn.xy
rm -f plot_T*sec_Z*km_.p* email_T*sec_Z*km_.txt results.?.* plotmech.* plotz.* gmtmap.* gmtwf.*
rm -f automt.txt var_red.out snr.out mtinv.out multithread_mkgrnlib.out index.html
rm -f create.sql insert.sql llnl_db.load.txt best.all.out* mteig.pdf
"""


def _options(arguments: list[str]) -> Namespace:
    p = Parser("setupMT", "Write makeglib.csh, which makes the libraries and run.csh.")

    def add(names: str, **how: Any) -> None:
        p.add_argument(*(f"-{name}" for name in names.split()), **how)

    p.add_argument("files", nargs="+", type=Path, help="a SAC file of each station")
    add("ev event", nargs=2, type=float, required=True, metavar=("LAT", "LON"))
    add("ot origintime", required=True, help="the origin time")
    add("z depth", type=float, default=0.0, help="the catalogue depth in km")
    add("mod velocity_model", default="wus")
    add("com comment", default="")
    add("fil filter", nargs=2, type=float, default=(0.02, 0.05), metavar=("LOW", "HIGH"))
    add("DataDir data", default="../Data")
    add("RespDir resp", default="../Resp")
    add("evid", type=int, help="the event's number in the database")
    add("exclude_sta Xsta", type=Path, help="a file of station codes to leave out")
    add("Nsta", type=int, default=8, help="the most stations to invert (default 8)")
    add("Ngrn", type=int, default=30, help="the most libraries to compute (default 30)")
    add("MinDistInv MinmDistInv", type=float, default=70.0, help="in km (default 70)")
    add("MaxDistInv", type=float, default=800.0, help="in km (default 800)")
    add("MaxDistProc", type=float, default=900.0, help="for a library, in km (default 900)")
    add("hspec96 hspec", action="store_true", help="also write scripts for CPS's hspec96")
    add("interactive int", action="store_true", help="`run.csh i` signs with your name")
    add("gmt4 verbose v", action="store_true", help="no effect")
    known = [name for action in p._actions for name in action.option_strings]
    doubled = {f"-{name}": name for name in known}  # an option may have one dash or two
    words = [doubled.get(word, word) for word in arguments]
    strays = [word for word in words if re.match(r"--?[A-Za-z]", word) and word not in known]
    tell_problems(unknown_argument(stray, known) for stray in strays)
    return p.parse_intermixed_args([word for word in words if word not in strays])


def _places(options: Namespace, epicentre: Place) -> dict[StationId, Place]:
    """The stations to compute libraries for, the nearest first."""
    places = places_of(options.files)
    if options.exclude_sta:
        lines = content_lines(read_text(options.exclude_sta))
        codes = {word.upper() for _, line in lines for word in line.split()}
        places = {s: at for s, at in places.items() if not codes & {s.station, ".".join(s.site)}}
    km = {station: ray_path(epicentre, place).distance_km for station, place in places.items()}
    near = [s for s in sorted(km, key=km.__getitem__) if km[s] <= options.MaxDistProc]
    near, limits = (
        near[: options.Ngrn],
        f"-Ngrn {options.Ngrn} or -MaxDistProc {options.MaxDistProc:g}",
    )
    require(near, f"no station is left by -exclude_sta, {limits}")
    if far := [station.label for station in places if station not in near]:
        tell(f"Left out, past {limits}: {', '.join(far)}")
    return {station: places[station] for station in near}


def _makepar_line(options: Namespace) -> str:
    keys = {
        "com": options.com,
        "date": options.ot,
        "evdp": options.z,
        "DataDir": options.DataDir,
        "RespDir": options.RespDir,
        "lf": options.fil[0],
        "hf": options.fil[1],
        "maxsta": options.Nsta,
        "mindist": options.MinDistInv,
        "maxdist": options.MaxDistInv,
        "evid": options.evid,
    }
    words = [csh_word(f"{key}={value}") for key, value in keys.items() if value is not None]
    return " ".join(["makepar", *words, *([] if options.interactive else ["realtime"]), "*.glib\n"])


def setup_mt(arguments: list[str]) -> int:
    options = _options(arguments)
    origin = Origin(utc_time(options.ot), Place(*options.ev), below_the_surface_km(options.z))
    band = Band(*options.fil)
    by_path = asks_for_paths(options.mod) and not options.hspec96
    found = None if by_path else stated_model(options.mod, [Path()])
    name = found.model.name if found else options.mod
    model_folder = Path(found.source).parent.resolve() if found and found.is_file else "."

    places = _places(options, origin.epicentre)
    distances = {
        station: ray_path(origin.epicentre, place).distance_km for station, place in places.items()
    }
    intervals = {s: _interval_s(km, origin.depth_km, band) for s, km in distances.items()}
    depths_km = default_depths_km(origin.depth_km)
    shared = (
        f'velmod={name}\nmodeldb="{model_folder}"\n'
        f"zrange={depths_km[0]:g},{depths_km[1] - depths_km[0]:g},{depths_km[-1]:g}\n"
        f"evla={options.ev[0]}\nevlo={options.ev[1]}\n"
    )
    keys = (
        f"nt={_SAMPLES}\nfmax={max(4 * band.high_hz, 0.1):g}\nt0=0\n"
        f"redv={DEFAULT_REDUCTION_KM_S:g}\nstadb=rdseed.stations\n"
    )
    rows = "".join(
        f'{s.station} {s.network} "{s.location}" {name}.par {dt_s:g}\n'
        for s, dt_s in intervals.items()
    )
    script = [
        "#!/bin/csh -f\n",
        here_document("rdseed.stations", station_list_text(places)),
        here_document(f"{name}.par", shared + keys),
        here_document("mkgrnlib.par", rows),
        "multithread_mkgrnlib parfile=mkgrnlib.par >! multithread_mkgrnlib.out",
        _makepar_line(options),
    ]
    write_script(Path("makeglib.csh"), "\n".join(script), keep=True)
    write_script(Path("cleanup.csh"), _CLEANUP, keep=True)
    write_page("stations", station_map(places, origin.epicentre))
    if options.hspec96 and found:
        write_file(Path("hspec96_GFs/rdseed.stations"), station_list_text(places))
        write_hspec96_scripts(
            {s: (distances[s], dt_s) for s, dt_s in intervals.items()},
            depths_km,
            found.model,
            shared,
            _SAMPLES,
        )
    return 0


def _interval_s(distance_km: float, depth_km: float, band: Band) -> float:
    """The sampling interval at which half of a library holds the surface waves."""
    distance_km = math.hypot(distance_km, depth_km)
    window_s = max(distance_km / 2.3, distance_km / 2.8 + 0.9 / band.centre_hz, 50)
    return round(2 * window_s / _SAMPLES, 2)
