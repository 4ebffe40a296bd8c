"""Adding to a table the components of its positions in another frame."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    BaseCoordinateFrame,
    BaseRepresentation,
    CartesianDifferential,
    CartesianRepresentation,
    SkyCoord,
    SphericalCosLatDifferential,
    SphericalRepresentation,
    UnitSphericalCosLatDifferential,
    UnitSphericalRepresentation,
    WGS84GeodeticRepresentation,
)
from astropy.time import Time

from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.planning import is_geometric
from hiltonframes.functions.observe import observed_in
from hiltonframes.text.angles import sexagesimal

from . import names
from .clock import Flags
from .column_frame import described
from .light import Light, as_seen
from .model import Cells, Chunk, Field, Request, Source, TableError
from .names import ANGLES, AXES, PROPER_MOTIONS, VELOCITIES
from .positions import Positions, result_units, understand
from .record import KEY, Record, record_of
from .rows import Floats, Rows

#: Given the frame that a file states and the rows' times, returns the source and the target.
Frames = Callable[
    [BaseCoordinateFrame | None, Time | None], tuple[BaseCoordinateFrame, BaseCoordinateFrame]
]
COMPONENTS = ("spherical", "cartesian", "geodetic")
# As a SkyCoord would, the frame that a file records lends these to the target.
_LENT = ("frame_bias", "pn_model", "eop")


@dataclass(frozen=True)
class Output:
    """What a conversion adds."""

    frame: type[BaseCoordinateFrame]
    #: One of `COMPONENTS`. Without it, the input and the frame decide.
    components: str | None = None
    sexagesimal: bool = False
    #: Of the new columns' names, instead of the frame's name.
    prefix: str | None = None
    #: Whether a change of centre was asked for.
    shifted: bool = False


class Conversion:
    """One table's way to another frame. Making it reads the first chunk, to fail early."""

    def __init__(self, source: Source, request: Request, frames: Frames, output: Output) -> None:
        self._source, self._request, self._frames, self._output = source, request, frames, output
        positions = as_seen(understand(source, request), output.frame)
        self._positions = _with_times_settled(positions, request, output.frame)
        picks = self._positions.picks
        self._propagates = self._positions.moving_stars and (
            request.time is not None or "time" in picks
        )
        if self._propagates and self._positions.epoch is None and "epoch" not in picks:
            raise TableError(
                "the stars have proper motions but no epoch: give --epoch, such as J2016.0 for "
                "Gaia DR3, J2015.5 for Gaia DR2 or J1991.25 for Hipparcos, or name its column with "
                "--columns epoch=NAME"
            )
        if not self._propagates:  # The column of epochs is still named and recorded, but not read.
            reader = self._positions.without("epoch").reader
            self._positions = replace(self._positions, reader=reader)
        self._reader = self._positions.reader
        self._units = result_units(self._positions.measures)
        self._own_names = names.components(output.frame)
        self._roles = self._new_roles()
        self._fields = self._new_fields()
        #: How many rows have gone through, lacked something, had no proper motion, and were
        #: moved back for the light time.
        self.rows = self.empty = self.unmoved = self.retarded = 0
        self._light = Light(
            self._positions,
            output.frame,
            to_angles="x" not in self._roles and "height" not in self._roles,
            shifted=output.shifted,
        )
        self._positions = self._light.positions
        # With a column of times, these stand for the frames of each chunk.
        self._start, self._end = self._ends(Time("J2000") if "time" in picks else request.time)
        self._chunks = source.chunks()
        first = self._converted(next(self._chunks))
        self._first: Chunk | None = first
        #: Which columns, units and frame were taken, and which columns are added.
        self.description = self._described(first)

    def _described(self, first: Chunk) -> str:
        taken = self._positions.description(type(self._start), first)
        from_earth = self._positions.from_earth
        system = f"in {described(self._start)}" if from_earth is None else from_earth.system
        added = ", ".join(
            f"{field.name} ({str(field.unit).replace(' / ', '/')})" for field in self._fields
        )
        added += f", in {described(self._end)}" if is_geometric(self._output.frame) else ""
        return f"took {taken}, {system}; added {added}"

    @property
    def needs(self) -> str:
        """What a row that is left empty may lack."""
        return f"a position{', a velocity' if self._light.is_followed else ''} or a time"

    def result(self) -> Source:
        """Return the table with its new columns. Its chunks can be gone through once."""

        def chunks() -> Iterator[Chunk]:
            first, self._first = self._first, None
            assert first is not None
            yield first
            del first
            yield from map(self._converted, self._chunks)

        meta = self._source.meta | {KEY: self._record().to_text()}
        fields = self._source.fields + self._fields
        return replace(self._source, fields=fields, chunks=chunks, meta=meta)

    def _new_roles(self) -> list[str]:
        picks, frame = self._positions.picks.keys(), self._output.frame
        has_length = bool(picks & {"x", "distance", "height"})
        has_distance = has_length or "parallax" in picks
        kind = self._output.components or ("spherical" if self._output.sexagesimal else None)
        if kind is None:
            prefers_axes = frame.default_representation is CartesianRepresentation
            wants_axes = "x" in picks or "height" in picks or prefers_axes
            far = has_distance and prefers_axes and names.is_catalogue_frame(frame)
            local = "pressure" in frame.frame_attributes
            kind = "cartesian" if (has_length and wants_axes and not local) or far else "spherical"
        if kind != "spherical" and not has_distance:
            raise TableError(f"{kind} components need distances, and the table gives none")
        if kind == "cartesian" and self._output.sexagesimal:
            raise TableError("--sexagesimal is for angles, and cartesian components have none")
        if kind == "geodetic":
            if not names.is_terrestrial(frame):
                raise TableError("geodetic components need a frame fixed to the Earth: --to ITRF")
            return [*ANGLES, "height"]
        turning = "v_x" in picks or ("pm_lon" in picks and not self._propagates)
        receding = turning and bool(picks & {"v_x", "radial_velocity"})
        if kind == "cartesian":
            return [*AXES, *(VELOCITIES if receding else ())]
        rates = [*(PROPER_MOTIONS if turning else ()), *(["radial_velocity"] if receding else ())]
        return [*ANGLES, *(["distance"] if has_distance else ()), *rates]

    def _new_fields(self) -> list[Field]:
        own, frame = self._own_names, self._output.frame
        prefix = self._output.prefix or frame.name
        fields = []
        for role in self._roles:
            unit = self._units[role]
            if self._output.sexagesimal and role in ANGLES:
                unit = "h:m:s" if own[role] in names.IN_HOURS else "d:m:s"
            fields.append(Field(f"{prefix}_{own[role]}", unit, "", f"{own[role]} in {frame.name}"))
        existing = {field.name.lower() for field in self._source.fields}
        for field in fields:
            if field.name.lower() in existing:
                raise TableError(
                    f"it already has a column {field.name}: give --prefix to name the new ones"
                )
        return fields

    def _record(self) -> Record:
        picks = self._positions.picks
        columns = {role: field.name for role, field in zip(self._roles, self._fields, strict=True)}
        moving = self._positions.moving_stars and not self._propagates
        if moving and "epoch" in picks:
            columns["epoch"] = picks["epoch"].field.name
        if "time" in picks:
            columns["time"] = self._reader.label("time")
        epoch = self._positions.epoch if moving else None
        record = record_of(self._end, columns)
        return replace(record, reading=self._reader.reading, epoch=epoch, light=self._light.kind)

    def _ends(self, time: Time | None) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
        stated = self._positions.frame
        start, end = self._frames(stated, time)
        own = {} if stated is None else set_attributes(stated)
        if "obstime" in own and "time" not in self._positions.picks:
            start = start.replicate_without_data(obstime=own["obstime"])
        unset = end.frame_attributes.keys() - set_attributes(end).keys()
        lent = {name: own[name] for name in _LENT if name in own and name in unset}
        return start, end.replicate_without_data(**lent) if lent else end

    def _converted(self, chunk: Chunk) -> Chunk:
        rows, count = self._reader.read(chunk), len(chunk.places)
        usable, has_distance = self._positions.usable(rows)
        if "x" in self._roles or "height" in self._roles:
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
        self.rows, self.empty = self.rows + count, self.empty + count - int(usable.sum())
        columns = [self._shown(role, values) for role, values in new.items()]
        return replace(chunk, columns=chunk.columns + columns)

    def _transformed(self, rows: Rows, with_distance: bool) -> dict[str, Floats]:
        time, start, end = self._request.time, self._start, self._end
        if "time" in rows.times:
            time = rows.times["time"][0]
            start, end = self._ends(time)
        data = self._positions.representation(rows.values, with_distance=with_distance)
        data = self._light.in_frame(data, time)
        place = start.realize_frame(data)
        if self._propagates:
            assert time is not None
            epoch = rows.times["epoch"][0] if "epoch" in rows.times else self._positions.epoch
            if "obstime" in place.frame_attributes:
                place = place.replicate(obstime=epoch)
            data = observed_in(end, SkyCoord(place, obstime=epoch, copy=False), time)
        elif self._light.applies_to(data):
            when = getattr(start, "obstime", end.obstime)
            data = observed_in(end, SkyCoord(place, obstime=when, copy=False), end.obstime)
            self.retarded += data.size
        else:
            data = place.transform_to(end).data
        found = _components(data, self._roles, with_distance)
        if self._own_names["lon"] == "ha" and "lon" in found:
            found["lon"] = found["lon"].wrap_at(180 * u.deg)
        return {
            role: found[role].to_value(self._units[role]) for role in self._roles if role in found
        }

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
            self.unmoved += int((still & usable).sum())

    def _shown(self, role: str, values: Floats) -> Cells:
        if not (self._output.sexagesimal and role in ANGLES):
            return values
        name = self._own_names[role]
        return sexagesimal(
            values, hours=name in names.IN_HOURS, signed=role == "lat" or name == "ha"
        )


