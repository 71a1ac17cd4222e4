"""The amplitude and the phase of a station's instrument responses."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen

from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.spectra import ResponseCurve
from mtstudio.ui.plots.axes import dress, new_canvas, new_plot, shade
from mtstudio.ui.theme import pen, theme

_DECADES = 5  # of amplitude that are shown below the peak
_STYLES = {"—": Qt.PenStyle.SolidLine, "- -": Qt.PenStyle.DashLine, "-·-": Qt.PenStyle.DashDotLine}


class ResponsePlots:
    def __init__(self) -> None:
        self.canvas = new_canvas()
        self.amplitude, self.phase = (new_plot(self.canvas, row=row, col=0) for row in (0, 1))
        self.amplitude.setLogMode(True, True)
        self.phase.setLogMode(True, False)
        self.phase.setXLink(self.amplitude)
        self.phase.getAxis("left").setTicks([[(deg, str(deg)) for deg in range(-180, 181, 90)], []])
        self.amplitude.getAxis("left").setTicks([[(e, f"1e{e}") for e in range(-20, 25)], []])
        for plot in (self.amplitude, self.phase):
            plot.getAxis("left").setWidth(62)
            plot.getAxis("bottom").setTicks([[(e, f"{10.0**e:g}") for e in range(-6, 5)], []])

    def clear(self) -> None:
        for plot in (self.amplitude, self.phase):
            plot.clear()

    def show_curves(self, curves: Sequence[ResponseCurve], band: Band) -> str:
        """Draw the curves, and return their key as rich text."""
        colours, keys = theme(), []
        inks = colours.data, colours.accent, colours.good
        for curve, ink, (sign, style) in zip(curves, inks, _STYLES.items(), strict=False):
            (line := QPen(pen(ink, 1.5))).setStyle(style)
            self._draw(curve.frequencies_hz, curve.removed, line)
            if curve.listed is not None:
                self._draw(curve.frequencies_hz, curve.listed, pen(colours.error))
            gain = np.interp(band.centre_hz, curve.frequencies_hz, np.abs(curve.removed))
            keys.append(f"<font color={ink}><b>{sign}</b> {curve.code}</font> {gain:.3g}")
        for plot in (self.amplitude, self.phase):
            shade(plot, (math.log10(band.low_hz), math.log10(band.high_hz)), colours.muted)
        dress(self.amplitude, None, "Amplitude (counts per m/s)")
        dress(self.phase, "Frequency (Hz)", "Phase against velocity (°)")
        self.phase.setYRange(-180, 180)
        if curves:
            top = math.log10(max(np.abs(curve.removed).max() for curve in curves) or 1)
            self.amplitude.setYRange(top - _DECADES, top + 0.4)
            self.amplitude.setXRange(*np.log10(curves[0].frequencies_hz[[0, -1]]))
        where = f"at {band.centre_hz:.2g} Hz, the middle of the shaded band"
        key = f"{' &nbsp; '.join(keys)} counts per m/s {where}."
        if any(curve.listed is not None for curve in curves):
            key += (
                f"<br><font color={colours.error}>— As the file lists it, which is not used.</font>"
            )
        return key

    def _draw(self, frequencies_hz: np.ndarray, response: np.ndarray, line: QPen) -> None:
        known = np.isfinite(response) & (response != 0)
        f, phase_deg = frequencies_hz[known], np.angle(response[known], deg=True)
        self.amplitude.plot(f, np.abs(response[known]), pen=line)
        unbroken = np.append(np.abs(np.diff(phase_deg)) < 180, False)  # no line across a wrap
        self.phase.plot(f, phase_deg, pen=line, connect=unbroken)
