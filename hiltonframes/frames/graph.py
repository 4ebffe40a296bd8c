"""The edges of astropy's transform graph. One function serves them all."""

import astropy.coordinates as ac
from astropy.coordinates import BaseCoordinateFrame, ConvertError

from hiltonframes.engine.following import rotation_along
from hiltonframes.engine.runner import carry, run
from hiltonframes.numerics.dual import Array
from hiltonframes.numerics.rotations import as_matrices

from .astropy_frames import ENTRANCE_COST, ENTRANCES, GATEWAYS, HELIOCENTRIC, HELIOCENTRIC_COST
from .facts import has_path, is_barycentric, is_geometric
from .lending import warn_if_unasked
from .mistakes import (
    warn_if_centre_is_forgotten,
    warn_if_earth_centred,
    warn_if_site_has_no_time,
    warn_if_time_changes,
    warn_if_time_changes_later,
)
from .planning import plan, stated_time

_ASTROPYS_DEFAULT_TIME = ac.GCRS().obstime
# So high that no route between two other frames passes through `Geometric`, and loses its light.
_GEOMETRIC_COST = 101
#: Our frame classes.
connected: list[type[BaseCoordinateFrame]] = []


def entered(coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Return a coordinate in the first frame on its way that has a path here.

    It goes by astropy's graph, at its own time and site. Those that it lacks are the target's.
    """
    if has_path(coordinate):
        return coordinate
    stop = ENTRANCES.get(type(coordinate)) or _first_stop(coordinate, target)
    own = [name for name in ("obstime", "location") if name in coordinate.frame_attributes]
    taken = {name: getattr(target, name, None) for name in own if getattr(coordinate, name) is None}
    for name, value in taken.items():
        if value is None and type(coordinate) in ENTRANCES:
            raise ConvertError(f"{coordinate.name} needs the attribute {name}.")
    if taken := {name: value for name, value in taken.items() if value is not None}:
        coordinate = coordinate.replicate(**taken)
    # A gateway stays geocentric. Any other stop, such as a horizon, may need the target's site.
    attributes = {
        name: getattr(frame, name)
        for frame in ((coordinate,) if stop in GATEWAYS else (target, coordinate))
        for name in stop.frame_attributes
        if name in frame.frame_attributes and getattr(frame, name) is not None
    }
    result = coordinate.transform_to(stop(**attributes))
    return entered(_without_time(result) if stated_time(coordinate) is None else result, target)


def _first_stop(
    coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame
) -> type[BaseCoordinateFrame]:
    """Return the first frame that is known here, on the cheapest way to our Earth-centred ones."""
    onward = {kind: gateway.cost for kind, gateway in GATEWAYS.items()}
    onward |= {kind: 1 for kind in connected if not is_barycentric(kind)}
    ways = {
        kind: ac.frame_transform_graph.find_shortest_path(type(coordinate), kind) for kind in onward
    }
    way, _ = ways[min(ways, key=lambda kind: ways[kind][1] + onward[kind])]
    if way is None:
        raise ConvertError(f"There is no route from {coordinate.name} to {target.name}.")
    known = (*GATEWAYS, *ENTRANCES, *connected)
    stops: list[type[BaseCoordinateFrame]] = [kind for kind in way[1:] if kind in known]
    return stops[0]


def from_elsewhere(
    coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame
) -> BaseCoordinateFrame:
    """Return in one of our frames a coordinate whose own frame has a time, but no path here."""
    target = _as_given(coordinate, target)
    inside = entered(coordinate, target)
    if is_barycentric(inside):  # The ICRS cannot carry the time.
        if stated_time(target) is None:
            target = target.replicate_without_data(obstime=stated_time(coordinate))
        elif coordinate.obstime is not None:
            warn_if_time_changes(coordinate, target, inside.data)
    return transform(inside, target)


def transform(coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Return in the target frame a coordinate whose frame has a path here."""
    target = _as_given(coordinate, target)
    warn_if_unasked(target)
    route = plan(coordinate, target)
    if route.geometric:
        warn_if_centre_is_forgotten(coordinate, target, route.legs[0].time)
    elif is_barycentric(coordinate) and not is_barycentric(target):
        warn_if_earth_centred(coordinate, route.legs[0].time)
    if len(route.legs) > 1:
        warn_if_time_changes(coordinate, target, coordinate.data)
    elif is_barycentric(target):
        warn_if_time_changes_later(coordinate)
    if route.inherited_time is _ASTROPYS_DEFAULT_TIME and route.legs[0].time is not None:
        warn_if_site_has_no_time(coordinate, target)
    to_angles = not issubclass(target.default_representation, ac.CartesianRepresentation)
    if type(coordinate) is type(target) and not (route.masks or any(x.path for x in route.legs)):
        data = coordinate.data.copy()  # Turning angles into a vector and back would round them.
    else:
        data = carry(coordinate.data, route, to_angles=to_angles)
    changes: dict[str, object] = {}
    if route.inherited_time is not None:
        changes["obstime"] = route.inherited_time
    motion = data.differentials.get("s")
    if not to_angles and motion is not None and len(data.components + motion.components) < 6:
        # Cartesian components cannot show a motion that is only partly known.
        changes |= {"representation_type": "spherical", "differential_type": "sphericalcoslat"}
    return target.realize_frame(data, **changes)


def connect(frame: type[BaseCoordinateFrame]) -> None:
    """Give a frame class its edges: to itself, to our other frames and to astropy's."""
    connected.append(frame)
    if is_barycentric(frame):
        _join(frame, ac.ICRS, 1)
        for other in {*GATEWAYS, *ENTRANCES} - {ac.ICRS}:
            # Just cheaper than the same way through the ICRS.
            cost = ac.frame_transform_graph.find_shortest_path(ac.ICRS, other)[1] + 0.5
            ac.FunctionTransform(_through_icrs, frame, other, cost, ac.frame_transform_graph)
    else:
        for other, gateway in GATEWAYS.items():
            _join(frame, other, gateway.cost)
        for others, cost in ((ENTRANCES, ENTRANCE_COST), (HELIOCENTRIC, HELIOCENTRIC_COST)):
            for other in others:
                ac.FunctionTransform(from_elsewhere, other, frame, cost, ac.frame_transform_graph)
    if is_geometric(frame):
        # astropy would go by its edge from the GCRS, which takes out an aberration.
        ac.FunctionTransform(
            _to_sun, frame, ac.HCRS, GATEWAYS[ac.ICRS].cost, ac.frame_transform_graph
        )
    for other in connected:
        cost = 1 if is_barycentric(frame) == is_barycentric(other) else GATEWAYS[ac.ICRS].cost
        _join(frame, other, _GEOMETRIC_COST if is_geometric(frame) or is_geometric(other) else cost)


class _RotationEdge(ac.DynamicMatrixTransform):  # type: ignore[misc]
    """An edge like any of ours, of the class by which astropy knows a pure rotation."""

    def __call__(
        self, coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame
    ) -> BaseCoordinateFrame:
        return transform(coordinate, target)


def _matrix(coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame) -> Array:
    route = plan(coordinate, target)
    return as_matrices(run(route, lambda _, legs: rotation_along(*legs[0]).elements()))


def _join(one: type[BaseCoordinateFrame], other: type[BaseCoordinateFrame], cost: float) -> None:
    rotation = is_barycentric(one) and is_barycentric(other)
    edge, function = (_RotationEdge, _matrix) if rotation else (ac.FunctionTransform, transform)
    edge(function, one, other, cost, ac.frame_transform_graph)
    if other is not one:
        edge(function, other, one, cost, ac.frame_transform_graph)


def _through_icrs(
    coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame
) -> BaseCoordinateFrame:
    """Go to one of astropy's Earth-centred frames by its own transform, with our warning."""
    warn_if_earth_centred(coordinate, target.obstime)
    return transform(coordinate, ac.ICRS()).transform_to(target)


def _to_sun(coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame) -> BaseCoordinateFrame:
    return transform(coordinate, ac.ICRS()).transform_to(target)


def _as_given(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Return the target without a default obstime that the graph wrote into it as if stated.

    That is the target's own or else the source's, and only its identity gives it away.
    """
    time = getattr(target, "obstime", None)
    lent = stated_time(source) is None and time is getattr(source, "obstime", None)
    by_default = time is not None and (lent or time is _ASTROPYS_DEFAULT_TIME)
    return _without_time(target) if by_default else target


def _without_time(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Return a frame with its obstime marked as a default, which pickles keep."""
    given = (name for name in frame.frame_attributes if not frame.is_frame_attr_default(name))
    attributes = {name: getattr(frame, name) for name in given if name != "obstime"}
    return type(frame)(frame.data if frame.has_data else None, copy=False, **attributes)
