"""Earth orientation at a time, from fixed values or by the IERS procedure from a table."""

import time
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias, overload

import numpy as np
from astropy.time import Time

from hiltonframes.exceptions import EOPError, EOPWarning, warn_caller
from hiltonframes.models.constants import DAY, J2000_JD, J2000_MJD
from hiltonframes.models.delta_t import length_of_day_error
from hiltonframes.models.extrapolation import AFTER_A_YEAR, fading, smooth_step
from hiltonframes.models.offsets_1980 import from_1980, to_1980
from hiltonframes.models.offsets_forecast import error_without_offsets
from hiltonframes.models.subdaily import subdaily_terms
from hiltonframes.models.ut1_forecast import USUAL_LENGTH_OF_DAY, UT1Forecast
from hiltonframes.numerics.blocks import Block, in_blocks
from hiltonframes.numerics.dual import (
    Array,
    Dual,
    Plain,
    Real,
    any_of,
    extremes,
    rate_of,
    value_of,
    where,
)

from . import outside
from .assumed import assumed_errors
from .curves import ContinuedCurves
from .records import OUTSIDE, STATUSES
from .table import Table
from .timescales import Instants, in_tt, tt_minus_utc, utc_in_tt

Need: TypeAlias = Literal["ut1", "pole", "offsets"]

OLDEST_PREDICTION_DAYS = 30
_UNIX_EPOCH_DAYS = -10_957.5
# How quickly a column that ends gives way to what stands in for it.
_JOINING_DAYS = 2.0


@dataclass(frozen=True, eq=False)
class EarlyInstants(Instants):
    """Times given in UTC, some of which are before 1960 and were taken as UT1."""

    taken_as_ut1: Array = field(kw_only=True)


def now_days() -> float:
    """Return the present, in days since J2000.0."""
    return _UNIX_EPOCH_DAYS + time.time() / DAY


@overload
def days_of(instants: Instants) -> Plain: ...
@overload
def days_of(instants: Instants, moving: bool) -> Real: ...
def days_of(instants: Instants, moving: bool = False) -> Real:
    """Return days of TT since J2000.0 as one number, running with time if `moving`."""
    days = instants.day + instants.fraction
    return Dual(days, 1 / DAY) if moving else days


class Orientation(ABC):
    """A source of Earth orientation, in radians and seconds, with rates if `moving`."""

    name: str

    @abstractmethod
    def pole_and_ut1(self, instants: Instants, moving: bool) -> list[Real]:
        """Return xp, yp and UT1 − TT."""

    @abstractmethod
    def pole_offsets(self, instants: Instants, moving: bool) -> list[Real]:
        """Return dX and dY."""

    def nutation_offsets(self, instants: Instants, moving: bool) -> list[Real]:
        """Return δΔψ and δΔε, which take the IAU 1976/1980 pole to the same place."""
        return list(to_1980(days_of(instants, moving), *self.pole_offsets(instants, moving)))

    @abstractmethod
    def report(self, instants: Instants) -> tuple[Plain, Array, Plain]:
        """Return the excess length of day, the status, and whether there are pole offsets."""

    @abstractmethod
    def check(self, instants: Instants, needs: Collection[Need]) -> None:
        """Warn or raise, once, if what is needed is not known well at these times."""

    @abstractmethod
    def errors(self, days: Plain) -> list[Plain]:
        """Return 1σ of xp, yp, UT1 − TT, dX, dY and the length of day, at days of TT."""

    def sigma(self, instants: Instants) -> list[Plain]:
        """Return 1σ of xp, yp, UT1, dX, dY and the length of day; a time given as UT1 is exact."""
        xp, yp, ut1, *rest = self.errors(days_of(instants))
        if instants.ut1_minus_tt is not None:
            ut1 = 0 * ut1
        elif isinstance(instants, EarlyInstants):
            ut1 = np.where(instants.taken_as_ut1, 0.0, ut1)
        return [xp, yp, ut1, *rest]

    def from_ut1(self, ut1: Time) -> Instants:
        """Convert times in UT1 to TT, remembering their UT1 as it stands."""
        return self._from_ut1(ut1.jd1 - J2000_JD, ut1.jd2)

    def from_early_utc(self, utc: Time, early: Array) -> Instants:
        """Convert times in UTC to TT, taking as UT1 the `early` ones, from before UTC began."""
        day, fraction = utc.jd1 - J2000_JD, utc.jd2
        # astropy stretches the last day of 1959 over the step with which its UTC begins.
        step = np.diff(utc_in_tt(J2000_MJD + outside.UTC_START_DAYS + np.array([-1, 0]))[1])
        stretch = np.clip(day + fraction - (outside.UTC_START_DAYS - 1), 0, 1) * step[0] / DAY
        tt = self._from_ut1(day, fraction + stretch)
        day, fraction = np.array(tt.day), np.array(tt.fraction)
        if not early.all():
            later = in_tt(utc[~early])
            day[~early], fraction[~early] = later.day, later.fraction
        return EarlyInstants(day[()], fraction[()], taken_as_ut1=early)

    def _from_ut1(self, day: Plain, fraction: Plain) -> Instants:
        def solve(block: Block) -> list[Real]:
            guess = given = Instants(block.take(day), block.take(fraction))
            for _ in range(3):
                lag = value_of(self.pole_and_ut1(guess, False)[2])
                guess = replace(given, fraction=given.fraction - lag / DAY)
            return [lag]

        (lag,) = in_blocks(lambda _: solve, day + fraction, np.shape(day))
        return Instants(day, fraction - lag / DAY, lag)


