"""The best fit of every source type, on the lune of Tape and Tape (2012)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.estimate.grid import Cell
from mtstudio.engine.estimate.inversion import require_isotropic_term
from mtstudio.engine.estimate.least_squares import constrained_inverse
from mtstudio.engine.estimate.orientation_search import best_of_shapes, turned_to_fit
from mtstudio.engine.estimate.polarities import steered
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings, SourceType
from mtstudio.engine.source.tensor import explosion_angle_deg

LONGITUDES_DEG, LATITUDES_DEG = np.linspace(-30, 30, 25), np.linspace(-90, 90, 81)
_STAGE = "Mapping source types over all depths"
_COARSE_STEPS = 8, 6  # of latitude and longitude, between the points at which cells are compared
_CELLS_OF_A_KIND = 10  # that are tried for each of expansion, contraction and no change of volume
# The lune's axes as unit vectors of eigenvalues: a double couple, a CLVD and an explosion.
_FRAME = np.array([[3**0.5, 0, -(3**0.5)], [-1, 2, -1], [2**0.5] * 3]) / 6**0.5


@dataclass(frozen=True, eq=False)
class LuneMap:
    """The map holds the best tensor and its fit at each of LATITUDES_DEG and LONGITUDES_DEG."""

    tensors: np.ndarray  # [latitude, longitude, element], in dyne-cm
    variance_reduction: np.ndarray  # [latitude, longitude], in per cent
    merit: np.ndarray  # the same, lowered where first motions disagree
    cells: np.ndarray  # [latitude, longitude, (depth, shift)], indices into the result's grid

    @property
    def peak(self) -> tuple[int, int]:
        """Return the indices of latitude and longitude at which the merit is highest."""
        row, column = divmod(int(self.merit.argmax()), len(LONGITUDES_DEG))
        return row, column


def eigenvalues_at(longitude_deg: ArrayLike, latitude_deg: ArrayLike) -> np.ndarray:
    """Return the eigenvalues [..., T N P], of unit length, at points of the lune.

    A double couple lies at its centre, an explosion at latitude 90, and the CLVDs at longitudes -30
    and 30 on the equator (Tape and Tape 2012).
    """
    lon, lat = np.broadcast_arrays(np.radians(longitude_deg), np.radians(latitude_deg))
    return (
        np.stack([np.cos(lon) * np.cos(lat), np.sin(lon) * np.cos(lat), np.sin(lat)], -1) @ _FRAME
    )


def lune_point_deg(eigenvalues: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return the lune's longitude and latitude (Tape and Tape 2012) of eigenvalues [..., 3].

    The eigenvalues may come in any order.
    """
    x, y, z = np.moveaxis(np.sort(eigenvalues)[..., ::-1] @ _FRAME.T, -1, 0)
    return np.degrees(np.arctan2(y, np.abs(x))), np.degrees(np.arctan2(z, np.hypot(x, y)))


