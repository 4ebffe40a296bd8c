"""From astropy's representations to a `State` and back, keeping the kind of motion."""

import math
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import lru_cache
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    BaseRepresentation,
    CartesianDifferential,
    CartesianRepresentation,
    RadialDifferential,
    SphericalCosLatDifferential,
    SphericalRepresentation,
    UnitSphericalRepresentation,
)
from astropy.uncertainty import Distribution
from astropy.utils.masked import Masked

from hiltonframes.eop.timescales import unbroadcast
from hiltonframes.models.constants import TURN
from hiltonframes.numerics.blocks import BLOCK_SIZE, Block, broadcast
from hiltonframes.numerics.dual import Array, Dual, Plain, Real, any_of, rate_of, sin_cos, value_of
from hiltonframes.numerics.vectors import Vector

from .ephemeris import NEAR, SPEED
from .masks import masked, nan_where_masked
from .state import State

# Beyond this many metres, Cartesian velocities on turning axes lose 0.01 mm/s of radial velocity.
_FAR = 1e15
# In metres: 2000 au, a hundredth of the way to the nearest star.
_NEAREST_STAR = 3e14
_NOT_ZERO = 1e-300
#: In metres. It stands for an infinite distance, at which arithmetic would lose the direction.
INFINITELY_FAR = 1e40


def samples_of(quantity: u.Quantity) -> u.Quantity:
    """Return a quantity with a last axis of samples: those of a Distribution, or else just one."""
    return (
        quantity.distribution if isinstance(quantity, Distribution) else quantity[..., np.newaxis]
    )


def distances_of(data: BaseRepresentation) -> Array:
    """Return the distances in metres, with a last axis of samples; infinite if there are none."""
    distance = samples_of(data.norm())
    if not distance.unit.is_equivalent(u.m):
        return np.full(distance.shape, np.inf)
    return nan_where_masked(distance.to_value(u.m))


def in_solar_system(data: BaseRepresentation) -> Array:
    """Return which positions are too near to be stars, with a last axis of samples."""
    return np.asarray(distances_of(data) < _NEAREST_STAR)


