"""What `observe` is given, a star, a body or a state, as data and the steps that move it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, SkyCoord
from astropy.time import Time

from hiltonframes.engine import ephemeris, motions
from hiltonframes.engine.epoch import instants_of
from hiltonframes.engine.masks import nan_where_masked
from hiltonframes.engine.origins import GEOCENTRE, Origin, Site, Traveller, crossing, length
from hiltonframes.engine.paths import Path, between, forward, map_steps, reverse
from hiltonframes.engine.places import InSpace, Place
from hiltonframes.engine.representations import distances_of, in_solar_system, samples_of
from hiltonframes.eop import EOP
from hiltonframes.eop.timescales import Instants, any_year, usable_times
from hiltonframes.exceptions import warn_caller
from hiltonframes.frames.celestial import EME2000
from hiltonframes.frames.ends import end_of
from hiltonframes.frames.facts import centre_of, is_earth_centred, is_geometric
from hiltonframes.frames.graph import entered
from hiltonframes.frames.mistakes import (
    is_for_a_time,
    warn_if_earth_centred,
    warn_if_observed_at_another_time,
)
from hiltonframes.frames.planning import same_times, stated_time
from hiltonframes.models.centres import EARTH_MOON_BARYCENTRE, SOLAR_SYSTEM_BARYCENTRE
from hiltonframes.numerics.dual import Array

from .catalogues import filled, has_proper_motion, unknown_proper_motion
from .states import about_the_earth, seconds_to_go, with_choices

_MOVING = "a source with a velocity inside the solar system"
# In metres. The orbits about the Lagrange points L1 and L2 lie within it.
_EARTHS_REACH = 2e9
# In metres: the Moon's distances, and a tenth of how far its light time moves it.
_MOON_NEAREST, _MOON_FURTHEST, _SAME_AS_THE_MOON = 3.5e8, 4.1e8, 100.0
_TO_BARYCENTRE = reverse(GEOCENTRE.without_light())
# What a state about a centre falls toward besides the Sun, if that is not the centre itself.
_ORBITED = {SOLAR_SYSTEM_BARYCENTRE: None, "sun": None, EARTH_MOON_BARYCENTRE: "earth"}
# These data only give a named body's result its kind and its units.
_ANY_BODY = ac.CartesianRepresentation(
    [1, 0, 0] * u.km, differentials=ac.CartesianDifferential([0, 0, 0] * u.km / u.s)
)
_USE_BARYCENTRIC = (
    "Directions in an Earth-centred frame include the aberration, 20 arcsec that go round once a "
    "year, and a catalogue's do not. Enter a catalogue's J2000 as ICRS, FK5 or J2000Dynamical."
)


@dataclass(frozen=True)
class Source:
    """Data, and the paths from them to the place in the ICRS whose light reaches an observer."""

    data: BaseRepresentation
    #: The part that is the same for every observer.
    first: Path = ()
    toward: Callable[[Origin], Path] = lambda observer: ()
    #: Whether the stages have velocities.
    moving: bool = False
    masks: list[Array] = field(default_factory=list)
    name: str | None = None

    def first_for(self, observer: Traveller) -> Path:
        """Return `first` for an observer who may be light-hours from the Earth."""

        def placed(step: Any) -> Any:
            return replace(step, place=observer.place) if hasattr(step, "place") else step

        return map_steps(placed, self.first)


def named_body(name: str, *, from_orbit: bool = False) -> Source:
    """Return a body of the active ephemeris. The Earth is one only when it is seen from orbit."""
    body = name.strip().lower()
    known = [body for body in ephemeris.bodies() if from_orbit or body != "earth"]
    if body not in known:
        raise ValueError(
            f"{name[:60]!r} is not a body to observe in the ephemeris "
            f"{ac.solar_system_ephemeris.get()!r}, which has {', '.join(known)}. "
            "For a star or an asteroid, pass a SkyCoord."
        )
    return Source(_ANY_BODY, forward(motions.NamedBody(body)), _light_time(False), True, name=body)


def source_of(coord: SkyCoord, obstime: Time, choices: dict[str, Any]) -> Source:
    """Return a star, a body's state, or a fixed place. `choices` are ``pn_model`` and ``eop``."""
    given, epoch = coord.frame, stated_time(coord)
    data = filled(given.data)
    if is_earth_centred(given) and not has_proper_motion(data) and not in_solar_system(data).any():
        data = data.without_differentials()  # A radial velocity alone moves no star.
    timeless = "obstime" in given.frame_attributes and stated_time(given) is None
    # The obstime of the FK4 is a catalogue's epoch.
    if timeless and not isinstance(given, ac.FK4 | ac.FK4NoETerms):
        frame = given.realize_frame(data, obstime=obstime)
    else:
        frame = given.realize_frame(data)
    if "s" not in data.differentials:
        return _fixed_place(frame, obstime, choices)
    if isinstance(frame, ac.FK4 | ac.FK4NoETerms) and has_proper_motion(frame.data):
        return _fk4_star(frame, unknown_proper_motion(given.data))

    # The origin of any other frame may be far away, as the Galactic centre is.
    about_a_centre = is_geometric(frame) or is_earth_centred(frame)
    place = data if about_a_centre else _in_icrs(frame)
    if (near := in_solar_system(place)).any():
        if not near.all() and not np.isnan(distances_of(place)[~near]).all():
            raise ValueError(
                f"For {_MOVING}, observe needs a call of its own, apart from any stars."
            )
        seconds = seconds_to_go(data, epoch, obstime, _MOVING)
        first = forward(motions.Coasting(seconds)) if seconds.any() else ()
        if is_geometric(frame):
            return _geometric_state(frame, first, obstime)
        if is_earth_centred(frame):
            return _satellite(with_choices(frame, choices), first, obstime)
        warn_if_earth_centred(ac.ICRS(place, copy=False), obstime, frame.name)
        return Source(place, first, _light_time(True), True)
    entry = _in_icrs(frame) if about_a_centre else place
    if is_earth_centred(frame) and _proper_motion(entry) > _proper_motion(frame.data):
        raise ValueError(
            f"This proper motion in {frame.name} is not that of a star. {_USE_BARYCENTRIC}"
        )
    if epoch is not None:
        instants, masks = _catalogue_epoch(epoch)
        return Source(entry, forward(motions.SpaceMotion(instants)), masks=masks)
    if _proper_motion(entry) > 0:
        raise ValueError(
            "coord has a proper motion but no epoch. Add the catalogue's epoch as its "
            "obstime, as in SkyCoord(..., obstime='J2016.0') for Gaia DR3."
        )
    return Source(entry.without_differentials())


