"""Every colour of the window, in light and dark."""

from dataclasses import dataclass
from functools import cache, lru_cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QPalette, QPen
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Theme:
    window: str
    paper: str
    stripe: str
    text: str
    muted: str
    rule: str
    accent: str
    selection: str
    data: str
    synthetic: str
    predicted: str
    warning: str
    error: str
    compression: str
    dilatation: str
    grid_dilatation: str  # dim on a dark ground, or poor cells would outshine good ones
    good: str
    land: str
    water: str
    outline: str
    fits: tuple[str, ...]  # from poor to good


LIGHT = Theme(
    window="#f2f3f5",
    paper="#ffffff",
    stripe="#f8f9fb",
    text="#1b1f24",
    muted="#606872",
    rule="#d3d7dd",
    accent="#1f6fd0",
    selection="#dfecfc",
    data="#000000",
    synthetic="#d9232d",
    predicted="#1f6fd0",
    warning="#9a5b00",
    error="#b81f27",
    compression="#b8282f",
    dilatation="#ffffff",
    grid_dilatation="#ffffff",
    good="#1a7340",
    land="#f5f2ea",
    water="#d3e5f3",
    outline="#8f949b",
    fits=("#f4c74a", "#ee8a3a", "#cf4446", "#8a226a", "#3b1a78"),
)
DARK = Theme(
    window="#2a2d32",
    paper="#1b1d21",
    stripe="#212429",
    text="#e6e8eb",
    muted="#9da5af",
    rule="#454a52",
    accent="#5ea3f5",
    selection="#263a54",
    data="#f0f0f0",
    synthetic="#ff6161",
    predicted="#5ea3f5",
    warning="#edb04e",
    error="#ff7b7b",
    compression="#c9383f",
    dilatation="#f0f0f0",
    grid_dilatation="#b4b9c1",
    good="#69cf92",
    land="#2d3034",
    water="#172636",
    outline="#747b85",
    fits=("#a8913f", "#d27d35", "#de4b55", "#c038a6", "#6f49f5"),
)


THEMES = ("system", "light", "dark")


def fit_colour(fraction: float) -> str:
    return _mixed(theme().fits, round(min(max(fraction, 0.0), 1.0), 2))


@lru_cache(maxsize=256)
def _mixed(ramp: tuple[str, ...], fraction: float) -> str:
    position = fraction * (len(ramp) - 1)
    below = min(int(position), len(ramp) - 2)
    a, b, part = QColor(ramp[below]), QColor(ramp[below + 1]), position - below
    mixed = (
        x + part * (y - x)
        for x, y in ((a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue()))
    )
    return QColor(*map(round, mixed)).name()


@cache  # until `apply_theme`; a repaint asks some hundred times
def theme() -> Theme:
    dark = QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128
    return DARK if dark else LIGHT


def apply_named_theme(name: str) -> None:
    """Apply one of THEMES; "system" follows the desktop's choice of light or dark."""
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    apply_theme(DARK if name == "dark" or (name != "light" and system_is_dark) else LIGHT)


def apply_theme(colours: Theme) -> None:
    role, palette = QPalette.ColorRole, QPalette(QColor(colours.window), QColor(colours.window))
    for roles, colour in (
        ((role.Base, role.ToolTipBase), colours.paper),
        ((role.AlternateBase,), colours.stripe),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), colours.text),
        ((role.HighlightedText,), colours.paper),
        ((role.PlaceholderText,), colours.muted),
        ((role.Highlight, role.Link, role.Accent), colours.accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(colours.muted)
    faded.setAlpha(150)
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    theme.cache_clear()
    QApplication.setPalette(palette)


@lru_cache(maxsize=256)
def _pen(name_or_rgba: str | int, width: float, dashed: bool) -> QPen:
    colour = (
        QColor(name_or_rgba) if isinstance(name_or_rgba, str) else QColor.fromRgba(name_or_rgba)
    )
    line = QPen(colour, width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    line.setCosmetic(True)
    return line


def pen(colour: str | QColor, width: float = 1.0, dashed: bool = False) -> QPen:
    """A pen whose width is in pixels, whatever the painter's scale.

    Pens are cached and shared, so do not change one.
    """
    ratio = QGuiApplication.primaryScreen().devicePixelRatio()
    return _pen(colour if isinstance(colour, str) else colour.rgba(), width * ratio, dashed)


@lru_cache(maxsize=64)  # Qt looks up the typeface again for each new font
def scaled_font(base: QFont, factor: float, bold: bool = False) -> QFont:
    """Fonts are cached and shared, so do not change one."""
    font = QFont(base)
    font.setPointSizeF(base.pointSizeF() * factor)
    font.setBold(bold)
    # Text is a third quicker without ligatures. Scripts that need shaping still get it.
    font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
    return font
