"""From the cells of a chunk to numbers and times. A bad cell is named by its line and column."""

import re
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any, TypeGuard

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from hiltonframes.eop import EOP
from hiltonframes.eop.timescales import any_year
from hiltonframes.exceptions import InputError, argument, cells_on, quoted, warn_caller
from hiltonframes.frames.facts import FrameClass
from hiltonframes.text.angles import angles
from hiltonframes.text.clocks import AT_THE_EARTH, UNIVERSAL_TIME, Clock
from hiltonframes.text.columns import SAMPLE, Chunk, Field, as_fields, as_values, is_named
from hiltonframes.text.numbers import decimal_mark, numbers
from hiltonframes.text.time_finder import choose_time_columns
from hiltonframes.text.time_forms import TimeOptions
from hiltonframes.text.time_reader import TimeReader, Times, read_times
from hiltonframes.text.units import find_unit

from .column_names import FAMILIES, IN_HOURS, components
from .column_units import ColumnUnit
from .find_columns import Pick
from .record import Record
from .request import Request
from .source import Source
from .universal_time import read_universal

Floats = NDArray[np.float64]
_LIMITS = {"lon": 360, "lat": 90}
_COMPASS = {"lon": "EW", "lat": "NS"}
_SIGN = re.compile(r"(?i).*(?:-|sign)")
_IN_FIELDS = re.compile(r"\d\s*[:hd°\s]\s*\d")
_COMMA_IN_ANGLE = re.compile(r"^[^.]*\d,\d[^.]*$")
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
        times = {
            role: (time if time.isscalar else time[index], blank[index])
            for role, (time, blank) in self.times.items()
        }
        return Rows({role: values[index] for role, values in self.values.items()}, times)


