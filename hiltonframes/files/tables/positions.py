"""A table understood: its columns, their units, their frame and their epoch."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    BaseCoordinateFrame,
    BaseRepresentation,
    CartesianDifferential,
    CartesianRepresentation,
    Galactic,
    SphericalCosLatDifferential,
    SphericalRepresentation,
    UnitSphericalCosLatDifferential,
    UnitSphericalRepresentation,
    WGS84GeodeticRepresentation,
)
from astropy.time import Time

from hiltonframes.frames.celestial import EME2000
from hiltonframes.frames.geometric import AXES_OF, Geometric, as_geometric
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.planning import centre_of
from hiltonframes.text.errors import quoted

from . import names
from .cells import as_text
from .clock import Flags
from .finding import find_columns, original_columns
from .horizons_systems import FROM_EARTH, FromEarth
from .measures import Measure, measures_of
from .model import Chunk, Field, Request, Source, TableError
from .names import ANGLES, AXES, PROPER_MOTIONS, VELOCITIES
from .picks import Found, Pick
from .record import read_record, stated_frame
from .remarks import frame_in_name
from .rows import Floats, RowReader, Rows

# Cells that speak against the ICRS, by their column. Older lists call the equinox an epoch.
_NOT_ICRS = {
    "equinox": re.compile(r"(?i)(?!(?:J?2000(?:[.,]0*)?|ICR[SF])$).+"),
    "epoch": re.compile(r"(?i)B?1950(?:[.,]0)?"),
}


@dataclass(frozen=True)
class Positions:
    """Where the positions of a table are, and what they mean."""

    picks: dict[str, Pick]
    measures: dict[str, Measure]
    #: The frame that the file states, unless the user named one of another class.
    frame: BaseCoordinateFrame | None
    #: Of all the proper motions, where no column gives it.
    epoch: Time | None
    #: Whether these are stars with proper motions, which move between their epoch and a time.
    moving_stars: bool
    #: Whether a conversion added these columns.
    converted: bool
    #: Whether the frame of the columns is only assumed, or only its axes are stated.
    origin_assumed: bool
    #: How Horizons counted them, if they are places seen from the Earth.
    from_earth: FromEarth | None
    #: What an earlier conversion recorded of their light.
    light: str | None
    reader: RowReader

    @property
    def has_ranges(self) -> bool:
        """Whether its distances are in a unit for near bodies, such as km or au."""
        return "distance" in self.picks and bool(self.measures["distance"].unit.to(u.lyr) < 1)

    def without(self, *roles: str) -> "Positions":
        """Return the same, with some roles left unread."""
        picks = {role: pick for role, pick in self.picks.items() if role not in roles}
        return replace(self, picks=picks, reader=replace(self.reader, picks=picks))

    def description(self, frame: type[BaseCoordinateFrame], first: Chunk) -> str:
        """Say which columns and units were taken, given the first chunk."""
        own, parts = names.components(frame), []
        for role, pick in self.picks.items():
            label = self.reader.label(role) if role == "time" else pick.field.name
            text = f"{own.get(role, role)} = {label}"
            if role in self.measures:
                measure = self.measures[role]
                unit = "hours" if measure.unit == u.hourangle else str(measure.unit)
                if role in ANGLES and self.reader.is_sexagesimal(role, first):
                    by_custom = role == "lon" and measure.assumed and self.reader.counts_hours
                    unit = "h:m:s" if by_custom or unit == "hours" else "d:m:s"
                elif measure.assumed and role not in ANGLES:
                    unit += ", assumed"
                shown = f" ({unit.replace(' / ', '/')})"
                text += "" if text.endswith(shown) else shown
            elif role == "time" and ("scale" in self.reader.reading or self.reader.in_utc):
                text += f" ({self.reader.reading.get('scale', 'utc').upper()})"
            parts.append(text)
        if self.epoch is not None:
            parts.append(f"epoch = J{self.epoch.jyear:.8g}")
        return ", ".join(parts)

    def usable(self, rows: Rows) -> tuple[Flags, Flags]:
        """Return which rows have all that they need, and which have a distance."""
        values = rows.values
        needed = [role for role in (*ANGLES, *AXES, "height") if role in values]
        # A star can go without its distance, but a nearer body would be far from its place.
        if self.has_ranges:
            needed.append("distance")
        missing = [np.isnan(values[role]) for role in needed]
        if "time" in rows.times:
            missing.append(rows.times["time"][1])
        if "epoch" in rows.times:  # A star that does not move needs none.
            moves = np.any([np.nan_to_num(values[role]) for role in PROPER_MOTIONS], axis=0)
            missing.append(rows.times["epoch"][1] & moves)
        usable = ~np.logical_or.reduce(missing)
        length = values.get("distance", values.get("parallax"))
        if length is None:
            return usable, np.full(len(usable), "x" in values or "height" in values)
        return usable, length > 0

    def representation(
        self, values: Mapping[str, Floats], *, with_distance: bool
    ) -> BaseRepresentation:
        """Return rows that all have a position. A motion that is missing counts as none."""

        def quantity(role: str) -> u.Quantity:
            own = values[role]
            known = np.nan_to_num(own) if role.startswith(("v_", "pm_", "radial")) else own
            return known << (u.deg if role in ANGLES else self.measures[role].unit)

        if "x" in values:
            moving = "v_x" in values
            velocity = CartesianDifferential(*map(quantity, VELOCITIES)) if moving else None
            return CartesianRepresentation(*map(quantity, AXES), differentials=velocity, copy=False)
        lon, lat = map(quantity, ANGLES)
        if "height" in values:
            return WGS84GeodeticRepresentation(lon, lat, quantity("height")).to_cartesian()
        rates = [quantity(role) for role in (*PROPER_MOTIONS, "radial_velocity") if role in values]
        kinds = {2: UnitSphericalCosLatDifferential, 3: SphericalCosLatDifferential}
        motion = kinds[len(rates)](*rates, copy=False) if rates else None
        if not with_distance:
            return UnitSphericalRepresentation(lon, lat, differentials=motion, copy=False)
        if "distance" in values:
            distance = quantity("distance")
        else:
            distance = (1 / quantity("parallax").to_value(u.arcsec)) << u.pc
        return SphericalRepresentation(lon, lat, distance, differentials=motion, copy=False)


def understand(source: Source, request: Request, *, needs_frame: bool = True) -> Positions:
    """Find the columns of a table, their units, their frame and their epoch."""
    found = find_columns(source.fields, request, read_record(source.meta))
    picks = dict(found.picks)
    frame, epoch = _frame_and_epoch(source, found, request, warn=needs_frame)
    kind = request.frame if frame is None else type(frame)
    if needs_frame:
        _check_frame(kind, found)

    moving_stars = "pm_lon" in picks and (kind is None or names.is_catalogue_frame(kind))
    if "epoch" in request.columns and request.epoch is None:
        epoch = None
    if not moving_stars:
        if request.epoch is not None:
            raise TableError("--epoch is that of stars' proper motions, and none were found")
        epoch = None
    if not moving_stars or epoch is not None:
        picks.pop("epoch", None)
    elif "epoch" not in picks and _is_from_simbad(source):
        epoch = Time("J2000")
    if "time" not in request.columns and _has_own_time(frame):
        picks.pop("time", None)

    measures = measures_of(picks, request, _known_units(source, found))
    counts_hours = (names.components(kind)["lon"] if kind else "ra") in names.IN_HOURS
    reading = dict(found.record.reading) if found.record else {}
    named = "time" in {*request.columns, *(found.record.columns if found.record else ())}
    reader = RowReader(source, picks, measures, request, counts_hours, named, reading)
    in_degrees = found.converted or names.is_from_archive(source.fields)
    unstated = "lon" in measures and measures["lon"].assumed
    if counts_hours and unstated and not in_degrees and reader.may_be_hours():
        raise TableError(
            f"column {picks['lon'].field.name} has no unit and no value above 24, so it may be in "
            "degrees or in hours: give --unit deg or --unit hours"
        )
    system = (picks.get("lon") or picks["x"]).field.system
    return Positions(
        picks,
        measures,
        frame,
        epoch,
        moving_stars,
        converted=_was_added(source, found),
        origin_assumed=request.frame is None and found.frame is None and system not in FROM_EARTH,
        from_earth=FROM_EARTH.get(system) if frame is not None else None,
        light=found.record.light if found.record else None,
        reader=reader,
    )


def _was_added(source: Source, found: Found) -> bool:
    """Return whether a conversion added the columns, which anyone may also name icrs_x."""
    if not found.converted or found.record is not None:
        return found.converted
    original = original_columns(source.fields)
    own = [pick.columns for pick in found.picks.values()]
    return original is not None and next(iter(original.picks.values())).columns not in own


def result_units(measures: Mapping[str, Measure]) -> dict[str, u.UnitBase]:
    """Return the unit of each component that a conversion may add: the input's, if it has one."""

    def first(*roles: str, otherwise: u.UnitBase) -> u.UnitBase:
        return next((measures[role].unit for role in roles if role in measures), otherwise)

    length = first("x", "distance", "height", otherwise=u.pc)
    speed = first("v_x", "radial_velocity", otherwise=u.km / u.s)
    return {
        **dict.fromkeys(ANGLES, u.deg),
        **dict.fromkeys(PROPER_MOTIONS, first("pm_lon", otherwise=u.deg / u.s)),
        **dict.fromkeys((*AXES, "distance", "height"), length),
        **dict.fromkeys((*VELOCITIES, "radial_velocity"), speed),
    }


