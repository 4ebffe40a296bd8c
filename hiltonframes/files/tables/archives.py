"""What Gaia, SIMBAD and VizieR leave to convention, filled in as what a column states."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace

from hiltonframes.exceptions import InputError
from hiltonframes.text.columns import Chunk, Field, heading, squeezed
from hiltonframes.text.header import ColumnFinder, Header, find_header

from .horizons import horizons_header

#: After a line that starts so, a text file has no more rows.
END_OF_ROWS = ("$$EOE",)
#: After one that starts so, it has another table.
NEXT_TABLE = ("#RESOURCE", "#Table")

# Columns that only the exports of these archives have.
_OF_ARCHIVES = {
    "sourceid", "solutionid", "refepoch", "photgmeanmag", "mainid", "plxvalue", "raicrs", "dej2000",
    "angdist",
}  # fmt: skip
_YEAR = r"[JB]?\d{4}(?:\.\d*)?"
# SIMBAD's headings end in (ICRS,J2000/2000).
_SIMBAD_HEADING = re.compile(rf"\((?P<system>\w+),\s*(?P<epoch>{_YEAR})/(?P<equinox>\d{{4}})\)")
# VizieR describes a column as "Right ascension (FK5, Equinox=J2000.0) at Epoch=J2000". That
# outranks its COOSYS, which files every "J2000" column under the FK5.
_VIZIER_DESCRIPTION = {
    "system": re.compile(r"(?<=\()FK[45]\b|\bICRS\b"),
    "epoch": re.compile(rf"\bEp(?:och)?\s*[= ]\s*({_YEAR})(?!\d|\s*-)", re.IGNORECASE),
    "equinox": re.compile(rf"\bEq(?:uinox)?\s*[= ]\s*({_YEAR})", re.IGNORECASE),
}
_VIZIER_COLUMN = re.compile(r"#Column\t([^\t]+)\t[^\t]*\t([^\t]*)(?:\t\[ucd=([^\]]*)\])?")
_VIZIER_SYSTEM = re.compile(r"#Coosys\t[^\t:_]+(?:_([\d.]+))?:\t(\w+) ?(\S*)")


def with_conventions(fields: list[Field]) -> list[Field]:
    """Return a table's columns with all that their archive means by them."""
    keys = {squeezed(field.name) for field in fields}
    # SIMBAD's positions are all for J2000, but after a cross-match they may be another's.
    is_simbad = keys & {"mainid", "plxvalue"} and not keys & {"sourceid", "parallax"}
    described = []
    for field in fields:
        said = found.groupdict() if (found := _SIMBAD_HEADING.search(field.name)) else {}
        for name, pattern in _VIZIER_DESCRIPTION.items():
            if found := pattern.search(field.description):
                said[name] = found[found.lastindex or 0]
        if keys & _OF_ARCHIVES:  # Even a "dist" is in degrees: it is from the centre of a search.
            is_error = re.fullmatch(r"(?:e|err|sigma).+|.+err(?:or)?", heading(field.name).key)
            said["default_unit"] = "mas" if is_error else "deg"
        described.append(replace(field, **said | ({"default_epoch": "J2000"} if is_simbad else {})))
    return described


def header_of(lines: Sequence[str], find_columns: ColumnFinder) -> Header | None:
    """Return the layout of a text table, with what an archive says in the lines above it."""
    if (header := horizons_header(lines, find_columns)) is not None:
        return header
    known = _vizier_fields(lines)

    def described(fields: list[Field]) -> list[Field]:
        return [replace(known.get(field.name, field), unit=field.unit) for field in fields]

    others = ["" if text.startswith(("#Column", "#INFO", "$$")) else text for text in lines]
    header = find_header(others, lambda fields: find_columns(described(fields)))
    return header and replace(header, fields=described(header.fields))


def without_simbads_log(content: bytes) -> bytes:
    """Return a VOTable without the log of the script that SIMBAD puts before it."""
    return content[max(content.find(b"<?xml"), 0) :] if content.startswith(b"::") else content


def read_gaias_json(text: str) -> tuple[list[Field], Chunk]:
    """Read the JSON of Gaia's archive: "metadata" for each column, and rows of "data"."""
    content = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    if not (isinstance(content, dict) and {"metadata", "data"} <= content.keys()):
        raise InputError("of JSON, only the form of Gaia's archive is read: save the table as CSV")
    keys = ("name", "unit", "ucd", "description")
    fields = [Field(*(str(about.get(key) or "") for key in keys)) for about in content["metadata"]]
    rows = [["" if cell is None else str(cell) for cell in row] for row in content["data"]]
    if any(len(row) != len(fields) for row in rows):
        raise InputError(f"a row of its data does not have {len(fields)} cells")
    columns = [[row[n] for row in rows] for n in range(len(fields))]
    return fields, Chunk.of_rows(columns, len(rows))


def _vizier_fields(lines: Sequence[str]) -> dict[str, Field]:
    """Return the columns that the comments of VizieR's text files describe."""
    fields: dict[str, Field] = {}
    system = equinox = epoch = ""
    for text in lines:
        if coosys := _VIZIER_SYSTEM.match(text):
            epoch, system, equinox = coosys.groups("")
        elif column := _VIZIER_COLUMN.match(text):
            name, description, ucd = column.groups("")
            # The last system is the table's own. Columns that VizieR adds describe theirs.
            own = system.startswith(("eq_", "ICRS")) and "pos.eq." in ucd and name[0] != "_"
            coosys_of = (system, equinox, epoch) if own else ()
            fields.setdefault(name, Field(name, "", ucd, description, *coosys_of))
    return fields
