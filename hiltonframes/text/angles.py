"""Angles, decimal or sexagesimal, in and out."""

import re
from collections.abc import Sequence

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from hiltonframes.exceptions import InputError

from .layouts import Layout, layouts
from .numbers import is_blank, numbers, plain_numbers
from .units import find_unit

# The patterns read a layout, in which every digit is 0. Catalogues print 15s.5 for 15.5s.
_SEXAGESIMAL = re.compile(
    r"""\s*'?(?P<before>[NSEW](?![a-z]))?\s*(?P<sign>[-+])?\s*
    (?P<whole>0{1,3})(?:[.,](?P<whole_part>0*))?
    (?:(?:\s*(?P<mark>[hHʰ]|[dD°º]|deg)\s*|\s*:\s*|\s+)
        (?:(?P<minutes>00?)(?:[.,](?P<minutes_part>0*))?
            (?:(?:\s*(?P<letter>[mMᵐ])\s*|\s*[':]\s*|\s+)
                (?:(?P<seconds>00?)(?:(?:[sˢ"]|'')?[.,](?P<seconds_part>0*))?
                    \s*(?:[sˢ"]|''|(?(letter)S))?
    )?)?)?)?\s*(?P<after>[NSEWnew]|(?<![0\s])s)?\s*""",
    re.VERBOSE,
)
_WITH_UNIT = re.compile(r"\s*([-+]?[0.,]+(?:[eE][-+]?0+)?)\s*([^0\s.,].*)")
_ADVICE = "write 353.23, 23h32m55s, 52d16m38s or 23:32:55"


def angles(
    cells: Sequence[str],
    *,
    hours: bool = False,
    unit: u.UnitBase = u.deg,
    compass: str = "",
    decimal: str | None = None,
) -> NDArray[np.float64]:
    """Read a column of angles as degrees, with NaN for blanks. An error has its cell's `index`.

    A bare number is in `unit`. Fields parted by colons or spaces count `hours`, or else degrees.
    A cell's own marks, as in 12h30m or 1.2rad, overrule both. `compass` is "EW" or "NS" where
    those letters may give the sign. `decimal` is as for `number`.
    """
    values = plain_numbers(cells, decimal)
    if values is not None:
        return _in_degrees(values, unit)
    values = np.full(len(cells), np.nan)
    for layout in layouts(cells):
        if is_blank(layout.text):
            continue
        match = _SEXAGESIMAL.fullmatch(layout.text)
        if match and any(match[name] for name in ("mark", "minutes", "before", "after")):
            values[layout.rows] = _sexagesimal(layout, match, hours, compass)
        else:
            values[layout.rows] = _decimal(layout, unit, decimal)
    return values


def angle(text: str, *, hours: bool, compass: str) -> float:
    """Read one angle as `angles` would, and refuse a blank."""
    value = float(angles([text], hours=hours, compass=compass)[0])
    if np.isnan(value):
        raise InputError(f"{text.strip()!r} is not an angle: {_ADVICE}")
    return value


def sexagesimal(degrees: NDArray[np.float64], *, hours: bool, signed: bool) -> list[str]:
    """Write angles as 23:32:55.1700000 or +52:16:38.300000, to about 1 µas. NaN is left empty."""
    decimals, turn = (7, 24) if hours else (6, 360)
    second = 10**decimals
    known = np.isfinite(degrees)
    ticks = np.rint(np.where(known, degrees, 0) * (10 * turn * second)).astype(np.int64)
    signs = np.where(ticks < 0, "-", "+" if signed else "")
    ticks = np.abs(ticks) % (turn * 3600 * second)
    fields = (ticks // (3600 * second), ticks // (60 * second) % 60, ticks // second % 60)
    form = f"%s%02d:%02d:%02d.%0{decimals}d"
    rows = zip(*(field.tolist() for field in (signs, *fields, ticks % second)), strict=True)
    return [form % row if ok else "" for row, ok in zip(rows, known.tolist(), strict=True)]


def _sexagesimal(
    layout: Layout, match: re.Match[str], hours: bool, compass: str
) -> NDArray[np.float64]:
    side = ((match["before"] or "") + (match["after"] or "")).upper()
    if side and (side not in set(compass) or match["sign"]):
        sides = f"a sign, or one of {' and '.join(compass)}" if compass else "a sign, not a letter"
        layout.refuse(f"is not an angle here: its direction is {sides}")
    for earlier, later in (("whole_part", "minutes"), ("minutes_part", "seconds")):
        if match[later]:  # A whole number may be saved as 12.0.
            decimals = layout.fraction(match, earlier) > 0
            layout.refuse("is not an angle: only its last field may have decimals", decimals)
    whole, minutes, seconds = (
        layout.whole(match, name) + layout.fraction(match, f"{name}_part")
        for name in ("whole", "minutes", "seconds")
    )
    # Programs that round 59.996 write 60.00.
    layout.refuse("is not an angle in range: it has 60 minutes or more", minutes >= 60)
    layout.refuse("is not an angle in range: it has over 60 seconds", seconds > 60)
    in_hours = match["mark"] in "hHʰ" if match["mark"] else hours and bool(match["minutes"])
    value = (whole * 3600 + minutes * 60 + seconds) / (240 if in_hours else 3600)
    if in_hours:
        layout.refuse("is not an angle in range: it counts hours, and is past 24", value > 360)
    return -value if match["sign"] == "-" or side in ("S", "W") else value


def _decimal(layout: Layout, unit: u.UnitBase, mark: str | None) -> NDArray[np.float64]:
    cells = layout.cells
    if (match := _WITH_UNIT.fullmatch(layout.text)) and (own := find_unit(match[2], u.deg)):
        cells, unit = [cell[: match.end(1)] for cell in cells], own
    try:
        return _in_degrees(numbers(cells, decimal=mark), unit)
    except InputError as error:
        layout.refuse(f"is not an angle: {_ADVICE}", np.arange(len(cells)) == error.index)
        raise


def _in_degrees(values: NDArray[np.float64], unit: u.UnitBase) -> NDArray[np.float64]:
    if np.any(huge := np.abs(values) > 1e300):
        raise InputError(f"{values[huge][0]:g} is not an angle", index=int(np.argmax(huge)))
    return values * (15.0 if unit == u.hourangle else float(unit.to(u.deg)))
