"""`setupMT` and `makepar`, which write the scripts of MTINV's workflow."""

import math
import os
import re
from pathlib import Path

from mtstudio.console import Parser, tell_problems
from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    warning,
)
from mtstudio.engine.settings import (
    DEFAULT_REDUCTION_KM_S,
    Origin,
    Settings,
    StationSettings,
    below_the_surface_km,
    default_depths_km,
)
from mtstudio.engine.signal.filters import Band
from mtstudio.io.files import write_file
from mtstudio.io.glib import read_library
from mtstudio.io.key_values import KeyValues
from mtstudio.io.par_edit import new_par_text
from mtstudio.io.sac import read_sac
from mtstudio.io.station_list import station_list_text
from mtstudio.io.text import printable, utc_time
from mtstudio.toolkit.arguments import command, unknown_argument
from mtstudio.toolkit.hspec96_scripts import write_hspec96_scripts
from mtstudio.toolkit.scripts import csh_word, here_document, write_script
from mtstudio.workspace.inputs.velocity_models import asks_for_paths, stated_model

_SAMPLES = 2048
_RUN = """#!/bin/csh -f
set nonomatch
set DEGFREE={degrees}  # 1 isotropic, 5 deviatoric, 6 full

{par}
rm -f plot_T*.ps plot_T*.pdf email_T*.txt *.dat.xy *.syn.xy mtinv.out
rm -f results.?.* plotmech.txt var_red.out automt.txt

glib2inv par=mtinv.par noverbose parallel
sacdata2inv par=mtinv.par path={data} respdir={responses} noverbose nodumpsac parallel

foreach ts0 ( -8 -7 -6 -5 -4 -3 -2 -1 0 1 2 3 4 5 6 7 8 )
  mtinv AutoAuth ts0=${{ts0}} par=mtinv.par mtdegfree=${{DEGFREE}} {options} >> mtinv.out
end

csh -f results.${{DEGFREE}}.csh
mtbestfit
csh -f run2.csh
"""


