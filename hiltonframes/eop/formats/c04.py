"""The IERS's C04 series as text, in the layout of EOP 14 C04 (and before) or of EOP 20 C04."""

import re
from collections.abc import Sequence

from hiltonframes.eop.records import FINAL, Records
from hiltonframes.exceptions import InputError
from hiltonframes.models.constants import ARCSEC

from .columns import gather, in_units, name_unnamed_offsets
from .layout import check_calendar, first_match, line_numbers, number_table, numbered_rows

#: The year, the month, the day, perhaps the hour, and the MJD.
ROW = re.compile(r"\s*\d{4}\s+\d\d?\s+\d\d?\s+(\d\d?\s+)?\d{5}\b")
FEWEST_COLUMNS = 10
# What follows the MJD.
_LAYOUT_14 = "x y ut1 lod dx dy sigma_x sigma_y sigma_ut1 sigma_lod sigma_dx sigma_dy"
_LAYOUT_20 = "x y ut1 dx dy _ _ lod sigma_x sigma_y sigma_ut1 sigma_dx sigma_dy _ _ sigma_lod"


def read_c04(lines: Sequence[str]) -> Records | None:
    """Read the rows, which are in arcseconds and seconds."""
    start = first_match(lines, ROW)
    if start is None:
        return None
    # A damaged first row must not pass for a title.
    while start and len(re.findall(r"\d[.,]\d{6}", lines[start - 1])) > 3:
        start -= 1
    rows = numbered_rows(lines, start)
    table = number_table(rows)
    line = line_numbers(rows)
    if len(table) < 7:
        raise InputError("the row is cut or garbled: it lacks the pole or UT1", int(line[0]))
    has_hour = int(table[3, 0] < 24)
    mjd = table[3 + has_hour]
    check_calendar(line, mjd, *table[:3])

    header = " ".join(text for text in lines[:start] if "MJD" in text and "UT1" in text).lower()
    layout = _LAYOUT_20 if has_hour else _LAYOUT_14
    if "dpsi" in header:
        layout = layout.replace("dx", "dpsi").replace("dy", "deps")
    columns = in_units(layout, table[4 + has_hour :], offsets=ARCSEC)
    if "dx" not in header:
        columns = name_unnamed_offsets(mjd, columns)
    return gather(line, mjd, FINAL, columns)
