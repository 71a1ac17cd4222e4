"""`.mtstudio`: a saved analysis, as JSON with paths relative to the file."""

import json
import os
import re
from dataclasses import astuple
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.automatic.by_hand import Mark
from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.estimate.result import Solution
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import warning
from mtstudio.engine.settings import Origin, Settings
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import Tensor
from mtstudio.io.files import relative_path, relative_to, write_file
from mtstudio.io.mtinv_par import parse_par
from mtstudio.io.options import option_texts, parse_options
from mtstudio.io.recognise import Kind
from mtstudio.io.text import LocatedError, located, read_text
from mtstudio.version import __version__
from mtstudio.workspace.analysis import Analysis, CentroidSearch, Kept
from mtstudio.workspace.inputs.archives import unpacked
from mtstudio.workspace.inputs.files import Files
from mtstudio.workspace.publication import Publication, Stage

SUFFIX = ".mtstudio"
FORMAT, VERSION = "mtstudio-analysis", 4
_FIGURES = (
    "depth_km origin_shift_s variance_reduction total_fit azimuthal_gap_deg nearest_station_km"
).split()

_CENTROID_FIGURES = ("east_km", "north_km", "depth_km", "origin_shift_s")


def save_analysis(path: Path, analysis: Analysis, copy_of: Path | None = None) -> None:
    """`copy_of` is the file that an autosaved copy would have been saved as."""
    write_file(path, analysis_text(analysis, path.resolve().parent, copy_of), durable=True)


def analysis_text(analysis: Analysis, home: Path, copy_of: Path | None = None) -> str:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"MT Studio {__version__}",
        **({"copy_of": str(copy_of.absolute())} if copy_of else {}),
        **_choices(analysis.par_text, analysis.settings),
        "unfinished_par": None if analysis.draft is None else analysis.draft.split("\n"),
        "kept": [
            {
                "name": kept.name,
                "stations_used": kept.stations_used,
                **{name: getattr(kept.solution, name) for name in _FIGURES},
                "tensor_ned_dyne_cm": kept.solution.tensor_ned_dyne_cm._asdict(),
                "files_digest": kept.files_digest,
                "publication": _publication_entry(kept.publication),
                **_choices(kept.par_text, kept.settings),
            }
            for kept in analysis.kept
        ],
        "centroid_search": _search_entry(analysis.centroid_search),
        "by_hand": [" ".join(filter(None, mark)) for mark in sorted(analysis.by_hand)],
        "folder": relative_path(analysis.folder, home) if analysis.folder else None,
        "files": _file_entries(analysis.files, home),
    }
    text = (
        json.dumps(document, indent=1, ensure_ascii=False)
        .encode("utf-8", "backslashreplace")
        .decode()
    )
    # A layer reads best on one line.
    text = re.sub(r"\[\n[-+\d\s.,e]+\]", lambda row: json.dumps(json.loads(row[0])), text)
    return text + "\n"


def load_analysis(path: Path) -> Analysis:
    """Read a saved analysis. A recording that has moved shows only later, as a warning."""
    return parse_analysis(read_text(path), path, path.resolve().parent)


def autosaved_event(path: Path) -> tuple[Origin | None, Path | None]:
    """The event of an autosaved copy, and the file that it is a copy of, as far as it says."""
    try:
        document = json.loads(read_text(path))
        origin = _read_choices(document, path)[1].listed.origin
        return origin, Path(document["copy_of"]) if "copy_of" in document else None
    except (InputError, KeyError, TypeError, ValueError, AttributeError):
        return None, None  # opening it names the damage


def parse_analysis(text: str, path: Path, home: Path) -> Analysis:
    """The analysis that this JSON text holds.

    `path` is for messages; the recordings' paths are relative to `home`.
    """
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise LocatedError(
            path, error.lineno, f"this is not a whole analysis: {error.msg}"
        ) from None
    with located(path):
        require(
            isinstance(document, dict) and document.get("format") == FORMAT,
            "this is not an MT Studio analysis",
        )
        try:
            require(
                document["version"] <= VERSION,
                "it was saved by a newer MT Studio; update to open it",
            )
            draft = document["unfinished_par"]
            return Analysis(
                _files(document["files"], home),
                *_read_choices(document, path),
                folder=_absolute(document["folder"], home) if document["folder"] else None,
                draft=None if draft is None else "\n".join(draft),
                kept=tuple(_kept(entry, path) for entry in document["kept"]),
                centroid_search=_search(document.get("centroid_search"), path),
                by_hand=frozenset(
                    Mark(*mark.split(" ", 1)) for mark in document.get("by_hand", ())
                ),
            )
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"this analysis is damaged: {type(error).__name__} {error}") from None


