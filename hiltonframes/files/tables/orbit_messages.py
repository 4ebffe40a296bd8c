"""An orbit message where a table was expected: on to another message, or to a table of states."""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import IO, Any

from astropy.coordinates import GCRS
from astropy.table import Table

from hiltonframes.exceptions import InputError, argument, note
from hiltonframes.files.oem import OrbitMessage, OrbitSegment, axes, reading, table
from hiltonframes.files.oem.message import WRITERS, about, frame_of, relabelled, transformed
from hiltonframes.frames.centres import centre_named, known_centre
from hiltonframes.frames.facts import is_local, twin_of
from hiltonframes.frames.geometric import as_geometric
from hiltonframes.frames.pairs import FrameOptions, Pair, frame_pair, note_ephemeris, variants_of

from . import formats
from .conversion import NewColumns
from .record import KEY, Record
from .request import request_of

_HAS_SCALE = re.compile(r"(utc|ut1|tai|tt|tdb|tcb|tcg|gps)\)?\s*$", re.IGNORECASE)
_SUFFIXES = (".oem", ".kvn", ".xml", ".txt")
_OF_TABLES = ("obstime", "columns", "units", "epoch", "date_order", "decimal", "table_name")


def holds_message(file: Any) -> bool:
    """Return whether what `opened` gave is a file that holds a CCSDS message."""
    return isinstance(file, io.IOBase) and reading.is_message(file)


def read_message(
    file: IO[bytes], name: str, from_frame: Any, to_frame: Any, options: Mapping[str, Any]
) -> tuple[OrbitMessage, FrameOptions]:
    """Read a message with what the user says of it in place of its keys, and return the rest."""
    _refuse({key: options.get(key) for key in _OF_TABLES}, "a table, and this is an orbit message")
    scale, epochs = options.get("scale"), map(options.get, ("axes_epoch", "from_axes_epoch"))
    # A scale that was meant for a typed epoch would move every state in time.
    if scale and any(isinstance(text, str) and not _HAS_SCALE.search(text) for text in epochs):
        raise ValueError(
            f"{argument('scale')} replaces the message's TIME_SYSTEM. Write the scale of the axes' "
            "epoch after it, as in '2024-01-01 TT'"
        )
    request = request_of(from_frame, to_frame, **{**options, "scale": None})
    frames, own = request.frames, dict(request.frames.of_source)
    if "axes_epoch" in own:
        kind = axes.meaning_of(from_frame).frame if isinstance(from_frame, str) else GCRS
        if "axes_epoch" not in kind.frame_attributes:
            raise ValueError(
                f"{argument('from_axes_epoch')} needs {argument('from_frame')} with the name of a "
                "frame of date, such as TOD"
            )
        from_frame = kind(axes_epoch=own.pop("axes_epoch"))
    keys = {"frame": from_frame, "center": frames.center, "time_system": scale}
    message = reading.read_message(file, name, request.encoding, **keys)
    if isinstance(to_frame, str) and to_frame.strip().lower() == "geometric":
        to_frame = "ICRF"  # Its default axes, about the message's centre.
    to_center = frames.to_center or getattr(to_frame, "center_body", None)
    return message, FrameOptions(None, to_frame, None, to_center, frames.shared, own)


def asks_for_message(output: str | os.PathLike[str], given: str | None) -> bool:
    """Return whether the output of a message is one too, as it is unless it is named as a table."""
    path = os.fspath(output)
    if given:
        return given.lower() in (*WRITERS, "oem")
    return path.lower().removesuffix(".gz").endswith(_SUFFIXES) or not formats.by_suffix(path)


def write_message(
    message: OrbitMessage,
    frames: FrameOptions,
    new: NewColumns,
    path: Any,
    given: str | None,
    overwrite: bool,
) -> None:
    """Write a message in the new frame."""
    _refuse(vars(new), "a table, and the output is an orbit message")
    kind = _axes_alone(frames).target().frame
    if isinstance(frames.to_frame, str) and twin_of(kind) is not kind:
        frames = replace(frames, to_frame=twin_of(kind).name)
    result, form = _converted(message, frames), (given or "").lower()
    result.write(path, form=form if form in WRITERS else None, overwrite=overwrite)
    start, end = variants_of(*_ends(message.segments[0], frames))
    note(f"took {_summary(message, start)}; wrote {_frames_in(result)}{end}")


