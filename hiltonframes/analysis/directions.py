"""Directions on the sky as plain unit vectors."""

import numpy as np
from astropy.coordinates import SkyCoord, UnitSphericalRepresentation
from astropy.utils.masked import get_data_and_mask

from hiltonframes.models.dual import Array


def unit_vectors(coord: SkyCoord) -> Array:
    """Return the directions in the coordinate's own frame, with shape (n, 3); NaN where masked."""
    direction = coord.data.without_differentials().represent_as(UnitSphericalRepresentation)
    values, mask = get_data_and_mask(direction.to_cartesian().get_xyz(xyz_axis=-1).value)
    return np.where(False if mask is None else mask, np.nan, values).reshape(-1, 3)


def east_and_north(vectors: Array) -> Array:
    """Return the unit vectors east and north of each direction, with shape (n, 2, 3)."""
    lon = np.arctan2(vectors[:, 1], vectors[:, 0])
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=-1)
    return np.stack([east, np.cross(vectors, east)], axis=1)


def offsets(start: Array, end: Array) -> Array:
    """Return the small offsets east and north from one set of directions to another, in radians."""
    result: Array = np.einsum("nij,nj->ni", east_and_north(start), end - start)
    return result
