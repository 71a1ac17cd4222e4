import glob
import re
import shlex
import shutil
from pathlib import Path

import pytest

import mtstudio
from mtstudio.ui import commands
from tests.ui import conftest as window_fixtures

ROOT = Path(__file__).resolve().parents[1]
launch = window_fixtures.launch


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def squeezed(text):
    return " ".join(text.split())


def test_the_api_example_runs(tmp_path, monkeypatch, command, capsys):
    monkeypatch.chdir(tmp_path)
    assert command("demo", "--out", "demo")[0] == 0
    invert, solve_event, _needs_obspy_objects, export = blocks("docs/api.md", "python")
    exec(invert, names := {})
    assert capsys.readouterr().out == "Mw 4.4 at 9 km, VR 98 %\n"
    exec(solve_event + export, names)
    assert capsys.readouterr().out == "earthquake A\n"
    assert sorted(path.name for path in names["paths"]) == ["report.pdf", "solution.xml"]


def opens_the_window(words):
    return words == ["demo"] or (words[0] != "demo" and Path(words[0]).exists())


def run_examples(page, command):
    """A text block straight after commands holds lines that the last of them prints."""
    printed = None
    for language, block in re.findall(r"```(\w*)\n(.*?)```", (ROOT / page).read_text(), re.S):
        if language == "text" and printed is not None:
            for line in block.splitlines():
                assert squeezed(line) in map(squeezed, printed.splitlines()), (page, line)
        printed = None
        for line in block.replace("\\\n", "").splitlines() if language == "sh" else ():
            program, *words = shlex.split(line, comments=True)
            if program.endswith("mtstudio") and not opens_the_window(words):
                expanded = [name for word in words for name in glob.glob(word) or [word]]  # noqa: PTH207
                status, out, _ = command(*expanded)
                assert status == 0, words
                printed = out if words[0] in ("new", "invert") else None


def assert_says(page, *phrases):
    text = squeezed((ROOT / page).read_text())
    for phrase in phrases:
        assert phrase in text, (page, phrase)


def plane_text(best):
    return " / ".join(f"{angle:.0f}" for angle in best.nodal_planes[1])


