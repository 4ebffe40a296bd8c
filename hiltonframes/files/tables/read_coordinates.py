"""`read_coordinates`, and all of a table's positions at once, for comparing two tables."""

import itertools
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    ICRS,
    BaseCoordinateFrame,
    BaseRepresentation,
    CartesianRepresentation,
    SkyCoord,
)
from astropy.time import Time
from astropy.utils.masked import Masked

from hiltonframes.exceptions import (
    WORDING,
    InputError,
    argument,
    collected_notes,
    naming,
    note,
    setting,
)
from hiltonframes.files.oem import table as oem
from hiltonframes.files.oem.message import frame_of
from hiltonframes.frames.facts import is_catalogue_frame
from hiltonframes.frames.lending import set_attributes
from hiltonframes.text.columns import Chunk, Field, as_text, as_values, heading
from hiltonframes.text.numbers import numbers
from hiltonframes.text.time_reader import Flags
from hiltonframes.text.units import find_unit

from . import orbit_messages
from .column_frame import described
from .column_names import ANGLES
from .light_time import from_barycentre
from .open_table import open_table, opened
from .positions import Positions, describe_table, with_one_time
from .read_rows import Rows
from .request import Request, request_of
from .source import Source, source_of

_NAMES = ("sourceid", "designation", "mainid", "identifier", "name", "id", "source", "star")
_ERRORS = ("e{}", "{}error", "{}err", "sigma{}", "err{}")
_OPTIONS = ("center", "scale", "date_order", "decimal", "encoding", "format", "table_name")


def read_coordinates(
    table: Any,
    *,
    frame: Any = None,
    obstime: Any = None,
    epoch: Any = None,
    columns: Any = None,
    units: Any = None,
    **options: Any,
) -> SkyCoord:
    """Return the positions in a table, with their motions, their times and their frame.

    Columns are found as :doc:`/howto/convert` describes. A row that lacks its position or its time
    is masked. A missing motion is NaN, and so is the distance of a star with no parallax above
    zero: `observe` takes such a star to stand still, or to be infinitely far.

    Parameters
    ----------
    table : `~astropy.table.Table`, ``pandas.DataFrame`` or path
        It is not changed. A file may hold a table in any format, or an orbit message.
    frame : frame, frame class or frame name, optional
        The default is the frame that the table states, or the ICRS for a star's ra and dec.
    obstime : `~astropy.time.Time` or str, optional
        One time for all the rows, in place of a column of times.
    epoch : `~astropy.time.Time`, str or float, optional
        The date of the positions of stars with proper motions, if the table does not give it.
        It becomes their ``obstime``, from which `observe` moves them.
    columns : dict, optional
        A column's name, or its number from 1, for a role, as in ``{"ra": "alpha", "dec": 3}``.
        None leaves a role out. The roles are ra and dec (or lon and lat), distance, parallax,
        height, pm_ra, pm_dec, rv, x, y, z, vx, vy, vz, epoch and time.
    units : dict, unit or list of these, optional
        A unit for a role, as in ``{"ra": "hours"}``, overrules the table. A unit by itself, such
        as "km", is for the columns of its kind that state none.
    **options
        ``center`` is the origin, such as "moon". ``scale`` is the time scale, such as "tt" or
        "gps". ``date_order`` is "dmy", "mdy" or "ymd", and ``decimal`` is "point" or "comma". A
        file may need its ``encoding``, its ``format``, or the ``table_name`` of one of its tables.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        One for each row. Its ``info.description`` says which columns and units were taken.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.table import Table
    >>> stars = hf.read_coordinates(Table({"GLON": [10.0, 20.0], "GLAT": [-5.0, 5.0]}))
    >>> stars.frame.name, stars.info.description
    ('galactic', 'took l = GLON (deg), b = GLAT (deg), in galactic')
    """
    for name in options.keys() - set(_OPTIONS):
        raise TypeError(
            f"there is no argument {name!r} here. Give a frame its attributes in frame="
        )
    options |= {"obstime": obstime, "epoch": epoch, "columns": columns, "units": units}
    word = WORDING.get()

    def with_own_names(name: str, value: Any) -> str:
        return word("frame" if name == "from_frame" else name, value)

    with (
        setting(WORDING, with_own_names),
        collected_notes() as notes,
        opened(table) as (file, name),
        naming(name),
    ):
        if orbit_messages.holds_message(file):
            message, _ = orbit_messages.read_message(file, name, frame, None, options)
            source, request = source_of(orbit_messages.states_of(message)[1], name), Request()
        else:
            request = request_of(frame, **options)
            source = open_table(file, name, request)
        coord = _coordinates(source, request)
    coord.info.description = "; ".join(notes)
    return coord


