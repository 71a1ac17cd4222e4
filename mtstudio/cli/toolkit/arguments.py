"""What the toolkit commands share in reading their arguments."""

import difflib
from collections.abc import Collection

from mtstudio.io.key_values import KeyValues


def wants_help(arguments: list[str]) -> bool:
    return bool({"-h", "--help", "help"} & set(arguments))


def unknown_keys(arguments: KeyValues, known: Collection[str]) -> list[str]:
    warnings = []
    for entry in arguments.entries:
        if entry.key not in known:
            where = f"{entry.file}, line {entry.line}: " if entry.file else ""
            near = difflib.get_close_matches(entry.key, known, 1)
            hint = f"; did you mean '{near[0]}'?" if near else ""
            warnings.append(f"{where}the unknown argument '{entry.key}' is ignored{hint}")
    return warnings
