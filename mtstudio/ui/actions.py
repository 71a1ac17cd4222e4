"""The file and review commands, with their keys and tooltips. Menus and help are made of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from mtstudio.ui import commands
from mtstudio.ui.dialogs.choose_stations import ChooseDialog
from mtstudio.ui.documents import Documents
from mtstudio.ui.panels.compare import ask_to_keep
from mtstudio.ui.panels.forward import toggle_forward
from mtstudio.ui.session import Session

_SWITCHES = ("forward", "polarities", "robust")  # each shows the setting of its name


@dataclass(frozen=True)
class Command:
    text: str
    keys: str  # alternatives are parted by semicolons
    tip: str
    run: Callable[[], object]
    ready: Callable[[], object] = lambda: True
    short: str = ""  # the text on a button, where `text` is too long
    in_station_views: bool = False  # elsewhere its key would be expected to do something else


class Actions(QObject):
    """Keeps each action enabled only while it can do something."""

    def __init__(self, window: QWidget, session: Session, documents: Documents) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self.named: dict[str, QAction] = {}
        self._commands: dict[str, Command] = {}
        for name, command in (
            _file_commands(window, session, documents) | _review_commands(window, session)
        ).items():
            self.add(name, command)
        for name in _SWITCHES:
            self.named[name].setCheckable(True)
        for signal in (session.edited, session.solved, session.selected, session.refused):
            signal.connect(self.refresh)
        session.typed.connect(lambda: self.named["undo"].setEnabled(True))
        self.refresh()

    def add(self, name: str, command: Command) -> QAction:
        action = self.named[name] = QAction(command.text, self._window)
        self._commands[name] = command
        action.setShortcuts(QKeySequence.listFromString(command.keys) if command.keys else [])
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{command.tip} ({keys})" if keys else command.tip)
        action.setWhatsThis(command.tip)
        action.setIconText(command.short or action.iconText())
        action.triggered.connect(lambda: command.run())
        if command.in_station_views:
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        else:
            self._window.addAction(action)
        return action

    def refresh(self) -> None:
        for name, action in self.named.items():
            action.setEnabled(bool(self._commands[name].ready()))
        history, settings = self._session.history, self._session.settings
        undo_label = history.undo_label if history else None
        redo_label = history.redo_label if history else None
        self.named["undo"].setText(f"&Undo {undo_label or ''}".strip())
        self.named["redo"].setText(f"&Redo {redo_label or ''}".strip())
        for name in _SWITCHES:
            self.named[name].setChecked(settings is not None and getattr(settings, name))


def _file_commands(window: QWidget, session: Session, documents: Documents) -> dict[str, Command]:
    def is_open() -> object:
        return session.history

    return {
        "new": Command(
            "&New event…",
            "Ctrl+N",
            "Start from an origin and recordings, or download them",
            documents.new_event,
        ),
        "find": Command(
            "Find an e&vent…",
            "Ctrl+F",
            "Search a data centre's catalogue, and solve one of its events",
            documents.find_event,
        ),
        "open": Command(
            "&Open files…",
            "Ctrl+O",
            "Open an analysis, a par file, an archive or recordings",
            documents.choose_files,
            short="Open",
        ),
        "folder": Command(
            "Open a &folder…", "Ctrl+Shift+O", "Open an event's folder", documents.choose_folder
        ),
        "import": Command(
            "&Import Green's functions…",
            "",
            "From CPS, SW4 or a 3-D simulation",
            documents.import_greens,
            lambda: session.current,
        ),
        "demo": Command("Open the &demo", "", "Open a synthetic event", documents.open_demo),
        "save": Command("&Save", "Ctrl+S", "Save the analysis", documents.saver.save, is_open),
        "save_as": Command(
            "Save &as…",
            "Ctrl+Shift+S",
            "Save the analysis under another name",
            documents.saver.save_as,
            is_open,
        ),
        "export": Command(
            "&Export…",
            "Ctrl+E",
            "Write the report and other files",
            documents.export,
            lambda: session.soon_current,
            "Export",
        ),
        "quit": Command("&Quit", "Ctrl+Q", "Quit", window.close),
        "undo": Command(
            "&Undo",
            "Ctrl+Z",
            "Undo the last edit",
            partial(session.travel, -1),
            lambda: session.history.undo_label if session.history else None,
            "Undo",
        ),
        "redo": Command(
            "&Redo",
            "Ctrl+Shift+Z; Ctrl+Y",
            "Redo it",
            partial(session.travel, 1),
            lambda: session.history.redo_label if session.history else None,
            "Redo",
        ),
    }


def _review_commands(window: QWidget, session: Session) -> dict[str, Command]:
    def selection() -> frozenset[int]:
        return session.selection

    def solved() -> bool:
        return session.result is not None and not session.stale

    def choose() -> None:
        if session.shown is not None:
            dialog = ChooseDialog(session, session.shown, window)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.open()

    def component(letter: str) -> Command:
        def run() -> None:
            commands.toggle_component(session, selection(), "ZRT".index(letter))

        return Command(
            f"Switch {letter}",
            letter,
            f"Switch the selected stations' {letter} component",
            run,
            selection,
        )

    def pinned() -> bool:
        settings = session.settings
        return settings is not None and settings.pinned

    return {
        "toggle": Command(
            "Switch on or off",
            "Space",
            "Use the selected stations, or only predict them",
            lambda: commands.toggle_stations(session, selection()),
            selection,
        ),
        **{letter: component(letter) for letter in "ZRT"},
        "remove": Command(
            "Remove or take back",
            "Del",
            "Comment the selected stations out, or take them back",
            lambda: commands.remove_stations(session, selection()),
            selection,
            in_station_views=True,
        ),
        "pnl": Command(
            "Add or remove &Pnl windows",
            "P",
            "Fit the waves before S apart, at the selected stations or else at all in use",
            lambda: commands.toggle_pnl(session),
            lambda: session.shown and not session.shown_is_stale,
        ),
        "polarities": Command(
            "Use first &motions",
            "M",
            "Let the P waves' first motions constrain the solution",
            lambda: commands.toggle_polarities(session),
            lambda: session.history,
        ),
        "robust": Command(
            "R&obust",
            "O",
            "Find each trace's weight and shift with the tensor, except those that you have fixed",
            lambda: commands.toggle_robust(session),
            lambda: session.history,
        ),
        "auto": Command(
            "A&uto",
            "U",
            "Choose band, traces, weights, shifts and source again; keep what you set by hand",
            session.auto,
            lambda: session.history,
        ),
        "auto_afresh": Command(
            "Auto, afresh",
            "Shift+U",
            "The same, but also choose again what you set by hand",
            lambda: session.auto(afresh=True),
            lambda: session.history,
        ),
        "choose": Command(
            "&Choose stations…",
            "C",
            "Choose stations by distance, SNR and azimuth",
            choose,
            lambda: session.shown and not session.shown_is_stale,
            "Choose stations",
        ),
        "align": Command(
            "Align selected",
            "A",
            "Shift the selected stations to where they fit best",
            lambda: session.align(selection()),
            lambda: selection() and solved(),
        ),
        "align_all": Command(
            "Align all",
            "Shift+A",
            "Shift all stations to where they fit best",
            session.align,
            solved,
        ),
        "reset": Command(
            "Reset selected shifts",
            "X",
            "Set the selected stations' shifts to zero",
            lambda: commands.reset_shifts(session, selection()),
            selection,
        ),
        "reset_all": Command(
            "Reset all shifts",
            "Shift+X",
            "Set all station shifts to zero",
            lambda: commands.reset_shifts(session, commands.every_station(session)),
            lambda: session.history,
        ),
        "shallower": Command(
            "Shallower",
            "[",
            "Pin the next shallower depth",
            lambda: commands.step_cell(session, -1, 0),
            lambda: session.result,
        ),
        "deeper": Command(
            "Deeper",
            "]",
            "Pin the next deeper depth",
            lambda: commands.step_cell(session, 1, 0),
            lambda: session.result,
        ),
        "unpin": Command(
            "Unpin",
            "B",
            "Follow the best cell again",
            lambda: commands.pin(session, None, None),
            pinned,
        ),
        "adopt": Command(
            "Adopt origin time",
            "",
            "Count times from the reported cell. The catalogue's origin time is kept",
            lambda: commands.adopt_origin_time(session),
            lambda: solved() and session.result and session.result.best.origin_shift_s,
        ),
        "keep": Command(
            "&Keep this solution…",
            "Ctrl+K",
            "Keep this solution under a name, to compare",
            lambda: ask_to_keep(session, window),
            solved,
            "Keep…",
        ),
        "forward": Command(
            "&Try a mechanism",
            "F",
            "Fit nothing: predict with a mechanism that you set",
            lambda: toggle_forward(session),
            lambda: session.history,
        ),
        "solve": Command(
            "&Solve again",
            "F5",
            "Run a cancelled computation again",
            session.retry,
            lambda: session.history,
        ),
    }