def _choices(par_text: str, settings: Settings) -> dict[str, Any]:
    return {
        "par": par_text.split("\n"),
        "options": option_texts(settings),
        "models": {m.name: [astuple(layer) for layer in m.layers] for m in settings.models},
        "spherical": [model.name for model in settings.models if model.spherical],
    }


def _read_choices(entry: dict[str, Any], path: Path) -> tuple[str, Settings]:
    text = "\n".join(entry["par"])
    par = parse_par(text, f"{path}, its par file")
    spherical = entry.get("spherical", ())  # in version 1 every model is flat
    models = tuple(
        VelocityModel(name, tuple(Layer(*row) for row in rows), name in spherical)
        for name, rows in entry["models"].items()
    )
    options = parse_options(entry["options"])
    return text, Settings(
        par.origin, par.stations, models, trial_tensor=par.trial_tensor, **options
    )


def _kept(entry: dict[str, Any], path: Path) -> Kept:
    mechanism = decompose(Tensor(**entry["tensor_ned_dyne_cm"]))
    figures: dict[str, Any] = {name: float(entry[name]) for name in _FIGURES}
    solution = Solution(**vars(mechanism), **figures)
    return Kept(
        str(entry["name"]),
        *_read_choices(entry, path),
        solution,
        int(entry["stations_used"]),
        _publication(entry.get("publication")),
        str(entry.get("files_digest", "")),
    )


def _publication_entry(publication: Publication | None) -> dict[str, str] | None:
    if publication is None or publication.time is None:
        return None
    return vars(publication) | {"time": publication.time.isoformat()}


def _publication(entry: dict[str, str] | None) -> Publication | None:
    if entry is None:
        return None
    who = str(entry["analyst"]), str(entry["agency"]), str(entry["remark"])
    return Publication(Stage(entry["stage"]), *who, datetime.fromisoformat(entry["time"]))


def _search_entry(search: CentroidSearch | None) -> dict[str, Any] | None:
    if search is None:
        return None
    found = search.found
    fits = found.variance_reduction.round(4).tolist()
    return {
        **{name: getattr(found, name) for name in _CENTROID_FIGURES},
        "place": [found.place.latitude, found.place.longitude],
        "tensor_ned_dyne_cm": found.mechanism.tensor_ned_dyne_cm._asdict(),
        "offsets_km": found.offsets_km.tolist(),
        "variance_reduction": [[x if np.isfinite(x) else None for x in row] for row in fits],
        "warnings": [[problem.code, problem.cause] for problem in found.problems],
        "files_digest": search.files_digest,
        **_choices(search.par_text, search.settings),
    }


def _search(entry: dict[str, Any] | None, path: Path) -> CentroidSearch | None:
    if entry is None:
        return None
    text, settings = _read_choices(entry, path)
    offsets_km = np.array(entry["offsets_km"], float)
    found = Centroid(
        centre=settings.origin.epicentre,
        offsets_km=offsets_km,
        variance_reduction=np.array(entry["variance_reduction"], float).reshape(
            len(offsets_km), len(offsets_km)
        ),
        place=Place(*entry["place"]),
        mechanism=decompose(Tensor(**entry["tensor_ned_dyne_cm"])),
        problems=tuple(warning(Code(code), str(cause)) for code, cause in entry["warnings"]),
        **{name: float(entry[name]) for name in _CENTROID_FIGURES},
    )
    return CentroidSearch(text, settings, str(entry["files_digest"]), float(offsets_km[-1]), found)


def _file_entries(files: Files, home: Path) -> list[dict[str, str]]:
    """An unpacked file is recorded by its archive, since the cache may be cleared."""
    relative = relative_to(home)

    def place(file: Path) -> dict[str, str]:
        for archive, folder in files.archives:
            if file.is_relative_to(folder):
                return {"path": relative(archive), "member": file.relative_to(folder).as_posix()}
        return {"path": relative(file)}

    return [{"kind": kind.name.lower(), **place(file)} for kind, file in files.found]


def _files(entries: list[dict[str, str]], home: Path) -> Files:
    found, folders = [], {}
    for entry in entries:
        path = _absolute(entry["path"], home)
        if "member" in entry:
            if path not in folders:
                folders[path] = unpacked(path) if path.is_file() else path
            path = folders[path] / entry["member"]
        found.append((Kind[entry["kind"].upper()], path))
    return Files(tuple(found), archives=tuple(folders.items()))


def _absolute(relative: str, home: Path) -> Path:
    return Path(os.path.normpath(home / relative))
