"""The MJDs of a table with named columns, which are found as those of any other table are."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence

import astropy.units as u
import numpy as np

from hiltonframes.eop.timescales import any_year
from hiltonframes.exceptions import EOPWarning, InputError, quoted, warn_caller
from hiltonframes.models.constants import DAY
from hiltonframes.numerics.dual import Array
from hiltonframes.text.columns import Chunk, is_named
from hiltonframes.text.numbers import decimal_mark
from hiltonframes.text.time_finder import choose_time_columns
from hiltonframes.text.time_forms import TimeOptions
from hiltonframes.text.time_names import CALENDAR, DATE, TimeColumns, find_time
from hiltonframes.text.time_reader import TimeReader, Times

from .columns import TT_MINUS_TAI, tai_to_utc, typical_size
from .headings import Heading
from .layout import refuse_wrong_dates

_JD_OF_MJD_ZERO = 2_400_000.5
_SCALE = re.compile(r"(?<![a-z])(tai|tt|tdb|gps|tcg|tcb|ut1)t?(?![a-z])")


@contextlib.contextmanager
def garbled(column: str, chunk: Chunk, header_line: int | None = None) -> Iterator[None]:
    """Give a fault in a column the line of its cell, or else that of the header."""
    try:
        yield
    except InputError as error:
        if error.index is None:
            raise InputError(f"column {quoted(column)}: {error}", header_line) from None
        cause = f"the row is garbled in column {quoted(column)}: {error}"
        raise InputError(cause, chunk.lines[error.index]) from None


def time_columns_of(headings: Sequence[Heading], other_than: Sequence[int] = ()) -> list[int]:
    """Return the columns that seem to hold the time, by their names."""
    taken = [*other_than, *(n for n, heading in enumerate(headings) if heading.name)]
    return find_time([heading.field for heading in headings], taken, by_ucd=False)


def mjds_of(
    headings: Sequence[Heading], chunk: Chunk, meta: Mapping[str, str], line: int | None
) -> Array:
    """Return the MJDs of UTC, checked against the calendar if the table has both."""
    fields, taken = [h.field for h in headings], [n for n, h in enumerate(headings) if h.name]
    pole = next(chunk.columns[n] for n in taken if headings[n].quantity == "x")
    scale = _SCALE.search(meta.get("scale", "").lower())
    options = TimeOptions(lambda *_: decimal_mark(pole), scale and scale[1], of_positions=False)

    def reader_of(columns: list[int]) -> TimeReader:
        return TimeReader.of_columns(fields, columns, chunk, options)

    reader = reader_of(time_columns_of(headings))
    counts = [n for n, field in enumerate(fields) if is_named("m?jd[a-z]*|.*julian.*", field)]
    calendar = time_columns_of(headings, counts)
    with any_year():
        if counts and calendar and is_named(f"{DATE}|{CALENDAR}", fields[calendar[0]]):
            _check_days(reader_of(counts[:1]), reader_of(calendar), chunk)
        with garbled(reader.label, chunk, line):
            reader, (time, blank) = _choose(reader, chunk, taken)
        if time.scale == "ut1":
            raise InputError("the dates are in UT1: give them in UTC, TAI, TT or GPS time", line)
        mjd = _as_mjd(reader, (time.tt if time.scale in ("tcg", "tcb") else time, blank))
    ahead_of_tai = 0.0 if time.scale == "tai" else TT_MINUS_TAI  # TDB stays within 2 ms of TT.
    return mjd if time.scale == "utc" else tai_to_utc(mjd - ahead_of_tai / DAY)


def _choose(reader: TimeReader, chunk: Chunk, taken: list[int]) -> tuple[TimeReader, Times]:
    """Choose as for any table. No option names the columns here, so one that is no time is left.

    Beside an MJD, "tai" may be TAI − UTC. Beside a year and its day, "t" may number the rows.
    """
    try:
        return choose_time_columns(reader, chunk, taken)
    except InputError as error:
        odd = (reader.columns.day + reader.columns.parts)[-1]
        others = find_time(reader.fields, [*taken, odd], by_ucd=False)
        if error.index or not others or is_named(DATE, reader.fields[others[0]]):
            raise
        with contextlib.suppress(InputError):
            rival = TimeReader.of_columns(reader.fields, others, chunk, reader.options)
            found = choose_time_columns(rival, chunk, [*taken, odd])
            cause = f"column {reader.fields[odd].name} was not read as a part of the time"
            warn_caller(EOPWarning(f"{cause}, since {error}"))
            return found
        raise


def _as_mjd(reader: TimeReader, times: Times) -> Array:
    """Count 86,400 s in every day, as files do. astropy counts one more with a leap second."""
    time, blank = times
    mjd = (time.jd1 - _JD_OF_MJD_ZERO) + time.jd2
    is_count = time.format in ("jd", "mjd") and all(unit == u.day for unit in reader.units)
    if time.scale == "utc" and not is_count:
        clock = time.ymdhms
        # A leap second has no MJD of its own. The second before it has the same UT1 − UTC.
        seconds = clock["second"] - (clock["second"] >= 60)
        part = (clock["hour"] * 3600 + clock["minute"] * 60 + seconds) / DAY
        mjd = np.rint(mjd - part) + part
    mjd = np.where(blank, np.nan, mjd)
    # No table is so far from the present, so the column holds JDs for MJDs, or the reverse.
    return mjd - np.sign(mjd) * _JD_OF_MJD_ZERO * (typical_size(mjd) > 1e6)


def _check_days(count: TimeReader, calendar: TimeReader, chunk: Chunk) -> None:
    """Refuse a row whose calendar date is not that of its MJD."""
    days = []
    for reader in (count, calendar.of(TimeColumns(calendar.columns.day))):
        try:
            with garbled(reader.label, chunk):
                days.append(np.floor(_as_mjd(reader, reader.read(chunk))))
        except InputError:
            if reader is count or len(reader.indices) > 1:
                raise
            return  # Such as 01/02/20, which may have the day or the month first.
    refuse_wrong_dates(np.abs(days[0] - days[1]) >= 1, days[0], chunk.lines)
