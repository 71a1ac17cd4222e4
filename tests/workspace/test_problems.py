"""Problems from the files to the JSON."""

import json
import shutil

import pytest

import mtstudio
from mtstudio.report.tables import report_tables
from tests.workspace.messy import parts, rewrite, setting

EVERY = [f"XX.SYN{number}." for number in range(1, 9)]


def solve(folder):
    return mtstudio.invert(folder, depths_km=[9], shifts_s=[0])


def test_the_json_has_each_problem_and_makes_its_sentences_of_them(demo, command):
    rewrite(demo, "SYN2..BHZ", parts((-240, 30), (36, 570)))
    _, out, err = command("invert", demo, "--depths", "9", "--shifts", "0", "--json")
    found = json.loads(out)
    gap = next(problem for problem in found["problems"] if problem["severity"] == "warning")
    assert (gap["code"], gap["stations"], gap["channels"]) == ("gap", ["XX.SYN2."], ["BHZ"])
    assert gap["text"] == f"XX.SYN2: {gap['cause']}" and "complete record" in gap["remedy"]
    for severity in ("warning", "note"):
        texts = [p["text"] for p in found["problems"] if p["severity"] == severity]
        assert texts == found[f"{severity}s"] and all(text in err for text in texts)
    (source,) = (p for p in found["problems"] if p["code"] == "waveform_source")
    assert source["files"] == [str(demo / "Data")]


@pytest.mark.parametrize(
    "change, code",
    [
        (parts((-240, 30), (36, 570)), "gap"),
        (setting(data=lambda s: 0 * s.data + 7), "flat"),
        (setting(data=lambda s: 1000 * s.data), "channel_amplitude"),
    ],
)
def test_a_fault_of_every_station_is_one_line(demo, change, code):
    rewrite(demo, "SYN*..BHZ", change)
    (problem,) = (p for p in solve(demo).problems if p.code == code)
    assert list(problem.stations) == EVERY and problem.text.startswith("Each of 8 stations")
    assert [part.stations[0] for part in problem.parts] == EVERY


def test_so_is_the_reason_why_most_are_set_aside(demo):
    for number in range(1, 7):
        rewrite(demo, f"SYN{number}..", parts((-240, 30 + number)))
    result = solve(demo)
    assert result.warnings[0].startswith("Each of 6 stations is set aside, for example XX.SYN1: ")
    assert sum("does not cover" in text for text in result.warnings) == 1
    assert "to 36 s" in mtstudio.as_dict(result)["stations"][5]["set_aside"]


def test_and_why_none_can_be_used(demo):
    shutil.rmtree(demo / "Resp")
    with pytest.raises(mtstudio.InputError) as refusal:
        solve(demo)
    _, line = str(refusal.value).splitlines()
    assert "Each of 8 stations is set aside" in line and "BHE has no instrument response" in line


def test_a_report_shortens_the_paths_in_its_notes(demo):
    (settings,) = (table for table in report_tables(solve(demo)) if table.name == "settings")
    assert ("Note", "Waveforms: …/event/Data") in settings.rows
