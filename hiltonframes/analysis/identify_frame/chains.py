"""Every chain of steps between the GCRS and the ITRS, and how wrong each is for a known frame."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from hiltonframes.frames.celestial import CIRS, TEME, TrueOfDate
from hiltonframes.frames.terrestrial import TIRS
from hiltonframes.numerics.dual import Array

from . import faults
from .faults import KEPT, LEVELS, REVERSED, Blame, Route
from .words import MODELS

MODEL_COSTS = {"2006": 0.0, "1980": 1.0}
CELESTIAL: list[Any] = list(product(faults.SENSES, repeat=3))
MOVES: list[faults.Move] = [None, *product((TEME, CIRS), (KEPT, REVERSED))]
SPINS: list[faults.Spin] = [None, *product(faults.SPINS, (KEPT, REVERSED))]
# The values of each field of a `Chain`, and so the axes of an array with a number for each chain.
_FIELDS: list[list[Any]] = [
    list(MODEL_COSTS),
    [False, True],
    CELESTIAL,
    MOVES,
    SPINS,
    [True, False],
    list(faults.POLES),
]
SHAPE = tuple(map(len, _FIELDS))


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


class Routes:
    """The routes that a tool may have meant to take from a known frame."""

    def __init__(self, known: type) -> None:
        self._known = known
        # The TIRS is not a goal: it is the ITRS without polar motion.
        self._routes = [
            Route(outer, inner)
            for outer, inner in product(LEVELS, repeat=2)
            if known in (outer, inner)
            and (inner is not TIRS or known is TIRS)
            and (LEVELS[outer] < LEVELS[inner] or (outer is TrueOfDate and inner in (TEME, CIRS)))
        ]
        self._judged: dict[Chain, tuple[type, Blame]] = {}

    def judged(self, chain: Chain) -> tuple[type, Blame]:
        """Return the frame for which a chain is least wrong, and all that is wrong with it then."""
        if chain not in self._judged:
            blames = {route: self._blame(route, chain) for route in self._routes}
            route = min(blames, key=lambda one: blames[one].cost)
            goal = route.inner if route.outer is self._known else route.outer
            self._judged[chain] = goal, blames[route]
        return self._judged[chain]

    def in_order(self, score: Array, most: int) -> Iterator[tuple[Chain, tuple[Any, ...]]]:
        """Yield the possible chains that score least, with their places in the arrays."""
        flat = np.where(self.costs < faults.IMPOSSIBLE.cost, score, np.inf).ravel()
        least = np.argpartition(flat, most)[:most]
        for place in least[np.lexsort([least, flat[least]])]:
            at = np.unravel_index(place, score.shape)
            if np.isfinite(flat[place]):
                yield Chain(*(values[i] for values, i in zip(_FIELDS, at, strict=True))), at

    @cached_property
    def costs(self) -> Array:
        """Each chain's cost, on the route for which it is least wrong."""
        least = np.min([self._costs_on(route) for route in self._routes], axis=0)
        costs: Array = np.array([least + cost for cost in MODEL_COSTS.values()])
        return costs

    def _costs_on(self, route: Route) -> Array:
        axes = [route.true_axes(celestial) for celestial in CELESTIAL]
        equator = {
            one: [[faults.of_equator(route, one, m, s).cost for s in SPINS] for m in MOVES]
            for one in set(axes)
        }
        parts = (
            [self._of_sense(route, backward).cost for backward in (False, True)],
            [
                np.add(faults.of_celestial(route, celestial).cost, equator[one])
                for celestial, one in zip(CELESTIAL, axes, strict=True)
            ],
            [
                [faults.of_orientation(route, u, p).cost for p in faults.POLES]
                for u in (True, False)
            ],
        )
        costs: Array = np.add.outer(np.add.outer(parts[0], parts[1]), parts[2])
        return costs

    def _of_sense(self, route: Route, backward: bool) -> Blame:
        return Blame() if backward == (route.inner is self._known) else faults.TRANSPOSED

    def _blame(self, route: Route, chain: Chain) -> Blame:
        axes = route.true_axes(chain.celestial)
        celestial = faults.of_celestial(route, chain.celestial)
        parts = (
            Blame(MODEL_COSTS[chain.model], (), (MODELS[chain.model],)),
            celestial._replace(faults=faults.with_spin(celestial.faults, chain.spin, axes)),
            faults.of_equator(route, axes, chain.move, chain.spin),
            faults.of_orientation(route, chain.has_ut1, chain.pole),
            self._of_sense(route, chain.backward),
        )
        return Blame(
            sum(part.cost for part in parts),
            tuple(fault for part in parts for fault in part.faults),
            tuple(choice for part in parts for choice in part.choices),
        )
