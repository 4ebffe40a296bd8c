"""What all our frame classes share."""

from typing import Any

from astropy.coordinates import BaseCoordinateFrame


class Frame(BaseCoordinateFrame):  # type: ignore[misc]
    """A frame whose sky-offset frames keep its attributes."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        # A sky-offset frame is a subclass of its origin's frame, but astropy leaves its attributes
        # unset: the offsets would then be measured in another variant, or at no time.
        origin = kwargs.get("origin")
        for name in getattr(origin, "frame_attributes", ()):
            if name in self.frame_attributes and kwargs.get(name) is None:
                kwargs[name] = getattr(origin, name)
        super().__init__(*args, **kwargs)
