"""The pole-zero files that `unpack` writes are held against the response that they stand for."""

from pathlib import Path

import numpy as np
import pytest
from obspy.core.inventory.response import ResponseListElement, ResponseListResponseStage

from mtstudio.io.pole_zero import read_pole_zero
from mtstudio.workspace.demo import SENSOR
from tests.helpers import edit
from tests.workspace.messy import as_miniseed_and_xml, rewrite, setting

FREQUENCIES_HZ = np.geomspace(0.01, 0.2, 9)
WRITTEN = Path("Resp/SAC_PZs_XX_SYN1_BHZ__")


def as_table(distortion):
    def change(channel):
        f = np.geomspace(0.001, 2, 300)
        gains = SENSOR.counts_per_metre(f) / (2j * np.pi * f) / 6e8 * distortion(f)
        phases_deg = np.degrees(np.unwrap(np.angle(gains)))
        rows = list(map(ResponseListElement, f, np.abs(gains), phases_deg))
        channel.response.response_stages = [
            ResponseListResponseStage(1, 6e8, 1.0, "M/S", "COUNTS", response_list_elements=rows)
        ]

    return change


def written_over_true():
    (instrument,) = read_pole_zero(WRITTEN)
    gains = (each.counts_per_metre(FREQUENCIES_HZ) for each in (instrument.response, SENSOR))
    return np.divide(*gains)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_response_list_becomes_its_poles_and_zeros(demo, command, sign):
    as_miniseed_and_xml(demo, as_table(lambda f: sign))
    status, _, err = command("unpack", demo / "Data", demo / "Resp")
    assert (status, err) == (0, "")
    assert written_over_true() == pytest.approx(sign, abs=0.01)


@pytest.mark.parametrize(("size", "said"), [(0.15, "differs from its full"), (0.8, "gets no pole")])
def test_a_response_that_no_poles_and_zeros_follow(demo, command, size, said):
    as_miniseed_and_xml(demo, as_table(lambda f: 1 + size * np.sin(6 * np.log(f))))
    status, _, err = command("unpack", demo / "Data", demo / "Resp")
    assert status == 0 and said in err and WRITTEN.exists() == (size < 0.5)


def test_a_mended_pole_zero_file_is_written_mended(demo, command):
    edit(demo / "Resp/SAC_PZs_XX_SYN1_BHZ_", "ZEROS 3\n  +0.000000e+00 +0.000000e+00", "ZEROS 2")
    edit(demo / "Resp/SAC_PZs_XX_SYN1_BHZ_", "e+11", "e+02")
    _, _, err = command("unpack", demo / "Data", demo / "Resp")
    assert "response to velocity" in err and "per nanometre" in err
    assert "ZEROS 3" in WRITTEN.read_text() and written_over_true() == pytest.approx(1, abs=1e-4)


def test_places_from_a_station_list_are_kept(demo, command):
    rewrite(demo, "SYN1", setting(stla=None, stlo=None))
    (demo / "Data/rdseed.stations").write_text("SYN1 XX 38.9 -118.1 0\n")
    command("unpack", demo / "Data", demo / "Resp")
    assert "38.9" in next(
        x for x in Path("Data/rdseed.stations").read_text().split("\n") if "SYN1" in x
    )
