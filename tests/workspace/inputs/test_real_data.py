"""Ordinary files give the clean answer; faulty ones are named, and the event goes on."""

import shutil
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace
from scipy.signal import resample_poly

import mtstudio
from mtstudio.engine.earth.flattening import same_medium
from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.io.builtin_models import builtin_model
from mtstudio.io.model_file import read_model
from mtstudio.workspace import demo as source
from mtstudio.workspace.dropped_files import open_paths
from mtstudio.workspace.inputs.files import scan
from mtstudio.workspace.inputs.holdings import read_holdings
from mtstudio.workspace.inputs.recordings import recording_of
from tests.helpers import edit, misfit
from tests.workspace.messy import (
    overwrite,
    part,
    parts,
    rewrite,
    setting,
    stream_and_inventory,
    to_ground_velocity,
)

OBSPY_DATA = Path(obspy.__file__).parent / "io/xseed/tests/data"


def solve(folder, **options):
    return mtstudio.invert(folder, depths_km=[6, 9], shifts_s=[0, 1], **options)


@pytest.fixture(scope="module")
def clean(demo_folder):
    return solve(demo_folder)


def require_same(result, clean, tolerance=2e-3):
    assert [fit.components_used for fit in result.stations] == [(True, True, True)] * 8
    for got, want in zip(result.stations, clean.stations, strict=True):
        assert misfit(got.data, want.data) < tolerance


def patch_bytes(folder, at, new):
    for path in folder.glob("Data/*SYN1*"):
        raw = bytearray(path.read_bytes())
        raw[at : at + len(new)] = new
        path.write_bytes(raw)


def as_version_7(folder):
    """With a reference time so early that only the footer has the begin time exactly."""
    for path in folder.glob("Data/*SYN1*"):
        sac = SACTrace.read(path)
        sac.reftime -= 3e7 + 0.7
        sac.nvhdr = 7
        sac.write(str(path))
        footer = np.full(22, -12345.0)
        footer[[0, 1, 3]] = 0.2, 3e7 + 0.7 - 240, 3e7 + 0.7
        path.write_bytes(path.read_bytes() + footer.astype("<f8").tobytes())


def without_coordinates(folder):
    sac = SACTrace.read(next(folder.glob("Data/*SYN1*")))
    (folder / "Data/rdseed.stations").write_text(f"Our stations\nSYN1 XX {sac.stla} {sac.stlo} 0")
    rewrite(folder, "SYN1", setting(stla=None, stlo=None, evla=None, o=None))


def with_other_sensors(folder):
    def others(sac):
        noise = sac.copy()
        noise.data = np.random.default_rng(0).integers(0, 9999, sac.npts).astype("f4")
        copies = [noise.copy() for _ in range(3)]
        copies[0].khole = "10"
        copies[1].kcmpnm, copies[2].kcmpnm = (code + sac.kcmpnm[-1] for code in ("HN", "EH"))
        return [sac, *copies]

    rewrite(folder, "SYN1", others)
    for path in list(folder.glob("Resp/*SYN1*")):
        path.with_name(path.name + "x").write_text(path.read_text().replace(": BH", ": HN"))


def as_accelerometer(folder):
    def differentiate(sac):
        f = np.fft.rfftfreq(2 * sac.npts, sac.delta)
        mirrored = np.concatenate([sac.data, sac.data[::-1]]).astype(float)
        sac.data = np.rint(10 * np.fft.irfft(np.fft.rfft(mirrored) * 2j * np.pi * f))[: sac.npts]
        sac.kcmpnm = sac.kcmpnm.replace("BH", "BN")

    rewrite(folder, "SYN1", differentiate)
    for path in folder.glob("Resp/*SYN1*"):
        path.write_text(
            path.read_text()
            .replace(": BH", ": BN")
            .replace("ZEROS 3", "ZEROS 4")
            .replace("e+11", "e+12")
        )


def rotate(folder, oriented):
    north, east = (SACTrace.read(folder / f"Data/XX.SYN1..BH{c}.SAC") for c in "NE")
    back = ray_path(source.EPICENTRE, Place(north.stla, north.stlo)).back_azimuth_deg
    for letter, target, azimuth in (("R", "N", back - 180), ("T", "E", back - 90)):
        turned = north.copy()
        turned.data = north.data * np.cos(np.radians(azimuth)) + east.data * np.sin(
            np.radians(azimuth)
        )
        turned.kcmpnm, turned.cmpaz, turned.cmpinc = (
            f"BH{letter}",
            *((azimuth, 90) if oriented else (None, None)),
        )
        turned.write(str(folder / f"Data/XX.SYN1..BH{target}.SAC"))


