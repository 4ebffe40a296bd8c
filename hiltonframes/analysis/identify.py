"""`identify_bias`: which J2000 a catalogue is in, or what other kind of place it holds."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.table import QTable

from .star_lists.judgement import Judgement
from .star_lists.search import read
from .star_lists.stars import Lists
from .star_lists.verdict import converting_call, message


@dataclass(frozen=True)
class BiasIdentification:
    """The result of `identify_bias`. Printing it gives the verdict, the call and the table."""

    #: The name of the plainest of the nearest candidates, whether or not it `fits`.
    best: str
    #: Whether ``icrs.transform_to(frame)`` agrees with the data, at 3σ. It is false for another
    #: epoch, a wrong unit or a place that no frame gives, even if that is `explained`.
    fits: bool
    #: The other candidates that the data cannot tell from the best, at 3σ.
    rivals: tuple[str, ...]
    #: The verdict in words.
    message: str
    #: The fitted rotation of the axes from the ICRS, about x, y and z. A large one, by an angle θ,
    #: has the length 2 tan(θ/2).
    angles: u.Quantity
    #: The 3×3 covariance of `angles`.
    covariance: u.Quantity
    #: Each candidate, best first: its ``name``, its ``chi2`` above that of the fitted rotation,
    #: the ``p_value`` of that, its ``rms`` residual in one coordinate, and its three ``angles``.
    #: For a place that is no J2000, the rotation is fitted after it, and its ``angles`` are zero.
    table: QTable
    #: The flat indices of the sources that disagree with the rest, worst first. Everything above
    #: is computed without them.
    outliers: tuple[int, ...] = ()
    #: The frame of the best candidate, with any fitted date.
    frame: BaseCoordinateFrame | None = None
    #: Whether all that the verdict names, taken together, agrees with the data.
    explained: bool = False
    #: The Python that takes the measured stars to the ICRS, or None if no call can.
    call: str | None = None
    #: The Julian ``year`` of a place of date, and the ``years_moved`` by the proper motions. Each
    #: is a value and its 1σ error, and is there only if it was measured.
    fitted: Mapping[str, u.Quantity] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"explained": state["fits"], "fitted": {}} | state)

    @property
    def ambiguous(self) -> bool:
        """Whether the data leave more than one candidate."""
        return bool(self.rivals)

    def __repr__(self) -> str:
        return f"<BiasIdentification: {self.message}>"

    def __str__(self) -> str:
        shown = self.table["name", "chi2", "p_value", "rms"]
        return "\n".join([self.message, *filter(None, [self.call]), *shown.pformat()])


def identify_bias(
    measured: SkyCoord, icrs: SkyCoord, errors: u.Quantity | None = None
) -> BiasIdentification:
    """Find which "J2000" some positions are in, from the same sources' places in the ICRS.

    The candidates are "icrs", the five variants by name, "fk5", and "iau2000-transposed": the
    conventional bias applied backwards. The conventional bias itself, which is nearly
    variant 1, counts as "iers".

    If the positions are far from all of these, it tries "galactic", "ecliptic", "fk4" and
    "fk4noeterms", and with a fitted date "mean place", "true place", "apparent place", "cirs" and
    "aberration". It also finds another epoch of the proper motions, and hours read as degrees.

    A source that disagrees with the rotation that the others show, such as a wrong match, is named
    in the result and left out. More than half of the sources, and at least three, must agree. With
    normal noise alone, about one list in 10,000 has a source named.

    :doc:`/topics/verdicts` describes each candidate, and the rules for naming one.

    Parameters
    ----------
    measured : `~astropy.coordinates.SkyCoord`
        The positions in the unknown frame. Only their numbers count, not the frame they claim.
    icrs : `~astropy.coordinates.SkyCoord`
        The same sources in the same order. Masked or NaN pairs are left out. With proper motions,
        they may be at another epoch, which is their ``obstime``.
    errors : `~astropy.units.Quantity`, optional
        The standard error of the differences in each coordinate: one value, one for each source, or
        shape (n, 2) for east and north. Without it, the scatter about the fit serves.

    Returns
    -------
    BiasIdentification

    Examples
    --------
    >>> import astropy.units as u, hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> stars = SkyCoord([0, 90, 200, 300], [0, 30, -40, 70], unit="deg")
    >>> unknown = stars.transform_to(hf.J2000Dynamical(frame_bias=3))
    >>> hf.identify_bias(unknown, stars, errors=0.1 * u.mas).best
    'rotating'
    """
    lists = Lists(measured, icrs, errors)
    # A fit passes through dates for which the models and the ephemeris do not hold.
    with warnings.catch_warnings(action="ignore"):
        found = Judgement(lists, read(lists))
    fit = found.reading.fit
    fitted = {"year": fit.year if fit.knows_year else None, "years_moved": fit.years_moved}
    return BiasIdentification(
        found.best["name"],
        found.fits,
        found.rivals,
        message(found),
        found.rotation.angles * u.mas,
        np.linalg.inv(found.rotation.normal) * u.mas**2,
        found.table,
        tuple(found.outliers),
        found.frame,
        found.explained,
        converting_call(found),
        {name: [v, found.error(fit, name)] * u.yr for name, v in fitted.items() if v is not None},
    )
