"""The wrong clocks that are common enough to name, and which of them a turn of the Earth shows."""

import math
from itertools import permutations
from typing import TypeAlias

import numpy as np
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.eop.parameters import instants_for, load
from hiltonframes.eop.timescales import Instants, tt_minus_utc
from hiltonframes.models.constants import DAY, TURN
from hiltonframes.models.earth_rotation import EARTH_SPIN
from hiltonframes.numerics.dual import Array, Plain, value_of

#: The scale in which some times were written and that in which they were read, or whole seconds.
Clock: TypeAlias = tuple[str, str] | int

#: Leaving out UT1 − UTC is the same as reading UTC as UT1.
NO_UT1 = ("UTC", "UT1")
_MINUS_TT = {"TT": 0.0, "TAI": -32.184, "GPS": -51.184}
_HOUR, _WHOLE_DAY = 3600, 86_400
# Every quarter of an hour that a time zone can have, in either sense, and the wrong day.
_ZONES = (*(s for s in range(-14 * _HOUR, 14 * _HOUR + 1, 900) if s), -_WHOLE_DAY, _WHOLE_DAY)
_LEAP_SECONDS = tuple(seconds for seconds in range(-37, 38) if seconds)


class Clocks:
    """The wrong clocks that there may be at one time. Those with UT1 need its `eop`."""

    def __init__(self, time: Time, eop: EOP | None = None) -> None:
        scales = ("UTC", *_MINUS_TT, *["UT1"] * (eop is not None))
        now = instants_for(eop or EOP.fixed(), time)
        minus_tt = {scale: float(_minus_tt(scale, now, eop, time)) for scale in scales}
        self._offsets = {(a, b): minus_tt[a] - minus_tt[b] for a, b in permutations(scales, 2)}

    def near(self, seconds: float, slack: float) -> list[Clock]:
        """Return those that turn the Earth by some seconds, within `slack` and whole turns."""
        offsets: dict[Clock, float] = dict(self._offsets.items())
        # Among so many, a rough measure would always find one.
        for whole_seconds, most_slack in ((_ZONES, 10.0), (_LEAP_SECONDS, 0.1)):
            offsets |= {one: one for one in whole_seconds if slack < most_slack}
        gaps = np.array(list(offsets.values())) - seconds
        sidereal_day = TURN / EARTH_SPIN
        gaps = np.abs(gaps - sidereal_day * np.round(gaps / sidereal_day))
        # Over hours, the turn about the true pole is not quite that about z.
        slack *= 1 + 10 * abs(math.sin(seconds * EARTH_SPIN / 2))
        found = [clock for clock, gap in zip(offsets, gaps, strict=True) if gap <= slack]
        of_scales = {round(offset, 3) for offset in self._offsets.values()}
        return [clock for clock in found if clock not in of_scales]


def with_one_offset(time: Time) -> Array:
    """Return the indices of the earliest time and of the next for which a wrong clock is the same.

    It changes at a leap second, and slowly with UT1.
    """
    instants = instants_for(EOP.fixed(), time)
    days, leaps = np.asarray(instants.day + instants.fraction), np.asarray(tt_minus_utc(instants))
    order = np.argsort(days)
    rows: Array = order[
        (days[order] < days.min() + 1) & (np.abs(leaps[order] - leaps[order[0]]) < 0.01)
    ]
    return rows


def clock_offset(clock: Clock, eop: EOP, time: Time) -> Array:
    """Return the seconds from each time to the one at which a wrong clock turns the axes."""
    if isinstance(clock, int):
        return np.broadcast_to(float(clock), time.shape)
    now = instants_for(eop, time)
    written = _minus_tt(clock[0], now, eop, time)
    seconds = written - _minus_tt(clock[1], now, eop, time)
    then = Instants(now.day, now.fraction + seconds / DAY)
    return np.broadcast_to(np.round(written - _minus_tt(clock[1], then, eop, time), 9), time.shape)


def clock_cost(clock: Clock, time: Time) -> float:
    """Return roughly minus the logarithm of how often a clock is wrong in this way."""
    if isinstance(clock, int):
        return 4.0 if abs(clock) == 1 or clock % _HOUR == 0 else 5.0
    is_stated = time.scale.upper() in clock
    return 1.5 if clock == NO_UT1 else 4.5 - is_stated + 0.5 * ("UT1" in clock)


def clock_in_words(clock: Clock, offset_s: Plain) -> str:
    """Return a phrase such as "with GPS read as UTC (+18 s)"."""
    if not isinstance(clock, int):
        return f"with {clock[0]} read as {clock[1]} ({np.median(offset_s):+.5g} s)"
    sense = "ahead" if clock > 0 else "behind"
    if clock in _LEAP_SECONDS:
        return f"with the clock {abs(clock)} s {sense}, as a wrong count of leap seconds puts it"
    if abs(clock) == _WHOLE_DAY:
        return f"with the clock one day {sense}"
    hours, minutes = divmod(abs(clock) // 60, 60)
    zone = f"UTC{'+' if clock > 0 else '-'}{hours}{f':{minutes}' * (minutes > 0)}"
    return (
        f"with the clock {abs(clock) / _HOUR:g} h {sense} ({clock:+} s), "
        f"as when the time zone {zone} is read as UTC"
    )


def _minus_tt(scale: str, instants: Instants, eop: EOP | None, time: Time) -> Plain:
    if scale == "UT1":
        assert eop is not None
        return value_of(load(eop, time).pole_and_ut1(instants, False)[2])
    return -tt_minus_utc(instants) if scale == "UTC" else _MINUS_TT[scale]
