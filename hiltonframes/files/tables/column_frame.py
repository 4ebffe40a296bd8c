"""The frame of a table's columns: what the file states, unless the user says otherwise."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from astropy.coordinates import GCRS, BaseCoordinateFrame, BaseRADecFrame, Galactic
from astropy.time import Time

from hiltonframes.exceptions import InputError, argument, quoted, warn_caller
from hiltonframes.frames.facts import centre_of, facts_of, is_local, twin_of
from hiltonframes.frames.geometric import Geometric, as_geometric
from hiltonframes.frames.lending import set_attributes
from hiltonframes.text.columns import Field, as_text, heading

from .column_names import ANGLES, FAMILIES, frame_in_name, match_angle, with_header_frame
from .find_columns import Found, original_columns
from .request import Request
from .source import Source
from .systems import frame_class, stated_epoch, stated_frame, viewpoint_of, with_origin
from .viewpoints import SITE, Viewpoint, metres_apart

# Cells that speak against the ICRS, by their column. Older lists call the equinox an epoch.
_NOT_ICRS = {
    "equinox": re.compile(r"(?i)(?!(?:J?2000(?:[.,]0*)?|ICR[SF])$).+"),
    "epoch": re.compile(r"(?i)B?1950(?:[.,]0)?"),
}
_LIKE_A_LONGITUDE = re.compile(r"(?i)lon(?![a-z])|longitude|ecl|azim")


class Stated(NamedTuple):
    """What is known of a table's positions, from the file and from the user."""

    #: None if the user names a frame that is not the file's, or if the file states none.
    frame: BaseCoordinateFrame | None
    epoch: Time | None
    #: Of an ephemeris, unless the user names another frame.
    viewpoint: Viewpoint | None
    #: The first column of the position, with all that the file says of it.
    field: Field


def stated_of(source: Source, found: Found, request: Request, *, warn: bool) -> Stated:
    """Return the frame and the epoch of some columns. If `warn`, warn of what is only assumed."""
    frame, epoch, viewpoint = found.frame, found.record.epoch if found.record else None, None
    field, give_frame = _first_column(found), f"give {argument('from_frame')}"
    label = field.name
    if frame is None:
        field = _legible(field) if request.frame is not None else field
        frame, epoch, viewpoint = stated_frame(field), stated_epoch(field), viewpoint_of(field)
        if frame is None and field.system and request.frame is None and warn:
            raise InputError(
                f"column {label} is in the system {field.system[:100]!r}, which is no frame here. "
                f"If a frame is near enough, name it with {argument('from_frame')}"
            )
        if field.caution and request.frame is None:
            warn_caller(field.caution)
        frame = None if frame is None else _with_attributes_overruled(frame, request)
    if frame is None and found.family == "ra":
        frame = _frame_of_right_ascension(source, field, ask=request.frame is None and warn)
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
        frame, viewpoint = _with_frame_overruled(frame, field, viewpoint, request)
    elif frame is None and found.family == "l":
        frame = Galactic()
    elif frame is None and found.family == "ra" and _LIKE_A_LONGITUDE.search(label) and warn:
        warn_caller(f"column {label} was taken as a right ascension. If it is none, {give_frame}")
    elif frame is None and found.family == "ra" and "2000" in label and warn:
        warn_caller(
            f'column {label} says only "J2000", and was taken as the ICRS. If it is in fk5 or '
            f"j2000dynamical, some 20 to 30 mas away, {give_frame}"
        )
    if frame is not None and centre not in (None, _centre(frame, viewpoint)):
        frame = _with_centre_overruled(frame, found, viewpoint, centre)
    if viewpoint is not None and viewpoint.light == "apparent" and frame is not None:
        viewpoint = _in_the_users_air(_at_the_users_site(viewpoint, frame, request), request)
    epoch = request.epoch if request.epoch is not None else epoch
    return Stated(frame, epoch, None if frame is None else viewpoint, field)


def _legible(field: Field) -> Field:
    """Return a column without a system that cannot be read, since the user names the frame."""
    try:
        stated_frame(field)
    except InputError as error:
        warn_caller(f"{argument('from_frame')} overrules the frame that the file states: {error}")
        return Field(field.name)
    return field


def _in_the_users_air(viewpoint: Viewpoint, request: Request) -> Viewpoint:
    """Return a horizon's viewpoint without the file's air, if the user gives it another."""
    if viewpoint.axes != "horizon":
        return viewpoint
    takes_air = request.to_frame is not None and is_local(request.frames.target().frame)
    if "pressure" in request.attributes or ("pressure" in request.frames.shared and not takes_air):
        stated = "Horizons' own air" if viewpoint.refracted else "no air"
        warn_caller(f"{argument('pressure')} overrules the file, whose places have {stated}")
        return replace(viewpoint, refracted=False)
    return viewpoint


def _at_the_users_site(
    viewpoint: Viewpoint, frame: BaseCoordinateFrame, request: Request
) -> Viewpoint:
    """Return an apparent place's viewpoint with any site that the user gives for its frame."""
    site = request.attributes.get("location")
    if site is None and viewpoint.origin == SITE and "location" not in set_attributes(frame):
        site = request.frames.shared.get("location")
    return viewpoint if site is None else replace(viewpoint, site=site)


