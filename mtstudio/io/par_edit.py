"""Bringing a par file's text in step with new settings, changing no more of it than it must."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from mtstudio.engine.settings import Origin, Settings, StationSettings
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import Tensor
from mtstudio.io.mtinv_par import (
    OPTIONS_TAG,
    POLARITY_WORDS,
    WORD,
    has_location_column,
    parse_par,
    station_of_columns,
)
from mtstudio.io.options import (
    OPTIONS_COMMENT,
    RECORDINGS_COMMENT,
    changed_option_texts,
    comment_items,
    comment_text,
    option_texts,
    recordings_comment,
)
from mtstudio.io.text import is_number, number_text

HEADING = "# sta net loc model np pas lf hf nt dt tr tt d/v mulfac used ts weight wavetype"
_NO_MECHANISM = ["-999", "-999", "-999", "0"]
_NO_VALUE = ("none", "no")


def new_par_text(settings: Settings, with_location: bool = True) -> str:
    """A par file's text in MTINV 4's dialect, or without the location column in MTINV 3's."""
    origin = settings.origin
    mechanism, mt_line = _mechanism(settings.trial_tensor)
    heading = HEADING if with_location else HEADING.replace(" loc", "")
    rows = [_columns(station, with_location) for station in settings.stations]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        f"CM {origin.comment}",
        f"OT {_time_text(origin, with_location)}",
        "# strike dip rake Mw longitude latitude depth",
        " ".join(["EV", *mechanism, *_hypocentre(origin)]),
        *([mt_line] if mt_line else []),
        heading,
        *(
            _finished(" ".join(map(str.ljust, row, widths)).rstrip(), "", station)
            for row, station in zip(rows, settings.stations, strict=True)
        ),
    ]
    return "\n".join([*lines, ""])


def edited_par_text(text: str, before: Settings, after: Settings) -> str:
    """Edit a par file's text, which must describe `before`, so that it describes `after`.

    Stations may be changed or added, but not taken out.
    """
    par = parse_par(text, "the par file")
    lines = text.split("\n")
    at = {tag: number - 1 for tag, number in par.tag_lines.items()}
    rows = [number - 1 for number in par.station_lines]
    for row, old, new in zip(rows, par.stations, after.stations, strict=False):
        if new is not old and new != old:
            lines[row] = _station_line(lines[row], old, new)
    with_location = not all(station.any_location for station in par.stations)
    for station in after.stations[len(rows) :]:
        lines[rows[-1]] += "\n" + _finished(" ".join(_columns(station, with_location)), "", station)

    origin, dropped = after.origin, set()
    if origin.time != par.origin.time:
        old_time = lines[at["OT"]].partition("#")[0].split(None, 1)[1].strip()
        lines[at["OT"]] = lines[at["OT"]].replace(old_time, _time_text(origin, "/" not in old_time))
    words = _differing(_hypocentre(par.origin), _hypocentre(origin), first=5)
    if after.trial_tensor != par.trial_tensor:
        mechanism, mt_line = _mechanism(after.trial_tensor)
        words |= dict(enumerate(mechanism, 1))
        dropped.add(at.get("MT"))
    else:
        mt_line = ""
    lines[at["EV"]] = _with_words(lines[at["EV"]], words)
    if mt_line:
        lines[at["EV"]] += f"\n{mt_line}"
    if origin.comment != par.origin.comment:
        dropped |= {i for i, line in enumerate(lines) if re.match(r"\s*CM(\s|$)", line, re.I)}
        row = at.get("CM", at["OT"])
        lines[row] = f"CM {origin.comment}" + ("" if "CM" in at else f"\n{lines[row]}")
        dropped.discard(row)

    if changed := changed_option_texts(before, after):
        items = (comment_items(lines[at[OPTIONS_TAG]]) if OPTIONS_TAG in at else {}) | changed
        comment = options_comment(items)
        if OPTIONS_TAG not in at:
            if comment:
                lines[at["EV"]] += f"\n{comment}"
        elif comment:
            lines[at[OPTIONS_TAG]] = comment
        else:
            dropped.add(at[OPTIONS_TAG])
    return "\n".join(line for i, line in enumerate(lines) if i not in dropped)


def with_all_options(text: str, settings: Settings, recordings: Sequence[str]) -> str:
    """Add comments with every option and where the recordings are, so the file can stand alone."""
    own = (OPTIONS_COMMENT, RECORDINGS_COMMENT)
    lines = [
        line
        for line in text.rstrip("\n").split("\n")
        if not any(c.match(line.strip()) for c in own)
    ]
    comments = [options_comment(option_texts(settings)), *map(recordings_comment, recordings)]
    return "\n".join([*lines, *comments, ""])


def options_comment(items: Mapping[str, str]) -> str:
    """The comment that holds these options. Those that are off are left out, except library_t0."""
    said = {
        key: word for key, word in items.items() if word not in _NO_VALUE or key == "library_t0"
    }
    return comment_text(said)


