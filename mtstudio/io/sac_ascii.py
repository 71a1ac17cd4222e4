"""SAC's ASCII form: the binary header's 70 floats, 40 integers and 24 names, then the samples.

ObsPy's own reader refuses a file whose last line of samples is not full, which most are.
"""

import re

import numpy as np

from mtstudio.engine.errors import InputError

_FLOAT_LINES, _INTEGER_LINES, _NAME_LINES = 14, 8, 8
_NAMES_WIDTH = 24
_VERSION_AT, _SAMPLES_AT = 6, 9  # among the integers
_HEADER = re.compile(
    rf"\s*(?:(?:[ \t]*[-+]?[\d.]+(?:[eE][-+]?\d+)?(?![\d.])){{5}}[ \t]*\n){{{_FLOAT_LINES}}}"
    rf"(?:(?:[ \t]*-?\d+(?!\d)){{5}}[ \t]*\n){{{_INTEGER_LINES}}}"
)


def is_ascii_sac(text: str) -> bool:
    """Whether the start of a text has the numbers of a SAC header."""
    header = _HEADER.match(text)
    return header is not None and header[0].split()[-40:][_VERSION_AT] in ("6", "7")


def as_binary(text: str) -> bytes:
    """The same trace as a little-endian binary file of header version 6."""
    *header, body = text.lstrip("\n").split("\n", _FLOAT_LINES + _INTEGER_LINES + _NAME_LINES)
    first_name = _FLOAT_LINES + _INTEGER_LINES
    try:
        floats = np.array(" ".join(header[:_FLOAT_LINES]).split(), "<f4")
        integers = np.array(" ".join(header[_FLOAT_LINES:first_name]).split(), "<i4")
        samples = np.array(body.split()[: integers[_SAMPLES_AT]], "<f4")
    except (ValueError, OverflowError) as error:
        raise InputError(f"it cannot be read as ASCII SAC: {error}") from None
    integers[_VERSION_AT] = 6
    names = "".join(line[:_NAMES_WIDTH].ljust(_NAMES_WIDTH) for line in header[first_name:])
    padded = names.ljust(_NAME_LINES * _NAMES_WIDTH).encode("ascii", "replace")
    return floats.tobytes() + integers.tobytes() + padded + samples.tobytes()
