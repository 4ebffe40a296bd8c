"""The places and motions of the Earth and other bodies, from astropy's active ephemeris."""

import contextlib
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    get_body_barycentric,
    get_body_barycentric_posvel,
    solar_system_ephemeris,
)
from astropy.time import Time

from hiltonframes.eop.outside import UTC_START_DAYS
from hiltonframes.eop.timescales import UTC_WARNING_DAYS, Instants, any_year
from hiltonframes.exceptions import argument, is_refusal, package_that_raised, warn_caller
from hiltonframes.models.centres import BODY_AT, EARTH_MOON_BARYCENTRE, NAIF_NUMBERS, barycentre_of
from hiltonframes.models.constants import DAY, J2000_JD
from hiltonframes.numerics.dual import (
    Array,
    Dual,
    Plain,
    Real,
    extremes,
    rate_of,
    size_of,
    value_of,
)
from hiltonframes.numerics.piecewise import Grid, Piecewise, grid_of
from hiltonframes.numerics.vectors import Vector

from .epoch import Epoch

#: The built-in ephemeris has a centimetre of rounding noise, which no polynomial follows. It is
#: worth 0.002 µas at this distance, in metres; nearer sources take the ephemeris epoch by epoch.
NEAR = 1e12
SPEED = u.m / u.s
# The days and the nodes of a piece. Counted from midnight, none straddles two of JPL's own.
_LONG, _LONG_FOR_MOON, _SHORT = (8.0, 16), (4.0, 16), (0.5, 8)
# This follows the Earth to 3 mm and 1e-8 m/s, but not its acceleration, or any other body.
_SHORTEST = (0.125, 4)
_MIDNIGHT = 0.5
# The built-in ephemeris warns beyond this many days from J2000.0.
_BUILTIN_DAYS = 36_525.0
# astropy finds TDB through its calendar, which starts in −4799. Before, TT serves: it is 2 ms off.
_FIRST_CALENDAR_DAY = -2_450_000.0
# The central difference of order four, and its step in seconds: long for the built-in's noise.
_STENCIL = {-2: 1 / 12, -1: -8 / 12, 1: 8 / 12, 2: -1 / 12}
_KERNEL_STEP, _BUILTIN_STEP = 30.0, 3600.0

#: One of astropy's names, or the segments of a kernel to add up, as in ((0, 5), (5, 599)).
Body: TypeAlias = str | tuple[tuple[int, int], ...]


class _BodyMissingError(ValueError, KeyError):
    """A refusal that is still the KeyError which astropy raises."""

    __str__ = ValueError.__str__


@dataclass(frozen=True)
class Observer:
    """An observer's barycentric position and velocity, and position from the Sun, in SI units."""

    position: Vector
    velocity: Vector
    from_sun: Vector

    def displaced(self, offset: Vector) -> "Observer":
        """Return an observer this far from this one, with the same velocity."""
        return Observer(self.position + offset, self.velocity, self.from_sun + offset)


def earth(epoch: Epoch, *, exact: bool) -> Observer:
    """Return the geocentre, with rates if the epoch has them; if `exact`, from no polynomial."""

    def compute() -> Observer:
        rows = _rows("earth", epoch.instants, moving=epoch.moving, exact=exact)
        position, velocity, from_sun = (Vector(*rows[n : n + 3]) for n in (0, 3, 6))
        if epoch.moving:
            position = position.with_rates(velocity)
        return Observer(position, velocity, from_sun)

    return epoch.once(("earth", exact), compute)


def body(name: str, instants: Instants) -> tuple[Vector, Vector]:
    """Return a body's barycentric position and velocity, in SI units and without rates."""
    rows = _rows(name, instants, moving=False, exact=False)
    return Vector(*rows[:3]), Vector(*rows[3:6])


def centre(name: str, epoch: Epoch) -> tuple[Vector, Vector]:
    """Return the barycentric position and velocity of a ``center_body``, without rates."""

    def compute() -> tuple[Vector, Vector]:
        if name == "earth":  # The same numbers as for the light, so that their errors cancel.
            geocentre = earth(epoch, exact=False)
            return geocentre.position.map(value_of), geocentre.velocity.map(value_of)
        found = _in_active_ephemeris(name)
        # A planet swings about its system's barycentre in days, faster than the pieces follow.
        rows = _rows(found, epoch.instants, moving=False, exact=not isinstance(found, str))
        return Vector(*rows[:3]), Vector(*rows[3:6])

    return epoch.once(("centre", name), compute)


