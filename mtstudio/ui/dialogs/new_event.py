"""The New event dialog: an origin, a model, and recordings on disk or at a data centre."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import ListedEvent, Origin
from mtstudio.io import litho1
from mtstudio.io.recognise import Kind
from mtstudio.io.text import number, number_text
from mtstudio.ui.dialogs.download_form import DownloadForm
from mtstudio.ui.jobs import Worker
from mtstudio.ui.widgets import Message, button, row
from mtstudio.workspace.inputs.download import Download
from mtstudio.workspace.inputs.files import Files, scan
from mtstudio.workspace.inputs.holdings import read_holdings
from mtstudio.workspace.inputs.origins import stated_event, typed_origin
from mtstudio.workspace.inputs.velocity_models import model_names
from mtstudio.workspace.new_event import Start

_ORIGIN = {
    "Origin (UTC)": "2009-12-22 05:54:35.0",
    "Latitude (°N)": "",
    "Longitude (°E)": "",
    "Depth (km)": "",
    "Magnitude": "optional; it sets the band",
    "Comment": "optional",
}
_Stated = tuple[ListedEvent, list[Problem]]


class NewEventDialog(QDialog):
    asked = Signal(list, Start, object)  # paths, what is stated, and a Download or None

    def __init__(self, waiting: Files, folder: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New event")
        self.setMinimumWidth(520)
        self.worker, self._waiting = Worker(self), waiting
        self.fields = {label: QLineEdit(placeholderText=hint) for label, hint in _ORIGIN.items()}
        self.model, self.message, self.tabs = QComboBox(editable=True), Message(), QTabWidget()
        self.model.addItems([litho1.NAME, *model_names()])
        self.model.setCurrentIndex(-1)
        self.model.setEditText("")
        if field := self.model.lineEdit():
            field.setPlaceholderText("one among the files, or else LITHO1.0 along each path")
        self.tabs.addTab(self._on_disk(), "Recordings on disk")
        self.tabs.addTab(self._on_the_web(folder), "Download")
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self._confirm)
        self.buttons.rejected.connect(self.reject)
        form = QFormLayout()
        for label, field in self.fields.items():
            form.addRow(label, field)
        from_file = button(
            "From QuakeML…",
            "Fill in the origin from a file",
            lambda: self._pick_file(self._look_at),
        )
        form.addRow("", row(None, from_file, margins=(0, 0)))
        browse = button(
            "File…",
            "A model of MTINV, CPS, ISOLA or FK",
            lambda: self._pick_file(self.model.setEditText),
        )
        form.addRow("Velocity model", choice := row(self.model, browse, margins=(0, 0)))
        choice.setStretch(0, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tabs)
        layout.addLayout(form)
        layout.addWidget(self.message)
        layout.addWidget(self.buttons)

    def _on_disk(self) -> QWidget:
        self.path, page = QLineEdit(), QWidget()
        self.path.setPlaceholderText("the files that were dropped" if self._waiting.found else "")
        self.path.editingFinished.connect(self._take_typed_path)
        self.units = QComboBox()
        self.units.addItems(
            [
                "the units that their files show",
                "counts",
                "m",
                "m/s",
                "m/s2",
                "cm",
                "cm/s",
                "nm",
                "nm/s",
            ]
        )
        form = QFormLayout(page)
        folder = button(
            "Folder…", "Choose a folder", lambda: self._take(QFileDialog.getExistingDirectory(self))
        )
        archive = button(
            "Archive…", "Choose a tar, zip or SEED file", lambda: self._pick_file(self._take)
        )
        form.addRow("Folder or archive", row(self.path, folder, archive, margins=(0, 0)))
        form.addRow("The records are in", self.units)
        return page

    def _on_the_web(self, folder: Path) -> QWidget:
        self.web = DownloadForm(folder / "new_event")
        self.event_id = QLineEdit(placeholderText="or type the origin below")
        self.event_service = QLineEdit(placeholderText="the same")
        ids = row(self.event_id, "from", self.event_service, margins=(0, 0))
        self.web.form.insertRow(1, "Event ID", ids)
        return self.web

    def _pick_file(self, use: Callable[[str], object]) -> None:
        if name := QFileDialog.getOpenFileName(self)[0]:
            use(name)

    def _take_typed_path(self) -> None:
        if self.path.isModified():
            self._take(self.path.text())

    def _take(self, name: str) -> None:
        if name.strip():
            self.path.setText(name.strip())
            self._look_at(name.strip())

    def _look_at(self, name: str) -> None:
        """Offer the origin and the model that the files state."""

        def look(progress: Progress) -> tuple[_Stated | None, list[Path]]:
            files = scan([Path(name).expanduser()])
            headers = read_holdings(files.only(Kind.SAC), progress)
            return stated_event(files, headers), files.of(Kind.MODEL)

        self.message.tell("Looking at the files…", "muted")
        self.worker.start(look, lambda found: self._offer(*found), self.message.refuse)

    def _offer(self, stated: _Stated | None, models: list[Path]) -> None:
        if models:
            self.model.setEditText(str(models[0]))
        if stated is None:
            self.message.tell("These files do not give the origin; type it.")
            return
        event, problems = stated
        origin, magnitude = event.origin, event.magnitude
        place = (origin.epicentre.latitude, origin.epicentre.longitude, origin.depth_km)
        texts = (
            f"{origin.time:%Y-%m-%d %H:%M:%S.%f}"[:-3],
            *map(number_text, place),
            "" if magnitude is None else number_text(magnitude),
            origin.comment,
        )
        for field, text in zip(self.fields.values(), texts, strict=True):
            field.setText(text)
        doubts = [problem.text for problem in problems]
        self.message.tell(". ".join([*doubts, "Check the origin and the model."]))

    def _confirm(self) -> None:
        *hypocentre, magnitude, comment = (field.text().strip() for field in self.fields.values())
        downloading, path = self.tabs.currentIndex() == 1, self.path.text().strip()
        try:
            origin = typed_origin(*hypocentre) if any(hypocentre) else None
            units = (
                self.units.currentText() if self.units.currentIndex() and not downloading else None
            )
            start = Start(
                origin,
                number(magnitude, "the magnitude") if magnitude else None,
                self.model.currentText().strip() or None,
                units,
                comment,
            )
            download = self._download(origin) if downloading else None
            require(downloading or path or self._waiting.found, "choose the recordings")
        except InputError as error:
            self.message.refuse(str(error))
            return
        self.accept()
        self.asked.emit(
            [Path(path).expanduser()] if path and not downloading else [], start, download
        )

    def _download(self, origin: Origin | None) -> Download:
        event_id, service = self.event_id.text().strip(), self.event_service.text().strip()
        require(origin or event_id, "give the event's ID, or type its origin")
        return replace(self.web.download(), event_id=event_id, event_service=service)
