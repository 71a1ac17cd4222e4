"""Choosing stations by distance, SNR and azimuth coverage."""

import math
from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QWidget

from mtstudio.engine.automatic.station_selection import Criteria, Selection, is_left_out, select
from mtstudio.engine.earth.geometry import azimuthal_gap_deg
from mtstudio.engine.errors import require
from mtstudio.io.text import counted
from mtstudio.report.left_out import why_unused
from mtstudio.ui.edits import Edit, fits_for
from mtstudio.ui.jobs import Worker
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import CheckBox, plain_label
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.result import Records, Result


class ChooseDialog(QDialog):
    def __init__(self, session: Session, shown: Result | Records, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose stations")
        self._shown, self.outcome, self._form = shown, plain_label(), QFormLayout(self)
        self.outcome.setWordWrap(True)
        self.outcome.setMinimumHeight(5 * self.fontMetrics().height())
        farthest_km = math.ceil(max(fit.distance_km for fit in shown.stations))
        self.nearest = self._number("Minimum distance", 0, 0, 20000, " km")
        self.farthest = self._number("Maximum distance", farthest_km, 0, 20000, " km")
        self.snr = self._number("Minimum SNR of the best component", 3, 0, 1e4, decimals=1)
        self.sectors = self._number("Azimuth sectors", 8, 1, 72)
        self.per_sector = self._number("Stations per sector, best SNR first", 0, 0, 100)
        self.per_sector.setSpecialValueText("all")
        left_out = sum(is_left_out(fit.prepared.settings) for fit in shown.stations)
        self.left_out = CheckBox(f"Include the {counted(left_out, 'station')} that Auto left out")
        self.left_out.toggled.connect(self._preview)
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._ok = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        for widget in (self.left_out, self.outcome, self.buttons):
            self._form.addRow(widget)
        self._form.setRowVisible(self.left_out, bool(left_out))
        self._worker = Worker(self)
        self.finished.connect(self._worker.close)
        self.accepted.connect(lambda: session.work_out(partial(_choice, shown, self._criteria())))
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
        return Criteria(
            self.nearest.value(),
            self.farthest.value(),
            self.snr.value(),
            int(self.sectors.value()),
            int(self.per_sector.value()) or None,
            self.left_out.isChecked(),
        )

    def _preview(self) -> None:
        shown, criteria = self._shown, self._criteria()
        self._ok.setEnabled(True)  # as Enter may come before the preview
        self._worker.start(
            lambda _: select(shown.settings, shown.stations, criteria),
            self._show,
            self.outcome.setText,
        )

    def _show(self, found: Selection) -> None:
        sites, every = (
            {fit.prepared.settings.station.site for fit in fits}
            for fits in (found.used, self._shown.stations)
        )
        gap_deg = azimuthal_gap_deg(fit.azimuth_deg for fit in found.used)
        lines = [
            f"{len(sites)} of {len(every)} stations will be used, with a gap of {gap_deg:.0f}°."
        ]
        if found.unusable:
            names = (
                f"{f.prepared.settings.station.label} ({why_unused(f)})" for f in found.unusable
            )
            lines.append(f"These qualify, but cannot be used: {', '.join(names)}.")
        if aside := len(self._shown.set_aside):
            lines.append(f"Not counted: {counted(aside, 'station')} without a usable record.")
        self.outcome.setText("\n".join(lines))
        self._ok.setEnabled(bool(found.used))


def _choice(shown: Result | Records, criteria: Criteria, analysis: Analysis) -> Edit:
    found = select(analysis.settings, fits_for(analysis.settings, shown), criteria)
    require(found.used, "no usable station meets these criteria")
    return Edit("Choose stations", analysis.with_settings(found.settings))
