"""A table on its way through, whatever its format, and what the user says about it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.time import Time

#: A column as its reader gave it: a list of text cells, an array, or astropy's or pyarrow's column.
Cells = Any


class TableError(ValueError):
    """A table cannot be read, understood or written."""


@dataclass(frozen=True)
class Field:
    """What a file says about one column. Whatever it leaves unsaid is empty."""

    name: str
    unit: str | u.UnitBase = ""
    #: The Unified Content Descriptor of the Virtual Observatory, such as "pos.eq.ra".
    ucd: str = ""
    description: str = ""
    #: These three are as in a VOTable's COOSYS.
    system: str = ""
    equinox: str = ""
    epoch: str = ""
    #: The column itself, if it is a SkyCoord.
    coord: SkyCoord | None = None


@dataclass(frozen=True)
class Chunk:
    """Some rows of a table."""

    columns: list[Cells]
    #: Each row's line in a text file, or else its number from 1.
    places: Sequence[int]
    #: How much of the file has been read, from 0 to 1.
    done: float = 1.0


@dataclass(frozen=True)
class Source:
    """A table that can be gone through any number of times, in one chunk or more."""

    name: str
    fields: list[Field]
    chunks: Callable[[], Iterator[Chunk]]
    meta: dict[str, Any] = field(default_factory=dict)
    #: What a chunk's places count.
    place: str = "row"
    #: Goes through a text file to find which columns, by index, hold numbers of which kind.
    kinds: Callable[[], dict[int, str]] = dict
    #: What a Parquet file holds for other programs.
    parquet_meta: dict[bytes, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    """What the user says about a table. It overrules what the file says."""

    frame: type[BaseCoordinateFrame] | None = None
    #: The ``center_body`` and the ``ref_axes`` of the positions.
    center: str | None = None
    axes: str | None = None
    #: A column's name or number for a role, or "" to take none.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: A unit for a role.
    units: Mapping[str, str] = field(default_factory=dict)
    #: Units for whichever columns of their kind state none.
    spare_units: Sequence[str] = ()
    time: Time | None = None
    epoch: Time | None = None
    scale: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    format: str | None = None
    #: The name of one of a file's tables, or its number from 1.
    table: str | None = None
