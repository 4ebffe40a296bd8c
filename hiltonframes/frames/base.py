"""What all our frame classes share."""

from typing import Any

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame, EarthLocation

GEOCENTRE = EarthLocation(0, 0, 0, unit=u.m)
# What None stands for.
_UNSET = {
    "frame_bias": "iau2000",
    "pn_model": "2006",
    "eop": "iers",
    "location": GEOCENTRE,
    "diurnal_aberration": True,
}


class Frame(BaseCoordinateFrame):  # type: ignore[misc]
    """A frame whose attributes are None until they are set."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        # A sky-offset frame is a subclass of its origin's frame, but astropy leaves its attributes
        # unset: the offsets would then be measured in another variant, or at no time.
        origin = kwargs.get("origin")
        for name in getattr(origin, "frame_attributes", ()):
            if name in self.frame_attributes and kwargs.get(name) is None:
                kwargs[name] = getattr(origin, name)
        super().__init__(*args, **kwargs)

    def is_equivalent_frame(self, other: BaseCoordinateFrame) -> bool:
        """Return whether two frames are the same, an unset attribute counting as its default."""
        same = BaseCoordinateFrame.is_equivalent_frame
        if same(self, other):
            return True
        return type(other) is type(self) and bool(same(_spelled_out(self), _spelled_out(other)))


def _spelled_out(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    unset = (
        name for name in frame.frame_attributes if name in _UNSET and getattr(frame, name) is None
    )
    return frame.replicate_without_data(**{name: _UNSET[name] for name in unset})
