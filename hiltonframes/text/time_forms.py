"""How a table's times are written: from the user's options, the headings and the file's header."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import astropy.units as u

from hiltonframes.exceptions import InputError, argument, quoted, warn_caller

from . import clocks
from . import time_names as names
from .columns import Chunk, Field, heading, unit_of
from .time_names import TimeColumns
from .units import find_unit

COUNTS = ("mjd", "jd", "jyear", "unix", "spreadsheet")
COMPACT = "hhmmss"
_LIKE_A_ZONE = re.compile(r"(?i)\b(?:[a-z]{1,4}t|local)\b")
_JD_OF_1859 = 2400045.5
_COUNT_FROM = {day: name.removesuffix("-origin").lower() for name, day in clocks.ORIGINS.items()}


@dataclass(frozen=True)
class TimeOptions:
    """What the user says of a table's times."""

    #: Gives the decimal mark of some cells of a chunk.
    decimal: Callable[[list[str], Chunk], str | None]
    scale: str | None = None
    date_order: str | None = None
    #: What their numbers count: one of `COUNTS`, or for a part of the day a unit or "hhmmss".
    unit: str = ""
    #: Whether the rows may be just a part of the table, whose other parts must be read alike.
    is_part: bool = False
    #: False for a table of Earth orientation. That comes with no options, so advice is to mend it.
    of_positions: bool = True

    def advice(self, by_argument: str, in_file: str) -> str:
        """Return the advice that this user can follow."""
        return f"give {by_argument}" if self.of_positions else in_file

    def to_choose(self, columns: str) -> str:
        """Return how to say which columns hold the time."""
        return self.advice(argument("columns", time=columns), "rename the column that is no time")

    def to_count(self, units: str) -> str:
        """Return how to say what a column's numbers count."""
        return self.advice(argument("units", time=units), f"end its heading with ({units})")


def how_written(
    fields: Sequence[Field], columns: TimeColumns, options: TimeOptions, reading: dict[str, str]
) -> dict[str, str]:
    """Return how some columns are read, and add to `reading` what holds for all their chunks."""
    named = [fields[index] for index in columns.day + columns.parts]
    main, clock = named[0], names.clock_in_names(named)
    is_settled = "scale" in reading  # By an earlier chunk, which gave any warning.
    is_known = options.scale or main.clock.scale or is_settled
    if (remark := clock.pop("unknown", "")) and not is_known:
        cause = f"{quoted(remark)} in its heading is not a time scale that is known"
        advice = f", or give {argument('scale')}" * options.of_positions
        if options.of_positions or _LIKE_A_ZONE.search(remark):
            raise InputError(f"{cause}: write a zone as (UTC-05:00){advice}")
        warn_caller(f"column {main.name}: {cause}, and was passed over")
    scale = _scale(main, clock.pop("scale", None), options.scale, warn=not is_settled)
    is_civil = scale in ("utc", clocks.UNIVERSAL_TIME)
    if is_civil and not is_settled and _LIKE_A_ZONE.search(remark):
        cause = f"{quoted(remark)} in its heading was passed over, and its times were not shifted"
        warn_caller(f"column {main.name}: {cause}. If that is a zone, write it as (UTC-05:00)")
    found = {"scale": scale, "order": options.date_order}
    found |= {"zone": main.clock.zone, "calendar": main.clock.calendar}
    given = options.unit.strip().lower()
    if columns.parts:
        if given == COMPACT or find_unit(given, u.s):
            found["part"], given = given, ""
        elif COMPACT in f"{named[-1].name} {named[-1].unit}".lower():
            found["part"] = COMPACT
    if names.is_week(main):
        found |= {"count": "mjd", "scale": scale or reading.get("scale", "gps")}
    elif len(columns.day) == 1:
        found |= _counting(main, given, options, reading)
    reading |= {key: value for key, value in found.items() if value}
    return reading | clock


