"""Continuous miniSEED, of which only the hours around an origin are read."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from mtstudio.engine.errors import InputError
from mtstudio.io import sds
from mtstudio.io.miniseed import Span
from mtstudio.io.quakeml import read_events
from mtstudio.io.recognise import Kind
from mtstudio.workspace.inputs.files import EVENTS, Files

# Enough for the filter to ring out at periods of 300 s, after an origin has moved by LEEWAY_S.
_BEFORE_S, _AFTER_S = 3000.0, 4500.0
LEEWAY_S = 120.0
_WHOLE_BYTES = 1_000_000  # a smaller file is read whole, so that its times can be told of
_WHOLE_DAYS = 2  # of an archive, while no origin is known


def is_continuous(path: Path) -> bool:
    with suppress(OSError):
        return path.is_dir() or path.stat().st_size > _WHOLE_BYTES
    return False


def listed_times_s(files: Files) -> tuple[float, ...]:
    """The origin times in the event files, where there is continuous data to cut by them."""
    times_s = set()
    if any(map(is_continuous, files.of(Kind.MINISEED))):
        for path in files.of(*EVENTS):
            with suppress(InputError):  # which is told where the event is chosen
                times_s |= {event.origin.time.timestamp() for event in read_events(path)}
    return tuple(sorted(times_s))


def parts_of(path: Path, times_s: Sequence[float]) -> list[tuple[Path, Span | None]]:
    """What to read of a long file or of an archive's channel, for origins at these times."""
    if not times_s:
        paths = sds.files_of(path)
        return [(each, None) for each in paths] if len(paths) <= _WHOLE_DAYS else []
    spans_s = [(time_s - _BEFORE_S, time_s + _AFTER_S) for time_s in times_s]
    whole_s = spans_s[0][0], spans_s[-1][1]
    return [(each, whole_s) for each in sds.files_of(path, spans_s)]
