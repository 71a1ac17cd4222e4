"""A synthetic event, written as a data centre would deliver a real one."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mtstudio.engine.earth.geometry import Place, StationId, place_at, ray_path
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest
from mtstudio.engine.greens.synthetics import mixing_matrix
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.signal.recording import Orientation
from mtstudio.engine.signal.response import PolesZeros
from mtstudio.engine.signal.response_removal import CM_PER_METRE
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.engine.source.tensor import Plane, double_couple, moment_of_magnitude
from mtstudio.io.builtin_models import builtin_model
from mtstudio.io.files import write_file
from mtstudio.io.pole_zero import pole_zero_text
from mtstudio.io.sac import write_sac

PLANE, MW, DEPTH_KM = Plane(35.0, 60.0, -70.0), 4.4, 9.0
ORIGIN_TIME = datetime(2020, 1, 1, 12, tzinfo=UTC)
EPICENTRE = Place(38.6, -118.4)
MODEL = "wus"
# Distance in km, azimuth, and how far the sensor is turned from north.
SITES = (
    (72, 20, 0),
    (96, 245, 0),
    (118, 130, 27),
    (141, 310, 0),
    (167, 75, 0),
    (192, 190, 0),
    (228, 345, 284),
    (264, 105, 0),
)
# A 120 s broadband sensor of about 6e8 counts per m/s.
SENSOR = PolesZeros((-0.037 + 0.037j, -0.037 - 0.037j, -250 + 0j), (0j, 0j, 0j), 1.5e11)
_START_S, _DT_S, _SAMPLES, _FMAX_HZ = -240.0, 0.2, 4096, 0.8
_NOISE_M_S = 2.5e-7


def write_demo(
    folder: Path,
    progress: Progress = quietly,
    sites: tuple[tuple[float, float, float], ...] = SITES,
) -> Path:
    """Write noisy counts as SAC, pole-zero files and a par file. Returns the par file's path."""
    model = builtin_model(MODEL)
    assert model is not None
    requests = []
    for number, (distance_km, azimuth_deg, _) in enumerate(sites, 1):
        station, place = (
            StationId("XX", f"SYN{number}"),
            place_at(EPICENTRE, distance_km, azimuth_deg),
        )
        path = ray_path(EPICENTRE, place)
        requests.append(
            LibraryRequest(
                station,
                place,
                EPICENTRE,
                path,
                model,
                (DEPTH_KM,),
                _START_S,
                _DT_S,
                _SAMPLES,
                _FMAX_HZ,
            )
        )
    strike, dip, rake = PLANE
    lines = [
        "# Not a real event: computed seismograms with noise. The EV line holds the true source.",
        f"CM SYNTHETIC demo event (true source: Mw {MW}, {DEPTH_KM:g} km, "
        f"{strike:g}/{dip:g}/{rake:g})",
        f"OT {ORIGIN_TIME:%Y-%m-%dT%H:%M:%S}.00",
        f"EV {strike} {dip} {rake} {MW} {EPICENTRE.longitude} {EPICENTRE.latitude} {DEPTH_KM}",
        "# sta net loc model np pas lf hf nt dt tr tt d/v mulfac used ts weight wavetype",
    ]
    random = np.random.default_rng(2020)
    for library, site in zip(compute_libraries(requests, progress), sites, strict=True):
        _write_station(folder, library, site[2], random)
        dt_s = (50 + site[0] / 3) / 256
        lines.append(
            f'{library.station.station} XX "" {MODEL} 3 2 0.025 0.080 256 {dt_s:.2f} '
            "0.0 0.0 d 1.0 y 0.0 1.0 Surf/Pnl"
        )
    write_file(folder / "mtinv.par", "\n".join([*lines, ""]))
    return folder / "mtinv.par"


def _write_station(
    folder: Path, library: GreensLibrary, turn_deg: float, random: np.random.Generator
) -> None:
    tensor = np.array(double_couple(PLANE, moment_of_magnitude(MW)))
    up, radial, transverse = tensor @ mixing_matrix(library.path.azimuth_deg) @ library.traces[0]
    station, place = library.station, library.place
    first, second = ("BH1", "BH2") if turn_deg else ("BHN", "BHE")
    channels = {
        "BHZ": Orientation(0, -90),
        first: Orientation(turn_deg, 0),
        second: Orientation((turn_deg + 90) % 360, 0),
    }
    for code, orientation in channels.items():
        from_radial = np.radians(orientation.azimuth_deg - library.path.back_azimuth_deg - 180)
        level = radial * np.cos(from_radial) + transverse * np.sin(from_radial)
        counts = _counts((up if code == "BHZ" else level) / CM_PER_METRE, random)
        write_sac(
            folder / "Data" / f"{station}.{code}.SAC",
            Waveform(_START_S, _DT_S, counts),
            ORIGIN_TIME,
            station,
            code,
            stla=place.latitude,
            stlo=place.longitude,
            evla=EPICENTRE.latitude,
            evlo=EPICENTRE.longitude,
            evdp=DEPTH_KM,
            mag=MW,
            cmpaz=orientation.azimuth_deg,
            cmpinc=orientation.dip_deg + 90,
            kevnm="SYNTHETIC",
        )
        comments = {"NETWORK": "XX", "STATION": station.station, "LOCATION": "", "CHANNEL": code}
        write_file(
            folder / "Resp" / f"SAC_PZs_XX_{station.station}_{code}_",
            pole_zero_text(SENSOR, {**comments, "DESCRIPTION": "SYNTHETIC", "INPUT UNIT": "M"}),
        )


def _counts(displacement_m: np.ndarray, random: np.random.Generator) -> np.ndarray:
    # Working from increments keeps the static offset from wrapping round as a step.
    increments = np.diff(displacement_m, prepend=displacement_m[0])
    increments += random.normal(0, _NOISE_M_S * _DT_S, _SAMPLES)
    f = np.fft.rfftfreq(2 * _SAMPLES, _DT_S)[1:]
    bins = np.fft.rfft(increments, 2 * _SAMPLES)
    bins[0] = 0
    bins[1:] *= SENSOR.counts_per_metre(f) / (1 - np.exp(-2j * np.pi * f * _DT_S))
    drift = random.normal(0, 2000) + random.normal(0, 300) * np.linspace(0, 1, _SAMPLES)
    return np.rint(np.fft.irfft(bins)[:_SAMPLES] + drift)
