import gzip
import json
import shutil
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace

import mtstudio
from mtstudio.engine.earth.geometry import Place, place_at
from mtstudio.engine.greens.library import TERMS
from mtstudio.io.element_greens import peek_element_sets
from mtstudio.io.glib import read_library
from tests.helpers import misfit, scipy_bandpass

CHM = "KN.CHM..wus.glib"
GIL7 = "net=BK stadb=list velmod=gil7 evla=0 evlo=0".split()


def samples(path):
    return SACTrace.read(path).data


def test_grn2mxy_and_dumpgrn_reproduce_the_toolkit(shared, ok):
    theirs = shared / "greens/toolkit"
    ok("grn2Mxy", f"glib={theirs / CHM}", "z=6", "mtdegfree=6")
    ok("grnlib2sac", f"glib={theirs / CHM}", "z=6", "dumpgrn")
    names = [p.relative_to(theirs) for p in (*theirs.glob("CHM/*"), *theirs.glob("*.grns"))]
    assert len(names) == 27
    for name in names:
        got, want = SACTrace.read(name), SACTrace.read(theirs / name)
        assert misfit(got.data, want.data) < 1e-4, name
        assert (got.b, got.delta, got.evdp) == pytest.approx((want.b, want.delta, want.evdp))


@pytest.mark.parametrize("name", ["IM.TKL..cus.glib", "N4.T50A.00.cus.glib"])
def test_sw4_to_grnlib_reproduces_the_toolkit(shared, ok, name):
    net, sta, loc = name.split(".")[:3]
    par = shared / "greens/sw4/sw4_to_grnlib.par"
    _, err = ok("sw4_to_grnlib", f"par={par}", f"net={net}", f"sta={sta}", f"loc={loc}")
    got, want = read_library(Path(name)), read_library(par.parent / "toolkit-output" / name)
    assert (got.start_s, got.dt_s, got.depths_km) == (want.start_s, want.dt_s, want.depths_km)
    # The back azimuths differ by the shape of the earth, which turns a little T into R.
    assert misfit(got.traces, want.traces, axis=-1).max() < 0.01
    assert "unknown" not in err


@pytest.fixture
def own_gil7(ok):
    """Our own traces at QRDG's distance, filtered like CPS's."""
    Path("list").write_text(f"QRDG BK 0 {place_at(Place(0, 0), 81, 90).longitude} 0\n")
    ok("mkgrnlib", *GIL7, *"stnm=QRDG zrange=10,2,12 nt=512 dt=1 t0=-64 redv=-1 fmax=0.45".split())
    traces = read_library(Path("BK.QRDG..gil7.glib")).traces
    return scipy_bandpass(traces, 1.0, 0.02, 0.05)[..., 64:214]


def test_hspec96_output_becomes_our_units_and_signs(shared, ok, own_gil7):
    files = shared.glob("greens/cps/BK.QRDG*")
    ok("hspec96_to_grnlib", *GIL7, "sta=QRDG", "zrange=10,2,12", *files)
    library = read_library(Path("BK.QRDG..gil7.glib"))
    assert misfit(library.traces[..., :150], own_gil7, axis=-1).max() < 0.04


def test_a_cps_tree_gives_its_nearest_distance(shared, ok, own_gil7):
    for depth in (10, 12):
        (folder := Path(f"tree/{depth * 10:04}")).mkdir(parents=True)
        rows = ""
        for station, km in (("CMB", 123), ("QRDG", 81)):
            rows += f"{km} 1 256 0 0 {folder.name} {km * 100:05}{folder.name}\n"
            for path in shared.glob(f"greens/cps/BK.{station}.00.{depth}.*"):
                sac = SACTrace.read(path)
                sac.data = np.gradient(sac.data)  # trees hold velocity
                sac.write(folder / f"{km * 100:05}{folder.name}{path.suffix}")
        (folder / "W.CTL").write_text(rows)
    ok("cpstree_to_grnlib", *GIL7, "sta=QRDG", "tree=tree")
    got = read_library(Path("BK.QRDG..gil7.glib")).traces[..., :150]
    assert misfit(got, own_gil7 - own_gil7[..., :1], axis=-1).max() < 0.06

    Path("list").write_text("QRDG BK 0 1.0 0\n")
    assert "are for 123 km" in ok("cpstree_to_grnlib", *GIL7, "sta=QRDG", "tree=tree")[1]


