"""The one place where text files are decoded and their fields are read."""

import codecs
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import takewhile
from pathlib import Path

from mtstudio.engine.earth.geometry import inclusive_range
from mtstudio.engine.errors import InputError, require
from mtstudio.io.files import read_bytes

MOST_TEXT_BYTES = 64 * 10**6
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_DATE = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[,T\s]\s*(\d\d?):(\d\d?)(?::(\d\d?(?:[.,]\d*)?))?)?Z?", re.I
)
# What word processors and spreadsheets put in place of plain characters.
_PLAIN = str.maketrans({"\u2212": "-", "\u201c": '"', "\u201d": '"', "\ufeff": None, "\x1a": None})


class LocatedError(InputError):
    """A fault on one line of a file."""

    def __init__(self, source: Path | str, line: int, cause: str) -> None:
        super().__init__(f"{source}, line {line}: {cause}")
        self.line, self.cause = line, cause


@contextmanager
def located(source: Path | str, line: int | None = None) -> Iterator[None]:
    """Give the file, and the line, to any InputError raised inside that has none yet."""
    try:
        yield
    except LocatedError:
        raise
    except InputError as error:
        if line is None:
            raise InputError(f"{source}: {error}") from None
        raise LocatedError(source, line, str(error)) from None


def decode(raw: bytes) -> str:
    """Decode text by its byte-order mark, or else as UTF-8, or else as Western Windows text."""
    head = raw[:200]
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = raw.decode("utf-32", "replace")
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", "replace")
    elif head[1::2].count(0) > 0.4 * len(head) and not head[::2].count(0):
        text = raw.decode("utf-16-le", "replace")
    elif head[::2].count(0) > 0.4 * len(head) and not head[1::2].count(0):
        text = raw.decode("utf-16-be", "replace")
    else:
        try:
            text = raw.decode("utf-8")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", "replace")
    text = text.translate(_PLAIN).rstrip("\0")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def code_page_was_guessed(raw: bytes) -> bool:
    """Whether `decode` had to assume the Western code page, and so may misspell names."""
    return b"\0" not in raw and raw.decode("utf-8", "ignore").encode() != raw


def read_text(path: Path) -> str:
    raw = read_bytes(path, MOST_TEXT_BYTES + 1)
    require(
        len(raw) <= MOST_TEXT_BYTES,
        f"{path}: a text file may have at most {MOST_TEXT_BYTES // 10**6} MB",
    )
    text = decode(raw)
    require("\0" not in text, f"{path}: this is a binary file, not text")
    return text


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Line numbers and lines, without `#` comments and blank lines."""
    for number, line in enumerate(text.split("\n"), 1):
        if content := line.partition("#")[0].strip():
            yield number, content


def is_title(line: str) -> bool:
    """Whether a line is prose or column names, which people put over a table without a #."""
    words = line.split()
    return not is_number(words[0]) and ".par" not in line and sum(map(is_number, words)) < 2


def table_lines(text: str) -> Iterator[tuple[int, str]]:
    """The content lines, less a title and a row of column names at the top."""
    lines = list(content_lines(text))
    titles = len(list(takewhile(lambda line: is_title(line[1]), lines[:2])))
    return iter(lines[titles:] or lines)


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(_with_point(word)) is not None


@lru_cache(maxsize=512)  # the lines of a par file repeat most of their numbers
def number(word: str, name: str) -> float:
    """Read a number, which messages call `name`.

    A decimal comma is taken as a point, except where it could be grouping thousands.
    """
    require(
        not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", word),
        f"{name} is '{word}', where the comma could group thousands or mark decimals; "
        f"write {word.replace(',', '')} or {word.replace(',', '.')}",
    )
    require(is_number(word), f"{name} must be a number, not '{word}'")
    value = float(_with_point(word))
    require(math.isfinite(value), f"{name} is too large: {word}")
    return value


def whole_number(word: str, name: str) -> int:
    value = number(word, name)
    require(value.is_integer(), f"{name} must be a whole number, not '{word}'")
    return int(value)


def number_list(text: str) -> tuple[float, ...]:
    """Numbers and first:last:step ranges, separated by commas; returned in ascending order."""
    found: set[float] = set()
    for item in text.split(","):
        numbers = [number(word.strip(), "each value") + 0.0 for word in item.split(":")]
        require(len(numbers) <= 3, "a range is first:last:step")
        if len(numbers) == 1:
            found.update(numbers)
        else:
            step = numbers[2] if len(numbers) == 3 else 1.0
            found.update(inclusive_range(numbers[0], numbers[1], step))
    return tuple(sorted(found))


