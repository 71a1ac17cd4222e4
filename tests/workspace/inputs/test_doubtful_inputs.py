"""Faults of records, headers, models and par lines that would bend the answer without a word."""

from dataclasses import astuple

import numpy as np
import pytest

import mtstudio
from mtstudio.engine.earth.flattening import same_medium
from mtstudio.io.builtin_models import builtin_model
from mtstudio.io.model_file import parse_model
from mtstudio.workspace.greens import cache
from mtstudio.workspace.inputs.files import scan
from mtstudio.workspace.inputs.holdings import read_holdings
from mtstudio.workspace.inputs.origins import stated_event, typed_origin
from tests.helpers import edit
from tests.workspace.messy import (
    overwrite,
    parts,
    require_answer,
    rewrite,
    setting,
    solve_at_the_truth,
    warning_codes,
)


def tilt(sac):
    phase = 0.037 * np.maximum(sac.b + sac.delta * np.arange(sac.npts) - 25, 0)
    sac.data = np.rint(sac.data + 30_000 * np.exp(-phase) * np.sin(phase)).astype("f4")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (overwrite(20, 30, lambda x: x[0]), "20 to 30 s was filled with a constant value"),
        (overwrite(20, 30, lambda x: np.linspace(x[0], x[-1], len(x))), "with a straight line"),
        (overwrite(50, 600, lambda x: x[0]), "does not cover the window"),
        (tilt, "BHZ has a tilt step at about 2"),
    ],
    ids=["held", "line", "padded", "tilt"],
)
def test_a_spoilt_channel_is_left_out(demo, plain, change, said):
    rewrite(demo, "SYN1..BHZ", change)
    result = solve_at_the_truth(demo)
    assert result.stations[0].components_used == (False, True, True) and said in result.warnings[0]
    assert result.best.mw == pytest.approx(plain.best.mw, abs=0.005)


def test_a_fault_of_no_known_kind_is_named_by_its_misfit(demo):
    def ringing(counts):
        return np.rint(
            counts + 6000 * np.hanning(len(counts)) * np.sin(0.08 * np.arange(len(counts)))
        )

    rewrite(demo, "SYN5..BHZ", overwrite(20, 80, ringing))
    (problem,) = (p for p in solve_at_the_truth(demo).problems if p.code == "dominant_misfit")
    assert problem.stations == ("XX.SYN5.",)


def test_a_fill_outside_the_window_costs_nothing(demo, plain):
    rewrite(demo, "SYN1", overwrite(250, 270, lambda x: x[0]))
    require_answer(solve_at_the_truth(demo), plain)


def test_one_file_flagged_by_mtinv_sets_its_station_aside(demo):
    rewrite(demo, "SYN2..BHN", setting(user2=999, kuser2="SACQC"))
    rewrite(demo, "SYN4..BHN", setting(user2=999))
    result = solve_at_the_truth(demo)
    assert [(p.code, p.stations) for p in result.set_aside.values()] == [
        ("flagged_bad", ("XX.SYN2.",))
    ]


@pytest.mark.parametrize(
    ("evdp", "depth_km", "said"),
    [
        (9, 9, None),
        (-1.2, 0, None),
        (-1200, 0, None),
        (9000, 9, "of 9000 is taken as metres"),
        (600, 0.6, "the waves come sooner than they could from 600 km"),
        (60, 60, "is taken as km, but may be in metres"),
    ],
)
def test_the_depth_in_sac_headers(demo, evdp, depth_km, said):
    rewrite(demo, "", setting(evdp=evdp))
    files = scan([demo / "Data"])
    event, problems = stated_event(files, read_holdings(files, lambda *_: None))
    assert event.origin.depth_km == depth_km
    assert [said in problem.text for problem in problems] == ([True] if said else [])


def test_a_depth_above_sea_level_is_the_surface(demo, command):
    assert typed_origin("2020-01-01T12:00:00", "38.6", "-118.4", "-2.3").depth_km == 0
    origin = "--origin", "2020-01-01T12:00:00", 38.6, -118.4, -2.3
    line = "new", demo / "Data", demo / "Resp", *origin, "--model", "wus", "--out", demo / "new"
    status, out, _ = command(*line, "--band", "0.03-0.08")
    assert status == 0 and "Earthquake" in out


def model_text(first_column):
    rows = zip(first_column, builtin_model("wus").layers, strict=True)
    return "".join(" ".join(map(str, (x, *astuple(layer)[1:]))) + "\n" for x, layer in rows)


