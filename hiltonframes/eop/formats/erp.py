"""The IGS's Earth rotation parameters (.erp), in version 2 of the format (IGSMAIL-1943)."""

import re
from collections.abc import Sequence

import numpy as np

from hiltonframes.eop.records import FINAL, Records
from hiltonframes.exceptions import InputError
from hiltonframes.models.constants import MICROARCSEC

from .columns import gather, in_units, tai_minus_utc
from .layout import first_match, line_numbers, number_table, numbered_rows

_VERSION = re.compile(r"\s*version\s+2\b", re.IGNORECASE)
_HEADER = re.compile(r"\s*MJD\s+X\S*\s+Y\S*\s+(UT\S*)\s+LO?DR?\s+(Xsig|S-X)", re.IGNORECASE)
_ROW = re.compile(r"\s*\d{5}")
# Whole numbers, unlike those of a table typed under the same names.
_WHOLE_ROW = re.compile(r"\s*\d{5}[.,]\d+(\s+[-+]?\d+){8}")


def read_erp(lines: Sequence[str]) -> Records | None:
    """Read the rows, which are in microarcseconds and tenths of a microsecond."""
    at = first_match(lines, _HEADER)
    if at is None or first_match(lines, _WHOLE_ROW) is None:
        return None
    if first_match(lines[:at], _VERSION) is None:
        cause = 'this .erp file does not start with "version 2"'
        raise InputError(f"{cause}, and version 1, whose units differ, is not read")
    names = lines[at].lower().replace("-", "").split()
    if "r" in names[3]:
        raise InputError("this .erp file holds UT1R, which lacks the zonal tides", at + 1)
    rows = numbered_rows(lines, at + 1 + (first_match(lines[at + 1 :], _ROW) or 0))
    table = number_table(rows, max([9, *(len(text.split()) for _, text in rows[:3])]))
    line, mjd = line_numbers(rows), table[0]
    layout = "x y ut1_tai lod sigma_x sigma_y sigma_ut1 sigma_lod"
    columns = in_units(layout, table[1:], pole=MICROARCSEC, ut1=1e-7, lod=1e-7)
    if "tai" not in names[3]:
        columns["ut1_tai"] -= tai_minus_utc(mjd)

    # A row at noon stands for its whole day, with its rates. Daily files have no other row.
    if names[12:14] == ["xrt", "yrt"] and len(table) > 13 and (mjd % 1 == 0.5).all():
        rows_used = np.r_[0, : len(mjd), -1]
        shift = np.r_[-0.5, np.zeros(len(mjd)), 0.5] * (1 if mjd[-1] >= mjd[0] else -1)
        rates = {"x": table[12] * MICROARCSEC, "y": table[13] * MICROARCSEC}
        rates["ut1_tai"] = -columns["lod"]
        line, mjd = line[rows_used], mjd[rows_used] + shift
        columns = {name: column[rows_used] for name, column in columns.items()}
        for name, rate in rates.items():
            columns[name] += rate[rows_used] * shift
    return gather(line, mjd, FINAL, columns)