def corners_hz(text: str, periods: bool = False) -> tuple[float, float]:
    """A band's corners, typed in Hz or as periods, parted by a dash, a colon, a comma or a space.

    A unit after them, s or Hz, says which they are. Without one, `periods` does.
    """
    if unit := re.search(r"(hz|s|sec)$", text := text.strip(), re.I):
        text, periods = re.sub(unit[0], "", text, flags=re.I).strip(), unit[0].lower() != "hz"
    words = re.split(r"(?<![eE])[-–:\s]+", text)
    words = text.split(",") if len(words) == 1 else [word.rstrip(",") for word in words]
    require(len(words) == 2, "a band is two frequencies, like 0.02-0.05, or periods, like 20-50 s")
    low, high = (number(word.strip(), "a corner") for word in words)
    if not periods:
        return low, high
    require(min(low, high) > 0, "a period must be positive")
    # Four digits read back as the period that was typed, and keep the par file short.
    return float(f"{1 / max(low, high):.4g}"), float(f"{1 / min(low, high):.4g}")


def number_list_text(values: tuple[float, ...]) -> str:
    """What `number_list` reads back, with each evenly spaced run as a range."""
    items = []
    while values:
        count = len(values) if even_step(values) else 1
        while count < len(values) and even_step(values[: count + 1]):
            count += 1
        run = values[: count if count > 2 else 1]
        step = even_step(run)
        items.append(":".join(map(number_text, (run[0], run[-1], step) if step else run)))
        values = values[len(run) :]
    return ",".join(items)


def even_step(values: tuple[float, ...]) -> float | None:
    """The step of the range that gives exactly these values, if there is one."""
    if len(values) > 1:
        step = round(values[1] - values[0], 9)
        with suppress(InputError):
            if inclusive_range(values[0], values[-1], step) == values:
                return step
    return None


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def counted(count: int, noun: str) -> str:
    """A count with its noun, which takes an s in the plural: "1 file", "3 files"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _with_point(word: str) -> str:
    return word.lower().replace(",", ".").replace("d", "e")  # 1.5d3 is Fortran's 1.5e3


def utc_time(text: str) -> datetime:
    """Read a UTC time with the year first: 2009/12/22,05:54:35.0 or 2009-12-22T05:54:35.0."""
    match = _DATE.fullmatch(text.strip().removesuffix("+00:00"))
    if match is None:
        raise InputError(f"'{text}' is not a UTC time like 2009-12-22T05:54:35.00")
    year, month, day, hour, minute = (int(part or 0) for part in match.groups()[:5])
    seconds = float((match[6] or "0").replace(",", "."))
    require(seconds < 61, f"'{text}' is not a time: the seconds exceed 60")
    try:
        return datetime(year, month, day, hour, minute, tzinfo=UTC) + timedelta(seconds=seconds)
    except (ValueError, OverflowError) as error:
        raise InputError(f"'{text}' is not a time: {error}") from None


def location_code(word: str) -> str:
    """A code in upper case, or "" for any of the many ways in which an empty one is spelled."""
    code = word.strip().strip("\"'").strip()
    return "" if code in ("--", "__", "-12345") else code.upper()


def printable(text: str) -> str:
    """Put spaces in place of the control characters, which XML forbids and fonts lack."""
    return "".join(c if c.isprintable() else " " for c in text)


def one_word(name: str) -> str:
    """A code or a name as it can stand in a column of a par file."""
    return re.sub(r"[\s#\"']+", "_", name.strip())


def iso_time(time: datetime) -> str:
    return time.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def time_text(time: datetime, layout: str) -> str:
    """Format a time to the nearest hundredth of a second. `layout` must end with the seconds."""
    time += timedelta(milliseconds=5)
    return f"{time:{layout}}.{time.microsecond // 10000:02}"


def from_posix(seconds: float) -> datetime:
    """The UTC time of a POSIX timestamp. Windows' own conversion refuses times before 1970."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def c_string(raw: bytes) -> str:
    """The text in a C program's field, which may hold anything after a NUL."""
    return raw.partition(b"\0")[0].decode("utf-8", "replace").strip()
