"""`mtstudio invert` on a saved analysis."""

import json
import shutil
from pathlib import Path

import pytest

import mtstudio
from mtstudio.workspace.analysis_file import load_analysis, save_analysis
from mtstudio.workspace.dropped_files import open_paths
from tests.helpers import misfit

SAVED = Path(__file__).parents[1] / "saved"


@pytest.fixture
def saved(demo, tmp_path):
    """With a station off, a shift and a small grid set by hand; saved away from the event."""
    analysis = open_paths([demo]).analysis
    settings = analysis.settings.with_station(1, used=False).with_station(2, shift_s=0.7)
    settings = settings.with_changes(depths_km=(8.0, 9.0, 10.0), shifts_s=(0.0,))
    save_analysis(path := tmp_path / "review.mtstudio", analysis.with_settings(settings))
    return path


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.mtstudio")), ids=lambda path: path.stem)
def test_every_released_version_gives_its_own_solution(demo, path, command):
    path = Path(shutil.copy(path, demo))
    before, (kept,) = path.read_bytes(), load_analysis(path).kept
    status, out, err = command("invert", path, "--json")
    found = json.loads(out)
    tensor = list(found["best"]["tensor_ned_dyne_cm"].values())
    assert (status, found["source"], found["best"]["depth_km"]) == (0, "full", 8)
    assert misfit(tensor, kept.solution.tensor_ned_dyne_cm) < 0.01
    assert "its last good version holds" in err and path.read_bytes() == before


def test_options_override_what_was_saved(saved):
    result = mtstudio.invert(saved, model="cus", source="dc", off="SYN1")
    assert [fit.used for fit in result.stations[:3]] == [False, False, True]
    assert result.stations[2].shift_s == 0.7 and result.grid.depths_km == (8, 9, 10)
    assert {station["model"] for station in mtstudio.as_dict(result)["stations"]} == {"cus"}
    assert result.best.percent_dc == pytest.approx(100)


def test_recordings_that_have_moved_can_be_named(saved, demo, tmp_path):
    want = mtstudio.invert(saved).best
    moved = Path(shutil.move(demo, tmp_path / "moved"))
    with pytest.raises(mtstudio.InputError, match="no such file"):
        mtstudio.invert(saved)
    again = mtstudio.invert(saved, data=moved / "Data", resp=moved / "Resp")
    assert again.best == want and not again.warnings


def test_auto_keeps_what_was_set_by_hand(saved):
    result = mtstudio.invert(saved, auto=True)
    assert not result.stations[1].used and result.stations[2].shift_s == 0.7
    assert result.grid.depths_km == (8, 9, 10)


def test_its_export_repeats_it_but_never_replaces_the_events_par_file(saved, demo, command):
    assert "would replace the event's own" in command("invert", saved, "--out", demo)[2]
    out = saved.parent / "out"
    assert command("invert", saved, "--out", out, "--formats", "par")[0] == 0
    tensors = (mtstudio.invert(path).best.tensor_ned_dyne_cm for path in (out, saved))
    assert misfit(*tensors) < 1e-6


def test_a_damaged_one_is_refused_as_an_analysis(saved, command):
    saved.write_text(saved.read_text()[1:900])
    status, _, err = command("invert", saved)
    assert status == 2 and "this is not a whole analysis" in err