def _frame_and_epoch(
    source: Source, found: Found, request: Request, *, warn: bool
) -> tuple[BaseCoordinateFrame | None, Time | None]:
    frame, epoch = found.frame, found.record.epoch if found.record else None
    first = found.picks.get("lon") or found.picks["x"]
    label = first.field.name
    if frame is None:
        frame, epoch = stated_frame(first.field, strict=request.frame is None and warn)
    if frame is None and found.family == "ra":
        frame = _frame_of_right_ascension(source, first.field, ask=request.frame is None and warn)
    if found.converted and request.time is not None and "pm_lon" not in found.picks:
        _warn_of_motions_left_behind(source, label)
    unrecorded = found.converted and found.record is None
    if unrecorded and isinstance(frame, Geometric):
        if request.center is None or request.frame is None:
            raise TableError(
                f"it does not record the centre and the axes of column {label}: give --center, and "
                "--from with ICRF, EME2000 or ECLIPJ2000"
            )
        frame = None
    elif unrecorded and frame is not None and frame.frame_attributes:
        warnings.warn(
            f"{source.name} does not record the attributes of {frame.name}. If its columns were "
            f"made with any of {', '.join(sorted(frame.frame_attributes))}, give the same options "
            "again, and any --scale",
            stacklevel=1,
        )
    if request.frame is not None:
        frame = None if frame is None else _with_frame_overruled(frame, found, request)
    elif frame is None and found.family == "l":
        frame = Galactic()
    elif frame is None and found.family == "ra" and "2000" in label and warn:
        warnings.warn(
            f'column {label} says only "J2000", and was taken as the ICRS. If it is in fk5 or '
            "j2000dynamical, some 20 to 30 mas away, give --from",
            stacklevel=1,
        )
    if frame is not None and request.center not in (None, centre_of(frame)):
        frame = _with_centre_overruled(frame, found, request)
    return frame, request.epoch if request.epoch is not None else epoch


