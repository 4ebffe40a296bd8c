"""The IERS's lists of the sources of the ICRF, whose heading runs over four lines."""

import re
from collections.abc import Sequence

from hiltonframes.text.columns import Field
from hiltonframes.text.decoding import plain
from hiltonframes.text.header import ColumnFinder, Header
from hiltonframes.text.sniffing import SPACES

_HEADING = re.compile(r"\s*ICRF Designation\s+IERS Des\.")
_ROW = re.compile(
    r"\s*(ICRF J\S+)\s+(\S+)\s+(?:([A-Z])\s+)?"
    r"(\d\d \d\d +[\d.]+)\s+([-+]? ?\d\d? +\d\d? +[\d.]+)(.*)"
)
_FIELDS = (
    Field("ICRF Designation"),
    Field("IERS Designation"),
    Field("Information", description="D marks a defining source"),
    Field("Right Ascension", system="ICRS"),
    Field("Declination", system="ICRS"),
    Field("RA Uncertainty", "s"),
    Field("Dec Uncertainty", "arcsec"),
    Field("Correlation"),
    *(Field(f"{which} MJD") for which in ("Mean", "First", "Last")),
    *(Field(what) for what in ("Sessions", "Delays", "Rates")),
)


class _Header(Header):
    def cells_of(self, text: str, line: int | None = None) -> list[str]:
        return _cells(plain(text))


def header_of(top: Sequence[str], find_columns: ColumnFinder) -> Header | None:
    """Return the layout of such a list, or None for another file."""
    names = next((n for n, text in enumerate(top) if _HEADING.match(text)), len(top))
    start = next((n for n in range(names, len(top)) if top[n].lstrip().startswith("ICRF J")), None)
    if start is None or not _ROW.fullmatch(top[start]):
        return None
    fields = list(_FIELDS[: len(_cells(top[start]))])  # Some lists have no count of rates.
    return _Header(fields, SPACES, start, find_columns(fields))


def _cells(text: str) -> list[str]:
    match = _ROW.fullmatch(text)
    return [text] if match is None else [*match.groups("")[:-1], *match[6].split()]
