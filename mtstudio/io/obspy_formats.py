"""Every other format that the installed ObsPy reads, through its plug-ins."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Literal

from mtstudio.engine.errors import InputError
from mtstudio.io.compression import is_compressed, plain_name
from mtstudio.io.files import read_bytes
from mtstudio.io.quiet import hushed

Content = Literal["waveform", "inventory", "event"]

_NEVER = {
    # Those with readers of our own,
    *("MSEED", "SAC", "SACXY", "STATIONXML", "SEED", "RESP", "QUAKEML"),
    # one whose mere test would run any code that is in the file,
    "PICKLE",
    # and those that any table of numbers passes for, or that are a solution and not an origin.
    *("ZMAP", "CSV", "CSZ", "CMTSOLUTION", "FOCMEC", "SCARDEC"),
}
_LOOSELY_TESTED = ("WIN", "SU")  # which have no mark, so a file is one only if it can be read


def format_of(path: Path, content: Content) -> str | None:
    """ObsPy's name for the file's format, if it is one of this content."""
    with _on_disk(path) as plain:
        return _format_of(plain, content)


def read(path: Path, content: Content) -> tuple[str, Any]:
    """The file's format, and its Stream, Inventory or Catalog."""
    with _on_disk(path) as plain:
        name = _format_of(plain, content)
        if name is None:
            raise InputError(f"{path}: it is in no {content} format that ObsPy reads")
        try:
            with hushed():
                return name, _plug_in(content, name, "readFormat")(plain)
        except Exception as error:  # each plug-in has faults of its own
            cause = " ".join(str(error).split()) or type(error).__name__
            raise InputError(f"{path}: it cannot be read as {name}: {cause}") from None


def _format_of(plain: str, content: Content) -> str | None:
    from obspy.core.util.base import ENTRY_POINTS

    for name in ENTRY_POINTS[content]:
        with suppress(Exception), hushed():  # a test may trip on any file that is not its own
            if name not in _NEVER and _plug_in(content, name, "isFormat")(plain):
                if name in _LOOSELY_TESTED:
                    _plug_in(content, name, "readFormat")(plain)
                return name
    return None


@cache
def _plug_in(content: Content, name: str, function: str) -> Callable[[str], Any]:
    """ObsPy's `read` is passed by, as it takes a file's name for a pattern or a URL."""
    from obspy.core.util.base import ENTRY_POINTS
    from obspy.core.util.misc import buffered_load_entry_point

    package = ENTRY_POINTS[content][name].dist.name
    return buffered_load_entry_point(package, f"obspy.plugin.{content}.{name}", function)


@contextmanager
def _on_disk(path: Path) -> Iterator[str]:
    """The name of the file, decompressed. Some plug-ins read only from a name."""
    if not is_compressed(path):
        yield str(path.absolute())
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = folder / plain_name(path)
        plain.write_bytes(read_bytes(path))
        yield str(plain)
