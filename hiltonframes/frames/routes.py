"""From a pair of frames to the route between them."""

from dataclasses import dataclass, field
from typing import Any

import astropy.coordinates as astropy_frames
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, ConvertError
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask

from hiltonframes.eop import EOP
from hiltonframes.eop.timescales import Instants, unbroadcast, usable_times
from hiltonframes.models.cip import Model
from hiltonframes.models.dual import Array
from hiltonframes.models.refraction import refraction_constants
from hiltonframes.models.vectors import Vector

from . import steps
from .attributes import model_named
from .bias import FrameBias
from .celestial import CIRS, EME2000, J2000Dynamical, MeanOfDate, TrueOfDate
from .epoch import instants_of
from .local import AltAz, HADec, weather_of
from .paths import Path, between, forward, reverse
from .terrestrial import ITRS, TIRS

EARTH_FRAMES = (EME2000, MeanOfDate, TrueOfDate, CIRS, TIRS, ITRS, HADec, AltAz)
#: astropy's frames that have a path of their own here.
GATEWAYS = (astropy_frames.GCRS, astropy_frames.ITRS, astropy_frames.ICRS, astropy_frames.TEME)

_TO_BARYCENTRE = reverse(forward(steps.Parallax(), steps.Deflection(), steps.Aberration()))
_SAME_TIME_DAYS = 1e-14
_ASTROPYS_DEFAULT_TIME = astropy_frames.GCRS().obstime


@dataclass(frozen=True)
class Leg:
    """A path, and the times at which to take it if any of its steps needs them."""

    path: Path
    time: Time | None = None
    instants: Instants | None = None


@dataclass
class Route:
    """The legs from one frame to another: two if their times differ, and otherwise one."""

    legs: list[Leg] = field(default_factory=list)
    #: The masks of the attributes that the route uses.
    masks: list[Array] = field(default_factory=list)
    #: The source's time, if the target has none of its own and so takes it.
    inherited_time: Time | None = None


def has_path(frame: BaseCoordinateFrame) -> bool:
    """Return whether `plan` knows this frame."""
    return isinstance(frame, (J2000Dynamical, *EARTH_FRAMES, *GATEWAYS))


def stated_time(frame: BaseCoordinateFrame) -> Time | None:
    """Return the obstime that a frame was given; astropy's default of J2000.0 does not count."""
    time = getattr(frame, "obstime", None)
    # SkyCoord copies that default from frame to frame, so only its identity gives it away.
    return None if time is _ASTROPYS_DEFAULT_TIME else time


