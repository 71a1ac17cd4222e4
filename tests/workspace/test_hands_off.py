"""The hands-off choices, on sources whose waves went through another model than the one used."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import mtstudio
from mtstudio.engine.automatic.by_hand import changes
from mtstudio.engine.automatic.scales import source_time_for
from mtstudio.engine.estimate.limits import shift_limit_s
from mtstudio.engine.settings import LeftOut, SourceType
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.source.tensor import Plane, double_couple, kagan_angle_deg, moment_of_magnitude
from mtstudio.io.builtin_models import builtin_model
from mtstudio.workspace import demo as source
from mtstudio.workspace.hands_off import choose
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.solver import Solver
from tests.made_events import make_event, origin_at
from tests.workspace.messy import parts, rewrite, setting

DEMO_TENSOR = double_couple(source.PLANE, moment_of_magnitude(source.MW))


def solve(folder, **options):
    return mtstudio.solve_event(folder / "Data", folder / "Resp", model="wus", **options)


def choice(result, name):
    return next(s for s in result.settings.stations if s.station.station == name)


def found(result, name):
    """With the shifts and weights that the fit found."""
    return next(f.prepared.settings for f in result.stations if f.id == f"XX.{name}.")


def require_the_demos_answer(result):
    best = result.best
    assert kagan_angle_deg(best.tensor_ned_dyne_cm, DEMO_TENSOR) < 4
    assert abs(best.depth_km - 9) <= 1 and best.mw == pytest.approx(4.4, abs=0.03)


@pytest.mark.parametrize(
    ("mw", "stated", "depth_km", "distances_km", "true", "used", "fmax_hz"),
    [
        (1.5, 1.5, 1.5, [2, 2.2, 2.5, 3, 4, 5], "gil7", "gil7", 8),
        (1.5, None, 1.5, [2, 2.2, 2.5, 3, 4, 5], "gil7", "gil7", 8),
        (2.8, 2.8, 7, [12, 18, 25, 33, 40, 55], "wus", None, 1),
        (6, 6, 550, [200, 400, 500, 600, 800, 1000], "ak135", None, 0.1),
        (8, 7.8, 26, [1400, 1420, 1450, 1480, 1500, 1500], "ak135", None, 0.05),
    ],
    ids=["Mw 1.5 at 2 km", "of no stated size", "local", "deep", "Mw 8 at 1,500 km"],
)
def test_the_scales_follow_the_event(
    tmp_path, mw, stated, depth_km, distances_km, true, used, fmax_hz
):
    tensor = double_couple(Plane(190, 30, 95), moment_of_magnitude(mw))
    make_event(tmp_path, tensor, mw, depth_km, distances_km, builtin_model(true), fmax_hz)
    result = mtstudio.solve_event(
        tmp_path, origin=origin_at(1.05 * depth_km), magnitude=stated, model=used, units="m/s"
    )
    best = result.best
    assert kagan_angle_deg(best.tensor_ned_dyne_cm, tensor) < 15
    assert best.mw == pytest.approx(mw, abs=0.15) and best.depth_km == pytest.approx(
        depth_km, rel=0.3
    )
    assert mtstudio.as_dict(result)["verdict"]["kind"] == "earthquake"


def noise(sac):
    sac.data = np.rint(np.random.default_rng(int(sac.cmpaz)).normal(0, 3e4, sac.npts))


def test_bad_traces_are_named_and_invert_repeats_the_answer(demo, tmp_path):
    rewrite(demo, "SYN1", setting(data=lambda s: 20 * s.data))
    rewrite(demo, "SYN5..BHZ", setting(data=lambda s: -s.data))
    rewrite(demo, "SYN6", noise)
    result = solve(demo, out=tmp_path / "out")
    require_the_demos_answer(result)
    assert (
        max(
            np.compress(
                result.stations[0].components_used, found(result, "SYN1").component_weights
            ),
            default=0,
        )
        < 0.3
    )
    assert any("SYN1" in warning and "times larger" in warning for warning in result.warnings)
    z, *others = found(result, "SYN5").component_weights
    assert z < 0.3 < 0.8 < min(others) and any(
        "SYN5" in w and "mirror" in w for w in result.warnings
    )
    assert choice(result, "SYN6").why_off == (LeftOut.NOISE,) * 3
    left_out = mtstudio.as_dict(result)["left_out"]
    assert [each["id"] for each in left_out if not each["band_hz"]] == ["XX.SYN6."] * 3

    again = mtstudio.appraise(mtstudio.invert(tmp_path / "out"))
    assert again.settings == result.settings
    assert again.best.tensor_ned_dyne_cm == pytest.approx(result.best.tensor_ned_dyne_cm, rel=1e-3)
    first, second = map(mtstudio.as_dict, (result, again))
    assert (second["verdict"], second["grade"]) == (first["verdict"], first["grade"])
    spans = (each["appraisal"]["uncertainty"]["intervals_90"] for each in (first, second))
    assert np.array([*next(spans).values()]) == pytest.approx(
        np.array([*next(spans).values()]), abs=0.05
    )


def test_shifts_are_bounded_and_t_has_its_own(demo):
    # SYN8 lies 15 degrees south of east, so its north channel is nearly T.
    rewrite(demo, "SYN8..BHN", setting(b=lambda s: s.b + 2))
    rewrite(demo, "SYN4", setting(b=lambda s: s.b - 1.6))
    rewrite(demo, "SYN2", setting(b=lambda s: s.b + 12))
    result = solve(demo, band=(0.03, 0.07))
    require_the_demos_answer(result)
    on_time_s = found(result, "SYN3").shift_s
    for name, want_s in {"SYN4": (1.6, 1.6, 1.6), "SYN8": (0, 0, -2)}.items():
        net_s = np.subtract(found(result, name).component_shifts_s, on_time_s)
        assert net_s == pytest.approx(want_s, abs=0.5)
    for fit in result.stations:
        own = fit.prepared.settings
        assert max(map(abs, own.component_shifts_s)) <= shift_limit_s(fit.distance_km, own.band)


def test_a_window_is_cut_to_a_record_that_holds_the_surface_waves(demo):
    rewrite(demo, "SYN8", parts((-240, 115)))
    rewrite(demo, "SYN7", parts((32, 570)))
    rewrite(demo, "SYN6", parts((-240, 50)))
    result = solve(demo, band=(0.03, 0.07))
    require_the_demos_answer(result)
    fits = {fit.id: fit for fit in result.stations}
    assert fits["XX.SYN8."].times_s[-1] < 115 and fits["XX.SYN7."].times_s[0] > 32
    assert min(fits[f"XX.SYN{n}."].variance_reduction for n in (7, 8)) > 85
    assert "does not cover the window" in result.set_aside[5].reason


def test_stations_beyond_the_bands_reach_are_removed_with_the_reason(demo):
    result = solve(demo, band=(0.15, 0.4))
    far = [s.station.station for s in result.settings.stations if s.removed]
    assert far == ["SYN7", "SYN8"] and choice(result, "SYN8").why_off == (LeftOut.FAR,) * 3


def test_choosing_again_keeps_what_was_set_by_hand(demo_folder):
    event = open_event(demo_folder)
    solver = Solver(event.files)
    first = choose(solver, event.settings)
    edited = replace(first, source=SourceType.DC, fixed_depth_km=12.0)
    edited = edited.with_station(0, used=False).with_station(1, weight=7.0, shift_s=1.5)
    edited = edited.with_station(2, band=Band(0.02, 0.06))
    again = choose(solver, edited.with_station(3, weight=9.0), changes(first, edited))
    assert (again.source, again.fixed_depth_km) == (SourceType.DC, 12)
    assert (again.stations[0].used, any(again.stations[0].why_off)) == (False, False)
    assert (again.stations[1].weight, again.stations[1].shift_s) == (7, 1.5)
    assert again.stations[2].band == Band(0.02, 0.06) and again.stations[3].weight == 1


def test_a_par_file_gets_no_choices_unless_asked(demo):
    rewrite(demo, "SYN1", setting(data=lambda s: -20 * s.data))
    plain, asked = mtstudio.invert(demo), mtstudio.invert(demo, auto=True, off=["SYN2"])
    assert plain.settings == open_event(demo).settings and "grade" not in mtstudio.as_dict(plain)
    assert kagan_angle_deg(plain.best.tensor_ned_dyne_cm, DEMO_TENSOR) > 30
    require_the_demos_answer(asked)
    assert [fit.used for fit in asked.stations[1:3]] == [False, True]


def test_a_batch_chooses_as_new_does(demo, tmp_path, command):
    (demo / "mtinv.par").unlink()
    assert (
        command("batch", demo, "--out", tmp_path / "b", "--formats", "summary", "--jobs", 1)[0] == 0
    )
    (written,) = Path(tmp_path).glob("b/*/summary.txt")
    printed = command("new", demo, "--out", tmp_path / "n")[1]
    lines = written.read_text().splitlines(keepends=True)
    assert lines.pop(2).startswith("Automatic solution, 20")  # only a file is dated
    assert "".join(lines).startswith(printed)


def test_a_wide_search_finds_an_origin_that_is_cycles_off(demo_folder):
    origin = "2020-01-01T11:59:23", 38.6, -118.4, 9
    result = solve(demo_folder, origin=origin, magnitude=4.4, shifts_s="-60:60:1")
    require_the_demos_answer(result)
    assert result.best.origin_shift_s == pytest.approx(37, abs=1)


def test_earlier_output_neither_steers_nor_blocks_the_next_run(demo):
    (demo / "mtinv.par").unlink()
    mtstudio.solve_event(demo, model="cus", out=demo / "first")
    first = mtstudio.solve_event(demo, out=demo / "second")
    assert first.settings.stations[0].model_name == "litho1_XX_SYN1"
    (demo / "second/mtinv.par").unlink()
    before = (demo / "second/litho1_XX_SYN1.mod").read_text()
    origin = source.ORIGIN_TIME, 38.63, -118.4, 9
    moved = mtstudio.solve_event(demo, origin=origin, out=demo / "second")
    assert (demo / "second/litho1_XX_SYN1.mod").read_text() == before
    assert mtstudio.invert(demo / "second").best.mw == pytest.approx(moved.best.mw, abs=1e-4)


@pytest.mark.parametrize("late_s", [10, -17])
def test_a_wrong_origin_time_is_found_and_told(demo_folder, tmp_path, late_s):
    origin = source.ORIGIN_TIME + timedelta(seconds=late_s), 38.6, -118.4, 9
    result = solve(demo_folder, origin=origin, magnitude=4.4, out=tmp_path)
    require_the_demos_answer(result)
    assert (result.shifted_origin_time - source.ORIGIN_TIME).total_seconds() == pytest.approx(
        0, abs=1
    )
    assert result.settings.listed.origin.time == origin[0]
    told = f"an origin time {abs(late_s)} s {'earlier' if late_s > 0 else 'later'} than the cat"
    for each in (result, mtstudio.invert(tmp_path)):
        assert any(told in warning for warning in each.warnings)


def test_a_local_event_is_found_many_periods_from_the_catalogues_time(tmp_path):
    tensor = double_couple(Plane(190, 30, 95), moment_of_magnitude(2))
    make_event(tmp_path, tensor, 2, 4, [4, 6, 7, 9, 11, 14], builtin_model("gil7"), 5, noise=0.05)
    time, *place = origin_at(4)
    for late_s in (8, -8):
        origin = time + timedelta(seconds=late_s), *place
        result = mtstudio.solve_event(
            tmp_path, origin=origin, magnitude=2, model="gil7", units="m/s"
        )
        assert kagan_angle_deg(result.best.tensor_ned_dyne_cm, tensor) < 10
        assert (result.shifted_origin_time - time).total_seconds() == pytest.approx(0, abs=0.3)


def test_a_deep_event_that_is_listed_at_10_km_is_found_and_told(tmp_path):
    tensor = double_couple(Plane(190, 30, 95), moment_of_magnitude(5))
    make_event(tmp_path, tensor, 5, 110, [70, 110, 150, 190, 240, 300], builtin_model("ak135"), 0.3)
    result = mtstudio.solve_event(tmp_path, origin=origin_at(10), magnitude=5, units="m/s")
    assert result.best.depth_km == pytest.approx(110, abs=10)
    assert "catalogue_depth" in [problem.code for problem in result.problems]


def test_the_duration_follows_the_mw_that_is_found_unless_it_is_stated(demo_folder):
    def durations_s(**options):
        stations = solve(demo_folder, magnitude=4.9, **options).settings.stations
        return {station.source_time.duration_s for station in stations}

    assert durations_s() == {source_time_for(4.4).duration_s}
    assert durations_s(duration_s=3) == {3}


def test_no_band_is_taken_that_the_records_are_too_short_for(demo):
    rewrite(demo, "SYN", parts((-5, 70)))
    settings = solve(demo).settings
    assert (
        min(band.low_hz for band in (settings.stations[0].band, *settings.further_bands)) > 2 / 75
    )
