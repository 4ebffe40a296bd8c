"""The steps that move a source to where it was when its light left it. They only go forward."""

from dataclasses import dataclass, replace

import numpy as np

from hiltonframes.eop.timescales import Instants
from hiltonframes.models import astrometry, fk4, free_fall
from hiltonframes.models.bodies import ATTRACTORS, DEFLECTORS
from hiltonframes.models.centres import BODY_AT
from hiltonframes.models.constants import DAY, SPEED_OF_LIGHT
from hiltonframes.numerics.dual import Array, Plain, rate_of, value_of, where
from hiltonframes.numerics.vectors import ZERO, Vector

from . import ephemeris
from .epoch import Epoch
from .places import Place
from .shifts import observer_at
from .state import State
from .steps import Shift


@dataclass(frozen=True, eq=False)
class SpaceMotion(Shift):
    """A star, from its catalogue's epoch to the time of observation. The result has no motion."""

    catalogue_epoch: Instants
    #: An observer too far from the geocentre to share its light.
    place: Place | None = None

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        elapsed = _seconds(self.catalogue_epoch, epoch.instants)
        position, velocity = _position_and_velocity(state)
        observer = observer_at(self.place, epoch, near=False).position
        moved = astrometry.move_source(position, velocity, elapsed, observer)
        return State(moved if state.has_distance else moved.unit(), state.has_distance)


@dataclass(frozen=True, eq=False)
class FromFK4(Shift):
    """A star in the FK4 of B1950.0, at its catalogue's epoch, to the ICRS at J2000.0."""

    catalogue_epoch: Instants
    #: Which stars have no known proper motion, and so are at rest in space and not in the FK4.
    unknown_motion: Array

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        position, velocity = _position_and_velocity(state)
        at_rest = fk4.fictitious_motion(position.unit()).scaled(position.norm())
        velocity += at_rest.map(lambda component: where(self.unknown_motion, component, 0.0))
        position += velocity.scaled(_seconds(self.catalogue_epoch, Instants(fk4.B1950_DAYS, 0.0)))
        distance = position.norm()
        place, motion = fk4.to_icrs(position.scaled(1 / distance), velocity.scaled(1 / distance))
        return State(place.with_rates(motion).scaled(distance), state.has_distance)


@dataclass(frozen=True, eq=False)
class NamedBody(Shift):
    """Replace a state by a body's: the straight line on which it was as its light left it."""

    name: str
    #: As for `SpaceMotion`.
    place: Place | None = None

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        now = epoch.instants
        observer = observer_at(self.place, epoch, near=False).position.map(value_of)
        place = astrometry.emitting_place(*ephemeris.body(self.name, now), observer, ZERO)
        # This delay is within 0.03 s of any site's, and for so long a straight line serves.
        delay = value_of((place - observer).norm()) / SPEED_OF_LIGHT
        if self.place is not None:  # An observer that is NaN spoils its own row, and not the call.
            delay = np.nan_to_num(delay)
        position, velocity = ephemeris.body(
            self.name, Instants(now.day, now.fraction - delay / DAY)
        )
        return State((position + velocity.scaled(delay)).with_rates(velocity), has_distance=True)


@dataclass(frozen=True, eq=False)
class Coasting(Shift):
    """A body's state, a moment later on a straight line."""

    seconds: Array

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        position, velocity = _position_and_velocity(state)
        return replace(
            state, position=(position + velocity.scaled(self.seconds)).with_rates(velocity)
        )


@dataclass(frozen=True, eq=False)
class LightTime(Shift):
    """A body's present state, to where the geocentre or a place sees it."""

    place: Place | None
    #: Whether the body falls toward the Sun meanwhile, or keeps a straight line.
    falling: bool
    #: A planet or the Moon that it orbits, and so falls toward as well.
    centre: str | None = None

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        observer = observer_at(self.place, epoch, near=False)
        position, velocity, fall = state.position, state.position.map(rate_of), ZERO
        if self.centre is not None:
            centre, drift = ephemeris.centre(self.centre, epoch)
            position, velocity = free_fall.line_at_emission(
                position.map(value_of) - centre,
                velocity - drift,
                observer.position.map(value_of) - centre,
                drift,
                ATTRACTORS[BODY_AT[self.centre]],
            )
            velocity += drift
            position = (position + centre).with_rates(velocity)
        if self.falling:
            line = (position - observer.position).map(value_of)
            # Taken a third of the way back, the acceleration allows for its own change.
            back = velocity.scaled(line.norm() / SPEED_OF_LIGHT / 3)
            fall = free_fall.gravity(
                line + observer.from_sun.map(value_of) - back, DEFLECTORS["sun"]
            )
            velocity = velocity.with_rates(fall)
        return _at(astrometry.emitting_place(position, velocity, observer.position, fall), state)


@dataclass(frozen=True, eq=False)
class SatelliteLightTime(Shift):
    """The same for a satellite of the Earth, all in the GCRS, where its range is measured."""

    place: Place | None

    def apply(self, state: State, epoch: Epoch, *, undo: bool) -> State:
        observer = ZERO if self.place is None else self.place.position(epoch)
        position, velocity = free_fall.line_at_emission(
            *_position_and_velocity(state), observer.map(value_of), ZERO, ATTRACTORS["earth"]
        )
        moving = position.with_rates(velocity)
        return _at(astrometry.emitting_place(moving, velocity, observer, ZERO), state)


def _at(place: Vector, state: State) -> State:
    speed = None if state.radial_velocity is None else rate_of(place.norm())
    return replace(state, position=place, radial_velocity=speed, near=False)


def _seconds(start: Instants, end: Instants) -> Plain:
    return ((end.day - start.day) + (end.fraction - start.fraction)) * DAY


def _position_and_velocity(state: State) -> tuple[Vector, Vector]:
    position = state.position.map(value_of)
    if state.radial_only and state.has_distance and state.radial_velocity is not None:
        return position, position.unit().scaled(state.radial_velocity)
    return position, state.position.map(rate_of)
