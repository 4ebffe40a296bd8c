"""CelesTrak's text form, which STK ships as EOP-v1.1.txt. Its CSV is a table with named columns."""

import re
from collections.abc import Sequence

import numpy as np

from hiltonframes.eop.records import FINAL, PREDICTED, Records
from hiltonframes.exceptions import InputError
from hiltonframes.models.constants import ARCSEC

from .columns import gather, in_units
from .layout import check_calendar, first_match, line_numbers, number_table, numbered_rows

# The date, the MJD, eight values, and TAI − UTC in whole seconds.
_ROW = re.compile(r"\s*\d{4}\s+\d\d?\s+\d\d?\s+\d{5}(\s+-?\d*[.,]\d+){8}\s+\d\d?\s*$")
_BEGIN = re.compile(r"\s*BEGIN\s+(OBSERVED|PREDICTED)\s*$", re.IGNORECASE)
_KEYWORD = re.compile(r"\s*(BEGIN|END|NUM_\w+|VERSION|UPDATED)\b\s*(\w*)", re.IGNORECASE)
_BLOCKS = {"OBSERVED": FINAL, "PREDICTED": PREDICTED}


def read_celestrak(lines: Sequence[str]) -> Records | None:
    """Read the observed and the predicted rows, which are in arcseconds and seconds."""
    start = first_match(lines, _ROW)
    if start is None:
        return None
    begin = first_match(lines[:start], _BEGIN)
    rows, status = [], []
    block: int | None = FINAL
    for line, text in numbered_rows(lines, start if begin is None else begin):
        if keyword := _KEYWORD.match(text):
            if keyword[1].upper() == "BEGIN":
                block = _BLOCKS.get(keyword[2].upper())
        elif block is not None:
            rows.append((line, text))
            status.append(block)
    if not rows:
        raise InputError("the file has no block of observed or predicted rows")
    table = number_table(rows, 13)
    check_calendar(line_numbers(rows), table[3], *table[:3])
    names = "x y ut1 lod dpsi deps dx dy"
    columns = in_units(names, table[4:], offsets=ARCSEC)
    return gather(line_numbers(rows), table[3], np.array(status), columns)
