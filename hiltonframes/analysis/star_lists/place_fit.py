"""The date of a kind of place and the epoch of the proper motions, fitted to a list of stars.

The fits weigh each star by Student's t, so that a few wrong matches or unknown motions do no harm.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from hiltonframes.analysis.directions import best_rotation, lengths
from hiltonframes.models.constants import DAYS_PER_YEAR, MAS
from hiltonframes.numerics.dual import Array

from .places import UNCHANGED, Place
from .stars import Stars

#: Half of the χ² that an epoch or a kind of place must gain: about 5.5σ.
SIGNIFICANT = 15.0
#: Half of the χ² of 3σ.
DISTINCT = 4.5
# Programs that make the same place differ by this much.
_LEAST_SCATTER = 0.2 * MAS
# The precession in this time is 1.5 mas, and no date or epoch is said to be better known.
_LEAST_ERROR_YEARS = 3e-5
_DAY, _SIDEREAL_YEAR = 1 / DAYS_PER_YEAR, 365.256363 / DAYS_PER_YEAR
# The years for which the models of precession can be computed.
_FIRST_YEAR, _LAST_YEAR = -1990.0, 5990.0
_YEARS_OF_A_SEASON, _USUAL_YEAR = np.arange(1950, 2051), 2020
_DAYS_ALIKE, _MOST_DATES = 40, 3
_MOST_STEPS, _STARS_IN_A_SCAN, _DATES_IN_A_SCAN = 8, 15, 400
# The median distance of a point from the centre of a normal scatter, in σ.
_MEDIAN = math.sqrt(2 * math.log(2))


@dataclass(frozen=True)
class PlaceFit:
    """A place with its parameters, and what they make of some stars."""

    place: Place
    #: The Julian year of the place, and the years that the stars have moved, or None.
    year: float | None = None
    years_moved: float | None = None
    #: A free rotation after the place, or None.
    turn: Array | None = None
    #: The 1σ errors of `year` and `years_moved`, under those names.
    errors: dict[str, float] = field(default_factory=dict)
    #: Each star's distance from where it is seen, in radians and weighed by its error.
    gaps: Array = field(default_factory=lambda: np.zeros(0))
    #: The least error of `year`, if other dates fit too.
    least_error: float = 0.0
    #: False if only the time of the year is measured.
    knows_year: bool = True

    def of(self, stars: Stars, later: Array | None = None) -> Array:
        """Return the stars' unit vectors, or a set of them for each of some years `later`."""
        made = stars.moved(self.years_moved)
        if self.place is not UNCHANGED:
            year = self.year if later is None else self.year + later[:, np.newaxis]
            made = self.place.of(made, stars.distance, year)
        return made if self.turn is None else made @ self.turn.T

    @property
    def scatter(self) -> float:
        """The σ in one coordinate that the median of the gaps implies."""
        return _scatter(self.gaps)

    def misfit(self, scatter: float) -> float:
        """Return minus the logarithm of the likelihood: half of the χ², but for far stars."""
        return float(3 * np.log1p((self.gaps / scatter) ** 2 / 4).sum())

    def gain_over(self, other: "PlaceFit", least_scatter: float) -> float:
        """Return by how much this fit is likelier than another, as a logarithm."""
        numbers = 2 * len(self.gaps)
        gain = other._least_misfit(least_scatter) - self._least_misfit(least_scatter)
        return gain * (1 - len(self.errors) / numbers)

    def _least_misfit(self, least_scatter: float) -> float:
        """Return minus the logarithm of the likelihood, for the scatter that suits it best."""
        scatter = self.scatter
        for _ in range(10):
            squares = self.gaps**2 * _weights(self.gaps, scatter)
            scatter = max(math.sqrt(squares.mean() / 2), least_scatter, _LEAST_SCATTER)
        return self.misfit(scatter) + 2 * len(self.gaps) * math.log(scatter)


