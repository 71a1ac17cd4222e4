"""Telling whether an event's files have changed since a batch solved it."""

import hashlib
from contextlib import suppress
from pathlib import Path

from mtstudio.engine.errors import InputError
from mtstudio.io.recognise import Kind
from mtstudio.workspace.inputs.files import EVENTS, INPUTS, recordings_near, survey


def settings_digest(event: Path, model: str | None) -> str:
    """A digest of the par files and models, which are what an analyst edits between runs."""
    patterns = (f"{'*/' * depth}*.{suffix}" for depth in range(3) for suffix in ("par", "mod"))
    paths = [path for pattern in patterns for path in sorted(event.glob(pattern))]
    digest = hashlib.sha256()
    for path in (*paths, Path(model or "")):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def recordings_digest(event: Path) -> str:
    """A digest of the names and contents of its other inputs. Copying the event keeps it."""
    entries = []
    for path in _recordings(event):
        with suppress(OSError), path.open("rb") as file:
            entries.append((path.name, hashlib.file_digest(file, "sha256").hexdigest()))
    return hashlib.sha256(ascii(sorted(entries)).encode()).hexdigest()


def has_recordings_newer_than(event: Path, outcome: Path) -> bool:
    """All that can be told for an outcome that holds no digest of them."""
    written_s = outcome.stat().st_mtime
    return any(path.stat().st_mtime > written_s for path in _recordings(event))


def _recordings(event: Path) -> list[Path]:
    """The waveforms, responses, origins and libraries, also those that a par file finds outside."""
    try:
        files = survey([event])
    except InputError:  # solving it says why
        return []
    for par in files.of(Kind.PAR):
        with suppress(InputError):
            files += recordings_near(par, None, None)
    return files.single_files(*INPUTS, *EVENTS, Kind.ISOLA_EVENT, Kind.MODEL, Kind.ARCHIVE)
