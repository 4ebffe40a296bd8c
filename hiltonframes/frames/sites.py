"""Whether a coordinate that is given as a site really is one: on the ground, and at rest there."""

import astropy.units as u
import numpy as np
from astropy.coordinates import ITRS, BaseCoordinateFrame, SkyCoord

from hiltonframes.engine.masks import nan_where_masked
from hiltonframes.engine.representations import distances_of
from hiltonframes.exceptions import warn_caller

# In metres from the geocentre: 100 km above the equator. Balloons are below, and orbits above.
_HIGHEST_SITE = 6.478e6
# In m/s. Its aberration is 0.07 mas. astropy's velocity of a site is far nearer than this to ours.
_AT_REST = 0.1


def is_on_the_ground(geocentric: BaseCoordinateFrame) -> bool:
    """Return whether no position in an Earth-centred frame is in space."""
    return not np.any(distances_of(geocentric.data) > _HIGHEST_SITE)


def is_at_rest(earth_fixed: BaseCoordinateFrame) -> bool:
    """Return whether nothing moves over the ground, as far as its velocity is given."""
    if "s" not in earth_fixed.data.differentials:
        return True
    speed = earth_fixed.velocity.norm().to_value(u.m / u.s)
    return not np.any(nan_where_masked(speed) > _AT_REST)


def warn_if_not_a_site(location: object) -> None:
    """Warn of a ``location`` that astropy would fix to the Earth, though it is a craft's."""
    if not isinstance(location, SkyCoord | BaseCoordinateFrame):
        return
    fixed = location.transform_to(ITRS())  # As astropy does.
    turns_with_the_earth = "s" in location.data.differentials or location.name.endswith("itrs")
    if not (is_at_rest(fixed) and (turns_with_the_earth or is_on_the_ground(fixed))):
        warn_caller(
            "location is taken as a site that turns with the Earth, but this coordinate is "
            "not one. Its own velocity is left out, which in a low orbit is worth 5 arcsec. "
            "For an observer in orbit, call observe(source, time, coordinate)."
        )
