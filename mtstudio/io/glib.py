"""`.glib`: MTINV 4's library of Green's functions, a dump of its C structures."""

from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mtstudio.engine.earth.flattening import flattened
from mtstudio.engine.earth.geometry import Place, RayPath, StationId
from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.greens.library import TERMS, GreensLibrary, ToolkitControls
from mtstudio.engine.greens.rays import PArrival
from mtstudio.engine.settings import DEFAULT_REDUCTION_KM_S, MOST_DEPTHS
from mtstudio.io.files import as_typed, read_bytes, replacing, safe_name
from mtstudio.io.text import c_string, located, location_code

MOST_SAMPLES = 4096
LAYER_SLOTS = 1024
_FLOATS = (
    "stla stlo stel evla evlo evdp rdist az baz t0 dt twin fmax damp eps smin rigidity redv ts0 "
    "tstart tend Ptakeoff Prayparameter Pttime Praybottom"
).split()
_LAYER_COLUMNS = ("thick", "vp", "qa", "vs", "qb", "rho")  # in the order of a Layer's fields
_ARRIVAL = ("Pttime", "Ptakeoff", "Prayparameter", "Praybottom")  # in a PArrival's order
RECORD = np.dtype(
    [
        ("filename", "S256"),
        *((name, "S8") for name in ("net", "stnm", "loc")),
        *((name, "<f4") for name in _FLOATS),
        *((name, "<i4") for name in ("kmax", "nt")),
        *((name, "S256") for name in ("modfile", "modpath")),
        *((name, "<i4") for name in ("nlay", "maxlay")),
        *((name, "<f4", LAYER_SLOTS) for name in "thick ztop vp vs qa qb rho sigma".split()),
        ("traces", "<f4", (len(TERMS), MOST_SAMPLES)),
        ("rotations", "<f4", (12, MOST_SAMPLES)),
        ("pointers", "V28"),
    ]
)


@dataclass(frozen=True)
class LibraryFile:
    """What a library is for, known without reading its traces."""

    path: Path
    station: StationId
    model_name: str
    model: VelocityModel | None
    depths_km: tuple[float, ...]
    place: Place
    epicentre: Place
    members: tuple[Path, ...] = ()  # of a set of single traces, which has no file of its own


def library_name(station: StationId, model_name: str) -> str:
    return safe_name(f"{station}.{model_name}.glib")


def is_library(head: bytes, size: int) -> bool:
    count = int.from_bytes(head[:4], "little")
    return count > 0 and size == 4 + count * (4 + RECORD.itemsize)


def peek_library(path: Path) -> LibraryFile:
    depths_km, records = _records(path, most=1)
    first = records[0]
    with located(path):
        place, epicentre = _places(first)
    name, model = _model_name(path, first), _model(path, first)
    return LibraryFile(path, _station(first), name, model, depths_km, place, epicentre)


def read_library(path: Path) -> GreensLibrary:
    depths_km, records = _records(path)
    first = records[0]
    value = {name: as_typed(first[name]) for name in _FLOATS}
    samples = int(first["nt"])
    with located(path):
        require(2 <= samples <= MOST_SAMPLES and value["dt"] > 0, "its nt or dt is impossible")
        for name in ("nt", "dt", "t0", "rdist", "az"):
            require((records[name] == first[name]).all(), f"its depths disagree about {name}")
        traces, rotations = (records[name][..., :samples] for name in ("traces", "rotations"))
        require(np.isfinite(traces).all(), "its traces hold values that are not numbers")
        require(np.isfinite([value["baz"], value["t0"]]).all(), "its header is damaged")
        place, epicentre = _places(first)
        return GreensLibrary(
            station=_station(first),
            place=place,
            epicentre=epicentre,
            path=RayPath(value["rdist"], value["az"], value["baz"]),
            model_name=_model_name(path, first),
            model=_model(path, first),
            depths_km=depths_km,
            start_s=value["t0"],
            dt_s=value["dt"],
            fmax_hz=value["fmax"],
            traces=traces.copy(),
            p_arrivals=tuple(PArrival(*(as_typed(r[name]) for name in _ARRIVAL)) for r in records),
            rigidities_dyne_cm2=tuple(map(as_typed, records["rigidity"])),
            reduction_km_s=value["redv"],
            controls=ToolkitControls(
                value["damp"], value["eps"], value["smin"], int(first["kmax"])
            ),
            from_file=True,
            model_folder=c_string(first["modpath"]),
            rotations=rotations.copy() if rotations.any() else None,
        )


def require_storable(station: StationId, samples: int, model: VelocityModel | None) -> None:
    require(samples <= MOST_SAMPLES, f"a .glib file holds {MOST_SAMPLES} samples, not {samples}")
    require(
        model is None or len(flattened(model).layers) < LAYER_SLOTS,
        f"a .glib file holds fewer than {LAYER_SLOTS} layers",
    )
    require(
        all(len(code.encode()) <= 8 for code in astuple(station)),
        f"the codes of {station} must have at most 8 characters",
    )


