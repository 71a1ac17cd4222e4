"""The dialog for Green's functions from other programs."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from mtstudio.ui.widgets import CheckBox, button, row
from mtstudio.workspace.greens.foreign import Import, Program


class ImportDialog(QDialog):
    asked = Signal(Import)

    def __init__(self, folder: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import Green's functions")
        self.setMinimumWidth(520)
        self.program, self.path = QComboBox(), QLineEdit()
        self.name, self.into = QLineEdit("imported"), QLineEdit(str(folder))
        self.velocity = CheckBox("The traces are velocity, not displacement")
        self.program.addItems(list(Program))
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self._confirm)
        self.buttons.rejected.connect(self.reject)
        self.program.currentIndexChanged.connect(self._adapt)
        self.path.textChanged.connect(self._enable)
        form = QFormLayout(self)
        form.addRow("From", self.program)
        form.addRow(
            "In", row(self.path, button("Browse…", "Choose them", self._browse), margins=(0, 0))
        )
        form.addRow("", self.velocity)
        form.addRow("Call their model", self.name)
        form.addRow("Write libraries into", self.into)
        form.addRow(self.buttons)
        self._adapt()
        self._enable()

    def _chosen(self) -> Program:
        return Program(self.program.currentText())

    def _adapt(self) -> None:
        self.velocity.setEnabled(self._chosen() in (Program.HSPEC96, Program.CPS_TREE))
        self.velocity.setChecked(self._chosen() is Program.CPS_TREE)
        for field in (self.name, self.into):
            field.setEnabled(self._chosen() is not Program.READY)

    def _enable(self) -> None:
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(
            bool(self.path.text().strip())
        )

    def _browse(self) -> None:
        if self._chosen() is Program.SW4:
            name, _ = QFileDialog.getOpenFileName(self)
        else:
            name = QFileDialog.getExistingDirectory(self)
        if name:
            self.path.setText(name)

    def _confirm(self) -> None:
        path, into = (Path(field.text().strip()).expanduser() for field in (self.path, self.into))
        self.accept()
        self.asked.emit(
            Import(self._chosen(), path, into, self.name.text(), self.velocity.isChecked())
        )
