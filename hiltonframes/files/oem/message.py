"""`OrbitMessage` and its segments."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import GCRS, BaseCoordinateFrame, ConvertError, SkyCoord
from astropy.time import Time

from hiltonframes.exceptions import note
from hiltonframes.files.writing import writing
from hiltonframes.frames.arguments import coordinate
from hiltonframes.frames.centres import ccsds_name, centre_named, same_centre
from hiltonframes.frames.geometric import Geometric
from hiltonframes.numerics.dual import Array
from hiltonframes.text.summaries import counted

from . import axes, kvn, records, remarks, transform_states, xml
from .clocks import read_epochs, warn_of_padding
from .records import VERSION, MessageRecord, Section, SegmentRecord

WRITERS = {"kvn": kvn.write, "xml": xml.write}
_LINES_AT_ONCE = 10_000
_SEGMENTS_SHOWN = 3
_KM_S2 = u.km / u.s**2


@dataclass(frozen=True, eq=False, repr=False)
class OrbitSegment:
    """One segment of an `OrbitMessage`: the states of one object, in one frame.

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
    >>> segment = hf.read_oem(file).segments[0]
    >>> segment.epochs[0], segment.states.frame.name
    ('2024-01-01T00:00:00', 'eme2000')
    """

    #: The keys between META_START and META_STOP, with their values as text.
    metadata: dict[str, str]
    #: The epochs as they are written.
    epochs: tuple[str, ...]
    #: The epochs as times. GPS time is held as TAI.
    times: Time
    #: The positions, with shape (n, 3), from the centre that CENTER_NAME names.
    positions: u.Quantity
    #: The velocities, with shape (n, 3).
    velocities: u.Quantity
    #: The accelerations, with shape (n, 3) and NaN for a state that has none. None if all lack one.
    accelerations: u.Quantity | None
    #: The covariances of position and velocity, with shape (m, 6, 6), as plain numbers in km and s.
    covariances: Array
    #: The epoch of each covariance, as it is written.
    covariance_epochs: tuple[str, ...]
    #: The COV_REF_FRAME of each covariance, or None where it is the segment's frame.
    covariance_frames: tuple[str | None, ...]
    #: The comments before the states.
    comments: tuple[str, ...]
    #: The comments among the metadata.
    metadata_comments: tuple[str, ...]
    #: The comments of each covariance.
    covariance_comments: tuple[tuple[str, ...], ...]
    #: The frame's ``pn_model``, ``eop`` and ``frame_bias``, if set. A file has them as comments.
    attributes: dict[str, str] = field(default_factory=dict)

    @property
    def states(self) -> SkyCoord:
        """The positions and velocities, in the segment's frame and with their times.

        About the Moon, the Sun, a planet or its system's barycentre, the frame is `Geometric`.
        Where that lacks the centre or the axes, the states cannot be transformed. States
        outside the USEABLE_START_TIME and USEABLE_STOP_TIME are included, with a warning.
        """
        warn_of_padding(self.metadata, self.times)
        frame = axes.frame_at_center(self.metadata, self.attributes)
        data = transform_states.representation(self.positions, self.velocities)
        return coordinate(frame, data, self.times, as_xyz=True)

    def __repr__(self) -> str:
        keys = self.metadata
        return (
            f"<OrbitSegment: {counted(len(self.epochs), 'state')} of "
            f"{keys.get('OBJECT_NAME', 'an object')} "
            f"in {keys['REF_FRAME']} around {keys['CENTER_NAME']}, "
            f"{self.epochs[0]} to {self.epochs[-1]} {keys['TIME_SYSTEM']}>"
        )


@dataclass(frozen=True, eq=False)
class OrbitMessage:
    """A CCSDS orbit ephemeris message, as `read_oem` returns it.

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
    >>> hf.read_oem(file).transform_to("ITRF2014").write("-")
    CCSDS_OEM_VERS = 3.0
    META_START
    CENTER_NAME = EARTH
    REF_FRAME = ITRF2014
    TIME_SYSTEM = UTC
    META_STOP
    2024-01-01T00:00:00 -1.16...
    """

    #: The keys before the first segment, with their values as text.
    header: dict[str, str]
    #: The segments, in the file's order.
    segments: tuple[OrbitSegment, ...]
    #: The header's comments.
    comments: tuple[str, ...] = ()
    #: The form that it was read from: "kvn", which is plain text, or "xml".
    form: str = "kvn"

    def __repr__(self) -> str:
        count = len(self.segments)
        lines = [f"<OrbitMessage: {counted(count, 'segment')}"]
        lines += [repr(segment) for segment in self.segments[:_SEGMENTS_SHOWN]]
        if count > _SEGMENTS_SHOWN:
            lines.append(f"and {count - _SEGMENTS_SHOWN} more")
        return "\n    ".join(lines) + ">"

    def transform_to(self, frame: Any, *, center: str | None = None) -> "OrbitMessage":
        """Return the message in another frame, and if asked around another centre.

        Accelerations and covariances turn with the states. A covariance along the orbit's own
        axes, such as RTN, stays as it is: those axes follow the inertial orbit in every frame.

        Parameters
        ----------
        frame : frame, frame class or frame name
            One that a message can name: GCRF, ICRF, ECLIPJ2000, `EME2000`, `MeanOfDate`,
            `TrueOfDate`, `TEME`, `CIRS`, `TIRS`, `ITRS`, or a `Geometric` on such axes. A
            ``pn_model`` or an ``eop`` that only one of the two frames sets serves both.
            ``axes_epoch`` and ``itrf`` never pass between them.
        center : str, optional
            The new centre, such as "earth", "moon" or "barycenter". A `Geometric` may give it too.
            The states are shifted by astropy's active ephemeris, with no light time.

        Raises
        ------
        `~astropy.coordinates.ConvertError`
            For any other frame, and for axes that move if the centre is not the Earth's. Also for
            a change of centre with a covariance in RTN, whose axes depend on the centre.
        """
        own = frame.center_body if isinstance(frame, Geometric) else None
        if center is not None and own is not None and centre_named(center) != own:
            raise ValueError(f"center={center!r} disagrees with the frame's center_body={own!r}")
        centre = own if center is None else centre_named(center)
        segments = (transformed(about(each, centre), frame) for each in self.segments)
        return replace(self, segments=tuple(segments))

    def write(
        self, path: str | os.PathLike[str], *, form: str | None = None, overwrite: bool = False
    ) -> None:
        """Write the message, whole or not at all.

        Parameters
        ----------
        path : str or path
            The file, or "-" for the standard output. A name that ends in .gz has it packed.
        form : {"kvn", "xml"}, optional
            By default a name that ends in .kvn or .xml decides, and otherwise the form is kept.
        overwrite : bool, optional
            Whether to replace a file that exists.
        """
        name = os.fspath(path).lower()
        if form is None:
            suffix = Path(name.removesuffix(".gz")).suffix.removeprefix(".")
            form = suffix if suffix in WRITERS else self.form
        if form.lower() not in WRITERS:
            raise ValueError(f'form must be "kvn" or "xml", not {form!r}')
        for segment in self.segments:
            axes.warn_of_polar_motion(segment.metadata, segment.covariance_frames, reading=False)
        lines = WRITERS[form.lower()](_record(self))
        with writing(path, overwrite=overwrite) as file:
            while some := list(itertools.islice(lines, _LINES_AT_ONCE)):
                file.write("\n".join([*some, ""]).encode())


def relabelled(
    segment: OrbitSegment, frame: BaseCoordinateFrame, name: str | None = None
) -> OrbitSegment:
    """Return a segment with the same numbers, said to be in a frame that the user calls `name`."""
    metadata, attributes = axes.described(frame, segment.metadata)
    metadata["REF_FRAME"] = axes.synonym(name, metadata["REF_FRAME"])
    old, new = segment.metadata.get("REF_FRAME", "").upper(), metadata["REF_FRAME"]
    frames = tuple(new if own and own.upper() == old else own for own in segment.covariance_frames)
    comments = tuple(c for c in segment.metadata_comments if not remarks.is_ours(c))
    named = replace(segment, metadata=metadata, attributes=attributes)
    return replace(named, covariance_frames=frames, metadata_comments=comments)


def transformed(segment: OrbitSegment, frame: Any, name: str | None = None) -> OrbitSegment:
    """Return a segment in another frame. `name` is how the user spelled that frame."""
    center = segment.metadata["CENTER_NAME"]
    source, target = axes.shared(frame_of(segment), axes.target_frame(frame, center))
    r, v, a = segment.positions, segment.velocities, segment.accelerations
    positions, velocities = transform_states.turn_states(source, target, segment.times, r, v)
    if a is not None:
        plain = r.to_value(u.km), v.to_value(u.km / u.s), a.to_value(_KM_S2)
        a = transform_states.turn_accelerations(source, target, segment.times, *plain) * _KM_S2

    result = relabelled(segment, target, frame if isinstance(frame, str) else name)
    metadata = result.metadata
    if not source.is_equivalent_frame(target):
        model = remarks.on_the_model(metadata, result.attributes)
        result = replace(result, metadata_comments=result.metadata_comments + model)
    covariances, frames = segment.covariances.copy(), list(segment.covariance_frames)
    for stated in dict.fromkeys(segment.covariance_frames):
        start = axes.covariance_frame(stated, source, segment.metadata)
        if start is None:
            _check_kept(str(stated), segment.metadata, metadata)
            continue
        rows = [row for row, own in enumerate(segment.covariance_frames) if own == stated]
        epochs = [segment.covariance_epochs[row] for row in rows]
        time = read_epochs(epochs, metadata["TIME_SYSTEM"])
        ends = axes.shared(start, target)
        covariances[rows] = transform_states.turn_covariances(*ends, time, covariances[rows])
        for row in rows:
            frames[row] = stated and metadata["REF_FRAME"]
    result = replace(result, positions=positions, velocities=velocities, accelerations=a)
    return replace(result, covariances=covariances, covariance_frames=tuple(frames))


def _check_kept(name: str, old: axes.Keys, new: axes.Keys) -> None:
    """Raise unless a covariance that cannot be turned stays true under its own COV_REF_FRAME."""
    if axes.needs_epoch(name) and old.get("REF_FRAME_EPOCH") != new.get("REF_FRAME_EPOCH"):
        raise ConvertError(
            f"A covariance in {name[:40]} cannot be turned, and its axes rest on the "
            "REF_FRAME_EPOCH, which would change. Give it on other axes, or leave it out."
        )
    if not remarks.is_along_the_orbit(name):
        note(f"covariances in {name[:40]} cannot be turned, and keep that frame")


def about(segment: OrbitSegment, centre: str | None) -> OrbitSegment:
    """Return a segment about a ``center_body``. If that is a change, its axes become the ICRF's."""
    if centre is None or same_centre(segment.metadata["CENTER_NAME"], centre):
        return segment
    old = Geometric(center_body=segment.metadata["CENTER_NAME"])
    new, segment = Geometric(center_body=centre), transformed(segment, GCRS)
    for name in set(segment.covariance_frames) - {None, segment.metadata["REF_FRAME"]}:
        raise ConvertError(
            f"The centre cannot be changed: a covariance is in {name}, whose axes may depend on "
            "the centre. Give it in ICRF or EME2000, or leave it out."
        )
    r, v, a = segment.positions, segment.velocities, segment.accelerations
    r, v = transform_states.turn_states(old, new, segment.times, r, v)
    if a is not None:
        a = a + transform_states.acceleration_of(old, new, segment.times)
    metadata = segment.metadata | {"CENTER_NAME": ccsds_name(centre)}
    moved = replace(segment, metadata=metadata, positions=r, velocities=v, accelerations=a)
    return relabelled(moved, GCRS())


