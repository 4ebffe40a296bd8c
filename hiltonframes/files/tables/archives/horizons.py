"""What the preamble of a table from JPL Horizons states: its frame, site, clock, air and units."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from hiltonframes.exceptions import InputError, argument, quoted
from hiltonframes.files.tables.viewpoints import SITE, Viewpoint
from hiltonframes.frames.centres import known_centre
from hiltonframes.text.clocks import Clock
from hiltonframes.text.columns import Field
from hiltonframes.text.header import ColumnFinder, Header
from hiltonframes.text.numbers import NUMBER

from .horizons_layouts import START, layout_of

Settings = Mapping[str, str]

_SETTING = re.compile(r'[\s"]*([A-Z][-\w /]*?)\s*: ([^{]*)(?:\{.*)?')
_TIME = re.compile(r"(?:Date_*|Calendar Date )\((?P<scale>\w+) *\).*|(?:Date_+)?JD(?P<jd>[A-Z]+)")
_ANGLE = re.compile(r"(?:R\.?A\.?|DEC|(?P<horizon>Azi(?:muth)?|Elev(?:ation)?))_*\((?P<kind>.+)\)")
# Such as ObsEcLon and GlxLon, which are apparent, and longitudes on the target's surface.
_OTHER_ANGLE = re.compile(r"(?i).*lon|L_Ap_Hour_Ang")
# Older tables give the plane on a line of its own.
_AXES = {
    "ICRF": "ICRF",
    "Ecliptic of J2000.0": "ecliptic",
    "Earth Mean Equator and Equinox of Reference Epoch": "ICRF",
    "Ecliptic and Mean Equinox of Reference Epoch": "ecliptic",
}
_AT_BARYCENTRE = {"ICRF": "icrs", "ecliptic": "custombarycentricecliptic"}
_AT_CENTRE = ("BODY CENTER", "BODYCENTRIC", "GEOCENTRIC")
_LIGHT = {"GEOMETRIC": "geometric", "LT": "astrometric", "LT+S": "apparent"}
_UNITS = {"AU-D": ("au", "au/d"), "KM-S": ("km", "km/s"), "KM-D": ("km", "km/d")}
_UNIT_OF_RANGE = re.compile(r"Units:\s+(AU|KM) and KM/S", re.IGNORECASE)
# Few bodies are so many au away, and few satellites so few km.
_RANGE_IN_KM = 200
_E_TERMS = "Horizons does not say whether its FK4 has the E-terms of aberration, of up to 0.34″"


def header_of(
    top: Sequence[str], blocks: Callable[[], Iterable[str]], find_columns: ColumnFinder
) -> Header | None:
    """Return the layout of Horizons' output, or None for another file."""
    start = next((n for n, text in enumerate(top) if START.match(text)), None)
    layout = None if start is None else layout_of(top, start)
    if layout is None:
        return None
    if {"EC", "QR"} <= {field.name for field in layout.fields}:
        raise InputError("it holds JPL Horizons' orbital elements: ask for a table of vectors")
    settings = {m[1]: m[2].strip(' \t,;"') for m in map(_SETTING.fullmatch, top[:start]) if m}
    fields = [_described(field, settings) for field in layout.fields]
    for index, field in enumerate(fields):
        if field.name == "delta":
            cells = layout.first_row[index : index + 1]
            fields[index] = _with_unit_of_range(field, blocks(), "".join(cells))
    return replace(layout, fields=fields, used=find_columns(fields))


def with_aliases(fields: list[Field]) -> list[Field]:
    """Give the usual names to the time and the range of an ephemeris, in any format."""
    has_observer = any(Viewpoint.named(f.system) and _ANGLE.fullmatch(f.name) for f in fields)

    def alias(field: Field) -> str:
        if (time := _TIME.fullmatch(field.name)) and field.clock.scale:
            return "jd" if time["jd"] else "datetime"
        return "range" if has_observer and field.name == "delta" else field.alias

    return [replace(field, alias=alias(field)) for field in fields]


def with_caution(field: Field) -> Field:
    """Caution against a right ascension of Horizons' that has lost the lines above its table."""
    if field.system or not field.name.startswith("R.A._"):
        return field
    caution = (
        f"column {field.name} is from JPL Horizons, but the table does not name its centre, so any "
        "site and range were not used: up to 1° for the Moon. Keep Horizons' lines above the table"
    )
    return replace(field, caution=caution)


def text_in_json(content: Any) -> str | None:
    """Return the table in an answer of Horizons' API, or None for other JSON."""
    if not (isinstance(content, dict) and "Horizons" in json.dumps(content.get("signature"))):
        return None
    text = str(content.get("result", ""))
    if "$$SOE" not in text:
        raise InputError(f"it holds Horizons' error: {quoted(str(content.get('error') or text))}")
    return text


