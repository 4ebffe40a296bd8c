"""A table on its way through, whatever its format, and its columns as astropy holds them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn, Table, represent_mixins_as_columns, vstack
from astropy.time import Time
from numpy.typing import NDArray

from hiltonframes.exceptions import InputError
from hiltonframes.text.columns import Cells, Chunk, Field, as_text, data_and_mask, is_arrow
from hiltonframes.text.numbers import decimal_mark
from hiltonframes.text.units import find_unit

from .archives import with_conventions
from .column_names import is_equatorial, with_header_frame
from .fits_keywords import with_header
from .statements import as_meta, with_meta

_MISSING = ("", "null", "NaN", "nan", "NA", "N/A", "~", "--")
_WHOLE_DIGITS = 15  # A float holds every whole number of so many digits.
_INTEGER = r"0|-?[1-9][0-9]{0,18}"
# A float holds 17 digits. 1E5 and 007 are more likely names than numbers.
_REAL = (
    r"[-+]?(?!0*+[.]?0*+[0-9.]{19})"
    r"(?:(?:WHOLE)?[.][0-9]+(?:[eE][-+]?[0-9]{1,2})?|(?:WHOLE)(?:[.]|[eE][-+][0-9]{1,2})?)"
)
# As labels, 1.10 and 1.1 differ.
_LABEL = re.compile(r"(?i)(?:.*[\W_])?(?:id|ident|identifier|name|designation|label|no|number)")


@dataclass(frozen=True)
class Source:
    """A table that can be gone through any number of times, in one chunk or more."""

    #: The columns as the file has them, and as they are written again.
    fields: list[Field]
    chunks: Callable[[], Iterator[Chunk]]
    meta: dict[str, Any] = field(default_factory=dict)
    #: Whether its cells are text, in which numbers are still to be told from names.
    is_text: bool = False
    #: Of a converted table, whose chunks come only once: the input, whose chunks come again.
    original: "Source | None" = None
    #: What a Parquet file holds for other programs.
    parquet_meta: dict[bytes, bytes] = field(default_factory=dict)
    #: Whether it may be one of many parts, so that its values must not decide how it is read.
    is_part: bool = False
    #: What parts the cells of a text file.
    separator: str = ""
    #: Whether the columns that were added to it should have decimal commas, as its own do.
    has_decimal_commas: bool = False

    @cached_property
    def described(self) -> list[Field]:
        """The columns as they are read: with what the header and their archive add."""
        return with_header(with_conventions(self.fields), self.meta)

    def kinds(self) -> dict[int, str]:
        """Go through a table of text, to find which columns hold numbers of which kind."""
        own = self.original or self
        return _kinds_of(own.fields, own.chunks()) if own.is_text else {}


def source_of(table: Table) -> Source:
    """Return one of astropy's tables as a source."""
    fields = [field_of(*item) for item in table.columns.items()]
    chunk = Chunk.of_rows(list(table.columns.values()), len(table))
    return Source(fields, lambda: iter([chunk]), dict(table.meta))


def table_of(source: Source) -> Table:
    """Gather all the chunks of a source in one of astropy's tables."""
    kinds, parts = source.kinds(), []
    for chunk in source.chunks():
        pairs = enumerate(zip(chunk.columns, source.fields, strict=True))
        columns = [as_column(cells, field, kinds.get(index)) for index, (cells, field) in pairs]
        parts.append(Table(columns, names=[field.name for field in source.fields], copy=False))
    table = parts[0] if len(parts) == 1 else vstack(parts, metadata_conflicts="silent")
    table.meta = dict(source.meta)
    return table


def as_column(cells: Cells, field: Field, kind: str | None = None) -> Any:
    """Return a column of astropy's. `kind` is that of the numbers in a column of text."""
    if isinstance(cells, list):
        data, mask = _typed(cells, kind)
    elif is_arrow(cells) or type(cells) is np.ndarray:
        data, mask = data_and_mask(cells)
        if data.dtype.kind == "f":
            mask = mask | np.isnan(data)
        elif data.dtype.kind in "OMm":
            data = np.array(as_text(cells), str)
    else:
        return cells
    unit = _as_typed(field.unit) if isinstance(field.unit, str) else field.unit
    details = {
        "unit": unit if unit != "" and data.dtype.kind in "fiu" else None,
        "description": field.description or None,
        "meta": as_meta(field),
        "copy": False,
    }
    return MaskedColumn(data, mask=mask, **details) if mask.any() else Column(data, **details)


@lru_cache(maxsize=256)
def _as_typed(text: str) -> u.UnitBase | str:
    """Return the unit of a column that only passes through: astropy's, if it is spelled so."""
    # astropy would write MB as Mbyte, and is slow to raise a number to a huge power.
    if not text or re.search(r"\d{3}|.{40}", text):
        return text and u.UnrecognizedUnit(text)
    unit = u.Unit(text, parse_strict="silent")
    symbols = [set(re.findall(r"[^\W\d]+", spelling)) for spelling in (text, str(unit))]
    return unit if symbols[0] == symbols[1] or unit == find_unit(text) else u.UnrecognizedUnit(text)


