"""The formats that astropy reads and writes whole: ECSV, FITS, VOTable and the rest."""

import re
import shutil
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np
from astropy.table import Column, Table

from hiltonframes.exceptions import InputError, argument, quoted, warn_caller
from hiltonframes.text.columns import Chunk, Field, as_text
from hiltonframes.text.decoding import Decoder, unpacked

from .find_columns import used_columns
from .fits_io import read_fits, write_fits
from .formats import check_width
from .request import Request
from .source import Source, as_column, field_of, source_of
from .votable_io import as_votable, read_votable

# These formats do not say what a column holds, so astropy would guess, and make 7 of 007.
_UNTYPED = ("html", "latex", "aastex", "basic", "commented_header", "no_header", "fixed_width")
# What astropy's writers say of the input's names and units, which are written as they are.
_PEDANTRY = ".*(HIERARCH|W03|W50|did not parse as fits unit|strongly recommended|deprecated in the)"
# What stands once for each column, in the formats that need no long line for a wide table.
_COLUMN_MARKS = {
    "ascii.ecsv": re.compile(r"(?m)^# *-? *\{? *name:"),
    "ascii.mrt": re.compile(r"(?m)^ *\d+(?:- *\d+)? +[AIFE]\d"),
    "ascii.html": re.compile(r"(?i)<t[hd][\s>]"),
}
_COLUMN_MARKS["ascii.cds"] = _COLUMN_MARKS["ascii.mrt"]


def read_whole(file: IO[bytes], form: str, request: Request) -> Source:
    """Read a table in any format that astropy reads."""
    if form.startswith("ascii"):
        return _read_text("".join(Decoder(file, request.encoding)), form)
    if form == "votable":
        return _chosen(read_votable(b"".join(unpacked(file))), request)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        with path.open("wb") as copy:
            copy.writelines(unpacked(file))
        if form != "fits":
            which = {} if request.table_name is None else {"path": request.table_name}
            return source_of(Table.read(path, format=form, **which))
        return _chosen(read_fits(path), request)


def _read_text(text: str, form: str) -> Source:
    if form in _COLUMN_MARKS:
        rows = re.split(r"(?i)<tr[\s>]", text) if form == "ascii.html" else [text]
        check_width(max(len(_COLUMN_MARKS[form].findall(row)) for row in rows))
    lines = text.split("\n")  # A string of one line would be taken for a path, or an address.
    if form.removeprefix("ascii.").startswith(_UNTYPED):
        table = Table.read(lines, format=form, guess=False, converters={"*": str})
        chunk = Chunk.of_rows([as_text(cells) for cells in table.itercols()], len(table))
        return Source([Field(name) for name in table.colnames], lambda: iter([chunk]), is_text=True)
    # An archive may write null for an empty cell.
    blanks = {"fill_values": [("", "0"), ("null", "0")]} if ",null" in text else {}
    return source_of(Table.read(lines, format=form, guess=False, **blanks))


def _chosen(tables: Sequence[tuple[str, Source]], request: Request) -> Source:
    """Return the table that is asked for, or else the only one with positions."""
    if not tables:
        raise InputError("it holds no table")
    sources = {n: source for n, (_, source) in enumerate(tables, 1)}
    labels = {n: f"{n} ({label})" if label else str(n) for n, (label, _) in enumerate(tables, 1)}
    wanted = str(request.table_name)
    if request.table_name is None:
        found = [n for n in sources if used_columns(sources[n].described, request.columns)] or [1]
    else:
        found = [n for n in sources if wanted.lower() in (str(n), tables[n - 1][0].lower())]
    if len(found) != 1:
        choices = [labels[n] for n in found or sources]
        problem = "several tables have positions" if found else f"no table is {quoted(wanted)}"
        listed = ", ".join(choices[:10]) + (", …" if choices[10:] else "")
        raise InputError(f"{problem}: give {argument('table_name')} with one of {listed}")
    if len(tables) > 1:
        warn_caller(f"of the file's {len(tables)} tables, only table {labels[found[0]]} is taken")
    return sources[found[0]]


def write_whole(table: Table, source: Source, file: IO[bytes], form: str) -> None:
    """Write the gathered rows of a source in any format that astropy writes."""
    table = table.copy(copy_data=False)  # Its units and formats may be changed below.
    for name, column in list(table.columns.items()):
        has_objects = isinstance(column, Column) and column.dtype.kind == "O"
        if has_objects and all(isinstance(cell, str | bytes) for cell in np.asarray(column)):
            table[name] = as_column(as_text(column), replace(field_of(name, column), unit=""))
    # Some of astropy's writers need a path, and some need to seek.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", _PEDANTRY)
        path = Path(folder, "table")
        if form == "fits":
            write_fits(table, path)
        elif form == "votable":
            as_votable(table, source).to_xml(str(path))
        elif form == "hdf5":
            table.write(path, format=form, path="table", serialize_meta=True)
        elif form.startswith("ascii"):
            for column in table.itercols():
                column.info.format = None  # It would round the numbers.
            with path.open("w", encoding="utf-8", newline="") as text:
                table.write(text, format=form)
        else:
            table.write(path, format=form)
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)
