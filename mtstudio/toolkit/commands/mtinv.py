"""`mtinv`: one origin shift, from the files of glib2inv and sacdata2inv."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mtstudio.console import tell_problems, warn
from mtstudio.engine.errors import (
    InputError,
    MissingError,
    require,
    require_a_station,
    set_aside,
)
from mtstudio.engine.estimate.inversion import invert
from mtstudio.engine.estimate.preparation import (
    PreparedStation,
    Steps,
    prepare_station,
)
from mtstudio.engine.greens.library import EXPLOSION_TERMS, GreensLibrary
from mtstudio.engine.greens.synthetics import as_window
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    grouped,
)
from mtstudio.engine.progress import quietly
from mtstudio.engine.settings import Rank, Settings, SourceType
from mtstudio.engine.signal.ground_motion import GroundMotion
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import Tensor, moment_of_magnitude
from mtstudio.io.key_values import KeyValues
from mtstudio.io.mtinv_par import read_par
from mtstudio.toolkit import mtinv_output, prepared_files
from mtstudio.toolkit.arguments import command, source_type
from mtstudio.toolkit.commands.preparation import par_settings
from mtstudio.workspace.greens.explosion_terms import explosion_problems
from mtstudio.workspace.greens.libraries import shared_depths_km
from mtstudio.workspace.result import Result

_USAGE = """mtinv par=mtinv.par mtdegfree=1|5|6 ts0=S [options]

  ts0=S                     delays the data, so a later origin is negative
  fwd                       predict with the EV line's mechanism, or else the MT line
  largest_vr                rank a deviatoric tensor's depths by VR alone
  fixz=KM, FixISOZ=KM       fix the depth; fix that of rep and zep alone
  norm [R0=]                weight by distance / R0
  use_snr [minsnr=3]        only predict noisy stations
  shift ctol= [maxshift=]   report and plot lags
  special                   use Mij Green's functions
  dumpsac, dumpxy           write the traces
  gmtmap                    draw the map
  tidy                      remove the bulletins and waveform plots of other solutions
  sqlite, mysql, oracle     the SQL dialect; evid= is the event's number
  sort_by_value=dist|azi|baz    the order of the plotted stations
  outputpath=DIR            for plotmech's files"""
_KEYS = (
    "mtdegfree ts0 [no]dumpsac outputpath [no]fwd [no]gmtmap fixz [no]test_mode [no]norm "
    "R0 [no]shift ctol maxshift "
    "FixISOZ [no]WgtCovarResid [no]PltXcorLabel [no]dumpxy [no]use_snr minsnr [no]mysql "
    "[no]oracle [no]sqlite [no]AutoAuth "
    "[no]write_emails [no]special [no]gmt5 evid redraw [no]largest_vr [no]sqlite3 "
    "sort_by_value orientation [no]print_gmtwf_mt_info [no]compute_station_vred [no]tidy"
)


@command(_USAGE, _KEYS, event_par=True)
def run(arguments: KeyValues, _: list[Path]) -> None:
    result, channels = solve(arguments)
    if name := arguments.text("redraw", ""):
        mtinv_output.redraw(name, result, arguments)
        return
    tell_problems(result.problems)
    mtinv_output.write_all(result, channels, arguments)


def solve(
    arguments: KeyValues, source: SourceType | None = None
) -> tuple[Result, dict[int, tuple[str, ...]]]:
    """The result; and by station index, the recorded channels that Z, R and T go by."""
    settings, libraries, failed = _settings_and_libraries(arguments)
    settings = replace(settings, source=source or settings.source)
    stations, channels = [], {}
    for number, library in libraries.items():
        try:
            data = prepared_files.read_data(number, settings.stations[number], settings.origin)
            stations.append(_prepared(settings, number, library, data.motion))
            channels[number] = data.channels
        except MissingError as error:  # it failed earlier; a stale file is an error
            failed[number] = set_aside(settings.stations[number].station, error)
    require_a_station(stations, failed.values())
    inversion = invert(settings, stations)
    checked = [] if arguments.find("fixisoz") else explosion_problems(inversion, quietly)
    # Most shifts of a loop fit badly. mtbestfit repeats the one that matters, with its doubts.
    doubts = () if arguments.flag("autoauth") else inversion.problems
    problems = grouped([*failed.values(), *checked, *doubts])
    return Result(**vars(replace(inversion, problems=problems)), set_aside=failed), channels


