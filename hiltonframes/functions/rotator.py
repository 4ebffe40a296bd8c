"""`rotator`: the matrix between two frames at one instant after another, for inner loops."""

import math
import threading
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask
from numpy.typing import ArrayLike

from hiltonframes.engine.chains import models_in
from hiltonframes.engine.epoch import Epoch, check_years
from hiltonframes.engine.following import rotation_along
from hiltonframes.engine.masks import masked
from hiltonframes.engine.paths import Leg, Path, Route
from hiltonframes.engine.runner import check_orientations, load_orientations, run
from hiltonframes.eop import EOP
from hiltonframes.eop.timescales import (
    Instants,
    leap_seconds_key,
    pinned_leap_seconds,
    tt_minus_utc,
)
from hiltonframes.exceptions import held_warnings, warn_caller
from hiltonframes.frames.arguments import ends_of_rotation
from hiltonframes.frames.parameter_docs import with_shared_parameters
from hiltonframes.frames.planning import same_times, stated_time
from hiltonframes.models.constants import DAY, J2000_JD, MICROARCSEC
from hiltonframes.numerics.adaptive import CAPACITY, DEGREES, AdaptivePieces, Piece
from hiltonframes.numerics.blocks import Block
from hiltonframes.numerics.dual import Array, Plain, Real, rate_of, value_of
from hiltonframes.text.summaries import summary
from hiltonframes.text.typed import as_time

from .rotation import rotation_route

# Of an element of the matrix, and of its rate: as much again in an hour.
_TOLERANCE = 0.02 * MICROARCSEC
_RATE_TOLERANCE = _TOLERANCE / 3600
# Seconds within which midnight in UTC, or the end of a table, is known.
_MARGIN = 1e-3
# Further seconds from the start than this, a float is too coarse for that margin.
_FURTHEST = 1e11
# Which of a state matrix's 36 elements, row by row, are rates.
_IS_RATE = np.kron([[0, 0], [1, 0]], np.ones((3, 3))).ravel() == 1
_NO_PIECE = Piece(0.0, 0.0)
# Stands among the kinds of warning for an error, which is raised every time.
_REFUSAL = "refusal"


