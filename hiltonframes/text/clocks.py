"""What a header states of a column's clock, as FITS and VOTable do: its scale and its zero."""

import re
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

import astropy.units as u
import numpy as np
from astropy.time import Time, TimeDelta
from numpy.typing import NDArray

from hiltonframes.exceptions import InputError, quoted, warn_caller

from .times import SCALE_ALIASES, SCALES, SPANS, in_scale
from .units import find_unit

#: The Julian dates that a VOTable has names for.
ORIGINS = {"JD-origin": Decimal(0), "MJD-origin": Decimal("2400000.5")}
#: UT1 before 1962 and UTC since, as in JPL Horizons.
UNIVERSAL_TIME = "ut"
#: The values of `Clock.position` that a star's light reaches within 21 ms of the Earth's centre.
AT_THE_EARTH = ("", "TOPOCENTER", "GEOCENTER", "EMBARYCENTER", "UNKNOWN")
#: The `Clock.unit` of a column whose numbers are not yet times.
RESCALED = "steps that TCRPX, TCRVL and TCDLT rescale"
_JD_OF_1960 = 2436934.5
_SCALES = SCALE_ALIASES | {name: name for name in (*SCALES, "a1", UNIVERSAL_TIME)}
# FITS's older names, and Horizons' "coordinate time".
_SCALES |= {"iat": "tai", "et": "tt", "ct": "tdb"}


@dataclass(frozen=True)
class Clock:
    """How the times of a column are kept, in the file's own words. What is unsaid is empty."""

    scale: str = ""
    #: The Julian date at which its numbers are zero, or a key of `ORIGINS`.
    origin: str = ""
    #: Of those numbers, where the column states none.
    unit: str = ""
    #: Where the clock is, such as BARYCENTER.
    position: str = ""
    #: The offset of its dates from Greenwich, such as +03:00.
    zone: str = ""
    #: "mixed" if its dates before 15 October 1582 are in the Julian calendar.
    calendar: str = ""


def scale_named(name: str) -> str | None:
    """Return the scale that a header's word stands for, or None if it is not known."""
    # A realisation, as in TT(TAI) or UTC(NIST), is within 30 µs of its scale.
    return _SCALES.get(re.sub(r"(?<=\w)\s*\([^()]*\)$", "", name.strip()).lower())


def julian_date(origin: str) -> Decimal:
    """Return the `origin` of a clock with all its digits."""
    try:
        day = ORIGINS[origin] if origin in ORIGINS else Decimal(origin)
    except InvalidOperation:
        day = Decimal("nan")
    if not (day.is_finite() and day.copy_abs() < SPANS["jd"][1]):
        raise InputError(f"the origin of its times, {quoted(origin)}, is not a Julian date")
    return day


def step_named(text: str) -> u.UnitBase:
    """Return the unit in which a clock counts."""
    if (step := find_unit(text, u.s)) is None:
        raise InputError(f"its times are counted in {quoted(text)}, which is no known unit of time")
    return step


def counted_from(origin: str, values: NDArray[np.float64], step: u.UnitBase, scale: str) -> Time:
    """Return the times at so many steps after an origin.

    Days are those of the calendar, as in a Julian date. Shorter steps count leap seconds too.
    """
    whole, part = (float(each) for each in divmod(julian_date(origin), 1))
    days, rest = np.divmod(values, u.day.to(step))
    low, high = SPANS["jd"]
    if (bad := ~((whole + days >= low) & (whole + days <= high))).any():
        index = int(np.argmax(bad))
        raise InputError(f"{values[index]:g} {step} is too far from the present", index=index)
    by_calendar = in_scale(whole + days, part + rest * step.to(u.day), "jd", scale)
    if scale != "utc" or step >= u.day or whole + part < _JD_OF_1960:
        return by_calendar
    start = in_scale(whole, part, "jd", scale)
    elapsed: Time = start + TimeDelta(days, rest * step.to(u.day), format="jd")
    if np.any(np.abs((elapsed - by_calendar).sec) > 0.5):
        warn_caller(
            f"its times count {step} of UTC from {start.isot[:10]}, and were taken to include the "
            "leap seconds since then. A count that skips them, as Unix time does, is that much off"
        )
    return elapsed