def test_traces_whose_headers_say_velocity_are_questioned(shared, ok, own_gil7):
    files = [Path(path.name) for path in shared.glob("greens/cps/BK.QRDG*")]
    for path in files:
        sac = SACTrace.read(shared / "greens/cps" / path)
        sac.idep = "ivel"
        sac.write(path)
    doubt = "are taken as displacement, but their SAC headers (idep) say velocity"
    assert doubt in ok("hspec96_to_grnlib", *GIL7, "sta=QRDG", *files)[1]
    assert "idep" not in ok("hspec96_to_grnlib", *GIL7, "sta=QRDG", "velocity", *files)[1]

    for path in shared.glob("greens/toolkit/CHM/*.grn"):
        sac = SACTrace.read(path)
        sac.idep = "ivel"
        sac.write(path.name)
    sets, (problem,) = peek_element_sets(Path().glob("*.grn"))
    assert len(sets) == 1 and doubt in problem.text


def test_an_incomplete_set_is_named(shared, command, own_gil7):
    files = [p for p in shared.glob("greens/cps/BK.QRDG*") if p.suffix != ".TDS"]
    status, _, err = command("hspec96_to_grnlib", *GIL7, "sta=QRDG", *files)
    assert status == 2 and "there is no tds" in err


def test_grnlib2sac_source_types_source_time_and_noise(shared, ok):
    def z(*words):
        ok("grnlib2sac", f"glib={shared}/greens/toolkit/{CHM}", "z=6", *words)
        return samples("KN.CHM..Z.sac")

    base = "Mo=1.2445146e16"  # Mw 0
    toolkit = {n: samples(shared / f"greens/toolkit/CHM/{CHM}.z{n}.grn") for n in ("xy", "xz")}
    zep = samples(shared / f"greens/toolkit/{CHM}.000.zep.6.grns")
    assert misfit(z("type=0", "Mxz=1", base), toolkit["xz"]) < 1e-3
    strike_slip = "str=0 dip=90 rake=0 Mw=0".split()
    plain = z("type=1", *strike_slip)
    assert misfit(plain, toolkit["xy"]) < 1e-3
    horizontal = (
        np.hypot(samples(f"KN.CHM..{a}.sac"), samples(f"KN.CHM..{b}.sac")) for a, b in ("NE", "RT")
    )
    assert misfit(*horizontal) < 1e-5
    assert misfit(z("type=2", *strike_slip, "Piso=40"), 0.6 * plain + 0.4 * zep) < 1e-3

    box = np.r_[0.5, np.ones(39), 0.5] / 40
    assert misfit(z("type=1", *strike_slip, "tt=2.8"), np.convolve(plain, box)[: len(plain)]) < 0.02
    noisy = [z("type=1", *strike_slip, "noise", "nMw=-1", f"seed={seed}") for seed in (4, 4, 5)]
    assert (noisy[0] == noisy[1]).all() and 0 < misfit(noisy[2], noisy[0]) < 0.2


@pytest.fixture
def demo_libraries(demo, ok):
    ok("invert", demo, "--depths", "6,9,12", "--out", "out", "--formats", "glib")
    return sorted(Path("out").rglob("*.glib"))


