import json

import pytest


def test_every_appraisal_is_in_the_json_the_summary_and_the_report(demo, command, tmp_path):
    asked = "--source full --depths 5,9,13 --split-shifts --draws 50 --centroid 6 --centroid-step 3"
    test = "--resolution -1e22,-1e22,-2e22,0,0,0 --true-depth 5 --noise 0"
    out = tmp_path / "out"
    status, summary, _ = command(
        "invert", demo, *asked.split(), *test.split(), "--out", out, "--formats", "json,html,pdf"
    )
    parts = json.loads((out / "solution.json").read_text())["appraisal"]
    assert status == 0 and all(parts.values())
    assert len(parts["source_type_map"]["variance_reduction"]) == 81
    assert list(parts["comparison"]["solutions"]) == ["dc", "deviatoric", "full"]
    assert len(parts["uncertainty"]["bootstrap_tensors_ned_dyne_cm"]) == 50
    assert parts["resolution"]["found"]["k"] == pytest.approx(-2 / 3, abs=0.02)
    assert parts["centroid"]["best"]["east_km"] == parts["centroid"]["best"]["north_km"] == 0
    for title in (
        "Explosion screening",
        "Significance",
        "90 % intervals",
        "Resolution test",
        "Centroid",
    ):
        assert title in summary and title in (out / "report.html").read_text()


@pytest.mark.parametrize(
    "options",
    ["--forward", "--source isotropic", "--source dc --off SYN2,SYN3,SYN4,SYN5,SYN6,SYN7,SYN8"],
)
def test_odd_solutions_are_appraised_as_far_as_they_can_be(demo, command, tmp_path, options):
    status, out, _ = command(
        "invert",
        demo,
        *options.split(),
        "--out",
        tmp_path / "out",
        "--formats",
        "pdf,json",
        "--json",
    )
    parts = json.loads(out)["appraisal"]
    assert status == 0 and parts["source_type_map"]
    assert (parts["uncertainty"] is None) == (options == "--forward")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--noise 3", "0 to 1"),
        ("--resolution 1,2", "six elements"),
        ("--true-model nope", "nope"),
        ("--draws 2", "50 to"),
        ("--shift-limit nan", "shift limit"),
        ("--centroid 10 --centroid-step 0.01", "step"),
        ("--centroid 72 --centroid-step 3.6", "within 2 km of XX.SYN1"),
    ],
)
def test_bad_options_name_their_cause(demo, command, options, cause):
    status, _, err = command("invert", demo, "--depths=9", *options.split())
    assert status == 2 and cause in err
