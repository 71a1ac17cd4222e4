import json
import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

from mtstudio.catalogue import store
from mtstudio.catalogue.batch import Recipe, earlier_outcome, job_for
from mtstudio.catalogue.fingerprints import settings_digest
from mtstudio.catalogue.runners import run_on_dask
from mtstudio.cli.main import main
from tests.helpers import edit

QUICK = ["--formats", "json"]


@pytest.fixture
def events(demo_folder, tmp_path):
    """Five, all in folders of one name, with origins a second apart."""
    folders = [tmp_path / f"{n}/event" for n in range(5)]
    for n, folder in enumerate(folders):
        shutil.copytree(demo_folder, folder)
        edit(folder / "mtinv.par", "12:00:00.00", f"12:00:0{n}.00")
    return folders


def outcomes(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("*/outcome.json")}


def wait_for(condition):
    while not condition():
        time.sleep(0.02)


def shifts(out):
    return [entry.origin_shift_s for entry in store.entries(out / "catalogue.sqlite", True)]


def test_it_goes_on_past_a_failure_and_retries_only_when_asked(events, tmp_path, command):
    out, (bare, broken, *_) = tmp_path / "out", events
    (bare / "mtinv.par").unlink()
    edit(broken / "mtinv.par", "0.025", "x")
    line = "batch", broken, bare, "--out", out, "--model", "gil7", "--source", "full"
    status, said, log = command(*line)
    assert (status, said[:21]) == (1, "1 solved and 1 failed") and "line 6" in log
    assert len(list(out.glob("*/report.pdf"))) == 1
    (written,) = out.glob("*/solution.xml")
    assert written.read_text().count("<evaluationMode>automatic<") == 3

    before = outcomes(out)
    assert command(*line)[0] == 1 and outcomes(out) == before
    assert (
        command(*line, "--retry-failed")[0] == 1
        and len(outcomes(out).items() & before.items()) == 1
    )
    edit(broken / "mtinv.par", " x ", " 0.025 ")
    assert command(*line)[0] == 0
    for entry in store.entries(path := out / "catalogue.sqlite"):
        settings = store.analysis_of(path, entry).settings
        assert (entry.status, settings.source, settings.stations[0].model_name) == (
            "automatic",
            "full",
            "gil7",
        )
    assert len(shifts(out)) == 2 and "other options" in command(*line, "--align")[2]


def test_it_resumes_after_a_kill_without_repeating_or_losing_one(events, tmp_path, command):
    out = tmp_path / "out"
    line = ["batch", *events, "--out", out, "--jobs", "1", *QUICK]
    running = subprocess.Popen([sys.executable, "-m", "mtstudio", *line], stderr=subprocess.DEVNULL)
    wait_for(lambda: len(outcomes(out)) >= 2)
    workers = psutil.Process(running.pid).children()
    running.kill()
    running.wait()
    wait_for(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))
    before = outcomes(out)
    status, _, log = command(*line)
    assert status == 0 and 2 <= int(re.search(r"of which (\d)", log)[1]) == len(before) < 5
    assert before.items() <= outcomes(out).items() and shifts(out) == [-4, -3, -2, -1, 0]


def test_a_local_worker_that_is_killed_costs_nothing(events, tmp_path):
    out = tmp_path / "out"
    with ThreadPoolExecutor() as pool:
        status = pool.submit(
            main, ["batch", *map(str, events[:3]), "--out", str(out), "--jobs=1", *QUICK]
        )
        wait_for(lambda: outcomes(out) or status.done())
        (worker,) = (
            p for p in psutil.Process().children() if "--multiprocessing-fork" in p.cmdline()
        )
        worker.kill()
    assert status.result() == 0 and shifts(out) == [-2, -1, 0]


def test_on_a_dask_cluster_with_a_killed_worker(events, tmp_path):
    out = tmp_path / "out"
    how = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **how) as cluster, ThreadPoolExecutor() as pool:
        line = [*map(str, events), "--out", str(out), "--scheduler", cluster.scheduler_address]
        status = pool.submit(main, ["batch", *line, *QUICK])
        wait_for(lambda: outcomes(out) or status.done())
        psutil.Process(cluster.workers[0].pid).kill()
        assert len(outcomes(out)) < 5 and status.result() == 0
    assert shifts(out) == [-4, -3, -2, -1, 0]


def test_an_edited_event_is_solved_again_and_a_folder_of_events_is_refused(
    events, tmp_path, command
):
    out = tmp_path / "out"
    for time_of_day in ("12:00:00.00", "12:00:02.00"):
        edit(events[0] / "mtinv.par", "12:00:00.00", time_of_day)
        assert command("batch", events[0], "--out", out, *QUICK)[0] == 0
    assert [e.origin_shift_s for e in store.entries(out / "catalogue.sqlite")] == [-2]

    edit(events[1] / "mtinv.par", "2020-01-01", "2021-01-01")
    shutil.move(events[1], tmp_path / "0/other")
    assert "several events" in command("batch", tmp_path / "0", "--out", out)[2]


def test_mistakes_are_named_before_any_work(demo, tmp_path, command):
    for options, cause in (
        (["--out", demo / "out"], "lies within"),
        (["--out", tmp_path / "out", "--model", "nope"], "nope"),
        (["--out", tmp_path / "out", "--catalogue", demo / "mtinv.par"], "not a database"),
    ):
        status, _, err = command("batch", demo, *options)
        assert status == 2 and cause in err
    assert not (tmp_path / "out").exists()


def test_changed_recordings_are_noticed_and_copied_ones_are_not(demo, tmp_path, command):
    (demo / "dev").mkdir()
    shutil.move(demo / "mtinv.par", demo / "dev")  # so that the recordings lie outside the event
    line = "batch", demo / "dev", "--out", tmp_path / "out", *QUICK
    assert "Mw 4.40" in command(*line)[2]
    for path in demo.glob("Resp/*"):
        path.write_text(path.read_text())
    assert "of which 1 done" in command(*line)[2]
    for path in demo.glob("Resp/*"):
        edit(path, "e+11", "e+12")
    assert "Mw 3.73" in command(*line)[2]
    assert [round(e.mw, 2) for e in store.entries(tmp_path / "out/catalogue.sqlite")] == [3.73]


def test_an_outcome_of_version_1_holds_until_a_recording_is_newer(demo, tmp_path):
    saved = Path(__file__).parents[1] / "saved/version-1.outcome.json"
    job = job_for(demo, tmp_path / "out", Recipe(formats=("json",)))
    stored = json.loads(saved.read_text()) | {"inputs": settings_digest(demo, None)}
    job.report.mkdir(parents=True)
    (job.report / "outcome.json").write_text(json.dumps(stored))
    assert earlier_outcome(job).entry.mw == pytest.approx(4.4, abs=0.01)
    os.utime(next(demo.glob("Data/*")), (time.time() + 60,) * 2)
    assert earlier_outcome(job) is None


def test_a_cluster_without_workers_is_named_and_waited_for(demo, tmp_path):
    how = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    job, said = job_for(demo, tmp_path / "out", Recipe(formats=("json",))), []
    with LocalCluster(n_workers=0, **how) as cluster:

        def tell(text):
            said.append(text)
            cluster.scale(1)

        ((_, outcome),) = run_on_dask([job], cluster.scheduler_address, tell)
    assert len(said) == 1 and "has no workers" in said[0]
    assert outcome.entry.mw == pytest.approx(4.4, abs=0.01)
