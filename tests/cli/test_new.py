import json
import shutil
import subprocess
import sys

import pytest

import mtstudio
from mtstudio.engine.tensor import angle_between_deg
from mtstudio.workspace.new_event import band_for


def test_the_wilber_download_gives_the_published_answer(shared, tmp_path, command):
    tar = shared / "cases/kyrgyzstan/wilber-download.tar"
    status, _, err = command("new", tar, "--model", "wus", "--out", tmp_path)
    assert status == 0 and "KZ.KKAR: only predicted" in err
    best, want = (
        mtstudio.invert(tmp_path, source="full").best,
        json.loads((shared / "cases/expected.json").read_text())[0],
    )
    assert (best.depth_km, best.origin_shift_s, best.mw) == pytest.approx(
        (1, 0, want["mw"]), abs=0.04
    )
    assert angle_between_deg(best.tensor_ned_dyne_cm, want["tensor"]) < 4
    assert command("new", tar, "--out", tmp_path)[0] == 2


def test_byron_without_its_par_file(shared, tmp_path, command):
    folder = shutil.copytree(
        shared / "cases/byron", tmp_path / "byron", ignore=shutil.ignore_patterns("*.par")
    )
    result = json.loads(command("new", folder, "--out", tmp_path / "new", "--json")[1])
    best = result["best"]
    assert best["variance_reduction"] > 75 and best["mw"] == pytest.approx(4.33, abs=0.05)
    assert list(best["nodal_planes"][0].values()) == pytest.approx([233, 66, -6], abs=10)
    assert [s["id"] for s in result["stations"] if not s["used"]] == ["BK.OAKV.00", "BK.WELL.00"]
    assert {s["model"] for s in result["stations"]} == {"gil7"}


def test_a_typed_origin_wins_and_sets_band_and_depths(demo, tmp_path, command):
    arguments = "--origin 2020-01-01T11:59:58 38.6 -118.4 30 --magnitude 5.5 --comment mine --json"
    result = json.loads(
        command("new", demo / "Data", demo / "Resp", *arguments.split(), "--out", tmp_path)[1]
    )
    assert (result["event"]["comment"], result["best"]["origin_shift_s"]) == ("mine", 2)
    # The demo is smaller than stated, so the band has had to rise out of the noise.
    assert (band_for(5.5).low_hz, result["stations"][0]["band_hz"]) == (0.015, [0.025, 0.07])
    assert (result["grid"][0]["depth_km"], result["grid"][-1]["depth_km"]) == (6, 54)
    assert all(s["window_s"][1] > s["distance_km"] / 2.5 for s in result["stations"])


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
        "--timeout",
        2,
        "--out",
        tmp_path,
        "--json",
    )
    result = json.loads(out)
    assert [s["id"] for s in result["stations"]] == ["XX.SYN1.", "XX.SYN6.", "XX.SYN7."]
    causes = ("no waveforms", "Internal server", "no answer within 2 s", "empty reply")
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
    monkeypatch.setattr("mtstudio.workspace.cache._MOST_BYTES", 1e6)
    mtstudio.invert(demo, depths_km="1:24")
    assert 0 < sum(path.stat().st_size for path in (tmp_path / "cache").rglob("*.npz")) <= 1e6
