"""One block of times, and the quantities at those times that several steps share."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.eop.orientation import Orientation, days_of
from hiltonframes.eop.parameters import instants_for
from hiltonframes.eop.timescales import Instants, in_tt
from hiltonframes.exceptions import warn_caller
from hiltonframes.models import long_term
from hiltonframes.models.cip import intermediate_rotation
from hiltonframes.models.constants import DAY, DAYS_PER_CENTURY, DAYS_PER_YEAR, J2000_JD
from hiltonframes.models.registry import AnyModel, CIOModel
from hiltonframes.numerics.dual import Centuries, Dual, Plain, Real, rate_of
from hiltonframes.numerics.rotations import Rotation

from .bulk_utc import LEAP_SECONDS_BEGIN, bulk_utc_in_tt

T = TypeVar("T")

# Julian dates of 1 January, in astropy's Gregorian calendar.
_YEAR_MINUS_2000, _YEAR_1000, _YEAR_3001, _YEAR_6001 = 990574.5, 2086302.5, 2817152.5, 3912880.5
_REMEDY = 'pn_model="long-term" holds for 200,000 years either side of J2000.0.'


def instants_of(time: Time, eop: EOP, *models: AnyModel) -> Instants:
    """Convert unmasked times to TT, once they are known to be within reach of the models."""
    return instants_within(time, eop, models)


def instants_within(time: Time, eop: EOP, models: Iterable[AnyModel]) -> Instants:
    """Do the same with models that are listed only if a time is far from the present."""
    if time.size:
        jd1, jd2 = time.jd1, time.jd2
        jd = jd1 + jd2
        first, last = (jd.min(), jd.max()) if isinstance(jd, np.ndarray) else (jd, jd)
        check_years(first, last, models)
        if time.scale == "utc" and first > LEAP_SECONDS_BEGIN:
            return bulk_utc_in_tt(jd1, jd2, first, last) or in_tt(time)
    return instants_for(eop, time)


def check_years(first: float, last: float, models: Iterable[AnyModel]) -> None:
    """Refuse Julian dates at which a model diverges, and warn of those at which it is poor."""
    if first >= _YEAR_1000 and last < _YEAR_3001:
        return
    furthest = max(first - J2000_JD, last - J2000_JD, key=abs)
    fact = f"A date near the year {2000 + furthest / DAYS_PER_YEAR:.0f} is"
    if abs(furthest) > long_term.SPAN * DAYS_PER_CENTURY:
        raise ValueError(f"{fact} beyond the reach of every model: {_REMEDY}")
    if all(isinstance(model, long_term.LongTermModel) for model in models):
        return
    if first < _YEAR_MINUS_2000 or last >= _YEAR_6001:
        raise ValueError(
            f"{fact} outside the years -2000 to 6000, beyond which the precession model diverges. "
            + _REMEDY
        )
    warn_caller(
        f"{fact} outside the years 1000-3000: the precession-nutation model no longer holds "
        f"there. {_REMEDY}"
    )


class Epoch:
    """Times, with rates if `moving`. Each quantity is computed when first asked for.

    They are `crowded` if each has so many vectors that one matrix is cheaper than its factors.
    """

    def __init__(
        self,
        instants: Instants,
        orientations: Mapping[EOP, Orientation],
        moving: bool = False,
        crowded: bool = False,
    ) -> None:
        self.instants = instants
        self.orientations = orientations
        self.moving = moving
        self.crowded = crowded
        self.days: Real = days_of(instants, moving)
        self._known: dict[Hashable, Any] = {}
        self._of_steps: dict[Hashable, Any] = {}

    @property
    def t(self) -> Centuries:
        """Julian centuries of TT since J2000.0."""
        return self.days / DAYS_PER_CENTURY

    def to_intermediate(self, model: CIOModel, eop: EOP) -> Rotation:
        """Return the rotation from the GCRS to the CIRS, with the observed pole (eq. 24)."""

        def compute() -> Rotation:
            x, y, s = model.pole(self.days)
            dx, dy = self.orientations[eop].pole_offsets(self.instants, self.moving)
            # The series gives s + XY/2, so s follows the corrected X and Y.
            return intermediate_rotation(x + dx, y + dy, s - (x * dy + dx * (y + dy)) / 2)

        return self.once((model, eop), compute)

    def pole(self, eop: EOP) -> list[Real]:
        """Return xp and yp."""
        return self._pole_and_ut1(eop)[:2]

    def ut1(self, eop: EOP) -> tuple[Plain, Real]:
        """Return UT1 as whole days since J2000.0 and the rest."""
        given = self.instants.ut1_minus_tt
        lag = self._pole_and_ut1(eop)[2]
        if given is not None:
            lag = Dual(given, rate_of(lag)) if self.moving else given
        fraction = Dual(self.instants.fraction, 1 / DAY) if self.moving else self.instants.fraction
        return self.instants.day, fraction + lag / DAY

    def _pole_and_ut1(self, eop: EOP) -> list[Real]:
        return self.once(
            eop, lambda: self.orientations[eop].pole_and_ut1(self.instants, self.moving)
        )

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return a quantity at these times, computing it only if its key is new."""
        return _once(self._known, key, compute)

    def of_steps(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Do the same for a quantity that also depends on steps, which its key holds."""
        return _once(self._of_steps, key, compute)

    def forget_steps(self) -> None:
        """Let go of those quantities, when the steps were cut to one block."""
        self._of_steps.clear()


def _once(known: dict[Hashable, Any], key: Hashable, compute: Callable[[], T]) -> T:
    quantity: T | None = known.get(key)
    if quantity is None:
        quantity = known[key] = compute()
    return quantity
