"""One end of a route: a frame's origin and axes, which are worked out once for like frames."""

from dataclasses import dataclass
from functools import cached_property

from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time

from hiltonframes.engine.chains import Chain
from hiltonframes.engine.origins import BARYCENTRE, GEOCENTRE, Centre, Origin
from hiltonframes.engine.paths import Leg, Path, between
from hiltonframes.numerics.dual import Array

from .astropy_frames import GATEWAYS, fixed_axes_of
from .memo import Memo, frame_key
from .settings import Settings, chain_chosen_by, converted


@dataclass(frozen=True, eq=False)
class End:
    """A frame's origin, and its path from ICRS axes there. It holds neither data nor obstime."""

    chain: Chain
    origin: Origin
    axes: Path
    #: The masks of the attributes that these come from.
    masks: tuple[Array, ...]
    #: Whether like frames share this object, so that it can be a key for what follows from it.
    shared: bool

    def from_barycentre(self, *, by_geocentre: bool = False) -> Path:
        """Return the path from the ICRS, if asked and if possible by way of the geocentre."""
        if by_geocentre and (onward := self.origin.from_geocentre()) is not None:
            return between((), GEOCENTRE.from_barycentre() + onward + self.axes)
        return self._directly

    def without_light(self) -> Path:
        """Return the geometric path from the ICRS."""
        return between((), self.origin.without_light() + self.axes)

    @property
    def is_geometric(self) -> bool:
        """Whether no light is followed to this end, or from it."""
        return isinstance(self.origin, Centre)

    @cached_property
    def _directly(self) -> Path:
        return between((), self.origin.from_barycentre() + self.axes)

    def timed(self, time: Time, masks: list[Array], leg: Leg | None = None) -> Leg:
        """Return a leg at some times, which are checked against the models that it uses.

        Without a leg, they are checked against this end's model. Their mask is added to `masks`.
        """
        when = converted(time, self.chain, masks, None if leg is None else leg.path)
        return (leg or Leg(())).at(*when)


_ends: Memo[End] = Memo()


def end_of(frame: BaseCoordinateFrame, other: BaseCoordinateFrame) -> End:
    """Return a frame's end of a route. One of astropy's takes the choices of the `other` frame."""
    gateway = GATEWAYS.get(type(frame))
    chooser = frame if gateway is None else other
    # The path of a class from elsewhere may depend on its obstime, or on anything else.
    is_known = gateway is not None or type(frame).__module__.startswith(f"{__package__}.")
    key = frame_key(frame) if is_known else None
    if key is not None and gateway is not None:
        key = key, chain_chosen_by(other), getattr(other, "diurnal_aberration", None)

    def compute() -> End:
        settings = Settings(chooser)
        if gateway is not None:
            origin, axes = gateway.origin(frame, settings), gateway.path(settings)
        elif "_path" in vars(type(frame)):
            origin, axes = frame._origin(settings), frame._path(settings)
        else:
            origin, axes = BARYCENTRE, fixed_axes_of(frame, settings)
        return End(settings.chain, origin, axes, tuple(settings.masks), shared=key is not None)

    return _ends.get(key, compute)