def states_of(message: OrbitMessage, *, named_units: bool = False) -> tuple[OrbitMessage, Table]:
    """Return a message in one frame, and its states as a table that records any frame of ours."""
    united = table.in_one_frame(table.without_covariances(message))
    first = united.segments[0]
    if len({segment.metadata["REF_FRAME"] for segment in message.segments}) > 1:
        note(f"the columns x to v_z are all in {first.metadata['REF_FRAME']}")
    if any(len(segment.covariances) for segment in message.segments):
        note("a table holds no covariances: convert to a message to keep them")
    rows = table.labels_of(united)
    time, states = rows.colnames[-1], table.columns_of(united, named_units=named_units)
    rows.add_columns(states)
    frame, centre = frame_of(first), first.metadata["CENTER_NAME"]
    if not axes.is_earth(centre):
        frame = known_centre(centre) and as_geometric(frame, known_centre(centre))
    if frame is not None:
        roles = zip(("x", "y", "z", "v_x", "v_y", "v_z"), states, strict=False)
        columns = {role: column.name for role, column in roles} | {"time": time}
        rows.meta[KEY] = Record(frame, columns, {}).to_text()
    return united, rows


def as_table(
    message: OrbitMessage, frames: FrameOptions, new: NewColumns, *, named_units: bool
) -> tuple[Table, FrameOptions | None]:
    """Return a message's states, and the frames of the conversion that is left to do, if any."""
    united, rows = states_of(message, named_units=named_units)
    first = united.segments[0]
    if not axes.is_earth(centre := frames.to_center or first.metadata["CENTER_NAME"]):
        _refuse(vars(replace(new, prefix=None)), "positions around the Earth")
        if is_local(_axes_alone(frames).target().frame):
            raise ValueError(
                f"the result is centred on {centre[:40]}, and {frames.to_frame} is at a site on "
                f"the Earth: give {argument('to_center', 'earth')}"
            )
        result = _converted(united, frames)
        prefix = f"{new.prefix}_" if new.prefix else table.prefix_elsewhere(result)
        rows.add_columns(table.columns_of(result, prefix))
        rows.meta.clear()  # The record is of the first columns, and the last are the result.
        start, end = variants_of(*_ends(first, frames))
        note(f"took {_summary(message, start)}; added {prefix}x and the rest{end}, in km and s")
        return rows, None

    if isinstance(frames.to_frame, str) and frames.target("EARTH").frame is GCRS:
        frames = replace(frames, to_frame="GCRF")  # ICRF keeps the centre.
    _, target = _ends(first, frames)
    # The tables' own conversion knows no accelerations.
    accelerated = any(each.accelerations is not None for each in united.segments)
    cartesian = new.components in (None, "cartesian") and not new.sexagesimal
    if accelerated and cartesian and axes.can_name(target):
        prefix = f"{new.prefix or target.name}_"
        rows.add_columns(table.columns_of(_converted(united, frames), prefix, only="accelerations"))
    if KEY not in rows.meta:
        centre_named(first.metadata["CENTER_NAME"])  # It names a centre that is not known.
        raise InputError("convert it to a message in ICRF first, and then to a table")
    return rows, frames


def _converted(message: OrbitMessage, frames: FrameOptions) -> OrbitMessage:
    segments = []
    centre = None if frames.to_center is None else centre_named(frames.to_center)
    name = frames.to_frame if isinstance(frames.to_frame, str) else None
    for segment in message.segments:
        source, target = _ends(segment, frames)
        stated = frame_of(segment).replicate_without_data(obstime=source.obstime)
        meant = segment if source.is_equivalent_frame(stated) else relabelled(segment, source)
        segments.append(transformed(about(meant, centre), target, name))
        note_ephemeris(*(each.metadata["CENTER_NAME"] for each in (segment, segments[-1])))
    return replace(message, segments=tuple(segments))


def _axes_alone(frames: FrameOptions) -> FrameOptions:
    """Return the options for turning a message's axes, which is always done as at the Earth."""
    return replace(frames, to_center=None)


def _ends(segment: OrbitSegment, frames: FrameOptions) -> Pair:
    name, time = f"the message's {segment.metadata['REF_FRAME']}", segment.times[0]
    return frame_pair(
        _axes_alone(frames), frame_of(segment), times=time, center="EARTH", stated_name=name
    )


def _refuse(given: Mapping[str, Any], what: str) -> None:
    for name, value in given.items():
        if value:
            raise ValueError(f"{argument(name)} is for {what}")


def _summary(message: OrbitMessage, variant: str) -> str:
    segments = message.segments
    counts = {
        "state": sum(len(segment.epochs) for segment in segments),
        "covariance": sum(len(segment.covariances) for segment in segments),
    }
    things = " and ".join(f"{n:,} {word}{'s' * (n > 1)}" for word, n in counts.items() if n)
    systems = ", ".join(dict.fromkeys(segment.metadata["TIME_SYSTEM"] for segment in segments))
    return f"{things} in {_frames_in(message)}{variant}, with times in {systems}"


def _frames_in(message: OrbitMessage) -> str:
    def one(keys: dict[str, str]) -> str:
        epoch = f" of {keys['REF_FRAME_EPOCH']}" if "REF_FRAME_EPOCH" in keys else ""
        return f"{keys['REF_FRAME']}{epoch} around {keys['CENTER_NAME'].upper()}"

    return ", ".join(list(dict.fromkeys(one(each.metadata) for each in message.segments))[:5])
