"""An event's result: what every view, report and export shows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from mtstudio.engine.appraisal.findings import Appraisal
from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.problems import (
    Problem,
    Severity,
    grouped,
    texts,
)
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.notation import Notation
from mtstudio.workspace.publication import Publication


@dataclass(frozen=True, eq=False)
class Result(Inversion):
    """An inversion, with its appraisal and what is known of the files that it came from.

    The mappings are by index among the settings' stations.
    """

    appraisal: Appraisal | None = None
    set_aside: Mapping[int, Problem] = field(default_factory=dict)  # not processed, and why
    removed: Mapping[int, Recording] = field(default_factory=dict)  # by the analyst
    places: Mapping[int, Place] = field(default_factory=dict)  # of removed stations too
    recording_folders: tuple[str, ...] = ()  # or archives
    par_text: str = ""
    publication: Publication = field(default_factory=Publication)
    notation: Notation = Notation()  # of the texts that are written for a reader
    timings_s: Mapping[str, float] = field(default_factory=dict)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The sentences of the problems that ask for a check."""
        return texts(self.problems, Severity.WARNING)

    @property
    def notes(self) -> tuple[str, ...]:
        """The sentences of the problems that only say what was used."""
        return texts(self.problems, Severity.NOTE)

    def after(self, earlier: Iterable[Problem]) -> "Result":
        """With the problems that were met before the solving, such as in opening the files."""
        return replace(self, problems=grouped([*earlier, *self.problems]))


@dataclass(frozen=True, eq=False)
class Records:
    """What can be shown of an event that has no solution: its stations, as a result has them."""

    settings: Settings
    stations: tuple[StationFit, ...]
    set_aside: Mapping[int, Problem]
    places: Mapping[int, Place]
