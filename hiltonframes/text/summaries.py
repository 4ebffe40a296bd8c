"""Times, sites and arrays in a few words, for messages and for ``repr``."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import CartesianRepresentation, EarthLocation
from astropy.time import Time
from astropy.uncertainty import Distribution
from astropy.utils.masked import get_data_and_mask


def summary(value: Any) -> str:
    """Return one value as it prints, or the count and the range of many."""
    if isinstance(value, Time):
        return _times(value)
    if isinstance(value, EarthLocation):
        return _sites(value)
    if isinstance(value, CartesianRepresentation):
        one = f"({', '.join(map(summary, value.xyz))})"
        return one if value.size == 1 else counted(value.size, "vector")
    if not isinstance(value, np.ndarray):
        return str(value)
    if isinstance(value, Distribution):
        return f"samples, {summary(value.distribution)}"
    data, mask = get_data_and_mask(value)
    shown = np.ravel(data) if mask is None else np.ravel(data)[~np.ravel(mask)]
    if shown.dtype.kind != "f":
        return " or ".join(map(str, np.unique(shown))) or "none"
    if value.size == 1:
        return f"{shown[0]:.7g}".strip() if shown.size else "masked"
    shown = shown[~np.isnan(shown)]
    if not shown.size:
        return counted(value.size, "value")
    least, most = (f"{end:.7g}".strip() for end in (shown.min(), shown.max()))
    return f"{value.size} values " + (f"of {most}" if least == most else f"from {least} to {most}")


def counted(count: int, noun: str) -> str:
    """Return "1 state" or "2 states"."""
    return f"{count} {noun}{'s' * (count != 1)}"


def listing(values: Mapping[str, Any]) -> str:
    """Return ``name=summary`` for each value that is not None."""
    return ", ".join(f"{name}={summary(v)}" for name, v in values.items() if v is not None)


def is_geocentre(value: Any) -> bool:
    """Return whether a value is the one location (0, 0, 0)."""
    single = isinstance(value, EarthLocation) and value.isscalar and not _is_masked(value)
    return single and not any(x.value for x in value.geocentric)


def _is_masked(location: EarthLocation) -> bool:
    return bool(np.any(getattr(location.x, "mask", False)))


def _times(time: Time) -> str:
    if time.size == 0:
        return "no times"
    count = f"{time.format.upper()} " if time.format in ("jd", "mjd") else ""
    first, last = (f"{count}{time[(end,) * time.ndim] if time.ndim else time}" for end in (0, -1))
    span = first if time.size == 1 else f"{time.size} times from {first} to {last}"
    return f"{span} {time.scale.upper()}"


def _sites(location: EarthLocation) -> str:
    if location.size != 1:
        return f"{location.size} sites"
    if _is_masked(location):
        return "masked"
    if is_geocentre(location):
        return "geocentre"
    lon, lat, height = (part.ravel()[0] for part in location.geodetic)
    # Adding zero turns the -0.0 of a rounded height into 0.0.
    metres = np.round(height.to_value(u.m), 3) + 0.0
    return f"(lon {lon.deg:.9g} deg, lat {lat.deg:.9g} deg, height {metres:.9g} m)"