class Kinematics:
    """A representation as plain SI arrays, named as astropy names its components.

    The samples of a Distribution go on a first axis, where they broadcast with everything else.
    """

    def __init__(
        self, data: BaseRepresentation, shape: tuple[int, ...], *, shifts: bool, to_angles: bool
    ) -> None:
        """Read `data` for a route of this shape, which may shift the origin and end in angles."""
        motion = data.differentials.get("s")
        spherical = isinstance(data, SphericalRepresentation | UnitSphericalRepresentation)
        # astropy gives some directions a radial rate that is not a speed.
        radial = getattr(motion, "d_distance", None)
        if not (spherical and (radial is None or radial.unit.is_equivalent(SPEED))):
            motion = (
                None if motion is None else motion.represent_as(CartesianDifferential, base=data)
            )
            if type(data) is not CartesianRepresentation:
                data = data.without_differentials().to_cartesian()
            spherical = False

        quantities = {name: getattr(data, name) for name in data.components}
        length = quantities.get("distance", quantities.get("x"))
        self._length_unit = u.one if length is None else length.unit
        self._has_distance = _is_length(self._length_unit)
        self._normalise = shifts and not self._has_distance
        if self._normalise and not (
            self._length_unit is u.one or self._length_unit.is_equivalent(u.one)
        ):
            raise u.UnitsError(
                f"a vector in {self._length_unit} can be rotated, but has no origin to move"
            )
        self._si_length = u.m if self._has_distance else self._length_unit

        self._motion_class: Any = type(motion)
        if motion is not None:
            quantities |= {name: getattr(motion, name) for name in motion.components}
        self._units = {name: quantity.unit for name, quantity in quantities.items()}
        self._shifts = shifts
        self._outer_shape = broadcast(data.shape, shape)
        counts = {q.n_samples for q in quantities.values() if isinstance(q, Distribution)}
        if len(counts) > 1:
            raise ValueError(f"the Distributions have unequal numbers of samples: {sorted(counts)}")
        self._samples = tuple(counts)
        self.shape = self._samples + self._outer_shape
        self._arrays: dict[str, Any] = {}
        self._masks: dict[str, Array] = {}
        for name, quantity in quantities.items():
            self._read(name, quantity)

        lengths = (self._arrays[name] for name in ("distance", *"xyz") if name in self._arrays)
        self._some_infinite = any(any_of(abs(length) > INFINITELY_FAR / 2) for length in lengths)
        if self._some_infinite and spherical:
            self._arrays["distance"] = np.minimum(self._arrays["distance"], INFINITELY_FAR)

        self.moving = motion is not None and not isinstance(motion, RadialDifferential)
        self._spherical = spherical
        if not spherical and self.moving and to_angles and self._has_distance and self._is_far():
            self._make_spherical(u.mas / u.yr)

    @property
    def has_distance(self) -> bool:
        """Whether the data are positions, and not bare directions."""
        return self._has_distance

    @property
    def names(self) -> list[str]:
        """The components of the result, in order."""
        return list(self._units)

    def state(self, block: Block) -> State:
        """Return a block of the data."""
        c = {name: block.take(array) for name, array in self._arrays.items()}
        radial_velocity: Plain | None = c.get("d_distance")
        if "x" in c:
            position = Vector(c["x"], c["y"], c["z"])
            if self.moving:
                position = position.with_rates(Vector(c["d_x"], c["d_y"], c["d_z"]))
                if self._spherical:
                    radial_velocity = rate_of(position.norm())
            position = position.unit() if self._normalise else position
            near = self._is_near(lambda: value_of(position.norm()))
            return State(position, self._has_distance, radial_velocity, near=near)

        position, east, north = _triad(c["lon"], c["lat"], self.moving)
        if self.moving:
            along = c["d_lon"] * np.cos(c["lat"]) if "d_lon" in c else c["d_lon_coslat"]
            position = position.with_rates(east.scaled(along) + north.scaled(c["d_lat"]))
        if "distance" in c and not self._normalise:
            distance: Real = c["distance"]
            if self._has_distance and self.moving and radial_velocity is not None:
                distance = Dual(c["distance"], radial_velocity)
            position = position.scaled(distance)
        radial_only = radial_velocity is not None and not self.moving
        near = self._is_near(lambda: c["distance"])
        return State(position, self._has_distance, radial_velocity, radial_only, near)

    def still(self, *, direction_only: bool = False) -> "Kinematics":
        """Return the kinematics of a result that has lost its motion, and perhaps its distance."""
        result = copy(self)
        result.moving = False
        result._units = {n: unit for n, unit in self._units.items() if not n.startswith("d_")}
        if direction_only:
            result._spherical, result._units = True, {"lon": u.deg, "lat": u.deg}
        return result

    def in_angles(self) -> "Kinematics":
        """Return the kinematics of a spherical result, with any motion as astropy would give it."""
        result = copy(self)
        if not self._spherical:
            speed = self._units.get("d_x")
            result._make_spherical(speed and u.rad * speed / self._length_unit)
        elif "d_lon" in self._units:
            result._motion_class = SphericalCosLatDifferential
            result._units = {n.replace("d_lon", "d_lon_coslat"): x for n, x in self._units.items()}
        return result

    def _make_spherical(self, angular_rate: u.UnitBase | None) -> None:
        """Turn a Cartesian result into two angles and a distance, with rates if it has a motion."""
        units = {"lon": u.deg, "lat": u.deg, "distance": self._length_unit}
        if self.moving:
            speed = self._units["d_x"]
            units |= {"d_lon_coslat": angular_rate, "d_lat": angular_rate, "d_distance": speed}
        self._spherical, self._motion_class, self._units = True, SphericalCosLatDifferential, units

    def components(self, state: State) -> list[Real]:
        """Return a block of the result, in the order and the units of `representation`."""
        (x, y, z), v = state.position.numbers(), state.position.map(rate_of)
        c: dict[str, Any]
        if not self._spherical:
            c = dict(zip(("x", "y", "z", "d_x", "d_y", "d_z"), (x, y, z, *v), strict=True))
        else:
            across = x * x + y * y
            # Without AVX-512, arctan2 takes over twice as long as arctan.
            lon = np.arctan(y / (x + _NOT_ZERO)) + np.pi * (x < 0)
            lat = np.arctan(z / (np.sqrt(across) + _NOT_ZERO))
            c = {"lon": lon + TURN * (lon < 0), "lat": lat, "d_distance": state.radial_velocity}
            if self.moving or "distance" in self._units:
                c["distance"] = distance = np.sqrt(across + z * z)
            if self._some_infinite and "distance" in self._units:
                c["distance"] = np.where(c["distance"] > INFINITELY_FAR / 2, np.inf, c["distance"])
            if self.moving:
                outward, east, north = _triad(lon, lat, True)
                if state.radial_velocity is None:
                    c["d_distance"] = v.dot(outward)
                c["d_lon_coslat"] = v.dot(east) / distance
                c["d_lat"] = v.dot(north) / distance
                if "d_lon" in self._units:
                    c["d_lon"] = c["d_lon_coslat"] / np.cos(lat)
        return [
            c[name] if name in ("lon", "lat") else c[name] * self._from_si(name)
            for name in self._units
        ]

    def representation(
        self, components: Sequence[Array], masks: Sequence[Array]
    ) -> BaseRepresentation:
        """Return the result as the kind of data that came in, with these masks and its own."""
        if self._samples and (masks or self._masks):
            raise TypeError("astropy cannot hold a Distribution with masks: leave the masked out.")
        units = {n: u.rad if n in ("lon", "lat") else unit for n, unit in self._units.items()}
        if math.prod(self.shape) <= BLOCK_SIZE and not (self._samples or masks or self._masks):
            return _filled_in(
                _blank(self.shape, self._motion_class, *units.items()), units, components
            )
        quantities = {}
        for (name, unit), values in zip(units.items(), components, strict=True):
            is_rate = name.startswith("d_")
            # A masked motion leaves the position as it is.
            own = [m for source, m in self._masks.items() if is_rate or not source.startswith("d_")]
            quantity = values << unit
            if self._samples:
                quantity = self._as_samples(name, quantity)
            quantities[name] = masked(quantity, [*masks, *own])
        return _assembled(self._motion_class, quantities)

    def _as_samples(self, name: str, quantity: u.Quantity) -> u.Quantity:
        if name != "distance":
            return Distribution(np.moveaxis(quantity, 0, -1).copy())
        if self._shifts or self._arrays.get("distance", quantity).ndim == quantity.ndim:
            raise TypeError(
                "This result's distance differs from sample to sample, and astropy cannot hold a "
                "Distribution of distances. Leave the distance out, give x, y and z, or pass the "
                "samples as an ordinary array."
            )
        return quantity[0]

    def _read(self, name: str, quantity: u.Quantity) -> None:
        if isinstance(quantity, Masked):
            self._masks[name] = quantity.mask
        if isinstance(quantity, Distribution):
            samples = getattr(quantity, "unmasked", quantity).distribution
            axes = (np.newaxis,) * (len(self._outer_shape) - quantity.ndim)
            quantity = np.moveaxis(samples[axes], -1, 0)
        # As NaN, a hidden zero distance does not count as near.
        values = unbroadcast(nan_where_masked(quantity.value)).astype(float, copy=False)[()]
        scale, _ = _to_si_and_back(name, quantity.unit, self._si_length)
        self._arrays[name] = values if scale == 1 else values * scale

    def _from_si(self, name: str) -> float:
        return _to_si_and_back(name, self._units[name], self._si_length)[1]

    def _is_near(self, distance: Callable[[], Plain]) -> bool:
        return self._shifts and self._has_distance and any_of(np.abs(distance()) < NEAR)

    def _is_far(self) -> bool:
        return any(any_of(abs(self._arrays[name]) > _FAR) for name in "xyz")


