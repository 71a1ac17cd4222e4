"""Sources of known kind, whose waves went through another model than the one that is used."""

from dataclasses import replace

import numpy as np
import pytest

import mtstudio
from mtstudio.engine.source.tensor import Plane, double_couple, moment_of_magnitude
from mtstudio.io.builtin_models import builtin_model
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.solver import Solver
from mtstudio.workspace.verdict import judgement_of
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
    assert (found["verdict"]["kind"], found["source"], result.best.depth_km) == (kind, "full", 1)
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
    assert any("solution shown is not the one" in reason for reason in found["verdict"]["reasons"])


def test_a_wrong_unit_is_warned_of_and_costs_the_grade(tmp_path):
    tensor = double_couple(Plane(35, 60, -70), MOMENT)
    right, wrong = (
        mtstudio.as_dict(solved(tmp_path, tensor, 9, catalogue_km=9, units=units))
        for units in ("m/s", "cm/s")
    )
    assert right["grade"] in "AB" and not any("magnitude" in w for w in right["warnings"])
    assert wrong["grade"] == "C" and any("check the records' units" in w for w in wrong["warnings"])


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
    assert pinned.grade in "CD" and "unlike the solution from all traces" in pinned.held_back_by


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
