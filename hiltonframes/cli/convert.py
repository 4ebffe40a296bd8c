"""``hiltonframes convert``: a table or an orbit message, to another frame."""

import argparse
import re
import sys
from typing import Any

from hiltonframes.files.tables.column_names import ROLES_IN_WORDS
from hiltonframes.files.tables.request import COMPONENTS, DECIMAL_MARKS
from hiltonframes.files.tables.transform_table import transform_table
from hiltonframes.text.dates import DATE_ORDERS

from . import route

EXAMPLES = [
    "gaia.csv sky.csv --to hf_altaz --time 2024-07-01T23:00 --site -1,52,100",
    "stars.vot apparent.ecsv --to TOD --time 2024-01-01 --sexagesimal",
    "states.csv fixed.parquet --from EME2000 --to ITRF --unit km",
    "list.txt - --to galactic --columns ra=alpha,dec=delta --unit ra=hours",
    "orbit.oem fixed.oem --to ITRF",
    "lunar.oem earth.oem --to ICRF --to-center earth --ephemeris de440s.bsp",
]
ROLES_AND_NAMES: dict[str, Any] = {"action": "append", "default": [], "metavar": "ROLE=NAME,..."}
_AS_GIVEN = ("components", "prefix", "sexagesimal", "ephemeris", "overwrite")
_BAR_WIDTH = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the two files, and the options for reading and writing them."""
    parser.add_argument("input", metavar="IN", help="a table or an orbit message, or - for stdin")
    parser.add_argument("output", metavar="OUT", help="its suffix gives the format; - is stdout")
    add_column_options(parser)
    add = parser.add_argument_group("writing").add_argument
    add("--overwrite", action="store_true", help="replace OUT if it exists")
    formats = "csv, tsv, ecsv, fits, votable, parquet and more; for a message, kvn or xml"
    add("--out-format", metavar="FORMAT", help=formats)
    add("--sexagesimal", action="store_true", help="write angles as 18:36:56.3 and +38:47:01")
    which = "which to add (default: like the input's); geodetic is on WGS84"
    add("--components", type=str.lower, choices=COMPONENTS, help=which)
    add("--prefix", help="of the new columns' names (default: the frame's name)")


def add_column_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say how to read a table."""
    add = parser.add_argument_group("reading a table").add_argument
    names = f"a column's name or number for {ROLES_IN_WORDS}; with no name, none is taken"
    add("--columns", help=names, **ROLES_AND_NAMES)
    units = "for columns that state none, as in km or hours; ra=deg or vx=m/s overrules the file"
    add("--unit", action="append", default=[], metavar="[ROLE=]UNIT,...", help=units)
    add("--epoch", help="of the stars' positions, such as J2016.0, if the file does not give it")
    add("--date-order", type=str.lower, choices=DATE_ORDERS, help="of dates such as 01/02/2024")
    add("--decimal", type=str.lower, choices=DECIMAL_MARKS, help="the decimal mark of 1,234")
    add("--encoding", help="of text that is not UTF-8, UTF-16 or Windows-1252, such as cp1251")
    add("--in-format", metavar="FORMAT", help="one of astropy's, if the file does not show it")
    add("--table", metavar="NAME", help="the name or number of one of a file's tables")


def reading_arguments(options: argparse.Namespace, columns: list[str]) -> dict[str, Any]:
    """Return the options of `add_column_options` as keywords, with these words of --columns."""
    names = _pairs(columns)
    if "" in names:
        raise ValueError(f"--columns takes ROLE=NAME, such as ra=alpha, not {names['']!r}")
    words = [word.strip() for text in options.unit for word in text.split(",")]
    return {
        "columns": names,
        "units": [_pairs([word]) if "=" in word else word for word in words],
        "format": options.in_format,
        "table_name": options.table,
        **{name: getattr(options, name) for name in ("epoch", "date_order", "decimal", "encoding")},
    }


def convert(options: argparse.Namespace) -> None:
    """Write the input in the target frame."""
    # There is no bar where the table itself goes to the terminal.
    has_bar = sys.stderr.isatty() and not (options.output == "-" and sys.stdout.isatty())
    bar = _ProgressBar()
    try:
        transform_table(
            options.input,
            options.target,
            from_frame=options.source,
            output=options.output,
            output_format=options.out_format,
            progress=bar.show if has_bar else None,
            **{name: getattr(options, name) for name in _AS_GIVEN},
            **route.frame_arguments(options),
            **reading_arguments(options, options.columns),
        )
    finally:
        bar.clear()


class _ProgressBar:
    def __init__(self) -> None:
        self._shown = ""

    def show(self, rows: int, done: float) -> None:
        if self._shown or done < 1:
            self._shown = f"[{'#' * int(_BAR_WIDTH * done):{_BAR_WIDTH}}] {done:4.0%} {rows:,} rows"
            print(f"\r{self._shown}", end="", file=sys.stderr, flush=True)
        if done >= 1:  # Notes follow.
            self.clear()

    def clear(self) -> None:
        if self._shown:
            print(f"\r{' ' * len(self._shown)}\r", end="", file=sys.stderr, flush=True)
        self._shown = ""


def _pairs(texts: list[str]) -> dict[str, str]:
    """Read role=value,role=value. A value may hold commas. One with no role comes under ""."""
    pairs: dict[str, str] = {}
    for text in texts:
        for pair in re.split(r",(?=\s*\w+\s*=)", text):
            role, equals, value = pair.partition("=")
            pairs.pop(role.strip(), None)  # The last wins, also over another name of its role.
            pairs[role.strip() if equals else ""] = (value if equals else pair).strip()
    return pairs
