"""Keys and small commands of MTINV's for which it left us no output."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace

import mtstudio
from mtstudio.engine.source.tensor import Tensor
from mtstudio.io.glib import read_library
from mtstudio.io.mtinv_par import parse_par
from tests.helpers import edit, misfit
from tests.toolkit.helpers import value

SYN1 = "XX.SYN1..wus.glib"
FAULT = "z=9 type=1 str=100 dip=50 rak=20 Mw=3.5".split()


def test_a_forward_run_takes_mtinvs_source(demo_mtinv):
    def tensor(*words):
        found = demo_mtinv("fwd", *words)
        return np.array([value(found, name.upper()) for name in Tensor._fields])

    of_the_ev_line = tensor("mtdegfree=5")
    edit(Path("mtinv.par"), "\nEV ", "\nMT 1 4 5 2 6 3 1e21\nEV ")
    assert (tensor("mtdegfree=6") == of_the_ev_line).all()
    assert tensor("mtdegfree=1") == pytest.approx(
        10 ** (1.5 * 15.13) * np.array([1, 1, 1, 0, 0, 0])
    )
    text = re.sub(r"\nEV \S+", "\nEV -999", Path("mtinv.par").read_text())
    Path("mtinv.par").write_text(text)
    for degrees, want in (
        ("1", [1, 2, 3, 0, 0, 0]),
        ("5", [1, 2, -3, 4, 5, 6]),
        ("6", range(1, 7)),
    ):
        assert tensor(f"mtdegfree={degrees}") / 1e21 == pytest.approx(list(want))


def made_par(ok, folder, *words):
    Path("run.csh").unlink(missing_ok=True)
    ok("makepar", "date=2020/01/01,12:00:00", *words, *folder.glob("*.glib"))
    script = Path("run.csh").read_text()
    return script, parse_par(script.split("'EOF'")[1], "").stations


def test_makepar_chooses_stations_as_mtinv_does(demo_prepared, ok):
    km = sorted(read_library(path).path.distance_km for path in demo_prepared.glob("*.glib"))
    Path("fullmt").mkdir()  # which is a key all the same
    limits = f"mindist={km[1] + 1}", "maxsta=5", "fullmt", "evid=12", "realtime"
    script, lines = made_par(ok, demo_prepared, *limits)
    assert [(s.used, s.removed) for s in lines] == [(0, 0)] * 2 + [(1, 0)] * 3 + [(0, 1)] * 3
    assert "DEGFREE=6" in script and script.count("evid=12") == 2 and "$1" not in script
    script, lines = made_par(ok, demo_prepared, f"maxdist={km[-2] - 1}")
    assert [s.used for s in lines] == [80 <= each < km[-2] for each in km]
    assert "DEGFREE=5" in script and "$1" in script


def test_makepar_samples_as_mtinv_does(ok):
    Path("list").write_text("A XX 0.3 0 0\nB XX 4 0 0\n")
    keys = "stadb=list velmod=wus evla=0 evlo=0 z_depth_km=5 nt=2048 fmax=0.1".split()
    ok("mkgrnlib", "stnm=A", "dt=0.03", *keys)
    ok("mkgrnlib", "stnm=B", "dt=0.1", *keys)
    usual, local = (made_par(ok, Path(), *words)[1] for words in ([], ["local"]))
    assert [(s.samples, s.dt_s) for s in usual] == [(1024, 0.03), (1024, 0.18)]
    assert [(s.band.high_hz, s.dt_s) for s in local] == [(0.15, 0.05), (0.1, 0.1)]


def test_setupmt_takes_mtinvs_other_names(demo, ok):
    Path("bad").write_text("# noisy\nSYN2\n")
    event = "-event 38.6 -118.4 -origintime 2020-01-01T12:00:00 -depth 9 -comment demo".split()
    more = "-velocity_model cus -filter 0.03 0.08 -data D -resp R -Xsta bad -Nsta 4 -Ngrn 5".split()
    flags = "-MinmDistInv 10 -MaxDistInv 300 -MaxDistProc 500 -int -gmt4 -v -hspec".split()
    _, err = ok("setupMT", *event, *more, *flags, "none.SAC", *demo.glob("Data/*Z.SAC"))
    assert "unknown" not in err and "none.SAC" in err and "Left out, past -Ngrn 5" in err
    script = Path("makeglib.csh").read_text()
    assert re.findall(r'^SYN(\d) XX "" cus.par', script, re.M) == list("13456")
    assert "DataDir=D RespDir=R lf=0.03 hf=0.08 maxsta=4 mindist=10.0 maxdist=300.0 *" in script
    assert Path("hspec96_GFs").is_dir()


def test_only_unpack_csh_makes_dev(demo, ok):
    ok("unpack", demo)
    assert not Path("dev").exists()
    ok("unpack.csh", demo)
    assert "setupMT -z" in Path("dev/setupMT.csh").read_text()


def test_grnlib2sac_s_other_keys(demo_prepared, ok):
    def z(*words):
        ok("grnlib2sac", f"glib={demo_prepared / SYN1}", *FAULT, *words)
        return SACTrace.read("2008.001.00.00.00.0000.XX.SYN1..BHZ.SAC")

    plain, library = z(), read_library(demo_prepared / SYN1)
    assert misfit(SACTrace.read("XX.SYN1..Z.sac").data, 100 * plain.data) < 1e-6
    assert misfit(z("nodounits_cm2m").data, 100 * plain.data) < 1e-6
    fine = z("dointerp")
    between = np.interp(plain.delta * np.arange(2000), 0.02 * np.arange(fine.npts), fine.data)
    assert fine.delta == pytest.approx(0.02) and misfit(between, plain.data[:2000]) < 1e-3
    sigma_m = 0.1 * np.abs(library.traces[1]).max() * 10**4.5 / 100
    assert (z("noise", "nMw=3").data - plain.data).std() == pytest.approx(sigma_m, rel=0.05)
    fibre = z("wave_type_fiber=long", f"azi_fiber={library.path.azimuth_deg + 60}")
    assert misfit(fibre.data, plain.data / 4) < 1e-5
    z("dumpgrn", "plotgrn", "mkdir")
    assert len(list(Path("SYN1").glob("*.grns"))) == 10 and Path(f"SYN1/{SYN1}.jpg").exists()


@pytest.mark.parametrize("with_responses", [False, True])
def test_mtinvs_synthetics_invert_to_their_source(demo, demo_prepared, ok, with_responses):
    for path in demo_prepared.glob("*.glib"):
        ok("grnlib2sac", f"glib={path}", *FAULT, "date=2020-01-01T12:00:00")
    Path("made").mkdir()
    for path in (*Path().glob("*.SAC"), *(Path().glob("SAC_PZs*") if with_responses else ())):
        path.rename("made" / path)
    responses = "made" if with_responses else None
    best = mtstudio.invert(demo, data="made", resp=responses, depths_km=[6, 9]).best
    assert (best.depth_km, best.mw) == pytest.approx((9, 3.5), abs=0.02)
    assert best.nodal_planes[0] == pytest.approx((100, 50, 20), abs=2)


def test_sacmerge_takes_any_number_of_files(demo, ok, command):
    whole = obspy.read(demo / "Data/XX.SYN1..BHZ.SAC")[0]
    start = whole.stats.starttime
    for name, span in (("c", (200, 9999)), ("a", (0, 100)), ("b", (95, 150))):
        whole.slice(*(start + each for each in span)).write(f"{name}.sac", "SAC")
    name, said = ok("sacmerge", "c.sac", "a.sac", "b.sac")
    assert name == "2020.001.11.56.00.0000.XX.SYN1..BHZ.D.SAC\n" and "49.8 s unrecorded" in said
    recorded = np.r_[0:751, 1000 : whole.stats.npts]
    merged, kept = SACTrace.read(name.strip()).data, whole.data[recorded].astype(float)
    assert misfit(merged[recorded], kept - kept.mean()) < 1e-6 and not merged[751:1000].any()
    assert ok("sacmerge", "a.sac", "b.sac")[0] == "out.sac\n"
    assert "out.sac exists" in command("sacmerge", "a.sac", "b.sac")[2]


def test_mtscreen(ok, command):
    def screened(*elements):
        names = "-mxx -myy -mzz -mxy -mxz -myz".split()
        return ok("mtscreen.py", *(w for pair in zip(names, elements, strict=True) for w in pair))[
            0
        ]

    mean = [0.45026, 0.523815, 0.71339, -0.112334 / 2**0.5, 0.024514 / 2**0.5, 0.0271901 / 2**0.5]
    assert ": 0.0 deg\nScreened in" in screened(*(f"{1e22 * each:e}" for each in mean))
    assert ": 96.4 deg\nScreened out" in screened(0, 0, 0, 1, 0, 0)
    assert "give all six" in command("mtscreen", "-mxx", "1")[2]
    ok("toolkit", "install", "bin")
    for start in ([], [sys.executable]):
        said = subprocess.run([*start, "bin/mtscreen.py", "-h"], capture_output=True, check=True)
        assert said.stdout.startswith(b"usage")


def test_the_commands_that_show_files(shared, demo, demo_prepared, ok):
    listed = ok("whatshere", f"path={demo_prepared}")[0].splitlines()
    assert len(listed) == 24 and "z=6:12:3" in listed[0] and "SNR BHZ=" in listed[-1]

    out = ok("pltmod", f"modeldb={shared}/mtinv/modeldb", "velmod=mdj2", "gmt", "csv")[0]
    table = np.loadtxt("mdj2.csv", delimiter=",", skiprows=1)
    assert (np.loadtxt(out.splitlines()) == table[:, 1:]).all() and Path("mdj2.jpg").exists()
    assert (table[:, 1:] == np.loadtxt(shared / "mtinv/modeldb/mdj2.mod")[:, :6]).all()

    ok("sac2gmtmap", "-rdseed.station", *demo.glob("Data/*Z.SAC"))
    assert Path("rdseed.stations").read_text().count("\n") == 8 and Path("stations.jpg").exists()


def test_compare_grn_gmt_shows_mtinvs_explosion_terms(shared, ok):
    shutil.copy(shared / "greens/toolkit/KN.CHM..wus.glib", "theirs.glib")
    ok("mkgrnlib", f"par={shared}/cases/kyrgyzstan/dev/wus.par", "stnm=CHM", "z_depth_km=6")
    both = "compare_grn_gmt", "glib1=KN.CHM..wus.glib", "glib2=theirs.glib", "z=6"
    out = ok(*both, "bpfilter", "lf=0.03", "hf=0.1", "tstart=15", "tstop=100")[0]
    found = {w[0]: (float(w[2][:-1]), float(w[4])) for w in map(str.split, out.splitlines())}
    assert len(found) == 10 and min(each[0] for each in found.values()) > 0.99
    assert found["zep:"][1] > 1.01 and found["tss:"][1] == pytest.approx(1, abs=0.01)
    assert Path("compare_grn.jpg").exists() and len(ok(*both)[0].splitlines()) == 10
