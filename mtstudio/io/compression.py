"""Single files that were compressed with gzip, bzip2 or xz, read as if they were not."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

DAMAGED = (EOFError, zlib.error, lzma.LZMAError)  # besides OSError
_OPENERS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}


def _opener(path: Path) -> Callable[[Path], Any] | None:
    with path.open("rb") as file:
        head = file.read(10)
    return next((opener for magic, opener in _OPENERS.items() if re.match(magic, head)), None)


def is_compressed(path: Path) -> bool:
    return _opener(path) is not None


def open_plain(path: Path) -> BinaryIO:
    """The file's content, decompressed if need be."""
    opener = _opener(path)
    return opener(path) if opener else path.open("rb")


def plain_name(path: Path) -> Path:
    """The file's name as it was before it was compressed, for what that name tells."""
    return Path(re.sub(r"(?i)(?<=.)\.(gz|bz2|xz)$", "", path.name))
