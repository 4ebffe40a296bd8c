"""From a pair of frames to the route between them."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, ConvertError, EarthLocation
from astropy.time import Time
from astropy.utils import iers

from hiltonframes.engine.chains import chain_of
from hiltonframes.engine.ephemeris import NEAR
from hiltonframes.engine.epoch import Epoch, instants_of
from hiltonframes.engine.origins import Site, Traveller, crossing, length
from hiltonframes.engine.paths import Leg, Path, Route, between, forward, reverse
from hiltonframes.engine.representations import distances_of
from hiltonframes.engine.runner import run
from hiltonframes.engine.shifts import SiteParallax
from hiltonframes.eop import EOP
from hiltonframes.eop.timescales import any_year, usable_times
from hiltonframes.models.constants import DAY, J2000_JD
from hiltonframes.models.registry import MODELS
from hiltonframes.numerics.blocks import Block
from hiltonframes.numerics.dual import Array, Plain, extremes
from hiltonframes.numerics.vectors import Vector

from .ends import End, end_of
from .memo import Memo

_SAME_TIME_DAYS = 1e-14
# Two values of UT1 − UTC are at most 2 s apart, and astropy's way back from UT1 closes to 0.1 µs.
_MOST_UT1_DAYS, _SAME_UT1_DAYS = 2 / 86400, 1e-7 / 86400
# In SI units. astropy's Earth orientation may be newer than ours, and move a site by metres.
_SAME_RADIUS, _SAME_PLACE, _SAME_SPEED = 1e-3, 10.0, 0.01

# A leg whose times need be within the years of no model.
_NO_MODELS = Leg(())

_legs: Memo[Leg] = Memo()


def stated_time(frame: BaseCoordinateFrame) -> Time | None:
    """Return the obstime that a frame was given; astropy's default of J2000.0 does not count."""
    time = getattr(frame, "obstime", None)
    if time is None or not frame.is_frame_attr_default("obstime"):
        return time
    # Another package may give its frame an epoch of its own.
    return None if type(frame).__module__.startswith("astropy.") or is_j2000(time) else time


def is_j2000(time: Time) -> bool:
    """Return whether a time is astropy's default."""
    return bool(time.scale == "tt" and np.all(time.jd1 + time.jd2 == J2000_JD))


def path_between(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, *, axes_only: bool = False
) -> Path:
    """Return the path from one frame to another at the same time. See `plan` for `axes_only`."""
    if _same_at_an_unknown_site(source, target):
        return ()
    time = stated_time(source)
    start, end = end_of(source, target), end_of(target, source)
    return _leg(start, end, stated_time(target) if time is None else time, axes_only).path


def plan(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, *, axes_only: bool = False
) -> Route:
    """Return the route from one frame to another.

    Each frame's ``pn_model`` and ``eop`` say where its site is in space. With `axes_only`, one site
    is one origin even if those differ.
    """
    route = Route()
    start_time, end_time = stated_time(source), stated_time(target)
    # A default time stands against a stated one, as in astropy, but never fills a gap.
    if start_time is None and end_time is not None:
        start_time = getattr(source, "obstime", None)
    elif end_time is None and start_time is not None:
        end_time = getattr(target, "obstime", None)
    if end_time is None and start_time is not None and "obstime" in target.frame_attributes:
        route.inherited_time = start_time

    if _same_at_an_unknown_site(source, target):
        route.legs = [Leg(())]
        return route

    def timed(chooser: End, leg: Leg, time: Time | None) -> Leg:
        """Return a leg with its times converted, if it needs them."""
        if not leg.needs_time:
            return leg
        if time is None:
            names = " and ".join(sorted({source.name, target.name}))
            raise ConvertError(
                f"Going between {names} needs a time: give either one an obstime. "
                "astropy's default of J2000.0 is not assumed."
            )
        return chooser.timed(time, route.masks, leg)

    start, end = end_of(source, target), end_of(target, source)
    route.masks += start.masks + end.masks
    route.geometric = start.is_geometric or end.is_geometric
    if start_time is None or end_time is None or same_times(start_time, end_time, start.chain.eop):
        in_ut1 = end_time is not None and end_time.scale == "ut1"  # That is taken as it stands.
        time = end_time if start_time is None or in_ut1 else start_time
        chooser = end if "eop" in target.frame_attributes else start
        route.legs = [timed(chooser, _leg(start, end, time, axes_only), time)]
        return route
    if route.geometric:
        back, on = start.without_light(), end.without_light()
    else:
        # A near source goes by the geocentre, so that times a hair apart give what equal ones do.
        near = source.has_data and bool(np.any(distances_of(source.data) < NEAR))
        back, on = (each.from_barycentre(by_geocentre=near) for each in (start, end))
    route.legs = [timed(start, Leg(reverse(back)), start_time), timed(end, Leg(on), end_time)]
    return route


def lacks_site(frame: BaseCoordinateFrame) -> bool:
    """Return whether a frame is at an unknown site, as a mount's pointings in ``AltAz()`` are."""
    return getattr(frame, "_needs_site", False) and frame.location is None