class Rotator:
    """The rotation between two frames as a function of time, as `rotator` returns it.

    Attributes
    ----------
    start : `~astropy.time.Time`
        The time from which seconds are counted.
    """

    def __init__(self, from_frame: Any, to_frame: Any, start: Any) -> None:
        self.start = Time(as_time(start))
        if self.start.shape or np.any(self.start.mask):
            raise ValueError("start must be one unmasked time: give the others as seconds since it")
        self._lock = threading.RLock()
        self._warned: set[Hashable] = set()
        with held_warnings() as held:
            self._frames = _at_start(from_frame, to_frame, self.start)
            route, _ = rotation_route(*self._frames)
        self._warn(held)

        (self._leg,) = route.legs
        self._masks = route.masks
        self._zero = self._leg.instants or Instants(0.0, 0.0)
        self._models = list(models_in(self._leg.path))
        # Everything that needs astropy is read now, and then stays as it is.
        self._orientations = load_orientations(self._leg)
        self._leap_seconds = leap_seconds_key(math.inf)
        with pinned_leap_seconds(self._leap_seconds):
            tt_minus_utc(self._zero)

        self._one_matrix = not route.masks and all(array.ndim == 0 for array in route.arrays)
        tolerance = np.where(_IS_RATE, _RATE_TOLERANCE, _TOLERANCE)
        self._fits = {
            3: self._pieces(3, np.array(_TOLERANCE), np.array(_TOLERANCE)),
            # On a table's row the rate has two values, and either is right.
            6: self._pieces(6, tolerance, np.where(_IS_RATE, np.inf, _TOLERANCE)),
        }
        # The piece that served last, and what each piece's times may still have to be warned of.
        self._last = {3: _NO_PIECE, 6: _NO_PIECE}
        self._due_warnings: dict[tuple[float, float], set[Hashable]] = {}

    def matrix(self, seconds: ArrayLike) -> Array:
        """Return the matrix, with shape (..., 3, 3). It takes a position r to ``matrix @ r``.

        Parameters
        ----------
        seconds : float or array-like
            Seconds of TT since `start`, as plain numbers.

        Examples
        --------
        >>> import hiltonframes as hf
        >>> to_itrs = hf.rotator("GCRF", hf.ITRS, "2020-01-01")
        >>> to_itrs.matrix(60.0).shape, to_itrs.matrix([0.0, 60.0]).shape
        ((3, 3), (2, 3, 3))
        """
        return self._matrices(seconds, 3)

    def state_matrix(self, seconds: ArrayLike) -> Array:
        """Return the matrix for position and velocity, with shape (..., 6, 6) and time in seconds.

        Parameters
        ----------
        seconds : float or array-like
            Seconds of TT since `start`, as plain numbers.

        Examples
        --------
        >>> import hiltonframes as hf
        >>> to_gcrs = hf.rotator(hf.ITRS, "GCRF", "2020-01-01")
        >>> state = to_gcrs.state_matrix(0.0) @ [6378137.0, 0, 0, 0, 0, 0]
        >>> print(f"{sum(state[3:] ** 2) ** 0.5:.1f} m/s")
        465.1 m/s
        """
        return self._matrices(seconds, 6)

    def __reduce__(self) -> tuple[Any, ...]:
        return Rotator, (*self._frames, self.start)

    def __repr__(self) -> str:
        source, target = (frame.name for frame in self._frames)
        return f"<Rotator from {source} to {target}, in seconds of TT since {summary(self.start)}>"

    def _matrices(self, seconds: Any, size: int) -> Array:
        if type(seconds) is not float:
            if not isinstance(seconds, float | int):
                return self._of_array(seconds, size)
            seconds = float(seconds)
        start, end, centre, scale, coefficients = self._last[size]
        if not start <= seconds < end:
            start, end, centre, scale, coefficients = self._piece_at(seconds, size)
        if coefficients is None:
            return self._computed(np.array(seconds), size)
        basis = np.cos(DEGREES * math.acos((seconds - centre) * scale))
        matrix: Array = basis.dot(coefficients).reshape(size, size)
        return matrix

    def _of_array(self, seconds: Any, size: int) -> Array:
        if isinstance(seconds, u.Quantity | Time) or np.asarray(seconds).dtype.kind not in "fiu":
            raise TypeError(
                f"seconds must be plain numbers of TT since the start, not {type(seconds).__name__}"
                f" such as {seconds!r:.40}: for times, pass (time.tt - rotator.start.tt).sec"
            )
        data, mask = get_data_and_mask(seconds)
        plain = np.asarray(data, dtype=float)
        if mask is None and plain.ndim == 0:
            return self._matrices(float(plain), size)
        if mask is None:
            return self._computed(plain, size)
        matrices = self._computed(np.where(mask, np.nan, plain), size)
        return masked(matrices, [np.asarray(mask)[..., np.newaxis, np.newaxis]])

    def _piece_at(self, seconds: float, size: int) -> Piece:
        """Return the piece for a time, having given any warning that is due."""
        if not (self._one_matrix and abs(seconds) < _FURTHEST):
            return _NO_PIECE
        piece = self._fits[size].known(seconds)
        if piece is None:
            # A time that is refused is refused before any work is done for it.
            self._check(np.array(seconds))
            piece = self._fits[size].around(seconds)
        if self._warnings_in(piece) <= self._warned:
            self._last[size] = piece
        else:
            self._check(np.array(seconds))
        return piece

    def _warnings_in(self, piece: Piece) -> set[Hashable]:
        """Return the kinds of warning that some time in a piece deserves."""
        due = self._due_warnings.get(piece[:2])
        if due is None:
            try:
                due = set(self._warnings_for(np.linspace(piece.start, piece.end, 9)))
            except ValueError:
                due = {_REFUSAL}
            if len(self._due_warnings) >= 2 * CAPACITY:
                self._due_warnings = {}
            self._due_warnings[piece[:2]] = due
        return due

    def _pieces(self, size: int, tolerance: Array, step_tolerance: Array) -> AdaptivePieces:
        function = partial(self._elements, size=size)
        return AdaptivePieces(function, self._day_around, tolerance, step_tolerance, _MARGIN)

    def _day_around(self, seconds: float) -> tuple[float, float]:
        """Return the UTC day that holds a time: tables have rows, and UTC steps, at midnight."""
        zero = self._zero
        days = math.floor(zero.day + zero.fraction + seconds / DAY + 0.5) + np.arange(-1.0, 3.0)
        with pinned_leap_seconds(self._leap_seconds):
            # Three minutes after midnight in TT, it is the same day in UTC.
            lags = tt_minus_utc(Instants(days, np.full(4, -0.498)))
        midnights = (((days - zero.day) - (0.5 + zero.fraction)) * DAY + lags).round(6)
        after = midnights.searchsorted(seconds, side="right")
        return float(midnights[after - 1]), float(midnights[after])

    def _computed(self, seconds: Array, size: int) -> Array:
        """Return matrices by the models themselves, as `rotation` does; a NaN gives NaNs."""
        finite = np.isfinite(seconds)
        usable = seconds[finite]
        self._check(usable)
        if not finite.all():
            seconds = np.where(finite, seconds, usable[0] if usable.size else 0.0)
        elements = self._elements(seconds, np.array(0.0), size)
        if not finite.all():
            elements = np.where(finite[..., np.newaxis], elements, np.nan)
        matrices = elements.reshape(*elements.shape[:-1], size, size)
        return masked(matrices, [mask[..., np.newaxis, np.newaxis] for mask in self._masks])

    def _elements(self, seconds: Plain, offsets: Array, size: int) -> Array:
        """Return the elements of each matrix, row by row, along a last axis."""

        def compute(_: Block, legs: Sequence[tuple[Path, Epoch]]) -> list[Real]:
            elements = rotation_along(*legs[0]).elements()
            return [*map(value_of, elements), *(map(rate_of, elements) if size == 6 else ())]

        route = Route([self._leg_at(seconds, offsets)], self._masks)
        with pinned_leap_seconds(self._leap_seconds):
            parts = run(
                route, compute, moving=size == 6, check=False, orientations=[self._orientations]
            )
        stacked = np.stack(parts, axis=-1)
        if size == 3:
            return stacked
        shape = stacked.shape[:-1]
        state = np.zeros((*shape, 6, 6))
        state[..., :3, :3] = state[..., 3:, 3:] = stacked[..., :9].reshape(*shape, 3, 3)
        state[..., 3:, :3] = stacked[..., 9:].reshape(*shape, 3, 3)
        return state.reshape(*shape, 36)

    def _leg_at(self, seconds: Plain, offsets: Plain = 0.0) -> Leg:
        days = np.rint(seconds / DAY)
        fraction = self._zero.fraction + ((seconds - days * DAY) + offsets) / DAY
        day = self._zero.day + days + np.zeros_like(fraction)
        return replace(self._leg, instants=Instants(day, fraction))

    def _check(self, seconds: Array) -> None:
        """Raise if a time is refused, and give each warning that has not yet been given."""
        self._warn(self._warnings_for(seconds))

    def _warnings_for(self, seconds: Array) -> dict[Hashable, Warning]:
        if seconds.size == 0 or self._leg.instants is None:
            return {}
        zero = J2000_JD + self._zero.day + self._zero.fraction
        with held_warnings() as held, pinned_leap_seconds(self._leap_seconds):
            check_years(zero + seconds.min() / DAY, zero + seconds.max() / DAY, self._models)
            check_orientations(self._leg_at(seconds), self._orientations)
        return held

    def _warn(self, held: dict[Hashable, Warning]) -> None:
        for kind, warning in held.items():
            with self._lock:
                if kind not in self._warned:
                    # Where warnings are errors, this one is raised every time.
                    warn_caller(warning)
                    self._warned.add(kind)


