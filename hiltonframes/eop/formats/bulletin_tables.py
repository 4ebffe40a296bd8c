"""The small tables in a bulletin's prose, each checked against the names and units above it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from hiltonframes.exceptions import InputError, quoted
from hiltonframes.numerics.dual import Array

from .columns import Columns, in_units, is_usable_mjd
from .layout import check_calendar, line_numbers, number_table

_HEADER = re.compile(r"\bMJD\s+(x|dpsi|dX|LOD)", re.IGNORECASE)
_MONTH = re.compile(r"^\s*(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)\s+(?=\d)")
# Bulletin A writes the years 2000 to 2009 with one digit.
_ROW = re.compile(r"\s*(\d\d?|\d{4,5})\s+[-.,\d]+(\s+[-.,\d]\S*)*\s*$|\s*\d{1,5}\s+\d+\s+\d")
_DASH = re.compile(r"(?<!\S)-(?!\S)")
_UNIT = re.compile(
    r"""(?<![^\s(])(0[.,]0*1)?("|[mu]?(?:arcsec|as)|msec\. of arc|[mu]?s(?:ec)?)(?![^\s)])"""
)
_SYNONYMS = {
    **dict.fromkeys(('0.001"', "marcsec", "msec. of arc"), "mas"),
    '"': "arcsec",
    "sec": "s",
    "msec": "ms",
}


@dataclass
class Section:
    """A header's words from the MJD on, the prose around it, and its rows."""

    header: str
    line: int
    #: The lines between the table before and this header, without the blank ones.
    prose: list[str]
    #: The lines between the header and the first row, of which the first has the units.
    notes: list[str] = field(default_factory=list)
    rows: list[tuple[int, str]] = field(default_factory=list)
    #: The line at which a preliminary extension starts.
    preliminary: int = 1 << 30

    @property
    def is_final(self) -> bool:
        """Whether the title over the header calls the values final."""
        return "final" in "".join(self.prose[-1:]).lower()

    @property
    def words(self) -> list[str]:
        """The names of the columns after the MJD."""
        return re.sub(r"\(.*?\)", " ", self.header).split()[1:]

    def expect(self, names: str, units: str) -> None:
        """Refuse other first `names` (as patterns), or other `units` (each once for a run)."""
        for word, name in zip(self.words, names.split(), strict=False):
            if not re.fullmatch(name, word, re.IGNORECASE):
                cause = f"the table has {quoted(word)} where the bulletins have {name.strip('.*')}"
                tides = ": UT1R lacks the zonal tides" * word.upper().startswith("UT1R")
                raise InputError(cause + tides, self.line)
        text = " ".join([self.header, *self.notes[:1]]).lower()
        spelled = (unit[0].replace(",", ".") for unit in _UNIT.finditer(text))
        stated = [unit for unit, _ in groupby(_SYNONYMS.get(word, word) for word in spelled)]
        if stated and stated != units.split():
            usual = ", ".join(units.split())
            cause = f"the table's units are {', '.join(stated[:8])}, but the bulletins' are {usual}"
            raise InputError(cause, self.line)

    def read(
        self, names: str, dates: int, *, dashes: bool = False, **units: float
    ) -> tuple[Array, Array, Columns]:
        """Return the lines, the MJDs and the columns, with `dates` fields before the MJD.

        With `dashes`, a dash stands for no value. Otherwise it is the start of a cut number.
        """
        rows = [(n, _DASH.sub("NA", text)) for n, text in self.rows] if dashes else self.rows
        table = number_table(rows, dates + 1 + len(names.split()))
        line, mjd = line_numbers(rows), table[dates]
        if dates == 3:
            check_calendar(line, mjd, *table[:3])
        steps = np.diff(mjd, prepend=mjd[0])
        uneven = (steps < 0) | (steps != steps[-1])
        uneven[0] = False
        wrong = uneven | ~is_usable_mjd(mjd)
        if wrong.any():
            cause = "the dates are out of order, or a row is missing or garbled"
            raise InputError(cause, int(line[np.argmax(wrong)]))
        return line, mjd, in_units(names, table[dates + 1 :], **units)


def sections_of(lines: Sequence[str]) -> Iterator[Section]:
    """Yield each table that has rows. The names of months are left out of them."""
    section = None
    prose: list[str] = []
    for line, text in enumerate(lines, 1):
        if header := _HEADER.search(text):
            if section and section.rows:
                yield section
            section, prose = Section(text[header.start() :], line, prose), []
        elif section and (_MONTH.match(text) or _ROW.match(text)):
            if not section.rows:
                section.notes = prose
            section.rows.append((line, _MONTH.sub("", text)))
            prose = []
        elif text:
            prose.append(text)
            if section and "preliminary extension" in text.lower():
                section.preliminary = line
    if section and section.rows:
        yield section
