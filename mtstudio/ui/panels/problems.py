"""Errors, warnings and notes in one list."""

from dataclasses import replace

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    Severity,
    grouped,
    note,
)
from mtstudio.ui.documents import Documents
from mtstudio.ui.session import Session
from mtstudio.ui.theme import theme
from mtstudio.ui.widgets import plain_tip
from mtstudio.workspace.analysis import UNFINISHED_PAR
from mtstudio.workspace.dropped_files import Opening

_MOST_DETAILS = 25  # lines of a tooltip


class ProblemsPanel(QListWidget):
    """A click on a line selects the stations that it is about. Its tooltip has the remedy."""

    counted = Signal(int)

    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__()
        self._session = session
        self._errors: list[Problem] = []  # of opening and saving
        self._of_opening: list[Problem] = []
        self._listed: list[Problem] = []  # by row
        self._shown: object = None
        self.setWordWrap(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemClicked.connect(self._select)
        documents.opened.connect(self._opened)
        documents.failed.connect(self.add_error)
        documents.saver.failed.connect(self.add_error)
        session.solved.connect(self._refresh)
        self._has_draft = False
        session.edited.connect(self._follow_draft)

    def lines(self) -> list[str]:
        return [self.item(row).text() for row in range(self.count())]

    def add_error(self, message: str) -> None:
        self._errors.append(Problem(Severity.ERROR, Code.FAILED, message))
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._refresh()

    def _opened(self, opening: Opening) -> None:
        earlier = [] if opening.is_new else self._of_opening
        taken = note(Code.FILES_TAKEN, opening.taken, subject="Taken")
        self._errors, self._of_opening = [], [*earlier, taken, *opening.problems]
        self._refresh()

    def _select(self, item: QListWidgetItem) -> None:
        stations = self._session.settings.stations if self._session.settings else ()
        concerned = self._listed[self.row(item)].stations
        if named := [i for i, choice in enumerate(stations) if str(choice.station) in concerned]:
            self._session.select(named)

    def _problems(self) -> list[Problem]:
        """The errors first, and the notes last."""
        session, problems = self._session, [*self._errors, *self._of_opening]
        if session.failure:
            problems.append(Problem(Severity.ERROR, Code.NO_SOLUTION, session.failure))
        elif session.result:
            problems += session.result.problems
        if session.analysis is not None and session.analysis.draft is not None:
            problems.append(replace(UNFINISHED_PAR, severity=Severity.ERROR))
        return sorted(grouped(problems), key=lambda problem: list(Severity).index(problem.severity))

    def _follow_draft(self) -> None:
        """Nothing else of an edit shows here before it is solved."""
        analysis = self._session.analysis
        if (has_draft := analysis is not None and analysis.draft is not None) != self._has_draft:
            self._has_draft = has_draft
            self._refresh()

    def _refresh(self) -> None:
        problems, colours = self._problems(), theme()
        if (problems, colours) == self._shown:
            return
        self._listed, self._shown = problems, (problems, colours)
        colour_of = {
            Severity.ERROR: colours.error,
            Severity.WARNING: colours.warning,
            Severity.NOTE: colours.muted,
        }
        self.clear()
        for problem in problems:
            item = QListWidgetItem(f"{problem.severity.capitalize()}: {problem.text}", self)
            item.setForeground(QColor(colour_of[problem.severity]))
            if details := _details(problem):
                item.setToolTip(plain_tip(details))
        self.counted.emit(sum(problem.severity is not Severity.NOTE for problem in problems))


def _details(problem: Problem) -> str:
    """The remedy; and each station's own words, where a line gives only an example of them."""
    lines = [f"Remedy: {problem.remedy}"] if problem.remedy else []
    if any(part.reason != problem.reason for part in problem.parts):
        lines += [part.text for part in problem.parts[:_MOST_DETAILS]]
    return "\n".join(lines)
