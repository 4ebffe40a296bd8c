"""The frame of a table's columns: what the file states, unless the user says otherwise."""

import re
from typing import Any

from astropy.coordinates import BaseCoordinateFrame, Galactic
from astropy.time import Time

from hiltonframes.exceptions import InputError, argument, quoted, warn_caller
from hiltonframes.frames.facts import centre_of, facts_of
from hiltonframes.frames.geometric import Geometric, as_geometric
from hiltonframes.text.columns import Field, as_text, heading

from .column_names import ANGLES, frame_in_name
from .find_columns import Found, original_columns
from .record import ASTROMETRIC, stated_frame
from .request import Request
from .source import Source

# Cells that speak against the ICRS, by their column. Older lists call the equinox an epoch.
_NOT_ICRS = {
    "equinox": re.compile(r"(?i)(?!(?:J?2000(?:[.,]0*)?|ICR[SF])$).+"),
    "epoch": re.compile(r"(?i)B?1950(?:[.,]0)?"),
}


def frame_and_epoch(
    source: Source, found: Found, request: Request, *, warn: bool
) -> tuple[BaseCoordinateFrame | None, Time | None]:
    """Return the frame and the epoch of some columns. If `warn`, warn of what is only assumed."""
    frame, epoch = found.frame, found.record.epoch if found.record else None
    label, give_frame = found.first.name, f"give {argument('from_frame')}"
    if frame is None:
        frame, epoch = stated_frame(found.first, strict=request.frame is None and warn)
    if frame is None and found.family == "ra":
        frame = _frame_of_right_ascension(source, found.first, ask=request.frame is None and warn)
    if found.converted and request.time is not None and "pm_lon" not in found.picks:
        _warn_of_motions_left_behind(source, label)
    unrecorded = found.converted and found.record is None
    centre = request.attributes.get("center_body")
    if unrecorded and isinstance(frame, Geometric):
        if warn and (centre is None or request.frame is None):
            advice = f"{give_frame} with ICRF, EME2000 or ECLIPJ2000, and give {argument('center')}"
            raise InputError(f"it does not record the centre and the axes of {label}: {advice}")
        frame = None
    elif unrecorded and frame is not None and frame.frame_attributes:
        warn_caller(
            f"the table does not record the attributes of {frame.name}. If its columns were "
            f"made with any of {', '.join(sorted(frame.frame_attributes))}, give the same options "
            f"again, and any {argument('scale')}"
        )
    if request.frame is not None:
        frame = None if frame is None else _with_frame_overruled(frame, found, request)
    elif frame is None and found.family == "l":
        frame = Galactic()
    elif frame is None and found.family == "ra" and "2000" in label and warn:
        warn_caller(
            f'column {label} says only "J2000", and was taken as the ICRS. If it is in fk5 or '
            f"j2000dynamical, some 20 to 30 mas away, {give_frame}"
        )
    if frame is not None and centre not in (None, centre_of(frame)):
        frame = _with_centre_overruled(frame, found, centre)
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
    field, axes = found.first, request.attributes.get("ref_axes")
    twin = None if field.system in ASTROMETRIC else as_geometric(stated)
    if twin is not None and request.frame is Geometric:  # It names axes, and keeps the centre.
        agrees = axes in (None, twin.ref_frame)
        kept = twin.replicate_without_data(ref_axes=axes or twin.ref_frame)
    else:
        agrees = type(stated) is request.frame
        if isinstance(stated, Geometric):  # As hcrs does for the ICRF's axes about the Sun.
            named = centre_of(request.frame()), facts_of(request.frame).ref_axes
            agrees = named == (centre_of(stated), stated.ref_frame)
        kept = stated if agrees else None
    if not agrees and ("x" in found.picks or found.frame is not None):
        words = field.system or described(stated)
        warn_caller(f"{argument('from_frame')} overrules the frame that the file states: {words}")
    return kept


def _with_centre_overruled(stated: BaseCoordinateFrame, found: Found, centre: str) -> Any:
    """Return the frame of vectors that the user says are about another centre than the file."""
    conflict = f"the file is centred on {centre_of(stated)}, but {argument('center')} says {centre}"
    advice = f"For the centre of the result, give {argument('to_center')}"
    if "x" not in found.picks:
        warn_caller(f"{conflict}. The file's centre was kept for its angles")
        return stated
    moved = as_geometric(stated, centre)
    if moved is None or found.first.system in ASTROMETRIC:
        raise InputError(f"{conflict}. {advice}")
    warn_caller(f"{conflict}, and was believed. {advice}")
    return moved


def _frame_of_right_ascension(
    source: Source, field: Field, *, ask: bool
) -> BaseCoordinateFrame | None:
    """Return the frame that a heading states. If `ask`, refuse what hints at another."""
    stated = frame_in_name(field)
    if not isinstance(stated, str | None):
        return stated
    advice = f"give {argument('from_frame')}, such as"
    if ask and stated:
        raise InputError(
            f"column {field.name} is not plainly in the ICRS: {advice} TOD for an apparent place. "
            "A heading may also state an equinox, as in RA (FK5 J2024.5)"
        )
    for index, other in enumerate(source.described) if ask else ():
        if (other_system := _NOT_ICRS.get(heading(other.name).key)) is None:
            continue
        cells = (c for chunk in source.chunks() for c in set(as_text(chunk.columns[index])))
        if cell := next(filter(other_system.fullmatch, cells), None):
            raise InputError(f"column {other.name} has {quoted(cell)}: {advice} fk4")
    return None


def _warn_of_motions_left_behind(source: Source, label: str) -> None:
    original = original_columns(source.described)
    if original is not None and "pm_lon" in original.picks:
        lon, lat = (original.picks[role].field.name for role in ANGLES)
        warn_caller(
            f"column {label} is from an earlier conversion, and has no proper motion. To move the "
            f"stars to {argument('obstime')}, give {argument('columns', lon=lon, lat=lat)}"
        )
