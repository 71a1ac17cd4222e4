"""`unpack`: a download, sorted into MTINV's Data and Resp folders."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mtstudio.console import tell_problems
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.progress import quietly
from mtstudio.engine.signal.sensitivity import sensitivity_problem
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


def _write_new(path: Path, content: bytes | str) -> list[Problem]:
    """A file that exists stays, with a warning if it holds something else."""
    if not path.exists():
        write_file(path, content)
    elif read_bytes(path) != (content.encode() if isinstance(content, str) else content):
        return [warning(Code.FILE_EXISTS, f"{path} exists and is left as it is", files=[path])]
    return []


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
        holdings.problems[0] if holdings.problems else "there are no waveforms to unpack",
    )
    problems = list(holdings.problems)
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
            problems += _write_new(path, read_bytes(segment.file))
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
            problems += _write_response(instrument)
    problems += _write_new(Path("Data/rdseed.stations"), station_list_text(places))
    tell_problems(problems)
    print(
        f"{len(holdings.segments)} waveforms of "
        f"{len({s.station.site for s in holdings.segments})} stations in Data, and their "
        "responses in Resp"
    )


def _write_response(instrument: Instrument) -> list[Problem]:
    station, response = instrument.station, instrument.response
    name = safe_name(
        f"SAC_PZs_{station.network}_{station.station}_{instrument.channel}_{station.location}_"
    )
    if not isinstance(response, StagedResponse):
        return _write_new(Path("Resp", name), read_bytes(instrument.file))
    codes = {
        "NETWORK": station.network,
        "STATION": station.station,
        "LOCATION": station.location,
        "CHANNEL": instrument.channel,
    }
    problems = []
    try:
        if isinstance(rated := instrument.rated, RatedResponse):
            gains = (each.counts_per_metre(_REGIONAL_BAND_HZ) for each in (response, rated))
            if mismatch := sensitivity_problem(*gains):
                problems.append(replace(mismatch, channels=(instrument.channel,)))
                response = rated
        text = pole_zero_text(as_poles_and_zeros(response), codes)
    except InputError as error:
        problem = error.as_warning(Code.UNUSABLE_RESPONSE).in_channel(instrument.channel)
        return [problem.at_station(station)]
    problems = [problem.at_station(station) for problem in problems]
    return problems + _write_new(Path("Resp", name), text)
