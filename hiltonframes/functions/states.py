"""A position and a velocity at the time of observation, of a source or of an observer."""

from typing import Any

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, EarthLocation, SkyCoord
from astropy.time import Time

from hiltonframes.engine.representations import distances_of
from hiltonframes.eop.timescales import usable_times
from hiltonframes.frames.facts import borrows_choices, is_terrestrial, twin_of
from hiltonframes.frames.geometric import Geometric
from hiltonframes.frames.planning import seconds_between, stated_time
from hiltonframes.frames.sites import is_at_rest, is_on_the_ground
from hiltonframes.frames.terrestrial import ITRS
from hiltonframes.numerics.dual import Array

# A state may be so far from its time, by rounding or as TT is from TDB. That costs centimetres.
_STRAIGHT_SECONDS = 0.01


def with_choices(frame: BaseCoordinateFrame, choices: dict[str, Any]) -> BaseCoordinateFrame:
    """Return a coordinate in astropy's ITRS or TEME in ours, with a ``pn_model`` and an ``eop``.

    Those two have none of their own, and on a direct transform take the other frame's.
    """
    if not borrows_choices(frame):
        return frame
    return frame.transform_to(twin_of(frame)(obstime=frame.obstime, **choices))


def about_the_earth(frame: BaseCoordinateFrame, obstime: Time) -> BaseCoordinateFrame:
    """Return a state on ICRF axes about the geocentre. One with no time is for `obstime`."""
    time = getattr(frame, "obstime", obstime)
    return frame.transform_to(Geometric(center_body="earth", obstime=time))


def seconds_to_go(data: BaseRepresentation, epoch: Time | None, obstime: Time, who: str) -> Array:
    """Return how long before the observation a state holds, or refuse one that will not serve."""
    if epoch is None and np.broadcast_shapes(data.shape, obstime.shape) != data.shape:
        epoch = usable_times(obstime)[0].ravel()[:1]  # One state holds for one time at most.
    seconds = np.zeros(()) if epoch is None else seconds_between(epoch, obstime)
    if (most := np.max(np.abs(seconds), initial=0)) > _STRAIGHT_SECONDS:
        raise ValueError(
            f"For {who}, observe needs its state at the time of observation, and this is for "
            f"another, {most:.6g} s away. An orbit is no straight line: get the state for each "
            "time, as from Horizons."
        )
    if len(data.differentials["s"].components) < 3:
        raise ValueError(f"For {who}, observe needs all three components of its velocity.")
    return seconds


def observer_from(
    coord: SkyCoord | BaseCoordinateFrame, obstime: Time, choices: dict[str, Any]
) -> tuple[EarthLocation | None, ac.CartesianRepresentation | None]:
    """Return a coordinate's site unless it is in space, and its GCRS state unless it is at rest.

    `choices` are the ``pn_model`` and the ``eop`` that say where the ground is.
    """
    frame = getattr(coord, "frame", coord)
    if not frame.has_data or np.isinf(distances_of(frame.data)).any():
        raise ValueError("An observer needs a position, with its distance.")
    epoch, moving = stated_time(coord), "s" in frame.data.differentials
    time = obstime if epoch is None else epoch
    if is_terrestrial(frame):  # This needs no time, and no Earth orientation.
        own = {name: getattr(frame, name, None) for name in ("obstime", *choices)}
        fixed = frame.transform_to(ITRS(**own))
        if is_on_the_ground(fixed) and is_at_rest(fixed):
            return fixed.earth_location, None

    timed = frame.replicate(obstime=time) if "obstime" in frame.frame_attributes else frame
    state = about_the_earth(with_choices(timed, choices), time)
    site = None
    if is_on_the_ground(state):
        site = (fixed := state.transform_to(ITRS(**choices))).earth_location
        if is_at_rest(fixed):
            return site, None
    if not moving:
        raise ValueError(
            "This observer is off the ground, so observe needs its velocity too: in a low orbit, "
            "that turns every direction by up to 5 arcsec. For a point that turns with the Earth, "
            "pass an EarthLocation."
        )
    seconds = seconds_to_go(frame.data, epoch, obstime, "a moving observer")
    velocity = state.velocity.to_cartesian()
    position = state.cartesian.without_differentials() + velocity * (seconds << u.s)
    spread: Any = np.broadcast_to(velocity, position.shape)
    return site, position.with_differentials({"s": ac.CartesianDifferential(spread.xyz)})
