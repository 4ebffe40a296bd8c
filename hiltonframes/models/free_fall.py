"""How a source falls toward the Sun, or the body that it orbits, while its light is under way."""

import numpy as np

from hiltonframes.numerics.dual import Plain, at_least, value_of, where
from hiltonframes.numerics.vectors import ZERO, Vector

from .astrometry import emitting_place
from .bodies import Deflector
from .constants import SPEED_OF_LIGHT, SUN_GM

# Within this many radii a source is on the ground, mountains included, and does not fall.
_GROUND = 1.005
# The radians of orbit in one step. Each then errs by a billionth of the orbit's size.
_STEP = 0.03
# Enough for the lowest orbit about Neptune, which goes round twice in the light time.
_MOST_STEPS = 1000


def gravity(from_body: Vector, body: Deflector) -> Vector:
    """Return the acceleration at a position from a body's centre; the body itself has none."""
    distance = at_least(from_body.norm(), body.radius)
    pull = -SUN_GM / body.inverse_mass / (distance * distance * distance)
    return from_body.scaled(where(value_of(distance) > body.radius, pull, 0.0))


def line_at_emission(
    position: Vector, velocity: Vector, observer: Vector, drift: Vector, body: Deflector
) -> tuple[Vector, Vector]:
    """Return the present state on the tangent to an orbit, at the point that the light left.

    All are counted from the body, which moves with the velocity `drift`. None has a rate.
    """
    in_flight = value_of(position.norm()) > _GROUND * body.radius
    line = position, velocity
    for _ in range(2):
        ray = emitting_place(line[0], line[1] + drift, observer, ZERO) - observer
        delay = value_of(ray.norm()) / SPEED_OF_LIGHT
        seconds = value_of(where(in_flight, delay, 0.0))
        place, motion = _along_orbit(position, velocity, -seconds, body)
        line = place + motion.scaled(seconds), motion
    return line


def _along_orbit(r: Vector, v: Vector, seconds: Plain, body: Deflector) -> tuple[Vector, Vector]:
    """Return a state some seconds later, by Nyström's form of the Runge-Kutta rule of order 4."""
    reach = value_of(v.norm()) * np.abs(seconds)
    nearest = np.maximum(value_of(r.norm()) - reach, body.radius)
    mean_motion = np.sqrt(SUN_GM / body.inverse_mass / nearest**3)
    radians = np.maximum(mean_motion * np.abs(seconds), reach / nearest)
    steps = 1 + int(min(np.max(np.nan_to_num(radians), initial=0) / _STEP, _MOST_STEPS))
    h = seconds / steps
    for _ in range(steps):
        start = gravity(r, body)
        middle = gravity(r + v.scaled(h / 2) + start.scaled(h * h / 8), body)
        end = gravity(r + v.scaled(h) + middle.scaled(h * h / 2), body)
        r = r + v.scaled(h) + (start + middle.scaled(2.0)).scaled(h * h / 6)
        v = v + (start + middle.scaled(4.0) + end).scaled(h / 6)
    return r, v