def _time_text(origin: Origin, iso: bool) -> str:
    text = origin.time.strftime("%Y-%m-%dT%H:%M:%S.%f" if iso else "%Y/%m/%d,%H:%M:%S.%f")
    return text[:-4] + text[-4:].rstrip("0")


def _hypocentre(origin: Origin) -> list[str]:
    values = (origin.epicentre.longitude, origin.epicentre.latitude, origin.depth_km)
    return [number_text(value) for value in values]


def _mechanism(tensor: Tensor | None) -> tuple[list[str], str]:
    """The EV line's four words; and an MT line, for a tensor that is no double couple."""
    if tensor is None or not any(tensor):
        return _NO_MECHANISM, ""
    found = decompose(tensor)
    if math.isclose(found.percent_dc, 100):
        return [number_text(round(value, 4)) for value in (*found.nodal_planes[1], found.mw)], ""
    xx, yy, zz, xy, xz, yz = np.divide(tensor, found.moment_dyne_cm)
    elements = " ".join(f"{element:z.7f}" for element in (xx, xy, xz, yy, yz, zz))
    return _NO_MECHANISM, f"MT {elements} {found.moment_dyne_cm:.7e}"


def _columns(s: StationSettings, with_location: bool, with_factors: bool = False) -> list[str]:
    def texts(*values: float) -> list[str]:
        return [number_text(value) for value in values]

    return [
        s.station.station,
        s.station.network or '""',
        *([s.station.location or '""'] if with_location else []),
        s.model_name,
        *texts(s.band.poles, s.band.passes, s.band.low_hz, s.band.high_hz, s.samples, s.dt_s),
        *texts(s.source_time.rise_s, s.source_time.top_s),
        s.motion[0],
        *texts(s.gain),
        "y" if s.used else "n",
        *texts(s.shift_s),
        *(texts(*s.component_gains) if with_factors else [*texts(s.weight), s.wave_type]),
    ]


@lru_cache(maxsize=2048)  # so that a worker can rewrite many lines ahead of the window
def _station_line(line: str, old: StationSettings, new: StationSettings) -> str:
    """Only the columns that differ are rewritten, in the line's own dialect."""
    indent = re.match(r"[#\s]*" if old.removed else r"\s*", line)
    assert indent is not None
    body, mark, remark = line[indent.end() :].partition("#")
    words = WORD.findall(body)
    with_location = has_location_column(words)
    # A line ends in a weight and a wave type, or else in three numbers: the factors of Z, R and T.
    ending = words[16:] if with_location else words[15:]
    with_factors = len(ending) >= 3 and is_number(ending[1])
    were, are = (_columns(station, with_location, with_factors) for station in (old, new))
    changes = _differing(were, are)
    for position in range(len(words), max(changes, default=0) + 1):
        body = f"{body.rstrip()} {are[position]} "
    finished = _finished(_with_words(body, changes), OPTIONS_COMMENT.sub("", mark + remark), new)
    return indent[0] + finished.lstrip("#") if old.removed == new.removed else finished


def _finished(body: str, remark: str, station: StationSettings) -> str:
    """The line with a comment for what its columns cannot say, and its mark if it is removed."""
    said = station_of_columns(tuple(WORD.findall(body)))
    items = {}
    if not all(station.components):
        flags = zip(COMPONENTS, station.components, strict=True)
        items["off"] = "".join(component for component, on in flags if not on)
    if said.component_gains != station.component_gains:
        items["factors"] = ",".join(map(number_text, station.component_gains))
    if said.weight != station.weight:
        items["weight"] = number_text(station.weight)
    if said.component_weights != station.component_weights:
        items["weights"] = ",".join(map(number_text, station.component_weights))
    if station.t_offset_s:
        items["t_offset"] = number_text(station.t_offset_s)
    if station.start_s is not None:
        items["start"] = number_text(station.start_s)
    if any(station.why_off):
        items["why"] = ",".join(reason or "-" for reason in station.why_off)
    if station.polarity is not None:
        items["polarity"] = next(
            w for w, sign in POLARITY_WORDS.items() if sign == station.polarity
        )
    if fixed := ["shift"] * station.fix_shift + ["weight"] * station.fix_weight:
        items["fix"] = ",".join(fixed)
    if said.any_location and not station.any_location:
        items["loc"] = station.station.location or "--"
    line = " ".join(filter(None, [(body + remark).rstrip(), comment_text(items)]))
    return f"#{line}" if station.removed else line


def _differing(old: list[str], new: list[str], first: int = 0) -> dict[int, str]:
    return {i: b for i, (a, b) in enumerate(zip(old, new, strict=True), first) if a != b}


def _with_words(line: str, words: Mapping[int, str]) -> str:
    """Replace words by position. The columns after them stay where they are if there is room."""
    matches = list(WORD.finditer(line.partition("#")[0]))
    for position in sorted(words, reverse=True):
        start, end = matches[position].span()
        rest = line[end:]
        if rest.startswith(" ") and rest.strip():
            gap = len(rest) - len(rest.lstrip(" "))
            rest = " " * max(gap + end - start - len(words[position]), 1) + rest[gap:]
        line = line[:start] + words[position] + rest
    return line
