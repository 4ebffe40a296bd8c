"""The record, in a table's metadata, of the columns that a conversion added and of their frame.

Saved tables hold its names, so they never change.
"""

import dataclasses
import json
import zlib
from collections.abc import Mapping
from typing import Any

import astropy.coordinates as ac
import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time

from hiltonframes.exceptions import InputError
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.names import frame_from_name

#: Of a table's metadata. It is short enough for a FITS keyword.
KEY = "hf_frame"
#: A list such as ["3fa1c07e trueofdate_ra"]: the record's checksum, and its first column. astropy's
#: vstack keeps only one record, but it joins lists, so this shows whether the records differed.
PARTS = "hf_parts"


@dataclasses.dataclass(frozen=True)
class Record:
    """Which columns a conversion added, and in which frame they are."""

    #: Without its obstime, if that is in a column.
    frame: BaseCoordinateFrame
    #: The name of the column for each role. A time in several columns has them joined by +.
    columns: Mapping[str, str]
    #: How the column of times was read: see `TimeReader.reading`.
    reading: Mapping[str, str]
    #: Of proper motions, if all share one.
    epoch: Time | None = None
    #: Whether a body's vectors in a frame at the Earth are "apparent" or "geometric", if known.
    #: Its direction among the stars is "astrometric".
    light: str | None = None
    #: Of the added columns, by role.
    units: Mapping[str, str] = dataclasses.field(default_factory=dict)

    @property
    def first_column(self) -> str | None:
        """The name of the column of longitudes, or of x."""
        return self.columns.get("lon") or self.columns.get("x")

    def as_meta(self) -> dict[str, Any]:
        """Return the record as JSON under `KEY`, or nothing for a frame that text cannot hold."""
        if isinstance(self.frame, ac.SkyOffsetFrame):
            return {}
        attributes = {name: _encode(value) for name, value in set_attributes(self.frame).items()}
        content = {"frame": self.frame.name, "attributes": attributes, "columns": self.columns}
        others = {"reading": self.reading, "light": self.light, "epoch": _encode(self.epoch)}
        content |= {key: value for key, value in (others | {"units": self.units}).items() if value}
        try:
            text = json.dumps(content)
        except TypeError:  # As for an attribute that is itself a coordinate.
            return {}
        return {KEY: text, PARTS: [f"{zlib.crc32(text.encode()):08x} {self.first_column}"]}

    def check_covers_all_rows(self, meta: Mapping[str, Any]) -> None:
        """Refuse a stack of results whose columns have the same names, but different records."""
        parts = meta[PARTS] if isinstance(meta.get(PARTS), list) else []
        marks = {part for part in map(str, parts) if part.partition(" ")[2] == self.first_column}
        if len(marks) > 1:
            raise InputError(
                f"column {self.first_column} was stacked from results that differ in their time or "
                "another attribute, and the table records only one frame: use each result before "
                "stacking, or stack the inputs with a column of times and transform them together"
            )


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
            {role: str(unit) for role, unit in content.get("units", {}).items()},
        )
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(f"the record of its frame, {KEY}, is damaged ({error})") from None


def _encode(value: Any) -> Any:
    if isinstance(value, Time):
        return {"jd": [float(value.jd1), float(value.jd2)], "scale": value.scale}
    if isinstance(value, ac.EarthLocation):
        return {"geocentric_m": [float(axis.to_value(u.m)) for axis in value.geocentric]}
    if isinstance(value, ac.CartesianRepresentation):
        return {"xyz": _encode(value.xyz)}
    if isinstance(value, ac.CartesianDifferential):
        return {"d_xyz": _encode(value.d_xyz)}
    if isinstance(value, ac.ICRS):  # The Galactic centre.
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
            return ac.EarthLocation.from_geocentric(*xyz, unit=u.m)
        case {"xyz": xyz}:
            return ac.CartesianRepresentation(_decode(xyz))
        case {"d_xyz": xyz}:
            return ac.CartesianDifferential(_decode(xyz))
        case {"ra": ra, "dec": dec}:
            return ac.ICRS(_decode(ra), _decode(dec))
        case {"value": number, "unit": unit}:
            return u.Quantity(number, unit)
    return value