def as_miniseed(folder):
    traces, inventory = stream_and_inventory(folder)
    for name in ("Data", "Resp"):
        shutil.rmtree(folder / name)
    obspy.Stream(traces).write(folder / "all of it", format="MSEED")
    inventory.write(folder / "metadata", format="STATIONXML")


def in_one_response_file(folder):
    paths = sorted(folder.glob("Resp/*"))
    zeros = "  +0.000000e+00 +0.000000e+00\n"
    text = "".join(path.read_text().replace(zeros, "") for path in paths)
    for path in paths:
        path.unlink()
    (folder / "Resp/all").write_text(f"All our responses\n{text.lower()}", "utf-16")


def as_typed_on_windows(folder):
    text = (
        (folder / "mtinv.par").read_text().replace('""', "--").replace("2020-01-01T", "2020/01/01,")
    )
    text = (
        text.replace(" ", "\t")
        .replace("0.025", "0,025")
        .replace("wus", "WUS")
        .replace("SYN", "syn")
    )
    (folder / "mtinv.par").write_bytes(
        f"My event\n{text}".replace("\n", "\r\n").encode("utf-8-sig")
    )
    rows = "".join(
        f"{x.thickness_km};{x.vp_km_s};{x.qp};{x.vs_km_s};{x.qs};{x.density_g_cm3}\r\n"
        for x in builtin_model("wus").layers
    )
    (folder / "wus.mod").write_bytes(
        f"Modèle de l'ouest\r\nh vp qp vs qs rho\r\n{rows}".replace(";", "\t")
        .replace(".", ",")
        .encode("cp1252")
    )


ORDINARY = {
    "big-endian SAC": lambda f: rewrite(f, "SYN1", setting(), byteorder="big"),
    "SAC version 7": as_version_7,
    "rubbish after a NUL": lambda f: patch_bytes(f, 440, b"SYN1\0\xff\xfeZ"),
    "non-ASCII event name": lambda f: patch_bytes(f, 448, "Zürich".encode("latin-1")),
    "float32 interval": lambda f: patch_bytes(
        f, 0, np.nextafter(np.float32(0.2), np.float32(0)).tobytes()
    ),
    "no coordinates or origin in SAC": without_coordinates,
    "any file name": lambda f: next(f.glob("Data/*")).rename(f / "Data/my [best] trace*.txt"),
    "reversed, and says so": lambda f: rewrite(
        f,
        "SYN1",
        setting(
            data=lambda s: -s.data, cmpinc=lambda s: 180 - s.cmpinc, cmpaz=lambda s: s.cmpaz + 180
        ),
    ),
    "no stated orientation": lambda f: rewrite(f, "SYN1", setting(cmpaz=None, cmpinc=None)),
    "other sensors and locations": with_other_sensors,
    "mixed rates": lambda f: rewrite(
        f,
        "SYN1..BHN",
        setting(
            data=lambda s: np.rint(
                resample_poly(s.data.astype(float), 4, 1, padtype="line", window=("kaiser", 10))
            ),
            delta=0.05,
        ),
    ),
    "segments": lambda f: rewrite(f, "SYN1", parts((30, 570), (-240, 30))),
    "overlaps and duplicates": lambda f: rewrite(
        f, "SYN1", parts((-240, 40), (20, 570), (20, 570), (25, 26))
    ),
    "gaps outside the window": lambda f: rewrite(
        f, "SYN1", parts((-240, -100), (-90, 170), (175, 300), (400, 570))
    ),
    "NaN outside the window": lambda f: rewrite(f, "SYN1", overwrite(200, 210, np.nan)),
    "accelerometer": as_accelerometer,
    "rotated counts": lambda f: rotate(f, oriented=True),
    "rotated, known by their letters": lambda f: rotate(f, oriented=False),
    "miniSEED and StationXML": as_miniseed,
    "one response file with implied zeros": in_one_response_file,
    "text from Windows": as_typed_on_windows,
}


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_files_give_the_clean_answer(demo, clean, name):
    ORDINARY[name](demo)
    result = solve(demo)
    assert result.warnings == ()
    require_same(result, clean)


@pytest.mark.parametrize(
    "change",
    [parts((-20, 110)), parts((-240, 30), (30.2, 570))],
    ids=["cut tight", "one sample lost"],
)
def test_small_losses_cost_little(demo, clean, change):
    rewrite(demo, "SYN1", change)
    require_same(solve(demo), clean, 0.05)


