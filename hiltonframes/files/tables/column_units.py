"""The unit of each column that is read: the user's, the file's, or the one that everyone uses."""

from collections.abc import Mapping
from dataclasses import dataclass

import astropy.units as u

from hiltonframes.exceptions import InputError, argument, quoted, warn_caller
from hiltonframes.text.columns import Field, heading
from hiltonframes.text.units import find_unit

from . import column_names as names
from .column_names import ANGLES, AXES, FAMILIES, PROPER_MOTIONS, VELOCITIES
from .find_columns import Pick
from .request import Request

#: A unit of each role's kind, to show in messages.
_LIKE = {
    **dict.fromkeys(ANGLES, u.deg),
    **dict.fromkeys(PROPER_MOTIONS, u.mas / u.yr),
    **dict.fromkeys((*AXES, "distance"), u.km),
    **dict.fromkeys((*VELOCITIES, "radial_velocity"), u.km / u.s),
    "height": u.m,
    "parallax": u.mas,
}
_CUSTOMARY = ("parallax", "radial_velocity", *PROPER_MOTIONS)


@dataclass(frozen=True)
class ColumnUnit:
    """A column's unit."""

    unit: u.UnitBase
    #: Whether it is only the customary one.
    assumed: bool = False


def column_units(
    picks: Mapping[str, Pick], request: Request, known: Mapping[str, u.UnitBase]
) -> dict[str, ColumnUnit]:
    """Return the unit of each role that has one. `known` serves where nothing else gives one."""
    roles = [role for role in picks if role in _LIKE]
    for role in request.units.keys() - {*roles, "time"}:
        raise InputError(f"{argument('units')} names {role}, but no column was taken for it")
    given = {role: _unit(role, text) for role, text in request.units.items() if role in roles}
    units = {}
    for role in roles:
        pick = picks[role]
        if unit := given.get(role) or _sibling(role, given):
            _warn_if_overruled(role, pick, unit)
            units[role] = unit
            continue
        if role == "distance" and pick.field.caution:
            warn_caller(pick.field.caution)
        if unit := _stated_unit(role, pick):
            units[role] = unit
    for role in roles:
        if role not in units and (shared := _sibling(role, units)):
            units[role] = shared
    for text in request.default_units:
        _apply_default_unit(text, roles, units)
    # A length given as km is also that of km/s.
    typed = (*request.default_units, request.units.get("x", ""))
    if units.get("x") in (u.km, u.m) and any(find_unit(text, u.m) for text in typed):
        units = dict.fromkeys(VELOCITIES, units["x"] / u.s) | units
    if "lon" in units and units["lon"] == u.rad:
        units.setdefault("lat", u.rad)
    units = dict(known) | units
    return {r: ColumnUnit(units[r]) if r in units else _customary(r, picks[r].field) for r in roles}


def _warn_if_overruled(role: str, pick: Pick, given: u.UnitBase) -> None:
    try:
        stated = _stated_unit(role, pick)
    except InputError:  # The user's unit is the cure for one that cannot be read.
        return
    if stated not in (None, given) and not pick.field.caution:
        column = f"column {pick.field.name}"
        warn_caller(f"{argument('units')} overrules the unit that {column} states: {stated}")


def _stated_unit(role: str, pick: Pick) -> u.UnitBase | None:
    """Return the unit that a file gives for a column, apart from its name or within it."""
    field = pick.field
    if isinstance(field.unit, u.UnitBase) and field.unit.is_equivalent(_LIKE[role]):
        return field.unit
    if len(pick.columns) > 1:  # The s of ra_h+ra_m+ra_s is a field, and no unit.
        return None
    text = str(field.unit).strip("- ") or heading(field.name).unit
    if not text and role in ANGLES:
        matches = (names.match_angle(getattr(family, role), field) for family in FAMILIES.values())
        text = next((match["unit"] for match in matches if match), None) or ""
    return _unit(role, text, field.name) if text else None


def _unit(role: str, text: str, column: str | None = None) -> u.UnitBase:
    if (unit := find_unit(text, _LIKE[role])) is not None:
        return unit
    cause = f"{quoted(text)} is not a unit like {_LIKE[role]}"
    if column is None:
        raise InputError(f"{argument('units')}: {cause}")
    advice = f"{argument('units', {role: 'UNIT'})}, or {argument('columns', {role: 'NAME'})}"
    raise InputError(f"column {column}: {cause}. Give {advice}")


def _sibling(role: str, units: Mapping[str, u.UnitBase]) -> u.UnitBase | None:
    """Return the unit of another component of the same vector."""
    group = next((g for g in (AXES, VELOCITIES, PROPER_MOTIONS) if role in g), ())
    return next((units[other] for other in group if other in units), None)


def _apply_default_unit(text: str, roles: list[str], units: dict[str, u.UnitBase]) -> None:
    """Give a unit with no role to the columns of its kind that have none."""
    fitting = {role: unit for role in roles if (unit := find_unit(text, _LIKE[role]))}
    fitting.pop("parallax", None)
    if fitting.get("lat") == u.hourangle:
        del fitting["lat"]
    if not fitting:
        raise InputError(f"{argument('units', text)} is the unit of no column that was taken")
    if all(units.get(role, unit) != unit for role, unit in fitting.items()):
        role = next(iter(fitting))
        raise InputError(
            f"{argument('units')} is {text}, but the file says {units[role]}. To overrule it, give "
            + argument("units", {role: text})
        )
    units |= fitting | units


def _customary(role: str, field: Field) -> ColumnUnit:
    remark = heading(field.name).remark
    if role in ANGLES or (role in _CUSTOMARY and not remark):
        return ColumnUnit(_LIKE[role], assumed=True)
    example = argument("units", "km" if role == "x" else {role: str(_LIKE[role]).replace(" ", "")})
    problem = f"a unit that is not known, {quoted(remark)}" if remark else "no unit"
    otherwise = "" if role in AXES else f", or {argument('columns', {role: ''})} to leave it out"
    raise InputError(f"column {field.name} has {problem}: give one, as in {example}{otherwise}")


def result_units(units: Mapping[str, ColumnUnit]) -> dict[str, u.UnitBase]:
    """Return the unit of each component that a conversion may add: the input's, if it has one."""

    def first(*roles: str, otherwise: u.UnitBase) -> u.UnitBase:
        return next((units[role].unit for role in roles if role in units), otherwise)

    length = first("x", "distance", "height", otherwise=u.pc)
    speed = first("v_x", "radial_velocity", otherwise=u.km / u.s)
    return {
        **dict.fromkeys(ANGLES, u.deg),
        **dict.fromkeys(PROPER_MOTIONS, first("pm_lon", otherwise=u.deg / u.s)),
        **dict.fromkeys((*AXES, "distance", "height"), length),
        **dict.fromkeys((*VELOCITIES, "radial_velocity"), speed),
    }
