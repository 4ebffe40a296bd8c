"""Which columns hold a time, by their names: a day, then parts of the day, then words."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import astropy.units as u

from hiltonframes.exceptions import InputError

from . import times
from .columns import Field, heading, is_named, squeezed, ucd_words
from .units import find_unit

SCALES = "utcg?|ut1?|tai|tt|tdb|gps"
#: The name of a column that may hold a whole time.
WHOLE_TIME = (
    r"(?:(?:obs|observation|calendar|iso)?(?:datetime|date|time|timestamp)(?:obs)?|t|isot?"
    r"|(?:date)?(?P<count>mjd|jd|unix)(?:time|obs|1|int|day)?"
    r"|(?P<julian>(?:modified)?julian(?:date|day)?)|epoch)"
    rf"(?P<scale>{SCALES})?(?:hrmn[scf]*)?|(?P<first_scale>{SCALES})(?:time|date|datetime)?"
)
_YEAR, _MONTH, _DAY = "(?:date)?year|yr|yy|yyyy", "(?:date)?month|mon|mo|mm", "(?:date)?day|dd|dom"
_DAY_OF_YEAR, _WEEK = "doy|ddd|dayof(?:year)?|yday", "(?:gps)?(?:week|wk|wn)(?:no|number)?"
DATE = rf"(?:obs|calendar|{SCALES})?date(?:obs|{SCALES})?"
JULIAN = ".*(?:jd|julian).*"
_CLOCK = (
    rf"(?:obs)?time(?:obs|{SCALES}|gmt)?|(?:{SCALES}|gmt)(?:time)?|gpst"
    r"|clock|hhmmss|hms|timeof(?:day)?"
)
_FIELDS_OF_CLOCKS = {
    u.h: "hours?|hrs?|hh?",
    u.min: "minutes?|mins?|mn|mi|mm?",
    u.s: "seconds?|secs?|ss?",
    u.ms: "milliseconds?|millis|msecs?|ms",
}
_OF_DAY = "(?:of(?:day)?|sincemidnight)"
#: What is counted from the start of a day. `heading` takes the "day" of such a name as its unit.
_COUNTS = {
    u.s: rf"(?:mjd|{SCALES})?(?:sod|sec(?:ond)?s?{_OF_DAY}|daysec(?:ond)?s?)(?:{SCALES})?"
    rf"|(?:mjd|{SCALES})sec(?:ond)?s?",
    u.ms: rf"(?:ms|msec|milliseconds?){_OF_DAY}",
    u.day: rf"fr|fod|fmjd|m?jd[2f]|(?:m?jd|day)(?:fr|frac|fraction)|frac(?:tion)?(?:{_OF_DAY}|day)",
}
_SECONDS_OF_WEEK = "gps|(?:gps)?(?:[st]ow|sec(?:ond)?s?(?:ofweek)?|time(?:ofweek)?)"
_HALF_OF_DAY, _SCALE = "ampm", "time(?:system|sys|scale)"
_ELAPSED = "d?t|tsince|elapsed(?:time)?|timesince.*"
#: A column of zones. It may be the observer's rather than the times', so it is never assumed.
ZONE = "tz|timezone|zone|utcoffset"
#: With no hours before them, these are likely the time of day, but may be a duration.
LONE_FIELDS = "sec(?:ond)?s?|ss|minute"
CALENDAR = "|".join([_YEAR, _MONTH, _DAY, _DAY_OF_YEAR])
_SCALES = times.SCALE_ALIASES | {"utcg": "utc"} | {name: name for name in times.SCALES}
_BESIDE_COUNT = re.compile(rf"(gpst|gmt)|({SCALES})?(?:so[dw]|tow|sec.*?)({SCALES})?")
_ZONE = re.compile(r"(?:utc?|gmt|^) ?([-+]\d\d?(?::?\d\d)?)$")
# Words that describe how a time is written, and say nothing of its clock.
_FORMATS = re.compile(
    r"[ymdhsft]+|iso\w*|m?jd|jyear|unix|spreadsheet|days?|years?|julian|modified|decimal|dates?"
    r"|time|hours?|calendar|gregorian|format|mon|mn|sc|hr|in|at|noon|midnight"
)


@dataclass(frozen=True)
class TimeColumns:
    """The columns of a time, by their indices."""

    #: One column, which may hold the whole time; or a year with its day, or with a month and a day.
    day: tuple[int, ...]
    #: A clock, or counts from the start of the day.
    parts: tuple[int, ...] = ()
    #: AM or PM, a time scale, a zone.
    words: tuple[int, ...] = ()


def is_elapsed(field: Field) -> bool:
    """Return whether a column may count from any instant, and for longer than a day."""
    return is_named(_ELAPSED, field)


def is_week(field: Field) -> bool:
    """Return whether a column counts the weeks of GPS time."""
    return is_named(_WEEK, field)


def is_year(field: Field) -> bool:
    """Return whether a column is named as the year of a date."""
    return is_named(_YEAR, field)


def is_time_name(field: Field) -> bool:
    """Return whether a column is named as a time, or as a part of one."""
    parts = (WHOLE_TIME, CALENDAR, _WEEK, _CLOCK, *_FIELDS_OF_CLOCKS.values(), *_COUNTS.values())
    return any(is_named(pattern, field) for pattern in parts)


def holds_times(field: Field) -> bool:
    """Return whether a column holds times, by its name or by its UCD."""
    return is_time_name(field) or ucd_words(field)[0] == "time.epoch"


def whole_times(fields: Sequence[Field], taken: Collection[int]) -> list[int]:
    """Return the columns that may each hold a time. A plain "epoch" is the least likely."""
    found = [n for n, f in enumerate(fields) if n not in taken and is_named(WHOLE_TIME, f)]
    return sorted(found, key=lambda n: is_named("epoch", fields[n]))


def count_in_name(field: Field) -> str | None:
    """Return "mjd", "jd" or "unix" if a column is named as such a count."""
    match = re.fullmatch(WHOLE_TIME, field.key)
    words = match.groupdict("") if match else {}
    if words.get("julian"):
        return "mjd" if "modified" in words["julian"] else "jd"
    return words.get("count") or None


def find_time(fields: Sequence[Field], taken: Collection[int], *, by_ucd: bool) -> list[int]:
    """Return the columns that seem to hold the time of each row, in order, or none."""

    def first(pattern: str, skip: Collection[int] = ()) -> list[int]:
        free = (n for n in range(len(fields)) if n not in taken and n not in skip)
        return [n for n in free if is_named(pattern, fields[n])][:1]

    def chain(*patterns: str, skip: Sequence[int] = ()) -> list[int]:
        """Return a column for each pattern, as far as the first that has none."""
        found: list[int] = []
        for pattern in patterns:
            if not (column := first(pattern, [*skip, *found])):
                break
            found += column
        return found

    if first("dateobs|obsdate"):  # In FITS, DATE is when the file was made.
        taken = [*taken, *first("date")]
    whole = whole_times(fields, taken)
    if by_ucd and not whole:
        whole = [n for n, f in enumerate(fields) if ucd_words(f)[0] == "time.epoch"]
        whole = [n for n in whole if n not in taken]
    if len(week := chain(_WEEK, _SECONDS_OF_WEEK)) == 2 and set(whole) <= set(week):
        return week

    calendar = chain(_YEAR, _MONTH, _DAY)
    calendar = calendar if len(calendar) == 3 else chain(_YEAR, _DAY_OF_YEAR)

    def with_parts(day: list[int]) -> list[int]:
        clock = chain(*_FIELDS_OF_CLOCKS.values(), skip=day + calendar)  # MM may be the month.
        if len(clock) == 1 and is_named("h", fields[clock[0]]):
            clock = []  # By itself, it is more likely a magnitude or a height.
        if len(clock) == 1:  # Hours and seconds, with no minutes.
            clock += first("seconds?|secs?", day + clock)
        counts = first("|".join(_COUNTS.values()), day) or first(LONE_FIELDS, day)
        return day + (first(_CLOCK, day) or clock or counts)

    found = whole[:1]
    dated = with_parts(date) if (date := first(DATE)) else []
    if len(dated) > 1 and (date == found or is_named(_CLOCK, fields[dated[1]])):
        found = dated
    elif found and is_named(f"{JULIAN}|epoch", fields[found[0]]):
        found = with_parts(found)
    elif len(calendar) > 1 and all(is_named(_CLOCK, fields[n]) for n in whole):
        found = with_parts(calendar)
    return found and found + first(_HALF_OF_DAY) + first(_SCALE)


def time_columns(columns: Sequence[int], fields: Sequence[Field], *, has_year: bool) -> TimeColumns:
    """Sort the columns of a time. With `has_year`, the first holds only one field of a date."""
    words = [n for n in columns[1:] if is_named(f"{_HALF_OF_DAY}|{_SCALE}|{ZONE}", fields[n])]
    rest = [n for n in columns if n not in words]
    count = 1
    if has_year and len(rest) > 1 and not is_week(fields[rest[0]]):
        count = 2 if is_named(_DAY_OF_YEAR, fields[rest[1]]) else 3
    return TimeColumns(tuple(rest[:count]), tuple(rest[count:]), tuple(words))


def units_of_parts(fields: Sequence[Field], *, of_week: bool) -> list[u.UnitBase | None]:
    """Return what each part of a day counts: as it states, as it is named, or by its place."""
    named = [*_COUNTS.items(), *_FIELDS_OF_CLOCKS.items(), (u.day, "frac|fraction")]
    units = []
    for place, field in enumerate(fields):
        name = heading(field.name)
        in_name = name.key.endswith("of") and name.key + "day" in squeezed(field.name)
        unit = find_unit(str(field.unit or ("" if in_name else name.unit)), u.s)
        unit = unit or next((unit for unit, pattern in named if is_named(pattern, field)), None)
        if unit is None and of_week:
            unit = u.s
        elif unit is None and 1 < len(fields) <= len(_FIELDS_OF_CLOCKS):
            unit = list(_FIELDS_OF_CLOCKS)[place]
        units.append(unit)
    return units


def clock_in_names(fields: Sequence[Field]) -> dict[str, str]:
    """Return the "scale" and the "zone" that a time's columns state, and any "unknown" remark."""
    clock = {}
    for field in fields:
        name = heading(field.name)
        if field.alias:  # Its archive has read the heading.
            continue
        match = re.fullmatch(WHOLE_TIME, name.key)
        # astropy has a unit called ET.
        said = name.remark or ("" if find_unit(name.unit, u.s) else name.unit)
        remark = said.lower()
        if zone := _ZONE.search(remark):
            clock["zone"], remark = zone[1], remark[: zone.start()]
        stated = [match["scale"], match["first_scale"]] if match else []
        if counted := _BESIDE_COUNT.fullmatch(name.key):
            stated += counted.groups()
        words = re.findall(r"ut1|(?<=\d)h|[a-z]+", remark)  # As in 0hUTC.
        for word in [*stated, *words, *re.findall(r"\w+", str(field.unit).lower())]:
            if word in _SCALES and clock.setdefault("scale", _SCALES[word]) != _SCALES[word]:
                raise InputError("its headings name two time scales")
        if any(not (word in _SCALES or _FORMATS.fullmatch(word)) for word in words):
            clock["unknown"] = said
    return clock
