"""`unpack`, `sacmerge`, `sacswapbytes`, `renamesac` and `sac2xy`."""

import sys
from pathlib import Path

import numpy as np

from mtstudio.cli.console import tell
from mtstudio.cli.toolkit.arguments import command
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.progress import quietly
from mtstudio.engine.signal.continuity import covering_run, join_segments
from mtstudio.engine.signal.sensitivity import sensitivity_remark
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io import sac
from mtstudio.io.channels import Instrument, Segment
from mtstudio.io.files import read_bytes, replacing, safe_name, write_file
from mtstudio.io.key_values import KeyValues
from mtstudio.io.pole_zero import pole_zero_text
from mtstudio.io.recognise import Kind
from mtstudio.io.stages import RatedResponse, StagedResponse, as_poles_and_zeros
from mtstudio.io.station_list import station_list_text
from mtstudio.io.text import from_posix, located
from mtstudio.workspace.files import scan
from mtstudio.workspace.recordings import read_holdings

_REGIONAL_BAND_HZ = np.geomspace(0.02, 0.1, 7)


def _rdseed_name(segment: Segment) -> str:
    start = from_posix(round(segment.counts.start_s, 4))
    time = f"{start:%Y.%j.%H.%M.%S}.{start.microsecond // 100:04}"
    return safe_name(f"{time}.{segment.station}.{segment.channel}.D.SAC")


def _write_new(path: Path, content: bytes | str) -> None:
    if not path.exists():
        write_file(path, content)
    elif read_bytes(path) != (content.encode() if isinstance(content, str) else content):
        tell(warnings=[f"{path} exists and is left as it is"])


@command(
    "unpack ARCHIVE|SEED ...\n\nWrites Data/*.SAC, Data/rdseed.stations and Resp/SAC_PZs_*.",
    "",
    files=True,
)
def unpack(arguments: KeyValues, paths: list[Path]) -> None:
    files = scan(paths)
    holdings = read_holdings(files, quietly)
    require(
        holdings.segments,
        holdings.warnings[0] if holdings.warnings else "there are no waveforms to unpack",
    )
    tell(warnings=holdings.warnings)
    places, as_sac = {}, set(files.of(Kind.SAC))
    for segment in holdings.segments:
        time_s, path = segment.counts.start_s, Path("Data", _rdseed_name(segment))
        epochs = (
            i
            for i in holdings.instruments
            if (i.station, i.channel) == (segment.station, segment.channel)
        )
        instrument = next((i for i in epochs if i.start_s <= time_s < i.end_s), None)
        if place := segment.place or (instrument.place if instrument else None):
            places[segment.station] = place
        if segment.file in as_sac:
            _write_new(path, read_bytes(segment.file))
        elif not path.exists():
            header = (
                {"stla": place.latitude, "stlo": place.longitude, "stel": place.elevation_m}
                if place
                else {}
            )
            if instrument and (way := instrument.orientation):
                header |= {"cmpaz": way.azimuth_deg, "cmpinc": way.dip_deg + 90}
            counts = Waveform(0.0, segment.counts.dt_s, segment.counts.samples)
            sac.write_sac(
                path,
                counts,
                from_posix(time_s),
                segment.station,
                segment.channel,
                o=None,
                **header,
            )
        if instrument is not None and instrument.response is not None:
            _write_response(instrument)
    _write_new(Path("Data/rdseed.stations"), station_list_text(places))
    print(
        f"{len(holdings.segments)} waveforms of "
        f"{len({s.station.site for s in holdings.segments})} stations in Data, and their "
        "responses in Resp"
    )


def _write_response(instrument: Instrument) -> None:
    station, response = instrument.station, instrument.response
    name = safe_name(
        f"SAC_PZs_{station.network}_{station.station}_{instrument.channel}_{station.location}_"
    )
    if not isinstance(response, StagedResponse):
        _write_new(Path("Resp", name), read_bytes(instrument.file))
        return
    codes = {
        "NETWORK": station.network,
        "STATION": station.station,
        "LOCATION": station.location,
        "CHANNEL": instrument.channel,
    }
    try:
        rated, remark = instrument.rated, ""
        if isinstance(rated, RatedResponse):
            gains = (each.counts_per_metre(_REGIONAL_BAND_HZ) for each in (response, rated))
            remark = sensitivity_remark(*gains)
        trusted = rated if remark and isinstance(rated, RatedResponse) else response
        _write_new(Path("Resp", name), pole_zero_text(as_poles_and_zeros(trusted), codes))
        if remark:
            tell(warnings=[f"{station.label} {instrument.channel}: {remark}"])
    except InputError as error:
        tell(warnings=[f"{station.label} {instrument.channel} {error}"])


@command(
    "sacmerge f1=FILE f2=FILE [out=FILE]\n\nThe parts stay. A gap of up to a minute is "
    "bridged by a line.",
    "f1 f2 out",
)
def sacmerge(arguments: KeyValues, _: list[Path]) -> None:
    first, second = sorted(
        (sac.read_sac(arguments.path(key)) for key in ("f1", "f2")), key=lambda s: s.counts.start_s
    )
    require(
        (first.station, first.channel) == (second.station, second.channel),
        "the files are of different channels",
    )
    pieces = join_segments([first.counts, second.counts])
    start_s, end_s = first.counts.start_s, max(first.counts.end_s, second.counts.end_s)
    try:
        merged = covering_run(pieces, start_s, end_s, 60.0)
    except InputError:
        raise InputError(
            "the files differ in their rate, or lie more than a minute apart"
        ) from None
    if len(pieces) > 1:
        tell(
            warnings=[
                "the files leave a gap, or disagree where they overlap; a line bridges it, "
                "or the first holds"
            ]
        )
    path = Path(arguments.text("out", "") or _rdseed_name(first).replace(".D.SAC", ".M.SAC"))
    require(not path.exists(), f"{path} exists; name another with out=")
    trace = sac.read_trace(first.file)
    trace.data, trace.nvhdr = merged.samples.astype("<f4"), 6
    with replacing(path) as file:
        trace.write(file, byteorder="little")
    print(path)


@command("sacswapbytes FILES", "", files=True)
def sacswapbytes(arguments: KeyValues, paths: list[Path]) -> None:
    require(paths, "name the SAC files")
    for path in paths:
        sac.read_trace(path)
        raw = read_bytes(path)
        if not np.dtype(f"{sac.byte_order(raw)}i4").isnative:
            write_file(path, sac.swapped(raw))
            print(f"{path}: swapped")


@command("renamesac FILES", "", files=True)
def renamesac(arguments: KeyValues, paths: list[Path]) -> None:
    require(paths, "name the SAC files")
    for path in paths:
        target = path.with_name(_rdseed_name(sac.read_sac(path)))
        if target.exists() and target != path:
            tell(warnings=[f"{path} keeps its name, because {target} exists"])
            continue
        with located(path):
            try:
                path.rename(target)
            except OSError as error:
                raise InputError(f"cannot be renamed: {error.strerror}") from None
        print(target)


@command(
    "sac2xy FILE | f=FILE\n\nPrints the time, from the reference time, and the value.",
    "f",
    files=True,
)
def sac2xy(arguments: KeyValues, paths: list[Path]) -> None:
    for path in paths or [arguments.path("f")]:
        trace = sac.read_trace(path)
        times_s = sac.waveform_of(trace).times_s + (trace.o or 0)
        np.savetxt(sys.stdout, np.column_stack([times_s, trace.data]), fmt=("%.6f", "%.8g"))
