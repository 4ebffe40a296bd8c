"""How well some positions agree with the unknown ones, given the data's errors."""

import math

import numpy as np

from hiltonframes.models.constants import ARCSEC, MAS
from hiltonframes.models.earth_rotation import EARTH_SPIN
from hiltonframes.numerics.dual import Array, Plain

# The rms angles by which another program may differ from us and still follow the same procedure.
#: Faithful implementations.
SAME_PROCEDURE = 0.05 * MAS
#: One that rounds its coefficients, or takes UTC for TT in precession and nutation.
OTHER_PROGRAM = 0.25 * MAS
#: One with another series of pole offsets, or with its time in a single float64 Julian date.
OTHER_OFFSETS = ROUNDED_DATE = 0.35 * MAS
#: One with another series of UT1 and polar motion.
OTHER_ROTATION = 0.6 * MAS
#: One that does otherwise with tides, libration and pole offsets.
OTHER_DETAILS = 1.5 * MAS
#: One with IAU 2000A or 2000B for IAU 2006.
OTHER_MODEL = 3 * MAS

#: The most that the pole, its sign and a model tilt the axes, where a turn about z is looked for.
MOST_TILT = 2 * ARCSEC

#: Half of the χ² of 3σ.
DISTINCT = 4.5
#: A rival is at most about twenty times as rare as the best explanation.
RIVAL_COST = 3.0
# No number of positions tells angles apart that are closer than this.
_FINEST = 0.002 * MAS
# Differences between tools are smooth, so that many positions count as only a few.
_MOST_FREEDOM = 8
# The most by which a model or a bias turns the axes about z, in this century.
_OTHER_ORIGIN = 0.3 * ARCSEC


class Scorer:
    """Weighs residuals against the data's errors, whose mean square length is `variance`."""

    def __init__(self, unknown: Array, variance: Array) -> None:
        self.unknown, self._variance = unknown, variance
        count, squares = len(unknown), np.sum(unknown**2, axis=-1)
        weights = 1 / (variance + SAME_PROCEDURE**2 * squares + 1e-30)
        self.weights = weights / weights.sum()
        self.radius = math.sqrt(self.weights @ squares)
        self.noise = float(self.weights @ variance)
        #: The most that those errors add to the mean square residual, at 3σ.
        self.most_noise = self.noise * (1 + 3 * math.sqrt(2 / (3 * count)))
        #: How many independent numbers the positions are worth.
        self.freedom = min(2 * count, _MOST_FREEDOM)
        # With few positions, some sum of details matches by chance what is a tool's own habit.
        finest = max(SAME_PROCEDURE / count, _FINEST) * self.radius
        by_chance = self.freedom * self.noise / (3 * count)
        self._resolution = finest**2 + by_chance + 1e-30
        # Where the data's errors set the limit, even the cheapest detail must gain about 2σ.
        self._thrift = 1 + 4 * by_chance / self._resolution

    def part(self, rows: Array) -> "Scorer":
        """Return the scorer of some of the positions."""
        return Scorer(self.unknown[rows], self._variance[rows])

    def mean_square(self, made: Array) -> float:
        """Return the weighted mean square distance from the unknown positions, in m²."""
        return float(self.weights @ np.sum((made - self.unknown) ** 2, axis=-1))

    def allowed(self, angle: Plain) -> Plain:
        """Return the largest mean square residual that the errors and an angle account for."""
        return self.most_noise + (angle * self.radius) ** 2

    def log_distance(self, mean_square: Plain) -> Plain:
        """Return the logarithm of an rms residual without the noise, down to what it can show."""
        least = self.allowed(OTHER_PROGRAM) - self.noise + 1e-30
        logarithm: Plain = np.log(np.maximum(mean_square - self.noise, least)) / 2
        return logarithm

    def misfit(self, mean_square: Array, least: float) -> Array:
        """Return minus the logarithm of the likelihood, for a tool's error of unknown size.

        Where the data's errors dominate, it is half of the χ² above that of the `least` residual.
        """
        excess = np.maximum(mean_square - min(least, self.most_noise), 0.0)
        misfit: Array = self.freedom / 2 * np.log1p(excess / self._resolution)
        return misfit

    def score(self, mean_square: Array, cost: Array, least: float) -> Array:
        """Return what to minimise: low for a plain candidate that no other clearly beats."""
        misfit = self.misfit(mean_square, least)
        is_beaten = misfit > self.misfit(np.array(least), least) + DISTINCT
        score: Array = misfit + self._thrift * cost + 1e3 * is_beaten
        return score

    def slack_s(self) -> float:
        """Return how well a turn about z is measured, in seconds of the Earth's rotation."""
        from_axis = math.sqrt(self.weights @ np.sum(self.unknown[:, :2] ** 2, axis=-1)) + 1e-30
        by_noise = 3 * math.sqrt(self.noise / 3 / len(self.unknown))
        return (by_noise + _OTHER_ORIGIN * self.radius) / from_axis / EARTH_SPIN


def about_z(rows: Array) -> Array:
    """Return x + iy, which R3(angle) multiplies by exp(−i angle)."""
    numbers: Array = rows[..., 0] + 1j * rows[..., 1]
    return numbers


def turn_about_z(start: Array, end: Array, weights: Array) -> tuple[float, float]:
    """Return the angle of the R3 that best takes rows to others, and the mean square it leaves."""
    angle = float(np.angle(weights @ (about_z(start) * about_z(end).conj())))
    across = np.abs(about_z(start) * np.exp(-1j * angle) - about_z(end))
    return angle, float(weights @ (across**2 + (start[:, 2] - end[:, 2]) ** 2))


def is_one_direction(rows: Array) -> bool:
    """Return whether positions are all in one direction, as those of a site are in the ITRS."""
    sizes = np.linalg.svd(rows, compute_uv=False)
    return bool(len(rows) == 1 or sizes[1] < 1e-4 * sizes[0])


def spread(count: int, most: int) -> Array:
    """Return up to `most` indices, spread evenly over a range."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