def path_between(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> Path:
    """Return the path from one frame to another at the same time."""
    start, end = _Description(source, target, Route()), _Description(target, source, Route())
    return between(start.path(), end.path())


def plan(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> Route:
    """Return the route from one frame to another."""
    route = Route()
    start, end = _Description(source, target, route), _Description(target, source, route)
    start_time, end_time = (
        # A default time stands against a stated one, as in astropy, but never fills a gap.
        getattr(frame, "obstime", None) if stated_time(other) is not None else stated_time(frame)
        for frame, other in ((source, target), (target, source))
    )
    if end_time is None and start_time is not None and "obstime" in target.frame_attributes:
        route.inherited_time = start_time

    if start_time is None or end_time is None or _same_times(start_time, end_time, start.eop):
        path = between(start.path(), end.path())
        time = end_time if start_time is None else start_time
        route.legs = [(end if end.chooses_eop else start).leg(path, time)]
    else:
        route.legs = [
            start.leg(between(start.path(), _TO_BARYCENTRE), start_time),
            end.leg(between(_TO_BARYCENTRE, end.path()), end_time),
        ]
    return route


def _same_times(a: Time, b: Time, eop: EOP) -> bool:
    if a is b:
        return True
    (a, a_mask), (b, b_mask) = usable_times(a), usable_times(b)
    if a.scale == b.scale:
        gap = (a.jd1 - b.jd1) + (a.jd2 - b.jd2)
    else:
        one, other = instants_of(a, eop), instants_of(b, eop)
        gap = (one.day - other.day) + (one.fraction - other.fraction)
    masks = [np.False_ if mask is None else mask for mask in (a_mask, b_mask)]
    return bool(np.all(masks[0] == masks[1]) and np.all((np.abs(gap) < _SAME_TIME_DAYS) | masks[0]))


class _Description:
    """One end of a route, read from a frame's attributes."""

    def __init__(
        self, frame: BaseCoordinateFrame, other: BaseCoordinateFrame, route: Route
    ) -> None:
        self._frame, self._other, self._route = frame, other, route
        # astropy's frames take these choices from the frame on our side.
        self._chooser = other if isinstance(frame, GATEWAYS) else frame
        self.chooses_eop = "eop" in frame.frame_attributes
        self.eop = EOP.parse(getattr(self._chooser, "eop", None))
        self._model: Model = model_named(getattr(self._chooser, "pn_model", None))

    def leg(self, path: Path, time: Time | None) -> Leg:
        """Return a leg with its times converted, if it needs them."""
        if not any(move.step.needs_time for move in path):
            return Leg(path)
        if time is None:
            names = " and ".join(sorted({self._frame.name, self._other.name}))
            raise ConvertError(
                f"Going between {names} needs a time: give either one an obstime. "
                "astropy's default of J2000.0 is not assumed."
            )
        return Leg(path, *self._converted(time))

    def path(self) -> Path:
        """Return the path from the GCRS to this frame."""
        frame = self._frame
        if isinstance(frame, astropy_frames.ICRS):
            return _TO_BARYCENTRE
        if isinstance(frame, J2000Dynamical):
            return _TO_BARYCENTRE + forward(steps.Bias(FrameBias.parse(frame.frame_bias)))
        if isinstance(frame, astropy_frames.GCRS):
            return self._to_gcrs_observer()

        site = self._site()
        if site is None:
            if isinstance(frame, HADec | AltAz):
                raise ConvertError(f"{frame.name} needs a location away from the Earth's centre.")
            return self._axes()
        to_site = forward(steps.DiurnalParallax(site))
        if getattr(self._chooser, "diurnal_aberration", None) is not False:
            to_site += forward(steps.DiurnalAberration(site, self.eop))
        onward = (
            self._local()
            if isinstance(frame, HADec | AltAz)
            else between(self._itrs(), self._axes())
        )
        return self._itrs() + to_site + onward

    def _axes(self) -> Path:
        frame, model, eop = self._frame, self._model, self.eop
        if isinstance(frame, EME2000):
            return forward(steps.Bias(FrameBias.parse(frame.frame_bias)))
        if isinstance(frame, MeanOfDate):
            return self._of_date(steps.ToMeanOfDate(model))
        if isinstance(frame, TrueOfDate):
            return self._of_date(steps.ToIntermediate(model, eop), steps.ToEquinox(model, eop))
        if isinstance(frame, astropy_frames.TEME):
            return forward(steps.ToIntermediate(model, eop), steps.ToTEME(eop))
        if isinstance(frame, CIRS):
            return forward(steps.ToIntermediate(model, eop))
        if isinstance(frame, TIRS):
            return forward(steps.ToIntermediate(model, eop), steps.EarthRotation(eop))
        return self._itrs()

    def _itrs(self) -> Path:
        model, eop = self._model, self.eop
        return forward(
            steps.ToIntermediate(model, eop), steps.EarthRotation(eop), steps.PolarMotion(eop)
        )

    def _of_date(self, *turns: steps.Turn) -> Path:
        if self._frame.axes_epoch is None:
            return forward(*turns)
        _, instants = self._converted(self._frame.axes_epoch)
        return forward(steps.Frozen(turns, instants))

    def _local(self) -> Path:
        """Return the path from a site's ITRS axes to its hour angle or its azimuth."""
        geodetic = unbroadcast(self._frame.location).to_geodetic("WGS84")
        meridian = forward(steps.ToMeridian(self._plain(geodetic.lon.radian)))
        horizon = forward(steps.ToHorizon(self._plain(geodetic.lat.radian)))
        air: Path = ()
        if self._frame.pressure is not None:
            weather = [self._plain(values) for values in weather_of(self._frame)]
            if np.any(weather[0]):
                air = forward(steps.Refraction(*map(np.asarray, refraction_constants(*weather))))
        back = reverse(horizon) if isinstance(self._frame, HADec) else ()
        return meridian + horizon + air + back + forward(steps.Mirror())

    def _site(self) -> Vector | None:
        location = self._frame.location if "location" in self._frame.frame_attributes else None
        if location is None:
            return None
        site = Vector(*(self._plain(x.to_value(u.m)) for x in unbroadcast(location).geocentric))
        return site if location.size == 0 or any(map(np.any, site)) else None

    def _to_gcrs_observer(self) -> Path:
        frame = self._frame
        if frame.is_frame_attr_default("obsgeoloc") and frame.is_frame_attr_default("obsgeovel"):
            return ()
        position = Vector(*map(self._plain, frame.obsgeoloc.xyz.to_value(u.m)))
        velocity = Vector(*map(self._plain, frame.obsgeovel.xyz.to_value(u.m / u.s)))
        if not any(map(np.any, (*position, *velocity))):
            return ()
        effects = steps.Parallax, steps.Deflection, steps.Aberration
        return _TO_BARYCENTRE + forward(*(effect((position, velocity)) for effect in effects))

    def _converted(self, time: Time) -> tuple[Time, Instants]:
        time, mask = usable_times(time)
        if mask is not None:
            self._route.masks.append(mask)
        return time, instants_of(time, self.eop)

    def _plain(self, values: Any) -> Array:
        """Return an attribute's numbers without repeats, and note their mask."""
        data, mask = get_data_and_mask(values)
        if mask is not None:
            self._route.masks.append(mask)
        plain: Array = unbroadcast(np.asarray(data, dtype=float))
        return plain
