"""A line for GMT's `meca`."""

from mtstudio.engine.source.tensor import up_south_east
from mtstudio.report.event_text import epicentre_longitude, event_code
from mtstudio.report.numbers import moment_exponent
from mtstudio.workspace.result import Result


def meca_line(result: Result) -> str:
    """The solution as a line of input for `gmt meca -Sm`."""
    best, latitude = result.best, result.settings.origin.epicentre.latitude
    exponent = moment_exponent(best.moment_dyne_cm)
    elements = (
        f"{value / 10.0**exponent:z.4f}"
        for value in up_south_east(best.tensor_ned_dyne_cm).values()
    )
    place = f"{epicentre_longitude(result):.4f} {latitude:.4f}"
    return (
        f"{place} {best.depth_km:g} {' '.join(elements)} {exponent} {place} {event_code(result)}\n"
    )
