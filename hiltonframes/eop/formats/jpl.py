"""JPL's EOP2 files: a Fortran namelist, with rows at 0h TAI."""

import re
from collections.abc import Sequence

import numpy as np

from hiltonframes.eop.records import FINAL, PREDICTED, Records
from hiltonframes.exceptions import InputError
from hiltonframes.models.constants import MAS
from hiltonframes.text.times import time

from .columns import gather, in_units, tai_to_utc
from .layout import first_match, line_numbers, number_table, numbered_rows, top_of

_START = re.compile(r"\s*EOP2\s*=\s*$")
_LAST_OBSERVED = re.compile(r"Last UTPM\s+(?:Data Point|Datum)\s+(\d{4}-\d\d-\d\d)", re.IGNORECASE)
_LAYOUT = "x y ut1_tai sigma_x sigma_y sigma_ut1 _ _ _ dx dy sigma_dx sigma_dy _"


def read_jpl(lines: Sequence[str]) -> Records | None:
    """Read the rows, which are in milliarcseconds and milliseconds and hold TAI − UT1."""
    start = first_match(lines, _START)
    if start is None:
        return None
    header = top_of(lines[:start])
    if re.search(r"EOP2UT1\s*=\s*'UT1R", header):
        raise InputError("this EOP2 file holds UT1R, which lacks the zonal tides: use one with UT1")
    bare = ((line, text.partition("$")[0]) for line, text in numbered_rows(lines, start + 1))
    rows = [(line, text.replace(",", " ")) for line, text in bare if text.replace(",", "").strip()]
    if not rows:
        raise InputError("the file is cut: no rows follow EOP2=", start + 1)
    table = number_table(rows, 15)
    columns = in_units(_LAYOUT, table[1:], pole=MAS, ut1=1e-3)
    columns["ut1_tai"] *= -1
    last = _LAST_OBSERVED.search(header)
    predicted = table[0] > (time(last[1], "tai").mjd if last else np.inf)
    status = np.where(predicted, PREDICTED, FINAL)
    return gather(line_numbers(rows), tai_to_utc(table[0]), status, columns)
