"""Kept solutions side by side with the present one."""

from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QInputDialog,
    QVBoxLayout,
    QWidget,
)

from mtstudio.report.numbers import band_text, models_text, source_name
from mtstudio.ui import commands
from mtstudio.ui.panels.side_by_side import SideBySide
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import Follower, action_button, button, row
from mtstudio.workspace.analysis import Analysis, Kept

_OWN_ROWS = ("Source", "Stations", "Band", "Model")


def _own_texts(kept: Kept, periods: bool) -> list[str]:
    stations = [station for station in kept.settings.stations if any(station.switched_on)]
    bands = ", ".join(dict.fromkeys(band_text(station.band, periods) for station in stations))
    return [
        source_name(kept.settings),
        str(kept.stations_used),
        f"{bands} {'s' if periods else 'Hz'}",
        models_text(stations),
    ]


def ask_to_keep(session: Session, parent: QWidget) -> None:
    if session.analysis is None or session.result is None:
        return
    number = len(session.analysis.kept) + 1
    offered = (
        f"{number}: {source_name(session.result.settings)}, {session.result.best.depth_km:g} km"
    )
    name, accepted = QInputDialog.getText(parent, "Keep this solution", "Name:", text=offered)
    if accepted:
        commands.keep_solution(session, name.strip() or offered)


class ComparePanel(QWidget):
    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session = session
        self.table = SideBySide(_OWN_ROWS)
        self.table.itemSelectionChanged.connect(self._enable)
        self.restore = button(
            "Restore", "Go back to the selected solution's settings", self._restore
        )
        self.rename = button("Rename", "Rename the selected solution", self._rename)
        self.delete = button("Delete", "Delete the selected solution", self._delete)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(
            row(action_button(actions["keep"]), None, self.restore, self.rename, self.delete)
        )
        layout.addWidget(self.table)
        Follower(self, self._refresh, session.edited, session.solved, session.display.changed)

    def _selected(self) -> tuple[Analysis, Kept] | None:
        analysis, position = self._session.analysis, (self.table.selected_column() or 0) - 1
        return (
            (analysis, analysis.kept[position])
            if analysis and 0 <= position < len(analysis.kept)
            else None
        )

    def _enable(self) -> None:
        for widget in (self.restore, self.rename, self.delete):
            widget.setEnabled(self._selected() is not None)

    def _restore(self) -> None:
        if selected := self._selected():
            analysis, kept = selected
            self._session.commit(analysis.restoring(kept), "Restore solution")

    def _rename(self) -> None:
        if selected := self._selected():
            analysis, kept = selected
            name, accepted = QInputDialog.getText(self, "Rename", "Name:", text=kept.name)
            if accepted and name.strip():
                renamed = (replace(k, name=name.strip()) if k is kept else k for k in analysis.kept)
                self._session.commit(replace(analysis, kept=tuple(renamed)), "Rename solution")

    def _delete(self) -> None:
        if selected := self._selected():
            analysis, kept = selected
            others = tuple(k for k in analysis.kept if k is not kept)
            self._session.commit(replace(analysis, kept=others), "Delete solution")

    def _refresh(self) -> None:
        session, present = self._session, None
        if session.result is not None and not session.stale:
            result = session.result
            present = Kept("", "", result.settings, result.best, result.station_count)
        kept = session.analysis.kept if session.analysis else ()
        self.table.setColumnCount(1 + len(kept))
        self.table.setHorizontalHeaderLabels(["Present", *(k.name for k in kept)])
        for column, each in enumerate((present, *kept)):
            texts = _own_texts(each, session.display.periods) if each else []
            solution, now = (one.solution if one else None for one in (each, present))
            self.table.fill(column, solution, now, texts)
        self._enable()