def _first_column(found: Found) -> Field:
    """Return the first column of a position, with what the header says of its kind of column."""
    field = found.first
    if found.frame is not None:
        return field
    if found.family == "ra":
        field = with_header_frame(_with_frame_of_its_making(field))
    elif found.family not in (None, "lon") and match_angle(FAMILIES[found.family].lon, field):
        # A table's one COOSYS is often given to all its columns, galactic ones too.
        is_equatorial = isinstance(stated_frame(field), BaseRADecFrame) and not viewpoint_of(field)
        field = replace(field, system="") if is_equatorial else field
    return with_origin(field, of_vectors="x" in found.picks)


def _with_frame_of_its_making(field: Field) -> Field:
    """Return a right ascension that a conversion added with that frame, and not the header's."""
    name = field.description.removeprefix("ra in ")
    if name == field.description or (kind := frame_class(name)) is None:
        return field
    caution = f"column {field.name} is in {name}, but the table no longer records its attributes"
    made_in = Field("", system=name, caution=caution if kind.frame_attributes else "")
    return replace(field, default_frame=made_in)


def described(frame: BaseCoordinateFrame) -> str:
    """Return a frame's name, and for `Geometric` its centre and its axes too."""
    if not isinstance(frame, Geometric):
        return str(frame.name)
    return f"geometric (about {centre_of(frame)}, on {frame.ref_frame} axes)"


def _centre(frame: BaseCoordinateFrame, viewpoint: Viewpoint | None) -> str:
    if viewpoint is None or viewpoint.light != "astrometric":
        return centre_of(frame)
    return "earth" if viewpoint.origin == SITE else viewpoint.origin


def _agrees(
    stated: BaseCoordinateFrame | None, viewpoint: Viewpoint | None, request: Request
) -> bool:
    """Return whether the frame that the user names is the file's."""
    assert request.frame is not None
    if stated is None or (viewpoint and viewpoint.axes == "EME2000 ecliptic"):
        return False
    if viewpoint and viewpoint.light == "astrometric":  # The nearest frame is that of its origin.
        return request.frame is GCRS and viewpoint.origin in ("earth", SITE)
    if request.frame is Geometric and (twin := as_geometric(stated)) is not None:
        return request.attributes.get("ref_axes") in (None, twin.ref_frame)
    if isinstance(stated, Geometric):  # As hcrs does for the ICRF's axes about the Sun.
        named = centre_of(request.frame()), facts_of(request.frame).ref_axes
        return named == (centre_of(stated), stated.ref_frame)
    return type(stated) is request.frame


def _with_frame_overruled(
    stated: BaseCoordinateFrame | None, field: Field, viewpoint: Viewpoint | None, request: Request
) -> tuple[BaseCoordinateFrame | None, Viewpoint | None]:
    """Return what the user's frame leaves of the file's and of its viewpoint. Warn of a clash."""
    agrees = _agrees(stated, viewpoint, request)
    # astropy's AltAz is no contradiction of ours, but the file's site is then not used.
    is_twin = stated is not None and twin_of(stated) is twin_of(request.frame) and not field.site
    if not (agrees or (is_twin and viewpoint is None)) and (stated is not None or field.system):
        words = field.system or described(stated)
        warn_caller(f"{argument('from_frame')} overrules the frame that the file states: {words}")
    is_astrometric = viewpoint is not None and viewpoint.light == "astrometric"
    twin = None if stated is None or is_astrometric else as_geometric(stated)
    if twin is not None and request.frame is Geometric:  # It names axes, and keeps the centre.
        axes = request.attributes.get("ref_axes") or twin.ref_frame
        return twin.replicate_without_data(ref_axes=axes), viewpoint if agrees else None
    return (stated, viewpoint) if agrees else (None, None)


def _with_attributes_overruled(stated: BaseCoordinateFrame, request: Request) -> Any:
    """Return a file's frame without the attributes that the user gives it, and warn of each."""
    own, frames = set_attributes(stated), request.frames
    target = None if request.to_frame is None else frames.target().frame
    for name in own.keys() & frames.shared.keys() - {"obstime"}:
        is_named = request.frame is not None and (name == "pn_model" or is_local(stated))
        if target is None or name not in target.frame_attributes or is_named:
            given = stated.replicate_without_data(**{name: frames.shared[name]})
            is_same_site = name == "location" and metres_apart(given.location, own[name]) < 1
            if not (is_same_site or given.is_equivalent_frame(stated)):
                warn_caller(f"{argument(name)} overrules the {name} that the file states")
            del own[name]
    return type(stated)(**own)


def _with_centre_overruled(
    stated: BaseCoordinateFrame, found: Found, viewpoint: Viewpoint | None, centre: str
) -> Any:
    """Return the frame of vectors that the user says are about another centre than the file."""
    own = _centre(stated, viewpoint)
    conflict = f"the file is centred on {own}, but {argument('center')} says {centre}"
    advice = f"For the centre of the result, give {argument('to_center')}"
    if "x" not in found.picks:
        warn_caller(f"{conflict}. The file's centre was kept for its angles")
        return stated
    moved = as_geometric(stated, centre)
    if moved is None or (
        viewpoint and (viewpoint.light != "geometric" or viewpoint.site is not None)
    ):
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
