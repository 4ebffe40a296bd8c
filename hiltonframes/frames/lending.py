"""The attributes that a target takes from its source, and the warnings for those seldom meant."""

from typing import Any

import numpy as np
from astropy.coordinates import FK4, BaseCoordinateFrame, FK4NoETerms, SkyCoord

from hiltonframes.exceptions import warn_caller
from hiltonframes.text.summaries import summary

from .callers import current_request


def set_attributes(frame: BaseCoordinateFrame) -> dict[str, Any]:
    """Return the attributes that a frame was given."""
    given = (name for name in frame.frame_attributes if not frame.is_frame_attr_default(name))
    return {name: value for name in given if (value := getattr(frame, name)) is not None}


def with_attributes_of(source: Any, target: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Return `target` without data, its unset attributes taken from a frame or a SkyCoord."""
    frame = getattr(source, "frame", source)
    attributes, lent = {}, {}
    for name in target.frame_attributes:
        if not target.is_frame_attr_default(name):
            attributes[name] = getattr(target, name)
            continue
        by_default = name in frame.frame_attributes and frame.is_frame_attr_default(name)
        if not by_default and (value := getattr(source, name, None)) is not None:
            lent[name] = value
    _warn_of(lent, source, target, "give the target axes_epoch=None")
    return type(target)(**attributes, **lent)


def warn_if_unasked(target: BaseCoordinateFrame) -> None:
    """Warn of an epoch that a SkyCoord lends to an edge's target."""
    if (request := current_request()) is None:
        return
    coord, asked = request
    if isinstance(coord, SkyCoord) and type(asked) is type(target):
        epochs = (name for name in ("obstime", "axes_epoch") if name in target.frame_attributes)
        lent = {name: getattr(target, name) for name in epochs if getattr(asked, name) is None}
        remedy = "transform the bare frame, as in SkyCoord(coord.frame.transform_to(target))"
        _warn_of(lent, coord, target, remedy)


def _warn_of(lent: dict[str, Any], source: Any, target: BaseCoordinateFrame, remedy: str) -> None:
    if (epoch := lent.get("axes_epoch")) is not None:
        warn_caller(
            f"{target.name} was given no axes_epoch, but takes the source's: its axes are "
            f"frozen at {summary(epoch)}, and are not of date. For axes of date, {remedy}. "
            "To keep them frozen, give the target that axes_epoch too."
        )
    if (time := lent.get("obstime")) is not None and _is_catalogue_epoch(time, source):
        warn_caller(
            f"{target.name} was given no obstime, and takes {summary(time)} from the source. "
            "That is a catalogue's epoch. Give the time of observation, as in "
            f"{type(target).__name__}(obstime=...)."
        )


def _is_catalogue_epoch(time: Any, source: Any) -> bool:
    """Return whether a time is an FK4 source's equinox, or Besselian and not that of a position."""
    frame, besselian = getattr(source, "frame", source), bool(time.format.startswith("byear"))
    if isinstance(frame, FK4 | FK4NoETerms):
        time, equinox = frame.obstime, frame.equinox
        return besselian or (time.scale == equinox.scale and bool(np.all(time == equinox)))
    return besselian and "obstime" not in frame.frame_attributes
