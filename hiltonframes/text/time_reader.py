"""From the cells of a time, in one column or several, to times."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.time import Time, TimeDelta
from numpy.typing import NDArray

from hiltonframes.exceptions import InputError, argument, quoted, warn_caller

from . import clocks
from . import time_names as names
from .columns import SAMPLE, Chunk, Field, as_fields, as_text, as_values, first_text
from .dates import date_order, full_year, has_open_order
from .numbers import is_blank, number, numbers
from .time_forms import COMPACT, TimeOptions, count_despite_origin, how_written
from .time_names import TimeColumns
from .times import JD_OF_1970, ORDER_ADVICE, from_datetimes, from_numbers, times
from .units import find_unit

Flags = NDArray[np.bool_]
Texts = list[str]
Counted = tuple[NDArray[np.float64], u.UnitBase]
#: Times, and which of their cells were empty.
Times = tuple[Time, Flags]
_MJD_OF_2000, _MJD_OF_WEEK_ZERO, _WEEKS_IN_TEN_BITS = 51544, 44244, 1024
# A Julian date is often split at one of these, as in SOFA: the start of MJDs, and J2000.0.
_ZERO_POINTS = (2400000.5, 2451545.0)
_MIDNIGHT = re.compile(r"[T ]00:00(?::00(?:\.0*)?)?$")
_ZONED = re.compile(r":.*(?:Z|[-+]\d\d:?\d\d)$")
_FIELD_OF_DATE = re.compile(r"\s*(?:\d{1,4}(?:\.0+)?|[A-Za-z]{3,9})\s*")
# A spreadsheet may part the thousands of an MJD, as in 58,849.
_GROUPED_MJD = re.compile(r"\d\d[.,]\d{3}")


@dataclass
class TimeReader:
    """Reads the times of one table, and remembers what the earlier chunks showed."""

    fields: list[Field]
    columns: TimeColumns
    options: TimeOptions
    #: How the times are written, where known: their "scale", "count" and "order", and any
    #: "origin", "step", "zone" and "calendar" of a header's.
    reading: dict[str, str] = field(default_factory=dict)
    _days_checked: bool = field(default=False, init=False)

    @classmethod
    def of_columns(
        cls, fields: list[Field], columns: Sequence[int], chunk: Chunk, options: TimeOptions
    ) -> Self:
        """Return a reader of some columns. A chunk shows whether the first holds only a year."""
        text, first = first_text(chunk.columns[columns[0]]), fields[columns[0]]
        has_year = bool(_FIELD_OF_DATE.fullmatch(text)) or names.is_year(first)
        return cls(fields, names.time_columns(columns, fields, has_year=has_year), options)

    @property
    def indices(self) -> tuple[int, ...]:
        """All of its columns."""
        return self.columns.day + self.columns.parts + self.columns.words

    @property
    def label(self) -> str:
        """The names of its columns, joined by +."""
        return "+".join(self.fields[index].name for index in self.indices)

    @property
    def units(self) -> list[u.UnitBase | None]:
        """What each part of the day counts, where that is known."""
        parts = [self.fields[index] for index in self.columns.parts]
        units = names.units_of_parts(parts, of_week=self._counts_weeks)
        given = find_unit(self.options.unit or self.reading.get("part", ""), u.s)
        return [*units[:-1], given] if given and units else units

    @property
    def _counts_weeks(self) -> bool:
        return names.is_week(self.fields[self.columns.day[0]])

    @property
    def _counts_elapsed(self) -> bool:
        return names.is_elapsed(self.fields[self.columns.parts[-1]])

    def of(self, columns: TimeColumns) -> "TimeReader":
        """Return a reader for other columns, which has learnt nothing from these."""
        return replace(self, columns=columns, reading=dict(self.reading))

    def read(self, chunk: Chunk, universal: str = "utc") -> Times:
        """Return the times of a chunk. A header's plain "UT" is read in the scale `universal`."""
        count, cells = len(chunk.lines), chunk.columns[self.columns.day[0]]
        if isinstance(cells, Time) and not self.columns.parts:  # It knows its own scale.
            if self.options.scale not in (None, own := cells.scale):
                warn_caller(f"column {self.label} is in {own}: {argument('scale')} was not used")
            return read_times(cells, {}, count)
        how = how_written(self.fields, self.columns, self.options, self.reading)
        if how.get("scale") == clocks.UNIVERSAL_TIME:
            how["scale"] = universal
        days = self._days(chunk, how)
        clock, counted = self._parts(chunk, how)
        if (clock or (counted and "zone" in how)) and (how.get("count") or _is_count(days)):
            days = _as_dates(*read_times(days, how, count))
            how.pop("count", None)
        words = [as_text(chunk.columns[index]) for index in self.columns.words]
        if clock or words or "zone" in how:
            days = _spelled(as_text(days), clock, words, how.get("zone", ""))
        advice = self.options.advice(f"{argument('date_order', 'dmy')}, mdy or ymd", ORDER_ADVICE)
        if self.options.is_part and "order" not in how and has_open_order(first_text(days)):
            raise InputError(f"such dates may have the day or the month first: {advice}")
        time, blank = read_times(days, how, count, advice)
        self.reading |= {"order": how["order"]} if "order" in how else {}
        if not counted:
            return time, blank
        is_jd = how.get("count") == "jd" and counted[0][1] == u.day
        any_start = clock or "zone" in how or self._counts_elapsed
        if not any_start and (late := past_start(time, is_jd) & ~blank).any():
            raise InputError(
                "its day is not a whole one, so it may hold the time of day already. If so, "
                + self.options.to_choose(self.fields[self.columns.day[0]].name),
                index=int(np.argmax(late)),
            )
        for values, unit in counted:
            blank = blank | np.isnan(values)
            time = self._later(time, np.where(blank, 0, values), unit)
        return time, blank

    def _days(self, chunk: Chunk, how: dict[str, str]) -> Any:
        columns = [chunk.columns[index] for index in self.columns.day]
        if len(columns) > 1:
            year = as_fields(columns[0], self._with_century)
            if len(columns) == 2:
                return _joined([year, as_fields(columns[1], _in_three_digits)], "-")
            return _joined([year, *map(as_fields, columns[1:])], " ")
        if self._counts_weeks:
            weeks = self._numbers(columns[0], chunk)
            if not self._days_checked and np.any(weeks < _WEEKS_IN_TEN_BITS):
                warn_caller(
                    "GPS weeks below 1024 were taken as before August 1999. If the count has "
                    "rolled over, add 1024 or 2048"
                )
            self._days_checked = True
            return _MJD_OF_WEEK_ZERO + 7 * weeks
        cells = as_values(columns[0])
        if isinstance(cells, Time) or not (text := first_text(cells)):
            return cells
        if not (self._days_checked or self.options.unit) and _is_number(text):
            self._drop_idle_origin(number(text), how)
        if "origin" in how and "count" not in how and _is_number(text):
            self._days_checked = True
            return self._numbers(cells, chunk)
        if isinstance(cells, list) and how.get("count") == "mjd" and _GROUPED_MJD.fullmatch(text):
            return self._numbers(cells, chunk)
        is_ambiguous = "count" not in how and not self._days_checked and _is_number(text)
        if is_ambiguous and 10_000 <= number(text) < _MJD_OF_2000:  # 45322: 1982, or 2024?
            raise InputError(
                f"{quoted(text)} may be an MJD or a spreadsheet's count of days: "
                f"{self.options.to_count('mjd')}, or {self.options.to_count('spreadsheet')}",
                index=as_text(cells).index(text),
            )
        self._days_checked = True
        return cells

    def _drop_idle_origin(self, first: float, how: dict[str, str]) -> None:
        column = self.fields[self.columns.day[0]]
        if count := count_despite_origin(column, first, how):
            warn_caller(
                f"by the header's zero, the times of column {column.name} would be before 1859, so "
                f"each was taken as a plain {count.upper()}"
            )
            for known in (how, self.reading):
                known.pop("origin", None)
                known.pop("step", None)
                known["count"] = count

    def _with_century(self, year: str) -> str:
        if not re.fullmatch(r"\d\d?", year):
            return year
        column = self.fields[self.columns.day[0]].name
        # A star may have been seen in the year 33, but no table of the pole is so old.
        if self.options.of_positions and column.lower() != "yy" and not self._days_checked:
            self._days_checked = True
            warn_caller(f"column {column} was taken as 1957 to 2056. Write the year 33 as 0033")
        return str(full_year(int(year)))

    def _parts(self, chunk: Chunk, how: Mapping[str, str]) -> tuple[list[Texts], list[Counted]]:
        """Return the columns that are read as a clock shows them, and those that are counts."""
        columns, units = [chunk.columns[index] for index in self.columns.parts], self.units
        shown = 0
        if columns and how.get("part") == COMPACT:
            columns[0], shown = as_fields(columns[0], _with_colons), 1
        elif columns and (":" in first_text(columns[0]) if units[0] else not _is_count(columns[0])):
            # Text after the clock is such as PM or a zone.
            texts = map(first_text, columns[1:])
            shown = 1 + len(list(takewhile(lambda text: text and not _is_number(text), texts)))
        elif units[:2] == [u.h, u.min]:
            shown = 3 if units[2:3] == [u.s] else 2
        counted = []
        for index, unit in zip(self.columns.parts[shown:], units[shown:], strict=True):
            values = self._numbers(chunk.columns[index], chunk)
            if unit is None and np.any(np.nan_to_num(values)):  # Zero is the same in any unit.
                raise InputError(
                    f"the numbers of column {self.fields[index].name} have no unit: "
                    f"{self.options.to_count('s')}, or else h, day or {COMPACT}. If they are no "
                    f"part of the time, {self.options.to_choose('NAME')}"
                )
            counted.append((values, unit or u.s))
        return [as_fields(cells) for cells in columns[:shown]], counted

    def _numbers(self, cells: Any, chunk: Chunk) -> NDArray[np.float64]:
        values = as_values(cells)
        if isinstance(values, list):
            return numbers(values, decimal=self.options.decimal(values, chunk))
        if isinstance(values, Time) or values.dtype != float:
            raise InputError("it holds times where numbers are wanted")
        return values

    def _later(self, start: Time, values: NDArray[np.float64], unit: u.UnitBase) -> Time:
        """Add to the starts of days. A second is counted through a leap second."""
        days = (values * unit).to_value(u.day)
        # astropy's jd2 may be negative.
        low, high = (-1 if unit == u.day else 0), (7 if self._counts_weeks else 86401 / 86400)
        bad = ((days < low) | (days > high)) & ~np.isin(start.jd, _ZERO_POINTS)
        if bad.any() and not self._counts_elapsed:
            index, span = int(np.argmax(bad)), "week" if self._counts_weeks else "day"
            raise InputError(
                f"{values[index]:.10g} {unit} is not a part of a {span}. If that column is no part "
                f"of the time, {self.options.to_choose('NAME')}",
                index=index,
            )
        if unit == u.day:
            return Time(start.jd1 + days // 1, start.jd2 + days % 1, format="jd", scale=start.scale)
        later: Time = start + TimeDelta((values * unit).to_value(u.s), format="sec")
        return later


def read_times(cells: Any, how: dict[str, str], count: int, advice: str = ORDER_ADVICE) -> Times:
    """Read one column of so many cells. `how` gains the "order" of dates, if they show it."""
    if isinstance(cells, Time):
        return cells.unmasked, np.broadcast_to(cells.mask, count)
    uncounted = not how.keys() & {"count", "origin"} and getattr(cells, "dtype", None) == np.float64
    if uncounted and np.any(cells >= 1e7):  # Dates such as 20240131.
        cells = ["" if np.isnan(cell) else f"{cell:.15g}" for cell in cells.tolist()]
    if not isinstance(cells, list):
        return _from_array(cells, how)
    alike = count > 0 and cells.count(cells[0]) == count
    cells = cells[:1] if alike else cells
    if "order" not in how and (order := date_order(cells[:SAMPLE])):
        how["order"] = order
    scale, order, kind = map(how.get, ("scale", "order", "count"))
    mixed = how.get("calendar") == "mixed"
    time, blank = times(cells, scale, order=order, count=kind, advice=advice, mixed_calendar=mixed)
    return (time[0], np.full(count, blank[0])) if alike else (time, blank)


def past_start(time: Time, or_noon: bool) -> Flags:
    """Return which times are not at a midnight, or else at the noon that starts a Julian day."""
    step = 0.5 if or_noon else 1
    seconds = ((time.jd1 + 0.5) % step + time.jd2) % step * 86400
    # The midnights of GPS time are held as 19 s past those of TAI.
    starts = (0, step * 86400, 19 if time.scale == "tai" else 0)
    return np.asarray(np.min([np.abs(seconds - start) for start in starts], axis=0) > 1e-6)


def _is_number(text: str) -> bool:
    try:
        number(text)
    except InputError:
        return False
    return True


def _is_count(cells: Any) -> bool:
    """Return whether a column holds numbers, other than dates such as 20240131."""
    text = first_text(cells)
    return bool(text) and _is_number(text) and not re.fullmatch(r"[12]\d{7}(\.0)?", text)


def _in_three_digits(day_of_year: str) -> str:
    return re.sub(r"^\d+", lambda digits: digits[0].zfill(3), day_of_year)


def _with_colons(cell: str) -> str:
    whole, mark, decimals = cell.replace(",", ".").partition(".")
    if not whole.isdecimal():
        return cell
    whole = whole.zfill(6)
    return f"{whole[:-4]}:{whole[-4:-2]}:{whole[-2:]}{mark}{decimals}"


def _as_dates(time: Time, blank: Flags) -> list[str]:
    """Write the starts of days as dates."""
    if (late := past_start(time, False) & ~blank).any():
        raise InputError("its day does not start at midnight", index=int(np.argmax(late)))
    days = np.broadcast_to(np.rint(time.jd - JD_OF_1970), blank.shape).astype(np.int64)
    return as_text(np.ma.array(days.astype("datetime64[D]"), mask=blank))


def _joined(columns: list[list[str]], gap: str) -> list[str]:
    """Join the cells of each row, or give "" if one of them is blank."""
    blanks = set(filter(is_blank, set().union(*columns)))
    return [gap.join(row) if blanks.isdisjoint(row) else "" for row in zip(*columns, strict=True)]


def _spelled(days: Texts, clock: list[Texts], words: list[Texts], zone: str) -> Texts:
    """Put the fields of each time in one text, which is empty if one of them is."""
    if clock:
        days = as_fields(days, partial(_MIDNIGHT.sub, ""))
    texts = _joined([days, *clock], " ")
    for column in words:
        texts = list(map(_with_word, texts, column))
    if zone:  # It is read only after an hour.
        texts = [text and text + ("" if clock or ":" in text else " 0:00") + zone for text in texts]
    return texts


def _with_word(text: str, word: str) -> str:
    """Add a word to a time, unless it ends with that, or with a zone that stands for UTC."""
    is_said = text.endswith(word) or (word.upper() == "UTC" and _ZONED.search(text))
    return f"{text} {word}" if text and not is_said else text


def _from_array(values: NDArray[Any], how: Mapping[str, str]) -> Times:
    """Read numbers, or NumPy's dates, as times."""
    blank = np.isnan(values)
    if blank.all():
        return Time("J2000"), blank
    if blank.any():
        values = np.where(blank, values[~blank][0], values)
    if values.dtype.kind == "M":
        return from_datetimes(values, how.get("scale")), blank
    if "origin" in how and "count" not in how:
        step, scale = clocks.step_named(how.get("step", "")), how.get("scale", "utc")
        return clocks.counted_from(how["origin"], values, step, scale), blank
    if np.all(values == values[0]):
        values = values[0]
    return from_numbers(values, how.get("scale"), how.get("count")), blank
