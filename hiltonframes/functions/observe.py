"""`observe`: from a star or a body to each stage of its observed place (Wallace 2006)."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import astropy.coordinates as ac
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, ConvertError, SkyCoord
from astropy.time import Time

from hiltonframes.engine import shifts
from hiltonframes.engine.origins import GEOCENTRE, Traveller
from hiltonframes.engine.paths import Path, between, forward
from hiltonframes.engine.stages import Stage, carry_stages
from hiltonframes.frames.attributes import model_named
from hiltonframes.frames.base import Frame
from hiltonframes.frames.celestial import CIRS, TrueOfDate
from hiltonframes.frames.ends import end_of
from hiltonframes.frames.facts import is_earth_centred
from hiltonframes.frames.keywords import advice_for, weather_from
from hiltonframes.frames.local import WEATHER, AltAz, HADec
from hiltonframes.frames.parameter_docs import with_shared_parameters
from hiltonframes.frames.topocentric import TrueOfDateInOrbit
from hiltonframes.models.bodies import DEFLECTORS
from hiltonframes.models.iau1980 import Model1980
from hiltonframes.numerics.blocks import broadcast
from hiltonframes.numerics.dual import Array
from hiltonframes.text.typed import as_site, as_time

from .observation import NoHorizonError, Observation
from .sources import Source, named_body, source_of
from .states import observer_from

_GEOCENTRIC_CHOICES = ("pn_model", "eop")
_SITE_CHOICES = ("diurnal_aberration", *WEATHER)


@with_shared_parameters
def observe(
    coord: SkyCoord | str,
    obstime: Time | str,
    location: Any = None,
    *,
    deflectors: str | Iterable[str] = ("sun",),
    **frame_attributes: Any,
) -> Observation:
    """Take a star or a body through every stage to its observed place.

    The stage ``altaz`` never has refraction. For that, give a ``pressure`` and take ``observed``.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord` or str
        One of three things:

        - Stars. With proper motion, their ``obstime`` is the catalogue's epoch. Distance, proper
          motion and radial velocity are each optional, and may be masked or NaN in any row. An
          astroplan ``FixedTarget`` is taken too.
        - The name of the Sun, the Moon or a planet, in astropy's active ephemeris.
        - The position and velocity of a body or a craft at the time of observation: in
          `Geometric`, in a barycentric or heliocentric frame, or for a satellite in an
          Earth-centred one. The light time is applied. A position with no velocity is taken as
          the place that the light left, as ``get_body`` gives it, but is refused in `Geometric`.
    obstime : `~astropy.time.Time` or str
        The time of observation, or "now". It broadcasts with `coord`: use ``obstime[:, None]`` for
        every star at every time. It also serves a frame of `coord` that needs a time and has none.
    location : `~astropy.coordinates.EarthLocation`, ``Observer``, str or coordinate, optional
        The site, as text such as "1W,52N,100" too. An astroplan ``Observer`` also gives the
        weather that is not given here. A coordinate with a position and a velocity, at the time of
        observation, is an observer in orbit, or below 100 km an aircraft. Without any, the
        stages stop at the geocentre.
    deflectors : sequence of str, optional
        The bodies whose gravity bends the light, in any order: "sun", and any planets. "earth"
        acts only at an observer.
    **frame_attributes
        Any of the keywords below. All but the first two are for a site on the ground.
    {pn_model}
    {eop}
    {diurnal_aberration}
    {weather}

    Returns
    -------
    Observation

    Notes
    -----
    A star's masked or NaN motion counts as none. So does a masked, NaN or infinite distance, which
    is what astropy makes of a parallax that is not above zero. Its distance comes out infinite.

    Orbits are not integrated, so a state that is over 0.01 s from the time of observation is
    refused. So is an Earth-centred state beyond two million kilometres, since a planet's place in
    the GCRS nearly always has its light time already. With a JPL kernel, the time may run from the
    kernel's start, plus the light time, to its end.

    An observer more than 100 km above the equator's radius needs a velocity, for its aberration.
    A state holds no acceleration, so the rates of the angles leave out the change of that
    aberration, which is 6 milliarcseconds a second in a low orbit. Range rates are not affected.
    For the source "earth", which needs such an observer, the stages from the geocentre are NaN.

    Examples
    --------
    >>> import astropy.units as u, hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> barnard = SkyCoord(
    ...     269.45207511 * u.deg, 4.69339088 * u.deg, obstime="J2000",
    ...     pm_ra_cosdec=-798.58 * u.mas / u.yr,
    ...     pm_dec=10328.12 * u.mas / u.yr,
    ... )
    >>> print(hf.observe(barnard, "2020-01-01").bcrs.to_string(precision=4))
    269.4476 4.7508
    >>> moon = hf.observe("moon", "2022-12-24 02:00", "148.2635E,32.9984S")
    >>> print(moon.altaz.to_string(precision=1))
    64.6 77.9
    """
    _check_attributes(frame_attributes, location)
    bending = _deflectors(deflectors)
    if obstime is None:
        raise ConvertError("observe needs an obstime.")
    frame_attributes |= weather_from(location, frame_attributes)
    # The results keep these, and must not change when the caller fills an array again.
    obstime, location = _own(as_time(obstime)), _own(as_site(location))
    choices = {name: frame_attributes.get(name) for name in _GEOCENTRIC_CHOICES}
    state = None
    if isinstance(location, SkyCoord | BaseCoordinateFrame):
        _check_shapes(location, obstime, "the observer")
        location, state = observer_from(location, obstime, choices)
        _check_moving_observer(frame_attributes, location, state)
    frames = _frames(obstime, location, state, {n: _own(v) for n, v in frame_attributes.items()})
    if isinstance(coord, str):
        source = named_body(coord, from_orbit=location is None and state is not None)
    else:
        if not isinstance(coord, SkyCoord):  # An astroplan FixedTarget holds one as `coord`.
            coord = SkyCoord(getattr(coord, "coord", coord), copy=False)
        _check_shapes(coord, obstime)
        source = source_of(coord, obstime, choices)

    masks = list(source.masks)
    when = end_of(frames["apparent"], frames["apparent"]).timed(obstime, masks)
    stages = _stages(source, frames, masks, [name for name in bending if name != source.name])
    unmoved = _unmoved(source, stages)
    found = {name: source.data.copy() for name in unmoved}
    stages |= {name: replace(stages[name], shape=None) for name in found}
    found |= carry_stages(source.data, stages, when, moving=source.moving)

    if source.name == "earth":  # From its own centre it has no direction, but only rounding.
        found |= {
            name: found[name] * np.nan for name in found.keys() & {"gcrs", "apparent", "cirs"}
        }

    results: dict[str, SkyCoord | None] = {"cirs": None}
    for name, data in found.items():
        if name in ("bcrs", "astrometric"):
            # The ICRS has no obstime of its own, so astropy would not broadcast this for slicing.
            time = obstime if obstime.isscalar else np.broadcast_to(obstime, data.shape)
            results[name] = stage = SkyCoord(ac.ICRS(data, copy=False), copy=False)
            stage.obstime = time  # As a keyword, it would make astropy build the data again.
        else:
            results[name] = SkyCoord(frames[name].realize_frame(data), copy=False)
    for in_air, without_air in (("observed", "altaz"), ("observed_radec", "topocentric")):
        if "altaz" in found and in_air not in found:
            place = frames[without_air].realize_frame(found[without_air].copy())
            results[in_air] = SkyCoord(place, copy=False)
    return Observation(**results)


def _own(value: Any) -> Any:
    return value.copy() if getattr(value, "shape", ()) else value


def observed_in(target: BaseCoordinateFrame, coord: SkyCoord, obstime: Time) -> BaseRepresentation:
    """Return a source as `observe` would, in just one frame, whose time if any is `obstime`."""
    _check_shapes(coord, obstime)
    choices = {name: getattr(target, name, None) for name in _GEOCENTRIC_CHOICES}
    source = source_of(coord, obstime, choices)
    # To our own frames at the Earth, one run does it all. The others go on from the ICRS.
    direct = isinstance(target, Frame) and is_earth_centred(target)
    site = getattr(target, "location", None)
    frame = target if direct else TrueOfDate(obstime=obstime, location=site, **choices)
    end = end_of(frame, frame)
    masks = [*source.masks, *end.masks]
    path = source.first + source.toward(end.origin) + (end.from_barycentre() if direct else ())
    stage = Stage(None, path, np.broadcast_shapes(coord.shape, obstime.shape), masks)
    (data,) = carry_stages(
        source.data, {"seen": stage}, end.timed(obstime, masks), moving=source.moving
    ).values()
    return data if direct else ac.ICRS(data, copy=False).transform_to(target).data


def _frames(
    obstime: Time,
    location: ac.EarthLocation | None,
    state: ac.CartesianRepresentation | None,
    attributes: dict[str, Any],
) -> dict[str, BaseCoordinateFrame]:
    """Return the frame of each stage after the astrometric one; those in air only with weather."""
    choices = {name: attributes.get(name) for name in _GEOCENTRIC_CHOICES} | {"obstime": obstime}
    frames = {
        "gcrs": ac.GCRS(obstime=obstime),
        "apparent": TrueOfDate(**choices),
    }
    if not isinstance(model_named(attributes.get("pn_model")), Model1980):
        frames["cirs"] = CIRS(**choices)
    if state is not None:
        frames["topocentric"] = TrueOfDateInOrbit(
            observer_position=state.without_differentials(),
            observer_velocity=state.differentials["s"].to_cartesian(),
            **choices,
        )
    if location is not None:
        of_date = (
            TrueOfDate(**choices, location=location) if state is None else frames["topocentric"]
        )
        choices |= {
            "location": location,
            "diurnal_aberration": attributes.get("diurnal_aberration"),
        }
        frames |= {"hadec": HADec(**choices), "altaz": AltAz(**choices), "topocentric": of_date}
        if attributes.keys() & WEATHER.keys():
            frames |= {"observed": AltAz(**choices | attributes), "observed_radec": of_date}
    return frames


def _stages(
    source: Source, frames: dict[str, BaseCoordinateFrame], masks: list[Array], bending: list[str]
) -> dict[str, Stage]:
    """Return the tree of stages: one branch for the geocentre, and one for the site."""
    ends, own_masks, shapes = {}, {}, {}
    for name, frame in frames.items():
        if name != "observed_radec":
            ends[name] = end_of(frame, frames["apparent"])
            own_masks[name] = [*masks, *ends[name].masks]
            shapes[name] = broadcast(source.data.shape, frame.shape)
    if isinstance(frames.get("topocentric"), TrueOfDateInOrbit):
        # A ship or an aircraft has the horizon of its site, but its own velocity.
        for name in ends.keys() & {"hadec", "altaz", "observed"}:
            ends[name] = replace(ends[name], origin=ends["topocentric"].origin)
    paths = {name: end.from_barycentre() for name, end in ends.items()}

    def onward(after: str, name: str) -> Stage:
        path = _bent_by(bending, between(paths[after], paths[name]))
        return Stage(after, path, shapes[name], own_masks[name])

    paths["bcrs"] = ()
    stages = {
        "source": Stage(None, source.first),
        "bcrs": Stage("source", source.toward(GEOCENTRE), shapes["gcrs"], masks, in_angles=True),
        "gcrs": onward("bcrs", "gcrs"),
    }
    if "cirs" in frames:
        stages["cirs"] = onward("gcrs", "cirs")
    stages["apparent"] = onward(list(stages)[-1], "apparent")
    if "topocentric" not in frames:
        parallax = forward(shifts.Parallax())
        return stages | {"astrometric": Stage("bcrs", parallax, shapes["gcrs"], masks, True)}

    seen = "hadec" if "hadec" in frames else "topocentric"
    observer = ends[seen].origin
    paths["astrometric"] = _parallaxes(observer.from_barycentre())
    path = between((), source.toward(observer) + paths["astrometric"])
    stages["astrometric"] = Stage("source", path, shapes[seen], own_masks[seen], True)
    if isinstance(observer, Traveller):
        whole = source.first_for(observer) + path
        stages["astrometric"] = replace(stages["astrometric"], after=None, path=whole)
    if seen == "topocentric":
        return stages | {seen: onward("astrometric", seen)}
    stages |= {
        "hadec": onward("astrometric", "hadec"),
        "altaz": onward("hadec", "altaz"),
        "topocentric": onward("hadec", "topocentric"),
    }
    if "observed" in frames:
        in_air = stages["observed"] = onward("altaz", "observed")
        to_radec = between(paths["altaz"], paths["topocentric"])
        stages["observed_radec"] = replace(in_air, after="observed", path=to_radec)
    return stages


def _parallaxes(path: Path) -> Path:
    return tuple(m for m in path if isinstance(m.step, shifts.Parallax | shifts.SiteParallax))


def _unmoved(source: Source, stages: dict[str, Stage]) -> list[str]:
    """Return the stages that are the source itself, as for directions with no motion."""
    data = source.data
    if type(data) is not ac.UnitSphericalRepresentation or data.masked or stages["bcrs"].path:
        return []
    same = (name for name in ("bcrs", "astrometric") if stages[name].shape == data.shape)
    return [] if source.first else [name for name in same if not stages[name].masks]


def _bent_by(bodies: list[str], path: Path) -> Path:
    """Return a path with the deflection by some bodies in place of the Sun's alone."""
    if bodies == ["sun"]:
        return path
    bent: Path = ()
    for move in path:
        if isinstance(move.step, shifts.Deflection):
            place = move.step.place
            acting = (name for name in bodies if name != "earth" or place is not None)
            bent += forward(*(shifts.DeflectionBy(name, place) for name in acting))
        else:
            bent += (move,)
    return bent


def _deflectors(given: str | Iterable[str]) -> list[str]:
    """Return the bodies in the order in which light passes them."""
    if not isinstance(given, Iterable):
        raise TypeError(f"deflectors takes names, such as ('sun', 'jupiter') or (), not {given!r}")
    names = {str(name).strip().lower() for name in ([given] if isinstance(given, str) else given)}
    for name in sorted(names - DEFLECTORS.keys()):
        raise ValueError(f"{name[:60]!r} is not one of the deflectors: {', '.join(DEFLECTORS)}")
    return [name for name in DEFLECTORS if name in names]


def _check_shapes(coord: SkyCoord, obstime: Time, name: str = "coord") -> None:
    try:
        np.broadcast_shapes(coord.shape, obstime.shape)
    except ValueError:
        raise ValueError(
            f"{name} has shape {coord.shape} and obstime {obstime.shape}, which do not broadcast. "
            "For every star at every time, pass obstime[:, None]."
        ) from None


def _check_attributes(attributes: dict[str, Any], location: ac.EarthLocation | None) -> None:
    known = (*_GEOCENTRIC_CHOICES, *_SITE_CHOICES)
    for name in attributes:
        if name not in known:
            advice = advice_for(name, (*known, "obstime", "location")) or ""
            cause = f"observe has no attribute {name!r}: it takes {', '.join(known)}. {advice}"
            raise TypeError(cause.strip())
        if name in _SITE_CHOICES and location is None:
            raise ConvertError(f"{name} applies at a site, so observe needs a location too.")


def _check_moving_observer(
    attributes: dict[str, Any],
    site: ac.EarthLocation | None,
    state: ac.CartesianRepresentation | None,
) -> None:
    if state is not None and attributes.get("diurnal_aberration") is not None:
        raise ConvertError("diurnal_aberration is for a site at rest, and this observer moves.")
    for name in WEATHER:
        if site is None and attributes.get(name) is not None:
            raise NoHorizonError(name)
