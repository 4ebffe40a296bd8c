"""What all our frame classes share."""

from typing import Any, ClassVar

import numpy as np
from astropy.coordinates import Attribute, BaseCoordinateFrame, ConvertError, frame_transform_graph
from astropy.time import Time

from hiltonframes.engine.origins import BARYCENTRE, Origin
from hiltonframes.engine.paths import Path
from hiltonframes.eop.timescales import unbroadcast
from hiltonframes.models.centres import SOLAR_SYSTEM_BARYCENTRE
from hiltonframes.text.summaries import is_geocentre, listing

from .graph import connect
from .keywords import GEOCENTRE, accepted, check_skycoord, gives_data, refuse_with_advice
from .lending import set_attributes
from .other_frames import join_new_frames
from .settings import Settings

_OURS = "from hiltonframes"
# astropy asks for these some twenty times in a transform, and would search the components for each.
_NEVER_COMPONENTS = {"shape"}.union(
    *(
        kind.frame_attributes
        for kind in frame_transform_graph.frame_set
        if kind.__module__.startswith("astropy.")
    )
)


class Frame(BaseCoordinateFrame):  # type: ignore[misc]
    """A frame whose attributes are None until they are set.

    A subclass that defines `_path` gets its edges, and with them velocities and `rotation`.
    """

    _barycentric: ClassVar[bool] = False
    #: Whether an unset ``location`` is an unknown site, and not the geocentre.
    _needs_site: ClassVar[bool] = False
    #: What an unset attribute falls back on. Without it, each look at one is a failed search.
    _nothing: ClassVar[None] = None
    #: What None stands for.
    _unset: ClassVar[dict[str, Any]] = {
        "frame_bias": "iau2000",
        "pn_model": "2006",
        "eop": "iers",
        "itrf": "ITRF2020",
        "location": GEOCENTRE,
        "diurnal_aberration": True,
        "center_body": SOLAR_SYSTEM_BARYCENTRE,
        "ref_axes": "ICRF",
        "equinox": Time("J2000"),
    }

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        for attribute in vars(cls).values():
            if isinstance(attribute, Attribute) and attribute.default is None:
                attribute.secondary_attribute = attribute.secondary_attribute or "_nothing"
        if "_path" in vars(cls):
            connect(cls)
        if cls.__module__.startswith(f"{__package__}."):
            _NEVER_COMPONENTS.update(cls.frame_attributes)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        attributes = self.frame_attributes
        kwargs = accepted(attributes, kwargs)
        geocentric = kwargs.get("location") is GEOCENTRE and not self._needs_site
        if geocentric and "location" in attributes and gives_data(attributes, args, kwargs):
            kwargs["location"] = None
        try:
            super().__init__(*args, **kwargs)
        except TypeError as error:
            unknown = (name for name in kwargs.keys() - attributes if repr(name) in str(error))
            refuse_with_advice(self, unknown, TypeError)
            raise
        check_skycoord(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. Attributes that the frame has gained since it was saved are unset."""
        self.__dict__.update(state)
        if not self.has_data and is_geocentre(state.get("_location")):
            self._location = GEOCENTRE  # It is known by its identity, which a pickle loses.
        saved = [name for name in self.frame_attributes if f"_{name}" in state]
        if len(saved) < len(self.frame_attributes):
            given = (name for name in saved if not self.is_frame_attr_default(name))
            BaseCoordinateFrame.__init__(  # A subclass's own would reset what else it holds.
                self,
                self.data if self.has_data else None,
                copy=False,
                representation_type=self.representation_type,
                differential_type=self.differential_type,
                **{name: getattr(self, name) for name in given},
            )

    def __getattr__(self, name: str) -> Any:
        # astropy announces no new frame. But before it looks for a route, it always asks the target
        # for some attribute that ours lack, and so comes here in time.
        join_new_frames()
        if name in _NEVER_COMPONENTS:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return super().__getattr__(name)

    def _origin(self, settings: Settings) -> Origin:
        """Return the origin: the barycentre, or the site at ``location``, or else the geocentre."""
        if self._barycentric:
            return BARYCENTRE
        location = self.location if "location" in self.frame_attributes else None
        if location is None and self._needs_site:
            raise ConvertError(
                f"{self.name} needs a location: give it location=EarthLocation(lon=..., lat=...)."
            )
        return settings.origin_at(location)

    def _path(self, settings: Settings) -> Path:
        """Return the path from the axes of the ICRS, at that origin, to this frame."""
        raise NotImplementedError

    def transform_to(self, new_frame: Any) -> BaseCoordinateFrame:
        """Return this coordinate in another frame, which takes its obstime if it has none."""
        # astropy counts an unset time as another one, and then refuses velocities.
        moving = self.has_data and self.data.differentials
        if moving and isinstance(new_frame, Frame) and getattr(new_frame, "obstime", 0) is None:
            new_frame = new_frame.replicate_without_data(obstime=getattr(self, "obstime", None))
        return super().transform_to(new_frame)

    def is_equivalent_frame(self, other: BaseCoordinateFrame) -> bool:
        """Return whether two frames are the same, an unset attribute counting as its default."""
        same = BaseCoordinateFrame.is_equivalent_frame
        if same(self, other):
            return True
        return type(other) is type(self) and bool(same(_spelled_out(self), _spelled_out(other)))

    def __repr__(self) -> str:
        text = str(super().__repr__()).replace(f" ({_OURS})", "", 1).replace(f"{_OURS}, ", "", 1)
        return f"<hiltonframes.{text.removeprefix('<')}"

    def _frame_attrs_repr(self) -> str:
        # A SkyCoord prints only the bare name of its frame's class and this text.
        return ", ".join(filter(None, [_OURS, attributes_in_words(self)]))


def attributes_in_words(frame: BaseCoordinateFrame) -> str:
    """Return the attributes of a frame that are set, as in ``obstime=J2020.000 TT, eop=zero``."""
    return listing({name: _without_repeats(v) for name, v in set_attributes(frame).items()})


def _without_repeats(value: Any) -> Any:
    if isinstance(value, Time):
        return unbroadcast(value, np.asarray(value.jd1).strides)
    return unbroadcast(value) if isinstance(value, np.ndarray) else value


def _spelled_out(frame: Frame) -> BaseCoordinateFrame:
    meanings = frame._unset
    unset = (
        name for name in frame.frame_attributes if name in meanings and getattr(frame, name) is None
    )
    return frame.replicate_without_data(**{name: meanings[name] for name in unset})
