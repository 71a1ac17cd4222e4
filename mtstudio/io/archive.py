"""tar and zip files, as data centres deliver them."""

import shutil
import tarfile
import zipfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import IO

from mtstudio.engine.errors import InputError, require
from mtstudio.io.compression import DAMAGED, is_compressed
from mtstudio.io.text import located

MOST_BYTES, MOST_MEMBERS = 8e9, 20000
_DAMAGED = (tarfile.TarError, zipfile.BadZipFile, *DAMAGED)

Member = tuple[str, int, Callable[[], IO[bytes] | None]]
"""A file in an archive: its name, its size in bytes, and a function that opens it."""


def is_archive(path: Path, head: bytes) -> bool:
    """`head` is the start of the file's content, decompressed."""
    if head.startswith(b"PK\x03\x04"):
        return path.suffix.lower() not in (".npz", ".docx", ".xlsx", ".pptx", ".odt", ".kmz")
    try:
        # The oldest tar files have no mark.
        return head[257:262] == b"ustar" or (is_compressed(path) and _has_members(path))
    except (*_DAMAGED, OSError):
        return False


def _has_members(path: Path) -> bool:
    with tarfile.open(path) as tar:
        return tar.next() is not None


def unpack(path: Path, folder: Path) -> None:
    """Unpack the plain files into a new folder. Links are left out, and nothing may escape it."""
    folder.mkdir()
    with located(path):
        try:
            if zipfile.is_zipfile(path) and not tarfile.is_tarfile(path):
                with zipfile.ZipFile(path) as zipped:
                    entries = [entry for entry in zipped.infolist() if not entry.is_dir()]
                    _write(
                        [(e.filename, e.file_size, partial(zipped.open, e)) for e in entries],
                        folder,
                    )
            else:
                with tarfile.open(path) as tar:
                    members: list[Member] = []
                    total = 0
                    for count, item in enumerate(tar):
                        total += item.size
                        _require_room(count, total)  # listing a tar file already decompresses it
                        if item.isfile():
                            members.append((item.name, item.size, partial(tar.extractfile, item)))
                    _write(members, folder)
        except (*_DAMAGED, RuntimeError) as error:  # RuntimeError: a password, or a rare method
            cause = str(error).splitlines()[0].rstrip(":") if str(error) else "it is cut short"
            raise InputError(f"this archive cannot be unpacked: {cause}") from None


def _require_room(count: int, total_bytes: int) -> None:
    require(
        count <= MOST_MEMBERS and total_bytes <= MOST_BYTES,
        f"it holds more than {MOST_MEMBERS:,} files or {MOST_BYTES / 1e9:g} GB",
    )


def _write(members: Sequence[Member], folder: Path) -> None:
    _require_room(len(members), sum(size for _, size, _ in members))
    for name, _, opener in members:
        stated = PureWindowsPath(name)  # knows both kinds of slash, and drives
        require(
            stated.parts and not stated.anchor and ".." not in stated.parts,
            f"its member '{name}' points outside the archive",
        )
        target = folder.joinpath(*(part.replace(":", "_") for part in stated.parts))
        target.parent.mkdir(parents=True, exist_ok=True)
        source = opener()
        assert source is not None
        with source, target.open("wb") as file:
            shutil.copyfileobj(source, file)
