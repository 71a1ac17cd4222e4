"""`unpack`: a download, sorted into MTINV's Data and Resp folders."""

from dataclasses import replace
from pathlib import Path

from mtstudio.console import tell_problems
from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.progress import quietly
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io import sac
from mtstudio.io.channels import Instrument, Segment
from mtstudio.io.files import read_bytes, safe_name
from mtstudio.io.key_values import KeyValues
from mtstudio.io.pole_zero import is_pole_zero, pole_zero_text
from mtstudio.io.recognise import Kind
from mtstudio.io.station_list import station_list_text
from mtstudio.io.text import decode, from_posix, iso_time
from mtstudio.toolkit.arguments import command
from mtstudio.toolkit.commands.sac_tools import rdseed_name
from mtstudio.toolkit.pole_zero_fit import poles_and_zeros_of
from mtstudio.toolkit.scripts import csh_word, write_new, write_script
from mtstudio.workspace.inputs.files import EVENTS, scan
from mtstudio.workspace.inputs.holdings import Holdings, read_holdings
from mtstudio.workspace.inputs.recordings import located_segment
from mtstudio.workspace.inputs.responses import instrument_of


@command(
    "unpack ARCHIVE|SEED ...\n\nWrites Data/*.SAC, Data/rdseed.stations and Resp/SAC_PZs_*.",
    "",
    files=True,
)
def unpack(arguments: KeyValues, paths: list[Path]) -> None:
    _sort(paths)


@command(
    "unpack.csh ARCHIVE|SEED ...\n\nAs unpack, and also writes dev/setupMT.csh.", "", files=True
)
def unpack_csh(arguments: KeyValues, paths: list[Path]) -> None:
    holdings = _sort(paths)
    line = '# setupMT -z DEPTH -ev LATITUDE LONGITUDE -ot "YYYY-MM-DDTHH:MM:SS" -com "REGION"'
    if origin := next((segment.origin for segment in holdings.segments if segment.origin), None):
        line = (
            f"# The event is that of the SAC headers; check it.\nsetupMT -z {origin.depth_km:g} "
            f"-ev {origin.epicentre.latitude} {origin.epicentre.longitude} "
            f"-ot {iso_time(origin.time)} -com {csh_word(origin.comment)}"
        )
    script = f"#!/bin/csh -f\n{line} -mod wus -fil 0.02 0.05 ../Data/*Z.?.SAC\n"
    write_script(Path("dev/setupMT.csh"), script, keep=True)


def _sort(paths: list[Path]) -> Holdings:
    files = scan(paths)
    holdings = read_holdings(files.without(*EVENTS), quietly)  # so that no record is cut
    holdings.require_waveforms()
    problems = list(holdings.problems)
    places, as_sac = {}, set(files.of(Kind.SAC))
    for stored in holdings.segments:
        segment = located_segment(stored, stored.station, holdings)
        time_s, path = segment.counts.start_s, Path("Data", rdseed_name(segment))
        instrument = _instrument(holdings, segment, problems)
        described = instrument.place if instrument else None
        if place := segment.place or described or holdings.listed_place(segment.station):
            places[segment.station] = place
        if segment.file in as_sac:
            problems += write_new(path, sac.binary_of(segment.file))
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
            problems += _write_response(
                replace(instrument, station=segment.station, channel=segment.channel)
            )
    problems += write_new(Path("Data/rdseed.stations"), station_list_text(places))
    tell_problems(problems)
    print(
        f"{len(holdings.segments)} waveforms of "
        f"{len({s.station.site for s in holdings.segments})} stations in Data, and their "
        "responses in Resp"
    )
    return holdings


def _instrument(holdings: Holdings, segment: Segment, problems: list[Problem]) -> Instrument | None:
    """The record's instrument, under the record's own codes. Doubts are added to `problems`."""
    doubts: list[Problem] = []
    try:
        found = instrument_of(holdings.instruments, segment, segment.counts.start_s, doubts)
    except InputError as error:
        found, doubts = None, [error.as_warning().in_channel(segment.channel)]
    problems += (doubt.at_station(segment.station) for doubt in doubts)
    # Rotated counts borrow a horizontal's response, but not its direction.
    return found if found and found.channel[-1] == segment.channel[-1] else None


def _write_response(instrument: Instrument) -> list[Problem]:
    station = instrument.station
    codes = {
        "NETWORK": station.network,
        "STATION": station.station,
        "LOCATION": station.location,
        "CHANNEL": instrument.channel,
    }
    path = Path(
        "Resp", safe_name("SAC_PZs_{NETWORK}_{STATION}_{CHANNEL}_{LOCATION}_".format(**codes))
    )
    try:
        written, problems = poles_and_zeros_of(instrument)
    except InputError as error:
        problem = error.as_warning(Code.UNUSABLE_RESPONSE).in_channel(instrument.channel)
        return [problem.at_station(station)]
    # A sound pole-zero file is copied, so that it keeps its comments and its other epochs.
    is_sound = written is instrument.response and not problems
    if is_sound and is_pole_zero(decode(raw := read_bytes(instrument.file))):
        return write_new(path, raw)
    said = [replace(p, channels=(instrument.channel,)).at_station(station) for p in problems]
    return said + write_new(path, pole_zero_text(written, codes))
