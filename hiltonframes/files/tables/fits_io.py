"""FITS tables, in and out, by astropy."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from astropy.table import Column, MaskedColumn, Table

from hiltonframes.exceptions import InputError, quoted
from hiltonframes.text.columns import as_text
from hiltonframes.text.units import writable_unit

from . import fits_keywords
from .record import KEY, PARTS
from .source import Source, field_of, source_of, with_statements

#: The standard's own limit.
MOST_COLUMNS = 999
_COLUMN_KEYWORDS = {"TUCD": "ucd", "TUTYP": "utype"}
_NUMBERED = re.compile(r"(?:RADE|EQUI)\d+")


def read_fits(path: Path) -> list[tuple[str, Source]]:
    """Return each table of a file, with its name."""
    with fits.open(path, memmap=False) as hdus:
        found = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        return [(hdu.name, _source(hdu, hdus[0].header)) for hdu in found]


def source_with_keywords(table: Table, header: Any = None) -> Source:
    """Return a table as a source, with what its header or its meta say of single columns."""
    header = table.meta if header is None else header
    table = table.copy(copy_data=False)
    own = {key.upper(): key for key in (KEY, PARTS)}
    # The columns may get other numbers, so each now keeps what those keywords said of it.
    table.meta = {
        own.get(k, k): v for k, v in table.meta.items() if not _NUMBERED.fullmatch(str(k))
    }
    names = [header.get(f"TTYPE{n + 1}") for n in range(header.get("TFIELDS", 0))] or table.colnames
    for number, name in enumerate(names, 1):
        if isinstance(column := table.columns.get(name), np.ndarray):
            field = field_of(name, column)
            if (stated := fits_keywords.of_column(field, number, header)) != field:
                with_statements(column, stated)
    return source_of(table)


def _source(hdu: Any, primary: Any) -> Source:
    header = hdu.header
    if (count := header.get("TFIELDS", 0)) > MOST_COLUMNS:
        raise InputError(f"it has {count:,} columns, and the limit of FITS is {MOST_COLUMNS}")
    # astropy rightly reads the times that it wrote, which are Julian dates in two parts. It
    # overlooks MJDREFI, TIMEUNIT and others, so any other time stays a column of numbers.
    forms = (str(column.format) for column in hdu.columns if column.coord_type)
    is_native = header.get("JDREF") == 0 and any(re.fullmatch(r"\d*[02468]D", f) for f in forms)
    table = Table.read(hdu, astropy_native=is_native, unit_parse_strict="silent")
    for number, name in enumerate(hdu.columns.names, 1):
        if isinstance(column := table.columns.get(name), Column):
            column.description = column.description or table.meta.pop(f"TCOMM{number}", None)
            # VizieR describes a column in the comment of its name's card.
            comment = header.comments[f"TTYPE{number}"]
            if column.description is None and not comment.startswith("label for"):
                column.description = comment or None
            for keyword, key in _COLUMN_KEYWORDS.items():
                if value := table.meta.pop(f"{keyword}{number}", None):
                    column.meta[key] = value
    if is_native and header.get("TIMESYS", "UTC") != "UTC":
        table.meta["TIMESYS"] = header["TIMESYS"]
    for group in fits_keywords.INHERITED if header.get("INHERIT", True) else ():
        if not any(re.fullmatch(group, key) for key in header):
            table.meta |= {key: primary[key] for key in primary if re.fullmatch(group, key)}
    return source_with_keywords(table, header)


def write_fits(table: Table, path: Path) -> None:
    """Write a table, which is changed on the way."""
    if len(table.columns) > MOST_COLUMNS:
        raise ValueError(
            f"FITS holds at most {MOST_COLUMNS} columns, and the result has "
            f"{len(table.columns):,}: write ECSV, VOTable or Parquet"
        )
    for name, column in table.columns.items():
        texts = as_text(column) if getattr(column, "dtype", np.dtype(int)).kind == "U" else []
        if not "".join([name, *texts]).isascii():
            culprit = next(text for text in [name, *texts] if not text.isascii())
            raise ValueError(
                f"FITS holds only ASCII text, but column {name} has {quoted(culprit)}: "
                "write ECSV, VOTable or Parquet"
            )
        if isinstance(column, MaskedColumn) and column.dtype.kind == "i":
            column.fill_value = np.iinfo(column.dtype).min  # astropy's 999999 may be a value.
        if isinstance(column, Column):
            column.unit = writable_unit(column.unit, "fits")
    record = table.meta.pop(KEY, None)
    table.meta = {
        key: " ".join(value.split()) if isinstance(value, str) else value
        for key, value in table.meta.items()
    } | ({} if record is None else {KEY.upper(): record})
    if all(isinstance(column, Column) for column in table.itercols()):
        for number, column in enumerate(table.itercols(), 1):
            for keyword, key in _COLUMN_KEYWORDS.items():
                if column.meta.get(key):
                    table.meta[f"{keyword}{number}"] = column.meta[key]
    table.write(path, format="fits")
