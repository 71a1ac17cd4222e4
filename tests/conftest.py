import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from mtstudio.cli.main import main
from mtstudio.workspace.demo import write_demo
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.solver import Solver
from tests.fdsn_server import FdsnServer

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session", autouse=True)
def _private_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MTSTUDIO_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        for name in ("MTINV_PATH", "MT_DATABASE_FILE"):
            patch.delenv(name, raising=False)
        patch.setenv("MTSTUDIO_CONFIG_DIR", str(tmp_path_factory.mktemp("config")))
        yield


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        reason = "the reference material is not at ../shared"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return SHARED


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """Not to be changed; `demo` is a copy that may be."""
    return write_demo(tmp_path_factory.mktemp("demo")).parent


@pytest.fixture
def demo(demo_folder, tmp_path):
    return Path(shutil.copytree(demo_folder, tmp_path / "event"))


@pytest.fixture(scope="session")
def synthetic(demo_folder):
    """The demo's solver and settings."""
    event = open_event(demo_folder)
    return Solver(event.files), event.settings


@pytest.fixture(scope="session")
def kyrgyzstan(shared):
    event = open_event(shared / "cases/kyrgyzstan")
    return Solver(event.files), event.settings


@pytest.fixture
def command(capsys):
    """Runs mtstudio; returns its status, standard output and standard error."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def fdsn(demo_folder, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("mtstudio.io.fdsn.web._BACK_OFF_S", (0.05, 0.1, 0.2))
    server = FdsnServer(demo_folder)
    yield server
    server.stop()
