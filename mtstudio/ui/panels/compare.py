"""Kept solutions side by side with the present one."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction, QPainter, QPixmap
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QInputDialog,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mtstudio.engine.source.tensor import Tensor, angle_between_deg
from mtstudio.report.numbers import band_text, fixed, plane_text, source_name
from mtstudio.ui import commands
from mtstudio.ui.plots.beachball import draw_beachball
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import CENTRE, Follower, action_button, button, row
from mtstudio.workspace.analysis import Analysis, Kept

_BALL = 96


def _in_use(kept: Kept, describe: Callable[..., str]) -> str:
    stations = (s for s in kept.settings.stations if s.used and not s.removed)
    return ", ".join(dict.fromkeys(map(describe, stations)))


def _plane(kept: Kept, number: int) -> str:
    return plane_text(kept.solution.nodal_planes[number]) if kept.solution.nodal_planes else "-"


ROWS: dict[str, Callable[[Kept], str]] = {
    "Source": lambda k: source_name(k.settings),
    "Mw": lambda k: fixed(k.solution.mw, 2),
    "Depth (km)": lambda k: f"{k.solution.depth_km:g}",
    "Origin shift (s)": lambda k: f"{k.solution.origin_shift_s:+g}",
    "VR (%)": lambda k: fixed(k.solution.variance_reduction, 1),
    "DC (%)": lambda k: fixed(k.solution.percent_dc),
    "CLVD (%)": lambda k: fixed(k.solution.percent_clvd),
    "ISO (%, signed)": lambda k: fixed(100 * k.solution.k),
    "Plane 1 (°)": lambda k: _plane(k, 0),
    "Plane 2 (°)": lambda k: _plane(k, 1),
    "Stations": lambda k: str(k.stations_used),
    "Gap (°)": lambda k: fixed(k.solution.azimuthal_gap_deg),
    "Band (Hz)": lambda k: _in_use(k, lambda s: band_text(s.band)),
    "Model": lambda k: _in_use(k, lambda s: s.model_name),
}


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
        self.table = QTableWidget(len(ROWS) + 2, 0)
        self.table.setVerticalHeaderLabels(["", *ROWS, "Angle to present (°)"])
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.table.setRowHeight(0, _BALL + 10)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setMinimumSectionSize(_BALL + 30)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setAlternatingRowColors(True)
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
        Follower(self, self._refresh, session.edited, session.solved)

    def _selected(self) -> tuple[Analysis, Kept] | None:
        analysis, columns = self._session.analysis, self.table.selectionModel().selectedColumns()
        position = columns[0].column() - 1 if columns else -1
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
            texts = [""] * (len(ROWS) + 1)
            ball = QLabel(alignment=CENTRE)
            ball.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            if each is not None:
                tensor = each.solution.tensor_ned_dyne_cm
                apart = (
                    angle_between_deg(tensor, present.solution.tensor_ned_dyne_cm)
                    if present
                    else None
                )
                texts = [*(describe(each) for describe in ROWS.values()), fixed(apart)]
                ball.setPixmap(self._picture(tensor))
            self.table.setCellWidget(0, column, ball)
            for position, text in enumerate(texts, 1):
                self.table.setItem(position, column, item := QTableWidgetItem(text))
                item.setTextAlignment(CENTRE)
        self._enable()

    def _picture(self, tensor: Tensor) -> QPixmap:
        ratio = self.devicePixelRatioF()
        picture = QPixmap(round(_BALL * ratio), round(_BALL * ratio))
        picture.setDevicePixelRatio(ratio)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            draw_beachball(painter, QPointF(_BALL, _BALL) / 2, _BALL / 2 - 1, tensor)
        return picture
