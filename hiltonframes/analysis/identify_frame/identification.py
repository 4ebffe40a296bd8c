"""`identify_frame`: which frame an ephemeris is in, and how it was made."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import GCRS, BaseCoordinateFrame, CartesianRepresentation, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.eop.timescales import usable_times
from hiltonframes.frames.celestial import EME2000
from hiltonframes.frames.facts import borrows_choices
from hiltonframes.frames.terrestrial import ITRS, TIRS
from hiltonframes.models.constants import MAS
from hiltonframes.numerics.dual import Array

from . import verdict as words
from .candidates import SAME_PROCEDURE, Candidate, Space, at_time, sources_for
from .inputs import Pairs, started, time_of
from .search import LONGEST_SPIN, Finding, Positions, Scorer, search, spread

# The search is made on this many positions, and its answer is checked on all.
_SAMPLE = 250
# A way through another frame brings the errors of Earth orientation, which explain any less.
_LEAST_DETOUR = 2 * MAS


@dataclass(frozen=True, eq=False)
class FrameIdentification:
    """The result of `identify_frame`. Printing it gives the verdict and the table."""

    #: The frame of the best candidate, whether or not it `fits`, with the known ``obstime``.
    frame: BaseCoordinateFrame
    #: The time at which the other tool turned the axes, minus the known ``obstime``. It is one
    #: value, unless UT1 or a leap second makes it differ from position to position.
    time_offset: u.Quantity
    #: Whether the best candidate agrees with the data.
    fits: bool
    #: The other candidates that the data cannot tell from the best, in words.
    rivals: tuple[str, ...]
    #: The verdict in words.
    message: str
    #: The best candidate, its rivals, and then others from near to far. Each has its ``name`` in
    #: words, its ``rms`` distance from the unknown positions, that as an ``angle``, and whether it
    #: ``fits``. Then come its ``frame``, ``pn_model``, ``eop``, ``frame_bias``, ``itrf`` and median
    #: ``time_offset``.
    table: QTable
    #: The known frame as the other tool understood it. It is the known positions' own, unless that
    #: tool's model or Earth orientation lies on their side, as when they are in the ITRS.
    known_frame: BaseCoordinateFrame
    #: The frame to which the known positions are taken first, or None. It is set if they are not
    #: geocentric and equatorial, or if the other tool started from positions in another frame.
    via: BaseCoordinateFrame | None

    @property
    def ambiguous(self) -> bool:
        """Whether the data leave more than one candidate."""
        return bool(self.rivals)

    def reproduce(self, known: SkyCoord) -> CartesianRepresentation:
        """Return the numbers that the best candidate makes of the known positions.

        They are taken to `via`, if there is one. Their numbers are then put in `known_frame` and
        transformed to `frame`, with `time_offset` added to the ``obstime`` of both.

        Examples
        --------
        >>> import astropy.units as u, hiltonframes as hf
        >>> from astropy.coordinates import CartesianRepresentation, SkyCoord
        >>> known = SkyCoord(CartesianRepresentation(7e6, 0, 0, u.m), frame="gcrs", obstime="J2020")
        >>> found = hf.identify_frame(CartesianRepresentation(7e6, 0.4955, -0.5639, u.m), known)
        >>> print(found.reproduce(known).xyz.round(4).value.tolist())
        [7000000.0, 0.4955, -0.5639]
        """
        time = time_of(known)
        start = started(known, None if self.via is None else at_time(self.via, time))
        if time is not None and np.any(self.time_offset.value):
            time = time + self.time_offset
        moved = at_time(self.known_frame, time).realize_frame(start.data)
        return moved.transform_to(at_time(self.frame, time)).cartesian

    def __repr__(self) -> str:
        return f"<FrameIdentification: {self.message}>"

    def __str__(self) -> str:
        shown = self.table["rms", "angle", "fits", "name"]
        lines = shown.pformat(max_lines=-1, max_width=-1, align=[">", ">", ">", "<"])
        return "\n".join([self.message, *(line.rstrip() for line in lines)])


def identify_frame(
    unknown: Any, known: SkyCoord, *, errors: u.Quantity | None = None, eop: Any = None
) -> FrameIdentification:
    """Find which frame some positions are in, from the same positions in a known frame.

    It tries the GCRS, `EME2000`, `MeanOfDate`, `TrueOfDate`, `TEME`, `CIRS`, `TIRS` and `ITRS`,
    with each model, frame bias and realisation, with each effect of Earth orientation left out, and
    with the times read in a wrong scale. Of the candidates that fit alike, it gives the plainest.

    Parameters
    ----------
    unknown : `~astropy.coordinates.CartesianRepresentation`
        The positions in the unknown frame. A quantity with x, y and z on its last axis serves too,
        and so does a coordinate, of which only the numbers count. Velocities are not used.
    known : `~astropy.coordinates.SkyCoord`
        The same positions in the same order, with their ``obstime``. Masked or NaN pairs are left
        out.
    errors : `~astropy.units.Quantity`, optional
        The 1σ error of the differences in each coordinate, as one length or one for each position.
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
    >>> from astropy.coordinates import CartesianRepresentation, SkyCoord
    >>> from astropy.time import Time
    >>> frame = hf.EME2000(obstime=Time("2024-01-16", scale="tai"))
    >>> known = SkyCoord(CartesianRepresentation(42164000, 0, 0, u.m), frame=frame)
    >>> from_stk = CartesianRepresentation(42163281.189, 225804.135, 98121.606, u.m)
    >>> found = hf.identify_frame(from_stk, known)
    >>> found.frame.name, found.frame.pn_model, found.fits
    ('trueofdate', '1980', True)
    """
    pairs = Pairs(unknown, known, errors)
    chosen = None if eop is None else EOP.parse(eop)
    # The answer is transformed to once more below, and gives any warning then.
    with warnings.catch_warnings(action="ignore"):
        trial = _attempt(pairs, pairs.via, chosen)
        detours = (_attempt(pairs, via, chosen, is_detour=True) for via in _detours(trial, chosen))
        trial = next((detour for detour in detours if detour.finding.fits), trial)
        space, best = trial.sample.space, trial.finding.best
        table = _table(trial)
        from_full = _from_full_procedure(trial.sample, best)
        time_offset = _time_offset(space, best, pairs.obstime)

    made = Positions(space, trial.known, pairs.time).made_by(best)
    scorer = Scorer(pairs.unknown, trial.variance)
    allowed = float(scorer.allowed(space.tolerance(best)))
    fits = trial.finding.fits and scorer.mean_square(made) <= allowed
    table["fits"] &= fits
    name, *rivals = table["name"][: 1 + fits * len(trial.finding.rivals)].tolist()
    if fits:
        message = words.verdict(name, pairs.unknown - made, from_full, rivals)
        if getattr(trial.via, "pn_model", None) == "1980":
            message += " The known positions were themselves made from the ITRS by IAU 1976/1980."
        if scorer.mean_square(made) > scorer.allowed(SAME_PROCEDURE):
            message += " A residual of that size can come from another series of Earth orientation."
    else:
        message = words.failure(name, pairs, made, trial.known, math.sqrt(allowed))
    if pairs.left_out:
        message += f" Masked or NaN positions left out: {pairs.left_out}."
    known_frame, frame = space.frames(best, pairs.obstime)
    return FrameIdentification(
        frame, time_offset, fits, tuple(rivals), message, table, known_frame, trial.via
    )


class _Trial(NamedTuple):
    """A search, and what it was made on."""

    via: BaseCoordinateFrame | None
    known: Array
    variance: Array
    sample: Positions
    scorer: Scorer
    finding: Finding

    @property
    def angle(self) -> float:
        """The best candidate's rms residual, in radians."""
        residual = math.sqrt(self.scorer.mean_square(self.sample.made_by(self.finding.best)))
        return residual / (self.scorer.radius or 1.0)


