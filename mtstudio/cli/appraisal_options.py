"""The options of `mtstudio invert` that ask how far the solution can be trusted."""

from argparse import ArgumentParser, Namespace

from mtstudio import api
from mtstudio.engine.appraisal.centroid import RADIUS_KM
from mtstudio.engine.errors import require
from mtstudio.engine.estimate.draws import DRAWS
from mtstudio.engine.progress import Progress
from mtstudio.engine.source.tensor import Plane, double_couple, moment_of_magnitude
from mtstudio.io.text import located, number
from mtstudio.workspace.model_draws import MODEL_DRAWS


def add_to(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("how far the solution can be trusted").add_argument
    add("--appraise", action="store_true", help="source type and uncertainty; --out implies it")
    add("--shift-limit", type=float, metavar="S", help="of stations, in comparing the sources")
    add("--split-shifts", action="store_true", help="there, shift T apart from Z and R")
    add("--draws", type=int, metavar="N", help=f"of the bootstrap (default: {DRAWS})")
    add(
        "--model-draws",
        type=int,
        nargs="?",
        const=MODEL_DRAWS,
        metavar="N",
        help=f"include the errors of so many perturbed velocity models (default: {MODEL_DRAWS})",
    )
    add("--seed", type=int, default=0, help="of the bootstrap, the models and the noise")
    add(
        "--resolution",
        nargs="?",
        const="",
        metavar="SOURCE",
        help="recover synthetics of the solution, of STRIKE,DIP,RAKE,MW, or of "
        "MXX,MYY,MZZ,MXY,MXZ,MYZ in dyne-cm",
    )
    add("--true-depth", type=float, metavar="KM", help="of that source")
    add("--true-model", metavar="FILE|NAME", help="that its waves go through")
    add("--noise", type=float, metavar="0..1", help="from Peterson's low model to his high one")
    add("--centroid", type=float, nargs="?", const=RADIUS_KM, metavar="KM", help="search this far")
    add("--centroid-step", type=float, metavar="KM", help="default: a sixth of that")


def apply(options: Namespace, result: api.Result, progress: Progress) -> api.Result:
    """Add the appraisals that the options ask for. An option of a test asks for that test."""
    o = options
    if (
        o.appraise
        or o.out
        or o.split_shifts
        or (o.shift_limit, o.draws, o.model_draws) != (None,) * 3
    ):
        result = api.appraise(
            result,
            shift_limit_s=o.shift_limit,
            split_shifts=o.split_shifts,
            draws=DRAWS if o.draws is None else o.draws,
            model_draws=o.model_draws or 0,
            seed=o.seed,
            progress=progress,
        )
    if (o.resolution, o.true_depth, o.true_model, o.noise) != (None,) * 4:
        result = api.resolution_test(
            result,
            _tensor(o.resolution) if o.resolution else None,
            depth_km=o.true_depth,
            model=o.true_model,
            noise=o.noise,
            seed=o.seed,
            progress=progress,
        )
    if (o.centroid, o.centroid_step) != (None, None):
        radius_km = RADIUS_KM if o.centroid is None else o.centroid
        result = api.centroid_search(result, radius_km, step_km=o.centroid_step, progress=progress)
    return result


def _tensor(text: str) -> tuple[float, ...]:
    with located(f"--resolution {text}"):
        values = [number(word, "a value") for word in text.split(",")]
        require(len(values) in (4, 6), "give strike, dip, rake and Mw, or the six elements")
        if len(values) == 6:
            return tuple(values)
        require(0 <= values[1] <= 90 and abs(values[3]) <= 12, "the dip or the Mw is impossible")
        return double_couple(Plane(*values[:3]), moment_of_magnitude(values[3]))
