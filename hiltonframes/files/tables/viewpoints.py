"""The places of an ephemeris: what was done about their light, from where, and on which axes.

Few of these are a frame by themselves, so their rows are first brought into one.
"""

import re
from dataclasses import dataclass, replace
from typing import Any

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy import constants
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, EarthLocation
from astropy.time import Time

from hiltonframes.engine.representations import in_solar_system
from hiltonframes.exceptions import InputError, argument
from hiltonframes.frames.celestial import EME2000, J2000Dynamical, TrueOfDate
from hiltonframes.frames.geometric import Geometric
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.local import AltAz
from hiltonframes.frames.terrestrial import ITRS
from hiltonframes.frames.topocentric import TopocentricEME2000
from hiltonframes.models.centres import NAIF_NUMBERS
from hiltonframes.models.saemundsson import airless_altitude_deg

#: The origin of places that were seen from the Earth's surface.
SITE = "a site"
_NAME = re.compile(
    r"(geometric|astrometric|apparent) from (?:the )?([^,]+)"
    r"(?:, (ecliptic|EME2000|EME2000 ecliptic|FK4|of date|horizon))?(, refracted)?"
)
_REF_AXES = {"ICRF": "ICRF", "ecliptic": "ECLIPJ2000", "EME2000": "EME2000"}
_AT_REST = ac.CartesianDifferential([0, 0, 0] * u.km / u.s)


@dataclass(frozen=True)
class Viewpoint:
    """How an ephemeris gives its places. Saved tables hold its words, so they never change."""

    #: "geometric" is where the body is, "astrometric" where its light left it, and "apparent"
    #: where it is seen, with aberration.
    light: str
    #: A ``center_body``, `SITE`, or else words for the place.
    origin: str
    #: "ICRF", "EME2000", "FK4", "of date" or "horizon". The first two, turned by the obliquity of
    #: IAU 1976, are "ecliptic" and "EME2000 ecliptic".
    axes: str = "ICRF"
    #: Whether the places have the refraction of JPL Horizons.
    refracted: bool = False
    #: Of `SITE`, if the file says where that is.
    site: EarthLocation | None = None
    pn_model: str | None = None

    @classmethod
    def named(
        cls, system: str, site: EarthLocation | None = None, pn_model: str | None = None
    ) -> "Viewpoint | None":
        """Read a name such as "geometric from the Sun, ecliptic", or give None for any other."""
        if (match := _NAME.fullmatch(system)) is None:
            return None
        light, origin, axes, refracted = match.groups()
        origin = origin.lower() if origin.lower() in NAIF_NUMBERS else origin
        return cls(light, origin, axes or "ICRF", bool(refracted), site, pn_model)

    def __str__(self) -> str:
        article = "the " if self.origin in ("earth", "sun", "moon") else ""
        origin = self.origin.title() if self.origin in NAIF_NUMBERS else self.origin
        axes = "" if self.axes == "ICRF" else f", {self.axes}"
        return f"{self.light} from {article}{origin}{axes}{', refracted' * self.refracted}"

    def description(self) -> str:
        """Return its name, with where any site is."""
        if self.site is None:
            return str(self)
        lon, lat, height = self.site.geodetic
        return f"{self} (the site is {lon.deg:.5f},{lat.deg:.5f},{height.to_value(u.m):.0f})"

    @property
    def is_located(self) -> bool:
        """Whether the origin is the Earth's centre, or a site whose place is known."""
        return self.origin == "earth" or self.site is not None

    @property
    def is_a_frame(self) -> bool:
        """Whether the rows are in `frame` as they stand."""
        if self.light == "geometric":
            return self.axes in _REF_AXES and self.site is None
        on_its_axes = self.axes in ("of date", "horizon") or (self.axes, self.site) == (
            "ICRF",
            None,
        )
        return self.light == "apparent" and on_its_axes and not self.refracted

    def frame(self) -> BaseCoordinateFrame | None:
        """Return the frame that `into_frame` brings the rows to, or None if there is none."""
        if self.light == "astrometric":
            return ac.ICRS()
        if self.light == "geometric":
            centre = "earth" if self.is_located else self.origin
            axes = _REF_AXES.get(self.axes.removesuffix(" ecliptic"))
            if centre not in NAIF_NUMBERS or axes is None:
                return None
            is_satellite = (centre, axes) == ("earth", "EME2000")  # As in an orbit message.
            return EME2000() if is_satellite else Geometric(center_body=centre, ref_axes=axes)
        if not (self.is_located or self.origin == SITE):
            return None
        site = {} if self.site is None else {"location": self.site}
        if self.axes == "of date":
            return TrueOfDate(**site, pn_model=self.pn_model)
        if self.axes == "horizon":
            return AltAz(**site)
        return TopocentricEME2000(**site) if site else ac.GCRS()

    def into_frame(
        self, data: BaseRepresentation, frame: BaseCoordinateFrame, time: Time | None, beside: Any
    ) -> BaseRepresentation:
        """Return rows in `frame`. A site is placed with the ``eop`` and the model of `beside`.

        Astrometric ones are only turned: `from_barycentre` moves them.
        """
        if self.refracted:
            return _without_air(frame.realize_frame(data, obstime=_needed(time)))
        if self.light == "geometric":
            data = _from_ecliptic(data) if self.axes == "EME2000 ecliptic" else data
            return data if self.site is None else _sum(data, self._origin_in(frame, time, beside))
        if self.axes == "FK4":
            return ac.FK4(data, obstime=ac.FK4().equinox).transform_to(ac.ICRS()).data
        data = _from_ecliptic(data) if self.axes == "ecliptic" else data
        if isinstance(frame, TopocentricEME2000):  # Only its axes differ from the rows'.
            return ac.ICRS(data).transform_to(J2000Dynamical(frame_bias=frame.frame_bias)).data
        return data

    def from_barycentre(
        self, data: BaseRepresentation, time: Time | None, beside: BaseCoordinateFrame
    ) -> BaseRepresentation:
        """Return astrometric rows in the ICRS."""
        if not in_solar_system(data).any():
            return data
        return _sum(data, self._origin_in(Geometric(), time, beside))

    def for_observer_of(self, place: ac.ICRS, end: BaseCoordinateFrame) -> ac.ICRS:
        """Return where the light left a body for the origin of a frame at the Earth.

        That is up to 21 ms before or after it left for the table's own observer. A body with no
        velocity moves with the Earth in that time, which is right to 20 m for the Moon.
        """
        other = replace(self, site=site_of(end))
        own, new = (each._origin_in(Geometric(), end.obstime, end) for each in (self, other))
        state = place.cartesian
        position = state.without_differentials()
        first, second = ((position - at.without_differentials()).norm() for at in (own, new))
        velocity = (state.differentials or own.differentials)["s"].to_cartesian()
        moved = position + velocity * ((first - second) / constants.c).to(u.s)
        return ac.ICRS(moved.with_differentials(state.differentials))

    def among_stars(self, place: BaseCoordinateFrame) -> ac.ICRS:
        """Return the astrometric direction of an apparent place."""
        found = place.transform_to(ac.ICRS())
        if not in_solar_system(place.data).any():
            return found
        origin = self._origin_in(Geometric(), place.obstime, place).without_differentials()
        toward = found.cartesian.without_differentials() - origin
        return ac.ICRS(toward.represent_as(ac.UnitSphericalRepresentation))

    def _origin_in(
        self, frame: BaseCoordinateFrame, time: Time | None, beside: BaseCoordinateFrame
    ) -> ac.CartesianRepresentation:
        """Return the state of the Earth's centre or of the site, in a `Geometric` frame."""
        time = _needed(time)
        if self.site is None:
            centre = ac.CartesianRepresentation([0, 0, 0] * u.km, differentials=_AT_REST)
            origin = Geometric(centre, center_body="earth", obstime=time)
        else:
            site = ac.CartesianRepresentation(*self.site.geocentric, differentials=_AT_REST)
            origin = ITRS(site, obstime=time, **_choices(beside))
        return origin.transform_to(frame.replicate_without_data(obstime=time)).data