def _attempt(
    pairs: Pairs, via: BaseCoordinateFrame | None, eop: EOP | None, *, is_detour: bool = False
) -> _Trial:
    via = None if via is None else at_time(via, pairs.obstime)
    start = started(pairs.frame, via)
    known = pairs.rows(start)
    known_eop = None if is_detour else getattr(start, "eop", None)
    sources = sources_for(eop, known_eop and EOP.parse(known_eop), pairs.time)
    first_time = None if pairs.time is None else pairs.time[int(np.argmin(pairs.seconds))]
    space = Space(at_time(start, None), sources, first_time, bool(pairs.seconds.any()), is_detour)
    index = spread(len(known), _SAMPLE)
    sample = Positions(space, known[index], None if pairs.time is None else pairs.time[index])
    for variance in pairs.variances:
        scorer = Scorer(pairs.unknown[index], variance[index])
        finding = search(sample, scorer)
        if finding.fits:
            break
    return _Trial(via, known, variance, sample, scorer, finding)


def _detours(trial: _Trial, eop: EOP | None) -> list[BaseCoordinateFrame]:
    """Return the frames in which both lists may have started, if nothing else explains them."""
    space, scorer = trial.sample.space, trial.scorer
    stretch = np.linalg.norm(scorer.unknown, axis=-1) - np.linalg.norm(trial.sample.known, axis=-1)
    is_turned = scorer.weights @ stretch**2 <= scorer.allowed(SAME_PROCEDURE)
    if trial.finding.fits or space.first_time is None or not is_turned:
        return []
    if not _LEAST_DETOUR < trial.angle < LONGEST_SPIN:
        return []
    if space.known_kind in (ITRS, TIRS):
        return [GCRS()]
    # Much that is called J2000 was itself made from the ITRS by the 1980 theory.
    models = ["2006", "1980"] if space.known_kind is EME2000 else ["2006"]
    return [ITRS(pn_model=name, eop=eop or "iers") for name in models]


