"""Many times of UTC to TT at once, from astropy's TT − UTC on each day.

astropy looks up the leap seconds three times for every epoch, and that is as slow as the models.
"""

import math

import numpy as np

from hiltonframes.eop.timescales import UTC_WARNING_DAYS, Instants, utc_in_tt
from hiltonframes.models.constants import DAY, J2000_JD, J2000_MJD
from hiltonframes.numerics.dual import Array, size_of

#: Since this Julian date, in 1972, TT − UTC has changed only by leap seconds.
LEAP_SECONDS_BEGIN = 2441317.5
# Fewer epochs than this, or than the days that they span, are quicker left to astropy.
_MANY = 300


def bulk_utc_in_tt(jd1: Array, jd2: Array, first: float, last: float) -> Instants | None:
    """Return UTC, between two Julian dates since 1972, in TT; or None to leave it to astropy."""
    if size_of(jd1) < max(_MANY, last - first) or last + 2 >= J2000_JD + UTC_WARNING_DAYS:
        return None
    to_mjd = J2000_MJD - J2000_JD
    midnights = np.arange(math.floor(first + to_mjd), last + to_mjd + 1, dtype=float)
    lags = utc_in_tt(midnights)[1].round(3) / DAY
    day = jd1 - J2000_JD
    (leaps,) = np.nonzero(np.diff(lags))
    if leaps.size == 0:
        return Instants(day, jd2 + lags[0])
    # astropy stretches a day with a leap second, so that the lag grows evenly through it.
    around = np.union1d(leaps, leaps + 1)
    return Instants(day, jd2 + np.interp(day + jd2, midnights[around] - J2000_MJD, lags[around]))
