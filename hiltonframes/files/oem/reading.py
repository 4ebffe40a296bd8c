"""`read_oem`: from a file to a message whose frames and times are known."""

import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from hiltonframes.exceptions import InputError, argument, cells_on, naming, note, warn_caller
from hiltonframes.frames.centres import same_centre
from hiltonframes.text.decoding import Decoder
from hiltonframes.text.sniffing import CCSDS_KIND, head_of

from . import axes, clocks, kvn, remarks, xml
from .message import OrbitMessage, OrbitSegment, relabelled
from .records import VERSION, MessageRecord, SegmentRecord

#: The largest message, unpacked. It holds some six million states of KVN.
MOST_BYTES = 10**9
_DECLARED_CODE_PAGE = re.compile(
    r"""\s*<\?xml[^>]*encoding *= *["'](?!utf|us-ascii|ascii)([-\w]{1,40})""", re.IGNORECASE
)
_VERSIONS = re.compile(r"[123](\.0)?")


def read_oem(
    path: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    frame: Any = None,
    center: str | None = None,
    time_system: str | None = None,
    encoding: str | None = None,
) -> OrbitMessage:
    """Read a CCSDS orbit ephemeris message (OEM).

    Each segment's frame comes from its CENTER_NAME, REF_FRAME, REF_FRAME_EPOCH and TIME_SYSTEM
    together: ICRF around the Earth is the GCRS, and TOD with an epoch has its axes frozen.

    Parameters
    ----------
    path : str, path or open file
        A message of version 1, 2 or 3, as plain text (KVN) or XML. It may be packed with gzip,
        bzip2 or xz.
    frame : frame, frame class or frame name, optional
        What REF_FRAME means, where it is ambiguous, as "J2000" is, or wrong. A frame can also
        carry what a message cannot say, as in ``TrueOfDate(pn_model="1980")``. If it contradicts
        the message, you get a warning.
    center : str, optional
        Replaces CENTER_NAME, with a warning if that names another centre. It moves no state: for
        that, use `OrbitMessage.transform_to`.
    time_system : str, optional
        Replaces TIME_SYSTEM: UTC, TAI, TT, GPS, TDB, TCB, TCG or UT1.
    encoding : str, optional
        Of names and comments that are not in UTF-8 or UTF-16, such as "cp1251".

    Returns
    -------
    OrbitMessage

    Raises
    ------
    ValueError
        For a file that is not such a message, with the line at fault.

    Notes
    -----
    An unknown or repeated key is a fault, since a misspelt REF_FRAME_EPOCH would change the frame.
    So are units in brackets, XML units other than km and s, and an attribute such as ``scale`` that
    might change a value. XML with a DOCTYPE is refused, so that nothing is expanded or fetched.

    A message is held in memory. It may have 1 GB once unpacked, ten million lines of KVN, and
    10,000 characters in such a line or in a value of XML. States are not interpolated.

    Examples
    --------
    >>> import io, hiltonframes as hf
    >>> file = io.StringIO('''CCSDS_OEM_VERS = 3.0
    ... META_START
    ... CENTER_NAME = EARTH
    ... REF_FRAME = EME2000
    ... TIME_SYSTEM = UTC
    ... META_STOP
    ... 2024-01-01T00:00:00 6800 0 0 0 4.8 6.0''')
    >>> states = hf.read_oem(file).segments[0].states
    >>> print(f"{states.hf_itrs.earth_location.height[0]:.1f}")
    421.9 km
    """
    for name, value in (("center", center), ("time_system", time_system)):
        if not isinstance(value, str | None):
            raise TypeError(f"{name} is a name, not {type(value).__name__}")
    keys = {"frame": frame, "center": center, "time_system": time_system}
    if isinstance(path, str | os.PathLike):
        with Path(path).open("rb") as opened:
            file = opened if opened.seekable() else _in_memory(opened)
            return read_message(file, os.fspath(path), encoding, **keys)
    name, is_text = str(getattr(path, "name", "the message")), isinstance(path.read(0), str)
    return read_message(_in_memory(path), name, "utf-8" if is_text else encoding, **keys)


def _read_record(file: IO[bytes], name: str, encoding: str | None) -> tuple[MessageRecord, str]:
    """Return a message as it is written, and its form."""
    with naming(name):
        head = head_of(file)
        kind = CCSDS_KIND.search(head)
        if kind is None:
            what = "it has no CCSDS_OEM_VERS" if head.strip() else "the file is empty"
            raise InputError(f"this is not an orbit ephemeris message: {what}")
        if (found := (kind[1] or kind[2]).upper()) != "OEM":
            raise InputError(f"this is a CCSDS {found}, not an orbit ephemeris message (OEM)")
        declared = _DECLARED_CODE_PAGE.match(head)
        encoding = encoding or (declared and declared[1])
        # Blocks end anywhere, since XML may be all on one line.
        blocks = Decoder(file, encoding, longest_line=None, most_bytes=MOST_BYTES)
        record = (xml if kind[2] else kvn).read(blocks)
    blocks.warn_if_guessed(name)
    return record, "xml" if kind[2] else "kvn"


def _in_memory(file: IO[bytes] | IO[str]) -> IO[bytes]:
    content = file.read(MOST_BYTES + 1)
    return io.BytesIO(content.encode("utf-8", "replace") if isinstance(content, str) else content)


