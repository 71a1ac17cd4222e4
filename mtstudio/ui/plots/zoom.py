"""The part of its window that each row of the fits shows."""

import math
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.signal.waveform import Waveform

_EARLIEST, _LATEST = -1.0, 2.0
_NARROWEST = 0.02
_POINTS_PER_PERIOD, _FEWEST_POINTS, _MOST_POINTS = 24, 100, 2000
_PADDING = 3  # samples beyond a window's ends, which the interpolation reads


@dataclass(frozen=True)
class Zoom:
    """The ends of the view as shares of a station's window, so that all rows zoom alike."""

    first: float = 0.0
    last: float = 1.0

    @property
    def width(self) -> float:
        return self.last - self.first

    def panned(self, views: float) -> "Zoom":
        """The view moved later by this share of its own width."""
        first = min(max(self.first + views * self.width, _EARLIEST), _LATEST - self.width)
        return Zoom(first, first + self.width)

    def magnified(self, factor: float, about: float = 0.5) -> "Zoom":
        """The view enlarged around a point, which is given as a share of the view."""
        width = min(max(self.width / factor, _NARROWEST), _LATEST - _EARLIEST)
        first = self.first + about * (self.width - width)
        return Zoom(first, first + width).panned(0)

    def span_s(self, fit: StationFit) -> tuple[float, float]:
        start_s, length_s = float(fit.times_s[0]), fit.prepared.settings.length_s
        return start_s + self.first * length_s, start_s + self.last * length_s

    def peak(self, fit: StationFit) -> float:
        """The largest amplitude of the window's part that is in view, or else of all of it."""
        if self.first <= 0 and self.last >= 1:
            return max(max(peaks[: fit.shown]) for peaks in fit.peaks)
        count = len(fit.times_s)
        part = slice(max(math.floor(self.first * count), 0), max(math.ceil(self.last * count), 0))
        if not len(fit.times_s[part]):
            part = slice(None)
        return max(np.abs(traces[: fit.shown, part]).max() for traces in (fit.data, fit.synthetics))

    def traces(self, fit: StationFit) -> tuple[Waveform, Waveform | None]:
        """The data in view, and the synthetics if any of the window is."""
        choice, start_s = fit.prepared.settings, float(fit.times_s[0])
        if self == Zoom():
            stride = choice.smooth_stride
            data, synthetics = (
                Waveform(start_s, stride * choice.dt_s, values[:, ::stride])
                for values in (fit.data, fit.synthetics)
            )
            return data, synthetics
        from_s, to_s = self.span_s(fit)
        wanted = round(_POINTS_PER_PERIOD * choice.band.high_hz * (to_s - from_s))
        times_s = np.linspace(from_s, to_s, min(max(wanted, _FEWEST_POINTS), _MOST_POINTS))
        step_s = times_s[1] - times_s[0]
        data = Waveform(from_s, step_s, fit.data_at(times_s))
        inside_s = times_s[(times_s >= start_s) & (times_s <= fit.times_s[-1])]
        if len(inside_s) < 2:
            return data, None
        padded = np.pad(fit.synthetics, ((0, 0), (_PADDING,) * 2), "reflect", reflect_type="odd")
        whole = Waveform(start_s - _PADDING * choice.dt_s, choice.dt_s, padded)
        return data, Waveform(inside_s[0], step_s, whole.at(inside_s))
