"""Adding to a table the components of its positions in another frame."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, SkyCoord
from astropy.time import Time

from hiltonframes.engine.representations import in_solar_system
from hiltonframes.exceptions import InputError, argument, note, warn_caller
from hiltonframes.frames import facts
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.local import WEATHER
from hiltonframes.frames.pairs import Pair, frame_pair, variants_of
from hiltonframes.functions.observe import observed_in
from hiltonframes.text.angles import sexagesimal
from hiltonframes.text.columns import Cells, Chunk, Field
from hiltonframes.text.time_reader import Flags
from hiltonframes.text.units import find_unit

from . import column_names as names
from .column_frame import described
from .column_names import ANGLES, AXES, PROPER_MOTIONS, VELOCITIES
from .column_units import result_units
from .light_time import LightTime, check_observer
from .positions import Positions
from .read_rows import Floats, Rows
from .record import Record
from .request import Request
from .source import Source
from .viewpoints import metres_apart, site_of


class Conversion:
    """One table's way to another frame. Making it reads the first chunk, to fail early."""

    def __init__(self, positions: Positions, request: Request) -> None:
        self._positions, self._source, self._request = positions, positions.reader.source, request
        self._target = target = request.frames.target().frame
        picks, start = positions.picks, positions.frame
        start = (request.frame or ac.ICRS) if start is None else start
        #: Whether a body's place is wanted as a direction among the stars.
        self._among_stars = positions.is_seen and facts.is_catalogue_frame(target)
        if self._among_stars and positions.astrometric:
            picks.pop("distance", None)
        # Between frames for stars, a date may be that of a discovery, and moves no star.
        timeless = facts.is_catalogue_frame(target) and facts.is_catalogue_frame(start)
        matters = not timeless or (positions.astrometric and not self._among_stars)
        positions.choose_time(request, matters=matters)
        self._frame = positions.frame
        self._time = self._one_time(matters=matters)
        self._propagates = positions.moving_stars and (self._time is not None or "time" in picks)
        if self._propagates and positions.epoch is None and "epoch" not in picks:
            raise InputError(
                f"the stars have proper motions but no epoch: give {argument('epoch')}, such as "
                "J2016.0 for Gaia DR3, J2015.5 for Gaia DR2 or J1991.25 for Hipparcos, or name its "
                f"column with {argument('columns', epoch='NAME')}"
            )
        self._units, self._own_names = result_units(positions.units), names.components(target)
        self._roles = self._new_roles()
        self._fields = self._new_fields()
        # How many rows have gone through, lacked something, had no proper motion, and were
        # moved back for the light time.
        self._rows = self._empty = self._unmoved = self._retarded = 0
        self._to_angles = not {"x", "height"} & {*self._roles}
        self._light = LightTime(positions, request, to_angles=self._to_angles)
        # With a column of times, these stand for the frames of each chunk.
        stated = self._time if request.time is None else None
        self._start, self._end = self._ends(Time("J2000") if "time" in picks else stated)
        check_observer(positions, self._end)
        is_shifted = any(map(facts.needs_distance, (self._start, self._end)))
        self._needs_distance = not self._to_angles or ("distance" in self._roles and is_shifted)
        rest = map(self._converted, self._source.chunks())
        first = next(rest)
        own = replace(first, columns=first.columns[: len(self._source.fields)])
        self._has_commas = positions.reader.has_decimal_commas(own)
        self._chunks = chain(iter([first]), rest)
        note(self._description())

    def _one_time(self, *, matters: bool) -> Time | None:
        """Return the one time of all the rows: the user's, or else the one that the file states."""
        positions, request, frame = self._positions, self._request, self._frame
        if request.time is None:
            stated = positions.time if matters else None
            if stated is not None and not positions.moving_bodies:
                note(f"took the time that the file states: {stated.isot} {stated.scale.upper()}")
            return stated
        are_bodies = positions.viewpoint or positions.has_ranges or "lon" not in positions.picks
        is_of_date = frame is not None and not facts.is_catalogue_frame(frame)
        takes_users_time = request.frame is not None or facts.is_catalogue_frame(self._target)
        if positions.moving_bodies:
            if positions.is_another_time(request.time):
                warn_caller(
                    "these bodies were moved in a straight line from the file's time to "
                    f"{argument('obstime')}, which holds only for hours"
                )
        elif are_bodies or (is_of_date and takes_users_time):
            positions.warn_if_time_is_overruled(request)
        elif is_of_date and (stated := positions.time) is not None:
            # Stars' places of one date, on their way to another.
            assert frame is not None
            self._frame = frame.replicate_without_data(obstime=stated)
        return request.time

    def _description(self) -> str:
        """Say which columns, units and frame were taken, and which columns are added."""
        start, end = variants_of(self._start, self._end)
        viewpoint, system = self._positions.viewpoint, f"in {described(self._start)}{start}"
        if viewpoint is not None and not (viewpoint.light == "geometric" and viewpoint.is_a_frame):
            system = viewpoint.description()
        added = ", ".join(f"{f.name} ({str(f.unit).replace(' / ', '/')})" for f in self._fields)
        added += f", in {described(self._end)}{end}" if end or facts.is_geometric(self._end) else ""
        return f"took {self._positions.description(type(self._start))}, {system}; added {added}"

    def _note_counts(self) -> None:
        """Say what happened to only some of the rows, once all have gone through."""
        needs = f"a position{', a velocity' if self._light.is_followed else ''} or a time"
        counts = {
            f"left empty, for want of {needs}": self._empty,
            "moved back for the light time": self._retarded,
            "not moved, for want of a proper motion": self._unmoved,
        }
        for what, count in counts.items():
            if count:
                note(f"{what}: {count:,} of {self._rows:,} rows")

    def result(self, progress: Callable[[int, float], None] | None) -> Source:
        """Return the table with its new columns. Its chunks can be gone through once."""

        def chunks() -> Iterator[Chunk]:
            for chunk in self._chunks:
                if progress is not None:
                    progress(self._rows, chunk.done)
                yield chunk
            self._note_counts()

        meta = self._source.meta | self._record().as_meta()
        fields = list(self._source.fields)
        for role, pick in self._positions.picks.items():
            # A column that was read has a unit in any spelling. The others keep theirs as typed.
            index, own = pick.columns[0], self._positions.units.get(role)
            if own and isinstance(text := fields[index].unit, str):
                fields[index] = replace(fields[index], unit=find_unit(text, own.unit) or text)
        fields += self._fields
        source = replace(self._source, has_decimal_commas=self._has_commas, original=self._source)
        return replace(source, fields=fields, chunks=chunks, meta=meta)

    def _new_roles(self) -> list[str]:
        picks, frame = set(self._positions.picks), self._target
        if self._among_stars:
            picks.discard("distance")
        has_length = bool(picks & {"x", "distance", "height"})
        has_distance = has_length or "parallax" in picks
        kind = self._request.components or ("spherical" if self._request.sexagesimal else None)
        if kind is None:
            prefers_axes = frame.default_representation is ac.CartesianRepresentation
            wants_axes = "x" in picks or "height" in picks or prefers_axes
            far = has_distance and prefers_axes and facts.is_catalogue_frame(frame)
            local = facts.is_local(frame)
            kind = "cartesian" if (has_length and wants_axes and not local) or far else "spherical"
        if kind != "spherical" and not has_distance:
            raise InputError(f"{kind} components need distances, and the table gives none")
        if kind == "cartesian" and self._request.sexagesimal:
            raise InputError(f"{argument('sexagesimal', True)} is for angles, not for x, y and z")
        if kind == "geodetic":
            if not facts.is_terrestrial(frame):
                raise InputError("geodetic components need a frame on the Earth, such as ITRF")
            return [*ANGLES, "height"]
        turning = "v_x" in picks or ("pm_lon" in picks and not self._propagates)
        receding = turning and bool(picks & {"v_x", "radial_velocity"})
        if kind == "cartesian":
            return [*AXES, *(VELOCITIES if receding else ())]
        rates = [*(PROPER_MOTIONS if turning else ()), *(["radial_velocity"] if receding else ())]
        return [*ANGLES, *(["distance"] if has_distance else ()), *rates]

    def _new_fields(self) -> list[Field]:
        own, frame = self._own_names, self._target
        prefix = self._request.prefix or frame.name
        fields = []
        for role in self._roles:
            unit = self._units[role]
            if self._request.sexagesimal and role in ANGLES:
                unit = "h:m:s" if own[role] in names.IN_HOURS else "d:m:s"
            fields.append(Field(f"{prefix}_{own[role]}", unit, "", f"{own[role]} in {frame.name}"))
        existing = {field.name.lower() for field in self._source.fields}
        for name in (field.name for field in fields if field.name.lower() in existing):
            raise InputError(f"it already has a column {name}: give {argument('prefix')}")
        return fields

    def _record(self) -> Record:
        picks, reader = self._positions.picks, self._positions.reader
        columns = {role: field.name for role, field in zip(self._roles, self._fields, strict=True)}
        moving = self._positions.moving_stars and not self._propagates
        own = set_attributes(self._end)
        if moving and "epoch" in picks:
            columns["epoch"] = picks["epoch"].field.name
        if "time" in picks:
            columns["time"] = reader.label("time")
            own.pop("obstime", None)
        epoch = self._positions.epoch if moving else None
        reading = reader.times.reading if reader.times else {}
        units = {role: str(f.unit) for role, f in zip(self._roles, self._fields, strict=True)}
        return Record(type(self._end)(**own), columns, reading, epoch, self._light.kind, units)

    def _ends(self, times: Time | None) -> Pair:
        stated, viewpoint = self._frame, self._positions.viewpoint
        advice = f", or name its columns with {argument('columns', time='NAME')}"
        frames = self._request.frames
        start, end = frame_pair(
            frames, stated, times=times, time_advice=advice, site=viewpoint and viewpoint.site
        )
        if viewpoint and facts.is_local(start) and facts.is_local(end):
            # Its rows reach `start` airless, so the weather is the target's alone.
            own = set_attributes(start).items()
            kept = self._request.attributes
            start = type(start)(**{n: v for n, v in own if n not in WEATHER or n in kept})
        # An ephemeris's own theory of the equinox is undone, and not handed on.
        is_asked = "pn_model" in {*frames.shared, *frames.target().attributes}
        if viewpoint and viewpoint.pn_model and "pn_model" in end.frame_attributes and not is_asked:
            end = type(end)(**set_attributes(end) | {"pn_model": None})
        # As a SkyCoord would, the frame that a table records lends its variant.
        bias = getattr(stated, "frame_bias", None)
        lends = bias is not None and getattr(end, "frame_bias", bias) is None
        return start, end.replicate_without_data(frame_bias=bias) if lends else end

    def _converted(self, chunk: Chunk) -> Chunk:
        # Unless the stars are moved, a column of epochs is named and recorded, but not read.
        rows = self._positions.reader.read(chunk, with_epochs=self._propagates)
        count = len(chunk.lines)
        usable, has_distance = self._positions.usable(rows)
        if self._needs_distance:
            usable &= has_distance
        if self._light.is_followed:
            usable &= ~np.any([np.isnan(rows.values[role]) for role in VELOCITIES], axis=0)
        new = {role: np.full(count, np.nan) for role in self._roles}
        for with_distance in (True, False):
            chosen = usable & (has_distance == with_distance)
            if chosen.any():
                index = slice(None) if chosen.all() else np.flatnonzero(chosen)
                for role, values in self._transformed(rows.take(index), with_distance).items():
                    new[role][index] = values
        self._blank_unknown_motions(rows, new, usable)
        self._rows += count
        self._empty += count - int(usable.sum())
        columns = [self._shown(role, values) for role, values in new.items()]
        return replace(chunk, columns=chunk.columns + columns)

    def _transformed(self, rows: Rows, with_distance: bool) -> dict[str, Floats]:
        time, start, end = self._time, self._start, self._end
        if "time" in rows.times:
            time = rows.times["time"][0]
            start, end = self._ends(time)
        data = self._positions.representation(rows.values, with_distance=with_distance)
        epoch = rows.times["epoch"][0] if "epoch" in rows.times else self._positions.epoch
        propagates = self._propagates
        if propagates and self._positions.moving_bodies:
            data, propagates = _moved_on(data, epoch, time), False
        place = self._placed(data, start, end, time)
        if propagates:
            assert time is not None
            if "obstime" in place.frame_attributes:
                place = place.replicate(obstime=epoch)
            data = observed_in(end, SkyCoord(place, obstime=epoch, copy=False), time)
        elif self._light.applies_to(data):
            when = getattr(start, "obstime", end.obstime)
            data = observed_in(end, SkyCoord(place, obstime=when, copy=False), end.obstime)
            self._retarded += data.size
        else:
            data = place.transform_to(end).data
        found = _components(data, self._roles, with_distance)
        if self._own_names["lon"] == "ha" and "lon" in found:
            found["lon"] = found["lon"].wrap_at(180 * u.deg)
        wanted = found.keys() & self._roles
        return {role: found[role].to_value(self._units[role]) for role in wanted}

    def _placed(
        self, data: BaseRepresentation, start: Any, end: Any, time: Time | None
    ) -> BaseCoordinateFrame:
        """Return some rows in a frame from which they can go on to `end`."""
        viewpoint = self._positions.viewpoint
        if viewpoint is None:
            return start.realize_frame(data)
        data = viewpoint.into_frame(data, start, time, end)
        is_astrometric = viewpoint.light == "astrometric"
        data = viewpoint.from_barycentre(data, time, end) if is_astrometric else data
        place = start.realize_frame(data)
        if self._among_stars:
            return place if is_astrometric else viewpoint.among_stars(place)
        has_light = viewpoint.light != "geometric"
        is_near = has_light and facts.is_earth_centred(end) and in_solar_system(data).any()
        if is_near and metres_apart(viewpoint.site, site_of(end)) > 0:
            return viewpoint.for_observer_of(place.transform_to(ac.ICRS()), end)
        return place

    def _blank_unknown_motions(self, rows: Rows, new: dict[str, Floats], usable: Flags) -> None:
        """Leave a rate empty where the input had none."""

        def missing(*roles: str) -> Flags:
            flags = [np.isnan(rows.values[role]) for role in roles if role in rows.values]
            return np.logical_or.reduce([np.zeros_like(usable), *flags])  # type: ignore[no-any-return]

        no_turning = missing(*VELOCITIES, *PROPER_MOTIONS)
        for role in new.keys() & {*PROPER_MOTIONS}:
            new[role][no_turning] = np.nan
        for role in new.keys() & {*VELOCITIES, "radial_velocity"}:
            needed = PROPER_MOTIONS if role in VELOCITIES else ()
            new[role][missing(*VELOCITIES, "radial_velocity", *needed)] = np.nan
        if self._propagates:
            still = np.all([np.isnan(rows.values[role]) for role in PROPER_MOTIONS], axis=0)
            self._unmoved += int((still & usable).sum())

    def _shown(self, role: str, values: Floats) -> Cells:
        if not (self._request.sexagesimal and role in ANGLES):
            return values
        name = self._own_names[role]
        signed = role == "lat" or name == "ha"
        return sexagesimal(values, hours=name in names.IN_HOURS, signed=signed)


