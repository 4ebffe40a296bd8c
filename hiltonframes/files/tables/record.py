"""The frame of a table's columns: as this package records it, and as archives state it."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import astropy.units as u
from astropy.coordinates import (
    FK4,
    FK5,
    GCRS,
    HCRS,
    ICRS,
    BarycentricMeanEcliptic,
    BaseCoordinateFrame,
    CartesianDifferential,
    CartesianRepresentation,
    CustomBarycentricEcliptic,
    EarthLocation,
    Galactic,
    HeliocentricEclipticIAU76,
    Supergalactic,
)
from astropy.time import Time

from hiltonframes.frames.geometric import Geometric
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.names import frame_from_name
from hiltonframes.text.errors import quoted

from .horizons_systems import FROM_EARTH, GEOMETRIC
from .model import Field, TableError

#: Of a table's metadata. It is short enough for a FITS keyword.
KEY = "hf_frame"
_YEAR = r"([JB]?\d{4}(?:\.\d*)?)"
_EPOCH = re.compile(rf"\bEp(?:och)?\s*[= ]\s*{_YEAR}(?!\d|\s*-)", re.IGNORECASE)
_EQUINOX = re.compile(rf"\bEq(?:uinox)?\s*[= ]\s*{_YEAR}", re.IGNORECASE)
_SYSTEM = re.compile(r"\((ICRS|FK4|FK5)\b|\b(ICRS)\b")
# SIMBAD's headings end in (ICRS,J2000/2000): the system, the epoch and the equinox.
_SIMBAD = re.compile(rf"\((\w+),\s*{_YEAR}/(\d{{4}})\)")
_SYSTEMS = {
    "icrs": ICRS,
    "gcrs": GCRS,
    "hcrs": HCRS,
    "custombarycentricecliptic": CustomBarycentricEcliptic,
    **dict.fromkeys((system.lower() for system in FROM_EARTH), GCRS),
    "heliocentriceclipticiau76": HeliocentricEclipticIAU76,
    "fk5": FK5,
    "fk4": FK4,
    "gal": Galactic,
    "galactic": Galactic,
    "sgal": Supergalactic,
    "supergalactic": Supergalactic,
    "ecl": BarycentricMeanEcliptic,
    "ecl_fk5": BarycentricMeanEcliptic,
}


@dataclass(frozen=True)
class Record:
    """Which columns a conversion added, and in which frame they are."""

    #: Without its obstime, if that is in a column.
    frame: BaseCoordinateFrame
    #: The name of the column for each role. A time in several columns has them joined by +.
    columns: Mapping[str, str]
    #: How the column of times was read: its "scale", "count" and "order".
    reading: Mapping[str, str]
    #: Of proper motions, if all share one.
    epoch: Time | None = None
    #: Whether a body's vectors in a frame at the Earth are "apparent" or "geometric", if known.
    light: str | None = None

    def to_text(self) -> str:
        """Return the record as JSON."""
        attributes = {name: _encode(value) for name, value in set_attributes(self.frame).items()}
        content = {"frame": self.frame.name, "attributes": attributes, "columns": self.columns}
        content |= {"reading": self.reading} if self.reading else {}
        content |= {"light": self.light} if self.light else {}
        return json.dumps(content | ({} if self.epoch is None else {"epoch": _encode(self.epoch)}))


def record_of(frame: BaseCoordinateFrame, columns: Mapping[str, str]) -> Record:
    """Return the record of some columns, among which may be the frame's times."""
    attributes = set_attributes(frame)
    if "time" in columns:
        attributes.pop("obstime", None)
    return Record(type(frame)(**attributes), columns, {})


def read_record(meta: Mapping[str, Any]) -> Record | None:
    """Return the record in a table's metadata, if it has one."""
    if KEY not in meta:
        return None
    try:
        content = json.loads(meta[KEY])
        attributes = {name: _decode(value) for name, value in content["attributes"].items()}
        return Record(
            frame_from_name(content["frame"])(**attributes),
            {role: str(name) for role, name in content["columns"].items()},
            {name: str(value) for name, value in content.get("reading", {}).items()},
            _decode(content.get("epoch")),
            content.get("light"),
        )
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise TableError(f"the record of its frame, {KEY}, is damaged ({error})") from None


def stated_frame(field: Field, *, strict: bool) -> tuple[BaseCoordinateFrame | None, Time | None]:
    """Return the frame and the epoch that a file states for a column of positions.

    A system that is not known is an error if `strict`, and otherwise no frame.
    """
    system, equinox, epoch = field.system, field.equinox, field.epoch
    if system in GEOMETRIC:
        return Geometric(**GEOMETRIC[system]), None
    if simbad := _SIMBAD.search(field.name):
        system, epoch, equinox = simbad.groups()
    # VizieR files every "J2000" column under the FK5, even one that it describes as ICRS.
    if described := _SYSTEM.search(field.description):
        system = described[1] or described[2]
    if described := _EPOCH.search(field.description):
        epoch = described[1]
    if described := _EQUINOX.search(field.description):
        equinox = described[1]
    kind = _SYSTEMS.get(system.lower().removeprefix("eq_"))
    if kind is None and not (system and strict):
        return None, _year(epoch, "J")
    if kind is None:
        raise TableError(
            f"column {field.name} is in the system {quoted(system)}: name its frame with --from"
        )
    letter = "B" if kind is FK4 else "J"
    when = _year(epoch, letter)
    attributes = {}
    if "equinox" in kind.frame_attributes and equinox:
        attributes["equinox"] = _year(equinox, letter)
    if kind is FK4:  # Its obstime is the epoch, not a time of observation.
        attributes["obstime"] = attributes.get("equinox", FK4().equinox) if when is None else when
    return kind(**attributes), when


def _year(text: str, letter: str) -> Time | None:
    if not text:
        return None
    year = re.fullmatch(r"([A-Z]?)(\d{4}(?:\.\d*)?)", text.strip().upper())
    if year is None:
        raise TableError(f"{quoted(text)} is not an epoch or an equinox, such as J2000")
    return Time(("B" if (year[1] or letter) == "B" else "J") + year[2], scale="tt")


def _encode(value: Any) -> Any:
    if isinstance(value, Time):
        return {"jd": [float(value.jd1), float(value.jd2)], "scale": value.scale}
    if isinstance(value, EarthLocation):
        return {"geocentric_m": [float(axis.to_value(u.m)) for axis in value.geocentric]}
    if isinstance(value, CartesianRepresentation):
        return {"xyz": _encode(value.xyz)}
    if isinstance(value, CartesianDifferential):
        return {"d_xyz": _encode(value.d_xyz)}
    if isinstance(value, ICRS):  # The Galactic centre.
        return {"ra": _encode(value.ra), "dec": _encode(value.dec)}
    if isinstance(value, u.Quantity):
        return {"value": value.value.tolist(), "unit": value.unit.to_string()}
    return value


def _decode(value: Any) -> Any:
    match value:
        case {"jd": [day, fraction], "scale": scale}:
            time = Time(day, fraction, format="jd", scale=scale)
            time.format = "isot"
            return time
        case {"geocentric_m": xyz}:
            return EarthLocation.from_geocentric(*xyz, unit=u.m)
        case {"xyz": xyz}:
            return CartesianRepresentation(_decode(xyz))
        case {"d_xyz": xyz}:
            return CartesianDifferential(_decode(xyz))
        case {"ra": ra, "dec": dec}:
            return ICRS(_decode(ra), _decode(dec))
        case {"value": number, "unit": unit}:
            return u.Quantity(number, unit)
    return value
