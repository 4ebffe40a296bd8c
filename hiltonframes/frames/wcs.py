"""FITS WCS: geocentric apparent places, RADESYS = 'GAPPT', are `TrueOfDate`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time
from astropy.wcs import WCS
from astropy.wcs.utils import FRAME_WCS_MAPPINGS, WCS_FRAME_MAPPINGS

from .celestial import TrueOfDate
from .keywords import GEOCENTRE

_MOMENTS = ("AVG", "BEG", "END", "OBS")


def frame_of_wcs(wcs: WCS) -> TrueOfDate | None:
    """Return the frame of a GAPPT header, at the middle of the observation or else its start.

    FITS defines GAPPT by the IAU 1976/1980 theory. It is read with the default model.
    """
    header = wcs.wcs
    if header.radesys != "GAPPT" or header.lng < 0 or header.ctype[header.lng][:4] != "RA--":
        return None
    keywords = {
        f"{form}-{moment}": getattr(header, f"{form}{moment}".lower())
        for form in ("DATE", "MJD")
        for moment in _MOMENTS
    }
    time = time_of_observation(keywords | {"TIMESYS": header.timesys})
    return TrueOfDate(obstime=time, location=GEOCENTRE)


def time_of_observation(keywords: Mapping[str, Any]) -> Time | None:
    """Return the middle of the observation that FITS keywords describe, or else its start."""
    dates = (keywords.get(f"{form}-{moment}") for form in ("DATE", "MJD") for moment in _MOMENTS)
    if all(str(said) in ("None", "", "nan") for said in (*dates, keywords.get("TIMESYS"))):
        return None
    # These load the parsers of text, which transform_to does not need.
    from hiltonframes.text.clocks import UNIVERSAL_TIME, scale_named
    from hiltonframes.text.times import in_scale

    name = str(keywords.get("TIMESYS") or "UTC")
    scale = scale_named(name)
    if scale is None or scale == UNIVERSAL_TIME:
        raise ValueError(f"TIMESYS = {name!r} is not a known scale: use UTC, TAI, TT, GPS or TDB")

    def read(moment: str) -> Time | None:
        date, mjd = keywords.get(f"DATE-{moment}", ""), keywords.get(f"MJD-{moment}", np.nan)
        if isinstance(known := date or mjd, Time):  # astropy has read the header.
            return known
        # A date with its time of day has more digits than an MJD; a bare date has fewer.
        if "T" in str(date) or (date and np.isnan(float(mjd))):
            return in_scale(date, None, None, scale)
        return None if np.isnan(float(mjd)) else in_scale(float(mjd), None, "mjd", scale)

    if (time := read("AVG")) is not None:
        return time
    start, end = read("BEG"), read("END")
    if start is None or end is None:
        return start if (time := read("OBS")) is None else time
    if end < start:
        raise ValueError(f"The observation ends at {end.isot}, before {start.isot}.")
    middle: Time = start + (end - start) / 2
    return middle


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
