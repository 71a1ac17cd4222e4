"""No damage to a file gets past its reader as anything but a clear message."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mtstudio.engine.errors import InputError
from mtstudio.io import isola
from mtstudio.io.builtin_models import builtin_model
from mtstudio.io.glib import peek_library, read_library, write_library
from mtstudio.io.key_values import read_key_values
from mtstudio.io.model96 import model96_text
from mtstudio.io.model_file import model_text, parse_model, read_model
from mtstudio.io.mtinv_par import read_par
from mtstudio.io.pole_zero import read_pole_zero
from mtstudio.io.recognise import recognise
from mtstudio.io.sac import read_sac
from mtstudio.io.station_list import read_station_list
from mtstudio.io.text import read_text
from mtstudio.toolkit.library_list import read_library_list
from mtstudio.workspace.analysis_file import load_analysis

WORDS = st.sampled_from(
    [
        b"",
        b"-",
        b"0",
        b"1e999",
        b"nan",
        b"9" * 30,
        b"\n",
        b"\0",
        b"#",
        b"=",
        b",",
        b":",
        b'"',
        b"\xff\xff\xff\x7f",
        b"\0\0\x80\x7f",
        b"x",
    ]
)
DAMAGE = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 8), WORDS | st.binary(max_size=4)),
    min_size=1,
    max_size=3,
)
READERS = {
    "par": read_par,
    "model": read_model,
    "model96": read_model,
    "ISOLA model": read_model,
    "FK model": read_model,
    "ISOLA event": isola.read_event,
    "ISOLA stations": read_station_list,
    "ISOLA response": lambda path: isola.parse_response(read_text(path), Path("ABCBHZ.pz")),
    "pole-zero": read_pole_zero,
    "stations": read_station_list,
    "keys": lambda path: (keys := read_key_values(path)).depths_km() and keys.whole_number("nt"),
    "list": read_library_list,
    "analysis": load_analysis,
    "sac": read_sac,
    "glib": lambda path: peek_library(path) and read_library(path),
}


@pytest.fixture(scope="module")
def samples(demo_folder, synthetic, tmp_path_factory):
    folder, wus = tmp_path_factory.mktemp("fuzz"), builtin_model("wus")
    write_library(
        folder / "g",
        synthetic[0].solve(synthetic[1]).stations[0].prepared.library.at_depths((9.0,)),
    )
    (folder / "wus.par").write_text("velmod=wus zrange=1,1,5\nnt=64 nodump # remark\n")
    dated = (
        "* START : 2010.001.00.00\n* END : 2599-12-31T23:59:59\n* LATITUDE : 3\n* LONGITUDE : "
        "4\n* DIP : 0\n* AZIMUTH : 0\n* SENSITIVITY : 6e8 (M/S)\n* A0 : 250\n"
    )
    texts = {
        "par": (demo_folder / "mtinv.par").read_text().partition("SYN3")[0]
        + "\n# mtstudio/1: depths=1:9:2 norm=1\nMT 1 2 3 4 5 6 1e20\n",
        "model": model_text(wus),
        "model96": model96_text(wus),
        "ISOLA model": "number of layers\n2\n0 5 3 2.5 600 300\n30 8 4.5 3.3 900 450\n",
        "FK model": "4 3 1.75 2.5 300 600\n0 4.5 1.75 3.3 450\n",
        "ISOLA event": "9.4 47.0\n3.6\n4.2\n20131212\n00\n59\n18.84\nSED\n",
        "ISOLA stations": "CH:LLS::HH 46.8 9.0\nOE:DAVA::HH 47.2 9.8\n",
        "ISOLA response": "A0\n250\ncount-->m/sec\n1e-9\nzeros\n1\n0 0\npoles\n1\n-1 0\n",
        "pole-zero": dated + next(demo_folder.glob("Resp/*")).read_text(),
        "stations": 'CHM KN 42.9 74.7 655 "BHZ "\nUSP KN 43.2 74.4 740\n',
        "keys": (folder / "wus.par").read_text(),
        "list": 'CHM KN "" wus.par 0.07\nUSP KN wus.par 0.1\n',
        "analysis": (Path(__file__).parents[1] / "saved/version-1.mtstudio").read_text(),
    }
    binary = {
        "sac": next(demo_folder.glob("Data/*")).read_bytes(),
        "glib": (folder / "g").read_bytes(),
    }
    return folder / "file", {name: text.encode() for name, text in texts.items()} | binary


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=150)
@given(damage=DAMAGE)
def test_damage_is_read_or_refused(samples, name, damage):
    path, raw = samples[0], bytearray(samples[1][name])
    path.write_bytes(raw)
    assert READERS[name](path)
    for at, removed, inserted in damage:
        if name in ("sac", "glib"):  # in the header, keeping the size
            at, removed = at % 920 // 4 * 4, len(inserted)
        raw[at % len(raw) : at % len(raw) + removed] = inserted
    path.write_bytes(raw)
    recognise(path)
    with suppress(InputError):
        READERS[name](path)


def test_a_library_that_claims_two_billion_depths(tmp_path):
    (tmp_path / "a.glib").write_bytes(np.array(2**31 - 1, "<i4").tobytes() + bytes(1000))
    with pytest.raises(InputError, match="states 2,147,483,647 depths but has 1,004 bytes"):
        read_library(tmp_path / "a.glib")


def test_limits_are_refused_at_once(synthetic):
    _, usual = synthetic
    many = tuple(np.linspace(1, 700, 1500).tolist())
    long = tuple(replace(station, samples=65536) for station in usual.stations)
    for changes, message in (
        ({"stations": usual.stations * 200}, "1,600 stations; the limit is 1,000"),
        ({"depths_km": many * 2}, "3,000 depths"),
        ({"depths_km": many, "shifts_s": many}, "cells in the grid"),
        ({"depths_km": many, "stations": long}, "GB; the limit is 8 GB"),
    ):
        with pytest.raises(InputError, match=message):
            replace(usual, **changes)
    with pytest.raises(InputError, match="6,000 layers"):
        parse_model("1 6 500 3.5 250 2.7\n" * 6000, "m", "m")