def is_plain(cells: Cells) -> bool:
    """Return whether a column has no components, as a SkyCoord or an EarthLocation has."""
    is_array = isinstance(cells, np.ndarray) and not cells.dtype.names
    return is_array or isinstance(cells, list) or is_arrow(cells)


def plain_columns(name: str, cells: Cells) -> list[tuple[str, Cells]]:
    """Return a Time as text, and each component of a column such as a SkyCoord by itself."""
    if isinstance(cells, Time):
        return [(name, as_text(cells))]
    if is_plain(cells):
        return [(name, cells)]
    return list(represent_mixins_as_columns(Table({name: cells})).columns.items())


def field_of(name: str, column: Any) -> Field:
    """Return what one of astropy's columns says about itself."""
    unit = getattr(column, "unit", None)
    field = Field(
        name,
        "" if unit is None else str(unit) if isinstance(unit, u.UnrecognizedUnit) else unit,
        description=" ".join((column.info.description or "").split()),
        coord=column if hasattr(column, "frame") else None,
    )
    return with_meta(field, column.info.meta or {})


def with_statements(column: Any, field: Field) -> None:
    """Put what is stated of one of astropy's columns in its metadata, and give it any unit."""
    is_implied = field.default_frame is not None and is_equatorial(field)
    column.info.meta = {
        **(column.info.meta or {}),
        **as_meta(with_header_frame(field) if is_implied else field),
    }
    if column.unit is None and field.unit != "":
        column.unit = u.Unit(field.unit, parse_strict="silent")


def fields_in_yaml(header: Mapping[str, Any]) -> list[Field]:
    """Return the columns that the header of an ECSV file, or its like in Parquet, describes."""
    fields = []
    for column in header.get("datatype", ()):
        if not isinstance(column, Mapping) or "name" not in column:
            raise InputError("its header is damaged: it describes a column with no name")
        unit = u.Unit(column["unit"], parse_strict="silent") if column.get("unit") else ""
        unit = str(unit) if isinstance(unit, u.UnrecognizedUnit) else unit
        description = str(column.get("description") or "")
        field = Field(str(column["name"]), unit, description=description)
        fields.append(with_meta(field, column.get("meta") or {}))
    return fields


def _kinds_of(fields: list[Field], chunks: Iterable[Chunk]) -> dict[int, str]:
    """Return "int", "point" or "comma" for each column of text that would lose nothing as such."""
    possible = [["int"] if _LABEL.fullmatch(f.name) else ["int", "point", "comma"] for f in fields]
    commas_shown = set()
    for chunk in chunks:
        for index, (kinds, cells) in enumerate(zip(possible, chunk.columns, strict=True)):
            if "int" in kinds and _fits(cells, "int", padded=False) and _fits_64_bits(cells):
                if max(map(len, cells), default=0) > _WHOLE_DIGITS:
                    kinds[:] = ["int"]
                continue
            padded = fields[index].unit != ""
            kinds[:] = [kind for kind in kinds if kind != "int" and _fits(cells, kind, padded)]
            if kinds == ["comma"] and index not in commas_shown and decimal_mark(cells) == ",":
                commas_shown.add(index)
    found = {index: kinds[0] for index, kinds in enumerate(possible) if kinds}
    return {n: kind for n, kind in found.items() if kind != "comma" or n in commas_shown}


def _fits(cells: list[str], kind: str, padded: bool) -> bool:
    """Return whether all cells are numbers of a kind. A measure may be `padded` with zeros."""
    whole = ("" if padded else "(?!0[0-9])") + f"[0-9]{{1,{_WHOLE_DIGITS}}}"
    number = _INTEGER if kind == "int" else _REAL.replace("WHOLE", whole)
    number = number.replace(".]", ",]") if kind == "comma" else number
    return bool(re.fullmatch(f"(?:(?:{number}|{'|'.join(_MISSING)})\0)*+", "\0".join([*cells, ""])))


def _fits_64_bits(cells: list[str]) -> bool:
    return all(abs(int(cell)) < 2**63 for cell in cells if len(cell) > 18)


def _typed(cells: list[str], kind: str | None) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    if kind is None:
        return np.array(cells, str), np.zeros(len(cells), bool)
    mask = np.fromiter(map(frozenset(_MISSING).__contains__, cells), bool, len(cells))
    if mask.any():
        cells = ["0" if empty else cell for cell, empty in zip(cells, mask.tolist(), strict=True)]
    if kind == "comma":
        cells = [cell.replace(",", ".") for cell in cells]
    read = int if kind == "int" else float
    return np.fromiter(map(read, cells), np.int64 if kind == "int" else float, len(cells)), mask
