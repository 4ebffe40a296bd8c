"""The values that take several words on a command line: positions, spans of time and sites."""

import re
from collections.abc import Sequence

import astropy.units as u
from astropy.coordinates import (
    BaseRepresentation,
    CartesianRepresentation,
    EarthLocation,
    SphericalRepresentation,
    UnitSphericalRepresentation,
)
from astropy.time import Time

from hiltonframes.text import times, typed
from hiltonframes.text.errors import quoted
from hiltonframes.text.typed import angle, cleaned, number, quantity, time, unit_like

_YEAR = re.compile(r"\s*(\d{4})(\.\d*)?\s*")


def position(
    words: Sequence[str], *, in_hours: bool, unit: str | None = None, distance: str | None = None
) -> BaseRepresentation:
    """Read two angles, or x, y and z. If `in_hours`, colons in the first angle count hours."""
    parts = cleaned(" ".join(words)).replace(", ", " ").split()
    if len(parts) == 1:
        parts = parts[0].split(",")
    if unit is not None:
        if len(parts) != 3 or distance is not None:
            raise ValueError("--unit goes with three numbers, x y z: no velocity and no --distance")
        length = unit_like("--unit", cleaned(unit), u.m)
        return CartesianRepresentation([number("position", part) for part in parts] * length)
    if len(parts) == 6:
        parts = [" ".join(parts[:3]), " ".join(parts[3:])]
    if len(parts) != 2:
        raise ValueError(
            f"a position is two angles, or x y z with --unit; got {quoted(' '.join(parts))}"
        )
    lon, lat = angle(parts[0], "EW", in_hours), angle(parts[1], "NS")
    if distance is None:
        return UnitSphericalRepresentation(lon, lat)
    length = quantity("--distance", distance, u.m, unit_required=True)
    if length <= 0:
        raise ValueError(f"--distance must be positive, not {length}")
    return SphericalRepresentation(lon, lat, length)


def span(words: Sequence[str], scale: str | None) -> list[Time]:
    """Read one time, or two. Each may have several words."""
    try:
        return [time(" ".join(words), scale)]
    except ValueError as error:
        fault = error
    # The longest start wins, so that a time of day stays with its date.
    for cut in range(min(len(words) - 1, 8), 0, -1):
        try:
            start = time(" ".join(words[:cut]), scale)
        except ValueError as error:
            fault = error if len(words) == 2 else fault
            continue
        try:
            return [start, time(" ".join(words[cut:]), scale)]
        except ValueError as error:
            fault = error
    raise fault


def site(words: Sequence[str]) -> EarthLocation:
    """Read the words after --site."""
    return typed.site(" ".join(words), "--site")


def epoch(text: str) -> Time:
    """Read a time, or a bare year such as 2016.0, which is Julian."""
    return times.time(f"J{text.strip()}" if _YEAR.fullmatch(text) else text)


def equinox(text: str) -> Time:
    """Do the same for an equinox. As in FITS, a bare year before 1984 is Besselian."""
    year = _YEAR.fullmatch(text)
    return epoch(f"B{text.strip()}" if year and int(year[1]) < 1984 else text)
