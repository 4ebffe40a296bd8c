"""From the words in which a file names a column's system to a frame.

Saved tables hold these words, so none is ever taken away.
"""

import re
from dataclasses import replace

import astropy.coordinates as ac
import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame, EarthLocation
from astropy.time import Time

from hiltonframes.exceptions import InputError, quoted
from hiltonframes.frames.facts import is_catalogue_frame
from hiltonframes.models.centres import EARTH_MOON_BARYCENTRE
from hiltonframes.text import typed
from hiltonframes.text.columns import Field, unit_of

from .viewpoints import SITE, Viewpoint

# The words of FITS, VOTable and SIMBAD, in lower case. Any other is the name of its frame.
_FRAME_OF_SYSTEM = {
    "eq_fk4": "fk4",
    "eq_fk5": "fk5",
    "fk4-no-e": "fk4noeterms",
    "barycentric": "icrs",
    "gal": "galactic",
    "az_el": "hf_altaz",
    **dict.fromkeys(("sgal", "super_galactic"), "supergalactic"),
    **dict.fromkeys(("ecl", "ecl_fk5", "ecliptic"), "barycentricmeanecliptic"),
    **dict.fromkeys(("gappt", "geo_app"), "trueofdate"),
}
#: An epoch or an equinox, with its letter and its year as groups.
YEAR = re.compile(r"([BJ]?)(\d{4})(?:\.\d*)?", re.IGNORECASE)
#: The origin for each ``refposition`` of a VOTable, other than the barycentre.
CENTRES = {
    "GEOCENTER": "earth",
    "HELIOCENTER": "sun",
    "EMBARYCENTER": EARTH_MOON_BARYCENTRE,
    "TOPOCENTER": SITE,
}


def frame_class(system: str) -> type[BaseCoordinateFrame] | None:
    """Return the class that a system's name stands for, if it stands for one."""
    name = system.strip().lower()
    kind: type[BaseCoordinateFrame] | None
    kind = ac.frame_transform_graph.lookup_name(_FRAME_OF_SYSTEM.get(name, name))
    return kind


def with_origin(field: Field, *, of_vectors: bool) -> Field:
    """Return a column whose system includes any ``refposition`` away from the barycentre."""
    position, kind = field.refposition.upper(), frame_class(field.system)
    if position in ("", "BARYCENTER", "UNKNOWN") or kind is None or not is_catalogue_frame(kind):
        return field
    if of_vectors and (unit_of(field, u.m) or u.m) >= u.lyr:  # An au is nothing to a star.
        caution = f"column {field.name} is from the {position}, and was taken as barycentric"
        return replace(field, caution=field.caution or caution)
    if kind is ac.ICRS:
        light = "geometric" if of_vectors else "astrometric"
        return replace(field, system=str(Viewpoint(light, CENTRES.get(position, position))))
    return replace(field, system=f"{field.system} at {position}") if of_vectors else field


def viewpoint_of(field: Field) -> Viewpoint | None:
    """Return how an ephemeris gives a column's places, if the column is from one."""
    return Viewpoint.named(field.system, _site_of(field), field.pn_model or None)


def stated_frame(field: Field) -> BaseCoordinateFrame | None:
    """Return the frame that a file states for a column, or None if it states no known one."""
    if (viewpoint := viewpoint_of(field)) is not None:
        return viewpoint.frame()
    if (kind := frame_class(field.system)) is None:
        return None
    stated = {"pn_model": field.pn_model or None, "location": _site_of(field)}
    if "equinox" in kind.frame_attributes:
        stated["equinox"] = year_of(field.equinox, _letter(field))
    attributes = {n: v for n, v in stated.items() if v is not None and n in kind.frame_attributes}
    if _letter(field) == "B":  # The obstime of the FK4 is the epoch, not a time of observation.
        epoch = stated_epoch(field)
        attributes["obstime"] = kind(**attributes).equinox if epoch is None else epoch
    return kind(**attributes)


def stated_epoch(field: Field) -> Time | None:
    """Return the epoch of a column's positions, if the file states it."""
    return year_of(field.epoch, _letter(field))


def year_of(text: str, letter: str) -> Time | None:
    """Read an epoch or an equinox. One with no letter of its own has `letter`, "J" or "B"."""
    if not text:
        return None
    year = re.fullmatch(r"([A-Z]?)(\d{4}(?:\.\d*)?)", text.strip().upper())
    if year is None:
        raise InputError(f"{quoted(text)} is not an epoch or an equinox, such as J2000")
    return Time(("B" if (year[1] or letter) == "B" else "J") + year[2], scale="tt")


def _letter(field: Field) -> str:
    return "B" if frame_class(field.system) in (ac.FK4, ac.FK4NoETerms) else "J"


def _site_of(field: Field) -> EarthLocation | None:
    try:
        return typed.site(field.site, "it") if field.site else None
    except ValueError as error:
        raise InputError(f"the site that it states cannot be read: {error}") from None