def _described(field: Field, settings: Settings) -> Field:
    """Return a column with what the preamble says of it."""
    if time := _TIME.fullmatch(field.name):
        return replace(field, clock=_clock(time["scale"] or time["jd"], bool(time["jd"]), settings))
    origin, site = _origin(settings)
    if angle := _ANGLE.fullmatch(field.name):
        in_degrees = angle["horizon"] or settings.get("RA format") == "DEG"
        field = replace(field, unit="deg" if in_degrees else "")
        return _seen(field, angle, origin, site) if origin else field
    if _OTHER_ANGLE.fullmatch(field.name):
        return replace(field, system=f"Horizons' {field.name}")
    if not re.fullmatch("V?[XYZ]", field.name):
        return field
    units = _UNITS.get(settings.get("Output units", "")[:4], ("", ""))
    system = _of_vectors(origin, settings)
    return replace(field, unit=units[field.name[0] == "V"], system=system, site=site)


def _clock(scale: str, is_julian_date: bool, settings: Settings) -> Clock:
    is_mixed = not (is_julian_date or settings.get("Calendar mode", "").startswith("Gregorian"))
    clock = Clock(scale, calendar="mixed" if is_mixed else "")
    if scale != "ZONE":
        return clock
    said = f"{settings.get('Time zone', '')} {settings.get('Start time', '')}"
    zone = re.search(r"UT([-+]\d\d?(?::\d\d)?)", said)
    return replace(clock, scale="UT", zone=zone[1]) if zone else clock


def _origin(settings: Settings) -> tuple[str, str]:
    """Return the `Viewpoint.origin`, or "" if none is stated, and the place of any site."""
    name = settings.get("Center body name", "")
    number = name.rpartition("(")[2].rstrip(")")
    body = known_centre(number) or name.replace(",", "")
    if not body or settings.get("Center-site name", "GEOCENTRIC") in _AT_CENTRE:
        return body, ""
    if body != "earth":
        return f"a site on {name}", ""
    place = re.findall(NUMBER, settings.get("Center geodetic", ""))
    return SITE, f"{','.join(place)} km" if len(place) == 3 else ""


def _seen(field: Field, angle: re.Match[str], origin: str, site: str) -> Field:
    """Return an angle of an observer's table, whose heading says which kind of place it is."""
    kind = angle["kind"]
    if "app" not in kind:
        if kind.startswith("FK4"):
            field = replace(field, caution=_E_TERMS)
        viewpoint = Viewpoint("astrometric", origin, "FK4" if kind.startswith("FK4") else "ICRF")
    elif kind.startswith("ICRF"):
        viewpoint = Viewpoint("apparent", origin)
    else:
        axes = "horizon" if angle["horizon"] else "of date"
        viewpoint = Viewpoint("apparent", origin, axes, refracted=kind.startswith("r"))
        field = field if angle["horizon"] else replace(field, pn_model="1980-corrected")
    return replace(field, system=str(viewpoint), site=site)


def _of_vectors(origin: str, settings: Settings) -> str:
    """Return the system of vectors: one that is known, or else words for it."""
    frame, plane = settings.get("Reference frame", ""), settings.get("Coordinate systm")
    if plane is not None:
        frame = plane if frame.startswith("ICRF") or not frame else f"{frame} {plane}"
    correction = settings.get("Output type", "GEOMETRIC").partition(" ")[0]
    if frame in _AXES and correction in _LIGHT:
        viewpoint = Viewpoint(_LIGHT[correction], origin, _AXES[frame])
        if (origin, correction) == ("barycenter", "GEOMETRIC"):
            return _AT_BARYCENTRE[viewpoint.axes]
        if origin in ("earth", SITE) or (correction == "GEOMETRIC" and known_centre(origin)):
            return str(viewpoint)
    if correction != "GEOMETRIC":  # Its light went to another observer.
        frame = f"{correction} corrected {frame}"
    place = settings.get("Center body name", "") if known_centre(origin) else origin
    return f"{frame} at {place}" if frame else ""


def _with_unit_of_range(field: Field, blocks: Iterable[str], first: str) -> Field:
    """Give "delta" its unit. Only the notes below the rows state it, and they may be cut."""
    for block in blocks:
        if stated := _UNIT_OF_RANGE.search(block):
            return replace(field, unit=stated[1].lower())
    if not (re.fullmatch(NUMBER, first) and float(first) > _RANGE_IN_KM):
        return replace(field, unit="au")
    caution = (
        f"Horizons' note on delta is cut off, and a range over {_RANGE_IN_KM} was taken as km. If "
        f"it is in au, give {argument('units', distance='au')}"
    )
    return replace(field, unit="km", caution=caution)
