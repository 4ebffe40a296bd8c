"""Calendar dates in their usual spellings, read into plain numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .decoding import plain
from .layouts import TO_ZEROS, Layout, layouts

DATE_ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip

# The patterns read a layout, in which every digit is 0.
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|a\.d\.\s+)?"
# JPL Horizons writes 500 BC as "B.C. 0500-Jan-01" or "b0500-Jan-01".
_BEFORE_CHRIST = r"(?P<bc>b\.c\.\s+|b(?=0000-))?"
_JULIAN_END, _GREGORIAN_START = 15821004, 15821015
_DAY, _NAME = r"(?P<day>00?)(?:st|nd|rd|th)?", r"(?P<name>[a-z]{3,9})\.?"
_DATES = (
    r"(?P<sign>[-+])?(?P<year>0000)(?:[-/.]|\s+)(?P<month>00?)(?:[-/.]|\s+)(?P<day>00?)"
    r"(?:\.(?P<day_part>0+))?",
    r"(?P<year>0000)年(?P<month>00?)月(?P<day>00?)日",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    r"(?P<year>0000)[-:/](?P<day_of_year>000)(?:\.(?P<day_part>0+))?",
    rf"(?P<sign>[-+])?(?P<year>0000)[-/ ]*{_NAME}[-/ ]*{_DAY}(?:\.(?P<day_part>0+))?",
    rf"{_DAY}[-/. ]*{_NAME}[-/, ]*(?P<year>0000)",
    rf"{_NAME}[-/ ]*{_DAY}[-/, ]+(?P<year>0000)",
    r"(?P<first>00?)(?P<gap>[-/. ]) ?(?P<second>00?)(?P=gap) ?(?P<year>0000)",
    r"(?P<first>00?)(?P<gap>[-/. ])(?P<second>00?)(?P=gap)(?P<third>00?)",
    rf"(?P<first>00?)[-/ ]{_NAME}[-/ ](?P<third>00)",
)
_CLOCK = (
    r"(?:(?:[t_:]|,?\s+(?:at\s+)?)(?P<hour>00?)"
    r"(?:(?:[:h]\s?|\s|(?<=t00))(?P<minute>00?)"
    r"(?:(?:[:m]\s?|\s|(?<=t0000))(?P<seconds>00?)(?:[.,](?P<seconds_part>0*))?s?|m)?|h)?"
    r"(?:\s*(?P<half>[ap])\.?m\.?)?)?"
)
#: The name of a time scale after a time.
SCALE = r"(?:\s*\(?(?P<scale>z|utc|gmt|ut0?|tai|tt|tdt|tdb|tcg|tcb|gpst?)\)?)?"
_OFFSET = r"(?(hour)(?:\s*(?P<east>[-+])(?P<zone_hours>00?)(?::?(?P<zone_minutes>00))?)?)"
_PATTERNS = [
    re.compile(rf"(?ia)\s*'?{_WEEKDAY}{_BEFORE_CHRIST}{date}{_CLOCK}{SCALE}{_OFFSET}\s*")
    for date in _DATES
]


@dataclass(frozen=True)
class Dates:
    """Readings of a clock at Greenwich. A minute with a leap second has `seconds` up to 61."""

    minutes: NDArray[np.datetime64]
    seconds: NDArray[np.float64]

    def fields(self) -> dict[str, NDArray[np.float64] | NDArray[np.int64]]:
        """Return the year, month, day, hour, minute and second."""
        months, days = (self.minutes.astype(f"datetime64[{step}]") for step in "MD")
        year, month = np.divmod(months.astype(np.int64), 12)
        hour, minute = np.divmod((self.minutes - days).astype(np.int64), 60)
        day = (days - months).astype(np.int64) + 1
        date = {"year": year + 1970, "month": month + 1, "day": day}
        return {**date, "hour": hour, "minute": minute, "second": self.seconds}


@lru_cache(maxsize=1024)
def match_date(layout: str) -> re.Match[str] | None:
    """Return how the text of a layout spells a date, if it does."""
    for pattern in _PATTERNS:
        match = pattern.fullmatch(layout)
        if match and ("name" not in pattern.groupindex or _month_named(match["name"])):
            return match
    return None


def is_date(text: str) -> bool:
    """Return whether some text is spelled as a date, with or without a time of day."""
    return len(text) < 100 and match_date(plain(text).translate(TO_ZEROS)) is not None


def has_open_order(text: str) -> bool:
    """Return whether a date is spelled as 01/02/2024, which countries read in two ways."""
    match = match_date(plain(text[:100]).translate(TO_ZEROS))
    return bool(match and {"first", "year"} <= match.re.groupindex.keys() and match["gap"] != ".")


def full_year(year: Any) -> Any:
    """Return a year of two digits as one of 1957 to 2056, as two-line element sets have it."""
    return year + 1900 + 100 * (year < 57)


def date_order(cells: Sequence[str]) -> str | None:
    """Return "dmy" or "mdy" if a date such as 31/01/2024 shows which a column uses."""
    for layout in layouts(cells):
        match = match_date(layout.text)
        if match and {"first", "year"} <= match.re.groupindex.keys():
            # No country writes the month first with points.
            if match["gap"] == "." or np.any(layout.whole(match, "first") > 12):
                return "dmy"
            if np.any(layout.whole(match, "second") > 12):
                return "mdy"
    return None


def read_dates(
    layout: Layout, match: re.Match[str], order: str | None, advice: str, *, mixed_calendar: bool
) -> Dates:
    """Read the cells of one layout. `advice` says how to state an `order` that is not plain."""
    found = match.groupdict()
    year, month, day = _year_month_day(layout, match, order, advice)
    if found["bc"]:
        layout.refuse("is BC, and its calendar is not stated: give a JD", not mixed_calendar)
        year = 1 - year
    if found.get("day_of_year"):
        month, day = np.ones_like(year), layout.whole(match, "day_of_year")
    start = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    end = start + np.timedelta64(12 if found.get("day_of_year") else 1, "M")
    unreal = (month < 1) | (month > 12) | (day < 1)
    if mixed_calendar:
        date = year * 10_000 + month * 100 + day
        unreal |= (date > _JULIAN_END) & (date < _GREGORIAN_START)
        start, end = (each + _julian_lag(each) * (date <= _JULIAN_END) for each in (start, end))
    days = start + (day - 1).astype(np.int64).astype("timedelta64[D]")
    layout.refuse("is not a time: the calendar has no such day", unreal | (days >= end))
    layout.refuse("is before the first Julian date, in 4713 BC", year < -4712)

    hour, minute = layout.whole(match, "hour"), layout.whole(match, "minute")
    seconds = layout.whole(match, "seconds") + layout.fraction(match, "seconds_part")
    if found.get("day_part"):
        layout.refuse("is not a time: it has both decimals of a day and hours", bool(found["hour"]))
        minute, seconds = np.divmod(layout.fraction(match, "day_part") * 86400, 60)
    else:
        late = (hour > (12 if found["half"] else 24)) | ((hour == 24) & (minute + seconds > 0))
        layout.refuse("is not a time: no clock shows it", late | (minute > 59) | (seconds >= 61))
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
    zone_hours, zone_minutes = (layout.whole(match, f"zone_{n}") for n in ("hours", "minutes"))
    layout.refuse("is not a time: there is no such zone", (zone_hours > 14) | (zone_minutes > 59))
    zone = (zone_hours * 60 + zone_minutes) * (-1 if found["east"] == "-" else 1)
    elapsed = (hour * 60 + minute - zone).astype(np.int64).astype("timedelta64[m]")
    return Dates(days + elapsed, seconds)


def _julian_lag(months: NDArray[np.datetime64]) -> NDArray[np.timedelta64]:
    """Return how much later a month starts in the Julian calendar than in the Gregorian."""
    year = (months.astype(np.int64) - 2) // 12 + 1970  # From March, so a leap day comes last.
    return (year // 100 - year // 400 - 2).astype("timedelta64[D]")


def _year_month_day(
    layout: Layout, match: re.Match[str], order: str | None, advice: str
) -> tuple[NDArray[np.float64], ...]:
    found = match.groupdict()
    year, month, day, first, second, third = (
        layout.whole(match, name) for name in ("year", "month", "day", "first", "second", "third")
    )
    if found.get("name"):
        month = second = np.full_like(year, _month_named(found["name"]))
    if found.get("third"):
        if order is None:
            layout.refuse(f"has a year of two digits, which may be first or last: {advice}")
        year, first, second = (first, third, second) if order == "ymd" else (third, first, second)
        year = full_year(year)
    elif found.get("first") and order not in ("dmy", "mdy"):
        layout.refuse(f"may have the day or the month first: {advice}", first != second)
    if found.get("first"):
        month_first = order == "mdy" and not found.get("name")
        day, month = (second, first) if month_first else (first, second)
    return -year if found.get("sign") == "-" else year, month, day


def _month_named(word: str) -> int:
    return next((n for n, name in enumerate(_MONTHS, 1) if name.startswith(word.lower())), 0)
