"""`.mod` files: a layer a line, as thickness, Vp, Qp, Vs, Qs and density."""

from dataclasses import astuple
from pathlib import Path

from mtstudio.engine.errors import require
from mtstudio.engine.model import Layer, VelocityModel
from mtstudio.io.model96 import is_model96, parse_model96
from mtstudio.io.text import is_number, located, number, one_word, read_text, table_lines

_COLUMNS = ("the thickness", "Vp", "Qp", "Vs", "Qs", "the density")


def is_model(text: str) -> bool:
    """Whether the start of a file looks like a velocity model in any format that is read."""
    rows = [line.split() for _, line in table_lines(text)][:10]
    is_table = bool(rows) and all(6 <= len(row) <= 8 and all(map(is_number, row)) for row in rows)
    return is_table or is_model96(text)


def read_model(path: Path) -> VelocityModel:
    return parse_model(read_text(path), one_word(path.stem), path)


def parse_model(text: str, name: str, source: Path | str) -> VelocityModel:
    if is_model96(text):
        return parse_model96(text, name, source)
    layers = []
    for line_number, line in table_lines(text):
        with located(source, line_number):
            words = line.split()
            require(
                len(words) >= len(_COLUMNS),
                f"a layer needs 6 columns (thickness, Vp, Qp, Vs, Qs, density), not {len(words)}",
            )
            layers.append(Layer(*map(number, words, _COLUMNS)))
    with located(source):
        return VelocityModel(name, tuple(layers))


def model_text(model: VelocityModel) -> str:
    rows = (" ".join(f"{value:10.10g}" for value in astuple(layer)) for layer in model.layers)
    heading = "# thick_km    vp_km_s         qp    vs_km_s         qs  rho_g_cm3"
    return "\n".join([heading, *rows, ""])
