"""`unpack`: a download, sorted into MTINV's Data and Resp folders."""

from pathlib import Path

import numpy as np

from mtstudio.console import tell
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.progress import quietly
from mtstudio.engine.signal.sensitivity import sensitivity_remark
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io import sac
from mtstudio.io.channels import Instrument
from mtstudio.io.files import read_bytes, safe_name, write_file
from mtstudio.io.key_values import KeyValues
from mtstudio.io.pole_zero import pole_zero_text
from mtstudio.io.recognise import Kind
from mtstudio.io.stages import RatedResponse, StagedResponse, as_poles_and_zeros
from mtstudio.io.station_list import station_list_text
from mtstudio.io.text import from_posix
from mtstudio.toolkit.arguments import command
from mtstudio.toolkit.commands.sac_tools import rdseed_name
from mtstudio.workspace.inputs.files import scan
from mtstudio.workspace.inputs.recordings import read_holdings

_REGIONAL_BAND_HZ = np.geomspace(0.02, 0.1, 7)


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
        time_s, path = segment.counts.start_s, Path("Data", rdseed_name(segment))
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