def test_mislabelled_channels_go_by_their_stated_azimuths(demo, clean):
    rewrite(demo, "SYN1..BH[NE]", setting(kcmpnm=lambda s: {"BHN": "BHE", "BHE": "BHN"}[s.kcmpnm]))
    require_same(solve(demo), clean)


def test_records_that_are_already_ground_motion(demo, clean):
    to_ground_velocity(demo, 1e9, idep="ivel")
    result = solve(demo)
    require_same(result, clean, 0.01)
    assert "taken as ground motion in nm/s" in result.warnings[0]


@pytest.mark.parametrize("idep", ["ivel", None])
def test_ground_motion_in_metres_must_be_declared(demo, clean, idep):
    to_ground_velocity(demo, 1, idep=idep, mag=None)
    with pytest.raises(mtstudio.InputError, match=r"too small to be counts.*--units"):
        solve(demo)
    shutil.rmtree(demo / "Resp")
    require_same(solve(demo, units="m/s"), clean, 0.01)


def clip(sac):
    level = np.median(sac.data)
    limit = 0.5 * np.abs(sac.data - level).max()
    sac.data = np.rint(np.clip(sac.data, level - limit, level + limit))


NONE, Z_ONLY, NO_Z = (False,) * 3, (True, False, False), (False, True, True)
FAULTY = {
    "missing component": ("BHN", lambda s: [part(s, 500, 510)], Z_ONLY, "do not give R or T"),
    "flat component": ("BHZ", setting(data=lambda s: 0 * s.data + 7), NO_Z, "BHZ is flat"),
    "dead component": (
        "BHZ",
        setting(data=lambda s: np.random.default_rng(0).integers(0, 2, s.npts).astype("f4")),
        NO_Z,
        "it is dead",
    ),
    "impossible azimuths": ("BHN", setting(cmpaz=90), (True,) * 3, "the codes are believed"),
    "gap in the window": ("BHZ", parts((-240, 30), (36, 570)), NO_Z, "BHZ has a gap in the window"),
    "gap filled with zeros": (
        "BHZ",
        lambda s: overwrite(30, 36, 0)(setting(data=s.data + 1e6)(s) or s),
        NO_Z,
        "BHZ has a gap",
    ),
    "conflicting overlap": (
        "BHZ",
        lambda s: [part(s, -240, 40), overwrite(0, 99, lambda x: -x)(s) or part(s, 20, 570)],
        NO_Z,
        "two different records",
    ),
    "starts late": ("", parts((25, 570)), None, "runs from 25 to 570 s and does not cover"),
    "ends early": ("", parts((-240, 50)), None, "does not cover the window"),
    "clipped": ("BHZ", clip, NO_Z, "BHZ is clipped"),
    "gain a thousand times too high": (
        "",
        setting(data=lambda s: 1000 * s.data),
        NONE,
        "times larger than the other stations'",
    ),
    "nanometres for metres": (
        "",
        setting(data=lambda s: 1e9 * s.data),
        NONE,
        "check its response's gain and units",
    ),
    "one channel's gain": ("BHZ", setting(data=lambda s: 1000 * s.data), NO_Z, "its gain is wrong"),
    "reversed without saying so": (
        "BHZ",
        setting(data=lambda s: -s.data),
        (True,) * 3,
        "Z is the mirror image",
    ),
    "glitch": ("BHE", overwrite(130, 140, lambda x: x + 3000), (True,) * 3, "glitch at about 13"),
    "no coordinates anywhere": ("", setting(stla=None), None, "no file gives its coordinates"),
    "too slowly sampled": ("", lambda s: [part(s, -240, 570, 50)], None, "too slowly for a band"),
}


@pytest.mark.parametrize("name", FAULTY)
def test_a_fault_is_named_and_the_event_goes_on(demo, clean, name):
    channel, change, used, message = FAULTY[name]
    rewrite(demo, f"SYN1..{channel}", change)
    result = solve(demo)
    assert any("XX.SYN1" in warning and message in warning for warning in result.warnings)
    assert (
        next((fit.components_used for fit in result.stations if fit.id == "XX.SYN1."), None) == used
    )
    assert (result.best.depth_km, result.best.mw) == pytest.approx((9, clean.best.mw), abs=0.04)


def test_impossible_azimuths_that_no_letter_mends(demo):
    rewrite(demo, "SYN3..BH[12]", setting(cmpaz=40))
    assert "XX.SYN3 is set aside: its channels cannot point as stated" in solve(demo).warnings[0]


