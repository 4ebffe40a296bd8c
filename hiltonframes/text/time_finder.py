"""Choosing the columns of a time. Names cannot tell whether a time is whole, so rows count too."""

import contextlib
import re
from collections.abc import Collection
from dataclasses import replace

import astropy.units as u
import numpy as np
from astropy.time import Time

from hiltonframes.exceptions import InputError, argument, warn_caller

from . import time_names as names
from .columns import SAMPLE, Chunk, Field, as_text, first_text, is_named, unit_of
from .time_names import DATE, JULIAN, ZONE, TimeColumns, clock_in_names, is_elapsed, is_week
from .time_reader import TimeReader, Times, past_start

_SHOWS_CLOCK = re.compile(r"\s*(?=.*[1-9])\d\d?:\d\d(?::\d\d(?:[.,]\d*)?)?\s*")
_SHOWS_COUNT = re.compile(r"\s*(?=.*[1-9])\d+(?:[.,]\d*)?\s*")
_SHOWS_ZONE = re.compile(r"(?i):.*(?:[-+]\d\d(?::?\d\d)?|z|[ac-z]{2,3}1?\)?)\s*$")
# Beside a whole day, numbers under these names are likely its time, but may be a duration.
_LIKELY_COUNTS = "frac|fraction|[st]ow|tod"
_BARE_DATE = re.compile(r"[^:.]*\d[-/ ][^:.]*")
_DATE_AND_CLOCK = re.compile(r"\d{4}.*\d:\d\d|\d[-/.]\w+[-/.]\d.*\d:\d\d")
_HINT_OF_TIME = "(?!exp).*(?:sec|time|hour|frac|day|jd|sod).*|[sthf]|hr|ms|ut.?"
_WHOLE = re.compile(r"\s*\d+(?:\.0)?\s*")
_FINER = "(?:milli|micro|nano)(?:s|secs?|seconds?)|[mun]s(?:ecs?)?"
_DAYS = f"{names.CALENDAR}|m?jd(?:{names.SCALES})?"
_MAY_BE_DURATIONS = f"hours?|hrs?|{names.LONE_FIELDS}"


def choose_time_columns(
    reader: TimeReader, chunk: Chunk, taken: Collection[int]
) -> tuple[TimeReader, Times]:
    """Return the reader of the whole of each time, and the times of the first chunk.

    `reader` has the columns that `find_time` found by name, and `taken` those that hold no time.
    """
    fields = reader.fields
    words = tuple(n for n in reader.columns.words if first_text(chunk.columns[n])[:1].isalpha())
    reader = reader.of(replace(reader.columns, words=words))
    if reader.columns.parts:
        reader = _without_repeats(reader, chunk)
    try:
        found = reader.read(chunk)
    except InputError:
        if (by_count := _with_count_of_days(reader, chunk, taken)) is None:
            raise
        return choose_time_columns(by_count, chunk, [*taken, *reader.indices])
    if not reader.columns.parts and _are_whole_days(reader, found):
        if finer := _finer_column(reader, found, chunk, taken):
            return finer
        first = reader.columns.day[0]
        # pandas writes a date with a clock at midnight.
        if ":" not in first_text(chunk.columns[first]) or is_named(DATE, reader.fields[first]):
            _check_unread(reader, chunk, taken)
            return reader, found
    _refuse_unread_zone(reader, chunk)
    _warn_if_cut_short(reader, found, chunk, taken)
    part = fields[reader.columns.parts[0]] if reader.columns.parts else Field("")
    may_be_duration = is_named(names.LONE_FIELDS, part) and not is_week(fields[reader.indices[0]])
    if may_be_duration and reader.options.of_positions:
        day = reader.label.removesuffix(f"+{part.name}")
        advice = f"If it is a duration, {reader.options.to_choose(day)}"
        warn_caller(f"column {part.name} was taken as the time of day. {advice}")
    return reader, found


