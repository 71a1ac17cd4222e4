"""A table with a column for each of several solutions, under its beachball."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QLabel, QTableWidget, QTableWidgetItem

from mtstudio.engine.estimate.result import Solution
from mtstudio.engine.source.tensor import angle_between_deg
from mtstudio.report.numbers import fixed, percent_text, plane_text
from mtstudio.ui.plots.beachball import draw_beachball
from mtstudio.ui.widgets import CENTRE

_BALL = 84  # pixels across


def _plane(solution: Solution, number: int) -> str:
    return plane_text(solution.nodal_planes[number]) if solution.nodal_planes else "-"


_ROWS: dict[str, Callable[[Solution], str]] = {
    "VR (%)": lambda s: percent_text(s.variance_reduction, 1),
    "Mw": lambda s: fixed(s.mw, 2),
    "Depth (km)": lambda s: f"{s.depth_km:g}",
    "Origin shift (s)": lambda s: f"{s.origin_shift_s:+g}",
    "DC (%)": lambda s: fixed(s.percent_dc),
    "CLVD (%)": lambda s: fixed(s.percent_clvd),
    "ISO (%, signed)": lambda s: fixed(100 * s.k),
    "Plane 1 (°)": lambda s: _plane(s, 0),
    "Plane 2 (°)": lambda s: _plane(s, 1),
    "Gap (°)": lambda s: fixed(s.azimuthal_gap_deg),
}


class SideBySide(QTableWidget):
    """The rows that all solutions have come first, and then the panel's own."""

    def __init__(self, own_rows: Sequence[str]) -> None:
        labels = ["", *_ROWS, "Angle to present (°)", *own_rows]
        super().__init__(len(labels), 0)
        self.setVerticalHeaderLabels(labels)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.setRowHeight(0, _BALL + 10)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setMinimumSectionSize(_BALL + 16)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setAlternatingRowColors(True)

    def selected_column(self) -> int | None:
        columns = self.selectionModel().selectedColumns()
        return columns[0].column() if columns else None

    def fill(
        self,
        column: int,
        solution: Solution | None,
        present: Solution | None,
        own_texts: Sequence[str] = (),
        remark: str = "",
    ) -> None:
        """Fill a column. Without a solution, the remark stands in place of the beachball."""
        texts = [""] * (self.rowCount() - 1)
        if solution is None:
            self.show_in_cell(0, column, QLabel(remark))
        else:
            tensor = solution.tensor_ned_dyne_cm
            apart_deg = angle_between_deg(tensor, present.tensor_ned_dyne_cm) if present else None
            given = [*(text(solution) for text in _ROWS.values()), fixed(apart_deg), *own_texts]
            texts[: len(given)] = given
            middle, radius = QPointF(_BALL, _BALL) / 2, _BALL / 2 - 1
            self.paint_in_cell(
                0, column, QSize(_BALL, _BALL), lambda p: draw_beachball(p, middle, radius, tensor)
            )
        for position, text in enumerate(texts, 1):
            self.setItem(position, column, item := QTableWidgetItem(text))
            item.setTextAlignment(CENTRE)

    def paint_in_cell(
        self, row: int, column: int, size: QSize, draw: Callable[[QPainter], None]
    ) -> None:
        ratio, label = self.devicePixelRatioF(), QLabel()
        picture = QPixmap(size * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw(painter)
        label.setPixmap(picture)
        self.show_in_cell(row, column, label)

    def show_in_cell(self, row: int, column: int, label: QLabel) -> None:
        label.setAlignment(CENTRE)
        label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setCellWidget(row, column, label)
