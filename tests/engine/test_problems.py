import re
from pathlib import Path

import pytest

from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.errors import InputError, listing, set_aside, unreadable
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import grouped, note, together, warning

STATIONS = [StationId("XX", f"S{number}") for number in range(40)]
NAMES = ", ".join(station.label for station in STATIONS)
CLIPPED = warning(Code.CLIPPED, "is clipped in the window")


def test_the_text_is_made_of_the_parts():
    flipped = warning(Code.REVERSED_POLARITY, "is reversed", "check the polarity")
    problem = flipped.in_channel("Z").at_station(StationId("XX", "A", "00"))
    assert problem.text == "XX.A.00: Z is reversed; check the polarity"
    assert (problem.stations, problem.channels) == (("XX.A.00",), ("Z",))
    assert (problem.cause, problem.remedy) == ("Z is reversed", "check the polarity")


def test_a_usual_remedy_is_offered_but_is_not_in_the_text():
    assert "strong-motion" in CLIPPED.remedy and CLIPPED.text == "is clipped in the window"
    assert note(Code.MODEL_SOURCE, "built in").remedy is None


def test_forty_stations_with_one_fault_are_one_line():
    (problem,) = grouped(CLIPPED.in_channel("BHZ").at_station(s) for s in STATIONS)
    assert problem.text == f"Each of 40 stations: BHZ is clipped in the window ({NAMES})"
    assert problem.stations == tuple(map(str, STATIONS))


def test_also_where_their_figures_differ():
    errors = [InputError(warning(Code.SHORT_RECORD, f"it ends at {n} s")) for n in range(40)]
    each = tuple(map(set_aside, STATIONS, errors))
    (problem,) = grouped(each)
    assert problem.text == (
        f"Each of 40 stations is set aside, for example XX.S0: it ends at 0 s ({NAMES})"
    )
    assert problem.parts == each and each[7].text == "XX.S7 is set aside: it ends at 7 s"
    assert listing("no station can be used", each).splitlines()[1:] == [f"  {problem.text}"]


def test_and_so_are_forty_files():
    (problem,) = grouped(
        unreadable(f"/d/{n}.sac", InputError(f"/d/{n}.sac: it is cut short")) for n in range(40)
    )
    assert problem.text.startswith(
        "Each of 40 files, for example: /d/0.sac: it is cut short (0.sac"
    )
    assert len(problem.files) == 40 and problem.text.endswith(", 39.sac)")


def test_a_few_stations_and_other_faults_keep_their_own_lines():
    three_channels = [
        CLIPPED.in_channel(code).at_station(s)
        for s in STATIONS[:5]
        for code in ("BHZ", "BHN", "BHE")
    ]
    gap = warning(Code.GAP, "BHZ has a gap").at_station(STATIONS[5])
    assert grouped([*three_channels, gap]) == (*three_channels, gap)


def test_a_list_grows_when_it_is_grouped_again():
    each = [CLIPPED.at_station(station) for station in STATIONS]
    assert grouped([*grouped(each[:30]), *each[20:]]) == grouped(each)


def test_the_same_words_about_several_channels_are_said_once():
    said = [warning(Code.UNITS_FROM_HEADER, "in nm", channels=[code]) for code in ("BHZ", "BHN")]
    assert [(p.text, p.channels) for p in grouped(said)] == [("in nm", ("BHZ", "BHN"))]


def test_all_that_a_station_suffers_goes_under_the_first_code():
    problem = together(
        [warning(Code.GAP, "has a gap").in_channel("BHZ"), CLIPPED.in_channel("BHN")]
    )
    assert problem.text == "BHZ has a gap; BHN is clipped in the window"
    assert (problem.code, problem.channels) == (Code.GAP, ("BHZ", "BHN"))


@pytest.mark.parametrize("raised, code", [("odd", Code.UNUSABLE), (CLIPPED, Code.CLIPPED)])
def test_an_error_keeps_its_code(raised, code):
    assert InputError(raised).as_warning().code is code


def test_the_manual_lists_exactly_the_codes():
    page = (Path(__file__).parents[2] / "docs/problems.md").read_text()
    listed = re.findall(r"^\| `(\w+)` \|", page.partition("## Codes")[2], re.M)
    assert sorted(listed) == sorted(Code)
