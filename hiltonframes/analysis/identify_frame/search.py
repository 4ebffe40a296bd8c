"""The search for the candidate that explains some positions, and for its rivals.

There are too many candidates to transform to each. The outlines are tried one by one. For those
that come near, the effect of each detail is found once, and every sum of such effects is scored.
The sums that matter are then transformed to in earnest.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.frames.terrestrial import ITRS
from hiltonframes.models.constants import ARCSEC
from hiltonframes.models.earth_rotation import EARTH_SPIN
from hiltonframes.numerics.dual import Array, Plain
from hiltonframes.numerics.rotations import tilt

from .candidates import Candidate, Space
from .clocks import Clocks, clock_offset, with_one_offset
from .scoring import DISTINCT, MOST_TILT, RIVAL_COST, SAME_PROCEDURE, Scorer, spread, turn_about_z
from .steps import as_data, metres

_MOST_OUTLINES = 16
_PROBES = 8


class Positions:
    """Known positions in metres, with shape (..., 3), and what each candidate makes of them."""

    def __init__(self, space: Space, known: Array, time: Time | None) -> None:
        self.space, self.known, self.time = space, known, time
        self._data = as_data(known)
        self._made: dict[tuple[Any, ...], Array] = {}

    @cached_property
    def early(self) -> Array:
        """The rows on which a wrong clock is measured, from the earliest on."""
        assert self.time is not None
        return with_one_offset(self.time)

    def pole_by(self, candidate: Candidate) -> Array:
        """Return the direction that a candidate makes of the known z axis, at the first time."""
        made = self._z_axis.made_by(Candidate(candidate.kind, self.space.sources[0]))
        pole: Array = made / np.linalg.norm(made)
        return pole

    @cached_property
    def _z_axis(self) -> "Positions":
        assert self.time is not None
        return Positions(self.space, np.array([0.0, 0.0, 1e9]), self.time[self.early[0]])

    def offset(self, candidate: Candidate) -> Plain:
        """Return the error of a candidate's clock, in seconds."""
        if candidate.clock is None or self.time is None:
            return 0.0
        eop = self.eop_of_clock(candidate)
        if (key := (candidate.clock, eop)) not in self._made:
            self._made[key] = clock_offset(candidate.clock, eop, self.time)
        return self._made[key]

    def eop_of_clock(self, candidate: Candidate) -> EOP:
        """Return the Earth orientation by which a candidate's clock is read."""
        has_ut1 = isinstance(candidate.clock, tuple) and "UT1" in candidate.clock
        return self.space.eop(candidate) if has_ut1 else self.space.sources[0].eop

    def made_by(self, candidate: Candidate) -> Array:
        """Return the positions as a candidate has them."""
        key = self.space.specs(candidate), candidate.clock
        if key not in self._made:
            seconds, time = self.offset(candidate), self.time
            if time is not None and np.any(seconds):
                time = time + seconds * u.s
            start, end = self.space.frames(candidate, time)
            self._made[key] = metres(start.realize_frame(self._data).transform_to(end).data)
        return self._made[key]


class Finding(NamedTuple):
    """The plainest of the candidates that fit best, and its rivals."""

    best: Candidate
    rivals: list[Candidate]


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


def search(positions: Positions, scorer: Scorer, *, wrong_clock: bool = False) -> Finding | None:
    """Return the candidates that fit, if any do, with the right clock or else with a wrong one."""
    space = positions.space
    outlines = list(
        _with_clocks(positions, scorer) if wrong_clock else _outlines(positions, scorer)
    )
    grids = [_grid(positions, scorer, outline) for outline in _near(positions, scorer, outlines)]
    if not any(np.any(grid.mean_square <= scorer.allowed(grid.angle)) for grid in grids):
        return None
    least = min(float(grid.mean_square.min()) for grid in grids)
    tried = _shortlist(grids, scorer, least)

    mean_square = np.array([scorer.mean_square(positions.made_by(one)) for one in tried])
    fits = mean_square <= scorer.allowed(np.array([space.tolerance(one) for one in tried]))
    misfit = scorer.misfit(mean_square, least)
    costs = np.array([space.total_cost(one) for one in tried])
    order = np.lexsort([scorer.score(mean_square, costs, least), ~fits])
    if not fits.any():
        return None
    best = tried[order[0]]
    is_close = fits & (misfit < misfit[order[0]] + DISTINCT)
    is_likely = (costs <= costs[order[0]] + RIVAL_COST) | [
        one.kind is not best.kind for one in tried
    ]
    close = [tried[i] for i in order[1:] if is_close[i] and is_likely[i]]
    rivals = _distinct(positions, best, close)
    # Another frame matters more than another detail.
    firsts = {one.kind: one for one in reversed(rivals) if one.kind is not best.kind}
    rivals.sort(key=lambda one: one not in firsts.values())
    return Finding(best, rivals)


