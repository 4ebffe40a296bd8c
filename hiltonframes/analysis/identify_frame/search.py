"""The search for the candidate that explains some positions, and for its rivals.

There are too many candidates to transform to each. The outlines are tried one by one. For those
that come near, the effect of each detail is found once, and every sum of such effects is scored.
The sums that matter are then transformed to in earnest.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, CartesianRepresentation
from astropy.time import Time

from hiltonframes.models.constants import ARCSEC, MAS
from hiltonframes.numerics.dual import Array, Plain

from .candidates import SAME_PROCEDURE, Candidate, Clock, Space, clock_offset

# No number of positions tells angles apart that are closer than this.
_FINEST = 0.002 * MAS
# Differences between tools are smooth, so that many positions count as only a few.
_MOST_FREEDOM = 8
# Half of the χ² of 3σ.
_DISTINCT = 4.5
_LONGEST_CLOCK_S = 70.0
#: The most that a wrong clock and other Earth orientation turn the axes, and the latter alone.
LONGEST_SPIN, _MOST_EOP = math.radians(0.4), 20 * ARCSEC
_MOST_OUTLINES = 16
_PROBES = 8


class Positions:
    """Known positions in metres, with shape (..., 3), and what each candidate makes of them."""

    def __init__(self, space: Space, known: Array, time: Time | None) -> None:
        self.space, self.known, self.time = space, known, time
        self._data = CartesianRepresentation(known, xyz_axis=-1, unit=u.m)
        self._made: dict[tuple[Any, ...], Array] = {}

    def offset(self, candidate: Candidate) -> Plain:
        """Return the error of a candidate's clock, in seconds."""
        if candidate.clock is None or self.time is None:
            return 0.0
        eop = self.space.eop(candidate) if "UT1" in candidate.clock else self.space.sources[0].eop
        if (key := (candidate.clock, eop)) not in self._made:
            self._made[key] = clock_offset(candidate.clock, eop, self.time)
        return self._made[key]

    def made_by(self, candidate: Candidate, late_s: float = 0.0) -> Array:
        """Return the positions as a candidate has them."""
        key = self.space.specs(candidate), candidate.clock, late_s
        if key not in self._made:
            seconds, time = self.offset(candidate) + late_s, self.time
            if time is not None and np.any(seconds):
                time = time + seconds * u.s
            start, end = self.space.frames(candidate, time)
            self._made[key] = metres(start.realize_frame(self._data).transform_to(end))
        return self._made[key]

    def with_clocks(self, candidate: Candidate, clocks: list[Clock]) -> Iterator[Array]:
        """Yield nearly what each wrong clock makes of them, by a parabola through three times."""
        if not clocks:
            return
        early, now, late = (self.made_by(candidate, k * _LONGEST_CLOCK_S) for k in (-1, 0, 1))
        for clock in clocks:
            x = np.asarray(self.offset(candidate._replace(clock=clock))) / _LONGEST_CLOCK_S
            x = x[..., np.newaxis]
            yield now + x * (late - early) / 2 + x**2 * ((late + early) / 2 - now)


def metres(coord: BaseCoordinateFrame) -> Array:
    """Return a frame's positions, with shape (..., 3)."""
    xyz: Array = coord.data.without_differentials().to_cartesian().get_xyz(-1).to_value(u.m)
    return xyz


class Scorer:
    """Weighs residuals against the data's errors, whose mean square length is `variance`."""

    def __init__(self, unknown: Array, variance: Array) -> None:
        self.unknown = unknown
        count, squares = len(unknown), np.sum(unknown**2, axis=-1)
        weights = 1 / (variance + SAME_PROCEDURE**2 * squares + 1e-30)
        self.weights = weights / weights.sum()
        self.radius = math.sqrt(self.weights @ squares)
        self.noise = float(self.weights @ variance)
        #: The most that those errors add to the mean square residual, at 3σ.
        self.most_noise = self.noise * (1 + 3 * math.sqrt(2 / (3 * count)))
        self._freedom = min(2 * count, _MOST_FREEDOM)
        # With few positions, some sum of details matches by chance what is a tool's own habit.
        finest = max(SAME_PROCEDURE / count, _FINEST) * self.radius
        by_chance = self._freedom * self.noise / (3 * count)
        self._resolution = finest**2 + by_chance + 1e-30
        # Where the data's errors set the limit, even the cheapest detail must gain about 2σ.
        self._thrift = 1 + 4 * by_chance / self._resolution

    def mean_square(self, made: Array) -> float:
        """Return the weighted mean square distance from the unknown positions, in m²."""
        return float(self.weights @ np.sum((made - self.unknown) ** 2, axis=-1))

    def allowed(self, angle: Plain) -> Plain:
        """Return the largest mean square residual that the errors and an angle account for."""
        return self.most_noise + (angle * self.radius) ** 2

    def misfit(self, mean_square: Array, least: float) -> Array:
        """Return minus the logarithm of the likelihood, for a tool's error of unknown size.

        Where the data's errors dominate, it is half of the χ² above that of the `least` residual.
        """
        excess = np.maximum(mean_square - min(least, self.most_noise), 0.0)
        misfit: Array = self._freedom / 2 * np.log1p(excess / self._resolution)
        return misfit

    def score(self, mean_square: Array, cost: Array, least: float) -> Array:
        """Return what to minimise: low for a plain candidate that no other clearly beats."""
        misfit = self.misfit(mean_square, least)
        is_beaten = misfit > self.misfit(np.array(least), least) + _DISTINCT
        score: Array = misfit + self._thrift * cost + 1e3 * is_beaten
        return score