def described(frame: BaseCoordinateFrame) -> str:
    """Return a frame's name, and for `Geometric` its centre and its axes too."""
    if not isinstance(frame, Geometric):
        return str(frame.name)
    return f"geometric (about {centre_of(frame)}, on {frame.ref_frame} axes)"


def _with_frame_overruled(
    stated: BaseCoordinateFrame, found: Found, request: Request
) -> BaseCoordinateFrame | None:
    """Return what is left of the file's frame beside the user's, and warn if they disagree."""
    assert request.frame is not None
    field = (found.picks.get("lon") or found.picks["x"]).field
    twin = None if field.system in FROM_EARTH else as_geometric(stated)
    if twin is not None and request.frame is Geometric:  # It names axes, and keeps the centre.
        agrees = request.axes in (None, twin.ref_frame)
        kept = twin.replicate_without_data(ref_axes=request.axes or twin.ref_frame)
    else:
        agrees = type(stated) is request.frame
        if isinstance(stated, Geometric):  # As hcrs does for the ICRF's axes about the Sun.
            named = centre_of(request.frame()), AXES_OF.get(request.frame)
            agrees = named == (centre_of(stated), stated.ref_frame)
        kept = stated if agrees else None
    if not agrees and "x" in found.picks:
        words = field.system or described(stated)
        warnings.warn(f"--from overrules the frame that the file states: {words}", stacklevel=1)
    return kept


