"""What another tool did to its numbers, step by step, whether or not that is a change of frame.

A `FrameIdentification` keeps these, so their names and their fields stand in users' pickles.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, CartesianDifferential, CartesianRepresentation
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.eop.parameters import instants_for
from hiltonframes.eop.timescales import usable_times
from hiltonframes.models.constants import J2000_JD
from hiltonframes.models.earth_rotation import wobble
from hiltonframes.numerics.dual import Array, Dual, polynomial, rate_of, value_of
from hiltonframes.numerics.rotations import Rotation, rotation_x, rotation_y, rotation_z
from hiltonframes.numerics.vectors import Vector

SPEED = u.m / u.s


class Step(ABC):
    """One change of the numbers."""

    @abstractmethod
    def apply(
        self, data: CartesianRepresentation, time: Time | None, forward: bool
    ) -> CartesianRepresentation:
        """Return positions and any velocities after the step, or before it if not `forward`."""


#: Steps in the order in which they are taken, each forward or not.
Steps: TypeAlias = tuple[tuple[Step, bool], ...]


@dataclass(frozen=True, eq=False)
class Hop(Step):
    """A true transform between two frames, applied to whatever numbers come."""

    start: BaseCoordinateFrame
    end: BaseCoordinateFrame
    #: The time whose matrix serves for all, or None.
    frozen_at: Time | None = None

    def apply(
        self, data: CartesianRepresentation, time: Time | None, forward: bool
    ) -> CartesianRepresentation:
        """Put the numbers in one frame, and transform them to the other."""
        time = time if self.frozen_at is None else self.frozen_at
        start, end = (at_time(frame, time) for frame in self.ends(forward))
        return as_cartesian(start.realize_frame(data).transform_to(end).data)

    def ends(self, forward: bool) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
        """Return the frames in the order in which they are met."""
        return (self.start, self.end) if forward else (self.end, self.start)


class _Rotating(Step):
    @abstractmethod
    def rotation(self, time: Any) -> Rotation: ...

    def apply(
        self, data: CartesianRepresentation, time: Time | None, forward: bool
    ) -> CartesianRepresentation:
        rotation = self.rotation(time) if forward else self.rotation(time).inverse()
        motion = data.differentials.get("s")
        rates = np.zeros(3) if motion is None else motion.d_xyz.to_value(SPEED)
        turned = rotation.apply(Vector(*map(Dual, data.xyz.to_value(u.m), rates)))
        parts = np.broadcast_arrays(*map(value_of, turned), *map(rate_of, turned))
        motion = motion and CartesianDifferential(np.array(parts[3:]) * SPEED)
        return CartesianRepresentation(np.array(parts[:3]) * u.m, differentials=motion)


@dataclass(frozen=True, eq=False)
class Turn(_Rotating):
    """R1, R2 or R3, for axis 0, 1 or 2, by an angle that is a polynomial in time."""

    axis: int
    #: Radians, radians a second, and so on.
    coefficients: tuple[float, ...]
    #: The seconds are counted from this time, in its TT or TDB. A fixed angle needs none.
    epoch: Time | None = None

    def rotation(self, time: Any) -> Rotation:
        """Return the rotation at some times, with its rate."""
        about = (rotation_x, rotation_y, rotation_z)[self.axis]
        if self.epoch is None:
            return about(self.coefficients[0])
        seconds = seconds_since(self.epoch, time)
        return about(polynomial(self.coefficients, Dual(seconds, 1.0)))


@dataclass(frozen=True, eq=False)
class MixedPole(_Rotating):
    """Polar motion, with the pole's x and y mixed up by a 2×2 matrix."""

    eop: EOP
    mixing: tuple[tuple[int, int], tuple[int, int]]

    def rotation(self, time: Any) -> Rotation:
        """Return the rotation at some times."""
        values = self.eop.at(time)
        x, y = values.xp.to_value(u.rad), values.yp.to_value(u.rad)
        return wobble(*(a * x + b * y for a, b in self.mixing))


@dataclass(frozen=True, eq=False)
class Scale(Step):
    """A change of the unit of length that nobody was told of."""

    factor: float

    def apply(
        self, data: CartesianRepresentation, time: Time | None, forward: bool
    ) -> CartesianRepresentation:
        """Multiply or divide the numbers."""
        return data * self.factor if forward else data / self.factor


def follow(
    steps: Steps, data: CartesianRepresentation, time: Time | None
) -> CartesianRepresentation:
    """Return positions, and any velocities, after all the steps."""
    for step, forward in joined(steps):
        data = step.apply(data, time, forward)
    return data


def undone(steps: Steps) -> Steps:
    """Return the steps that lead back."""
    return tuple((step, not forward) for step, forward in reversed(steps))


def joined(steps: Steps) -> Steps:
    """Make one hop of any two in a row, of which the second starts where the first ends."""
    kept: list[tuple[Step, bool]] = []
    for step, forward in steps:
        last, last_forward = kept[-1] if kept else (None, True)
        if isinstance(step, Hop) and isinstance(last, Hop) and step.frozen_at is last.frozen_at:
            (start, middle), (again, end) = last.ends(last_forward), step.ends(forward)
            if middle is again:
                kept[-1] = Hop(start, end, step.frozen_at), True
                continue
        kept.append((step, forward))
    return tuple(kept)


def at_time(frame: BaseCoordinateFrame, time: Time | None) -> BaseCoordinateFrame:
    """Return a frame without data, at another time if it has one."""
    if "obstime" in frame.frame_attributes:
        return frame.replicate_without_data(obstime=time)
    return frame.replicate_without_data()


def as_tt(time: Time) -> Time:
    """Return unmasked times in TT, with this package's UT1 and not astropy's."""
    instants = instants_for(EOP.table(), time)
    return Time(J2000_JD + instants.day, instants.fraction, format="jd", scale="tt")


def seconds_since(epoch: Time, time: Time) -> Array:
    """Return the seconds from an epoch in TT or TDB to some times, or NaN where they are masked."""
    usable, mask = usable_times(time)
    seconds = (getattr(as_tt(usable), epoch.scale) - epoch).sec
    return np.where(False if mask is None else mask, np.nan, seconds)


def as_cartesian(data: Any) -> CartesianRepresentation:
    """Return any representation as x, y and z, with its velocity if it has one."""
    return data.represent_as(
        CartesianRepresentation, CartesianDifferential if "s" in data.differentials else None
    )


def as_data(rows: Array, velocities: Array | None = None) -> CartesianRepresentation:
    """Return metres, and metres a second, with shape (..., 3) as a representation."""
    motion = None if velocities is None else CartesianDifferential(velocities * SPEED, xyz_axis=-1)
    return CartesianRepresentation(rows * u.m, xyz_axis=-1, differentials=motion)


def metres(data: Any) -> Array:
    """Return a representation's positions, with shape (..., 3)."""
    xyz: Array = data.without_differentials().to_cartesian().get_xyz(-1).to_value(u.m)
    return xyz
