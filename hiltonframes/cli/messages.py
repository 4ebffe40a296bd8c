"""The command's side of orbit messages: its options, applied to each segment."""

import contextlib
import re
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from astropy.coordinates import GCRS, BaseCoordinateFrame

from hiltonframes.files.oem import OrbitMessage, OrbitSegment, axes, table
from hiltonframes.files.oem.message import WRITERS, about, frame_of, relabelled, transformed
from hiltonframes.files.oem.reading import assemble, is_message, read_record
from hiltonframes.files.tables import formats
from hiltonframes.files.tables.model import Request, Source, TableError
from hiltonframes.files.tables.record import KEY, Record
from hiltonframes.files.tables.whole import source_of
from hiltonframes.frames.centres import centre_named
from hiltonframes.frames.geometric import as_geometric
from hiltonframes.text import typed
from hiltonframes.text.errors import TextError

from . import route
from .output import note, report

#: Converts a table and writes it, given the options, the table, what is said of it, and a format.
TableConverter = Callable[[Namespace, Source, Request, str], None]
_HAS_SCALE = re.compile(r"(utc|ut1|tai|tt|tdb|tcb|tcg|gps)\)?\s*$", re.IGNORECASE)
_SUFFIXES = (".oem", ".kvn", ".xml", ".txt")
_OF_INPUT_TABLES = ("time", "columns", "unit", "epoch", "date_order", "decimal", "table")
_OF_OUTPUT_TABLES = ("sexagesimal", "components", "prefix")


def holds_message(file: IO[bytes]) -> bool:
    """Return whether a file that can seek holds a CCSDS message, and leave it at its start."""
    with contextlib.suppress(TextError):  # The reader of tables names a damaged archive.
        return is_message(file)
    return False


def read_message(options: Namespace, file: IO[bytes], name: str, frame: Any) -> OrbitMessage:
    """Read a message, with --center and --scale in place of its keys, and `frame` if given."""
    record, form = read_record(file, name, options.encoding)
    scale = (options.scale or "").upper()
    for stated in {segment.metadata.keys.get("TIME_SYSTEM") for segment in record.segments}:
        if scale and stated and stated.upper() != scale:
            note(f"{name} has TIME_SYSTEM = {stated[:40]}, which is taken as {scale}")
    return assemble(
        record, form, name, frame=frame, center=options.center, time_system=options.scale
    )


def convert_message(
    options: Namespace, file: IO[bytes], name: str, convert_table: TableConverter
) -> None:
    """Write a message in the target frame, as a message or as a table."""
    _refuse(options, _OF_INPUT_TABLES, "a table, and this is an orbit message")
    typed = (options.axes_epoch, options.from_axes_epoch)
    # A scale that was meant for a typed epoch would move every state in time.
    if options.scale and any(text and not _HAS_SCALE.search(text) for text in typed):
        raise ValueError(
            "--scale replaces the message's TIME_SYSTEM. Write the scale of the axes' epoch "
            "after it, as in --axes-epoch '2024-01-01 TT'"
        )
    message = read_message(options, file, name, _source_frame(options))
    # What the user said of the source is in the message now.
    spent = dict.fromkeys(("source", "center", "scale", "from_axes_epoch"))
    rest = Namespace(**vars(options) | spent)
    if rest.target.strip().lower() == "geometric":  # Its default axes, about the message's centre.
        rest.target = "ICRF"
    asked = (options.out_format or "").lower()
    if asked in (*WRITERS, "oem") or (not asked and _names_a_message(options.output)):
        _refuse(options, _OF_OUTPUT_TABLES, "a table, and the output is an orbit message")
        if ours := axes.OURS_FOR_ASTROPYS.get(route.target_class(_axes_alone(rest))):
            rest.target = ours.name
        result = _converted(rest, message)
        form = asked if asked in WRITERS else None
        result.write(options.output, form=form, overwrite=options.overwrite)
        report("note", f"took {_summary(message)}; wrote {_frames_in(result)}")
    else:
        _write_table(rest, message, name, convert_table)


def _source_frame(options: Namespace) -> Any:
    """Return what --from and --from-axes-epoch say of the message's frame."""
    if options.from_axes_epoch is None:
        return options.source
    kind = None if options.source is None else axes.meaning_of(options.source).frame
    if kind is None or "axes_epoch" not in kind.frame_attributes:
        raise ValueError("--from-axes-epoch needs --from with a frame of date, such as TOD")
    return kind(axes_epoch=typed.time(options.from_axes_epoch, None))


def _converted(options: Namespace, message: OrbitMessage) -> OrbitMessage:
    segments = []
    centre = None if options.to_center is None else centre_named(options.to_center)
    for segment in message.segments:
        source, target = _ends(options, segment)
        stated = relabelled(segment, source) if _differs(source, segment) else segment
        segments.append(transformed(about(stated, centre), target, options.target))
        route.note_ephemeris(*(each.metadata["CENTER_NAME"] for each in (segment, segments[-1])))
    return replace(message, segments=tuple(segments))