def test_mij_traces_at_several_depths_give_the_same_solution(demo, ok, demo_libraries):
    want = json.loads(ok("invert", demo, "--depths=6,9,12", "--source=full", "--json")[0])["best"]
    for path in demo_libraries:
        ok("grn2Mxy", f"glib={path}", "z=all", "mtdegfree=6")
    shutil.rmtree("out")
    # Doubling them shows that it is they that are used.
    for path in Path().glob("SYN*/*/*.grn"):
        sac = SACTrace.read(path)
        sac.data = 2 * sac.data
        sac.write(path)
    got = json.loads(ok("invert", demo, "--greens", ".", "--source=full", "--json")[0])["best"]
    assert got["depth_km"] == 9
    assert got["moment_dyne_cm"] == pytest.approx(want["moment_dyne_cm"] / 2, rel=0.002)
    assert got["variance_reduction"] == pytest.approx(want["variance_reduction"], abs=0.05)

    par = f"par={demo}/mtinv.par"
    ok("glib2inv", par, "test_special")
    ok("sacdata2inv", par, f"path={demo}/Data", f"respdir={demo}/Resp")
    ok("mtinv", par, "special", "mtdegfree=6", "ts0=0")
    moment = Path("automt.txt").read_text().split("M0_DYNCM")[1].split()[0]
    assert float(moment) == pytest.approx(got["moment_dyne_cm"], rel=0.01)


def test_a_composite_source_explains_a_doubled_record(demo, ok, demo_libraries):
    for path in demo.glob("Data/*.SAC"):
        sac = SACTrace.read(path)
        sac.data = sac.data + np.r_[sac.data[:30], sac.data[:-30]]  # again, 6 s later
        sac.write(path)
    single, double = (
        json.loads(ok("invert", demo, "--shifts=0", "--json", *more)[0])["best"]
        for more in ([], ["--second-source", "6"])
    )
    assert single["variance_reduction"] < 60 < 95 < double["variance_reduction"]
    assert double["mw"] == pytest.approx(4.4, abs=0.02)

    for path in demo_libraries:
        shutil.copy(path, ".")
    par = f"par={demo}/mtinv.par"
    ok("glib2inv_join", par, "add_composite_src", "time_shift_sec=6", "dumpgrn", "dumpsac")
    ok("sacdata2inv", par, f"path={demo}/Data", f"respdir={demo}/Resp", "dumpsac")
    fit = mtstudio.invert(demo, shifts_s=0, second_source_s=6).stations[0]
    assert misfit([samples(f"XX.SYN1..{c}.dat.sac") for c in "zrt"], fit.data) < 1e-3
    # The dump is of the EV line's true source, and the fit of one found through noise.
    assert misfit([samples(f"XX.SYN1..wus.{c}.syn.sac") for c in "zrt"], fit.synthetics) < 0.05
    assert len(list(Path().glob("XX.SYN2*.grns"))) == 30


def test_the_toolkits_explosion_terms_are_noticed(shared, ok):
    case = shared / "cases/kyrgyzstan"
    for path in (case / "dev/mtinv.par", shared / "greens/toolkit" / CHM):
        shutil.copy(path, ".")
    ok("mkgrnlib", f"par={case}/dev/wus.par", "stnm=ULHL", "dt=0.11")  # a good one, farther away
    words = "invert", "mtinv.par", "--data", case / "Data", "--resp", case / "Resp", "--depths=6"
    assert "explosion terms of KN.CHM's library are 1." in ok(*words, "--source=full")[1]
    assert "explosion terms" not in ok(*words)[1]


def test_unpack_sorts_a_download(shared, ok):
    ok("unpack", shared / "cases/kyrgyzstan/wilber-download.tar")
    name = "2009.356.05.49.35.0000.KN.CHM..BHZ.D.SAC"
    assert (samples(f"Data/{name}") == samples(shared / "cases/kyrgyzstan/Data" / name)).all()
    assert Path("Resp/SAC_PZs_KN_CHM_BHZ__").exists()
    assert "\nCHM KN 42.9" in " ".join(f"\n{Path('Data/rdseed.stations').read_text()}".split(" "))


def test_unpack_turns_miniseed_and_stationxml_into_the_same_event(shared, ok):
    case = shared / "cases/byron"
    ok("unpack", case)
    par = next(case.rglob("mtinv.par"))
    before, after = (
        json.loads(ok("invert", par, "--depths=10", "--json", *more)[0])["best"]
        for more in ([], ["--data", "Data", "--resp", "Resp"])
    )
    assert misfit(*(list(b["tensor_ned_dyne_cm"].values()) for b in (after, before))) < 0.02


