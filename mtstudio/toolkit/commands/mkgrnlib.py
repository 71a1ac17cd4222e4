"""`mkgrnlib` and `multithread_mkgrnlib`: libraries written into the working folder."""

from dataclasses import replace
from pathlib import Path

from mtstudio.console import progress_bar, tell_problems
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.io.glib import library_name, write_library
from mtstudio.io.greens_traces import dump_traces
from mtstudio.io.key_values import KeyValues, parse_arguments
from mtstudio.io.text import counted
from mtstudio.toolkit.arguments import unknown_keys, wants_help
from mtstudio.toolkit.library_jobs import KEYS, library_job
from mtstudio.toolkit.library_list import read_library_list

_ONE = """\
usage: mtstudio mkgrnlib [par=FILE] key=value ...

Writes NET.STA.LOC.MODEL.glib into the working folder. The command line wins over the par file.

  stnm= net= [loc=]         the station, which is looked up in
  stadb=                    a list like rdseed.stations
  velmod= [modeldb=]        MODEL.mod in that folder or beside the par file, or a built-in model
  evla= evlo=               the epicentre
  zrange=first,step,last    depths in km; or z_depth_km=Z; or nz=N z_multiple=Z1,Z2,...
  nt= dt=                   number of samples (up to 4096) and their interval in s
  [fmax=]                   highest frequency in Hz (default: Nyquist)
  [redv=] [t0=]             first sample at distance/redv, or else at t0 (default 0)
  [rotational]              also compute the rotational traces w1, w2 and w3
  [dump]                    also write every trace as SAC
  [eps= smin= kmax= damp=]  recorded in the header; they have no effect on the accuracy"""

_MANY = """\
usage: mtstudio multithread_mkgrnlib parfile=FILE [key=value ...]

Each line of FILE is: station network [location] mkgrnlib-par-file dt
Further keys are those of mkgrnlib and apply to every station. executable_pathname= is ignored."""


def run_one(arguments: list[str]) -> int:
    if wants_help(arguments):
        print(_ONE)
        return 0
    return _make([parse_arguments(arguments)])


def run_many(arguments: list[str]) -> int:
    if wants_help(arguments):
        print(_MANY)
        return 0
    given = parse_arguments(arguments)
    shared = KeyValues(tuple(entry for entry in given.entries if entry.file))
    direct = KeyValues(tuple(entry for entry in given.entries if not entry.file))
    lines = read_library_list(given.path("parfile"))
    return _make([shared.then(line).then(direct) for line in lines])


def _make(stations: list[KeyValues]) -> int:
    known = [*KEYS, "parfile", "executable_pathname"]
    tell_problems(problem for keys in stations for problem in unknown_keys(keys, known))
    jobs = [library_job(arguments) for arguments in stations]
    tell_problems(each for job in jobs for each in job.notes)
    with progress_bar() as progress:
        libraries = compute_libraries([job.request for job in jobs], progress)
    for arguments, job, library in zip(stations, jobs, libraries, strict=True):
        name = library_name(library.station, library.model_name)
        write_library(
            Path(name), replace(library, controls=job.controls, model_folder=job.model_folder)
        )
        if arguments.flag("dump"):
            dump_traces(Path(name), library)
        count, path = len(library.depths_km), library.path
        print(
            f"{name}: {path.distance_km:.1f} km, azimuth {path.azimuth_deg:.0f} deg, "
            f"{counted(count, 'depth')}, "
            f"{library.start_s:.1f} to {library.end_s:.1f} s, "
            f"up to {library.fmax_hz:g} Hz"
        )
    return 0
