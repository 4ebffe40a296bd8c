"""From astropy's `Time` to the plain days of TT that the models take."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, overload

import numpy as np
from astropy.time import Time
from astropy.utils import iers
from astropy.utils.masked import get_data_and_mask

from hiltonframes.models.constants import DAY, J2000_JD, J2000_MJD
from hiltonframes.numerics.dual import Array, Dual, Plain, Real

_MJD_ZERO = np.datetime64("1858-11-17")
#: 2029-01-01, from which astropy warns of UTC as a dubious year, in days since J2000.0.
UTC_WARNING_DAYS = 10_592.5
_warning_filters = threading.RLock()
_pinned_key: ContextVar[bytes | None] = ContextVar("leap seconds", default=None)


@dataclass(frozen=True, eq=False)
class Instants:
    """Times as whole days of TT since J2000.0 and the rest: one float would cost 0.3 mas."""

    day: Plain
    fraction: Plain
    #: UT1 − TT in seconds, if the times were given in UT1.
    ut1_minus_tt: Plain | None = None


def unbroadcast(array: Any, strides: tuple[int, ...] | None = None) -> Any:
    """Drop the repeats that astropy adds when it broadcasts a frame's attribute."""
    strides = array.strides if strides is None else strides
    if 0 not in strides or all(
        stride or n == 1 for stride, n in zip(strides, array.shape, strict=True)
    ):
        return array
    return array[tuple(slice(None) if stride else slice(1) for stride in strides)]


def usable_times(time: Time) -> tuple[Time, Array | None]:
    """Return the times without repeats and with no masked element, and their mask if any."""
    jd1, mask = get_data_and_mask(time.jd1)
    if mask is None:
        return unbroadcast(time, np.asarray(jd1).strides), None
    # A neighbour stands in for each masked time, so that it raises no warning of its own.
    valid = time.unmasked.ravel()[~mask.ravel()]
    stand_in = valid[0] if valid.size else Time(J2000_JD, format="jd", scale=time.scale)
    return time.filled(stand_in), np.asarray(mask)


def in_tt(time: Time) -> Instants:
    """Convert unmasked times in any scale but UT1."""
    if time.scale not in ("tdb", "tcb"):
        tt = time.tt
        return Instants(tt.jd1 - J2000_JD, tt.jd2)
    # astropy passes through UTC on its way from these scales, and its UTC ends at the year −4799.
    # An earlier time takes TDB − TT, which stays within 2 ms, from the start of the Julian period.
    tdb = time.tdb
    earlier = np.minimum(tdb.jd1, 0.0)
    if np.any(earlier):
        tdb = Time(tdb.jd1 - earlier, tdb.jd2, format="jd", scale="tdb")
    with any_year():
        tt = tdb.tt
    return Instants(tt.jd1 + earlier - J2000_JD, tt.jd2)


def utc_in_tt(mjd: Array) -> tuple[Instants, Array]:
    """Return UTC dates as TT, and TT − UTC on each in seconds.

    As in the IERS's files, the fraction is of 86 400 s even on a day with a leap second.
    """
    months = _months_of_utc(leap_seconds_key(np.max(mjd, initial=0.0) - J2000_MJD))
    month = np.maximum(np.searchsorted(months.mjd, mjd, side="right") - 1, 0)
    seconds = months.offset[month] + months.drift[month] * (mjd - months.mjd[month])
    whole = np.floor(mjd)
    return Instants(whole - (J2000_MJD - 0.5), (mjd - whole - 0.5) + seconds / DAY), seconds


@overload
def tt_minus_utc(instants: Instants) -> Plain: ...
@overload
def tt_minus_utc(instants: Instants, moving: bool) -> Real: ...
def tt_minus_utc(instants: Instants, moving: bool = False) -> Real:
    """Return TT − UTC in seconds, with the drift of UTC before 1972 as its rate if `moving`."""
    late = instants.day + instants.fraction + 1e-9
    months = _months_of_utc(leap_seconds_key(np.max(late, initial=0.0)))
    day, fraction = months.day, months.fraction

    def since(month: Array) -> Array:
        days: Array = (instants.day - day[month]) + (instants.fraction - fraction[month])
        return days

    # One float finds the month to a microsecond, and the two parts settle it to a nanosecond.
    month = np.maximum(np.searchsorted(day + fraction, late) - 1, 0)
    month = np.maximum(month - (since(month) < -1e-14), 0)
    drift = months.drift[month] / (1 + months.drift[month] / DAY)  # For a day of TT.
    seconds = months.offset[month] + drift * since(month)
    return Dual(seconds, drift / DAY) if moving else seconds


def leap_seconds_key(until_days: float) -> bytes:
    """Return what changes when astropy learns of a leap second before a day since J2000.0."""
    if (pinned := _pinned_key.get()) is not None:
        return pinned
    if until_days >= UTC_WARNING_DAYS:
        _half_years().tai  # noqa: B018 (astropy 7 loads its leap seconds on the first conversion)
        return bytes(iers.LeapSeconds.from_erfa().as_array().tobytes())
    # A quarter of the cost of asking for the list.
    probe = _half_years()
    probe.cache.clear()
    return bytes(probe.tai.jd2.tobytes())


@contextmanager
def pinned_leap_seconds(key: bytes) -> Iterator[None]:
    """Keep this thread to an earlier `leap_seconds_key`, without asking astropy again."""
    _months_of_utc(key)
    token = _pinned_key.set(key)
    try:
        yield
    finally:
        _pinned_key.reset(token)


def date_of(mjd: Plain) -> Array:
    """Return the calendar date of an MJD, which prints in ISO form."""
    dates: Array = _MJD_ZERO + np.floor(mjd).astype(int).astype("timedelta64[D]")
    return dates


@contextmanager
def any_year() -> Iterator[None]:
    """Silence astropy's warning about UTC in far years, where the user's time is not in UTC."""
    with _warning_filters, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*dubious year")
        yield


@cache
def _half_years() -> Time:
    """Return a day of each half year from the leap second of 2017 until astropy warns of UTC."""
    days = np.arange(UTC_WARNING_DAYS - 90, 6210, -182.625)
    return Time(J2000_JD + days, format="jd", scale="utc")


class _Months(NamedTuple):
    #: The start of each month: as an MJD of UTC, and as whole days of TT and the rest.
    mjd: Array
    day: Array
    fraction: Array
    #: TT − UTC then, and its drift in a day of UTC.
    offset: Array
    drift: Array


@cache
def _months_of_utc(leap_seconds: bytes) -> _Months:
    """Return UTC as astropy has it."""
    # UTC began in 1960, and has only ever stepped or changed its rate at the start of a month.
    months = np.arange("1959-12", "2100-01", dtype="datetime64[M]")
    first = (months - _MJD_ZERO).astype("timedelta64[D]").astype(float)
    mjd = np.array([first, first + 20])
    with any_year():
        tt = in_tt(Time(mjd, format="mjd", scale="utc"))
    day, fraction = np.asarray(tt.day), np.asarray(tt.fraction)
    offset, later = ((day + (J2000_MJD - mjd)) + fraction) * DAY
    return _Months(first, day[0], fraction[0], offset, np.round((later - offset) / 20, 9))
