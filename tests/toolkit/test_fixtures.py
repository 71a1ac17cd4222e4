"""Our commands beside the output of the real MTINV 4.0.2. docs/toolkit.md explains each margin."""

import gzip
import io
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
from obspy.io.sac import SACTrace

from mtstudio.cli.main import main
from mtstudio.io.mtinv_par import parse_par
from mtstudio.toolkit import window_snr
from mtstudio.toolkit.mtinv_data import read_mtinv_data
from tests.helpers import edit, misfit
from tests.toolkit.helpers import block, block_at, value

ARLS = "KR.ARLS..wus.glib"
AS_RUN = "ts0=-3 mtdegfree=5 use_snr minsnr=3 shift ctol=0.85 maxshift=10 sqlite".split()


@pytest.fixture(scope="module")
def theirs(shared):
    return shared / "mtinv/fixtures"


@pytest.fixture
def one_station(theirs):
    for path in (theirs / "one_station").glob("*.gz"):
        Path(path.stem).write_bytes(gzip.decompress(path.read_bytes()))
    shutil.copyfile(theirs / "one_station/mtinv.par", "mtinv.par")


@pytest.fixture(scope="module")
def prepared(shared, theirs, tmp_path_factory):
    folder, case = tmp_path_factory.mktemp("prepared"), shared / "cases/kyrgyzstan"
    shutil.copyfile(theirs / "kyrgyzstan_dev_ts-3/mtinv.par", folder / "mtinv.par")
    with chdir(folder):
        for words in (
            ["multithread_mkgrnlib", f"parfile={case}/dev/mkgrnlib.par", "zrange=1,1,12"],
            ["glib2inv", "par=mtinv.par"],
            [
                "sacdata2inv",
                "par=mtinv.par",
                f"path={case}/Data",
                f"respdir={case}/Resp",
                "dumpsac",
            ],
        ):
            assert main(words) == 0
    return folder


@pytest.fixture
def mtinv(prepared, ok):
    for path in (*prepared.glob("*.ginv"), *prepared.glob("*.data"), prepared / "mtinv.par"):
        shutil.copy(path, ".")

    def run(*words):
        ok("mtinv", "par=mtinv.par", *words)
        return block(Path("automt.txt").read_text().split("BEGIN")[-1])

    return run


def rows(path):
    return [line.split() for line in Path(path).read_text().splitlines() if line[0] not in "#>"]


def numbers(path, columns):
    return np.array([[float(row[i]) for i in columns] for row in rows(path)])


def test_snr_out(prepared, theirs):
    ours, want = prepared / "snr.out", theirs / "kyrgyzstan_dev_ts-3/snr.out"
    assert [row[:6] for row in rows(ours)] == [row[:6] for row in rows(want)]
    assert numbers(ours, [11]) == pytest.approx(numbers(want, [11]), abs=0.015)  # the signal
    ratios = numbers(ours, [13]) / numbers(want, [13])
    assert ratios == pytest.approx(1, abs=0.04)


def test_the_snr_of_mtinvs_own_window_is_its_own_to_the_last_digit(one_station, theirs):
    data = read_mtinv_data(Path("KR.ARLS..d.00.data"))
    found = window_snr.measure(data.window, 79.8817, 0.033)
    want = numbers(theirs / "kyrgyzstan_dev_ts-3/snr.out", [9, 10, 13])[:3]
    got = [(each.noise.period_s, each.signal.period_s, each.snr) for each in found]
    assert np.array(got) == pytest.approx(want, abs=2e-5) and data.snr == pytest.approx(want[:, 2])


def test_use_snr_goes_by_that_ratio(mtinv):
    # The best ratios of EKS2, USP, ARLS and KBK are 26, 31, 35 and 36 in MTINV.
    for least, used in ((23, 8), (28, 7), (45, 4)):
        assert value(mtinv("ts0=0", "use_snr", f"minsnr={least}"), "NSTA_USED") == used