def _with_count_of_days(
    reader: TimeReader, chunk: Chunk, taken: Collection[int]
) -> TimeReader | None:
    """Turn to an MJD, if the column before it is just a clock, or a date such as 01/02/20."""
    fields, first = reader.fields, reader.indices[0]
    columns = names.find_time(fields, [*taken, *reader.indices], by_ucd=False)
    if reader.columns.parts or not (columns and is_named(JULIAN, fields[columns[0]])):
        return None
    shown = first_text(chunk.columns[first])
    if re.match(r"\s*\d\d?:\d\d", shown):
        return reader.of(TimeColumns((columns[0],), (first,), reader.columns.words))
    # A column "t" may count from the MJD. In a table of the pole, it only numbers the rows.
    if ":" in shown or (reader.options.of_positions and not is_named(DATE, fields[first])):
        return None
    return reader.of(names.time_columns(columns, fields, has_year=False))


def _refuse_for_a_part(reader: TimeReader, other: str) -> None:
    """Refuse a choice that rests on these rows' values, if other rows may be read elsewhere."""
    if reader.options.is_part:
        raise InputError(
            f"the time may be in {reader.label} or in {other}, and only the values tell which: "
            + reader.options.to_choose("NAME")
        )


def _without_repeats(reader: TimeReader, chunk: Chunk) -> TimeReader:
    """Given the columns "2024-01-01 12:00" and "12:00", use only the first, in either order."""
    day, (part, *_), words = reader.columns.day, reader.columns.parts, reader.columns.words
    alone, shown = reader.of(TimeColumns(day, (), words)), first_text(chunk.columns[day[0]])
    is_whole = False
    # An option, or a word, may be for the parts.
    with contextlib.suppress(InputError):
        # A Julian date may be split anywhere, and rows with a bare date need their clocks.
        if not (is_week(reader.fields[day[0]]) or _BARE_DATE.fullmatch(shown)):
            days = alone.read(chunk)
            is_split = "count" in alone.reading and u.day in reader.units
            is_whole = not (_are_whole_days(alone, days) or is_split)
    if is_whole:
        if len(reader.units) == 1 and is_named(_MAY_BE_DURATIONS, reader.fields[part]):
            _refuse_for_a_part(reader, alone.label)
        return alone
    has_date = _DATE_AND_CLOCK.search(first_text(chunk.columns[part]))
    return reader.of(TimeColumns((part,), (), words)) if has_date else reader


def _finer_column(
    reader: TimeReader, days: Times, chunk: Chunk, taken: Collection[int]
) -> tuple[TimeReader, Times] | None:
    """Return the times of another column, if it has the same days with their times of day."""
    first = reader.columns.day[0]
    shown = first_text(chunk.columns[first])
    # Such a column holds no time of day, in these rows or in later ones.
    only_days = bool(_BARE_DATE.fullmatch(shown)) or is_named(DATE, reader.fields[first])
    for other in names.whole_times(reader.fields, [*taken, *reader.indices]):
        rival = reader.of(TimeColumns((other,), (), reader.columns.words))
        text = first_text(chunk.columns[other])
        try:
            found = rival.read(chunk)
        except InputError:
            continue
        if not _on_the_same_days(days, found):
            continue
        in_other_scale = not only_days and found[0].scale != days[0].scale
        if in_other_scale and np.all(np.abs((found[0] - days[0]).sec) < 1):  # As mjd_tt by mjd_utc.
            continue
        if not _are_whole_days(rival, found):
            if not only_days:
                _refuse_for_a_part(reader, rival.label)
            return rival, found
        if only_days and not _BARE_DATE.fullmatch(text):
            return rival, found
        if ":" in text:  # Both say midnight. A JD is kept, since the calendar may be the Julian.
            return (reader, days) if "count" in reader.reading or ":" in shown else (rival, found)
    return None


def _are_whole_days(reader: TimeReader, found: Times) -> bool:
    time, blank = found
    if "zone" in clock_in_names([reader.fields[reader.columns.day[0]]]):
        return np.unique(np.round(time.jd % 1, 8)).size <= 1
    return not np.any(past_start(time, reader.reading.get("count") == "jd") & ~blank)


def _on_the_same_days(one: Times, other: Times) -> bool:
    # A night's date may be that of its evening.
    apart = np.abs(one[0].jd - other[0].jd)
    return bool(not other[1].all() and np.all((apart < 2) | one[1] | other[1]))


