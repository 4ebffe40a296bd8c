"""The values that take several words on a command line: positions, spans of time and sites."""

from collections.abc import Sequence

import astropy.units as u
from astropy.coordinates import (
    BaseRepresentation,
    CartesianRepresentation,
    SphericalRepresentation,
    UnitSphericalRepresentation,
)
from astropy.time import Time

from hiltonframes.exceptions import quoted
from hiltonframes.text.typed import angle, cleaned, number, quantity, time, unit_like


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
