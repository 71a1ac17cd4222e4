"""The demo in every other format gives its own answer; what is not used is named."""

import bz2
import gzip
import lzma
import pickle
import shutil
import tarfile
from pathlib import Path

import numpy as np
import obspy
import pymseed
import pytest
from obspy.core.event import Catalog, Event, Magnitude, Origin

import mtstudio
from mtstudio.io.quakeml import read_events
from mtstudio.workspace import demo as source
from mtstudio.workspace.inputs.files import EVENTS, scan
from mtstudio.workspace.inputs.holdings import read_holdings
from tests.helpers import edit, misfit
from tests.workspace.messy import (
    as_miniseed_and_xml,
    require_answer,
    rewrite,
    setting,
    solve_at_the_truth,
    stream_and_inventory,
    warning_codes,
)

OBSPY_IO = Path(obspy.__file__).parent / "io"


def held_in(*paths):
    return read_holdings(scan(paths), lambda *_: None)


def compress(paths, module, suffix):
    for path in list(paths):
        path.with_name(path.name + suffix).write_bytes(module.compress(path.read_bytes()))
        path.unlink()


def convert(folder, write):
    for number, path in enumerate(sorted(folder.glob("Data/*"))):
        (trace,) = obspy.read(path)
        path.unlink()
        write(trace, str(path.with_name(f"record [{number}]")))


@pytest.mark.parametrize("kind", ["GSE2", "SLIST", "TSPAIR", "SH_ASC", "GCF", "AH"])
def test_waveforms_that_obspy_writes(demo, plain, kind):
    as_miniseed_and_xml(demo)
    convert(demo, lambda trace, name: trace.write(name, kind))
    require_answer(solve_at_the_truth(demo), plain)


def test_a_format_without_location_codes_takes_that_of_the_responses(demo, plain):
    as_miniseed_and_xml(demo, lambda channel: setattr(channel, "location_code", "00"))
    convert(demo, lambda trace, name: trace.write(name, "GSE2"))
    compress(demo.glob("Data/*"), gzip, ".gz")
    require_answer(solve_at_the_truth(demo), plain)
    edit(demo / "mtinv.par", '""', "00", -1)
    require_answer(solve_at_the_truth(demo), plain)


def test_miniseed_3(demo, plain):
    def write(trace, name):
        traces, stats = pymseed.MS3TraceList(), trace.stats
        code = f"FDSN:XX_{stats.station}__{'_'.join(stats.channel)}"
        traces.add_data(code, trace.data, "i", 5.0, starttime=stats.starttime.ns)
        traces.to_file(name, format_version=3)

    as_miniseed_and_xml(demo)
    convert(demo, write)
    assert (demo / "Data/record [0]").read_bytes()[:3] == b"MS\x03"
    require_answer(solve_at_the_truth(demo), plain)
    (demo / "Data/damaged").write_bytes(b"MS\x03" + bytes(range(200)))
    require_answer(solve_at_the_truth(demo), plain, "unreadable_file")


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_ascii_sac(demo, plain, encoding):
    rewrite(demo, "", setting(), ascii=True)
    for path in demo.glob("Data/*"):
        path.write_text(path.read_text(), encoding, newline="\r\n")
    require_answer(solve_at_the_truth(demo), plain)


@pytest.mark.parametrize(("module", "suffix"), [(gzip, ".gz"), (bz2, ".bz2"), (lzma, ".xz")])
def test_compressed_files_keep_what_their_names_tell(demo, plain, module, suffix):
    for path in demo.glob("Resp/*"):
        path.write_text("ZEROS" + path.read_text().partition("ZEROS")[2])
    compress(demo.glob("*/*"), module, suffix)
    require_answer(solve_at_the_truth(demo), plain)
    first = min(demo.glob("Data/*"))
    first.write_bytes(first.read_bytes()[:300])
    assert "cannot be decompressed" in solve_at_the_truth(demo).warnings[0]


def test_seisan_is_read_as_its_miniseed_twin_is():
    data = OBSPY_IO / "seisan/tests/data"
    got, want = (
        held_in(data / f"2005-07-23-1452-04S.CER___030{x}").segments for x in ("", ".mseed")
    )
    assert len(got) == 3
    for a, b in zip(got, want, strict=True):
        assert (a.station.station, a.channel) == (b.station.station, b.channel)
        assert a.counts.start_s == b.counts.start_s
        assert np.array_equal(a.counts.samples, b.counts.samples)


