"""The unit and the axes in which a moment tensor is written out for a reader."""

from dataclasses import dataclass
from enum import StrEnum

from mtstudio.engine.source.tensor import NEWTON_METRES_PER_DYNE_CM, Tensor, up_south_east


class MomentUnit(StrEnum):
    """These are the units that a moment may be written in."""

    DYNE_CM = "dyne-cm"
    NEWTON_METRE = "Nm"


class Basis(StrEnum):
    """These are the axes that a tensor's elements may refer to."""

    NED = "ned"  # x north, y east, z down, as in Aki and Richards and in MTINV
    RTP = "rtp"  # r up, theta south, phi east, as in the Global CMT catalogue


UNIT_NAMES = {MomentUnit.DYNE_CM: "dyne-cm", MomentUnit.NEWTON_METRE: "N m"}
BASIS_NAMES = {Basis.NED: "north, east, down", Basis.RTP: "r up, theta south, phi east"}


@dataclass(frozen=True)
class Notation:
    """A notation changes how numbers are shown. The engine and the data formats keep their own."""

    unit: MomentUnit = MomentUnit.DYNE_CM
    basis: Basis = Basis.NED

    @property
    def unit_name(self) -> str:
        """Return the unit as it is printed."""
        return UNIT_NAMES[self.unit]

    def moment(self, moment_dyne_cm: float) -> float:
        """Return a moment in this notation's unit."""
        in_si = self.unit is MomentUnit.NEWTON_METRE
        return moment_dyne_cm * NEWTON_METRES_PER_DYNE_CM if in_si else moment_dyne_cm

    def elements(self, tensor_ned_dyne_cm: Tensor) -> dict[str, float]:
        """Return the six elements in this unit and basis, by names like Mxx or Mrr."""
        spherical = self.basis is Basis.RTP
        named = up_south_east(tensor_ned_dyne_cm) if spherical else tensor_ned_dyne_cm._asdict()
        return {name.capitalize(): self.moment(value) for name, value in named.items()}
