"""Velocity models of Computer Programs in Seismology."""

import math
from pathlib import Path

from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import require
from mtstudio.io.layer_rows import LayerRow, model_of_rows
from mtstudio.io.text import located, number

_HEADER = {3: "ISOTROPIC", 4: "KGS", 5: "FLAT EARTH", 6: "1-D", 7: "CONSTANT VELOCITY"}
_SHAPE_LINE, _SPHERICAL = 5, "SPHERICAL EARTH"
_HEADER_LINES = 12
_COLUMNS = ("H", "VP", "VS", "RHO", "QP", "QS", "ETAP", "ETAS", "FREFP", "FREFS")
_ELASTIC_Q = 1e6


def is_model96(text: str) -> bool:
    return text.lstrip().upper().startswith("MODEL.01")


def parse_model96(text: str, name: str, source: Path | str) -> VelocityModel:
    lines = text.split("\n")
    skipped = next(i for i, line in enumerate(lines) if line.strip())
    rows, spherical = [], False
    for position, line in enumerate(lines[skipped:], 1):
        with located(source, skipped + position):
            if wanted := _HEADER.get(position):
                said = " ".join(line.upper().split())
                if said == _SPHERICAL:
                    spherical = True
                allowed = (wanted, _SPHERICAL) if position == _SHAPE_LINE else (wanted,)
                require(
                    said in allowed, f"only {' or '.join(allowed)} models can be used, not '{said}'"
                )
            elif position > _HEADER_LINES and line.strip():
                rows.append(_row(skipped + position, line.split()))
    return model_of_rows(rows, name, source, spherical)


def model96_text(model: VelocityModel) -> str:
    rows = (
        f"{x.thickness_km:g} {x.vp_km_s:g} {x.vs_km_s:g} {x.density_g_cm3:g} {x.qp:g} "
        f"{x.qs:g} 0 0 1 1"
        for x in model.layers
    )
    header = _HEADER | {_SHAPE_LINE: _SPHERICAL} if model.spherical else _HEADER
    spare = (f"LINE{line:02}" for line in range(8, _HEADER_LINES))
    return "\n".join(
        ["MODEL.01", model.name, *header.values(), *spare, " ".join(_COLUMNS), *rows, ""]
    )


def _row(line: int, words: list[str]) -> LayerRow:
    require(len(words) >= len(_COLUMNS), f"a layer needs the columns {' '.join(_COLUMNS)}")
    thickness, vp, vs, density, qp, qs, eta_p, eta_s, hz_p, hz_s = map(number, words, _COLUMNS)
    require(eta_p == eta_s == 0, "Q may not depend on frequency: ETAP and ETAS must be 0")
    return LayerRow(
        line, thickness, *_at_one_hertz(vp, qp, hz_p), *_at_one_hertz(vs, qs, hz_s), density
    )


def _at_one_hertz(velocity: float, q: float, reference_hz: float) -> tuple[float, float]:
    """Convert a velocity from its reference frequency to 1 Hz, and return it with its Q.

    CPS takes a Q under 1 for its inverse, and 0 for no attenuation.
    """
    if q == 0:
        q = _ELASTIC_Q
    elif q < 1:
        q = 1 / q
    return velocity * (1 - math.log(reference_hz if reference_hz > 0 else 1) / (math.pi * q)), q
