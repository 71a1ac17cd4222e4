"""The analyst's choices, as one immutable value. An edit makes a new one."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from typing import Any

from mtstudio.engine.earth.geometry import Place, StationId, inclusive_range
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import require
from mtstudio.engine.signal.components import Flags
from mtstudio.engine.signal.filters import Band, Motion
from mtstudio.engine.signal.units import require_units
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.engine.source.tensor import Tensor

DEFAULT_REDUCTION_KM_S = 18.0  # windows start at distance over this, well before the first P wave
DEFAULT_SHIFTS_S = inclusive_range(-8, 8, 1)
SURFACE_KM = 0.3  # the least depth that is searched unasked
NEAR_SURFACE_KM = 3.0  # a blast or a collapse lies no deeper
MOST_FURTHER_BANDS = 5
PNL = "Pnl"  # the wave type of a window that ends before the S waves
# Settings beyond these limits, which lie far above real use, are refused.
MOST_STATIONS = 1000
MOST_DEPTHS = 2000
MOST_CELLS = 200_000  # depths times origin shifts
MOST_BYTES = 8e9  # of the arrays that an inversion needs
DEEPEST_KM = 1000  # of a source
HIGHEST_KM = 9.0  # of any ground above sea level
_LONGEST_SHIFT_S = 3600.0
_MOST_RESAMPLED = 4096  # samples; a band that needs more is likelier a slip, and is refused
_LARGEST_FACTOR = 1e20  # of a gain or a weight, whose square must not overflow
_LARGEST_MOMENT_DYNE_CM = 1e35  # Mw 12.6


class SourceType(StrEnum):
    """A source type says which tensors the inversion may choose from."""

    DEVIATORIC = "deviatoric"  # no change of volume
    FULL = "full"  # all six elements are free
    ISOTROPIC = "isotropic"  # a change of volume alone
    DC = "dc"  # a double couple: slip on a fault


class Rank(StrEnum):
    """A ranking says how the best cell of the grid of depth and origin shift is chosen."""

    VR = "vr"  # the highest variance reduction
    TOOLKIT = "toolkit"  # as MTINV does: the depth by total fit, then the origin shift by VR


class LeftOut(StrEnum):
    """These are the reasons for which the automatic choice leaves a trace out."""

    NOISE = "noise"  # its SNR is too low
    LARGE = "large"  # it is far larger than the other stations suggest
    SMALL = "small"  # all of its station's traces are far smaller than the others suggest
    MISFIT = "misfit"  # the robust solution does not explain it
    GLITCH = "glitch"  # a glitch after the waves spreads into the window
    NEAR = "near"  # the station lies within the length of the rupture
    FAR = "far"  # the path is too many wavelengths long


@dataclass(frozen=True)
class Origin:
    """An origin is an event's time and place, with its name."""

    time: datetime  # UTC
    epicentre: Place
    depth_km: float  # from the catalogue; 0 where unknown
    comment: str = ""

    def __post_init__(self) -> None:
        require(0 <= self.depth_km <= DEEPEST_KM, f"{self.depth_km:g} is no source depth in km")


@dataclass(frozen=True)
class Hypocentre:
    """This is the catalogue's time and epicentre, kept while the inversion starts from others."""

    time: datetime  # UTC
    epicentre: Place


@dataclass(frozen=True)
class ListedEvent:
    """A listed event is what a catalogue, or a file's header, says of an event."""

    origin: Origin
    magnitude: float | None = None
    magnitude_type: str | None = None  # such as ML or mb
    event_id: str | None = None


