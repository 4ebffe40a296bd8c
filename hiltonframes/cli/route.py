"""The options that name two frames and their attributes, and the frames that they make."""

import argparse
import contextlib
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import astropy.coordinates as ac
from astropy.coordinates import BaseCoordinateFrame, ConvertError, SkyCoord
from astropy.time import Time

from hiltonframes.engine.ephemeris import using
from hiltonframes.files.tables.names import is_catalogue_frame
from hiltonframes.frames.celestial import TEME, MeanPlace
from hiltonframes.frames.centres import centre_named, same_centre
from hiltonframes.frames.geometric import BIASED_AXES, Geometric, as_geometric
from hiltonframes.frames.keywords import GEOCENTRE
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.local import WEATHER
from hiltonframes.frames.names import read_name
from hiltonframes.frames.planning import centre_of, has_path, is_earth_centred, plan
from hiltonframes.models import itrf
from hiltonframes.models.centres import SOLAR_SYSTEM_BARYCENTRE
from hiltonframes.models.registry import MODELS
from hiltonframes.text import typed
from hiltonframes.text.decoding import plain

from . import reading
from .output import note

Attributes = dict[str, Any]
_AS_TYPED = ("frame_bias", "pn_model", "eop", "itrf")
# What a target takes from a file's frame, as it would from a SkyCoord.
_LENT = ("pn_model", "eop")
_OURS = {
    ac.AltAz: "hf_altaz",
    ac.HADec: "hf_hadec",
    ac.ITRS: "hf_itrs (or ITRF)",
    ac.CIRS: "hf_cirs (or CIRS)",
    ac.TETE: "trueofdate (or TOD)",
}
_AXES_ALONE = re.compile(r"(?i:ICRF[-_ ]?[1-3]?)|EME2000")


def add_options(parser: argparse.ArgumentParser, *, source_default: str) -> None:
    """Add --from, --to and an option for each attribute. `source_default` goes in the help."""
    add = parser.add_argument_group("frames").add_argument
    add(
        "--from",
        dest="source",
        metavar="FRAME",
        help=f"a name of ours, astropy's or CCSDS's (default: {source_default})",
    )
    add("--to", dest="target", required=True, metavar="FRAME", help="likewise")
    add("--center", help="the input's origin, as in CENTER_NAME: EARTH, MOON, SUN, SSB or a planet")
    add("--to-center", metavar="BODY", help="the result's origin, reached with no light time")
    add("--ephemeris", metavar="FILE", help="a JPL kernel (default: astropy's built-in ephemeris)")
    add("--time", help="the obstime: a date, now, an MJD, a JD or an epoch such as J2016.0")
    add(
        "--site",
        nargs="+",
        metavar="LON,LAT[,HEIGHT]",
        help="east longitude and latitude in degrees, and height in metres, on WGS84",
    )
    add("--frame-bias", help="1 to 5, a variant's name, or iau2000 (the default)")
    add("--from-frame-bias", metavar="FRAME_BIAS", help="the first frame's, if it differs")
    add("--pn-model", help=f"precession and nutation: {', '.join(MODELS)} (default: 2006)")
    add("--itrf", help=f"the realisation of an ITRF frame, from ITRF88 to {itrf.REFERENCE}")
    add_scale_and_eop(add)
    add("--axes-epoch", metavar="TIME", help="freeze the axes of a frame of date at this time")
    add("--from-axes-epoch", metavar="TIME", help="the first frame's, if it differs")
    add("--equinox", help="of meanplace or fk5, such as J2024.5; the new frame's if both have one")
    add("--diurnal-aberration", action=argparse.BooleanOptionalAction, help="on by default")
    add("--pressure", help="in hPa, or with a unit; turns refraction on")
    add("--temperature", help="in deg_C, or with a unit (default: 0)")
    add("--relative-humidity", help="from 0 to 1, or with %% (default: 0)")
    add("--obswl", help="the wavelength in microns, or with a unit (default: 1)")


