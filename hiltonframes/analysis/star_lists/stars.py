"""The two lists of stars that `identify_bias` takes: directions, motions, errors and rounding."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Column, QTable

from hiltonframes.analysis.directions import east_and_north, unit_vectors
from hiltonframes.analysis.rounding import rounding_steps
from hiltonframes.engine.masks import nan_where_masked
from hiltonframes.frames.planning import stated_time
from hiltonframes.functions.catalogues import filled, has_proper_motion
from hiltonframes.models.constants import TURN
from hiltonframes.numerics.dual import Array

# Fewer leave too few degrees of freedom to estimate the scatter from.
_FEWEST_WITHOUT_ERRORS = 3
# The units whose decimals a list may have: degrees, hours, the seconds of either, and radians.
_PRINTED_IN = (u.deg, u.hourangle, u.arcsec, u.hourangle / 3600, u.rad)
# Numbers rounder than this were chosen, not rounded.
_COARSEST = math.radians(0.1)


@dataclass(frozen=True)
class Stars:
    """The usable pairs, as rows."""

    #: The flat index of each row in the lists as they were given.
    index: Array
    #: Unit vectors: in the ICRS, and by the measured numbers.
    known: Array
    seen: Array
    #: The errors east and north in mas, or ones if there are none.
    sigma: Array
    #: The rate of `known` in a year, or None; and the years from the stars' mean epoch to each's.
    motion: Array | None
    lead: Array
    #: Metres, or None.
    distance: Array | None

    def part(self, rows: Any) -> "Stars":
        """Return some of the rows."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{k: v[rows] for k, v in columns.items() if v is not None})

    def moved(self, years: float | None) -> Array:
        """Return the known directions some years after their mean epoch, or as they are."""
        if years is None or self.motion is None:
            return self.known
        later = self.known + self.motion * (years - self.lead)[:, np.newaxis]
        directions: Array = later / np.linalg.norm(later, axis=1, keepdims=True)
        return directions


class Misreading(NamedTuple):
    """A wrong unit of the measured angles."""

    words: str
    #: By what the longitudes and the latitudes were multiplied.
    factors: tuple[float, float]
    #: The unit vectors once that is put right.
    seen: Array


class Lists:
    """The stars, and what is so of the lists as wholes."""

    def __init__(self, measured: SkyCoord, icrs: SkyCoord, errors: u.Quantity | None) -> None:
        if measured.size != icrs.size:
            raise ValueError(
                f"measured has {measured.size} sources but icrs has {icrs.size}: "
                "they must be the same sources, in the same order"
            )
        in_icrs = icrs.transform_to(ac.ICRS())
        known, seen = unit_vectors(in_icrs), unit_vectors(measured)
        sigma = _errors_in_mas(errors, len(known))
        usable = np.isfinite(np.hstack([known, seen, sigma])).all(axis=1)
        self.has_errors, self.unusable = errors is not None, int((~usable).sum())
        self.fewest = 2 if self.has_errors else _FEWEST_WITHOUT_ERRORS
        if usable.sum() < self.fewest:
            raise ValueError(
                f"too few sources: found {usable.sum()} usable, but three angles need at least 2 "
                f"with errors, or {_FEWEST_WITHOUT_ERRORS} without"
            )
        motion, distance = _motion_and_distance(in_icrs.data, known)
        years = np.zeros(len(known))
        #: The known stars' mean epoch as a Julian year, if they have motions and say it.
        self.epoch: float | None = None
        if motion is not None and (time := stated_time(icrs)) is not None:
            years = np.broadcast_to(nan_where_masked(time.jyear), icrs.shape).ravel()
            self.epoch = float(np.nanmean(years[usable]))
        lead = np.nan_to_num(years - (self.epoch or 0.0))
        whole = Stars(np.arange(len(known)), known, seen, sigma, motion, lead, distance)
        self.stars = whole.part(usable)
        self._angles = [_angles(coord.data, usable) for coord in (measured, icrs)]

    def rounding(self, factors: tuple[float, float] = (1, 1)) -> float:
        """Return the rms error in radians, in one coordinate, that the lists' digits imply."""
        theirs, ours = ([_rounding_step(angle) for angle in pair] for pair in self._angles)
        return math.hypot(*np.divide(theirs, factors), *ours) / math.sqrt(24)

    def misreadings(self) -> list[Misreading]:
        """Return the wrong units that the range of the measured angles allows."""
        lon, lat = (angle.astype(float).to_value(u.rad) for angle in self._angles[0])
        known = np.arctan2(self.stars.known[:, 1], self.stars.known[:, 0])
        # Fifteen times the angle has lost its whole turns, which the known stars give back.
        turns = np.round((15 * known - lon) / TURN)
        degree = math.radians(1)
        in_hours, in_radians = lon.max() <= 24 * degree, lon.max() <= TURN * degree
        found = [(_too_large(known), (15.0, 1.0), (lon + TURN * turns) / 15, lat)]
        if in_hours:
            found.append(
                ("right ascension, hours were read as degrees", (1 / 15, 1.0), 15 * lon, lat)
            )
        if in_radians and np.abs(lat).max() <= TURN / 4 * degree:
            found.append(
                (
                    "both angles, radians were read as degrees",
                    (degree, degree),
                    lon / degree,
                    lat / degree,
                )
            )
        return [
            Misreading(
                words,
                factors,
                np.stack([np.cos(b) * np.cos(a), np.cos(b) * np.sin(a), np.sin(b)], 1),
            )
            for words, factors, a, b in found
        ]


