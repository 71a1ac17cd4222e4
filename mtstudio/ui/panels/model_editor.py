"""The event's velocity models: their layers beside a plot."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import astuple, fields, replace
from itertools import count
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHeaderView,
    QInputDialog,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import Settings
from mtstudio.io import litho1
from mtstudio.io.files import write_file
from mtstudio.io.model_file import model_text
from mtstudio.io.text import counted, number, number_text
from mtstudio.ui import commands
from mtstudio.ui.plots.axes import dress, new_canvas, new_plot
from mtstudio.ui.plots.plot_sheet import PlotSheet
from mtstudio.ui.session import Session
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import RIGHT, CheckBox, Follower, button, commit_open_cell, row
from mtstudio.workspace.inputs.velocity_models import model_by_name, model_names

_HEADINGS = ("Thick km", "Vp km/s", "Qp", "Vs km/s", "Qs", "ρ g/cm³")
_LITHOSPHERE_KM = 80.0


def _edited_name(name: str, settings: Settings) -> str:
    """A report must not pass a changed model off as the well-known one that it came from."""
    if re.search(r"_edited\d*$", name):
        return name
    names = (f"{name}_edited{number if number > 1 else ''}" for number in count(1))
    return next(each for each in names if settings.model(each) is None)


class ModelEditor(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._drawn: object = None
        self._copies: set[str] = set()  # the names that the analyst gave
        self._wanted: str | None = None  # the model to show after the edit that is under way
        self._history: object = None  # to tell one event from the next
        self._selection, self._in_use = session.selection, list[str]()
        self.names, self.table, self._canvas = (
            QComboBox(),
            QTableWidget(0, len(_HEADINGS)),
            new_canvas(),
        )
        self.plot = new_plot(self._canvas)
        self.plot.invertY(True)
        self._sheet = PlotSheet(self, [self.plot], lambda _: self._draw())
        self.names.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.names.setToolTip(
            "The event's models and the built-in ones. Drop a .mod file to add it"
        )
        self.names.activated.connect(self._refresh)
        self.table.setHorizontalHeaderLabels(_HEADINGS)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        session.flush_asked.connect(lambda: commit_open_cell(self.table))
        self.table.itemChanged.connect(self._typed)
        self.table.currentCellChanged.connect(self._frame)
        self.split = button(
            "Split layer",
            "Divide the selected layer in two",
            lambda: self._change_layers("Split layer", self._split),
        )
        self.delete = button(
            "Delete layer",
            "Delete the selected layer",
            lambda: self._change_layers("Delete layer", self._without),
        )
        self.for_all = button(
            "Use for all",
            "Give this model to every station",
            lambda: self._give(commands.every_station(session)),
        )
        self.for_selected = button(
            "Use for selected",
            "Give this model to the selected stations",
            lambda: self._give(session.selection),
        )
        self.copy = button("Copy…", "Make a copy under another name", self._copy)
        self.by_path = button(
            "LITHO1.0",
            "Give the selected stations, or else all, the average along their own paths",
            self._give_paths,
        )
        self.spherical = CheckBox("Spherical")
        self.spherical.setToolTip("Take the layers as shells of the Earth, and flatten them")
        self.spherical.clicked.connect(self._set_spherical)
        save = button("Save…", "Write this model as a .mod file", self._save)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(
            row(
                self.names,
                self.for_all,
                self.for_selected,
                self.by_path,
                self.copy,
                save,
                None,
                self.spherical,
                self.split,
                self.delete,
            )
        )
        layout.addLayout(body := row(self.table, self._canvas, margins=(0, 0)))
        body.setStretch(0, 5)
        body.setStretch(1, 4)
        Follower(self, self._refresh, session.edited, session.selected, session.refused)

    def _model(self) -> VelocityModel | None:
        name, settings = self.names.currentData() or "", self._session.settings
        own = settings.model(name) if settings else None
        found = None if own or not name else model_by_name(name)
        return found.model if found else own

    def _model_as_typed(self) -> VelocityModel | None:
        """The model on show, once a value that is being typed has changed it."""
        self._session.flush()
        if self._wanted:
            self._refresh()
        return self._model()

    def _give(self, indices: Collection[int]) -> None:
        if model := self._model_as_typed():
            name = model.name
            self._session.edit(
                "Set model",
                lambda s: s.with_model(model).with_stations(
                    indices, lambda each: replace(each, model_name=name)
                ),
            )

    def _give_paths(self) -> None:
        indices = self._session.selection or commands.every_station(self._session)
        self._session.edit_stations(
            "Set model", indices, lambda station: replace(station, model_name=litho1.NAME)
        )

    def _set_spherical(self, spherical: bool) -> None:
        self._edit("Edit model", lambda model: replace(model, spherical=spherical))

    def _change_layers(self, label: str, change: Callable[[list[Layer], int], list[Layer]]) -> None:
        at = max(self.table.currentRow(), 0)
        self._edit(
            label, lambda model: replace(model, layers=tuple(change(list(model.layers), at)))
        )

    def _edit(self, label: str, change: Callable[[VelocityModel], VelocityModel]) -> None:
        """Change the model on show. Unless it is the analyst's own, that gives it a new name."""
        model, settings = self._model_as_typed(), self._session.settings
        if model is None or settings is None:
            return
        name = model.name if model.name in self._copies else _edited_name(model.name, settings)

        def edited(settings: Settings) -> Settings:
            if (changed := change(model)) == model:
                return settings
            settings = settings.with_model(replace(changed, name=name))
            if name == model.name:
                return settings
            users = [i for i, s in enumerate(settings.stations) if s.model_name == model.name]
            return settings.with_stations(users, lambda each: replace(each, model_name=name))

        self._wanted = name
        self._drawn = None  # so that a value that is refused is put back
        self._session.edit(label, edited)
        self._refresh()

    @staticmethod
    def _split(layers: list[Layer], at: int) -> list[Layer]:
        last = at == len(layers) - 1
        upper = replace(layers[at], thickness_km=10.0 if last else layers[at].thickness_km / 2)
        return [*layers[:at], upper, layers[at] if last else upper, *layers[at + 1 :]]

    @staticmethod
    def _without(layers: list[Layer], at: int) -> list[Layer]:
        return layers[:at] + layers[at + 1 :]

    def _typed(self, item: QTableWidgetItem) -> None:
        at, column, text = item.row(), item.column(), item.text().strip()

        def change(layers: list[Layer], _: int) -> list[Layer]:
            value = {fields(Layer)[column].name: number(text, _HEADINGS[column].split()[0])}
            return [*layers[:at], replace(layers[at], **value), *layers[at + 1 :]]

        self._change_layers("Edit layer", change)

    def _copy(self) -> None:
        model = self._model_as_typed()
        if model is None:
            return
        name, accepted = QInputDialog.getText(
            self, "Copy the model", "Name:", text=f"{model.name}2"
        )

        def with_copy(settings: Settings) -> Settings:
            require(
                re.fullmatch(r"[A-Za-z][\w.-]*", name),
                "a model's name is one word that starts with a letter",
            )
            require(settings.model(name) is None, f"there is already a model {name}")
            return settings.with_model(replace(model, name=name))

        if accepted and self._session.edit("Copy model", with_copy):
            self._copies.add(name)
            self.names.setCurrentIndex(self.names.findData(name))
            self._refresh()

    def _save(self) -> None:
        if model := self._model_as_typed():
            name, _ = QFileDialog.getSaveFileName(
                self, "Save the model", f"{model.name}.mod", "Velocity model (*.mod)"
            )
            try:
                if name:
                    write_file(Path(name), model_text(model))
            except InputError as error:
                self._session.refused.emit(str(error))

    def _refresh(self) -> None:
        settings = self._session.settings
        if settings is None or (self._wanted and self._session.edit_is_pending):
            return  # or the table would show the old value until the new one takes effect
        in_use = Counter(s.model_name for s in settings.stations if not s.removed)
        chosen = self.names.currentData() if self._history is self._session.history else None
        self._history = self._session.history
        if chosen in self._in_use and chosen not in in_use:  # its stations were given others
            chosen = None
        selection = self._session.selection
        if selection != self._selection and len(selection) == 1:
            # With a model for each path, picking a station is the way to find its own.
            own = settings.stations[min(selection)].model_name
            chosen = own if litho1.is_path_model(own) else chosen
        if self._wanted and settings.model(self._wanted):
            chosen = self._wanted
        self._selection, self._wanted = selection, None
        if litho1.NAME not in in_use:  # or else the paths' models are still being made
            self._in_use = list(in_use)
        own_models = dict.fromkeys(model.name for model in settings.models)
        with QSignalBlocker(self.names):
            self.names.clear()
            used_first = [*filter(own_models.__contains__, in_use), *own_models, *model_names()]
            for name in dict.fromkeys(used_first):
                users = counted(in_use[name], "station") if name in in_use else "no stations"
                self.names.addItem(f"{name} ({users})", name)
            self.names.setCurrentIndex(max(self.names.findData(chosen), 0))
        self.for_selected.setEnabled(bool(self._session.selection))
        model = self._model()
        if model is not None and (model, theme()) != self._drawn:
            self._drawn = model, theme()
            self.spherical.setChecked(model.spherical)
            self._fill(model)
            self._sheet.fill([0])

    def _fill(self, model: VelocityModel) -> None:
        with QSignalBlocker(self.table):
            self.table.setRowCount(len(model.layers))
            self.table.setVerticalHeaderLabels([f"from {top:.5g} km" for top in model.tops_km])
            for at, layer in enumerate(model.layers):
                for column, value in enumerate(astuple(layer)):
                    if (item := self.table.item(at, column)) is None:
                        self.table.setItem(at, column, item := QTableWidgetItem())
                    half_space = column == 0 and at == len(model.layers) - 1
                    item.setText("half-space" if half_space else number_text(value))
                    item.setTextAlignment(RIGHT)

    def _draw(self) -> None:
        if (model := self._model()) is None:
            return
        colours, tops = theme(), model.tops_km
        depths = np.repeat([*tops, 1.25 * tops[-1] + 5], 2)[1:-1]
        for field, line in (
            ("vp_km_s", pen(colours.data, 1.6)),
            ("vs_km_s", pen(colours.accent, 1.6, dashed=True)),
        ):
            self.plot.plot(
                np.repeat([getattr(layer, field) for layer in model.layers], 2), depths, pen=line
            )
        dress(self.plot, "Vs, dashed, and Vp (km/s)", "Depth (km)")
        self._frame()

    def _frame(self) -> None:
        """Show the lithosphere, the sources and the selected layer: the mantle would dwarf them."""
        model, settings = self._model(), self._session.settings
        if model is None or settings is None:
            return
        tops_km = model.tops_km
        below_selected_km = tops_km[min(self.table.currentRow() + 1, len(tops_km) - 1)]
        wanted_km = max(_LITHOSPHERE_KM, settings.depths_km[-1], below_selected_km)
        self.plot.enableAutoRange(x=True)
        self.plot.setYRange(0, 1.25 * min(wanted_km, tops_km[-1]) + 5)
