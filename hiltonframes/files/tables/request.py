"""What the user says about a table: the arguments of the public functions, checked and read."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from astropy.time import Time

from hiltonframes.exceptions import argument
from hiltonframes.frames.centres import centre_named
from hiltonframes.frames.facts import FrameClass, is_catalogue_frame
from hiltonframes.frames.pairs import FrameOptions
from hiltonframes.text.dates import DATE_ORDERS
from hiltonframes.text.times import SCALES
from hiltonframes.text.typed import as_epoch, choice

from .column_names import role_named

COMPONENTS = ("spherical", "cartesian", "geodetic")
_MEANT = {"frame": "from_frame", "unit": "units"}
DECIMAL_MARKS = {"point": ".", "comma": ","}


class Request:
    """The arguments that `transform_table` describes. They overrule what the file says."""

    def __init__(self, from_frame: Any = None, to_frame: Any = None, **given: Any) -> None:
        self.from_frame, self.to_frame, self.given = from_frame, to_frame, dict(given)

        def take(name: str, choices: Collection[str] = ()) -> Any:
            value = given.pop(name, None)
            return value if value is None or not choices else choice(argument(name), value, choices)

        for wrong in given.keys() & _MEANT:
            raise TypeError(f"there is no argument {wrong!r}. Did you mean {_MEANT[wrong]}?")
        columns, units, epoch = take("columns") or {}, take("units"), take("epoch")
        if not isinstance(columns, Mapping):
            raise TypeError(f"columns is a dictionary, as in {argument('columns', ra='alpha')}")
        #: A column's name or number for a role, or "" to take none.
        self.columns = _by_role(columns)
        units = units if isinstance(units, list | tuple) else [units]
        #: A unit for a role, and units for whichever columns of their kind state none.
        self.units = _by_role(*(each for each in units if isinstance(each, Mapping)))
        self.default_units = [str(each) for each in units if not isinstance(each, Mapping | None)]
        self.epoch = None if epoch is None else as_epoch(epoch)
        self.scale, self.date_order = take("scale", SCALES), take("date_order", DATE_ORDERS)
        mark = take("decimal", [*DECIMAL_MARKS, *DECIMAL_MARKS.values()])
        self.decimal: str | None = DECIMAL_MARKS.get(mark, mark)
        self.encoding, self.format = take("encoding"), take("format")
        self.table_name = take("table_name")
        self.components, self.prefix = take("components", COMPONENTS), take("prefix")
        self.sexagesimal = bool(take("sexagesimal"))
        self._of_frames = given
        #: What holds instead if the file turns out to be an orbit message.
        self.for_message = self
        #: Whether bare right ascensions that may be hours are refused, and not taken as degrees.
        self.refuses_hours = True

    @cached_property
    def frames(self) -> FrameOptions:
        """The rest of the arguments. An orbit message reads these in its own way."""
        return FrameOptions(self.from_frame, self.to_frame, scale=self.scale, **self._of_frames)

    @property
    def frame(self) -> FrameClass | None:
        """The class of the positions' frame."""
        return None if self.frames.source is None else self.frames.source.frame

    @property
    def attributes(self) -> Mapping[str, Any]:
        """Those of that frame, with its ``center_body`` even if no frame is named."""
        own = {} if self.frames.source is None else self.frames.source.attributes
        centre = self.frames.center
        return own if centre is None else {**own, "center_body": centre_named(centre)}

    @cached_property
    def time(self) -> Time | None:
        """The one time of all the rows: given by itself, or else in the target or the source."""
        frames = self.frames
        ends = [frames.target() if self.to_frame is not None else None, frames.source]
        for given in (frames.shared, *(end.attributes for end in ends if end)):
            if name := next((name for name in given if getattr(given[name], "shape", ())), None):
                advice = f". Put times in a column, and give {argument('columns', time='NAME')}"
                advice *= name == "obstime"
                raise ValueError(f"{name} must be one for all the rows{advice}")
        timed = [e.attributes if e and not is_catalogue_frame(e.frame) else {} for e in ends]
        times = [given.get("obstime") for given in (frames.shared, *timed)]
        if times[0] is not None and times[1] is not None and times[0] != times[1]:
            raise ValueError(f"{argument('obstime')} disagrees with the obstime of the new frame")
        return next((time for time in times if time is not None), None)


def _by_role(*given: Mapping[str, Any]) -> dict[str, str]:
    pairs = (pair for each in given for pair in each.items())
    return {role_named(role): "" if text is None else str(text) for role, text in pairs}
