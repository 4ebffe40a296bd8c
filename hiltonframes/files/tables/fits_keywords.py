"""What the keywords of a FITS header say of a table's frame and clock (FITS 4.0, sections 8 and 9).

Other formats keep a header as the table's metadata, so these hold for them too.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from typing import Any

import astropy.units as u

from hiltonframes.exceptions import InputError, argument, quoted
from hiltonframes.frames.wcs import time_of_observation
from hiltonframes.text import times
from hiltonframes.text.clocks import ORIGINS, Clock, scale_named
from hiltonframes.text.columns import Field, as_text, heading, is_named
from hiltonframes.text.time_names import DATE, count_in_name
from hiltonframes.text.units import find_unit

Keywords = Mapping[str, Any]

#: An extension takes each of these groups from the primary header, unless it has one of the group.
INHERITED = (
    "RADESYS|RADECSYS|EQUINOX|EPOCH",
    "TIMESYS",
    "(?:MJD|JD|BJD)REF[IF]?|DATEREF",
    "TIMEUNIT",
    "TIMEOFFS|TIMEZERO|TIMEZER[IF]",
    "TREFPOS|TIMEREF",
    "(?:DATE|MJD)-(?:OBS|AVG|BEG|END)",
)
_FIRST_FK5_EQUINOX = 1984
# Those of the OGIP's TIMEREF. The standard's TREFPOS is told by its first three letters.
_POSITIONS = {"LOC": "TOPOCENTER", "TOP": "TOPOCENTER", "GEO": "GEOCENTER", "HEL": "HELIOCENTER"}
_POSITIONS |= {"BAR": "BARYCENTER", "SOL": "BARYCENTER", "EMB": "EMBARYCENTER"}


def with_header(fields: list[Field], meta: Keywords) -> list[Field]:
    """Return a table's columns with what the keywords for the whole table say."""
    keywords = _given(meta)
    if not any(re.fullmatch("|".join(INHERITED), key) for key in keywords):
        return fields
    frame = _frame(keywords)
    return [replace(field, **frame, clock=_clock_of(field, keywords)) for field in fields]


def of_column(field: Field, number: int, header: Keywords) -> Field:
    """Return a column with what the keywords that end in its number say."""

    def own(*names: str) -> Any:
        return next((header[key] for name in names if (key := f"{name}{number}") in header), "")

    field = replace(field, unit=field.unit or str(own("TCUNI", "TCUN")))
    if own("RADE") or own("EQUI"):
        system, equinox = _system(own("RADE") or _stated_system(header), own("EQUI"))
        field = replace(field, system=system, equinox=equinox or str(header.get("EQUINOX", "")))
    kind = str(own("TCTYP", "TCTY")).strip()
    if not (kind in ("TIME", "LOCAL") or scale_named(kind) or own("TRPOS")):
        return field
    clock = Clock("" if kind == "TIME" else kind, position=_position(own("TRPOS")))
    pixel, value, step = own("TCRPX") or 0, own("TCRVL") or 0, own("TCDLT") or 1
    if step != 1 or pixel != value:  # A unit that is not known stops whoever reads the column.
        clock = replace(clock, unit="steps that TCRPX, TCRVL and TCDLT rescale")
    return replace(field, clock=clock, ucd=field.ucd or "time.epoch")


def _given(meta: Keywords) -> dict[str, Any]:
    """Return the keywords that have a value. An IPAC table keeps its own apart."""
    keywords = {k: v for k, v in meta.items() if isinstance(k, str) and k.isupper()}
    of_ipac = meta.get("keywords")
    for key, entry in of_ipac.items() if isinstance(of_ipac, Mapping) else ():
        value = entry.get("value") if isinstance(entry, Mapping) else None
        if str(key).upper() == "EQUINOX" and "2000" not in str(value):  # Its J2000 is the ICRS.
            keywords["EQUINOX"] = value
    is_set = re.compile(r"(?!\s*$|None$|<astropy\.io\.fits\.card\.Undefined)").match
    return {key: value for key, value in keywords.items() if is_set(str(value))}


def _stated_system(keywords: Keywords) -> str:
    return str(keywords.get("RADESYS") or keywords.get("RADECSYS") or "").strip()


def _system(system: str, equinox: Any) -> tuple[str, str]:
    """Return a system and an equinox. With no system, the equinox says which is meant."""
    equinox = str(equinox).strip()
    if equinox.upper() in ("ICRS", "ICRF"):
        return system or "ICRS", ""
    if system or not equinox:
        return system, equinox
    year = re.fullmatch(r"([BJ]?)(\d{4})(?:\.\d*)?", equinox.upper())
    if year is None:
        return f"EQUINOX = {equinox}", ""
    is_fk4 = year[1] == "B" if year[1] else int(year[2]) < _FIRST_FK5_EQUINOX
    return "FK4" if is_fk4 else "FK5", equinox


