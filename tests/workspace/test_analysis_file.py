import io
import json
import shutil
import tarfile
from pathlib import Path

import pytest

from mtstudio.engine.errors import InputError
from mtstudio.workspace.analysis_file import load_analysis, save_analysis
from mtstudio.workspace.dropped_files import open_paths
from mtstudio.workspace.solver import Solver
from tests.helpers import misfit

SAVED = Path(__file__).parents[1] / "saved"


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.mtstudio")), ids=lambda path: path.stem)
def test_every_released_version_opens_whole(demo, path):
    """Each file there was saved in the demo's folder, and keeps its own solution."""
    analysis = load_analysis(Path(shutil.copy(path, demo)))
    settings, (kept,) = analysis.settings, analysis.kept
    assert (settings.source, settings.fixed_depth_km, settings.min_snr) == ("full", 8, 2)
    assert (settings.stations[0].components, settings.stations[1].shift_s) == (
        (True, False, True),
        0.4,
    )
    assert (settings.stations[2].removed, settings.model("slow").layers[0].vs_km_s) == (True, 2.5)
    assert analysis.draft.endswith("half typed")
    best = Solver(analysis.files).solve(settings).best
    assert misfit(best.tensor_ned_dyne_cm, kept.solution.tensor_ned_dyne_cm) < 0.01
    save_analysis(demo / "again.mtstudio", analysis)
    assert load_analysis(demo / "again.mtstudio") == analysis


def test_what_version_2_adds():
    old, new = (load_analysis(SAVED / f"version-{version}.mtstudio") for version in (1, 2))
    assert not old.by_hand and not any(model.spherical for model in old.settings.models)
    settings, station = new.settings, new.settings.stations[3]
    assert (settings.damping, settings.magnitude, station.start_s) == (0.02, 4.4, 9)
    assert (station.t_offset_s, station.component_weights) == (-0.5, (1, 0.5, 0.8))
    assert settings.model(station.model_name).spherical
    assert settings.stations[4].why_off == (None, None, "noise")
    assert ("shift", "XX.SYN4.") in new.by_hand


def test_an_analysis_of_an_archive_outlives_the_cache(demo, tmp_path, monkeypatch):
    archive = Path(shutil.make_archive(tmp_path / "event", "gztar", demo))
    save_analysis(tmp_path / "a.mtstudio", open_paths([archive]).analysis)
    monkeypatch.setenv("MTSTUDIO_CACHE_DIR", str(tmp_path / "new cache"))
    analysis = load_analysis(tmp_path / "a.mtstudio")
    assert all(path.is_relative_to(tmp_path / "new cache") for _, path in analysis.files.found)
    assert Solver(analysis.files).solve(analysis.settings).best.depth_km == 9


def test_a_recording_that_has_gone_is_named(demo):
    save_analysis(demo / "a.mtstudio", open_paths([demo]).analysis)
    (demo / "Data/XX.SYN2..BHZ.SAC").unlink()
    analysis = load_analysis(demo / "a.mtstudio")
    assert (
        "XX.SYN2..BHZ.SAC: no such file"
        in Solver(analysis.files).solve(analysis.settings).warnings[0]
    )


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:900], "line .*not a whole analysis"),
        (lambda text: json.dumps(json.loads(text) | {"version": 99}), "newer MT Studio"),
        (lambda text: json.dumps(json.loads(text) | {"models": 3}), "damaged"),
    ],
)
def test_damage_is_named(tmp_path, damage, message):
    (tmp_path / "a.mtstudio").write_text(damage((SAVED / "version-1.mtstudio").read_text()))
    with pytest.raises(InputError, match=message):
        load_analysis(tmp_path / "a.mtstudio")


@pytest.mark.parametrize("name", ["../../../escaped", "{}/escaped"])
def test_an_archive_cannot_write_outside_its_folder(tmp_path, monkeypatch, name):
    monkeypatch.setenv("MTSTUDIO_CACHE_DIR", str(tmp_path / "cache"))
    with tarfile.open(tmp_path / "a.tar", "w") as tar:
        tar.addfile(tarfile.TarInfo(name.format(tmp_path)), io.BytesIO())
    with pytest.raises(InputError, match="points outside"):
        open_paths([tmp_path / "a.tar"])
    assert not list(tmp_path.rglob("escaped"))


def test_a_cut_archive_is_named(demo, tmp_path):
    archive = Path(shutil.make_archive(tmp_path / "event", "gztar", demo))
    archive.write_bytes(archive.read_bytes()[:30000])
    with pytest.raises(InputError, match=r"event\.tar\.gz: this archive cannot be unpacked"):
        open_paths([archive])


def test_what_version_3_adds():
    old, new = (load_analysis(SAVED / f"version-{version}.mtstudio") for version in (2, 3))
    assert old.settings.listed.origin == old.settings.origin
    assert (old.centroid_search, old.publication) == (None, None)
    settings, found = new.settings, new.centroid_search.found
    assert (settings.origin.time - settings.listed.origin.time).total_seconds() == 1
    assert (settings.event_id, settings.magnitude_type) == ("smi:XX/Event#1", "ML")
    assert (new.publication.stage, new.publication.agency) == ("final", "XX")
    assert new.centroid_search.holds_for(settings) and found.variance_reduction.shape == (5, 5)


def test_what_version_4_adds():
    old, new = (load_analysis(SAVED / f"version-{version}.mtstudio").settings for version in (3, 4))
    assert not (old.robust or old.further_bands or old.near_surface)
    assert new.robust and new.near_surface and new.bands_off == (2,)
    assert [(band.low_hz, band.high_hz) for band in new.further_bands] == [
        (0.02, 0.05),
        (0.05, 0.1),
    ]
    assert (new.stations[5].fix_shift, new.stations[6].fix_weight) == (True, True)