def _too_large(known: Array) -> str:
    """Return the words for right ascensions that are 15 times the `known` ones, in radians."""
    if np.all((known >= 0) & (known <= math.radians(24))):
        return "the known right ascensions, hours were read as degrees"
    return "right ascension, degrees were read as hours"


def _angles(data: Any, usable: Array) -> list[u.Quantity]:
    """Return the longitudes and the latitudes, in the units in which they were given."""
    data = data.without_differentials().represent_as(ac.UnitSphericalRepresentation)
    return [
        nan_where_masked(angle.value).ravel()[usable] * angle.unit for angle in (data.lon, data.lat)
    ]


def _rounding_step(angles: u.Quantity) -> float:
    """Return the step in radians to which some angles were rounded, in whatever unit."""
    units = (angles.unit, *_PRINTED_IN)
    steps = (
        np.mean(rounding_steps(angles.to_value(unit))) * u.Unit(unit).to(u.rad)
        for unit in set(units)
    )
    return min(float(max(steps)), _COARSEST)


def _motion_and_distance(data: Any, known: Array) -> tuple[Array | None, Array | None]:
    """Return the rates of the unit vectors in a year, and the distances, if they are given."""

    def rows(quantity: u.Quantity, unit: Any) -> Array:
        return nan_where_masked(quantity.to_value(unit)).astype(float).ravel()

    data, distance = filled(data), None
    lengths = data.without_differentials().norm()
    if lengths.unit.is_equivalent(u.m):
        distance = rows(lengths, u.m)
    if not has_proper_motion(data):
        return None, distance
    motion = data.differentials["s"]
    across = motion.represent_as(ac.UnitSphericalCosLatDifferential, data)
    rates = np.stack([rows(one, u.rad / u.yr) for one in (across.d_lon_coslat, across.d_lat)], 1)
    moving = np.einsum("ni,nij->nj", rates, east_and_north(known))
    if distance is not None and len(motion.components) == 3:
        away = motion.represent_as(ac.SphericalCosLatDifferential, data).d_distance
        moving += known * (rows(away, u.m / u.yr) / distance)[:, np.newaxis]
    moving = np.nan_to_num(moving)
    return (moving if moving.any() else None), distance


def _errors_in_mas(errors: u.Quantity | None, count: int) -> Array:
    if errors is None:
        return np.ones((count, 2))
    if isinstance(errors, Column):
        errors = QTable([errors]).columns[0]
    if not isinstance(errors, u.Quantity) or not errors.unit.is_equivalent(u.mas):
        raise u.UnitsError("errors needs a unit of angle, such as mas")
    if errors.shape not in ((), (count,), (count, 2)):
        raise ValueError(
            f"errors has shape {errors.shape}: expected (), ({count},) or ({count}, 2)"
        )
    values = nan_where_masked(errors.to_value(u.mas))
    if np.any(values <= 0):
        raise ValueError("errors must be positive")
    return np.broadcast_to(values[:, np.newaxis] if values.ndim == 1 else values, (count, 2))