def count_despite_origin(column: Field, first: float, how: Mapping[str, str]) -> str | None:
    """Return "mjd" or "jd" if a column's first number is one, and its header's zero is idle.

    Many programs write MJDREF = 0 or JDREF = 0 whatever their columns hold.
    """
    if not (column.clock.origin and 1e4 < first < 1e7):
        return None
    if (unit_of(column, u.s) or u.day) != u.day:
        return None
    days = first * clocks.step_named(how.get("step", "d")).to(u.day)
    zero = float(how.get("origin") or clocks.ORIGINS.get(f"{how['count'].upper()}-origin", "inf"))
    count = "jd" if first > 1e6 else "mjd"
    return count if 0 <= zero <= _JD_OF_1859 - days and count != how.get("count") else None


def _scale(column: Field, in_heading: str | None, given: str | None, *, warn: bool) -> str | None:
    """Return the scale. An option or a column's own heading outranks the file's header."""
    if in_heading and given not in (None, in_heading):
        raise InputError(f"it is in {in_heading.upper()}, but the scale given is {given}")
    word, own = column.clock.scale, given or in_heading
    if not word:
        return own
    stated = clocks.scale_named(word)
    if stated is None and given is None:
        cause = f"the file gives its time scale as {quoted(word)}, which is not known"
        raise InputError(f"{cause}: give {argument('scale')}")
    if own is None or own in (("utc", "ut1") if stated == clocks.UNIVERSAL_TIME else (stated,)):
        return given or stated
    if warn:
        source = argument("scale") if given else f"the heading {column.name}"
        warn_caller(
            f"the file states the time scale {word}, but {source} says {own.upper()}, and was "
            "believed"
        )
    return own


def _counting(
    column: Field, given: str, options: TimeOptions, reading: Mapping[str, str]
) -> dict[str, str | None]:
    """Return what a column's numbers count: a "count", or else a "step" from an "origin"."""
    origin, is_first = column.clock.origin, not reading.keys() & {"count", "origin"}
    if given in COUNTS:
        if origin and is_first and origin != f"{given.upper()}-origin":
            overruled = "overrules the origin that the file states for its times"
            warn_caller(f"{argument('units', time=given)} {overruled}")
        return {"count": given}
    if column.clock.unit == clocks.RESCALED:
        advice = f"If they are plain MJDs, {options.to_count('mjd')}"
        raise InputError(
            f"its times are counted in {clocks.RESCALED}, and that is not applied. {advice}"
        )
    if "origin" in reading or (origin and "count" in reading):
        return {}
    if origin:
        step = given or _unit_of(column) or "d"
        step = "d" if step.lower() in ("mjd", "jd") else step
        count = _COUNT_FROM.get(clocks.julian_date(origin))
        # An MJD or a JD is read from text with all its digits.
        is_plain = clocks.step_named(step) == u.day and count
        return {"count": count} if is_plain else {"origin": origin, "step": step}
    if given:
        raise InputError(f"{quoted(given)} is not a count of time, such as {', '.join(COUNTS)}")
    unit = _unit_of(column)
    said = f"{heading(column.name).remark} {unit}".lower().split()
    count = names.count_in_name(column) or next((each for each in COUNTS if each in said), None)
    if count or (step_unit := find_unit(unit, u.s)) is None:
        return {"count": count or ("byear" if unit == "Ba" else None)}
    if step_unit not in (u.yr, u.day) and "count" not in reading:
        raise InputError(
            f"it counts {step_unit} from a start that is not known. If that is 1970, "
            f"{options.to_count('unix')}. If a column holds it, "
            + options.to_choose(f"START+{column.name}")
        )
    return {"count": "jyear" if step_unit == u.yr else None}


def _unit_of(column: Field) -> str:
    """Return the unit of a column's numbers. A header's words that are no unit come first."""
    of_header = column.clock.unit
    own = str(column.unit or heading(column.name).unit)
    return own if own and (not of_header or find_unit(of_header)) else of_header