class Finding(NamedTuple):
    """The best candidate, its rivals, and others to show beside them."""

    best: Candidate
    fits: bool
    rivals: list[Candidate]
    others: list[Candidate]


@dataclass(frozen=True)
class _Grid:
    """Every combination of an outline's details. Each array has one axis for each field."""

    outline: Candidate
    values: dict[str, list[Any]]
    mean_square: Array
    cost: Array
    angle: Array

    def cheapest(self, score: Array) -> Iterator[tuple[float, Candidate]]:
        """Yield, for each value of each field, the combination with it that scores least."""
        for axis, count in enumerate(score.shape):
            for place in range(count):
                part = score.take([place], axis)
                index = list(np.unravel_index(np.argmin(part), part.shape))
                index[axis] = np.intp(place)
                chosen = zip(self.values.items(), index, strict=True)
                details = {field: values[i] for (field, values), i in chosen}
                yield float(part.min()), self.outline._replace(**details)


def search(positions: Positions, scorer: Scorer) -> Finding:
    """Return the plainest of the candidates that fit best, or else the nearest."""
    space = positions.space
    outlines = _outlines(positions, scorer)
    grids = [_grid(positions, scorer, outline) for outline in _near(space, scorer, outlines)]
    least = min(float(grid.mean_square.min()) for grid in grids)
    tried = _shortlist(grids, scorer, least)

    mean_square = np.array([scorer.mean_square(positions.made_by(one)) for one in tried])
    fits = mean_square <= scorer.allowed(np.array([space.tolerance(one) for one in tried]))
    misfit = scorer.misfit(mean_square, least)
    costs = np.array([space.total_cost(one) for one in tried])
    order = np.lexsort([scorer.score(mean_square, costs, least), ~fits])
    best = tried[order[0]]
    close = [tried[i] for i in order[1:] if fits[i] and misfit[i] < misfit[order[0]] + _DISTINCT]
    rivals = _distinct(positions, best, close)
    # Another frame matters more than another detail.
    firsts = {one.kind: one for one in reversed(rivals) if one.kind is not best.kind}
    rivals.sort(key=lambda one: one not in firsts.values())

    dearest_first = sorted(outlines, key=space.total_cost, reverse=True)
    plainest = {(one.kind, one.polar_motion): one for one in dearest_first}
    neighbours = [
        best._replace(**{field: default})
        for field, default in Candidate._field_defaults.items()
        if field != "reading"
    ]
    others = [one for one in dict.fromkeys([*neighbours, *plainest.values()]) if one != best]
    return Finding(best, bool(fits[order[0]]), rivals, others)


def _outlines(positions: Positions, scorer: Scorer) -> dict[Candidate, float]:
    """Return each outline's mean square residual, with the wrong clocks that could explain it."""
    space = positions.space
    found: dict[Candidate, float] = {}
    # The first outline of each frame shows with which clocks, if any, the others are worth trying.
    hopeful: dict[tuple[type, bool], list[Clock | None]] = {}
    for outline in space.outlines():
        clocks = hopeful.get((outline.kind, outline.frozen))
        if clocks == []:
            continue
        squares: dict[Clock | None, float] = {None: scorer.mean_square(positions.made_by(outline))}
        if space.spins(outline) and squares[None] < scorer.allowed(LONGEST_SPIN):
            wrong = [clock for clock in space.clocks(outline) if clocks is None or clock in clocks]
            made = positions.with_clocks(outline, wrong)
            squares |= zip(wrong, map(scorer.mean_square, made), strict=True)
        near = [clock for clock in squares if squares[clock] < scorer.allowed(_MOST_EOP)]
        hopeful.setdefault((outline.kind, outline.frozen), near)
        found |= {outline._replace(clock=clock): square for clock, square in squares.items()}
    return found


