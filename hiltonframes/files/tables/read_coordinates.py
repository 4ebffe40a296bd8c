"""`read_coordinates`, and all of a table's positions at once, for comparing two tables."""

from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import GCRS, ICRS, BaseCoordinateFrame, BaseRepresentation, SkyCoord
from astropy.time import Time
from astropy.utils.masked import Masked

from hiltonframes.exceptions import (
    WORDING,
    InputError,
    argument,
    collected_notes,
    note,
    setting,
    warn_caller,
)
from hiltonframes.files.oem import table as oem
from hiltonframes.frames.arguments import coordinate
from hiltonframes.frames.facts import is_catalogue_frame
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.parameter_docs import with_shared_parameters
from hiltonframes.text.columns import Field, as_text, as_values, heading, unit_of
from hiltonframes.text.numbers import numbers
from hiltonframes.text.time_reader import Flags

from .column_frame import described
from .column_names import ANGLES, PROPER_MOTIONS
from .open_table import open_table
from .orbit_messages import states_of
from .positions import Positions
from .read_rows import Rows
from .request import Request
from .source import Source, source_of
from .universal_time import joined
from .viewpoints import SITE

_NAMES = (
    "sourceid",
    "designation",
    "icrfdesignation",
    "mainid",
    "identifier",
    "name",
    "id",
    "source",
    "star",
)
_ERRORS = ("e{}", "{}error", "{}err", "sigma{}", "err{}")
_OPTIONS = ("center", "scale", "date_order", "decimal", "encoding", "format", "table_name")