def test_a_tenfold_gain_is_flagged(demo):
    rewrite(demo, "SYN8", setting(data=lambda s: 10 * s.data))
    assert "XX.SYN8: its amplitudes are" in solve(demo).warnings[0]


def test_the_recorded_events_own_faults(shared, kyrgyzstan):
    byron = mtstudio.invert(shared / "cases/byron", depths_km=10, shifts_s=0)
    unlisted, *responses, glitch = byron.warnings
    assert unlisted.endswith("BK.BUCR, BK.MCCM, BK.SCZ, BK.WELL")
    assert glitch.startswith("BK.OAKV.00: a long-period glitch at about 189 s")
    assert {warning.split(".")[1] for warning in responses} == {"QRDG", "RUSS", "OAKV"}
    assert all("times what its stated sensitivity gives" in warning for warning in responses)
    solver, settings = kyrgyzstan
    kkar = solver.solve(settings.with_station(8, removed=False, used=True)).stations[8]
    assert not kkar.used and "times smaller" in kkar.veto.cause


def test_a_window_that_ends_before_the_surface_waves(demo):
    edit(demo / "mtinv.par", "256 0.54", "256 0.2")
    assert "XX.SYN8: its window ends at 66 s, before the surface waves" in solve(demo).warnings[0]


def test_an_event_across_the_antimeridian(demo, clean):
    turn = 179.9 - source.EPICENTRE.longitude
    rewrite(demo, "", setting(stlo=lambda s: (s.stlo + turn + 180) % 360 - 180))
    edit(demo / "mtinv.par", "-118.4", "179.9")
    require_same(solve(demo), clean)


def test_sac_headers_that_disagree_about_the_origin(demo):
    rewrite(demo, "SYN2", setting(o=4.0))
    opening = open_paths([demo / "Data", demo / "Resp"])
    assert opening.analysis.settings.origin.time == source.ORIGIN_TIME
    assert opening.problems[0].text.startswith("3 of 24 SAC headers give another origin")


def test_a_cps_model(shared, tmp_path):
    assert same_medium(read_model(shared / "models/gil7.d"), builtin_model("gil7"))
    text = (shared / "models/gil7.d").read_text()
    (tmp_path / "m").write_text(
        text.replace("600.00     300.00", "0.002 0.004").replace("1.00       1.00", "10 10")
    )
    top = read_model(tmp_path / "m").layers[0]
    assert (top.qs, top.vs_km_s) == pytest.approx((250, 1.5 * (1 - np.log(10) / np.pi / 250)))
    (tmp_path / "m").write_text(text.replace("FLAT", "SPHERICAL"))
    assert read_model(tmp_path / "m").spherical
    (tmp_path / "m").write_text(text.replace("FLAT", "HOLLOW"))
    with pytest.raises(mtstudio.InputError, match="line 5: only FLAT EARTH or SPHERICAL"):
        read_model(tmp_path / "m")


def test_seed_volumes_and_resp_files_give_the_same_response(tmp_path):
    from obspy.io.xseed import Parser

    full = Path(shutil.copy(OBSPY_DATA / "arclink_full.seed", tmp_path / "volume"))
    parser = Parser(str(full))
    for name in ("dataless", "resp"):
        (tmp_path / name).mkdir()
        obspy.read(full).write(tmp_path / name / "waves", format="MSEED")
    parser.write_seed(str(tmp_path / "dataless/metadata"))
    parser.write_resp(str(tmp_path / "resp"))

    trace, frequencies_hz = obspy.read(full)[0], np.array([0.02, 0.1])
    paz = parser.get_paz(trace.id, trace.stats.starttime)
    s = 2j * np.pi * frequencies_hz[:, None]
    want = (
        paz["sensitivity"]
        * paz["gain"]
        * s[:, 0]
        * (s - paz["zeros"]).prod(1)
        / (s - paz["poles"]).prod(1)
    )
    for path in (full, tmp_path / "dataless", tmp_path / "resp"):
        holdings = read_holdings(scan([path]), lambda *_: None)
        recording = recording_of(
            holdings, holdings.segments[0].station, False, trace.stats.starttime.timestamp
        )
        channel = next(c for c in recording.channels if c.code == trace.stats.channel)
        assert np.array_equal(channel.pieces[0].samples, trace.data)
        assert misfit(channel.response.counts_per_metre(frequencies_hz), want) < 0.02
        assert (recording.place is None) == (path.name == "resp")
