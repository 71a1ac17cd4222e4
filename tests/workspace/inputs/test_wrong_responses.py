"""A response that is wrong gives the right traces and a warning, or a refusal with the cause."""

import re

import numpy as np
import pytest
from obspy.core.inventory.response import FIRResponseStage

import mtstudio
from tests.helpers import edit
from tests.workspace.messy import (
    as_miniseed_and_xml,
    require_answer,
    rewrite,
    setting,
    solve_at_the_truth,
    stream_and_inventory,
    warning_codes,
)

RATING = "* SENSITIVITY : 6.0e8 (M/S)\n* A0 : 250.0\n"


def each_file(folder, old, new, comments=""):
    for path in folder.glob("Resp/*"):
        edit(path, old, new)
        edit(path, "ZEROS", f"{comments}ZEROS")


@pytest.mark.parametrize(
    "name",
    [
        "XX.{station}..{channel}.pz",
        "XX_{station}_{channel}.sacpz",
        "{station}.{channel}.pz",
        "SAC_PZs_XX_{station}_{channel}___2001.001.00.00.00.0000_99999.9999.24.60.60.99999",
    ],
)
def test_what_obspy_get_sacpz_writes(demo, plain, name):
    _, inventory = stream_and_inventory(demo)
    for path in list(demo.glob("Resp/*")):
        path.unlink()
    for station in inventory[0]:
        for channel in station:
            path = demo / "Resp" / name.format(station=station.code, channel=channel.code)
            path.write_text(channel.response.get_sacpz())
    require_answer(solve_at_the_truth(demo), plain, "response_not_displacement")


@pytest.mark.parametrize(
    ("constant", "comments", "code"),
    [
        ("1.5e2", "", "impossible_gain"),
        ("1.5e2", RATING, "sensitivity_mismatch"),
        ("2.5e2", RATING, "sensitivity_mismatch"),
        ("1.5e5", "* SENSITIVITY : 6.0e8 (M/S)\n", "sensitivity_mismatch"),
        ("1.5e11", RATING.replace("6.0e8", "1500"), "impossible_gain"),
    ],
    ids=["nanometres", "rated nanometres", "A0", "microns without A0", "the sensor's own rating"],
)
def test_a_wrong_constant(demo, plain, constant, comments, code):
    each_file(demo, "1.500000e+11", constant, comments)
    require_answer(solve_at_the_truth(demo), plain, code)


def test_a0_as_the_constant_is_refused_where_nothing_gives_the_sensitivity(demo):
    each_file(demo, "1.500000e+11", "250")
    with pytest.raises(mtstudio.InputError, match="a gain of 1, so its sensitivity was left out"):
        solve_at_the_truth(demo)


def test_a_response_without_its_digitiser(demo):
    each_file(demo, "1.500000e+11", "3.75e5")
    result = solve_at_the_truth(demo)
    assert warning_codes(result) == ["impossible_gain", "implausible_magnitude"]
    assert re.search(r"about \d000 counts per m/s", result.warnings[0])


@pytest.mark.parametrize("zeros", [2, 3])
def test_a_file_that_says_velocity_with_or_without_the_extra_zero(demo, plain, zeros):
    origin = "  +0.000000e+00 +0.000000e+00\n"
    each_file(demo, f"M\nZEROS 3\n{origin * 3}", f"M/S\nZEROS {zeros}\n")
    codes = ["response_not_displacement"] if zeros == 2 else []
    require_answer(solve_at_the_truth(demo), plain, *codes)


def test_stationxml_whose_gain_is_per_nanometre(demo, plain):
    def change(channel):
        channel.response.response_stages[0].stage_gain /= 1e9
        channel.response.instrument_sensitivity.value /= 1e9

    as_miniseed_and_xml(demo, change)
    require_answer(solve_at_the_truth(demo), plain, "impossible_gain")


def test_stationxml_that_calls_a_seismometer_a_displacement_sensor(demo):
    def change(channel):
        channel.response.response_stages[0].input_units = "M"
        channel.response.instrument_sensitivity.input_units = "M"

    as_miniseed_and_xml(demo, change)
    assert warning_codes(solve_at_the_truth(demo))[0] == "response_not_displacement"


def test_stationxml_with_slipped_signs_and_a_slipped_label(demo, plain):
    def change(channel):
        stage = channel.response.response_stages[0]
        stage.poles = [-complex(pole) for pole in stage.poles]
        channel.response.instrument_sensitivity.input_units = "M/S**2"

    as_miniseed_and_xml(demo, change)
    require_answer(solve_at_the_truth(demo), plain, "impossible_poles", "sensitivity_mismatch")


def test_stationxml_that_calls_radians_hertz(demo):
    def change(channel):
        channel.response.response_stages[0].pz_transfer_function_type = "LAPLACE (HERTZ)"

    as_miniseed_and_xml(demo, change)
    assert "response_in_hertz" in warning_codes(solve_at_the_truth(demo))


def test_a_filter_whose_delay_is_not_stated(demo, plain):
    taps = np.zeros(41)
    taps[[19, 20, 21]] = 0.001, 0.9989, 0.0001  # 4 s at 5 Hz

    def change(channel):
        decimation = {"factor": 1, "offset": 0, "delay": 0, "correction": 0, "input_sample_rate": 5}
        stage = FIRResponseStage(
            *(2, 1.0, 1.0, "COUNTS", "COUNTS"),
            coefficients=taps.tolist(),
            **{f"decimation_{key}": value for key, value in decimation.items()},
        )
        channel.response.response_stages.append(stage)

    as_miniseed_and_xml(demo, change)
    result = solve_at_the_truth(demo)
    require_answer(result, plain, "unstated_delay")
    assert "by 4.0 s" in result.warnings[0]


@pytest.mark.parametrize(
    ("factor", "cause"),
    [
        (1e9, "Mw 10.4 is larger than that of any earthquake"),
        (1e6, "Mw 8.4 would make this a great earthquake"),
        (1e-6, "Mw 0.4 rests on waves that are smaller than the noise"),
    ],
)
def test_no_impossible_magnitude_passes(demo, factor, cause):
    rewrite(demo, "", setting(data=lambda sac: sac.data * factor))
    result = mtstudio.invert(demo, depths_km=[6, 9, 12], units="counts")
    (warning,) = result.warnings
    assert warning.startswith(cause)
    assert mtstudio.as_dict(mtstudio.appraise(result, draws=50))["grade"] in "CD"
