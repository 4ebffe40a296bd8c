"""FITS WCS: geocentric apparent places, RADESYS = 'GAPPT', are `TrueOfDate`."""

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time
from astropy.wcs import WCS, Wcsprm
from astropy.wcs.utils import FRAME_WCS_MAPPINGS, WCS_FRAME_MAPPINGS

from .base import GEOCENTRE
from .celestial import TrueOfDate

# The TIMESYS values of the FITS standard that are not astropy's names for the same scales.
_SYNONYMS = {"": "utc", "gmt": "utc", "iat": "tai", "tdt": "tt", "et": "tt", "gps": "tai"}
_TAI_MINUS_GPS = 19 * u.s


def frame_of_wcs(wcs: WCS) -> TrueOfDate | None:
    """Return the frame of a GAPPT header, at the middle of the observation or else its start."""
    header = wcs.wcs
    if header.radesys != "GAPPT" or header.lng < 0 or header.ctype[header.lng][:4] != "RA--":
        return None
    # The explicit geocentre keeps a SkyCoord from lending the frame its own site.
    return TrueOfDate(obstime=_time_of(header), location=GEOCENTRE)


def _time_of(header: Wcsprm) -> Time | None:
    scale = _SYNONYMS.get(header.timesys.lower(), header.timesys.lower())
    if scale not in Time.SCALES:
        raise ValueError(
            f"TIMESYS = {header.timesys!r} is not a known scale: use UTC, TAI, TT, GPS or TDB"
        )
    for date, mjd in ((header.dateavg, header.mjdavg), (header.dateobs, header.mjdobs)):
        # A date with its time of day has more digits than an MJD; a bare date has fewer.
        if "T" in date or (date and np.isnan(mjd)):
            time = Time(date, scale=scale)
        elif not np.isnan(mjd):
            time = Time(mjd, format="mjd", scale=scale)
        else:
            continue
        return time + _TAI_MINUS_GPS if header.timesys.lower() == "gps" else time
    return None


def wcs_of_frame(frame: BaseCoordinateFrame, projection: str = "TAN") -> WCS | None:
    """Return a GAPPT header for a geocentric `TrueOfDate`; FITS cannot hold its other choices."""
    if not isinstance(frame, TrueOfDate):
        return None
    if not frame.is_equivalent_frame(TrueOfDate(obstime=frame.obstime)):
        raise ValueError(
            "RADESYS = 'GAPPT' cannot hold location, axes_epoch, pn_model or eop: leave them unset"
        )
    wcs = WCS(naxis=2)
    wcs.wcs.ctype = [f"RA---{projection}", f"DEC--{projection}"]
    wcs.wcs.radesys = "GAPPT"
    if frame.obstime is not None:
        if not frame.obstime.isscalar:
            raise ValueError("a FITS header holds one obstime, but the frame has an array of them")
        wcs.wcs.timesys = frame.obstime.scale.upper()
        wcs.wcs.dateobs = Time(frame.obstime, precision=9).isot
        wcs.wcs.mjdobs = frame.obstime.mjd
    return wcs


def register() -> None:
    """Add both mappings to astropy's."""
    WCS_FRAME_MAPPINGS.append([frame_of_wcs])
    FRAME_WCS_MAPPINGS.append([wcs_of_frame])
