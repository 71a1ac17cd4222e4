import base64
import io
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from lxml import etree
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread
from matplotlib.text import Text
from pypdf import PdfReader

import mtstudio
from mtstudio.engine.earth.geometry import place_at
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import warning
from mtstudio.engine.source.notation import Basis, MomentUnit, Notation
from mtstudio.engine.source.radiation import project
from mtstudio.engine.source.tensor import as_matrix
from mtstudio.report.figures.beachball import draw_beachballs
from mtstudio.report.figures.pagination import BETWEEN_MM, filled_mm, paginate
from mtstudio.report.figures.sheet import TALLEST_MM, Block, house_style
from mtstudio.report.formats.document import figure_bytes, pages, pdf_report
from mtstudio.report.tables import Table
from mtstudio.workspace.demo import write_demo
from mtstudio.workspace.publication import Publication, Stage


def words_on(page):
    return " ".join(page.extract_text().split())


def test_the_pdf_holds_the_numbers(blast, exported):
    text = " ".join(map(words_on, PdfReader(exported / "report.pdf").pages))
    best = blast.best
    for wanted in (
        f"Mw {best.mw:.2f}",
        "Depth 1 km",
        f"{best.variance_reduction:.1f} %",
        "KN.USP",
        "predicted",
        "µm",
        "Velocity model wus",
        "6.21",
        f"MT Studio {mtstudio.__version__}",
        "depths=1:9:2",
    ):
        assert wanted in text


def test_the_web_page_stands_alone(blast, exported):
    page = etree.parse(exported / "report.html", etree.HTMLParser())
    links = page.xpath("//@src | //@href")
    assert len(links) == 5
    for link in links:
        assert etree.fromstring(
            base64.b64decode(link.removeprefix("data:image/svg+xml;base64,"))
        ).tag.endswith("svg")
    rows = {row[0].text: [cell.text for cell in row] for row in reversed(list(page.iter("tr")))}
    assert rows["Mw"][1] == f"{blast.best.mw:.2f}"
    assert rows["KN.EKS2"][1:3] == ["ZR-", "107.6"]


def test_each_figure_alone(exported):
    for name in ("solution", "map", "fits", "curves", "grid", "stations"):
        picture = imread(exported / f"figures/{name}.png")
        assert picture.shape[1] == pytest.approx(186 / 25.4 * 300, abs=1) and picture.std() > 0.05
        assert etree.parse(exported / f"figures/{name}.svg").getroot().tag.endswith("svg")
        assert len(PdfReader(exported / f"figures/{name}.pdf").pages) == 1


@pytest.mark.parametrize(
    "tensor",
    [
        (1, 1, 1, 0, 0, 0),
        (-1, -1, -1, 0, 0, 0),
        (1, 1, -2, 0, 0, 0),
        (0.9, -0.4, 0.2, 0.5, -0.8, 0.3),
    ],
)
def test_printed_beachballs_show_the_sign_of_p(tensor):
    block = Block(
        "ball",
        "",
        40,
        lambda sheet: draw_beachballs(sheet.paper, [tensor], [(20, 20)], [20], "black", 40),
    )
    picture = imread(io.BytesIO(figure_bytes(block, "png")))[..., 0]
    for azimuth, takeoff in np.mgrid[5:360:20, 4:85:10].reshape(2, -1).T:
        a, i = np.radians([azimuth, takeoff])
        ray = np.array([np.sin(i) * np.cos(a), np.sin(i) * np.sin(a), np.cos(i)])
        east, north = project(azimuth, takeoff)
        pixel = picture[int((23 - 20 * north) * 300 / 25.4), int((23 + 20 * east) * 300 / 25.4)]
        amplitude = ray @ as_matrix(tensor) @ ray
        assert abs(amplitude) < 0.05 or (pixel < 0.5) == (amplitude > 0)