def _with_times_settled(
    positions: Positions, request: Request, target: type[BaseCoordinateFrame]
) -> Positions:
    """Leave a column of times unread if --time replaces it, or if nothing depends on the time."""
    if "time" not in positions.picks:
        return positions
    start = request.frame if positions.frame is None else type(positions.frame)
    timeless = all(names.is_catalogue_frame(kind) for kind in (start, target) if kind is not None)
    if request.columns.get("time"):
        if request.time is not None:
            raise TableError("give either --time or a column of times, not both")
        return positions
    if timeless:  # Its date may be that of a discovery, so it moves no star unless it is named.
        return positions.without("time")
    if request.time is None:
        return positions
    column = positions.picks["time"].field.name
    warnings.warn(f"--time was taken for every row, and column {column} was not read", stacklevel=1)
    return positions.without("time")


def _components(data: BaseRepresentation, roles: list[str], with_distance: bool) -> dict[str, Any]:
    """Return at least the components that `roles` names, as far as the data have them."""
    if "height" in roles:
        place = WGS84GeodeticRepresentation.from_representation(data.without_differentials())
        return {"lon": place.lon.wrap_at(180 * u.deg), "lat": place.lat, "height": place.height}
    moving = "v_x" in roles or "pm_lon" in roles
    if "x" in roles:
        kinds, own = (CartesianRepresentation, CartesianDifferential), (AXES, VELOCITIES)
    else:
        own = ((*ANGLES, "distance"), (*PROPER_MOTIONS, "radial_velocity"))
        radial = "radial_velocity" in roles
        kinds = (
            SphericalRepresentation if with_distance else UnitSphericalRepresentation,
            SphericalCosLatDifferential if radial else UnitSphericalCosLatDifferential,
        )
    shown = data.represent_as(kinds[0], kinds[1] if moving else None)
    parts = [shown, *([shown.differentials["s"]] if moving else [])]
    return {
        role: getattr(part, name)
        for part, part_roles in zip(parts, own, strict=False)
        for role, name in zip(part_roles, part.components, strict=False)
    }
