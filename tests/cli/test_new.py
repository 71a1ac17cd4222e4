import json
import shutil
import subprocess
import sys

import pytest

import mtstudio
from mtstudio.engine.automatic.scales import bands_for
from mtstudio.engine.source.decomposition import compose
from mtstudio.engine.source.tensor import Plane, angle_between_deg, kagan_angle_deg


@pytest.mark.parametrize("model", ["wus", "litho1"])
def test_a_blast_seen_from_one_side_is_not_called_an_earthquake(shared, tmp_path, command, model):
    tar = shared / "cases/kyrgyzstan/wilber-download.tar"
    status, out, _ = command("new", tar, "--model", model, "--out", tmp_path)
    kind, grade = out.split("\n")[3].split(":")[0].split(", grade ")
    assert status == 0 and kind in ("Undecided", "Explosion") and grade in "CD"
    # In wus, the first motions bring out the shallow source that gained volume.
    assert ("% (expansion)" in out) == (model == "wus")
    assert "lie on one side" in out and "suggest: KZ.KKAR" in out
    assert command("new", tar, "--out", tmp_path)[0] == 2


def test_stating_a_shallow_full_source_gives_the_blasts_published_one(shared, tmp_path, command):
    tar = shared / "cases/kyrgyzstan/wilber-download.tar"
    stated = "--model wus --source full --depths 1 --shifts -2:2:1 --band 0.033 0.1 --json"
    result = json.loads(command("new", tar, *stated.split(), "--out", tmp_path)[1])
    want, best = json.loads((shared / "cases/expected.json").read_text())[0], result["best"]
    assert (result["source"], result["stations"][0]["band_hz"]) == ("full", [0.033, 0.1])
    assert {(c["depth_km"], c["origin_shift_s"]) for c in result["grid"]} == {
        (1, shift_s) for shift_s in range(-2, 3)
    }
    assert best["k"] > 0.5
    # MTINV damps nothing, and its Mw owes much to a part that hardly radiates.
    undamped = mtstudio.invert(tmp_path, damping=0).best
    assert undamped.mw == pytest.approx(want["mw"], abs=0.1)
    # Mxz and Myz only take up noise at that depth.
    found, known = ([*tensor[:4], 0, 0] for tensor in (undamped.tensor_ned_dyne_cm, want["tensor"]))
    assert angle_between_deg(found, known) < 15


def test_byron_without_its_par_file(shared, tmp_path, command):
    folder = shutil.copytree(
        shared / "cases/byron", tmp_path / "byron", ignore=shutil.ignore_patterns("*.par")
    )
    result = json.loads(command("new", folder, "--out", tmp_path / "new", "--json")[1])
    best = result["best"]
    assert best["variance_reduction"] > 75
    spans = result["appraisal"]["uncertainty"]["intervals_90"]
    assert spans["mw"][0] <= 4.33 <= spans["mw"][1]  # as published by MTtime
    assert best["mw"] == pytest.approx(4.33, abs=0.1)
    assert (
        kagan_angle_deg([*best["tensor_ned_dyne_cm"].values()], compose(Plane(233, 66, -6), 4)) < 20
    )
    assert (result["verdict"]["kind"], result["grade"] in "AB") == ("earthquake", True)
    assert {x["id"] for x in result["left_out"] if x["reason"] == "glitch"} == {"BK.OAKV.00"}
    assert {s["model"] for s in result["stations"]} == {"gil7"}


