"""The menu bar."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QMenuBar

from mtstudio.engine.source.notation import BASIS_NAMES, UNIT_NAMES
from mtstudio.ui import preferences
from mtstudio.ui.display import Display
from mtstudio.ui.documents import Documents
from mtstudio.ui.panels.welcome import short_name
from mtstudio.ui.theme import THEMES, apply_named_theme

# The names of each menu's actions, in order. A | stands for a separator.
_MENUS = {
    "&File": (
        "new find open folder recent demo | import | save save_as export publish | catalogue | quit"
    ),
    "&Edit": "undo redo",
    "&Stations": "toggle Z R T remove choose pnl | align align_all reset reset_all | record",
    "S&olution": (
        "auto auto_afresh scan robust polarities | shallower deeper unpin adopt | "
        "keep forward | solve"
    ),
    "&View": "tabs | panels layout | theme | notation",
    "&Help": "help",
}


def fill_menu_bar(
    bar: QMenuBar,
    actions: Mapping[str, QAction],
    groups: Mapping[str, Sequence[QAction]],
    documents: Documents,
    display: Display,
) -> None:
    special: dict[str, Callable[[QMenu], object]] = {
        "|": QMenu.addSeparator,
        "recent": lambda menu: _add_recent(menu, documents),
        "theme": _add_themes,
        "notation": lambda menu: _add_notations(menu, display),
    }
    for title, names in _MENUS.items():
        menu = bar.addMenu(title)
        for name in names.split():
            if name in special:
                special[name](menu)
            else:
                menu.addActions(groups[name] if name in groups else [actions[name]])


def _add_recent(parent: QMenu, documents: Documents) -> None:
    menu = parent.addMenu("Open &recent")

    def fill() -> None:
        menu.clear()
        for path in preferences.recent_paths():
            menu.addAction(short_name(path), partial(documents.open, [path]))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    menu.aboutToShow.connect(fill)


def _add_choices(
    menu: QMenu, texts: Mapping[Any, str], chosen: object, choose: Callable[[Any], None]
) -> None:
    """Add a group of which one is ticked. `texts` names each of the values to choose from."""
    group = QActionGroup(menu)
    for value, text in texts.items():
        action = group.addAction(text)
        action.setCheckable(True)
        action.setChecked(value == chosen)
        action.triggered.connect(lambda _=False, value=value: choose(value))
    menu.addActions(group.actions())


def _add_themes(menu: QMenu) -> None:
    def choose(name: str) -> None:
        preferences.remember(theme=name)
        apply_named_theme(name)

    texts = {name: f"{name.capitalize()} colours" for name in THEMES}
    _add_choices(menu, texts, preferences.preference("theme", THEMES[0]), choose)


def _add_notations(menu: QMenu, display: Display) -> None:
    _add_choices(
        menu,
        {unit: f"Moments in {name}" for unit, name in UNIT_NAMES.items()},
        display.notation.unit,
        lambda unit: display.set_notation(replace(display.notation, unit=unit)),
    )
    menu.addSeparator()
    _add_choices(
        menu,
        {basis: f"Tensor axes {name}" for basis, name in BASIS_NAMES.items()},
        display.notation.basis,
        lambda basis: display.set_notation(replace(display.notation, basis=basis)),
    )
