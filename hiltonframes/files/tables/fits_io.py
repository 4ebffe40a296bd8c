"""FITS tables, in and out, by astropy."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.io import fits
from astropy.table import Column, MaskedColumn, Table
from astropy.time import Time

from hiltonframes.exceptions import InputError, quoted
from hiltonframes.text.columns import as_text
from hiltonframes.text.time_forms import TimeOptions
from hiltonframes.text.time_reader import TimeReader
from hiltonframes.text.units import writable_unit

from . import fits_keywords
from .record import KEY, PARTS
from .source import Source, field_of, source_of, with_statements

#: The standard's own limit.
MOST_COLUMNS = 999
_COLUMN_KEYWORDS = {"TUCD": "ucd", "TUTYP": "utype"}
_NEAR = 10 * u.us  # A float holds an MJD to 1 µs.
_NUMBERED = re.compile(r"(?:RADE|EQUI)\d+")


def read_fits(path: Path) -> list[tuple[str, Source]]:
    """Return each table of a file, with its name."""
    with fits.open(path, memmap=False) as hdus:
        found = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        return [(hdu.name, _source(hdu, hdus[0].header)) for hdu in found]


def source_with_keywords(table: Table, header: Any = None) -> Source:
    """Return a table as a source, with what its header or its meta say of single columns."""
    keywords = fits_keywords.given({**table.meta, **(header or {})})
    table = table.copy(copy_data=False)
    own = {key.upper(): key for key in (KEY, PARTS)}
    # The columns may get other numbers, so each now keeps what those keywords said of it.
    table.meta = {
        own.get(k, k): v for k, v in table.meta.items() if not _NUMBERED.fullmatch(str(k))
    }
    count = header["TFIELDS"] if header else 0
    names = [header.get(f"TTYPE{n + 1}") for n in range(count)] or table.colnames
    for number, name in enumerate(names, 1):
        if isinstance(column := table.columns.get(name), np.ndarray):
            field = field_of(name, column)
            if (stated := fits_keywords.of_column(field, number, keywords)) != field:
                with_statements(column, stated)
    return source_of(table)


def _source(hdu: Any, primary: Any) -> Source:
    header = hdu.header
    if (count := header.get("TFIELDS", 0)) > MOST_COLUMNS:
        raise InputError(f"it has {count:,} columns, and the limit of FITS is {MOST_COLUMNS}")
    # astropy rightly reads the times that it wrote, which are Julian dates in two parts.
    forms = [str(column.format) for column in hdu.columns if column.coord_type]
    if header.get("JDREF") == 0 and any(re.fullmatch(r"\d*[02468]D", form) for form in forms):
        header.remove("MJDREF", ignore_missing=True)  # It was in the meta of the table.
        return _read(hdu, primary, native=True)
    plain = _read(hdu, primary, native=False)
    return (forms and _with_astropys_times(hdu, primary, plain)) or plain


def _with_astropys_times(hdu: Any, primary: Any, plain: Source) -> Source | None:
    """Return a table whose times are `Time` columns, if astropy reads them all as we do.

    It overlooks MJDREFI, TIMEZERO and other keywords, and drops TREFPOS.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            native = _read(hdu, primary, native=True)
            (chunk,) = native.chunks()
            theirs = {n: cells for n, cells in enumerate(chunk.columns) if isinstance(cells, Time)}
            agrees = all(_holds(plain, index, times) for index, times in theirs.items())
        except (ValueError, AssertionError, IndexError):  # The second is for an unknown TIMESYS.
            return None
    if not (theirs and agrees):
        return None
    for index, times in theirs.items():  # By this, a time of any name is found.
        times.info.meta = {"ucd": plain.fields[index].ucd or "time.epoch"}
    names = (field.name for field in native.fields)
    return replace(native, fields=list(map(field_of, names, chunk.columns)))


def _holds(source: Source, index: int, times: Time) -> bool:
    """Return whether some times say all that a column and its keywords do."""
    (chunk,), fields = source.chunks(), source.described
    reader = TimeReader.of_columns(fields, [index], chunk, TimeOptions(lambda cells, chunk: None))
    own, _ = reader.read(chunk)
    is_local = fields[index].clock.position in ("", "TOPOCENTER")
    return is_local and own.scale == times.scale and bool(np.all(own.isclose(times, _NEAR)))


def _read(hdu: Any, primary: Any, *, native: bool) -> Source:
    header = hdu.header
    table = Table.read(hdu, astropy_native=native, unit_parse_strict="silent")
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
    if native and header.get("TIMESYS", "UTC") != "UTC":
        table.meta["TIMESYS"] = header["TIMESYS"]
    # No other format can hold astropy's object for a keyword with no value.
    table.meta |= {k: None for k, v in table.meta.items() if isinstance(v, fits.card.Undefined)}
    table.meta |= fits_keywords.inherited(header, primary)
    return source_with_keywords(table, header)


def write_fits(table: Table, path: Path) -> None:
    """Write a table, which is changed on the way."""
    if len(table.columns) > MOST_COLUMNS:
        raise ValueError(
            f"FITS holds at most {MOST_COLUMNS} columns, and the result has "
            f"{len(table.columns):,}: write ECSV, VOTable or Parquet"
        )
    has_zero = any(re.fullmatch(fits_keywords.ZEROS, str(key)) for key in table.meta)
    for name, column in list(table.columns.items()):
        if has_zero and isinstance(column, Time):  # astropy would count it from another zero.
            table[name] = as_text(column)
        texts = as_text(column) if getattr(column, "dtype", np.dtype(int)).kind == "U" else []
        if not "".join([name, *texts]).isascii():
            culprit = next(text for text in [name, *texts] if not text.isascii())
            raise ValueError(
                f"FITS holds only ASCII text, but column {name} has {quoted(culprit)}: "
                "write ECSV, VOTable or Parquet"
            )
        if isinstance(column, MaskedColumn) and column.dtype.kind == "i":
            column.fill_value = np.iinfo(column.dtype).min  # astropy's 999999 may be a value.
        if isinstance(column, MaskedColumn) and column.dtype.kind == "b":
            column.info.serialize_method["fits"] = "data_mask"  # astropy would fill in True.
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
