"""`.mod` files, with a layer a line, and the choice among the formats of models."""

import re
from dataclasses import astuple
from pathlib import Path

from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import InputError, require
from mtstudio.io import fk_model, isola
from mtstudio.io.compression import plain_name
from mtstudio.io.layer_rows import LayerRow, model_of_rows
from mtstudio.io.model96 import is_model96, parse_model96
from mtstudio.io.text import is_number, located, number, one_word, read_text, table_lines

_COLUMNS = ("the thickness", "Vp", "Qp", "Vs", "Qs", "the density")
_SPHERICAL = "# mtstudio/2: spherical"
_SPHERICAL_COMMENT = re.compile(r"^\s*#\s*mtstudio/\d+:\s*spherical\s*$", re.M | re.I)


def is_model(text: str) -> bool:
    """Whether the start of a file looks like a velocity model in any format that is read."""
    if is_model96(text) or isola.is_model(text):
        return True
    rows = [line.split() for _, line in table_lines(text)][:50]
    if rows and all(6 <= len(row) <= 8 and all(map(is_number, row)) for row in rows[:10]):
        return True
    # Any table might have three columns, but FK's ends in a half-space without thickness.
    table = list(_numbers(text).values())
    return fk_model.is_fk_table(table) and table[-1][0] == 0


def read_model(path: Path) -> VelocityModel:
    return parse_model(read_text(path), one_word(plain_name(path).stem), path)


def parse_model(text: str, name: str, source: Path | str) -> VelocityModel:
    """Read a model in MTINV's, CPS's, ISOLA's or FK's format, whichever the text is in."""
    if is_model96(text):
        return parse_model96(text, name, source)
    if isola.is_model(text) or Path(source).suffix == ".vz":
        return model_of_rows(isola.layer_rows(text, source), name, source)
    if fk_model.is_fk_table(list((table := _numbers(text)).values())):
        return model_of_rows(fk_model.fk_rows(table), name, source)
    rows = []
    for line_number, line in table_lines(text):
        with located(source, line_number):
            words = line.split()
            require(
                len(words) >= len(_COLUMNS),
                f"a layer needs 6 columns (thickness, Vp, Qp, Vs, Qs, density), not {len(words)}",
            )
            rows.append(LayerRow(line_number, *map(number, words, _COLUMNS)))
    return model_of_rows(rows, name, source, _SPHERICAL_COMMENT.search(text) is not None)


def _numbers(text: str) -> dict[int, list[float]]:
    """The table's numbers by line number, or an empty dict if it holds anything but numbers."""
    try:
        return {n: [number(word, "") for word in line.split()] for n, line in table_lines(text)}
    except InputError:
        return {}


def model_text(model: VelocityModel) -> str:
    """The model as a `.mod` file, whose columns are thickness, Vp, Qp, Vs, Qs and density."""
    rows = (" ".join(f"{value:10.10g}" for value in astuple(layer)) for layer in model.layers)
    heading = "# thick_km    vp_km_s         qp    vs_km_s         qs  rho_g_cm3"
    marks = [_SPHERICAL] if model.spherical else []
    return "\n".join([*marks, heading, *rows, ""])
