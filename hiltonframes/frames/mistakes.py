"""The warnings for a near position that was given with the wrong origin, or the wrong time."""

import contextlib
from typing import NamedTuple

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation
from astropy.time import Time

from hiltonframes.engine import ephemeris
from hiltonframes.engine.masks import nan_where_masked
from hiltonframes.engine.representations import distances_of, in_solar_system, samples_of
from hiltonframes.eop.timescales import Instants, any_year, usable_times
from hiltonframes.exceptions import TimeMismatchWarning, warn_caller
from hiltonframes.models.constants import DAY, J2000_JD
from hiltonframes.text.summaries import summary

from .callers import current_request
from .facts import centre_of, is_barycentric, is_geometric
from .planning import is_j2000, seconds_between, stated_time

_SUSPECT = 1e8  # In metres.
# In metres. The ephemerides agree on the Sun, and light time moves it, by far less.
_SAME_AS_THE_SUN = 1e6
# More than a Julian date in one float is rounded by.
_ROUNDED_SECONDS = 1e-4
_AT_THE_EARTH = {
    "icrs": "GCRS (GCRF)",
    "geometric": 'Geometric(center_body="earth")',
    "meanplace": "MeanOfDate",
}


def warn_if_earth_centred(
    coordinate: BaseCoordinateFrame, time: Time | None, given_in: str | None = None
) -> None:
    """Warn of a barycentric position so near the barycentre that it is likely a satellite's."""
    data = coordinate.data
    if isinstance(data, ac.UnitSphericalRepresentation) or time is None:
        return
    suspect = np.abs(distances_of(data)) < _SUSPECT
    if not suspect.any():
        return

    # The Sun moves 15 m a second, so any time scale will do, and any one sample.
    time, _ = usable_times(time)
    sun, _ = ephemeris.body("sun", Instants(time.jd1 - J2000_JD, time.jd2))
    place = data.without_differentials().to_cartesian()
    xyz = (samples_of(getattr(place, name)).to_value(u.m)[..., 0] for name in "xyz")
    from_sun = np.sqrt(sum((nan_where_masked(a) - b) ** 2 for a, b in zip(xyz, sun, strict=True)))
    if np.any(suspect.any(axis=-1) & (from_sun > _SAME_AS_THE_SUN)):
        name = given_in or coordinate.name
        instead = _AT_THE_EARTH.get(name, "EME2000")
        warn_caller(
            f"A position in {name} is within 100,000 km of the solar "
            "system's barycentre, and so about 1 au from the Earth. If it is counted from the "
            f"Earth's centre, as a satellite's is, give it in {instead}."
        )


def warn_if_centre_is_forgotten(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, time: Time | None
) -> None:
    """Do the same on a geometric route to the Earth, unless the barycentre was chosen by name."""
    by_default = source.center_body is None if is_geometric(source) else is_barycentric(source)
    if by_default and centre_of(target) == "earth":
        warn_if_earth_centred(source, time)


def warn_if_site_has_no_time(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> None:
    """Warn of ``site.get_itrs()``, which holds astropy's default time as if it were stated."""
    if not isinstance(source, ac.ITRS) or target.name in ("hf_altaz", "hf_hadec"):
        return  # One site is seen from another in the same direction at any time.
    warn_caller(
        f"Going from {source.name} to {target.name} needs a time, and none was given, so the "
        "result is for astropy's default of J2000.0. Give the source a time, as in "
        "site.get_itrs(obstime=time)."
    )


def warn_if_time_changes(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, data: BaseRepresentation
) -> None:
    """Warn if `data`, the source's place, are in the solar system and go to another time."""
    if (change := _change_of_time(data, source.obstime, target.obstime)) is None:
        return
    # An edge may be only a part of the way, and the advice must name the user's own frames.
    if (request := current_request()) is not None:
        source, target = getattr(request.coord, "frame", request.coord), request.frame
    start, end, _ = change
    if is_j2000(start):
        call = f"{_as_written(source)}(..., obstime=time)"
        call += " or site.get_itrs(obstime=time)" * isinstance(source, ac.ITRS)
        advice = f"J2000.0 is astropy's default. You probably meant to give a time: {call}."
    else:
        advice = "J2000.0 is astropy's default. " * is_j2000(end)
        call = f"coord.transform_to({_as_written(target)}(obstime=coord.obstime))"
        advice += f"You probably meant {call}, or else to give the position for the other time."
    _warn_of_change(change, source.name, target.name, advice)


def warn_if_time_changes_later(source: BaseCoordinateFrame) -> None:
    """Do the same on the way to the ICRS, if the user's call goes on to a frame with a time."""
    if stated_time(source) is None or (request := current_request()) is None:
        return
    if is_for_a_time(request.frame):
        warn_if_time_changes(source, request.frame, source.data)


def is_for_a_time(frame: BaseCoordinateFrame) -> bool:
    """Return whether a frame states the time of its positions. The FK4's is a catalogue's epoch."""
    return stated_time(frame) is not None and not isinstance(frame, ac.FK4 | ac.FK4NoETerms)


def warn_if_observed_at_another_time(source: BaseCoordinateFrame, obstime: Time) -> None:
    """Do the same for `observe`."""
    if (change := _change_of_time(source.data, source.obstime, obstime)) is not None:
        advice = (
            "A position for another time than the observation is seldom meant. Call "
            "observe(coord, coord.obstime), or give the position at each time, or a body's name."
        )
        _warn_of_change(change, source.name, "the observation", advice)


class _Change(NamedTuple):
    start: Time
    end: Time
    seconds: float


def _change_of_time(data: BaseRepresentation, start: Time, end: Time) -> _Change | None:
    """Return the largest change of time of any position in the solar system, if there is one."""
    near = in_solar_system(data).any(axis=-1)
    if not near.any():
        return None
    shape = np.broadcast_shapes(near.shape, start.shape, end.shape)
    seconds = np.broadcast_to(np.where(near, seconds_between(start, end), 0.0), shape)
    if not np.any(np.abs(seconds) > _ROUNDED_SECONDS):
        return None
    worst = np.unravel_index(np.argmax(np.abs(seconds)), shape)
    start, end = (np.broadcast_to(t, shape)[worst] if t.shape else t for t in (start, end))
    return _Change(start, end, float(seconds[worst]))


def _warn_of_change(change: _Change, source: str, target: str, advice: str) -> None:
    start, end, seconds = change
    size = abs(seconds)
    gap = f"{size:.6g} s" if size < DAY else f"{size / DAY:.6g} days"
    before, after = _dated(start, size), _dated(end, size)
    warn_caller(
        TimeMismatchWarning(
            f"A position in {source} is for {before}, but {target} is for {after}, "
            f"{gap} {'later' if seconds > 0 else 'earlier'}. In between, it is held still about "
            f"the solar system's barycentre, while the Earth moves on at 30 km/s. {advice} If you "
            "do mean this, filter out hiltonframes.TimeMismatchWarning."
        )
    )


def _dated(time: Time, gap_seconds: float) -> str:
    """Return a time as it was given, and its date too if that is an epoch or a number."""
    time = Time(time, precision=3 if gap_seconds > 0.1 else 6)
    if time.format not in ("iso", "isot"):
        with any_year(), contextlib.suppress(ValueError):  # The calendar starts in −4799.
            return f"{summary(time)} ({time.iso})"
    return summary(time)


def _as_written(frame: BaseCoordinateFrame) -> str:
    kind = type(frame)
    return ("hf." if kind.__module__.startswith("hiltonframes.") else "") + kind.__name__
