"""The steps of a chain, each as the true transform between two of our frames."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from astropy.coordinates import GCRS, BaseCoordinateFrame
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.frames.celestial import CIRS, EME2000, MeanOfDate, TrueOfDate
from hiltonframes.frames.terrestrial import ITRS, TIRS
from hiltonframes.models.constants import DAY, DAYS_PER_CENTURY
from hiltonframes.models.developments import GST_2006

from . import faults
from .candidates import ZERO, Source
from .chains import Chain
from .faults import NO_POLE, RIGHT_POLE
from .steps import Hop, MixedPole, Step, Steps, Turn, undone

# From the Earth rotation angle to the GMST of 2006.
_PRECESSION_IN_RA = Turn(
    2,
    tuple(
        c / (DAYS_PER_CENTURY * DAY) ** n for n, c in enumerate(GST_2006.polynomials[0].tolist())
    ),
    Time("J2000", scale="tt"),
)


class Links:
    """Makes each step once, so that its matrices are computed once."""

    def __init__(self, source: Source) -> None:
        #: Few tools that get a step wrong have the small terms.
        self.eop = source.eop
        if source.is_table:
            self.eop = replace(source.eop, pole_offsets=False, tides=False, libration=False)
        self._made: dict[Any, Any] = {}

    def steps(self, chain: Chain, eop: EOP | None = None) -> tuple[Steps, Steps]:
        """Return the steps up to the spin, and polar motion, perhaps by another `eop`."""
        model, spin_eop = chain.model, eop or (self.eop if chain.has_ut1 else ZERO)
        to_spin = (
            self.celestial(model, chain.celestial, spin_eop)
            + self.move(model, chain.move, spin_eop)
            + self.spin(model, chain.spin, spin_eop)
        )
        return to_spin, self.pole(model, chain.pole, eop or self.eop)

    def celestial(self, model: str, celestial: faults.Celestial, eop: EOP) -> Steps:
        """Return the frame bias, precession and nutation."""
        kinds = (GCRS, EME2000, MeanOfDate, TrueOfDate)
        hops = (self._hop(start, end, model, eop) for start, end in pairwise(kinds))
        return tuple((hop, sense > 0) for hop, sense in zip(hops, celestial, strict=True) if sense)

    def move(self, model: str, move: faults.Move, eop: EOP) -> Steps:
        """Return the move of the origin from the equinox."""
        if move is None:
            return ()
        return ((self._hop(TrueOfDate, move[0], model, eop), move[1] > 0),)

    def spin(self, model: str, spin: faults.Spin, eop: EOP) -> Steps:
        """Return the Earth's rotation."""
        if spin is None:
            return ()
        steps: Steps = ((self._hop(faults.SPINS[spin[0]], TIRS, model, eop), True),)
        if spin[0] == "GMST of 2006":
            steps = ((_PRECESSION_IN_RA, True), (self._hop(CIRS, TIRS, model, eop), True))
        return steps if spin[1] > 0 else undone(steps)

    def pole(self, model: str, pole: faults.Pole, eop: EOP) -> Steps:
        """Return polar motion."""
        if pole in (RIGHT_POLE, faults.REVERSED_POLE):
            return ((self._hop(TIRS, ITRS, model, eop), pole == RIGHT_POLE),)
        step: Step = self._made.setdefault(pole, MixedPole(eop, pole))
        return () if pole == NO_POLE else ((step, True),)

    def _hop(self, start: type, end: type, model: str, eop: EOP) -> Step:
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


def oriented(chain: Chain, steps: Steps) -> Steps:
    """Return steps that lead toward the ITRS as those from the known positions."""
    return undone(steps) if chain.backward else steps
