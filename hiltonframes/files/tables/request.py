"""What the user says about a table: the arguments of the public functions, checked and read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from astropy.time import Time

from hiltonframes.exceptions import argument, quoted
from hiltonframes.frames.arguments import as_frame
from hiltonframes.frames.centres import centre_named
from hiltonframes.frames.facts import FrameClass, is_catalogue_frame
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.pairs import FrameOptions, frame_options
from hiltonframes.text.dates import DATE_ORDERS
from hiltonframes.text.times import SCALES
from hiltonframes.text.typed import as_epoch

from .column_names import role_named

DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Request:
    """What the user says about a table. It overrules what the file says."""

    frames: FrameOptions = field(default_factory=FrameOptions)
    #: A column's name or number for a role, or "" to take none.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: A unit for a role.
    units: Mapping[str, str] = field(default_factory=dict)
    #: Units for whichever columns of their kind state none.
    default_units: Sequence[str] = ()
    #: One time for all the rows.
    time: Time | None = None
    epoch: Time | None = None
    scale: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    format: str | None = None
    #: The name of one of a file's tables, or its number from 1.
    table_name: str | None = None

    @property
    def frame(self) -> FrameClass | None:
        """The class of the positions' frame."""
        return self.frames.source and self.frames.source.frame

    @property
    def axes(self) -> str | None:
        """Their ``ref_axes``."""
        return None if self.frames.source is None else self.frames.source.attributes.get("ref_axes")

    @property
    def center(self) -> str | None:
        """Their ``center_body``."""
        own = (
            None if self.frames.source is None else self.frames.source.attributes.get("center_body")
        )
        return own if self.frames.center is None else centre_named(self.frames.center)


def request_of(
    from_frame: Any,
    to_frame: Any = None,
    *,
    epoch: Any = None,
    columns: Mapping[str, Any] | None = None,
    units: Any = None,
    scale: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    table_name: str | int | None = None,
    **of_frames: Any,
) -> Request:
    """Read the arguments that `read_coordinates` describes."""
    if not isinstance(columns, Mapping | None):
        raise TypeError(f"columns is a dictionary, as in {argument('columns', ra='alpha')}")
    scale, all_units = (
        one_of(SCALES, "scale", scale),
        units if isinstance(units, list | tuple) else [units],
    )
    frames = frame_options(from_frame, to_frame, scale=scale, **of_frames)
    mark = (
        decimal
        if decimal in (".", ",")
        else DECIMAL_MARKS.get(one_of(DECIMAL_MARKS, "decimal", decimal) or "")
    )
    return Request(
        frames,
        _by_role(columns or {}),
        _by_role(
            {k: v for each in all_units if isinstance(each, Mapping) for k, v in each.items()}
        ),
        [str(each) for each in all_units if not isinstance(each, Mapping | None)],
        _one_time(frames),
        None if epoch is None else as_epoch(epoch),
        scale,
        one_of(DATE_ORDERS, "date_order", date_order),
        mark,
        encoding,
        format,
        None if table_name is None else str(table_name),
    )


def one_of(choices: Collection[str], name: str, value: Any) -> str | None:
    """Return an argument's value in lower case, or refuse one that is not among its choices."""
    if value is not None and str(value).lower() not in choices:
        raise ValueError(
            f"{argument(name)} is one of {', '.join(choices)}, not {quoted(str(value))}"
        )
    return None if value is None else str(value).lower()


def _by_role(given: Mapping[str, Any]) -> dict[str, str]:
    return {role_named(role): "" if text is None else str(text) for role, text in given.items()}


def _one_time(frames: FrameOptions) -> Time | None:
    """Return the time that is given by itself, or else in the target or in the source."""
    times = [frames.shared.get("obstime")]
    values = dict(frames.shared)
    for frame in (frames.to_frame, frames.from_frame):
        own = set_attributes(as_frame(frame)) if not isinstance(frame, str | None) else {}
        times.append(
            own.get("obstime") if own and not is_catalogue_frame(as_frame(frame)) else None
        )
        values |= {name: value for name, value in own.items() if getattr(value, "shape", ())}
    for name in (name for name, value in values.items() if getattr(value, "shape", ())):
        advice = f"Put times in a column, and give {argument('columns', time='NAME')}"
        advice = advice if name == "obstime" else "Use read_coordinates, and then transform_to"
        raise ValueError(f"{name} must be one value for all the rows. {advice}")
    if times[0] is not None and times[1] is not None and times[0] != times[1]:
        raise ValueError(f"{argument('obstime')} disagrees with the obstime of the new frame")
    return next((time for time in times if time is not None), None)
