"""Sources of known kind, whose waves went through another model than the one that is used."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import mtstudio
from mtstudio.engine.source.tensor import Plane, double_couple, moment_of_magnitude
from mtstudio.io.builtin_models import builtin_model
from mtstudio.workspace.judging import judgement_of
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.solver import Solver
from tests.made_events import make_event, origin_at
from tests.workspace.messy import rewrite, setting

MOMENT = moment_of_magnitude(4.3)
DISTANCES_KM = [70, 110, 150, 190, 240, 300, 130, 90]


def solved(folder, tensor, depth_km, true="wus", catalogue_km=1, **options):
    make_event(folder, tensor, 4.3, depth_km, DISTANCES_KM, builtin_model(true), 0.3)
    stated = {"origin": origin_at(catalogue_km), "magnitude": 4.3, "units": "m/s"}
    return mtstudio.solve_event(folder, **stated | options)


@pytest.mark.parametrize(
    ("elements", "true", "catalogue_km", "kind"),
    [
        ((1, 1, 1, 0, 0, 0), "wus", 0, "explosion"),
        ((0.7, 0.85, 1, 0.1, 0, 0), "cus", 10, "explosion"),
        ((-1, -1, -1, 0, 0, 0), "wus", 1, "collapse"),
        ((-1 / 3, -1 / 3, -1, 0, 0, 0), "wus", 1, "collapse"),
    ],
    ids=["pure", "with tectonic release, at a default depth", "implosion", "closing crack"],
)
def test_a_change_of_volume_is_named_and_reported(tmp_path, elements, true, catalogue_km, kind):
    result = solved(tmp_path, MOMENT * np.array(elements), 0.6, true, catalogue_km)
    found = mtstudio.as_dict(result)
    assert (found["verdict"]["kind"], found["source"]) == (kind, "full")
    low_km, high_km = found["appraisal"]["uncertainty"]["intervals_90"]["depth_km"]
    assert low_km < 0.6 < high_km and result.best.depth_km <= 2 and not result.settings.pinned
    assert result.best.k * np.sign(elements[0]) > 0.5
    assert "in a layer with Vs" in found["verdict"]["reasons"][-1]
    assert mtstudio.as_obspy_event(result).event_type == kind


@pytest.mark.parametrize("plane", [Plane(10, 45, -90), Plane(10, 40, 90), Plane(10, 85, 5)])
def test_a_fault_at_the_surface_is_not_called_a_blast_or_a_collapse(tmp_path, plane):
    result = solved(tmp_path, double_couple(plane, MOMENT), 1.0)
    found = mtstudio.as_dict(result)
    assert found["verdict"]["kind"] in ("earthquake", "undecided")
    assert found["source"] == "deviatoric"


def test_a_deviatoric_par_file_is_told_that_it_shows_the_wrong_source(tmp_path):
    solved(tmp_path, MOMENT * np.array([1, 1, 1, 0, 0, 0]), 0.6, out=tmp_path / "out")
    result = mtstudio.invert(tmp_path / "out", source="deviatoric", depths_km="8:12:2")
    found = mtstudio.as_dict(mtstudio.appraise(result))
    assert (found["verdict"]["kind"], found["grade"]) == ("explosion", "D")
    assert "call for an explosion, which this" in found["appraisal"]["grading"]["held_back_by"][0]


def test_a_wrong_unit_is_warned_of_and_costs_the_grade(tmp_path):
    tensor = double_couple(Plane(35, 60, -70), MOMENT)
    right, wrong = (
        mtstudio.as_dict(solved(tmp_path, tensor, 9, catalogue_km=9, units=units))
        for units in ("m/s", "cm/s")
    )
    assert right["grade"] in "AB" and not any("magnitude" in w for w in right["warnings"])
    assert wrong["grade"] in "CD" and any(
        "check the records' units" in w for w in wrong["warnings"]
    )


def test_no_edit_buys_a_grade(demo):
    for name in ("SYN2", "SYN4", "SYN5", "SYN7"):
        rewrite(demo, name, setting(b=lambda s: s.b + 40))
    event = open_event(demo)
    solver, bad = Solver(event.files), [1, 3, 4, 6]
    as_brought = solver.solve(event.settings)
    off = event.settings.with_stations(bad, lambda s: replace(s, used=False))
    best = solver.solve(off).best
    assert best.variance_reduction > 95 > 70 > as_brought.best.variance_reduction
    edits = [
        off,
        event.settings.with_stations(bad, lambda s: replace(s, removed=True)),
        event.settings.with_stations(bad, lambda s: replace(s, weight=0.01)),
        event.settings.with_stations(bad, lambda s: replace(s, component_gains=(0, 0, 0))),
        replace(off, fixed_depth_km=best.depth_km, fixed_shift_s=best.origin_shift_s),
        replace(off, depths_km=(best.depth_km,), shifts_s=(best.origin_shift_s,)),
    ]
    unedited = judgement_of(as_brought)
    assert unedited.grade in "BCD"
    for settings in edits:
        judged = judgement_of(solver.solve(settings))
        assert (
            judged.grade >= unedited.grade and judged.support.stations == unedited.support.stations
        )


def test_a_solution_that_the_other_traces_contradict_loses_its_grade(synthetic):
    solver, settings = synthetic
    assert judgement_of(solver.solve(settings)).grade == "A"
    pinned = judgement_of(solver.solve(replace(settings, fixed_depth_km=25.0)))
    assert pinned.grade == "D" and "the depth is over 5 km from" in pinned.held_back_by[0]


def test_one_station_decides_nothing(synthetic):
    solver, settings = synthetic
    judged = judgement_of(solver.solve(replace(settings, stations=settings.stations[:1])))
    assert (judged.verdict.kind, judged.grade) == ("undecided", "D")


def test_velocity_taken_for_displacement_is_not_trusted(tmp_path):
    tensor = double_couple(Plane(35, 80, 175), MOMENT)
    found = mtstudio.as_dict(solved(tmp_path, tensor, 9, catalogue_km=9, units="m", model="wus"))
    assert found["grade"] in "CD"


def test_libraries_without_a_shallow_depth_give_the_same_verdict(demo_folder, tmp_path):
    result = mtstudio.appraise(mtstudio.invert(demo_folder, depths_km="7:11:2"))
    mtstudio.export(result, tmp_path, ["par", "glib"])
    again = mtstudio.appraise(mtstudio.invert(tmp_path))
    assert all(fit.prepared.library.from_file for fit in again.stations)
    assert [(r["verdict"]["kind"], r["grade"]) for r in map(mtstudio.as_dict, (result, again))] == [
        ("earthquake", "A")
    ] * 2


def test_a_fault_at_300_m_is_never_a_trusted_blast(tmp_path):
    result = solved(tmp_path, double_couple(Plane(10, 40, 90), MOMENT), 0.3, catalogue_km=0.5)
    found = mtstudio.as_dict(result)
    assert found["verdict"]["kind"] in ("earthquake", "undecided") or found["grade"] in "CD"
    assert any("for a fault" in reason for reason in found["verdict"]["reasons"])


def test_a_change_of_volume_at_depth_is_found_there(tmp_path):
    result = solved(tmp_path, MOMENT * np.array([1, 0.8, 0.6, 0, 0.1, 0]), 14, catalogue_km=14)
    verdict = mtstudio.as_dict(result)["verdict"]
    assert verdict["kind"] == "earthquake" and "volume at depth" in verdict["reasons"][0]
    assert result.best.k > 0.6 and result.best.depth_km == pytest.approx(14, abs=4)


def test_a_clvd_is_no_change_of_volume(tmp_path):
    tensor = MOMENT * np.array([1, -0.5, -0.5, 0, 0, 0])
    found = mtstudio.as_dict(solved(tmp_path, tensor, 9, catalogue_km=9, model="wus"))
    assert (found["verdict"]["kind"], found["source"], found["grade"]) == (
        "earthquake",
        "deviatoric",
        "A",
    )
    assert "CLVD" in found["verdict"]["reasons"][0]


def test_noise_is_no_earthquake(demo):
    random = np.random.default_rng(0)
    rewrite(demo, "SYN", setting(data=lambda s: np.rint(random.normal(0, 300, s.npts))))
    found = mtstudio.as_dict(mtstudio.appraise(mtstudio.invert(demo)))
    assert (found["verdict"]["kind"], found["grade"]) == ("undecided", "D")
    assert "noise" in found["verdict"]["reasons"][0]


def test_a_plain_earthquakes_verdict_does_not_talk_of_blasts(synthetic):
    solver, settings = synthetic
    text = " ".join(judgement_of(solver.solve(settings)).verdict.reasons)
    assert not any(word in text for word in ("blast", "explosion", "collapse"))


def test_the_catalogues_magnitude_makes_no_cliff(synthetic):
    solver, settings = synthetic
    chances = [
        judgement_of(solver.solve(replace(settings, magnitude=4.4 + apart))).chance
        for apart in np.arange(0.4, 1.7, 0.2)
    ]
    assert chances[2] > 0.9 and chances[-1] < 0.4 and np.abs(np.diff(chances)).max() < 0.3


def test_correcting_a_stations_real_fault_counts(demo):
    rewrite(demo, "SYN2", setting(b=lambda s: s.b + 25))
    rewrite(demo, "SYN4", setting(data=lambda s: -s.data))
    event = open_event(demo)
    solver, settings = Solver(event.files), replace(event.settings, robust=True)
    corrected = settings.with_station(1, shift_s=-25.0).with_station(3, gain=-1.0)
    before, after = (judgement_of(solver.solve(each)) for each in (settings, corrected))
    assert (before.support.stations, after.support.stations) == (6, 8)
    assert after.chance > before.chance and after.support.percent > before.support.percent + 15


def test_a_par_file_with_a_wrong_origin_time_is_not_trusted(synthetic):
    solver, settings = synthetic
    late = replace(settings.origin, time=settings.origin.time + timedelta(seconds=13))
    judged = judgement_of(solver.solve(replace(settings, origin=late)))
    assert judged.grade == "D" and any("13 s before" in why for why in judged.held_back_by)
