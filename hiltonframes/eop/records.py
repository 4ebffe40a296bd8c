"""The rows of an Earth orientation table, in one set of units, and what makes them believable."""

from dataclasses import dataclass, replace

import numpy as np

from hiltonframes.exceptions import InputError
from hiltonframes.models.constants import ARCSEC, J2000_MJD, MAS
from hiltonframes.numerics.dual import Array

from .timescales import date_of, utc_in_tt

STATUSES = ("final", "rapid", "predicted", "outside")
FINAL, RAPID, PREDICTED, OUTSIDE = range(4)
#: 1984-01-01. Earlier tables hold zeros or extrapolations where dX and dY would be.
FIRST_POLE_OFFSET_MJD = 45_700
#: Rows further apart than this are not joined by a curve.
LONGEST_GAP_DAYS = 10
#: 2027-01-01. Once leap seconds end, UT1 − UTC is free to grow.
_LAST_BOUND_MJD = 61_406
#: Seconds a day. UT1 − TT has changed by 4.3 ms in a day at most, in 1962-2026.
_FASTEST_UT1 = 0.006
_ARRAYS = ("line", "mjd", "status", "values", "sigmas", "offsets_1980")

# The columns of `Records.values`, each with the size that no real value reaches.
_LIMITS = (
    ("x", 1.0, ARCSEC, "arcsec"),
    ("y", 1.0, ARCSEC, "arcsec"),
    ("UT1-UTC", 1.0, 1.0, "s"),
    ("LOD", 20.0, 1e-3, "ms"),
    ("dX", 30.0, MAS, "mas"),
    ("dY", 30.0, MAS, "mas"),
)


