"""What stops the work, in words meant for the analyst."""

from collections.abc import Collection, Iterable

from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, grouped, warning


class InputError(Exception):
    """Something the analyst supplied cannot be used. The message names the cause.

    Where the work can go on without that input, the error is given a `Problem` for its message,
    so that whoever catches it can report it under its own code.
    """

    def __init__(self, message: str | Problem = "") -> None:
        super().__init__(message.text if isinstance(message, Problem) else message)
        self.problem = message if isinstance(message, Problem) else None

    def as_warning(self, code: Code = Code.UNUSABLE) -> Problem:
        """Its own problem, or else its message under this code."""
        return self.problem or warning(code, str(self))


class UnderdeterminedError(InputError):
    """The traces in use cannot constrain every element of the tensor."""


class MissingError(InputError):
    """Something is not there at all, as against being faulty."""

    def __init__(self, message: str | Problem, what: str) -> None:
        super().__init__(message)
        self.what = what


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""


def require(condition: object, message: str | Problem) -> None:
    """Raise `InputError` with the message, unless the condition holds."""
    if not condition:
        raise InputError(message)


def require_a_station(usable: Collection[object], problems: Iterable[Problem]) -> None:
    """Raise `InputError` with the problems that explain it, if no station is usable."""
    if not usable:
        raise InputError(listing("no station can be used", problems))


def listing(message: str, problems: Iterable[Problem], most: int = 6) -> str:
    """The message, with the first few of the problems behind it on lines of their own."""
    lines = [problem.text for problem in grouped(problems)]
    if len(lines) > most:
        lines[most:] = [f"and {len(lines) - most} more"]
    return "\n  ".join([message, *lines])


def set_aside(station: object, error: InputError) -> Problem:
    """The warning for a station that cannot be processed, while the others go on."""
    return error.as_warning().at_station(station, "is set aside")


def unreadable(path: object, error: InputError) -> Problem:
    """The warning for a file that is passed over. The error's message names the file."""
    return warning(Code.UNREADABLE_FILE, str(error), files=[path])
