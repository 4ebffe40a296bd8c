"""The check of a reading on all the stars: its outliers, its table, and whether it fits."""

import math
from typing import Any

import numpy as np
from astropy.table import QTable

from hiltonframes.models.constants import MAS
from hiltonframes.numerics.dual import Array

from .outliers import Flags
from .place_fit import PlaceFit
from .places import SAME_PLACE_MAS, UNCHANGED
from .rotation import RotationFit, apart_mas, disagreeing, frame_of_j2000
from .search import Reading
from .stars import Lists

# Both are 3σ: a candidate fits if chance would do worse this often, and is told from the best
# one if its χ² is this much larger.
_SIGNIFICANCE = 0.0027
_DISTINCT_CHI2 = 9.0
# Another J2000 comes before these only if it is 2σ better.
_USUAL, _THRIFT_CHI2 = ("icrs", "iers", "fk5"), 4.0
# A pair further apart is two sources, and its offset on the tangent plane would mislead.
_FARTHEST_MAS = 5 * 3.6e6
# With no errors given, three times the gap between any two J2000s is too much for noise.
_MOST_UNSTATED_MAS = 300.0


class Judgement:
    """What may be said of all the stars, given a reading of some."""

    def __init__(self, lists: Lists, reading: Reading) -> None:
        self.lists, self.reading = lists, reading
        stars, fit = reading.stars, reading.fit
        self.is_j2000 = fit.place is UNCHANGED
        made = fit.of(stars)
        # With no place to name, a large rotation is taken out before the stars are compared.
        if reading.turn is not None and np.median(apart_mas(made, stars.seen)) > _FARTHEST_MAS / 10:
            made = made @ reading.turn.T
        bad = self._find_outliers(made)
        kept = stars.part(~bad)

        def fitted(known: Array) -> RotationFit:
            return RotationFit(known, kept.seen, kept.sigma, lists.has_errors)

        #: The rotation from the ICRS, and that which is left after the place.
        self.rotation = fitted(kept.moved(fit.years_moved))
        self.left = fitted(made[~bad])
        rows = sorted(self.rotation.rows_of_j2000(), key=lambda row: row["chi2"])
        rivals = {one.place.name: fitted(one.of(kept)) for one in reading.rivals}
        places = {} if self.is_j2000 else {fit.place.name: self.left} | rivals
        rows[:0] = [one.row(name, np.zeros(3)) for name, one in places.items()]

        self.is_scattered = self._is_scattered()
        self.best = self._plainest(rows) if self.is_j2000 else rows[0]
        rms = math.inf if self.is_j2000 else float(self.best["rms"].value)
        #: Whether it is this very way to the place, and not only its kind.
        self.is_exact = rms < SAME_PLACE_MAS or (_agrees(self.best) and not self.is_scattered)
        self.explained = self.is_exact or rms < fit.place.tolerance
        rows = [self.best, *(row for row in rows if row is not self.best)]
        self.table = _table(rows)
        if self.is_j2000:
            least = min(row["chi2"] for row in rows)
            close = (r for r in rows[1:] if r["chi2"] - least < _DISTINCT_CHI2 or _agrees(r))
            self.rivals = tuple(row["name"] for row in close if self.explained)
            self.frame = frame_of_j2000(self.best["name"])
        else:
            self.rivals, self.frame = tuple(rivals), fit.place.frames(fit.year)[1]
        is_altered = reading.misreading is not None or fit.years_moved is not None
        self.fits = self.is_exact and not is_altered and fit.place.start is UNCHANGED.start

    def error(self, fit: PlaceFit, name: str) -> float:
        """Return the 1σ error of a fit's "year" or "years_moved"."""
        error = max(fit.errors[name], fit.least_error * (name == "year"))
        # What an unexplained list leaves is no noise, and more stars do not average it out.
        return error if self.explained else error * math.sqrt(len(fit.gaps))

    def _find_outliers(self, made: Array) -> Flags:
        """Flag the sources to leave out, and set `outliers` to their offsets in mas, by index."""
        stars = self.reading.stars
        apart = apart_mas(made, stars.seen)
        bad = apart > _FARTHEST_MAS
        if (~bad).sum() < max(self.lists.fewest, bad.size // 2 + 1):
            raise ValueError(
                f"source {stars.index[np.argmax(bad)]} is more than 5° from its ICRS position, and "
                f"only {(~bad).sum()} of {bad.size} are nearer, however the axes are turned: "
                "the two lists must hold the same sources, in the same order"
            )
        near = stars.part(~bad)
        bad[~bad] = disagreeing(made[~bad], near.seen, near.sigma, self.lists.has_errors)
        worst = np.flatnonzero(bad)[np.argsort(-apart[bad])]
        self.outliers = dict(zip(stars.index[worst].tolist(), apart[worst].tolist(), strict=True))
        return bad

    def _is_scattered(self) -> bool:
        """Return whether the lists differ by more than their precision, even after any rotation."""
        if self.lists.has_errors or self.left.scatter < _MOST_UNSTATED_MAS:
            return self.left.exceeds_errors()
        misreading = self.reading.misreading
        rounding = self.lists.rounding(*[misreading.factors] if misreading else [])
        return self.left.scatter > 2 * rounding / MAS

    def _plainest(self, rows: list[dict[str, Any]]) -> dict[str, Any]:
        """Return the J2000 to name, from rows in the order of their χ²."""
        if fitting := [row for row in rows if _agrees(row) and not self.is_scattered]:
            return min(fitting, key=lambda r: r["chi2"] + _THRIFT_CHI2 * (r["name"] not in _USUAL))
        icrs = next(row for row in rows if row["name"] == "icrs")
        return icrs if icrs["rms"] < 1.5 * rows[0]["rms"] else rows[0]


def _agrees(row: dict[str, Any]) -> bool:
    return bool(row["p_value"] > _SIGNIFICANCE)


def _table(rows: list[dict[str, Any]]) -> QTable:
    table = QTable({name: [row[name] for row in rows] for name in rows[0]})
    for column, style in {"chi2": ".1f", "p_value": ".2g", "rms": ".3f", "angles": ".3f"}.items():
        table[column].info.format = style
    if table["chi2"].max() > 1e13:
        table["chi2"].info.format = ".3g"
    return table
