import gc

import pytest

from mtstudio.ui.window import MainWindow


@pytest.fixture
def window(qtbot):
    gc.disable()  # as in the application: only the interface thread may collect Qt objects
    window = MainWindow()
    qtbot.addWidget(window)
    window.show()
    yield window
    window.close()
    gc.collect()
    gc.enable()


@pytest.fixture
def settle(window, qtbot):
    """Waits for the background work, and returns the result."""

    def wait():
        qtbot.waitUntil(lambda: not window.session.worker.busy, timeout=120_000)
        return window.session.result

    return wait


@pytest.fixture
def opened(window, demo, settle):
    window.session.open([demo])
    assert settle() is not None
    return window
