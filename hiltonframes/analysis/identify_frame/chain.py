"""The search of the whole chain from the GCRS to the ITRS, each step kept, left out or reversed.

There are some 60,000 chains. The bias, precession and nutation are applied to the positions at
one end, polar motion is undone at the other, and all that lies between is one angle about z.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from astropy.coordinates import GCRS, BaseCoordinateFrame
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.frames.celestial import CIRS, EME2000, TEME, MeanOfDate, TrueOfDate
from hiltonframes.frames.terrestrial import ITRS, TIRS
from hiltonframes.models.constants import ARCSEC, DAY, DAYS_PER_CENTURY
from hiltonframes.models.developments import GST_2006
from hiltonframes.models.earth_rotation import EARTH_SPIN
from hiltonframes.numerics.dual import Array

from . import faults, words
from .candidates import ZERO
from .clocks import Clock, Clocks, clock_cost, clock_in_words, clock_offset
from .explanation import Explanation, Sample
from .faults import KEPT, NO_POLE, REVERSED, RIGHT_POLE, Blame, Route
from .scoring import OTHER_MODEL, ROUNDED_DATE, about_z, spread
from .steps import Hop, MixedPole, Step, Steps, Turn, undone

_MODEL_COSTS = {"2006": 0.0, "1980": 1.0}
_CELESTIAL: list[Any] = list(product(faults.SENSES, repeat=3))
_MOVES: list[faults.Move] = [None, *product((TEME, CIRS), (KEPT, REVERSED))]
_SPINS: list[faults.Spin] = [None, *product(faults.SPINS, (KEPT, REVERSED))]
# The values of each field of a `Chain`, and so the axes of the arrays that hold all the chains.
_FIELDS: list[list[Any]] = [
    list(_MODEL_COSTS),
    [False, True],
    _CELESTIAL,
    _MOVES,
    _SPINS,
    [True, False],
    list(faults.POLES),
]
_SCREENED, _SHORTLIST, _MOST_CLOCKS = 12, 12, 3
# The most that the pole and its sign tilt the axes, where a turn about z alone is looked for.
_MOST_TILT = 2 * ARCSEC

#: From the Earth rotation angle to the GMST of 2006.
_PRECESSION_IN_RA = Turn(
    2,
    tuple(
        c / (DAYS_PER_CENTURY * DAY) ** n for n, c in enumerate(GST_2006.polynomials[0].tolist())
    ),
    Time("J2000", scale="tt"),
)


class Chain(NamedTuple):
    """One way through the steps."""

    model: str
    #: Whether the product of the steps is undone, as on the way from the ITRS.
    backward: bool
    celestial: faults.Celestial
    move: faults.Move
    spin: faults.Spin
    has_ut1: bool
    pole: faults.Pole


class Screening(NamedTuple):
    """For every chain, the residual, and the turn about z that leaves the least and that least."""

    mean_square: Array
    turn: Array
    after_turn: Array


class Chains:
    """All the chains for some positions."""

    def __init__(self, sample: Sample) -> None:
        self.space, self.sample = sample.space, sample
        source, known = self.space.sources[0], self.space.known_kind
        #: Few tools that get a step wrong have the small terms.
        self.eop = source.eop
        if source.is_table:
            self.eop = replace(source.eop, pole_offsets=False, tides=False, libration=False)
        pairs = product(faults.LEVELS, repeat=2)
        self._routes = [
            Route(outer, inner)
            for outer, inner in pairs
            if known in (outer, inner)
            and (inner is not TIRS or known is TIRS)
            and (
                faults.LEVELS[outer] < faults.LEVELS[inner]
                or (outer is TrueOfDate and inner in (TEME, CIRS))
            )
        ]
        self._made: dict[Any, Any] = {}

    def explanations(self) -> Iterator[Explanation]:
        """Yield the likeliest chains that have a fault, with a wrong clock if one shows."""
        for clock in (None, *self._clocks()):
            distance = self.sample.scorer.log_distance(self._screened(clock).mean_square)
            seen = set()
            for chain, _ in self._in_order(self._costs + 3 * distance, 8 * _SHORTLIST):
                blamed = self.judged(chain)[1].faults
                if blamed and blamed not in seen and len(seen) < _SHORTLIST:
                    seen.add(blamed)
                    yield self.explained(chain, clock)

    def but_for_orientation(self, most_seconds: float) -> list[Chain]:
        """Return the plainest chains that a small change of UT1 and the pole could make right."""
        turn = self._screened(None).turn
        is_near = self._is_turned & (np.abs(turn) < most_seconds * EARTH_SPIN)
        near = self._in_order(np.where(is_near, self._costs, np.inf), _SHORTLIST)
        return [chain for chain, _ in near if chain.pole in (RIGHT_POLE, NO_POLE)]

    def explained(self, chain: Chain, clock: Clock | None = None) -> Explanation:
        """Return a chain as an explanation."""
        route, blame = self.judged(chain)
        target = route.inner if route.outer is self.space.known_kind else route.outer
        steps = self.oriented(chain, sum(self.steps(chain), ()))
        cost, in_words, blamed = blame.cost, list(blame.faults), set(blame.faults)
        if clock is not None:
            first = self.sample.first_time
            cost += clock_cost(clock, first)
            in_words.append(clock_in_words(clock, clock_offset(clock, ZERO, first)))
            blamed.add(str(clock))
        is_modelled = chain.celestial[2] or chain.move or (chain.spin and chain.spin[0] == "GAST")
        is_observed = chain.pole != NO_POLE or (chain.spin and chain.has_ut1)
        return Explanation(
            words.qualified(target.__name__, blame.choices, in_words),
            self.space.plain_frame(target),
            target.__name__,
            steps,
            cost,
            OTHER_MODEL if is_modelled or is_observed or chain.celestial[1] else ROUNDED_DATE,
            self.sample.mean_square(steps, clock),
            frozenset(blamed),
            clock,
        )

    def steps(self, chain: Chain, eop: EOP | None = None) -> tuple[Steps, Steps]:
        """Return the steps up to the spin, and polar motion, by the chain's own `eop` or another."""
        model, spin_eop = chain.model, eop or (self.eop if chain.has_ut1 else ZERO)
        to_spin = (
            self._celestial(model, chain.celestial, spin_eop)
            + self._move(model, chain.move, spin_eop)
            + self._spin(model, chain.spin, spin_eop)
        )
        return to_spin, self._pole(model, chain.pole, eop or self.eop)

    @staticmethod
    def oriented(chain: Chain, steps: Steps) -> Steps:
        """Return steps that lead toward the ITRS as those from the known positions."""
        return undone(steps) if chain.backward else steps

    def ends(self, backward: bool) -> tuple[Array, Array]:
        """Return the positions at the celestial end of a chain, and those at the terrestrial."""
        known, unknown = self.sample.known, self.sample.unknown
        return (unknown, known) if backward else (known, unknown)

    def _celestial(self, model: str, celestial: faults.Celestial, eop: EOP) -> Steps:
        kinds = (GCRS, EME2000, MeanOfDate, TrueOfDate)
        hops = (self._hop(start, end, model, eop) for start, end in pairwise(kinds))
        return tuple((hop, sense > 0) for hop, sense in zip(hops, celestial, strict=True) if sense)

    def _move(self, model: str, move: faults.Move, eop: EOP) -> Steps:
        if move is None:
            return ()
        return ((self._hop(TrueOfDate, move[0], model, eop), move[1] > 0),)

    def _spin(self, model: str, spin: faults.Spin, eop: EOP) -> Steps:
        if spin is None:
            return ()
        steps: Steps = ((self._hop(faults.SPINS[spin[0]], TIRS, model, eop), True),)
        if spin[0] == "GMST of 2006":
            steps = ((_PRECESSION_IN_RA, True), (self._hop(CIRS, TIRS, model, eop), True))
        return steps if spin[1] > 0 else undone(steps)

    def _pole(self, model: str, pole: faults.Pole, eop: EOP) -> Steps:
        if pole in (RIGHT_POLE, faults.REVERSED_POLE):
            return ((self._hop(TIRS, ITRS, model, eop), pole == RIGHT_POLE),)
        step: Step = self._made.setdefault(pole, MixedPole(eop, pole))
        return () if pole == NO_POLE else ((step, True),)

    def _hop(self, start: type, end: type, model: str, eop: EOP) -> Step:
        """Return the one object for a hop, so that its matrices are computed once."""
        model = "2006" if CIRS in (start, end) else model
        frames = self._frame(start, model, eop), self._frame(end, model, eop)
        hop: Step = self._made.setdefault(tuple(map(id, frames)), Hop(*frames))
        return hop

    def _frame(self, kind: Any, model: str, eop: EOP) -> BaseCoordinateFrame:
        """Return the one object for a frame, so that hops that meet there are joined."""
        choices = {"pn_model": model, "eop": eop}
        chosen = {name: value for name, value in choices.items() if name in kind.frame_attributes}
        if (key := (kind, *chosen.values())) not in self._made:
            self._made[key] = kind(**chosen)
        return self._made[key]

    def _screened(self, clock: Clock | None) -> Screening:
        if (key := (Screening, clock)) not in self._made:
            parts = [self._screen(*pair, clock) for pair in product(*_FIELDS[:2])]
            shape = tuple(map(len, _FIELDS))
            self._made[key] = Screening(*(np.reshape(a, shape) for a in zip(*parts, strict=True)))
        screening: Screening = self._made[key]
        return screening

    def _screen(self, model: str, backward: bool, clock: Clock | None) -> Screening:
        sample, (outer, inner) = self.sample, self.ends(backward)
        index = spread(len(outer), _SCREENED)
        weights = sample.scorer.weights[index] / sample.scorer.weights[index].sum()

        def turned(steps: Steps, rows: Array) -> Array:
            return sample.turned(steps, rows, clock)[index]

        start = np.array(
            [turned(self._celestial(model, one, self.eop), outer) for one in _CELESTIAL]
        )
        poles = (undone(self._pole(model, pole, self.eop)) for pole in faults.POLES)
        end = np.array([turned(steps, inner) for steps in poles])
        x_axis = np.broadcast_to([1.0, 0.0, 0.0], outer.shape)
        moves = np.array([turned(self._move(model, move, self.eop), x_axis) for move in _MOVES])
        spins = [
            [turned(self._spin(model, s, e), x_axis) for e in (self.eop, ZERO)] for s in _SPINS
        ]
        angles = about_z(moves)[:, None, None, None] * about_z(np.array(spins))[..., None, :]

        # As complex numbers, each position's miss is a factor near 1, so no digits are lost.
        start = start[:, None, None, None, None]
        made, wanted = about_z(start) * angles, about_z(end)
        along_z = (start[..., 2] - end[..., 2]) ** 2 @ weights
        turn = np.angle((made * wanted.conj()) @ weights)
        misses = (made - wanted, made * np.exp(-1j * turn)[..., None] - wanted)
        before, after = ((miss.real**2 + miss.imag**2) @ weights + along_z for miss in misses)
        return Screening(before, turn, after)

    @cached_property
    def _is_turned(self) -> Array:
        """Whether each chain spins, and misses by little more than a turn about z."""
        is_near: Array = self._screened(None).after_turn < self.sample.scorer.allowed(_MOST_TILT)
        is_near[:, :, :, :, _SPINS.index(None)] = False
        return is_near

    def _clocks(self) -> list[Clock]:
        """Return the wrong clocks that would set right a chain with a fault."""
        if not self._is_turned.any():
            return []
        clocks, slack = Clocks(self.sample.first_time), self.sample.scorer.slack_s()
        costs: dict[Clock, float] = {}
        for chain, at in self._in_order(np.where(self._is_turned, self._costs, np.inf), 24):
            assert chain.spin is not None
            seconds = self._screened(None).turn[at] / EARTH_SPIN * chain.spin[1]
            for clock in clocks.near(seconds, slack) if self.judged(chain)[1].faults else ():
                costs.setdefault(clock, self._costs[at] + clock_cost(clock, self.sample.first_time))
        return sorted(costs, key=costs.__getitem__)[:_MOST_CLOCKS]

    def _in_order(self, score: Array, most: int) -> Iterator[tuple[Chain, tuple[Any, ...]]]:
        """Yield the possible chains that score least, with their places in the arrays."""
        flat = np.where(self._costs < faults.IMPOSSIBLE.cost, score, np.inf).ravel()
        least = np.argpartition(flat, most)[:most]
        for place in least[np.lexsort([least, flat[least]])]:
            at = np.unravel_index(place, score.shape)
            if np.isfinite(flat[place]):
                yield Chain(*(values[i] for values, i in zip(_FIELDS, at, strict=True))), at

    @cached_property
    def _costs(self) -> Array:
        """Each chain's cost, on the route for which it is least wrong."""
        least = np.min([self._costs_on(route) for route in self._routes], axis=0)
        costs: Array = np.array([least + cost for cost in _MODEL_COSTS.values()])
        return costs

    def _costs_on(self, route: Route) -> Array:
        axes = [route.true_axes(celestial) for celestial in _CELESTIAL]
        equator = {
            one: [[faults.of_equator(route, one, m, s).cost for s in _SPINS] for m in _MOVES]
            for one in set(axes)
        }
        parts = (
            [self._of_sense(route, backward).cost for backward in (False, True)],
            [
                np.add(faults.of_celestial(route, celestial).cost, equator[one])
                for celestial, one in zip(_CELESTIAL, axes, strict=True)
            ],
            [
                [faults.of_orientation(route, u, p).cost for p in faults.POLES]
                for u in (True, False)
            ],
        )
        costs: Array = np.add.outer(np.add.outer(parts[0], parts[1]), parts[2])
        return costs

    def _of_sense(self, route: Route, backward: bool) -> Blame:
        return Blame() if backward == (route.inner is self.space.known_kind) else faults.TRANSPOSED

    def judged(self, chain: Chain) -> tuple[Route, Blame]:
        """Return the route for which a chain is least wrong, and all that is wrong with it there."""

        def blame(route: Route) -> Blame:
            axes = route.true_axes(chain.celestial)
            celestial = faults.of_celestial(route, chain.celestial)
            parts = (
                Blame(_MODEL_COSTS[chain.model], (), (words.MODELS[chain.model],)),
                celestial._replace(faults=faults.with_spin(celestial.faults, chain.spin, axes)),
                faults.of_equator(route, axes, chain.move, chain.spin),
                faults.of_orientation(route, chain.has_ut1, chain.pole),
                self._of_sense(route, chain.backward),
            )
            costs, blamed, choices = zip(*parts, strict=True)
            return Blame(sum(costs), sum(blamed, ()), sum(choices, ()))

        if chain not in self._made:
            judged = ((route, blame(route)) for route in self._routes)
            self._made[chain] = min(judged, key=lambda pair: pair[1].cost)
        verdict: tuple[Route, Blame] = self._made[chain]
        return verdict
