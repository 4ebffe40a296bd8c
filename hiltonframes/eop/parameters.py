"""The public face of Earth orientation: `EOP` and its values."""

import os
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time
from astropy.utils.masked import Masked

from hiltonframes.exceptions import EOPError
from hiltonframes.models.constants import J2000_JD
from hiltonframes.text.summaries import listing
from hiltonframes.text.typed import as_time

from . import notation, sources
from .columns import columns_at
from .orientation import FixedOrientation, Orientation, TableOrientation
from .outside import UTC_START_DAYS
from .table import POINTS
from .timescales import Instants, in_tt, usable_times

ACCEPTED = (
    'eop accepts "iers", "zero", "astropy", the path of an Earth orientation file, '
    "or an EOP or its string"
)
# Each fixed value's unit in the string, and its limit. UT1 − UTC may hold ΔT for ancient dates.
_FIXED = {
    "xp": (u.arcsec, 60.0),
    "yp": (u.arcsec, 60.0),
    "ut1_utc": (u.s, 2e8),
    "dx": (u.mas, 1e3),
    "dy": (u.mas, 1e3),
    "lod": (u.ms, 1e3),
}
_FIXED_1980 = {"dpsi": (u.mas, 1e5), "deps": (u.mas, 1e5)}
_CHOICES: dict[str, tuple[Any, ...]] = {
    "pole_offsets": (True, False),
    "tides": (True, False, "desai-sibois"),
    "libration": (True, False),
    "interpolation": tuple(POINTS),
    "outside": ("warn", "raise", "ignore"),
}


@dataclass(frozen=True)
class EOPSigma:
    """The standard error of each of the `EOPValues`, under the same name.

    Within a table it comes from the file's own error columns. It grows beyond the table, and is
    zero for `EOP.fixed`.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.time import Time
    >>> sigma = hf.EOP.table().at(Time("1965-01-01")).sigma
    >>> print(f"{sigma.xp:.3f}, {sigma.ut1_utc:.3f}")
    0.030 arcsec, 0.002 s
    """

    #: The error of the pole's x.
    xp: u.Quantity
    #: The error of the pole's y.
    yp: u.Quantity
    #: The error of UT1 − UTC.
    ut1_utc: u.Quantity
    #: The error of the celestial pole's X.
    dx: u.Quantity
    #: The error of the celestial pole's Y.
    dy: u.Quantity
    #: The error of the length of day.
    lod: u.Quantity
    #: The error of TT − UT1.
    delta_t: u.Quantity

    def __repr__(self) -> str:
        return f"<EOPSigma: {listing(vars(self))}>"


@dataclass(frozen=True)
class EOPValues:
    """Earth orientation at some times, as `EOP.at` returns it."""

    #: The pole's x in the ITRS.
    xp: u.Quantity
    #: The pole's y in the ITRS, positive toward 90° west.
    yp: u.Quantity
    #: UT1 − UTC. Before 1960 it is zero for a time given in UTC, which is taken as UT1, and for
    #: other times it refers to astropy's UTC, which is then TAI.
    ut1_utc: u.Quantity
    #: The observed celestial pole's offset from the model's X.
    dx: u.Quantity
    #: The observed celestial pole's offset from the model's Y.
    dy: u.Quantity
    #: The excess of the length of day over 86400 s.
    lod: u.Quantity
    #: "final", "rapid", "predicted", or "outside" where values are extrapolated;
    #: "fixed" for `EOP.fixed`.
    status: Any
    #: Whether `dx` and `dy` come from data, and are not extrapolated or just zero.
    has_pole_offsets: Any
    #: ΔT, which is TT − UT1. It is None only in values that release 0.1 stored.
    delta_t: u.Quantity = None
    #: The `EOPSigma` of these values. It is None only in values that release 0.1 stored.
    sigma: Any = None

    def __repr__(self) -> str:
        return f"<EOPValues: {listing(vars(self) | {'sigma': None})}>"