def _axes_alone(options: Namespace) -> Namespace:
    """Return the options for turning a message's axes, which is always done as at the Earth."""
    return Namespace(**vars(options) | {"to_center": None})


def _ends(
    options: Namespace, segment: OrbitSegment
) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
    return route.frames(
        _axes_alone(options),
        source=frame_of(segment),
        obstime=segment.times[0],
        center="EARTH",
        source_name=f"the message's {segment.metadata['REF_FRAME']}",
    )


def _differs(source: BaseCoordinateFrame, segment: OrbitSegment) -> bool:
    return not source.is_equivalent_frame(
        frame_of(segment).replicate_without_data(obstime=source.obstime)
    )


def _write_table(
    options: Namespace, message: OrbitMessage, name: str, convert_table: TableConverter
) -> None:
    form = formats.output_format(options.output, options.out_format)
    united = table.in_one_frame(table.without_covariances(message))
    if len({segment.metadata["REF_FRAME"] for segment in message.segments}) > 1:
        note(f"the columns x to v_z are all in {united.segments[0].metadata['REF_FRAME']}")
    if any(len(segment.covariances) for segment in message.segments):
        note("a table holds no covariances: convert to a message to keep them")
    rows, first = table.labels_of(united), united.segments[0]
    time, states = rows.colnames[-1], table.columns_of(united, named_units=form in ("csv", "tsv"))
    rows.add_columns(states)

    stated_centre = first.metadata["CENTER_NAME"]
    if not axes.is_earth(centre := options.to_center or stated_centre):
        _refuse(options, _OF_OUTPUT_TABLES[:2], "positions around the Earth")
        if "pressure" in route.target_class(_axes_alone(options)).frame_attributes:
            raise ValueError(
                f"the result is centred on {centre[:40]}, and {options.target} is at a site on "
                "the Earth: give --to-center earth"
            )
        result = _converted(options, united)
        prefix = f"{options.prefix}_" if options.prefix else table.prefix_elsewhere(result)
        rows.add_columns(table.columns_of(result, prefix))
        formats.save(source_of(rows, name), options.output, form, overwrite=options.overwrite)
        report("note", f"took {_summary(message)}; added {prefix}x and the rest, in km and s")
        return

    if route.target_class(options, "EARTH") is GCRS:
        options = Namespace(**vars(options) | {"target": "GCRF"})  # ICRF keeps the centre.
    _, target = _ends(options, first)
    cartesian = options.components in (None, "cartesian") and not options.sexagesimal
    # The tables' own conversion knows no accelerations.
    accelerated = any(each.accelerations is not None for each in united.segments)
    if accelerated and cartesian and axes.can_name(target):
        prefix = f"{options.prefix or target.name}_"
        result = _converted(options, united)
        rows.add_columns(table.columns_of(result, prefix, only="accelerations"))
    roles = zip(("x", "y", "z", "v_x", "v_y", "v_z"), states, strict=False)
    columns = {role: column.name for role, column in roles} | {"time": time}
    frame = frame_of(first)
    if not axes.is_earth(stated_centre):
        frame = as_geometric(frame, centre_named(stated_centre))
    if frame is None:
        raise ValueError(f"convert {name} to a message in ICRF first, and then to a table")
    rows.meta[KEY] = Record(frame, columns, {}).to_text()
    convert_table(options, source_of(rows, name), Request(), form)


def _names_a_message(path: str) -> bool:
    """Return whether OUT is a message, as it is unless its name is a table's."""
    if path.lower().removesuffix(".gz").endswith(_SUFFIXES) or not Path(path).suffix:
        return True
    with contextlib.suppress(TableError):
        formats.output_format(path, None)
        return False
    return True


def _refuse(options: Namespace, names: tuple[str, ...], what: str) -> None:
    for name in names:
        if getattr(options, name):
            raise ValueError(f"--{name.replace('_', '-')} is for {what}")


def _summary(message: OrbitMessage) -> str:
    segments = message.segments
    counts = {
        "state": sum(len(segment.epochs) for segment in segments),
        "covariance": sum(len(segment.covariances) for segment in segments),
    }
    things = " and ".join(f"{n:,} {word}{'s' * (n > 1)}" for word, n in counts.items() if n)
    systems = ", ".join(dict.fromkeys(segment.metadata["TIME_SYSTEM"] for segment in segments))
    return f"{things} in {_frames_in(message)}, with times in {systems}"


def _frames_in(message: OrbitMessage) -> str:
    def one(keys: dict[str, str]) -> str:
        epoch = f" of {keys['REF_FRAME_EPOCH']}" if "REF_FRAME_EPOCH" in keys else ""
        return f"{keys['REF_FRAME']}{epoch} around {keys['CENTER_NAME'].upper()}"

    return ", ".join(list(dict.fromkeys(one(each.metadata) for each in message.segments))[:5])
