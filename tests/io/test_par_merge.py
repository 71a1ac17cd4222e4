import pytest

from mtstudio.io.par_merge import carried_over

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
        (f"#{LINE}", LINE.replace(" d ", " q "), "#" + LINE.replace(" d ", " q ")),
        (f"{LINE} # off=R", LINE.replace("256", "2s6"), LINE.replace("256", "2s6") + " # off=R"),
    ],
)
def test_an_edit_reaches_a_line_that_has_a_typo(edited, typed, merged):
    before, after, draft = (f"{FIRST}\n{line}\n" for line in (LINE, edited, typed))
    assert carried_over(before, after, draft) == f"{FIRST}\n{merged}\n"


def test_a_line_that_was_deleted_stays_deleted():
    assert carried_over(f"{FIRST}\n{LINE}", f"{FIRST}\n{SHIFTED}", f"{FIRST} x") == f"{FIRST} x"