def _coordinates(source: Source, request: Request) -> SkyCoord:
    positions = describe_table(source, request)
    frame = request.frames.source_frame(positions.frame)
    frame = ICRS() if frame is None or positions.astrometric else frame
    if positions.moving_stars and request.time is not None:
        raise InputError(
            f"stars with proper motions hold at their {argument('epoch')}, and take no "
            f"{argument('obstime')}. To move them, use observe or transform_table"
        )
    # Beside a star, a date may be that of its discovery.
    is_star = "lon" in positions.picks and is_catalogue_frame(frame) and not positions.has_ranges
    if positions.moving_stars or (is_star and not request.columns.get("time")):
        positions = positions.without("time")
    positions = with_one_time(positions, request)
    rows, first = _all_rows(positions, source)
    note(f"took {positions.description(type(frame), first)}, in {described(frame)}")

    usable, has_distance = positions.usable(rows)
    values = dict(rows.values)
    for role in values.keys() & {"parallax", "distance"}:
        values[role] = np.where(has_distance, values[role], np.nan)
    with_distance = bool(values.keys() & {"parallax", "distance"})
    data = positions.representation(values, with_distance=with_distance, blank_motion=np.nan)
    role = "epoch" if positions.moving_stars else "time"
    own = set_attributes(frame).get("obstime")
    given = positions.epoch if positions.moving_stars else request.time if own is None else own
    time = rows.times[role][0] if role in rows.times else given
    data = from_barycentre(data, positions.astrometric, time)
    data = data if usable.all() else _masked(data, ~usable)
    if "x" in values:
        frame = frame.replicate_without_data(
            representation_type="cartesian", differential_type="cartesian"
        )
    return coordinate(frame, data, time)


def coordinate(frame: BaseCoordinateFrame, data: BaseRepresentation, time: Time | None) -> SkyCoord:
    """Return some data in a frame, with their time even if the frame has no ``obstime``."""
    if time is None or "obstime" not in frame.frame_attributes:
        return SkyCoord(frame.realize_frame(data), **({} if time is None else {"obstime": time}))
    return SkyCoord(frame.realize_frame(data, obstime=time))


def _masked(data: BaseRepresentation, mask: Flags) -> BaseRepresentation:
    parts = (Masked(getattr(data, name), mask) for name in data.components)
    return type(data)(*parts, differentials=data.differentials, copy=False)


def _all_rows(positions: Positions, source: Source) -> tuple[Rows, Chunk]:
    """Return the values of all the chunks as one, and the first chunk."""
    chunks = source.chunks()
    first = next(chunks)
    parts = [positions.reader.read(chunk) for chunk in itertools.chain([first], chunks)]
    if len(parts) == 1:
        return parts[0], first
    values = {role: np.concatenate([p.values[role] for p in parts]) for role in parts[0].values}
    times = {}
    for role in parts[0].times:
        pairs = [part.times[role] for part in parts]
        spread = [np.broadcast_to(time, blank.shape, subok=True) for time, blank in pairs]
        times[role] = np.concatenate(spread), np.concatenate([blank for _, blank in pairs])
    return Rows(values, times), first


@dataclass(frozen=True)
class Listing:
    """The rows of a table. One with no position or no time has NaN for its position."""

    #: Cartesian, with any velocities; or else directions, with any proper motions.
    data: BaseRepresentation
    #: One for each row, if the table has a column of times.
    times: Time | None
    #: The frame that the file states, if it states one.
    frame: BaseCoordinateFrame | None
    #: Of stars with proper motions, where it is known.
    epoch: Time | None
    names: list[str] | None
    #: The standard errors east and north, with shape (n, 2), where the table gives both.
    errors: u.Quantity | None


def read_listing(table: Any, frame: Any, *, is_known: bool, **options: Any) -> Listing:
    """Return the positions of a table or an orbit message, whose frame need not be known."""
    with opened(table) as (file, name), naming(name):
        if orbit_messages.holds_message(file):
            # Of a frame that is in question, only the numbers count, whatever the keys say.
            own = {key: options.get(key) for key in ("center", "scale", "encoding")}
            message, _ = orbit_messages.read_message(
                file, name, frame if is_known else "GCRF", None, own
            )
            message = oem.in_one_frame(message)
            data = CartesianRepresentation(oem.vectors_of(message, "positions"), xyz_axis=-1)
            return Listing(
                data, oem.times_of(message), frame_of(message.segments[0]), None, None, None
            )
        request = request_of(frame, **options | {"center": options["center"] if frame else None})
        source = open_table(file, name, request)
        positions = describe_table(source, request, needs_frame=False)
        rows, first = _all_rows(positions, source)
        stated = request.frames.source_frame(positions.frame)
        kind = ICRS if stated is None else type(stated)
        note(f"from {name} took {positions.description(kind, first)}")
        keys = [heading(field.name).key for field in source.fields]
        label = next((keys.index(key) for key in _NAMES if key in keys), None)
        names = (
            None
            if label is None
            else [t for c in source.chunks() for t in as_text(c.columns[label])]
        )
        angles = (positions.picks[role].field for role in ANGLES if role in positions.picks)
        errors = [own for angle in angles if (own := _errors_of(angle, source)) is not None]
    usable, _ = positions.usable(rows)
    values = {role: np.where(usable, column, np.nan) for role, column in rows.values.items()}
    times, epoch = (rows.times.get(role, (None,))[0] for role in ("time", "epoch"))
    return Listing(
        positions.representation(values, with_distance=False),
        None if times is None else np.broadcast_to(times, len(usable), subok=True),  # type: ignore[arg-type]
        stated,
        positions.epoch if epoch is None else epoch,
        names,
        np.stack(errors, axis=1) if len(errors) == 2 else None,
    )


def _errors_of(angle: Field, source: Source) -> u.Quantity | None:
    """Return the errors of an angle, if their unit is known."""
    wanted = [pattern.format(heading(angle.name).key) for pattern in _ERRORS]
    for index, field in enumerate(source.described):
        name = heading(field.name)
        unit = find_unit(str(field.unit or name.unit or field.default_unit), u.deg)
        if name.key in wanted and unit is not None:
            parts = (as_values(chunk.columns[index]) for chunk in source.chunks())
            values = [numbers(part) if isinstance(part, list) else part for part in parts]
            return (np.concatenate(values) * unit).to(u.mas)
    return None
