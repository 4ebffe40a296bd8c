"""A message's states as one table."""

import re
from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import CartesianRepresentation
from astropy.table import Column, MaskedColumn, Table
from astropy.time import Time

from hiltonframes.frames.centres import same_centre
from hiltonframes.frames.facts import has_path
from hiltonframes.text.times import concatenated

from .axes import frame_at_center, is_earth
from .clocks import warn_of_padding
from .message import OrbitMessage, frame_of, transformed
from .transform_states import representation

_VECTORS = {"": ("positions", "km"), "v_": ("velocities", "km/s"), "a_": ("accelerations", "km/s2")}


def in_one_frame(message: OrbitMessage) -> OrbitMessage:
    """Return a message whose segments all have the frame of the first, as one table needs."""
    first = message.segments[0]
    for key, same in (("CENTER_NAME", same_centre), ("TIME_SYSTEM", str.__eq__)):
        values = sorted({segment.metadata[key].upper() for segment in message.segments})
        if not all(same(values[0], value) for value in values):
            raise ValueError(f"the segments differ in {key} ({', '.join(values)}): part them")
    for segment in message.segments:
        warn_of_padding(segment.metadata, segment.times)
    frame = frame_of(first)
    segments = tuple(
        each if frame_of(each).is_equivalent_frame(frame) else transformed(each, frame)
        for each in message.segments
    )
    return replace(message, segments=segments)


def without_covariances(message: OrbitMessage) -> OrbitMessage:
    """Return just the states, which are all that a table holds."""
    names = ("covariance_epochs", "covariance_frames", "covariance_comments")
    nothing: dict[str, Any] = {"covariances": np.zeros((0, 6, 6))} | dict.fromkeys(names, ())
    return replace(message, segments=tuple(replace(each, **nothing) for each in message.segments))


def positions_of(message: OrbitMessage) -> tuple[CartesianRepresentation, Time, Any]:
    """Return all the states, their times, and their frame, or one at the Earth with its axes."""
    message = in_one_frame(message)
    first = message.segments[0]
    data = representation(*(vectors_of(message, name) for name in ("positions", "velocities")))
    frame = frame_at_center(first.metadata, first.attributes)
    times = concatenated([segment.times for segment in message.segments])
    return data, times, frame if has_path(frame) else frame_of(first)


def vectors_of(message: OrbitMessage, name: str) -> u.Quantity:
    """Return all the positions, velocities or accelerations, with NaN where there are none."""
    unit = u.Unit(dict(_VECTORS.values())[name])
    parts = ((getattr(segment, name), len(segment.epochs)) for segment in message.segments)
    return np.vstack([np.full((n, 3), np.nan) << unit if q is None else q for q, n in parts])


def labels_of(message: OrbitMessage) -> Table:
    """Return each state's segment, object, centre if it is not the Earth, and epoch as written."""
    segments = message.segments
    counts = [len(segment.epochs) for segment in segments]
    table = Table({"segment": np.repeat(np.arange(1, len(segments) + 1), counts)})
    keys = ["OBJECT_NAME", "OBJECT_ID"]
    for key in keys + ["CENTER_NAME"] * (not is_earth(segments[0].metadata["CENTER_NAME"])):
        table[key.lower()] = np.repeat([each.metadata.get(key, "") for each in segments], counts)
    time = f"time_{segments[0].metadata['TIME_SYSTEM'].lower()}"
    table[time] = [epoch.removesuffix("Z") for segment in segments for epoch in segment.epochs]
    return table


def columns_of(
    message: OrbitMessage, prefix: str = "", *, only: str | None = None, named_units: bool = False
) -> list[Column]:
    """Return the columns x to a_z, or those of `only` one vector, and perhaps as "x (km)"."""
    columns = []
    for letter, (name, unit) in _VECTORS.items():
        values = vectors_of(message, name).to_value(unit)
        blank = np.isnan(values[:, 0])
        if only not in (None, name) or blank.all():
            continue
        for axis, cells in zip("xyz", values.T, strict=True):
            heading = f"{prefix}{letter}{axis}" + (f" ({unit})" if named_units else "")
            column = Column(cells, heading, unit=unit)
            columns.append(MaskedColumn(column, mask=blank) if blank.any() else column)
    return columns


def prefix_elsewhere(message: OrbitMessage) -> str:
    """Return a prefix such as mars_icrf_, which cannot be taken for an Earth-centred frame's."""
    keys = message.segments[0].metadata
    return re.sub(r"\W+", "_", f"{keys['CENTER_NAME']}_{keys['REF_FRAME']}_".lower())
