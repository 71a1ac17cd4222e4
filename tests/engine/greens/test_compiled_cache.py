"""The kernel takes long to compile, so a small function stands in for it."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
from numba import njit
from mtstudio.engine.greens.compiled_cache import cached

@cached
@njit
def twice(x):
    return 2 * x

print(twice(21), sum(twice.stats.cache_hits.values()))
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)

    def answer_and_hits(**variables):
        environment = {**os.environ, "NUMBA_CACHE_DIR": "", **variables}
        line = [sys.executable, tmp_path / "script.py"]
        done = subprocess.run(line, env=environment, capture_output=True, text=True)
        assert done.stderr == ""
        return done.stdout.split()

    return answer_and_hits


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_made_again(run, tmp_path, suffix):
    assert run() == ["42", "0"]
    (path,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    path.write_bytes(path.read_bytes()[:40])
    assert run() == ["42", "0"]
    assert run() == ["42", "1"]


def test_nowhere_to_write(run, tmp_path):
    blocked = tmp_path / "__pycache__"
    blocked.write_text("a file, which stops even root")
    assert run(HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == ["42", "0"]


def test_a_cache_that_can_be_neither_read_nor_replaced(run, tmp_path):
    run()
    (path,) = tmp_path.glob("__pycache__/*.nbi")
    path.unlink()
    path.mkdir()
    assert run() == ["42", "0"]