def add_scale_and_eop(add: Any) -> None:
    """Add --scale and --eop with `add`, a parser's ``add_argument``."""
    add(
        "--scale",
        type=str.lower,
        choices=[*(scale for scale in Time.SCALES if scale != "local"), "gps"],
        help="the time scale (default: utc, or tt for an epoch)",
    )
    add("--eop", help="iers (the default), zero, astropy, a file, or an EOP's string")


def ephemeris(options: argparse.Namespace) -> contextlib.AbstractContextManager[None]:
    """Make the kernel of --ephemeris active within a block."""
    kernel = options.ephemeris
    if kernel is not None and not Path(kernel).is_file():
        raise ValueError(f"--ephemeris is a JPL kernel, such as de440s.bsp: {kernel} is no file")
    return contextlib.nullcontext() if kernel is None else using(kernel)


def note_ephemeris(start: str, end: str) -> None:
    """Say so if a change from one centre to another rests on the built-in ephemeris."""
    if not same_centre(start, end) and ac.solar_system_ephemeris.kernel is None:
        note(
            "the centre was changed with astropy's built-in ephemeris, which is kilometres off "
            "for the Earth and the Moon, and far more for a planet: give --ephemeris FILE"
        )


@dataclass
class _End:
    """One end of the route, while its attributes are gathered."""

    kind: type[BaseCoordinateFrame]
    #: What its name or its file says. No shared option replaces these.
    fixed: Attributes
    name: str
    axes_of: str | None = None
    attributes: Attributes = field(default_factory=dict)
    #: Named as astropy's TEME. Ours is the same frame with choices, and stands in if one is made.
    is_plain_teme: bool = False

    def takes(self, attribute: str) -> bool:
        if attribute == "axes_epoch" and (self.axes_of == "date" or self.is_plain_teme):
            return False
        if attribute == "frame_bias" and self.kind is Geometric:
            is_biased = self.fixed.get("ref_axes") in BIASED_AXES
            return is_biased and attribute not in self.fixed
        return attribute in self.kind.frame_attributes and attribute not in self.fixed

    @property
    def needs_site(self) -> bool:
        return "pressure" in self.kind.frame_attributes


def frames(
    options: argparse.Namespace,
    *,
    source: BaseCoordinateFrame | None = None,
    obstime: Time | None = None,
    center: str | None = None,
    source_name: str | None = None,
) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
    """Return the source and the target frame, without data, each with the attributes it takes.

    `source` is the frame that a file states. --from replaces it, and the other options fill only
    the attributes that it leaves unset. With neither, the source is the ICRS. `obstime` is a file's
    times, which replace --time, and `center` is its origin, which ICRF as the target shares.
    Errors call the source `source_name`.

    A SkyCoord would lend its frozen axes to a target of date: use `transformed`.
    """
    given = attributes(options)
    from_file = options.source is None and source is not None
    start, end = _ends(options, source if from_file else None, options.center or center)
    start.name = source_name or start.name
    file_time = start.fixed.pop("obstime", None)
    times = [time for time in (obstime, given.pop("obstime", None), file_time) if time is not None]
    _fix_source(options, start, end)
    for each in (start, end):
        # Otherwise a table would not record the model that its columns were made with.
        if each.is_plain_teme and "pn_model" in given | start.fixed:
            each.kind = TEME

    for name, value in given.items():
        takers = _takers(name, start, end, from_file=from_file)
        if not takers:
            _refuse_unless_fixed(name, value, start, end)
        for taker in takers:
            taker.attributes[name] = value
    start.attributes |= start.fixed
    end.attributes |= end.fixed
    for name, value in start.attributes.items():
        if name == "itrf" and end.takes(name):
            end.attributes.setdefault(name, itrf.REFERENCE)
        elif name in _LENT and end.takes(name):
            end.attributes.setdefault(name, value)
    if start.needs_site and end.needs_site and "location" in start.attributes:
        end.attributes.setdefault("location", start.attributes["location"])
    for each in (start, end):
        _complete(each, times[0] if times else None)
    if end.takes("location"):
        end.attributes.setdefault("location", GEOCENTRE)

    ends = _centred(options, start, end, times[0] if times else None)
    if not times and _needs_time(*ends):
        column = ", or name its columns with --columns time=NAME" * hasattr(options, "columns")
        raise ValueError(f"going from {start.name} to {end.name} needs a time: give --time{column}")
    return ends


