"""The two lists of positions that `identify_frame` takes, and how coarsely they were rounded."""

import math
from typing import Any

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, SkyCoord
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask

from hiltonframes.engine.masks import nan_where_masked
from hiltonframes.eop import EOP
from hiltonframes.eop.parameters import instants_for
from hiltonframes.frames.celestial import EME2000
from hiltonframes.frames.facts import borrows_choices
from hiltonframes.frames.planning import stated_time
from hiltonframes.frames.terrestrial import TIRS
from hiltonframes.models.constants import DAY
from hiltonframes.numerics.dual import Array

from .candidates import BARYCENTRIC, GEOCENTRIC
from .search import Scorer, metres

# Numbers rounder than this were chosen, not rounded.
_COARSEST_M = 1e3
# Past this many digits, float64 cannot show whether a number was rounded.
_MOST_DIGITS = 14
_FARTHEST = 1e28 * u.m


class Pairs:
    """The usable pairs of positions, as rows, with their times and their errors."""

    def __init__(self, unknown: Any, known: Any, errors: u.Quantity | None) -> None:
        theirs = _numbers(unknown, "unknown")
        self.frame = getattr(known, "frame", known)
        if not isinstance(self.frame, BaseCoordinateFrame) or not self.frame.has_data:
            raise TypeError(f"known must be a SkyCoord with positions, not {type(known).__name__}")
        given = _numbers(known, "known")
        shape = given.shape[:-1]
        if given.shape != theirs.shape and not given.size == theirs.size == 3:
            raise ValueError(
                f"unknown has shape {theirs.shape[:-1]} but known has {shape}: "
                "they must be the same positions, in the same order"
            )
        theirs, given = theirs.reshape(-1, 3), given.reshape(-1, 3)

        #: The known times as they were given, or None if the positions are barycentric.
        self.obstime = time_of(known)
        #: The frame to take the known positions to, if theirs is no candidate's kin.
        self.via = None
        if type(self.frame) in BARYCENTRIC and (
            self.obstime is None or _same_lengths(given, theirs)
        ):
            self.obstime = None
        elif self.obstime is None:
            raise ValueError("known needs an obstime: the time of each position")
        elif not _is_geocentric(self.frame):
            self.via = EME2000(obstime=self.obstime)

        sigma = _errors_in_metres(errors, shape)
        usable = np.isfinite(np.column_stack([theirs.value, given.value, sigma])).all(axis=1)
        #: The time of each row, and the same in seconds since the earliest.
        self.time: Time | None = None
        if self.obstime is not None:
            time: Any = np.broadcast_to(self.obstime, shape, subok=True).ravel()
            usable &= ~np.broadcast_to(time.mask, usable.shape)
            self.time = time.unmasked[usable]
        if not usable.any():
            raise ValueError("there is no position to identify: none is given, or all are NaN")
        #: The flat index of each row.
        self.index = np.flatnonzero(usable)
        self.left_out = int((~usable).sum())
        self.seconds = _seconds(self.time)
        self.unknown: Array = theirs[usable].astype(float).to_value(u.m)
        #: The errors to assume, as mean square lengths: the next serves if nothing fits one.
        self.variances = [3 * sigma[usable] ** 2]
        if errors is None:
            self.variances = self._roundings(theirs[usable], given[usable])

    def rows(self, coord: BaseCoordinateFrame) -> Array:
        """Return the usable rows of the known positions in some frame, in metres."""
        rows: Array = nan_where_masked(metres(coord)).reshape(-1, 3)[self.index]
        return rows

    def _roundings(self, *numbers: u.Quantity) -> list[Array]:
        fine, coarse = sorted(map(rounding_variance, numbers), key=np.mean)
        if coarse.mean() <= 4 * fine.mean():
            return [fine + coarse]
        # Round numbers may be a tool's exact input. If they were rounded, the lengths show it.
        known = self.rows(started(self.frame, self.via))
        stretch = np.linalg.norm(self.unknown, axis=-1) - np.linalg.norm(known, axis=-1)
        scorer = Scorer(self.unknown, fine)
        exact = np.mean(stretch**2) <= scorer.most_noise + (1e-14 * scorer.radius) ** 2
        return [fine] if exact else [fine, fine + coarse]


def time_of(known: Any) -> Time | None:
    """Return the obstime that a coordinate was given, in its frame or beside it."""
    frame = getattr(known, "frame", known)
    return stated_time(frame if "obstime" in frame.frame_attributes else known)