def nearest_plain(positions: Positions, scorer: Scorer) -> Candidate:
    """Return the nearest frame, with a common choice only if that brings it much nearer."""

    def score(candidate: Candidate) -> float:
        distance = scorer.log_distance(scorer.mean_square(positions.made_by(candidate)))
        # A model that lies on the known side is no rarer for that.
        stated = candidate._replace(reading="stated") if candidate.reading == "alike" else candidate
        cost = positions.space.total_cost(stated) + 0.1 * (stated is not candidate)
        return float(distance) * min(scorer.freedom, 3) / 3 + cost

    outlines = [one for one in _outlines(positions, scorer) if not one.frozen]
    for outline in sorted(outlines, key=score)[:4]:
        details = positions.space.details(outline)
        swapped = [outline._replace(reading=one) for one in details.get("reading", ())]
        of_1980 = ("1980", True) in details.get("model", ())
        outlines += [one._replace(model=("1980", True)) for one in [outline, *swapped] * of_1980]
    return min(outlines, key=score)


def beside(positions: Positions, scorer: Scorer, best: Candidate) -> list[Candidate]:
    """Return a candidate with each of its departures undone, and the plainest of every frame."""
    outlines = _outlines(positions, scorer)
    dearest_first = sorted(outlines, key=positions.space.total_cost, reverse=True)
    plainest = {(one.kind, one.polar_motion): one for one in dearest_first}
    neighbours = [
        best._replace(**{field: default})
        for field, default in Candidate._field_defaults.items()
        if field != "reading"
    ]
    return [one for one in dict.fromkeys([*neighbours, *plainest.values()]) if one != best]


def _outlines(positions: Positions, scorer: Scorer) -> Iterator[Candidate]:
    """Yield the first outline of each frame, and its others if that comes near."""
    is_hopeful: dict[tuple[type, bool], bool] = {}
    for outline in positions.space.outlines():
        if (key := (outline.kind, outline.frozen)) not in is_hopeful:
            left = scorer.mean_square(positions.made_by(outline))
            if positions.space.spins(outline):
                left = _turn(positions, scorer, outline)[1]
            is_hopeful[key] = bool(left < scorer.allowed(10 * MOST_TILT + _drift(positions.space)))
            yield outline
        elif is_hopeful[key]:
            yield outline


def _turn(positions: Positions, scorer: Scorer, outline: Candidate) -> tuple[float, float]:
    """Return the seconds of the Earth's rotation by which an outline is off, and the rest."""
    made, early = positions.made_by(outline)[positions.early], scorer.part(positions.early)
    unknown = early.unknown
    if outline.kind is not ITRS:  # The Earth spins about its pole, which is then not the z axis.
        pole = positions.pole_by(outline)
        to_pole = tilt(pole[0], pole[1]).matrix()
        made, unknown = made @ to_pole.T, unknown @ to_pole.T
    angle, left = turn_about_z(made, unknown, early.weights)
    sense = 1 if outline.kind is ITRS else -1
    return sense * angle / EARTH_SPIN, left


def _with_clocks(positions: Positions, scorer: Scorer) -> Iterator[Candidate]:
    """Yield the outlines that spin, with each wrong clock that would set them right.

    Without a spin, a minute's error is worth 0.1 mas, which is no more than programs differ by.
    """
    space, time = positions.space, positions.time
    if time is None:
        return
    early = scorer.part(positions.early)
    slack = early.slack_s() + _drift(space) / EARTH_SPIN
    clocks: dict[EOP, Clocks] = {}
    for outline in filter(space.spins, _outlines(positions, scorer)):
        seconds, left = _turn(positions, scorer, outline)
        if left < early.allowed(MOST_TILT + _drift(space)):
            if (eop := outline.source.eop) not in clocks:
                has_ut1 = outline.source.has_rotation
                clocks[eop] = Clocks(time[positions.early[0]], eop if has_ut1 else None)
            yield from (outline._replace(clock=one) for one in clocks[eop].near(seconds, slack))


def _drift(space: Space) -> float:
    """Return the most by which the IAU 1976 precession has drifted, at 0.3″ a century."""
    centuries = 0.0 if space.first_time is None else abs(space.first_time.jyear - 2000) / 100
    return (0.4 * centuries + 0.02 * centuries**2) * ARCSEC


def _near(positions: Positions, scorer: Scorer, outlines: list[Candidate]) -> list[Candidate]:
    """Return the outlines that their details could bring to fit."""
    # A realisation moves by up to 0.5 m.
    reach = (0.12 * ARCSEC + _drift(positions.space)) * scorer.radius + 0.5
    limit = (reach + math.sqrt(scorer.most_noise)) ** 2
    near = [one for one in outlines if scorer.mean_square(positions.made_by(one)) <= limit]
    near.sort(key=positions.space.total_cost)
    # Each frame has its turn before any has a second.
    turn = {one: sum(o.kind is one.kind for o in near[:i]) for i, one in enumerate(near)}
    return sorted(near, key=turn.__getitem__)[:_MOST_OUTLINES]


def _grid(positions: Positions, scorer: Scorer, outline: Candidate) -> _Grid:
    space = positions.space
    details = {"model": [], **space.details(outline)}
    values = {field: [getattr(outline, field), *others] for field, others in details.items()}
    made = positions.made_by(outline)

    def effect(field: str, value: Any) -> Array:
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
    scored = []
    for grid in grids:
        score = scorer.score(grid.mean_square, grid.cost, least)
        score = np.where(grid.mean_square <= scorer.allowed(grid.angle), score, np.inf)
        scored += [pair for pair in grid.cheapest(score) if pair[0] < np.inf]
    scored.sort(key=lambda pair: pair[0])
    firsts: dict[tuple[str, Any], Candidate] = {}
    for _, candidate in scored:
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