def _centred(
    options: argparse.Namespace, start: _End, end: _End, time: Time | None
) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
    """Return the two frames, with the centres that their names leave open."""
    source = start.kind(**start.attributes)
    if end.kind is Geometric and (start.kind is Geometric or "ref_axes" in end.attributes):
        end.attributes.setdefault("center_body", centre_of(source))
    if end.kind is Geometric:  # Or else a SkyCoord would lend its own.
        end.attributes.setdefault("ref_axes", start.attributes.get("ref_axes", "ICRF"))
    target = end.kind(**end.attributes)
    moves = options.to_center is not None or centre_of(target) != SOLAR_SYSTEM_BARYCENTRE
    if moves and start.name.upper() == "ECLIPJ2000" and source.center_body is None:
        raise ValueError("ECLIPJ2000 names only axes: give their origin, as in --center SUN")

    has_light = Geometric not in (start.kind, end.kind) and (
        is_earth_centred(source) != is_earth_centred(target)
    )
    if options.to_center is not None and has_light:
        if is_earth_centred(source):
            target = _without_light(target, time)
        else:
            source = _without_light(source, time)
    if isinstance(source, Geometric) or isinstance(target, Geometric):
        note_ephemeris(centre_of(source), centre_of(target))
    return source, target


def _without_light(frame: BaseCoordinateFrame, time: Time | None) -> BaseCoordinateFrame:
    if (geometric := as_geometric(frame)) is None:
        raise ValueError(
            f"--to-center shifts states on the axes ICRF, EME2000 or ECLIPJ2000, not {frame.name}"
        )
    return geometric if time is None else geometric.replicate_without_data(obstime=time)


def transformed(coord: SkyCoord, target: BaseCoordinateFrame) -> SkyCoord:
    """Return a coordinate in a target from `frames`, which has all the attributes it should."""
    if getattr(coord.frame, "axes_epoch", None) is None:
        return coord.transform_to(target)
    return SkyCoord(coord.frame.transform_to(target), copy=False)


def target_class(
    options: argparse.Namespace, center: str | None = None
) -> type[BaseCoordinateFrame]:
    """Return the class that --to names: at --to-center, --center, or else a file's `center`."""
    return read_name(options.target, _center_of_target(options, options.center or center)).frame


def _center_of_target(options: argparse.Namespace, center: str | None) -> str | None:
    if options.to_center is not None:
        at_site = "location" in read_name(options.target).frame.frame_attributes
        return None if at_site and centre_named(options.to_center) == "earth" else options.to_center
    # Only CCSDS's names of axes leave the origin open.
    return center if _AXES_ALONE.fullmatch(options.target.strip()) else None


def _ends(
    options: argparse.Namespace, source: BaseCoordinateFrame | None, center: str | None
) -> tuple[_End, _End]:
    target_center = _center_of_target(options, center)
    unused = options.center is not None and options.source is None
    if unused and source is not None:
        unused = not same_centre(options.center, centre_of(source))
    if unused and (target_center is None or options.to_center is not None):
        raise ValueError("--center is the origin of the frame that --from names: give --from too")
    end = _named(options.target, target_center)
    if source is not None:
        return _End(type(source), set_attributes(source), source.name), end
    return _named(options.source or "icrs", options.source and options.center), end


def _named(name: str, center: str | None) -> _End:
    meaning = read_name(name, center)
    end = _End(meaning.frame, dict(meaning.attributes), name.strip(), meaning.axes_of)
    end.is_plain_teme = meaning.frame is ac.TEME
    if meaning.frame in _OURS:
        note(_astropys(end))
    return end


def _astropys(end: _End) -> str:
    return f"{end.name} is astropy's own frame; this package's is {_OURS[end.kind]}"


