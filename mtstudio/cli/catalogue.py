"""`mtstudio catalogue`."""

from pathlib import Path

from mtstudio.catalogue import store
from mtstudio.catalogue.entry import COLUMNS, matching
from mtstudio.console import Parser, tell
from mtstudio.io.text import counted
from mtstudio.report.formats.summary import table_text
from mtstudio.report.tables import Table


def run(arguments: list[str]) -> int:
    p = Parser("catalogue", "List, search or export a catalogue of solutions.")
    p.add_argument("file", type=Path, metavar="FILE")
    p.add_argument("--search", default="", metavar="'mw>4 reviewed'", help="words and limits")
    p.add_argument("--superseded", action="store_true", help="also earlier solutions")
    p.add_argument("--out", type=Path, metavar="FILE", help="export them: .csv, or else QuakeML")
    options = p.parse_args(arguments)
    found = matching(store.entries(options.file, options.superseded), options.search)
    if options.out:
        store.export(options.file, found, options.out)
        tell(f"Wrote {counted(len(found), 'solution')} into {options.out}")
    else:
        rows = tuple(
            tuple(format(value(e), style) for value, style in COLUMNS.values()) for e in found
        )
        print(table_text(Table("catalogue", f"Solutions: {len(found)}", tuple(COLUMNS), rows)))
    return 0
