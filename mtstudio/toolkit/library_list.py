"""The par file of `multithread_mkgrnlib`: station, network, [location,] par file and dt."""

from pathlib import Path

from mtstudio.engine.errors import require
from mtstudio.io.key_values import Entry, KeyValues, read_key_values
from mtstudio.io.text import is_number, located, number, read_text, table_lines


def read_library_list(path: Path) -> list[KeyValues]:
    """For each line, the arguments that `mkgrnlib` would be given."""
    jobs = []
    for line_number, line in table_lines(read_text(path)):
        with located(path, line_number):
            words = line.split()
            if len(words) == 4 or (len(words) > 4 and is_number(words[3])):
                words.insert(2, "")
            require(
                len(words) >= 5,
                "a line needs station, network, location (left out in MTINV 3), par file and dt",
            )
            number(words[4], "dt")
            keys = ("stnm", "net", "loc", "par", "dt")
            pairs = zip(keys, words, strict=False)
            own = KeyValues(tuple(Entry(key, word, path, line_number) for key, word in pairs))
            jobs.append(read_key_values(own.path("par")).then(own))
    require(jobs, f"{path}: no station is listed")
    return jobs
