"""Frames written as the Python that makes them, for the call that follows a verdict."""

import json
from typing import Any

from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time

from hiltonframes.frames.base import Frame
from hiltonframes.frames.lending import set_attributes

_DEFAULTS = {"pn_model": "2006", "eop": "iers", "frame_bias": "iau2000"}


def frame_in_code(frame: BaseCoordinateFrame, data: str = "", **names: str) -> str:
    """Return ``hf.ITRS(data, obstime=time, eop="zero")``, with what is not a default.

    `names` has the expressions that stand for any attributes, such as ``obstime="time"``.
    """
    given = {
        name: f"known.{name}" if getattr(value, "shape", ()) else value_in_code(value)
        for name, value in chosen_attributes(frame).items()
    }
    named = {name: text for name, text in names.items() if name in frame.frame_attributes}
    given = named | {name: given[name] for name in given if name not in named}
    arguments = [data, *(f"{name}={value}" for name, value in given.items())]
    package = "hf." if isinstance(frame, Frame) else ""
    return f"{package}{type(frame).__name__}({', '.join(filter(None, arguments))})"


def chosen_attributes(frame: BaseCoordinateFrame) -> dict[str, Any]:
    """Return the attributes of a frame that are set, and not to their defaults."""
    given = set_attributes(frame).items()
    # A copy of a GCRS has its observer set, though to the geocentre.
    simple = {name: value for name, value in given if isinstance(value, str | Time)}
    return {
        name: v for name, v in simple.items() if isinstance(v, Time) or _DEFAULTS.get(name) != v
    }


def value_in_code(value: Any) -> str:
    """Return an attribute's value as Python."""
    if not isinstance(value, Time):
        return json.dumps(str(value), ensure_ascii=False)
    if value.format.startswith("byear"):
        return f'"B{value.byear:.10g}"'
    if value.format.startswith("jyear"):
        return f'"J{value.jyear:.12g}"'
    return f'Time("{Time(value, precision=6).isot}", scale="{value.scale}")'
