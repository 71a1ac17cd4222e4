"""The manual's workflow on the Kyrgyzstan event, held against MTINV's own output."""

import re
import shutil
import sqlite3
import subprocess
from pathlib import Path

import numpy as np
import obspy
import pytest

from tests.helpers import edit
from tests.toolkit.helpers import block, block_at, needs, value

USUAL = """#!/bin/csh -f
multithread_mkgrnlib parfile=mkgrnlib.par executable_pathname=/opt/mtinv/bin/mkgrnlib > libs.out
makepar com="Kambarata's blast" date="2009/12/22,05:54:35.00" lf=0.033 hf=0.1 mtdegfree=6 *.glib
csh -f run.csh
"""


@pytest.fixture(scope="module")
def full(shared, csh, tmp_path_factory):
    """The folder after the whole workflow, and what that printed."""
    top = tmp_path_factory.mktemp("kyrgyzstan")
    for name in ("Data", "Resp", "dev"):
        shutil.copytree(
            shared / "cases/kyrgyzstan" / name, top / name, copy_function=shutil.copyfile
        )
    (top / "dev").chmod(0o755)
    (top / "dev/all.csh").write_text(USUAL)
    return top / "dev", csh("all.csh", top / "dev")


@pytest.fixture
def mtinv(full, command, tmp_path):
    """Runs mtinv beside a copy of the processed files."""
    for path in (*full[0].glob("*.ginv"), *full[0].glob("*.data"), full[0] / "mtinv.par"):
        shutil.copy(path, tmp_path)

    def run(*arguments):
        status, _, err = command("mtinv", "par=mtinv.par", *arguments)
        assert status == 0, err
        return block(Path("automt.txt").read_text().split("BEGIN")[-1])

    return run


def test_the_published_full_solution(full):
    folder, done = full
    assert "origin shift +0 s (ts0=0), depth 1 km" in done.stdout
    best = block_at(folder, 0)
    assert value(best, "MW") == pytest.approx(4.25, abs=0.04)
    assert value(best, "VRED") == pytest.approx(74.5, abs=2)
    assert value(best, "PISO") == pytest.approx(55, abs=5)
    assert (folder / "email_T035.0sec_Z001.0km_.txt").exists()
    assert "explosion terms" not in done.stderr


def test_the_published_deviatoric_solution_is_at_a_negative_ts0(mtinv):
    best = mtinv("mtdegfree=5", "ts0=-3", "fixz=6", "use_snr", "minsnr=3")
    assert best["BEGIN"][:3] == ["3", "6", "38"]
    assert value(best, "MW") == pytest.approx(3.87, abs=0.04)
    assert value(best, "VRED") == pytest.approx(65.7, abs=2)


@pytest.mark.parametrize("name", ["results.6.out", "plotmech.txt", "var_red.out", "snr.out"])
def test_tables_have_the_toolkits_columns(full, shared, name):
    def kinds(folder):
        rows = (row for row in (folder / name).read_text().splitlines() if row[0] != "#")
        return [re.sub(r"[A-Z]+", "A", re.sub(r"[-+]?\d+", "0", w)) for w in next(rows).split()]

    assert kinds(full[0]) == kinds(shared / "cases/kyrgyzstan/toolkit-output/full")


def test_automt_has_the_toolkits_records_and_signs(full, shared):
    ours, theirs = (
        block_at(full[0], 6),
        block_at(shared / "cases/kyrgyzstan/toolkit-output/full", 6),
    )
    assert set(theirs) - set(ours) == set()
    for key in ("MXX", "MYY", "MZZ", "KISO", "LUNELAT"):
        assert value(ours, key) == pytest.approx(value(theirs, key), rel=0.25)


def test_the_sql_loads_and_the_figures_render(full, csh):
    folder, database = full[0], sqlite3.connect(":memory:")
    for name in ("create.sql", "insert.sql", "create.sql", "insert.sql"):
        database.executescript((folder / name).read_text())
    dump = "\n".join(database.iterdump())
    assert "Kambarata''s blast" in dump and "'KN.ULHL.'" in dump

    needs("gs")
    csh("plotmech.csh", folder)
    assert (folder / "plotmech.pdf").read_bytes().startswith(b"%PDF")
    for name in ("plot_T035.0sec_Z001.0km_.p01.ps", "results.6.ps", "plotz.ps", "plotmech.ps"):
        words = ["gs", "-q", "-sDEVICE=txtwrite", "-o", "-", folder / name]
        assert (
            "Kambarata" in subprocess.run(words, capture_output=True, text=True, check=True).stdout
        )