def test_the_dump_of_the_data(prepared, theirs):
    for path in (theirs / "kyrgyzstan_dev_ts-3").glob("*.data.sac"):
        got, want = SACTrace.read(prepared / path.name), SACTrace.read(path)
        assert misfit(got.data[52:], want.data[52:]) < 0.04  # past MTINV's taper
        assert (got.b, got.o, got.cmpaz) == pytest.approx((want.b, want.o, want.cmpaz), abs=0.05)
        assert got.reftime - want.reftime == pytest.approx(0, abs=0.02)


def test_the_tables_of_a_deviatoric_run(mtinv, theirs):
    theirs = theirs / "kyrgyzstan_dev_ts-3"
    got, want = mtinv(*AS_RUN), block_at(theirs, 3)
    assert got["CMDLINE"][:10] == want["CMDLINE"] and set(got) == set(want)
    # Mechanism, VR, Mw and the size at each depth. MTINV's dip-slip terms are off above 3 km.
    for columns, within in (([0, 1, 2, 15, 16], 0), ([14], 0.021), ([12], 0.7), ([9], 1.1)):
        ours, wanted = (numbers(at / "plotmech.txt", columns)[2:] for at in (Path(), theirs))
        assert ours == pytest.approx(wanted, abs=within)

    for name in ("automt.txt", "results.5.out", "var_red.out"):
        Path(name).unlink()
    got = mtinv(*AS_RUN, "fixz=6")
    assert got["PSPLOT01"] == want["PSPLOT01"] and Path(got["PSPLOT01"][0]).exists()
    for key, within in (("MW", 0.01), ("VRED", 0.5), ("PDC", 3.5), ("MXZ", 1e20), ("TIME", 0)):
        assert value(got, key) == pytest.approx(value(want, key), abs=within)
    (line,), (their_line,) = rows("results.5.out"), rows(theirs / "results.5.out")
    assert len(line) == len(their_line) and line[:7] == their_line[:7]
    fit, dc = value(got, "VRED"), value(got, "PDC")
    assert [*map(float, line[13:15])] == pytest.approx(
        [fit / (101 - dc), 18 + fit / (109 - dc)], abs=0.006
    )
    ours, wanted = (numbers(at / "var_red.out", [4, 5, 6, 12, 14]) for at in (Path(), theirs))
    assert ours == pytest.approx(wanted, abs=3)

    (heading, row), (their_heading, their_row) = (
        rows(at / "llnl_db.load.txt") for at in (Path(), theirs)
    )
    assert heading == their_heading and len(row) == len(their_row) and row[:3] == their_row[:3]
    assert misfit(*(np.array(each[8:14], float) for each in (row, their_row))) < 0.03


def test_dumpxy(mtinv, theirs):
    mtinv(*AS_RUN, "fixz=6", "dumpxy")
    paths = sorted((theirs / "kyrgyzstan_dev_ts-3").glob("*.xy"))
    assert len(paths) == 6
    for path in paths:
        assert Path(path.name).read_text().split()[:7] == path.read_text().split()[:7]
        got, want = (np.loadtxt(each, comments=">") for each in (path.name, path))
        assert got[:, 0] == pytest.approx(want[:, 0])
        assert misfit(got[:950, 1], want[:950, 1]) < 0.07, path.name  # MTINV's end is zeros


def test_a_full_and_an_isotropic_run(mtinv, theirs, ok):
    theirs = theirs / "kyrgyzstan_full_and_iso"
    for degrees, text in zip(
        "61", (theirs / "automt.txt").read_text().split("BEGIN")[1:], strict=True
    ):
        got, want = (
            mtinv("ts0=0", f"mtdegfree={degrees}", *["sqlite"] * (degrees == "6")),
            block(text),
        )
        assert got["CMDLINE"][:10] == want["CMDLINE"] and got["EMAIL"] == want["EMAIL"]
        assert value(got, "MW") == pytest.approx(value(want, "MW"), abs=0.03)
        assert value(got, "VRED") == pytest.approx(value(want, "VRED"), abs=1.1)
        ours, wanted = (
            (at / got["EMAIL"][0]).read_text().split("\n")[:20] for at in (Path(), theirs)
        )
        words = ["".join(filter(str.isalpha, "".join(lines))) for lines in (ours, wanted)]
        assert words[0] == words[1]
        ours, wanted = (rows(at / f"results.{degrees}.out")[0] for at in (Path(), theirs))
        assert len(ours) == len(wanted) and ours[12] == ours[13] == ours[14]

    ok("mteig", "par=mtinv.par", "fixz=1", "Add_user_Eig", "e0=1", "e1=1", "e2=3", "Add_DC_iso")
    ours = numbers("best.all.out", [0, 1, 2])
    assert ours[-1, :2] == pytest.approx([-30, 60.5], abs=0.01)  # an opening crack
    for lon, lat, fit in numbers(theirs / "best.all.short_search.out", [0, 1, 2]):
        assert ours[np.hypot(ours[:, 0] - lon, ours[:, 1] - lat).argmin(), 2] > fit


