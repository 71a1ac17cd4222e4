"""Splitting a RESP file into its channels' epochs, since most of them list the same stages.

ObsPy takes long over each stage. It still reads every list of stages that is new, and any file
that is not laid out in the usual way.
"""

import calendar
import math
import re
from typing import NamedTuple

# Those that scan a whole file start with a newline, which is found much faster than "^".
_NEW_EPOCH = re.compile(r"\n(?=B050F03)")
_HEADER_FIELD = re.compile(r"\nB05([02]F\d+)[^:\n]*:[ \t]*(.*)")
_COMMENTS = re.compile(r"\n#.*(?:\n#.*)*")
# To ObsPy, a comment with a plus sign ends a blockette. The rest of a comment names the channel.
_STAGE_LINE = re.compile(r"^B(?!05[02]F)\d.*|^#.*?\+", re.M)
_USUAL_FIELDS = ["0F03", "0F16", "2F03", "2F04", "2F22", "2F23"]
_CODES = re.compile(r"\w{1,5} \w{1,2} (\w{1,2}|\?\?) \w{3}", re.A)
_TIME = re.compile(
    r"([12]\d{3}),(?!000)([0-2]\d\d|3[0-5]\d|36[0-5])"
    r"(?:,([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d{1,4})?))?"
)


class Epoch(NamedTuple):
    """One channel over a span of time, in POSIX seconds."""

    station: str
    network: str
    location: str
    channel: str
    start_s: float
    end_s: float
    text: str  # a RESP file of this epoch alone
    stages: str  # the same for all epochs with the same response


def epochs_of(text: str) -> list[Epoch] | None:
    """Return a RESP file's epochs; or None unless each has the usual six lines at its head."""
    before, *parts = _NEW_EPOCH.split(f"\n{text}")
    epochs = list(map(_epoch, parts))
    if not epochs or None in epochs or re.search(r"^B\d", before, re.M):
        return None
    return list(filter(None, epochs))


def _epoch(text: str) -> Epoch | None:
    fields = _HEADER_FIELD.findall(f"\n{text}")
    if [number for number, _ in fields] != _USUAL_FIELDS:
        return None
    station, network, location, channel, start, end = (value.strip() for _, value in fields)
    start_s, end_s = _posix_s(start), math.inf if end == "No Ending Time" else _posix_s(end)
    head, _, rest = text.partition("B052F23")
    plain = _CODES.fullmatch(f"{station} {network} {location} {channel}")
    if start_s is None or end_s is None or not plain or _STAGE_LINE.search(head):
        return None
    body = "\n" + rest.partition("\n")[2]
    stages = _COMMENTS.sub(lambda comments: "\n#" if "+" in comments[0] else "", body).rstrip("\n#")
    return Epoch(station, network, location, channel, start_s, end_s, f"{text}\n", stages)


def _posix_s(text: str) -> float | None:
    """From year, day of the year, and perhaps the time of day."""
    if not (found := _TIME.fullmatch(text)):
        return None
    year, day, hour, minute, second = found.groups("0")
    return calendar.timegm((int(year), 1, int(day), int(hour), int(minute), 0)) + float(second)
