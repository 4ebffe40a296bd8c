"""The size and the shape of what a frame leaves unexplained, with no guess at its cause."""

import math

import numpy as np

from hiltonframes.analysis.directions import (
    axis_of,
    best_rotation,
    direction_in_words,
    east_and_north,
    lengths,
)
from hiltonframes.frames.terrestrial import ITRS, TIRS
from hiltonframes.models.constants import ARCSEC
from hiltonframes.models.earth_rotation import EARTH_SPIN
from hiltonframes.numerics.dual import Array

from .explanation import Explanation, Sample
from .inputs import MOST_STRAYS, Pairs
from .scoring import is_one_direction
from .steps import undone
from .words import angle, length, rms

# What a second or two of UT1 and the pole can do.
_MOST_ORIENTATION = 30 * ARCSEC
# A shape is named if it leaves less than this part of the residual.
_MOST_LEFT = 0.3
# Fewer positions than this have some shape or other by chance.
_FEWEST_FOR_A_SHAPE = 3


def shape_of(nearest: Explanation, made: Array, pairs: Pairs, sample: Sample) -> str:
    """Return a sentence on the residuals, from what was `made` of all the positions."""
    allowed = math.sqrt(sample.scorer.allowed(nearest.tolerance))
    unknown, known = sample.unknown, sample.known
    if len(known) == 3 and np.allclose(lengths(unknown.T), lengths(known), rtol=1e-6):
        return "The unknown numbers seem to have x, y and z in rows: pass their transpose."
    return (
        _strays(lengths(pairs.unknown - made), pairs.index, allowed)
        or _scale(unknown, known)
        or _shift(pairs.unknown, made, allowed)
        or _lag(pairs.unknown, made, pairs.seconds)
        or _turn(nearest, sample, allowed)
        or _stretch(pairs.unknown, made, allowed)
        or _on_the_sphere(pairs.unknown - made, made)
    )


def is_one_place(nearest: Explanation, sample: Sample) -> bool:
    """Return whether there is one position, or one site that is off alike at all times."""
    is_known_fixed = sample.space.known_kind in (ITRS, TIRS)
    if len(sample.known) == 1 or is_known_fixed == isinstance(nearest.frame, ITRS | TIRS):
        return len(sample.known) == 1
    back = sample.turned(undone(nearest.steps), sample.unknown, nearest.clock)
    fixed = (
        (sample.known, back)
        if is_known_fixed
        else (sample.turned(nearest.steps, sample.known), sample.unknown)
    )
    gaps = fixed[1] - fixed[0]
    return is_one_direction(fixed[0]) and rms(gaps - gaps[0]) < _MOST_LEFT * rms(gaps)


def of_one(nearest: Explanation, sample: Sample) -> tuple[str, str]:
    """Return how a single position or site is off, and a sentence on what it cannot tell."""
    made = sample.turned(nearest.steps, sample.known, nearest.clock)[:1]
    gap, radius = (sample.unknown[:1] - made)[0], float(lengths(made)[0])
    stretch = abs(float(lengths(sample.unknown)[0]) - radius)
    cannot = "One position cannot tell {}: give several, over some hours."
    if len(sample.known) > 1:
        cannot = "One place on the Earth cannot tell {}, nor whether the place itself differs."
    if stretch**2 > sample.scorer.allowed(nearest.tolerance) or not radius:
        how = f"the distance from the origin differs by {length(stretch)}"
        return f"{how}, which no turn of the axes explains", cannot.format("the cause")
    if lengths(gap) > _MOST_ORIENTATION * radius:
        return "only the distance from the origin agrees", cannot.format("the cause")
    east, north = east_and_north(made / radius)[0] @ gap
    across = f"{length(abs(east))} to the {'east' if east > 0 else 'west'}"
    up = f"{length(abs(north))} to the {'north' if north > 0 else 'south'}"
    ends = [kind in (ITRS, TIRS) for kind in (type(nearest.frame), sample.space.known_kind)]
    if ends[0] == ends[1] or not (from_axis := math.hypot(*made[0, :2])):
        return f"the position lies {up} and {across}", cannot.format("the cause")
    ms = 1e3 * abs(east) / from_axis / EARTH_SPIN
    return (
        f"the position lies {up} and {across}, which is {ms:.3g} ms of the Earth's rotation",
        cannot.format("UT1 from a clock, the pole or the nutation"),
    )


def _strays(gaps: Array, index: Array, allowed_m: float) -> str:
    """Return a sentence on the few positions that spoil a fit, if it is they that do."""
    far = gaps > 3 * allowed_m
    if not 0 < far.sum() <= MOST_STRAYS * len(gaps) or rms(gaps[~far]) > allowed_m:
        return ""
    return (
        f"It fits all but {far.sum()} of the {len(gaps)} positions: the worst is number "
        f"{index[np.argmax(gaps)]}, which is {length(gaps.max())} off."
    )


