"""Archives, unpacked into the cache so that their files can be read like any others."""

import hashlib
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from mtstudio.engine.errors import InputError
from mtstudio.io.archive import unpack
from mtstudio.workspace.cache_folder import cache_folder

_ARCHIVES_KEPT_S = 14 * 86400


def unpacked(archive: Path) -> Path:
    """The folder with an archive's files. One that is not opened for two weeks is cleared away."""
    stat, parent = archive.stat(), cache_folder() / "archives"
    identity = (str(archive.resolve()), stat.st_size, stat.st_mtime_ns)
    folder = parent / hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
    try:
        if not folder.is_dir():
            parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=parent) as draft:
                unpack(archive, Path(draft, "files"))
                with suppress(OSError):  # another copy of the program may have been quicker
                    Path(draft, "files").rename(folder)
        os.utime(folder)
        for other in parent.iterdir():
            with suppress(FileNotFoundError):
                if other.stat().st_mtime < time.time() - _ARCHIVES_KEPT_S:
                    shutil.rmtree(other, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{archive}: cannot be unpacked into {parent}: {error.strerror}") from None
    return folder
