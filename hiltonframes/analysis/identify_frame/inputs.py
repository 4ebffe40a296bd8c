"""The two lists of positions that `identify_frame` takes, and how coarsely they were rounded."""

import math
from itertools import permutations
from typing import Any

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, SkyCoord
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask

from hiltonframes.analysis.directions import lengths
from hiltonframes.analysis.rounding import rounding_steps
from hiltonframes.engine.masks import nan_where_masked
from hiltonframes.frames.celestial import EME2000
from hiltonframes.frames.facts import borrows_choices, centre_of
from hiltonframes.frames.geometric import Geometric, as_geometric
from hiltonframes.frames.planning import stated_time
from hiltonframes.frames.terrestrial import TIRS
from hiltonframes.numerics.dual import Array

from .candidates import BARYCENTRIC, GEOCENTRIC
from .scoring import Scorer
from .steps import SPEED, as_cartesian, as_tt, at_time, metres, seconds_since

# Numbers rounder than this, in SI units, were chosen, not rounded.
_COARSEST = {"length": 1e3, "speed": 10.0}
#: The largest share of the positions that may be taken for strays.
MOST_STRAYS = 0.25
_FARTHEST = 1e28 * u.m
# The units of length that are taken for one another.
_UNITS = (u.m, u.km, u.au, u.cm, u.imperial.ft, u.imperial.nmi, u.imperial.mi)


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
        #: How many times too long a wrong unit makes the unknown positions. It is taken out here.
        self.scale = _wrong_unit(theirs, given)
        theirs = theirs.value * u.Unit(theirs.unit / self.scale)

        #: The known times as they were given, or None if the positions are barycentric.
        self.obstime = time_of(known)
        #: The frame to take the known positions to, if theirs is no candidate's kin.
        self.via = None
        #: The Sun or the planet about which both lists are, or None.
        self.centre: str | None = None
        geometric = as_geometric(self.frame)

        def keeps_centre(closeness: float) -> bool:
            return self.obstime is None or _same_lengths(given, theirs, closeness)

        if type(self.frame) in BARYCENTRIC and keeps_centre(1e-6):
            self.obstime = None
        elif geometric is not None and centre_of(geometric) != "earth" and keeps_centre(1e-3):
            self.centre, self.obstime = centre_of(geometric), None
            self.via = Geometric(center_body=self.centre, ref_axes="ICRF")
        elif self.obstime is None:
            raise ValueError("known needs an obstime: the time of each position")
        elif not _is_geocentric(self.frame):
            is_icrf = geometric is not None and geometric.ref_frame in ("ICRF", "ECLIPJ2000")
            self.via = (ac.GCRS if is_icrf else EME2000)(obstime=self.obstime)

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
        seconds = (
            np.zeros(1) if self.time is None else seconds_since(as_tt(self.time[0]), self.time)
        )
        self.seconds = np.broadcast_to(seconds - seconds.min(), self.index.shape)
        self.unknown: Array = theirs[usable].astype(float).to_value(u.m)
        #: The errors to assume, as mean square lengths: the next serves if nothing fits one.
        self.variances = [3 * sigma[usable] ** 2]
        if errors is None:
            self.variances = self._roundings(theirs[usable], given[usable])
        #: The unknown velocities and the known, as rows in the units given, if both have them.
        self.velocities: list[u.Quantity] | None = None
        theirs, given = _velocities(unknown), _velocities(known)
        self.has_unknown_velocities = theirs is not None and bool(np.isfinite(theirs[usable]).any())
        if theirs is not None and given is not None:
            self.velocities = [
                theirs[usable].value * u.Unit(theirs.unit / self.scale),
                given[usable],
            ]

    def started(self, via: BaseCoordinateFrame | None) -> tuple[BaseCoordinateFrame, Array]:
        """Return the frame from which to search, and the known positions there in metres."""
        start = started(self.frame, via)
        frame = ac.ICRS() if self.centre else at_time(start, None)
        return frame, self.rows(metres(start.data))

    def known_velocities(self, via: BaseCoordinateFrame | None) -> Array:
        """Return the known velocities in the same frame, in metres a second."""
        data = as_cartesian(started(self.frame, via, moving=True).data)
        return self.rows(data.differentials["s"].get_d_xyz(-1).to_value(SPEED))

    def without_strays(self, known: Array) -> Array:
        """Return the rows on which to search: all but any few whose lengths are far off.

        A turn keeps lengths, so no frame can mend such a row, and it would spoil every fit.
        """
        sizes = lengths(known)
        stretch = np.abs(lengths(self.unknown) - sizes)
        is_stray = (
            stretch > 30 * np.median(stretch) + 5 * np.sqrt(self.variances[-1]) + 1e-7 * sizes
        )
        return np.flatnonzero(~is_stray | (is_stray.mean() > MOST_STRAYS))

    def rows(self, vectors: Array) -> Array:
        """Return the usable rows of vectors in the shape of the known positions."""
        rows: Array = nan_where_masked(vectors).reshape(-1, 3)[self.index]
        return rows

    def _roundings(self, *numbers: u.Quantity) -> list[Array]:
        fine, coarse = sorted(map(rounding_variance, numbers), key=np.mean)
        if coarse.mean() <= 4 * fine.mean():
            return [fine + coarse]
        # Round numbers may be a tool's exact input. If they were rounded, the lengths show it.
        known = self.started(self.via)[1]
        stretch = lengths(self.unknown) - lengths(known)
        scorer = Scorer(self.unknown, fine)
        exact = np.mean(stretch**2) <= scorer.most_noise + (1e-14 * scorer.radius) ** 2
        return [fine] if exact else [fine, fine + coarse]


