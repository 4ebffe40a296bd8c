"""GMAT's reports, whose headings such as Sat.EarthMJ2000Eq.X name the frame and the clock."""

import re
from dataclasses import replace

from hiltonframes.files.tables.viewpoints import Viewpoint
from hiltonframes.frames.centres import known_centre
from hiltonframes.text.clocks import Clock
from hiltonframes.text.columns import Field

_TIME = re.compile(r"(\w+)\.(?:Epoch\.)?(A1|TAI|UTC|TT|TDB)(ModJulian|Gregorian)")
_COMPONENT = re.compile(r"(\w+(?:\.(\w+))?)\.(V?[XYZ])")
_ANGLE = re.compile(r"\w+\.(\w+)\.(?:RA|DEC)")
_MODIFIED_JULIAN_ZERO = "2430000.0"
# A system has whatever name its user gave it. GMAT's own are a body and then the axes.
_SYSTEM = re.compile(r"(\w+?)_?(MJ2000Eq|MJ2000Ec|ICRF|Fixed|MODEq|TODEq|TEME)")
_FIXED_AXES = {"MJ2000Eq": "EME2000", "MJ2000Ec": "EME2000 ecliptic", "ICRF": "ICRF"}
# These follow the IAU 1976/1980 theory.
_OF_DATE = {"Fixed": "hf_itrs", "MODEq": "meanofdate", "TODEq": "trueofdate", "TEME": "hf_teme"}


def described(fields: list[Field]) -> list[Field]:
    """Return a table's columns, with what GMAT means by those that are named in its way."""
    if not any(_TIME.fullmatch(field.name) or _system(field) for field in fields):
        return fields
    return list(map(_described, fields))


def _described(field: Field) -> Field:
    if time := _TIME.fullmatch(field.name):
        origin = _MODIFIED_JULIAN_ZERO if time[3] == "ModJulian" else ""
        return replace(field, alias="datetime", clock=Clock(time[2], origin), group=time[1])
    if angle := _ANGLE.fullmatch(field.name):  # These are geometric, and no places of stars.
        return replace(field, system=f"GMAT's {angle[1]}")
    if (match := _COMPONENT.fullmatch(field.name)) is None:
        return field
    vector, name, component = match.groups("")
    system = _system(field) or (name and f"GMAT's {name}")
    return replace(
        field,
        alias=component.lower(),
        group=vector,
        unit=field.unit or ("km/s" if component[0] == "V" else "km"),
        system=system,
        pn_model="1980" if system in _OF_DATE.values() else "",
    )


def _system(field: Field) -> str:
    """Return the system of a component, or "" unless its name is a known centre and axes."""
    component = _COMPONENT.fullmatch(field.name)
    match = component and _SYSTEM.fullmatch(component[2] or "")
    if not match or (centre := known_centre(match[1])) is None:
        return ""
    if (centre, axes := match[2]) == ("earth", "ICRF"):
        return "gcrs"
    if axes in _FIXED_AXES:
        return str(Viewpoint("geometric", centre, _FIXED_AXES[axes]))
    return _OF_DATE[axes] if centre == "earth" else f"GMAT's {match[0]}"