@dataclass(frozen=True, repr=False)
class EOP:
    """A choice of Earth orientation parameters, for the ``eop`` attribute of a frame.

    Make one with `EOP.table`, `EOP.fixed` or `EOP.parse`. It holds no data: its string says all
    there is to say, and is what frames and saved tables keep.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> print(hf.EOP.table(tides=False))
    table(tides=False)
    >>> hf.EOP.parse("IERS") == hf.EOP.table()
    True
    """

    #: None for astropy-iers-data's files, "astropy", or an absolute path.
    source: str | None = None
    #: Whether dX and dY are applied.
    pole_offsets: bool = True
    #: Whether ocean tides are added, or "desai-sibois" for that model of them.
    tides: bool | str = True
    #: Whether libration is added.
    libration: bool = True
    #: "lagrange" or "linear".
    interpolation: str = "lagrange"
    #: "warn", "raise" or "ignore".
    outside: str = "warn"
    _values: tuple[float, ...] | None = None
    _offsets_1980: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            given = getattr(self, name)
            choice = next((c for c in choices if str(c).lower() == str(given).lower()), None)
            if choice is None:
                raise EOPError(f"{name} must be {' or '.join(map(repr, choices))}, not {given!r}")
            object.__setattr__(self, name, choice)

    @classmethod
    def fixed(
        cls,
        *,
        xp: u.Quantity = 0 * u.arcsec,
        yp: u.Quantity = 0 * u.arcsec,
        ut1_utc: u.Quantity = 0 * u.s,
        dx: u.Quantity = 0 * u.mas,
        dy: u.Quantity = 0 * u.mas,
        lod: u.Quantity = 0 * u.ms,
        dpsi: u.Quantity | None = None,
        deps: u.Quantity | None = None,
    ) -> "EOP":
        """Use these values at every time, with nothing added. They count as exact.

        Parameters
        ----------
        xp, yp : `~astropy.units.Quantity`
            The pole in the ITRS, as angles.
        ut1_utc : `~astropy.units.Quantity`
            UT1 − UTC.
        dx, dy : `~astropy.units.Quantity`
            The celestial pole offsets, as angles.
        lod : `~astropy.units.Quantity`
            The excess length of day. It changes velocities only.
        dpsi, deps : `~astropy.units.Quantity`, optional
            The pole's offsets in longitude and obliquity from IAU 1980, in place of `dx` and `dy`.
            Each pair is converted where a model needs the other. Zeros here give the bare pole of
            IAU 1976/1980, whereas zeros for `dx` and `dy` add nothing to that of IAU 2000 or 2006.

        Examples
        --------
        >>> import astropy.units as u, hiltonframes as hf
        >>> print(hf.EOP.fixed(xp=0.25 * u.arcsec, ut1_utc=-0.35 * u.s))
        fixed(xp=0.25 arcsec, ut1_utc=-0.35 s)
        """
        values = _numbers(_FIXED, xp, yp, ut1_utc, dx, dy, lod)
        if dpsi is None and deps is None:
            return cls(_values=values)
        if any(values[3:5]):
            raise EOPError("give dx and dy, or dpsi and deps: each pair alone places the pole")
        offsets = _numbers(_FIXED_1980, *(0 * u.mas if q is None else q for q in (dpsi, deps)))
        return cls(_values=values, _offsets_1980=offsets)

    @classmethod
    def table(
        cls,
        source: str | os.PathLike[str] | None = None,
        *,
        pole_offsets: bool = True,
        tides: bool | str = True,
        libration: bool = True,
        interpolation: str = "lagrange",
        outside: str = "warn",
    ) -> "EOP":
        """Interpolate a daily table, and add the sub-daily terms.

        Parameters
        ----------
        source : None, "astropy" or path
            None is astropy-iers-data's C04 series, continued by its finals2000A. "astropy" is
            astropy's active table, which astropy may download. A file is read at once, and again
            whenever it has changed.
        pole_offsets : bool
            Apply the observed offsets of the celestial pole.
        tides : bool or "desai-sibois"
            Add the ocean tides in the pole and UT1: those of the IERS Conventions (2010), or the
            newer model of Desai & Sibois (2016).
        libration : bool
            Add the libration in the pole and UT1.
        interpolation : {"lagrange", "linear"}
            Through four rows, as the IERS recommends, or through two, as astropy does.
        outside : {"warn", "raise", "ignore"}
            What to do at a time outside the table, where the values are extrapolated.

        Raises
        ------
        EOPError
            If the file cannot be read, with its name, the line and the cause.

        Examples
        --------
        >>> import hiltonframes as hf
        >>> print(hf.EOP.table(interpolation="linear", outside="raise"))
        table(interpolation=linear, outside=raise)
        """
        eop = cls(_source(source), pole_offsets, tides, libration, interpolation, outside)
        if eop.source is not None and eop.source != "astropy":
            sources.file_table(eop.source)
        return eop

    @classmethod
    def parse(cls, value: "EOP | str | os.PathLike[str] | None") -> "EOP":
        """Return the `EOP` that a value of the ``eop`` attribute stands for.

        A bare path is read at once. The string ``table(source=...)`` is read only when it is
        needed, so that a saved table opens on a machine that lacks the file.

        Parameters
        ----------
        value : str, path, `EOP` or None
            "iers", "zero", "astropy", a file's path, the string of an `EOP`, or None for "iers".

        Examples
        --------
        >>> import hiltonframes as hf
        >>> hf.EOP.parse("fixed(dx=0.3 mas)")
        EOP.parse('fixed(dx=0.3 mas)')
        """
        if isinstance(value, EOP):
            return value
        if value is None or isinstance(value, str):
            eop = _read("iers" if value is None else value)
            if eop is not None:
                # A relative path is resolved at each use, since the working folder may change.
                source = eop.source if eop.source in (None, "astropy") else _source(eop.source)
                return eop if source == eop.source else replace(eop, source=source)
        try:
            if isinstance(value, str | os.PathLike) and Path(sources.absolute_path(value)).exists():
                return cls.table(Path(value))
        except OSError:
            pass
        raise EOPError(f"{str(value)[:300]!r} is not a known name or an existing file: {ACCEPTED}.")

    def at(self, time: Time) -> EOPValues:
        """Return the Earth's orientation at some times, with its error.

        Parameters
        ----------
        time : `~astropy.time.Time` or str
            The time, or an array of times.

        Returns
        -------
        EOPValues

        Examples
        --------
        >>> import hiltonframes as hf
        >>> eop = hf.EOP.table(tides=False, libration=False)
        >>> values = eop.at("1965-01-01")
        >>> print(f"{values.ut1_utc:.7f}", values.status)
        -0.0182914 s final
        """
        given = as_time(time)
        time, mask = usable_times(given)
        orientation = load(self, time)
        instants = instants_for(self, time)
        if mask is None or not mask.all():
            orientation.check(instants, ("pole", "offsets"))

        columns = columns_at(orientation, instants, given.shape)
        units = [*(unit for unit, _ in _FIXED.values()), u.s] * 2
        results = [column / _SI[unit] << unit for column, unit in zip(columns, units, strict=False)]
        results += [column[()] for column in columns[14:]]
        if mask is not None:
            results = [Masked(result, mask=mask) for result in results]
        status, has_pole_offsets = results[14:]
        xp, yp, ut1_utc, dx, dy, lod, delta_t = results[:7]
        sigma = EOPSigma(*results[7:14])
        return EOPValues(xp, yp, ut1_utc, dx, dy, lod, status, has_pole_offsets, delta_t, sigma)

    def __str__(self) -> str:
        if self._values is not None:
            given = zip(_FIXED.items(), self._values, strict=True)
            values = {name: notation.write_quantity(v, unit) for (name, (unit, _)), v in given if v}
            for name, angle in zip(_FIXED_1980, self._offsets_1980 or (), strict=False):
                values[name] = notation.write_quantity(angle, u.mas)
            return notation.write_call("fixed", values) if values else "zero"
        changed = {
            field.name: str(getattr(self, field.name))
            for field in fields(self)
            if getattr(self, field.name) != field.default
        }
        if self.source not in (None, "astropy"):
            changed["source"] = notation.write_text(changed["source"])
        elif changed.keys() <= {"source"}:
            return self.source or "iers"
        return notation.write_call("table", changed)

    def __repr__(self) -> str:
        return f"EOP.parse({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return EOP.parse, (str(self),)


