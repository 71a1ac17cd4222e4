"""What can go wrong, in words meant for the analyst."""


class InputError(Exception):
    """Something the analyst supplied cannot be used. The message names the cause."""


class UnderdeterminedError(InputError):
    """The traces in use cannot constrain every element of the tensor."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def listing(message: str, causes: list[str], most: int = 6) -> str:
    more = [f"and {len(causes) - most} more"] if len(causes) > most else []
    return "\n  ".join([message, *causes[:most], *more])


class MissingError(InputError):
    """Something is not there at all, as against being faulty."""

    def __init__(self, message: str, what: str) -> None:
        super().__init__(message)
        self.what = what
