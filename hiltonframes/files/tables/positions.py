"""What a table holds: which columns are its positions, in what units, frame and epoch."""

from collections.abc import Mapping

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.time import Time

from hiltonframes.exceptions import InputError, argument, warn_caller
from hiltonframes.frames.celestial import EME2000
from hiltonframes.frames.facts import FrameClass, is_catalogue_frame, is_terrestrial
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.names import warn_of_polar_motion
from hiltonframes.text import typed
from hiltonframes.text.time_reader import Flags

from . import column_names as names
from .column_frame import Stated, stated_of
from .column_names import ANGLES, AXES, PROPER_MOTIONS, VELOCITIES
from .column_units import ColumnUnit, column_units, result_units
from .find_columns import Found, find_columns, original_columns
from .read_rows import Floats, RowReader, Rows
from .record import read_record
from .request import Request
from .source import Source
from .systems import viewpoint_of, year_of
from .viewpoints import Viewpoint

_SAME_TIME_S = 0.01


class Positions:
    """Where the positions of a table are, and what they mean."""

    def __init__(self, source: Source, request: Request, *, needs_frame: bool = True) -> None:
        found = find_columns(source.described, request, read_record(source.meta))
        if found.record:
            found.record.check_covers_all_rows(source.meta)
        warn_of_polar_motion(request.from_frame, request.to_frame)
        stated = stated_of(source, found, request, warn=needs_frame)
        frame = stated.frame
        kind = request.frame if frame is None else type(frame)
        if needs_frame:
            _check_frame(kind, found)
        #: The columns by role. One that is taken out of this is no longer read.
        self.picks = picks = dict(found.picks)
        if "time" not in request.columns and _has_own_time(frame):
            picks.pop("time", None)
        #: Whether these are stars with proper motions, which move between their epoch and a time.
        self.moving_stars = "pm_lon" in picks and (kind is None or is_catalogue_frame(kind))
        # An ephemeris's range is from its own observer, and is of no use without that place.
        is_lost = (
            not stated.viewpoint.is_located if stated.viewpoint else viewpoint_of(stated.field)
        )
        if is_lost and "distance" in picks and "distance" not in request.columns:
            del picks["distance"]
        self.units = column_units(picks, request, _known_units(source, found))
        #: Whether the motions are those of bodies of the solar system, as in arcsec/h.
        self.moving_bodies = self.moving_stars and not found.converted and _is_fast(self.units)
        if stated.viewpoint is None and ("parallax" in picks or request.epoch is not None):
            self.moving_bodies = False
        #: How an ephemeris gives its places, if it is one.
        self.viewpoint = self._viewpoint(stated)
        self._obstime = stated.field.obstime
        #: Of all the proper motions, where no column gives it.
        self.epoch = self._one_epoch(stated.epoch, found, request)
        if needs_frame and "lon" in picks and not found.converted:
            self._tell_of_unused_motions(source, request)
        self.reader = RowReader(source, request, picks, self.units, kind, found.record)
        if not (found.converted or found.first.default_unit == "deg"):
            self.reader.check_not_hours()
        #: The frame that the file states, unless the user named one of another class.
        self.frame = frame
        #: Whether a conversion added these columns, and what it recorded of their light.
        self.converted = _was_added(source, found)
        self.light = found.record.light if found.record else None
        #: Whether the frame of the columns is only assumed, or only its axes are stated.
        self.origin_assumed = found.frame is request.frame is None and self.viewpoint is None

    @property
    def astrometric(self) -> bool:
        """Whether the places are where the light left a body, from some observer."""
        return self.viewpoint is not None and self.viewpoint.light == "astrometric"

    @property
    def is_seen(self) -> bool:
        """Whether the places are the angles at which an ephemeris's observer sees a body."""
        return self.viewpoint is not None and "lon" in self.picks

    @property
    def time(self) -> Time | None:
        """The one time that the file states for all its rows, unless a column has their own."""
        is_star = self.moving_stars and not self.moving_bodies
        if not self._obstime or is_star or "time" in self.picks:
            return None
        try:
            return typed.time(self._obstime, None)
        except ValueError:
            cause = f"the time that it states, {self._obstime[:100]!r}, cannot be used"
            raise InputError(f"{cause}: give {argument('obstime')}") from None

    def _viewpoint(self, stated: Stated) -> Viewpoint | None:
        """Return the viewpoint, but none for stars, which a catalogue may give from anywhere."""
        has_parallax = "parallax" in self.picks or (
            "distance" in self.picks and not self.has_ranges
        )
        is_star = has_parallax or (self.moving_stars and not self.moving_bodies)
        if stated.viewpoint is None or stated.viewpoint.light != "astrometric" or not is_star:
            return stated.viewpoint
        if has_parallax and stated.viewpoint.origin != "sun":
            warn_caller(
                f"these stars are {stated.viewpoint}, but were taken as from the barycentre, so "
                "each may be off by its parallax"
            )
        return None

    def _tell_of_unused_motions(self, source: Source, request: Request) -> None:
        if "pm_lon" in self.picks or request.columns.keys() & {*PROPER_MOTIONS}:
            return
        unused = [field.name for field in source.described if names.is_like_proper_motion(field)]
        if unused:
            advice = argument("columns", pm_ra="NAME", pm_dec="NAME")
            warn_caller(
                f"column {' and '.join(unused[:2])} may hold a proper motion, and was not used. To "
                f"use it, give {advice}, or {argument('columns', pm_ra='')} to leave it out"
            )

    def _one_epoch(self, stated: Time | None, found: Found, request: Request) -> Time | None:
        if request.epoch is not None and not self.moving_stars:
            raise InputError(f"{argument('epoch')} is that of proper motions, and none were found")
        if self.moving_bodies and request.epoch is None and found.frame is None:
            stated = self.time  # The epoch of a COOSYS is that of stars.
        epoch = None if "epoch" in request.columns and request.epoch is None else stated
        if epoch is not None or not self.moving_stars:
            self.picks.pop("epoch", None)
        elif "epoch" not in self.picks:
            epoch = year_of(found.first.default_epoch, "J")
        return epoch if self.moving_stars else None

    @property
    def has_ranges(self) -> bool:
        """Whether its distances are in a unit for near bodies, such as km or au."""
        return "distance" in self.picks and bool(self.units["distance"].unit.to(u.lyr) < 1)

    def is_another_time(self, given: Time | None) -> bool:
        """Return whether a time differs from the one that the file states for all its rows."""
        if given is None:
            return False
        try:
            stated = self.time
        except InputError:
            return True
        return stated is not None and bool(abs((given - stated).sec) > _SAME_TIME_S)

    def warn_if_time_is_overruled(self, request: Request) -> None:
        """Warn if the user gives the rows another time than the file does."""
        if self.is_another_time(request.time):
            overruled = "overrules the time that the file states"
            warn_caller(f"{argument('obstime')} {overruled}: {self._obstime}")

    def choose_time(self, request: Request, *, matters: bool) -> None:
        """Leave a column of times unread if one time replaces it, or if no time matters."""
        if request.time is not None and request.columns.get("time"):
            raise InputError(f"give either {argument('obstime')} or a column of times, not both")
        if request.columns.get("time") or (matters and request.time is None):
            return
        if (pick := self.picks.pop("time", None)) and matters:
            taken = f"{argument('obstime')} was taken for every row"
            warn_caller(f"{taken}, and column {pick.field.name} was not read")

    def description(self, frame: FrameClass) -> str:
        """Say which columns and units were taken, once some rows have been read."""
        own, parts = names.components(frame), []
        for role in self.picks:
            text = f"{own.get(role, role)} = {self.reader.label(role)}"
            shown = self.reader.shown(role)
            parts.append(text if text.endswith(shown) else text + shown)
        if self.epoch is not None:
            shown = self.epoch.isot if self.moving_bodies else f"J{self.epoch.jyear:.8g}"
            parts.append(f"epoch = {shown}")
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
        self, values: Mapping[str, Floats], *, with_distance: bool, blank_motion: float = 0.0
    ) -> ac.BaseRepresentation:
        """Return some rows. A motion that is missing is `blank_motion`."""

        def quantity(role: str) -> u.Quantity:
            own = values[role]
            is_motion = role.startswith(("v_", "pm_", "radial"))
            known = np.nan_to_num(own, nan=blank_motion) if is_motion else own
            return known << (u.deg if role in ANGLES else self.units[role].unit)

        if "x" in values:
            moving = "v_x" in values
            speed = ac.CartesianDifferential(*map(quantity, VELOCITIES)) if moving else None
            return ac.CartesianRepresentation(*map(quantity, AXES), differentials=speed, copy=False)
        lon, lat = map(quantity, ANGLES)
        if "height" in values:
            return ac.WGS84GeodeticRepresentation(lon, lat, quantity("height")).to_cartesian()
        rates = [quantity(role) for role in (*PROPER_MOTIONS, "radial_velocity") if role in values]
        kinds = {2: ac.UnitSphericalCosLatDifferential, 3: ac.SphericalCosLatDifferential}
        motion = kinds[len(rates)](*rates, copy=False) if rates else None
        if not with_distance:
            return ac.UnitSphericalRepresentation(lon, lat, differentials=motion, copy=False)
        if "distance" in values:
            distance = quantity("distance")
        else:
            distance = (1 / quantity("parallax").to_value(u.arcsec)) << u.pc
        return ac.SphericalRepresentation(lon, lat, distance, differentials=motion, copy=False)


