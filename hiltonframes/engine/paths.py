"""Paths of steps, and routes: a path or two, with the times at which to take them.

A step that meets its own reverse cancels, so a route passes through the nearest common frame and
shared steps are never computed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.eop.orientation import Need
from hiltonframes.eop.timescales import Instants
from hiltonframes.numerics.dual import Array
from hiltonframes.numerics.vectors import Vector

from .steps import Frozen, Shift, Step

T = TypeVar("T")


class Move(NamedTuple):
    """A step and its direction."""

    step: Step
    undo: bool = False


Path: TypeAlias = tuple[Move, ...]


@dataclass(frozen=True)
class Leg:
    """A path, and the times at which to take it if any of its steps needs them."""

    path: Path
    time: Time | None = None
    instants: Instants | None = None

    @cached_property
    def needs(self) -> dict[EOP, set[Need]]:
        """What the steps take from each source of Earth orientation."""
        needs: dict[EOP, set[Need]] = {}
        for step in steps_of(self.path):
            if (eop := getattr(step, "eop", None)) is not None:
                needs.setdefault(eop, set()).update(step.needs)
        return needs

    @cached_property
    def needs_time(self) -> bool:
        """Whether any step depends on the time."""
        return any(step.needs_time for step, _ in self.path)

    @cached_property
    def shifts(self) -> bool:
        """Whether any step does more than turn the axes."""
        return any(isinstance(step, Shift) for step, _ in self.path)

    @cached_property
    def arrays(self) -> list[Array]:
        """The arrays that the steps hold."""
        return [array for step, _ in self.path for array in arrays_in(step)]

    def at(self, time: Time, instants: Instants) -> "Leg":
        """Return this leg at some times, with what is already known of its path."""
        leg = Leg(self.path, time, instants)
        vars(leg).update(needs=self.needs, shifts=self.shifts, arrays=self.arrays)
        return leg


@dataclass
class Route:
    """The legs from one frame to another: two if their times differ, and otherwise one."""

    legs: list[Leg] = field(default_factory=list)
    #: The masks of the attributes that the route uses.
    masks: list[Array] = field(default_factory=list)
    #: The source's time, if the target has none of its own and so takes it.
    inherited_time: Time | None = None
    #: Whether it follows no light, and so cannot take a bare direction to another origin.
    geometric: bool = False

    @property
    def shifts(self) -> bool:
        """Whether any step does more than turn the axes."""
        return any(leg.shifts for leg in self.legs)

    @property
    def arrays(self) -> list[Array]:
        """The arrays that the steps hold."""
        return [array for leg in self.legs for array in leg.arrays]


def forward(*steps: Step) -> Path:
    """Return the path that takes these steps in order."""
    return tuple(Move(step) for step in steps)


def reverse(path: Path) -> Path:
    """Return the path that undoes this one."""
    return tuple(Move(step, not undo) for step, undo in reversed(path))


def between(start: Path, end: Path) -> Path:
    """Return the shortest path from where one path leads to where another does."""
    moves: list[Move] = []
    for move in reverse(start) + end:
        if moves and moves[-1].undo != move.undo and same(moves[-1].step, move.step):
            moves.pop()
        else:
            moves.append(move)
    return tuple(moves)


def steps_of(path: Path) -> Iterator[Step]:
    """Yield a path's steps, and those within them: of frozen axes, and of a site's whereabouts."""
    for step, _ in path:
        yield from step.steps if isinstance(step, Frozen) else (step,)
        yield from getattr(getattr(step, "place", None), "steps", ())


def map_steps(change: Callable[[Step], Step | None], path: Path) -> Path:
    """Return a path with each step of `steps_of` changed, or left out where that gives None."""

    def changed(step: Any) -> Step | None:
        if hasattr(step, "steps"):
            within: Step = replace(step, steps=tuple(filter(None, map(change, step.steps))))
            return within
        if hasattr(getattr(step, "place", None), "steps"):
            step = replace(step, place=changed(step.place))
        return change(step)

    return tuple(Move(new, undo) for step, undo in path if (new := changed(step)) is not None)


def arrays_in(value: Any) -> Iterator[Array]:
    """Yield the arrays that a step holds, at any depth."""
    if isinstance(value, np.ndarray):
        yield value
    for part in _parts(value):
        yield from arrays_in(part)


def map_arrays(function: Callable[[Array], Array], value: T) -> T:
    """Return a step with a function applied to each array that it holds."""
    held: Any = value
    if isinstance(held, np.ndarray):
        held = function(held)
    elif isinstance(held, tuple):
        make = getattr(held, "_make", tuple)  # A named tuple stays one.
        held = make(map_arrays(function, part) for part in held)
    elif _parts(held):
        held = replace(
            held, **{f.name: map_arrays(function, getattr(held, f.name)) for f in fields(held)}
        )
    mapped: T = held
    return mapped


def _parts(value: Any) -> tuple[Any, ...]:
    if isinstance(value, Step | Instants | Vector):
        kind: Any = type(value)
        return tuple([getattr(value, name) for name in _field_names(kind)])
    return value if isinstance(value, tuple) else ()


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    return tuple(part.name for part in fields(kind))


def same(a: Any, b: Any) -> bool:
    """Return whether two steps, or two parts of steps, hold equal values."""
    if a is b:
        return True
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return bool(np.array_equal(a, b, equal_nan=True))
    if isinstance(a, Step | Instants | Vector | tuple):
        ours, theirs = _parts(a), _parts(b)
        return type(a) is type(b) and len(ours) == len(theirs) and all(map(same, ours, theirs))
    return bool(a == b or (a != a and b != b))
