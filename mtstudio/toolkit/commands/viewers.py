"""`whatshere`, `pltmod`, `compare_grn_gmt` and `sac2gmtmap`, which show what files hold."""

import csv
import io
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path

import numpy as np

from mtstudio.console import tell_problems
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import InputError, require, unreadable
from mtstudio.engine.greens.library import TERMS, GreensLibrary
from mtstudio.engine.greens.synthetics import Windowing, processed_library
from mtstudio.engine.signal.filters import Band, Motion
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.io.files import safe_name, write_file
from mtstudio.io.glib import read_library
from mtstudio.io.key_values import KeyValues
from mtstudio.io.model_file import model_text
from mtstudio.io.sac import read_sac
from mtstudio.io.station_list import station_list_text
from mtstudio.io.text import number_list_text
from mtstudio.toolkit import plots, prepared_files
from mtstudio.toolkit.arguments import command
from mtstudio.toolkit.greens_plot import greens_page, likeness
from mtstudio.toolkit.library_jobs import find_model, library_at
from mtstudio.toolkit.raster import write_page
from mtstudio.toolkit.scripts import write_new
from mtstudio.toolkit.sketch import BLUE, HEIGHT, RED, Sketch
from mtstudio.toolkit.station_map import places_of, station_map


@command("whatshere [path=DIR]\n\nLists the .glib, .ginv and .data files of a folder.", "path")
def whatshere(arguments: KeyValues, _: list[Path]) -> None:
    folder = Path(arguments.text("path", "."))
    require(folder.is_dir(), f"{folder} is not a folder")
    paths = [path for kind in ("glib", "ginv", "data") for path in sorted(folder.glob(f"*.{kind}"))]
    for path in paths:
        try:
            facts = prepared_files.data_facts(path) if path.suffix == ".data" else _facts(path)
            print(f"{path.name}: {facts}")
        except InputError as error:
            tell_problems([unreadable(path, error)])
    if not paths:
        print(f"{folder} has no .glib, .ginv or .data file")


def _facts(path: Path) -> str:
    x = read_library(path)
    return (
        f"sta={x.station} model={x.model_name} dist={x.path.distance_km:g} "
        f"az={x.path.azimuth_deg:g} baz={x.path.back_azimuth_deg:g} evla={x.epicentre.latitude:g} "
        f"evlo={x.epicentre.longitude:g} nt={x.traces.shape[-1]} dt={x.dt_s:g} t0={x.start_s:g} "
        f"redv={x.reduction_km_s:g} fmax={x.fmax_hz:g} z={number_list_text(x.depths_km)}"
    )


@command(
    "pltmod velmod=NAME [modeldb=DIR] [gmt] [csv]\n\nPrints a model. With gmt it also draws "
    "NAME.ps and NAME.jpg, and with csv it writes NAME.csv.",
    "velmod modeldb [no]gmt [no]gmt5 [no]csv",
)
def pltmod(arguments: KeyValues, _: list[Path]) -> None:
    found = find_model(arguments)
    model, name = found.model, safe_name(found.model.name)
    tell_problems([found.note])
    print(model_text(model), end="")
    if arguments.flag("csv"):
        table = csv.writer(text := io.StringIO(), lineterminator="\n")
        table.writerow(["top_km", *vars(model.layers[0])])
        for top_km, layer in zip(model.tops_km, model.layers, strict=True):
            table.writerow(f"{value:g}" for value in (top_km, *astuple(layer)))
        write_file(Path(f"{name}.csv"), text.getvalue())
    if arguments.flag("gmt"):
        write_page(name, _model_page(model))


def _model_page(model: VelocityModel) -> Sketch:
    sketch, bottom_km = Sketch(), 1.25 * model.tops_km[-1] or 10.0
    depths_km = np.repeat([*model.tops_km, bottom_km], 2)[1:-1]
    vp, vs = np.repeat([(layer.vp_km_s, layer.vs_km_s) for layer in model.layers], 2, axis=0).T
    place = plots.frame(sketch, np.r_[vp, vs], depths_km, "Velocity (km/s)", "Depth (km)", True)
    for speeds, colour, name in ((vp, BLUE, "Vp"), (vs, RED, "Vs")):
        x, y = np.array([place(*point) for point in zip(speeds, depths_km, strict=True)]).T
        sketch.line(x, y, colour)
        sketch.text(x[0], y[0] + 4, name, 10, 0.5)
    sketch.text(24, HEIGHT - 28, f"Model {model.name}", 13)
    return sketch


@command(
    "compare_grn_gmt glib1=FILE glib2=FILE z=KM [bpfilter lf= hf= npole=3 npass=2] [tstart= tstop=]"
    "\n\nDraws both libraries' ten terms in compare_grn.ps and .jpg, and prints their likeness.",
    "glib1 glib2 z [no]bpfilter lf hf npole npass tstart tstop [no]gmt5",
)
def compare_grn(arguments: KeyValues, _: list[Path]) -> None:
    pair = [library_at(arguments, key, repr(arguments.number("z"))) for key in ("glib1", "glib2")]
    dt_s = min(library.dt_s for library in pair)
    start_s = max(arguments.number("tstart", -np.inf), *(library.start_s for library in pair))
    end_s = min(arguments.number("tstop", np.inf), *(library.end_s for library in pair))
    require(end_s - start_s > 2 * dt_s, "the libraries share no time between tstart and tstop")
    times, band = Waveform(start_s, dt_s, np.empty(int((end_s - start_s) / dt_s))), None
    title = f"Green's functions from {pair[0].depths_km[0]:g} km"
    if arguments.flag("bpfilter"):
        counts = arguments.whole_number("npole", 3), arguments.whole_number("npass", 2)
        band = Band(arguments.number("lf"), arguments.number("hf"), *counts)
        title += f", {band.low_hz:g} to {band.high_hz:g} Hz"
    first, second = (_sampled(library, times, band) for library in pair)
    named = {f"1: {arguments.text('glib1')}": first, f"2: {arguments.text('glib2')}": second}
    write_page("compare_grn", greens_page(named, title))
    for term, *traces in zip(TERMS, first.samples, second.samples, strict=True):
        print(f"{term}: {likeness(*traces)}")


def _sampled(library: GreensLibrary, like: Waveform, band: Band | None) -> Waveform:
    if band is None:
        own = Waveform(library.start_s, library.dt_s, library.traces[0])
        traces = np.array([np.interp(like.times_s, own.times_s, trace) for trace in own.samples])
    else:
        window = like.start_s, like.dt_s, len(like.samples)
        how = Windowing(library.depths_km, band, Motion.DISPLACEMENT, SourceTime(0, 0), *window)
        traces = processed_library(library, how).traces[0]
    return Waveform(like.start_s, like.dt_s, traces)


@command(
    "sac2gmtmap [-rdseed.station] FILES\n\nDraws the files' stations in stations.ps and .jpg, "
    "and on request lists them in rdseed.stations.",
    "",
    files=True,
)
def sac2gmtmap(arguments: KeyValues, paths: list[Path]) -> None:
    flags = [path for path in paths if path.name.lstrip("-").startswith("rdseed.station")]
    files = [path for path in paths if path not in flags]
    require(files, "name the SAC files")
    places, origin = places_of(files), None
    for path in files:
        with suppress(InputError):  # which places_of has told
            origin = origin or read_sac(path).origin
    write_page("stations", station_map(places, origin.epicentre if origin else None))
    if flags:
        tell_problems(write_new(Path("rdseed.stations"), station_list_text(places)))
