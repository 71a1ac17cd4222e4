"""`mtscreen.py`: whether a tensor is consistent with an explosion."""

from mtstudio.engine.errors import require
from mtstudio.engine.source.tensor import EXPLOSION_LIMIT_DEG, Tensor, explosion_angle_deg
from mtstudio.io.text import number
from mtstudio.toolkit.arguments import wants_help

_USAGE = "mtstudio mtscreen -mxx X -myy X -mzz X -mxy X -mxz X -myz X"


def run(arguments: list[str]) -> int:
    if wants_help(arguments):
        print(f"usage: {_USAGE}\n\nThe axes are north, east and down, and the unit is any.")
        return 0
    # By hand, since argparse takes a number like -1e21 for an option.
    words = [word for argument in arguments for word in argument.split("=")]
    given = dict(zip((name.lstrip("-").lower() for name in words[::2]), words[1::2], strict=False))
    require(len(words) == 12 and set(given) == set(Tensor._fields), f"give all six: {_USAGE}")
    tensor = Tensor(*(number(given[name], name) for name in Tensor._fields))
    require(any(tensor), "the tensor is zero")
    angle_deg = explosion_angle_deg(tensor)
    within = angle_deg <= EXPLOSION_LIMIT_DEG
    print(f"Angle from the explosion population: {angle_deg:.1f} deg")
    print(
        f"Screened {'in' if within else 'out'}: {'' if within else 'not '}consistent with an "
        f"explosion, at a limit of {EXPLOSION_LIMIT_DEG:g} deg"
    )
    return 0
