"""`mteig`: the best fit of every source type, from the files of glib2inv and sacdata2inv."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mtstudio.console import tell_problems
from mtstudio.engine.appraisal.lune import (
    LATITUDES_DEG,
    LONGITUDES_DEG,
    LuneMap,
    eigenvalues_at,
    fit_shapes,
    lune_map,
    lune_point_deg,
)
from mtstudio.engine.errors import require
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import as_matrix, as_tensor
from mtstudio.io.files import write_file
from mtstudio.io.key_values import KeyValues
from mtstudio.report.appraisal_tables import lune_table
from mtstudio.report.formats.summary import table_text
from mtstudio.toolkit.arguments import command
from mtstudio.toolkit.commands.mtinv import solve
from mtstudio.toolkit.lune_plot import lune_page
from mtstudio.toolkit.raster import jpeg
from mtstudio.workspace.result import Result

_USAGE = """mteig par=mtinv.par [ts0=S] [fixz=KM] [norm R0=] [use_snr minsnr=] [nodoplt]

Writes best.all.out, best.all.out.lune.jpg and mteig.pdf, at fixz or the depth of the best full
tensor. The keys of MTINV's random search (nsim_eig, nsim_evec, seed and the like) have no effect.

  Add_user_Eig e0= e1= e2=  also fit the source type of these eigenvalues, in the last row
  gmt_only                  only draw best.all.out.lune.jpg, from best.all.out"""
_KEYS = (
    "ts0 fixz [no]norm R0 [no]use_snr minsnr [no]special [no]doplt nthreads nsim_eig nsim_evec "
    "eigvec_fac seed Mo [no]norm_Mo [no]color [no]parallel [no]gmt5 title [no]Add_user_Eig "
    "e0 e1 e2 [no]Add_DC_iso [no]gmt_only FixISOZ"
)


class _Point(NamedTuple):
    longitude_deg: float
    latitude_deg: float
    tensor: np.ndarray
    variance_reduction: float


@command(_USAGE, _KEYS, event_par=True)
def run(arguments: KeyValues, paths: list[Path]) -> None:
    if arguments.flag("gmt_only"):
        page = lune_page(Path("best.all.out"))
        write_file(Path("best.all.out.lune.jpg"), jpeg(page))
        return
    result, _ = solve(arguments, SourceType.FULL)
    tell_problems(result.problems)
    lune = lune_map(result)
    points = [*_points(lune), *_own_point(result, arguments)]
    write_file(Path("best.all.out"), "".join(_lines(points)))
    if arguments.flag("doplt", True):
        from mtstudio.report.figures.appraisal import appraisal_pictures
        from mtstudio.report.formats.document import figure_bytes
        from mtstudio.workspace.appraisals import with_parts

        (block,) = appraisal_pictures(with_parts(result, lune=lune)).values()
        write_file(Path("mteig.pdf"), figure_bytes(block, "pdf"))
        write_file(Path("best.all.out.lune.jpg"), figure_bytes(block, "jpg"))
    print(table_text(lune_table(result, lune)))


def _points(lune: LuneMap) -> Iterator[_Point]:
    """The grid has the double couple, the explosion and the implosion that Add_DC_iso asks for."""
    for (i, lat), (j, lon) in product(enumerate(LATITUDES_DEG), enumerate(LONGITUDES_DEG)):
        yield _Point(lon, lat, lune.tensors[i, j], float(lune.variance_reduction[i, j]))


def _own_point(result: Result, arguments: KeyValues) -> Iterator[_Point]:
    if arguments.flag("add_user_eig"):
        values = np.array([arguments.number(key) for key in ("e0", "e1", "e2")])
        require(values.any(), "e0, e1 and e2 cannot all be 0")
        lon, lat = map(float, lune_point_deg(values))
        tensor, fit = fit_shapes(result, eigenvalues_at(lon, lat))
        yield _Point(lon, lat, tensor, float(fit))


def _lines(points: list[_Point]) -> Iterator[str]:
    """MTINV's columns. The last three are the angles from DC and from an explosion, and a count."""
    for number, (lon, lat, fitted, fit) in enumerate(points):
        tensor = fitted if fitted.any() else np.r_[eigenvalues_at(lon, lat), 0, 0, 0]
        m, size = decompose(as_tensor(tensor)), np.linalg.norm(as_matrix(tensor), 2)
        ways = [(axis.plunge_deg, axis.trend_deg) for axis in m.axes] or [(0, 0)] * 3
        axes = (
            f"{value / size:+5.2f} {plunge:3.0f} {trend:3.0f}"
            for value, (plunge, trend) in zip(m.eigenvalues_dyne_cm[::-1], ways[::-1], strict=True)
        )
        angles = [f"{angle:3.0f}" for plane in m.nodal_planes for angle in plane] or ["  0"] * 6
        from_dc = np.degrees(np.arccos(np.cos(np.radians([lon, lat])).prod()))
        words = (
            f"{lon:8.3f} {lat:7.3f} {fit:11.3f}",
            f"{m.k:5.2f} {2 * m.epsilon:5.2f} {m.moment_dyne_cm * fitted.any():.2e}",
            *angles,
            "P1:",
            *angles[:3],
            "P2:",
            *angles[3:],
            "Mij:",
            *(f"{element / size:5.2f}" for element in tensor),
            *axes,
            *(f"{share / 100:5.2f}" for share in (m.percent_dc, m.percent_clvd, m.percent_iso)),
            f"{from_dc:8.4f} {90 - lat:8.4f} {number:9}\n",
        )
        yield " ".join(words)
