"""A RESP file that is read epoch by epoch gives what ObsPy makes of the whole file."""

import math
import tarfile

import numpy as np
import pytest

from mtstudio.io import inventory
from mtstudio.io.resp import epochs_of

HZ = np.array([0.005, 0.02, 0.1, 0.4])
EPOCH = """\
#
B050F03     Station:     {station}
B050F16     Network:     XX
B052F03     Location:    {location}
B052F04     Channel:     {channel}
B052F22     Start date:  {start}
B052F23     End date:    {end}
#           +---- Poles and zeros of {station} {channel} ----+
B053F03     Transfer function type:    A
B053F04     Stage sequence number:     1
B053F05     Response in units lookup:  M/S - Velocity
B053F06     Response out units lookup: COUNTS - Digital counts
B053F07     A0 normalization factor:   1.0
B053F08     Normalization frequency:   1.0
B053F09     Number of zeroes:          2
B053F14     Number of poles:           2
B053F10-13     0  0.0 0.0 0.0 0.0
B053F10-13     1  0.0 0.0 0.0 0.0
B053F15-18     0  -0.037 0.037 0.0 0.0
B053F15-18     1  -0.037 -0.037 0.0 0.0
#           +---- Gain ----+
B058F03     Stage sequence number:     1
B058F04     Gain:                      {gain}
B058F05     Frequency of gain:         1.0 HZ
B058F06     Number of calibrations:    0
#           +---- Sensitivity ----+
B058F03     Stage sequence number:     0
B058F04     Sensitivity:               {gain}
B058F05     Frequency of sensitivity:  1.0 HZ
B058F06     Number of calibrations:    0
"""


def epoch(**given):
    usual = {"station": "ABC", "location": "??", "channel": "BHZ", "gain": 6e8}
    return EPOCH.format(**usual | {"start": "2015,110,01:02:03", "end": "No Ending Time"} | given)


def assert_read_as_by_obspy(path):
    def facts(instruments):
        ordered = sorted(instruments, key=lambda i: (i.station, i.channel, i.start_s, i.end_s))
        said = [(i.file, i.station, i.channel, i.start_s, i.end_s, i.problems) for i in ordered]
        rated = [(i.rate_hz, i.rated and i.rated.counts_per_metre(HZ).tolist()) for i in ordered]
        return said, rated, [i.response.counts_per_metre(HZ).tolist() for i in ordered]

    ours = inventory.read_inventory(path, "RESP")
    assert facts(ours) == facts(inventory._resp_instruments(path, inventory.read_text(path)))
    return ours


def test_epochs_share_stages_but_keep_their_own_names_times_and_gains(tmp_path):
    path = tmp_path / "RESP"
    path.write_text(
        epoch(end="2016,060,12:00:00.5000")
        + epoch(start="2016,061", gain=-3e8)
        + epoch(station="DEF", location="10", channel="HHE")
    )
    assert len({each.stages for each in epochs_of(path.read_text())}) == 2
    first, second, third = assert_read_as_by_obspy(path)
    assert (first.start_s, first.end_s, second.end_s) == (1429491723, 1456747200.5, math.inf)
    assert (str(third.station), third.channel) == ("XX.DEF.10", "HHE")
    gains = [each.response.counts_per_metre(HZ) for each in (first, second, third)]
    assert gains[1] == pytest.approx(-0.5 * gains[0]) and gains[2] == pytest.approx(gains[0])


@pytest.mark.parametrize(
    "text",
    [
        epoch(end="2016,366,00:00:00"),
        epoch(start="2015,110,01:02"),
        epoch(location=""),
    ],
    ids=["leap day", "no seconds", "blank location"],
)
def test_an_unusual_head_is_left_to_obspy(tmp_path, text):
    assert epochs_of(text) is None
    (path := tmp_path / "RESP").write_text(text)
    assert len(assert_read_as_by_obspy(path)) == 1


@pytest.mark.parametrize("event", ["guerrero-slab-2016", "mexico-offshore-2018"])
def test_the_files_of_real_networks(shared, tmp_path, event):
    with tarfile.open(shared / f"field/{event}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    paths = [path for path in tmp_path.rglob("*") if "RESP" in path.name and path.is_file()]
    assert paths
    for path in paths:
        assert_read_as_by_obspy(path)
