"""How the window writes its numbers. This belongs to the analyst, and not to an analysis."""

from contextlib import suppress

from PySide6.QtCore import QObject, Signal

from mtstudio.engine.source.notation import Basis, MomentUnit, Notation
from mtstudio.ui import preferences


class Display(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.notation = Notation()
        self.periods: bool = preferences.preference("periods", False)  # for bands, in place of Hz
        with suppress(ValueError):  # none has been chosen yet
            unit, basis = (preferences.preference(key, "") for key in ("moment_unit", "axes"))
            self.notation = Notation(MomentUnit(unit), Basis(basis))

    def set_notation(self, notation: Notation) -> None:
        self.notation = notation
        preferences.remember(moment_unit=notation.unit, axes=notation.basis)
        self.changed.emit()

    def set_periods(self, periods: bool) -> None:
        self.periods = periods
        preferences.remember(periods=periods)
        self.changed.emit()
