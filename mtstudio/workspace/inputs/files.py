"""Finding an event's files."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from mtstudio.engine.errors import InputError, require, unreadable
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.io import sds
from mtstudio.io.options import RECORDINGS_COMMENT
from mtstudio.io.quakeml import has_picks
from mtstudio.io.recognise import Kind, recognise
from mtstudio.io.text import read_text
from mtstudio.workspace.inputs.archives import unpacked

WAVEFORMS = (Kind.SAC, Kind.MINISEED, Kind.FULL_SEED, Kind.OTHER_WAVEFORMS)
RESPONSES = (
    Kind.POLE_ZERO,
    Kind.STATION_XML,
    Kind.FULL_SEED,
    Kind.DATALESS,
    Kind.RESP,
    Kind.OTHER_INVENTORY,
)
STATION_TABLES = (Kind.STATION_LIST, Kind.STATION_TEXT)  # places, but no responses
EVENTS = (Kind.QUAKEML, Kind.OTHER_EVENTS)
GREENS = (Kind.LIBRARY, Kind.ELEMENT_GREENS)
INPUTS = (*WAVEFORMS, *RESPONSES, *GREENS, *STATION_TABLES)
_DATA_FOLDERS = ("data", "waveforms")
_RESPONSE_FOLDERS = ("resp", "responses", "stations")
_DEEPEST_FOLDER = 5
_MOST_FILES = 20000


@dataclass(frozen=True)
class Files:
    """Recognised files, in order of preference."""

    found: tuple[tuple[Kind, Path], ...] = ()
    unreadable: tuple[Problem, ...] = ()
    ignored: tuple[Path, ...] = ()  # of no kind that is known
    archives: tuple[tuple[Path, Path], ...] = ()  # each with the folder that it is unpacked in
    named: tuple[Path, ...] = ()  # those of the ignored that the analyst named one by one
    left_packed: tuple[Path, ...] = ()  # archives that were not opened

    @property
    def digest(self) -> str:
        """It changes when a file is added, but not when the event is moved as a whole."""
        names = sorted(f"{kind.name} {path.name}" for kind, path in self.found)
        return hashlib.sha256("\n".join(names).encode(errors="replace")).hexdigest()[:16]

    def of(self, *kinds: Kind) -> list[Path]:
        return [path for kind, path in self.found if kind in kinds]

    def single_files(self, *kinds: Kind) -> list[Path]:
        """As `of`, but with the days of an SDS archive in place of its channels' folders."""
        return [file for path in self.of(*kinds) for file in sds.files_of(path)]

    def source_of(self, path: Path) -> Path:
        """The archive or the folder that a file came from."""
        return next((a for a, folder in self.archives if path.is_relative_to(folder)), path.parent)

    def only(self, *kinds: Kind) -> "Files":
        return replace(self, found=tuple(item for item in self.found if item[0] in kinds))

    def picks(self) -> "Files":
        """The QuakeML files that list picks."""
        found = (item for item in self.only(Kind.QUAKEML).found if has_picks(item[1]))
        return Files(tuple(found), archives=self.archives)

    def inputs(self) -> "Files":
        """Those that an analysis is solved from."""
        return self.only(*INPUTS) + self.picks()

    def sources(self, *kinds: Kind) -> list[Path]:
        """Where to find the files of these kinds again, and the picks."""
        picks = (p if (s := self.source_of(p)) == p.parent else s for _, p in self.picks().found)
        return list(dict.fromkeys([*map(self.source_of, self.of(*kinds)), *picks]))

    def without(self, *kinds: Kind) -> "Files":
        return replace(self, found=tuple(item for item in self.found if item[0] not in kinds))

    def __add__(self, other: "Files") -> "Files":
        unique: dict[Path, tuple[Kind, Path]] = {}
        for item in self.found + other.found:
            unique.setdefault(item[1].resolve(), item)
        return Files(
            tuple(unique.values()),
            tuple(dict.fromkeys(self.unreadable + other.unreadable)),
            tuple(dict.fromkeys(self.ignored + other.ignored)),
            tuple(dict.fromkeys(self.archives + other.archives)),
            tuple(dict.fromkeys(self.named + other.named)),
            tuple(dict.fromkeys(self.left_packed + other.left_packed)),
        )


def scan(paths: Iterable[Path], depth: int = _DEEPEST_FOLDER, rare: bool = True) -> Files:
    """Recognise these files, and all in these folders down to `depth` levels of subfolders.

    An archive is unpacked where it is named itself, or lies in a folder without loose recordings.
    Without `rare`, the slow search through ObsPy's other formats is spared.
    """
    paths = list(paths)
    for path in paths:
        require(os.path.exists(path), f"{path}: no such file or folder")  # noqa: PTH110
    files = survey(paths, depth, rare)
    files = replace(files, named=tuple(path for path in paths if path in files.ignored))
    for archive in files.of(Kind.ARCHIVE):
        if archive in paths or (depth and not files.of(*WAVEFORMS, *RESPONSES)):
            folder = unpacked(archive)
            files += replace(
                _recognised(_walk(folder, 2 * _DEEPEST_FOLDER), rare), archives=((archive, folder),)
            )
        else:
            files += Files(left_packed=(archive,))
    return files


