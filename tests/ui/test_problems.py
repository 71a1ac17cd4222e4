from tests.workspace.messy import rewrite, setting


def test_a_click_selects_every_station_of_the_line(empty, demo):
    for number in range(2, 9):
        rewrite(demo, f"SYN{number}..BHZ", setting(data=lambda s: 0 * s.data + 7))
    empty.drop(demo)
    panel = empty.window.problems
    panel.parent().raise_()
    (row,) = (row for row, line in enumerate(panel.lines()) if "is flat" in line)
    assert panel.lines()[row].startswith("Warning: Each of 7 stations: BHZ is flat in the window")
    assert "use another sensor" in panel.item(row).toolTip()
    empty.click(panel.viewport(), panel.visualItemRect(panel.item(row)).center())
    assert sorted(empty.session.selection) == list(range(1, 8))
