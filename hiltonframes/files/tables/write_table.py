"""From a `Source` to a file, in any format."""

import os
import re
from dataclasses import replace
from typing import IO

import numpy as np

from hiltonframes.exceptions import argument, is_refusal, note, package_that_raised
from hiltonframes.files.writing import STANDARD_STREAM, writing
from hiltonframes.text.clocks import UNIVERSAL_TIME, scale_named
from hiltonframes.text.columns import Cells, Field, as_text
from hiltonframes.text.time_names import holds_times

from .astropy_io import write_whole
from .formats import SEPARATORS
from .parquet_io import write_parquet
from .source import Source, plain_columns, table_of

_CELLS_WRITTEN_AT_ONCE = 200_000
# A spreadsheet evaluates a cell that starts with one of these. Numbers and angles, one or a list of
# them as in "-1.880 -6.689", can do no harm, and stay as they are.
_FORMULA = re.compile(
    r"\0(?=[\t\r]|\s*+[=@]|\s*+[-+](?!(?:-*+|(?i:inf|nan)|(?= *+[\d.,])"
    r"""(?:[\d.,:; hdms°'"′″]|(?<=[\d.])[eED][-+]?\d|(?<=[ ,;])[-+][\d.])*+)\0))"""
)


def write_table(
    source: Source, path: str | os.PathLike[str], form: str, *, overwrite: bool
) -> None:
    """Write a table whole or not at all."""
    with writing(path, overwrite=overwrite) as file:
        if form in SEPARATORS:
            _write_delimited(source, file, SEPARATORS[form])
            _note_lost_scales(source)
            return
        source = with_distinct_names(source)
        if form == "parquet":
            write_parquet(source, file)
            return
        table = table_of(source)  # Any fault of the input shows here.
        try:
            write_whole(table, source, file, form)
        except (OSError, ImportError, MemoryError):
            raise
        except Exception as error:  # astropy's writers raise many kinds.
            if package_that_raised(error) == "hiltonframes" and not is_refusal(error):
                raise
            name = "the standard output" if path == STANDARD_STREAM else path
            short = form.removeprefix("ascii.")
            raise ValueError(f"cannot write {name} as {short}: {error}") from None


def with_distinct_names(source: Source) -> Source:
    """Name the columns that text left nameless, and number those that share a name."""
    fields: dict[str, Field] = {}
    for number, field in enumerate(source.fields, 1):
        name = field.name or f"col{number}"
        while name in fields:
            name += f"_{number}"
        fields[name] = replace(field, name=name)
    return replace(source, fields=list(fields.values()))


def _write_delimited(source: Source, file: IO[bytes], separator: str) -> None:
    """Write a table as UTF-8 text under one row of names."""
    # Where numbers have decimal commas, a spreadsheet parts the cells of "CSV" with semicolons.
    in_style = source.has_decimal_commas and source.separator == separator.replace(",", ";")
    separator = source.separator if in_style else separator
    own = len(source.original.fields) if in_style and source.original else len(source.fields)
    for number, chunk in enumerate(source.chunks()):
        added = [[text.replace(".", ",") for text in as_text(c)] for c in chunk.columns[own:]]
        pairs = zip(source.fields, chunk.columns[:own] + added, strict=True)
        flat = [part for field, cells in pairs for part in plain_columns(field.name, cells)]
        names, columns = [name for name, _ in flat], [cells for _, cells in flat]
        if number == 0:
            file.write((separator.join(_protected(names, separator)) + "\n").encode())
        step = _CELLS_WRITTEN_AT_ONCE // len(columns) + 1
        for start in range(0, len(chunk.lines), step):
            texts = (_written(cells[start : start + step], separator) for cells in columns)
            rows = map(separator.join, zip(*texts, strict=True))
            file.write("\n".join([*rows, ""]).encode())


def _note_lost_scales(source: Source) -> None:
    """Tell of times that would be read back as UTC, since only a header gave their scale."""
    for field in source.described:
        scale = scale_named(field.clock.scale)
        # An archive's heading, such as JDTDB, is read again.
        if scale in (None, "utc", UNIVERSAL_TIME) or field.alias or not holds_times(field):
            continue
        if scale not in re.split("[^a-z0-9]", field.name.lower()):
            note(
                f"plain text does not record that column {field.name} is in {scale.upper()}: give "
                f"{argument('scale', scale)} to read it again, or write ECSV"
            )


def _written(cells: Cells, separator: str) -> list[str]:
    if isinstance(cells, np.ndarray) and cells.ndim == 1 and cells.dtype.kind in "fiu":
        return as_text(cells)
    return _protected(as_text(cells), separator)


def _protected(cells: list[str], separator: str) -> list[str]:
    """Put an apostrophe before each formula, and quotes around each cell that needs them."""
    joined = "\0".join(["", *cells, ""])
    if _FORMULA.search(joined):
        note("cells that a spreadsheet would run as formulas were given an apostrophe")
        cells = [f"'{cell}" if _FORMULA.match(f"\0{cell}\0") else cell for cell in cells]
    # A spreadsheet that parts cells at semicolons or tabs must not find a formula after one.
    marks = (separator, '"', "\n", "\r", ";", "\t", "\0#", "\0 ", " \0")
    if not any(mark in joined for mark in marks):
        return cells
    needs_quotes = re.compile(rf'[{separator}"\n\r;\t]|^[# ]| $').search
    return ['"' + cell.replace('"', '""') + '"' if needs_quotes(cell) else cell for cell in cells]
