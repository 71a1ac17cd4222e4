"""LITHO1.0 along each path, and that its models are like any other."""

from dataclasses import replace
from pathlib import Path

import pytest

import mtstudio
from mtstudio.engine.earth.geometry import Place
from mtstudio.io.litho1 import path_model
from mtstudio.io.model_file import model_text, read_model
from tests.helpers import edit, misfit


def moho_km(a, b):
    layers = path_model(Place(*a), Place(*b)).layers
    return sum(x.thickness_km for x in layers if x.density_g_cm3 < 3.25)


@pytest.mark.parametrize(
    ("a", "b", "least_km", "most_km"),
    [
        ((31, 88), (33, 91), 62, 80),
        ((50, -85), (52, -80), 33, 48),
        ((10, -140), (12, -135), 5, 12),
        ((-20, 179.5), (-20, -179.5), 5, 28),
        ((89.9, 0), (89, 170), 5, 30),
        ((-80, 10), (-80, 10), 30, 50),
    ],
    ids=[
        "Tibet",
        "a shield",
        "the Pacific",
        "the antimeridian",
        "the pole",
        "no length, under ice",
    ],
)
def test_the_crust_is_as_thick_as_it_is_known_to_be(a, b, least_km, most_km):
    assert least_km < moho_km(a, b) < most_km


def test_a_path_is_the_mean_of_its_halves_in_either_direction():
    india, middle, tibet = (24, 86), (29, 86), (34, 86)
    halves = moho_km(india, middle), moho_km(middle, tibet)
    assert halves[1] > halves[0] + 15
    assert moho_km(india, tibet) == pytest.approx(sum(halves) / 2, abs=1)
    assert moho_km(tibet, india) == pytest.approx(moho_km(india, tibet), abs=0.05)


def test_water_is_left_out_with_a_remark():
    sea, land = (path_model(Place(*a), Place(a[0] + 1, a[1])) for a in ((10, -140), (50, -85)))
    assert "water" in sea.remark and not land.remark
    assert sea.spherical and min(layer.vs_km_s for layer in sea.layers) > 1.5


@pytest.fixture(scope="module")
def by_path(demo_folder):
    return mtstudio.invert(demo_folder, model="litho1", depths_km=[6, 9], shifts_s=[0, 1])


def test_each_station_gets_its_own_and_the_notes_give_the_credit(by_path):
    names = [s["model"] for s in mtstudio.as_dict(by_path)["stations"]]
    assert names == [f"litho1_XX_SYN{n}" for n in range(1, 9)]
    assert len({model.layers for model in by_path.settings.models}) == 8
    assert any("Pasyanos" in note for note in by_path.notes)
    assert by_path.best.mw == pytest.approx(4.4, abs=0.1)


@pytest.mark.parametrize("formats", [["par"], ["par", "glib"]])
def test_an_export_repeats_the_answer_with_its_models(by_path, tmp_path, formats):
    mtstudio.export(by_path, tmp_path, formats)
    again = mtstudio.invert(tmp_path)
    assert set(again.settings.models) == set(by_path.settings.models) and not again.warnings
    assert any(".glib" in note for note in again.notes) == ("glib" in formats)
    assert misfit(again.best.tensor_ned_dyne_cm, by_path.best.tensor_ned_dyne_cm) < 0.005


def test_a_par_file_may_name_it_and_an_edited_one_is_kept(demo, by_path):
    edit(demo / "mtinv.par", " wus ", " litho1 ", 8)
    edit(demo / "mtinv.par", " litho1 ", " litho1_XX_SYN1 ")
    own = by_path.settings.models[0]
    thinner = replace(own, layers=own.layers[1:])
    (demo / "litho1_XX_SYN1.mod").write_text(model_text(thinner))
    models = mtstudio.invert(demo, depths_km=9, shifts_s=0).settings.models
    assert models == (thinner, *by_path.settings.models[1:])
    assert read_model(demo / "litho1_XX_SYN1.mod").spherical


def test_mkgrnlib_and_the_resolution_test_take_it(demo_folder, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    Path("s").write_text("A XX 33 91 0\n")
    keys = "stnm=A net=XX stadb=s evla=31 evlo=88 z_depth_km=10 nt=64 dt=4 velmod=litho1"
    assert command("mkgrnlib", *keys.split())[0] == 0 and Path("XX.A..litho1.glib").is_file()
    result = mtstudio.invert(demo_folder, depths_km=9, shifts_s=0)
    test = mtstudio.as_dict(mtstudio.resolution_test(result, model="litho1"))["appraisal"]
    assert test["resolution"]["true_model"] == "litho1"
    assert 30 < test["resolution"]["found"]["variance_reduction"] < 99
