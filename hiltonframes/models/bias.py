"""Frame bias: the rotation between the ICRS and the dynamical frame of J2000.0."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hiltonframes.numerics.dual import Radians
from hiltonframes.numerics.rotations import Rotation, rotation_x, rotation_y, rotation_z, tilt

from .constants import ARCSEC, MAS

OBLIQUITY_1976 = 84381.448 * ARCSEC
# The obliquity of the ecliptic on the ICRS (Hilton & Hohenkerk 2004, section 2).
OBLIQUITY_ICRS = 84381.411 * ARCSEC
# The rotating ecliptic's obliquity less the inertial one's (Standish 1981; their section 3).
ROTATING_OBLIQUITY_EXCESS = 3.34 * MAS

# The IERS's conventional offsets (eqs. 19 and 28).
XI_0 = -41.775 * MAS * math.sin(OBLIQUITY_1976)
ETA_0 = -6.8192 * MAS
D_ALPHA_0 = -14.6 * MAS


class Measured(NamedTuple):
    """One of the bias's angles. Two variants that have it alike share the same error."""

    #: To 0.1 mas: only enough to tell one measurement from another.
    rounded_mas: float
    sigma: float


def measured(angles_mas: Sequence[float], sigmas_mas: Sequence[float]) -> tuple[Measured, ...]:
    """Return εx, εy, γy and Δo with their 1σ in radians."""
    pairs = zip(angles_mas, sigmas_mas, strict=True)
    return tuple(Measured(round(angle, 1), sigma * MAS) for angle, sigma in pairs)


# The IERS's offsets as εx, εy, γy and Δo, and their errors (Hilton & Hohenkerk 2004, Tables 1, 2).
CONVENTIONAL_ANGLES_MAS = ETA_0 / MAS, -XI_0 / MAS, 55.42 + D_ALPHA_0 / MAS, 55.42
CONVENTIONAL_SIGMAS_MAS = 0.015, 0.008, 0.46, 0.11
CONVENTIONAL_ERRORS = measured(CONVENTIONAL_ANGLES_MAS, CONVENTIONAL_SIGMAS_MAS)


def conventional_bias() -> Rotation:
    """Return B, from the ICRS to J2000.0 (Capitaine et al. 2003, eq. 15)."""
    return rotation_x(-ETA_0) @ rotation_y(XI_0) @ rotation_z(D_ALPHA_0)


def hilton_bias(
    epsilon_x: Radians, epsilon_y: Radians, gamma_y: Radians, delta_o: Radians
) -> Rotation:
    """Return R, from J2000.0 to the ICRS (Hilton & Hohenkerk 2004, eqs. 1, 3 and 5).

    R3(−PA − γy) R1(d) R3(PA + Δo) is regrouped around the tilt R3(−PA) R1(d) R3(PA). The product
    is the same, but no large angle is left to round the small ones away.
    """
    return rotation_z(-gamma_y) @ tilt(epsilon_y, -epsilon_x) @ rotation_z(delta_o)


def hilton_angles(delta_psi: Radians, delta_epsilon: Radians) -> tuple[Radians, Radians, Radians]:
    """Return εx, εy and γy from the pole's offsets (Hilton & Hohenkerk 2004, eqs. 3, 4 and 7).

    First order is exact to 1e-15 rad, whereas eq. (7) gets d from its cosine and loses its digits.
    """
    return (
        delta_epsilon,
        -delta_psi * math.sin(OBLIQUITY_ICRS),
        -delta_psi * math.cos(OBLIQUITY_ICRS),
    )