def started(known: Any, via: BaseCoordinateFrame | None) -> BaseCoordinateFrame:
    """Return known positions without their velocities, in the frame `via` if there is one."""
    frame = getattr(known, "frame", known)
    data = frame.data.without_differentials()
    # A transform keeps float32, which would round the answer too.
    frame = frame.realize_frame(ac.CartesianRepresentation(data.to_cartesian().xyz.astype(float)))
    return frame if via is None else frame.transform_to(via)


def rounding_variance(xyz: u.Quantity) -> Array:
    """Return the mean square length, in m², of the rounding error of each row of positions.

    A file has a fixed number of decimals, or of significant digits, or else it holds float32.
    """
    values = np.abs(np.asarray(xyz.value, dtype=float))
    decade = np.floor(np.log10(np.where(values > 0, values, np.max(values) or 1.0)))
    steps, significant = _step(values, np.max(decade)), _step(values, decade) * (values > 0)
    # In a few positions, a round number beside small ones only looks like few significant digits.
    if len(values) > 3 or np.all(significant <= 1e-5 * values):
        steps = np.maximum(steps, significant)
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    if np.array_equal(single, values):
        steps = np.maximum(steps, np.spacing(single))
    metres = np.minimum((steps * xyz.unit).to_value(u.m), _COARSEST_M)
    variance: Array = np.sum(metres**2, axis=-1) / 12
    return variance


def _step(values: Array, decade: Array) -> Array:
    """Return the largest step, some decades below `decade`, of which every value is a multiple."""
    for digits in range(_MOST_DIGITS):
        step: Array = np.broadcast_to(10.0 ** (decade - digits), values.shape)
        count = values / step
        if np.all(np.abs(count - np.round(count)) <= 1e-15 * count):
            return step
    return np.zeros_like(values)


def _numbers(positions: Any, name: str) -> u.Quantity:
    """Return positions as they were given, with shape (..., 3) and NaN for any that are masked."""
    if isinstance(positions, SkyCoord | BaseCoordinateFrame):
        positions = positions.data
    if isinstance(positions, BaseRepresentation):
        positions = positions.without_differentials().to_cartesian().get_xyz(xyz_axis=-1)
    if not isinstance(positions, u.Quantity) or not positions.unit.is_equivalent(u.m):
        raise u.UnitsError(
            f"{name} needs positions with a unit of length. For directions, use identify_bias."
        )
    if positions.shape[-1:] != (3,):
        raise ValueError(
            f"{name} needs x, y and z on its last axis, but has shape {positions.shape}. "
            "For astropy's xyz, pass its transpose, or the representation itself"
        )
    numbers = nan_where_masked(positions.value)
    if np.any(np.abs(numbers[np.isfinite(numbers)]) > _FARTHEST.to_value(positions.unit)):
        raise ValueError(f"{name} has a coordinate beyond {_FARTHEST:g}: is it a fill value?")
    return numbers * positions.unit


def _same_lengths(one: u.Quantity, other: u.Quantity) -> bool:
    a, b = (np.linalg.norm(xyz.to_value(u.m), axis=-1) for xyz in (one, other))
    return bool(np.isclose(a, b, rtol=1e-6).any())


def _errors_in_metres(errors: u.Quantity | None, shape: tuple[int, ...]) -> Array:
    if errors is None:
        return np.zeros(math.prod(shape))
    if getattr(errors, "unit", None) is None or not errors.unit.is_equivalent(u.m):
        raise u.UnitsError("errors needs a unit of length, such as m")
    if errors.shape not in ((), shape):
        raise ValueError(f"errors has shape {errors.shape}: expected () or {shape}")
    values, mask = get_data_and_mask(errors)
    sigma = np.where(False if mask is None else mask, np.nan, u.Quantity(values).to_value(u.m))
    if np.any(sigma < 0):
        raise ValueError("errors cannot be negative")
    return np.broadcast_to(sigma, shape).ravel()


def _is_geocentric(frame: BaseCoordinateFrame) -> bool:
    """Return whether a frame differs from the candidates in its axes alone."""
    if type(frame) is ac.GCRS:
        return not (frame.obsgeoloc.xyz.value.any() or frame.obsgeovel.xyz.value.any())
    site = getattr(frame, "location", None)
    at_site = site is not None and any(np.any(part.value) for part in site.geocentric)
    return (type(frame) in (*GEOCENTRIC, TIRS) or borrows_choices(frame)) and not at_site


def _seconds(time: Time | None) -> Array:
    if time is None:
        return np.zeros(0)
    instants = instants_for(EOP.fixed(), time)
    days = (instants.day - np.min(instants.day)) + instants.fraction
    seconds: Array = (days - np.min(days)) * DAY
    return seconds
