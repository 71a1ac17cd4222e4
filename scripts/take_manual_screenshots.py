"""Takes the manual's pictures of the window and the report, by following its two examples.

Run it from the project's folder as `python -m scripts.take_manual_screenshots`. It needs the
reference material at ../shared, and pdftoppm.
"""

import os
import subprocess
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QWidget

from mtstudio.ui.application import start_application
from mtstudio.ui.dialogs.new_event import NewEventDialog
from mtstudio.ui.dialogs.publish import PublishDialog
from mtstudio.workspace.demo import write_demo
from tests.ui.driver import Driver

ROOT = Path(__file__).resolve().parents[1]
IMAGES, CASES = ROOT / "docs/images", ROOT.parent / "shared/cases"


class Waiting:
    """What the driver needs of pytest-qt."""

    def waitUntil(self, done: Callable[[], bool], timeout: int = 0) -> None:
        while not done():
            QTimer.singleShot(10, (loop := QEventLoop()).quit)
            loop.exec()


def compact(path: Path) -> None:
    """Octree quantising keeps the rare colours, such as a grade's."""
    picture = Image.open(path).convert("RGB")
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(path, optimize=True)


def photograph(app: Driver, name: str, widget: QWidget | None = None) -> None:
    at_rest_s = time.monotonic() + 0.6  # when the verdict and the intervals are started
    Waiting().waitUntil(lambda: time.monotonic() > at_rest_s)
    app.settle()
    (widget or app.window).grab().save(str(path := IMAGES / f"{name}.png"))
    compact(path)


def publish(app: Driver, report: str = "", picture: str = "") -> None:
    app.activate()
    app.press("Ctrl+P")
    dialog = app.window.findChildren(PublishDialog)[-1]
    dialog.analyst.setText("duty analyst")
    dialog.folder.setText(folder := report or "published")
    dialog.with_files.setChecked(bool(report or picture))
    if picture:
        photograph(app, picture, dialog)
    app.click(dialog.go)
    app.activate()
    if report:
        page = ["-f", "1", "-l", "1", "-r", "90", "-singlefile", "-png"]
        subprocess.run(["pdftoppm", *page, f"{folder}/report.pdf", IMAGES / report], check=True)
        compact(IMAGES / f"{report}.png")


def tutorial() -> None:
    demo, app = write_demo(Path("demo")).parent.resolve(), Driver(Waiting())
    app.drop(demo)
    photograph(app, "window")
    app = Driver(Waiting())
    app.drop(demo / "Data", demo / "Resp")
    photograph(app, "tutorial-fits")
    app.press("Ctrl+2")
    photograph(app, "tutorial-grid")
    publish(app)
    app.press("Ctrl+1", "Alt+3")
    app.choose(app.window.model.names, "wus")
    app.click(app.window.model.for_all)
    app.click(app.button("Auto", app.window.toolbar))
    photograph(app, "tutorial-model")
    app.press("Alt+3", "Ctrl+3")
    app.choose(app.window.toolbar.source, "Full")
    photograph(app, "tutorial-source-type")
    app.choose(app.window.toolbar.source, "Deviatoric")
    app.press("Ctrl+4")
    photograph(app, "tutorial-trust")
    publish(app, "tutorial-report", "publish")


def kambarata() -> None:
    app = Driver(Waiting())
    app.press("Ctrl+N")
    dialog = app.window.findChild(NewEventDialog)
    dialog.path.setText(str(CASES / "kyrgyzstan/wilber-download.tar"))
    dialog.model.setEditText("wus")
    dialog.fields["Comment"].setText("Kambarata blast")
    app.click(app.button("OK", dialog))
    app.activate()
    photograph(app, "kambarata-fits")
    app.choose(app.window.fits.mode, "First motions")
    photograph(app, "first-motions", app.window.fits)
    onsets = Image.open(path := IMAGES / "first-motions.png")
    onsets.crop((0, 0, onsets.width, round(0.6 * onsets.height))).save(path)  # the rest is empty
    app.choose(app.window.fits.mode, "Rows")
    app.press("Ctrl+3")
    photograph(app, "kambarata-source-type")
    publish(app, "kambarata-report")


def catalogue() -> None:
    app = Driver(Waiting())
    app.drop(CASES / "byron")
    publish(app)
    app.press("Ctrl+L")
    app.type_into(app.window.catalogue.search, "time>2010")
    photograph(app, "catalogue")


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with TemporaryDirectory() as scratch, chdir(scratch):
        os.environ["MTSTUDIO_CONFIG_DIR"] = scratch
        _application = start_application()
        tutorial()
        kambarata()
        catalogue()
    os._exit(0)  # the windows have unsaved work, and would ask about it


if __name__ == "__main__":
    main()