def _moved_on(data: BaseRepresentation, epoch: Any, time: Any) -> BaseRepresentation:
    """Return places at a later time, by their rates across the sky, at the same range."""
    toward = ac.UnitSphericalRepresentation(data.lon, data.lat)
    rate = data.differentials["s"]
    elapsed = (time - epoch).to(u.s)
    across = ac.UnitSphericalCosLatDifferential(rate.d_lon_coslat, rate.d_lat) * elapsed
    moved = (toward + across).represent_as(ac.UnitSphericalRepresentation)
    return moved * data.distance if "distance" in data.components else moved


def _components(data: BaseRepresentation, roles: list[str], with_distance: bool) -> dict[str, Any]:
    """Return at least the components that `roles` names, as far as the data have them."""
    if "height" in roles:
        place = ac.WGS84GeodeticRepresentation.from_representation(data.without_differentials())
        return {"lon": place.lon.wrap_at(180 * u.deg), "lat": place.lat, "height": place.height}
    moving = "v_x" in roles or "pm_lon" in roles
    if "x" in roles:
        kinds, own = (ac.CartesianRepresentation, ac.CartesianDifferential), (AXES, VELOCITIES)
    else:
        own = ((*ANGLES, "distance"), (*PROPER_MOTIONS, "radial_velocity"))
        radial = "radial_velocity" in roles
        kinds = (
            ac.SphericalRepresentation if with_distance else ac.UnitSphericalRepresentation,
            ac.SphericalCosLatDifferential if radial else ac.UnitSphericalCosLatDifferential,
        )
    shown = data.represent_as(kinds[0], kinds[1] if moving else None)
    parts = [shown, *([shown.differentials["s"]] if moving else [])]
    return {
        role: getattr(part, name)
        for part, part_roles in zip(parts, own, strict=False)
        for role, name in zip(part_roles, part.components, strict=False)
    }
