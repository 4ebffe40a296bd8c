"""The bodies whose gravity bends light, or holds a craft in orbit."""

from typing import NamedTuple

from .constants import SUN_RADIUS


class Deflector(NamedTuple):
    """A body's mass, as the Sun's divided by its own (DE440), and its radius in metres."""

    inverse_mass: float
    radius: float


#: In the order in which a ray that passes near several of them meets them, on its way to the Earth.
DEFLECTORS = {
    "neptune": Deflector(19412.259776, 2.48e7),
    "uranus": Deflector(22902.950783, 2.56e7),
    "saturn": Deflector(3497.901801, 6.03e7),
    "jupiter": Deflector(1047.348631, 7.15e7),
    "mars": Deflector(3098703.546737, 3.40e6),
    "sun": Deflector(1.0, SUN_RADIUS),
    "mercury": Deflector(6023657.9, 2.44e6),
    "venus": Deflector(408523.718656, 6.05e6),
    "earth": Deflector(332946.048773, 6.38e6),
}
#: The bodies that a source may orbit, besides the Sun.
ATTRACTORS = {name: body for name, body in DEFLECTORS.items() if name != "sun"} | {
    "moon": Deflector(27068702.95, 1.74e6),
    "pluto": Deflector(1.360456e8, 1.19e6),
}
