import base64
import io
from itertools import combinations

import numpy as np
import pytest
from lxml import etree
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread
from matplotlib.text import Text
from pypdf import PdfReader

import mtstudio
from mtstudio.engine.source.radiation import project
from mtstudio.engine.source.tensor import as_matrix
from mtstudio.report.figures.beachball import draw_beachballs
from mtstudio.report.figures.sheet import Block, house_style
from mtstudio.report.formats.document import figure_bytes, pages
from mtstudio.workspace.demo import write_demo


def test_the_pdf_holds_the_numbers(blast, exported):
    text = " ".join(page.extract_text() for page in PdfReader(exported / "report.pdf").pages)
    best = blast.best
    for wanted in (
        f"Mw {best.mw:.2f} at 1 km",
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


@pytest.fixture(params=["blast", "byron", "forty", "hands-off"])
def result(request, shared, tmp_path):
    if request.param == "blast":
        return request.getfixturevalue("blast")
    if request.param == "byron":
        return mtstudio.invert(shared / "cases/byron", align=True)
    if request.param == "hands-off":
        return mtstudio.solve_event(shared / "cases/kyrgyzstan/wilber-download.tar")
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
