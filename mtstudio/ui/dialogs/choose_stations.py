"""Choosing stations by distance, SNR and azimuth coverage."""

import math
from collections.abc import Sequence

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QWidget,
)

from mtstudio.engine.automatic.station_selection import Criteria, chosen, with_choice
from mtstudio.engine.earth.geometry import azimuthal_gap_deg
from mtstudio.engine.inversion.fits import StationFit
from mtstudio.ui.session import Session


class ChooseDialog(QDialog):
    def __init__(self, session: Session, fits: Sequence[StationFit], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose stations")
        self._fits, self.outcome, self._form = fits, QLabel(), QFormLayout(self)
        self.nearest = self._number("No nearer than", 0, 0, 20000, " km")
        self.farthest = self._number(
            "No farther than", math.ceil(max(f.distance_km for f in fits)), 0, 20000, " km"
        )
        self.snr = self._number("SNR at least", 3, 0, 1e4, decimals=1)
        self.sectors = self._number("Sectors of azimuth", 8, 1, 72)
        self.per_sector = self._number("Stations in each, best SNR first", 0, 0, 100)
        self.per_sector.setSpecialValueText("all")
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._form.addRow(self.outcome)
        self._form.addRow(self.buttons)
        self.accepted.connect(
            lambda: session.edit(
                "Choose stations", lambda s: with_choice(s, fits, self._criteria())
            )
        )
        self._preview()

    def _number(
        self, label: str, value: float, least: float, most: float, unit: str = "", decimals: int = 0
    ) -> QDoubleSpinBox:
        box = QDoubleSpinBox(
            decimals=decimals, minimum=least, maximum=most, value=value, suffix=unit
        )
        box.valueChanged.connect(self._preview)
        self._form.addRow(label, box)
        return box

    def _criteria(self) -> Criteria:
        limits = (box.value() for box in (self.nearest, self.farthest, self.snr))
        nearest_km, farthest_km, snr = limits
        return Criteria(
            nearest_km,
            farthest_km,
            snr,
            int(self.sectors.value()),
            int(self.per_sector.value()) or None,
        )

    def _preview(self) -> None:
        indices = chosen(self._fits, self._criteria())
        gap = azimuthal_gap_deg(f.azimuth_deg for f in self._fits if f.prepared.index in indices)
        self.outcome.setText(
            f"{len(indices)} of {len(self._fits)} stations, with a gap of {gap:.0f}°. "
            "The others are only predicted."
        )
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(indices))
