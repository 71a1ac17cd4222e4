"""`makepar`, which writes run.csh and the par file within it."""

from dataclasses import replace
from pathlib import Path

from mtstudio.console import tell, warn
from mtstudio.engine.errors import require
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.settings import Origin, Settings, StationSettings, below_the_surface_km
from mtstudio.engine.signal.filters import Band
from mtstudio.io.glib import read_library
from mtstudio.io.key_values import KeyValues
from mtstudio.io.par_edit import new_par_text
from mtstudio.io.text import printable, utc_time
from mtstudio.toolkit.arguments import command
from mtstudio.toolkit.scripts import csh_word, here_document, write_script

_SAMPLES = 1024
_SLOWEST_KM_S = 2.35  # the window is as long as such a wave travels
_USAGE = """makepar date=YYYY/MM/DD,HH:MM:SS [options] *.glib

  com=                      a comment that names the event
  lf=0.02 hf=0.05           the band in Hz
  local                     0.02 to 0.1 Hz instead, or to 0.15 Hz within 40 km
  DataDir= RespDir=         where the recordings and their responses are
  fullmt, mtdegfree=        a full tensor; or 1, 5 or 6 degrees of freedom
  mindist=80                nearer stations are only predicted
  maxsta=8 maxdist=800      further stations are commented out
  realtime                  run.csh always signs as AutoAuth; else `run.csh i` signs as you
  evid=, sqlite, mysql, oracle, minsnr=, ctol=, maxshift=    are passed on"""
_KEYS = (
    "com date evdp lf hf DataDir RespDir mtdegfree minsnr ctol maxshift [no]gmt5 [no]sqlite "
    "[no]sqlite3 [no]mysql [no]oracle [no]fullmt maxsta mindist maxdist evid [no]realtime [no]local"
)
_ANALYST = 'if ( "$1" == i ) set AUTHOR=""  # interactive, and not automatic\n'
_RUN = """#!/bin/csh -f
set nonomatch
set DEGFREE={degrees}  # 1 isotropic, 5 deviatoric, 6 full
set AUTHOR=AutoAuth
{analyst}
{par}
rm -f plot_T*.ps plot_T*.jpg plot_T*.pdf email_T*.txt *.dat.xy *.syn.xy mtinv.out
rm -f results.?.* plotmech.txt var_red.out automt.txt

glib2inv par=mtinv.par noverbose parallel
if ( $status ) exit 1
sacdata2inv par=mtinv.par path={data} respdir={responses} noverbose nodumpsac parallel
if ( $status ) exit 1

foreach ts0 ( -8 -7 -6 -5 -4 -3 -2 -1 0 1 2 3 4 5 6 7 8 )
  mtinv $AUTHOR ts0=${{ts0}} par=mtinv.par mtdegfree=${{DEGFREE}} {options} >> mtinv.out
end

mtbestfit DataDir={data} RespDir={responses}{event}
if ( $status ) exit 1
csh -f run2.csh
"""


@command(_USAGE, _KEYS, files=True)
def run(arguments: KeyValues, paths: list[Path]) -> None:
    require(paths, "name the libraries, as in: makepar date=... *.glib")
    with arguments.need("date").located():
        time = utc_time(arguments.text("date"))
    libraries = sorted(map(read_library, paths), key=lambda library: library.path.distance_km)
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
    options += (name for name in ("sqlite", "sqlite3", "mysql", "oracle") if arguments.flag(name))
    event = f" evid={arguments.whole_number('evid')}" if arguments.find("evid") else ""
    if arguments.flag("local") and arguments.find("lf", "hf"):
        warn(Code.ARGUMENT_REINTERPRETED, "local sets the band, so lf and hf are ignored")
    settings = Settings(origin, _stations(libraries, arguments), (), depths_km)
    script = _RUN.format(
        degrees=6 if arguments.flag("fullmt") else arguments.whole_number("mtdegfree", 5),
        analyst="" if arguments.flag("realtime") else _ANALYST,
        par=here_document("mtinv.par", new_par_text(settings)),
        data=csh_word(arguments.text("datadir", "../Data")),
        responses=csh_word(arguments.text("respdir", "../Resp")),
        options=" ".join(options) + event,
        event=event,
    )
    write_script(Path("run.csh"), script, keep=True)


def _stations(libraries: list[GreensLibrary], arguments: KeyValues) -> tuple[StationSettings, ...]:
    most = arguments.whole_number("maxsta", 8)
    least_km, most_km = arguments.number("mindist", 80.0), arguments.number("maxdist", 800.0)
    stations = []
    for number, library in enumerate(libraries):
        distance_km = library.path.distance_km
        beyond = number >= most or distance_km > most_km
        line = _line(library, arguments)
        stations.append(replace(line, used=distance_km >= least_km and not beyond, removed=beyond))
    if near := [s.station.label for s in stations if not s.used and not s.removed]:
        tell(f"Only predicted, being nearer than mindist={least_km:g}: {', '.join(near)}")
    if far := [s.station.label for s in stations if s.removed]:
        tell(f"Commented out, past maxsta={most} or maxdist={most_km:g}: {', '.join(far)}")
    if not any(station.used for station in stations):
        remedy = "change mindist, maxdist or maxsta, or edit run.csh"
        warn(Code.ARGUMENT_REINTERPRETED, "no station is left in use", remedy=remedy)
    return tuple(stations)


def _line(library: GreensLibrary, arguments: KeyValues) -> StationSettings:
    distance_km = library.path.distance_km
    band = Band(arguments.number("lf", 0.02), arguments.number("hf", 0.05))
    dt_s = round(distance_km / _SLOWEST_KM_S / _SAMPLES, 2)
    if arguments.flag("local"):
        band, dt_s = Band(0.02, 0.15 if distance_km < 40 else 0.1), min(max(dt_s, 0.05), 0.1)
    dt_s, samples = max(dt_s, library.dt_s), _SAMPLES
    while samples > 2 and (samples - 1.5) * dt_s > library.end_s - library.start_s:
        samples //= 2
    return StationSettings(library.station, library.model_name, band, samples, dt_s)
