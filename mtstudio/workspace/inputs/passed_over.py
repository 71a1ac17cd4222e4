"""Naming the files that were found but not used."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, note, warning
from mtstudio.io.compression import plain_name
from mtstudio.io.files import read_bytes
from mtstudio.io.recognise import Kind, is_never_data
from mtstudio.io.text import decode
from mtstudio.workspace.inputs.files import RESPONSES, WAVEFORMS, Files

_MOST_NAMED = 20  # in a sentence; the problem's `files` has them all
_LARGEST_REMARK_BYTES = 20_000
_HEADERS = {".qbn": ".qhd", ".w": ".wfdisc"}  # of formats that keep their samples in other files
_CHANNEL_CODE = re.compile(r"(^|[._])[BHLESM][HLN][ZNERT123]([._]|$)")


def passed_over(files: Files) -> list[Problem]:
    """A warning for each unknown file that may hold data, and one note for the rest."""
    headers = {(path.parent, path.suffix.lower()) for path in files.of(Kind.OTHER_WAVEFORMS)}
    homes = {path.parent for path in files.of(*WAVEFORMS, *RESPONSES)}
    unused = [p for p in files.ignored if (p.parent, _HEADERS.get(p.suffix.lower())) not in headers]
    suspect = [path for path in unused if path in files.named or _may_hold_data(path, homes)]
    problems = [
        warning(Code.UNKNOWN_FILE, "it is in no format that is known").in_file(
            path, "is passed over"
        )
        for path in suspect
    ]
    if others := [path for path in unused if path not in suspect]:
        problems.append(_note(others, "Passed over, as in no format that is known"))
    if files.left_packed:
        problems.append(_note(files.left_packed, "Not unpacked, as loose recordings were found"))
    return problems


def _note(paths: Sequence[Path], subject: str) -> Problem:
    names = ", ".join(path.name for path in paths[:_MOST_NAMED])
    if len(paths) > _MOST_NAMED:
        names += f" and {len(paths) - _MOST_NAMED} more"
    return note(Code.FILES_PASSED_OVER, names, subject=subject, files=paths)


def _may_hold_data(path: Path, homes: Collection[Path]) -> bool:
    """Whether it is anything but a document, a program's output, or a remark.

    `homes` are the folders of the recordings, among which a long text is no remark.
    """
    if is_never_data(path):
        return False
    try:
        head = read_bytes(path, _LARGEST_REMARK_BYTES + 1)
    except InputError:
        return True
    text = decode(head)
    return (
        (len(head) > _LARGEST_REMARK_BYTES and path.parent in homes)
        or "\0" in text
        or "\ufffd" in text
        or text.lstrip().startswith("<")
        or _CHANNEL_CODE.search(plain_name(path).name.upper()) is not None
    )
