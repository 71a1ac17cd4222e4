"""Choosing the band that the fits show, and switching it on and off."""

from PySide6.QtWidgets import QComboBox, QWidget

from mtstudio.report.numbers import band_text
from mtstudio.ui import commands
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import CheckBox, row


class BandChooser(QWidget):
    """It shows only for an event that is fitted in several bands."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.shown, self.used = QComboBox(), CheckBox("Use")
        self.shown.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.shown.setToolTip("The band in view. All that are in use are fitted together")
        self.used.setToolTip("Fit this band, or only predict it")
        self.shown.activated.connect(lambda i: session.show_band(self.shown.itemData(i)))
        self.used.clicked.connect(self._use)
        self.setLayout(row(self.shown, self.used, margins=(0, 0)))
        self._items: list[tuple[str, int]] = []
        for signal in (session.edited, session.solved, session.display.changed):
            signal.connect(self._refresh)
        self.hide()

    def _use(self, on: bool) -> None:
        commands.use_band(self._session, self.shown.currentData(), on)
        self._refresh()  # as the last band that is on stays on

    def _refresh(self) -> None:
        settings, periods = self._session.settings, self._session.display.periods
        self.setVisible(bool(settings and settings.further_bands))
        if settings is None or not settings.further_bands:
            return
        bands = settings.stations[settings.main_lines[0]].band, *settings.further_bands
        unit, off = "s" if periods else "Hz", settings.bands_off
        items = [
            (f"{band_text(band, periods)} {unit}{' (off)' * (number in off)}", number)
            for number, band in sorted(enumerate(bands), key=lambda each: each[1].high_hz)
        ]
        if items != self._items:
            self._items = items
            self.shown.clear()
            for text, number in items:
                self.shown.addItem(text, number)
        number = self._session.band_number if self._session.band_number < len(bands) else 0
        self.shown.setCurrentIndex(self.shown.findData(number))
        self.used.setChecked(number not in off)