_SI = {unit: unit.decompose().scale for unit, _ in _FIXED.values()}


def load(eop: EOP, time: Time | None) -> Orientation:
    """Return the data that an `EOP` stands for, ready for use at `time`."""
    if eop._values is not None:
        xp, yp, ut1_utc, dx, dy, lod = (
            value * _SI[unit] for value, (unit, _) in zip(eop._values, _FIXED.values(), strict=True)
        )
        offsets = eop._offsets_1980 and tuple(angle * _SI[u.mas] for angle in eop._offsets_1980)
        return FixedOrientation(str(eop), xp, yp, ut1_utc, dx, dy, lod, offsets)
    if eop.source is None:
        table = sources.default_table()
    elif eop.source == "astropy":
        table = sources.astropy_table(
            np.max(time.jd1 + time.jd2) if time is not None and time.size else None
        )
    else:
        table = sources.file_table(eop.source)
    switches = (getattr(eop, name) for name in _CHOICES)
    return TableOrientation(table.name, table, eop.source not in (None, "astropy"), *switches)


def instants_for(eop: EOP, time: Time) -> Instants:
    """Convert unmasked times in any scale to TT; the data are loaded only if UT1 is involved."""
    if time.scale == "ut1":
        return load(eop, time).from_ut1(time)
    # Fixed values state UT1 − UTC themselves, and so keep astropy's UTC at every date.
    if time.scale == "utc" and eop._values is None:
        early = np.asarray((time.jd1 - (J2000_JD + UTC_START_DAYS)) + time.jd2 < 0)
        if early.any():
            return load(eop, time).from_early_utc(time, early)
    return in_tt(time)


