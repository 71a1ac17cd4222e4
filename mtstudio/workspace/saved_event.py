"""An event from a saved analysis, for the command line and the API."""

import os
from dataclasses import replace
from pathlib import Path

from mtstudio.io.recognise import Kind, recognise
from mtstudio.workspace.analysis import UNFINISHED_PAR
from mtstudio.workspace.analysis_file import SUFFIX, load_analysis
from mtstudio.workspace.inputs.files import (
    RESPONSES,
    WAVEFORMS,
    Files,
    stated_greens,
    stated_responses,
    stated_waveforms,
)
from mtstudio.workspace.par_event import Event, source_notes, with_one_model


def is_saved_analysis(path: Path) -> bool:
    """Whether the path is a saved analysis.

    The name counts as well as the content, so that a damaged one is refused as what it is.
    """
    return os.path.isfile(path) and (path.suffix == SUFFIX or recognise(path) is Kind.ANALYSIS)  # noqa: PTH113


def open_saved_event(
    path: Path,
    data: Path | None = None,
    responses: Path | None = None,
    model: str | None = None,
    greens: Path | None = None,
) -> Event:
    """The analysis as it was saved, but for what the arguments replace, as in `open_event`."""
    analysis = load_analysis(path)
    files, settings, problems = analysis.files, analysis.settings, []
    if data is not None:
        files = _replaced(files, stated_waveforms(data), WAVEFORMS)
    if responses is not None:
        files = _replaced(files, stated_responses(responses), RESPONSES)
    if greens is not None:
        files = stated_greens(greens) + files
    if model is not None:
        found, stations = with_one_model(settings.stations, model, [analysis.folder or path.parent])
        settings = replace(settings, stations=stations, models=tuple(each.model for each in found))
        problems += [each.note for each in found]
    problems += source_notes(files)
    if analysis.draft is not None:
        problems.append(replace(UNFINISHED_PAR, files=(str(path),)))
    return Event(path, analysis.par_text, files, settings, tuple(problems), analysis)


def input_folders(path: Path) -> list[Path]:
    """The folders of the par file and the libraries that a saved analysis was made from."""
    analysis = load_analysis(path)
    folders = [library.parent for library in analysis.files.of(Kind.LIBRARY)]
    return [analysis.folder, *folders] if analysis.folder else folders


def _replaced(files: Files, given: Files, kinds: tuple[Kind, ...]) -> Files:
    """Responses that come with new waveforms are added to the saved ones."""
    return given.only(*kinds) + files.without(*kinds) + given.only(*RESPONSES, Kind.STATION_LIST)
