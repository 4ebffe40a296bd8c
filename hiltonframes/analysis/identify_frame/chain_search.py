"""The search of the whole chain from the GCRS to the ITRS, each step kept, left out or reversed.

There are some 60,000 chains. The bias, precession and nutation are applied to the positions at
one end, polar motion is undone at the other, and all that lies between is one angle about z.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hiltonframes.models.earth_rotation import EARTH_SPIN
from hiltonframes.numerics.dual import Array

from . import faults, words
from .candidates import ZERO
from .chains import CELESTIAL, MODEL_COSTS, MOVES, SHAPE, SPINS, Chain, Routes
from .clocks import Clock, Clocks, clock_cost
from .explanation import Explanation, Sample
from .faults import NO_POLE, RIGHT_POLE
from .links import Links, oriented
from .scoring import MOST_TILT, OTHER_MODEL, ROUNDED_DATE, about_z, spread
from .steps import Steps, undone

# All the chains are tried on this many positions.
_SCREENED = 12
# Then so many faults, each in so many chains, and so many wrong clocks are tried on the sample.
_SHORTLIST, _TRIES, _MOST_CLOCKS = 12, 4, 3


class Screening(NamedTuple):
    """For every chain, the residual, and the turn about z that leaves the least and that least."""

    mean_square: Array
    turn: Array
    after_turn: Array


class ChainSearch:
    """All the chains, tried on some positions."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.routes, self.links = Routes(sample.space.known_kind), Links(sample.space.sources[0])
        self._screenings: dict[Clock | None, Screening] = {}

    def explanations(self) -> Iterator[Explanation]:
        """Yield the likeliest chains that have a fault, with a wrong clock if one shows."""
        for clock in (None, *self._clocks()):
            distance = self.sample.scorer.log_distance(self._screened(clock).mean_square)
            seen: Counter[tuple[str, ...]] = Counter()
            for chain, _ in self.routes.in_order(self.routes.costs + 3 * distance, 10 * _SHORTLIST):
                # So few positions were screened that the same faults get more than one try.
                blamed = self.routes.judged(chain)[1].faults
                if blamed and seen[blamed] < _TRIES and seen.total() < _TRIES * _SHORTLIST:
                    seen[blamed] += 1
                    yield self.explained(chain, clock)

    def but_for_orientation(self, most_seconds: float) -> list[Chain]:
        """Return the plainest chains that a small change of UT1 and the pole could make right."""
        turn = self._screened(None).turn
        is_near = self._is_turned & (np.abs(turn) < most_seconds * EARTH_SPIN)
        near = self.routes.in_order(np.where(is_near, self.routes.costs, np.inf), _SHORTLIST)
        return [chain for chain, _ in near if chain.pole in (RIGHT_POLE, NO_POLE)]

    def explained(self, chain: Chain, clock: Clock | None = None) -> Explanation:
        """Return a chain as an explanation."""
        target, blame = self.routes.judged(chain)
        steps = oriented(chain, sum(self.links.steps(chain), ()))
        cost, in_words, blamed = blame.cost, list(blame.faults), set(blame.faults)
        if clock is not None:
            phrase, dearer = self.sample.clock_blamed(clock)
            in_words.append(phrase)
            cost += dearer
            blamed.add(str(clock))
        _, precession, nutation = chain.celestial
        is_modelled = precession or nutation or chain.move or (chain.spin and "GAST" in chain.spin)
        is_observed = chain.pole != NO_POLE or (chain.spin and chain.has_ut1)
        return Explanation(
            words.qualified(target.__name__, blame.choices, in_words),
            self.sample.space.plain_frame(target),
            target.__name__,
            steps,
            cost,
            OTHER_MODEL if is_modelled or is_observed else ROUNDED_DATE,
            self.sample.mean_square(steps, clock),
            frozenset(blamed),
            clock,
        )

    def _screened(self, clock: Clock | None) -> Screening:
        if clock not in self._screenings:
            parts = [self._screen(m, back, clock) for m in MODEL_COSTS for back in (False, True)]
            arrays = (np.reshape(part, SHAPE) for part in zip(*parts, strict=True))
            self._screenings[clock] = Screening(*arrays)
        return self._screenings[clock]

    def _screen(self, model: str, backward: bool, clock: Clock | None) -> Screening:
        sample, (outer, inner) = self.sample, self.sample.ends(backward)
        index = spread(len(outer), _SCREENED)
        weights = sample.scorer.weights[index] / sample.scorer.weights[index].sum()

        def turned(steps: Steps, rows: Array) -> Array:
            return sample.turned(steps, rows, clock)[index]

        start = np.array(
            [turned(self.links.celestial(model, one, self.links.eop), outer) for one in CELESTIAL]
        )
        poles = (undone(self.links.pole(model, pole, self.links.eop)) for pole in faults.POLES)
        end = np.array([turned(steps, inner) for steps in poles])
        x_axis = np.broadcast_to([1.0, 0.0, 0.0], outer.shape)
        moves = np.array(
            [turned(self.links.move(model, move, self.links.eop), x_axis) for move in MOVES]
        )
        spins = [
            [turned(self.links.spin(model, s, e), x_axis) for e in (self.links.eop, ZERO)]
            for s in SPINS
        ]
        angles = about_z(moves)[:, None, None, None] * about_z(np.array(spins))[..., None, :]

        # The axes are those of a chain's fields, from `celestial` on, and then the positions.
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
        is_near: Array = self._screened(None).after_turn < self.sample.scorer.allowed(MOST_TILT)
        is_near[:, :, :, :, SPINS.index(None)] = False
        return is_near

    def _clocks(self) -> list[Clock]:
        """Return the wrong clocks that would set right a chain with a fault."""
        if not self._is_turned.any():
            return []
        clocks, slack = Clocks(self.sample.first_time), self.sample.scorer.slack_s()
        costs: dict[Clock, float] = {}
        for chain, at in self.routes.in_order(
            np.where(self._is_turned, self.routes.costs, np.inf), 24
        ):
            assert chain.spin is not None
            seconds = self._screened(None).turn[at] / EARTH_SPIN * chain.spin[1]
            for clock in clocks.near(seconds, slack) if self.routes.judged(chain)[1].faults else ():
                costs.setdefault(
                    clock, self.routes.costs[at] + clock_cost(clock, self.sample.first_time)
                )
        return sorted(costs, key=costs.__getitem__)[:_MOST_CLOCKS]
