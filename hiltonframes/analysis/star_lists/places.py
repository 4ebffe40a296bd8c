"""The kinds of place that a list of stars may hold, other than one of J2000."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, CartesianRepresentation
from astropy.time import Time

from hiltonframes.frames.celestial import CIRS, EME2000, J2000Dynamical, MeanPlace, TrueOfDate
from hiltonframes.frames.geometric import Geometric
from hiltonframes.numerics.dual import Array

#: Programs that make a place in the same way differ by this much.
SAME_PLACE_MAS = 1.0


class Place(NamedTuple):
    """One way to make a kind of place."""

    #: The kind, as the table has it, and its words, with a gap for any date.
    name: str
    words: str
    #: Roughly minus the logarithm of how often a list is of this kind and made in this way.
    cost: float
    kind: type[BaseCoordinateFrame]
    attributes: Mapping[str, Any] = {}
    #: The frame in which the ICRS's numbers are put first.
    start: type[BaseCoordinateFrame] = ac.ICRS
    #: Whether the places follow the year, the date, or only the time of the year.
    follows: Literal["", "year", "date", "season"] = ""
    #: What sets this way apart from the usual one.
    remark: str = ""
    #: The rms in mas by which the definitions or the programs for such a place differ.
    tolerance: float = SAME_PLACE_MAS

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


def _ways(usual: Place, *others: dict[str, Any]) -> list[Place]:
    """Return the usual way to a kind of place, and others, each a little rarer."""
    return [usual, *(usual._replace(cost=usual.cost + 1, **changes) for changes in others)]


_NO_BIAS, _OF_1980 = "made with no frame bias", "by IAU 1976/1980"
_FROM_FK5 = {"start": ac.FK5, "remark": _NO_BIAS}
_SEEN_IN_2000 = {"attributes": {"obstime": "J2000"}, "remark": "for the epoch J2000"}
_BARE, _BARE_1980 = {"eop": "zero"}, {"eop": "zero", "pn_model": "1980"}
_FK4 = "FK4 places for B1950, {} the E-terms"
_MEAN = "mean places, on the mean equator and equinox of {}"
_TRUE = "true places, on the true equator and equinox of {} but with no aberration"
_APPARENT = "apparent places of {}, with precession, nutation and aberration"
_CIRS = "apparent places of {}, counted from the intermediate origin (the CIRS)"
_ABERRATED = "ICRS places with aberration alone (the GCRS), for {}"

#: The ICRS itself, which a fit may turn.
UNCHANGED = Place("icrs", "", 0.0, ac.ICRS)
#: The first of each name is the usual way.
PLACES = (
    # Gaia's galactic axes and astropy's differ by 25 mas.
    *_ways(Place("galactic", "galactic coordinates", 0.0, ac.Galactic, tolerance=25), _FROM_FK5),
    *_ways(
        Place(
            "ecliptic", "ecliptic coordinates of J2000", 0.0, Geometric, {"ref_axes": "ecliptic"}
        ),
        {"attributes": {"ref_axes": "ECLIPJ2000"}, "remark": "as in SPICE"},
    ),
    *_ways(
        Place("fk4", _FK4.format("with"), 0.0, ac.FK4, tolerance=25),
        _FROM_FK5,
        _SEEN_IN_2000,
        _SEEN_IN_2000 | {"start": ac.FK5},
    ),
    *_ways(Place("fk4noeterms", _FK4.format("without"), 1.0, ac.FK4NoETerms), _FROM_FK5),
    *_ways(
        Place("mean place", _MEAN, 1.5, MeanPlace, follows="year"),
        {"kind": ac.FK5, "remark": "from the FK5"},
        {"start": J2000Dynamical, "remark": _NO_BIAS},
        {"start": J2000Dynamical, "attributes": {"pn_model": "1980"}, "remark": _OF_1980},
    ),
    *_ways(
        Place("true place", _TRUE, 3.5, TrueOfDate, _BARE, ac.GCRS, "date"),
        {"start": EME2000, "remark": _NO_BIAS},
        {"start": EME2000, "attributes": _BARE_1980, "remark": _OF_1980},
    ),
    *_ways(
        Place("apparent place", _APPARENT, 2.5, TrueOfDate, _BARE, follows="date"),
        {"start": J2000Dynamical, "attributes": _BARE_1980, "remark": _OF_1980},
    ),
    Place("cirs", _CIRS, 4.0, CIRS, _BARE, follows="date"),
    Place("aberration", _ABERRATED, 3.0, ac.GCRS, follows="season"),
)