def _at_start(from_frame: Any, to_frame: Any, start: Time) -> list[BaseCoordinateFrame]:
    """Return both frames without data, and with `start` as their time if they have one."""
    frames = []
    for frame in ends_of_rotation(from_frame, to_frame):
        time = stated_time(frame)
        if time is not None and (time.shape or not same_times(time, start, EOP())):
            raise ValueError(
                f"{frame.name} has an obstime other than the start, but a rotator sets the time of "
                "both frames. Leave obstime out. To hold axes of date still, set axes_epoch."
            )
        changes = {"obstime": start} if "obstime" in frame.frame_attributes else {}
        frames.append(frame.replicate_without_data(**changes))
    return frames


@with_shared_parameters
def rotator(from_frame: Any, to_frame: Any, start: Any) -> Rotator:
    """Return the rotation between two frames as a fast function of seconds since a start.

    It is meant for an orbit integrator or a control loop, which ask for one instant at a time.
    Its matrices :doc:`match </topics/accuracy>` those of `rotation`, in whatever order they are
    asked for. The frames need no ``obstime``.

    Parameters
    ----------
    {two frames}
    start : `~astropy.time.Time` or str
        One time, in any scale. Seconds are counted from it in TT, and so run on evenly through a
        leap second.

    Returns
    -------
    Rotator
        With the methods `~Rotator.matrix` and `~Rotator.state_matrix`.

    Raises
    ------
    `~astropy.coordinates.ConvertError`
        If more than a rotation lies between the frames, with the reason.

    Notes
    -----
    The Earth orientation data and the leap seconds are read when the rotator is made, so make a new
    one to take up a newer file. It gives each kind of warning only once, but with
    ``EOP.table(outside="raise")`` it raises an error for every time beyond the data.

    The first call within each day of UTC fits that day, which takes far longer than the rest. About
    500 days are kept. For instants that are days apart, pass them all as one array.

    Threads may share a rotator. It can be pickled for another process, which reads the Earth
    orientation data afresh.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> to_itrs = hf.rotator(hf.EME2000, hf.ITRS, "2020-01-01")
    >>> print((to_itrs.matrix(3600.0) @ [7000.0, 0.0, 0.0]).round(3))
    [-2947.9   -6348.993    13.371]
    """
    return Rotator(from_frame, to_frame, start)