def refined(fit: PlaceFit, stars: Stars) -> PlaceFit:
    """Return a fit with the best values of the parameters that it has (Gauss and Newton)."""
    shares = _shares(stars)
    for step in range(_MOST_STEPS + 1):
        made, columns = _linearised(fit, stars)
        misses = (stars.seen - made) * shares
        if not columns or step == _MOST_STEPS:
            break
        design = np.stack(list(columns.values()), axis=-1) * shares[..., np.newaxis]
        change, errors = _solved(design, misses)
        stated = np.maximum(errors, _LEAST_ERROR_YEARS).tolist()
        fit = replace(fit, errors=dict(zip(columns, stated, strict=True)))
        if np.all(np.abs(change) <= 0.05 * errors):
            break
        fit = _changed(fit, dict(zip(columns, change.tolist(), strict=True)))
    return replace(fit, gaps=lengths(misses))


def with_any_epoch(fit: PlaceFit, stars: Stars, least_scatter: float) -> PlaceFit:
    """Refine a fit, with another epoch of the proper motions only if that is clearly better."""
    at_rest = refined(replace(fit, years_moved=None), stars)
    if stars.motion is None:
        return at_rest
    moved = refined(replace(fit, years_moved=fit.years_moved or 0.0), stars)
    return moved if moved.gain_over(at_rest, least_scatter) > SIGNIFICANT else at_rest


def any_rotation(stars: Stars, least_scatter: float) -> PlaceFit:
    """Return the best rotation of the known stars, of any size."""
    turns = [np.eye(3), best_rotation(stars.known, stars.seen)]
    starts = [PlaceFit(UNCHANGED, turn=turn) for turn in turns if turn is not None]
    start = min(starts, key=lambda one: np.median(lengths(stars.seen - one.of(stars))))
    return with_any_epoch(start, stars, least_scatter)


def scanned(fit: PlaceFit, stars: Stars, years: float) -> list[PlaceFit]:
    """Return a fit at each of the likeliest dates within some years, the best first.

    Aberration takes a small field around in loops, which cross, so that two dates may both be near.
    """
    few = stars.part(slice(None, None, math.ceil(len(stars.known) / _STARS_IN_A_SCAN)))
    later = np.linspace(-years, years, _DATES_IN_A_SCAN)
    assert fit.year is not None
    later = np.clip(later, _FIRST_YEAR - fit.year, _LAST_YEAR - fit.year)
    gaps = lengths(few.seen - fit.of(few, later))
    misfit = np.log(gaps + _LEAST_SCATTER).mean(axis=1)
    around = np.pad(misfit, 1, constant_values=np.inf)
    is_low = (
        (misfit <= around[:-2]) & (misfit <= around[2:]) & (misfit < misfit.min() + math.log(4))
    )
    lowest = np.flatnonzero(is_low)[np.argsort(misfit[is_low])][:_MOST_DATES]
    return [_changed(fit, {"year": later[place]}) for place in lowest]


def on_best_day(fit: PlaceFit, stars: Stars, least_scatter: float) -> PlaceFit:
    """Return a fit at the best date nearby, with an error that covers the others that fit.

    Nutation all but stops the precession for days at a time, so several dates may fit alike.
    """
    later = np.linspace(-_DAYS_ALIKE, _DAYS_ALIKE, 161) * _DAY
    gaps = lengths((stars.seen - fit.of(stars, later)) * _shares(stars))
    scatter = max(fit.scatter, least_scatter)
    misfits = np.array([replace(fit, gaps=one).misfit(scatter) for one in gaps])
    best = later[np.argmin(misfits)]
    if best:
        fit = refined(_changed(fit, {"year": best}), stars)
    reach = np.abs(later[misfits < misfits.min() + DISTINCT] - best).max()
    return replace(fit, least_error=float(reach / 2.5))