@dataclass(frozen=True)
class FixedOrientation(Orientation):
    """Values used as given."""

    name: str
    xp: float
    yp: float
    ut1_utc: float
    dx: float
    dy: float
    lod: float
    #: δΔψ and δΔε, if they were given in place of dX and dY.
    offsets_1980: tuple[float, ...] | None = None

    def pole_and_ut1(self, instants: Instants, moving: bool) -> list[Real]:
        """Return xp, yp and UT1 − TT, whose rate comes from the length of day alone."""
        lag = self.ut1_utc - tt_minus_utc(instants)
        return [self.xp, self.yp, Dual(lag, -self.lod / DAY) if moving else lag]

    def pole_offsets(self, instants: Instants, moving: bool) -> list[Real]:
        """Return dX and dY."""
        if self.offsets_1980 is None:
            return [self.dx, self.dy]
        return list(from_1980(days_of(instants, moving), *self.offsets_1980))

    def nutation_offsets(self, instants: Instants, moving: bool) -> list[Real]:
        """Return δΔψ and δΔε."""
        if self.offsets_1980 is None:
            return super().nutation_offsets(instants, moving)
        return list(self.offsets_1980)

    def report(self, instants: Instants) -> tuple[Plain, Array, Plain]:
        """Return the given length of day, and the status "fixed"."""
        return self.lod, np.array("fixed"), bool(self.dx or self.dy or self.offsets_1980)

    def check(self, instants: Instants, needs: Collection[Need]) -> None:
        """Accept any time."""

    def errors(self, days: Plain) -> list[Plain]:
        """Return zeros: the values are taken as exact."""
        return [0.0] * 6