def fit_shapes(
    result: Inversion, eigenvalues: np.ndarray, cell: Cell | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the best tensor [..., 6] in dyne-cm, and its VR, for each set of eigenvalues [..., 3].

    Only orientation and size are free. The depth and the origin shift are those of `cell`, by
    default the result's.
    """
    require_isotropic_term(fit.prepared for fit in result.in_use)
    cell = cell or result.cell
    gg, gd, dd = result.grid.equations.at(cell)
    tensors = best_of_shapes(eigenvalues.reshape(-1, 3), gg, gd)
    if polarities := result.sums.polarities:
        each = polarities.at(np.full(len(tensors), cell[0]))
        ggs, gds, dds = (np.broadcast_to(x, (len(tensors), *np.shape(x))) for x in (gg, gd, dd))
        tensors = steered(each, tensors, ggs, gds, dds, turned_to_fit, 2)
    tensors = tensors.reshape(*eigenvalues.shape[:-1], 6)
    return tensors, 100 * ((2 * gd - tensors @ gg) * tensors).sum(axis=-1) / dd


def lune_map(result: Inversion) -> LuneMap:
    """Find the tensor that fits best at every point of the lune's grid, in the result's cell."""
    return _map_at(result, _every_shape(), result.cell)


def lune_over_depths(result: Inversion, progress: Progress = quietly) -> LuneMap:
    """Find the best tensor at every point of the lune's grid, at any depth and origin shift.

    The likely cells are compared on a coarser grid. Each point then tries those that won around it,
    and the result's own.
    """
    shapes, (down, across) = _every_shape(), _COARSE_STEPS
    cells, winners = _winning_cells(result, shapes[::down, ::across], progress)
    rows, columns = np.mgrid[: len(LATITUDES_DEG), : len(LONGITUDES_DEG)]
    corners = np.array(
        [
            winners[(rows + i) // down, (columns + j) // across]
            for i in (0, down - 1)
            for j in (0, across - 1)
        ]
    )
    best = lune_map(result)
    for number, cell in enumerate(cells):
        progress(_STAGE, 0.5 + 0.5 * number / len(cells))
        if cell != result.cell and (tried := (corners == number).any(axis=0)).any():
            found = _map_at(result, shapes[tried], cell)
            better = found.merit > best.merit[tried]
            at = rows[tried][better], columns[tried][better]
            for name, values in vars(best).items():
                values[at] = getattr(found, name)[better]
    return best


def _winning_cells(
    result: Inversion, shapes: np.ndarray, progress: Progress
) -> tuple[list[Cell], np.ndarray]:
    """Return cells, and the index of the best for each shape.

    The likely cells are tried first, and then the shifts on either side of those that won.
    """
    merits: dict[Cell, np.ndarray] = {}

    def tried(cells: list[Cell], from_share: float) -> np.ndarray:
        for number, cell in enumerate(cells):
            progress(_STAGE, from_share + 0.25 * number / len(cells))
            if cell not in merits and 0 <= cell[1] < len(result.grid.shifts_s):
                merits[cell] = _map_at(result, shapes, cell).merit
        return np.stack([*merits.values()]).argmax(axis=0)

    first = tried(_likely_cells(result), 0.0)
    won = [cell for number, cell in enumerate(merits) if number in first]
    winners = tried([(depth, shift + step) for depth, shift in won for step in (-1, 1)], 0.25)
    return [*merits], winners


def _every_shape() -> np.ndarray:
    return eigenvalues_at(LONGITUDES_DEG, LATITUDES_DEG[:, None])


def _map_at(result: Inversion, shapes: np.ndarray, cell: Cell) -> LuneMap:
    tensors, fit = fit_shapes(result, shapes, cell)
    merit = fit.copy()
    if polarities := result.sums.polarities:
        penalty = polarities.at(np.array(cell[:1])).penalty(tensors.reshape(1, -1, 6))
        merit = 100 - (100 - fit) * penalty.reshape(fit.shape)
    return LuneMap(tensors, fit, merit, np.tile(cell, (*fit.shape, 1)))


def _likely_cells(result: Inversion) -> list[Cell]:
    """Return the best depths, each at its best shift, for each sign of the change of volume."""
    equations, cells, polarities = result.grid.equations, [result.cell], result.sums.polarities
    full, deviatoric = (
        (equations.gd[..., None, :] @ constrained_inverse(equations.gg, source))[..., 0, :]
        for source in (SourceType.FULL, SourceType.DEVIATORIC)
    )

    def merit(tensors: np.ndarray) -> np.ndarray:
        return -equations.unexplained(tensors) * (polarities.penalty(tensors) if polarities else 1)

    expands, fit = full[..., :3].sum(axis=-1) > 0, merit(full)
    for fits in (
        np.where(expands, fit, -np.inf),
        np.where(expands, -np.inf, fit),
        merit(deviatoric),
    ):
        (depths,) = np.isfinite(best := fits.max(axis=1)).nonzero()
        # The shallowest is always tried, since a blast would lie there.
        chosen = [*depths[np.argsort(-best[depths])][:_CELLS_OF_A_KIND], *depths[:1]]
        cells += [(int(depth), int(fits[depth].argmax())) for depth in chosen]
    return list(dict.fromkeys(cells))


def is_free_to_change_volume(settings: Settings) -> bool:
    """Tell whether the solution is a full or a forward one, which alone can be screened."""
    return settings.forward or settings.source is SourceType.FULL


def screening_angle_deg(result: Inversion) -> float | None:
    """Return the solution's angle from the mean explosion, if it is a full or a forward one.

    Otherwise return None, as the source type decides the answer: a deviatoric one can never pass.
    """
    free = is_free_to_change_volume(result.settings)
    return explosion_angle_deg(result.best.tensor_ned_dyne_cm) if free else None
