"""The options that say how the summary and the reports write a moment tensor."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from mtstudio.engine.source.notation import Basis, MomentUnit, Notation
from mtstudio.workspace.result import Result


def add_to(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("in the summary and the reports").add_argument
    add("--moment-unit", choices=[*map(str, MomentUnit)], default=MomentUnit.DYNE_CM)
    add(
        "--axes",
        choices=[*map(str, Basis)],
        default=Basis.NED,
        help="north, east, down; or r, theta, phi",
    )


def apply(options: Namespace, result: Result) -> Result:
    return replace(result, notation=Notation(MomentUnit(options.moment_unit), Basis(options.axes)))
