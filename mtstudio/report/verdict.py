"""The verdict and the grade in plain words, for the top of the summary, window and report."""

import math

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
    return [*judgement.verdict.reasons, grade_text(judgement)]


def grade_text(judgement: Judgement) -> str:
    """The chance behind the grade, and what lowers it. No record shows more than 99 %."""
    percent = min(math.floor(100 * judgement.chance), 99)
    chance = f"The chance that this solution is right is about {percent} %."
    return " ".join([chance, *judgement.held_back_by])
