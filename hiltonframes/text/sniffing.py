"""Which format a file is in, by its first bytes."""

import contextlib
import re
from typing import IO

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
    "ascii.ecsv": r"\s*# %ECSV",
    "votable": r"(?is)\s*(?=<|::).*?<(?:\w+:)?VOTABLE",
    "json": r'\s*[\[{]\s*["{]',
    "ascii.html": r"(?is)\s*<.*?<table",
    "ascii.mrt": r"(?s).*?\nByte-by-byte Description",
    "ascii.ipac": r"(?:\\[^\n]*\n)*+\|[^\n]*\n\|\s*(?:double|real|char|int|long|float)",
    "markup": r"\s*<[?!\w]",
}
_HEAD_BYTES = 65_536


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