def _prepared(
    settings: Settings, number: int, ginv: GreensLibrary, motion: GroundMotion
) -> PreparedStation:
    """glib2inv and sacdata2inv have already done the processing."""
    ginv = ginv.at_depths(settings.depths_km)
    steps = Steps(
        motion=lambda recording, processing: motion,
        greens=lambda library, windowing: as_window(library, windowing.rotational),
    )
    choice, recording = settings.stations[number], Recording(ginv.place, ())
    return prepare_station(settings, number, choice, recording, ginv, ginv.start_s, steps)


def _settings_and_libraries(
    arguments: KeyValues,
) -> tuple[Settings, dict[int, GreensLibrary], dict[int, Problem]]:
    settings, source = par_settings(arguments), source_type(arguments)
    libraries, failed, later_s = {}, {}, None
    for number, station in enumerate(settings.stations):
        try:
            libraries[number], later_s = prepared_files.read_ginv(number, station)
        except MissingError as error:  # it failed earlier; a stale file is an error
            failed[number] = set_aside(station.station, error)
    if not libraries:
        raise InputError(failed[0].reason)
    require(
        all(library.by_element == arguments.flag("special") for library in libraries.values()),
        "mtinv's `special` and glib2inv's `test_special` go together",
    )
    depths_km = shared_depths_km(libraries.values())
    require(depths_km, "the libraries have no depth in common")
    fixed_km, iso_km = (_depth(arguments, key, depths_km) for key in ("fixz", "fixisoz"))
    if iso_km is not None:
        libraries = {number: _with_explosion_at(x, iso_km) for number, x in libraries.items()}
    forward = arguments.flag("fwd")
    if forward and fixed_km is None and settings.origin.depth_km > 0:
        fixed_km = min(depths_km, key=lambda depth_km: abs(depth_km - settings.origin.depth_km))
    settings = replace(
        settings,
        depths_km=depths_km,
        shifts_s=(0.0 - arguments.number("ts0", 0.0),),  # delaying the data is an earlier origin
        source=SourceType.DEVIATORIC if arguments.flag("test_mode") else source,
        rank=Rank.VR if arguments.flag("largest_vr") else Rank.TOOLKIT,
        trial_tensor=_forward_tensor(arguments) if forward else None,
        fixed_depth_km=fixed_km,
        reference_distance_km=arguments.number("r0", 1.0) if arguments.flag("norm") else None,
        min_snr=arguments.number("minsnr", 3.0) if arguments.flag("use_snr") else None,
        forward=forward,
        second_source_s=later_s,
    )
    for library in libraries.values():
        settings = settings.with_model(library.model) if library.model else settings
    return settings, libraries, failed


def _forward_tensor(arguments: KeyValues) -> Tensor | None:
    """The par file's source, brought to the kind that mtdegfree names, if it names one."""
    par, degrees = read_par(arguments.path("par")), arguments.whole_number("mtdegfree", 6)
    tensor = par.ev_tensor or par.mt_tensor
    if degrees == 1 and (par.ev_tensor or (tensor is None and 0 < par.ev_mw <= 12)):
        moment = moment_of_magnitude(par.ev_mw)
        return Tensor(moment, moment, moment, 0.0, 0.0, 0.0)
    if tensor is None or par.ev_tensor or degrees == 6:
        return tensor
    if degrees == 1:
        return tensor._replace(mxy=0.0, mxz=0.0, myz=0.0)
    if abs(decompose(tensor).k) > 0.01:
        cause = "mtdegfree=5 replaces the MT line's Mzz by -(Mxx + Myy)"
        warn(Code.ARGUMENT_REINTERPRETED, cause, remedy="give mtdegfree=6 to keep it")
    return tensor._replace(mzz=-tensor.mxx - tensor.myy)


def _depth(arguments: KeyValues, key: str, depths_km: tuple[float, ...]) -> float | None:
    depth_km = arguments.number(key, -99.0)
    require(
        depth_km < 0 or depth_km in depths_km,
        f"{key}={depth_km:g} is none of the libraries' depths",
    )
    return None if depth_km < 0 else depth_km


def _with_explosion_at(library: GreensLibrary, depth_km: float) -> GreensLibrary:
    require(not library.by_element, "FixISOZ cannot be used with Mij Green's functions")
    at, traces = library.depth_index(depth_km), library.traces.copy()
    traces[:, EXPLOSION_TERMS] = traces[at][EXPLOSION_TERMS]
    rotations = None if library.rotations is None else np.array(library.rotations)
    if rotations is not None:
        rotations[:, 3::4] = rotations[at][3::4]
    return replace(library, traces=traces, rotations=rotations)
