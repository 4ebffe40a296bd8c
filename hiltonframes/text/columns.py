"""A table's columns, whatever its format: what is said of each, its heading, and its cells."""

import functools
import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask
from numpy.typing import NDArray

from .clocks import Clock
from .numbers import is_blank
from .units import find_unit, split_heading

#: A column as its reader gave it: a list of text cells, an array, or astropy's or pyarrow's column.
Cells = Any
#: How many of a column's first cells are looked at, to see how it is written.
SAMPLE = 1000
_ZEROS = re.compile(r"(?<=\d)\.0+$")
_TINY = re.compile(r"\d(?:\.\d+)?e-\d+")


@dataclass(frozen=True)
class Field:
    """What a file says about one column. Whatever it leaves unsaid is empty."""

    name: str
    unit: str | u.UnitBase = ""
    #: The Unified Content Descriptor of the Virtual Observatory, such as "pos.eq.ra".
    ucd: str = ""
    description: str = ""
    #: These four are as in a VOTable's COOSYS.
    system: str = ""
    equinox: str = ""
    epoch: str = ""
    refposition: str = ""
    #: Where on the Earth the positions were seen from, as in "-1,52,100".
    site: str = ""
    #: The time of all the rows.
    obstime: str = ""
    #: The theory of the frame's axes.
    pn_model: str = ""
    clock: Clock = Clock()  # noqa: RUF009 (it is frozen)
    #: The column itself, if it is a SkyCoord.
    coord: SkyCoord | None = None
    #: What the archive that made the table takes for granted, where a column states none.
    default_unit: str = ""
    default_epoch: str = ""
    #: What a header says of any right ascension that says nothing itself: its system and so on.
    default_frame: "Field | None" = None
    #: The usual name of a column that an archive calls otherwise, such as "range" for "delta".
    alias: str = ""
    #: What the columns of one vector share, in a table of several. Of a time, whose it is.
    group: str = ""
    #: A warning for whoever reads the column.
    caution: str = ""

    @property
    def key(self) -> str:
        """The name by which the column's role is found."""
        return self.alias or heading(self.name).key


@dataclass(frozen=True)
class Chunk:
    """Some rows of a table."""

    columns: list[Cells]
    #: Where each row is, counted as `InputError` counts.
    lines: Sequence[int]
    #: How much of the file has been read, from 0 to 1.
    done: float = 1.0

    @classmethod
    def of_rows(cls, columns: list[Cells], count: int, start: int = 0, done: float = 1.0) -> Self:
        """Return so many rows that are on no lines, and that follow `start` others."""
        return cls(columns, range(-start - 1, -start - count - 1, -1), done)


@dataclass(frozen=True)
class Heading:
    """A column's name, taken apart."""

    #: The name in lower case, with no unit, remark, space or punctuation.
    key: str
    unit: str
    #: What stood in brackets and is no unit, such as J2000 or UTC.
    remark: str


@functools.lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    """Take a column's name apart."""
    unit, remarks = "", []
    for _ in range(2):
        rest, suffix = split_heading(name)
        if suffix is None or (unit and find_unit(suffix) is not None):
            break
        name = rest
        if find_unit(suffix) is None:
            remarks.append(suffix)
        else:
            unit = suffix
    return Heading(squeezed(name), unit, " ".join(remarks))


def squeezed(name: str) -> str:
    """Return a name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", name.lower().replace("µ", "μ"))


def is_named(pattern: str, field: Field) -> bool:
    """Return whether a column's name, less any unit or remark, fits a pattern."""
    return re.fullmatch(pattern, field.key) is not None


def unit_of(field: Field, like: u.UnitBase) -> u.UnitBase | None:
    """Return a column's unit, wherever that is stated, if it is of the same kind as `like`."""
    return find_unit(str(field.unit or heading(field.name).unit or field.default_unit), like)


def ucd_words(field: Field) -> list[str]:
    """Return the words of a column's UCD, the primary one first."""
    old = {"pos_eq_ra_main": "pos.eq.ra;meta.main", "pos_eq_dec_main": "pos.eq.dec;meta.main"}
    ucd = field.ucd.lower().replace(" ", "")
    return old.get(ucd, ucd).split(";")


