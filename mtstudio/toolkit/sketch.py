"""Simple pages that can be written as PostScript without loading a plotting library.

`mtinv` is called in loops and draws on every call, where importing matplotlib would cost several
times its own work. Coordinates are points on a landscape letter page, from the bottom left.
"""

import io
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.io.text import printable
from mtstudio.report.outlines import compression_outlines

WIDTH = 792
HEIGHT = 612
Colour = tuple[float, float, float]
BLACK = (0.0, 0.0, 0.0)
GREY = (0.45, 0.45, 0.45)
RED = (0.8, 0.14, 0.17)
BLUE = (0.12, 0.44, 0.82)
WHITE = (1.0, 1.0, 1.0)
_MOVE = 1  # matplotlib's path code for the start of a ring
_ALIGNMENTS = {0.0: "left", 0.5: "center", 1.0: "right"}  # matplotlib's name for each anchor


@dataclass
class Sketch:
    # Each shape has its rings of points, its colour, and its style: solid, dashed or filled.
    shapes: list[tuple[list[np.ndarray], Colour, str]] = field(default_factory=list)
    texts: list[tuple[float, float, str, float, float]] = field(default_factory=list)

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: Colour = BLACK, dashed: bool = False
    ) -> None:
        self.shapes.append(([np.column_stack([x, y])], colour, "dashed" if dashed else "solid"))

    def text(self, x: float, y: float, text: str, size: float = 8, anchor: float = 0.0) -> None:
        """Add text. `anchor` is 0 to put its left end at `x`, 0.5 its middle, 1 its right end."""
        self.texts.append((x, y, text, size, anchor))

    def beachball(
        self, x: float, y: float, radius: float, tensor: ArrayLike, colour: Colour = RED
    ) -> None:
        turn = np.linspace(0, 2 * np.pi, 25 + 2 * int(radius))
        rim = np.column_stack([x + radius * np.sin(turn), y + radius * np.cos(turn)])
        self.shapes.append(([rim], WHITE, "filled"))
        for points, codes in zip(*compression_outlines(tensor, 5 + int(radius / 2)), strict=True):
            rings = np.split(points * radius + (x, y), np.flatnonzero(codes == _MOVE)[1:])
            self.shapes.append((rings, colour, "filled"))
        self.shapes.append(([rim], BLACK, "solid"))

    def postscript(self) -> bytes:
        lines = [
            "%!PS-Adobe-3.0",
            f"%%BoundingBox: 0 0 {WIDTH} {HEIGHT}",
            "%%Pages: 1",
            "%%EndComments",
            f"<< /PageSize [{WIDTH} {HEIGHT}] >> setpagedevice",
            "/Helvetica findfont dup length dict copy dup /Encoding ISOLatin1Encoding put",
            "/Latin exch definefont pop /m {moveto} def /l {lineto} def 0.6 setlinewidth 1 "
            "setlinejoin",
            "%%Page: 1 1",
        ]
        for rings, colour, style in self.shapes:
            dashes = "3 2" if style == "dashed" else ""
            lines.append(f"{' '.join(map(str, colour))} setrgbcolor [{dashes}] 0 setdash")
            for ring in rings:
                lines += [
                    f"{x:.1f} {y:.1f} {'l' if i else 'm'}" for i, (x, y) in enumerate(ring.tolist())
                ]
            lines.append("eofill" if style == "filled" else "stroke")
        lines.append("0 setgray")
        for x, y, text, size, anchor in self.texts:
            # In hexadecimal, no text can close the string and be run as PostScript.
            string = f"<{text.encode('latin-1', 'replace').hex()}>"
            lines.append(
                f"/Latin {size} selectfont {x:.1f} {y:.1f} m {string} dup stringwidth pop "
                f"{-anchor} mul 0 rmoveto show"
            )
        return "\n".join([*lines, "showpage", "%%EOF", ""]).encode()

    def pdf(self) -> bytes:
        """Draw the page with matplotlib."""
        from matplotlib.figure import Figure
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        from mtstudio.report.figures.sheet import house_style

        with house_style():
            axes = Figure((WIDTH / 72, HEIGHT / 72)).add_axes(
                (0, 0, 1, 1), xlim=(0, WIDTH), ylim=(0, HEIGHT)
            )
            axes.set_axis_off()
            for rings, colour, style in self.shapes:
                path, filled = Path.make_compound_path(*map(Path, rings)), style == "filled"
                axes.add_artist(
                    PathPatch(
                        path,
                        color=colour,
                        fill=filled,
                        linewidth=0.0 if filled else 0.6,
                        linestyle="--" if style == "dashed" else "-",
                    )
                )
            for x, y, text, size, anchor in self.texts:
                axes.text(
                    x,
                    y,
                    printable(text),
                    size=0.9 * size,
                    ha=_ALIGNMENTS[anchor],
                )
            axes.figure.savefig(buffer := io.BytesIO(), format="pdf")  # type: ignore[union-attr]
        return buffer.getvalue()
