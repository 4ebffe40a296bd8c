"""Times, sites and quantities as people type them, at the command line or in Python.

The parsers are imported when some text needs them: most programs pass objects, and never do.
"""

import contextlib
import re
from collections.abc import Collection
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.time import Time

from hiltonframes.exceptions import quoted

from .decoding import plain
from .numbers import NUMBER

#: The longest typed value, in characters.
LONGEST = 200
_QUANTITY = re.compile(rf"({NUMBER})\s*([^\d\s.,].*)?")
# A compass letter or a unit that stands apart from its number.
_LOOSE_SUFFIX = re.compile(r"(?<=[\d°'\"])\s+(?=[a-zA-Z]+(?:[\s,]|$))")
_NORTH_OR_SOUTH = re.compile(r"^[NSns]|[NnS]$|^[^a-z]*s$")


def as_time(value: Any) -> Time:
    """Return whatever astropy takes as a time, or else text that `time` reads, such as "now"."""
    if isinstance(value, Time):
        return value
    try:
        return Time(value)
    except ValueError:
        if not isinstance(value, str):
            raise
    return time(value, None)


def as_site(value: Any, name: str = "location") -> Any:
    """Return the location of an astroplan Observer, or of text that `site` reads.

    What astropy itself takes as a location is returned as it is.
    """
    if value is None or isinstance(value, EarthLocation) or hasattr(value, "transform_to"):
        return value
    if is_observer(value):
        return value.location
    advice = (
        f"{name} takes an EarthLocation, an astroplan Observer, or text such as '1W,52N,100' with "
        "the height in metres. For an observatory's name, pass EarthLocation.of_site(name)."
    )
    if not isinstance(value, str):
        raise ValueError(f"{quoted(repr(value))} is not a site: {advice}")
    try:
        return site(value, "a site")
    except ValueError as error:
        raise ValueError(f"{error}. {advice}") from None


def is_observer(value: Any) -> bool:
    """Return whether a value is like astroplan's Observer, which need not be installed."""
    if value is None or isinstance(value, EarthLocation):  # A Quantity is slow to lack a name.
        return False
    location = getattr(value, "location", None)
    return isinstance(location, EarthLocation) and hasattr(value, "timezone")


def time(text: str, scale: str | None) -> Time:
    """Read a date, an MJD, a JD, an epoch or "now"."""
    from . import times

    text = cleaned(text)
    if text.lower() == "now":
        return Time(Time.now(), format="isot")
    if re.match(r"[-+]\d{5}-\d\d-\d\d", text) and scale != "gps":  # FITS's form for far years.
        with contextlib.suppress(ValueError):
            return Time(text, format="fits", scale=scale)
    return times.time(text, scale)


def site(text: str, name: str) -> EarthLocation:
    """Read a longitude, a latitude and perhaps a height. Compass letters allow either order."""
    text = _LOOSE_SUFFIX.sub("", cleaned(text))
    parts = text.replace(",", " ").split()
    if len(parts) > 3:  # Degrees, minutes and seconds with spaces between.
        parts = [part.strip() for part in text.split(",")]
    if len(parts) not in (2, 3):
        raise ValueError(f"{name} is LON,LAT or LON,LAT,HEIGHT, not {quoted(text)}")
    lon, lat = parts[1::-1] if _NORTH_OR_SOUTH.search(parts[0]) else parts[:2]
    height = quantity("the site's height", parts[2], u.m) if parts[2:] else 0 * u.m
    return EarthLocation.from_geodetic(angle(lon, "EW"), angle(lat, "NS"), height)


def quantity(name: str, text: str, unit: u.UnitBase, *, unit_required: bool = False) -> u.Quantity:
    """Read a number in `unit`, or with a unit of its own that converts to it."""
    match = _QUANTITY.fullmatch(cleaned(text))
    if match is None or (unit_required and not match[2]):
        example = f" with a unit such as {unit}" if str(unit) else ""
        raise ValueError(f"{name}: {quoted(text)} is not a number{example}")
    return number(name, match[1]) * (unit_like(name, match[2], unit) if match[2] else unit)


def cleaned(text: str) -> str:
    """Return text with plain signs and no space around it, or refuse it if it is too long."""
    if len(text) > LONGEST:
        raise ValueError(f"{quoted(text)} is longer than {LONGEST} characters")
    return plain(text).strip()


def number(name: str, text: str) -> float:
    """Read a finite number, for the value called `name`."""
    if not re.fullmatch(NUMBER, text) or not np.isfinite(float(text)):
        raise ValueError(f"{name}: {quoted(text)} is not a number")
    return float(text)


def unit_like(name: str, text: str, like: u.UnitBase) -> u.UnitBase:
    """Return the unit that astropy reads, or else the one that a person means: KM, or C."""
    from . import units

    equivalencies = u.temperature() + (u.spectral() if like == u.micron else [])
    strict = u.Unit(text, parse_strict="silent") if re.fullmatch("[A-Za-z_]+", text) else None
    for unit in (units.find_unit(text) if text.isupper() else None, strict, units.find_unit(text)):
        if unit is not None and unit.is_equivalent(like, equivalencies):
            return unit
    raise ValueError(f"{name}: {quoted(text)} is not a unit like {str(like) or '%'}")


def angle(text: str, compass: str, in_hours: bool = False) -> u.Quantity:
    """Read a longitude if `compass` is "EW", or a latitude if it is "NS"."""
    from . import angles

    degrees = angles.angle(text, hours=in_hours, compass=compass)
    limit = 90 if compass == "NS" else 360
    if not abs(degrees) <= limit:
        raise ValueError(f"{quoted(text)} is {degrees:g} degrees, but must be within ±{limit}")
    return degrees * u.deg


def as_epoch(value: Any, *, of_equinox: bool = False) -> Time:
    """Read a time, or a Julian year such as 2016.0. Before 1984, an equinox is Besselian."""
    if isinstance(value, Time):
        return value
    text = str(value).strip().removesuffix(" yr")
    if re.fullmatch(r"\d{4}(\.\d*)?", text):
        text = ("B" if of_equinox and float(text) < 1984 else "J") + text
    return time(text, None)


def choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return the choice that a value names, in any letter case."""
    for known in choices:
        if str(value).lower() == known.lower():
            return known
    raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
