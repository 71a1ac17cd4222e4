"""Whatever is wrong or doubtful, as one value that the window, the reports and the JSON show."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from mtstudio.engine.problem_codes import USUAL_REMEDIES, Code

_MOST_SEPARATE = 5  # stations or files with one fault that still get a line each


class Severity(StrEnum):
    """An error stops the work, a warning asks for a check, and a note says what was done."""

    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True)
class Problem:
    """Its `text` reads "subject outcome: cause; own remedy", less the parts that are empty."""

    severity: Severity
    code: Code
    cause: str
    own_remedy: str = ""
    stations: tuple[str, ...] = ()  # as NET.STA.LOC
    channels: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    subject: str = ""  # what the text begins with, such as a station's name
    outcome: str = ""  # what became of the subject, such as "is set aside"
    parts: tuple["Problem", ...] = ()  # each station's or file's own, where this stands for many

    @property
    def remedy(self) -> str | None:
        """What the analyst can do about it; None where nothing need be done."""
        return self.own_remedy or USUAL_REMEDIES.get(self.code)

    @property
    def reason(self) -> str:
        """The text without its subject, for a place that names that already."""
        return f"{self.cause}; {self.own_remedy}" if self.own_remedy else self.cause

    @property
    def text(self) -> str:
        """The whole sentence."""
        opening = f"{self.subject} {self.outcome}".strip()
        text = f"{opening}: {self.reason}" if opening else self.reason
        if not self.parts:
            return text
        names = dict.fromkeys(part.subject or _file_name(part.files[0]) for part in self.parts)
        return f"{text} ({', '.join(names)})"

    def at_station(self, station: object, outcome: str = "") -> "Problem":
        """The same problem, said of a station. `station` prints as NET.STA.LOC."""
        return replace(
            self, stations=(str(station),), subject=_label(str(station)), outcome=outcome
        )

    def in_channel(self, code: str) -> "Problem":
        """The same problem, said of a channel: its code is put before a cause like "is flat"."""
        return replace(self, cause=f"{code} {self.cause}", channels=(code,))

    def in_file(self, path: object, outcome: str) -> "Problem":
        """The same problem, said of a file."""
        return replace(self, files=(str(path),), subject=_file_name(str(path)), outcome=outcome)


def warning(code: Code, cause: str, remedy: str = "", **concerns: Any) -> Problem:
    """Something that the analyst should check. `concerns` are fields of `Problem`."""
    return _problem(Severity.WARNING, code, cause, remedy, **concerns)


def note(code: Code, cause: str, remedy: str = "", **concerns: Any) -> Problem:
    """What was used or done, where there was a choice. `concerns` are fields of `Problem`."""
    return _problem(Severity.NOTE, code, cause, remedy, **concerns)


def _problem(
    severity: Severity,
    code: Code,
    cause: str,
    remedy: str,
    stations: Iterable[object] = (),
    channels: Iterable[str] = (),
    files: Iterable[object] = (),
    subject: str = "",
) -> Problem:
    concerned = _names(stations), _names(channels), _names(files)
    return Problem(severity, code, cause, remedy, *concerned, subject)


def together(problems: Sequence[Problem]) -> Problem:
    """One problem from all that one station suffers. The first gives the code."""
    first = problems[0]
    if len(problems) == 1:
        return first
    cause = "; ".join(problem.reason for problem in problems)
    return replace(_concerning_all(first, problems), cause=cause, own_remedy="")


def grouped(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Each problem once, and a fault that many stations or files share as one, with a list.

    They keep their order. Problems that were grouped before are grouped afresh.
    """
    by_text: dict[tuple[Severity, str], list[Problem]] = defaultdict(list)
    for problem in problems:
        for part in problem.parts or (problem,):
            by_text[part.severity, part.text].append(part)
    singles = [_concerning_all(repeats[0], repeats) for repeats in by_text.values()]

    by_kind: dict[tuple[Severity, Code, str], list[Problem]] = defaultdict(list)
    for problem in singles:
        by_kind[problem.severity, problem.code, problem.outcome].append(problem)
    common = {kind for kind, alike in by_kind.items() if _are_many(alike)}

    listed = []
    for problem in singles:
        kind = problem.severity, problem.code, problem.outcome
        if kind not in common:
            listed.append(problem)
        elif problem is by_kind[kind][0]:
            listed.append(_as_one(by_kind[kind]))
    return tuple(listed)


def texts(problems: Iterable[Problem], severity: Severity) -> tuple[str, ...]:
    """The sentences of the problems that have this severity."""
    return tuple(problem.text for problem in problems if problem.severity is severity)


def _are_many(alike: list[Problem]) -> bool:
    if len(alike) <= _MOST_SEPARATE:
        return False
    if all(map(_is_said_of_a_station, alike)):
        return len({problem.subject for problem in alike}) > _MOST_SEPARATE
    # A note on a file says what it was used for, which a list of names would lose.
    return all(problem.files and problem.severity is not Severity.NOTE for problem in alike)


def _is_said_of_a_station(problem: Problem) -> bool:
    return problem.subject in map(_label, problem.stations)


def _as_one(alike: list[Problem]) -> Problem:
    """Where the causes differ, in their figures say, the first serves as an example."""
    first = alike[0]
    whole = _concerning_all(first, alike)
    if _is_said_of_a_station(first):
        opening = f"Each of {len(whole.stations)} stations {first.outcome}".strip()
    else:
        opening = f"Each of {len(whole.files)} files {first.outcome}".strip()
    if any(problem.reason != first.reason for problem in alike):
        opening = f"{opening}, for example {first.subject}".strip()
    return replace(whole, subject=opening, outcome="", parts=tuple(alike))


def _concerning_all(problem: Problem, others: Sequence[Problem]) -> Problem:
    if len(others) == 1:
        return problem
    return replace(
        problem,
        stations=_names(station for other in others for station in other.stations),
        channels=_names(channel for other in others for channel in other.channels),
        files=_names(file for other in others for file in other.files),
    )


def _names(things: Iterable[object]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(str, things)))


def _label(station_id: str) -> str:
    return station_id.removesuffix(".")


def _file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]