def _near(space: Space, scorer: Scorer, outlines: dict[Candidate, float]) -> list[Candidate]:
    """Return the outlines that their details could bring to fit, or else the nearest."""
    centuries = 0.0 if space.first_time is None else abs(space.first_time.jyear - 2000) / 100
    # The IAU 1976 precession drifts by 0.3″ a century, and a realisation moves by up to 0.5 m.
    reach = (0.12 + 0.4 * centuries + 0.02 * centuries**2) * ARCSEC * scorer.radius + 0.5
    limit = (reach + math.sqrt(scorer.most_noise)) ** 2
    near = sorted((one for one in outlines if outlines[one] <= limit), key=space.total_cost)
    # Each frame has its turn before any has a second.
    turn = {one: sum(o.kind is one.kind for o in near[:i]) for i, one in enumerate(near)}
    nearest = min(outlines, key=lambda one: math.log(outlines[one] + limit) + space.total_cost(one))
    return sorted(near, key=turn.__getitem__)[:_MOST_OUTLINES] or [nearest]


def _grid(positions: Positions, scorer: Scorer, outline: Candidate) -> _Grid:
    space = positions.space
    details = {"model": [], **space.details(outline)}
    values = {field: [getattr(outline, field), *others] for field, others in details.items()}
    made = positions.made_by(outline)

    def effect(field: str, value: Any) -> Array:
        if field == "clock" and value is not None:
            return next(positions.with_clocks(outline, [value])) - made
        return positions.made_by(outline._replace(**{field: value})) - made

    effects = [made - scorer.unknown] + [effect(f, v) for f in values for v in values[f]]
    rows = (np.array(effects) * np.sqrt(scorer.weights)[:, None]).reshape(len(effects), -1)
    shape = tuple(map(len, values.values()))
    places = np.indices(shape)
    # Each combination is a sum of rows, so its square is a sum of their products.
    chosen = [0, *(1 + sum(shape[:axis]) + place for axis, place in enumerate(places))]
    products = rows @ rows.T
    mean_square = np.asarray(sum(products[one, other] for one in chosen for other in chosen))

    cost = np.full(shape, space.total_cost(outline))
    for (field, options), place in zip(values.items(), places, strict=True):
        costs = np.array([space.cost(field, value) for value in options])
        cost += (costs - costs[0])[place]
    angles = [space.tolerance(outline._replace(model=model)) for model in values["model"]]
    return _Grid(outline, values, mean_square, cost, np.array(angles)[places[0]])


def _shortlist(grids: list[_Grid], scorer: Scorer, least: float) -> list[Candidate]:
    """Return, for each choice that can fit, the best candidate that makes it."""
    any_fits = any(np.any(grid.mean_square <= scorer.allowed(grid.angle)) for grid in grids)
    scored = []
    for grid in grids:
        score = scorer.score(grid.mean_square, grid.cost, least)
        if any_fits:
            score = np.where(grid.mean_square <= scorer.allowed(grid.angle), score, np.inf)
        scored += [pair for pair in grid.cheapest(score) if pair[0] < np.inf]
    scored.sort(key=lambda pair: pair[0])
    firsts: dict[tuple[str, Any], Candidate] = {}
    for _, candidate in scored if any_fits else scored[:1]:
        for choice in candidate._asdict().items():
            firsts.setdefault(choice, candidate)
    return list(dict.fromkeys(firsts.values()))


def _distinct(positions: Positions, best: Candidate, close: list[Candidate]) -> list[Candidate]:
    """Drop each candidate that no positions at these times could tell from a better one."""
    if not close:
        return []
    index = spread(len(positions.known), _PROBES)
    radius = np.linalg.norm(positions.known[index], axis=-1, keepdims=True) + 1e-30
    time = None if positions.time is None else positions.time[index]
    probes = Positions(positions.space, np.eye(3)[:, None] * radius, time)

    def differ(one: Candidate, other: Candidate) -> bool:
        gaps = (probes.made_by(one) - probes.made_by(other)) / radius
        return one.kind is not other.kind or 3 * np.mean(gaps**2) > (2 * SAME_PROCEDURE) ** 2

    kept = [best]
    for candidate in close:
        if all(differ(candidate, other) for other in kept):
            kept.append(candidate)
    return kept[1:]


def spread(count: int, most: int) -> Array:
    """Return up to `most` indices, spread evenly over a range."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
