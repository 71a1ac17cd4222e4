"""The main window: lays out the panels around one session."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QMainWindow,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from mtstudio.ui import preferences, right_of_way
from mtstudio.ui.actions import Actions, Command
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.documents import Documents
from mtstudio.ui.help import HelpDialog
from mtstudio.ui.jobs import Worker
from mtstudio.ui.menus import fill_menu_bar
from mtstudio.ui.panels.band_scan import BandScanPanel
from mtstudio.ui.panels.catalogue import CataloguePanel
from mtstudio.ui.panels.compare import ComparePanel
from mtstudio.ui.panels.event_form import EventForm
from mtstudio.ui.panels.fits import FitsPanel
from mtstudio.ui.panels.greens import GreensPanel
from mtstudio.ui.panels.grid import GridPanel
from mtstudio.ui.panels.model_editor import ModelEditor
from mtstudio.ui.panels.par_editor import ParEditor
from mtstudio.ui.panels.problems import ProblemsPanel
from mtstudio.ui.panels.record import RecordPanel
from mtstudio.ui.panels.solution import SolutionPanel
from mtstudio.ui.panels.source_type import SourceTypePanel
from mtstudio.ui.panels.station_map import StationMap
from mtstudio.ui.panels.stations import StationTable
from mtstudio.ui.panels.status import Banner, News, ProgressStrip
from mtstudio.ui.panels.trust import TrustPanel
from mtstudio.ui.panels.welcome import Welcome
from mtstudio.ui.safety import FaultCatcher
from mtstudio.ui.session import Session
from mtstudio.ui.theme import theme
from mtstudio.ui.toolbar import Toolbar
from mtstudio.ui.widgets import FittingTabs, action_button, row
from mtstudio.workspace.dropped_files import Opening

_AREA = Qt.DockWidgetArea
_LAYOUT_VERSION = 2
_SHORT_TABS = {"Source type": "Type", "Depth × time": "Depth", "Green's functions": "Green's"}
_DRAWER_LINES = {"Par file": 26, "Event": 19, "Model": 22, "Problems": 10}


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.session = session = Session(self)
        self.appraiser = appraiser = Appraiser(session)
        self.documents = documents = Documents(session, appraiser, self)
        self._actions = Actions(self, session, documents)
        self.commands = named = self._actions.named
        self._actions.add(
            "record",
            Command(
                "Show the whole record",
                "D",
                "Show the selected station's whole record",
                lambda: self.show_tab(self.record),
                lambda: session.shown,
            ),
        )
        self._actions.add(
            "layout",
            Command(
                "Reset the layout",
                "",
                "Put the panels back",
                self._default_layout,
                lambda: session.history,
            ),
        )
        self._actions.add(
            "help",
            Command(
                "&Keys and gestures",
                "F1",
                "Show this list",
                lambda: HelpDialog(
                    [*named.values(), *(d.toggleViewAction() for d in self._drawer)], self
                ).show(),
            ),
        )

        self._actions.add(
            "scan",
            Command(
                "Scan &bands",
                "Ctrl+B",
                "Solve in several bands, side by side",
                self._scan_bands,
                lambda: session.history,
            ),
        )

        self.news = News(documents)
        self._add_catalogue()

        self.toolbar, self.banner = Toolbar(session, named), Banner(session, documents)
        self.welcome = Welcome(
            documents, [named[name] for name in ("open", "folder", "new", "find", "demo")]
        )
        self.fits, self.grid = FitsPanel(session, named), GridPanel(session, named)
        self.record, self.compare = RecordPanel(session), ComparePanel(session, named)
        self.band_scan, self._comparisons = BandScanPanel(session), QTabWidget(documentMode=True)
        self._comparisons.addTab(self.compare, "Kept solutions")
        self._comparisons.addTab(self.band_scan, "Bands")
        self.greens, self.map = GreensPanel(session), StationMap(session, appraiser)
        self.source_type, self.trust = (
            SourceTypePanel(session, appraiser),
            TrustPanel(session, appraiser),
        )
        self.stations, self.solution = (
            StationTable(session, named),
            SolutionPanel(session, appraiser, named),
        )
        self.par, self.form, self.model = (
            ParEditor(session),
            EventForm(session),
            ModelEditor(session),
        )
        self.problems, self.progress = (
            ProblemsPanel(session, documents),
            ProgressStrip(session, documents),
        )

        self.map.addAction(named["remove"])
        self.toolbar.band.returnPressed.connect(lambda: self.show_tab(self.tabs.currentWidget()))
        self.faults = FaultCatcher(self)
        self.faults.caught.connect(documents.failed)
        self.addToolBar(self.toolbar)
        groups = {"tabs": self._make_centre(), "panels": self._make_docks()}
        fill_menu_bar(self.menuBar(), named, groups, documents, session.display)
        self.setAcceptDrops(True)
        for child in self.findChildren(QWidget):
            child.setAcceptDrops(False)  # or text fields would take a dropped file for its name
        session.edited.connect(self._retitle)
        documents.saver.saved.connect(self._retitle)
        documents.opened.connect(self._opened)
        self.stations.outgrown.connect(self._widen_table, Qt.ConnectionType.QueuedConnection)
        self.problems.counted.connect(self._count_problems)
        self._retitle()
        self._actions.refresh()
        if not self.restoreGeometry(
            QByteArray.fromBase64(preferences.preference("geometry", "").encode())
        ):
            self.resize(self.screen().availableSize().boundedTo(QSize(1920, 1080)) * 0.95)

    def _add_catalogue(self) -> None:
        self.catalogue = panel = CataloguePanel(self.session, self.documents)
        panel.told.connect(self.news.tell)
        show = Command("&Catalogue", "Ctrl+L", "List saved solutions", self._show_catalogue)
        publish = Command(
            "&Publish…",
            "Ctrl+P; Ctrl+Shift+L",
            "Put this solution into the catalogue, and write its report",
            panel.publish,
            lambda: self.session.soon_current,
            "Publish",
        )
        self._actions.add("catalogue", show)
        self._actions.add("publish", publish)
        self.documents.catalogue_given.connect(panel.use)
        self.documents.catalogue_given.connect(self._show_catalogue)

    def _scan_bands(self) -> None:
        self.show_tab(self._comparisons)
        self._comparisons.setCurrentWidget(self.band_scan)
        self.band_scan.scan()

    def _show_catalogue(self) -> None:
        self._offer_tabs()
        self.show_tab(self.catalogue)

    def _offer_tabs(self) -> None:
        for position in range(self.tabs.count()):
            alone = self.tabs.widget(position) in (self.greens, self.catalogue)
            self.tabs.setTabVisible(position, alone or self.session.analysis is not None)

    def _make_centre(self) -> list[QAction]:
        self.tabs, self._pages = FittingTabs(_SHORT_TABS), QStackedWidget()
        tabs = {
            "Fits": self.fits,
            "Depth × time": self.grid,
            "Source type": self.source_type,
            "Trust": self.trust,
            "Record": self.record,
            "Compare": self._comparisons,
            "Green's functions": self.greens,
        }
        actions = []
        for number, (title, panel) in enumerate(tabs.items(), 1):
            self.tabs.add(panel, title)
            command = Command(
                title,
                f"Ctrl+{number}",
                f"Show {title}",
                partial(self.show_tab, panel),
                lambda: self.session.history,
            )
            actions.append(self._actions.add(title, command))
        self.tabs.add(self.catalogue, "Catalogue")
        self._pages.setMinimumWidth(480)  # less than some tabs ask for, to leave the table room
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.tabs)
        self.setCentralWidget(centre := QWidget())
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self._pages, 1)
        layout.addWidget(self.banner)
        return actions

    def _make_docks(self) -> list[QAction]:
        """Make the docks, and return the actions that show and hide them.

        The bottom ones are a drawer, opened one at a time from the status bar.
        """
        panels: dict[str, QWidget] = {
            "Map": self.map,
            "Stations": self.stations,
            "Solution": self.solution,
        }
        drawer: dict[str, QWidget] = {
            "Par file": self.par,
            "Event": self.form,
            "Model": self.model,
            "Problems": self.problems,
        }
        self.docks = {title: QDockWidget(title, self) for title in panels | drawer}
        self._drawer = [self.docks[title] for title in drawer]
        for title, panel in (panels | drawer).items():
            self.docks[title].setObjectName(title)
            self.docks[title].setWidget(panel)
            self.docks[title].toggleViewAction().setEnabled(False)
            self.docks[title].hide()
        self.drawer_buttons = {}
        for number, title in enumerate(drawer, 1):
            action = self.docks[title].toggleViewAction()
            action.setShortcut(f"Alt+{number}")
            action.setToolTip(f"Show or hide {title} (Alt+{number})")
            action.setWhatsThis(f"Show or hide {title}")
            action.triggered.connect(partial(self._open_drawer, self.docks[title]))
            self.drawer_buttons[title] = action_button(action)
        holder = QWidget()
        holder.setLayout(row(*self.drawer_buttons.values(), margins=(2, 0)))
        self.statusBar().addPermanentWidget(holder)
        self.statusBar().addPermanentWidget(self.news, 1)
        self.statusBar().addPermanentWidget(self.progress)
        self.setCorner(Qt.Corner.BottomRightCorner, _AREA.RightDockWidgetArea)
        self._laid_out = False
        return [dock.toggleViewAction() for dock in self.docks.values()]

    def _open_drawer(self, dock: QDockWidget, *_: object) -> None:
        at_bottom = [
            d
            for d in self._drawer
            if not d.isFloating() and self.dockWidgetArea(d) == _AREA.BottomDockWidgetArea
        ]
        if dock in at_bottom and dock.isVisible():
            for other in at_bottom:
                other.setVisible(other is dock)
            lines = _DRAWER_LINES[dock.windowTitle()]
            height = min(lines * self.fontMetrics().height(), self.height() // 3)
            self.resizeDocks([dock], [height], Qt.Orientation.Vertical)

    def _default_layout(self) -> None:
        for title, dock in self.docks.items():
            side = _AREA.RightDockWidgetArea if title == "Solution" else _AREA.LeftDockWidgetArea
            dock.setFloating(False)
            self.addDockWidget(_AREA.BottomDockWidgetArea if dock in self._drawer else side, dock)
            dock.setVisible(dock not in self._drawer)
            dock.toggleViewAction().setEnabled(True)
        left, below, right = (self.docks[title] for title in ("Map", "Stations", "Solution"))
        self.stations.refresh()
        widths = [max(round(0.3 * self.width()) - 60, self._table_width()), 100 + self.width() // 8]
        self.resizeDocks([left, right], widths, Qt.Orientation.Horizontal)
        self.resizeDocks(
            [left, below],
            [round(share * self.height()) for share in (0.42, 0.58)],
            Qt.Orientation.Vertical,
        )

    def _table_width(self) -> int:
        return min(self.stations.review_width(), round(0.35 * self.width()))

    def _widen_table(self) -> None:
        self.resizeDocks([self.docks["Stations"]], [self._table_width()], Qt.Orientation.Horizontal)

    def show_tab(self, panel: QWidget) -> None:
        self._pages.setCurrentWidget(self.tabs)
        self.tabs.setCurrentWidget(panel)
        panel.setFocus()

    def _opened(self, opening: Opening) -> None:
        if self.session.analysis is not None and not self._laid_out:
            right_of_way.in_turn(self, self.stations.refresh)
            right_of_way.in_turn(self, self._first_layout)
            right_of_way.in_turn(self, partial(self._show_opened, opening))
        else:
            self._show_opened(opening)

    def _first_layout(self) -> None:
        self._laid_out = True
        self._default_layout()
        saved = QByteArray.fromBase64(preferences.preference("layout", "").encode())
        self.restoreState(saved, _LAYOUT_VERSION)

    def _show_opened(self, opening: Opening) -> None:
        self._offer_tabs()
        if opening.libraries:
            self.show_tab(self.greens)
            self.greens.add_libraries(opening.libraries)
        elif opening.is_new:
            self.show_tab(self.fits)
        self._retitle()

    def _count_problems(self, count: int) -> None:
        self.docks["Problems"].toggleViewAction().setIconText(
            f"⚠ Problems ({count})" if count else "Problems"
        )
        style = f"color: {theme().warning}; font-weight: bold" if count else ""
        if style != self.drawer_buttons["Problems"].styleSheet():  # setting one is slow
            self.drawer_buttons["Problems"].setStyleSheet(style)

    def _retitle(self) -> None:
        settings, path = self.session.settings, self.documents.saver.path
        names = [settings.origin.comment if settings else "", path.name if path else ""]
        self.setWindowTitle(
            " - ".join([*filter(None, names), "MT Studio"]).replace("[*]", "") + "[*]"
        )
        self.setWindowModified(self.documents.saver.unsaved)

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.UpdateRequest:
            return super().event(event)
        with right_of_way.repainting():
            return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [
            Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()
        ]:
            self.documents.open(paths)
            event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.isVisible() and not self.documents.saver.may_discard():
            event.ignore()
            return
        if self.isVisible():
            preferences.remember(geometry=_as_text(self.saveGeometry()))
            if self._laid_out:
                preferences.remember(layout=_as_text(self.saveState(_LAYOUT_VERSION)))
        self.hide()
        self.documents.saver.autosave.follow(None)
        self.session.stop()
        for worker in self.findChildren(Worker):
            worker.close()


def _as_text(state: QByteArray) -> str:
    return bytes(state.toBase64().data()).decode()
