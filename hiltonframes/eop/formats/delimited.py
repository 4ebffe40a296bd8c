"""Text tables under a header: the IERS's and CelesTrak's CSV files, and tables typed by hand."""

import re
from collections.abc import Sequence

from hiltonframes.eop.records import Records
from hiltonframes.exceptions import InputError
from hiltonframes.text.columns import Chunk, Field
from hiltonframes.text.header import Header, find_header
from hiltonframes.text.rows import RowSplitter

from . import c04
from .dates import time_columns_of
from .headings import read_headings
from .layout import LONGEST_PREAMBLE, MOST_COLUMNS, check_not_cut, check_width, numbered_rows
from .named import NamedTable, check_headings, missing_from

_META = re.compile(r"[#\s\"]*(eop_option|time|scale)\s*:\s*(.*)", re.IGNORECASE)


def read_delimited(lines: Sequence[str]) -> Records | None:
    """Read the rows under a header that names a date, the pole and UT1."""
    header = _header(lines, most_missing=0)
    if header is None or _has_own_layout(lines, header):
        return None
    line = lines.index(header.own_lines[0]) + 1
    check_width(len(header.fields), line)
    chunk = _Rows(["\n".join(lines)], header).whole()
    return NamedTable(read_headings(header.fields), chunk, line, _meta(lines[:line])).records()


def refuse_incomplete_header(lines: Sequence[str]) -> None:
    """Say what is missing from a header that names some of the columns."""
    if header := _header(lines, most_missing=2):
        line = lines.index(header.own_lines[0]) + 1
        check_headings(read_headings(header.fields), line, _meta(lines[:line]))


def _header(lines: Sequence[str], most_missing: int) -> Header | None:
    def find_columns(fields: list[Field]) -> list[int]:
        headings = read_headings(fields[: 2 * MOST_COLUMNS])
        if len(missing_from(headings)) > most_missing:
            return []
        return [*time_columns_of(headings), *(n for n, h in enumerate(headings) if h.quantity)]

    header = find_header(lines[: LONGEST_PREAMBLE + 20], find_columns)
    return header if header and header.used else None


def _meta(lines: Sequence[str]) -> dict[str, str]:
    """Return the lines such as "eop_option: iers", without what a spreadsheet adds to them."""
    found = filter(None, map(_META.match, lines))
    return {match[1].lower(): match[2].rstrip(' \t,;"').replace('""', '"') for match in found}


def _has_own_layout(lines: Sequence[str], header: Header) -> bool:
    """Tell the rows of C04 and CelesTrak, whose headers do not name their columns one by one."""
    rows = [text for _, text in numbered_rows(lines[: header.lines + 30], header.lines)]
    rows = [text for text in rows if text.strip("-=+:|_* ")][:10]
    wide = (text for text in rows if len(text.split()) >= c04.FEWEST_COLUMNS)
    first = next(filter(c04.ROW.match, wide), None)
    if first is None or not header.is_spaced:
        return False
    # Their headers run on for some lines, too.
    return first != rows[0] or len(header.cells_of(first)) != len(header.fields)


class _Rows(RowSplitter):
    """Only the last rows may lack cells, for which there are no values yet."""

    cells_span_lines = False  # A lone " is a ditto mark.

    def __init__(self, blocks: Sequence[str], header: Header) -> None:
        super().__init__(blocks, header)
        self._short: dict[int, tuple[list[str], str]] = {}

    def fitted(self, cells: list[str], line: int) -> list[str]:
        check_width(len(cells), line)
        return super().fitted(cells, line)

    def check_short(self, cells: list[str], line: int, count: str) -> None:
        self._short[line] = cells, count

    def whole(self) -> Chunk:
        """Return all the rows, or refuse one that is cut."""
        (chunk,) = self.chunks()
        full = [n for n, line in enumerate(chunk.lines) if line not in self._short]
        ends = [*(chunk.columns[-1][n] for n in full), *(c[-1] for c, _ in self._short.values())]
        spaced = self.header.is_spaced
        # Some programs drop the blanks that end each row. With spaces, any cell may be the gap.
        if spaced or len(self._short) < 2 or not all(ends):
            for line, (cells, count) in self._short.items():
                if not full or line < chunk.lines[full[-1]]:
                    advice = "; write NA for a missing value" * spaced
                    raise InputError(f"{count}: it is cut{advice}", line)
                check_not_cut(cells, [column[full[-1]] for column in chunk.columns], line)
        bare = [[cell.strip().strip("'") for cell in cells] for cells in chunk.columns]
        return Chunk(bare, chunk.lines)