def _is_fast(units: Mapping[str, ColumnUnit]) -> bool:
    """Return whether motions are in a unit such as arcsec/h, which no star's are."""
    unit = units["pm_lon"].unit
    is_by_day = any(base.is_equivalent(u.s) and base <= u.day for base in unit.bases)
    return is_by_day and bool(unit > u.mas / u.day)


def _was_added(source: Source, found: Found) -> bool:
    """Return whether a conversion added the columns, which anyone may also name icrs_x."""
    if not found.converted or found.record is not None:
        return found.converted
    original = original_columns(source.described)
    own = [pick.columns for pick in found.picks.values()]
    return original is not None and next(iter(original.picks.values())).columns not in own


def _check_frame(kind: FrameClass | None, found: Found) -> None:
    """Refuse a frame that is unknown, or that the columns cannot be in."""
    picks, label, advice = found.picks, found.first.name, f"give {argument('from_frame')}, such as"
    on_earth = kind is not None and is_terrestrial(kind)
    if kind is None and found.family != "ra":
        examples = "hf_altaz or ITRF" if "lon" in picks else "GCRF, EME2000 or ITRF"
        raise InputError(f"the frame of column {label} is not stated: {advice} {examples}")
    if "height" in picks and not on_earth:
        raise InputError(f"a height needs a frame that is fixed to the Earth: {advice} ITRF")
    directions = "lon" in picks and not picks.keys() & {"distance", "height"}
    if directions and kind is EME2000 and "pm_lon" in picks:
        raise InputError(
            "stars with proper motions are seen from the barycentre, and EME2000 is at the "
            f"geocentre, 20″ of aberration away: give {argument('from_frame', 'j2000dynamical')} "
            f"or {argument('from_frame', 'icrs')}"
        )
    if directions and on_earth and not found.converted:
        warn_caller(
            f"with no height or distance, column {label} was taken as a direction in the sky. "
            "For places on the Earth, add a column of heights"
        )


def _has_own_time(frame: ac.BaseCoordinateFrame | None) -> bool:
    """Return whether a file states one time for all its rows."""
    return not (frame is None or is_catalogue_frame(frame)) and "obstime" in set_attributes(frame)


def _known_units(source: Source, found: Found) -> dict[str, u.UnitBase]:
    """Return the units of columns that a conversion added to a CSV file, which holds none."""
    original = original_columns(source.described) if found.converted else None
    if original is None:
        return {}
    try:
        units = result_units(column_units(original.picks, Request(), {}))
    except InputError:
        units = result_units({})
        return {role: units[role] for role in PROPER_MOTIONS if "x" in original.picks}
    has_length = original.picks.keys() & {"x", "distance", "parallax"}
    lengths = (*AXES, "distance", "height")
    return {r: unit for r, unit in units.items() if r != "lon" and (has_length or r not in lengths)}
