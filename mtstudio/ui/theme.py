"""Every colour of the window, in light and dark."""

from dataclasses import dataclass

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
)


def theme() -> Theme:
    dark = QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128
    return DARK if dark else LIGHT


def system_theme() -> Theme:
    return DARK if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT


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
    QApplication.setPalette(palette)


def pen(colour: str | QColor, width: float = 1.0, dashed: bool = False) -> QPen:
    line = QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    line.setCosmetic(width <= 1)
    return line


def scaled_font(base: QFont, factor: float, bold: bool = False) -> QFont:
    font = QFont(base)
    font.setPointSizeF(base.pointSizeF() * factor)
    font.setBold(bold)
    return font
