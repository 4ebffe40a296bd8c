"""What a VOTable states of its columns in COOSYS, TIMESYS, GROUP and PARAM, in and out."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import astropy.coordinates as ac
import numpy as np
from astropy.io.votable import tree

from hiltonframes.exceptions import InputError, argument
from hiltonframes.text.clocks import AT_THE_EARTH, Clock, counted_from, scale_named, step_named
from hiltonframes.text.columns import Field, as_text, is_named, squeezed, ucd_words
from hiltonframes.text.numbers import NUMBER
from hiltonframes.text.time_names import clock_in_names, count_in_name, holds_times
from hiltonframes.text.times import SCALES

from . import fits_keywords
from .archives import imcce
from .column_names import OTHERS, is_component, is_equatorial
from .systems import YEAR, frame_class, viewpoint_of

_DEFAULT_SYSTEM = "eq_FK5"
# The systems that version 1.4 of the standard lists, by the names of their frames.
_SYSTEMS = {
    "icrs": "ICRS",
    "fk4": "eq_FK4",
    "fk5": "eq_FK5",
    "galactic": "galactic",
    "supergalactic": "supergalactic",
    "barycentricmeanecliptic": "ecl_FK5",
    "trueofdate": "geo_app",
}
_TIME_SCALES = ("utc", "tai", "tt", "tdb", "tcg", "tcb", "gps", "ut")


class Statements:
    """The elements of one document that say something of its tables' columns."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._systems = {each.ID: _of_coosys(each) for each in document.iter_coosys()}
        self._clocks = {each.ID: _of_timesys(each) for each in document.iter_timesys()}

    def described(self, table: Any, fields: list[Field]) -> list[Field]:
        """Return the columns of a TABLE with all that is stated of them."""
        parameters = list(_parameters(self._document, table))
        stc = {(p.utype or "").lower().rpartition("frame.")[2]: _text(p.value) for p in parameters}
        by_ucd = {_ucd(p): _text(p.value) for p in parameters}
        by_name = {squeezed(p.name or ""): _text(p.value) for p in parameters}
        default = self._default_frame(stc, by_ucd)
        named = by_name.get("timescale", "")  # It may also be how fast a source varies.
        scale = stc.get("timescale") or by_ucd.get("time.scale") or (scale_named(named) and named)
        clock = Clock(scale or "")
        dates = [p for p in parameters if _ucd(p) == "time.epoch" and _text(p.value)]
        if any(is_named(OTHERS["epoch"][0], field) for field in fields):  # Each row has its own.
            default = default and replace(default, epoch="")
            dates = [p for p in dates if not YEAR.fullmatch(_text(p.value))]
        result = []
        for element, field in zip(table.fields, fields, strict=True):
            references = [element.ref, *_references_of_groups(table, element)]
            system = next((self._systems[r] for r in references if r in self._systems), None)
            own = next((self._clocks[r] for r in references if r in self._clocks), None)
            field = replace(field, **system or {}, default_frame=default)
            if own is not None:
                field = replace(field, clock=own)
            elif holds_times(field):
                field = self._with_clock_unsaid(field, clock)
            if len(dates) == 1 and is_component(field):
                field = self._with_date(field, dates[0])
            result.append(field)
        return imcce.described(result, by_name)

    def _default_frame(self, stc: Mapping[str, str], by_ucd: Mapping[str, str]) -> Field | None:
        """Return the system of a right ascension that refers to none, as is common."""
        if "coordrefframe" in stc:
            origin, equinox = stc.get("referenceposition", ""), stc.get("coordrefframe.equinox", "")
            return Field("", system=stc["coordrefframe"], equinox=equinox, refposition=origin)
        found = [Field("", **said) for said in self._systems.values()]
        found = list(dict.fromkeys(each for each in found if _is_equatorial(each.system)))
        if not found:
            said = {"RADESYS": by_ucd.get("pos.frame"), "EQUINOX": by_ucd.get("time.equinox")}
            return fits_keywords.frame_of(fits_keywords.given(said))
        if len(found) == 1:
            return found[0]
        if all(_is_j2000(each) for each in found):
            return None
        names = ", ".join(f"{each.system} {each.equinox}".strip() for each in found[:4])
        return Field("", system=f"one of {names}, with no ref to say which")

    def _with_clock_unsaid(self, field: Field, of_table: Clock) -> Field:
        if of_table.scale or not self._clocks:
            return replace(field, clock=of_table)
        caution = (
            f"column {field.name} has no ref to the file's TIMESYS, which was not used. If it is "
            f"the column's, give {argument('scale')}"
        )
        return replace(field, caution=caution)

    def _with_date(self, field: Field, parameter: Any) -> Field:
        """Give a position the one time that a PARAM states. A year is the epoch of stars."""
        text = _text(parameter.value)
        if YEAR.fullmatch(text):
            default = field.default_frame
            return (
                field if field.epoch or (default and default.epoch) else replace(field, epoch=text)
            )
        clock = self._clocks.get(parameter.ref, Clock())
        time = _time_in_words(text, str(parameter.unit or "d"), clock)
        if clock.position not in AT_THE_EARTH and is_equatorial(field):
            time += f" at the {clock.position}"
        return replace(field, obstime=time)


