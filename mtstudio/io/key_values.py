"""MTINV's `key=value` arguments and par files."""

import re
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from mtstudio.engine.earth.geometry import inclusive_range
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import DEEPEST_KM, MOST_DEPTHS
from mtstudio.io.text import located, number, read_text, whole_number

COMMAND_LINE = "the command line"

_ITEM = re.compile(
    r"""(?P<comment>\#.*)
      | (?P<key>[^\s=\#]+) (?: \s*=\s*(?![^\s=]+\s*=) | = ) (?P<value>"[^"]*"|'[^']*'|[^\s\#]*)
      | (?P<flag>[^\s\#]+)""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Entry:
    key: str  # in lower case
    value: str | None  # None for a flag
    file: Path | None = None
    line: int | None = None

    def located(self) -> AbstractContextManager[None]:
        return located(self.file or COMMAND_LINE, self.line)


@dataclass(frozen=True)
class KeyValues:
    """Entries in rising order of priority. Keys are not case-sensitive."""

    entries: tuple[Entry, ...] = ()

    @property
    def folders(self) -> list[Path]:
        """The folders of the files that the entries came from."""
        return list(dict.fromkeys(entry.file.parent for entry in self.entries if entry.file))

    @property
    def words(self) -> list[str]:
        """The entries as arguments of a command."""
        return [e.key if e.value is None else f"{e.key}={e.value}" for e in self.entries]

    def find(self, *keys: str) -> Entry | None:
        """The entry of highest priority with any of these keys, which all mean the same."""
        return next((entry for entry in reversed(self.entries) if entry.key in keys), None)

    def need(self, *keys: str) -> Entry:
        entry = self.find(*keys)
        if entry is None:
            files = dict.fromkeys(str(entry.file) for entry in self.entries if entry.file)
            files |= dict.fromkeys(e.value for e in self.entries if e.key == "par" and e.value)
            raise InputError(f"{keys[0]}= is missing from {' and '.join([COMMAND_LINE, *files])}")
        with entry.located():
            require(entry.value, f"{entry.key} has no value; write {entry.key}=...")
        return entry

    def text(self, key: str, default: str | None = None) -> str:
        entry = self.need(key) if default is None else self.find(key)
        return (entry.value if entry else default) or ""

    def number(self, key: str, default: float | None = None) -> float:
        if default is not None and self.find(key) is None:
            return default
        entry = self.need(key)
        with entry.located():
            return number(entry.value or "", key)

    def whole_number(self, key: str, default: int | None = None) -> int:
        if default is not None and self.find(key) is None:
            return default
        entry = self.need(key)
        with entry.located():
            return whole_number(entry.value or "", key)

    def flag(self, key: str, default: bool = False) -> bool:
        """Read a switch: `key` or `key=1` turns it on, and `nokey` or `key=0` turns it off."""
        entry = self.find(key, f"no{key}")
        if entry is None:
            return default
        off = (entry.value or "").lower() in ("0", "n", "no", "false")
        if entry.key == key:
            return not off
        return off  # nokey=0 is a double negative

    def path(self, key: str) -> Path:
        """The path that a key names.

        It is relative to the working folder, as in MTINV. If nothing is there, it is looked for
        beside the file that names it.
        """
        return _resolve(self.need(key))

    def depths_km(self) -> tuple[float, ...] | None:
        entry = self.find("zrange", "z_depth_km", "z_multiple")
        if entry is None:
            return None
        with entry.located():
            words = re.split(r"[,\s]+", (entry.value or "").strip(", "))
            values = [number(word, entry.key) for word in words]
            if entry.key == "zrange":
                require(len(values) == 3, "zrange needs three numbers: first,step,last")
                values = list(inclusive_range(values[0], values[2], values[1]))
            elif entry.key == "z_multiple":
                count = self.whole_number("nz", len(values))
                require(count == len(values), f"nz is {count}, but {len(values)} depths follow")
            require(len(values) <= MOST_DEPTHS, f"there may be at most {MOST_DEPTHS:,} depths")
            require(all(0 <= z <= DEEPEST_KM for z in values), "source depths must be 0 to 1000 km")
        return tuple(values)

    def then(self, other: "KeyValues") -> "KeyValues":
        """Join two sets of entries, so that the other's override these."""
        return KeyValues(self.entries + other.entries)


def read_key_values(path: Path) -> KeyValues:
    return KeyValues(tuple(_file_entries(path, ())))


def parse_arguments(arguments: Sequence[str], include: bool = True) -> KeyValues:
    """The files named by `par=` are read, and the arguments win over them wherever they stand."""
    entries = []
    for argument in arguments:
        key, equals, value = argument.partition("=")
        entries.append(Entry(key.lower(), _unquoted(value) if equals else None))
    included = [e for entry in entries if include and entry.key == "par" for e in _include(entry)]
    return KeyValues((*included, *entries))


def _file_entries(path: Path, including: tuple[Path, ...]) -> Iterator[Entry]:
    for line_number, line in enumerate(read_text(path).split("\n"), 1):
        # A list may have spaces after its commas.
        for item in _ITEM.finditer(re.sub(r",\s+(?=[-+.\d])", ",", line)):
            if item["comment"] is not None:
                break
            value = None if item["flag"] else _unquoted(item["value"])
            entry = Entry((item["flag"] or item["key"]).lower(), value, path, line_number)
            if entry.key == "par":
                yield from _include(entry, (*including, path.resolve()))
            else:
                yield entry


def _include(entry: Entry, including: tuple[Path, ...] = ()) -> list[Entry]:
    with entry.located():
        require(entry.value, "par= names no file")
        path = _resolve(entry)
        require(path.resolve() not in including, f"{path} includes itself")
        return list(_file_entries(path, including))


def _resolve(entry: Entry) -> Path:
    path = Path(entry.value or "")
    if entry.file is not None and not path.exists() and (entry.file.parent / path).exists():
        return entry.file.parent / path
    return path


def _unquoted(value: str) -> str:
    quoted = len(value) >= 2 and value[0] == value[-1] and value[0] in "\"'"
    return value[1:-1] if quoted else value
