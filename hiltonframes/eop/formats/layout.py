"""A file's text within limits, the table among its titles and comments, and the table's numbers."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hiltonframes.eop.timescales import date_of
from hiltonframes.exceptions import InputError, quoted
from hiltonframes.numerics.dual import Array
from hiltonframes.text.decoding import Decoder, plain
from hiltonframes.text.numbers import number
from hiltonframes.text.sniffing import format_of, head_of

MOST_BYTES = 100_000_000
#: Over three centuries of daily rows. The limits keep a large wrong file quick to refuse.
MOST_ROWS = 120_000
MOST_COLUMNS = 200
LONGEST_LINE = 10_000
#: XML and JSON may be all on one line.
LONGEST_MARKUP_LINE = 10_000_000
#: No real header or title runs longer, so a file in another format is refused at once.
LONGEST_PREAMBLE = 200
_NOT_READ: dict[str | None, str] = {
    "fits": "a FITS file, which is not read: save its table as ECSV",
    "parquet": "a Parquet file, which is not read: save its table as CSV",
    "spice": "a SPICE kernel, which is not read",
}

Rows = Sequence[tuple[int, str]]


def read_content(path: Path) -> str:
    """Return the text of a file, whatever its compression, encoding and line ends."""
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"the file is larger than {MOST_BYTES // 10**6} MB")
    blocks, lines = [], 0
    with path.open("rb") as file:
        head = head_of(file)
        if (form := format_of(head)) in _NOT_READ:
            raise InputError(f"this is {_NOT_READ[form]}")
        markup = form == "json" or head.lstrip().startswith("<")
        longest = LONGEST_MARKUP_LINE if markup else LONGEST_LINE
        for block in Decoder(file, longest_line=longest, most_bytes=MOST_BYTES):
            blocks.append(plain(block))
            lines += 0 if markup else block.count("\n")
            if lines > MOST_ROWS:
                raise InputError(f"the file has more than {MOST_ROWS} lines")
    text = "".join(blocks)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def top_of(lines: Sequence[str]) -> str:
    """Return the part of a file that tells its format."""
    return "\n".join(line[:300] for line in lines[:LONGEST_PREAMBLE])


def first_match(lines: Sequence[str], pattern: re.Pattern[str]) -> int | None:
    """Return the index of the first line near the top that starts like `pattern`."""
    top = enumerate(lines[:LONGEST_PREAMBLE])
    return next((index for index, line in top if pattern.match(line[:1000])), None)


def numbered_rows(lines: Sequence[str], start: int) -> list[tuple[int, str]]:
    """Return the lines from `start` on with their numbers, without blanks and comments."""
    return [
        (number, line)
        for number, line in enumerate(lines[start:], start + 1)
        if line.strip(' \t;,|"').strip() and not line.lstrip().startswith(("#", "```"))
    ]


def field(text: str, line: int) -> float:
    """Read one number of a row; a blank is NaN."""
    try:
        return number(text, line)
    except InputError as error:
        raise InputError(f"the row is garbled: {error}", line) from None


def check_width(count: int, line: int | None) -> None:
    """Refuse a row of too many columns."""
    if count > MOST_COLUMNS:
        raise InputError(f"{'the' if line else 'a'} row has more than {MOST_COLUMNS} columns", line)


def number_table(rows: Rows, width: int | None = None) -> Array:
    """Return the numbers of rows parted by spaces, a column for each row.

    Every row has `width` numbers. Without one, the first rows set it, and the last may be short.
    """
    check_width(len(rows[0][1].split()), rows[0][0])
    try:
        table = np.loadtxt([text for _, text in rows], ndmin=2, comments=None)
        if table.shape != (len(rows), width or table.shape[1]) or not np.isfinite(table).all():
            raise ValueError
    except ValueError:
        table = _row_by_row(rows, width)
    if width and len(rows) > 1:
        check_not_cut(rows[-1][1].split(), rows[-2][1].split(), rows[-1][0])
    return table.T


def _row_by_row(rows: Rows, width: int | None) -> Array:
    """Read slowly what NumPy refused, to accept other spellings or to name the fault."""
    full = max((text.split() for _, text in rows[:3]), key=len)
    tail = len(rows)
    while width is None and len(rows[tail - 1][1].split()) < len(full):
        tail -= 1
    width = width or len(full)
    table = []
    for index, (line, text) in enumerate(rows):
        fields = text.split()
        check_width(len(fields), line)
        numbers = [field(cell, line) for cell in fields]
        if index < tail and len(fields) != width:
            raise InputError(f"the row is cut or garbled: {len(fields)} fields of {width}", line)
        if index >= tail:
            check_not_cut(fields, full, line)
        table.append(numbers + [math.nan] * (width - len(fields)))
    return np.array(table)


def check_not_cut(fields: Sequence[str], before: Sequence[str], line: int) -> None:
    """Refuse a last row whose last number has fewer decimals than the one above it."""
    if not 0 < len(fields) <= len(before):
        return
    last, above = fields[-1].strip(), before[len(fields) - 1].strip()
    decimals = [len(cell.replace(",", ".").partition(".")[2]) for cell in (last, above)]
    if last and not last[-1].isalpha() and decimals[0] < decimals[1]:
        cause = f"it ends in the middle of a number, at {quoted(last)}"
        raise InputError(f"the row is cut: {cause}", line)


def check_calendar(line: Array, mjd: Array, year: Array, month: Array, day: Array) -> None:
    """Refuse a row whose calendar date is not its MJD; only the year's last two digits count."""
    dates = date_of(np.clip(np.nan_to_num(mjd), 0, 1e6))
    months = dates.astype("datetime64[M]")
    wrong = (
        ((months.astype(int) // 12 + 1970 - year) % 100 != 0)
        | (months.astype(int) % 12 + 1 != month)
        | ((dates - months).astype(int) + 1 != day)
    )
    refuse_wrong_dates(wrong, mjd, line)


def refuse_wrong_dates(wrong: Array, mjd: Array, line: Array | Sequence[int]) -> None:
    """Refuse the first row that is marked as having a calendar date other than its MJD."""
    if wrong.any():
        row = int(np.argmax(wrong))
        cause = f"the row is garbled: its calendar date is not that of MJD {mjd[row]:g}"
        raise InputError(cause, int(line[row]))


def line_numbers(rows: Rows) -> Array:
    """Return the line of each row."""
    return np.array([line for line, _ in rows], dtype=int)
