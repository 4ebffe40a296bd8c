"""The refraction of Sæmundsson (1986), for 1010 hPa and 10 °C, as JPL Horizons applies it."""

import numpy as np

from hiltonframes.numerics.dual import Array

# Below this airless altitude, in degrees, Horizons keeps the refraction constant.
_LOWEST = -1.0
# The slope of the refraction is at most 0.18, so each pass gains a factor of five.
_PASSES = 20


def refraction_deg(airless_deg: Array) -> Array:
    """Return how far the air raises a source."""
    altitude = np.maximum(airless_deg, _LOWEST)
    arcmin: Array = 1.02 / np.tan(np.radians(altitude + 10.3 / (altitude + 5.11)))
    return arcmin / 60


def airless_altitude_deg(refracted_deg: Array) -> Array:
    """Return the altitude that the air raises to a given one."""
    airless = refracted_deg
    for _ in range(_PASSES):
        airless = refracted_deg - refraction_deg(airless)
    return np.clip(airless, -90, 90)
