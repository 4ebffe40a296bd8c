"""`identify_frame`: which frame an ephemeris is in, and how it was made."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, CartesianRepresentation, SkyCoord
from astropy.table import QTable

from hiltonframes.eop import EOP

from .call import converting_call
from .conclusion import Conclusion
from .inputs import Pairs, started, time_of
from .steps import Hop, Steps, at_time, follow
from .trial import investigate
from .verdict import message


@dataclass(frozen=True, eq=False)
class FrameIdentification:
    """The result of `identify_frame`. Printing it gives the verdict, the call and the table."""

    #: The frame that comes nearest, whether or not it `fits`, with the known ``obstime``.
    frame: BaseCoordinateFrame
    #: The time at which the other tool turned the axes, minus the known ``obstime``. It is one
    #: value, unless UT1 or a leap second makes it differ from position to position.
    time_offset: u.Quantity
    #: Whether ``known.transform_to(frame)`` gives the unknown positions to their precision, and
    #: the velocities if both sides have them. It is false for a fault that no frame has, even if
    #: that is `explained`.
    fits: bool
    #: The other candidates or causes that the data cannot tell from the best, in words.
    rivals: tuple[str, ...]
    #: The verdict in words.
    message: str
    #: The best candidate, its rivals, and then others from near to far. Each has its ``name`` in
    #: words, its ``rms`` distance from the unknown positions, that as an ``angle``, and whether it
    #: ``fits`` them, with all its faults. Then come its ``frame``, ``pn_model``, ``eop``,
    #: ``frame_bias``, ``itrf`` and median ``time_offset``.
    table: QTable
    #: The known frame as the other tool understood it. It is the known positions' own, unless that
    #: tool's model or Earth orientation lies on their side, as when they are in the ITRS.
    known_frame: BaseCoordinateFrame
    #: The frame to which the known positions are taken first, or None. It is set if they are not
    #: geocentric and equatorial, or if the other tool started from positions in another frame.
    via: BaseCoordinateFrame | None
    #: The Python that turns the unknown numbers into the known ones, or None if no call can.
    call: str | None = None
    #: The other tool's ``ut1_utc``, ``xp`` and ``yp`` minus the IERS's, at the middle of the times.
    #: Each is a value and its 1σ error, and is there only if it was fitted.
    fitted: Mapping[str, u.Quantity] = field(default_factory=dict)
    _steps: Steps | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"fitted": {}} | state)

    @property
    def explained(self) -> bool:
        """Whether the cause was found, so that `reproduce` gives the unknown positions."""
        return bool(self.table["fits"][0])

    @property
    def ambiguous(self) -> bool:
        """Whether the data leave more than one candidate."""
        return bool(self.rivals)

    def reproduce(self, known: SkyCoord) -> CartesianRepresentation:
        """Return the numbers that the best candidate makes of the known positions.

        They are taken to `via`, if there is one. Their numbers are then put in `known_frame` and
        transformed to `frame`, with `time_offset` added to the ``obstime`` of both, and with any
        fault that the verdict names.

        Parameters
        ----------
        known : `~astropy.coordinates.SkyCoord`
            Positions in the known frame, with their ``obstime``.

        Examples
        --------
        >>> import astropy.units as u, hiltonframes as hf
        >>> from astropy.coordinates import GCRS, SkyCoord
        >>> frame = GCRS(obstime="J2020")
        >>> known = SkyCoord(0, 0, 7e6, unit="deg,deg,m", frame=frame)
        >>> found = hf.identify_frame([7e6, 0.4955, -0.5639] * u.m, known)
        >>> print(found.reproduce(known).xyz.round(4).value.tolist())
        [7000000.0, 0.4955, -0.5639]
        """
        time = time_of(known)
        start = started(known, None if self.via is None else at_time(self.via, time))
        if time is not None and np.any(self.time_offset.value):
            time = time + self.time_offset
        steps = self._steps or ((Hop(self.known_frame, self.frame), True),)
        return follow(steps, start.data, time)

    def __repr__(self) -> str:
        return f"<FrameIdentification: {self.message}>"

    def __str__(self) -> str:
        shown = printed_columns(self.table)
        lines = shown.pformat(max_lines=-1, max_width=-1, align=[">", ">", ">", "<"])
        return "\n".join(
            [self.message, *filter(None, [self.call]), *(line.rstrip() for line in lines)]
        )


def printed_columns(table: QTable) -> QTable:
    """Return the part of a result's table that is shown to a reader."""
    shown = table["rms", "angle", "fits", "name"]
    shown.rename_column("fits", "matches")  # With all its faults, unlike the result's `fits`.
    return shown


def identify_frame(
    unknown: Any, known: SkyCoord, *, errors: u.Quantity | None = None, eop: Any = None
) -> FrameIdentification:
    """Find which frame some positions are in, from the same positions in a known frame.

    It tries this package's geocentric frames with each of their choices, the ecliptic, B1950, the
    FK4 and SPICE's IAU_EARTH. If none fits, it looks for a step that was left out or reversed, a
    wrong clock or unit, and another UT1 or pole. It names a cause only if chance cannot account
    for the match, and otherwise describes what the nearest plain frame leaves.

    :doc:`/topics/verdicts` lists every cause, and the rules for naming one.

    Parameters
    ----------
    unknown : `~astropy.coordinates.CartesianRepresentation`
        The positions in the unknown frame. A quantity with x, y and z on its last axis serves too,
        and so does a coordinate, of which only the numbers count. Velocities are checked if both
        sides have them.
    known : `~astropy.coordinates.SkyCoord`
        The same positions in the same order, with their ``obstime``. Masked or NaN pairs are left
        out.
    errors : `~astropy.units.Quantity`, optional
        The standard error of each coordinate's difference, as one length or one for each position.
        Without it, the rounding is read from the digits of the numbers.
    eop : str, path or `EOP`, optional
        The Earth orientation that the other tool had, if you know it. The default is to try the
        IERS's C04 series and its finals2000A.

    Returns
    -------
    FrameIdentification

    Examples
    --------
    >>> import astropy.units as u, hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> from astropy.time import Time
    >>> frame = hf.EME2000(obstime=Time("2024-01-16", scale="tai"))
    >>> known = SkyCoord(0, 0, 42164000, unit="deg,deg,m", frame=frame)
    >>> from_stk = [42163281.189, 225804.135, 98121.606] * u.m
    >>> found = hf.identify_frame(from_stk, known)
    >>> found.frame.name, found.frame.pn_model, found.fits
    ('trueofdate', '1980', True)
    """
    pairs = Pairs(unknown, known, errors)
    chosen = None if eop is None else EOP.parse(eop)
    # The answer is transformed to once more by the conclusion, and gives any warning then.
    with warnings.catch_warnings(action="ignore"):
        outcome = investigate(pairs, chosen)
    found = Conclusion(outcome, known)
    return FrameIdentification(
        found.frame,
        found.time_offset,
        found.fits,
        found.rivals,
        message(found),
        found.table,
        found.known_frame,
        outcome.trial.via,
        converting_call(found, unknown, known),
        dict(found.best.fitted),
        found.steps,
    )
