"""Times as people write them: dates, Julian dates and epochs, one or a column at once."""

import re
import warnings
from collections.abc import Sequence

import numpy as np
from astropy.time import Time, TimeDelta
from numpy.typing import NDArray

from hiltonframes.exceptions import InputError, quoted

from .dates import SCALE, Dates, date_order, match_date, read_dates
from .layouts import Layout, layouts
from .numbers import is_blank, numbers

_COUNT = re.compile(
    r"\s*'?(?P<kind>mjd|jd|j|b)?[\s=:]*(?P<sign>[-+])?(?P<whole>0{1,10})(?:[.,](?P<part>0*))?"
    rf"(?:e(?P<power_sign>[-+])?(?P<power>00?))?{SCALE}\s*",
    re.IGNORECASE | re.ASCII,
)
_KINDS = {"mjd": "mjd", "jd": "jd", "j": "jyear", "b": "byear"}
_KINDS_BY_DIGITS = {5: "mjd", 7: "jd"}
SCALES = ("utc", "ut1", "tai", "tt", "tdb", "tcg", "tcb", "gps")
#: Other words for a time scale.
SCALE_ALIASES = {"z": "utc", "gmt": "utc", "ut": "utc", "tdt": "tt", "gpst": "gps"}
#: From the start of the Julian period to the year 200,000, as far as the models of precession go.
SPANS = {"jd": (0, 7.5e7), "mjd": (-2400000.5, 7.3e7), "jyear": (-2e5, 2e5), "byear": (-2e5, 2e5)}
SPANS |= {"unix": (-1e10, 1e10), "spreadsheet": (61, 3e6)}
_SPREADSHEET_DAY_ZERO = np.datetime64("1899-12-30")
JD_OF_1970 = 2440587.5
TAI_MINUS_GPS = 19
# In seconds. A.1 is the US Naval Observatory's atomic time, which GMAT keeps.
_TAI_MINUS = {"gps": TAI_MINUS_GPS, "a1": -0.0343817}
_FORMS = "write 2024-01-31, 2024-01-31T12:00, 31 Jan 2024 12:00, an MJD, a JD or J2016.0"
ORDER_ADVICE = "write it as 2024-01-31 or 31 Jan 2024"


def times(
    cells: Sequence[str],
    scale: str | None = None,
    *,
    order: str | None = None,
    count: str | None = None,
    advice: str = ORDER_ADVICE,
    mixed_calendar: bool = False,
) -> tuple[Time, NDArray[np.bool_]]:
    """Read a column of times. An error has the `index` of its cell.

    Returns the times, and which cells were blank: those hold a copy of another. The `scale` is
    one of astropy's or "gps"; without one it is the cell's own, or else UTC, or TT for an epoch.
    `order` is "dmy", "mdy" or "ymd", for dates that do not show it, and `advice` says how to give
    it. `count` is what a bare number is: "mjd", "jd", "jyear", "unix" or "spreadsheet".
    Otherwise its digits decide. In a `mixed_calendar`, dates before the reform of 1582 are Julian.
    """
    parts: list[tuple[NDArray[np.intp], Time]] = []
    blank = np.zeros(len(cells), bool)
    order_sought = order is not None
    for layout in layouts(cells):
        if is_blank(layout.text):
            blank[layout.rows] = True
        elif match := match_date(layout.text):
            if not order_sought and "first" in match.re.groupindex:
                order, order_sought = date_order(cells), True
            dates = read_dates(layout, match, order, advice, mixed_calendar=mixed_calendar)
            parts.append((layout.rows, _from_dates(layout, dates, _scale(layout, match, scale))))
        else:
            parts.append((layout.rows, _from_count(layout, scale, count)))
    if len(parts) == 1 and not blank.any():
        return parts[0][1], blank
    if not parts:
        return Time(np.full(len(cells), 2451545.0), format="jd", scale="tt"), blank
    rows, places = np.concatenate([rows for rows, _ in parts]), np.zeros(len(cells), int)
    places[rows] = np.arange(len(rows))
    return concatenated([part for _, part in parts])[places], blank


def time(text: str, scale: str | None = None) -> Time:
    """Read one time as `times` would, and refuse a blank."""
    column, blank = times([text], scale)
    if blank[0]:
        raise InputError(f"{quoted(text)} is not a time: {_FORMS}")
    found: Time = column[0]
    return found


def concatenated(parts: Sequence[Time]) -> Time:
    """Join arrays of times, in the scale of the first. NumPy cannot, with astropy 7.0."""
    alike = [getattr(part, parts[0].scale) for part in parts]
    day, fraction = (np.concatenate([getattr(t, name) for t in alike]) for name in ("jd1", "jd2"))
    whole: Time = Time(day, fraction, format="jd", scale=parts[0].scale)
    whole.format = parts[0].format
    return whole


def from_numbers(values: NDArray[np.float64], scale: str | None, count: str | None) -> Time:
    """Read numbers as `times` would read their digits."""
    first = np.ravel(values)[0]
    kind = count or _KINDS_BY_DIGITS.get(len(f"{first:.0f}") if first > 0 else 0)
    low, high = SPANS[kind] if kind else (np.inf, np.inf)
    if np.any(bad := np.ravel((values < low) | (values > high) | np.isinf(values))):
        index = int(np.argmax(bad))
        raise InputError(f"{np.ravel(values)[index]} is not a time: {_FORMS}", index=index)
    assert kind is not None
    return _counted(np.floor(values), values - np.floor(values), kind, scale)