def test_the_options_change_what_they_say(mtinv):
    usual = mtinv("mtdegfree=6", "ts0=0", "use_snr", "fixz=2")
    assert usual["BEGIN"][1] == "2"
    assert value(mtinv("mtdegfree=1", "ts0=0", "use_snr"), "PISO") == pytest.approx(100)
    for option in (["norm", "R0=100"], ["FixISOZ=9"], ["minsnr=30"]):
        changed = mtinv("mtdegfree=6", "ts0=0", "use_snr", "fixz=2", *option)
        assert abs(value(changed, "MXX") / value(usual, "MXX") - 1) > 0.002

    mtinv("ts0=0", "dumpxy", "dumpsac", "nowrite_emails", "oracle", "evid=77", "fixz=20")
    assert not list(Path().glob("email*Z020*"))
    assert "77" in Path("insert.sql").read_text() and "VARCHAR2" in Path("create.sql").read_text()
    microns = np.loadtxt("KR.ARLS..D.000.z.dat.xy")[:, 1]
    assert microns == pytest.approx(obspy.read("KR.ARLS..D.000.z.dat.sac")[0].data * 1e4, rel=1e-4)


def test_a_forward_run_of_the_solution_fits_as_well(mtinv):
    best = mtinv("mtdegfree=6", "ts0=0", "use_snr", "fixz=1")
    elements = (best[key][0] for key in ("MXX", "MXY", "MXZ", "MYY", "MYZ", "MZZ"))
    edit(Path("mtinv.par"), "\nEV ", f"\nMT {' '.join(elements)} 1\nEV ")
    again = mtinv("fwd", "ts0=0", "use_snr", "fixz=1")
    assert value(again, "VRED") == pytest.approx(value(best, "VRED"), abs=0.01)


def test_stale_files_are_refused_and_a_slip_gets_a_hint(mtinv, command):
    assert "did you mean 'mtdegfree'" in command("mtinv", "par=mtinv.par", "mtdegree=6")[2]
    edit(Path("mtinv.par"), "0.033", "0.02")
    status, _, err = command("mtinv", "par=mtinv.par")
    assert status == 2 and "run glib2inv" in err


def test_makepar_keeps_an_edited_script(full, command):
    Path("run.csh").write_text("mine")
    _, _, err = command("makepar", "date=2009/12/22,05:54:35", *full[0].glob("*.glib"))
    assert "left as it is" in err and Path("run.csh").read_text() == "mine"


def test_the_launchers_replace_no_other_program(command):
    Path("mtinv").write_text("the real one")
    assert command("toolkit", "install", ".")[0] == 2
    assert list(Path().iterdir()) == [Path("mtinv")]


def test_setupmt_leads_to_the_demos_source(demo, csh, command, monkeypatch):
    (demo / "dev").mkdir()
    monkeypatch.chdir(demo / "dev")
    origin = "-ev 38.6 -118.4 -ot 2020-01-01T12:00:00 -z 9 -fil 0.025 0.08 --hspec96".split()
    assert command("setupMT", *origin, "-com", "$HOME `x` !", *demo.glob("Data/*Z.SAC"))[0] == 0
    csh("makeglib.csh", ".")
    edit(Path("run.csh"), "-8 -7 -6 -5 -4 -3 -2 -1 0 1 2 3 4 5 6 7 8", "-1 0 1")
    assert "(ts0=0), depth 9 km, Mw 4.4" in csh("run.csh", ".").stdout.replace("4.39", "4.4")
    assert "CM $HOME `x` !" in Path("mtinv.par").read_text()
    script = Path("hspec96_GFs/XX.SYN1/XX.SYN1.wus.hspec.csh").read_text()
    assert "\n72.00" in script and "cp B0910REX.sac XX.SYN1.wus.9.REX.SAC" in script


def test_mteig_writes_the_toolkits_table(mtinv, command, shared):
    assert command("mteig", "par=mtinv.par", "fixz=1", "use_snr", "nsim_eig=2000")[0] == 0
    tables = Path("best.all.out"), shared / "cases/kyrgyzstan/toolkit-output/full/best.all.out"
    ours, theirs = (
        max((line.split() for line in path.read_text().splitlines()), key=lambda row: float(row[2]))
        for path in tables
    )
    assert len(ours) == len(theirs) and Path("mteig.pdf").exists()
    # Place, fit, k, 2 epsilon, the elements, the shares, and the two angles.
    for columns, within in (([0, 1, 2, -3, -2], 2.5), ([3, 4, *range(21, 27), -6, -5, -4], 0.12)):
        got, want = ([float(row[i]) for i in columns] for row in (ours, theirs))
        assert got == pytest.approx(want, abs=within)


def test_setup_takes_a_depth_above_sea_level(demo, csh, command, monkeypatch):
    (demo / "dev").mkdir()
    monkeypatch.chdir(demo / "dev")
    origin = "-ev 38.6 -118.4 -ot 2020-01-01T12:00:00 -z -1.5".split()
    assert command("setupMT", *origin, *demo.glob("Data/*SYN[12]*Z.SAC"))[0] == 0
    csh("makeglib.csh", ".")
    (event,) = (line for line in Path("run.csh").read_text().split("\n") if line.startswith("EV "))
    assert float(event.split()[-1]) == 0
