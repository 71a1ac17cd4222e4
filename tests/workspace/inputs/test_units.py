"""Counts or ground motion: what decides, and that the result says which was taken."""

import shutil

import numpy as np
import pytest
from scipy.signal import detrend

import mtstudio
from mtstudio.workspace.par_event import open_event
from tests.workspace.messy import (
    require_answer,
    rewrite,
    setting,
    solve_at_the_truth,
    to_ground_velocity,
    warning_codes,
)


def taken(result):
    (note,) = (problem for problem in result.problems if problem.code == "units_taken")
    return note.cause


def test_the_result_says_what_was_taken(plain):
    assert taken(plain) == "taken as counts at 8 stations"


@pytest.mark.parametrize("kind", ["constant", "linear"])
def test_counts_less_a_mean_or_a_trend_are_counts_whatever_idep_says(demo, plain, kind):
    rewrite(demo, "", setting(data=lambda s: detrend(s.data, type=kind), idep="ivel"))
    require_answer(solve_at_the_truth(demo), plain)


def test_processed_counts_are_doubted_until_the_analyst_states_counts(demo, plain, tmp_path):
    def dither(sac):
        return (sac.data + np.random.default_rng(0).uniform(-0.5, 0.5, sac.npts)).astype("f4")

    rewrite(demo, "", setting(data=dither))
    require_answer(solve_at_the_truth(demo), plain, "units_in_doubt")
    rewrite(demo, "", setting(idep="ivel"))
    stated = solve_at_the_truth(demo, units="Counts")
    require_answer(stated, plain)
    mtstudio.export(stated, tmp_path / "out", formats=["par"])
    assert "mtstudio/2:" in (tmp_path / "out/mtinv.par").read_text()
    assert open_event(tmp_path / "out/mtinv.par").settings.units == "counts"

    rewrite(demo, "", setting(kuser0="COUNTS", idep=None))
    require_answer(solve_at_the_truth(demo), plain)


@pytest.mark.parametrize(
    ("per_metre", "header"),
    [(1, {"kuser0": "M/S"}), (1e6, {"kuser0": "um/s"}), (100, {"kuser0": "cm", "idep": "ivel"})],
)
def test_a_unit_that_kuser0_names(demo, plain, per_metre, header):
    to_ground_velocity(demo, per_metre, mag=None, **header)
    require_answer(solve_at_the_truth(demo), plain, "units_from_header", tolerance=0.01)


@pytest.mark.parametrize(("per_metre", "unit"), [(1, "m/s"), (1e6, "um/s"), (100, "cm/s")])
def test_the_magnitude_tells_the_length_that_idep_does_not(demo, plain, per_metre, unit):
    to_ground_velocity(demo, per_metre, idep="ivel")
    result = solve_at_the_truth(demo)
    require_answer(result, plain, "units_from_magnitude", tolerance=0.01)
    assert taken(result) == f"taken as ground motion in {unit} at 8 stations"


def test_ground_motion_that_was_rounded_to_whole_nanometres(demo, plain):
    to_ground_velocity(demo, 1e9)
    rewrite(demo, "", setting(data=lambda s: np.rint(s.data - s.data.mean())))
    require_answer(solve_at_the_truth(demo, units="nm/s"), plain, "units_in_doubt", tolerance=0.01)
    rewrite(demo, "", setting(kuser0="nm/s"))
    require_answer(solve_at_the_truth(demo), plain, "units_from_header", tolerance=0.01)


@pytest.mark.parametrize("units", ["m", "nm/s"])
def test_raw_counts_stay_counts_against_a_stated_unit_and_say_so(demo, plain, units):
    require_answer(solve_at_the_truth(demo, units=units), plain, "units_in_doubt")


def test_counts_and_ground_motion_in_one_event(demo, plain, tmp_path):
    raw = [shutil.move(path, tmp_path) for path in list(demo.glob("Data/*SYN[12]*"))]
    to_ground_velocity(demo, 1)
    for path in raw:
        shutil.move(path, demo / "Data")
    result = solve_at_the_truth(demo, units="m s-1")
    require_answer(result, plain, tolerance=0.01)
    assert "counts at 2 stations, and as ground motion in ms-1 at 6" in taken(result)


def test_stated_counts_need_a_response(demo):
    for path in list(demo.glob("Resp/*SYN1*")):
        path.unlink()
    assert warning_codes(solve_at_the_truth(demo, units="counts")) == ["no_response"]
    with pytest.raises(mtstudio.InputError, match="'volts' is no unit"):
        solve_at_the_truth(demo, units="volts")


@pytest.mark.parametrize("header", [{"idep": "ivel"}, {"kuser0": "m/s"}])
def test_a_stated_motion_that_the_headers_contradict(demo, header):
    to_ground_velocity(demo, 1, **header)
    assert "as ground motion in m, but their SAC headers say velocity" in " ".join(
        solve_at_the_truth(demo, units="m").warnings
    )


def test_a_corrected_vertical_beside_raw_horizontals(demo, plain, tmp_path):
    raw = [shutil.move(path, tmp_path) for path in list(demo.glob("Data/*BH[NE12]*"))]
    to_ground_velocity(demo, 1e9, idep="ivel")
    for path in raw:
        shutil.move(path, demo / "Data")
    require_answer(solve_at_the_truth(demo), plain, "units_from_header", tolerance=0.01)


@pytest.mark.parametrize(("idep", "codes"), [("ivel", []), ("idisp", ["units_in_doubt"])])
def test_raw_counts_that_a_converter_marked(demo, plain, idep, codes):
    rewrite(demo, "", setting(idep=idep))
    require_answer(solve_at_the_truth(demo), plain, *codes)
