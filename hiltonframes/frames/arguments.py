"""Frames as the arguments of functions: instances, classes, names or coordinates."""

from typing import Any

from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, SkyCoord
from astropy.time import Time

from .facts import centre_of
from .lending import with_attributes_of
from .names import frame_from_name, read_name, warn_of_polar_motion


def as_frame(frame: Any, beside: BaseCoordinateFrame | None = None) -> BaseCoordinateFrame:
    """Return a frame from itself, its class, its name, or a SkyCoord in it.

    A name of axes with no origin, as ECLIPJ2000 is, takes the centre of the frame `beside` it.
    """
    found = frame
    if isinstance(frame, str):
        meaning = read_name(frame)
        if meaning.axes_of == "epoch":
            raise ValueError(f"{frame} needs the epoch of its axes: give a frame with axes_epoch")
        # A stated None keeps a frame of date from being lent an epoch.
        of_date = {"axes_epoch": None} if meaning.axes_of == "date" else {}
        keeps_centre = beside is not None and "ref_axes" in meaning.attributes
        centre = {"center_body": centre_of(beside)} if keeps_centre else {}
        found = meaning.frame(**meaning.attributes, **of_date, **centre)
    if isinstance(found, SkyCoord):
        found = found.frame
    if isinstance(found, type) and issubclass(found, BaseCoordinateFrame):
        found = found()
    if not isinstance(found, BaseCoordinateFrame):
        raise ValueError(f"{frame!r} is not a frame, or the name of one")
    return found


def coordinate(
    frame: BaseCoordinateFrame, data: BaseRepresentation, time: Time | None, *, as_xyz: bool = False
) -> SkyCoord:
    """Return some data in a frame, with their time even if the frame has no ``obstime``."""
    names = ("representation_type", "differential_type") if as_xyz else ()
    keys: dict[str, Any] = dict.fromkeys(names, "cartesian")
    if time is not None and "obstime" in frame.frame_attributes:
        return SkyCoord(frame.realize_frame(data, obstime=time), **keys)
    return SkyCoord(frame.realize_frame(data), **keys | ({} if time is None else {"obstime": time}))


def ends_of_rotation(
    from_frame: Any, to_frame: Any
) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
    """Return the two frames of a rotation, the second with what the first lends it."""
    warn_of_polar_motion(from_frame, to_frame)
    first, second = map(_without_realisation, (from_frame, to_frame))
    source = as_frame(first, beside=as_frame(second))
    return source, with_attributes_of(source, as_frame(second, beside=source))


def _without_realisation(frame: Any) -> Any:
    """Return the ITRS and a warning for the name of a realisation, which is more than a turn."""
    is_realisation = isinstance(frame, str) and "itrf" in read_name(frame).attributes
    return frame_from_name(frame) if is_realisation else frame