def test_the_small_sac_tools(demo, ok):
    whole = obspy.read(demo / "Data/XX.SYN1..BHZ.SAC")[0]
    middle = whole.stats.starttime + 100
    whole.slice(None, middle).write("a.sac", "SAC", byteorder=">")
    whole.slice(middle - 5).write("b.sac", "SAC")
    assert ok("sacswapbytes", "a.sac", "b.sac")[0] == "a.sac: swapped\n"
    assert SACTrace.read("a.sac").byteorder == "little"
    ok("sacmerge", "f1=b.sac", "f2=a.sac", "out=c.sac")
    name = ok("renamesac", "c.sac")[0].strip()
    assert name == "2020.001.11.56.00.0000.XX.SYN1..BHZ.D.SAC"
    assert "keeps its name" in ok("renamesac", "a.sac")[1]
    times, values = np.loadtxt(ok("sac2xy", name)[0].splitlines()).T
    assert (values == whole.data).all() and times[:2] == pytest.approx([-240, -239.8])


def test_deviatoric_mij_traces_never_speak_of_the_isotropic_term(demo, ok, command, demo_libraries):
    for path in demo_libraries:
        ok("grn2Mxy", f"glib={path}", "z=9")
    shutil.rmtree("out")
    summary = ok("invert", demo, "--greens", ".", "--appraise")[0]
    assert "could not be tested" in summary and "Explosion screening" not in summary
    par = f"par={demo}/mtinv.par"
    ok("glib2inv", par, "test_special")
    ok("sacdata2inv", par, f"path={demo}/Data", f"respdir={demo}/Resp")
    assert "deviatoric tensors only" in command("mtinv", par, "special", "mtdegfree=1")[2]


def test_dated_synthetics_can_be_inverted(demo, ok, demo_libraries):
    source = "z=6 type=1 str=100 dip=50 rake=20 Mw=3.5 date=2020-01-01T12:00:00".split()
    for path in demo_libraries:
        ok("grnlib2sac", f"glib={path}", *source)
    Path("made").mkdir()
    for path in Path().glob("*.sac"):
        path.rename("made" / path)
    best = mtstudio.invert(demo, data="made", units="cm", depths_km=[6, 9]).best
    assert (best.depth_km, best.mw) == pytest.approx((6, 3.5), abs=0.02)
    assert best.nodal_planes[0] == pytest.approx((100, 50, 20), abs=2)


def test_sw4_to_grnlib_has_the_toolkits_defaults(shared, ok):
    theirs, name = shared / "mtinv/fixtures/sw4_defaults", "N4.W50A.00.cus.glib"
    Path("theirs").write_bytes(gzip.decompress((theirs / f"{name}.gz").read_bytes()))
    Path("list").write_text("W50A N4 35.2002 -85.3119 587")
    table = [f"cmp{n:02}={term},{theirs},y,x,z,1,1,1" for n, term in enumerate(TERMS, 1)]
    keys = "stadb=list evla=35.8767 evlo=-84.898 evdp=1 velmod=cus net=N4 sta=W50A loc=00".split()

    def rss_and_zss(*more):
        said = ok("sw4_to_grnlib", *keys, *table, *more)[1]
        return read_library(Path(name)).traces[0, [0, 4]], said

    got, want = rss_and_zss()[0], read_library(Path("theirs")).traces[0, [0, 4]]
    # MTINV's back azimuth is 0.1 degrees from ours, which turns a little T into R.
    assert misfit(got, want, axis=-1).max() < 0.015
    assert misfit(rss_and_zss("az=206.3464", "nogcp")[0], want, axis=-1).max() < 0.005
    assert misfit(rss_and_zss("norbh_to_yz", "base_moment=2")[0], 2 * 8035.26 * got) < 1e-5
    same, said = rss_and_zss("az=26.45")
    assert (same == got).all() and "give nogcp" in said
