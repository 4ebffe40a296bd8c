"""States, accelerations and covariances, from one frame of a message to another."""

import warnings
from collections.abc import Callable
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, CartesianDifferential, CartesianRepresentation
from astropy.time import Time

from hiltonframes.frames.geometric import Geometric
from hiltonframes.functions.rotation import FrameRotation, rotation
from hiltonframes.numerics.dual import Array

# Short against a day, and long enough to smooth a corner in a table of Earth orientation.
_STEP_SECONDS = 30.0


def representation(positions: u.Quantity, velocities: u.Quantity) -> CartesianRepresentation:
    """Return rows of x, y and z with their rates as astropy holds them."""
    rates = CartesianDifferential(velocities, xyz_axis=-1)
    return CartesianRepresentation(positions, xyz_axis=-1, differentials=rates)


def turn_states(
    source: BaseCoordinateFrame,
    target: BaseCoordinateFrame,
    time: Time,
    positions: u.Quantity,
    velocities: u.Quantity,
) -> tuple[u.Quantity, u.Quantity]:
    """Return positions and velocities in the target frame."""
    if source.is_equivalent_frame(target):
        return positions.copy(), velocities.copy()
    # A bare frame, unlike a SkyCoord, lends the target neither its axes_epoch nor its itrf.
    states = source.realize_frame(representation(positions, velocities), obstime=time)
    turned = states.transform_to(target.replicate_without_data(obstime=time))
    return (
        turned.cartesian.get_xyz(xyz_axis=-1).to(positions.unit),
        turned.cartesian.differentials["s"].get_d_xyz(xyz_axis=-1).to(velocities.unit),
    )


def turn_accelerations(
    source: BaseCoordinateFrame,
    target: BaseCoordinateFrame,
    time: Time,
    r: Array,
    v: Array,
    a: Array,
) -> Array:
    """Return R a + 2 Ṙ v + R̈ r: the turned acceleration, with Coriolis and centrifugal terms."""
    now = _rotation(source, target, time)
    spin_rate = _rate_of(lambda near: _spin(_rotation(source, target, near)), time)
    # With Ṙ = W R, R̈ = (W² + Ẇ) R. Only the second term, 1e-7 of the first, needs a difference.
    spin = _spin(now)
    second_rate = (spin @ spin + spin_rate) @ now.matrix
    terms = ((now.matrix, a), (2 * now.rate.value, v), (second_rate, r))
    turned: Array = np.sum([np.einsum("...ij,...j->...i", *term) for term in terms], axis=0)
    return turned


def acceleration_of(centre: Geometric, about: Geometric, time: Time) -> u.Quantity:
    """Return the acceleration of one centre about another, from its velocities nearby."""
    still = np.zeros(3) << u.km, np.zeros(3) << u.km / u.s
    return _rate_of(lambda near: turn_states(centre, about, near, *still)[1], time) / u.s


def _rate_of(function: Callable[[Time], Any], time: Time) -> Any:
    """Return a function's change in a second, by a central difference."""
    with warnings.catch_warnings(action="ignore"):  # These times are not the user's.
        before, after = (function(time + sign * _STEP_SECONDS * u.s) for sign in (-1, 1))
    return (after - before) / (2 * _STEP_SECONDS)


def turn_covariances(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, time: Time, covariances: Array
) -> Array:
    """Return 6×6 covariances in the target frame."""
    turned = _rotation(source, target, time).covariance(covariances)
    symmetric: Array = (turned + turned.swapaxes(-1, -2)) / 2
    return symmetric


def _rotation(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, time: Time
) -> FrameRotation:
    # Realisations of the ITRF differ by a shift, and by parts in 10⁸ in their axes and scale.
    def without_realisation(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
        names = (n for n in frame.frame_attributes if not frame.is_frame_attr_default(n))
        given = {name: getattr(frame, name) for name in names if name != "itrf"}
        return type(frame)(**given | {"obstime": time})

    return rotation(without_realisation(source), without_realisation(target))


def _spin(turn: FrameRotation) -> Array:
    spin: Array = turn.rate.value @ turn.matrix.swapaxes(-1, -2)
    return spin
