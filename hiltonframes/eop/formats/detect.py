"""From any file to its reader, by its content."""

import re
from pathlib import Path

from hiltonframes.eop.records import Records
from hiltonframes.exceptions import InputError

from .bulletins import read_bulletin_a, read_bulletin_b
from .c04 import read_c04
from .celestrak import read_celestrak
from .delimited import read_delimited, refuse_incomplete_header
from .erp import read_erp
from .finals import read_finals
from .iers_xml import read_xml
from .jpl import read_jpl
from .layout import read_content, top_of
from .structured import read_ecsv, read_json

# Those with a title of their own come first, and those told by their rows alone come last.
_READERS = (
    read_ecsv,
    read_bulletin_a,
    read_bulletin_b,
    read_jpl,
    read_erp,
    read_finals,
    read_delimited,
    read_celestrak,
    read_c04,
)
_NO_EOP = "which holds no Earth orientation"
# What people give by mistake, and the formats of Earth orientation that have no reader.
_OTHERS = {
    r"^DATATYPE CssiSpaceWeather": f"CelesTrak's space weather, {_NO_EOP}: use its EOP file",
    r"File expires on|leap-seconds\.list|NTP time|^#@\s+\d{10}|TAI-UTC= +\d|^KPL/LSK": (
        "a list of leap seconds, which has neither the pole nor UT1"
    ),
    r"Bulletin C\b": "Bulletin C, which only announces leap seconds: use Bulletin A or B",
    r"Bulletin D\b": "Bulletin D, which gives UT1-UTC only to 0.1 s: use Bulletin A or B",
    r"^ ?EOP(LBL|UT1)? ?=": "JPL's older EOP format, which is not read: use its EOP2 file",
    r"^%=SNX": "a SINEX solution, which is not read: use the .erp file that comes with it",
    r"GETPAR_EOP|^%=IVS-EOP": "a series of VLBI sessions, which is not read: use C04",
    r"EOP ?\(IERS\) ?C ?01|^#? *an +x\(": "the IERS's C01 series, which is not read: use C04",
    r"\A *\d+[^\n]{0,40}\n *\d{5}(\.0*)?( +-?\d*\.\d+){6} *$": (
        "STK's older EOP.dat, which is not read: use its EOP-v1.1.txt"
    ),
    r"^ *CCSDS_\w{3}_VERS": f"a CCSDS message, {_NO_EOP}",
    r"\Astk\.v\.": f"one of STK's own files, {_NO_EOP}: use its EOP-v1.1.txt",
    r"\A#[a-d][PV]\d{4}": f"an SP3 orbit, {_NO_EOP}: use the .erp file that comes with it",
    r"^1 [ \d]{5}[UCS] .{60}": f"a two-line element set, {_NO_EOP}",
    r"^KPL/(PCK|FK)": "a SPICE kernel, which is not read",
    r"\Aversion https://git-lfs": "a pointer of Git LFS, not the file itself: run git lfs pull",
}


def read_file(path: Path) -> Records:
    """Read a file in any known format."""
    text = read_content(path)
    records = read_xml(text) or read_json(text) or _read_lines(text.split("\n"))
    return records.oldest_first()


def _read_lines(lines: list[str]) -> Records:
    for reader in _READERS:
        records = reader(lines)
        if records is not None:
            return records
    top = top_of(lines)
    for pattern, what in _OTHERS.items():
        if re.search(pattern, top, re.MULTILINE | re.IGNORECASE):
            raise InputError(f"this is {what}")
    refuse_incomplete_header(lines)
    raise InputError(
        "the format is not recognised: expected one of the IERS's, CelesTrak's, JPL's or the "
        "IGS's, or a table whose header names its columns, such as MJD, x, y, UT1-UTC"
    )
