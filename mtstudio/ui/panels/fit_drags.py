"""What a press of the mouse in the fits becomes, as it moves and is let go."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.ui import commands
from mtstudio.ui.plots.zoom import Zoom
from mtstudio.ui.session import Session

_CLICK_PIXELS = 3  # a press that moves less is a click


@dataclass(eq=False)
class Drag:
    from_x: float
    pixels: float = 0.0  # how far it has gone to the right
    started: bool = False

    def move(self, x: float) -> None:
        self.pixels = x - self.from_x
        self.started |= abs(self.pixels) > _CLICK_PIXELS

    def release(self) -> None:
        """Most drags have had their effect on the way."""


@dataclass(eq=False, kw_only=True)
class PanDrag(Drag):
    zoom: Zoom
    cell_width: float
    show: Callable[[Zoom], None]

    def move(self, x: float) -> None:
        super().move(x)
        self.show(self.zoom.panned(-self.pixels / self.cell_width))


@dataclass(eq=False, kw_only=True)
class TraceDrag(Drag):
    """It shifts the station as it goes. As a click, it switches the component."""

    session: Session
    index: int
    component: int
    shift_s: float
    seconds_per_pixel: float

    def move(self, x: float) -> None:
        super().move(x)
        if self.started:
            shift_s = round(self.shift_s + self.pixels * self.seconds_per_pixel, 2)
            self.session.drag(partial(commands.shift_to, self.session, [self.index], shift_s, self))

    def release(self) -> None:
        if self.started:
            self.session.finish_edit()
        else:
            commands.toggle_component(self.session, [self.index], self.component)


@dataclass(eq=False, kw_only=True)
class EdgeDrag(Drag):
    """It takes effect when let go: a new window would move the time axis under the pointer."""

    session: Session
    fit: StationFit
    is_start: bool
    seconds_per_pixel: float

    @property
    def window_s(self) -> tuple[float, float]:
        """The window's start and end, which stay at least a shortest period apart."""
        choice, start_s = self.fit.prepared.settings, float(self.fit.times_s[0])
        end_s, least_s = start_s + choice.length_s, 1 / choice.band.high_hz
        moved_s = self.pixels * self.seconds_per_pixel
        if self.is_start:
            return float(f"{min(start_s + moved_s, end_s - least_s):.4g}"), end_s
        return start_s, max(end_s + moved_s, start_s + least_s)

    def release(self) -> None:
        if self.started and self.session.choice_of(self.fit):
            start_s, end_s = self.window_s
            index = self.fit.prepared.index
            commands.set_window(
                self.session, index, start_s if self.is_start else None, end_s - start_s
            )
