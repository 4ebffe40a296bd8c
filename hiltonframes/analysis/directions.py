"""Directions as plain vectors, the rotation between two lists of them, and angles in words."""

import math

import astropy.units as u
import numpy as np
from astropy.coordinates import Latitude, SkyCoord, UnitSphericalRepresentation

from hiltonframes.engine.masks import nan_where_masked
from hiltonframes.numerics.dual import Array


def unit_vectors(coord: SkyCoord) -> Array:
    """Return the directions in the coordinate's own frame, with shape (n, 3); NaN where masked."""
    data = coord.data.without_differentials()
    # float32 catalogues are common, and their arithmetic would be 10 mas off.
    double = type(data)(*(_in_float64(getattr(data, name)) for name in data.components))
    direction = double.represent_as(UnitSphericalRepresentation).to_cartesian()
    return nan_where_masked(direction.get_xyz(xyz_axis=-1).value).reshape(-1, 3)


def _in_float64(component: u.Quantity) -> u.Quantity:
    double = component.value.astype(float) * component.unit
    # In float32, π/2 rounds to just beyond the pole.
    return np.clip(double, -90 * u.deg, 90 * u.deg) if isinstance(component, Latitude) else double


def east_and_north(vectors: Array) -> Array:
    """Return the unit vectors east and north of each direction, with shape (n, 2, 3)."""
    lon = np.arctan2(vectors[:, 1], vectors[:, 0])
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=-1)
    return np.stack([east, np.cross(vectors, east)], axis=1)


def offsets(start: Array, end: Array) -> Array:
    """Return the small offsets east and north from one set of directions to another, in radians."""
    result: Array = np.einsum("nij,nj->ni", east_and_north(start), end - start)
    return result


def lengths(vectors: Array) -> Array:
    """Return the lengths of vectors with shape (..., 3)."""
    result: Array = np.linalg.norm(vectors, axis=-1)
    return result


def best_rotation(start: Array, end: Array) -> Array | None:
    """Return the matrix that best takes rows to others (Kabsch 1976), if they fix one."""
    left, sizes, right = np.linalg.svd(end.T @ start)
    if len(start) < 2 or sizes[1] < 1e-12 * sizes[0]:
        return None
    turn: Array = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    return turn


def axis_of(turn: Array) -> Array:
    """Return the axis about which a matrix turns the axes, times the sine of its angle."""
    axis: Array = (turn - turn.T)[[1, 2, 0], [2, 0, 1]] / 2
    return axis


def angle_in_words(mas: float, digits: int = 3) -> str:
    """Return an angle in the unit that suits its size."""
    unit = u.mas if mas < 1e3 else u.arcsec if mas < 6e4 else u.arcmin if mas < 3.6e6 else u.deg
    return in_words((mas * u.mas).to(unit), digits)


def direction_in_words(unit: Array) -> str:
    """Return a unit vector as "(0, -0.4, 0.92)"."""
    x, y, z = np.round(unit, 2) + 0.0
    return f"({x:g}, {y:g}, {z:g})"


def with_error(value: float, error: float, sign: str = "") -> str:
    """Return "12.35 ± 0.04": a value to the last digit that its error leaves."""
    decimals = max(0, -math.floor(math.log10(error / 2.5)))
    return f"{value:{sign}.{decimals}f} ± {error:.{decimals}f}"


def in_words(size: u.Quantity, digits: int) -> str:
    """Return a quantity rounded to some digits, with no exponent unless it is huge or tiny."""
    rounded = float(f"{size.value:.{digits}g}")
    return f"{rounded:g} {size.unit}"