def time_of(known: Any) -> Time | None:
    """Return the obstime that a coordinate was given, in its frame or beside it."""
    frame = getattr(known, "frame", known)
    return stated_time(frame if "obstime" in frame.frame_attributes else known)


def started(
    known: Any, via: BaseCoordinateFrame | None, *, moving: bool = False
) -> BaseCoordinateFrame:
    """Return known positions in the frame `via` if there is one, with velocities if `moving`."""
    frame = getattr(known, "frame", known)
    data = as_cartesian(frame.data if moving else frame.data.without_differentials())
    # A transform keeps float32, which would round the answer too.
    data = ac.CartesianRepresentation(data.xyz.astype(float), differentials=data.differentials)
    frame = frame.realize_frame(data)
    return frame if via is None else frame.transform_to(via)


def rounding_variance(xyz: u.Quantity) -> Array:
    """Return the mean square length of the rounding error of each row, in SI units."""
    coarsest = _COARSEST["length" if xyz.unit.is_equivalent(u.m) else "speed"]
    steps = np.minimum((rounding_steps(xyz.value) * xyz.unit).si.value, coarsest)
    variance: Array = np.sum(steps**2, axis=-1) / 12
    return variance


def _velocities(positions: Any) -> u.Quantity | None:
    """Return any velocities as rows, with NaN for those that are masked."""
    data = positions.data if isinstance(positions, SkyCoord | BaseCoordinateFrame) else positions
    motion = getattr(data, "differentials", {}).get("s")
    if motion is None or len(motion.components) < 3:
        return None
    rows = as_cartesian(data).differentials["s"].get_d_xyz(-1)
    return nan_where_masked(rows.value).reshape(-1, 3) * rows.unit


def _wrong_unit(theirs: u.Quantity, given: u.Quantity) -> float:
    """Return the ratio of two units of length, if that is the ratio of the positions' lengths."""
    sizes = [lengths(xyz.astype(float).to_value(u.m)) for xyz in (theirs, given)]
    usable = np.all(np.greater(sizes, 0), axis=0)
    ratios = sizes[0][usable] / sizes[1][usable]
    for one, other in permutations(_UNITS, 2) if ratios.size else ():
        if np.allclose(ratios, ratio := one.to(other), rtol=1e-4, atol=0):
            return float(ratio)
    return 1.0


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


def _same_lengths(one: u.Quantity, other: u.Quantity, closeness: float) -> bool:
    a, b = (lengths(xyz.to_value(u.m)) for xyz in (one, other))
    return bool(np.isclose(a, b, rtol=closeness).any())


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