def _numbers(kinds: dict[str, tuple[u.UnitBase, float]], *given: u.Quantity) -> tuple[float, ...]:
    """Return fixed values as numbers in the units of the string."""
    try:
        return tuple(
            notation.scalar_in(unit, name, quantity, limit)
            for (name, (unit, limit)), quantity in zip(kinds.items(), given, strict=True)
        )
    except ValueError as error:
        raise EOPError(str(error)) from None


def _source(source: str | os.PathLike[str] | None) -> str | None:
    if source is None or (isinstance(source, str) and source.lower() == "iers"):
        return None
    if isinstance(source, str) and source.lower() == "astropy":
        return "astropy"
    if not isinstance(source, str | os.PathLike):
        raise EOPError(f'source must be None, "astropy" or a path, not {type(source).__name__}')
    return sources.absolute_path(source)


@lru_cache(maxsize=256)
def _read(text: str) -> EOP | None:
    """Read a name or a canonical string, leaving its path as written; or return None."""
    name = text.strip().lower()
    if name in ("iers", "astropy", "zero"):
        return EOP.fixed() if name == "zero" else EOP(_source(name))
    try:
        if (arguments := notation.read_call(text, "fixed")) is not None:
            _require_known(arguments, _FIXED | _FIXED_1980)
            return EOP.fixed(**{key: notation.read_quantity(q) for key, q in arguments.items()})
        if (arguments := notation.read_call(text, "table")) is not None:
            _require_known(arguments, ["source", *_CHOICES])
            options: dict[str, Any] = {key: notation.read_text(v) for key, v in arguments.items()}
            written = options.pop("source", None)
            source = _source(written)
            return EOP(source if source in (None, "astropy") else written, **options)
    except ValueError as error:
        raise EOPError(f"eop={text[:300]!r}: {error}. {ACCEPTED}.") from None
    return None


def _require_known(arguments: dict[str, str], known: Any) -> None:
    for name in arguments:
        if name not in known:
            raise ValueError(f"{name} is not one of {', '.join(known)}")
