"""Catalogue rows that lack a parallax or a motion, made whole for the arithmetic."""

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseRepresentation
from astropy.uncertainty import Distribution
from astropy.utils.masked import get_data_and_mask

from hiltonframes.engine.masks import nan_where_masked
from hiltonframes.engine.representations import INFINITELY_FAR, samples_of
from hiltonframes.numerics.dual import Array


def filled(data: BaseRepresentation) -> BaseRepresentation:
    """Return the data with no motion where it is missing, and infinitely far where the distance is.

    A missing value is masked or not finite. A distance is also missing if it is not positive.
    """
    motion = data.differentials.get("s")
    if isinstance(data, ac.SphericalRepresentation) and data.distance.unit.is_equivalent(u.m):
        far = (INFINITELY_FAR * u.m).to_value(data.distance.unit)
        distance = _filled(data.distance, far, above=0.0)
        data = ac.SphericalRepresentation(data.lon, data.lat, distance, copy=False)
    if motion is None:
        return data
    if not isinstance(motion, ac.CartesianDifferential):
        rates = (_filled(getattr(motion, name), 0.0) for name in motion.components)
        motion = type(motion)(*rates, copy=False)
    return data.without_differentials().with_differentials({"s": motion})


def has_proper_motion(data: BaseRepresentation) -> bool:
    """Return whether the data have more of a motion than a radial velocity."""
    return not isinstance(data.differentials.get("s"), ac.RadialDifferential | None)


def unknown_proper_motion(data: BaseRepresentation) -> Array:
    """Return which rows have neither component of their proper motion."""
    motion = data.differentials["s"]
    rates = (samples_of(getattr(motion, name)).value for name in motion.components[:2])
    return np.asarray(np.all([np.isnan(nan_where_masked(rate)) for rate in rates], axis=(0, -1)))


def _filled(quantity: u.Quantity, value: float, above: float = -np.inf) -> u.Quantity:
    sampled = isinstance(quantity, Distribution)
    numbers, mask = get_data_and_mask((quantity.distribution if sampled else quantity).value)
    known = np.isfinite(numbers) & (numbers > above) & (True if mask is None else ~mask)
    whole = np.where(known, np.asarray(numbers, dtype=float), value) << quantity.unit
    return Distribution(whole) if sampled else whole
