"""Positions, times, sites and quantities as people type them."""

import re
import warnings
from collections.abc import Sequence

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    Angle,
    BaseRepresentation,
    CartesianRepresentation,
    EarthLocation,
    SphericalRepresentation,
    UnitSphericalRepresentation,
)
from astropy.time import Time

from hiltonframes.eop.notation import NUMBER


def position(
    words: Sequence[str], *, in_hours: bool, unit: str | None = None, distance: str | None = None
) -> BaseRepresentation:
    """Read two angles, or x, y and z. If `in_hours`, colons in the first angle count hours."""
    parts = " ".join(words).replace(", ", " ").split()
    if len(parts) == 1:
        parts = parts[0].split(",")
    if unit is not None:
        if len(parts) != 3 or distance is not None:
            raise ValueError("--unit goes with three numbers, x y z: no velocity and no --distance")
        xyz = [quantity("position", part + unit, u.m) for part in parts]
        return CartesianRepresentation(*xyz)
    if len(parts) == 6:
        parts = [" ".join(parts[:3]), " ".join(parts[3:])]
    if len(parts) != 2:
        raise ValueError(f"a position is two angles, or x y z with --unit; got {' '.join(parts)!r}")
    lon, lat = _angle(parts[0], 360, in_hours), _angle(parts[1], 90)
    if distance is None:
        return UnitSphericalRepresentation(lon, lat)
    length = quantity("--distance", distance, u.m, unit_required=True)
    if length <= 0:
        raise ValueError(f"--distance must be positive, not {length}")
    return SphericalRepresentation(lon, lat, length)


def time(text: str, scale: str | None) -> Time:
    """Read an ISO date, an MJD, a JD or an epoch."""
    text = text.strip()
    if re.fullmatch(r"\d{5}(\.\d*)?", text):
        return Time(text, format="mjd", scale=scale)
    if re.fullmatch(r"\d{7}(\.\d*)?", text):
        return Time(text, format="jd", scale=scale)
    try:
        # CCSDS writes the day of the year as 2024-001T12:00, and astropy as 2024:001:12:00.
        return Time(re.sub(r"^(\d{4})-(\d{3})T", r"\1:\2:", text), scale=scale)
    except ValueError:
        raise ValueError(
            f"{text!r} is not a time: write 2024-01-31, 2024-01-31T12:00, an MJD, a JD or J2016.0"
        ) from None


def site(words: Sequence[str]) -> EarthLocation:
    """Read a longitude, a latitude and perhaps a height."""
    parts = " ".join(words).replace(",", " ").split()
    if len(parts) not in (2, 3):
        raise ValueError(f"--site is LON,LAT or LON,LAT,HEIGHT, not {' '.join(parts)!r}")
    height = quantity("the site's height", parts[2], u.m) if parts[2:] else 0 * u.m
    return EarthLocation.from_geodetic(_angle(parts[0], 360), _angle(parts[1], 90), height)


def quantity(name: str, text: str, unit: u.UnitBase, *, unit_required: bool = False) -> u.Quantity:
    """Read a number in `unit`, or with a unit of its own that converts to it."""
    match = re.fullmatch(rf"\s*({NUMBER})\s*([\w%]*)\s*", text)
    if match is None or not np.isfinite(float(match[1])) or (unit_required and not match[2]):
        raise ValueError(f"{name}: {text.strip()!r} is not a number with a unit such as {unit}")
    given = u.Unit(match[2], parse_strict="silent") if match[2] else unit
    if not given.is_equivalent(unit, u.temperature() + (u.spectral() if unit == u.micron else [])):
        raise ValueError(f"{name}: {match[2]!r} is not a unit like {unit}")
    return float(match[1]) * given


def _angle(text: str, limit_deg: float, in_hours: bool = False) -> Angle:
    sexagesimal = ":" in text or " " in text
    has_unit = not re.fullmatch(rf"{NUMBER}|[-+\d.: ]+", text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # astropy only warns of 60 minutes, or 24 hours.
            angle = Angle(
                text, None if has_unit else u.hourangle if in_hours and sexagesimal else u.deg
            )
    except (ValueError, Warning, u.UnitsError):
        raise ValueError(
            f"{text!r} is not an angle in range: write 353.23, 23h32m55s, 52d16m38s or 23:32:55"
        ) from None
    if not abs(angle.deg) <= limit_deg:
        raise ValueError(f"{text!r} is {angle.deg:g} degrees, but must be within ±{limit_deg}")
    return angle