def test_a_model_of_layer_tops_is_converted(demo, plain):
    (demo / "wus.mod").write_text(model_text(builtin_model("wus").tops_km))
    result = solve_at_the_truth(demo)
    require_answer(result, plain, "model_depths")
    assert same_medium(result.settings.models[0], builtin_model("wus"))


def test_a_model_of_layer_bottoms_is_questioned():
    bottoms = "".join(
        f"{km} {vp} 500 {vp / 1.75} 250 2.7\n" for km, vp in ((5, 5), (20, 6), (35, 6.8), (90, 8))
    )
    model = parse_model(bottoms, "m", "m.mod")
    assert "a crust of 60 km" in model.doubt and model.layers[1].thickness_km == 20
    assert not parse_model(bottoms.replace("20 ", "9 ").replace("35 ", "22 "), "m", "m.mod").doubt


def test_a_model_in_metres_is_questioned():
    assert "metres" in parse_model("25000 6 99 3 99 2\n0 8 500 4.5 300 3.3", "m", "m.mod").doubt


def first_line(demo):
    return next(x for x in (demo / "mtinv.par").read_text().split("\n") if x.startswith("SYN1"))


def test_a_repeated_line_is_only_predicted(demo, plain):
    edit(demo / "mtinv.par", first_line(demo), "\n".join([first_line(demo)] * 2))
    result = solve_at_the_truth(demo)
    assert warning_codes(result) == ["duplicate_station"] and len(result.in_use) == 8
    assert result.best == plain.best


def test_a_station_in_two_bands_counts_once(demo):
    line = first_line(demo)
    edit(demo / "mtinv.par", line, f"{line}\n{line.replace('0.080', '0.050')}")
    result = solve_at_the_truth(demo)
    assert (result.warnings, len(result.in_use), result.station_count) == ((), 9, 8)
    assert mtstudio.as_obspy_event(result).magnitudes[-1].station_count == 8


@pytest.mark.parametrize("shift_s", [900, -900])
def test_a_station_shifted_off_its_record_is_only_predicted(demo, plain, shift_s):
    edit(demo / "mtinv.par", "y 0.0", f"y {shift_s}")
    result = solve_at_the_truth(demo)
    assert warning_codes(result) == ["shifted_off_record"] and result.station_count == 7
    assert result.best.mw == pytest.approx(plain.best.mw, abs=0.005)


def test_a_station_that_the_par_file_lacks_is_named_unless_it_is_commented_out(demo):
    edit(demo / "mtinv.par", first_line(demo) + "\n", "")
    edit(demo / "mtinv.par", "SYN2", "# SYN2")
    assert solve_at_the_truth(demo).warnings == (
        "The par file lacks 1 station with recordings: XX.SYN1",
    )


@pytest.mark.parametrize(
    "change", [parts((-240, 50)), parts((30, 570)), parts((-240, 30), (40, 570))]
)
def test_nothing_is_computed_for_a_window_that_no_record_covers(demo, monkeypatch, change):
    asked, compute = [], cache.cached_or_computed
    monkeypatch.setattr(
        cache, "cached_or_computed", lambda jobs, tell: asked.extend(jobs) or compute(jobs, tell)
    )
    rewrite(demo, "SYN1", change)
    assert len(solve_at_the_truth(demo).stations) == 7
    assert {job.station.station for job in asked} == {f"SYN{n}" for n in range(2, 9)}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("CM ", "# mtstudio/1: norm=1e-300\nCM ", "the reference distance cannot be"),
        ("0.0 0.0 d", "1e300 0.0 d", "cannot exceed an hour"),
        ("0.0 0.0 d", "0.0 1e30 d", "cannot exceed an hour"),
        ("d 1.0", "d -1e300", "the gain factor cannot be"),
        ("1.0 Surf", "1e300 Surf", "the weight cannot be"),
        ("CM ", "MT 1 0 0 -1 0 0 1e300\nCM ", "larger than that of any earthquake"),
    ],
)
def test_numbers_that_would_overflow_are_refused(demo, old, new, cause):
    edit(demo / "mtinv.par", old, new)
    with pytest.raises(mtstudio.InputError, match=cause):
        solve_at_the_truth(demo)


@pytest.mark.parametrize("row", ["1e30 6 99 3 99 2", "5 6 99 1e300 99 2", "5 6 99 3 99 1e-300"])
def test_layers_that_would_overflow_are_refused(row):
    with pytest.raises(mtstudio.InputError, match=r"no (layer's thickness|velocity|density)"):
        parse_model(f"{row}\n0 8 500 4.5 300 3.3", "m", "m.mod")
