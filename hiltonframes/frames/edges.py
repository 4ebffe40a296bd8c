"""The edges of astropy's transform graph. One function serves them all."""

import astropy.coordinates as astropy_frames
from astropy.coordinates import (
    BaseCoordinateFrame,
    CartesianRepresentation,
    ConvertError,
    FunctionTransform,
    frame_transform_graph,
)

from .celestial import J2000Dynamical
from .routes import EARTH_FRAMES, plan
from .travel import carry

# Gateways are so costly that no route between two of astropy's frames passes through ours.
# Their order picks the way in. TEME has its own because astropy's way from it to a site passes
# through the barycentre, which puts a satellite 600 m off.
_GATEWAY_PRIORITIES = {
    astropy_frames.GCRS: 100,
    astropy_frames.ITRS: 100.25,
    astropy_frames.ICRS: 100.5,
    astropy_frames.TEME: 100.75,
}
# These enter through a gateway with their own time and site. Left to astropy's graph, the gateway
# would get the target's: J2000.0 for an unset time, and the barycentre on the way to another site.
_ENTRANCES = {
    astropy_frames.AltAz: astropy_frames.ITRS,
    astropy_frames.HADec: astropy_frames.ITRS,
    astropy_frames.CIRS: astropy_frames.GCRS,
    astropy_frames.TETE: astropy_frames.GCRS,
    astropy_frames.PrecessedGeocentric: astropy_frames.GCRS,
    astropy_frames.GeocentricMeanEcliptic: astropy_frames.GCRS,
    astropy_frames.GeocentricTrueEcliptic: astropy_frames.GCRS,
}
_ENTRANCE_PRIORITY = 101


def entered(coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Return a coordinate in its gateway, by astropy's own transform, if it needs one."""
    gateway = _ENTRANCES.get(type(coordinate))
    if gateway is None:
        return coordinate
    shared = [name for name in gateway.frame_attributes if name in coordinate.frame_attributes]
    attributes = {name: getattr(coordinate, name) for name in shared}
    for name in shared:
        if attributes[name] is None:
            attributes[name] = getattr(target, name, None)
        if attributes[name] is None:
            raise ConvertError(f"{coordinate.name} needs the attribute {name}.")
    return coordinate.replicate(**attributes).transform_to(gateway(**attributes))


def transform(coordinate: BaseCoordinateFrame, target: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Return a coordinate in the target frame."""
    coordinate = entered(coordinate, target)
    route = plan(coordinate, target)
    to_angles = not issubclass(target.default_representation, CartesianRepresentation)
    data = carry(coordinate.data, route, to_angles=to_angles)
    changes: dict[str, object] = {}
    if route.inherited_time is not None:
        changes["obstime"] = route.inherited_time
    motion = data.differentials.get("s")
    if not to_angles and motion is not None and len(data.components + motion.components) < 6:
        # Cartesian components cannot show a motion that is only partly known.
        changes |= {"representation_type": "spherical", "differential_type": "sphericalcoslat"}
    return target.realize_frame(data, **changes)


def register() -> None:
    """Add every edge to astropy's graph."""
    priorities: dict[tuple[type, type], float] = {
        (J2000Dynamical, astropy_frames.ICRS): 1,
        (J2000Dynamical, J2000Dynamical): 1,
    }
    for frame in EARTH_FRAMES:
        priorities |= {(frame, other): 1 for other in EARTH_FRAMES}
        priorities |= {(frame, other): cost for other, cost in _GATEWAY_PRIORITIES.items()}
    priorities |= {(b, a): cost for (a, b), cost in priorities.items()}
    priorities |= {(a, b): _ENTRANCE_PRIORITY for a in _ENTRANCES for b in EARTH_FRAMES}
    for (source, target), priority in priorities.items():
        FunctionTransform(transform, source, target, priority, frame_transform_graph)