def is_arrow(cells: Cells) -> bool:
    """Return whether a column is pyarrow's."""
    return type(cells).__module__.startswith("pyarrow")


def as_values(cells: Cells) -> list[str] | NDArray[Any] | Time:
    """Return a column as floats with NaN where it is empty, as times, or else as text."""
    if isinstance(cells, list | Time):
        return cells
    data, mask = data_and_mask(cells)
    if data.ndim != 1 or data.dtype.kind not in "fiuM":
        return as_text(cells)
    data = data if data.dtype.kind == "M" else data.astype(float, copy=False)
    if mask.any():
        data = data.copy()
        data[mask] = "NaT" if data.dtype.kind == "M" else np.nan
    return data


def as_text(cells: Cells) -> list[str]:
    """Return a column as text with every digit, and "" where it is empty."""
    if isinstance(cells, list):
        return cells
    if isinstance(cells, Time):
        return _times_as_text(cells)
    if is_arrow(cells) and getattr(cells.type, "tz", None):
        in_utc = as_text(cells.cast(f"timestamp[{cells.type.unit}]"))
        return [text and text + "Z" for text in in_utc]
    data, mask = data_and_mask(cells)
    if data.ndim > 1:
        return [json.dumps(row, default=str) for row in np.ma.array(data, mask=mask).tolist()]
    if data.dtype.kind == "f":
        mask = mask | np.isnan(data)
    if data.dtype.kind in "iub" or data.dtype == float:
        texts = list(map(repr, data.tolist()))
    elif data.dtype.kind == "m":  # NumPy would cut these short.
        texts = list(map(str, data))
    elif data.dtype.kind in "OS":
        texts = list(map(_cell_as_text, data.tolist()))
    else:
        texts = data.astype(str).tolist()
    for index in np.flatnonzero(mask).tolist():
        texts[index] = ""
    return texts


def first_text(cells: Cells) -> str:
    """Return the first cell of a column that is not blank, or ""."""
    parts = (as_text(cells[start : start + SAMPLE]) for start in range(0, len(cells), SAMPLE))
    return next((text for part in parts for text in part if not is_blank(text)), "")


def as_fields(cells: Cells, then: Callable[[str], str] = str) -> list[str]:
    """Return a column of hours, minutes or the like as text, and not as 12.0 or 1e-05."""

    @functools.cache  # Such fields repeat.
    def plain(text: str) -> str:
        return then(f"{float(text):.12f}" if _TINY.fullmatch(text) else _ZEROS.sub("", text))

    return list(map(plain, as_text(cells)))


def data_and_mask(cells: Cells) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Return a column that is not text as a plain array, and which of its cells are empty."""
    if is_arrow(cells):
        mask = cells.is_null().to_numpy(zero_copy_only=False) if cells.null_count else None
        if mask is not None and re.fullmatch(r"u?int\d+|bool", str(cells.type)):
            # pyarrow would turn these into floats, and round a long identifier.
            cells = cells.fill_null(False if cells.type == "bool" else 0)
        data = cells.to_numpy(zero_copy_only=False)
    else:
        data, mask = get_data_and_mask(cells)
        data = np.asarray(data)
    data = data.astype(data.dtype.newbyteorder("="), copy=False)
    return data, np.zeros(data.shape, bool) if mask is None else np.broadcast_to(mask, data.shape)


def _cell_as_text(cell: Any) -> str:
    if isinstance(cell, bytes):
        return cell.decode("utf-8", "backslashreplace")
    if isinstance(cell, Time):
        return " ".join(_times_as_text(cell.ravel()))
    if isinstance(cell, np.ndarray) and cell.ndim:
        return json.dumps(cell.tolist(), default=str)
    return "" if cell is None else str(cell)


def _times_as_text(times: Time) -> list[str]:
    """Write times to the nanosecond, with their scale unless it is UTC."""
    shown = times.unmasked.replicate(format="isot")
    shown.precision = 9
    scale = "" if times.scale == "utc" else f" {times.scale.upper()}"
    texts = (text.removesuffix("000").removesuffix("000") + scale for text in shown.value.tolist())
    return ["" if hidden else text for text, hidden in zip(texts, times.mask, strict=True)]
