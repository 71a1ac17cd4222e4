"""`glib2inv`, `glib2inv_join` and `sacdata2inv`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from mtstudio.console import tell_problems
from mtstudio.engine.earth.geometry import ray_path
from mtstudio.engine.errors import (
    InputError,
    require,
    require_a_station,
    set_aside,
)
from mtstudio.engine.estimate.preparation import processing_of, windowing_of
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.greens.synthetics import as_window, processed_library
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.progress import quietly
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.ground_motion import ground_motion
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.signal.units import units_word
from mtstudio.io.files import safe_name, write_file
from mtstudio.io.glib import LibraryFile, library_name
from mtstudio.io.greens_traces import dump_traces, write_greens_trace
from mtstudio.io.key_values import KeyValues
from mtstudio.io.mtinv_par import read_par
from mtstudio.io.recognise import Kind
from mtstudio.io.sac import OWN_MARK
from mtstudio.toolkit import prepared_files
from mtstudio.toolkit.arguments import command
from mtstudio.toolkit.dumps import dump_data
from mtstudio.toolkit.prepared_files import PreparedData
from mtstudio.toolkit.window_snr import data_window, measure_untapered, snr_lines
from mtstudio.workspace.greens.libraries import (
    libraries_for,
    library_files,
    load_library,
    why_elsewhere,
    why_unfit,
    window_start_s,
)
from mtstudio.workspace.inputs.files import recordings_near, scan
from mtstudio.workspace.inputs.holdings import read_holdings
from mtstudio.workspace.inputs.recordings import recording_of
from mtstudio.workspace.inputs.units import units_for

_LONGEST_LAG_S = 100.0


def par_settings(arguments: KeyValues) -> Settings:
    """The stations that are not commented out. The libraries bring the depths and the models."""
    par = read_par(arguments.path("par"))
    stations = tuple(station for station in par.stations if not station.removed)
    require(stations, f"{arguments.path('par')}: every station is commented out")
    return Settings(
        par.origin,
        stations,
        (),
        (par.origin.depth_km,),
        trial_tensor=par.ev_tensor or par.mt_tensor,  # in this order, unlike our own commands
        units=par.options.get("units"),
    )


def _each_station(
    settings: Settings,
    stale: Callable[[int, StationSettings], Path],
    work: Callable[[int, StationSettings], list[Problem]],
) -> None:
    """Do the work for every station, and tell the problems that it returns.

    A station that fails loses its earlier file, and so is left out of the inversion.
    """
    done, doubts, failures = [], [], []
    for number, station in enumerate(settings.stations):
        try:
            doubts += work(number, station)
            done.append(station)
        except InputError as error:
            stale(number, station).unlink(missing_ok=True)
            failures.append(set_aside(station.station, error))
    require_a_station(done, failures)
    tell_problems(doubts + failures)


def _libraries_here(special: bool) -> list[LibraryFile]:
    if special:
        files = scan([Path()], depth=2).only(Kind.ELEMENT_GREENS)
    else:
        files = scan([Path()], depth=0).only(Kind.LIBRARY)
    found, problems = library_files(files)
    tell_problems(problems)
    return found


@command(
    "glib2inv par=mtinv.par [dumpgrn] [dumpsac] [test_special] [add_composite_src "
    "time_shift_sec=S]",
    "[no]dumpsac [no]dumpgrn [no]parallel [no]special [no]test_special "
    "[no]add_composite_src time_shift_sec",
    event_par=True,
)
def glib2inv(arguments: KeyValues, _: list[Path]) -> None:
    settings = par_settings(arguments)
    if arguments.flag("add_composite_src", arguments.find("time_shift_sec") is not None):
        settings = replace(settings, second_source_s=arguments.number("time_shift_sec", 0.0))
    special = arguments.flag("test_special") or arguments.flag("special")
    files = _libraries_here(special)
    require(
        settings.trial_tensor or not arguments.flag("dumpsac"),
        "dumpsac needs a mechanism on the par file's EV or MT line",
    )

    def process(number: int, station: StationSettings) -> list[Problem]:
        own = libraries_for(station, files)
        name = library_name(station.station, station.model_name)
        require(own, f"there is no {name}.*.grn" if special else f"there is no {name}")
        library = load_library(own[0])
        at_depths = replace(settings, depths_km=library.depths_km)
        elsewhere = why_elsewhere(library, settings.origin.epicentre, None)
        require(
            not station.rotational or library.rotations is not None,
            f"{own[0].path} has no rotational traces; give mkgrnlib `rotational`",
        )
        processed = processed_library(library, windowing_of(at_depths, station, library.start_s))
        prepared_files.write_ginv(number, station, processed, settings.second_source_s)
        if arguments.flag("dumpgrn"):
            dump_traces(prepared_files.ginv_path(number, station), processed, number)
        if arguments.flag("dumpsac"):
            _dump_synthetics(settings, station, processed)
        if doubt := elsewhere or why_unfit(library, station, at_depths, library.start_s):
            return [warning(Code.UNFIT_LIBRARY, doubt).in_file(own[0].path, "may mislead")]
        return []

    _each_station(settings, prepared_files.ginv_path, process)


def _dump_synthetics(
    settings: Settings, station: StationSettings, processed: GreensLibrary
) -> None:
    nearest = int(np.abs(np.subtract(processed.depths_km, settings.origin.depth_km)).argmin())
    assert settings.trial_tensor is not None
    traces = as_window(processed, station.rotational).synthetics(nearest, settings.trial_tensor)
    for letter, samples in zip(COMPONENTS, traces, strict=True):
        path = Path(safe_name(f"{station.station}.{station.model_name}.{letter.lower()}.syn.sac"))
        write_greens_trace(
            path, processed, processed.depths_km[nearest], letter, samples, kuser0=OWN_MARK
        )


@command(
    "sacdata2inv par=mtinv.par path=DIR respdir=DIR [dumpsac] [units=m]\n\n"
    "units= is for records whose response is already removed.",
    "path respdir units [no]dumpsac [no]parallel",
    event_par=True,
)
def sacdata2inv(arguments: KeyValues, _: list[Path]) -> None:
    settings = par_settings(arguments)
    settings = replace(settings, units=units_word(arguments.text("units", "")) or settings.units)
    data, responses = (
        arguments.path(key) if arguments.find(key) else None for key in ("path", "respdir")
    )
    holdings = read_holdings(
        recordings_near(arguments.path("par"), data, responses), quietly, settings.origin
    )
    tell_problems(holdings.problems)
    files, origin, lines = _libraries_here(False), settings.origin, list[str]()

    units = units_for(holdings, origin, settings.units, settings.magnitude)
    tell_problems(units.problems)

    def process(number: int, s: StationSettings) -> list[Problem]:
        recording = recording_of(
            holdings,
            s.station,
            s.any_location,
            origin.time.timestamp(),
            units,
            s.rotational,
        )
        if own := libraries_for(s, files):
            library = load_library(own[0])
            path, start_s = library.path, library.start_s
        elif recording.place is not None:
            path = ray_path(origin.epicentre, recording.place)
            start_s = window_start_s(settings, s, path.distance_km)
        else:
            raise InputError(warning(Code.NO_COORDINATES, "no file gives its coordinates"))
        processing = processing_of(settings, s, path, start_s, _LONGEST_LAG_S)
        motion = ground_motion(recording, processing)
        channels, window = _channel_codes(recording), data_window(motion, s, start_s)
        measured = measure_untapered(window, s, path.distance_km)
        with_snr = replace(motion, snr=tuple(each.snr if each else None for each in measured))
        prepared_files.write_data(number, s, origin, PreparedData(with_snr, channels))
        lines.extend(snr_lines(s, channels, path, measured))
        if arguments.flag("dumpsac"):
            dump_data(s.station, channels, window, origin.time, path)
        return [each.at_station(s.station) for each in (*recording.problems, *motion.problems)]

    _each_station(settings, prepared_files.data_path, process)
    write_file(Path("snr.out"), "".join(lines))


def _channel_codes(recording: Recording) -> tuple[str, ...]:
    """MTINV leaves R under the name of the north channel, and T under that of the east one."""
    codes = [channel.code for channel in recording.channels]
    letters = {code[-1] for code in codes}
    usual = next((own for own in ("Z12", "ZRT", "WUV") if letters & set(own[1:])), "ZNE")
    return tuple(codes[0][:-1] + letter for letter in usual)
