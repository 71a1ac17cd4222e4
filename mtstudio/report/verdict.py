"""The verdict and the grade in plain words, for the top of the summary, window and report."""

from mtstudio.engine.appraisal.grade import Judgement
from mtstudio.workspace.result import Result

_MEANINGS = {
    "A": "well constrained",
    "B": "reliable",
    "C": "review it before use",
    "D": "do not rely on it",
}


def judgement_in(result: Result) -> Judgement | None:
    return result.appraisal.judgement if result.appraisal else None


def verdict_headline(judgement: Judgement) -> str:
    kind, grade = judgement.verdict.kind.capitalize(), judgement.grade
    return f"{kind}, grade {grade}: {_MEANINGS[grade]}"


def verdict_sentences(judgement: Judgement) -> list[str]:
    sentences = list(judgement.verdict.reasons)
    if judgement.held_back_by:
        better = chr(ord(judgement.grade) - 1)  # the letter before it
        sentences.append(f"Short of grade {better}: {'; '.join(judgement.held_back_by)}.")
    return sentences


def grade_text(judgement: Judgement) -> str:
    if not judgement.held_back_by:
        return judgement.grade
    return f"{judgement.grade} ({', '.join(judgement.held_back_by)})"
