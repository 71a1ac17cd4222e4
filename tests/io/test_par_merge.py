import pytest

from mtstudio.io.par_merge import carried_over, moved_place

FIRST = "AAA XX wus 3 2 0.02 0.05 256 0.5 0.0 0.0 d 1.0 y 0.0 1.0"
LINE = "BBB XX wus 3 2 0.02 0.05 256 0.5 0.0 0.0 d 1.0 y 0.0 1.0"
SHIFTED = LINE.replace("y 0.0", "y 2.5")


@pytest.mark.parametrize(
    ("edited", "typed", "merged"),
    [
        (SHIFTED, LINE.replace("0.05", "fast"), SHIFTED.replace("0.05", "fast")),
        (SHIFTED, LINE.replace("y 0.0", "y 0..0"), SHIFTED),
        (SHIFTED, LINE.replace("wus 3", "wus 3 3"), SHIFTED.replace("wus 3", "wus 3 3")),
        (SHIFTED, LINE.replace("0.02 0.05", "0.020.05"), SHIFTED.replace("0.02 0.05", "0.020.05")),
        (SHIFTED, f"oops\n{LINE} x", f"oops\n{SHIFTED} x"),
        (SHIFTED, f"# {LINE}", f"# {SHIFTED}"),
        (f"#{LINE}", LINE.replace(" d ", " q "), "#" + LINE.replace(" d ", " q ")),
        (f"{LINE} # off=R", LINE.replace("256", "2s6"), LINE.replace("256", "2s6") + " # off=R"),
    ],
)
def test_an_edit_reaches_a_line_that_has_a_typo(edited, typed, merged):
    before, after, draft = (f"{FIRST}\n{line}\n" for line in (LINE, edited, typed))
    assert carried_over(before, after, draft) == f"{FIRST}\n{merged}\n"


def test_a_line_that_was_deleted_stays_deleted():
    assert carried_over(f"{FIRST}\n{LINE}", f"{FIRST}\n{SHIFTED}", f"{FIRST} x") == f"{FIRST} x"


BEFORE = f"EV 1 2\n{FIRST}\n{LINE}\n"
CHOSEN = (
    f"EV 1 2\n# options\n{FIRST.replace('0.02', '0.025')}\n{SHIFTED.replace('0.02', '0.025')}\n"
)


def test_what_was_typed_stays_with_its_station_when_a_line_is_put_in_above():
    draft = BEFORE.replace(LINE, LINE.replace(" y ", " nn "))
    assert carried_over(BEFORE, CHOSEN, draft) == CHOSEN.replace("y 2.5", "nn 2.5")


@pytest.mark.parametrize(
    ("place", "moved"),
    [
        ((0, 3), (0, 3)),
        ((2, 0), (3, 0)),
        ((2, LINE.index(" y")), (3, LINE.index(" y") + 1)),
        ((1, FIRST.index(" 0.05")), (2, FIRST.index(" 0.05") + 1)),
        ((3, 0), (4, 0)),
    ],
)
def test_a_cursor_stays_with_its_station_and_word(place, moved):
    assert moved_place(BEFORE, CHOSEN, *place) == moved


@pytest.mark.parametrize("marks", [("", "#"), ("#", ""), ("# ", "")])
def test_a_station_is_still_known_when_it_is_commented_out_or_in(marks):
    was, now = (f"{mark}{FIRST}\n{mark}{LINE}\n" for mark in marks)
    before, after = f"EV 1 2\n{was}", f"EV 1 2\n# options\n{now}"
    columns = [(mark + LINE).index("256") for mark in marks]
    assert moved_place(before, after, 2, columns[0]) == (3, columns[1])
    draft, merged = (text.replace(LINE, LINE.replace("256", "2s6")) for text in (before, after))
    assert carried_over(before, after, draft) == merged


def test_a_cursor_in_a_line_that_is_gone_stays_in_the_text():
    assert moved_place(f"{FIRST}\n{LINE}", "EV", 1, 20) == (0, 2)


def test_an_edit_finds_its_station_in_a_draft_that_has_rewritten_every_line():
    def lines(shifts, tail=""):
        return "\n".join(f"S{n} {LINE[4:-7]}{shift} 1.0{tail}" for n, shift in enumerate(shifts))

    shifts = [f"{n}.125" for n in range(30)]
    before, draft = lines(shifts), "oops\n" + lines(shifts[::-1], " # checked")
    after = before.replace("S3 XX wus", "S3 XX cus")
    assert carried_over(before, after, draft) == draft.replace("S3 XX wus", "S3 XX cus")
