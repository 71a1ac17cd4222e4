"""An event's result: what every view, report and export shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mtstudio.engine.appraisal.findings import Appraisal
from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.inversion.result import Inversion
from mtstudio.engine.signal.recording import Recording


@dataclass(frozen=True, eq=False)
class Result(Inversion):
    """An inversion, with its appraisal and what is known of the files that it came from.

    The mappings are by index among the settings' stations.
    """

    appraisal: Appraisal | None = None
    set_aside: Mapping[int, str] = field(default_factory=dict)  # why each could not be processed
    removed: Mapping[int, Recording] = field(default_factory=dict)  # by the analyst
    places: Mapping[int, Place] = field(default_factory=dict)  # of removed stations too
    notes: tuple[str, ...] = ()  # which files were used
    recording_folders: tuple[str, ...] = ()  # or archives
    par_text: str = ""
    timings_s: Mapping[str, float] = field(default_factory=dict)
