import gc

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from mtstudio.ui.theme import LIGHT, apply_theme
from tests.ui.driver import Driver


@pytest.fixture
def launch(qtbot, monkeypatch, tmp_path):
    """Opens windows, which share their preferences and nothing else."""
    monkeypatch.setenv("MTSTUDIO_CONFIG_DIR", str(tmp_path / "config"))
    QApplication.setStyle("Fusion")
    apply_theme(LIGHT)
    gc.disable()  # as in the application: only the interface thread may collect Qt objects
    drivers = []
    yield lambda: drivers.append(Driver(qtbot)) or drivers[-1]
    for driver in drivers:
        driver.window.hide()  # a hidden window asks nothing
        driver.window.close()
        driver.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    apply_theme(LIGHT)
    gc.collect(1)
    gc.enable()


@pytest.fixture
def empty(launch):
    return launch()


@pytest.fixture
def app(empty, demo):
    """With the demo event solved."""
    assert empty.drop(demo) is not None
    return empty
