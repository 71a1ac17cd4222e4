"""The Fits tab: data against synthetics, in rows or as a record section; and the onsets."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QComboBox, QStackedWidget, QToolButton, QVBoxLayout, QWidget

from mtstudio.ui.panels.fit_bands import BandChooser
from mtstudio.ui.panels.fits_view import ORDERS, FitsView
from mtstudio.ui.panels.onsets import OnsetsView
from mtstudio.ui.panels.record_section import RecordSection
from mtstudio.ui.plots.zoom import Zoom
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import button, row


class FitsPanel(QWidget):
    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self.view, self.section = FitsView(session), RecordSection(session)
        self.onsets = OnsetsView(session, actions)
        self.mode, self.order, self.scale = QComboBox(), QComboBox(), QComboBox()
        self.mode.addItems(["Rows", "Record section", "First motions"])
        self.order.addItems(list(ORDERS))
        self.scale.addItems(["own", "common"])
        self.scale.setToolTip("The amplitude scale: each station's own, or one for all")
        for box in (self.mode, self.order, self.scale):
            box.currentIndexChanged.connect(self._arrange)
        offered = (
            "toggle",
            "Z",
            "R",
            "T",
            "pnl",
            "align",
            "reset",
            "reset_all",
            "remove",
            "record",
        )
        for each in (self.view, self.section):
            each.addActions([actions[name] for name in offered])
            each.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.view.record_asked.connect(actions["record"].trigger)
        self.whole = self._zoom_button("Window", "0", "Show each station's whole window", 0)
        self.view.zoomed.connect(lambda: self.whole.setEnabled(self.view.zoom != Zoom()))
        zoom = (
            self._zoom_button("+", "+; =", "Zoom in; or turn the wheel with Ctrl", 1),
            self._zoom_button("−", "-", "Zoom out, to the record beyond the window", -1),
            self.whole,
        )
        of_rows = QWidget()
        of_rows.setLayout(row("Sort", self.order, "Scale", self.scale, None, *zoom, margins=(0, 0)))
        self._controls, self._views = QStackedWidget(), QStackedWidget()
        for controls, view in (
            (of_rows, self.view),
            (self.section.controls, self.section),
            (self.onsets.controls, self.onsets),
        ):
            self._controls.addWidget(controls)
            self._views.addWidget(view)
        self._controls.setMinimumWidth(1)
        self.setFocusProxy(self.view)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.bands = BandChooser(session)
        layout.addLayout(top := row(self.mode, self.bands, self._controls))
        top.setStretch(2, 1)
        layout.addWidget(self._views, 1)

    def _zoom_button(self, text: str, keys: str, tip: str, steps: int) -> QToolButton:
        """A button that zooms by so many steps, or back to the window for none."""

        def zoom() -> None:
            if steps:
                self.view.magnify(steps)
            else:
                self.view.show_zoom(Zoom())

        action = QAction(self.view, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        action.setShortcuts(QKeySequence.listFromString(keys))
        action.setText(tip.partition(";")[0].partition(",")[0])
        action.triggered.connect(zoom)
        self.view.addAction(action)
        return button(text, f"{tip} ({keys[0]})", zoom)

    def _arrange(self) -> None:
        self.view.order = self.order.currentText()
        self.view.common_scale = self.scale.currentIndex() == 1
        self.view.refresh()
        for stack in (self._controls, self._views):
            stack.setCurrentIndex(self.mode.currentIndex())
        self.setFocusProxy(self._views.currentWidget() or self.view)
        self.setFocus()
