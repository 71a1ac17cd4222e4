"""The stations as a table: its columns, how they read and how they are edited."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress
from statistics import fmean
from string import ascii_lowercase
from typing import Any, NamedTuple

from mtstudio.engine.earth.geometry import RayPath, ray_path
from mtstudio.engine.errors import require
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.signal.components import COMPONENTS, Flags
from mtstudio.engine.signal.filters import Band
from mtstudio.io.text import number, number_text, whole_number
from mtstudio.report.left_out import EXPLANATIONS, station_text, why_unused
from mtstudio.report.numbers import band_text, components_text, fixed, snr_text
from mtstudio.ui.commands import with_typed_band
from mtstudio.ui.ticks import Tick, components_in_use, tick_of
from mtstudio.workspace.result import Records, Result

FOUND_MARK = "~"
_FOUND_TIP = (
    f". {FOUND_MARK} marks what a robust fit found; type a value to fix it, or none to free it"
)


class Found(float):
    """A number that the fit has found, where the analyst could have fixed one."""


def _shift_text(shift_s: float) -> str:
    return FOUND_MARK * isinstance(shift_s, Found) + fixed(shift_s, 2, "+")


def _weight_text(weight: float) -> str:
    return f"{FOUND_MARK}{weight:.2f}" if isinstance(weight, Found) else number_text(weight)


class Row(NamedTuple):
    choice: StationSettings
    fit: StationFit | None
    path: RayPath | None
    remark: str  # why it has no fit, or no say
    fault: str = ""  # for which it was set aside, in a word or two
    robust: bool = False  # its shifts and weights are found, unless they are fixed

    def shift_s(self, component: int) -> float:
        if self.robust and self.fit and not self.choice.has_fixed_shift:
            return Found(self.fit.prepared.settings.component_shifts_s[component])
        return self.choice.component_shifts_s[component]

    @property
    def weights(self) -> tuple[float, ...]:
        """That of the station, and then those of Z, R and T."""
        if self.robust and self.fit and not self.choice.has_fixed_weight:
            found = self.fit.prepared.settings.component_weights
            return tuple(map(Found, (fmean(compress(found, self.fit.counted)), *found)))
        return self.choice.weight, *self.choice.component_weights

    @property
    def in_use(self) -> Flags:
        set_aside = self.fit is None and bool(self.remark)
        return (False, False, False) if set_aside else components_in_use(self.choice, self.fit)

    @property
    def tick(self) -> Tick:
        return tick_of(self.choice, self.in_use)


@dataclass(frozen=True)
class Column:
    title: str
    tip: str
    value: Callable[[Row], Any]  # to sort by
    text: Callable[[Any], str] = number_text
    edit: Callable[[StationSettings, str], StationSettings] | None = None
    letters: str = ""  # that are typed into its cells, and so are no shortcuts there
    measured: bool = False  # it comes from the result, and so may be out of date
    fixes: str = ""  # "shift" or "weight", which a robust solution would otherwise find
    room_for: str = ""  # a text that it is always wide enough for, lest a drag move the panels

    @property
    def reads_from_left(self) -> bool:
        """Figures line up on the right."""
        return self.title in ("Station", "Left out")

    @property
    def heading(self) -> str:
        """The title on two lines, which keeps the column narrow."""
        return "\n".join(self.title.rsplit(" ", 1))


def _set(field: str, name: str) -> Callable[[StationSettings, str], StationSettings]:
    return lambda station, text: replace(station, **{field: number(text, name)})  # type: ignore[arg-type]


def _set_components(station: StationSettings, text: str) -> StationSettings:
    require(set(text.upper()) <= set("ZRT- "), "the components are Z, R and T")
    flags = tuple(c in text.upper() for c in COMPONENTS)
    return replace(station, components=flags).switched() if any(flags) else station.switched(False)


def _set_t_shift(station: StationSettings, text: str) -> StationSettings:
    return replace(station, t_offset_s=round(number(text, "the shift") - station.shift_s, 6) + 0.0)


def _set_component_weights(station: StationSettings, text: str) -> StationSettings:
    weights = tuple(number(word, "a weight") for word in text.split())
    require(len(weights) in (1, 3), "give a weight for each of Z, R and T, or one for all")
    return replace(station, component_weights=weights * (3 // len(weights)))


def _set_start(station: StationSettings, text: str) -> StationSettings:
    return replace(station, start_s=number(text, "the window's start") if text else None)


def _band_column(periods: bool) -> Column:
    return Column(
        "Band s" if periods else "Band Hz",
        "The filter's corners. Add s or Hz to type them in the other unit",
        lambda r: (r.choice.band.low_hz, r.choice.band.high_hz),
        lambda corners: band_text(Band(*corners), periods),
        lambda station, text: with_typed_band(station, text, periods),
    )


def _set_poles(station: StationSettings, text: str) -> StationSettings:
    return replace(station, band=replace(station.band, poles=whole_number(text, "the poles")))


def _left_out(row: Row) -> str:
    if row.fit is None:
        return station_text(row.choice) or ("set aside" if row.remark else "")
    flags = zip(COMPONENTS, row.fit.prepared.motion.available, row.choice.why_off, strict=True)
    lacking = "".join(component for component, has, why in flags if not has and not why)
    unusable = f"{lacking}: unusable" if lacking else ""
    vetoed = why_unused(row.fit) if row.tick is Tick.UNUSABLE else ""
    return "; ".join(filter(None, [vetoed, station_text(row.choice), unusable]))


def _snr_column(c: int) -> Column:
    return Column(
        f"SNR {COMPONENTS[c]}",
        f"The signal-to-noise ratio of {COMPONENTS[c]}, in the passband",
        lambda r: r.fit.snr[c] if r.fit else None,
        snr_text,
        measured=True,
    )


COLUMNS = (
    Column(
        "Station",
        "Ticked: in use. Empty: only predicted. ! means switched on, but unusable",
        lambda r: r.choice.label,
        str,
    ),
    Column("Dist km", "Distance", lambda r: r.path.distance_km if r.path else None, fixed),
    Column(
        "Az °",
        "Azimuth from the source",
        lambda r: round(r.path.azimuth_deg) % 360 if r.path else None,
        fixed,
    ),
    *map(_snr_column, range(3)),
    Column(
        "VR %",
        "Variance reduction",
        lambda r: r.fit.variance_reduction if r.fit else None,
        lambda v: "<-99" if v < -99 else fixed(v),
        measured=True,
        room_for="<-99",
    ),
    Column(
        "Use",
        "The components in use",
        lambda r: r.in_use,
        components_text,
        _set_components,
        letters="zrt",
    ),
    _band_column(periods=False),
    Column(
        "Left out",
        "Why traces are not used. A row's tooltip says more",
        _left_out,
        str,
    ),
    Column(
        "Shift s",
        "Positive delays the data" + _FOUND_TIP,
        lambda r: r.shift_s(0),
        _shift_text,
        _set("shift_s", "the shift"),
        fixes="shift",
    ),
    Column(
        "Weight",
        "Multiplies the station's rows" + _FOUND_TIP,
        lambda r: r.weights[0],
        _weight_text,
        _set("weight", "the weight"),
        fixes="weight",
    ),
    Column(
        "Model",
        "Velocity model",
        lambda r: r.choice.model_name,
        str,
        lambda s, text: replace(s, model_name=text),
        letters=ascii_lowercase,
    ),
    Column(
        "T shift s",
        "That of T alone. It moves with the station's",
        lambda r: r.shift_s(2),
        _shift_text,
        _set_t_shift,
        fixes="shift",
    ),
    Column(
        "Z R T weights",
        "Each multiplies the station's weight; one number sets all three",
        lambda r: r.weights[1:],
        lambda v: " ".join(map(_weight_text, v)),
        _set_component_weights,
        fixes="weight",
    ),
    Column(
        "Start s",
        "Of the window, after the origin. Clear it to follow the event's rule",
        lambda r: float(r.fit.times_s[0]) if r.fit else r.choice.start_s,
        lambda v: f"{v:.4g}",
        _set_start,
    ),
    Column(
        "Window s",
        "Its length",
        lambda r: r.choice.length_s,
        lambda v: f"{v:.4g}",
        lambda station, text: station.with_length(number(text, "the window")),
    ),
    Column("Poles", "Of the Butterworth filter", lambda r: r.choice.band.poles, edit=_set_poles),
    Column("Gain", "Multiplies the data", lambda r: r.choice.gain, edit=_set("gain", "the gain")),
)
COLUMNS_IN_PERIODS = tuple(_band_column(True) if c.title == "Band Hz" else c for c in COLUMNS)
BAND_COLUMN = [column.title for column in COLUMNS].index("Band Hz")
VR_COLUMN = [column.title for column in COLUMNS].index("VR %")
MODEL_COLUMN = [column.title for column in COLUMNS].index("Model")


def station_rows(settings: Settings, result: Result | Records | None) -> list[Row]:
    """The result may be for earlier settings; it speaks only for stations still in their place."""
    fits = {fit.prepared.index: fit for fit in result.stations} if result else {}
    earlier, rows = result.settings.stations if result else (), []
    for i, choice in enumerate(settings.stations):
        in_place = i < len(earlier) and (
            earlier[i] is choice or earlier[i].station == choice.station
        )
        if result is None or not in_place:
            rows.append(Row(choice, None, None, ""))
        elif fit := fits.get(i):
            remark = f"Only predicted: {fit.veto.reason}" if fit.veto else ""
            rows.append(Row(choice, fit, fit.prepared.library.path, remark, robust=settings.robust))
        else:
            place, problem = result.places.get(i), result.set_aside.get(i)
            path = ray_path(settings.origin.epicentre, place) if place else None
            remark = f"Set aside: {problem.reason}" if problem else ""
            fault = problem.code.replace("_", " ") if problem else ""
            rows.append(Row(choice, None, path, remark, fault))
    return rows


def row_tip(row: Row) -> str:
    """Why the station, or some of it, is not in use."""
    reasons = station_text(row.choice, EXPLANATIONS)
    lines = [
        f"Left out: {reasons}" if reasons else "",
        "Removed. Tick it to take it back" if row.choice.removed else row.remark,
    ]
    if row.fit and not all(row.fit.prepared.motion.available):
        problems = (*row.fit.prepared.recording.problems, *row.fit.prepared.motion.problems)
        lines += [problem.reason for problem in problems]
    return "\n".join(filter(None, lines))
