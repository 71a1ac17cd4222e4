"""`grnlib2sac` and `grn2Mxy`."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mtstudio.console import tell, warn
from mtstudio.engine.earth.geometry import place_at, ray_path
from mtstudio.engine.errors import require
from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM, GreensLibrary
from mtstudio.engine.greens.synthetics import terms_of, with_source_time
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.signal.response_removal import CM_PER_METRE
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.engine.source.tensor import Plane, Tensor, double_couple, moment_of_magnitude
from mtstudio.io.element_greens import write_element_set
from mtstudio.io.files import safe_name, write_file
from mtstudio.io.greens_traces import dump_traces, write_greens_trace
from mtstudio.io.key_values import KeyValues
from mtstudio.io.sac import OWN_MARK
from mtstudio.io.text import utc_time
from mtstudio.toolkit.arguments import command, source_type
from mtstudio.toolkit.greens_plot import greens_page
from mtstudio.toolkit.library_jobs import library_at
from mtstudio.toolkit.raster import write_page

_GRNLIB2SAC = """grnlib2sac glib=FILE z=KM type=0|1|2 ... [options]

  type=0   Mxx= Myy= Mzz= Mxy= Mxz= Myz= Mo=     north, east, down, times Mo in dyne-cm
  type=1   str= dip= rake= Mw=
  type=2   str= dip= rake= Mw= Piso= Pclvd= Pdc=     fractions; Piso alone is in per cent

  tr= tt=                   the rise and top of the source time function, in s
  az=                       move the station to this azimuth
  date=TIME                 of the origin; by default 2008/01/01
  noise nMw= [seed=]        add white noise for this magnitude
  dointerp                  resample to 0.02 s
  nodounits_cm2m            cm, and not metres
  wave_type_fiber=long|trans azi_fiber=    scale by a fibre's response to the waves' direction
  dumpgrn [plotgrn] [mkdir] [wavetype=Rotational]    write the Green's functions

Writes displacement as DATE.NET.STA.LOC.BH{Z,N,E,1,2}.SAC in metres, where 1 is radial and 2
transverse, each with a unit response; and as NET.STA.LOC.{Z,R,T,N,E}.sac in cm."""
_KEYS = (
    "glib z type Mxx Myy Mzz Mxy Mxz Myz Mo str dip rake rak Mw Piso Pclvd Pdc tr tt [no]noise nMw "
    "seed date [no]dumpgrn az [no]dounits_cm2m [no]dointerp wave_type_fiber azi_fiber [no]plotgrn "
    "[no]mkdir wavetype"
)
_USUAL_DATE = datetime(2008, 1, 1, tzinfo=UTC)
_FINE_DT_S = 0.02
_EXPLOSION = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])
_VERTICAL_CLVD = np.array([-0.5, -0.5, 1.0, 0.0, 0.0, 0.0])
_UNIT_RESPONSE = "ZEROS 0\nPOLES 0\nCONSTANT 1.00E+00\n"


@command(_GRNLIB2SAC, _KEYS)
def grnlib2sac(arguments: KeyValues, _: list[Path]) -> None:
    library = library_at(arguments, "glib", repr(arguments.number("z")))
    if arguments.flag("dumpgrn"):
        _dump(library, arguments)
        if arguments.find("type") is None:
            return
    if arguments.find("az"):
        library = _at_azimuth(library, arguments.number("az"))
    traces, mixing = terms_of(library)
    source = SourceTime(arguments.number("tr", 0.0), arguments.number("tt", 0.0))
    zrt = with_source_time(_tensor(arguments) @ mixing @ traces[0], library.dt_s, source)
    zrt *= _fibre_response(arguments, library.path.azimuth_deg)
    if arguments.flag("noise"):
        require(abs(arguments.number("nmw")) <= 12, "nMw can be at most 12")
        size = moment_of_magnitude(arguments.number("nmw")) / BASE_MOMENT_DYNE_CM
        random = np.random.default_rng(abs(arguments.whole_number("seed", 1)))
        zrt += random.normal(0, 0.1 * np.abs(traces[0]).max() * size, zrt.shape)
    if arguments.flag("dointerp"):
        from scipy.interpolate import CubicSpline

        spline = CubicSpline(library.dt_s * np.arange(zrt.shape[1]), zrt, axis=1)
        zrt = spline(np.arange(0, library.end_s - library.start_s, _FINE_DT_S))
        library = replace(library, dt_s=_FINE_DT_S)
    _write_synthetics(library, zrt, arguments)


def _write_synthetics(library: GreensLibrary, zrt: np.ndarray, arguments: KeyValues) -> None:
    dated, in_metres = _date(arguments), arguments.flag("dounits_cm2m", True)
    time, station, depth_km = dated or _USUAL_DATE, library.station, library.depths_km[0]
    away_deg = (library.path.back_azimuth_deg + 180) % 360
    azimuths_deg = (0, away_deg, (away_deg + 90) % 360, 0, 90)
    for letter, code, azimuth_deg in zip("ZRTNE", "Z12NE", azimuths_deg, strict=True):
        turn = np.radians(azimuth_deg - away_deg)
        cm = zrt[0] if letter == "Z" else zrt[1] * np.cos(turn) + zrt[2] * np.sin(turn)
        way = {"cmpaz": azimuth_deg, "cmpinc": 0 if letter == "Z" else 90}
        path, name = Path(safe_name(f"{station}.{letter}.sac")), f"BX{letter}" if dated else letter
        mark = None if dated and letter in "ZNE" else OWN_MARK
        write_greens_trace(path, library, depth_km, name, cm, dated, kuser0=mark, **way)

        stamp = f"{time:%Y.%j.%H.%M.%S}.{time.microsecond // 100:04}"
        path = Path(safe_name(f"{stamp}.{station}.BH{code}.SAC"))
        samples, unit = (cm / CM_PER_METRE, "m") if in_metres else (cm, "cm")
        write_greens_trace(path, library, depth_km, f"BH{code}", samples, time, kuser0=unit, **way)
        codes = f"{station.network}_{station.station}_{station.location}_BH{code}"
        write_file(Path(safe_name(f"SAC_PZs_{codes}_{time:%Y.%j.%H.%M}.00.0000")), _UNIT_RESPONSE)


def _date(arguments: KeyValues) -> datetime | None:
    return utc_time(arguments.text("date")) if arguments.find("date") else None


def _dump(library: GreensLibrary, arguments: KeyValues) -> None:
    source = arguments.path("glib")
    require(
        arguments.text("wavetype", "").lower() != "rotational" or library.rotations is not None,
        f"{source} has no rotational traces; give mkgrnlib `rotational`",
    )
    path = Path(safe_name(library.station.station) if arguments.flag("mkdir") else "", source.name)
    dump_traces(path, library)
    if arguments.flag("plotgrn"):
        traces = {source.name: Waveform(library.start_s, library.dt_s, library.traces[0])}
        write_page(
            str(path), greens_page(traces, f"Green's functions from {library.depths_km[0]:g} km")
        )


def _at_azimuth(library: GreensLibrary, azimuth_deg: float) -> GreensLibrary:
    """The station is moved too, so that its files' headers agree with their waves."""
    distance_km = library.path.distance_km
    place = place_at(library.epicentre, distance_km, azimuth_deg)
    path = replace(ray_path(library.epicentre, place), distance_km=distance_km)
    return replace(library, place=place, path=path)


