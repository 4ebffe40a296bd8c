"""The search for what a list of stars holds: its units, its kind of place, and its epoch."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hiltonframes.models.constants import ARCSEC, MAS
from hiltonframes.numerics.dual import Array

from .place_fit import (
    DISTINCT,
    SIGNIFICANT,
    PlaceFit,
    any_rotation,
    in_best_year,
    refined,
    scanned,
    with_any_epoch,
)
from .places import PLACES, UNCHANGED
from .stars import Lists, Misreading, Stars

# The search is made on this many stars, and its answer is checked on all.
_SAMPLE = 200
# No variant of J2000 moves a star further.
_MOST_BIAS = 0.12 * ARCSEC
# Nor do nutation, aberration and the proper motions of most stars, together.
_MOST_WOBBLE = 120 * ARCSEC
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
    stars, misreading = lists.stars, None
    rows = slice(None, None, math.ceil(len(stars.known) / _SAMPLE))
    least = float(np.median(stars.sigma)) * MAS if lists.has_errors else 0.0
    rotation = any_rotation(stars.part(rows), least)
    for one in (
        lists.misreadings() if rotation.scatter > _MOST_BIAS and len(stars.known) > 2 else ()
    ):
        reread = replace(lists.stars, seen=one.seen)
        turned = any_rotation(reread.part(rows), least)
        if turned.scatter < min(
            rotation.scatter / 20, _MOST_WOBBLE + 2 * lists.rounding(one.factors)
        ):
            stars, misreading, rotation = reread, one, turned

    sample = stars.part(rows)
    unturned = refined(PlaceFit(UNCHANGED), sample)
    at_j2000 = replace(rotation, turn=None)
    is_rigid = len(stars.known) > 2 and rotation.scatter < _MOST_WOBBLE + 3 * least
    nothing = Reading(stars, misreading, at_j2000, [], rotation.turn if is_rigid else None)
    moved = np.linalg.norm(sample.seen - at_j2000.of(sample), axis=1)
    if np.median(moved) < _MOST_BIAS or rotation.scatter > unturned.scatter / 2 > _MOST_WOBBLE:
        return nothing

    fits = list(_fits(sample, least, unturned.scatter))
    scatter = max(min(one.scatter for one in fits), least)
    fits.sort(key=lambda one: one.misfit(scatter) + one.place.cost)
    best = fits[0]
    if not _is_credible(best, rotation, replace(at_j2000, gaps=moved), sample, least):
        return nothing
    rivals = {one.place.name: one for one in fits[::-1] if best.gain_over(one, least) < DISTINCT}
    rivals.pop(best.place.name)
    return Reading(stars, misreading, best, list(rivals.values()), None)


def _fits(stars: Stars, least: float, gap: float) -> Iterator[PlaceFit]:
    """Yield the fit of each place, unless the first of its kind is far off."""
    firsts: dict[str, PlaceFit] = {}
    for place in PLACES:
        if (first := firsts.get(place.name)) is not None:
            if first.scatter < 10 * _MOST_BIAS + 2 * min(one.scatter for one in firsts.values()):
                yield with_any_epoch(replace(first, place=place), stars, least)
            continue
        fit = PlaceFit(place, 2000.0 if place.follows else None)
        if place.follows in ("date", "season"):
            mean = firsts["mean place"]
            if place.name == "cirs":  # Its right ascensions have no precession to start from.
                fit = refined(replace(fit, year=mean.year), stars)
            elif place.follows == "date":
                fit = replace(mean, place=place, years_moved=None)
            if (gap if place.follows == "season" else fit.scatter) > _MOST_WOBBLE + 3 * least:
                continue
            fit = _dated(fit, stars, least)
        else:
            fit = with_any_epoch(fit, stars, least)
        firsts[place.name] = fit
        yield fit


def _dated(fit: PlaceFit, stars: Stars, least: float) -> PlaceFit:
    """Fit a place that swings about in a year, from a rough date."""
    is_seasonal = fit.place.follows == "season"
    fit = with_any_epoch(scanned(fit, stars, 0.5 if is_seasonal else 1.5), stars, least)
    if is_seasonal:
        return in_best_year(fit, stars, least)
    if fit.years_moved is None:
        return fit
    return with_any_epoch(scanned(fit, stars, 0.25), stars, least)


def _is_credible(
    best: PlaceFit, rotation: PlaceFit, at_j2000: PlaceFit, stars: Stars, least: float
) -> bool:
    """Return whether a place explains nearly all of the gap from J2000, and not by accident."""
    gap, made = at_j2000.scatter, best.of(stars)
    if best.gain_over(at_j2000, least) < SIGNIFICANT + best.place.cost:
        return False
    left = refined(PlaceFit(UNCHANGED, turn=np.eye(3)), replace(stars, known=made))
    is_scatter = left.gain_over(best, least) < SIGNIFICANT
    if best.scatter > gap * (_MOST_SCATTER_LEFT if is_scatter else _MOST_LEFT):
        return False
    if best.gain_over(rotation, least) > SIGNIFICANT:
        return True

    # About each principal axis of the list: the turn that is left, or that the scatter hides.
    assert left.turn is not None
    moments, axes = np.linalg.eigh(len(made) * np.eye(3) - made.T @ made)
    angles = axes.T @ (left.turn - left.turn.T)[[1, 2, 0], [2, 0, 1]] / 2
    hidden = 3 * max(left.scatter, least) / np.sqrt(np.maximum(moments, 1e-30))
    parts = np.sort(np.minimum(np.hypot(angles, hidden) / gap, 1.0))
    return bool(parts[bool(best.place.follows) :].prod() < _CHANCE)
