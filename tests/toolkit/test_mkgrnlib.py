from pathlib import Path

import numpy as np
import pytest

from mtstudio.io.glib import read_library
from mtstudio.io.sac import read_sac
from tests.helpers import misfit, scipy_bandpass

USUAL = "stnm=A net=XX stadb=list velmod=cus evla=0 evlo=0 zrange=2,2,4 nt=256 dt=0.25".split()


@pytest.fixture(autouse=True)
def _station_list(_in_an_empty_folder):
    Path("list").write_text("A XX 0.0 0.5 10\n")


def test_the_nine_kyrgyzstan_libraries(shared, command):
    status, out, err = command(
        "multithread_mkgrnlib",
        f"parfile={shared}/cases/kyrgyzstan/dev/mkgrnlib.par",
        "executable_pathname=/x",
    )
    assert (status, len(out.splitlines())) == (0, 9)
    assert "dev/wus.mod" in err and "warning" not in err
    assert [path.stat().st_size for path in Path().glob("*.glib")] == [9_853_904] * 9

    ours = read_library(Path("KN.CHM..wus.glib")).at_depths((6.0,))
    theirs = read_library(shared / "greens/toolkit/KN.CHM..wus.glib").at_depths((6.0,))
    assert (ours.dt_s, ours.place, ours.controls) == (theirs.dt_s, theirs.place, theirs.controls)
    assert ours.start_s == pytest.approx(theirs.start_s, rel=0.002)
    assert ours.rigidities_dyne_cm2 == pytest.approx(theirs.rigidities_dyne_cm2)
    assert vars(ours.p_arrivals[0]) == pytest.approx(vars(theirs.p_arrivals[0]), rel=0.01)
    got, want = (scipy_bandpass(x.traces[0], 0.07, 0.033, 0.1)[:, :1024] for x in (ours, theirs))
    assert misfit(got, want, axis=1).max() < 0.1  # signs and units; the toolkit is no standard


def test_the_accuracy_keys_are_recorded_and_do_no_harm(command):
    command("mkgrnlib", *USUAL)
    want = read_library(Path("XX.A..cus.glib"))
    command("mkgrnlib", *USUAL, "eps=0.5", "smin=0.5", "kmax=3", "damp=0", 'loc=""')
    got = read_library(Path("XX.A..cus.glib"))
    assert np.array_equal(got.traces, want.traces)
    assert (got.controls.kmax, got.fmax_hz) == (3, 2.0)


def test_dump_and_an_unknown_key(command):
    _, _, err = command("mkgrnlib", *USUAL, "dump", "fmxa=1", "t0=-2")
    assert "'fmxa' is ignored; did you mean 'fmax'?" in err
    dumped = read_sac(Path("XX.A..cus.glib.000.tss.4.grns")).counts
    assert np.array_equal(dumped.samples, read_library(Path("XX.A..cus.glib")).traces[1, 8])
    assert dumped.start_s == -2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nt=8192", "holds 4096 samples"),
        ("dt=0", "dt must be positive"),
        ("evla=95", "latitude 95"),
        ("zrange=1,0,5", "step of a range"),
        ("velmod=mars", "the model 'mars'"),
        ("stnm=B", "station B of network XX is not in list"),
        ("stadb=/else/where", "does not exist"),
        ("fmax=-1", "fmax must be positive"),
    ],
)
def test_faults_name_the_file_and_line(command, line, message):
    Path("a.par").write_text(f"{' '.join(USUAL)}\n{line}\n")
    status, _, err = command("mkgrnlib", "par=a.par")
    assert status == 2
    assert err.startswith("mtstudio: error: a.par, line 2: ") and message in err
    assert not list(Path().glob("*.glib"))