def survey(paths: Iterable[Path], depth: int = _DEEPEST_FOLDER, rare: bool = True) -> Files:
    """As `scan`, but no archive is unpacked."""
    return _recognised(
        (f for path in paths for f in (_walk(path, depth) if path.is_dir() else [path])), rare
    )


def _recognised(files: Iterable[Path], rare: bool) -> Files:
    found, problems, ignored = [], [], []
    for file in files:
        try:
            if sds.is_channel_folder(file):
                if sds.is_seismic(file):
                    found.append((Kind.MINISEED, file))
            elif kind := recognise(file, rare):
                found.append((kind, file))
            else:
                ignored.append(file)
        except InputError as error:
            problems.append(unreadable(file, error))
    return Files(tuple(found), tuple(problems), tuple(ignored))


def _walk(top: Path, depth: int) -> Iterator[Path]:
    """A folder's files level by level, so that the nearest file of a kind comes first.

    A channel's folder in an SDS archive stands for all its days.
    """
    if sds.is_channel_folder(top):
        yield top
        return
    level, seen, count = [top], {top.resolve()}, 0
    for _ in range(depth + 1):
        entries = [entry for folder in level for entry in _entries(folder)]
        count += len(entries)
        require(count <= _MOST_FILES, f"{top}: too many files for one event; name a smaller folder")
        channels = set(filter(sds.is_channel_folder, entries))
        yield from (entry for entry in entries if entry in channels or entry.is_file())
        level = [e for e in entries if e not in channels and e.is_dir() and e.resolve() not in seen]
        seen.update(folder.resolve() for folder in level)


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    except OSError:
        return []


def recordings_near(par: Path, data: Path | None, responses: Path | None) -> Files:
    """Waveforms, responses and station lists: where stated, else where they are usually kept."""
    named = (par.parent / name for name in RECORDINGS_COMMENT.findall(read_text(par)))
    recalled = scan([path.resolve() for path in named if path.exists()], depth=0)
    if data is None:
        waveforms = recalled if recalled.of(*WAVEFORMS) else _usual(par, _DATA_FOLDERS, WAVEFORMS)
    else:
        waveforms = stated_waveforms(data)
    if responses is not None:
        instruments = stated_responses(responses)
    elif waveforms.of(*RESPONSES) or recalled.of(*RESPONSES):
        instruments = waveforms if waveforms.of(*RESPONSES) else recalled
    else:
        instruments = _usual(par, _RESPONSE_FOLDERS, RESPONSES)
        if data is not None and not instruments.found:
            instruments = scan(_named(data.resolve().parent, _RESPONSE_FOLDERS))
    lists = (waveforms + instruments + recalled).only(*STATION_TABLES)
    lists += recalled.only(Kind.ELEMENT_GREENS) + (waveforms + recalled).picks()
    return waveforms.only(*WAVEFORMS) + instruments.only(*RESPONSES) + lists


def stated_waveforms(path: Path) -> Files:
    """All that lies where the analyst says the waveforms are, which must include some."""
    files = scan([path])
    own = ", other than MT Studio's own output" if files.of(Kind.EXPORTED_TRACE) else ""
    require(files.of(*WAVEFORMS), f"{path}: there are no waveform files in it{own}")
    return files


def stated_responses(path: Path) -> Files:
    """All that lies where the analyst says the responses are, which must include some."""
    files = scan([path])
    require(files.of(*RESPONSES, Kind.STATION_TEXT), f"{path}: no instrument responses in it")
    return files


def stated_greens(path: Path) -> Files:
    """The Green's functions that lie where the analyst says; there must be some."""
    files = scan([path]).only(*GREENS)
    require(files.found, f"{path}: there are no .glib files or Mij traces in it")
    return files


def _usual(par: Path, names: tuple[str, ...], kinds: tuple[Kind, ...]) -> Files:
    """A folder of a usual name beside or above the par file, else anywhere in its own folder."""
    above = par.parent.resolve().parent
    unused = Files()
    for folders in (_named(par.parent, names), _named(above, names), [par.parent]):
        if (files := scan(folders)).of(*kinds):
            return unused + files
        if folders != [par.parent]:  # what lies in a folder of that name was meant to be used
            unused += files.only(*STATION_TABLES)
    return unused


def _named(parent: Path, names: tuple[str, ...]) -> list[Path]:
    return [entry for entry in _entries(parent) if entry.name.lower() in names and entry.is_dir()]


def first_file(candidates: Iterable[Path]) -> Path | None:
    # Unlike Path.is_file, this takes a folder that may not be entered as having no such file.
    return next(filter(os.path.isfile, candidates), None)