def frame_of(segment: OrbitSegment) -> BaseCoordinateFrame:
    """Return the Earth-centred frame that has a segment's axes, without its times."""
    return axes.turnable_frame(segment.metadata, segment.attributes)


def _record(message: OrbitMessage) -> MessageRecord:
    header = dict(message.header)
    if float(header[VERSION]) < 2 and any(
        "REF_FRAME_EPOCH" in segment.metadata for segment in message.segments
    ):
        header[VERSION] = "2.0"  # The first version with that key.
    section = Section(records.HEADER_KEYS, keys=header, comments=list(message.comments))
    return MessageRecord(section, [_segment_record(segment) for segment in message.segments])


def _segment_record(segment: OrbitSegment) -> SegmentRecord:
    ours = remarks.comments_for(segment.metadata, segment.attributes, segment.covariance_frames)
    comments = list(segment.metadata_comments)
    comments += [comment for comment in ours if comment not in comments]
    columns = [segment.positions.to_value(u.km), segment.velocities.to_value(u.km / u.s)]
    if segment.accelerations is not None:
        columns.append(segment.accelerations.to_value(_KM_S2))
    numbers = np.hstack(columns)
    if not (np.isfinite(numbers[:, :6]).all() and np.isfinite(segment.covariances).all()):
        raise ValueError("a message cannot hold a state or a covariance that is not finite")
    widths = np.where(np.isfinite(numbers).all(axis=1), 9, 6)
    return SegmentRecord(
        Section(records.METADATA_KEYS, keys=segment.metadata, comments=comments),
        list(segment.comments),
        list(segment.epochs),
        [row[:width] for row, width in zip(numbers.tolist(), widths.tolist(), strict=True)],
        covariances=list(_covariance_sections(segment)),
    )


def _covariance_sections(segment: OrbitSegment) -> Iterator[Section]:
    labels = segment.covariance_epochs, segment.covariance_frames, segment.covariance_comments
    for matrix, epoch, frame, comments in zip(segment.covariances, *labels, strict=True):
        keys = {"EPOCH": epoch} | ({} if frame is None else {"COV_REF_FRAME": frame})
        triangle = matrix[np.tril_indices(6)].tolist()
        yield Section(records.COVARIANCE_KEYS, keys=keys, comments=[*comments], numbers=triangle)
