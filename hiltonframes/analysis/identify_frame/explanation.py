"""An account of how the unknown positions were made, and the rule for believing one."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.models.constants import ARCSEC
from hiltonframes.numerics.dual import Array

from .candidates import ZERO, Space
from .clocks import Clock, clock_cost, clock_in_words, clock_offset
from .scoring import RIVAL_COST, Scorer
from .steps import Step, Steps, as_data, as_tt, metres, seconds_since

# A fault is named if some other cause would match it as well in under 1 case of 100. If it does
# not quite match, that is 1 of 10,000, and it must leave under a twentieth of the gap.
_CHANCE, _CHANCE_IF_ROUGH, _MOST_LEFT = math.log(1e-2), math.log(1e-4), math.log(1 / 20)
# What it then leaves must be no more than the nutation and UT1 can do, or else next to nothing.
_MOST_ROUGH, _NEXT_TO_NOTHING = 30 * ARCSEC, math.log(1e-3)
# An unknown cause is most likely a rotation too, and has its three angles.
_ANGLES = 3
# Long enough that the shift of a realisation of the ITRS is no part of its matrix.
_LONG_M = 1e12


@dataclass(frozen=True, eq=False)
class Explanation:
    """One way in which the unknown positions may have come from the known ones."""

    name: str
    #: The frame that comes nearest by itself, and the words for it.
    frame: BaseCoordinateFrame
    frame_name: str
    steps: Steps
    #: Roughly minus the logarithm of how often tools do this.
    cost: float
    #: The rms angle by which a tool that does this may differ from us.
    tolerance: float
    #: The residual over the sample, in m².
    mean_square: float
    #: What it blames, other than a frame's own choices.
    faults: frozenset[str] = frozenset()
    clock: Clock | None = None
    #: The source of any UT1 in `clock`.
    eop: EOP = field(default_factory=EOP.fixed)
    #: The known frame as the tool understood it, unless that is as it was stated.
    known_frame: BaseCoordinateFrame | None = None
    #: The value and the error of what was fitted to the positions, and how many numbers that took.
    fitted: Mapping[str, u.Quantity] = field(default_factory=dict)
    parameters: int = 0
    #: The same steps with fixed values for those that were fitted, which frames can take.
    held: Steps | None = None
    #: Whether it is so pliable that it counts only if it matches.
    must_match: bool = False
    #: Another cause that would give the same numbers.
    twin: str = ""

    def offset_s(self, time: Time | None) -> Array:
        """Return the error of the clock at some times, in seconds."""
        if self.clock is None or time is None:
            return np.zeros(())
        return clock_offset(self.clock, self.eop, time)


class Sample:
    """Some of the pairs of positions, in metres, and the matrices of steps at their times."""

    def __init__(self, space: Space, known: Array, scorer: Scorer, time: Time | None) -> None:
        self.space, self.scorer = space, scorer
        self.known, self.unknown = known, scorer.unknown
        self.time = time
        #: The earliest time of all the positions, in the sample or not, and the seconds since.
        first: Any = space.first_time
        self.first_time: Time = first
        self.seconds = np.zeros(len(known))
        if time is not None:
            self.seconds += seconds_since(as_tt(self.first_time), time)
        self._matrices: dict[tuple[Step, Clock | None], Array] = {}
        self._times: dict[Clock | None, Time | None] = {None: time}

    def time_by(self, clock: Clock | None) -> Any:
        """Return the times as a clock has them that has no UT1 in it."""
        if clock not in self._times:
            assert clock is not None
            assert self.time is not None
            self._times[clock] = self.time + clock_offset(clock, ZERO, self.time) * u.s
        return self._times[clock]

    def clock_blamed(self, clock: Clock) -> tuple[str, float]:
        """Return the words for such a clock, and its cost."""
        offset = clock_offset(clock, ZERO, self.first_time)
        return clock_in_words(clock, offset), clock_cost(clock, self.first_time)

    def ends(self, backward: bool) -> tuple[Array, Array]:
        """Return the positions at the celestial end of some steps, and those at the terrestrial."""
        return (self.unknown, self.known) if backward else (self.known, self.unknown)

    def turned(self, steps: Steps, rows: Array, clock: Clock | None = None) -> Array:
        """Return vectors, one for each time, after steps that only turn them."""
        for step, forward in steps:
            if (step, clock) not in self._matrices:
                axes = as_data(np.broadcast_to(_LONG_M * np.eye(3)[:, None], (3, *rows.shape)))
                self._matrices[step, clock] = (
                    metres(step.apply(axes, self.time_by(clock), True)) / _LONG_M
                )
            rule = "jni,nj->ni" if forward else "inj,nj->ni"
            rows = np.einsum(rule, self._matrices[step, clock], rows)
        return rows

    def mean_square(self, steps: Steps, clock: Clock | None = None) -> float:
        """Return the residual that some steps leave, in m²."""
        return self.scorer.mean_square(self.turned(steps, self.known, clock))

    def matches(self, explanation: Explanation) -> bool:
        """Return whether an explanation gives the unknown positions to their precision."""
        return bool(explanation.mean_square <= self.scorer.allowed(explanation.tolerance))


def believed(
    pool: Iterable[Explanation], plain: Explanation, sample: Sample
) -> tuple[Explanation | None, list[Explanation]]:
    """Return the plainest explanation that is no accident, if there is one, and its rivals.

    Among thousands of faults, one will come near any small residual. So each must be far nearer
    than the `plain` frame is, and than any explanation with only some of its faults.
    """
    scorer, pool = sample.scorer, list(pool)

    def distance(one: Explanation) -> float:
        return float(scorer.log_distance(one.mean_square))

    def is_credible(one: Explanation) -> bool:
        # A fit with no other fault has all the angles itself, and the rest of the data check it.
        is_fit = one.parameters > 1 or one.faults == {"UT1"}
        freedom = scorer.freedom if is_fit else min(scorer.freedom, _ANGLES)
        with_fewer = (other for other in pool if other.faults < one.faults and not other.parameters)
        for simpler in (plain, *with_fewer):
            gain = distance(one) - distance(simpler)
            chance = max(one.cost - simpler.cost, 0.0) + (freedom - one.parameters) * gain
            if sample.matches(one) and chance > _CHANCE:
                return False
            most = _MOST_LEFT if one.mean_square < scorer.allowed(_MOST_ROUGH) else _NEXT_TO_NOTHING
            if not sample.matches(one) and (chance > _CHANCE_IF_ROUGH or gain > most):
                return False
        return True

    matching = sorted(filter(sample.matches, pool), key=lambda one: one.cost + distance(one))
    best = next(filter(is_credible, matching), None)
    if best is None:
        rough = sorted(
            (one for one in pool if not one.must_match),
            key=lambda one: one.cost + _ANGLES * distance(one),
        )
        is_enough = len(sample.known) >= _ANGLES
        return next((one for one in rough if is_enough and is_credible(one)), None), []
    kept = [best]
    for one in matching:
        is_new = not any(other.faults <= one.faults for other in kept)
        is_same = math.isclose(one.mean_square, best.mean_square, rel_tol=1e-9)
        if is_new and not (is_same or one.parameters) and one.cost < best.cost + RIVAL_COST:
            kept.append(one)
    return best, kept[1:]
