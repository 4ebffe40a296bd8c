"""From the cells of a chunk to numbers and times. A bad cell is named by its line and column."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeGuard

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from hiltonframes.exceptions import InputError, argument, quoted, warn_caller
from hiltonframes.text.angles import angles
from hiltonframes.text.columns import SAMPLE, Chunk, as_fields, as_values, is_named
from hiltonframes.text.numbers import decimal_mark, numbers
from hiltonframes.text.time_finder import choose_time_columns, time_reader
from hiltonframes.text.time_reader import TimeOptions, TimeReader, Times, read_times
from hiltonframes.text.units import find_unit

from .column_names import FAMILIES
from .column_units import ColumnUnit
from .find_columns import Pick
from .request import Request
from .source import Source

Floats = NDArray[np.float64]
_LIMITS = {"lon": 360, "lat": 90}
_COMPASS = {"lon": "EW", "lat": "NS"}
_SIGN = re.compile(r"(?i).*(?:-|sign)")
_IN_FIELDS = re.compile(r"\d\s*[:hd°\s]\s*\d")
_YEAR = re.compile(r"\s*\d(?:\d{3}(?:[.,]\d*)?|\D\d{3}[.,]\d+)\s*")
_UNIT_AT_END = re.compile(r"(.*[\d.,])\s*([^\d.,\s].*)")
# Such a column is no clock, though it may hold 18:37:00.
_ANY_ANGLE = "|".join(rf"(?:{f.lon}|{f.lat})(?:[jb]?\d+|icrs|hms|dms)?" for f in FAMILIES.values())


@dataclass(frozen=True)
class Rows:
    """The values of a chunk by role: angles in degrees, the rest as in the file, NaN if empty."""

    values: dict[str, Floats]
    #: The "time" and the "epoch", each with which of its cells are empty.
    times: dict[str, Times]

    def take(self, index: slice | NDArray[np.intp]) -> "Rows":
        """Return some of the rows. A time that all share stays one time."""
        return Rows(
            {role: values[index] for role, values in self.values.items()},
            {
                role: (time if time.isscalar else time[index], blank[index])
                for role, (time, blank) in self.times.items()
            },
        )


@dataclass
class RowReader:
    """Reads the chunks of one table, and remembers what the earlier ones showed."""

    source: Source
    picks: Mapping[str, Pick]
    units: Mapping[str, ColumnUnit]
    request: Request
    #: Whether the first angle is one that is written in hours when it is sexagesimal.
    counts_hours: bool
    #: Whether the user or the file's record gave the columns of the time.
    time_is_named: bool
    #: How the times are written: their "scale", "count" and "order", where known.
    reading: dict[str, str] = field(default_factory=dict)
    #: Whether the last times that were read are in UTC, be it stated or by default.
    in_utc: bool = False
    _time_reader: TimeReader | None = None
    _epoch_reading: dict[str, str] = field(default_factory=dict)
    _decimals: dict[str, str | None] = field(default_factory=dict)

    def label(self, role: str) -> str:
        """Return the name of a role's column, or of its several columns joined by +."""
        return (
            self._time_reader.label
            if role == "time" and self._time_reader
            else self.picks[role].field.name
        )

    def read(self, chunk: Chunk) -> Rows:
        """Return the values of a chunk."""
        rows = Rows({}, {})
        for role in self.picks:
            with self._naming_cell(role, chunk):
                if role == "time":
                    rows.times[role] = self._times(chunk)
                elif role == "epoch":
                    rows.times[role] = self._epochs(chunk)
                else:
                    values = self._values(role, self._cells(role, chunk), chunk)
                    rows.values[role] = self._checked(role, values)
        self.in_utc = "time" in rows.times and rows.times["time"][0].scale == "utc"
        return rows

    def may_be_hours(self) -> bool:
        """Return whether the first angle has bare numbers, none of which is beyond 24."""
        any_bare = False
        for chunk in self.source.chunks():
            with self._naming_cell("lon", chunk):
                cells = self._cells("lon", chunk)
                if isinstance(cells, list):
                    read = partial(
                        angles, cells, hours=True, compass="EW", decimal=self.request.decimal
                    )
                    cells = (degrees := read())[read(unit=u.rad) != degrees]
                elif not _are_numbers(cells):
                    return False  # Reading them will say that they are no angles.
            sizes = np.abs(np.asarray(cells, float))
            if np.any(sizes > 24):
                return False
            any_bare |= bool(np.any(sizes > 0))
        return any_bare

    def is_sexagesimal(self, role: str, chunk: Chunk) -> bool:
        """Return whether a chunk writes an angle in fields."""
        cells = self._cells(role, chunk)
        return isinstance(cells, list) and any(map(_IN_FIELDS.search, cells[:SAMPLE]))

    @contextmanager
    def _naming_cell(self, role: str, chunk: Chunk) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            error.line = error.line if error.index is None else chunk.lines[error.index]
            error.column = error.column or self.label(role)
            raise

    def _cells(self, role: str, chunk: Chunk) -> Any:
        pick = self.picks[role]
        columns = [chunk.columns[index] for index in pick.columns]
        if len(columns) > 1:
            signed = _SIGN.fullmatch(self.source.described[pick.columns[0]].name) is not None
            if role == "lat" and not signed and _may_have_lost_sign(columns[0]):
                warn_caller(
                    f"column {self.source.described[pick.columns[0]].name} holds whole numbers, in "
                    "which -0 is 0. For places just south of the equator, read it as text"
                )
            rows = zip(*map(as_fields, columns), strict=True)
            return [_joined(parts, signed, whole=role not in _LIMITS) for parts in rows]
        return as_values(columns[0] if pick.part is None else pick.part(columns[0]))

    def _values(self, role: str, cells: Any, chunk: Chunk) -> Floats:
        measure = self.units[role]
        if not isinstance(cells, list) and not _are_numbers(cells):
            raise InputError("it holds times, not numbers")
        if role not in _LIMITS:
            if isinstance(cells, list):
                return self._numbers(role, cells, chunk)
            return cells
        if not isinstance(cells, list):
            return cells if measure.unit == u.deg else (cells * measure.unit).to_value(u.deg)
        hours = measure.unit == u.hourangle or (
            role == "lon" and self.counts_hours and measure.assumed
        )
        mark = self.request.decimal
        return angles(cells, hours=hours, unit=measure.unit, compass=_COMPASS[role], decimal=mark)

    def _numbers(self, role: str, cells: list[str], chunk: Chunk) -> Floats:
        try:
            return numbers(cells, decimal=self._decimal(role, cells, chunk))
        except InputError:
            bare = [_without_unit(cell, self.units[role].unit) for cell in cells]
            return numbers(bare, decimal=self._decimal(role, bare, chunk))

    def _checked(self, role: str, values: Floats) -> Floats:
        if role in _LIMITS:
            # A right angle in radians may be rounded up.
            bad = np.abs(values) > _LIMITS[role] + 1e-9
            cause = f"degrees is beyond ±{_LIMITS[role]}"
        elif role == "distance":
            bad, cause = values <= 0, "is not a distance, which is above zero"
        else:
            bad, cause = np.isinf(values), "is not a finite number"
        if bad.any():
            index = int(np.argmax(bad))
            raise InputError(f"{values[index]:.10g} {cause}", index=index)
        return np.clip(values, -90, 90) if role == "lat" else values

    def _decimal(self, role: str, cells: list[str], chunk: Chunk) -> str | None:
        """Return a column's decimal mark: 1,234 is a thousand times larger with the other."""
        mark = self.request.decimal or self._decimals.get(role) or decimal_mark(cells[:SAMPLE])
        has_commas = "," in "".join(cells)
        if self.source.is_part:  # Another part may not show which mark this is.
            mark = self.request.decimal
        elif mark is None:
            mark = decimal_mark(cells) if has_commas else None
            used = [chunk.columns[pick.columns[0]] for pick in self.picks.values()]
            mark = mark or next(_marks(used), None)
            # A point in some other column may be that of a remark or a version.
            if has_commas and "," in _marks(chunk.columns):
                mark = None if mark == "." and decimal_mark(cells) is None else mark or ","
        if mark is None and has_commas:
            index = next(n for n, cell in enumerate(cells) if "," in cell)
            numbers(cells[: index + 1])
            raise InputError(
                f"the comma of {quoted(cells[index])} may mark decimals or thousands: give "
                f"{argument('decimal', 'comma')} or {argument('decimal', 'point')}",
                index=index,
            )
        self._decimals[role] = mark
        return mark

    def _times(self, chunk: Chunk) -> Times:
        """Return the times of the rows. The first chunk shows which columns hold them."""
        pick, fields = self.picks["time"], self.source.described
        if pick.part is not None:
            return read_times(self._cells("time", chunk), {}, len(chunk.lines))
        if self._time_reader is not None:
            return self._time_reader.read(chunk)
        request, decimal = self.request, partial(self._decimal, "time")
        scale = request.scale if request.time is None else None  # Or else it is that time's.
        options = TimeOptions(
            scale, request.date_order, request.units.get("time", ""), is_part=self.source.is_part
        )
        reader = time_reader(fields, pick.columns, chunk, options, decimal)
        reader.reading |= self.reading
        if self.time_is_named:
            found = reader.read(chunk)
        else:
            taken = [n for role, own in self.picks.items() if role != "time" for n in own.columns]
            taken += [n for n, other in enumerate(fields) if is_named(_ANY_ANGLE, other)]
            reader, found = choose_time_columns(reader, chunk, taken)
        self._time_reader, self.reading = reader, reader.reading
        return found

    def _epochs(self, chunk: Chunk) -> Times:
        cells, order = self._cells("epoch", chunk), self.request.date_order
        how = self._epoch_reading | ({"order": order} if order else {})
        in_years = not isinstance(cells, Time) and _are_years(cells)
        how |= {"scale": "tt"} | ({"count": "jyear"} if in_years else {})
        found = read_times(cells, how, len(chunk.lines))
        self._epoch_reading = {"order": how["order"]} if "order" in how else {}
        return found