def from_datetimes(values: NDArray[np.datetime64], scale: str | None) -> Time:
    """Read NumPy's dates as readings of a clock in `scale`, or else in UTC."""
    days = values.astype("datetime64[D]")
    fraction = (values - days) / np.timedelta64(1, "D")
    if scale in (None, "utc"):
        fraction *= _shrinking(np.ravel(days)).reshape(np.shape(days))
    return in_scale(days.astype(np.int64) + JD_OF_1970, fraction, "jd", scale or "utc")


def _shrinking(days: NDArray[np.datetime64]) -> NDArray[np.float64]:
    """Return 86,400 s over the length of each day of UTC, asking astropy once for a run of them."""
    starts = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
    noons = Dates(days[starts] + np.timedelta64(720, "m"), np.zeros(len(starts)))
    found = Time(noons.fields(), format="ymdhms")
    mornings = (found.jd1 - (days[starts].astype(np.int64) + JD_OF_1970)) + found.jd2
    return np.repeat(2 * mornings, np.diff(starts, append=len(days)))


def _scale(layout: Layout, match: re.Match[str], given: str | None) -> str | None:
    own = (match["scale"] or ("ut" if match.groupdict().get("east") else "")).lower()
    if own == "ut0":
        digit = layout.digits[:, match.end("scale") - 1]
        layout.refuse("is in a time scale that is not UT1", digit != 1)
        own = "ut1"
    if own == "ut" and given == "ut1":
        return given
    own = SCALE_ALIASES.get(own, own)
    if own and given and own != given:
        layout.refuse(f"is in {own.upper()}, but the time scale given is {given.upper()}")
    return own or given


def _from_dates(layout: Layout, dates: Dates, scale: str | None) -> Time:
    leap = dates.seconds >= 60
    if leap.any():
        # ERFA only warns of a second that never was.
        with warnings.catch_warnings(action="ignore"):
            shown = in_scale(dates.fields(), None, "ymdhms", scale or "utc").ymdhms["second"]
        layout.refuse("is not a time: that minute had no leap second", leap & (shown < 59.5))
    found = in_scale(dates.fields(), None, "ymdhms", scale or "utc")
    found.format = "isot"
    return found


def _from_count(layout: Layout, scale: str | None, count: str | None) -> Time:
    match = _COUNT.fullmatch(layout.text)
    if match is None:
        return _from_grouped(layout, scale, count)
    if re.fullmatch(r"\s*0{1,3}[.,]000\s*", layout.text):
        layout.refuse("is not a time: its mark may be for decimals or for thousands")
    sign = -1 if match["sign"] == "-" else 1
    whole, part = sign * layout.whole(match, "whole"), sign * layout.fraction(match, "part")
    digits = len(match["whole"])
    if match["power"]:
        power = layout.whole(match, "power") * (-1 if match["power_sign"] == "-" else 1)
        whole, part = (whole + part) * 10.0**power, np.zeros_like(part)
        digits = len(f"{whole[0]:.0f}")
    kind = _KINDS.get((match["kind"] or "").lower()) or count
    if kind is None and sign > 0:
        kind = _KINDS_BY_DIGITS.get(digits)
    if kind is None:
        layout.refuse(f"is not a time: {_FORMS}")
    assert kind is not None
    low, high = SPANS[kind]
    layout.refuse("is not a time: it is too far from the present", (whole < low) | (whole > high))
    return _counted(whole, part, kind, _scale(layout, match, scale))


def _from_grouped(layout: Layout, scale: str | None, count: str | None) -> Time:
    """Read counts such as 60,340.5, as spreadsheets show them."""
    try:
        return from_numbers(numbers(layout.cells), scale, count)
    except InputError as error:
        layout.refuse(f"is not a time: {_FORMS}", np.arange(len(layout.rows)) == error.index)
        raise


def _counted(
    whole: NDArray[np.float64], part: NDArray[np.float64], kind: str, scale: str | None
) -> Time:
    if kind.endswith("year"):
        found = in_scale(whole + part, None, kind, scale or "tt")
        found.format = f"{kind}_str"
        return found
    if kind == "spreadsheet":
        # Its days are those of a calendar, with no leap seconds, and it keeps milliseconds.
        elapsed = (whole * 86_400_000 + np.rint(part * 86_400_000)).astype("timedelta64[ms]")
        return from_datetimes(_SPREADSHEET_DAY_ZERO + elapsed, scale)
    return in_scale(whole, part, kind, scale or "utc")


def in_scale(first: object, second: object, form: str | None, scale: str) -> Time:
    """Return a time in one of astropy's scales, or in TAI from a clock that runs with it."""
    if scale not in _TAI_MINUS:
        return Time(first, second, format=form, scale=scale)
    found: Time = Time(first, second, format=form, scale="tai")
    found += TimeDelta(_TAI_MINUS[scale], format="sec")
    return found
