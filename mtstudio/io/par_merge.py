"""Carrying an edit of a par text over to a draft that has a typing fault, or to a cursor."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher

from mtstudio.io.mtinv_par import WORD, uncommented

_ALIKE = 0.5  # a retyped line shares at least this much with the line that it was
_Run = tuple[int, int, int, int]


def carried_over(before: str, after: str, draft: str) -> str:
    """The draft of `before`, with the edit that led to `after`. Where they clash, the edit wins."""
    old, new, lines = (text.split("\n") for text in (before, after, draft))
    place = _places(old, lines)
    for i, i_end, j, j_end in reversed(list(_edits(old, new))):
        shared = min(i_end - i, j_end - j)
        anchor = max((place[n] for n in place if n < i + shared), default=-1) + 1
        for n in reversed([n for n in range(i + shared, i_end) if n in place]):
            del lines[place[n]]
        lines[anchor:anchor] = new[j + shared : j_end]
        for n in (n for n in range(shared) if i + n in place):
            lines[place[i + n]] = _merged(old[i + n], new[j + n], lines[place[i + n]])
    return "\n".join(lines)


def moved_place(before: str, after: str, line: int, column: int) -> tuple[int, int]:
    """The line and column of `after` that are in the same word as these were in `before`."""
    old, new, now = before.split("\n"), after.split("\n"), line
    for i, i_end, j, j_end in _edits(old, new):
        if i <= line:
            now = line + j_end - i_end if line >= i_end else min(j + line - i, j_end, len(new) - 1)
    were, are = _words(old[line]), _words(new[now])
    passed = [(was, word) for was, word in zip(were, are, strict=False) if was.start() <= column]
    if passed:
        was, word = passed[-1]
        inside = min(word.start() + column - was.start(), word.end())
        column = inside if column < was.end() else word.end() + column - was.end()
    return now, min(column, len(new[now]))


def _mark(line: str) -> str:
    """What indents a line or comments it out. It is no part of a removed station's name."""
    return line.removesuffix(uncommented(line))


def _words(line: str) -> list[re.Match[str]]:
    return list(WORD.finditer(line, len(_mark(line))))


def _first_words(line: str) -> tuple[str, ...]:
    return tuple(word[0] for word in _words(line)[:2])


def _runs(old: list[str], new: list[str]) -> Iterator[_Run]:
    """The start and end of each run of lines, and of the run that takes its place.

    Their lines pair off from the start. A station's line is known by its first words, so one that
    is put in above it does not take its place.
    """
    for kind, i, i_end, j, j_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if kind == "equal":
            yield i, i_end, j, j_end
        else:
            runs = old[i:i_end], new[j:j_end]
            were, are = ([_first_words(line) for line in run] for run in runs)
            for _, a, a_end, b, b_end in SequenceMatcher(None, were, are, False).get_opcodes():
                yield i + a, i + a_end, j + b, j + b_end


def _edits(old: list[str], new: list[str]) -> Iterator[_Run]:
    """The runs whose lines have changed."""
    for i, i_end, j, j_end in _runs(old, new):
        if old[i:i_end] != new[j:j_end]:
            yield i, i_end, j, j_end


def _places(old: list[str], typed: list[str]) -> dict[int, int]:
    """Where each old line stands in the draft, unchanged or retyped. A deleted one has no place."""
    place: dict[int, int] = {}
    for i, i_end, j, j_end in _runs(old, typed):
        if i_end - i == j_end - j:
            place |= dict(zip(range(i, i_end), range(j, j_end), strict=True))
        else:
            place |= {i + a: j + b for a, b in _pairs(old[i:i_end], typed[j:j_end])}
    return place


def _pairs(old: list[str], typed: list[str]) -> list[tuple[int, int]]:
    """Pair old lines with typed ones, the most alike first."""
    likeness = {
        (a, b): SequenceMatcher(None, was, now, autojunk=False).ratio()
        for a, was in enumerate(old)
        for b, now in enumerate(typed)
    }
    pairs: list[tuple[int, int]] = []
    for a, b in sorted(likeness, key=likeness.__getitem__, reverse=True):
        in_order = all((a - c) * (b - d) > 0 for c, d in pairs)
        if likeness[a, b] >= _ALIKE and in_order:
            pairs.append((a, b))
    return pairs


def _merged(old: str, new: str, typed: str) -> str:
    """The new line, with what was typed over those of its words that the edit left alone."""
    if typed == old:
        return new
    mark = _mark(typed if _mark(new) == _mark(old) else new)
    old, new, typed = map(uncommented, (old, new, typed))
    were, mine, spans = WORD.findall(old), WORD.findall(typed), list(WORD.finditer(new))
    for start, end, words in reversed(_retyped(were, mine)):
        if [span[0] for span in spans[start:end]] != were[start:end] or start > len(spans):
            continue
        if start < end:
            new = new[: spans[start].start()] + " ".join(words) + new[spans[end - 1].end() :]
        else:
            at = spans[start - 1].end() if start else 0
            new = " ".join(filter(None, [new[:at], *words, new[at:].lstrip()]))
    return mark + new


def _retyped(were: list[str], are: list[str]) -> list[tuple[int, int, list[str]]]:
    """Each run of old words that differs, by its start and end, with the words in its place."""
    if len(were) == len(are):  # columns repeat their values, which would mislead a search
        return [(i, i + 1, [now]) for i, now in enumerate(are) if now != were[i]]
    runs = SequenceMatcher(None, were, are, autojunk=False).get_opcodes()
    return [(i, i_end, are[j:j_end]) for kind, i, i_end, j, j_end in runs if kind != "equal"]