def _joined(parts: tuple[str, ...], signed: bool, *, whole: bool) -> str:
    """Join the fields of an angle or a time, or give "" if one that it needs is empty.

    Unless it must be `whole`, it may lack its last fields. A sign may be empty too.
    """
    filled = [part != "" for part in parts[signed:]]
    needed = filled if whole else filled[: max(sum(filled), 1)]
    # With no minutes, 5 would be read as degrees, and not as hours.
    return " ".join([*parts, *["0"] * (len(needed) == 1)]).strip() if all(needed) else ""


def _may_have_lost_sign(degrees: Any) -> bool:
    """Return whether a column of a table in memory has whole numbers, and zero among them."""
    return (
        isinstance(degrees, np.ndarray) and degrees.dtype.kind == "i" and bool(np.any(degrees == 0))
    )


def _marks(columns: list[Any]) -> Iterator[str]:
    """Yield the decimal mark of each column of text that shows one."""
    texts = (column[:SAMPLE] for column in columns if isinstance(column, list))
    return filter(None, map(decimal_mark, texts))


def _without_unit(cell: str, unit: u.UnitBase) -> str:
    """Drop a unit that is typed beside a number, if it is the column's own."""
    match = _UNIT_AT_END.fullmatch(cell[:200])
    return match[1] if match and find_unit(match[2]) == unit else cell


def _are_years(cells: list[str] | NDArray[Any]) -> bool:
    if isinstance(cells, list):
        return any(map(_YEAR.fullmatch, set(cells)))
    return bool(cells.dtype == float and np.any(cells < 10_000))


def _are_numbers(cells: Any) -> TypeGuard[Floats]:
    return isinstance(cells, np.ndarray) and cells.dtype == float
