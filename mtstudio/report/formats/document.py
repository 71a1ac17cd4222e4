"""The report as PDF and as HTML, and its figures alone."""

import base64
import io
from dataclasses import replace
from html import escape
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from mtstudio.engine.progress import Progress, quietly
from mtstudio.io.text import printable
from mtstudio.report.event_text import event_line, event_title
from mtstudio.report.figures.appraisal import trust_parts
from mtstudio.report.figures.curves import curves_block
from mtstudio.report.figures.fits import fit_blocks
from mtstudio.report.figures.grid import grid_block
from mtstudio.report.figures.pagination import filled_mm, paginate
from mtstudio.report.figures.sheet import (
    MUTED,
    WIDTH_MM,
    Block,
    Sheet,
    blank_figure,
    figure_of,
    house_style,
)
from mtstudio.report.figures.solution import solution_block
from mtstudio.report.figures.station_map import map_block
from mtstudio.report.figures.tables import table_blocks
from mtstudio.report.first_page import first_page_tables
from mtstudio.report.numbers import solution_rows, source_name
from mtstudio.report.tables import Table, report_tables
from mtstudio.version import __version__
from mtstudio.workspace.result import Result

_A4_WIDTH_MM = 210.0
_A4_HEIGHT_MM = 297.0
_TOP_MM = 18.0
_CSS = """
body { font: 15px/1.4 system-ui, sans-serif; color: #111; background: #fff }
body { max-width: 60em; margin: 2em auto; padding: 0 1em }
img { width: 100%; margin: 1em 0 }
div { overflow-x: auto }
table { border-collapse: collapse; font-size: 0.9em; font-variant-numeric: tabular-nums }
th, td { padding: 0.15em 0.6em; text-align: right; vertical-align: top; white-space: nowrap }
th { border-bottom: 1px solid #5a616a }
th small { display: block; font-weight: normal; color: #5a616a }
th:first-child, td:first-child { text-align: left }
.prose td + td { text-align: left; white-space: normal; overflow-wrap: anywhere }
tbody tr:nth-child(even) { background: #f3f5f7 }
"""


def report_parts(result: Result) -> list[Block | Table]:
    """The whole report in order. Its first page is made to stand alone."""
    with house_style():
        return [
            solution_block(result),
            *first_page_tables(result),
            curves_block(result),
            map_block(result),
            grid_block(result),
            *fit_blocks(result),
            *trust_parts(result),
            *report_tables(result),
        ]


def figures(result: Result) -> list[Block]:
    """The blocks that can be exported as figures of their own."""
    parts = report_parts(result)
    stations = next(part for part in parts if isinstance(part, Table) and part.name == "stations")
    with house_style():
        return [*(part for part in parts if isinstance(part, Block)), *table_blocks(stations)]


def figure_bytes(block: Block, kind: str) -> bytes:
    """Draw one block as the content of a file whose `kind` is png, svg or pdf."""
    with house_style():
        figure_of(block).savefig(buffer := io.BytesIO(), format=kind)
    return buffer.getvalue()


def pages(result: Result) -> list[Figure]:
    """Lay the report out on A4 pages. Call this, and save its figures, inside `house_style`."""
    stacks = paginate(report_parts(result))
    left_mm, made = (_A4_WIDTH_MM - WIDTH_MM) / 2, []
    for number, stack in enumerate(stacks, 1):
        made.append(page := blank_figure(_A4_WIDTH_MM, _A4_HEIGHT_MM))
        for position, block in enumerate(stack):
            block.draw(Sheet(page, left_mm, _TOP_MM + filled_mm(stack[:position]), block.height_mm))
        foot = Sheet(page, left_mm, _A4_HEIGHT_MM - 16, 5)
        foot.text(0, 4, event_line(result.settings), 7, color=MUTED)
        foot.text(
            WIDTH_MM,
            4,
            f"MT Studio {__version__}, page {number} of {len(stacks)}",
            7,
            ha="right",
            color=MUTED,
        )
    return made


def pdf_report(result: Result, progress: Progress = quietly) -> bytes:
    about: dict[str, Any] = {"Title": _title(result), "Creator": f"MT Studio {__version__}"}
    with house_style(), PdfPages(buffer := io.BytesIO(), metadata=about) as pdf:
        for number, page in enumerate(made := pages(result)):
            progress("Drawing the report", number / len(made))
            pdf.savefig(page)
    return buffer.getvalue()


def html_report(result: Result, progress: Progress = quietly) -> str:
    """The report as one web page that needs no other file, as its figures are inside it."""
    parts, body = report_parts(result), []
    for number, part in enumerate(parts):
        progress("Drawing the web page", number / len(parts))
        body.append(_html_table(part) if isinstance(part, Table) else _html_image(part))
    numbers = [("Source", source_name(result.settings))]
    for heading, rows in solution_rows(result).items():
        unit = heading.partition(" (")[2]
        numbers += [(label, f"{value} ({unit}" if unit else value) for label, value in rows]
    body.append(_html_table(Table("numbers", "The solution as text", (), tuple(numbers))))
    head = (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(_title(result))}</title>\n<style>{_CSS}</style>\n</head>\n<body>"
    )
    return "\n".join([head, *body, "</body>\n</html>\n"])


def _title(result: Result) -> str:
    origin = result.settings.listed.origin
    return event_title(replace(origin, comment=origin.comment or "Moment tensor"))


def _html_image(block: Block) -> str:
    data = base64.b64encode(figure_bytes(block, "svg")).decode()
    return f'<img alt="{escape(block.title)}" src="data:image/svg+xml;base64,{data}">'


def _html_table(table: Table) -> str:
    def text(cell: str) -> str:
        return escape(printable(cell))

    parted = (heading.partition("\n") for heading in table.headings)
    head = "".join(f"<th>{text(name)}<small>{text(unit)}</small></th>" for name, _, unit in parted)
    rows = ("".join(f"<td>{text(cell)}</td>" for cell in row) for row in table.rows)
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    opening = f"<table><thead><tr>{head}</tr></thead>" if head else '<table class="prose">'
    return f"<h2>{text(table.title)}</h2>\n<div>{opening}<tbody>\n{body}\n</tbody></table></div>"
