"""The IERS Rapid Service's fixed-width finals and finals2000A files (.all, .data and .daily)."""

import re
from collections.abc import Sequence

import numpy as np

from hiltonframes.eop.records import FINAL, PREDICTED, RAPID, Records
from hiltonframes.exceptions import InputError

from .columns import gather, in_units, name_unnamed_offsets, with_bulletin_b
from .layout import check_calendar, field, first_match, line_numbers, numbered_rows

_ROW = re.compile(r"[ \d]\d[ \d]\d[ \d]\d \d{5}[.,]\d\d")
_FIRST_ROW = re.compile(_ROW.pattern + r" [IP] ")
_WIDTH = 185
# Where each number starts and ends.
_FIELDS = {
    "year": (0, 2), "month": (2, 4), "day": (4, 6), "mjd": (6, 15),
    "x": (17, 27), "sigma_x": (27, 36), "y": (36, 46), "sigma_y": (46, 55),
    "ut1": (58, 68), "sigma_ut1": (68, 78), "lod": (78, 86), "sigma_lod": (86, 93),
    "dx": (96, 106), "sigma_dx": (106, 115), "dy": (115, 125), "sigma_dy": (125, 134),
    "x_b": (134, 144), "y_b": (144, 154), "ut1_b": (154, 165),
    "dx_b": (165, 175), "dy_b": (175, 185),
}  # fmt: skip
_POLE_FLAG, _UT1_FLAG, _OFFSET_FLAG = 16, 57, 95


def read_finals(lines: Sequence[str]) -> Records | None:
    """Read the rows, with Bulletin B's values where it has them and Bulletin A's elsewhere."""
    start = first_match(lines, _FIRST_ROW)
    if start is None:
        return None
    # A damaged first row must not pass for a title.
    while start and re.search(r"\d{5}[.,]00 [IP] |^[ \d]{6} \d{5}", lines[start - 1]):
        start -= 1
    rows = numbered_rows(lines, start)
    line = line_numbers(rows)
    table = np.transpose([_numbers(text.ljust(_WIDTH), line) for line, text in rows])
    found = dict(zip(_FIELDS, table, strict=True))
    year, month, day, mjd = (found.pop(name) for name in ("year", "month", "day", "mjd"))
    check_calendar(line, mjd, year, month, day)

    flags = (text[_POLE_FLAG : _UT1_FLAG + 1] for _, text in rows)
    status = np.where(["P" in both for both in flags], PREDICTED, RAPID)
    status[~np.isnan(found["ut1_b"])] = FINAL
    found = with_bulletin_b(found)
    columns = in_units(" ".join(found), list(found.values()), lod=1e-3)
    return gather(line, mjd, status, name_unnamed_offsets(mjd, columns))


def _numbers(text: str, line: int) -> list[float]:
    flags = text[_POLE_FLAG] + text[_UT1_FLAG] + text[_OFFSET_FLAG]
    if not _ROW.match(text) or flags.strip(" IP") or text[_WIDTH:].strip():
        cause = "its fields are not in the columns of finals"
        raise InputError(f"the row is cut or garbled: {cause}", line)
    row = []
    for start, end in _FIELDS.values():
        cell = text[start:end]
        row.append(np.nan if cell.isspace() else field(cell, line))
        # Numbers are set to the right, so a blank last column means that digits are lost.
        if cell[-1] == " " and not cell.isspace():
            raise InputError(f"the row is cut or shifted at {cell.strip()!r}", line)
    return row