def read_message(
    file: IO[bytes],
    name: str,
    encoding: str | None,
    *,
    frame: Any,
    center: str | None,
    time_system: str | None,
) -> OrbitMessage:
    """Do as `read_oem` does with the same keywords, for a file that can seek."""
    record, form = _read_record(file, name, encoding)
    header = record.header.keys
    replaced = {"CENTER_NAME": center, "TIME_SYSTEM": time_system}
    given = {key: value.strip().upper() for key, value in replaced.items() if value is not None}
    with naming(name):
        if not _VERSIONS.fullmatch(version := header.get(VERSION, "")):
            raise InputError(f"{VERSION} is {version[:40]!r}, but must be 1.0, 2.0 or 3.0")
        if not record.segments:
            raise InputError("the message has no segment")
        segments = tuple(_segment(each, given, frame) for each in record.segments)
    # To settle what a file leaves open is worth a note, and to contradict it a warning.
    if frame is not None:
        changes = dict(filter(None, map(_overruled, record.segments, segments)))
        for change, contradicts in changes.items():
            (warn_caller if contradicts else note)(f"{name} has REF_FRAME = {change}")
    for stated in {each.metadata.keys.get("TIME_SYSTEM") for each in record.segments}:
        if stated and time_system and stated.upper() != (system := given["TIME_SYSTEM"]):
            tell = warn_caller if stated.upper() in clocks.TIME_SYSTEMS else note
            tell(f"{name} has TIME_SYSTEM = {stated[:40]}, which is taken as {system}")
    for stated in dict.fromkeys(each.metadata.keys.get("CENTER_NAME") for each in record.segments):
        if stated and center and not same_centre(stated, center):
            warn_caller(
                f"{name} has CENTER_NAME = {stated[:40]}, which is taken as "
                f"{given['CENTER_NAME']}. No state was moved: to change the centre, give "
                f"{argument('transform_to.center')}."
            )
    return OrbitMessage(dict(header), segments, tuple(record.header.comments), form)


def _segment(record: SegmentRecord, given: dict[str, str], frame: Any) -> OrbitSegment:
    metadata, start = record.metadata.keys | given, record.metadata.line
    with _at(start, "in the segment that starts here, "):
        metadata["TIME_SYSTEM"] = system = clocks.checked_system(metadata.get("TIME_SYSTEM"))
        if not metadata.get("CENTER_NAME"):
            raise ValueError(f"CENTER_NAME is missing: give {argument('center')}")
        if not record.rows:
            raise ValueError("there are no states")

    matrices = np.zeros((len(record.covariances), 6, 6))
    rows, columns = np.tril_indices(6)
    for matrix, section in zip(matrices, record.covariances, strict=True):
        if (count := len(section.numbers)) != len(rows):
            raise InputError(f"this covariance has {count} numbers, not {len(rows)}", section.line)
        matrix[rows, columns] = matrix[columns, rows] = section.numbers
    covariance_epochs = tuple(section.keys.get("EPOCH", "") for section in record.covariances)
    _times(covariance_epochs, [section.line for section in record.covariances], system)

    numbers = np.array([row + [np.nan] * (9 - len(row)) for row in record.rows])
    attributes, comments = remarks.split_comments(record.metadata.comments, metadata)
    segment = OrbitSegment(
        metadata=metadata,
        epochs=tuple(record.epochs),
        times=_times(record.epochs, record.lines, system),
        positions=numbers[:, :3] * u.km,
        velocities=numbers[:, 3:6] * (u.km / u.s),
        accelerations=None if np.isnan(numbers[:, 6]).all() else numbers[:, 6:] * (u.km / u.s**2),
        covariances=matrices,
        covariance_epochs=covariance_epochs,
        covariance_frames=tuple(each.keys.get("COV_REF_FRAME") for each in record.covariances),
        comments=tuple(record.comments),
        metadata_comments=comments,
        covariance_comments=tuple(tuple(each.comments) for each in record.covariances),
        attributes=attributes,
    )
    clocks.check_span(metadata, segment.times)
    if "TIME_SYSTEM" not in given:
        clocks.warn_of_zulu(metadata, [*record.epochs, *covariance_epochs])
    with _at(start, "in the segment that starts here, "):
        if frame is not None:
            name = frame if isinstance(frame, str) else None
            return relabelled(segment, axes.meant_frame(frame, metadata, attributes), name)
        axes.check(metadata, attributes, segment.covariance_frames)
    axes.warn_of_polar_motion(metadata, segment.covariance_frames, reading=True)
    return segment


def _overruled(record: SegmentRecord, segment: OrbitSegment) -> tuple[str, bool] | None:
    """Return what a stated frame is taken as, if another, and whether that contradicts it."""
    stated = record.metadata.keys | {"TIME_SYSTEM": segment.metadata["TIME_SYSTEM"]}
    if not axes.overrules(segment.metadata, stated):
        return None
    change = f"{axes.label(stated)}, which is taken as {axes.label(segment.metadata)}"
    return change, axes.contradicts(segment.states.frame, stated)


def _times(epochs: Sequence[str], lines: Sequence[int], system: str) -> Time:
    with cells_on(lines):
        return clocks.read_epochs(epochs, system)


@contextmanager
def _at(line: int, preface: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{preface}{error}", line) from None