def test_a_typed_origin_wins_and_sets_band_and_depths(demo, tmp_path, command):
    arguments = "--origin 2020-01-01T11:59:58 38.6 -118.4 30 --magnitude 5.5 --comment mine --json"
    paths = demo / "Data", demo / "Resp"
    result = json.loads(
        command("new", *paths, *arguments.split(), "--model", "wus", "--out", tmp_path)[1]
    )
    assert result["event"]["comment"] == "mine"
    assert result["best"]["origin_shift_s"] == pytest.approx(2, abs=0.6)
    # The demo is smaller than stated, so the band has had to rise out of the noise.
    assert result["stations"][0]["band_hz"][0] > bands_for(5.5)[2].low_hz
    assert any("far from the catalogue's magnitude of 5.5" in w for w in result["warnings"])
    assert (result["grid"][0]["depth_km"], result["grid"][-1]["depth_km"]) == (0.3, 60)
    assert all(s["window_s"][1] > s["distance_km"] / 2.5 for s in result["stations"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--band 0.1-0.05", "must lie above the low one"),
        ("--band 0.05", "two frequencies"),
        ("--magnitude 55", "the magnitude cannot be 55"),
        ("--depths 5:1:1", "before its start"),
        ("--origin 2020-01-01T15:00:00 38.6 -118.4 9", "does not cover the window"),
        ("--band 3-6", "too slowly"),
    ],
)
def test_a_new_that_fails_leaves_nothing_in_the_way(demo, tmp_path, command, arguments, message):
    paths = demo / "Data", demo / "Resp"
    status, _, err = command("new", *paths, *arguments.split(), "--out", tmp_path / "out")
    assert status == 2 and message in err
    assert not (tmp_path / "out").exists()


def test_no_origin(shared, tmp_path, command):
    status, _, err = command("new", shared / "cases/byron/waveforms", "--out", tmp_path)
    assert status == 2 and "gives the origin" in err


def test_a_download_goes_on_past_failures(fdsn, tmp_path, command):
    fdsn.faults = {"SYN2": 204, "SYN3": 500, "SYN4": "hang", "SYN5": b""}
    status, out, _ = command(
        "new",
        "--fdsn",
        fdsn.url,
        "--event",
        "demo",
        "--radius",
        250,
        "--model",
        "wus",
        "--timeout",
        2,
        "--out",
        tmp_path,
        "--json",
    )
    result = json.loads(out)
    assert [s["id"] for s in result["stations"]] == ["XX.SYN1.", "XX.SYN6.", "XX.SYN7."]
    causes = ("no waveforms", "500 Internal Server Error", "no answer within 2 s", "empty reply")
    assert all(cause in warning for cause, warning in zip(causes, result["warnings"], strict=False))
    assert (status, result["best"]["mw"]) == pytest.approx((0, 4.4), abs=0.05)
    assert mtstudio.invert(tmp_path).best.mw == pytest.approx(result["best"]["mw"], abs=1e-3)


@pytest.mark.parametrize(
    ("faults", "arguments", "message"),
    [
        ({}, "--event other", "did not give the event other: it has no such data"),
        ({"event": "hang"}, "--event demo --timeout 0.3", "no answer within 0.3 s"),
        ({"station": b"<html>Down for repair"}, "--event demo", "its reply cannot be read"),
        ({}, "--event demo --networks YY", "did not give stations within 400 km"),
        ({f"SYN{n}": 503 for n in range(9)}, "--event demo", "no station could be downloaded"),
        ({}, "", "needs one origin"),
    ],
)
def test_a_download_that_fails(fdsn, tmp_path, command, faults, arguments, message):
    fdsn.faults = faults
    status, _, err = command("new", "--fdsn", fdsn.url, "--out", tmp_path, *arguments.split())
    assert status == 2 and message in err
    assert not (tmp_path / "mtinv.par").exists()


def test_two_copies_share_a_cache_that_keeps_to_its_size(demo, tmp_path, monkeypatch):
    monkeypatch.setenv("MTSTUDIO_CACHE_DIR", str(tmp_path / "cache"))
    line = [sys.executable, "-m", "mtstudio", "invert", demo, "--json"]
    runs = [subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) for _ in "ab"]
    first, second = (json.loads(run.communicate()[0])["best"]["mw"] for run in runs)
    assert first == pytest.approx(second, abs=1e-4)
    monkeypatch.setattr("mtstudio.workspace.greens.cache._MOST_BYTES", 1e6)
    mtstudio.invert(demo, depths_km="1:24")
    assert 0 < sum(path.stat().st_size for path in (tmp_path / "cache").rglob("*.npz")) <= 1e6