def _frame(keywords: Keywords) -> dict[str, Any]:
    """Return what the header says of any right ascension, as arguments of a `Field`."""
    # EPOCH is the older name of EQUINOX.
    equinox = keywords.get("EQUINOX", keywords.get("EPOCH", ""))
    system, equinox = _system(_stated_system(keywords), equinox)
    default = Field("", system=system, equinox=equinox)
    is_odd = equinox and not re.fullmatch(r"[BJ]?(?:1900|1950|2000)(?:\.0*)?", equinox)
    if is_odd and "EQUINOX" not in keywords and system != "ICRS":
        caution = (
            f"EPOCH = {equinox} was taken as the equinox, as FITS defines it. If it is the date of "
            f"the positions, give {argument('from_frame', 'icrs')}"
        )
        default = replace(default, caution=caution)
    if system.upper().startswith(("FK4", "GAPPT")):  # These depend on the date of observation.
        default = _with_date(default, keywords)
    return {"default_frame": default} if system else {}


def _with_date(default: Field, keywords: Keywords) -> Field:
    try:
        time = time_of_observation(keywords)
    except (ValueError, TypeError):
        return replace(default, caution="its date of observation cannot be read, and was not used")
    if time is None:
        return default
    if default.system.upper() == "GAPPT":
        return replace(default, obstime=as_text(time.reshape(1))[0])
    return replace(default, epoch=f"B{time.byear:.6f}")


def _clock_of(field: Field, keywords: Keywords) -> Clock:
    """Return a column's clock. What it says itself outranks the keywords for all the columns."""
    own = field.clock
    position = "BAR" if "BJDREFI" in keywords or "BJDREF" in keywords else ""
    position = keywords.get("TREFPOS") or keywords.get("TIMEREF") or position
    clock = replace(
        own,
        scale=own.scale or str(keywords.get("TIMESYS", "")).strip(),
        position=own.position or _position(position),
    )
    # An MJD, a date or an epoch is whole by itself.
    if own.origin or count_in_name(field) or is_named(f"{DATE}|.*epoch", field):
        return clock
    unit = own.unit or str(keywords.get("TIMEUNIT", "")).strip()
    try:
        origin = _origin(keywords, unit or "s")
    except (InvalidOperation, InputError) as error:
        return replace(clock, origin=str(error) if isinstance(error, InputError) else "MJDREF")
    # Many programs write MJDREF = 0 as a matter of course, beside a column of plain MJDs.
    if origin is None or (origin in ORIGINS.values() and not (unit or _has_unit(field))):
        return replace(clock, unit=unit)
    return replace(clock, origin=str(origin), unit=unit or "s")


def _has_unit(field: Field) -> bool:
    return bool(field.unit or heading(field.name).unit)


def _origin(keywords: Keywords, unit: str) -> Decimal | None:
    """Return the Julian date from which times count. The first keyword that is there decides."""

    def summed(whole: str, stem: str) -> Decimal | None:
        parts = [keywords[key] for key in (f"{stem}I", f"{stem}F") if key in keywords]
        parts = parts if len(parts) == 2 or whole not in keywords else [keywords[whole]]
        return sum(map(Decimal, map(str, parts)), Decimal(0)) if parts else None

    origin = summed("MJDREF", "MJDREF")
    origin = None if origin is None else origin + ORIGINS["MJD-origin"]
    for name in ("JDREF", "BJDREF"):
        origin = summed(name, name) if origin is None else origin
    if origin is None and "DATEREF" in keywords:
        date = times.time(str(keywords["DATEREF"]).removesuffix("Z"), "tai")
        origin = Decimal(repr(float(date.jd1))) + Decimal(repr(float(date.jd2)))
    offset = summed("TIMEOFFS", "TIMEOFFS") or summed("TIMEZERO", "TIMEZER")
    if not offset:
        return origin
    if (step := find_unit(unit, u.s)) is None:
        raise InputError(f"an offset in {quoted(unit)}")
    days = offset * Decimal(repr(float(step.to(u.s)))) / 86400
    return (ORIGINS["MJD-origin"] if origin is None else origin) + days


def _position(word: Any) -> str:
    word = str(word).strip().upper()
    return _POSITIONS.get(word[:3], word)
