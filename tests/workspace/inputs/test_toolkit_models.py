"""The models of the user's own MTINV installation."""

import shutil

import pytest

import mtstudio
from mtstudio.io.model_file import read_model
from mtstudio.workspace.inputs.velocity_models import model_by_name, model_names
from tests.helpers import edit


@pytest.fixture
def modeldb(shared, tmp_path, monkeypatch):
    monkeypatch.setenv("MTINV_PATH", str(tmp_path / "mtinv"))
    return shutil.copytree(shared / "mtinv/modeldb", tmp_path / "mtinv/data/modeldb")


def test_the_sound_ones_are_offered_and_win_over_the_built_in(modeldb):
    files = {path.stem for path in modeldb.glob("*.mod")}
    assert files - set(model_names()) == {"brandt", "tns_sna"} and len(files) == 57
    assert model_by_name("ak135").model == read_model(modeldb / "ak135.mod")
    assert model_by_name("gil7").source == "built in"


def test_a_par_file_an_option_and_mkgrnlib_find_them(modeldb, demo, command, monkeypatch):
    monkeypatch.chdir(demo)
    assert "modeldb/mdj2.mod" in command("invert", ".", "--model", "mdj2", "--depths=9")[2]
    edit(demo / "mtinv.par", " wus ", " song ")
    assert mtstudio.invert(demo, depths_km=9).settings.model("song")
    (demo / "list").write_text("A XX 0 1 0")
    keys = "stnm=A stadb=list evla=0 evlo=0 z_depth_km=5 nt=64 dt=2 modeldb=/elsewhere".split()
    assert command("mkgrnlib", *keys, "velmod=tibet")[0] == 0
    assert f"not in {modeldb}" in command("mkgrnlib", *keys, "velmod=none")[2]
