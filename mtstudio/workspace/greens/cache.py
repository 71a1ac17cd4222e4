"""Computed Green's functions, kept on disk between runs."""

import hashlib
import math
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tokenize import TokenError
from zipfile import BadZipFile

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.greens.compute import compute_libraries, library_of
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest
from mtstudio.engine.progress import Progress
from mtstudio.io.files import replacing
from mtstudio.version import __version__
from mtstudio.workspace.cache_folder import cache_folder

_REVISION = 3  # raise it with any change to what the f-k code computes
_MOST_BYTES = 500e6
_TRIM_AFTER = 0.04  # of that size has been added
_added_bytes: dict[Path, float] = {}  # by this process, since it trimmed that folder


def cached_or_computed(
    requests: Sequence[LibraryRequest], progress: Progress
) -> list[GreensLibrary]:
    """A library for each request. Those that the cache lacks are computed together, and kept."""
    found = [cached_library(request) for request in requests]
    missing = [r for r, library in zip(requests, found, strict=True) if library is None]
    if not missing:
        return list(filter(None, found))
    computed = compute_libraries(missing, progress)
    keep_libraries(missing, computed)
    fresh = iter(computed)
    return [library or next(fresh) for library in found]


def cached_library(request: LibraryRequest) -> GreensLibrary | None:
    """The cached library for a request; None if its entry is missing or damaged."""
    path = _entry(request)
    try:
        with path.open("rb") as file:
            stored = np.load(file)  # the archive's checksum finds damage
            traces, rotations = stored["traces"], stored["rotations"] if request.rotations else None
    except (
        OSError,
        ValueError,
        KeyError,
        IndexError,
        EOFError,
        BadZipFile,
        RuntimeError,
        SyntaxError,
        TokenError,
    ):
        return None
    with suppress(OSError):
        path.touch()
    return library_of(request, traces, rotations)


def keep_libraries(requests: list[LibraryRequest], libraries: list[GreensLibrary]) -> None:
    """Put libraries into the cache, and trim it to its size.

    A cache that cannot be written costs only time.
    """
    folder = cache_folder() / "greens"
    for request, library in zip(requests, libraries, strict=True):
        rotations = () if library.rotations is None else library.rotations
        with suppress(InputError), replacing(_entry(request)) as file:
            np.savez(file, traces=library.traces, rotations=rotations)
    # Listing a full cache takes longer than most edits, so it is done only now and then.
    added = _added_bytes.get(folder, math.inf) + sum(each.traces.nbytes for each in libraries)
    _added_bytes[folder] = added
    if added > _TRIM_AFTER * _MOST_BYTES:
        _added_bytes[folder] = 0
        _trim(folder)


def _trim(folder: Path) -> None:
    """The least recently used entries go first. Another process may be at the same files."""
    entries = []
    for path in folder.glob("*"):
        with suppress(OSError):
            if path.suffix == ".npz":
                entries.append((path.stat(), path))
            elif path.suffix == ".part" and path.stat().st_mtime < time.time() - 3600:
                path.unlink()  # left by a killed process
    total = 0
    for stat, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        if (total := total + stat.st_size) > _MOST_BYTES:
            with suppress(OSError):
                path.unlink()


def _entry(r: LibraryRequest) -> Path:
    inputs = (
        __version__,
        _REVISION,
        r.model.layers,
        r.model.spherical,
        r.depths_km,
        r.receiver,
        r.fmax_hz,
        r.path if r.rotations else False,
    )
    return cache_folder() / "greens" / f"{hashlib.sha256(repr(inputs).encode()).hexdigest()}.npz"
