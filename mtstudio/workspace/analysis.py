"""An analyst's work on one event, as one immutable value: what is undone, and what is saved."""

import dataclasses
from dataclasses import dataclass, field, replace
from pathlib import Path

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.automatic.by_hand import ByHand, changes
from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.errors import InputError
from mtstudio.engine.estimate.result import Solution
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    warning,
)
from mtstudio.engine.settings import Settings, default_depths_km
from mtstudio.io.litho1 import is_path_model
from mtstudio.io.mtinv_par import OPTIONS_TAG, parse_par
from mtstudio.io.par_edit import edited_par_text
from mtstudio.io.par_merge import carried_over
from mtstudio.io.text import located
from mtstudio.workspace.inputs.files import GREENS, Files
from mtstudio.workspace.inputs.velocity_models import model_by_name, model_in, no_such_model
from mtstudio.workspace.publication import Publication
from mtstudio.workspace.result import Result

PAR_SOURCE = "the par file"
UNFINISHED_PAR = warning(
    Code.UNFINISHED_PAR, "the par file's text has a fault, so its last good version holds"
)


@dataclass(frozen=True)
class Kept:
    """A named solution, with all that is needed to get it back."""

    name: str
    par_text: str
    settings: Settings
    solution: Solution
    stations_used: int
    publication: Publication | None = None  # if it was kept because it was published
    files_digest: str = ""  # of the files that it was solved from


@dataclass(frozen=True)
class CentroidSearch:
    """A centroid search, with the settings that it was made with."""

    par_text: str
    settings: Settings
    files_digest: str
    reach_km: float
    found: Centroid = field(compare=False)

    def holds_for(self, settings: Settings) -> bool:
        """Whether these settings would find the same, or have only adopted what it found."""
        epicentre, origin = settings.origin.epicentre, self.settings.origin
        if epicentre not in (origin.epicentre, rounded_place(self.found.place)):
            return False
        unread = ("hypocentre", "event_id", "magnitude_type", "fixed_depth_km", "fixed_shift_s")
        alike = replace(
            settings,
            origin=replace(settings.origin, epicentre=origin.epicentre, comment=origin.comment),
            **{name: getattr(self.settings, name) for name in unread},
        )
        return alike == self.settings


def rounded_place(place: Place) -> Place:
    """The place to about 10 m, as it is adopted."""
    return Place(round(place.latitude, 4), round(place.longitude, 4))


@dataclass(frozen=True)
class Analysis:
    """An event's files and the analyst's choices. The par text and the settings always agree."""

    files: Files
    par_text: str
    settings: Settings
    folder: Path | None = None  # where the par file was, and so where models are looked for
    draft: str | None = None  # par text that has a fault, and so is not in effect
    kept: tuple[Kept, ...] = ()
    centroid_search: CentroidSearch | None = None  # the latest
    by_hand: ByHand = field(default=frozenset(), compare=False)  # which Auto leaves alone
    # A new event that lacked what the hands-off choices need, and gets them once that comes.
    unchosen: bool = field(default=False, compare=False)

    @property
    def publication(self) -> Publication | None:
        """The latest publication, if it is of the present settings and files."""
        last = next((kept for kept in self.kept[::-1] if kept.publication), None)
        same = last and (last.settings, last.files_digest) == (self.settings, self.files.digest)
        return last.publication if last and same else None

    def centroid_for(self, settings: Settings) -> Centroid | None:
        """What the latest centroid search found, if that holds for these settings and files."""
        search = self.centroid_search
        if search and search.holds_for(settings) and search.files_digest == self.files.digest:
            return search.found
        return None

    def keeping(
        self, name: str, result: Result, publication: Publication | None = None
    ) -> "Analysis":
        """The analysis with the result of its present settings among the kept solutions."""
        used = result.station_count
        kept = Kept(
            name, self.par_text, self.settings, result.best, used, publication, self.files.digest
        )
        return replace(self, kept=(*self.kept, kept))

    def published(self, result: Result) -> "Analysis":
        """The analysis with a result that has just been published among the kept solutions."""
        publication = result.publication
        name = f"{publication.stage.capitalize()}, {publication.time:%Y-%m-%d %H:%M}"
        return self.keeping(name, result, publication)

    def restoring(self, kept: Kept) -> "Analysis":
        """The analysis with a kept solution's settings, its origin among them.

        The event keeps the name, the magnitude and the ID that it has now.
        """
        now, origin = self.settings.listed, kept.settings.origin
        described = replace(now, origin=replace(origin, comment=now.origin.comment))
        restored = replace(self, par_text=kept.par_text, settings=kept.settings, draft=None)
        return restored.with_chosen(replace(kept.settings, **vars(described)))

    def with_settings(self, settings: Settings) -> "Analysis":
        """The analysis after an edit by the analyst, which Auto will then leave alone."""
        edited = self.with_chosen(settings)
        return edited if edited is self else self._marking(edited)

    def _marking(self, edited: "Analysis") -> "Analysis":
        return replace(edited, by_hand=self.by_hand | changes(self.settings, edited.settings))

    def with_chosen(self, settings: Settings) -> "Analysis":
        """The analysis with settings that the program chose, and the par text to match."""
        if settings == self.settings:
            return self
        text = edited_par_text(self.par_text, self.settings, settings)
        if text == self.par_text:
            return replace(self, settings=settings)
        # The text has the last word, down to how it rounds.
        edited = replace(self, par_text=text, settings=settings)._following(text)
        if not self.draft:
            return replace(edited, draft=self.draft)
        # The edit may have replaced the faulty word, and then the rest of the draft takes effect.
        return edited.with_typed(carried_over(self.par_text, text, self.draft))

    def with_par_text(self, text: str) -> "Analysis":
        """The analysis with the settings of this text. A fault raises InputError, with its line."""
        return self._marking(self._following(text))

    def _following(self, text: str) -> "Analysis":
        par, settings = parse_par(text, PAR_SOURCE), self.settings
        defaults = {each.name: each.default for each in dataclasses.fields(Settings)}
        defaults["depths_km"] = default_depths_km(par.origin.depth_km)
        deleted = {name: defaults[name] for name in parse_par(self.par_text, PAR_SOURCE).options}
        known = {model.name for model in settings.models}
        for station, line in zip(par.stations, par.station_lines, strict=True):
            if station.model_name not in known and not settings.model(station.model_name):
                with located(PAR_SOURCE, line):
                    settings = self._with_model_named(settings, station.model_name, station.removed)
        with located(PAR_SOURCE, par.tag_lines.get(OPTIONS_TAG)):
            settings = settings.with_changes(
                origin=par.origin,
                stations=par.stations,
                trial_tensor=par.trial_tensor,
                **(deleted | dict(par.options)),
            )
        return replace(self, par_text=text, settings=settings, draft=None)

    def with_typed(self, text: str) -> "Analysis":
        """As `with_par_text`, but text with a fault is kept as the draft and has no effect."""
        try:
            return self.with_par_text(text)
        except InputError:
            return replace(self, draft=text)

    def _with_model_named(self, settings: Settings, name: str, optional: bool) -> Settings:
        found = model_in(filter(None, [self.folder]), name) or model_by_name(name)
        if found:
            return settings.with_model(replace(found.model, name=name))
        in_libraries = any(name in path.name for path in self.files.of(*GREENS))
        if optional or in_libraries or is_path_model(name):
            return settings
        raise no_such_model(name, "among this event's models")
