"""The kinds of place that a list of stars may hold, other than one of J2000."""

from typing import Any, Literal, NamedTuple

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, CartesianRepresentation
from astropy.time import Time

from hiltonframes.frames.celestial import CIRS, EME2000, J2000Dynamical, MeanPlace, TrueOfDate
from hiltonframes.frames.geometric import Geometric
from hiltonframes.numerics.dual import Array


class Place(NamedTuple):
    """One way to make a kind of place."""

    #: The kind, as the table has it, and its words, with a gap for any date.
    name: str
    words: str
    #: Roughly minus the logarithm of how often a list is of this kind and made in this way.
    cost: float
    kind: type[BaseCoordinateFrame]
    attributes: dict[str, Any]
    #: The frame in which the ICRS's numbers are put first.
    start: type[BaseCoordinateFrame] = ac.ICRS
    #: Whether the places follow the year, the date, or only the time of the year.
    follows: Literal["", "year", "date", "season"] = ""

    def frames(self, year: Any) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
        """Return the frames at the start and at the end, for some Julian years."""
        if not self.follows:
            return self.start(), self.kind(**self.attributes)
        name = "equinox" if self.follows == "year" else "obstime"
        date = {name: Time(year, format="jyear", scale="tt")}
        start = self.start(**date) if name in self.start.frame_attributes else self.start()
        return start, self.kind(**date, **self.attributes)

    def of(self, directions: Array, distance: Array | None, year: Any) -> Array:
        """Return the unit vectors of some stars, with which the years broadcast."""
        start, end = self.frames(year)
        if distance is None or self.follows in ("", "year"):
            data = CartesianRepresentation(directions, xyz_axis=-1)
            data = data.represent_as(ac.UnitSphericalRepresentation)
        else:
            data = CartesianRepresentation(directions * distance[:, np.newaxis] * u.m, xyz_axis=-1)
        xyz = start.realize_frame(data).transform_to(end).data.to_cartesian().get_xyz(-1).value
        made: Array = xyz / np.linalg.norm(xyz, axis=-1, keepdims=True)
        return made


_NO_BIAS, _OF_1980 = ", taking the ICRS for J2000", ", by IAU 1976/1980"
_GALACTIC = "galactic coordinates"
_MEAN = "mean places, on the mean equator and equinox of {}"
_TRUE = "true places, on the true equator and equinox of {} but with no aberration"
_APPARENT = "apparent places of {}, with precession, nutation and aberration"
_FK4 = "FK4 places for B1950, with the E-terms"
_BARE: dict[str, Any] = {"eop": "zero"}
_BARE_1980 = _BARE | {"pn_model": "1980"}

#: The ICRS itself, which a fit may turn.
UNCHANGED = Place("icrs", "", 0.0, ac.ICRS, {})
#: The first of each name is the usual way.
PLACES = (
    Place("galactic", _GALACTIC, 0.0, ac.Galactic, {}),
    Place("galactic", _GALACTIC + _NO_BIAS, 1.0, ac.Galactic, {}, ac.FK5),
    Place("ecliptic", "ecliptic coordinates of J2000", 0.0, Geometric, {"ref_axes": "ecliptic"}),
    Place(
        "ecliptic",
        "ecliptic coordinates of J2000, as in SPICE",
        1.0,
        Geometric,
        {"ref_axes": "ECLIPJ2000"},
    ),
    Place("fk4", _FK4, 0.0, ac.FK4, {}),
    Place("fk4", _FK4 + _NO_BIAS, 1.0, ac.FK4, {}, ac.FK5),
    Place("fk4", _FK4 + ", for the epoch J2000", 1.0, ac.FK4, {"obstime": "J2000"}),
    Place(
        "fk4", _FK4 + ", for the epoch J2000" + _NO_BIAS, 2.0, ac.FK4, {"obstime": "J2000"}, ac.FK5
    ),
    Place("fk4noeterms", "FK4 places for B1950, without the E-terms", 1.0, ac.FK4NoETerms, {}),
    Place("mean place", _MEAN, 1.5, MeanPlace, {}, follows="year"),
    Place("mean place", _MEAN + ", from the FK5", 2.0, ac.FK5, {}, follows="year"),
    Place("mean place", _MEAN + _NO_BIAS, 2.5, MeanPlace, {}, J2000Dynamical, "year"),
    Place(
        "mean place", _MEAN + _OF_1980, 2.5, MeanPlace, {"pn_model": "1980"}, J2000Dynamical, "year"
    ),
    Place("true place", _TRUE, 3.5, TrueOfDate, _BARE, ac.GCRS, "date"),
    Place("true place", _TRUE + _NO_BIAS, 4.5, TrueOfDate, _BARE, EME2000, "date"),
    Place("true place", _TRUE + _OF_1980, 4.5, TrueOfDate, _BARE_1980, EME2000, "date"),
    Place("apparent place", _APPARENT, 2.5, TrueOfDate, _BARE, follows="date"),
    Place(
        "apparent place", _APPARENT + _OF_1980, 3.5, TrueOfDate, _BARE_1980, J2000Dynamical, "date"
    ),
    Place(
        "cirs",
        "apparent places of {}, counted from the CIO (the CIRS)",
        4.0,
        CIRS,
        _BARE,
        follows="date",
    ),
    Place(
        "aberration",
        "ICRS places with aberration alone (the GCRS), for {}",
        3.0,
        ac.GCRS,
        {},
        follows="season",
    ),
)
