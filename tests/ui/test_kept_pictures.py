"""After any edits, a window shows what a new one would: no kept picture or cell is out of date."""

import sys

import numpy as np
import pytest

from mtstudio.ui import commands
from mtstudio.ui.theme import DARK, apply_theme
from mtstudio.workspace.analysis_file import save_analysis


def forget_all_pictures():
    for name, module in list(sys.modules.items()):
        if name.startswith(("mtstudio.ui.panels", "mtstudio.ui.plots")):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def alike(one, other):
    """Rounding in the solution may change the shade of a line's edge by a few of its 255 levels."""
    a, b = (np.array(image.constBits(), int) for image in (one, other))
    return a.shape == b.shape and np.abs(a - b).max() <= 16


def looks(app, tab):
    window = app.window
    app.qtbot.waitUntil(lambda: window.map.shapes is not None, timeout=60_000)
    app.settle()
    panel = getattr(window, tab)
    cells = [app.column(column.title) for column in window.stations.columns]
    views = {"panel": panel, "map": window.map, "ball": window.solution.ball}
    return {name: view.grab().toImage() for name, view in views.items()} | {"table": cells}


@pytest.mark.parametrize("robust", [False, True], ids=["least squares", "robust"])
@pytest.mark.parametrize("tab", ["fits", "grid", "source_type"])
def test_an_edited_window_looks_like_a_new_one(app, launch, tab, robust, tmp_path):
    session = app.session
    if robust:
        app.press("O")
    app.window.show_tab(getattr(app.window, tab))
    for edit in (
        lambda: commands.toggle_stations(session, [1]),
        lambda: commands.nudge(session, [2], 2.0),
        lambda: app.type_into(app.window.toolbar.band, "0.02-0.06"),
        lambda: apply_theme(DARK),
        lambda: app.press("P"),
        lambda: commands.toggle_stations(session, [1, 4]),
    ):
        before = looks(app, tab)
        edit()
        assert not alike(looks(app, tab)["panel"], before["panel"])
    edited = looks(app, tab)

    forget_all_pictures()
    new = launch()
    save_analysis(tmp_path / "edited.mtstudio", session.analysis)
    new.drop(tmp_path / "edited.mtstudio")
    new.window.show_tab(getattr(new.window, tab))
    new.settle()
    for name in ("map", tab):  # the docks grow with their contents
        getattr(new.window, name).setFixedSize(getattr(app.window, name).size())
    new.window.solution.setFixedSize(app.window.solution.size())
    fresh = looks(new, tab)
    assert fresh["table"] == edited["table"]
    for name in ("panel", "map", "ball"):
        assert fresh[name].size() == edited[name].size(), name
        assert alike(fresh[name], edited[name]), name
