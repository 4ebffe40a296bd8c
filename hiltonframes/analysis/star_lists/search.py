"""The search for what a list of stars holds: its units, its kind of place, and its epoch."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hiltonframes.analysis.directions import axis_of, lengths
from hiltonframes.models.constants import ARCSEC, MAS
from hiltonframes.numerics.dual import Array

from .place_fit import (
    DISTINCT,
    SIGNIFICANT,
    PlaceFit,
    any_rotation,
    in_best_year,
    on_best_day,
    refined,
    scanned,
    with_any_epoch,
)
from .places import PLACES, UNCHANGED
from .stars import Lists, Misreading, Stars

# The search is made on this many stars, and its answer is checked on all.
_SAMPLE = 120
# No variant of J2000 moves a star further.
_MOST_BIAS = 0.12 * ARCSEC
# Nor do nutation, aberration and the proper motions of most stars, together.
_MOST_WOBBLE = 120 * ARCSEC
# Nor does a century's precession of the pole.
_MOST_TILT = 2100 * ARCSEC
# A place is named if a rotation taken at random would come as near in under 1 case of 1,000.
_CHANCE = 1e-3
# And if it leaves under a tenth of the gap, or under half where all that it leaves is scatter.
_MOST_LEFT, _MOST_SCATTER_LEFT = 0.1, 0.5


class Reading(NamedTuple):
    """What the measured numbers are."""

    #: With any wrong unit put right.
    stars: Stars
    misreading: Misreading | None
    #: The kind of place, which is `UNCHANGED` for any J2000 and for one that is not known.
    fit: PlaceFit
    #: Other kinds that fit as well.
    rivals: list[PlaceFit]
    #: The rotation that takes the known stars near the measured ones, if there is one.
    turn: Array | None


def read(lists: Lists) -> Reading:
    """Return the plainest reading of the measured numbers that is clearly better than none."""
    rows = slice(None, None, math.ceil(len(lists.stars.known) / _SAMPLE))
    least = float(np.median(lists.stars.sigma)) * MAS if lists.has_errors else lists.rounding()
    stars, misreading, rotation = _in_right_units(lists, rows, least)
    sample = stars.part(rows)

    at_j2000 = with_any_epoch(PlaceFit(UNCHANGED), sample, least)
    if rotation.gain_over(at_j2000, least) > DISTINCT:
        at_j2000 = replace(rotation, turn=None, gaps=at_j2000.gaps)
    if at_j2000.years_moved is not None:  # A rotation would bias the epoch, and is fitted with it.
        both = refined(replace(rotation, years_moved=at_j2000.years_moved), stars)
        at_j2000 = replace(both, turn=None, gaps=at_j2000.gaps)
    is_rigid = len(stars.known) > 2 and rotation.scatter < _MOST_WOBBLE + 3 * least
    nothing = Reading(stars, misreading, at_j2000, [], rotation.turn if is_rigid else None)
    if at_j2000.scatter < _MOST_BIAS or rotation.scatter > at_j2000.scatter / 2 > _MOST_WOBBLE:
        return nothing

    fits = list(_fits(sample, least, at_j2000.scatter))
    if not fits:
        return nothing
    scatter = max(min(one.scatter for one in fits), least)
    fits.sort(key=lambda one: one.misfit(scatter) + one.place.cost)
    best = fits[0]
    if not _is_credible(best, rotation, at_j2000, sample, least):
        return nothing
    rivals = {one.place.name: one for one in fits[::-1] if best.gain_over(one, least) < DISTINCT}
    rivals.pop(best.place.name)
    if best.place.follows == "date":
        best = on_best_day(best, sample, least)
    if best.errors and len(stars.known) > _SAMPLE:
        best = refined(best, stars)
    return Reading(stars, misreading, best, list(rivals.values()), None)


def _in_right_units(
    lists: Lists, rows: slice, least: float
) -> tuple[Stars, Misreading | None, PlaceFit]:
    """Return the stars in the unit with which the lists have one shape, and their rotation."""
    stars, misreading = lists.stars, None
    rotation = any_rotation(stars.part(rows), least)
    if rotation.scatter < _MOST_BIAS or len(stars.known) < 3:
        return stars, misreading, rotation
    for one in lists.misreadings():
        reread = replace(lists.stars, seen=one.seen)
        turned = any_rotation(reread.part(rows), least)
        most = _MOST_WOBBLE + 2 * lists.rounding(one.factors)
        if turned.scatter < min(rotation.scatter / 20, most):
            stars, misreading, rotation = reread, one, turned
    return stars, misreading, rotation


def _fits(stars: Stars, least: float, gap: float) -> Iterator[PlaceFit]:
    """Yield the fit of each kind of place that comes near, and the other ways to the nearest."""
    usual: dict[str, PlaceFit] = {}
    for place in PLACES:
        if place.name not in usual and not place.follows:
            usual[place.name] = with_any_epoch(PlaceFit(place), stars, least)
        elif place.name not in usual and place.follows == "year":
            mean = usual[place.name] = with_any_epoch(PlaceFit(place, 2000.0), stars, least)
        elif place.name not in usual:
            start = PlaceFit(place, mean.year, gaps=mean.gaps)
            if place.follows == "season":
                start = PlaceFit(place, 2000.0, gaps=np.array([gap]))
            elif place.name == "cirs" and mean.scatter < gap < _MOST_TILT:
                # Its right ascensions have no precession from which to find the year.
                start = refined(scanned(replace(start, year=2000.0), stars, 100.0)[0], stars)
            is_near = start.scatter < _MOST_WOBBLE + 3 * least
            usual[place.name] = _dated(start, stars, least) if is_near else start

    nearest = min(one.scatter for one in usual.values())
    for place in PLACES:
        fit = usual[place.name]
        if fit.scatter < 10 * _MOST_BIAS + 2 * nearest and (fit.errors or not place.follows):
            yield (
                fit
                if fit.place is place
                else with_any_epoch(replace(fit, place=place), stars, least)
            )


def _dated(fit: PlaceFit, stars: Stars, least: float) -> PlaceFit:
    """Fit a place that swings about in a year, from a rough date."""
    is_seasonal = fit.place.follows == "season"
    starts = scanned(fit, stars, 0.5 if is_seasonal else 2.5)
    # A fit that stays arcseconds off is not worth a second date.
    fit = with_any_epoch(starts[0], stars, least)
    for start in starts[1:] if fit.scatter < _MOST_WOBBLE / 60 + 3 * least else ():
        other = with_any_epoch(start, stars, least)
        fit = other if other.gain_over(fit, least) > 0 else fit
    if is_seasonal:
        return in_best_year(fit, stars, least)
    if fit.years_moved is not None:
        fit = with_any_epoch(scanned(fit, stars, 0.25)[0], stars, least)
    return fit


def _is_credible(
    best: PlaceFit, rotation: PlaceFit, at_j2000: PlaceFit, stars: Stars, least: float
) -> bool:
    """Return whether a place explains nearly all of the gap from J2000, and not by accident."""
    gap, made = at_j2000.scatter, best.of(stars)
    if np.median(lengths(made - stars.moved(best.years_moved))) < 2 * _MOST_BIAS:
        return False
    if best.gain_over(at_j2000, least) < SIGNIFICANT + best.place.cost:
        return False
    left = refined(PlaceFit(UNCHANGED, turn=np.eye(3)), replace(stars, known=made))
    is_scatter = left.gain_over(best, least) < SIGNIFICANT
    if best.scatter > gap * (_MOST_SCATTER_LEFT if is_scatter else _MOST_LEFT):
        return False
    if not is_scatter and best.scatter > max(_MOST_WOBBLE / 4, 1e-3 * gap):
        return False
    if best.gain_over(rotation, least) > SIGNIFICANT:
        return True

    # About each principal axis of the list: the turn that is left, or that the scatter hides.
    assert left.turn is not None
    moments, axes = np.linalg.eigh(len(made) * np.eye(3) - made.T @ made)
    angles = axes.T @ axis_of(left.turn)
    hidden = 3 * max(left.scatter, least) / np.sqrt(np.maximum(moments, 1e-30))
    parts = np.sort(np.minimum(np.hypot(angles, hidden) / gap, 1.0))
    return bool(parts[bool(best.place.follows) :].prod() < _CHANCE)
