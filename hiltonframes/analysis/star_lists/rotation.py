"""The rotation between two lists of stars, and how well it agrees with each J2000."""

import math
from functools import cache
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import FK5, ICRS, BaseCoordinateFrame, CartesianRepresentation

from hiltonframes.analysis.directions import axis_of, east_and_north, offsets
from hiltonframes.frames.bias import VARIANTS, FrameBias
from hiltonframes.frames.celestial import J2000Dynamical
from hiltonframes.models.bias import CONVENTIONAL_ANGLES_MAS
from hiltonframes.models.constants import MAS
from hiltonframes.numerics.dual import Array

from .outliers import Flags, find_outliers

# Rounding in float64 positions, and in the arithmetic of the fit.
_LEAST_ERROR_MAS = 1e-4
# Up to this offset, a fit to first order is good to that rounding.
_FIRST_ORDER_MAS = 200.0
_TRANSPOSED = "iau2000-transposed"


class RotationFit:
    """The least-squares rotation from some directions to others. All its angles are in mas."""

    def __init__(self, known: Array, seen: Array, sigma: Array, has_errors: bool) -> None:
        self._has_errors = has_errors
        design, shifts = _equations(known, seen)
        self._design, self._shifts, sigma = design.reshape(-1, 3), shifts.ravel(), sigma.ravel()
        weighted = self._design / sigma[:, np.newaxis]
        #: The inverse of the covariance of `angles`.
        self.normal = weighted.T @ weighted
        if np.linalg.cond(self.normal) > 1e14:
            raise ValueError(
                "the sources lie in one direction, so the turn about it is not measured"
            )
        self.angles = np.linalg.solve(self.normal, weighted.T @ (self._shifts / sigma))
        self._freedom = self._shifts.size - 3
        residuals = (self._shifts - self._design @ self.angles) / sigma
        #: The scatter about the fit: in mas, or in units of any errors.
        self.scatter = math.sqrt(np.sum(residuals**2) / self._freedom)
        if not has_errors:
            self.normal /= max(self.scatter, _LEAST_ERROR_MAS) ** 2

    def chi2(self, angles: Array) -> float:
        """Return the χ² of another rotation, above that of the fitted one."""
        return float((angles - self.angles) @ self.normal @ (angles - self.angles))

    def row(self, name: str, angles: Array) -> dict[str, Any]:
        """Return a rotation's row of the table."""
        chi2 = self.chi2(angles)
        return {
            "name": name,
            "chi2": chi2,
            "p_value": _chance(chi2, None if self._has_errors else self._freedom),
            "rms": np.sqrt(np.mean((self._shifts - self._design @ angles) ** 2)) * u.mas,
            "angles": angles * u.mas,
        }

    def rows_of_j2000(self) -> list[dict[str, Any]]:
        """Return the row of each J2000."""
        return [self.row(name, min(forms, key=self.chi2)) for name, forms in _candidates().items()]

    def exceeds_errors(self) -> bool:
        """Return whether the scatter is 3σ above the errors, by the cube root that is normal."""
        variance = 2 / (9 * self._freedom)
        return self._has_errors and math.cbrt(self.scatter**2) > 1 - variance + 3 * variance**0.5


def disagreeing(known: Array, seen: Array, sigma: Array, has_errors: bool) -> Flags:
    """Flag the sources that do not follow the rotation that the others show."""
    design, shifts = _equations(known, seen)
    least = 0.0 if has_errors else _LEAST_ERROR_MAS
    return find_outliers(design / sigma[..., np.newaxis], shifts / sigma, least, has_errors)


def apart_mas(one: Array, other: Array) -> Array:
    """Return the angles between unit vectors."""
    sines, cosines = np.linalg.norm(np.cross(one, other), axis=1), np.sum(one * other, axis=1)
    angles: Array = np.arctan2(sines, cosines) / MAS
    return angles


def frame_of_j2000(name: str) -> BaseCoordinateFrame:
    """Return the frame that a J2000 of the table is."""
    if name == _TRANSPOSED:
        return J2000Dynamical(frame_bias=FrameBias(*(-np.array(CONVENTIONAL_ANGLES_MAS) * u.mas)))
    return {"icrs": ICRS, "fk5": FK5}.get(name, lambda: J2000Dynamical(frame_bias=name))()


def _equations(known: Array, seen: Array) -> tuple[Array, Array]:
    """Return how each source's offsets east and north depend on the angles, and those offsets."""
    # Turning the axes by angles a moves a direction by m × a, where m is the middle of its chord.
    is_far = apart_mas(known, seen)[:, np.newaxis] > _FIRST_ORDER_MAS
    middle = np.where(is_far, (known + seen) / 2, known)
    return np.cross(east_and_north(known), middle[:, np.newaxis]), offsets(known, seen) / MAS


def _candidates() -> dict[str, list[Array]]:
    """Return the forms of each candidate's rotation from the ICRS: mas about x, y and z."""
    conventional = FrameBias.parse("iau2000").matrix.T
    matrices = {
        "icrs": [np.eye(3)],
        **{variant.name: [FrameBias.parse(variant.name).matrix.T] for variant in VARIANTS},
        "fk5": [ICRS(CartesianRepresentation(np.eye(3))).transform_to(FK5()).cartesian.xyz.value],
        _TRANSPOSED: [conventional.T],
    }
    matrices["iers"].append(conventional)
    matrices[_TRANSPOSED].append(matrices["iers"][0].T)
    return {name: [axis_of(m) / MAS for m in forms] for name, forms in matrices.items()}


def _chance(chi2: float, freedom: int | None) -> float:
    """Return the chance of a larger χ² in three angles; an F test if the scatter was estimated."""
    if freedom is None or freedom > 1000:
        return math.erfc(math.sqrt(chi2 / 2)) + math.sqrt(2 * chi2 / math.pi) * math.exp(-chi2 / 2)
    # With tan² θ = χ²/freedom, the density is proportional to sin² θ cos^(freedom − 1) θ.
    nodes, weights = _quadrature()

    def integral(start: float) -> float:
        theta = start + (nodes + 1) / 2 * (math.pi / 2 - start)
        return float(weights @ (np.sin(theta) ** 2 * np.cos(theta) ** (freedom - 1))) * (
            math.pi / 2 - start
        )

    return integral(math.atan(math.sqrt(chi2 / freedom))) / integral(0.0)


@cache
def _quadrature() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(200)