def test_largest_vr_ranks_by_vr_alone(mtinv):
    got = mtinv("ts0=-3", "largest_vr")
    assert got["BEGIN"][1] in ("10", "11") and got["TOTFIT"] == got["VRED"]  # both 68.6 in MTINV
    assert len(set(rows("results.5.out")[0][12:15])) == 1
    assert (numbers("plotmech.txt", [9]) == numbers("plotmech.txt", [12])).all()
    assert int(mtinv("ts0=-3")["BEGIN"][1]) < 8


def test_mtinvs_own_prepared_files_give_its_synthetics_and_fit(one_station, theirs, ok, command):
    theirs = theirs / "kyrgyzstan_dev_ts-3"
    want = block_at(theirs, 3)
    elements = (want[key][0] for key in ("MXX", "MXY", "MXZ", "MYY", "MYZ", "MZZ"))
    edit(Path("mtinv.par"), "\nEV ", f"\nMT {' '.join(elements)} 1\nEV ")
    ok("mtinv", "par=mtinv.par", *AS_RUN, "fwd", "dumpxy", "dumpsac")
    ours, wanted = (numbers(at / "var_red.out", range(13, 20))[0] for at in (Path(), theirs))
    assert ours == pytest.approx(wanted, abs=0.5)  # the station's fits and ratios
    for path in theirs.glob("*.xy"):
        got, wanted = (np.loadtxt(each, comments=">")[:950, 1] for each in (path.name, path))
        assert misfit(got, wanted) < (0.012 if "syn" in path.name else 0.032), path.name
    assert Path("KR.ARLS..BHN.000.000.syn.r.sac").exists()
    listed = ok("whatshere")[0]
    assert "SNR BHZ=35 BHN=8.48 BHE=6.35" in listed and "dist=79.8817" in listed

    edit(Path("mtinv.par"), "d  1.0", "d -1.0")
    assert "with a mulfac of 1, and keeps it" in ok("mtinv", "par=mtinv.par")[1]
    for change in (("05:54:35", "05:54:36"), ("wus 3 2", "wus 3 1")):
        edit(Path("mtinv.par"), *change)
        assert "older than the par file" in command("mtinv", "par=mtinv.par", "tidy")[2]
        edit(Path("mtinv.par"), *change[::-1])
    assert len(list(Path().glob("email_*"))) == 2
    Path("KR.ARLS..d.00.data").write_bytes(Path("KR.ARLS..d.00.data").read_bytes()[:-5])
    assert "is damaged" in command("mtinv", "par=mtinv.par")[2]


@pytest.mark.parametrize(
    ("folder", "keys"),
    [
        ("type1", "type=1 date=2009/12/22,05:54:35"),
        ("type2", "type=2 Piso=0.6 Pclvd=0.3 Pdc=0.1"),
        ("type2", "type=2 Piso=60 Pclvd=30 Pdc=10"),
        ("az200", "type=1 az=200"),
    ],
)
def test_grnlib2sac(one_station, theirs, ok, folder, keys):
    assert not ok("grnlib2sac", f"glib={ARLS}", *f"z=6 str=30 dip=60 rak=40 Mw=4 {keys}".split())[1]
    for path in (theirs / f"grnlib2sac_{folder}").iterdir():
        if path.suffix != ".SAC":
            assert Path(path.name).read_text() == path.read_text()
            continue
        got, want = SACTrace.read(path.name), SACTrace.read(path)
        # MTINV turns R and T by the azimuth, which is 0.6 degrees from their direction here.
        assert misfit(got.data, want.data) < (0.02 if want.kcmpnm[-1] in "NE" else 1e-4), path.name
        assert (got.reftime, got.b, got.kcmpnm) == (want.reftime, want.b, want.kcmpnm)


