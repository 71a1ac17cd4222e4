import csv
import shutil
import sqlite3
from dataclasses import replace
from pathlib import Path

import obspy
import pytest
from obspy.io.quakeml.core import _validate

from mtstudio import InputError
from mtstudio.catalogue import store
from mtstudio.catalogue.entry import AUTOMATIC, REVIEWED, Filing, filing_of, matching
from mtstudio.workspace.dropped_files import open_paths
from mtstudio.workspace.publication import Publication, Stage
from mtstudio.workspace.solver import Solver


@pytest.fixture
def filing(demo):
    analysis = open_paths([demo]).analysis
    analysis = analysis.with_settings(
        analysis.settings.with_station(2, components=(True, False, True))
    )
    result = Solver(analysis.files).solve(analysis.settings)
    return filing_of(analysis, replace(result, publication=Publication(Stage.AUTOMATIC)), demo)


def variant(filing, **changes):
    """From a report folder of its own."""
    home = filing.home / "-".join(map(str, changes.values()))
    return replace(filing, entry=replace(filing.entry, **changes), home=home)


def solved(path, entry):
    analysis = store.analysis_of(path, entry)
    return Solver(analysis.files).solve(analysis.settings)


def test_an_analysis_comes_back_after_the_whole_tree_has_moved(filing, tmp_path):
    store.add(tmp_path / "lists/c.sqlite", filing)
    for name in ("lists", "event"):
        shutil.move(tmp_path / name, tmp_path / "moved" / name)
    path = tmp_path / "moved/lists/c.sqlite"
    (entry,) = store.entries(path)
    assert replace(entry, id=None) == filing.entry
    assert solved(path, entry).best.tensor_ned_dyne_cm == pytest.approx(entry.tensor)


def test_a_review_supersedes_and_nothing_is_lost(filing, tmp_path):
    path = tmp_path / "c.sqlite"
    for each in (
        filing,
        filing,
        variant(filing, name="aftershock", origin_time="2020-01-01T12:00:09.000Z"),
        variant(filing, name="elsewhere", latitude=10.0),
        variant(filing, name="reviewed", status=REVIEWED, origin_time="2020-01-01T11:59:58.000Z"),
        variant(filing, name="batch again"),
    ):
        store.add(path, each)
    assert [e.name for e in store.entries(path)] == ["aftershock", "elsewhere", "reviewed"]
    store.withdraw(path, store.entries(path)[:1])
    assert (len(store.entries(path)), len(store.entries(path, superseded=True))) == (2, 5)


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("", "ab"),
        ("mw > 4.5", "b"),
        ("time>=2020-01 time<2021", "a"),
        ("REVIEWED iso<-10", "b"),
        ("grade=a status=reviewed", "b"),
        ("time<=2020/1/1 time>=2020-01-01 11:30", "a"),
        ("time=2021", "b"),
        ("'; drop table", ""),
    ],
)
def test_searching(filing, query, names):
    other = {"mw": 5.0, "status": REVIEWED, "signed_percent_iso": -40, "grade": "A"}
    entries = (
        replace(filing.entry, name="a"),
        replace(filing.entry, name="b", origin_time="2021-03-04", **other),
    )
    assert "".join(entry.name for entry in matching(entries, query)) == names


def test_a_selection_is_exported(filing, tmp_path, command):
    path = tmp_path / "c.sqlite"
    store.add(path, variant(filing, name="=cmd()"))
    store.add(path, variant(filing, latitude=0.0, mw=2.0))
    for name in ("s.xml", "s.csv"):
        assert command("catalogue", path, "--search", "mw>4", "--out", tmp_path / name)[0] == 0
    (event,) = obspy.read_events(tmp_path / "s.xml")
    mechanism = event.preferred_focal_mechanism()
    assert _validate(str(tmp_path / "s.xml")) and mechanism.evaluation_mode == "automatic"
    assert mechanism.moment_tensor.tensor.m_rp == pytest.approx(-1e-7 * filing.entry.myz_dyne_cm)
    (row,) = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
    assert (row["name"], float(row["mw"])) == ("'=cmd()", filing.entry.mw)
    assert "2020-01-01 12:00:00  4.40" in command("catalogue", path)[1]
    assert "limits can be set on" in command("catalogue", path, "--search", "size>3")[2]
    assert "would be replaced" in command("catalogue", path, "--out", path)[2]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("PRAGMA user_version = 3", "newer MT Studio"),
        ("PRAGMA application_id = 0", "not an MT Studio catalogue"),
        (None, "not a database"),
    ],
)
def test_a_file_that_is_not_ours_is_left_alone(filing, tmp_path, damage, cause):
    store.create(path := tmp_path / "c.sqlite")
    if damage:
        sqlite3.connect(path).execute(damage).connection.close()
    else:
        path.write_text("notes " * 50)
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        store.add(path, filing)
    assert path.read_bytes() == before


def test_a_catalogue_of_version_1_opens_whole(demo):
    path = Path(shutil.copy(Path(__file__).parents[1] / "saved/version-1.sqlite", demo.parent))
    (entry,) = store.entries(path)
    assert (entry.status, entry.grade, entry.depth_km) == (AUTOMATIC, "A", 9)
    assert solved(path, entry).best.mw == pytest.approx(entry.mw, abs=0.005)
    store.export(path, [entry], demo / "all.xml")
    assert obspy.read_events(demo / "all.xml")[0].magnitudes[0].mag == entry.mw


def test_version_1_is_read_untouched_and_migrated_by_the_first_writing(filing, demo):
    path = Path(shutil.copy(Path(__file__).parents[1] / "saved/version-1.sqlite", demo.parent))
    before, (old,) = path.read_bytes(), store.entries(path)
    final = variant(filing, status=REVIEWED, stage="final", agency="XX", event_id="ev1")
    assert store.rivals_of(path, final.entry) == [old] and path.read_bytes() == before

    (text,) = sqlite3.connect(path).execute("SELECT analysis FROM solutions").fetchone()
    store.add(path, Filing(replace(old, id=None), "", text, demo))  # as a resumed batch does
    assert store.entries(path, superseded=True) == [old]
    store.add(path, final)
    assert [(e.standing, e.agency, e.superseded) for e in store.entries(path, True)] == [
        ("final", "XX", False),
        ("automatic", "", True),
    ]


def test_an_events_id_tells_its_solutions_however_far_the_centroid_has_moved(filing, tmp_path):
    path, reviewed = tmp_path / "c.sqlite", {"status": REVIEWED, "event_id": "ev1"}
    store.add(path, variant(filing, name="first", **reviewed))
    store.add(path, variant(filing, name="moved", latitude=40.0, **reviewed))
    store.add(
        path, variant(filing, name="its twin", status=REVIEWED, latitude=40.0), superseding=[]
    )
    assert [entry.name for entry in store.entries(path)] == ["its twin", "moved"]


def test_a_catalogue_of_version_2_opens_whole(demo):
    path = Path(shutil.copy(Path(__file__).parents[1] / "saved/version-2.sqlite", demo.parent))
    (entry,) = store.entries(path)
    assert (entry.stage, entry.agency, entry.remark) == ("final", "XX", "a remark")
    assert (entry.origin_time, entry.event_id) == ("2020-01-01T12:00:00.000Z", "smi:XX/Event#1")
    assert solved(path, entry).best.mw == pytest.approx(entry.mw, abs=0.005)