def _fibre_response(arguments: KeyValues, azimuth_deg: float) -> float:
    """That of a linear strainmeter to longitudinal and to transverse waves."""
    kind = arguments.text("wave_type_fiber", "none").lower()
    require(kind in ("none", "long", "trans"), f"wave_type_fiber must be long or trans, not {kind}")
    if kind == "none":
        return 1.0
    angle = np.radians(azimuth_deg - arguments.number("azi_fiber"))
    factor = float(np.cos(angle) * (np.cos(angle) if kind == "long" else np.sin(angle)))
    tell(f"The fibre's direction scales the traces by {factor:z.4f}")
    return factor


def _tensor(arguments: KeyValues) -> np.ndarray:
    kind = arguments.whole_number("type")
    require(kind in (0, 1, 2), f"type must be 0, 1 or 2, not {kind}")
    if kind == 0:
        tensor = np.array([arguments.number(name, 0.0) for name in Tensor._fields])
        tensor *= arguments.number("mo")
        require(tensor.any(), "the tensor is zero; give Mxx= and the others, and Mo=")
        return tensor
    plane = Plane(
        arguments.number("str"),
        arguments.number("dip"),
        arguments.number("rak" if arguments.find("rak") else "rake"),
    )
    require(abs(arguments.number("mw")) <= 12, "Mw can be at most 12")
    iso, clvd, dc = _shares(arguments) if kind == 2 else (0.0, 0.0, 1.0)
    unit = iso * _EXPLOSION + clvd * _VERTICAL_CLVD + dc * np.array(double_couple(plane, 1.0))
    return moment_of_magnitude(arguments.number("mw")) * unit


def _shares(arguments: KeyValues) -> list[float]:
    """The fractions of the moment that are isotropic, CLVD and double couple."""
    iso = arguments.number("piso")
    if arguments.find("pclvd", "pdc") is None:
        require(abs(iso) <= 100, "Piso must be -100 to 100")
        if 0 < abs(iso) <= 1:
            cause = f"Piso={iso:g} is taken as {iso:g} per cent, not as a fraction"
            warn(Code.ARGUMENT_REINTERPRETED, cause, remedy="for fractions, give Pclvd and Pdc too")
        return [iso / 100, 0.0, 1 - abs(iso) / 100]
    shares = np.array([iso, arguments.number("pclvd", 0.0), arguments.number("pdc", 0.0)])
    shares /= 100 if np.abs(shares).max() > 1 else 1
    if abs((total := np.abs(shares).sum()) - 1) > 0.011:
        cause = f"Piso, Pclvd and Pdc add up to {100 * total:g} per cent of the moment"
        warn(Code.ARGUMENT_REINTERPRETED, cause)
    return list(shares)


@command(
    "grn2Mxy glib=FILE z=KM[,KM...]|all [mtdegfree=1|5|6] [nowrtdir] [date=]",
    "glib z mtdegfree [no]wrtdir date",
)
def grn2mxy(arguments: KeyValues, _: list[Path]) -> None:
    source = source_type(arguments)
    library = library_at(arguments, "glib", arguments.text("z"))
    folder = Path(safe_name(library.station.station) if arguments.flag("wrtdir", True) else "")
    write_element_set(folder, library, source, _date(arguments))
