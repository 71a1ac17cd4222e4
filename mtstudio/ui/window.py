"""The main window: lays out the panels around one session."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import (
    QComboBox,
    QDockWidget,
    QFileDialog,
    QLabel,
    QMainWindow,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from mtstudio.report.numbers import SOURCE_NAMES
from mtstudio.ui.panels.fits import FitsView
from mtstudio.ui.panels.problems import ProblemsPanel
from mtstudio.ui.panels.solution import SolutionPanel
from mtstudio.ui.panels.status import Banner, ProgressStrip
from mtstudio.ui.panels.welcome import Welcome
from mtstudio.ui.session import Session


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.session = session = Session(self)
        self.fits, self.solution = FitsView(session), SolutionPanel(session)
        self.problems, self.banner = ProblemsPanel(session), Banner(session)
        self.progress = ProgressStrip(session)
        self.statusBar().addPermanentWidget(self.progress)

        opening = [
            self._action("&Open event folder…", "Ctrl+O", self._choose_folder),
            self._action("Open the &demo", "", session.open_demo),
        ]
        menu = self.menuBar().addMenu("&File")
        menu.addActions([*opening, self._action("&Solve again", "F5", session.solve)])
        menu.addAction(self._action("&Quit", "Ctrl+Q", self.close))
        self.source, self._title = QComboBox(), QLabel()
        self.source.addItems(list(SOURCE_NAMES.values()))
        self.source.activated.connect(self._choose_source)
        self._title.setTextFormat(Qt.TextFormat.PlainText)
        toolbar = self.addToolBar("Toolbar")
        toolbar.setMovable(False)
        toolbar.addAction(opening[0])
        toolbar.addSeparator()
        for widget in (QLabel(" Source "), self.source, self._title):
            toolbar.addWidget(widget)

        self._pages = QStackedWidget()
        self._pages.addWidget(Welcome(opening))
        self._pages.addWidget(self.fits)
        self.setCentralWidget(centre := QWidget())
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.banner)
        layout.addWidget(self._pages, 1)
        right = self._dock("Solution", self.solution, Qt.DockWidgetArea.RightDockWidgetArea)
        bottom = self._dock("Problems", self.problems, Qt.DockWidgetArea.BottomDockWidgetArea)
        self._docks = right, bottom
        self.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
        self.resizeDocks([right], [290], Qt.Orientation.Horizontal)
        self.resizeDocks([bottom], [90], Qt.Orientation.Vertical)
        self.resize(1340, 720)
        self.setAcceptDrops(True)
        session.changed.connect(self._refresh)
        self._refresh()

    def _action(self, text: str, keys: str, slot: Callable[[], object]) -> QAction:
        action = QAction(text, self)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: slot())
        return action

    def _dock(self, title: str, panel: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetMovable)
        dock.setWidget(panel)
        self.addDockWidget(area, dock)
        return dock

    def _refresh(self) -> None:
        settings = self.session.settings
        self._pages.setCurrentIndex(int(settings is not None))
        self.source.setEnabled(settings is not None)
        for dock in self._docks:
            dock.setVisible(settings is not None)
        self.setWindowTitle("MT Studio")
        if settings is not None:
            origin = settings.origin
            self.source.setCurrentText(SOURCE_NAMES[settings.source])
            self._title.setText(f"   {origin.comment}   {origin.time:%Y-%m-%d %H:%M:%S} UTC")
            self.setWindowTitle(f"{origin.comment or 'Event'} - MT Studio")

    def _choose_source(self, position: int) -> None:
        if self.session.settings is not None:
            self.session.edit(replace(self.session.settings, source=list(SOURCE_NAMES)[position]))

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Open an event folder"):
            self.session.open([Path(folder)])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        urls = event.mimeData().urls()
        self.session.open([Path(url.toLocalFile()) for url in urls if url.isLocalFile()])
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.hide()
        self.session.worker.close()
        event.accept()