def _in_active_ephemeris(name: str) -> Body:
    """Return what to ask astropy for. Its "jupiter" is the barycentre of Jupiter and its moons."""
    if name in ("sun", "moon", EARTH_MOON_BARYCENTRE):
        return name
    planet, kernel = BODY_AT[name], solar_system_ephemeris.kernel
    system = NAIF_NUMBERS[barycentre_of(planet)]
    lacks = f"the ephemeris {solar_system_ephemeris.get()} has no"
    if planet not in bodies():
        raise ValueError(f"{lacks} {name}: activate one of JPL's kernels")
    if name != planet or planet in ("mercury", "venus"):  # These two have no moons.
        return planet
    if kernel is not None and (system, NAIF_NUMBERS[name]) in kernel.pairs:
        return (0, system), (system, NAIF_NUMBERS[name])
    lacks += f" centre of {planet}, but only the barycentre of its system"
    if planet != "mars":
        raise ValueError(
            f"{lacks}, which its moons put tens of kilometres away or more. If that will do, name "
            f"the centre {barycentre_of(planet)}. Otherwise use a kernel that has the planet."
        )
    if kernel is not None:  # The built-in theory, like DE421, has one place for both.
        warn_caller(f"{lacks}, which is taken instead. It is 0.2 m away.")
    return planet


def bodies() -> tuple[str, ...]:
    """Return the names that the active ephemeris knows."""
    return tuple(solar_system_ephemeris.bodies)


@contextlib.contextmanager
def using(file: str | os.PathLike[str] | None) -> Iterator[None]:
    """Make a JPL kernel active within a block, if one is given, or say why it cannot be read."""
    kernel = "" if file is None else os.fspath(file)
    if file is not None and not Path(kernel).is_file():
        cause = f"{argument('ephemeris')} is a JPL kernel, such as de440s.bsp"
        raise ValueError(f"{cause}: {kernel} is no file")
    with contextlib.ExitStack() as stack:
        try:
            if kernel:
                # astropy would take a name such as de440s.bsp for one to download.
                stack.enter_context(solar_system_ephemeris.set(str(Path(kernel).absolute())))
        except Exception as error:
            if package_that_raised(error) != "jplephem" or isinstance(error, OSError):
                raise
            raise _damaged(kernel, error) from None
        yield


def _damaged(kernel: str, error: Exception) -> ValueError:
    return ValueError(f"the ephemeris {kernel} is not a whole JPL kernel ({error})")


def _rows(name: Body, instants: Instants, *, moving: bool, exact: bool) -> list[Real]:
    """Return the rows of `_evaluate`, through polynomials where that is cheaper and possible."""
    ephemeris = _ephemeris(solar_system_ephemeris.get(), solar_system_ephemeris.kernel)
    day, fraction = instants.day, instants.fraction
    days = day + fraction
    earliest, latest = extremes(days)
    grid = None if exact and not moving else _grid_for(name, days, moving)
    if grid is None or not ephemeris.covers(earliest - grid.length_days, latest + grid.length_days):
        values = _evaluate(ephemeris.name, name, day, fraction)
        rates = _differences(ephemeris, name, instants) if moving else None
        return list(values) if rates is None else list(map(Dual, values, rates))

    pieces = _pieces(ephemeris, name, grid)
    smooth = pieces(Dual(day + _MIDNIGHT, 1 / DAY) if moving else day + _MIDNIGHT, fraction)
    if exact:
        return list(map(Dual, _evaluate(ephemeris.name, name, day, fraction), map(rate_of, smooth)))
    if ephemeris.is_builtin and abs(furthest := max(earliest, latest, key=abs)) > _BUILTIN_DAYS:
        _evaluate(ephemeris.name, name, furthest, 0.0)  # It warns, whether or not pieces are kept.
    return smooth


def _grid_for(name: Body, days: Plain, moving: bool) -> Grid | None:
    """Return the grid for these epochs, or None if they are fewer than its nodes would be.

    A lone epoch is likely one of a loop. It takes a short piece, which costs little more than the
    epoch would, and serves the next calls. What is already kept has no say.
    """
    if size_of(days) == 1:
        return grid_of(*(_SHORTEST if name == "earth" and not moving else _SHORT))
    grid = grid_of(*(_LONG_FOR_MOON if name == "moon" else _LONG))
    used = np.unique(np.floor((days + _MIDNIGHT) / grid.length_days))
    evaluations = size_of(days) * (1 + moving * len(_STENCIL))
    return grid if evaluations > used.size * grid.size else None


