"""The conventions of Gaia, SIMBAD, VizieR, the IMCCE and the NASA Exoplanet Archive."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hiltonframes.exceptions import InputError
from hiltonframes.files.tables.formats import check_width
from hiltonframes.files.tables.viewpoints import Viewpoint
from hiltonframes.text.columns import Chunk, Field, heading, squeezed, ucd_words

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
_DESCRIBED_AS_B1950 = re.compile(r"(?i)(?:right ascension|declination) \(B?1950(?:\.0)?\)")
# The exoplanet archive's "st_" is the star, and "sy_" its system.
_OF_EXOPLANETS = re.compile(r"s[ty](pmra|pmdec|plx|dist|radv)")
_VIZIER_COLUMN = re.compile(r"#Column\t([^\t]+)\t[^\t]*\t([^\t]*)(?:\t\[ucd=([^\]]*)\])?")
_VIZIER_SYSTEM = re.compile(r"#Coosys\t[^\t:_]+(?:_([\d.]+))?:\t(\w+) ?(\S*)")


def described(fields: list[Field]) -> list[Field]:
    """Return a table's columns with all that their archive means by them."""
    keys = {squeezed(field.name) for field in fields}
    # SIMBAD's positions are all for J2000, but after a cross-match they may be another's.
    is_simbad = keys & {"mainid", "plxvalue"} and not keys & {"sourceid", "parallax"}
    result = []
    for field in fields:
        found = _SIMBAD_HEADING.search(field.name)
        said: dict[str, Any] = found.groupdict() if found else {}
        for name, pattern in _VIZIER_DESCRIPTION.items():
            if found := pattern.search(field.description):
                said[name] = found[found.lastindex or 0]
        if not (field.system or said) and _DESCRIBED_AS_B1950.search(field.description):
            said["system"] = "FK4"
        if (found := _OF_EXOPLANETS.fullmatch(squeezed(field.name))) and found[1] not in keys:
            said["alias"] = found[1].replace("radv", "rv")
            said |= {"unit": "pc"} if found[1] == "dist" and not field.unit else {}
        if field.name in ("Dgeo", "Dobs") and ucd_words(field)[0] == "phys.distance":
            said |= {"alias": "range"} if Viewpoint.named(field.system) else {}
        if keys & _OF_ARCHIVES:  # Even a "dist" is in degrees: it is from the centre of a search.
            is_error = re.fullmatch(r"(?:e|err|sigma).+|.+err(?:or)?", heading(field.name).key)
            said["default_unit"] = "mas" if is_error else "deg"
        said |= {"default_epoch": "J2000"} if is_simbad else {}
        result.append(replace(field, **said))
    return result


def without_simbads_log(content: bytes) -> bytes:
    """Return a VOTable without the log of the script that SIMBAD puts before it."""
    return content[max(content.find(b"<?xml"), 0) :] if content.startswith(b"::") else content


def read_gaias_json(content: Any) -> tuple[list[Field], Chunk]:
    """Read the JSON of Gaia's archive: "metadata" for each column, and rows of "data"."""
    if not (isinstance(content, dict) and {"metadata", "data"} <= content.keys()):
        read = "only the form of Gaia's archive and that of JPL Horizons are read"
        raise InputError(f"of JSON, {read}: save the table as CSV")
    check_width(len(content["metadata"]))
    keys = ("name", "unit", "ucd", "description")
    stated: Any = (
        {key: str(about.get(key) or "") for key in keys} for about in content["metadata"]
    )
    fields = [Field(**about) for about in stated]
    rows = [["" if cell is None else str(cell) for cell in row] for row in content["data"]]
    if any(len(row) != len(fields) for row in rows):
        raise InputError(f"a row of its data does not have {len(fields)} cells")
    columns = [[row[n] for row in rows] for n in range(len(fields))]
    return fields, Chunk.of_rows(columns, len(rows))


def vizier_fields(lines: Sequence[str]) -> dict[str, Field]:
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