def _unread(reader: TimeReader, chunk: Chunk, taken: Collection[int], index: int) -> list[str]:
    """Return the first cells of a column, or none if it is read or cannot be a part of a day."""
    field = reader.fields[index]
    is_read = index in (*taken, *reader.indices)
    if is_read or field.coord is not None or is_named(_DAYS, field):
        return []
    return as_text(chunk.columns[index][:SAMPLE])


def _advice(reader: TimeReader, name: str) -> str:
    added, alone = (argument("columns", time=reader.label + more) for more in (f"+{name}", ""))
    in_file = "rename it to time, sod or fr, or else remove it"
    return reader.options.advice(f"{added}, or {alone} to leave it out", in_file)


def _check_unread(reader: TimeReader, chunk: Chunk, taken: Collection[int]) -> None:
    """Refuse whole days beside what seems their time of day, and warn of what may be."""
    counts = []
    for index, field in enumerate(reader.fields):
        texts = _unread(reader, chunk, taken, index)
        is_count = any(map(_SHOWS_COUNT.fullmatch, texts))
        is_clock = any(map(_SHOWS_CLOCK.fullmatch, texts))
        if (is_clock and reader.options.of_positions) or (
            is_count and is_named(_LIKELY_COUNTS, field)
        ):
            advice = _advice(reader, field.name)
            raise InputError(f"column {field.name} may hold the rest of the time: {advice}")
        follows = index == reader.columns.day[-1] + 1
        plausible = follows and (unit_of(field, u.s) or re.match(r"\d{4}", first_text(texts)))
        hinted = plausible or is_named(_HINT_OF_TIME, field)
        counts += [field.name] if is_clock or (is_count and hinted) else []
    if counts:
        warn_caller(
            f"the times in {reader.label} are whole days. If column {counts[0]} holds the time of "
            f"day, {_advice(reader, counts[0])}"
        )


def _warn_if_cut_short(
    reader: TimeReader, found: Times, chunk: Chunk, taken: Collection[int]
) -> None:
    """Warn of numbers that may continue the time: finer fields, or a count from one instant."""
    time, last = found[0], (reader.columns.day + reader.columns.parts)[-1]
    shown = first_text(chunk.columns[last])
    by_unit = bool(reader.units) and reader.units[-1] == u.min and _WHOLE.fullmatch(shown)
    finer = _FINER + ("|sec(?:ond)?s?" if shown.count(":") == 1 else "")
    constant = np.unique(time.jd).size == 1
    for index, field in enumerate(reader.fields):
        follows = index == last + 1 and (by_unit or is_named(finer, field))
        if not (follows or (constant and is_elapsed(field) and field.name != "T")):
            continue
        if any(map(_SHOWS_COUNT.fullmatch, _unread(reader, chunk, taken, index))):
            advice = f"If it is one, {_advice(reader, field.name)}"
            warn_caller(f"column {field.name} was not read as a part of the time. {advice}")


def _refuse_unread_zone(reader: TimeReader, chunk: Chunk) -> None:
    """Refuse times that state no zone or scale, beside a column of zones other than Greenwich's."""
    fields = [reader.fields[index] for index in reader.indices]
    if isinstance(chunk.columns[reader.indices[0]], Time):
        return
    for field, cells in zip(reader.fields, chunk.columns, strict=True):
        if not is_named(ZONE, field) or reader.reading.keys() & {"scale", "count"}:
            continue
        said = " ".join(first_text(chunk.columns[index]) for index in reader.indices)
        zone = first_text(cells)
        is_zone = not is_named("zone", field) or re.match("[-+]", zone)
        stated = _SHOWS_ZONE.search(said) or clock_in_names(fields).keys() - {"unknown"}
        if is_zone and not stated and not re.fullmatch(r"(?i)(?:z|utc?|gmt)?[-+0:.]*", zone):
            advice = _advice(reader, field.name)
            if not re.match(r"[-+]\d", zone):
                advice = "state it in the time's heading, as in Time (UTC+1) or Time (UTC)"
            raise InputError(f"column {field.name} may hold the zone of the time: {advice}")