@dataclass(frozen=True)
class StationSettings:
    """These settings say how one station is filtered, windowed, shifted and weighted.

    Gains multiply the data alone. Weights multiply both data and Green's functions. Tuples have one
    value for each of Z, R and T. A robust solution finds the shifts and weights that are not fixed.
    """

    station: StationId
    model_name: str
    band: Band
    samples: int
    dt_s: float
    source_time: SourceTime = SourceTime()
    motion: Motion = Motion.DISPLACEMENT
    gain: float = 1.0
    component_gains: tuple[float, ...] = (1.0, 1.0, 1.0)
    used: bool = True  # a station that is not used is still predicted
    components: Flags = (True, True, True)
    shift_s: float = 0.0  # positive delays the data
    weight: float = 1.0
    wave_type: str = "Surf/Pnl"
    removed: bool = False  # neither used nor predicted, but offered back
    any_location: bool = False  # the par file's dialect has no location code
    t_offset_s: float = 0.0  # T's shift less that of Z and R
    component_weights: tuple[float, ...] = (1.0, 1.0, 1.0)  # multiply the station's weight
    start_s: float | None = None  # of its window, where that is not the event's rule
    left_out: tuple[LeftOut | None, ...] = (None, None, None)
    polarity: int | None = None  # the analyst's first motion: 1 up, -1 down, 0 none
    fix_shift: bool = False  # even at 0; any other shift is fixed anyway
    fix_weight: bool = False  # even at 1, likewise

    def __post_init__(self) -> None:
        require(2 <= self.samples <= 65536, f"nt must be 2 to 65536, not {self.samples}")
        require(0 < self.dt_s < math.inf, f"dt must be positive, not {self.dt_s:g} s")
        require(
            self.band.high_hz < 0.5 / self.dt_s,
            f"the high corner ({self.band.high_hz:g} Hz) must lie below the Nyquist frequency of "
            f"dt = {self.dt_s:g} s ({0.5 / self.dt_s:g} Hz)",
        )
        for weight in (self.weight, *self.component_weights):
            require(0 <= weight <= _LARGEST_FACTOR, f"the weight cannot be {weight:g}")
        require(
            self.gain != 0 and all(map(math.isfinite, (self.gain, *self.component_gains))),
            "the gain factor must be a number other than 0",
        )
        for gain in (self.gain, *self.component_gains):
            require(abs(gain) <= _LARGEST_FACTOR, f"the gain factor cannot be {gain:g}")
        require(
            all(abs(shift_s) <= _LONGEST_SHIFT_S for shift_s in self.component_shifts_s),
            "a time shift cannot exceed an hour",
        )
        require(abs(self.start_s or 0) <= _LONGEST_SHIFT_S, "a window must start within an hour")

    @property
    def component_shifts_s(self) -> tuple[float, float, float]:
        """Return the total shifts of Z, R and T. A positive one delays the data."""
        return self.shift_s, self.shift_s, round(self.shift_s + self.t_offset_s, 9)

    @property
    def has_fixed_shift(self) -> bool:
        """Tell whether a robust solution keeps its shifts as they are given."""
        return bool(self.fix_shift or self.shift_s or self.t_offset_s)

    @property
    def has_fixed_weight(self) -> bool:
        """Tell whether a robust solution keeps its weights as they are given."""
        return self.fix_weight or {self.weight, *self.component_weights} != {1}

    def with_shift_freed(self) -> "StationSettings":
        """Return the station without shifts, for a robust solution to find them."""
        return replace(self, shift_s=0.0, t_offset_s=0.0, fix_shift=False)

    def with_weight_freed(self) -> "StationSettings":
        """Return the station without weights, for a robust solution to find them."""
        return replace(self, weight=1.0, component_weights=(1.0, 1.0, 1.0), fix_weight=False)

    @property
    def switched_on(self) -> Flags:
        """Tell for Z, R and T whether it is on, at a station that is used and not removed."""
        return tuple(on and self.used and not self.removed for on in self.components)

    @property
    def why_off(self) -> tuple[LeftOut | None, ...]:
        """Return the automatic choice's reason, or None, for each of Z, R and T.

        A trace that has been switched on again has none.
        """
        pairs = zip(self.switched_on, self.left_out, strict=True)
        return tuple(None if on else reason for on, reason in pairs)

    @property
    def rotational(self) -> bool:
        """Tell whether the wave type marks the station as a rotation sensor."""
        return self.wave_type.lower().startswith("rot")

    @property
    def body_waves(self) -> bool:
        """Tell whether the wave type marks this as a Pnl window, which ends before the S waves."""
        return self.wave_type.lower() == PNL.lower()

    @property
    def usual_components(self) -> Flags:
        """Tell which of Z, R and T its window is for: no P wave reaches T."""
        return True, True, not self.body_waves

    @property
    def label(self) -> str:
        """Return the station's name, followed by Pnl for such a window."""
        return f"{self.station.label} {PNL}" if self.body_waves else self.station.label

    @property
    def smooth_stride(self) -> int:
        """Return the step, in samples, at which the filtered trace is still smooth.

        It leaves at least 24 samples in the shortest period, or is 1 if there are fewer.
        """
        return max(int(1 / (24 * self.band.high_hz * self.dt_s)), 1)

    @property
    def length_s(self) -> float:
        """Return the length of the station's window."""
        return self.samples * self.dt_s

    def with_corners(self, low_hz: float, high_hz: float) -> "StationSettings":
        """Return the station in another band. Its window gets more samples if that needs them."""
        band = replace(self.band, low_hz=low_hz, high_hz=high_hz)
        samples, dt_s = _resampled(self.samples, self.dt_s, high_hz)
        return replace(self, band=band, samples=samples, dt_s=dt_s)

    def with_length(self, length_s: float) -> "StationSettings":
        """Return the station with a window of this length, in as many samples if they suffice."""
        require(0 < length_s < math.inf, "a window must end after it starts")
        dt_s = float(f"{length_s / self.samples:.4g}")
        samples, dt_s = _resampled(self.samples, dt_s, self.band.high_hz)
        return replace(self, samples=samples, dt_s=dt_s)

    def switched(self, on: bool = True) -> "StationSettings":
        """Return the station on or off. On brings back a removed one, or one without components."""
        lacking = on and not any(self.components)
        components = self.usual_components if lacking else self.components
        return replace(self, used=on, removed=self.removed and not on, components=components)


