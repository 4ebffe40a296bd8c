"""What happens to light between a source and an observer: motion, deflection and aberration."""

from hiltonframes.numerics.dual import Plain, Real, any_of, at_least, sqrt, value_of, where
from hiltonframes.numerics.vectors import Vector

from .bodies import DEFLECTORS, Deflector
from .constants import SPEED_OF_LIGHT, SUN_SCHWARZSCHILD_RADIUS

# 1 + q·e is 1e-5 at the Sun's limb. This floor acts only behind the disc, and is astropy's.
_DEFLECTION_FLOOR = 1e-6
# Undoing the deflection gains a factor of 500 an iteration at the limb, and 50 behind the disc.
_MOST_ITERATIONS = 10
# Each gains a factor of v/c, 2e-4 for Mercury, whose 4e7 m of light time is then good to 0.3 mm.
_LIGHT_TIME_ITERATIONS = 3


def move_source(position: Vector, velocity: Vector, elapsed: Real, earth: Vector) -> Vector:
    """Return a source's barycentric place after `elapsed` seconds of uniform motion.

    Light that reaches the Earth now crosses the barycentre up to 500 s earlier or later.
    """
    return position + velocity.scaled(elapsed + position.unit().dot(earth) / SPEED_OF_LIGHT)


def emitting_place(position: Vector, velocity: Vector, observer: Vector, fall: Vector) -> Vector:
    """Return where a body was when the light now arriving left it, with the rate of that place.

    `position` and `velocity` are those of the present, and `fall` is the body's acceleration.
    """
    place = position
    for _ in range(_LIGHT_TIME_ITERATIONS):
        delay = (place - observer).norm() / SPEED_OF_LIGHT
        place = position - (velocity - fall.scaled(delay / 2)).scaled(delay)
    return place


def deflect(direction: Vector, distance: Real | None, from_sun: Vector) -> Vector:
    """Bend a unit vector by the Sun's gravity.

    `from_sun` is the observer's heliocentric position; a `distance` of None is infinite.
    """
    return _bent(direction, distance, from_sun, DEFLECTORS["sun"], _DEFLECTION_FLOOR)


def deflect_by(
    direction: Vector, distance: Real | None, from_body: Vector, velocity: Vector, body: Deflector
) -> Vector:
    """Bend a unit vector by a moving body, taken where it was as the light passed it.

    This follows the Explanatory Supplement (2013), section 7.2.4.
    """
    ahead = at_least(-direction.dot(from_body), 0.0)
    if distance is not None:
        ahead = where(value_of(ahead) > value_of(distance), distance, ahead)
    from_body = from_body + velocity.scaled(ahead / SPEED_OF_LIGHT)
    # A tenth of 1 + q·e at the limb, so that the floor acts only behind the disc.
    floor = body.radius**2 / 20 / value_of(from_body.dot(from_body))
    return _bent(direction, distance, from_body, body, floor)


def _bent(
    direction: Vector, distance: Real | None, from_body: Vector, body: Deflector, floor: Plain
) -> Vector:
    """Return the direction as gravity bends it (Klioner 2003, eq. 70, with γ = 1)."""
    body_distance = from_body.norm()
    e = from_body.scaled(1 / body_distance)
    strength = SUN_SCHWARZSCHILD_RADIUS / body.inverse_mass / body_distance
    along = direction.dot(e)
    if distance is None:
        # With q the direction itself, the bend is at right angles to it, and of a known length.
        size = strength / at_least(1 + along, floor)
        back = size * along
        scale = 1 / sqrt(1 + (size * size - back * back))
        return direction.scaled((1 - back) * scale) + e.scaled(size * scale)
    source = direction.scaled(distance) + from_body
    # Shrinking q inside the body takes the deflection of its own centre smoothly to zero.
    q = source.scaled(1 / sqrt(at_least(source.dot(source), body.radius**2)))
    size = strength / at_least(1 + q.dot(e), floor)
    bend = e.scaled(direction.dot(q)) - q.scaled(along)
    return (direction + bend.scaled(size)).unit()


def undeflect(deflected: Vector, distance: Real | None, from_sun: Vector) -> Vector:
    """Invert `deflect`."""
    direction = deflected
    for _ in range(_MOST_ITERATIONS):
        miss = deflected - deflect(direction, distance, from_sun)
        direction = (direction + miss).unit()
        error = miss.map(value_of)
        if not any_of(value_of(error.dot(error)) > 1e-14**2):
            break
    return direction


def boost(length: Real, ray: Vector, velocity: Vector) -> tuple[Real, Vector]:
    """Return the length and the vector of a ray toward a source, as a moving observer has them.

    This is aberration: a Lorentz boost, divided by γ, and undone by −`velocity`. Like a rotation,
    it is linear in the four numbers, so several of either kind make one matrix.
    """
    beta = velocity.scaled(1 / SPEED_OF_LIGHT)
    inverse_gamma = sqrt(1 - beta.dot(beta))
    along = ray.dot(beta)
    sideways = beta.scaled(length + along / (1 + inverse_gamma))
    return length + along, ray.scaled(inverse_gamma) + sideways


def local_velocity(velocity: Vector, from_sun: Vector) -> Vector:
    """Scale a barycentric velocity by 1 + 2U/c², as clocks and rulers near the Sun measure it."""
    return velocity.scaled(1 + SUN_SCHWARZSCHILD_RADIUS / from_sun.norm())