@dataclass(frozen=True, eq=False)
class Records:
    """A column for each row of a table; NaN is a blank."""

    #: Where each row is in its file. In a source with no lines, −1 is the first row, −2 the next.
    line: Array
    mjd: Array
    status: Array
    #: xp, yp, UT1 − UTC, LOD, dX and dY, in radians and seconds.
    values: Array
    #: The stated 1σ of each of `values`. For δΔψ and δΔε alone, that of the dX and dY they give.
    sigmas: Array
    #: δΔψ and δΔε from the IAU 1976/1980 model, in radians.
    offsets_1980: Array

    @property
    def has_rotation(self) -> Array:
        """Which rows have the pole and UT1."""
        return np.asarray(~np.isnan(self.values[:3]).any(axis=0))

    @property
    def has_offsets(self) -> Array:
        """Which rows have dX and dY."""
        return np.asarray(
            ~np.isnan(self.values[4:]).any(axis=0) & (self.mjd >= FIRST_POLE_OFFSET_MJD)
        )

    def oldest_first(self) -> "Records":
        """Return the rows turned round if most of them run back in time."""
        steps = np.diff(self.mjd)
        if (steps < 0).sum() <= (steps > 0).sum():
            return self
        return replace(self, **{name: getattr(self, name)[..., ::-1] for name in _ARRAYS})

    def continued_by(self, later: "Records") -> "Records":
        """Append the rows of another table that follow this one's last."""
        new = later.mjd > self.mjd[-1]
        joined = (
            np.concatenate([getattr(self, name), getattr(later, name)[..., new]], axis=-1)
            for name in _ARRAYS
        )
        return Records(*joined)

    def check(self) -> None:
        """Refuse dates out of order, impossible values and half-filled rows."""
        self.refuse(
            ~((self.mjd > 15_020) & (self.mjd < 124_593)), "MJD {mjd} is not a date in 1900-2200"
        )
        self.refuse(
            np.diff(self.mjd, prepend=0) <= 0,
            "the dates are out of order or repeated: {date} is not later than the row before",
        )
        for index, (name, limit, unit, unit_name) in enumerate(_LIMITS):
            sizes = self.values[index] / unit
            if name.startswith("d"):
                sizes = np.where(self.has_offsets, sizes, 0.0)
            growth = _FASTEST_UT1 * np.maximum(self.mjd - _LAST_BOUND_MJD, 0) if index == 2 else 0
            impossible = np.abs(sizes) > limit + growth
            self.refuse(
                impossible,
                f"{name} = {sizes[impossible][:1].sum():g} {unit_name} is impossible: "
                f"it is always within ±{limit:g} {unit_name}. Is its unit another?",
            )

        rows = np.flatnonzero(self.has_rotation)
        if rows.size < 2:
            raise InputError(
                f"interpolation needs two rows with the pole and UT1; found {rows.size}"
            )
        within = (self.mjd > self.mjd[rows[0]]) & (self.mjd < self.mjd[rows[-1]])
        # Bulletin A's rapid offsets fall between its final and its rapid values of the pole.
        offsets_alone = np.isnan(self.values[:4]).all(axis=0) & (
            self.has_offsets | ~np.isnan(self.offsets_1980).any(axis=0)
        )
        self.refuse(
            within & ~self.has_rotation & ~offsets_alone,
            "the row is cut, or lacks the pole or UT1",
        )

    def ut1_minus_tt(self) -> tuple[Array, Array]:
        """Return each row's days of TT since J2000.0, and its UT1 − TT; refuse any jump."""
        tt, tt_minus_utc = utc_in_tt(self.mjd)
        rows = self.has_rotation
        ut1_utc = self.values[2]
        # A prediction made before a leap second was announced runs on in the UTC of before.
        leaps = np.rint(self._steps(tt_minus_utc, rows))
        unforeseen = (self.status == PREDICTED) & (np.abs(self._steps(ut1_utc, rows)) < 0.5)
        lag: Array = ut1_utc - tt_minus_utc + np.cumsum(leaps * unforeseen)

        steps = np.abs(self._steps(lag, rows))
        days = self._steps(self.mjd, rows)
        jumps = steps > _FASTEST_UT1 * days + 0.001 + _rounding(ut1_utc[rows])
        self.refuse(
            jumps & (np.abs(steps - 1) < 0.1),
            "UT1-UTC on {date} does not fit astropy's leap seconds: the value is wrong, or "
            "astropy lacks a leap second, which astropy.time.update_leap_seconds() would add",
        )
        self._refuse_jump(jumps, "UT1-UTC", steps, "s")
        # The most in a day is 0.036″ in the noisy years of C04, and 0.005″ since 2000.
        fastest = np.where(self.mjd < J2000_MJD, 0.05, 0.01)
        for name, pole in zip("xy", self.values[:2] / ARCSEC, strict=True):
            steps = np.abs(self._steps(pole, rows))
            jumps = steps > fastest * days + 0.002 + _rounding(pole[rows])
            self._refuse_jump(jumps, name, steps, "arcsec")
        return np.asarray(tt.day + tt.fraction), lag

    def _refuse_jump(self, jumps: Array, name: str, steps: Array, unit: str) -> None:
        self.refuse(
            jumps,
            f"{name} jumps by {steps[jumps][:1].sum():.3g} {unit} on {{date}}, faster than the "
            "Earth can: a sign or a digit is wrong in this row or the one before",
        )

    @staticmethod
    def _steps(column: Array, present: Array) -> Array:
        """Return each present row's change from the present row before it."""
        steps = np.zeros(column.size)
        steps[np.flatnonzero(present)[1:]] = np.diff(column[present])
        return steps

    def refuse(self, faulty: Array, cause: str) -> None:
        """Raise for the first faulty row, whose ``{mjd}`` and ``{date}`` the cause may name."""
        if faulty.any():
            row = np.argmax(faulty)
            mjd = self.mjd[row]
            date = date_of(mjd) if 0 < mjd < 1e6 else ""
            raise InputError(cause.format(mjd=f"{mjd:g}", date=date), int(self.line[row]))


def _rounding(column: Array) -> float:
    """Return 0.1 or 0.01 for numbers rounded so coarsely that they move in steps, or else 0."""
    return next((10.0**-n for n in (1, 2) if np.abs(column - column.round(n)).max() < 1e-9), 0.0)
