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