def _fixed_place(frame: BaseCoordinateFrame, obstime: Time, choices: dict[str, Any]) -> Source:
    if is_geometric(frame) and in_solar_system(frame.data).any():
        raise ValueError(
            "For a position in Geometric, observe needs the velocity too, for the light time. "
            "Give zeros for a point that keeps its place about the centre."
        )
    if not is_earth_centred(frame):
        entry = _in_icrs(frame)
        warn_if_earth_centred(ac.ICRS(entry, copy=False), obstime, frame.name)
        if is_for_a_time(frame):
            warn_if_observed_at_another_time(frame, obstime)
        return Source(entry)
    if isinstance(frame, EME2000) and not in_solar_system(frame.data).any():
        warn_caller(f"A star in EME2000 is an apparent place. {_USE_BARYCENTRIC}")
    if not (in_solar_system(frame.data).any() or same_times(frame.obstime, obstime, EOP())):
        return Source(_in_icrs(frame))
    warn_if_observed_at_another_time(frame, obstime)

    def toward(observer: Origin) -> Path:
        """Keep the position geometric between the geocentre and the site, as transform_to does."""
        if observer is GEOCENTRE:
            return ()
        return _as_seen(GEOCENTRE.from_barycentre() + crossing(GEOCENTRE, observer), observer)

    geocentric = with_choices(frame, choices).transform_to(EME2000(obstime=frame.obstime))
    return Source(geocentric.transform_to(ac.ICRS()).data, toward=toward)


def _geometric_state(frame: BaseCoordinateFrame, first: Path, obstime: Time) -> Source:
    """Return a state in `Geometric`, whose light is followed in the barycentric frame."""
    # An observer in orbit is counted from the Earth too, so the ephemeris's rounding cancels.
    state, centre = about_the_earth(frame, obstime), centre_of(frame)
    light_time = _light_time(True, _ORBITED.get(centre, centre))
    return Source(state.data, first + _TO_BARYCENTRE, light_time, True)