def _time_in_words(text: str, unit: str, clock: Clock) -> str:
    """Return the time of a PARAM as text, or else words that stop whoever needs that time."""
    scale = scale_named(clock.scale) or clock.scale
    if not clock.origin:
        return f"{text} {scale.upper()}".strip()
    if scale in SCALES and re.fullmatch(NUMBER, text):
        with suppress(InputError):
            time = counted_from(clock.origin, np.array([float(text)]), step_named(unit), scale)
            return as_text(time)[0]
    return f"{text} {unit} of {scale.upper()} from {clock.origin}"


def _ucd(parameter: Any) -> str:
    return ucd_words(Field("", ucd=parameter.ucd or ""))[0]


def _of_coosys(system: Any) -> dict[str, Any]:
    said = {name: getattr(system, name) or "" for name in ("equinox", "epoch", "refposition")}
    return said | {"system": system.system or _DEFAULT_SYSTEM}


def _of_timesys(system: Any) -> Clock:
    origin = "" if system.timeorigin is None else str(system.timeorigin)
    return Clock(system.timescale or "UNKNOWN", origin, position=system.refposition or "")


def _is_equatorial(system: str) -> bool:
    kind = frame_class(system)
    return system != "xy" if kind is None else issubclass(kind, ac.BaseRADecFrame)


def _is_j2000(system: Field) -> bool:
    return frame_class(system.system) in (ac.ICRS, ac.FK5) and "2000" in (system.equinox or "2000")


def _text(value: Any) -> str:
    text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
    return "" if value is None or text == "--" else text.strip()


def _parameters(element: Any, table: Any) -> Iterator[Any]:
    """Yield each PARAM that holds for a table: its own, and those of the elements around it."""
    inner = [table] if any(t is table for t in getattr(element, "tables", ())) else []
    for resource in getattr(element, "resources", ()):
        inner += [resource] * any(each is table for each in resource.iter_tables())
    for group in getattr(element, "groups", ()):
        yield from group.iter_fields_and_params()
    yield from element.params
    for each in inner:
        yield from _parameters(each, table)


def _references_of_groups(table: Any, field: Any) -> Iterator[str]:
    """Yield the ref of each GROUP that a FIELD refers to, or that refers to the FIELD."""
    for group in table.iter_groups():
        members = [entry.ref for entry in group.entries if isinstance(entry, tree.FieldRef)]
        if field.ID in members or (field.ref is not None and field.ref == group.ID):
            yield group.ref


def coosys_for(field: Field) -> dict[str, str] | None:
    """Return the attributes of a COOSYS for a column, if the standard has its system."""
    viewpoint, kind = viewpoint_of(field), frame_class(field.system)
    if viewpoint is not None:
        is_icrs = (viewpoint.light, viewpoint.axes) == ("astrometric", "ICRF")
        kind = ac.ICRS if is_icrs and is_equatorial(field) else None
    if kind is None or kind.name not in _SYSTEMS or field.pn_model:
        return None
    years = {name: getattr(field, name).strip().upper() for name in ("equinox", "epoch")}
    return {"system": _SYSTEMS[kind.name]} | {n: y for n, y in years.items() if YEAR.fullmatch(y)}


def timesys_for(field: Field, *, is_own: bool) -> dict[str, str] | None:
    """Return the attributes of a TIMESYS for a column. A header's clock is only for times."""
    clock = field.clock
    clock = replace(clock, scale=clock.scale or "UTC") if clock.origin or clock.position else clock
    scale = scale_named(clock.scale)
    if not (clock.scale and (is_own or holds_times(field))) or clock.zone:
        return None
    if not is_own and "scale" in clock_in_names([field]):
        return None
    name = str(scale).upper() if scale in _TIME_SCALES else clock.scale
    origin = clock.origin or {"mjd": "MJD-origin", "jd": "JD-origin"}.get(
        count_in_name(field) or ""
    )
    said = {"timescale": name, "refposition": clock.position or "UNKNOWN"}
    return said | ({"timeorigin": origin} if origin else {})
