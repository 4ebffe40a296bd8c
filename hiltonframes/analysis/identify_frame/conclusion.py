"""The check of a search's outcome on all the positions, and on the velocities."""

import math
import warnings
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.table import QTable
from astropy.time import Time

from hiltonframes.eop.timescales import usable_times
from hiltonframes.frames.geometric import as_geometric
from hiltonframes.frames.lending import set_attributes, with_attributes_of
from hiltonframes.numerics.dual import Array

from .explanation import Explanation
from .inputs import rounding_variance, started, time_of
from .scoring import OTHER_ROTATION, Scorer
from .steps import SPEED, Scale, Steps, as_data, at_time, follow, metres
from .trial import Outcome
from .velocities import Velocities, VelocityCheck, check_velocities
from .words import rms

# Velocities are turned as positions this many times as long, to which a shift is nothing.
_LONG_S = 1e9
# Velocities are checked only if the positions are this near, as a part of their lengths.
_MOST_GAP = 1e-3
_COLUMNS = ("pn_model", "eop", "frame_bias", "itrf")


class Conclusion:
    """What may be said of all the data, given what a search found on some."""

    def __init__(self, outcome: Outcome, known: Any) -> None:
        self.outcome, self.best, self.trial = outcome, outcome.best, outcome.trial
        self.pairs = pairs = self.trial.pairs
        self.scorer = Scorer(pairs.unknown, self.trial.variance)
        time = time_of(known) if pairs.centre else pairs.obstime
        self.frame = at_time(self._about_centre(self.best.frame), time)
        is_lost = pairs.centre is not None and as_geometric(self.best.frame) is None
        self.frame_name = "the ICRF" if is_lost else self.best.frame_name
        known_frame = self.best.known_frame
        known_frame = self.trial.space.known if known_frame is None else known_frame
        self.known_frame = at_time(self._about_centre(known_frame), time)
        self.steps: Steps = self.best.steps + ((Scale(pairs.scale), True),) * (pairs.scale != 1)

        frame = with_attributes_of(known, self.frame)
        #: The known positions as the user will get them in `frame`. This gives any warning.
        self.as_returned = pairs.rows(metres(started(known, frame).data))
        with warnings.catch_warnings(action="ignore"):
            self.time_offset = self._time_offset(pairs.obstime)
            self.made = metres(self._followed(as_data(self.trial.known)))
            self.is_explained = outcome.matches and self._is_within(self.made, self.best.tolerance)
            self.velocities = self._check_velocities()
            self.table = self._table()

        names = [self.best.twin, *(rival.name for rival in outcome.rivals)]
        self.rivals = tuple(name for name in names if name and self.is_explained)
        tolerance = min(self.best.tolerance, OTHER_ROTATION)
        #: Whether `frame` by itself gives the unknown positions.
        self.is_a_frame = self.is_explained and self._is_within(self.as_returned, tolerance)
        moves_alike = self.velocities is None or self.velocities.agrees
        self.fits = self.is_a_frame and moves_alike and pairs.scale == 1

    def from_proper_frame(self) -> float:
        """Return how far the unknown positions are from `frame` with nothing fitted, in metres."""
        made = self.as_returned
        if self.best.fitted:
            frame = at_time(self.trial.space.plain_frame(type(self.frame)), self.pairs.obstime)
            with warnings.catch_warnings(action="ignore"):
                made = self.pairs.rows(metres(started(self.pairs.frame, frame).data))
        return rms(self.pairs.unknown - made)

    def _is_within(self, made: Array, angle: float) -> bool:
        return bool(self.scorer.mean_square(made) <= self.scorer.allowed(angle))

    def _about_centre(self, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
        """Return a frame's axes about the positions' own centre, or else those of the ICRF."""
        if self.pairs.centre is None:
            return frame
        geometric = as_geometric(frame, self.pairs.centre)
        return self.pairs.via if geometric is None else geometric

    def _followed(self, data: Any) -> Any:
        time = self.pairs.time
        if time is not None and self.best.clock is not None:
            time = time + self.best.offset_s(time) * u.s
        return follow(self.best.steps, data, time)

    def _time_offset(self, time: Time | None) -> u.Quantity:
        """Return the clock's error at every time, or once if it is the same at all."""
        if time is None or self.best.clock is None:
            return 0.0 * u.s
        seconds = self.best.offset_s(usable_times(time)[0])
        same = np.ptp(seconds) < 1e-8
        return (seconds.flat[0] if same else np.broadcast_to(seconds, time.shape)) * u.s

    def _check_velocities(self) -> VelocityCheck | None:
        # What a frame leaves of the positions is as good as noise in them.
        noise = math.sqrt(max(self.scorer.noise, self.scorer.mean_square(self.made)))
        if self.pairs.velocities is None or noise > _MOST_GAP * self.scorer.radius:
            return None
        rows = np.isfinite(np.hstack([one.value for one in self.pairs.velocities])).all(axis=1)
        if not rows.any():
            return None
        known = np.where(rows[:, np.newaxis], self.pairs.known_velocities(self.trial.via), 0.0)
        moving = self._followed(as_data(self.trial.known, known))
        made = moving.differentials["s"].get_d_xyz(-1).to_value(SPEED)
        turned = metres(self._followed(as_data(known * _LONG_S))) / _LONG_S
        # Zeros, as for a site at rest, have no digits to go by.
        given = [one[rows] for one in self.pairs.velocities if one[rows].value.any()]
        variance = sum(float(rounding_variance(one).mean()) for one in given)
        unknown = self.pairs.velocities[0][rows].astype(float).to_value(SPEED)
        velocities = Velocities(known[rows], unknown, variance)
        return check_velocities(velocities, self.made[rows], noise, made[rows], turned[rows])

    def _table(self) -> QTable:
        rough = filter(None, [self.outcome.rough])
        others = {
            one.name: one for one in [*self.trial.beside(self.outcome.candidate)[::-1], *rough]
        }
        leading = [self.best, *self.outcome.rivals]
        for one in leading:
            others.pop(one.name, None)
        rows = leading + sorted(others.values(), key=lambda one: one.mean_square)
        table = QTable(rows=list(map(self._row, rows)))
        table["rms"].info.format = table["angle"].info.format = ".4f"
        return table

    def _row(self, one: Explanation) -> dict[str, Any]:
        sample, distance = self.trial.sample, math.sqrt(one.mean_square)
        frames = [f for f in (one.known_frame, self._about_centre(one.frame)) if f is not None]
        attributes = {name: v for frame in frames for name, v in set_attributes(frame).items()}
        return {
            "name": one.name,
            "rms": distance * u.m,
            "angle": (distance / (rms(sample.unknown) or math.inf) * u.rad).to(u.mas),
            "fits": self.is_explained and sample.matches(one),
            "frame": self._about_centre(one.frame).name,
            **{name: str(attributes.get(name, "")) for name in _COLUMNS},
            "time_offset": np.median(one.offset_s(sample.time)) * u.s,
        }
