"""What columns of positions are called, and what a name says of a frame, as in "RA (FK4)"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import astropy.units as u
from astropy.coordinates import FK4, FK5, ICRS, BaseCoordinateFrame
from astropy.time import Time

from hiltonframes.exceptions import quoted
from hiltonframes.frames.facts import FrameClass
from hiltonframes.text.columns import Field, heading, is_named, squeezed, ucd_words
from hiltonframes.text.units import find_unit

ANGLES, PROPER_MOTIONS = ("lon", "lat"), ("pm_lon", "pm_lat")
AXES, VELOCITIES = ("x", "y", "z"), ("v_x", "v_y", "v_z")
#: The angles whose sexagesimal form counts hours.
IN_HOURS = ("ra", "ha")

_ROLES = {
    "lon": "lon longitude ra l az ha sgl",
    "lat": "lat latitude dec de b alt el sgb",
    "pm_lon": "pmlon pmra pmracosdec pml pmlcosb pmloncoslat",
    "pm_lat": "pmlat pmdec pmde pmb",
    "radial_velocity": "radialvelocity rv",
    "parallax": "parallax plx",
    "time": "time obstime date",
    "distance": "distance range",
    **{role: role.replace("_", "") for role in (*AXES, *VELOCITIES, "height", "epoch")},
}
ROLES_IN_WORDS = "ra, dec, lon, lat, distance, parallax, height, pm_ra, pm_dec, rv, x, y, z, vx, "
ROLES_IN_WORDS += "vy, vz, epoch or time"
_SYSTEM = r"(?:icrs|icrf|fk[45]|[jb]?(?:2000|1950)0?)?"
# A unit joined to a name, as in VizieR's RAdeg, or the m of Tycho-2's mean place.
_TAIL = rf"(?P<system>{_SYSTEM})(?:m?(?P<unit>deg|degrees|rad|hours?|hms|dms))?"
_AXES_OF = "(?:eci|ecef|ecf|itr[fs]|gcr[fs]|icr[fs]|teme|tod|mod|j2000|eme2000)?"
# In these, # stands for x, y or z.
_POSITION = f"{_AXES_OF}(?:pos|position|[rp])?#(?:pos|position)?{_AXES_OF}"
_VELOCITY = f"{_AXES_OF}(?:v(?:el|elocity)?#|#(?:dot|vel|velocity)|d#dt){_AXES_OF}"
_YEAR = re.compile(r"([bj]?)((?<![\d.])(?:1[7-9]|2[01])\d\d(?:\.\d+)?)(?!\d)")
_OF_DATE = re.compile(r"date|now|app|true|current|observed|\btod\b")
# As in gaia_pmra, PM_RA_2, muAlpha or "proper motion".
_LIKE_A_MOTION = re.compile(
    r"(?i)^pm$|proper[\W_]?motion|(?:pm|(?<![a-z])mu|μ)[\W_]?(?:ra|dec?|alpha|delta|α|δ)(?:cos|(?![a-z]))"
    r"|(?<![a-z])(?:(?:ra|dec?)[\W_]?pm|pm[\W_]?(?:[lb]|g?lon|g?lat|tot))(?![a-z])"
)
_ABOUT_A_VALUE = re.compile(r"(?i)^[eqrfns]_|err|sig|unc|cor|cov|flag|lim|qual|ref|bib")
#: The frames that a word beside x may mean. Each of the last two stands for many.
_AXES = {
    "itr": "itrs hf_itrs",
    "gcr": "gcrs",
    "icr": "icrs gcrs hcrs",
    "teme": "teme hf_teme",
    "tod": "trueofdate tete",
    "mod": "meanofdate precessedgeocentric",
    "eme2000": "eme2000",
    "j2000": "eme2000 j2000dynamical gcrs icrs",
    "ece?f": "itrs hf_itrs tirs",
    "eci": "gcrs eme2000 teme hf_teme trueofdate tete meanofdate cirs hf_cirs",
}


@dataclass(frozen=True)
class Family:
    """Patterns for the names of two angles and their rates, and the UCDs of the angles."""

    lon: str
    lat: str
    pm_lon: str
    pm_lat: str
    ucds: tuple[str, str] = ("", "")


_DECLINATION = "dec?|decl|declination|delta|δ"
#: By the first angle's name in astropy, in the order in which they are sought.
FAMILIES = {
    "ra": Family(
        "ra|rightascension|alpha|α",
        _DECLINATION,
        "(?:pm|mu|μ|propermotion)(?:ra|alpha|α)(?:cos(?:dec?|delta|δ))?|rapm|ramasperyear",
        f"(?:pm|mu|μ|propermotion)(?:{_DECLINATION})|decpm|decmasperyear",
        ("pos.eq.ra", "pos.eq.dec"),
    ),
    "l": Family(
        "l|gl|glon|gall|gallon|galacticlongitude",
        "b|gb|glat|galb|gallat|galacticlatitude",
        "pm(?:l|glon)(?:cosb)?",
        "pm(?:b|glat)",
        ("pos.galactic.lon", "pos.galactic.lat"),
    ),
    "ha": Family("ha|hourangle", _DECLINATION, "pmhacosdec", "pmdec", ("pos.eq.ha", "pos.eq.dec")),
    "az": Family(
        "az|azi|azimuth",
        "alt|altitude|el|elev|elevation",
        "pmazcosalt",
        "pmalt",
        ("pos.az.azi", "pos.az.alt"),
    ),
    "ecliptic": Family(
        "elon|ecllon|eclipticlongitude|lambda|λ",
        "elat|ecllat|eclipticlatitude|beta|β",
        "pmelon",
        "pmelat",
        ("pos.ecliptic.lon", "pos.ecliptic.lat"),
    ),
    "sgl": Family("sgl", "sgb", "pmsglcossgb", "pmsgb"),
    "lon": Family("lon|long|lng|longitude", "lat|latitude", "pmlon(?:coslat)?", "pmlat"),
}
#: For the other roles: a pattern for the name, and the UCDs that may lead the column's own.
OTHERS = {
    "parallax": ("parallax|plx|plxvalue|ϖ", ("pos.parallax", "pos.parallax.trig")),
    "distance": ("distance|dist|range", ()),
    "height": ("height|h|alt|altitude|elevation", ()),
    "radial_velocity": (
        "radialvelocity|rv|hrv|vrad|radvel|rvzradvel|rvvalue|rangerate|dr2radialvelocity",
        ("spect.dopplerveloc", "spect.dopplerveloc.opt"),
    ),
    "epoch": ("refepoch|epoch|ep|epochyear", ()),
    **{axis: (_POSITION.replace("#", axis), ()) for axis in AXES},
    **{f"v_{axis}": (_VELOCITY.replace("#", axis), ()) for axis in AXES},
}
_MINUTES_AND_SECONDS = "m|(?:arc)?min(?:utes?)?", "s|(?:arc)?sec(?:onds?)?"
#: Catalogues may give each field of an angle a column, as in RAh, RAm, RAs or dec_d, dec_m, dec_s.
FIELDS_OF_ANGLES = {
    "lon": [f"ra(?:{part})" for part in ("h|hr|hours?|d", *_MINUTES_AND_SECONDS)],
    "lat": [f"dec?(?:{part})" for part in ("d|deg(?:rees)?", *_MINUTES_AND_SECONDS)],
}


def match_angle(pattern: str, field: Field) -> re.Match[str] | None:
    """Match a column's name to a family's pattern, with any system and unit after it."""
    return re.fullmatch(f"(?:{pattern}){_TAIL}", field.key)


def is_equatorial(field: Field) -> bool:
    """Return whether a column is a right ascension, a declination or a field of one."""
    family, parts = FAMILIES["ra"], chain(*FIELDS_OF_ANGLES.values())
    is_part = re.fullmatch("|".join(parts), squeezed(field.name))
    by_name = is_part or match_angle(f"{family.lon}|{family.lat}", field)
    return bool(by_name) or ucd_words(field)[0] in family.ucds


def is_component(field: Field) -> bool:
    """Return whether a column is named or described as a coordinate, on any axes."""
    is_axis = any(is_named(OTHERS[role][0], field) for role in (*AXES, *VELOCITIES))
    in_ucd = re.match(r"pos\.(?:eq|ecliptic|galactic|az|cartesian)\.", ucd_words(field)[0])
    return is_axis or bool(in_ucd) or is_equatorial(field)


def is_like_proper_motion(field: Field) -> bool:
    """Return whether a column may be a proper motion, by its name, its UCD or its unit."""
    words = ucd_words(field)
    if words[0].startswith("stat.") or _ABOUT_A_VALUE.search(field.name):
        return False
    unit = str(field.unit or heading(field.name).unit)
    is_rate = find_unit(unit, u.deg / u.yr) and re.search(r"\b(?:yr?|a|years?)\b", unit)
    return words[0] == "pos.pm" or bool(is_rate or _LIKE_A_MOTION.search(field.name))


def role_named(word: str) -> str:
    """Return the role that a word of an option stands for, such as "lon" for ra."""
    for role, words in _ROLES.items():
        if squeezed(word) in words.split():
            return role
    raise ValueError(f"{quoted(word)} is not a role of a column. A role is {ROLES_IN_WORDS}")


def components(frame: FrameClass) -> dict[str, str]:
    """Return a frame's own name for each role that it can have."""
    spherical = frame(representation_type="spherical", differential_type="sphericalcoslat")
    names = chain(*map(spherical.get_representation_component_names, ("base", "s")))
    roles = (*ANGLES, "distance", *PROPER_MOTIONS, "radial_velocity")
    own = dict(zip(roles, names, strict=True))
    return own | {role: role for role in (*AXES, *VELOCITIES, "height")}


