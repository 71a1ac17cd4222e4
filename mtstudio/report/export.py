"""Every file that a result can be written as. The dialog, the command and the API all use this."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mtstudio.engine.errors import require
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.progress import Progress, quietly
from mtstudio.io.files import write_file
from mtstudio.io.glib import library_name, write_library
from mtstudio.report.formats import par_files, spreadsheets, traces
from mtstudio.report.formats.bulletin import bulletin, solution_tag
from mtstudio.report.formats.cmtsolution import cmtsolution
from mtstudio.report.formats.json_result import json_text
from mtstudio.report.formats.meca import meca_line
from mtstudio.report.formats.summary import summary
from mtstudio.workspace.result import Result


class Format(NamedTuple):
    title: str
    group: str  # under which the Export dialog offers it


_REPORTS = "Reports"
_EXCHANGE = "For other programs"
_FIGURES = "Figures"
_REPEATING = "Traces, and files to repeat it with"
GROUPS = (_REPORTS, _EXCHANGE, _FIGURES, _REPEATING)

# By the name that `--formats` takes. `plan_export` gives each its files.
FORMATS = {
    "pdf": Format("PDF report", _REPORTS),
    "html": Format("Web page", _REPORTS),
    "bulletin": Format("Text bulletin, in MTINV's layout", _REPORTS),
    "summary": Format("Plain summary", _REPORTS),
    "png": Format("Each figure as PNG", _FIGURES),
    "svg": Format("Each figure as SVG", _FIGURES),
    "figure-pdf": Format("Each figure as PDF", _FIGURES),
    "quakeml": Format("QuakeML", _EXCHANGE),
    "cmtsolution": Format("CMTSOLUTION", _EXCHANGE),
    "meca": Format("GMT meca line", _EXCHANGE),
    "json": Format("JSON", _EXCHANGE),
    "csv": Format("Grid and stations as CSV", _EXCHANGE),
    "sac": Format("Data and synthetics as SAC", _REPEATING),
    "xy": Format("Data and synthetics as x-y text", _REPEATING),
    "par": Format("Par files and models", _REPEATING),
    "glib": Format("Green's function libraries (.glib)", _REPEATING),
}
Writer = Callable[[Path, Progress], None]


@dataclass(frozen=True)
class Export:
    """The files are known before any is made, so that overwriting can be asked about."""

    writers: dict[Path, Writer]

    @property
    def existing(self) -> list[Path]:
        return [path for path in self.writers if path.exists()]

    def write(self, progress: Progress = quietly) -> list[Path]:
        """Each file appears whole or not at all."""
        for number, (path, writer) in enumerate(self.writers.items()):

            def report(stage: str = "", fraction: float = 0.0, number: int = number) -> None:
                progress("Exporting", (number + fraction) / len(self.writers))

            report()
            writer(path, report)
        return list(self.writers)


def require_formats(formats: Collection[str], dialect: int = 4) -> None:
    for name in formats:
        require(name in FORMATS, f"'{name}' is none of the formats {', '.join(FORMATS)}")
    require(dialect in (3, 4), f"the par file's dialect is 3 or 4, not {dialect}")


def plan_export(
    result: Result, folder: Path, formats: Collection[str] = FORMATS, dialect: int = 4
) -> Export:
    require_formats(formats, dialect)
    offers = [
        *_small_files(result, folder, dialect),
        *_drawn(result, formats),
        *_libraries(par_files.frozen(result)),
    ]
    return Export({folder / name: writer for kind, name, writer in offers if kind in formats})


def _of(make: Callable[..., str | bytes], *arguments: object) -> Writer:
    return lambda path, progress: write_file(path, make(*arguments))


def _small_files(result: Result, folder: Path, dialect: int) -> Iterator[tuple[str, str, Writer]]:
    yield "json", "solution.json", _of(json_text, result)
    yield "summary", "summary.txt", _of(summary, result)
    yield "bulletin", f"email_{solution_tag(result)}.txt", _of(bulletin, result)
    yield "quakeml", "solution.xml", _of(quakeml_bytes, result)
    yield "cmtsolution", "CMTSOLUTION", _of(cmtsolution, result)
    yield "meca", "solution.meca", _of(meca_line, result)
    yield "csv", "grid.csv", _of(spreadsheets.grid_csv, result)
    yield "csv", "stations.csv", _of(spreadsheets.stations_csv, result)
    frozen = par_files.frozen(result)
    yield "par", "mtinv.par", _of(par_files.event_par_text, frozen, folder, dialect)
    for name, text in par_files.greens_par_texts(frozen, dialect):
        yield "par", name, _of(str, text)
    for trace in traces.fitted_traces(result):
        yield "sac", f"traces/{trace.name}.sac", partial(_write_sac, result, trace)
        yield "xy", f"traces/{trace.name}.xy", _of(traces.trace_text, trace)


def quakeml_bytes(result: Result) -> bytes:
    from mtstudio.report.formats.quakeml import quakeml  # which loads ObsPy

    return quakeml(result)


def _write_sac(result: Result, trace: traces.FittedTrace, path: Path, progress: Progress) -> None:
    traces.write_trace_sac(result, trace, path)


def _drawn(result: Result, formats: Collection[str]) -> Iterator[tuple[str, str, Writer]]:
    if not {"pdf", "html", "png", "svg", "figure-pdf"} & set(formats):
        return  # and matplotlib need not be loaded
    from mtstudio.report.formats import document

    yield "pdf", "report.pdf", lambda path, p: write_file(path, document.pdf_report(result, p))
    yield "html", "report.html", lambda path, p: write_file(path, document.html_report(result, p))
    for block in document.figures(result):
        for kind in ("png", "svg", "figure-pdf"):
            suffix = kind.removeprefix("figure-")
            yield kind, f"figures/{block.name}.{suffix}", _of(document.figure_bytes, block, suffix)


def _libraries(result: Result) -> Iterator[tuple[str, str, Writer]]:
    """One that came from a file goes out as it came; ours are sampled as MTINV expects."""
    requests = par_files.library_requests(result)
    given = {
        f.prepared.index: f.prepared.library
        for f in result.stations
        if f.prepared.library.from_file
    }
    wanted = {index: request for index, request in requests.items() if index not in given}
    computed: dict[int, GreensLibrary] = {}

    def write(index: int, path: Path, progress: Progress) -> None:
        if index in wanted and not computed:
            computed.update(
                zip(wanted, compute_libraries(list(wanted.values()), progress), strict=True)
            )
        write_library(path, given.get(index) or computed[index])

    for index, library in given.items():
        if library.by_element:  # the par file says where those are
            continue
        station = requests[index].station if index in requests else library.station
        yield (
            "glib",
            library_name(station, par_files.model_file_name(library.model_name)),
            partial(write, index),
        )
    for index, request in wanted.items():
        yield "glib", library_name(request.station, request.model.name), partial(write, index)
