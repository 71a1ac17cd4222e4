import glob
import re
import shlex
import shutil
from pathlib import Path

import mtstudio

ROOT = Path(__file__).resolve().parents[1]


def test_the_api_example_runs(tmp_path, monkeypatch, command, capsys):
    monkeypatch.chdir(tmp_path)
    assert command("demo", "--out", "demo")[0] == 0
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)[1], {})
    assert capsys.readouterr().out == "Mw 4.4 at 9 km, VR 98 %\n"


def run_examples(page, command):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.S)
    lines = [shlex.split(line, comments=True) for line in "".join(blocks).splitlines()]
    lines = [words[1:] for words in lines if words[0].endswith("mtstudio")]
    for words in (words for words in lines if words[0] != "download.tar"):  # that opens the window
        expanded = [name for word in words for name in glob.glob(word) or [word]]  # noqa: PTH207
        assert command(*expanded)[0] == 0, words


def test_the_tutorial_gives_what_it_says(shared, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    shutil.copy(shared / "cases/kyrgyzstan/wilber-download.tar", "download.tar")
    run_examples("docs/tutorial.md", command)
    summary = " ".join(Path("report/summary.txt").read_text().split())
    assert "Undecided, grade C" in summary and "Depth 1 km" in summary
    assert re.search(r"ISO 5[3-7] % \(expansion\)", summary)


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
