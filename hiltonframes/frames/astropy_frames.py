"""astropy's frames that have an origin and a path here, and the cost of our edges to them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import astropy.coordinates as ac
import numpy as np

from hiltonframes.engine.chains import chain_of
from hiltonframes.engine.origins import BARYCENTRE, GEOCENTRE, Origin
from hiltonframes.engine.paths import Path, forward
from hiltonframes.engine.turns import GivenTurn
from hiltonframes.eop import EOP
from hiltonframes.models.registry import MODELS
from hiltonframes.numerics.vectors import Vector

from .settings import Settings


@dataclass(frozen=True)
class Gateway:
    """One of astropy's frames. It takes ``pn_model`` and ``eop`` from the frame on our side."""

    #: So high that no route between two of astropy's frames passes through ours.
    cost: float
    origin: Callable[[Any, Settings], Origin]
    path: Callable[[Settings], Path] = lambda settings: ()


def _gcrs_observer(frame: ac.GCRS, settings: Settings) -> Origin:
    if frame.is_frame_attr_default("obsgeoloc") and frame.is_frame_attr_default("obsgeovel"):
        return GEOCENTRE
    return settings.origin_in_space(frame.obsgeoloc, frame.obsgeovel)


def _at_location(frame: ac.BaseCoordinateFrame, settings: Settings) -> Origin:
    return settings.origin_at(frame.location)


# astropy's CIRS and TETE have the model's own pole, whatever is chosen on our side.
MODEL_ALONE = chain_of(MODELS["2006"], EOP.fixed())
# The order of the costs picks the way in for astropy's other frames. The last three have their own
# because astropy's ways from them to a site pass through the barycentre, 600 m off for a satellite.
GATEWAYS = {
    ac.GCRS: Gateway(100, _gcrs_observer),
    ac.ITRS: Gateway(100.25, _at_location, lambda settings: settings.chain.to_itrs()),
    ac.ICRS: Gateway(100.5, lambda *_: BARYCENTRE),
    ac.TEME: Gateway(100.75, lambda *_: GEOCENTRE, lambda settings: settings.chain.to_teme()),
    ac.CIRS: Gateway(100.875, _at_location, lambda _: MODEL_ALONE.to_cirs()),
    ac.TETE: Gateway(100.875, _at_location, lambda _: MODEL_ALONE.to_true_of_date()),
}
# These enter through a gateway with their own time and site. Left to astropy's graph, the gateway
# would get the target's: J2000.0 for an unset time, and the barycentre on the way to another site.
ENTRANCES = {
    ac.AltAz: ac.ITRS,
    ac.HADec: ac.ITRS,
    ac.PrecessedGeocentric: ac.GCRS,
    ac.GeocentricMeanEcliptic: ac.GCRS,
    ac.GeocentricTrueEcliptic: ac.GCRS,
}
ENTRANCE_COST = 101
# These enter through the ICRS, by an edge just cheaper than that way. Left to astropy's graph, they
# would lend the target their default obstime as if it were stated.
HELIOCENTRIC = (
    ac.HCRS,
    ac.HeliocentricMeanEcliptic,
    ac.HeliocentricTrueEcliptic,
    ac.HeliocentricEclipticIAU76,
)
HELIOCENTRIC_COST = 101.4375


def has_fixed_axes(frame: ac.BaseCoordinateFrame) -> bool:
    """Return whether a frame is the ICRS on other axes that stand still, as Galactic is."""
    if "obstime" in frame.frame_attributes:
        return False
    way = ac.frame_transform_graph.get_transform(ac.ICRS, type(frame))
    turns = ac.StaticMatrixTransform | ac.DynamicMatrixTransform
    return way is not None and all(isinstance(edge, turns) for edge in way.transforms)


def fixed_axes_of(frame: ac.BaseCoordinateFrame, settings: Settings) -> Path:
    """Return the turn to such a frame, from what astropy makes of the three axes of the ICRS."""
    frame = frame.replicate_without_data()
    axes = ac.CartesianRepresentation(np.eye(3).reshape(3, 3, *[1] * frame.ndim))
    matrix = ac.ICRS(axes).transform_to(frame).cartesian.xyz.value
    return forward(GivenTurn(tuple(Vector(*map(settings.plain, row)) for row in matrix)))