def _assembled(motion_class: Any, quantities: dict[str, u.Quantity]) -> BaseRepresentation:
    """Return the representation that has these components."""
    place = {name: q for name, q in quantities.items() if not name.startswith("d_")}
    motion = {name: q for name, q in quantities.items() if name not in place}
    differentials = {"s": motion_class(**motion, copy=False)} if motion else None
    spherical = SphericalRepresentation if "distance" in place else UnitSphericalRepresentation
    kind = CartesianRepresentation if "x" in place else spherical
    return kind(**place, differentials=differentials, copy=False)


@lru_cache(maxsize=64)
def _blank(
    shape: tuple[int, ...], motion_class: Any, *units: tuple[str, u.UnitBase]
) -> BaseRepresentation:
    """Return one of zeros, in no memory. astropy copies it far sooner than it makes one."""
    zeros = _assembled(motion_class, {name: 0.0 * unit for name, unit in units})
    return np.broadcast_to(zeros, shape, subok=True)


def _filled_in(
    blank: BaseRepresentation, names: Iterable[str], components: Sequence[Array]
) -> BaseRepresentation:
    result = blank.copy()
    for name, values in zip(names, components, strict=True):
        own = np.asarray(
            getattr(result.differentials["s"] if name.startswith("d_") else result, name)
        )
        # A longitude just below zero has been rounded to a whole turn.
        own[...] = values * (values != TURN) if name == "lon" else values
    return result


# astropy is slow to compare, divide and convert units.
@lru_cache(maxsize=256)
def _is_length(unit: u.UnitBase) -> bool:
    return bool(unit.is_equivalent(u.m, equivalencies=None))


@lru_cache(maxsize=256)
def _to_si_and_back(name: str, unit: u.UnitBase, length: u.UnitBase) -> tuple[float, float]:
    """Return the factors between a component's unit and the one in which it is computed."""
    si = u.rad if "lon" in name or "lat" in name else length
    si = SPEED if name == "d_distance" else si / u.s if name.startswith("d_") else si
    return float(unit.to(si, equivalencies=None)), float(si.to(unit, equivalencies=None))


def _triad(lon: Real, lat: Real, with_tangents: bool) -> tuple[Vector, Any, Any]:
    """Return the unit vector toward a point, and if asked those east and north of it."""
    (sin_lon, cos_lon), (sin_lat, cos_lat) = sin_cos(lon), sin_cos(lat)
    outward = Vector(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat)
    if not with_tangents:
        return outward, None, None
    return (
        outward,
        Vector(-sin_lon, cos_lon, 0.0),
        Vector(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
    )