@dataclass(frozen=True, eq=False)
class _Ephemeris:
    """astropy's name for an ephemeris, and its span in days since J2000.0."""

    name: str
    first: float = -np.inf
    last: float = np.inf

    @property
    def is_builtin(self) -> bool:
        return self.last == np.inf

    def covers(self, earliest: float, latest: float) -> bool:
        return self.first < earliest and latest < self.last


@lru_cache(maxsize=4)
def _ephemeris(name: str, kernel: Any) -> _Ephemeris:
    """Return a new one whenever astropy has opened a kernel, since the file may have changed."""
    if kernel is None:
        return _Ephemeris(name)
    first = max(segment.start_jd for segment in kernel.pairs.values())
    last = min(segment.end_jd for segment in kernel.pairs.values())
    return _Ephemeris(name, first - J2000_JD, last - J2000_JD)


@lru_cache(maxsize=32)
def _pieces(ephemeris: _Ephemeris, name: Body, grid: Grid) -> Piecewise:
    """Return a body's rows as a function of days since the midnight before J2000.0."""
    rows = partial(_evaluate, ephemeris.name, name)

    def coefficients(pieces: Array) -> Array:
        # In one float, a node would be up to 0.1 µs out, and the Earth 3 mm.
        starts = pieces[:, np.newaxis] * grid.length_days - _MIDNIGHT
        far = max(-starts[0, 0], starts[-1, 0] + grid.length_days) > _BUILTIN_DAYS
        with _beyond_the_years() if far else contextlib.nullcontext():
            return grid.fitted(rows(starts, grid.fractions * grid.length_days))

    return Piecewise(
        partial(rows, -_MIDNIGHT), grid.length_days, grid.size, coefficients=coefficients
    )


@contextlib.contextmanager
def _beyond_the_years() -> Iterator[None]:
    """Silence the built-in ephemeris's warning for nodes, which are not the user's times."""
    with any_year():
        warnings.filterwarnings("ignore", message=".* yielded .* outside")
        yield


def _differences(ephemeris: _Ephemeris, name: Body, instants: Instants) -> Array:
    """Return the rates of the rows from their values nearby, all within the ephemeris's span."""
    step = _BUILTIN_STEP if ephemeris.is_builtin else _KERNEL_STEP
    days, margin = instants.day + instants.fraction, (max(_STENCIL) + 1) * step / DAY
    within = np.clip(days, ephemeris.first + margin, ephemeris.last - margin)
    nearby = np.add.outer(
        instants.fraction + (within - days), np.array(list(_STENCIL)) * step / DAY
    )
    values = _evaluate(ephemeris.name, name, np.expand_dims(instants.day, -1), nearby)
    rates: Array = (values - values[..., :1]) @ np.array(list(_STENCIL.values())) / step
    return rates


def _evaluate(ephemeris: str, name: Body, day: Plain, fraction: Plain) -> Array:
    """Return rows of position and velocity, and for the Earth also of its position from the Sun."""
    tdb = _in_tdb(day, fraction)
    position, velocity = _asked(get_body_barycentric_posvel, name, tdb, ephemeris)
    rows = [position.xyz.to_value(u.m), velocity.xyz.to_value(SPEED)]
    if name == "earth":
        sun = _asked(get_body_barycentric, "sun", tdb, ephemeris)
        rows.append(rows[0] - sun.xyz.to_value(u.m))
    return np.concatenate(rows)


def _in_tdb(day: Plain, fraction: Plain) -> Time:
    tt = Time(J2000_JD + day, fraction, format="jd", scale="tt")
    earliest, latest = extremes(day + fraction)
    if earliest < _FIRST_CALENDAR_DAY:
        tt.delta_tdb_tt = 0.0
    in_years_of_utc = earliest > UTC_START_DAYS + 1 and latest < UTC_WARNING_DAYS - 2
    with contextlib.nullcontext() if in_years_of_utc else any_year():
        tdb: Time = tt.tdb
    return tdb


def _asked(function: Callable[..., Any], name: Body, tdb: Time, kernel: str) -> Any:
    """Return what astropy gives for a body, or say what is wrong with the kernel."""
    # It is named, since another thread may make another one active. Unless the name is astropy's
    # own object, and not just an equal one, astropy opens the file again.
    active = solar_system_ephemeris.get()
    try:
        return function(name, tdb, active if active == kernel else kernel)
    except Exception as error:
        if package_that_raised(error) != "jplephem" or is_refusal(error):
            raise
        if isinstance(error, KeyError):
            raise _BodyMissingError(f"the ephemeris {kernel} has no {name}") from None
        raise _damaged(kernel, error) from None
