"""Every format is read back, by another program's reader where there is one."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pytest
from lxml import etree
from pypdf import PdfReader

import mtstudio
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    warning,
)
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import Tensor
from mtstudio.io.glib import read_library
from mtstudio.io.mtinv_par import read_par
from mtstudio.report.formats.bulletin import bulletin, solution_tag
from tests.helpers import edit, misfit

QUICK = ["bulletin", "quakeml", "cmtsolution", "meca", "json", "csv", "sac", "xy", "par", "glib"]


def spherical(best):
    m = best.tensor_ned_dyne_cm
    return np.array([m.mzz, m.mxx, m.myy, m.mxz, -m.myz, -m.mxy])


def elements(tensor):
    return [tensor[f"m_{name}"] for name in ("rr", "tt", "pp", "rt", "rp", "tp")]


def require_valid_quakeml(path):
    schema = Path(obspy.__file__).parent / "io/quakeml/data/QuakeML-1.2.rng"
    etree.RelaxNG(etree.parse(schema)).assertValid(etree.parse(path))


def test_quakeml(blast, exported):
    require_valid_quakeml(exported / "solution.xml")
    event, best = obspy.read_events(exported / "solution.xml")[0], blast.best
    origin, mechanism = event.preferred_origin(), event.preferred_focal_mechanism()
    assert best.origin_shift_s == 1
    assert (origin.depth, origin.time) == (1000, obspy.UTCDateTime("2009-12-22T05:54:36"))
    assert elements(mechanism.moment_tensor.tensor) == pytest.approx(spherical(best) / 1e7)
    mw = (np.log10(mechanism.moment_tensor.scalar_moment) - 9.1) / 1.5
    assert event.preferred_magnitude().mag == best.mw == pytest.approx(mw, abs=0.005)
    assert mechanism.moment_tensor.iso == pytest.approx(best.percent_iso / 100)
    assert mechanism.moment_tensor.variance_reduction == best.variance_reduction
    assert mechanism.nodal_planes.nodal_plane_2.rake == best.nodal_planes[1].rake
    assert mechanism.principal_axes.p_axis.length == pytest.approx(
        best.eigenvalues_dyne_cm[2] / 1e7
    )
    assert mechanism.moment_tensor.data_used[0].component_count == 20


def test_cmtsolution_and_meca(blast, exported):
    event, best = obspy.read_events(exported / "CMTSOLUTION", format="CMTSOLUTION")[0], blast.best
    origin = event.preferred_origin()
    assert (origin.depth, origin.time.second, origin.longitude) == (1000, 36, 73.377)
    assert elements(event.focal_mechanisms[0].moment_tensor.tensor) == pytest.approx(
        spherical(best) / 1e7, rel=1e-6
    )
    *place, rr, tt, pp, rt, rp, tp, exponent = map(
        float, (exported / "solution.meca").read_text().split()[:10]
    )
    assert place == [73.377, 41.7392, 1]
    assert misfit(np.array([rr, tt, pp, rt, rp, tp]) * 10**exponent, spherical(best)) < 1e-4


def test_json_and_csv(blast, exported):
    assert json.loads((exported / "solution.json").read_text()) == mtstudio.as_dict(blast)
    grid, stations = (
        list(csv.DictReader((exported / n).read_text().splitlines()))
        for n in ("grid.csv", "stations.csv")
    )
    assert [float(row["variance_reduction"]) for row in grid] == list(
        blast.grid.variance_reduction.ravel()
    )
    assert [float(row["myz_ned_dyne_cm"]) for row in grid] == list(
        blast.grid.tensors[..., 5].ravel()
    )
    assert [(row["id"], row["used"], row["t_used"]) for row in stations[1::4]] == [
        ("KN.EKS2.", "True", "False"),
        ("KN.USP.", "False", "False"),
    ]
    assert float(stations[2]["r_snr"]) == blast.stations[2].snr[1]


def test_traces(blast, exported):
    fit = blast.stations[2]
    for kind, cm in (("dat", fit.data), ("syn", fit.synthetics)):
        (trace,) = obspy.read(exported / f"traces/KN.UCH..T.{kind}.sac")
        assert misfit(trace.data * 1e-9, cm[2] / 100) < 1e-6
        assert trace.stats.starttime - obspy.UTCDateTime("2009-12-22T05:54:36") == pytest.approx(
            fit.times_s[0], abs=1e-4
        )
        assert trace.stats.sac.cmpaz == pytest.approx(trace.stats.sac.baz - 90)
        times_s, microns = np.loadtxt(exported / f"traces/KN.UCH..T.{kind}.xy").T
        assert misfit(microns * 1e-6, cm[2] / 100) < 1e-6
        assert times_s == pytest.approx(fit.times_s, abs=1e-4)


@pytest.mark.parametrize("source", ["full", "deviatoric"])
def test_given_mtinvs_tensor_the_bulletin_is_mtinvs(shared, kyrgyzstan, source):
    folder = shared / "cases/kyrgyzstan/toolkit-output" / source
    path = next(folder.glob("email*"))
    second, depth_km = (float(x) for x in re.findall(r"\d+\.\d", path.name))
    block = next(b for b in (folder / "automt.txt").read_text().split("BEGIN") if path.name in b)
    row = {words[0]: words[1] for words in map(str.split, block.splitlines()) if words[1:]}
    solver, settings = kyrgyzstan
    result = solver.solve(
        replace(
            settings, source=SourceType(source), fixed_depth_km=depth_km, fixed_shift_s=second - 35
        )
    )
    mechanism = decompose(Tensor(*(float(row[name.upper()]) for name in Tensor._fields)))
    best = replace(
        result.best,
        **vars(mechanism),
        variance_reduction=float(row["VRED"]),
        nearest_station_km=79.9,
    )
    assert f"email_{solution_tag(result)}.txt" == path.name

    got, want = bulletin(replace(result, best=best)).split("\n"), path.read_text().split("\n")
    assert len(got) == len(want)
    ball = [i for i, line in enumerate(want) if len(line) == 60 and not line.strip("#-TP ")]
    table = [i for i, line in enumerate(want) if line.endswith(".glib")]
    for i, (ours, theirs) in enumerate(zip(got, want, strict=True)):
        if i in table or "Lune" in theirs:  # the distances are ours, and they work in float32
            assert re.sub(r"\d", "0", ours) == re.sub(r"\d", "0", theirs)
        elif i > table[-1] + 3:
            assert ours[:6] == theirs[:6]
        elif i not in ball:
            assert ours == theirs
    cells = [(a, b) for i in ball for a, b in zip(got[i], want[i], strict=True) if a + b != "  "]
    assert sum(a == b for a, b in cells) > 0.88 * len(cells)


def test_the_exported_folder_gives_the_solution_again(blast, exported):
    again = mtstudio.invert(exported)
    assert "Green's functions from .glib files: 8" in again.notes
    assert (again.cell, again.settings.stations) == (blast.cell, blast.settings.stations)
    assert misfit(again.best.tensor_ned_dyne_cm, blast.best.tensor_ned_dyne_cm) < 5e-3
    assert "### R=107.6 Az=18" in (exported / "mtinv.par").read_text()


def test_the_exported_par_files_make_the_exported_libraries(
    exported, tmp_path, monkeypatch, command
):
    monkeypatch.chdir(tmp_path)
    assert command("multithread_mkgrnlib", f"parfile={exported}/mkgrnlib.par")[0] == 0
    for path in exported.glob("*.glib"):
        made, given = read_library(Path(path.name)), read_library(path)
        assert (made.start_s, made.dt_s, made.depths_km) == (
            given.start_s,
            given.dt_s,
            given.depths_km,
        )
        assert misfit(made.traces, given.traces) < 1e-5


@pytest.mark.parametrize("dialect", [4, 3])
@pytest.mark.parametrize("formats", [["par"], ["par", "glib", "sac"]])
def test_byron_again_from_either_dialect(shared, tmp_path, dialect, formats):
    first = mtstudio.invert(
        shared / "cases/byron",
        align=True,
        off=["OAKV:ZR"],
        reference_distance_km=80,
        depths_km=[5, 6, 7, 12],
        reduction_km_s=0,
        rank="toolkit",
    )
    mtstudio.export(first, tmp_path, formats, dialect=dialect)
    line = next(
        line
        for line in (tmp_path / "mtinv.par").read_text().splitlines()
        if line.startswith("OAKV")
    )
    assert line.partition("#")[0].split()[2] == ("00" if dialect == 4 else "gil7")
    again = mtstudio.invert(tmp_path / "mtinv.par")
    assert (again.cell, again.settings.stations, again.warnings) == (
        first.cell,
        first.settings.stations,
        first.warnings,
    )
    assert misfit(again.best.tensor_ned_dyne_cm, first.best.tensor_ned_dyne_cm) < 5e-3


@pytest.mark.parametrize("options", [{"source": "isotropic"}, {"source": "dc"}, {"forward": True}])
def test_other_kinds_of_solution_survive_every_format(demo, tmp_path, options):
    result = mtstudio.invert(demo, depths_km=9, shifts_s=0, **options)
    mtstudio.export(result, tmp_path / "out", [*QUICK, "html"])
    require_valid_quakeml(tmp_path / "out/solution.xml")
    assert mtstudio.invert(tmp_path / "out").best.mw == pytest.approx(result.best.mw, abs=0.002)


def test_names_stay_text(demo, tmp_path):
    comment, name = '=<b>$x_1$ & "q" \\frac{ é', "=1/$_<A"
    edit(demo / "mtinv.par", "CM SYNTHETIC", f"CM {comment}\x07")
    edit(demo / "mtinv.par", "SYN1 XX", f"{name} =2")
    for path in demo.glob("Resp/*SYN1*"):
        path.write_text(path.read_text().replace("SYN1", name).replace("XX", "=2"))
    for path in demo.glob("Data/*SYN1*"):
        path.write_bytes(
            path.read_bytes()
            .replace(b"SYN1\0\0\0", name.encode())
            .replace(b"XX\0\0\0\0", b"=2\0\0\0\0")
        )
    out = tmp_path / "out"
    written = mtstudio.export(
        mtstudio.invert(demo, depths_km=9, shifts_s=0), out, [*QUICK, "html", "pdf"]
    )
    assert all(
        re.fullmatch(r"[\w.+-]+", path.name) and path.parent in (out, out / "traces")
        for path in written
    )
    page = etree.parse(out / "report.html", etree.HTMLParser())
    assert page.findtext(".//title").startswith(comment) and not page.findall(".//b")
    assert f"=2.{name}" in [cell.text for cell in page.iter("td")]
    text = "".join(page.extract_text() for page in PdfReader(out / "report.pdf").pages)
    assert "$x_1$" in text and name in text
    assert (
        next(csv.DictReader((out / "stations.csv").read_text().splitlines()))["id"]
        == f"'=2.{name}."
    )
    require_valid_quakeml(out / "solution.xml")
    assert obspy.read_events(out / "solution.xml")[0].event_descriptions[0].text.startswith(comment)
    assert read_par(out / "mtinv.par").origin.comment.startswith(comment)
    assert "Green's functions from .glib files: 8" in mtstudio.invert(out).notes


def test_nothing_is_replaced_unasked_or_left_half_written(demo, tmp_path, command, monkeypatch):
    result = mtstudio.invert(demo, depths_km=9)
    (path,) = mtstudio.export(result, tmp_path, "json")
    before = path.read_text()
    with pytest.raises(mtstudio.InputError, match="exists"):
        mtstudio.export(result, tmp_path, ["meca", "json"])
    assert not (tmp_path / "solution.meca").exists()
    status, _, err = command("invert", demo, "--out", demo)
    assert status == 2 and "would replace the event's own" in err

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", full_disk)
    with pytest.raises(mtstudio.InputError, match="No space left"):
        mtstudio.export(
            result.after([warning(Code.POOR_FIT, "new")]), tmp_path, "json", overwrite=True
        )
    assert path.read_text() == before
    assert sorted(p.name for p in tmp_path.iterdir()) == ["event", "solution.json"]


def test_the_command_writes_what_is_asked(demo, tmp_path, command):
    status, out, _ = command(
        "invert", demo, "--json", "--out", tmp_path / "o", "--formats", "json,par", "--dialect", "3"
    )
    assert (status, out) == (0, (tmp_path / "o/solution.json").read_text())
    assert "\nSYN1 XX wus 3 " in (tmp_path / "o/mtinv.par").read_text()
    assert command("invert", demo, "--out", tmp_path, "--formats", "doc")[0] == 2


def test_the_summary_has_the_warnings(blast, exported):
    text = " ".join((exported / "summary.txt").read_text().split())
    assert blast.warnings and all(warning in text for warning in blast.warnings)


def test_no_exported_line_is_sampled_finer_than_its_library(exported):
    lines = [line for line in read_par(exported / "mtinv.par").stations if not line.removed]
    assert len(lines) == 8
    for line in lines:
        library = read_library(exported / f"{line.station}.wus.glib")
        assert library.dt_s <= line.dt_s and library.end_s > library.start_s + line.length_s
