"""FITS WCS: geocentric apparent places, RADESYS = 'GAPPT', are `TrueOfDate`."""

import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time
from astropy.wcs import WCS
from astropy.wcs.utils import FRAME_WCS_MAPPINGS, WCS_FRAME_MAPPINGS

from .celestial import TrueOfDate

# The TIMESYS values of the FITS standard that are not astropy's names for the same scales.
_SYNONYMS = {"": "utc", "gmt": "utc", "iat": "tai", "tdt": "tt", "et": "tt"}


def frame_of_wcs(wcs: WCS) -> TrueOfDate | None:
    """Return the frame of a GAPPT header, at the middle of the observation or else its start."""
    header = wcs.wcs
    if header.radesys != "GAPPT" or header.lng < 0 or header.ctype[header.lng][:4] != "RA--":
        return None
    scale = _SYNONYMS.get(header.timesys.lower(), header.timesys.lower())
    for date, mjd in ((header.dateavg, header.mjdavg), (header.dateobs, header.mjdobs)):
        if "T" in date:
            return TrueOfDate(obstime=Time(date, scale=scale))
        if not np.isnan(mjd):
            return TrueOfDate(obstime=Time(mjd, format="mjd", scale=scale))
    return TrueOfDate(obstime=Time(header.dateobs, scale=scale) if header.dateobs else None)


def wcs_of_frame(frame: BaseCoordinateFrame, projection: str = "TAN") -> WCS | None:
    """Return a GAPPT header for a geocentric `TrueOfDate`; FITS cannot hold its other choices."""
    if not isinstance(frame, TrueOfDate):
        return None
    for name in ("location", "axes_epoch", "pn_model", "eop"):
        if getattr(frame, name) is not None and str(getattr(frame, name)) not in ("2006", "iers"):
            raise ValueError(
                f"RADESYS = 'GAPPT' has no keyword for the frame's {name}: leave it unset"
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