def _satellite(frame: BaseCoordinateFrame, first: Path, obstime: Time) -> Source:
    """Return a state in an Earth-centred frame, whose light is followed in the GCRS."""
    state = about_the_earth(frame, obstime)
    if end_of(inside := entered(frame, state), state).origin is not GEOCENTRE:
        raise ValueError(
            f"A position in this {inside.name} is counted from an observer. For {_MOVING}, "
            "observe needs a state about the Earth's centre, or in Geometric."
        )
    if np.any(distances_of(state.data) > _EARTHS_REACH):
        raise ValueError(
            f"This state in {frame.name} is too far away for a satellite. A planet's place in that "
            "frame already has its light time. If this is where the body is, give it in "
            'Geometric(center_body="earth").'
        )
    _warn_if_apparent_moon(state)

    def toward(observer: Origin) -> Path:
        place = _place_of(observer)
        if isinstance(place, InSpace) and np.any(length(place.given_position) > _EARTHS_REACH):
            return _TO_BARYCENTRE + _light_time(True, "earth")(observer)
        onward = _TO_BARYCENTRE + observer.without_light()
        return forward(motions.SatelliteLightTime(place)) + _as_seen(onward, observer)

    return Source(state.data, first, toward, True)


def _warn_if_apparent_moon(state: BaseCoordinateFrame) -> None:
    """Warn of the one body whose stages are near enough to pass for a satellite's state."""
    distances = distances_of(state.data)
    if not np.any((distances > _MOON_NEAREST) & (distances < _MOON_FURTHEST)):
        return
    # One row tells, since a stage is the Moon's in all of them.
    row = np.unravel_index(np.nanargmax(distances[..., 0]), state.shape)
    one = state[row] if row else state
    try:
        with any_year():
            moon = ac.get_body("moon", one.obstime).cartesian
    except KeyError:  # The kernel has no Moon, so this did not come from it.
        return
    if np.all(distances_of(one.cartesian.without_differentials() - moon) < _SAME_AS_THE_MOON):
        warn_caller(
            "This state is the Moon's apparent place, which already has its light time, and "
            'now gets it twice: up to 0.9 arcsec. Call observe("moon", ...) instead.'
        )


def _as_seen(to_observer: Path, observer: Origin) -> Path:
    """Go on from an observer to the place in the ICRS that would look the same."""
    return between((), to_observer + reverse(observer.from_barycentre()))


def _fk4_star(frame: BaseCoordinateFrame, unknown_motion: Array) -> Source:
    instants, masks = _catalogue_epoch(frame.obstime)
    of_1950 = ac.FK4(obstime=frame.obstime)
    data = frame.data if of_1950.is_equivalent_frame(frame) else frame.transform_to(of_1950).data
    to_icrs = motions.FromFK4(instants, unknown_motion)
    from_j2000 = motions.SpaceMotion(Instants(0.0, 0.0))
    return Source(data, forward(to_icrs, from_j2000), masks=masks)


def _light_time(falling: bool, centre: str | None = None) -> Callable[[Origin], Path]:
    return lambda observer: forward(motions.LightTime(_place_of(observer), falling, centre))


def _place_of(observer: Origin) -> Place | None:
    return observer.place if isinstance(observer, Site | Traveller) else None


def _in_icrs(frame: BaseCoordinateFrame) -> BaseRepresentation:
    return frame.data if type(frame) is ac.ICRS else frame.transform_to(ac.ICRS()).data


def _catalogue_epoch(epoch: Time) -> tuple[Instants, list[Array]]:
    epoch, mask = usable_times(epoch)
    return instants_of(epoch, EOP()), [] if mask is None else [mask]


def _proper_motion(data: BaseRepresentation) -> float:
    """Return the sum of the sizes of the proper motions, in radians a second."""
    if not has_proper_motion(data):
        return 0.0
    motion = data.differentials["s"].represent_as(ac.UnitSphericalCosLatDifferential, base=data)
    size = samples_of(np.hypot(motion.d_lon_coslat, motion.d_lat))
    return float(np.nansum(nan_where_masked(size.to_value(1 / u.s, u.dimensionless_angles()))))
