"""Data against synthetics: a row for each station, a column for each of Z, R and T."""

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QStyle, QStyleOptionButton

from mtstudio.engine.fits import StationFit
from mtstudio.report.numbers import amplitude_text, fixed
from mtstudio.ui.plots.traces import draw_time_axis, draw_trace
from mtstudio.ui.session import Session
from mtstudio.ui.theme import pen, scaled_font, theme

_HEADINGS = ("Z  vertical", "R  radial", "T  transverse")
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class FitsView(QAbstractScrollArea):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.fits: list[StationFit] = []
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        session.changed.connect(self._refresh)

    def _refresh(self) -> None:
        result = self._session.result
        self.fits = sorted(result.stations if result else (), key=lambda fit: fit.distance_km)
        self._fit_scroll_bar()
        self.viewport().update()

    @property
    def _line(self) -> int:
        return self.fontMetrics().height()

    @property
    def _top(self) -> int:
        return self._line + 8

    @property
    def _row_height(self) -> int:
        share = (self.viewport().height() - self._top) // max(len(self.fits), 1)
        return int(np.clip(share, 4 * self._line, 9 * self._line))

    def row_box(self, row: int) -> QRectF:
        top = self._top + row * self._row_height - self.verticalScrollBar().value()
        return QRectF(0, top, self.viewport().width(), self._row_height)

    def check_box(self, row: int) -> QRectF:
        middle = self.row_box(row).center().y()
        return QRectF(6, middle - 1.5 * self._line, self._line, self._line)

    def cell_box(self, row: int, component: int) -> QRectF:
        box, left = self.row_box(row), self.fontMetrics().horizontalAdvance("0" * 19)
        width = (box.width() - left) / 3
        return QRectF(left + component * width, box.top() + 2, width - 14, box.height() - 3)

    def _fit_scroll_bar(self) -> None:
        bar, room = self.verticalScrollBar(), self.viewport().height() - self._top
        bar.setRange(0, max(len(self.fits) * self._row_height - room, 0))
        bar.setPageStep(room)
        bar.setSingleStep(self._row_height // 3)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bar()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        settings, at = self._session.settings, event.position()
        for row, fit in enumerate(self.fits):
            if settings and self.check_box(row).adjusted(-6, -6, 6, 6).contains(at):
                index = fit.prepared.index
                self._session.edit(
                    settings.with_station(index, used=not settings.stations[index].used)
                )

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(colours.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for row, fit in enumerate(self.fits):
                if self.row_box(row).intersects(QRectF(event.rect())):
                    self._draw_row(painter, row, fit)
            painter.setOpacity(1.0)
            painter.fillRect(QRect(0, 0, self.width(), self._top), QColor(colours.paper))
            painter.setFont(scaled_font(self.font(), 1, bold=True))
            painter.setPen(pen(colours.text))
            for component, heading in enumerate(_HEADINGS if self.fits else ()):
                cell = self.cell_box(0, component)
                box = QRectF(cell.left(), 0, cell.width(), self._top)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, heading)

    def _draw_row(self, painter: QPainter, row: int, fit: StationFit) -> None:
        colours, check, settings = theme(), self.check_box(row), self._session.settings
        assert settings is not None
        choice = settings.stations[fit.prepared.index]
        painter.setOpacity(1.0)
        if row % 2 == 0:
            painter.fillRect(self.row_box(row), QColor(colours.stripe))
        option = QStyleOptionButton()
        option.initFrom(self)
        option.rect = check.toRect()
        option.state = QStyle.StateFlag.State_Enabled | (
            QStyle.StateFlag.State_On if choice.used else QStyle.StateFlag.State_Off
        )
        self.style().drawPrimitive(QStyle.PrimitiveElement.PE_IndicatorCheckBox, option, painter)
        label = QRectF(
            check.topRight() + QPointF(5, 0), QPointF(self.cell_box(row, 0).left(), check.bottom())
        )
        painter.setFont(scaled_font(self.font(), 1, bold=True))
        painter.setPen(pen(colours.text if fit.used else colours.predicted))
        painter.drawText(label, _LEFT, choice.station.label)

        painter.setOpacity(1.0 if self._session.current else 0.35)
        painter.setFont(scaled_font(self.font(), 0.9))
        painter.setPen(pen(colours.muted))
        label.setLeft(check.left())
        where = f"{fit.distance_km:.0f} km   az {round(fit.azimuth_deg) % 360}°"
        painter.drawText(label.translated(0, self._line + 1), _LEFT, where)
        how = f"VR {fixed(fit.variance_reduction)} %   {fixed(fit.shift_s, 1, '+')} s"
        painter.drawText(label.translated(0, 2 * self._line), _LEFT, how)
        painter.setFont(scaled_font(self.font(), 0.8))
        peak = max(np.abs(fit.data).max(), np.abs(fit.synthetics).max())
        for component in range(3):
            self._draw_cell(painter, self.cell_box(row, component), fit, component, peak)

    def _draw_cell(
        self, painter: QPainter, box: QRectF, fit: StationFit, c: int, peak: float
    ) -> None:
        colours, strip = theme(), painter.fontMetrics().height()
        heading = QRectF(box.left(), box.top(), box.width(), strip)
        plot = box.adjusted(0, strip, 0, -strip - 2)
        draw_time_axis(
            painter, heading.translated(0, box.height() - strip), fit.times_s[0], fit.times_s[-1]
        )
        used = fit.components_used[c]
        if fit.prepared.motion.available[c]:
            size = amplitude_text(np.abs(fit.data[c]).max(), fit.prepared.settings.motion)
            painter.drawText(heading, _LEFT, size)
            note = f"VR {fixed(fit.component_variance_reductions[c])} %"
            painter.drawText(heading, _RIGHT, note if used else f"predicted, {note}")
            draw_trace(painter, plot, fit.data[c], peak, pen(colours.data, 1.2))
        else:
            painter.drawText(heading, _LEFT, "not recorded")
        line = pen(colours.synthetic if used else colours.predicted, 1.2, dashed=not used)
        draw_trace(painter, plot, fit.synthetics[c], peak, line)
