"""The top of a table from JPL Horizons, whose preamble states its frame and its units."""

import re
from collections.abc import Sequence
from dataclasses import replace

from hiltonframes.exceptions import InputError
from hiltonframes.frames.centres import known_centre
from hiltonframes.text.columns import Field
from hiltonframes.text.header import RULE, ColumnFinder, Header
from hiltonframes.text.numbers import number
from hiltonframes.text.sniffing import split

from .record import system_name

_SETTING = re.compile(r"([A-Z][-\w /]*?)\s*: (.*?)\s*(?:\{.*)?")
# Horizons' axes, and the frame that has them at the barycentre.
_AXES = {"ICRF": "icrs", "Ecliptic of J2000.0": "custombarycentricecliptic"}
_PLANES = {
    "Earth Mean Equator and Equinox of Reference Epoch": "ICRF",
    "Ecliptic and Mean Equinox of Reference Epoch": "Ecliptic of J2000.0",
}
_UNITS = {"AU-D": ("au", "au/d"), "KM-S": ("km", "km/s"), "KM-D": ("km", "km/d")}
_GREGORIAN_YEAR = 1583
_BARYCENTRE, _EARTH = "0", "399"
# Ranges in au are far less than this, and those in km are beyond the Earth's radius.
_RANGE_IN_KM = 3000


def horizons_header(lines: Sequence[str], find_columns: ColumnFinder) -> Header | None:
    """Return the layout of Horizons' output, or None for another file."""
    start = next((n for n, text in enumerate(lines) if text.startswith("$$SOE")), 0)
    names = next((text for text in reversed(lines[:start]) if not RULE.fullmatch(text)), None)
    if names is None:
        return None
    if "," not in names:
        raise InputError("this table of JPL Horizons has no commas: ask it for its CSV format")
    settings = {m[1]: m[2] for m in map(_SETTING.fullmatch, lines[:start]) if m}
    year = re.match(r"(A\.D\.|B\.C\.) (\d{4})", settings.get("Start time", ""))
    fields = [Field(name) for name in split(names.rstrip().removesuffix(","), ",")]
    julian = year and (year[1] == "B.C." or int(year[2]) < _GREGORIAN_YEAR)
    if julian and "JD" not in fields[0].name:
        raise InputError("Horizons gives such dates in the Julian calendar: ask it for Julian days")
    fields = [_described(field, settings) for field in fields]
    if _centre(settings) == _EARTH:
        fields = _seen_from_earth(fields, lines[start + 1 : start + 2])
    return Header(fields, ",", start + 1, find_columns(fields))


def _described(field: Field, settings: dict[str, str]) -> Field:
    """Return a column with what the preamble says of it."""
    if field.name.startswith(("R.A.", "DEC")) and settings.get("RA format") == "DEG":
        return replace(field, unit="deg")
    if not re.fullmatch("V?[XYZ]", field.name):
        return field
    units = _UNITS.get(settings.get("Output units", "")[:4], ("", ""))
    return replace(field, unit=units[field.name[0] == "V"], system=_system(settings))


def _centre(settings: dict[str, str]) -> str:
    """Return the number of the body at whose centre the origin is, or "" for a site."""
    at_centre = settings.get("Center-site name") in ("BODY CENTER", "GEOCENTRIC")
    return settings.get("Center body name", "").rpartition("(")[2].rstrip(")") * at_centre


def _system(settings: dict[str, str]) -> str:
    """Return the system of vectors: one that is known, or else words for it."""
    centre, axes = _centre(settings), settings.get("Reference frame", "")
    plane = settings.get("Coordinate systm")  # Older tables give the plane on a line of its own.
    if plane is not None and axes.startswith("ICRF"):
        axes = _PLANES.get(plane, plane)
    correction = settings.get("Output type", "GEOMETRIC").partition(" ")[0]
    if axes in _AXES and correction == "GEOMETRIC" and (body := known_centre(centre)):
        about_body = system_name("geometric", body, ecliptic=axes != "ICRF")
        return _AXES[axes] if centre == _BARYCENTRE else about_body
    if axes in _AXES and (centre, correction) == (_EARTH, "LT"):
        return system_name("astrometric", "earth", ecliptic=axes != "ICRF")
    if (centre, axes, correction) == (_EARTH, "ICRF", "LT+S"):
        return "gcrs"
    if correction != "GEOMETRIC":  # Its light went to another observer.
        axes = f"{correction} corrected {axes}"
    return f"{axes} at {settings.get('Center body name', '')}" if axes else ""


def _seen_from_earth(fields: list[Field], first_row: Sequence[str]) -> list[Field]:
    """Mark the astrometric places of an observer's table, and their range, which is "delta"."""
    system, marked = system_name("astrometric", "earth", ecliptic=False), []
    cells = split("".join(first_row), ",") + [""] * len(fields)
    for field, cell in zip(fields, cells, strict=False):
        if field.name == "delta":
            in_km = re.fullmatch(r"[\d.E+-]+", cell) and number(cell) > _RANGE_IN_KM
            marked.append(replace(field, unit="km" if in_km else "au", system=system))
        else:
            is_place = re.fullmatch(r"(?:R\.A\.|DEC)_+\(ICRF\)", field.name)
            marked.append(replace(field, system=system) if is_place else field)
    return marked
