"""Which format a file is in, by its first bytes, and what parts the cells of its lines."""

import contextlib
import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import IO

from hiltonframes.exceptions import InputError

from .decoding import unpacked

#: It matches the kind of a CCSDS message: as KVN in its first group, and as XML in its second.
CCSDS_KIND = re.compile(
    r"^[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=|<(?:\w+:)?(oem|opm|omm|ocm|aem|apm|acm|cdm|tdm|rdm)[\s>]",
    re.IGNORECASE | re.MULTILINE,
)
_SIGNATURES = {
    "parquet": r"PAR1",
    "fits": r"SIMPLE  =",
    "hdf5": r"\x89HDF\n",
    "spice": "DAF/",
    "stk": r"(?i)\s*stk\.v\.\d",
    "sp3": r"\s*#[a-d ][PV ]\d{4}(?: +\d+){4} +\d+\.\d+",
    "cpf": r"(?i)\s*H1 +CPF\b",
    "ascii.ecsv": r"\s*# %ECSV",
    "votable": r"(?is)\s*(?=<|::).*?<(?:\w+:)?VOTABLE",
    "json": r'\s*[\[{]\s*["{]',
    "ascii.html": r"(?is)\s*(?=<).*?<table",
    "ascii.mrt": r"(?s).*?\nByte-by-byte Description",
    "ascii.ipac": r"(?:\\[^\n]*\n)*+\|[^\n]*\n\|\s*(?:double|real|char|int|long|float)",
    "markup": r"\s*<[?!\w]",
}
_HEAD_BYTES = 65_536
MOST_COLUMNS = 2000
#: Stands for any run of spaces and tabs.
SPACES = " "
#: Stands for two spaces or more, or a tab: the cells may then hold single spaces.
GAPS = "  "
# Of two that fit equally well, the earlier is less likely to be part of a cell.
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_IN_QUOTES = re.compile(r'(?<![^\s,;|])"[^"]*"')
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


def head_of(file: IO[bytes]) -> str:
    """Return a file's first bytes as text, to tell its format by, and go back to its start.

    Without its mark and its zero bytes, any encoding shows its ASCII characters.
    """
    with contextlib.closing(unpacked(file)) as blocks:
        start = next(blocks, b"")[:_HEAD_BYTES]
    file.seek(0)
    text = start.replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xfe\xff")
    return re.sub(r"\r\n?", "\n", text)


def format_of(head: str) -> str | None:
    """Return "ccsds", a key of `_SIGNATURES`, or None for plain text."""
    found = (form for form, start in _SIGNATURES.items() if re.match(start, head))
    return "ccsds" if CCSDS_KIND.search(head) else next(found, None)


def separator_of(lines: Sequence[str]) -> str:
    """Return what parts the cells of a header, which is the first line, and the rows under it."""
    bare = [_IN_QUOTES.sub("_", line) for line in lines if line.strip()]

    def agreement(separator: str) -> float:
        counts = [line.count(separator) for line in bare]
        return Counter(counts)[counts[0]] if counts and counts[0] else 0

    best = max(_SEPARATORS[:-1], key=agreement)
    if agreement(best) * 2 > len(bare):
        return best
    # Tabs that line columns up come in runs of any length.
    aligned = len({len(line.split()) for line in bare}) == 1
    return best if agreement(best) and not (best == "\t" and aligned) else SPACES


def split(text: str, separator: str, line: int | None = None) -> list[str]:
    """Return the cells of one line, without their quotes and the spaces around them."""
    if separator == GAPS:
        text, separator = re.sub(r"\s{2,}", "\t", text.strip()), "\t"
    if separator == SPACES:
        words = _WORD.findall(text) if '"' in text else None
        cells = text.split() if words is None else [b or a.replace('""', '"') for a, b in words]
    elif '"' not in text:
        cells = text.split(separator)
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"the row is garbled: {error}", line) from None
    if len(cells) > MOST_COLUMNS:
        raise InputError(f"the row has more than {MOST_COLUMNS:,} columns", line)
    return [cell.strip() for cell in cells]
