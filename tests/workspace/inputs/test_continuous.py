"""Day files and SDS archives give the answer of the cut records, from a part of their samples."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import obspy
import pytest

import mtstudio
from mtstudio.engine.progress import quietly
from mtstudio.workspace.analysis_file import load_analysis, save_analysis
from mtstudio.workspace.dropped_files import open_paths
from mtstudio.workspace.inputs.files import scan
from mtstudio.workspace.inputs.holdings import read_holdings
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.solver import Solver
from tests.helpers import edit, misfit

MIDNIGHT = obspy.UTCDateTime(2020, 1, 1)
MOVED_S = 12 * 3600 + 20  # so that the waves run from one year into the next
GRID = {"depths_km": [6, 9, 12], "shifts_s": 0}


@pytest.fixture
def archive(demo):
    """The demo's records within two days of noise. The other days' files cannot be read."""
    random = np.random.default_rng(0)
    for path in sorted(demo.glob("Data/*SYN[1245]*.SAC")):
        (trace,) = obspy.read(path)
        s, level = trace.stats, int(np.median(trace.data))
        whole = level + random.integers(-3, 4, 2 * 432000, np.int32)
        first = round((s.starttime - MOVED_S - (MIDNIGHT - 86400)) / s.delta)
        whole[first : first + s.npts] = trace.data
        for year, day, half in zip((2019, 2020), (365, 1), np.split(whole, 2), strict=True):
            folder = demo / f"sds/{year}/XX/{s.station}/{s.channel}.D"
            folder.mkdir(parents=True)
            header = {key: s[key] for key in ("network", "station", "channel", "delta")}
            header["starttime"] = obspy.UTCDateTime(year=year, julday=day)
            name = f"{trace.id}.D.{year}.{day:03}"
            obspy.Trace(half, header).write(folder / name, "MSEED", encoding="INT32")
            for other in range(100, 104):
                (folder / f"{trace.id}.D.{year}.{other}").write_text("not miniSEED")
    (log := demo / "sds/2020/XX/SYN1/LOG.L").mkdir()
    (log / "XX.SYN1..LOG.L.2020.001").write_text("not miniSEED")
    cut = mtstudio.invert(demo, off=[f"SYN{n}" for n in (3, 6, 7, 8)], **GRID).best
    edit(demo / "mtinv.par", "2020-01-01T12:00:00", "2019-12-31T23:59:40")
    places = {t.stats.station: t.stats.sac for t in obspy.read(demo / "Data/*Z.SAC")}
    rows = (f"{name} XX {sac.stla} {sac.stlo} 0\n" for name, sac in places.items())
    (demo / "sds/rdseed.stations").write_text("".join(rows))
    for path in demo.glob("Resp/*"):  # whose epochs may start with the demo's year
        path.write_text("".join(x for x in path.read_text().splitlines(True) if "START" not in x))
    return demo / "sds", cut


@pytest.mark.parametrize("as_loose_files", [False, True])
def test_the_answer_is_that_of_the_cut_records(demo, archive, as_loose_files):
    folder, cut = archive
    if as_loose_files:
        for path in [*folder.rglob("*.D.2019.365"), *folder.rglob("*.D.2020.001")]:
            path.rename(folder / path.name)
    found = mtstudio.invert(demo, data=folder, **GRID)
    assert misfit(found.best.tensor_ned_dyne_cm, cut.tensor_ned_dyne_cm) < 0.005
    assert not [p for p in found.problems if p.code == "unreadable_file"]
    channels = [c for fit in found.stations for c in fit.prepared.recording.channels]
    assert len(channels) == 12 and all(len(c.pieces[0].samples) < 40000 for c in channels)


def test_an_archive_is_found_again_from_an_export_and_an_analysis(demo, archive, tmp_path):
    first = mtstudio.invert(demo, data=archive[0], **GRID)
    mtstudio.export(first, tmp_path / "out", formats=["par"])
    assert mtstudio.invert(tmp_path / "out").best.mw == pytest.approx(first.best.mw, abs=1e-4)
    save_analysis(tmp_path / "a.mtstudio", open_paths([tmp_path / "out"]).analysis)
    again = load_analysis(tmp_path / "a.mtstudio")
    assert Solver(again.files).solve(again.settings).best.mw == pytest.approx(
        first.best.mw, abs=1e-4
    )


def test_another_origin_time_is_read_anew_and_a_missing_one_is_asked_for(demo, archive):
    event = open_event(demo, archive[0])
    solver, right = Solver(event.files), event.settings.with_changes(depths_km=(9.0,))
    wrong = replace(right.origin, time=right.origin.time - timedelta(days=9))
    with pytest.raises(mtstudio.InputError, match="no samples near the origin time, 2019-12-22"):
        solver.solve(replace(right, origin=wrong))
    assert solver.solve(right).best.mw == pytest.approx(archive[1].mw, abs=0.01)

    assert "read by the origin time" in read_holdings(scan([archive[0]]), quietly).problems[-1].text
    (missing,) = open_paths([archive[0], demo / "Resp"]).missing
    assert missing.startswith("an origin")
