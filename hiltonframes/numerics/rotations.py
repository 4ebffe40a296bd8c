"""Rotations of the axes, kept as products of the papers' elementary ones.

Turning each vector through the factors is far cheaper than building a matrix for each epoch.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .dual import Array, Dual, Radians, Real, rate_of, sin_cos, sqrt, value_of
from .vectors import Vector


@dataclass(slots=True)
class _Turn:
    """R1, R2 or R3, for axis 0, 1 or 2."""

    axis: int
    angle: Radians

    def inverse(self) -> "_Turn":
        return _Turn(self.axis, -self.angle)

    def apply(self, vector: Vector) -> Vector:
        sin, cos = sin_cos(value_of(self.angle))
        i, j = (self.axis + 1) % 3, (self.axis + 2) % 3
        v = [vector.x, vector.y, vector.z]
        a, b = cos * v[i] + sin * v[j], cos * v[j] - sin * v[i]
        if isinstance(self.angle, Dual):
            # The turning of the axes adds this; it is half the work of a sine with its own rate.
            spin, (x, y) = self.angle.rate, (value_of(a), value_of(b))
            a, b = Dual(x, rate_of(a) + spin * y), Dual(y, rate_of(b) - spin * x)
        v[i], v[j] = a, b
        return Vector(*v)


@dataclass(slots=True)
class _Tilt:
    """The shortest rotation that makes (x, y, √(1 − x² − y²)) the pole (eq. 10, transposed)."""

    x: Real
    y: Real

    def inverse(self) -> "_Tilt":
        return _Tilt(-self.x, -self.y)

    def apply(self, vector: Vector) -> Vector:
        z = sqrt(1 - self.x * self.x - self.y * self.y)
        along = self.x * vector.x + self.y * vector.y
        shift = along / (1 + z) + vector.z
        return Vector(vector.x - self.x * shift, vector.y - self.y * shift, along + z * vector.z)


class _Mirror:
    """The reflection that reverses the second axis."""

    def inverse(self) -> "_Mirror":
        return self

    def apply(self, vector: Vector) -> Vector:
        return Vector(vector.x, -vector.y, vector.z)


@dataclass(slots=True)
class _Matrix:
    """A rotation that is already multiplied out."""

    rows: tuple[Vector, ...]

    def inverse(self) -> "_Matrix":
        return _Matrix(tuple(Vector(*column) for column in zip(*self.rows, strict=True)))

    def apply(self, vector: Vector) -> Vector:
        return Vector(*(row.dot(vector) for row in self.rows))


@dataclass(slots=True)
class Rotation:
    """A product of rotations; as with matrices, ``a @ b`` applies `b` first."""

    factors: tuple[_Turn | _Tilt | _Mirror | _Matrix, ...] = ()

    def __matmul__(self, other: "Rotation") -> "Rotation":
        if self.factors and other.factors:
            left, right = self.factors[-1], other.factors[0]
            if isinstance(left, _Turn) and isinstance(right, _Turn) and left.axis == right.axis:
                before, after = self.factors[:-1], other.factors[1:]
                angle = left.angle + right.angle
                if before and after and _is_zero(angle):
                    # Turns that cancel, as the obliquity does in N P, let their neighbours merge.
                    return Rotation(before) @ Rotation(after)
                return Rotation((*before, _Turn(left.axis, angle), *after))
        return Rotation(self.factors + other.factors)

    def inverse(self) -> "Rotation":
        """Return the transpose."""
        return Rotation(tuple(factor.inverse() for factor in reversed(self.factors)))

    def apply(self, vector: Vector) -> Vector:
        """Return the vector's components on the new axes."""
        for factor in reversed(self.factors):
            vector = factor.apply(vector)
        return vector

    def multiplied_out(self) -> "Rotation":
        """Return the same rotation as one matrix, which is faster for many vectors an epoch."""
        return Rotation((_Matrix(self._columns()).inverse(),))

    def elements(self) -> list[Real]:
        """Return the nine elements of the matrix, row by row."""
        return [element for row in zip(*self._columns(), strict=True) for element in row]

    def matrix(self) -> Array:
        """Return the matrices, with shape (..., 3, 3)."""
        return as_matrices(np.broadcast_arrays(*map(value_of, self.elements())))

    def _columns(self) -> tuple[Vector, ...]:
        return tuple(self.apply(Vector(*axis)) for axis in np.eye(3).tolist())


def _is_zero(angle: Radians) -> bool:
    if isinstance(angle, np.ndarray):
        return not angle.any()
    return not isinstance(angle, Dual) and angle == 0


def as_matrices(elements: Sequence[Array]) -> Array:
    """Stack nine arrays of one shape, row by row, into matrices with shape (..., 3, 3)."""
    return np.stack(elements, axis=-1).reshape(*elements[0].shape, 3, 3)


def from_rows(rows: tuple[Vector, ...]) -> Rotation:
    """Return the rotation whose matrix has these rows."""
    return Rotation((_Matrix(rows),))


def rotation_x(angle: Radians) -> Rotation:
    """Return R1(angle)."""
    return Rotation((_Turn(0, angle),))


def rotation_y(angle: Radians) -> Rotation:
    """Return R2(angle)."""
    return Rotation((_Turn(1, angle),))


def rotation_z(angle: Radians) -> Rotation:
    """Return R3(angle)."""
    return Rotation((_Turn(2, angle),))


def tilt(x: Real, y: Real) -> Rotation:
    """Return R3(−E) R2(d) R3(E), which carries the pole to the direction cosines (x, y)."""
    return Rotation((_Tilt(x, y),))


def mirror_y() -> Rotation:
    """Return the change to left-handed axes, on which hour angle and azimuth are counted."""
    return Rotation((_Mirror(),))