def test_seiscomp_xml_and_xseed_give_the_response_of_their_twins(tmp_path):
    from obspy.io.xseed import Parser

    dataless = OBSPY_IO / "xseed/tests/data/dataless.seed.BW_FURT"
    Parser(str(dataless)).write_xseed(str(tmp_path / "xseed"))
    seiscomp = OBSPY_IO / "seiscomp/tests/data"
    frequencies_hz = np.array([0.02, 0.1])
    for twins in (
        (tmp_path / "xseed", dataless),
        (seiscomp / "EB_response_sc3ml", seiscomp / "EB_response_stationXML"),
    ):
        got, want = (min(held_in(p).instruments, key=lambda i: i.channel) for p in twins)
        assert (got.station, got.place, got.orientation) == (
            want.station,
            want.place,
            want.orientation,
        )
        assert misfit(*(i.response.counts_per_metre(frequencies_hz) for i in (got, want))) < 1e-3


@pytest.mark.parametrize("level", ["channel", "station"])
def test_station_text_gives_the_places_that_pole_zero_files_lack(demo, plain, level):
    _, inventory = stream_and_inventory(demo)
    inventory.write(str(demo / "Resp/stations.txt"), "STATIONTXT", level=level)
    blank = {"cmpaz": None, "cmpinc": None} if level == "channel" else {}
    rewrite(demo, "", setting(stla=None, stlo=None, **blank))
    require_answer(solve_at_the_truth(demo), plain)


def test_station_text_is_no_response_for_a_seismometer_but_is_for_an_accelerometer(demo):
    inventory = as_miniseed_and_xml(demo)
    (demo / "Resp/XX.xml").unlink()
    inventory.write(str(table := demo / "Resp/stations.txt"), "STATIONTXT")
    with pytest.raises(mtstudio.InputError, match=r"stations\.txt lists no poles and zeros"):
        solve_at_the_truth(demo)
    table.write_text(table.read_text().replace("|BH", "|HN").replace("M/S", "M/S**2"))
    response = held_in(table).instruments[0].response
    assert response.counts_per_metre(np.array([0.1])) == pytest.approx(-6e8 * 0.6283**2, rel=1e-3)


def test_a_seed_volume_with_faulty_headers_keeps_its_waveforms(tmp_path):
    whole = OBSPY_IO / "xseed/tests/data/arclink_full.seed"
    raw = whole.read_bytes()
    (tmp_path / "volume").write_bytes(raw.replace(b"S 050 114FUR", b"S 050XXXXFUR"))
    held = held_in(tmp_path / "volume")
    assert not held.instruments and "cannot be read as SEED" in held.problems[0].text
    assert np.array_equal(held.segments[0].counts.samples, obspy.read(whole)[0].data)


@pytest.mark.parametrize("kind", ["QUAKEML", "SCML", "EVENTTXT", "NORDIC"])
def test_origins(tmp_path, kind):
    time = obspy.UTCDateTime(source.ORIGIN_TIME)
    origin = Origin(time=time, latitude=38.6, longitude=-118.4, depth=-1500.0)
    magnitude = Magnitude(mag=4.4, magnitude_type="ML", origin_id=origin.resource_id)
    event = Event(origins=[origin], magnitudes=[magnitude], event_type="explosion")
    Catalog([event]).write(str(path := tmp_path / "event"), kind)
    if kind == "QUAKEML":
        edit(path, ">explosion<", ">mining induced<")
    compress([path], gzip, ".gz")
    (found,) = scan([tmp_path]).of(*EVENTS)
    (listed,) = read_events(found)
    origin, magnitude = listed.origin, listed.magnitude
    assert (origin.time, origin.epicentre.longitude) == (source.ORIGIN_TIME, -118.4)
    assert (origin.depth_km, magnitude) == (0, 4.4)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_every_file_that_is_passed_over_is_named_and_a_pickle_is_never_run(demo, tmp_path):
    (demo / "Data/stream.pickle").write_bytes(
        pickle.dumps(["obspy.core.stream", Trap(tmp_path / "ran")], 2)
    )
    (demo / "Data/XX.SYN9..BHZ.dat").write_text("1.5\n2.5\n")
    (demo / "Data/README").write_text("Our recordings\n")
    shutil.copy(demo / "Data/README", demo / "Resp/sheet.pdf")
    with tarfile.open(demo / "Data/more.tar", "w") as tar:
        tar.add(demo / "mtinv.par")
    result = solve_at_the_truth(demo)
    assert warning_codes(result) == ["unknown_file"] * 2
    assert all(name in " ".join(result.warnings) for name in ("stream.pickle", "SYN9..BHZ.dat"))
    assert all(name in " ".join(result.notes) for name in ("README", "sheet.pdf", "more.tar"))
    assert not (tmp_path / "ran").exists()


def test_a_folder_of_unknown_files_is_refused_by_their_names(demo):
    for path in demo.glob("Data/*"):
        path.write_bytes(bytes(range(256)))
        path.rename(path.with_suffix(".Z"))
    with pytest.raises(
        mtstudio.InputError, match=r"(?s)no waveforms were found.*XX\.SYN1\.\.BHZ\.Z"
    ):
        solve_at_the_truth(demo)
