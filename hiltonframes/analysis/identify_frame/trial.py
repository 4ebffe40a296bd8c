"""The order in which explanations are sought: frames, then faults, then a way through the ITRS."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from astropy.coordinates import GCRS, BaseCoordinateFrame

from hiltonframes.analysis.directions import lengths
from hiltonframes.eop import EOP
from hiltonframes.frames.celestial import EME2000
from hiltonframes.frames.facts import borrows_choices
from hiltonframes.frames.terrestrial import ITRS, TIRS
from hiltonframes.models.constants import MAS

from . import search
from .candidates import Candidate, Space, sources_for
from .chain_search import ChainSearch
from .clocks import NO_UT1
from .described import described
from .explanation import Explanation, Sample, believed
from .faults import LEVELS
from .fit_orientation import fitted_orientations
from .inputs import Pairs
from .other_frames import other_frames, steady_spins
from .scoring import OTHER_ROTATION, SAME_PROCEDURE, Scorer, spread
from .steps import Hop, at_time
from .words import rms

# The search is made on this many positions, and its answer is checked on all.
_SAMPLE = 100
# A way through another frame brings the errors of Earth orientation, which explain any less. A
# wrong time scale on that way turns the axes by the most.
_LEAST_DETOUR, _MOST_DETOUR = 2 * MAS, math.radians(0.4)
_DETOUR_COST = 1.5
# Radians a second. A clock that is wrong moves the pole too, by precession, and UT1 does not.
_PRECESSION_RATE = 3e-12


class Outcome(NamedTuple):
    """What a trial found."""

    trial: "Trial"
    #: The explanation that is believed, or else the nearest plain frame.
    best: Explanation
    matches: bool
    rivals: list[Explanation]
    #: The candidate behind `best`, or else that of the nearest plain frame.
    candidate: Candidate
    #: A fault that explains nearly all of the gap, where none explains it all.
    rough: Explanation | None = None


def investigate(pairs: Pairs, eop: EOP | None) -> Outcome:
    """Return the explanation of some positions, or else the nearest plain frame."""
    trial = Trial(pairs, pairs.via, eop)
    for number in range(len(pairs.variances)):
        trial.assume_errors(number)
        outcome = trial.frames() or trial.faults()
        if outcome.matches:
            return outcome
    for via in _detours(outcome, eop):
        detour = Trial(pairs, via, eop, is_detour=True)
        for number in range(len(pairs.variances)):
            detour.assume_errors(number)
            found = detour.frames() or detour.frames(wrong_clock=True)
            if found and believed([found.best], outcome.best, detour.sample)[0]:
                return found
    return outcome


class Trial:
    """The searches from the known positions, once they are in the frame `via` if there is one."""

    def __init__(
        self,
        pairs: Pairs,
        via: BaseCoordinateFrame | None,
        eop: EOP | None,
        *,
        is_detour: bool = False,
    ) -> None:
        self.pairs = pairs
        self.via = None if via is None else at_time(via, pairs.obstime)
        start, self.known = pairs.started(self.via)
        known_eop = None if is_detour else getattr(start, "eop", None)
        sources = sources_for(eop, known_eop and EOP.parse(known_eop), pairs.time)
        first_time = None if pairs.time is None else pairs.time[int(np.argmin(pairs.seconds))]
        has_span = bool(pairs.seconds.any())
        self.space = Space(start, sources, first_time, has_span, is_detour, pairs.centre)
        rows = pairs.without_strays(self.known)
        self._index = rows[spread(len(rows), _SAMPLE)]
        time = None if pairs.time is None else pairs.time[self._index]
        self._positions = search.Positions(self.space, self.known[self._index], time)

    def assume_errors(self, number: int) -> None:
        """Take one of the pairs' `variances` for the errors."""
        self.variance = self.pairs.variances[number]
        scorer = Scorer(self.pairs.unknown[self._index], self.variance[self._index])
        self.sample = Sample(self.space, self._positions.known, scorer, self._positions.time)

    def frames(self, *, wrong_clock: bool = False) -> Outcome | None:
        """Search our frames and their choices."""
        finding = search.search(self._positions, self.sample.scorer, wrong_clock=wrong_clock)
        if finding is None:
            return None
        rivals = list(map(self.explained, finding.rivals))
        return Outcome(self, self.explained(finding.best), True, rivals, finding.best)

    def faults(self) -> Outcome:
        """Search wrong clocks, other axes, faulty chains, and other Earth orientation."""
        nearest = search.nearest_plain(self._positions, self.sample.scorer)
        plain, clock = self.explained(nearest), self.frames(wrong_clock=True)
        pool = [*([clock.best] if clock else []), *self._beyond_our_frames()]
        best, rivals = believed(pool, plain, self.sample)
        if best is None or not self.sample.matches(best):
            return Outcome(self, plain, False, [], nearest, best)
        if clock and best is clock.best:
            # Beside a wrong clock, a rival in the small terms is not worth a mention.
            seen = {(best.frame_name, best.clock)}
            for rival in clock.rivals:
                rivals += [rival] * ((rival.frame_name, rival.clock) not in seen)
                seen.add((rival.frame_name, rival.clock))
            nearest = clock.candidate
        if best.held is not None:
            held = replace(best, steps=best.held, mean_square=self.sample.mean_square(best.held))
            best = held if held.mean_square < self.sample.scorer.allowed(OTHER_ROTATION) else best
        twin = best.twin or self._twin(best, pool)
        return Outcome(self, replace(best, twin=twin), True, rivals, nearest)

    def explained(self, candidate: Candidate) -> Explanation:
        """Return a candidate as an explanation."""
        space, positions = self.space, self._positions
        start, frame = space.frames(candidate, None)
        is_stated = space.specs(candidate)[0] is None
        return Explanation(
            described(space, candidate, positions.offset(candidate)),
            frame,
            type(frame).__name__,
            ((Hop(space.known if is_stated else start, frame), True),),
            space.total_cost(candidate) + _DETOUR_COST * space.is_detour,
            space.tolerance(candidate),
            self.sample.scorer.mean_square(positions.made_by(candidate)),
            frozenset(() if candidate.clock is None else [str(candidate.clock)]),
            candidate.clock,
            positions.eop_of_clock(candidate),
            None if is_stated else start,
        )

    def beside(self, candidate: Candidate) -> list[Explanation]:
        """Return the frames to show in a table beside a candidate."""
        others = search.beside(self._positions, self.sample.scorer, candidate)
        return list(map(self.explained, [*others, candidate]))

    def from_full_procedure(self, best: Candidate) -> float:
        """Return how far a candidate is from the same frame by the best practice, in metres."""
        full = Candidate(best.kind, self.space.sources[0], frozen=best.frozen)
        if best.reading == "alike" or (borrows_choices(self.space.known) and best.kind is GCRS):
            full = full._replace(reading="alike")
        return rms(self._positions.made_by(best) - self._positions.made_by(full))

    def _beyond_our_frames(self) -> Iterator[Explanation]:
        yield from other_frames(self.sample)
        if self.sample.time is not None and self.space.known_kind in LEVELS:
            chains = ChainSearch(self.sample)
            yield from chains.explanations()
            yield from fitted_orientations(chains)
            yield from steady_spins(self.sample)

    def _twin(self, best: Explanation, pool: list[Explanation]) -> str:
        """Return the error of UT1 that would give the same positions as a clock or a fault."""
        scorer = self.sample.scorer
        if best.clock not in (None, NO_UT1):
            moved = abs(best.offset_s(self.sample.first_time)) * _PRECESSION_RATE * scorer.radius
            is_alike = moved**2 < scorer.allowed(best.tolerance)
            return "a UT1 that is wrong by as much" * bool(is_alike)
        alike = [one for one in pool if one.faults == {"UT1"} and self.sample.matches(one)]
        if best.clock or best.parameters or not alike:
            return ""
        ms = min(alike, key=lambda one: one.cost).fitted["ut1_utc"][0].value
        return f"a UT1 or a clock that is {abs(ms):,.1f} ms off"


def _detours(outcome: Outcome, eop: EOP | None) -> list[BaseCoordinateFrame]:
    """Return the frames in which both lists may have started, if nothing else explains them."""
    space, sample = outcome.trial.space, outcome.trial.sample
    scorer = sample.scorer
    stretch = lengths(sample.unknown) - lengths(sample.known)
    if space.first_time is None or scorer.weights @ stretch**2 > scorer.allowed(SAME_PROCEDURE):
        return []
    if not scorer.allowed(_LEAST_DETOUR) < outcome.best.mean_square < scorer.allowed(_MOST_DETOUR):
        return []
    if space.known_kind in (ITRS, TIRS):
        return [GCRS()]
    # Much that is called J2000 was itself made from the ITRS by the 1980 theory.
    models = ["2006", "1980"] if space.known_kind is EME2000 else ["2006"]
    return [ITRS(pn_model=name, eop=eop or "iers") for name in models]