def _same_at_an_unknown_site(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> bool:
    """Return whether two frames differ at most in a site or a time that one of them lacks."""
    if type(source) is not type(target) or not (lacks_site(source) or lacks_site(target)):
        return False
    one, other = source.obstime, target.obstime
    if one is not None and other is not None and not same_times(one, other, EOP.parse(source.eop)):
        return False
    one, other = (f.replicate_without_data(obstime=None, location=None) for f in (source, target))
    return bool(one.is_equivalent_frame(other))


def _leg(start: End, end: End, time: Time | None, axes_only: bool) -> Leg:
    """Return the leg between two ends at one time, which is yet to be given that time."""
    for one, other in ((start, end), (end, start)):
        observer, site = one.origin, other.origin
        if time is None or not (isinstance(observer, Traveller) and isinstance(site, Site)):
            continue
        if _is_at(observer, site, other.timed(time, [], _NO_MODELS)):
            return Leg(between(start.axes, end.axes))
    key = (start, end, axes_only) if start.shared and end.shared else None
    return _legs.get(key, lambda: Leg(_path(start, end, axes_only)))


def _path(start: End, end: End, axes_only: bool) -> Path:
    origin = start.origin
    if axes_only and isinstance(origin, Site) and isinstance(end.origin, Site):
        origin = replace(origin, chain=end.origin.chain)
    return between(start.axes, crossing(origin, end.origin) + end.axes)


def _is_at(observer: Traveller, site: Site, when: Leg) -> bool:
    """Return whether an observer is where astropy would put a site, and moves with it."""
    # Whatever Earth orientation astropy used, it kept the distance from the geocentre.
    radius = length(observer.place.given_position)
    if not np.all(np.abs(radius - length(site.position)) < _SAME_RADIUS):
        return False
    usual = Site(site.position, chain_of(MODELS["2006"], EOP()), diurnal_aberration=True)

    def compute(_: Block, legs: Sequence[tuple[Path, Epoch]]) -> list[Plain]:
        ((path, epoch),) = legs
        one, other = (step.place for step, _ in path if isinstance(step, SiteParallax))
        apart = length(one.position(epoch) - other.position(epoch))
        return [apart, length(one.velocity(epoch) - other.velocity(epoch))]

    both = forward(SiteParallax(observer.place), SiteParallax(usual.place))
    apart, speed = run(Route([replace(when, path=both)]), compute, check=False)
    return _coincide(apart, speed) or _is_where_astropy_says(observer, site, when.time)


def _is_where_astropy_says(observer: Traveller, site: Site, time: Time | None) -> bool:
    """Ask astropy itself, which beyond its table has another UT1 than ours."""
    location = EarthLocation.from_geocentric(*site.position.numbers(), unit=u.m)
    try:
        with any_year():
            warnings.simplefilter("ignore")
            position, velocity = location.get_gcrs_posvel(time)
    except (ValueError, IndexError):  # It refuses such a date, and so did not place this observer.
        return False
    apart = length(observer.place.given_position - Vector(*position.xyz.to_value(u.m)))
    speed = length(observer.place.given_velocity - Vector(*velocity.xyz.to_value(u.m / u.s)))
    return _coincide(apart, speed)


def _coincide(apart: Plain, speed: Plain) -> bool:
    return bool(np.all((apart < _SAME_PLACE) & (speed < _SAME_SPEED)))


def same_times(a: Time, b: Time, eop: EOP) -> bool:
    """Return whether two arrays of times are the same instants, whatever their scales."""
    if a is b:
        return True
    if a.shape == b.shape and a.scale == b.scale and not (a.masked or b.masked):
        a, b = (time if time.isscalar else usable_times(time)[0] for time in (a, b))
        return bool(extremes(np.abs(days_between(a, b, eop)))[1] < _SAME_TIME_DAYS)
    (a, a_mask), (b, b_mask) = usable_times(a), usable_times(b)
    masks = [np.False_ if mask is None else mask for mask in (a_mask, b_mask)]
    if not np.all(masks[0] == masks[1]):
        return False
    gap = np.where(masks[0], 0, np.abs(days_between(a, b, eop)))
    if np.all(gap < _SAME_TIME_DAYS):
        return True
    if [a.scale, b.scale].count("ut1") != 1 or np.any(gap > _MOST_UT1_DAYS):
        return False
    # One may be the other's `.ut1`, which astropy made from its own UT1 − UTC, and not from `eop`.
    try:
        with iers.conf.set_temp("auto_download", False), any_year():
            warnings.simplefilter("ignore")
            a, b = (time.replicate().tai if time.scale == "ut1" else time for time in (a, b))
    except (ValueError, IndexError):  # It refuses such a date, and so did not make this time.
        return False
    return bool(np.all((np.abs(days_between(a, b, eop)) < _SAME_UT1_DAYS) | masks[0]))


def seconds_between(start: Time, end: Time) -> Array:
    """Return the seconds from some times to others, with none where either is masked."""
    if same_times(start, end, EOP()):
        return np.zeros(())
    days = days_between(usable_times(start)[0], usable_times(end)[0], EOP())
    return np.where(start.mask | end.mask, 0.0, days * DAY)


def days_between(a: Time, b: Time, eop: EOP) -> Plain:
    """Return the days from some unmasked times to others."""
    if a.scale == b.scale:
        days: Plain = (b.jd1 - a.jd1) + (b.jd2 - a.jd2)
        return days
    one, other = instants_of(a, eop), instants_of(b, eop)
    return (other.day - one.day) + (other.fraction - one.fraction)