@with_shared_parameters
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
    zero. `observe` takes such a star to stand still, or to be infinitely far, but ``transform_to``
    gives NaN for it. For directions alone, give ``columns={"parallax": None}``.

    The epoch of stars becomes their ``obstime``, from which `observe` moves them. Horizons'
    astrometric places with a range become positions from the barycentre, which ``transform_to``
    takes to a site. For their directions from the table's observer, give
    ``columns={"distance": None}``. Its apparent places come in their own frame and at their own
    site, with any refraction taken out.

    Parameters
    ----------
    {table}
    frame : frame, frame class or frame name, optional
        The default is the frame that the table states, or the ICRS for a star's ra and dec.
    obstime : `~astropy.time.Time` or str, optional
        One time for all the rows, in place of a column of times.
    {epoch, columns and units}
    {reading options}

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        One for each row. Its ``info.description`` says which columns and units were taken.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.table import Table
    >>> table = Table({"GLON": [10.0, 20.0], "GLAT": [-5.0, 5.0]})
    >>> stars = hf.read_coordinates(table)
    >>> stars.frame.name, stars.info.description
    ('galactic', 'took l = GLON (deg), b = GLAT (deg), in galactic')
    """
    for name in options.keys() - set(_OPTIONS):
        raise TypeError(f"there is no argument {name!r}. A frame's attributes go in frame=")
    request = Request(frame, obstime=obstime, epoch=epoch, columns=columns, units=units, **options)
    word = WORDING.get()
    wording = setting(WORDING, lambda name, value: word(name.removeprefix("from_"), value))
    with wording, collected_notes() as notes, open_table(table, request) as source:
        if not isinstance(source, Source):
            source, request = source_of(states_of(source)[1]), Request()
        coord = _coordinates(Positions(source, request), request)
    coord.info.description = "; ".join(notes)
    return coord


def _coordinates(positions: Positions, request: Request) -> SkyCoord:
    viewpoint = positions.viewpoint
    frame = None if positions.astrometric else request.frames.source_frame(positions.frame)
    frame = ICRS() if frame is None else frame
    if positions.moving_bodies and (positions.is_seen or positions.time is not None):
        left = [positions.picks.pop(role).field.name for role in PROPER_MOTIONS]
        positions.picks.pop("radial_velocity", None)
        positions.moving_stars = False
        note(f"{' and '.join(left)} are left out: they are a body's rates, and no proper motion")
    if positions.moving_stars and request.time is not None:
        raise InputError(
            f"stars with proper motions hold at their {argument('epoch')}, and take no "
            f"{argument('obstime')}. To move them, use observe or transform_table"
        )
    # Beside a star, a date may be that of its discovery.
    is_star = "lon" in positions.picks and is_catalogue_frame(frame) and not positions.has_ranges
    if viewpoint is not None and viewpoint.origin not in ("earth", SITE) and positions.is_seen:
        warn_caller(f"these directions are {viewpoint}, and do not hold for the Earth")
    positions.choose_time(request, matters=not is_star)
    data, time, usable = _all_rows(positions, with_distances=True)
    system = f"in {described(frame)}"
    if viewpoint is not None and not viewpoint.is_a_frame:
        is_moved = positions.astrometric and bool(positions.picks.keys() & {"x", "distance"})
        system = f"{viewpoint.description()}, {'moved to the barycentre' if is_moved else system}"
    note(f"took {positions.description(type(frame))}, {system}")
    if lacking := (np.isnan(getattr(data, "distance", 0)) & usable).sum():
        role = "parallax" if "parallax" in positions.picks else "distance"
        advice = f"for directions alone, give {argument('columns', {role: ''})}"
        note(f"{lacking:,} of {len(usable):,} rows have NaN for a distance: {advice}")
    time = set_attributes(frame).get("obstime", request.time) if time is None else time
    if positions.is_seen or not is_star:
        time = positions.time if time is None else time
        positions.warn_if_time_is_overruled(request)
    if viewpoint is not None:
        data = viewpoint.into_frame(data, frame, time, frame)
        data = viewpoint.from_barycentre(data, time, frame) if positions.astrometric else data
    if not usable.all():
        parts = (Masked(getattr(data, name), ~usable) for name in data.components)
        data = type(data)(*parts, differentials=data.differentials, copy=False)
    return coordinate(frame, data, time, as_xyz="lon" not in positions.picks)


def _all_rows(
    positions: Positions, *, with_distances: bool
) -> tuple[BaseRepresentation, Any, Flags]:
    """Return the positions, their times or epochs, and which are usable. The others are NaN."""
    parts = list(map(positions.reader.read, positions.reader.source.chunks()))
    values = {role: np.concatenate([p.values[role] for p in parts]) for role in parts[0].values}
    times: dict[str, Any] = parts[0].times
    for role in times if parts[1:] else ():
        pairs = [part.times[role] for part in parts]
        spread: list[Any] = [
            np.broadcast_to(time, blank.shape, subok=True) for time, blank in pairs
        ]
        times[role] = (
            joined(spread, positions.reader.eop),
            np.concatenate([blank for _, blank in pairs]),
        )
    usable, has_distance = positions.usable(Rows(values, times))
    lengths = values.keys() & {"parallax", "distance"}
    for role in values:
        values[role][~(usable & has_distance if role in lengths else usable)] = np.nan
    with_distance = with_distances and bool(lengths)
    data = positions.representation(values, with_distance=with_distance, blank_motion=np.nan)
    role = "epoch" if positions.moving_stars else "time"
    return data, times[role][0] if role in times else positions.epoch, usable


class Listing(NamedTuple):
    """The rows of a table. One with no position or no time has NaN for its position."""

    #: Cartesian, with any velocities; or else directions, with any proper motions.
    data: BaseRepresentation
    #: One for each row: its time, or the epoch of a star with a proper motion.
    times: Time | None
    #: The frame that the file or the user states, if either does.
    frame: BaseCoordinateFrame | None
    names: list[str] | None = None
    #: The standard errors east and north, with shape (n, 2), where the table gives both.
    errors: u.Quantity | None = None


def read_listing(table: Any, request: Request) -> Listing:
    """Return the positions of a table or an orbit message, whose frame need not be known."""
    with open_table(table, request) as source:
        if not isinstance(source, Source):
            return Listing(*oem.positions_of(source))
        positions = Positions(source, request, needs_frame=False)
        data, time, usable = _all_rows(positions, with_distances=False)
        frame = GCRS() if positions.astrometric else request.frames.source_frame(positions.frame)
        if positions.viewpoint is not None and frame is not None:
            data = positions.viewpoint.into_frame(data, frame, time, frame)
        note(f"from {table} took {positions.description(ICRS if frame is None else type(frame))}")
        keys = [heading(field.name).key for field in source.fields]
        labels = [keys.index(key) for key in _NAMES if key in keys][:1]
        names = [text for n in labels for c in source.chunks() for text in as_text(c.columns[n])]
        angles = (positions.picks[role].field for role in ANGLES if role in positions.picks)
        errors = [own for angle in angles if (own := _errors_of(angle, source)) is not None]
    times: Any = None if time is None else np.broadcast_to(time, len(usable), subok=True)
    return Listing(data, times, frame, names or None, np.stack(errors, 1) if errors[1:] else None)


def _errors_of(angle: Field, source: Source) -> u.Quantity | None:
    """Return the errors of an angle, if their unit is known."""
    wanted = [pattern.format(heading(angle.name).key) for pattern in _ERRORS]
    for index, field in enumerate(source.described):
        if heading(field.name).key in wanted and (unit := unit_of(field, u.deg)) is not None:
            parts = (as_values(chunk.columns[index]) for chunk in source.chunks())
            values = [numbers(part) if isinstance(part, list) else part for part in parts]
            return (np.concatenate(values) * unit).to(u.mas)
    return None
