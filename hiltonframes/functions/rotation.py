"""`rotation`: the matrix between two frames with one origin, its rate, and covariances."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, ConvertError
from numpy.typing import ArrayLike

from hiltonframes.engine.epoch import Epoch
from hiltonframes.engine.following import rotation_along
from hiltonframes.engine.masks import masked
from hiltonframes.engine.paths import Path, Route
from hiltonframes.engine.runner import run
from hiltonframes.engine.steps import Shift
from hiltonframes.engine.uncertainty import turn_sigmas
from hiltonframes.exceptions import warn_caller
from hiltonframes.frames.arguments import ends_of_rotation
from hiltonframes.frames.astropy_frames import has_fixed_axes
from hiltonframes.frames.facts import has_path
from hiltonframes.frames.parameter_docs import with_shared_parameters
from hiltonframes.frames.planning import path_between, plan, stated_time
from hiltonframes.numerics.blocks import Block
from hiltonframes.numerics.dual import Array, Real, rate_of, value_of
from hiltonframes.numerics.rotations import as_matrices


class FrameRotation:
    """The rotation between two frames, as `rotation` returns it.

    Each array has the shape of the frames' times, followed by that of one matrix. Arrays are
    masked where a time is.
    """

    # Pickles of releases 0.1 and 0.2 do not name their frames.
    _between = ""

    def __init__(self, route: Route, shape: tuple[int, ...]) -> None:
        self._route, self._shape = route, shape
        matrix = self._compute(moving=False)
        # One Newton step toward the nearest orthogonal matrix removes a long product's rounding.
        self._matrix = matrix + matrix @ (np.eye(3) - matrix.swapaxes(-1, -2) @ matrix) / 2

    @property
    def matrix(self) -> Array:
        """The rotation :math:`R`, with shape (..., 3, 3). It takes :math:`r` to :math:`R r`."""
        return self._masked(self._matrix)

    @property
    def rate(self) -> u.Quantity:
        r"""The rate :math:`\dot{R}` of the matrix :math:`R`, per second.

        The velocity :math:`v` at a position :math:`r` becomes :math:`R v + \dot{R} r`.
        """
        return self._masked(self._rate << u.s**-1)

    @property
    def state_matrix(self) -> Array:
        """The plain 6×6 matrix for position and velocity, with time in seconds."""
        return self._masked(self._state_matrix())

    @property
    def uncertainty(self) -> u.Quantity:
        """The standard error of the turn about each axis of the second frame, with shape (..., 3).

        It comes from the errors of the Earth orientation (`EOPValues.sigma`) and of the frame
        bias. Fixed values count as exact, and so does a model that defines a frame.
        """
        sigmas = (self._sigmas << u.rad).to(u.mas)
        return masked(sigmas, [mask[..., np.newaxis] for mask in self._masks])

    def covariance(self, p: ArrayLike) -> Array:
        """Return a covariance in the other frame.

        Parameters
        ----------
        p : array-like
            Shape (..., 3, 3) for a position, which may have a unit. Shape (..., 6, 6) for position
            and velocity, as plain numbers in one unit of length and in seconds.

        Examples
        --------
        >>> import numpy as np, hiltonframes as hf
        >>> turn = hf.rotation(hf.EME2000(obstime="2020-01-01"), hf.ITRS())
        >>> turned = turn.covariance(np.diag([100.0, 1.0, 1.0]))
        >>> print(turned.diagonal().round(1))
        [ 3.9 97.1  1. ]
        """
        p = np.asanyarray(p)
        if p.shape[-2:] not in ((3, 3), (6, 6)):
            raise ValueError(
                f"a covariance must have shape (..., 3, 3) or (..., 6, 6), not {p.shape}"
            )
        if p.shape[-1] == 6 and isinstance(p, u.Quantity):
            raise u.UnitsError(
                "a 6×6 covariance has mixed units: give plain numbers, with time in seconds"
            )
        jacobian = self._matrix if p.shape[-1] == 3 else self._state_matrix()
        return self._masked(jacobian @ p @ jacobian.swapaxes(-1, -2))

    def __getstate__(self) -> dict[str, Any]:
        # Plain arrays open in any later release, and wherever the Earth orientation file is absent.
        kept = ("_matrix", "_rate", "_sigmas", "_masks", "_between")
        return {name: getattr(self, name) for name in kept}

    def __repr__(self) -> str:
        matrix = self.matrix
        if matrix.ndim > 2:
            return f"<FrameRotation{self._between}: matrix of shape {matrix.shape}>"
        return f"<FrameRotation{self._between}: matrix\n{matrix}>"

    @cached_property
    def _masks(self) -> list[Array]:
        return self._route.masks

    @cached_property
    def _sigmas(self) -> Array:
        return turn_sigmas(self._route, self._shape)

    @cached_property
    def _rate(self) -> Array:
        return self._compute(moving=True)

    def _state_matrix(self) -> Array:
        return np.block([[self._matrix, np.zeros_like(self._matrix)], [self._rate, self._matrix]])

    def _compute(self, moving: bool) -> Array:
        """Return the matrices, or their rates if `moving`."""

        def elements(_: Block, legs: Sequence[tuple[Path, Epoch]]) -> list[Real]:
            return list(map(rate_of if moving else value_of, rotation_along(*legs[0]).elements()))

        # The matrix came first, and gave any warning.
        return as_matrices(run(self._route, elements, self._shape, moving=moving, check=not moving))

    def _masked(self, array: Array) -> Array:
        return masked(array, [mask[..., np.newaxis, np.newaxis] for mask in self._masks])


@with_shared_parameters
def rotation(from_frame: Any, to_frame: Any) -> FrameRotation:
    """Return the rotation between two frames with one origin.

    An ``obstime`` on either frame serves both.

    Parameters
    ----------
    {two frames}

    Returns
    -------
    FrameRotation
        `HADec` and `AltAz` have left-handed axes. If just one end is such, the matrix reflects too.

    Raises
    ------
    `~astropy.coordinates.ConvertError`
        If more than a rotation lies between the frames, with the reason.

    Warns
    -----
    `~astropy.utils.exceptions.AstropyUserWarning`
        If `to_frame` takes an ``axes_epoch`` from `from_frame`, or if two frames at one site differ
        in ``pn_model`` or ``eop``, which moves the site as well as the axes.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> frame = hf.EME2000(obstime=["2020-01-01", "2020-01-02"])
    >>> turn = hf.rotation(frame, hf.ITRS())
    >>> turn.matrix.shape, turn.state_matrix.shape
    ((2, 3, 3), (2, 6, 6))
    """
    source, target = ends_of_rotation(from_frame, to_frame)
    turn = FrameRotation(*rotation_route(source, target))
    turn._between = f" from {source.name} to {target.name}"
    return turn


def rotation_route(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame
) -> tuple[Route, tuple[int, ...]]:
    """Return the route of turns between two frames and the shape of their times, or refuse."""
    for frame in (source, target):
        if not (has_path(frame) or has_fixed_axes(frame)):
            raise ConvertError(
                f"rotation does not know the frame {frame.name}: it takes the frames of "
                "hiltonframes, astropy's GCRS, CIRS, TETE, TEME and ITRS, and those that differ "
                "from the ICRS by a fixed rotation alone, as FK5 and Galactic do."
            )
    time = stated_time(target)
    if time is not None and "obstime" in source.frame_attributes and stated_time(source) is None:
        source = source.replicate_without_data(obstime=time)

    refusal = f"No rotation exists from {source.name} to {target.name}"
    if _shifts_in(path_between(source, target)):
        if obstacles := _shifts_in(path_between(source, target, axes_only=True)):
            raise ConvertError(f"{refusal}: {min(obstacles, key=lambda step: step.rank).obstacle}.")
        warn_caller(
            f"{source.name} and {target.name} differ in pn_model or eop, and so put their site "
            "at two places in space, which may be hundreds of metres apart. The matrix only "
            "turns the axes. For the position of a near object, use transform_to."
        )
    route = plan(source, target, axes_only=True)
    if len(route.legs) > 1:
        raise ConvertError(f"{refusal}: their obstimes differ, and so do their origins.")
    shapes = (getattr(stated_time(frame), "shape", ()) for frame in (source, target))
    return route, np.broadcast_shapes(*shapes)


def _shifts_in(path: Path) -> list[Shift]:
    return [step for step, _ in path if isinstance(step, Shift)]
