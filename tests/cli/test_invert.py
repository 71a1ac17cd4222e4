import json
import os
import subprocess
import sys

import pytest

import mtstudio
from mtstudio.engine.source.tensor import angle_between_deg
from tests.helpers import edit


def test_json_holds_the_contract(demo, command):
    status, out, err = command(
        "invert", demo / "mtinv.par", "--depths", "7:11:2,20", "--shifts", "-1:1:0.5", "--json"
    )
    result = json.loads(out)
    best = result["best"]
    assert (status, best["depth_km"], best["origin_shift_s"], len(result["grid"])) == (0, 9, 0, 20)
    assert best["percent_dc"] + best["percent_clvd"] + best["percent_iso"] == pytest.approx(100)
    assert list(best["tensor_ned_dyne_cm"]) == ["mxx", "myy", "mzz", "mxy", "mxz", "myz"]
    assert best["nodal_planes"][1] == pytest.approx({"strike": 35, "dip": 60, "rake": -70}, abs=2)
    assert {"id", "used", "variance_reduction", "shift_s"} <= result["stations"][0].keys()
    assert result["timings_s"].keys() == {"greens", "processing", "inversion"}
    assert "Processing" in err


def test_the_summary_and_switching_off(demo, command):
    _, out, _ = command(
        "invert", demo, "--off", "SYN2,XX.SYN3:T", "--norm", "100", "--fix-depth", "8"
    )
    rows = {words[0]: words[1:] for words in map(str.split, out.splitlines()) if words}
    assert (rows["XX.SYN1"][0], rows["XX.SYN2"][0], rows["XX.SYN3"][0]) == ("ZRT", "---", "ZR-")
    assert rows["Depth"] == ["8", "km"]
    assert "SYNTHETIC" in rows


@pytest.mark.parametrize("source", ["isotropic", "dc", "full"])
def test_each_source_type_prints(demo, command, source):
    best = json.loads(command("invert", demo, "--source", source, "--json")[1])["best"]
    assert len(best["nodal_planes"]) == (0 if source == "isotropic" else 2)
    assert f"{best['mw']:.2f}" in command("invert", demo, "--source", source)[1]


def test_forward_from_the_mt_line(demo, command):
    edit(demo / "mtinv.par", "# sta", "MT 0 1 0 0 0 0 2e22\n# sta")
    result = json.loads(command("invert", demo, "--forward", "--json")[1])
    assert result["best"]["tensor_ned_dyne_cm"]["mxy"] == 2e22
    assert (result["source"], len(result["grid"])) == ("forward", 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--depths 9:1:1", "--depths 9:1:1: the range ends at 1"),
        ("--depths=-3", "source depth -3 km"),
        ("--shifts soon", "must be a number"),
        ("--source quake", "invalid choice"),
        ("--model nowhere", "'nowhere' is not a file and not built in"),
        ("--data nowhere", "nowhere: no such file or folder"),
        ("--off NONE", "no station NONE"),
        ("--min-snr 1e6", "under-determined: no station is in use"),
        ("--depths 1,2 --fix-depth 3", "not among the depths"),
        ("--redv nan", "reduction velocity"),
    ],
)
def test_bad_options(demo_folder, command, arguments, message):
    status, out, err = command("invert", demo_folder, *arguments.split())
    assert (status, out, err.count("error:")) == (2, "", 1)
    assert message in err


def test_a_bad_par_file_in_a_real_process(demo):
    edit(demo / "mtinv.par", " wus ", " nomodel ")
    run = subprocess.run(
        [sys.executable, "-m", "mtstudio", "invert", demo], capture_output=True, text=True
    )
    assert (run.returncode, run.stdout, len(run.stderr.splitlines())) == (2, "", 1)
    assert "mtinv.par, line 6: the model 'nomodel'" in run.stderr


def test_a_wrong_day_says_why_no_station_can_be_used(demo, command):
    edit(demo / "mtinv.par", "OT 2020-01-01", "OT 2020-01-02")
    status, _, err = command("invert", demo)
    assert status == 2
    assert "no station can be used" in err and "does not cover the window" in err


def test_a_mistyped_command(command):
    assert command("invrt")[::2] == (
        2,
        "mtstudio: error: invrt: no such command, file or folder; did you mean invert?\n",
    )


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_window_without_a_display(command, monkeypatch):
    for name in {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & os.environ.keys():
        monkeypatch.delenv(name)
    status, _, err = command("demo")
    assert status == 2 and "no display" in err


def test_byron_agrees_with_mttimes_published_solution(shared, monkeypatch):
    """Given the faulty responses as they are listed, which is how MTtime's example has them."""
    monkeypatch.setattr("mtstudio.engine.signal.sensitivity.TOLERANCE", 10)
    result = mtstudio.invert(
        shared / "cases/byron", source="full", depths_km=[10, 12, 20], shifts_s=0, reduction_km_s=0
    )
    best = result.best
    published = [-2.836e22, 3.458e22, -3.037e21, -1.067e22, 1.033e22, 1.066e22]
    assert best.depth_km == 10
    assert best.moment_dyne_cm == pytest.approx(3.833e22, rel=0.05)
    assert angle_between_deg(best.tensor_ned_dyne_cm, published) < 4


def test_the_help_lists_our_own_commands_before_mtinvs(command):
    own, mtinv = (
        [line.split()[0] for line in part.splitlines() if line.startswith("  ")]
        for part in command("--help")[1].partition("\ncommands:")[2].split("MTINV's commands")
    )
    assert own == ["demo", "new", "invert", "batch", "catalogue", "prepare", "toolkit"]
    assert {"mkgrnlib", "mtinv"} <= set(mtinv)


def test_the_summary_in_newton_metres_and_spherical_axes(command, demo, tmp_path):
    chosen = ("--moment-unit", "Nm", "--axes", "rtp", "--formats", "summary,json")
    status, printed, _ = command("invert", demo, *chosen, "--out", tmp_path / "out")
    assert status == 0 and "dyne-cm" not in printed + (tmp_path / "out/summary.txt").read_text()
    best = json.loads((tmp_path / "out/solution.json").read_text())["best"]
    (line,) = (line for line in printed.splitlines() if "Mrt Mrp Mtp" in line)
    wanted = [best["tensor_use_dyne_cm"][name] / 1e7 for name in ("mrt", "mrp", "mtp")]
    assert "1e15 N m" in printed
    assert [1e15 * float(word) for word in line.split()[3:]] == pytest.approx(wanted, abs=1e12)