def _time_offset(space: Space, best: Candidate, time: Time | None) -> u.Quantity:
    """Return the clock's error at every time, or once if it is the same at all."""
    if time is None or best.clock is None:
        return 0.0 * u.s
    seconds = np.asarray(Positions(space, np.zeros(3), usable_times(time)[0]).offset(best))
    same = np.ptp(seconds) < 1e-8
    return (seconds.flat[0] if same else np.broadcast_to(seconds, time.shape)) * u.s


def _from_full_procedure(sample: Positions, best: Candidate) -> float | None:
    """Return how far the best candidate is from the same frame by the best practice, if at all."""
    full = Candidate(best.kind, sample.space.sources[0], frozen=best.frozen)
    if best.reading == "alike" or (borrows_choices(sample.space.known) and best.kind is GCRS):
        full = full._replace(reading="alike")
    return math.sqrt(3 * np.mean((sample.made_by(best) - sample.made_by(full)) ** 2)) or None


def _table(trial: _Trial) -> QTable:
    sample, scorer, finding = trial.sample, trial.scorer, trial.finding

    def row(candidate: Candidate) -> dict[str, Any]:
        made, offset = sample.made_by(candidate), sample.offset(candidate)
        rms = math.sqrt(3 * np.mean((made - scorer.unknown) ** 2))
        radius = math.sqrt(3 * np.mean(scorer.unknown**2)) or math.inf
        specs = [spec for spec in sample.space.specs(candidate) if spec]
        attributes = {name: value for spec in specs for name, value in spec.attributes if value}
        return {
            "name": words.described(sample.space, candidate, offset),
            "rms": rms * u.m,
            "angle": (rms / radius * u.rad).to(u.mas),
            "fits": scorer.mean_square(made) <= scorer.allowed(sample.space.tolerance(candidate)),
            "frame": specs[-1].kind.name,
            **{k: str(attributes.get(k, "")) for k in ("pn_model", "eop", "frame_bias", "itrf")},
            "time_offset": np.median(offset) * u.s,
        }

    leading = [row(candidate) for candidate in (finding.best, *finding.rivals)]
    others = {one["name"]: one for one in map(row, reversed(finding.others))}
    for one in leading:
        others.pop(one["name"], None)
    table = QTable(rows=leading + sorted(others.values(), key=lambda one: one["rms"]))
    table["rms"].info.format = table["angle"].info.format = ".4f"
    return table