def _with_centre_overruled(
    stated: BaseCoordinateFrame, found: Found, request: Request
) -> BaseCoordinateFrame:
    """Return the frame of vectors that the user says are about another centre than the file."""
    conflict = f"the file is centred on {centre_of(stated)}, but --center says {request.center}"
    if "x" not in found.picks:
        warnings.warn(f"{conflict}. The file's centre was kept for its angles", stacklevel=1)
        return stated
    moved = as_geometric(stated, request.center)
    if moved is None or found.picks["x"].field.system in FROM_EARTH:
        raise TableError(f"{conflict}. For the centre of the result, give --to-center")
    warnings.warn(
        f"{conflict}, and was believed. For the centre of the result, give --to-center",
        stacklevel=1,
    )
    return moved


def _frame_of_right_ascension(
    source: Source, field: Field, *, ask: bool
) -> BaseCoordinateFrame | None:
    """Return the frame that a heading states. If `ask`, refuse what hints at another."""
    stated = frame_in_name(field)
    if not isinstance(stated, str | None):
        return stated
    if ask and stated:
        raise TableError(
            f"column {field.name} is not plainly in the ICRS: give --from, such as TOD for an "
            "apparent place. A heading may also state an equinox, as in RA (FK5 J2024.5)"
        )
    for index, other in enumerate(source.fields) if ask else ():
        if (doubtful := _NOT_ICRS.get(names.heading(other.name).key)) is None:
            continue
        cells = (c for chunk in source.chunks() for c in set(as_text(chunk.columns[index])))
        if cell := next(filter(doubtful.fullmatch, cells), None):
            raise TableError(f"column {other.name} has {quoted(cell)}: give --from, such as fk4")
    return None


def _warn_of_motions_left_behind(source: Source, label: str) -> None:
    original = original_columns(source.fields)
    if original is not None and "pm_lon" in original.picks:
        lon, lat = (original.picks[role].field.name for role in ANGLES)
        warnings.warn(
            f"column {label} is from an earlier conversion, and has no proper motion. To move the "
            f"stars to --time, give --columns lon={lon},lat={lat}",
            stacklevel=1,
        )


def _check_frame(kind: type[BaseCoordinateFrame] | None, found: Found) -> None:
    """Refuse a frame that is unknown, or that the columns cannot be in."""
    picks = found.picks
    label = (picks.get("lon") or picks["x"]).field.name
    on_earth = kind is not None and names.is_terrestrial(kind)
    if kind is None and found.family != "ra":
        examples = "hf_altaz or ITRF" if "lon" in picks else "GCRF, EME2000 or ITRF"
        raise TableError(
            f"the frame of column {label} is not stated: give --from, such as {examples}"
        )
    if "height" in picks and not on_earth:
        raise TableError("a height needs a frame that is fixed to the Earth: give --from ITRF")
    directions = "lon" in picks and not picks.keys() & {"distance", "height"}
    if directions and kind is EME2000 and "pm_lon" in picks:
        raise TableError(
            "stars with proper motions are seen from the barycentre, and EME2000 is at the "
            "geocentre, 20″ of aberration away: give --from j2000dynamical or --from icrs"
        )
    if directions and on_earth and not found.converted:
        warnings.warn(
            f"with no height or distance, column {label} was taken as a direction in the sky. "
            "For places on the Earth, add a column of heights",
            stacklevel=1,
        )


def _has_own_time(frame: BaseCoordinateFrame | None) -> bool:
    """Return whether a file states one time for all its rows."""
    if frame is None or names.is_catalogue_frame(type(frame)):
        return False
    return "obstime" in set_attributes(frame)


def _is_from_simbad(source: Source) -> bool:
    """Return whether this is an export of SIMBAD, whose positions are all for J2000."""
    keys = {names.squeezed(field.name) for field in source.fields}
    # After a cross-match, the positions may be another catalogue's.
    return bool(keys & {"mainid", "plxvalue"}) and not keys & {"sourceid", "parallax"}


def _known_units(source: Source, found: Found) -> dict[str, u.UnitBase]:
    """Return the units of columns that a conversion added to a CSV file, which holds none."""
    original = original_columns(source.fields) if found.converted else None
    if original is None:
        return {}
    try:
        units = result_units(measures_of(original.picks, Request(), {}))
    except TableError:
        units = result_units({})
        return {role: units[role] for role in PROPER_MOTIONS if "x" in original.picks}
    has_length = original.picks.keys() & {"x", "distance", "parallax"}
    lengths = (*AXES, "distance", "height")
    return {r: unit for r, unit in units.items() if r != "lon" and (has_length or r not in lengths)}
