"""Computed Green's functions, kept in the user's cache folder between runs."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from platformdirs import user_cache_path

from mtstudio import __version__
from mtstudio.engine.errors import InputError
from mtstudio.engine.greens.compute import library_of
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest
from mtstudio.io.files import replacing

_REVISION = 1  # raise it with any change to what the f-k code computes
_MOST_BYTES = 500e6


def cache_folder() -> Path:
    return Path(os.environ.get("MTSTUDIO_CACHE_DIR") or user_cache_path("mtstudio", False))


def cached_library(request: LibraryRequest) -> GreensLibrary | None:
    """An entry that is missing or damaged is simply computed again."""
    path = _entry(request)
    try:
        with path.open("rb") as file:
            traces = np.load(file)["traces"]  # the archive's checksum finds damage
    except (OSError, ValueError, KeyError, IndexError, EOFError, BadZipFile):
        return None
    with suppress(OSError):
        path.touch()
    return library_of(request, traces)


def keep_libraries(requests: list[LibraryRequest], libraries: list[GreensLibrary]) -> None:
    """A cache that cannot be written costs only time. The least recently used entries go first."""
    with suppress(InputError, OSError):
        for request, library in zip(requests, libraries, strict=True):
            with replacing(_entry(request)) as file:
                np.savez(file, traces=library.traces)
        entries = [(path.stat(), path) for path in (cache_folder() / "greens").glob("*.npz")]
        total = 0
        for stat, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
            total += stat.st_size
            if total > _MOST_BYTES:
                path.unlink()


def _entry(r: LibraryRequest) -> Path:
    inputs = (__version__, _REVISION, r.model.layers, r.depths_km, r.receiver, r.fmax_hz)
    return cache_folder() / "greens" / f"{hashlib.sha256(repr(inputs).encode()).hexdigest()}.npz"