def test_the_tutorials_commands_give_what_it_says(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    run_examples(page := "docs/tutorial.md", command)
    assert Path("report/report.pdf").exists()
    assert [len(list(Path("demo", name).iterdir())) for name in ("Data", "Resp")] == [24, 24]
    summary = squeezed(Path("report/summary.txt").read_text())
    assert "Depth (km) 9.0 7.8 10.2" in summary
    with_litho1 = squeezed(command("invert", "event", "--appraise")[1])
    assert "Mw 4.49 4.41 4.56" in with_litho1 and "A double couple is enough" in with_litho1
    assert_says(page, "7.8 to 10.2 km", "4.41 to 4.56")


def test_the_tutorials_steps_in_the_window_give_what_it_says(launch, demo):
    page, app = "docs/tutorial.md", launch()
    window = app.window
    first = app.drop(demo / "Data", demo / "Resp")
    old, old_band = first.best, window.toolbar.band.text()
    assert not first.warnings
    assert_says(
        page,
        f"Mw {old.mw:.2f}, {old.depth_km:g} km",
        f"DC {old.percent_dc:.0f} %, CLVD {old.percent_clvd:.0f} %",
        f"a VR of {first.stations[0].component_variance_reductions[1]:.0f} %",
    )

    app.click(window.stations.viewport(), app.cell(0, "Dist km"))
    without = app.press("Ctrl+1", "Space").best
    assert (without.mw, without.depth_km) == pytest.approx((old.mw, old.depth_km), abs=0.01)
    assert without.nodal_planes[1] == pytest.approx(old.nodal_planes[1], abs=2)
    shifted = app.press("Ctrl+Z", *["Shift+Right"] * 3)
    before, after = (result.stations[0].variance_reduction for result in (first, shifted))
    assert_says(page, f"falls from {before:.0f} % to {after:.0f} %")
    app.press("Ctrl+Z")

    commands.pin(app.session, 14.0, 1.0)
    pinned = app.settle().best
    app.qtbot.waitUntil(lambda: window.appraiser.parts.judgement is not None, timeout=120_000)
    grade = window.appraiser.parts.judgement.grade
    assert_says(page, f"VR drops to {pinned.variance_reduction:.0f} %, and the grade to {grade}")
    app.press("B", "Alt+3")

    app.choose(window.model.names, "wus")
    assert_says(page, f"rises to {app.click(window.model.for_all).best.variance_reduction:.0f} %")
    new = app.click(app.button("Auto", window.toolbar)).best
    assert not any(fit.shift_s for fit in app.settle().stations)
    assert_says(
        page,
        f"| band in Hz | {old_band} | {window.toolbar.band.text()} |",
        f"| Mw | {old.mw:.2f} | {new.mw:.2f} |",
        f"| depth in km | {old.depth_km:g} | {new.depth_km:g} |",
        f"| origin shift in s | {old.origin_shift_s:+g} | {new.origin_shift_s:+g} |",
        f"| strike / dip / rake | {plane_text(old)} | {plane_text(new)} |",
        f"| DC in % | {old.percent_dc:.0f} | {new.percent_dc:.0f} |",
        f"| VR in % | {old.variance_reduction:.1f} | {new.variance_reduction:.1f} |",
    )

    full = mtstudio.as_dict(app.choose(window.toolbar.source, "Full"))["best"]
    app.press("Alt+3", "Ctrl+4")
    window.trust.setCurrentWidget(test := window.trust.resolution)
    app.choose(test.kind, "Explosion")
    test.true_depth.setValue(1)
    app.click(test.run)
    assert_says(
        page,
        f"stays at {full['percent_iso']:.0f} %",
        f"It is {full['explosion_angle_deg']:.0f}°",
        f"{window.appraiser.parts.resolution.found.best.percent_iso:.0f} % isotropic",
    )

    centroid = mtstudio.centroid_search(app.choose(window.toolbar.source, "Deviatoric"))
    moved = mtstudio.as_dict(centroid)["appraisal"]["centroid"]["best"]
    assert (moved["east_km"], moved["north_km"]) == (0, 0)


def test_the_kambarata_example_gives_what_it_says(shared, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    shutil.copy(shared / "cases/kyrgyzstan/wilber-download.tar", "download.tar")
    Path("2009-12-22T055435_Kyrgyzstan").symlink_to(shared / "cases/kyrgyzstan")
    run_examples(page := "docs/kambarata.md", command)
    summary = squeezed(Path("report/summary.txt").read_text())
    assert "consistent with an explosion: 29.6 deg" in summary
    assert_says(page, re.search(r"The chances are [^.]*\.", summary)[0])

    first = mtstudio.as_dict(mtstudio.invert("event"))
    best = first["best"]
    assert_says(
        page,
        f"Mw {best['mw']:.2f} at {best['depth_km']:g} km, "
        f"with a VR of {best['variance_reduction']:.1f} %",
        f"gap of {best['azimuthal_gap_deg']:.0f}°",
    )
    everywhere = (trace for trace in first["left_out"] if not trace["band_hz"])
    left_out = {(trace["id"], trace["component"], trace["reason"]) for trace in everywhere}
    assert left_out == {("KZ.KKAR.", c, "small") for c in "ZRT"}


def test_the_examples_of_the_commands_run(shared, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    for name in ("dev/wus.par", "dev/mkgrnlib.par", "Data/rdseed.stations"):
        shutil.copy(shared / "cases/kyrgyzstan" / name, ".")
    for page in ("docs/commands.md", "docs/catalogue.md"):
        run_examples(page, command)
    assert len(list(Path().glob("*.glib"))) == 9
    assert ",full," in Path("found.csv").read_text()


def test_the_public_names_are_documented():
    page = (ROOT / "docs/api.md").read_text()
    assert all(f"mtstudio.{name}" in page and getattr(mtstudio, name) for name in mtstudio.__all__)


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, (page.name, anchor)