def _scale(unknown: Array, known: Array) -> str:
    size, theirs = lengths(known), lengths(unknown)
    ratio = float(np.median(theirs[size > 0] / size[size > 0])) if size.any() else 1.0
    if abs(ratio - 1) < 0.2 or not np.allclose(theirs, ratio * size, rtol=1e-3):
        return ""
    size_in_words = f"{ratio:.4g} times as long as the known" if ratio else "all zero"
    return f"The unknown positions are {size_in_words}."


def _shift(unknown: Array, made: Array, allowed_m: float) -> str:
    gaps = unknown - made
    shift = gaps.mean(axis=0)
    if len(gaps) < _FEWEST_FOR_A_SHAPE or rms(gaps - shift) > 0.01 * rms(gaps):
        return ""
    if rms(lengths(unknown) - lengths(made)) < allowed_m:
        return ""
    size = float(np.linalg.norm(shift))
    return (
        f"What is left is a fixed shift of {length(size)} along "
        f"{direction_in_words(shift / size)}, which no turn of the axes explains."
    )


def _turn(nearest: Explanation, sample: Sample, allowed_m: float) -> str:
    """Return a sentence on a turn that is fixed on the nearest frame's axes, or on the known."""
    unknown, known, steps = sample.unknown, sample.known, nearest.steps
    made = sample.turned(steps, known, nearest.clock)
    pairs = {
        "its axes": (made, unknown),
        "the known axes": (known, sample.turned(undone(steps), unknown, nearest.clock)),
        "": (known, unknown),
    }
    fits = []
    for axes, (start, end) in pairs.items():
        if (turn := best_rotation(start, end)) is not None:
            fits.append((max(rms(start @ turn.T - end), allowed_m), axes, turn))
    if not fits:
        return ""
    # Of those that do about as well, the first is taken.
    left, axes, turn = next(fit for fit in fits if fit[0] <= 1.5 * min(one[0] for one in fits))
    gap = rms(unknown - made)
    if left > gap * (_MOST_LEFT if len(known) > 5 else _MOST_LEFT / 10):
        return ""
    if not axes:
        return f"They are the known positions after {_turn_in_words(turn)}."
    mostly = "mostly " * (left > max(allowed_m, 0.01 * gap))
    return f"What is left is {mostly}{_turn_in_words(turn, f' on {axes}')}."


def _turn_in_words(turn: Array, axes: str = "") -> str:
    axis = axis_of(turn)
    sine = float(np.linalg.norm(axis))
    size = math.atan2(sine, (np.trace(turn) - 1) / 2)
    text = f"a fixed turn of {angle(size, 4)}"
    if sine < 1e-15:
        return text
    is_about_z = abs(axis[2]) > 0.9999 * sine
    in_seconds = f", which the Earth turns in {float(f'{size / EARTH_SPIN:.4g}'):,g} s" * bool(
        is_about_z
    )
    return f"{text} about {direction_in_words(axis / sine)}{axes}{in_seconds}"


def _lag(unknown: Array, nearest: Array, seconds: Array) -> str:
    """Return a sentence on positions that are those of the same orbit at other times, if so."""
    if len(seconds) < 5 or np.any(np.diff(seconds) <= 0):
        return ""
    speed, gaps = np.gradient(nearest, seconds, axis=0, edge_order=2), unknown - nearest
    if not speed.any():
        return ""
    late = float(np.sum(gaps * speed) / np.sum(speed**2))
    if rms(gaps - late * speed) > 0.2 * rms(gaps):
        return ""
    return (
        f"What is left lies along the track: they are where the known object is about "
        f"{abs(late):.3g} s {'later' if late > 0 else 'earlier'}."
    )


def _stretch(unknown: Array, nearest: Array, allowed_m: float) -> str:
    stretch, gap = rms(lengths(unknown) - lengths(nearest)), rms(unknown - nearest)
    if stretch <= max(allowed_m / 2, 0.02 * gap):
        return ""
    advice = "; if that is noise, give it as errors" * (gap < 0.01 * rms(nearest))
    return (
        f"Their distances from the origin differ by {length(stretch)} rms, which no turn of the "
        f"axes explains{advice}."
    )


def _on_the_sphere(gaps: Array, made: Array) -> str:
    directions = made / (lengths(made)[:, np.newaxis] + 1e-30)
    east, north = np.einsum("nij,nj->in", east_and_north(directions), gaps)
    return (
        f"What is left is {length(rms(east))} rms east or west and {length(rms(north))} north or "
        "south, and is no fixed turn of the axes."
    )
