"""An orbit message where a table was expected: on to another message, or to a table of states."""

import re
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
from hiltonframes.frames.pairs import Pair, frame_pair, note_ephemeris, variants_of
from hiltonframes.text import typed
from hiltonframes.text.times import SCALES

from . import formats
from .column_names import AXES, VELOCITIES
from .record import KEY, Record
from .request import Request

_HAS_SCALE = re.compile(rf"({'|'.join(SCALES)})\)?\s*$", re.IGNORECASE)
_SUFFIXES = (".oem", ".kvn", ".xml", ".txt")
_OF_TABLES = ("obstime", "columns", "units", "epoch", "date_order", "decimal", "table_name")
_OF_NEW_COLUMNS = ("sexagesimal", "components", "prefix")


def read_message(file: IO[bytes], name: str, request: Request) -> OrbitMessage:
    """Read a message, with what the user says of its frame in place of its keys."""
    given, frame = request.given, request.from_frame
    _refuse(request, _OF_TABLES, "a table, and this is an orbit message")
    epochs = [given.get("axes_epoch"), given.get("from_axes_epoch")]
    # A scale that was meant for a typed epoch would move every state in time.
    if request.scale and any(isinstance(e, str) and not _HAS_SCALE.search(e) for e in epochs):
        raise ValueError(
            f"{argument('scale')} replaces the message's TIME_SYSTEM. Write the scale of the axes' "
            "epoch after it, as in '2024-01-01 TT'"
        )
    if epochs[1] is not None:
        kind = axes.meaning_of(frame).frame if isinstance(frame, str) else GCRS
        if "axes_epoch" not in kind.frame_attributes:
            advice = f"{argument('from_frame')} with the name of a frame of date, such as TOD"
            raise ValueError(f"{argument('from_axes_epoch')} needs {advice}")
        frame = kind(axes_epoch=typed.as_time(epochs[1]))
    keys = {"frame": frame, "center": given.get("center"), "time_system": request.scale}
    return reading.read_message(file, name, request.encoding, **keys)


def write_if_message(
    message: OrbitMessage, request: Request, path: str, form: str | None, overwrite: bool
) -> bool:
    """Write a message in the new frame, unless the output is named as a table. Return if it was."""
    is_named = path.lower().removesuffix(".gz").endswith(_SUFFIXES) or not formats.by_suffix(path)
    if not (form.lower() in (*WRITERS, "oem") if form else is_named):
        return False
    _refuse(request, _OF_NEW_COLUMNS, "a table, and the output is an orbit message")
    kind = _of_target(request, to_center=None).frames.target().frame
    if isinstance(request.to_frame, str) and twin_of(kind) is not kind:
        request = Request(None, twin_of(kind).name, **request.given)
    result = _converted(message, request)
    result.write(path, form=form if str(form).lower() in WRITERS else None, overwrite=overwrite)
    start, end = variants_of(*_ends(message.segments[0], request))
    note(f"took {_summary(message, start)}; wrote {_frames_in(result)}{end}")
    return True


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
        roles = zip((*AXES, *VELOCITIES), states, strict=False)
        columns = {role: column.name for role, column in roles} | {"time": time}
        rows.meta |= Record(frame, columns, {}).as_meta()
    return united, rows


def as_table(
    message: OrbitMessage, request: Request, form: str | None
) -> tuple[Table, Request | None]:
    """Return a message's states for some format, and the conversion that is left to do, if any."""
    united, rows = states_of(message, named_units=form in formats.SEPARATORS)
    first, rest = united.segments[0], _of_target(request)
    if not axes.is_earth(centre := rest.frames.to_center or first.metadata["CENTER_NAME"]):
        _refuse(request, _OF_NEW_COLUMNS[:2], "positions around the Earth")
        if is_local(_of_target(request, to_center=None).frames.target().frame):
            raise ValueError(
                f"the result is centred on {centre[:40]}, and {request.to_frame} is at a site on "
                f"the Earth: give {argument('to_center', 'earth')}"
            )
        result = _converted(united, request)
        prefix = f"{request.prefix}_" if request.prefix else table.prefix_elsewhere(result)
        rows.add_columns(table.columns_of(result, prefix))
        rows.meta.clear()  # The record is of the first columns, and the last are the result.
        start, end = variants_of(*_ends(first, request))
        note(f"took {_summary(message, start)}; added {prefix}x and the rest{end}, in km and s")
        return rows, None

    if isinstance(rest.to_frame, str) and rest.frames.target("EARTH").frame is GCRS:
        rest = Request(None, "GCRF", **rest.given)  # ICRF keeps the centre.
    _, target = _ends(first, rest)
    # The tables' own conversion knows no accelerations.
    accelerated = any(each.accelerations is not None for each in united.segments)
    cartesian = rest.components in (None, "cartesian") and not rest.sexagesimal
    if accelerated and cartesian and axes.can_name(target):
        prefix = f"{rest.prefix or target.name}_"
        rows.add_columns(table.columns_of(_converted(united, rest), prefix, only="accelerations"))
    if KEY not in rows.meta:
        centre_named(first.metadata["CENTER_NAME"])  # It names a centre that is not known.
        raise InputError("convert it to a message in ICRF first, and then to a table")
    return rows, rest


def _of_target(request: Request, **changes: Any) -> Request:
    """Return a request without what it says of the source, which is in the message now."""
    frame, of_source = request.to_frame, dict.fromkeys(("center", "scale", "from_axes_epoch"))
    centre = request.given.get("to_center") or getattr(frame, "center_body", None)
    # Its default axes, about the message's centre.
    frame = "ICRF" if isinstance(frame, str) and frame.strip().lower() == "geometric" else frame
    return Request(None, frame, **request.given | of_source | {"to_center": centre} | changes)


def _converted(message: OrbitMessage, request: Request) -> OrbitMessage:
    segments, rest = [], _of_target(request).frames
    centre = None if rest.to_center is None else centre_named(rest.to_center)
    name = rest.to_frame if isinstance(rest.to_frame, str) else None
    for segment in message.segments:
        source, target = _ends(segment, request)
        stated = frame_of(segment).replicate_without_data(obstime=source.obstime)
        meant = segment if source.is_equivalent_frame(stated) else relabelled(segment, source)
        segments.append(transformed(about(meant, centre), target, name))
        note_ephemeris(*(each.metadata["CENTER_NAME"] for each in (segment, segments[-1])))
    return replace(message, segments=tuple(segments))


def _ends(segment: OrbitSegment, request: Request) -> Pair:
    """Return the frames for turning a segment's axes, which is always done as at the Earth."""
    name, time = f"the message's {segment.metadata['REF_FRAME']}", segment.times[0]
    frames = _of_target(request, to_center=None).frames
    return frame_pair(frames, frame_of(segment), times=time, center="EARTH", stated_name=name)


def _refuse(request: Request, names: tuple[str, ...], what: str) -> None:
    for name in filter(request.given.get, names):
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
    keys = (segment.metadata for segment in message.segments)
    frames = (f"{axes.label(each)} around {each['CENTER_NAME'].upper()}" for each in keys)
    return ", ".join(list(dict.fromkeys(frames))[:5])