@dataclass(frozen=True)
class Settings:
    """The settings are all that the analyst chooses for one event.

    The inversion tries each of `depths_km` with each origin shift of `shifts_s`. A *pin*,
    `fixed_depth_km` or `fixed_shift_s`, says which of them to report in place of the best.

    Times and distances count from `origin`. That is the catalogue's, until the analyst adopts a
    centroid's time or place; `hypocentre` then keeps what the catalogue said.
    """

    origin: Origin
    stations: tuple[StationSettings, ...]
    models: tuple[VelocityModel, ...]
    depths_km: tuple[float, ...]
    shifts_s: tuple[float, ...] = DEFAULT_SHIFTS_S  # positive is a later origin
    source: SourceType = SourceType.DEVIATORIC
    rank: Rank = Rank.VR
    # Windows start at distance / reduction, or at window_start_s where the reduction is not
    # positive. A library on disk has its own start, which holds while follow_libraries is set.
    reduction_km_s: float = DEFAULT_REDUCTION_KM_S
    window_start_s: float = 0.0
    follow_libraries: bool = True
    reference_distance_km: float | None = None  # rows are multiplied by distance over this
    min_snr: float | None = None
    fixed_depth_km: float | None = None
    fixed_shift_s: float | None = None
    trial_tensor: Tensor | None = None
    second_source_s: float | None = None  # a second source, with the same tensor, this much later
    units: str | None = None  # of the records: counts, or ground motion; None if not stated
    forward: bool = False  # fit nothing: predict with the trial tensor
    # Added to G'G for Mxz and Myz, as a fraction of what the other elements have there.
    damping: float = 0.0
    magnitude: float | None = None  # the catalogue's
    magnitude_type: str | None = None
    event_id: str | None = None  # the catalogue's
    hypocentre: Hypocentre | None = None
    polarities: bool = False  # the first motions constrain the solution
    robust: bool = False  # stations are balanced, and weights and shifts are found with the tensor
    further_bands: tuple[Band, ...] = ()  # each station is fitted in these as well as in its own
    bands_off: tuple[int, ...] = ()  # only predicted: 0 is the stations' own, 1 the first further
    near_surface: bool = False  # a source that may change volume lies where a blast would

    def __post_init__(self) -> None:
        self._require_room()
        require_units(self.units)
        require(self.depths_km, "no source depth is given")
        require(self.shifts_s, "no origin shift is given")
        for depth in self.depths_km:
            require(0 <= depth <= DEEPEST_KM, f"the source depth {depth:g} km is not 0 to 1000 km")
        require(
            all(abs(shift) <= _LONGEST_SHIFT_S for shift in self.shifts_s),
            "an origin shift cannot exceed an hour",
        )
        require(
            self.fixed_depth_km in (None, *self.depths_km),
            f"the fixed depth {self.fixed_depth_km} km is not among the depths of the grid",
        )
        require(
            self.fixed_shift_s in (None, *self.shifts_s),
            f"the fixed origin shift {self.fixed_shift_s} s is not among the shifts of the grid",
        )
        require(
            abs(self.second_source_s or 0) <= _LONGEST_SHIFT_S,
            "the second source must follow within an hour",
        )
        require(
            len(self.further_bands) <= MOST_FURTHER_BANDS,
            f"there can be at most {MOST_FURTHER_BANDS} further bands",
        )
        require(
            {*self.bands_off} < {*range(1 + len(self.further_bands))},
            "at least one band must be on, and only those that there are can be off",
        )
        require(0 <= self.damping <= 1000, "the damping must be 0 to 1000")
        require(
            self.magnitude is None or -5 <= self.magnitude <= 10,
            f"the magnitude cannot be {self.magnitude}",
        )
        require(math.isfinite(self.reduction_km_s), "the reduction velocity must be a number")
        require(
            self.reference_distance_km is None or 0 < self.reference_distance_km < math.inf,
            "the reference distance must be positive",
        )
        require(
            1 / _LARGEST_FACTOR <= (self.reference_distance_km or 1) <= _LARGEST_FACTOR,
            f"the reference distance cannot be {self.reference_distance_km} km",
        )
        require(
            all(abs(moment) <= _LARGEST_MOMENT_DYNE_CM for moment in self.trial_tensor or ()),
            "the given mechanism's moment is larger than that of any earthquake",
        )
        require(
            self.min_snr is None or 0 <= self.min_snr < math.inf,
            "the SNR threshold cannot be negative",
        )
        require(
            not self.forward or (self.trial_tensor is not None and any(self.trial_tensor)),
            "a forward calculation needs a mechanism: strike, dip, rake and Mw on the par "
            "file's EV line, or an MT line",
        )

    def _require_room(self) -> None:
        """Refuse sizes far above real use, before anything is allocated."""
        depths, shifts = len(self.depths_km), len(self.shifts_s)
        samples = [s.samples for s in self.stations if not s.removed]
        for count, most, what in (
            (len(self.stations), MOST_STATIONS, "stations"),
            (depths, MOST_DEPTHS, "depths"),
            (depths * shifts, MOST_CELLS, "cells in the grid"),
        ):
            require(count <= most, f"there are {count:,} {what}; the limit is {most:,}")
        size = (1 + len(self.further_bands)) * (
            80 * depths * sum(samples)
            + 144 * depths * shifts * len(samples)
            + 72 * shifts * max(samples, default=0)
        )
        require(
            size <= MOST_BYTES,
            f"these stations, depths and samples would need {size / 1e9:.0f} GB; the limit "
            f"is {MOST_BYTES / 1e9:g} GB",
        )

    @property
    def pinned(self) -> bool:
        """Tell whether the depth or the origin shift is fixed."""
        return (self.fixed_depth_km, self.fixed_shift_s) != (None, None)

    @property
    def first_band_on(self) -> int:
        """Return the number of the first band that is fitted: mostly 0, the stations' own."""
        return min({*range(1 + len(self.further_bands))} - {*self.bands_off})

    @property
    def is_near_surface(self) -> bool:
        """Tell whether the source is held near the surface. A fault never is."""
        return self.near_surface and not self.forward and self.needs_isotropic_term

    @property
    def source_word(self) -> str:
        """Return the kind of source as data files name it: the source type, or "forward"."""
        return "forward" if self.forward else str(self.source)

    @property
    def needs_isotropic_term(self) -> bool:
        """Tell whether the source may change volume, so that it needs the explosion's traces."""
        if self.forward and self.trial_tensor is not None:
            return abs(sum(self.trial_tensor[:3])) > 1e-3 * max(map(abs, self.trial_tensor))
        return self.source in (SourceType.FULL, SourceType.ISOTROPIC)

    @property
    def listed(self) -> ListedEvent:
        """Return the event as its catalogue lists it, whatever has been adopted since."""
        origin = replace(self.origin, **vars(self.hypocentre)) if self.hypocentre else self.origin
        return ListedEvent(origin, self.magnitude, self.magnitude_type, self.event_id)

    def with_listed(self, event: ListedEvent) -> "Settings":
        """Return the settings with this as the catalogue's event, and no centroid adopted."""
        return replace(self, **vars(event), hypocentre=None)

    def with_catalogue_origin(self, origin: Origin) -> "Settings":
        """Return the settings with the catalogue's origin corrected.

        A time or an epicentre that has been adopted stays, and one that has not follows.
        """
        own, stated = self.origin, self.listed.origin
        return replace(self, origin=origin, hypocentre=None).adopting(
            origin.time if own.time == stated.time else own.time,
            origin.epicentre if own.epicentre == stated.epicentre else own.epicentre,
        )

    def adopting(self, time: datetime, epicentre: Place) -> "Settings":
        """Return the settings that count from this time and place, and keep the catalogue's."""
        stated = Hypocentre(self.listed.origin.time, self.listed.origin.epicentre)
        return replace(
            self,
            origin=replace(self.origin, time=time, epicentre=epicentre),
            hypocentre=None if stated == Hypocentre(time, epicentre) else stated,
        )

    @property
    def main_lines(self) -> list[int]:
        """Return the indices of all lines but the Pnl windows of stations that have another."""
        pnl = {i for i, station in enumerate(self.stations) if station.body_waves}
        others = {s.station for i, s in enumerate(self.stations) if pnl and i not in pnl}
        return [i for i, s in enumerate(self.stations) if not (i in pnl and s.station in others)]

    def model(self, name: str) -> VelocityModel | None:
        """Return the velocity model of this name, or None if there is none."""
        return next((model for model in self.models if model.name == name), None)

    def with_model(self, model: VelocityModel) -> "Settings":
        """Return the settings with this model added, or in place of the one of the same name."""
        models = {old.name: old for old in self.models} | {model.name: model}
        return replace(self, models=tuple(models.values()))

    def with_station(self, index: int, **changes: Any) -> "Settings":
        """Return the settings with these fields changed in the station at `index`."""
        return self.with_stations([index], lambda station: replace(station, **changes))

    def with_stations(
        self, indices: Collection[int], change: Callable[[StationSettings], StationSettings]
    ) -> "Settings":
        """Return the settings with `change` applied to the stations at these indices."""
        chosen = set(indices)
        stations = (change(s) if i in chosen else s for i, s in enumerate(self.stations))
        return replace(self, stations=tuple(stations))

    def with_changes(self, **changes: Any) -> "Settings":
        """Return the settings with these fields changed, dropping a pin that a new grid lacks.

        New further bands are all switched on.
        """
        for pin, axis in (("fixed_depth_km", "depths_km"), ("fixed_shift_s", "shifts_s")):
            held = getattr(self, pin)
            if axis in changes and held not in changes[axis] and changes.get(pin, held) == held:
                changes[pin] = None
        if changes.get("further_bands", self.further_bands) != self.further_bands:
            changes.setdefault("bands_off", ())
        return replace(self, **changes)

    def with_band(self, change: Callable[[StationSettings], StationSettings]) -> "Settings":
        """Return the settings in the one band that `change` gives. A Pnl window keeps its own."""
        return self.with_stations(self.main_lines, change).with_changes(further_bands=())

    def with_duration(self, duration_s: float) -> "Settings":
        """Return the settings with a moment rate that is a triangle of this length everywhere."""
        require(0 <= duration_s <= _LONGEST_SHIFT_S, "the source must last from 0 s to an hour")
        triangle = SourceTime(duration_s / 2)
        every = range(len(self.stations))
        return self.with_stations(every, lambda station: replace(station, source_time=triangle))


def _resampled(samples: int, dt_s: float, high_hz: float) -> tuple[int, float]:
    """Return a window's samples and interval, made finer if they cannot carry this frequency."""
    if high_hz * dt_s >= 0.5:
        while high_hz * dt_s > 1 / 8 and 2 * samples <= _MOST_RESAMPLED:
            samples, dt_s = 2 * samples, dt_s / 2
    return samples, dt_s


def below_the_surface_km(catalogue_depth_km: float) -> float:
    """Return 0 for a depth above sea level, from which catalogues count; and any other as it is."""
    return 0.0 if -HIGHEST_KM <= catalogue_depth_km < 0 else catalogue_depth_km


def default_depths_km(catalogue_depth_km: float) -> tuple[float, ...]:
    """Return 25 depths to try: the crust by the kilometre, or coarser ones around a deep event."""
    if catalogue_depth_km <= 20:
        return inclusive_range(1, 25, 1)
    step = 2 if catalogue_depth_km <= 50 else 5
    first = max(step, step * (round(catalogue_depth_km / step) - 12))
    return inclusive_range(first, first + 24 * step, step)