@pytest.fixture(scope="module")
def published(shared):
    result = mtstudio.appraise(
        mtstudio.solve_event(shared / "cases/kyrgyzstan/wilber-download.tar")
    )
    origin = result.settings.origin
    settings = replace(
        result.settings, event_id="smi:XX/event/1", magnitude=4.3, magnitude_type="mb"
    )
    doubts = [
        warning(Code.POOR_FIT, "on the whole solution"),
        warning(Code.GLITCH, "on a station that is off").at_station("KZ.KKAR."),
        *(
            warning(Code.GLITCH, f"glitch {n}" + ", and so on" * 40).at_station("KN.UCH.")
            for n in range(5)
        ),
    ]
    return replace(
        result.after(doubts),
        settings=settings.adopting(origin.time, place_at(origin.epicentre, 2, 90)),
        publication=Publication(Stage.FINAL, "duty", "XX", "a long remark " * 40, origin.time),
        notation=Notation(MomentUnit.NEWTON_METRE, Basis.RTP),
    )


def test_the_first_page_stands_alone(published):
    first, *rest = map(words_on, PdfReader(io.BytesIO(pdf_report(published))).pages)
    intervals, choice = (
        published.appraisal.uncertainty.intervals,
        published.in_use[0].prepared.settings,
    )
    for wanted in (
        f"Undecided, grade {published.appraisal.judgement.grade}",
        "{:.2f} to {:.2f}".format(*intervals["mw"]),
        "mb 4.3",
        "smi:XX/event/1",
        "2 km east",
        "LITHO1.0 along each path",
        f"s ({choice.band.low_hz:g}-{choice.band.high_hz:g} Hz)",
        "Final solution",
        "Analyst: duty, XX",
        "1 on the whole solution",
        "KN.UCH: glitch 0",
        "Mrt Mrp Mtp",
    ):
        assert wanted in first
    assert "that is off" not in first and "that is off" in " ".join(rest)
    assert "which the solution does not use" in " ".join(rest)


@pytest.mark.parametrize("stations", range(3, 130, 3))
def test_no_page_holds_one_stray_table(stations):
    def table(name, rows):
        return Table(name, name, ("Station", "VR"), (("XX", "1"),) * rows)

    figures = [Block("figure", "", height_mm, None) for height_mm in (240, 124, 104)]
    tables = [table("a", stations), table("b", stations), table("c", 12), table("model", 5)]
    laid = paginate([*figures, *tables])
    assert all(filled_mm(page) - BETWEEN_MM <= TALLEST_MM for page in laid)
    assert all(len(page) > 1 or page[0].height_mm > TALLEST_MM / 3 for page in laid)
    assert (
        sum(len(block.draw.args[1]) for page in laid for block in page if block.draw)
        == 2 * stations + 17
    )


@pytest.fixture(params=["blast", "byron", "forty", "hands-off"])
def result(request, shared, tmp_path):
    if request.param == "blast":
        return request.getfixturevalue("blast")
    if request.param == "byron":
        return mtstudio.invert(shared / "cases/byron", align=True)
    if request.param == "hands-off":
        return request.getfixturevalue("published")
    write_demo(tmp_path, sites=tuple((50 + 7 * n, 137.5 * n, 0) for n in range(40)))
    return mtstudio.invert(
        tmp_path, model="ak135", depths_km="0.5:40:0.5", shifts_s="-3:3:0.5", off=["SYN3"]
    )


def test_no_label_overlaps_another_or_leaves_its_page(result):
    with house_style():
        for page in pages(result):
            page.set_dpi(200)
            drawn, draw = {}, Text.draw
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(
                    Text,
                    "draw",
                    lambda text, r, drawn=drawn, draw=draw: drawn.setdefault(text, draw(text, r)),
                )
                FigureCanvasAgg(page).draw()
            boxes = [
                (t.get_text(), t.get_window_extent().padded(-1.5))
                for t in drawn
                if t.get_visible() and t.get_text()
            ]
            assert len(boxes) > 10
            assert [
                (a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)
            ] == []
            margin = page.bbox.padded(-80)
            assert [text for text, box in boxes if margin.count_contains(box.corners()) != 4] == []