def in_best_year(fit: PlaceFit, stars: Stars, least_scatter: float) -> PlaceFit:
    """Return a fit of aberration in its year, which the Moon and Jupiter leave their mark on."""
    assert fit.year is not None
    later = (_YEARS_OF_A_SEASON - math.floor(fit.year)) * _SIDEREAL_YEAR
    made, next_day = np.split(fit.of(stars, np.concatenate([later, later + _DAY])), 2)
    misses, rates = (stars.seen - made) * _shares(stars), (next_day - made) * _shares(stars)
    weights = _weights(fit.gaps, fit.scatter)[:, np.newaxis]
    days = np.sum(weights * misses * rates, axis=(1, 2)) / np.sum(weights * rates**2, axis=(1, 2))
    fits = [replace(fit, gaps=one) for one in lengths(misses - days[:, None, None] * rates)]
    scatter = max(min(one.scatter for one in fits), least_scatter)
    misfits = np.array([one.misfit(scatter) for one in fits])
    alike = np.flatnonzero(misfits < misfits.min() + SIGNIFICANT)
    best = alike[np.argmin(np.abs(_YEARS_OF_A_SEASON[alike] - _USUAL_YEAR))]
    # Among a hundred years, one will suit another program's ephemeris better than the rest.
    is_known = len(alike) == 1 and fits[best].scatter < np.median([one.scatter for one in fits]) / 5
    fit = _changed(fit, {"year": later[best] + days[best] * _DAY})
    return replace(refined(fit, stars), knows_year=bool(is_known))


def _linearised(fit: PlaceFit, stars: Stars) -> tuple[Array, dict[str, Array]]:
    """Return what a fit makes of the stars, and how that changes with each of its parameters."""
    columns = {}
    if fit.year is None:
        made = fit.of(stars)
    else:
        made, later = fit.of(stars, np.array([0.0, _DAY / 10]))
        columns["year"] = (later - made) / (_DAY / 10)
    if fit.years_moved is not None:
        columns["years_moved"] = replace(fit, years_moved=fit.years_moved + 1).of(stars) - made
    if fit.turn is not None:
        columns |= {name: np.cross(made, axis) for name, axis in zip("xyz", np.eye(3), strict=True)}
    return made, columns


def _changed(fit: PlaceFit, change: dict[str, float]) -> PlaceFit:
    if fit.year is not None:
        fit = replace(fit, year=float(np.clip(fit.year + change["year"], _FIRST_YEAR, _LAST_YEAR)))
    if fit.years_moved is not None and "years_moved" in change:
        fit = replace(fit, years_moved=fit.years_moved + change["years_moved"])
    if fit.turn is not None:
        # Cayley's form, which is a rotation whatever the size of the angles.
        half = np.cross(np.eye(3), [change[name] / 2 for name in "xyz"]).T
        fit = replace(fit, turn=np.linalg.solve(np.eye(3) - half, np.eye(3) + half) @ fit.turn)
    return fit


def _solved(design: Array, misses: Array) -> tuple[Array, Array]:
    """Return the changes that best remove the misses, and their errors."""
    sizes = np.sqrt(np.sum(design**2, axis=(0, 1))) + 1e-300
    gaps = lengths(misses)
    for _ in range(6):
        roots = np.sqrt(_weights(gaps, _scatter(gaps)))[:, np.newaxis]
        inverse = np.linalg.pinv(
            (design / sizes * roots[..., np.newaxis]).reshape(-1, len(sizes)), 1e-9
        )
        change = inverse @ (misses * roots).ravel() / sizes
        gaps = lengths(misses - design @ change)
    return change, _scatter(gaps) * np.linalg.norm(inverse, axis=1) / sizes


def _weights(gaps: Array, scatter: float) -> Array:
    """Return the weights by Student's t in a plane, with four degrees of freedom."""
    return 1.5 / (1 + (gaps / scatter) ** 2 / 4)


def _scatter(gaps: Array) -> float:
    return max(float(np.median(gaps)) / _MEDIAN, _LEAST_SCATTER)


def _shares(stars: Stars) -> Array:
    """Return the median error over each star's, as a column."""
    sigma = np.linalg.norm(stars.sigma, axis=1, keepdims=True)
    shares: Array = np.median(sigma) / sigma
    return shares