def write_library(path: Path, library: GreensLibrary) -> None:
    samples = library.traces.shape[-1]
    require_storable(library.station, samples, library.model)
    record = np.zeros((), RECORD)
    for name, value in _header(library).items():
        record[name] = value.encode()[:255] if isinstance(value, str) else value
    if library.model is not None:
        _store_model(record, flattened(library.model))
    with replacing(path) as file:
        file.write(np.array(len(library.depths_km), "<i4").tobytes())
        file.write(np.array(library.depths_km, "<f4").tobytes())
        for i, depth_km in enumerate(library.depths_km):
            record["evdp"], record["rigidity"] = depth_km, library.rigidities_dyne_cm2[i]
            for name, value in zip(_ARRIVAL, astuple(library.p_arrivals[i]), strict=True):
                record[name] = value
            record["traces"][:, :samples] = library.traces[i]
            if library.rotations is not None:
                record["rotations"][:, :samples] = library.rotations[i]
            file.write(record.tobytes())


def _header(library: GreensLibrary) -> dict[str, Any]:
    samples = library.traces.shape[-1]
    length_s = np.float32(library.dt_s) * np.float32(samples)  # rounded as MTINV rounds it
    return {
        "filename": library_name(library.station, library.model_name),
        **dict(zip(("net", "stnm", "loc"), astuple(library.station), strict=True)),
        **dict(zip(("stla", "stlo", "stel"), astuple(library.place), strict=True)),
        "evla": library.epicentre.latitude,
        "evlo": library.epicentre.longitude,
        **dict(zip(("rdist", "az", "baz"), astuple(library.path), strict=True)),
        **dict.fromkeys(("t0", "ts0", "tstart"), library.start_s),
        "dt": library.dt_s,
        "nt": samples,
        "twin": length_s,
        "tend": np.float32(library.start_s) + length_s,
        "fmax": library.fmax_hz,
        "redv": _reduction_km_s(library),
        **vars(library.controls),
        "modfile": library.model_name,
        "modpath": library.model_folder,
        "maxlay": LAYER_SLOTS,
    }


def _reduction_km_s(library: GreensLibrary) -> float:
    """MTINV cuts the data at the library's start only if redv is positive, whatever its value."""
    off_the_origin = library.start_s != 0 and library.reduction_km_s <= 0
    return DEFAULT_REDUCTION_KM_S if off_the_origin else library.reduction_km_s


def _store_model(record: np.ndarray, model: VelocityModel) -> None:
    count = record["nlay"] = len(model.layers)
    table = np.array([astuple(layer) for layer in model.layers], np.float32)
    for name, column in zip(_LAYER_COLUMNS, table.T, strict=True):
        record[name][:count] = column
    record["ztop"][1 : count + 1] = np.cumsum(table[:, 0])
    vp2, vs2 = record["vp"][:count] ** 2, record["vs"][:count] ** 2
    record["sigma"][:count] = (vp2 - 2 * vs2) / (2 * (vp2 - vs2))


def _records(path: Path, most: int | None = None) -> tuple[tuple[float, ...], np.ndarray]:
    head = read_bytes(path, 4)
    size = path.stat().st_size
    require(
        is_library(head, size),
        f"{path}: not a whole MTINV 4 library: it states {int.from_bytes(head, 'little'):,} depths "
        f"but has {size:,} bytes. It may be cut short, big-endian or from MTINV 3",
    )
    count = int.from_bytes(head, "little")
    require(count <= MOST_DEPTHS, f"{path}: it has {count:,} depths; the limit is {MOST_DEPTHS:,}")
    raw = read_bytes(path, 4 + 4 * count + (most or count) * RECORD.itemsize)
    depths_km = tuple(map(as_typed, np.frombuffer(raw, "<f4", count, 4)))
    return depths_km, np.frombuffer(raw, RECORD, offset=4 + 4 * count)


def _places(record: np.void) -> tuple[Place, Place]:
    station = Place(*(as_typed(record[name]) for name in ("stla", "stlo", "stel")))
    return station, Place(as_typed(record["evla"]), as_typed(record["evlo"]))


def _station(record: np.void) -> StationId:
    network, station, location = (c_string(record[name]) for name in ("net", "stnm", "loc"))
    return StationId(network.upper(), station.upper(), location_code(location))


def _model_name(path: Path, record: np.void) -> str:
    """The model's name. MTINV finds a library by its file name, so that wins over the header."""
    prefix = safe_name(f"{_station(record)}.")
    if path.suffix == ".glib" and path.stem.upper().startswith(prefix):
        return path.stem[len(prefix) :]
    return c_string(record["modfile"])


def _model(path: Path, record: np.void) -> VelocityModel | None:
    columns = (map(as_typed, record[name][: max(record["nlay"], 0)]) for name in _LAYER_COLUMNS)
    try:
        return VelocityModel(_model_name(path, record), tuple(map(Layer, *columns)))
    except InputError:
        return None  # the format allows a dummy model