def test_grn2mxy(one_station, theirs, ok):
    ok("grn2Mxy", f"glib={ARLS}", "z=6", "nowrtdir", "date=2009/12/22,05:54:35")
    paths = list((theirs / "grn2Mxy").iterdir())
    assert {path.name for path in paths} == {path.name for path in Path().glob("*.grn")}
    for path in paths:
        got, want = SACTrace.read(path.name), SACTrace.read(path).data
        assert (
            got.data == pytest.approx(want, abs=1e-4 * float(np.abs(want).max()))
            and got.nzyear == 2009
        )

    ok("grn2Mxy", f"glib={ARLS}", "z=6", "mtdegfree=6", "nowrtdir")
    ok("grn2Mxy", f"glib={ARLS}", "z=6", "mtdegfree=1")
    full, isotropic = (
        [SACTrace.read(f"{at}/{ARLS}.z{name}.grn").data for name in ("xx", "yy", "zz", "xy")]
        for at in (".", "ARLS")
    )
    assert misfit(3 * isotropic[0], sum(full[:3])) < 1e-5 and not isotropic[3].any()


def test_mtbestfit_keeps_the_highest_vr(theirs, ok):
    shutil.copyfile(theirs / "missouri_3sta/automt.txt", "automt.txt")
    out, err = ok("mtbestfit", "noforce_best_vred", "pretty_plot", "nodb", "evid=5")
    assert "(ts0=0), depth 18 km" in out and "shift of -1 s" in err and "VR 48.8" in err
    script = Path("run2.csh").read_text()
    assert "shift ctol=0.85 maxshift=10 use_snr minsnr=3" in script and "gmtwf.csh" in script
    assert "MTdb" not in script and not Path("mteig.csh").exists()


def test_mteig_csh_from_mtinvs_own_table(theirs, ok):
    text = (theirs / "kyrgyzstan_dev_ts-3/automt.txt").read_text().replace("DEV 5", "FULL 6")
    Path("automt.txt").write_text(text.replace("197.954 1 0", "197.954 0 0"))  # EKS2 is off
    for keys, shift_s in (([], 0), (["nouse_ts0"], -0.3)):
        ok("mtbestfit", "decimate_factor=4", *keys)
        par = parse_par(Path("mteig.csh").read_text().split("'EOF'")[1], "")
        first = par.stations[0]
        assert (len(par.stations), par.origin.time.second) == (7, 38)
        assert (first.samples, first.dt_s, first.shift_s) == (256, 0.2, shift_s)


def test_sac2xy(shared, theirs, ok, monkeypatch):
    path = shared / "cases/kyrgyzstan/Data/2009.356.05.49.35.0000.KR.ARLS..BHZ.D.SAC"

    def printed(*keys):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
        return ok("sac2xy", *keys)[0].splitlines()

    got, want = printed(), (theirs / "sac2xy_head.txt").read_text().splitlines()
    assert got[1:6] == want[1:] and got[0].split("ymax")[0] == want[0].split("ymax")[0]
    (peak,) = map(float, printed("normfac"))
    time_s, height = map(
        float, printed("ot=2009/12/22,05:54:35", "tshift=2", "norm", "sc=5", "xkm")[1].split()
    )
    assert (time_s, height) == pytest.approx((-298, 80.1934 - 5 * 8799 / peak))


def test_gmt_only_draws_mtinvs_table_and_solves_nothing(theirs, ok):
    table = theirs / "kyrgyzstan_full_and_iso/best.all.short_search.out"
    shutil.copyfile(table, "best.all.out")
    ok("mteig", "par=mteig.par", "gmt_only")
    assert Path("best.all.out.lune.jpg").read_bytes().startswith(b"\xff\xd8")
    assert Path("best.all.out").read_bytes() == table.read_bytes()
