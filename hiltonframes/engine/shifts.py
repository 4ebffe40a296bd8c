"""The steps that change the origin, or what is seen from it."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial

from hiltonframes.eop import EOP
from hiltonframes.models import astrometry, horizon
from hiltonframes.models.bodies import DEFLECTORS
from hiltonframes.numerics.dual import value_of
from hiltonframes.numerics.vectors import ZERO, Vector

from . import ephemeris
from .ephemeris import Observer
from .epoch import Epoch
from .places import Place
from .state import State
from .steps import Shift

_TWO_PLACES = "they have different origins: a site and the geocentre, or two sites"
_ONE_ABERRATED = "only one has diurnal aberration, which differs from source to source"


def observer_at(place: Place | None, epoch: Epoch, *, near: bool) -> Observer:
    """Return the geocentre, or an observer at a place that moves as the geocentre does."""
    earth = ephemeris.earth(epoch, exact=near)
    return earth if place is None else earth.displaced(place.position(epoch))


@dataclass(frozen=True, eq=False)
class Parallax(Shift):
    """The barycentre to the geocentre."""

    rank = 0
    obstacle = (
        "they have different origins, and the parallax and aberration (20 arcsec) between those "
        "differ from source to source. For the axes of the ICRS at the geocentre, use GCRS. For "
        "the axes alone, multiply the rotation to the GCRS by the one from the ICRS"
    )

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        earth = observer_at(None, epoch, near=state.near)
        return state.seen_from(earth.position, earth.velocity.map(value_of), undo=undo)


@dataclass(frozen=True, eq=False)
class Translation(Shift):
    """The barycentre to another centre, by a plain difference of vectors."""

    rank = 0
    obstacle = "they have different centres, so a shift lies between them. Give both the same one"
    centre: str

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        position, velocity = ephemeris.centre(self.centre, epoch)
        origin = position.with_rates(velocity) if epoch.moving else position
        return state.seen_from(origin, velocity, undo=undo)


@dataclass(frozen=True, eq=False)
class SiteParallax(Shift):
    """The geocentre to an observer, on the axes of the ICRS."""

    rank, obstacle = 1, _TWO_PLACES
    place: Place

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        if not state.has_distance and state.radial_velocity is None:
            return state
        velocity = self.place.velocity(epoch) if state.radial_only else ZERO
        return state.seen_from(self.place.position(epoch), velocity, undo=undo)


@dataclass(frozen=True, eq=False)
class Deflection(Shift):
    """The bending by the Sun of the light that reaches the geocentre, or a place."""

    place: Place | None = None

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        from_sun = observer_at(self.place, epoch, near=state.near).from_sun
        bend = astrometry.undeflect if undo else astrometry.deflect
        return state.bent(lambda direction, distance: bend(direction, distance, from_sun))


@dataclass(frozen=True, eq=False)
class DeflectionBy(Shift):
    """The bending of light by one moving body. It is only taken forward."""

    body: str
    place: Place | None = None

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        position, velocity = epoch.once(
            self.body, lambda: ephemeris.body(self.body, epoch.instants)
        )
        if epoch.moving:
            position = position.with_rates(velocity)
        from_body = observer_at(self.place, epoch, near=state.near).position - position
        body = DEFLECTORS[self.body]
        return state.bent(
            lambda p, distance: astrometry.deflect_by(p, distance, from_body, velocity, body)
        )


class Boost(Shift):
    """An aberration: the step to an observer at the same place, who moves with some velocity."""

    @abstractmethod
    def velocity_at(self, epoch: Epoch, *, near: bool) -> Vector:
        """Return that velocity, for a state that may be `near`."""

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        velocity = self.velocity_at(epoch, near=state.near)
        return state.aberrated(partial(astrometry.boost, velocity=-velocity if undo else velocity))


@dataclass(frozen=True, eq=False)
class Aberration(Boost):
    """The aberration from the barycentric velocity of the geocentre, or of a place."""

    place: Place | None = None

    def velocity_at(self, epoch: Epoch, *, near: bool) -> Vector:
        observer = observer_at(self.place, epoch, near=near)
        velocity = observer.velocity
        if self.place is not None:
            velocity += self.place.velocity(epoch)
        return astrometry.local_velocity(velocity, observer.from_sun)


@dataclass(frozen=True, eq=False)
class OwnAberration(Boost):
    """The aberration from an observer's given velocity about the geocentre."""

    rank, obstacle = 2, _ONE_ABERRATED
    needs_time = False
    velocity: Vector

    def velocity_at(self, epoch: Epoch, *, near: bool) -> Vector:
        return self.velocity


@dataclass(frozen=True, eq=False)
class DiurnalParallax(Shift):
    """The geocentre to a site, on ITRS axes."""

    rank, obstacle = 1, _TWO_PLACES
    needs_time = False
    site: Vector

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        return state.seen_from(self.site, horizon.site_velocity(self.site), undo=undo)


@dataclass(frozen=True, eq=False)
class DiurnalAberration(Boost):
    """The aberration from a site's velocity about the geocentre, on ITRS axes."""

    rank, obstacle = 2, _ONE_ABERRATED
    needs = ("pole",)
    site: Vector
    eop: EOP

    def velocity_at(self, epoch: Epoch, *, near: bool) -> Vector:
        return horizon.site_velocity(self.site, *epoch.pole(self.eop))
