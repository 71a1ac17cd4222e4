"""A problem as plain data. Keys, once released, stay."""

from typing import Any

from mtstudio.engine.problems import Problem


def problem_dict(problem: Problem) -> dict[str, Any]:
    return {
        "severity": str(problem.severity),
        "code": str(problem.code),
        "stations": list(problem.stations),
        "channels": list(problem.channels),
        "files": list(problem.files),
        "cause": problem.cause,
        "remedy": problem.remedy,
        "text": problem.text,
        "parts": [problem_dict(part) for part in problem.parts],
    }