@dataclass(frozen=True)
class TableOrientation(Orientation):
    """Daily values interpolated, plus the sub-daily terms (IERS Conventions 2010, 5.5)."""

    name: str
    table: Table
    is_users_file: bool
    use_pole_offsets: bool
    tides: bool | str
    libration: bool
    interpolation: str
    outside: str

    def pole_and_ut1(self, instants: Instants, moving: bool) -> list[Real]:
        """Return xp, yp and UT1 − TT."""
        days = days_of(instants, moving)
        daily = self.table.rotation(self.interpolation)
        values = daily(days)
        if not (self.tides or self.libration):
            return values
        ut1_days = days + values[2] / DAY
        start, end = AFTER_A_YEAR
        first, last = daily.days[0], daily.days[-1]
        earliest, latest = extremes(value_of(days))
        if first - start <= earliest and latest <= last + start:
            terms = subdaily_terms(days, ut1_days, tides=self.tides, libration=self.libration)
            return [value + term for value, term in zip(values, terms, strict=True)]

        # Far from the table the terms are a hundredth of the error, and are left out.
        share = 1 - smooth_step(first - days, start, end) - smooth_step(days - last, start, end)
        near = value_of(share) > 0
        if not np.any(near):
            return values
        tt, ut1 = (where(near, time, last) for time in (days, ut1_days))
        terms = subdaily_terms(tt, ut1, tides=self.tides, libration=self.libration)
        return [value + share * term for value, term in zip(values, terms, strict=True)]

    def pole_offsets(self, instants: Instants, moving: bool) -> list[Real]:
        """Return dX and dY, which are zero if the table has none at all."""
        curves = self._offsets()
        return [0.0, 0.0] if curves is None else curves(days_of(instants, moving))

    def nutation_offsets(self, instants: Instants, moving: bool) -> list[Real]:
        """Return δΔψ and δΔε: the table's own where it has them, and else from dX and dY."""
        own = self.table.offsets_1980(self.interpolation) if self.use_pole_offsets else None
        offsets = self._offsets()
        if own is None or offsets is None:
            return super().nutation_offsets(instants, moving)
        days = days_of(instants, moving)
        if own.covers_all(value_of(days)):
            return own.between(days)
        # A file's two kinds of offsets may disagree by 0.1 mas, which fades beyond its rows.
        nearest, age = own.nearest(days)
        here, there = (to_1980(time, *offsets(time)) for time in (days, nearest))
        left = fading(age, _JOINING_DAYS)
        return [
            a + (b - c) * left for a, b, c in zip(here, own.between(nearest), there, strict=True)
        ]

    def report(self, instants: Instants) -> tuple[Plain, Array, Plain]:
        """Return the LOD column with the sub-daily terms, or the slope of UT1 where it is blank."""
        days = days_of(instants)
        daily = self.table.rotation(self.interpolation)
        lod = -DAY * rate_of(self.pole_and_ut1(instants, True)[2])
        column = self.table.length_of_day(self.interpolation)
        if column is not None:
            nearest, age = map(value_of, column.nearest(days))
            slope = -rate_of(daily(Dual(nearest, 1.0))[2])
            lod = lod + (column.between(nearest)[0] - slope) * value_of(fading(age, _JOINING_DAYS))
        offsets = self._offsets()
        status = np.where(daily.covers(days), self.table.status(days), OUTSIDE)
        return lod, np.array(STATUSES)[status, ...], offsets is not None and offsets.covers(days)

    def errors(self, days: Plain) -> list[Plain]:
        """Return the table's own errors, growing away from its rows."""
        offsets = self._offsets()
        return [
            *self.table.rotation(self.interpolation).errors(days),
            *([error_without_offsets(days)] * 2 if offsets is None else offsets.errors(days)),
            self._length_of_day_error(days),
        ]

    def check(self, instants: Instants, needs: Collection[Need]) -> None:
        """Warn of times outside the table, of old predictions, or of a file of no use."""
        table = self.table
        if "pole" not in needs and ("ut1" not in needs or instants.ut1_minus_tt is not None):
            if "offsets" in needs and self.is_users_file:
                self._check_offsets(np.ravel(days_of(instants)))
            return

        days = days_of(instants)
        rotation = table.rotation(self.interpolation)
        if self.outside != "ignore" and not rotation.covers_all(days):
            lacking = np.asarray(days)[~rotation.covers(days)]
            fact = outside.not_covered(table, rotation, lacking)
            if self.outside == "raise":
                raise EOPError(fact)
            used = outside.what_is_used(rotation, lacking)
            if instants.ut1_minus_tt is not None or isinstance(instants, EarlyInstants):
                used += (
                    " A time in UT1 fixes the Earth's rotation, and leaves that error to its TT."
                )
            warn_caller(EOPWarning(f"{fact} {used}"))
            return
        now = now_days()
        age = now - table.predictions_start
        past = (days > table.predictions_start) & (days < now)
        if age > OLDEST_PREDICTION_DAYS and any_of(past) and any_of(past & rotation.covers(days)):
            warn_caller(
                EOPWarning(
                    f"A past date is served from a prediction that is {age:.0f} days old, in "
                    f"{table.name}. {table.how_to_update}"
                )
            )

    def check_early_utc(self, instants: EarlyInstants) -> None:
        """Warn that UTC before 1960 rests on ΔT, for a route that does not turn with the Earth."""
        if self.outside != "ignore":
            early = np.asarray(days_of(instants))[instants.taken_as_ut1]
            warn_caller(EOPWarning(outside.taken_as_ut1(float(np.max(self.errors(early)[2])))))

    def _offsets(self) -> ContinuedCurves | None:
        return self.table.offsets(self.interpolation) if self.use_pole_offsets else None

    def _check_offsets(self, days: Array) -> None:
        """Warn if a file that is asked only for its offsets has none at these times."""
        if not self.use_pole_offsets or self.outside == "ignore":
            return
        offsets = self._offsets()
        lacking = days if offsets is None else days[~offsets.covers(days)]
        if lacking.size:
            error = float(np.array(self.errors(lacking)[3:5]).max())
            rotation = self.table.rotation(self.interpolation)
            warn_caller(EOPWarning(outside.no_offsets(self.table, rotation, lacking, error)))

    def _length_of_day_error(self, days: Plain) -> Plain:
        """Return the LOD column's error, or else that of the slope of UT1."""
        rotation = self.table.rotation(self.interpolation)
        nearest, age = (np.asarray(value_of(x)) for x in rotation.nearest(days))
        lead = np.maximum(nearest - self.table.predictions_start, 0.0)
        error = assumed_errors(nearest, lead + age)[3]
        column = self.table.length_of_day(self.interpolation)
        if column is not None:
            error = np.where(column.covers(days), column.errors(days)[0], error)
        if np.ptp(rotation.days) < UT1Forecast.SHORTEST_DAYS:
            error = np.where(age > 0, USUAL_LENGTH_OF_DAY, error)
        distant = value_of(smooth_step(age, *AFTER_A_YEAR))
        if np.any(distant):
            error = (1 - distant) * error + distant * length_of_day_error(days)
        return np.asarray(error)
