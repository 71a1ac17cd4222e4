"""The menu bar."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QMenuBar

from mtstudio.ui import preferences
from mtstudio.ui.documents import Documents
from mtstudio.ui.panels.welcome import short_name
from mtstudio.ui.theme import THEMES, apply_named_theme

# The names of each menu's actions, in order. A | stands for a separator.
_MENUS = {
    "&File": (
        "new open folder recent demo | import | save save_as export | catalogue save_catalogue "
        "| quit"
    ),
    "&Edit": "undo redo",
    "&Stations": "toggle Z R T remove choose | align align_all reset reset_all | record",
    "S&olution": "auto auto_afresh | shallower deeper unpin adopt | keep forward | solve",
    "&View": "tabs | panels layout | theme",
    "&Help": "help",
}


def fill_menu_bar(
    bar: QMenuBar,
    actions: Mapping[str, QAction],
    groups: Mapping[str, Sequence[QAction]],
    documents: Documents,
) -> None:
    special: dict[str, Callable[[QMenu], object]] = {
        "|": QMenu.addSeparator,
        "recent": lambda menu: _add_recent(menu, documents),
        "theme": _add_themes,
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


def _add_themes(menu: QMenu) -> None:
    def choose(action: QAction) -> None:
        preferences.remember(theme=action.data())
        apply_named_theme(action.data())

    group = QActionGroup(menu)
    for name in THEMES:
        action = group.addAction(f"{name.capitalize()} colours")
        action.setData(name)
        action.setCheckable(True)
        action.setChecked(name == preferences.preference("theme", THEMES[0]))
    group.triggered.connect(choose)
    menu.addActions(group.actions())
