"""The Python that turns the unknown positions into the known ones."""

from typing import Any, TypeAlias

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame, SkyCoord

from hiltonframes.analysis.frame_code import chosen_attributes, frame_in_code, value_in_code

from .conclusion import Conclusion
from .steps import Hop, joined, undone

_Ends: TypeAlias = tuple[BaseCoordinateFrame, BaseCoordinateFrame]
# A longer ``eop`` gets a line of its own.
_LONGEST_EOP = 10


def converting_call(found: Conclusion, unknown: Any, known: Any) -> str | None:
    """Return lines that end by setting ``converted``, or None if no frames can convert the data."""
    hops = _hops(found)
    if hops is None:
        return None
    call = "\n".join(_lines(found, hops, _data(found, unknown)))
    return call if isinstance(known, SkyCoord) else call.replace("known.frame", "known")


def _lines(found: Conclusion, hops: list[_Ends], data: str) -> list[str]:
    lines, time = _time(found)
    eops = [chosen_attributes(frame).get("eop", "") for hop in hops for frame in hop]
    long_eop = max(eops, key=len)
    if len(long_eop) > _LONGEST_EOP:
        lines.append(f"eop = {value_in_code(long_eop)}")

    def in_code(frame: BaseCoordinateFrame, data: str = "") -> str:
        names = {"obstime": time} if time else {}
        if len(long_eop) > _LONGEST_EOP and getattr(frame, "eop", None) == long_eop:
            names["eop"] = "eop"
        return frame_in_code(frame, data, **names)

    via = found.trial.via
    is_direct = found.is_a_frame and found.pairs.centre is not None
    for number, (start, end) in enumerate(hops, start=1):
        is_known = end is found.trial.space.known and (via is None or is_direct)
        if is_known and found.best.clock is None and number == len(hops):
            return [*lines, f"converted = {in_code(start, data)}.transform_to(known.frame)"]
        target = "known.frame.replicate_without_data(obstime=time)" if is_known else in_code(end)
        lines.append(f"data = {in_code(start, data)}.transform_to({target}).data")
        data = "data"
    if via is None:
        return [*lines, "converted = known.frame.realize_frame(data)"]
    start = frame_in_code(via, data, **({"obstime": "known.obstime"} if time else {}))
    return [*lines, f"converted = {start}.transform_to(known.frame)"]


def _hops(found: Conclusion) -> list[_Ends] | None:
    """Return the pairs of frames on the way back, if nothing else lies on it."""
    if not found.is_explained:
        return None
    if found.is_a_frame and found.best.known_frame is None and found.trial.via is None:
        return [(found.best.frame, found.trial.space.known)]
    if found.is_a_frame and found.pairs.centre is not None:
        return [(found.frame.replicate_without_data(obstime=None), found.trial.space.known)]
    steps = undone(joined(found.best.steps))
    hops = [s.ends(forward) for s, forward in steps if isinstance(s, Hop) and s.frozen_at is None]
    return hops if len(hops) == len(steps) else None


def _time(found: Conclusion) -> tuple[list[str], str]:
    """Return any line that sets the time, and the expression for it."""
    if found.pairs.obstime is None:
        return [], ""
    if found.best.clock is None:
        return ["time = known.obstime"], "time"
    if not found.time_offset.isscalar:
        return ["time = known.obstime + found.time_offset"], "time"
    seconds = found.time_offset.value
    return [f"time = known.obstime {'+' if seconds > 0 else '-'} {abs(seconds):.12g} * u.s"], "time"


def _data(found: Conclusion, unknown: Any) -> str:
    """Return the unknown numbers as a representation in their true unit, less wrong velocities."""
    data = "unknown.data" if isinstance(unknown, SkyCoord | BaseCoordinateFrame) else "unknown"
    if isinstance(unknown, u.Quantity):
        data = "CartesianRepresentation(unknown, xyz_axis=-1)"
    if found.velocities and not found.velocities.agrees:
        data += ".without_differentials()"
    return data if found.pairs.scale == 1 else f"{data} / {found.pairs.scale:.12g}"
