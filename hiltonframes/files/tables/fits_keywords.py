"""What the keywords of a FITS header say of a table's frame and clock (FITS 4.0, sections 8 and 9).

Other formats keep a header as the table's metadata, so these hold for them too.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from functools import cache, partial
from typing import Any

import astropy.units as u
from astropy.time import Time

from hiltonframes.exceptions import InputError, argument
from hiltonframes.frames.wcs import time_of_observation
from hiltonframes.text import times
from hiltonframes.text.clocks import ORIGINS, RESCALED, Clock, scale_named, step_named
from hiltonframes.text.columns import Field, as_text, heading, is_named
from hiltonframes.text.time_names import DATE, count_in_name, is_time_name

from .column_names import is_equatorial, with_frame_of
from .systems import YEAR

Keywords = Mapping[str, Any]

#: The keywords that give the zero of times.
ZEROS = "(?:MJD|JD|BJD)REF[IF]?|DATEREF"
_OF_FRAME = ("RADESYS|RADECSYS", "EQUINOX|EPOCH")
# An extension takes each of these groups from the primary header, unless it has one of the group.
_GROUPS = (
    *_OF_FRAME,
    "TIMESYS",
    ZEROS,
    "TIMEUNIT",
    "TIMEOFFS|TIMEZERO|TIMEZER[IF]",
    "TREFPOS|TIMEREF",
    "(?:DATE|MJD)-(?:OBS|AVG|BEG|END)",
)
_IN_A_GROUP = re.compile("|".join(_GROUPS))
_FIRST_FK5_EQUINOX = 1984
_USUAL_EQUINOX = re.compile(r"[BJ]?(?:1900|1950|2000)(?:\.0*)?")
_UNSET = re.compile(r"|None|nan|--|<astropy\.io\.fits\.card\.Undefined.*")
# Those of the OGIP's TIMEREF. The standard's TREFPOS is told by its first three letters.
_POSITIONS = {"LOC": "TOPOCENTER", "TOP": "TOPOCENTER", "GEO": "GEOCENTER", "HEL": "HELIOCENTER"}
_POSITIONS |= {"BAR": "BARYCENTER", "SOL": "BARYCENTER", "EMB": "EMBARYCENTER"}


def with_header(fields: list[Field], meta: Keywords) -> list[Field]:
    """Return a table's columns with what the keywords for the whole table say."""
    keywords = given(meta)
    if not any(map(_IN_A_GROUP.fullmatch, keywords)):
        return fields
    frame, origin_in = frame_of(keywords), cache(partial(_origin, keywords))
    return [
        replace(f, default_frame=frame or f.default_frame, clock=_clock_of(f, keywords, origin_in))
        for f in fields
    ]


def inherited(header: Keywords, primary: Keywords) -> dict[str, Any]:
    """Return the keywords of a primary header that an extension's own header lacks."""
    # astropy parses a card when it is read, and any other card may be broken.
    primary = given({key: primary[key] for key in primary if _IN_A_GROUP.fullmatch(key)})
    header = given(header)
    pairs = zip(_frame_in(header), _frame_in(primary), strict=True)
    is_other_frame = any(all(pair) and pair[0] != pair[1] for pair in pairs)
    lacking = [
        group
        for group in _GROUPS
        if not any(re.fullmatch(group, key) for key in header)
        and not (is_other_frame and group in _OF_FRAME)
    ]
    if not (lacking and header.get("INHERIT", True)):
        return {}
    return {key: value for key, value in primary.items() if re.fullmatch("|".join(lacking), key)}


def of_column(field: Field, number: int, keywords: Keywords) -> Field:
    """Return a column with what the `given` keywords that end in its number say."""

    def own(*names: str) -> Any:
        return next((keywords[key] for n in names if (key := f"{n}{number}") in keywords), "")

    field = replace(field, unit=field.unit or str(own("TCUNI", "TCUN")))
    of_frame = given({"RADESYS": own("RADE"), "EQUINOX": own("EQUI")})
    if of_frame and (frame := frame_of({**keywords, **of_frame})):
        field = with_frame_of(frame, field)
    kind = str(own("TCTYP", "TCTY"))
    is_rescaled = (own("TCDLT") or 1) != 1 or (own("TCRPX") or 0) != (own("TCRVL") or 0)
    if kind in ("TIME", "LOCAL") or scale_named(kind) or own("TRPOS"):
        clock = Clock("" if kind == "TIME" else kind, position=_position(own("TRPOS")))
        field = replace(field, clock=clock, ucd=field.ucd or "time.epoch")
    elif not is_time_name(field):
        caution = f"column {field.name} was read as it stands, without its TCRPX, TCRVL and TCDLT"
        return replace(field, caution=caution) if is_rescaled and is_equatorial(field) else field
    return replace(field, clock=replace(field.clock, unit=RESCALED)) if is_rescaled else field


