"""Edges for the frames that are made while a program runs: other packages', and sky offsets.

Left to astropy's graph, each frame on the way to ours would get the target's time and site in place
of the source's own. So each of these frames gets a direct edge to each of ours.
"""

import threading
from functools import partial
from typing import Any

from astropy.coordinates import (
    BaseCoordinateFrame,
    DynamicMatrixTransform,
    FunctionTransform,
    SkyOffsetFrame,
    frame_transform_graph,
)

from .astropy_frames import ENTRANCES, GATEWAYS, HELIOCENTRIC
from .facts import FrameClass, is_barycentric
from .graph import connected, from_elsewhere, transform
from .lending import set_attributes, warn_if_unasked
from .planning import lacks_site

# astropy takes a direct edge whatever it costs. At this cost, no longer route includes one.
_NEVER_IN_PASSING = 1000
_lock = threading.RLock()
_joined: set[tuple[FrameClass, FrameClass]] = set()
_graph_when_joined: object = None


def join_new_frames() -> None:
    """Give their edges to the frames that the graph has gained since the last call."""
    global _graph_when_joined
    # astropy builds this dictionary anew after each change of the graph.
    if frame_transform_graph.frame_attributes is _graph_when_joined:
        return
    with _lock:
        for kind in sorted(frame_transform_graph.frame_set, key=str):
            if issubclass(kind, SkyOffsetFrame):
                _join_offsets(kind)
            elif _is_another_packages(kind) and "obstime" in kind.frame_attributes:
                _join(kind, from_elsewhere)
        _graph_when_joined = frame_transform_graph.frame_attributes


def _is_another_packages(kind: FrameClass) -> bool:
    return kind not in connected and not kind.__module__.startswith("astropy.")


def _join(kind: FrameClass, function: Any) -> None:
    """Add an edge to each of our frames with a time, unless `kind` has its own way or none."""
    targets = (ours for ours in connected if (kind, ours) not in _joined)
    ways = [frame_transform_graph.find_shortest_path(kind, ours)[0] for ours in targets]
    for way in filter(None, ways):
        *_, before, ours = way
        _joined.add((kind, ours))
        by_ours = before in connected and not issubclass(kind, SkyOffsetFrame)
        if not (is_barycentric(ours) or before is kind or by_ours):
            FunctionTransform(function, kind, ours, _NEVER_IN_PASSING, frame_transform_graph)


def _join_offsets(kind: FrameClass) -> None:
    """Make offsets keep the attributes of their origin's frame, which astropy's edges ignore."""
    base: FrameClass = next(other for other in kind.__bases__ if other is not SkyOffsetFrame)
    known = base in (*connected, *GATEWAYS, *ENTRANCES, *HELIOCENTRIC)
    timed = "obstime" in base.frame_attributes and (known or _is_another_packages(base))
    if not (timed or base in connected):
        return
    if base in connected and (base, kind) not in _joined:
        _joined.add((base, kind))
        for ends in ((base, kind), (kind, base)):
            (edge,) = frame_transform_graph.get_transform(*ends).transforms
            _OffsetEdge(edge.matrix_func, *ends, edge.priority, frame_transform_graph)
    _join(kind, partial(_from_offsets, base))


class _OffsetEdge(DynamicMatrixTransform):  # type: ignore[misc]
    """astropy's turn between a frame of ours and offsets in it, after any change of attributes."""

    def __call__(
        self, coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame
    ) -> BaseCoordinateFrame:
        turn = super().__call__
        if not isinstance(coordinate, SkyOffsetFrame):
            frame = _frame_of(target, self.fromsys)
            if _differ(coordinate, frame):
                coordinate = transform(coordinate, frame)
        elif _differ(frame := _frame_of(coordinate, self.tosys), target):
            return transform(turn(coordinate, frame), target)
        warn_if_unasked(target)
        return turn(coordinate, target)


def _differ(one: BaseCoordinateFrame, other: BaseCoordinateFrame) -> bool:
    """Return whether a transform lies between two frames. A bare pointing is taken as it is."""
    return not (lacks_site(one) or lacks_site(other) or one.is_equivalent_frame(other))


def _from_offsets(
    base: FrameClass, coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame
) -> BaseCoordinateFrame:
    frame = _frame_of(coordinate, base)
    (turn,) = frame_transform_graph.get_transform(type(coordinate), base).transforms
    return frame_transform_graph.get_transform(base, type(target))(turn(coordinate, frame), target)


def _frame_of(offsets: BaseCoordinateFrame, base: FrameClass) -> BaseCoordinateFrame:
    """Return the frame in which offsets are measured: with their attributes, or the origin's."""
    given = set_attributes(offsets.origin) | set_attributes(offsets)
    return base(**{name: given[name] for name in base.frame_attributes if name in given})
