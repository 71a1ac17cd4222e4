import os
import shutil
import subprocess
from contextlib import chdir
from pathlib import Path

import pytest

import mtstudio
from mtstudio.cli.main import main
from tests.toolkit.helpers import block, needs


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ok(command):
    def run(*arguments):
        status, out, err = command(*arguments)
        assert status == 0, err
        return out, err

    return run


@pytest.fixture(scope="module")
def csh(tmp_path_factory):
    needs("csh")
    launchers = tmp_path_factory.mktemp("the launchers")
    assert main(["toolkit", "install", str(launchers)]) == 0

    def run(script, folder):
        path = {"PATH": f"{launchers}{os.pathsep}{os.environ['PATH']}"}
        done = subprocess.run(
            ["csh", "-f", script], cwd=folder, env=os.environ | path, capture_output=True, text=True
        )
        assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def demo_prepared(demo_folder, tmp_path_factory):
    """The demo's libraries at three depths, and its prepared files."""
    folder = tmp_path_factory.mktemp("demo prepared")
    mtstudio.export(mtstudio.invert(demo_folder, depths_km=[6, 9, 12]), folder, formats=["glib"])
    shutil.copy(demo_folder / "mtinv.par", folder)
    with chdir(folder):
        assert main(["glib2inv", "par=mtinv.par"]) == 0
        where = f"path={demo_folder}/Data", f"respdir={demo_folder}/Resp"
        assert main(["sacdata2inv", "par=mtinv.par", *where]) == 0
    return folder


@pytest.fixture
def demo_mtinv(demo_prepared, ok):
    """Runs mtinv beside a copy of those, and returns its block of automt.txt."""
    shutil.copytree(demo_prepared, ".", dirs_exist_ok=True)

    def run(*words):
        ok("mtinv", "par=mtinv.par", "ts0=0", *words)
        return block(Path("automt.txt").read_text().split("BEGIN")[-1])

    return run
