"""Reading and writing bytes, with messages for the analyst when that fails."""

import io
import os
import posixpath
import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO, SupportsFloat

import numpy as np

from mtstudio.engine.errors import InputError, require
from mtstudio.io.compression import DAMAGED, open_plain

_MOST_DECOMPRESSED_BYTES = 2e9


def read_bytes(path: Path, limit: int = -1) -> bytes:
    """A file's content, or its first `limit` bytes. A compressed file is decompressed."""
    try:
        with open_plain(path) as file:
            if limit >= 0 or isinstance(file, io.BufferedReader):
                return file.read(limit)
            return _decompressed(file, path)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, *DAMAGED) as error:
        cause = getattr(error, "strerror", None) or f"it cannot be decompressed: {error}"
        cause = "this is a folder, not a file" if path.is_dir() else cause
        raise InputError(f"{path}: {cause}") from None


def _decompressed(file: BinaryIO, path: Path) -> bytes:
    content = io.BytesIO()
    while block := file.read(1 << 24):
        content.write(block)
        require(
            content.tell() <= _MOST_DECOMPRESSED_BYTES,
            f"{path}: it decompresses to more than {_MOST_DECOMPRESSED_BYTES / 1e9:g} GB",
        )
    return content.getvalue()


@contextmanager
def replacing(path: Path, durable: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            if durable:  # against a power cut, at the price of waiting for the disk
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_file(path: Path, content: bytes | str, durable: bool = False) -> None:
    """Write the whole file or nothing. Text is encoded as UTF-8."""
    with replacing(path, durable) as file:
        file.write(content.encode("utf-8", "replace") if isinstance(content, str) else content)


def safe_name(name: str) -> str:
    """A file name that is plain on every system and in a shell."""
    devices = r"^(?=(?:CON|PRN|AUX|NUL|COM\d|LPT\d)(?:\.|$))"  # which Windows reserves
    return re.sub(rf"[^\w.+-]|^[.-]|{devices}", "_", name, flags=re.IGNORECASE)


def relative_path(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def relative_to(folder: Path) -> Callable[[Path], str]:
    """`relative_path` for thousands of files at one time. It follows each folder's links once."""
    of_parent = cache(lambda parent: relative_path(Path(parent), folder))

    def relative(path: Path) -> str:
        if path.is_symlink() or path.is_dir():  # the folder itself is ".", not "../its name"
            return relative_path(path, folder)
        parent, name = os.path.split(path)
        return posixpath.normpath(posixpath.join(of_parent(parent), name))

    return relative


def as_typed(stored: SupportsFloat) -> float:
    """The shortest decimal that is stored as this float32: 0.07, not 0.0700000003."""
    return float(str(np.float32(stored)))