@dataclass
class RowReader:
    """Reads the chunks of one table, and remembers what the earlier ones showed."""

    source: Source
    request: Request
    picks: Mapping[str, Pick]
    units: Mapping[str, ColumnUnit]
    frame: FrameClass | None
    record: Record | None
    #: Once a chunk is read, this knows which columns hold the times, and how they are written.
    times: TimeReader | None = None
    _forms: dict[str, str] = field(default_factory=dict)
    _epoch_reading: dict[str, str] = field(default_factory=dict)
    _decimals: dict[str, str | None] = field(default_factory=dict)

    def label(self, role: str) -> str:
        """Return the name of a role's column, or of its several columns joined by +."""
        return self.times.label if role == "time" and self.times else self.picks[role].field.name

    def shown(self, role: str) -> str:
        """Return how the first chunk had a role, in brackets: its unit, "h:m:s", or its scale."""
        form = self._forms.get(role, "")
        if not form and (own := self.units.get(role)):
            form = "hours" if own.unit == u.hourangle else str(own.unit).replace(" / ", "/")
            form += ", assumed" * (own.assumed and role not in _LIMITS)
        return form and f" ({form})"

    def read(self, chunk: Chunk, *, with_epochs: bool = True) -> Rows:
        """Return the values of a chunk."""
        rows = Rows({}, {})
        for role in self.picks:
            with cells_on(chunk.lines, partial(self.label, role)):
                if role == "time":
                    rows.times[role] = self._times(chunk)
                elif role != "epoch":
                    rows.values[role] = _checked(role, self._values(role, chunk))
                elif with_epochs:
                    rows.times[role] = self._epochs(chunk)
        return rows

    def has_decimal_commas(self, chunk: Chunk) -> bool:
        """Return whether a chunk of text that has been read writes its numbers with commas."""
        if self.request.decimal is not None or not self.source.is_text:
            return self.request.decimal == ","
        used = [chunk.columns[n] for pick in self.picks.values() for n in pick.columns]
        in_angles = ("," for column in used if any(map(_COMMA_IN_ANGLE.search, column[:SAMPLE])))
        marks = chain(self._decimals.values(), _marks(used), in_angles, _marks(chunk.columns))
        return next(filter(None, marks), None) == ","

    def check_not_hours(self) -> None:
        """Refuse a right ascension with no unit and no value beyond 24. A part can only warn."""
        any_bare = False
        for chunk in self.source.chunks() if self._in_hours_by_custom("lon") else ():
            with cells_on(chunk.lines, partial(self.label, "lon")):
                cells = self._cells("lon", chunk)
                if isinstance(cells, list):
                    read = partial(angles, cells, compass="EW", decimal=self.request.decimal)
                    cells = (degrees := read())[read(unit=u.rad) != degrees]
            # Reading any other column will say that it holds no angles.
            if not _are_numbers(cells) or np.any(np.abs(cells) > 24):
                return
            any_bare |= bool(np.any(np.abs(cells) > 0))
        if any_bare and self.request.refuses_hours:
            cause = f"column {self.label('lon')} has no unit and no value above 24, so it may be in"
            advice = f"give {argument('units', 'deg')} or {argument('units', 'hours')}"
            if not self.source.is_part:
                raise InputError(f"{cause} degrees or in hours: {advice}")
            warn_caller(f"{cause} hours. It was taken as degrees: to say which, {advice}")

    def _in_hours_by_custom(self, role: str) -> bool:
        """Return whether an angle states no unit, and counts hours where it is sexagesimal."""
        unstated = role == "lon" and role in self.units and self.units[role].assumed
        return unstated and (self.frame is None or components(self.frame)[role] in IN_HOURS)

    def _cells(self, role: str, chunk: Chunk) -> Any:
        pick = self.picks[role]
        columns = [chunk.columns[index] for index in pick.columns]
        if len(columns) == 1:
            return as_values(columns[0] if pick.part is None else pick.part(columns[0]))
        first = self.source.fields[pick.columns[0]].name
        signed = bool(_SIGN.fullmatch(first))
        kind = getattr(columns[0], "dtype", np.dtype(str)).kind
        if role == "lat" and not signed and kind == "i" and np.any(columns[0] == 0):
            warn_caller(f"column {first} holds integers, in which -0 is 0: read it as text")
        rows = zip(*map(as_fields, columns), strict=True)
        return [_joined(parts, signed, whole=role not in _LIMITS) for parts in rows]

    def _values(self, role: str, chunk: Chunk) -> Floats:
        cells, unit = self._cells(role, chunk), self.units[role].unit
        if _are_numbers(cells):
            return cells if role not in _LIMITS or unit == u.deg else (cells * unit).to_value(u.deg)
        if not isinstance(cells, list):
            raise InputError("it holds times, not numbers")
        if role not in _LIMITS:
            return self._numbers(role, cells, chunk)
        hours, mark = unit == u.hourangle or self._in_hours_by_custom(role), self.request.decimal
        if any(map(_IN_FIELDS.search, cells[:SAMPLE])):
            self._forms[role] = "h:m:s" if hours else "d:m:s"
        return angles(cells, hours=hours, unit=unit, compass=_COMPASS[role], decimal=mark)

    def _numbers(self, role: str, cells: list[str], chunk: Chunk) -> Floats:
        try:
            return numbers(cells, decimal=self._decimal(role, cells, chunk))
        except InputError:
            bare = [_without_unit(cell, self.units[role].unit) for cell in cells]
            return numbers(bare, decimal=self._decimal(role, bare, chunk))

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
            advice = f"give {argument('decimal', 'comma')} or {argument('decimal', 'point')}"
            cause = f"the comma of {quoted(cells[index])} may mark decimals or thousands"
            raise InputError(f"{cause}: {advice}", index=index)
        self._decimals[role] = mark
        return mark

    def _times(self, chunk: Chunk) -> Times:
        """Return the times of the rows. The first chunk shows which columns hold them."""
        if self.picks["time"].part is not None:
            found = read_times(self._cells("time", chunk), {}, len(chunk.lines))
        else:
            reader, first = (self.times, None) if self.times else self._first_times(chunk)
            if reader.reading.get("scale") == UNIVERSAL_TIME:
                found = read_universal(reader, chunk, self.eop)
            else:
                found = first or reader.read(chunk)
        reading = self.times.reading if self.times else {}
        scale = reading.get("scale", "utc" * (found[0].scale == "utc"))
        if scale == UNIVERSAL_TIME and found[0].scale != "tt":
            scale = found[0].scale
        self._forms["time"] = scale.upper() + reading.get("zone", "")
        if "origin" in reading:
            self._forms["time"] += f", {reading['step']} from JD {reading['origin']:.18}"
        return found

    @property
    def eop(self) -> EOP:
        """The Earth orientation that relates UT1 to the other scales."""
        return EOP.parse(self.request.frames.shared.get("eop"))

    def _first_times(self, chunk: Chunk) -> tuple[TimeReader, Times]:
        request, fields, record = self.request, self.source.described, self.record
        # The added columns were made with the times as the record says, whatever the header does.
        is_recorded = record is not None and record.columns.get("time") == self.label("time")
        if is_recorded:
            fields = [replace(field, clock=Clock(), caution="") for field in fields]
        scale = request.scale if request.time is None else None  # Or else it is that time's.
        decimal, unit = partial(self._decimal, "time"), request.units.get("time", "")
        options = TimeOptions(decimal, scale, request.date_order, unit, self.source.is_part)
        self.times = TimeReader.of_columns(fields, self.picks["time"].columns, chunk, options)
        self.times.reading |= record.reading if record and is_recorded else {}
        taken = [n for role, own in self.picks.items() if role != "time" for n in own.columns]
        taken += [n for n, other in enumerate(fields) if is_named(_ANY_ANGLE, other)]
        with any_year() if fields[self.times.indices[0]].clock.scale == "UT" else nullcontext():
            if is_recorded or "time" in request.columns:
                found = self.times.read(chunk)
            else:
                self.times, found = choose_time_columns(self.times, chunk, taken)
        self._check_clock(fields[self.times.indices[0]])
        return self.times, found

    def _check_clock(self, column: Field) -> None:
        """Refuse the times at which a source's light reached some other place than the Earth."""
        if column.caution and self.request.scale is None:
            warn_caller(column.caution)
        position = column.clock.position.upper()
        if position in AT_THE_EARTH or "lon" not in self.picks:  # A state's time has no light.
            return
        cause = (
            f"these are the times at which light reached the {position}, which may be over 8 "
            "minutes from when it reached the Earth"
        )
        if "time" not in self.request.columns:
            advice = argument("columns", time=self.label("time"))
            raise InputError(f"{cause}. To use them as they are, give {advice}")
        warn_caller(f"column {self.label('time')}: {cause}")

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


def _checked(role: str, values: Floats) -> Floats:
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
