"""Whether the unknown velocities go with the unknown positions, and if not, why."""

from typing import NamedTuple

import numpy as np

from hiltonframes.models.earth_rotation import EARTH_SPIN
from hiltonframes.numerics.dual import Array

from .scoring import OTHER_MODEL
from .words import length, rms

# Radians a second. Most tools put ω along z, though the pole is up to 0.6″ away, and leave out the
# rates of precession and nutation.
_NEGLECTED_RATE = 3e-10
# A cause of wrong velocities is named if it leaves less than this part of what is wrong.
_MOST_LEFT = 0.01


class Velocities(NamedTuple):
    """Velocities in metres a second, as rows."""

    known: Array
    unknown: Array
    #: The mean square length of the rounding error of a difference.
    variance: float


class VelocityCheck(NamedTuple):
    """Whether the velocities agree, and a sentence on them."""

    agrees: bool
    sentence: str


def check_velocities(
    given: Velocities, positions: Array, noise_m: float, made: Array, turned: Array
) -> VelocityCheck:
    """Compare the unknown velocities with those `made` rightly, and those only `turned`.

    `positions` are the unknown ones, and `noise_m` is their rms error.
    """
    unknown, gap = given.unknown, rms(given.unknown - made)
    spin = made - turned
    # Two fits of one orbit differ in velocity as they do in position, times its angular rate.
    rate = max(EARTH_SPIN, rms(given.known) / (rms(positions) or np.inf))
    by_errors = 3 * np.sqrt(given.variance + (rate * noise_m) ** 2)
    allowed = by_errors + OTHER_MODEL * rms(made) + _NEGLECTED_RATE * rms(positions)
    if gap <= allowed:
        return VelocityCheck(True, f"The velocities agree, to {length(gap)}/s rms.")

    causes = {
        "they were turned like positions, and the term ω × r (omega cross r) was left out": turned,
        "the term ω × r (omega cross r) has the wrong sign": turned - spin,
        "the term ω × r (omega cross r) was applied twice": made + spin,
        "they were not turned at all": given.known,
    }
    if rms(spin) < 1e-3 * EARTH_SPIN * rms(positions):
        earths = np.cross([0.0, 0.0, EARTH_SPIN], positions)
        extra = "they have the Earth's term ω × r (omega cross r), though their axes do not spin"
        causes[extra] = min(made - earths, made + earths, key=lambda one: rms(unknown - one))
    left = {cause: rms(unknown - velocity) for cause, velocity in causes.items()}
    for factor, size in ((1e3, "large"), (1e-3, "small")):
        left[f"they are 1000 times too {size}, so check their unit"] = rms(unknown / factor - made)
    cause = min(left, key=left.__getitem__)
    is_cause = (
        left[cause] <= _MOST_LEFT * min(gap, rms(given.known)) or left[cause] <= allowed < gap / 5
    )
    return VelocityCheck(
        False, f"But the velocities are {length(gap)}/s rms off{f': {cause}' * bool(is_cause)}."
    )