def given(meta: Keywords) -> dict[str, Any]:
    """Return the keywords that have a value. An IPAC table keeps its own apart."""
    keywords = {k: v for k, v in meta.items() if isinstance(k, str) and k.isupper()}
    of_ipac = meta.get("keywords")
    for key, entry in of_ipac.items() if isinstance(of_ipac, Mapping) else ():
        value = entry.get("value") if isinstance(entry, Mapping) else None
        if str(key).upper() == "EQUINOX" and "2000" not in str(value):  # Its J2000 is the ICRS.
            keywords["EQUINOX"] = value
    plain = {key: _plain(value) for key, value in keywords.items()}
    return {key: value for key, value in plain.items() if not _UNSET.fullmatch(str(value))}


def _plain(value: Any) -> Any:
    """Return a number, a time or bare text. A table's metadata may hold anything."""
    value = value.value if isinstance(value, u.Quantity) else value
    return value if isinstance(value, int | float | Time) else str(value).strip(" '\"")


def _stated_system(keywords: Keywords) -> str:
    return str(keywords.get("RADESYS") or keywords.get("RADECSYS") or "")


def _frame_in(keywords: Keywords) -> tuple[str, str]:
    """Return a header's system and the year of its equinox, to compare with another's."""
    system, year = _stated_system(keywords).upper(), YEAR.match(str(keywords.get("EQUINOX")))
    return system, "2000" if system == "ICRS" else year[2] if year else ""


def _system(system: str, equinox: str) -> tuple[str, str]:
    """Return a system and an equinox. With no system, the equinox says which is meant."""
    if equinox.upper() in ("ICRS", "ICRF"):
        return system or "ICRS", ""
    if not equinox or system.upper() in ("ICRS", "GAPPT"):
        return system, ""
    if (year := YEAR.fullmatch(equinox)) is None:
        return f"{system} EQUINOX = {equinox}".strip(), ""
    is_fk4 = year[1].upper() == "B" if year[1] else int(year[2]) < _FIRST_FK5_EQUINOX
    return system or ("FK4" if is_fk4 else "FK5"), equinox


def frame_of(keywords: Keywords) -> Field | None:
    """Return what some `given` keywords say of any right ascension, if they say anything."""
    # EPOCH is the older name of EQUINOX, but some writers keep an MJD or "J2016.0" under it.
    epoch = str(keywords.get("EPOCH", ""))
    is_equinox = _USUAL_EQUINOX.fullmatch(epoch) or (YEAR.fullmatch(epoch) and epoch[0] != "J")
    equinox = keywords.get("EQUINOX", epoch if is_equinox else "")
    system, equinox = _system(_stated_system(keywords), str(equinox))
    default = Field("", system=system, equinox=equinox)
    if equinox and "EQUINOX" not in keywords and not _USUAL_EQUINOX.fullmatch(equinox):
        caution = (
            f"EPOCH = {equinox} was taken as the equinox, as FITS defines it. If it is the date of "
            f"the positions, give {argument('from_frame', 'icrs')}"
        )
        default = replace(default, caution=caution)
    if system.upper().startswith(("FK4", "GAPPT")):  # These depend on the date of observation.
        default = _with_date(default, keywords)
    return default if system else None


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


def _clock_of(
    field: Field, keywords: Keywords, origin_in: Callable[[str], Decimal | None]
) -> Clock:
    """Return a column's clock. What it says itself outranks the keywords for all the columns."""
    own = field.clock
    position = "BAR" if "BJDREFI" in keywords or "BJDREF" in keywords else ""
    position = keywords.get("TREFPOS") or keywords.get("TIMEREF") or position
    clock = replace(
        own,
        scale=own.scale or str(keywords.get("TIMESYS", "")),
        position=own.position or _position(position),
    )
    # An MJD, a date or an epoch is whole by itself.
    is_count = count_in_name(field) or str(field.unit).lower() in ("mjd", "jd")
    if own.origin or is_count or is_named(f"{DATE}|.*epoch", field):
        return clock
    unit = own.unit or str(keywords.get("TIMEUNIT", ""))
    try:
        origin = origin_in(unit or "s")
    except (InvalidOperation, InputError):
        said = (key for key in keywords if re.fullmatch(f"{ZEROS}|TIME(?:OFFS|ZER.|UNIT)", key))
        return replace(clock, origin=", ".join(f"{key} = {keywords[key]}" for key in said))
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
    days = offset * Decimal(repr(float(step_named(unit).to(u.s)))) / 86400
    return (ORIGINS["MJD-origin"] if origin is None else origin) + days


def _position(word: Any) -> str:
    word = str(word).upper()
    return _POSITIONS.get(word[:3], word)
