import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from mtstudio.ui import interpreter_lock
from mtstudio.ui.jobs import Worker


def slack_ns():
    return int(Path(f"/proc/{threading.get_native_id()}/timerslack_ns").read_text())


@pytest.mark.skipif(not Path("/proc/self/timerslack_ns").exists(), reason="needs Linux")
def test_the_interface_asks_for_the_interpreter_sooner_than_a_worker(qtbot):
    interval_s, worker, found = sys.getswitchinterval(), Worker(), []
    interpreter_lock.ask_soon()
    wait_ns = 1e9 * sys.getswitchinterval()
    sys.setswitchinterval(interval_s)
    worker.start(lambda _: slack_ns(), found.append, pytest.fail)
    qtbot.waitUntil(lambda: bool(found))
    worker.close()
    assert slack_ns() < wait_ns < found[0]


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
def test_the_interface_gets_a_core_sooner_than_a_worker_and_its_threads(qtbot):
    def niceness_of_a_helper(_):
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(os.nice, 0).result()

    before, worker, found = os.nice(0), Worker(), []
    worker.start(niceness_of_a_helper, found.append, pytest.fail)
    qtbot.waitUntil(lambda: bool(found))
    worker.close()
    assert os.nice(0) == before and found[0] >= min(before + 1, 19)
