"""`explain`: how far each effect on a route moves a coordinate, and how well that is known."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, ConvertError, SkyCoord
from astropy.table import QTable
from astropy.utils.exceptions import AstropyUserWarning
from astropy.utils.masked import get_data_and_mask

from hiltonframes.engine.masks import masked, nan_where_masked, refuse_samples
from hiltonframes.engine.paths import Route, map_steps, steps_of
from hiltonframes.engine.runner import carry
from hiltonframes.engine.steps import Step
from hiltonframes.eop.parameters import load
from hiltonframes.frames.arguments import as_frame
from hiltonframes.frames.facts import has_path
from hiltonframes.frames.graph import entered
from hiltonframes.frames.lending import with_attributes_of
from hiltonframes.frames.mistakes import warn_if_time_changes
from hiltonframes.frames.names import warn_of_polar_motion
from hiltonframes.frames.planning import plan
from hiltonframes.models.constants import MAS
from hiltonframes.models.registry import IAU_2006
from hiltonframes.numerics.dual import Array

from .directions import angle_in_words, in_words
from .effects import EFFECTS, MODEL, Effect, Switch, has_chosen_model, series_off
from .propagation import position_sigmas


def explain(coord: SkyCoord, frame: Any) -> QTable:
    """Return how far each effect on the way to a frame moves a coordinate, and with what error.

    Each row is the change in the result when that effect alone is switched off. An effect that is
    not on the route, or that the model lacks, has no row. One that ``eop`` turns off has zeros, and
    so has "UT1-UTC" for a time given in UT1. "precession" and "nutation" include their shares of
    sidereal time. Three rows compare choices:

    - "model" is the change to ``pn_model="2006"``, or from it to "2000A". It is left out at dates
      that only the long-term model can reach.
    - "tide model" is the change from ``tides="desai-sibois"`` to the default.
    - "ITRF realisation" is the change from the realisation chosen with ``itrf`` to the default.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The coordinate. If astropy must first take it to another frame, such as the ICRS, the rows
        start from that frame.
    frame : frame, frame class or frame name
        A frame of this package, or astropy's ICRS, GCRS, CIRS, TETE, ITRS or TEME.

    Returns
    -------
    `~astropy.table.QTable`
        ``effect`` names the row. ``angle`` is the change of direction, and ``distance`` that of
        position, if the coordinate has a distance. ``in_astropy`` is False for what astropy's own
        frames leave out. For many sources or times, each cell holds an array.

        ``sigma`` and ``sigma_distance`` are the root-mean-square error of the result, to first
        order, from what was measured: the frame bias, the pole offsets, UT1 and polar motion. They
        are zero in the other rows, whose errors are not estimated, and with `EOP.fixed`.
        ``meta["sigma"]`` gives their total in words, and ``meta["eop"]`` names the Earth
        orientation used.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> star = SkyCoord(30, 40, unit="deg", frame="gcrs", obstime="J2020")
    >>> print(hf.explain(star, hf.MeanOfDate())["effect"].tolist())
    ['frame bias', 'precession', 'model']
    >>> satellite = SkyCoord(0, 0, 42164, unit="deg,deg,km", frame="gcrs")
    >>> print(hf.explain(satellite, hf.EME2000()).meta["sigma"])
    0.47 mas, or 0.097 m
    """
    coord = coord if isinstance(coord, SkyCoord) else SkyCoord(coord, copy=False)
    for name in coord.data.components:
        refuse_samples(getattr(coord.data, name))
    warn_of_polar_motion(frame)
    target = with_attributes_of(coord, as_frame(frame, beside=coord.frame))
    if not has_path(target):
        raise ConvertError(
            f"explain cannot end in {target.name}: it ends in a frame of hiltonframes, "
            "or in astropy's ICRS, GCRS, CIRS, TETE, ITRS or TEME."
        )
    source = entered(coord.frame, target)
    route = plan(source, target)
    if len(route.legs) > 1:
        warn_if_time_changes(source, target, source.data)
    data = source.data.without_differentials()
    result = carry(data, route)
    by_angles = _switched(route, series_off)
    from_angles = result if by_angles is None else carry(data, by_angles, check=False)

    changes = {
        effect: _apart(from_angles if effect.in_angles else result, carry(data, other, check=False))
        for effect, other in _alternatives(route, source, target)
    }
    sigmas = position_sigmas(data, route)
    errors = [sigmas.get(effect.name, (0.0, 0.0)) for effect in changes]
    # The result's distance from itself is zero, but has its NaNs, its mask and its shape.
    blank, has_distance = _apart(result, result)[0], _has_distance(result)
    masks = [get_data_and_mask(getattr(result, name))[1] for name in result.components]

    def add(name: str, values: list[Any], unit: u.UnitBase) -> None:
        column = np.array([value + blank for value in values]).reshape(len(values), *result.shape)
        table[name] = masked((column << (u.m if unit is u.m else u.rad)).to(unit), masks)
        table[name].info.format = ".6g" if unit is u.m else ".4f"

    table = QTable(meta={"from": source.name, "to": target.name, "eop": _sources(route)})
    table["effect"] = np.array([effect.name for effect in changes], dtype=str)
    add("angle", [angle for angle, _ in changes.values()], u.mas)
    if has_distance:
        add("distance", [distance for _, distance in changes.values()], u.m)
    table["in_astropy"] = np.array([effect.in_astropy for effect in changes], dtype=bool)
    add("sigma", [angle for angle, _ in errors], u.mas)
    if has_distance:
        add("sigma_distance", [distance for _, distance in errors], u.m)
        table["sigma_distance"].info.format = ".3g"
    total = np.sqrt(sum(np.square(pair) for pair in sigmas.values())) + blank
    table.meta["sigma"] = _in_words(total, has_distance)
    return table


def _alternatives(
    route: Route, source: BaseCoordinateFrame, target: BaseCoordinateFrame
) -> Iterator[tuple[Effect, Route]]:
    """Yield each effect that is on a route, with the route that lacks it."""
    ends = source, target
    by_default = all(getattr(end, "pn_model", None) in (None, IAU_2006.name) for end in ends)
    for effect in EFFECTS:
        if effect is not MODEL or by_default:
            other = _switched(route, effect.switch_off)
        else:
            other = (
                _by_default_model(ends) if any(map(has_chosen_model, _steps_of(route))) else None
            )
            effect = replace(effect, in_astropy=False)
        if other is not None:
            yield effect, other


def _by_default_model(ends: tuple[BaseCoordinateFrame, ...]) -> Route | None:
    """Plan afresh, since theories differ in their steps. None is for dates beyond IAU 2006."""
    source, target = (
        end.replicate_without_data(pn_model=IAU_2006.name)
        if "pn_model" in end.frame_attributes
        else end
        for end in ends
    )
    with warnings.catch_warnings():
        # The row shows how far that model is off, and the user's own has had its warning.
        warnings.simplefilter("ignore", AstropyUserWarning)
        try:
            return plan(source, target)
        except ValueError:
            return None


def _has_distance(data: BaseRepresentation) -> bool:
    return any(getattr(data, name).unit.is_equivalent(u.m) for name in data.components)


def _apart(a: BaseRepresentation, b: BaseRepresentation) -> tuple[Array, Array]:
    """Return the radians and the metres between two positions; NaN where either is masked."""
    # Directions are taken first, since a distance may be infinite.
    with np.errstate(invalid="ignore"):
        one, other = (
            end.represent_as(ac.UnitSphericalRepresentation).to_cartesian() for end in (a, b)
        )
        angle = np.arctan2(one.cross(other - one).norm(), one.dot(other)).to_value(u.rad)
        gap = (b.to_cartesian() - a.to_cartesian()).norm().si.value
    return nan_where_masked(angle), nan_where_masked(gap)


def _in_words(total: Array, has_distance: bool) -> str:
    """Return the largest of some errors, from their radians and their metres as two rows."""
    if not np.any(total > 0):
        return "none"
    radians, metres = (np.nanmax(row) for row in total)
    text = angle_in_words(radians / MAS, 2)
    if has_distance:
        text += ", or " + in_words((metres * u.m).to(u.m if metres < 1e3 else u.km), 2)
    return text if total[0].size == 1 else f"up to {text}"


def _steps_of(route: Route) -> list[Step]:
    return [step for leg in route.legs for step in steps_of(leg.path)]


def _sources(route: Route) -> str:
    eops = dict.fromkeys(filter(None, (getattr(step, "eop", None) for step in _steps_of(route))))
    names = ((str(eop), load(eop, None).name) for eop in eops)
    return "; ".join(text if text == name else f"{text}: {name}" for text, name in names) or "none"


def _switched(route: Route, switch: Switch) -> Route | None:
    """Return the route without an effect, or None if it does not have that effect."""
    if all(switch(step) is step for step in _steps_of(route)):
        return None
    return replace(
        route, legs=[replace(leg, path=map_steps(switch, leg.path)) for leg in route.legs]
    )