@command(
    "makepar date=YYYY/MM/DD,HH:MM:SS [com=] [lf= hf=] [DataDir= RespDir=] [mtdegfree=] *.glib",
    "com date evdp lf hf DataDir RespDir mtdegfree minsnr ctol maxshift [no]gmt5 [no]sqlite "
    "[no]mysql [no]oracle",
    files=True,
)
def makepar(arguments: KeyValues, paths: list[Path]) -> None:
    require(paths, "name the libraries, as in: makepar date=... *.glib")
    with arguments.need("date").located():
        time = utc_time(arguments.text("date"))
    band = Band(arguments.number("lf", 0.02), arguments.number("hf", 0.05))
    libraries = sorted(map(read_library, paths), key=lambda library: library.path.distance_km)
    # Half of each library, so that the filter has the rest to ring in.
    stations = tuple(
        StationSettings(x.station, x.model_name, band, x.traces.shape[-1] // 2, x.dt_s)
        for x in libraries
    )
    depths_km = libraries[0].depths_km
    origin = Origin(
        time,
        libraries[0].epicentre,
        below_the_surface_km(arguments.number("evdp", 0.0) or depths_km[len(depths_km) // 2]),
        printable(arguments.text("com", "")),
    )
    limits = {
        key: arguments.number(key, usual)
        for key, usual in (("minsnr", 3), ("ctol", 0.85), ("maxshift", 10))
    }
    options = ["use_snr", "shift", *(f"{key}={value:g}" for key, value in limits.items())]
    script = _RUN.format(
        degrees=arguments.whole_number("mtdegfree", 5),
        par=here_document("mtinv.par", new_par_text(Settings(origin, stations, (), depths_km))),
        data=csh_word(arguments.text("datadir", "../Data")),
        responses=csh_word(arguments.text("respdir", "../Resp")),
        options=" ".join(
            [*options, *(name for name in ("mysql", "oracle") if arguments.flag(name))]
        ),
    )
    write_script(Path("run.csh"), script, keep=True)


def setup_mt(arguments: list[str]) -> int:
    p = Parser("setupMT", "Write makeglib.csh, which makes the libraries and run.csh.")
    p.add_argument("files", nargs="+", type=Path, help="a SAC file of each station")
    p.add_argument("-ev", nargs=2, type=float, required=True, metavar=("LAT", "LON"))
    p.add_argument("-ot", required=True, help="the origin time")
    p.add_argument("-z", type=float, default=0.0, help="the catalogue depth in km")
    p.add_argument("-mod", default="wus")
    p.add_argument("-com", default="")
    p.add_argument("-fil", nargs=2, type=float, default=(0.02, 0.05), metavar=("LOW", "HIGH"))
    p.add_argument("-DataDir", default="../Data")
    p.add_argument("-RespDir", default="../Resp")
    p.add_argument("--hspec96", action="store_true", help="also write scripts for CPS's hspec96")
    known = [name for action in p._actions for name in action.option_strings]
    strays = [a for a in arguments if re.match(r"--?[A-Za-z]", a) and a not in known]
    tell_problems(unknown_argument(stray, known) for stray in strays)
    options = p.parse_intermixed_args([a for a in arguments if a not in strays])
    origin = Origin(utc_time(options.ot), Place(*options.ev), below_the_surface_km(options.z))
    band = Band(*options.fil)
    by_path = asks_for_paths(options.mod) and not options.hspec96
    model = None if by_path else stated_model(options.mod, [Path()]).model
    name = model.name if model else options.mod

    places, problems = {}, []
    for segment in map(read_sac, dict.fromkeys(options.files)):
        if segment.place is None:
            cause = f"{segment.file} has no station coordinates, and is left out"
            problems.append(warning(Code.NO_COORDINATES, cause, files=[segment.file]))
        else:
            places[segment.station] = segment.place
    tell_problems(problems)
    require(places, "no file has station coordinates")
    distances = {
        station: ray_path(origin.epicentre, place).distance_km for station, place in places.items()
    }
    intervals = {
        station: _interval_s(distances[station], origin.depth_km, band)
        for station in sorted(places, key=distances.__getitem__)
    }
    depths_km = default_depths_km(origin.depth_km)
    model_folder = Path(options.mod).resolve().parent if os.path.lexists(options.mod) else "."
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
    makepar_keys = {
        "com": options.com,
        "date": options.ot,
        "evdp": options.z,
        "DataDir": options.DataDir,
        "RespDir": options.RespDir,
        "lf": band.low_hz,
        "hf": band.high_hz,
    }
    script = [
        "#!/bin/csh -f\n",
        here_document("rdseed.stations", station_list_text(places)),
        here_document(f"{name}.par", shared + keys),
        here_document("mkgrnlib.par", rows),
        "multithread_mkgrnlib parfile=mkgrnlib.par >! multithread_mkgrnlib.out",
        " ".join(
            [
                "makepar",
                *(csh_word(f"{key}={value}") for key, value in makepar_keys.items()),
                "*.glib\n",
            ]
        ),
    ]
    write_script(Path("makeglib.csh"), "\n".join(script), keep=True)
    if options.hspec96 and model:
        write_file(Path("hspec96_GFs/rdseed.stations"), station_list_text(places))
        write_hspec96_scripts(
            {s: (distances[s], dt_s) for s, dt_s in intervals.items()},
            depths_km,
            model,
            shared,
            _SAMPLES,
        )
    return 0


def _interval_s(distance_km: float, depth_km: float, band: Band) -> float:
    """The sampling interval at which half of a library holds the surface waves."""
    distance_km = math.hypot(distance_km, depth_km)
    window_s = max(distance_km / 2.3, distance_km / 2.8 + 0.9 / band.centre_hz, 50)
    return round(2 * window_s / _SAMPLES, 2)