def _fix_source(options: argparse.Namespace, start: _End, end: _End) -> None:
    """Apply the options that are for the source alone."""
    text = options.from_axes_epoch
    epoch = None if text is None else typed.time(text, options.scale)
    for name, value in (("frame_bias", as_typed(options.from_frame_bias)), ("axes_epoch", epoch)):
        if value is None:
            continue
        start.fixed.pop(name, None)
        if not _takers(name, start):
            raise ValueError(f"--from-{_flag(name)[2:]} does not apply to {start.name}")
        start.fixed[name] = value
    if options.from_frame_bias is not None and end.takes("frame_bias"):
        end.attributes["frame_bias"] = "iau2000"


def _takers(name: str, *ends: _End, from_file: bool = False) -> list[_End]:
    """Return the ends that an option applies to, of the source and the target in that order."""
    takers = [end for end in ends if end.takes(name)]
    if name in TEME.frame_attributes and (not takers or (from_file and ends[-1].is_plain_teme)):
        for end in (end for end in ends if end.is_plain_teme):
            end.kind = TEME
            takers.append(end)
    if name == "location":
        return [end for end in takers if end.needs_site] or takers[-1:]
    if name == "axes_epoch" and any(end.axes_of == "epoch" for end in takers):
        return [end for end in takers if end.axes_of == "epoch"]
    if name in ("itrf", "equinox") or (from_file and name in ("axes_epoch", "frame_bias")):
        return takers[-1:]
    return takers


def _refuse_unless_fixed(name: str, value: Any, start: _End, end: _End) -> None:
    """Raise for an option that neither end takes, unless it repeats what one of them says."""
    for each in (end, start):
        if name in each.fixed:
            if each.kind(**{name: value}).is_equivalent_frame(
                each.kind(**{name: each.fixed[name]})
            ):
                return
            raise ValueError(f"{_flag(name)} disagrees with {each.name}, which has its own")
    hints = "".join(f". {_astropys(each)}" for each in (start, end) if each.kind in _OURS)
    raise ValueError(f"{_flag(name)} applies to neither {start.name} nor {end.name}{hints}")


def _complete(end: _End, time: Time | None) -> None:
    if time is not None and end.takes("obstime"):
        end.attributes["obstime"] = time
    if end.needs_site and "location" not in end.attributes:
        raise ValueError("a local frame needs a location: give --site LON,LAT[,HEIGHT]")
    if end.kind is MeanPlace and "equinox" not in end.attributes:
        note(f"{end.name} has the equinox J2000.0: for another, give --equinox")
    if end.axes_of == "epoch" and "axes_epoch" not in end.attributes:
        raise ValueError(f"{end.name} has the axes of one epoch: give --axes-epoch")


def attributes(options: argparse.Namespace) -> Attributes:
    """Return the frame attributes that the options give."""
    given = {name: as_typed(getattr(options, name)) for name in _AS_TYPED}
    given["diurnal_aberration"] = options.diurnal_aberration
    for name, text in (("obstime", options.time), ("axes_epoch", options.axes_epoch)):
        given[name] = None if text is None else typed.time(text, options.scale)
    given["equinox"] = None if options.equinox is None else reading.equinox(options.equinox)
    given["location"] = None if options.site is None else reading.site(options.site)
    for name, (unit, *_) in WEATHER.items():
        text = getattr(options, name)
        given[name] = None if text is None else typed.quantity(_flag(name), text, unit)
    return {name: value for name, value in given.items() if value is not None}


def as_typed(text: str | None) -> Any:
    """Return a value that its attribute reads, with plain minus signs unless it names a file."""
    return text if text is None or os.path.exists(text) else plain(text)  # noqa: PTH110


def _needs_time(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> bool:
    """Return whether the result depends on a time, for which astropy would assume J2000.0."""
    if not (has_path(source) and has_path(target)):
        return not (is_catalogue_frame(source) and is_catalogue_frame(target))
    try:
        plan(source, target)
    except ConvertError:
        return True
    return False


def _flag(attribute: str) -> str:
    return "--site" if attribute == "location" else "--" + attribute.replace("_", "-")
