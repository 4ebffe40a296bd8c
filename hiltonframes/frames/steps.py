"""The steps between neighbouring frames. Each goes forward away from the GCRS, or back."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import reduce
from operator import matmul
from typing import ClassVar

from hiltonframes.eop import EOP
from hiltonframes.eop.orientation import Need
from hiltonframes.eop.timescales import Instants
from hiltonframes.models import astrometry, earth_rotation, horizon, refraction
from hiltonframes.models.cip import Model
from hiltonframes.models.dual import Dual, Radians, value_of
from hiltonframes.models.rotations import Rotation, mirror_y, rotation_z
from hiltonframes.models.vectors import Vector

from .bias import FrameBias, to_icrs
from .ephemeris import Observer
from .epoch import Epoch
from .state import State


class Step:
    """A step. Its fields hold every value that it depends on, apart from the time."""

    needs_time: ClassVar[bool] = True
    #: What the step takes from its field ``eop``, if it has one.
    needs: ClassVar[tuple[Need, ...]] = ()


class Turn(Step, ABC):
    """A step that only changes the axes."""

    @abstractmethod
    def rotation(self, epoch: Epoch) -> Rotation:
        """Return the forward rotation."""


class Shift(Step, ABC):
    """A step that changes the origin, or what the observer sees."""

    @abstractmethod
    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        """Take the step forward, or back."""


@dataclass(frozen=True, eq=False)
class Bias(Turn):
    """ICRS or GCRS axes to those of a dynamical J2000."""

    needs_time = False
    bias: FrameBias

    def rotation(self, epoch: Epoch) -> Rotation:
        return to_icrs(self.bias).inverse()


@dataclass(frozen=True, eq=False)
class ToMeanOfDate(Turn):
    """GCRS to the mean equator and equinox of date."""

    model: Model

    def rotation(self, epoch: Epoch) -> Rotation:
        return self.model.precession.with_bias(epoch.t)


@dataclass(frozen=True, eq=False)
class ToIntermediate(Turn):
    """GCRS to CIRS."""

    needs = ("offsets",)
    model: Model
    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        return epoch.to_intermediate(self.model, self.eop)


@dataclass(frozen=True, eq=False)
class ToEquinox(Turn):
    """CIRS to the true equator and equinox of date."""

    needs = ("offsets",)
    model: Model
    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        to_intermediate = epoch.to_intermediate(self.model, self.eop)
        return rotation_z(self.model.equation_of_origins(epoch.t, to_intermediate))


@dataclass(frozen=True, eq=False)
class ToTEME(Turn):
    """CIRS to TEME, whose origin is the 1982 mean sidereal time behind the TIRS's.

    UT1 all but cancels between the two angles: a second of it is worth 1.5 µas.
    """

    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        ut1 = epoch.ut1(self.eop)
        return rotation_z(
            earth_rotation.earth_rotation_angle(*ut1) - earth_rotation.mean_sidereal_time_1982(*ut1)
        )


@dataclass(frozen=True, eq=False)
class Frozen(Turn):
    """Other steps, taken in order at a fixed time."""

    needs_time = False
    steps: tuple[Turn, ...]
    instants: Instants

    def rotation(self, epoch: Epoch) -> Rotation:
        then = Epoch(self.instants, epoch.orientations)
        return reduce(matmul, [step.rotation(then) for step in reversed(self.steps)])


@dataclass(frozen=True, eq=False)
class EarthRotation(Turn):
    """CIRS to TIRS."""

    needs = ("ut1",)
    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        return rotation_z(earth_rotation.earth_rotation_angle(*epoch.ut1(self.eop)))


@dataclass(frozen=True, eq=False)
class PolarMotion(Turn):
    """TIRS to ITRS."""

    needs = ("pole",)
    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        xp, yp = epoch.pole(self.eop)
        return earth_rotation.polar_motion_rotation(xp, yp, epoch.t)


@dataclass(frozen=True, eq=False)
class ToMeridian(Turn):
    """ITRS axes to those of a site's meridian."""

    needs_time = False
    longitude: Radians

    def rotation(self, epoch: Epoch) -> Rotation:
        return horizon.meridian_rotation(self.longitude)


@dataclass(frozen=True, eq=False)
class ToHorizon(Turn):
    """The meridian's axes to the horizon's."""

    needs_time = False
    latitude: Radians

    def rotation(self, epoch: Epoch) -> Rotation:
        return horizon.horizon_rotation(self.latitude)


@dataclass(frozen=True, eq=False)
class Mirror(Turn):
    """To the left-handed axes of hour angle or azimuth."""

    needs_time = False

    def rotation(self, epoch: Epoch) -> Rotation:
        return mirror_y()


@dataclass(frozen=True, eq=False)
class _FromBarycentre(Shift, ABC):
    """A step toward an observer: the geocentre, or one at this GCRS position and velocity."""

    offset: tuple[Vector, Vector] | None = None

    def observer(self, state: State, epoch: Epoch) -> Observer:
        earth = epoch.earth(exact=state.is_near)
        if self.offset is None:
            return earth
        position, velocity = self.offset
        if epoch.moving:
            position = Vector(*map(Dual, position, velocity))
        return Observer(
            earth.position + position, earth.velocity + velocity, earth.from_sun + position
        )


class Parallax(_FromBarycentre):
    """The barycentre to the observer."""

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        observer = self.observer(state, epoch)
        return state.seen_from(observer.position, observer.velocity.map(value_of), undo=undo)


class Deflection(_FromBarycentre):
    """The bending of light by the Sun."""

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        from_sun = self.observer(state, epoch).from_sun
        bend = astrometry.undeflect if undo else astrometry.deflect
        return state.bent(lambda direction, distance: bend(direction, distance, from_sun))


class Aberration(_FromBarycentre):
    """The aberration from the observer's barycentric velocity."""

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        observer = self.observer(state, epoch)
        return _boosted(
            state, astrometry.local_velocity(observer.velocity, observer.from_sun), undo
        )


@dataclass(frozen=True, eq=False)
class DiurnalParallax(Shift):
    """The geocentre to a site, on ITRS axes."""

    needs_time = False
    site: Vector

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        return state.seen_from(self.site, horizon.site_velocity(self.site), undo=undo)


@dataclass(frozen=True, eq=False)
class DiurnalAberration(Shift):
    """The aberration from a site's velocity about the geocentre, on ITRS axes."""

    needs = ("pole",)
    site: Vector
    eop: EOP

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        return _boosted(state, horizon.site_velocity(self.site, *epoch.pole(self.eop)), undo)


@dataclass(frozen=True, eq=False)
class Refraction(Shift):
    """Vacuum to air, on the horizon's axes."""

    needs_time = False
    a: Radians
    b: Radians

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        bend = refraction.unrefract if undo else refraction.refract
        return replace(state, position=bend(state.position, self.a, self.b))


def _boosted(state: State, velocity: Vector, undo: bool) -> State:
    return state.bent(
        lambda direction, _: astrometry.aberrate(direction, -velocity if undo else velocity)
    )