def frame_in_name(field: Field) -> BaseCoordinateFrame | str | None:
    """Return the frame that the name of an equatorial angle states, or else words that hint at one.

    A bare "J2000" gives None: it does not say which.
    """
    name = heading(field.name)
    match = match_angle(f"{FAMILIES['ra'].lon}|{_DECLINATION}", field)
    said = f"{match['system'] if match else ''} {name.remark.lower()}".strip()
    letter, year = found.groups() if (found := _YEAR.search(said)) else ("", "")
    year = year or ("1950" if "1950" in field.name else "")
    if "icr" in said:
        return ICRS()
    if "fk4" in said or letter == "b" or (year.startswith("1950") and "fk5" not in said):
        equinox = Time(f"B{year or 1950}", scale="tt")
        return FK4(equinox=equinox, obstime=equinox)
    if "fk5" in said:
        return FK5(equinox=Time(f"J{year or 2000}", scale="tt"))
    return name.remark if _OF_DATE.search(said) or float(year or 2000) != 2000 else None


def with_header_frame(field: Field) -> Field:
    """Return a right ascension with its `Field.default_frame`, unless it states another itself."""
    default = field.default_frame
    if default is None or field.system:
        return field
    own, said = frame_in_name(field), f"{default.system} {default.equinox}".strip()
    if isinstance(own, BaseCoordinateFrame):
        year = f"{own.equinox.jyear:.0f}" if "equinox" in own.frame_attributes else ""
        agrees = own.name in said.lower() and year in (default.equinox or year)
    elif "2000" in field.name:
        agrees = bool(re.fullmatch(r"(?i)ICRS.*|(?:eq_)?FK5(?: J?2000[.0]*)?", said))
    else:
        agrees = own is None or default.system.lower() in ("gappt", "geo_app")
    if not agrees:
        caution = f"the header states {said}, but column {field.name} was taken as its name says"
        return replace(field, caution=caution)
    return with_frame_of(default, field)


def with_frame_of(other: Field, field: Field) -> Field:
    """Return a column with all that another says of its frame, where it says nothing itself."""
    names = ("system", "equinox", "epoch", "refposition", "obstime", "caution")
    return replace(field, **{name: getattr(field, name) or getattr(other, name) for name in names})


def axes_word(field: Field) -> str:
    """Return the word for a frame in the name of a Cartesian component, such as "ecef", or ""."""
    name = heading(field.name)
    found = re.search("|".join(_AXES), name.key + name.remark.lower())
    return field.group or (found[0] if found else "")


def word_for(frame: FrameClass, words: Sequence[str]) -> str | None:
    """Return the one of `axes_word`'s words that fits a frame best, if any does."""
    for pattern, frames in _AXES.items():
        for word in words:
            if re.fullmatch(pattern, word) and frame.name in frames.split():
                return word
    return "" if "" in words else None