def site_of(frame: BaseCoordinateFrame) -> EarthLocation | None:
    """Return the site at a frame's origin, or None for the Earth's centre."""
    location = set_attributes(frame).get("location")
    return location if metres_apart(location, None) > 0 else None


def metres_apart(*sites: EarthLocation | None) -> float:
    """Return how far apart two sites are. None is the Earth's centre."""
    one, other = (
        np.zeros(3) if at is None else u.Quantity(at.geocentric, u.m).value for at in sites
    )
    return float(np.linalg.norm(one - other))


def _needed(time: Time | None) -> Time:
    if time is None:
        raise InputError(f"positions from the Earth need a time: give {argument('obstime')}")
    return time


def _choices(frame: BaseCoordinateFrame) -> dict[str, Any]:
    given = set_attributes(frame)
    return {name: given[name] for name in ("pn_model", "eop") if name in given}


def _from_ecliptic(data: BaseRepresentation) -> BaseRepresentation:
    # astropy's default obliquity is that of IAU 1976.
    return ac.CustomBarycentricEcliptic(data).transform_to(ac.ICRS()).data


def _sum(data: BaseRepresentation, origin: ac.CartesianRepresentation) -> BaseRepresentation:
    place = data.without_differentials().to_cartesian() + origin.without_differentials()
    if "s" not in data.differentials:
        return place
    motion = data.differentials["s"].to_cartesian(data) + origin.differentials["s"].to_cartesian()
    return place.with_differentials(ac.CartesianDifferential(motion.xyz))


def _without_air(place: BaseCoordinateFrame) -> BaseRepresentation:
    """Lower refracted places, which may be in right ascension and declination, to the airless."""
    if place.location is None:
        raise InputError("its places are refracted, but it does not say where the site is")
    horizon = AltAz(obstime=place.obstime, location=place.location, **_choices(place))
    is_horizon = isinstance(place, AltAz)
    seen = place.data if is_horizon else place.transform_to(horizon).data
    angles = seen.represent_as(ac.SphericalRepresentation)
    altitude = airless_altitude_deg(np.asarray(angles.lat.deg)) << u.deg
    airless = ac.UnitSphericalRepresentation(angles.lon, altitude)
    if "distance" in place.data.components:
        airless = ac.SphericalRepresentation(angles.lon, altitude, angles.distance)
    if is_horizon:
        return airless
    return horizon.realize_frame(airless).transform_to(place.replicate_without_data()).data
