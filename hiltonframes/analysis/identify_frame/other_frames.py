"""Axes that other tools offer, beside the chain from the GCRS to the ITRS."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import astropy.coordinates as ac
import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time

from hiltonframes.eop.parameters import instants_for
from hiltonframes.eop.timescales import tt_minus_utc
from hiltonframes.frames.celestial import (
    CIRS,
    EME2000,
    TEME,
    J2000Dynamical,
    MeanOfDate,
    MeanPlace,
    TrueOfDate,
)
from hiltonframes.frames.facts import centre_of
from hiltonframes.frames.geometric import Geometric
from hiltonframes.frames.terrestrial import ITRS, TIRS
from hiltonframes.models.constants import ARCSEC, DAY, DAYS_PER_CENTURY, TURN
from hiltonframes.models.earth_rotation import EARTH_SPIN, mean_sidereal_time_1982

from .candidates import ZERO, Space
from .clocks import Clock, Clocks
from .explanation import Explanation, Sample
from .scoring import OTHER_DETAILS, OTHER_MODEL, OTHER_PROGRAM, about_z, turn_about_z
from .steps import Hop, Steps, Turn, as_tt, undone

_DEGREE, _CENTURY = math.radians(1), DAYS_PER_CENTURY * DAY
_J2000_TDB = Time("J2000", scale="tdb")
# R3(W) R1(90° − δ) R3(90° + α), by the IAU's rotational elements as SPICE's text kernels have them.
_IAU_EARTH: Steps = (
    (Turn(2, (90 * _DEGREE, -0.641 * _DEGREE / _CENTURY), _J2000_TDB), True),
    (Turn(0, (0.0, 0.557 * _DEGREE / _CENTURY), _J2000_TDB), True),
    (Turn(2, (190.147 * _DEGREE, 360.9856235 * _DEGREE / DAY), _J2000_TDB), True),
)
# SPICE's FK4 is its B1950 turned by the FK4's equinox correction (Fricke 1982).
_TO_FK4: Steps = ((Turn(2, (0.525 * ARCSEC,)), True),)
# A day of 86,400 s, for the sidereal one, is 0.27% off.
_MOST_RATE_ERROR = 0.005
_FEWEST_FOR_A_RATE = 2
_MOST_UT1_AND_NUTATION = 2.2 * EARTH_SPIN


class _Axes(NamedTuple):
    name: str
    #: The frame that has them, or that comes nearest, and its name.
    frame: BaseCoordinateFrame
    frame_name: str
    #: From the axes of the ICRF.
    steps: Steps
    cost: float
    tolerance: float = OTHER_PROGRAM


def other_frames(sample: Sample) -> Iterator[Explanation]:
    """Yield the ecliptic, B1950, the FK4, galactic axes and IAU_EARTH, from the known frame."""
    space = sample.space
    icrf = Geometric(center_body=centre_of(space.known))
    starts: list[tuple[Steps, float, str]] = [(((Hop(space.known, icrf), True),), 0.0, "")]
    if space.known_kind in (EME2000, J2000Dynamical):  # SPICE's J2000 is the ICRF.
        starts.append(((), 0.5, " with no frame bias"))
    elif space.known_kind in (ac.GCRS, ac.ICRS):
        starts = [((), 0.0, "")]
    if space.known_kind in (ITRS, TIRS):
        name = "GCRS by way of SPICE's IAU_EARTH, which was taken for the known frame"
        back, gcrs = undone(_IAU_EARTH), space.plain_frame(ac.GCRS)
        left = sample.mean_square(back)
        yield Explanation(name, gcrs, "GCRS", back, 2.5, OTHER_DETAILS, left, frozenset({name}))
    for start, cost, remark in starts:
        for axes in _axes(space, icrf, sample.time is not None):
            steps = start + axes.steps
            clocks = _clocks(sample, steps) if axes.steps is _IAU_EARTH else []
            for clock in (None, *clocks):
                name, dearer = axes.name + remark, cost
                if clock is not None:
                    phrase, of_clock = sample.clock_blamed(clock)
                    name, dearer = f"{name}, {phrase}", cost + of_clock
                yield Explanation(
                    name,
                    axes.frame,
                    axes.frame_name,
                    steps,
                    axes.cost + dearer,
                    axes.tolerance,
                    sample.mean_square(steps, clock),
                    frozenset({axes.name, *[str(clock)] * (clock is not None)}),
                    clock,
                )


def _axes(space: Space, icrf: Geometric, has_time: bool) -> Iterator[_Axes]:
    def fixed(name: str, frame: Any, cost: float, start: Any = icrf) -> _Axes:
        return _Axes(name, frame, type(frame).__name__, ((Hop(start, frame), True),), cost)

    for ref_axes, name, cost in (
        ("ECLIPJ2000", "ECLIPJ2000, the J2000 ecliptic of SPICE and Horizons", 1.0),
        ("ecliptic", "the J2000 ecliptic of IAU 2006", 2.0),
    ):
        yield fixed(name, icrf.replicate_without_data(ref_axes=ref_axes), cost)

    of_1950 = "the mean equator and equinox of B1950, by the IAU 1976 precession"
    if centre_of(icrf) == "earth":
        b1950 = fixed(of_1950, MeanOfDate(pn_model="1980-corrected", axes_epoch="B1950"), 2.0)
    else:
        frame = MeanPlace(equinox="B1950", pn_model="1980")
        b1950 = fixed(of_1950, frame, 2.0, J2000Dynamical())
    yield b1950._replace(frame_name="B1950")
    name = "SPICE's FK4, which is B1950 turned by 0.525 arcsec about z"
    yield _Axes(name, b1950.frame, "B1950", b1950.steps + _TO_FK4, 2.5)

    for name, frame, start in (
        ("astropy's FK4 without E-terms, at B1950", ac.FK4NoETerms(), ac.ICRS()),
        ("galactic", ac.Galactic(), ac.ICRS()),
        ("galactic, taking the known axes for the FK5's as SPICE does", ac.Galactic(), ac.FK5()),
    ):
        # SPICE comes to galactic axes by way of its FK4, which is some mas from astropy's.
        axes = fixed(name, frame, 3.0, start)._replace(tolerance=4 * OTHER_MODEL)
        has_centre = centre_of(frame) == centre_of(icrf)
        yield axes if has_centre else axes._replace(frame=icrf, frame_name="ICRF")
    if has_time:
        name = "SPICE's IAU_EARTH, a simple model of the Earth's spin"
        yield _Axes(name, space.plain_frame(ITRS), "ITRS", _IAU_EARTH, 2.0, OTHER_DETAILS)


def _clocks(sample: Sample, steps: Steps) -> list[Clock]:
    made = sample.turned(steps, sample.known)
    turn = turn_about_z(made, sample.unknown, sample.scorer.weights)[0]
    return Clocks(sample.first_time).near(turn / EARTH_SPIN, sample.scorer.slack_s())


def steady_spins(sample: Sample) -> Iterator[Explanation]:
    """Yield spins about z at one fitted rate, from the known axes or those of the first epoch."""
    if len(np.unique(sample.seconds)) < _FEWEST_FOR_A_RATE:
        return
    space = sample.space
    backward = space.known_kind in (ITRS, TIRS)
    outer = ac.GCRS() if backward else space.known
    first = sample.first_time
    starts: dict[str, tuple[Steps, float]] = {
        ", with no precession or nutation": ((), 3.0),
        ", on true-of-date axes": (((Hop(outer, TrueOfDate(eop=ZERO)), True),), 6.0),
        ", on the true equator of that epoch": (
            ((Hop(outer, TrueOfDate(eop=ZERO), first), True),),
            5.0,
        ),
        ", on the axes that the ITRS had then": (
            ((Hop(outer, space.plain_frame(ITRS), first), True),),
            4.0,
        ),
    }
    if space.known_kind in (TrueOfDate, TEME, CIRS):
        starts = {"": ((), 3.0)}
    target = ac.GCRS if backward else ITRS
    tt = instants_for(ZERO, first)
    sidereal = mean_sidereal_time_1982(tt.day, tt.fraction - tt_minus_utc(tt) / DAY)
    ends = sample.ends(backward)
    for remark, (start, cost) in starts.items():
        for sense in (1, -1):
            line = _line(sample, sample.turned(start, ends[0]), ends[1], sense * EARTH_SPIN)
            if line is None:
                continue
            angle, rate = line
            is_from_zero = abs(angle) < sample.scorer.slack_s() * EARTH_SPIN
            # From any other angle, a wrong clock would do as well.
            is_sidereal = (
                abs(math.remainder(angle - sense * sidereal, TURN)) < _MOST_UT1_AND_NUTATION
            )
            if not (is_from_zero or is_sidereal):
                continue
            steps = (*start, (Turn(2, line, as_tt(first)), True))
            steps = undone(steps) if backward else steps
            begins = "" if is_from_zero else ", starting at its sidereal time"
            yield Explanation(
                f"{target.__name__}, but spun at a constant rate from the first epoch "
                f"({rate:.7g} rad/s{begins}){remark}",
                space.plain_frame(target),
                target.__name__,
                steps,
                cost + 3.5 * (sense < 0) + 6.0 * (not is_from_zero),
                OTHER_MODEL if start else OTHER_PROGRAM,
                sample.mean_square(steps),
                frozenset({"constant rate"}),
                parameters=2,
                must_match=True,
            )


def _line(sample: Sample, start: Any, end: Any, rate: float) -> tuple[float, float] | None:
    """Return the angle at the first epoch and the rate of a turn about z, if it is near `rate`."""
    order = np.argsort(sample.seconds)
    seconds = sample.seconds[order]
    turns = (about_z(start) * about_z(end).conj())[order] * np.exp(-1j * rate * seconds)
    weights = np.sqrt(np.abs(turns) * sample.scorer.weights[order])
    design = np.column_stack([weights, weights * seconds / seconds[-1]])
    angle, gain = np.linalg.lstsq(design, weights * np.unwrap(np.angle(turns)), rcond=None)[0]
    excess = gain / seconds[-1]
    if abs(excess) > _MOST_RATE_ERROR * abs(rate):
        return None
    return math.remainder(angle, TURN), float(rate + excess)
