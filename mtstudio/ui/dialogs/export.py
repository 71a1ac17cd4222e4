"""The Export dialog."""

from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QGridLayout,
    QGroupBox,
    QLineEdit,
    QMessageBox,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from mtstudio.engine.progress import Progress
from mtstudio.io.text import counted
from mtstudio.report.export import FORMATS, GROUPS, Export, plan_export
from mtstudio.ui import preferences
from mtstudio.ui.jobs import Worker
from mtstudio.ui.widgets import CheckBox, Message, button, row
from mtstudio.workspace.appraisals import appraised
from mtstudio.workspace.result import Result

_FIRST_TIME = ["pdf", "html", "bulletin", "quakeml", "json", "par"]
_DIALECTS = {"MTINV 4": 4, "MTINV 3": 3}
_BUTTON = QMessageBox.StandardButton


def may_write(export: Export, parent: QWidget) -> bool:
    """Asks where files would be replaced."""
    if not (existing := [path.name for path in export.existing]):
        return True
    more = f" and {len(existing) - 6} more" if len(existing) > 6 else ""
    question = QMessageBox(
        QMessageBox.Icon.Warning,
        "Replace files?",
        f"The folder already has {', '.join(existing[:6])}{more}.\nReplace them?",
        _BUTTON.Yes | _BUTTON.No,
        parent,
    )
    question.setTextFormat(Qt.TextFormat.PlainText)
    question.setDefaultButton(_BUTTON.No)
    return question.exec() == _BUTTON.Yes


class ExportDialog(QDialog):
    exported = Signal(str)

    def __init__(self, result: Result, folder: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._result, self.worker = result, Worker(self)
        self.folder, self.dialect, self.figure = QLineEdit(str(folder)), QComboBox(), QComboBox()
        self.dialect.addItems(list(_DIALECTS))
        self.boxes = {name: CheckBox(each.title) for name, each in FORMATS.items()}
        self.message, self._bar = Message(), QProgressBar(textVisible=False, maximum=1000)
        self._bar.setFixedHeight(10)
        self._bar.hide()
        self.copy = button("Copy", "Put this figure on the clipboard", self._copy)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._plan)
        buttons.rejected.connect(self.reject)

        groups, ticked = QGridLayout(), preferences.preference("export", _FIRST_TIME)
        for number, title in enumerate(GROUPS):
            column = QVBoxLayout(group := QGroupBox(title))
            names = [name for name, each in FORMATS.items() if each.group == title]
            for name in names:
                self.boxes[name].setChecked(name in ticked)
                column.addWidget(self.boxes[name])
            if "png" in names:
                column.addLayout(
                    row("To the clipboard", self.figure, self.copy, None, margins=(0, 0))
                )
            if "par" in names:
                column.addLayout(
                    row("Dialect of the par files", self.dialect, None, margins=(0, 0))
                )
            column.addStretch()
            groups.addWidget(group, *divmod(number, 2))
        layout = QVBoxLayout(self)
        layout.addLayout(
            row(
                "Into the folder",
                self.folder,
                button("Browse…", "Choose the folder", self._browse),
                margins=(0, 0),
            )
        )
        layout.addLayout(groups)
        for widget in (self.message, self._bar, buttons):
            layout.addWidget(widget)
        self.figure.setMinimumContentsLength(22)
        self.worker.progressed.connect(
            lambda stage, fraction: self._bar.setValue(round(1000 * fraction))
        )
        self.worker.busy_changed.connect(self._busy)
        self.finished.connect(self.worker.cancel)
        self._lister = Worker(self)
        self.finished.connect(self._lister.cancel)
        self._lister.start(self._figures, self._offer_figures, self.message.refuse)
        self.copy.setEnabled(False)

    def _figures(self, progress: Progress) -> list:
        from mtstudio.report.formats.document import figures

        return figures(self._appraised(progress))

    def _appraised(self, progress: Progress) -> Result:
        self._result = appraised(self._result, progress)
        return self._result

    def _offer_figures(self, blocks: list) -> None:
        self._blocks = blocks
        self.figure.addItems([block.title for block in blocks])
        self._busy(self.worker.busy)

    def _busy(self, busy: bool) -> None:
        self._bar.setVisible(busy)
        self.go.setEnabled(not busy)
        self.copy.setEnabled(not busy and self.figure.count() > 0)

    def _browse(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Export into", self.folder.text()):
            self.folder.setText(name)

    def _copy(self) -> None:
        from mtstudio.report.formats.document import figure_bytes

        def copied(pictures: list[bytes]) -> None:
            data = QMimeData()
            data.setImageData(QImage.fromData(pictures[0]))
            data.setData("image/svg+xml", pictures[1])
            QApplication.clipboard().setMimeData(data)
            self.message.tell(f"Copied: {block.title}")

        block = self._blocks[self.figure.currentIndex()]
        self.worker.start(
            lambda _: [figure_bytes(block, kind) for kind in ("png", "svg")],
            copied,
            self.message.refuse,
        )

    def _plan(self) -> None:
        formats = [name for name, box in self.boxes.items() if box.isChecked()]
        if not formats or not self.folder.text().strip():
            self.message.refuse("Choose a folder and at least one format.")
            return
        preferences.remember(export=formats)
        folder = Path(self.folder.text().strip()).expanduser()
        dialect = _DIALECTS[self.dialect.currentText()]
        self.message.clear()
        self.worker.start(
            lambda progress: plan_export(self._appraised(progress), folder, formats, dialect),
            self._write,
            self.message.refuse,
        )

    def _write(self, export: Export) -> None:
        if may_write(export, self):
            self.worker.start(export.write, self._done, self.message.refuse)

    def _done(self, paths: list[Path]) -> None:
        self.exported.emit(f"Exported {counted(len(paths), 'file')} into {self.folder.text()}")
        self.accept()
