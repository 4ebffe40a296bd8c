"""The options that name two frames and their attributes, as the arguments of functions."""

import argparse
import os
from typing import Any

from hiltonframes.frames.local import WEATHER
from hiltonframes.models import itrf
from hiltonframes.models.registry import MODELS
from hiltonframes.text import times, typed
from hiltonframes.text.decoding import plain

from .output import as_flag

_AS_TYPED = ("frame_bias", "from_frame_bias", "pn_model", "eop", "itrf")
_AS_GIVEN = ("center", "to_center", "scale", "axes_epoch", "from_axes_epoch", "equinox")


def add_options(parser: argparse.ArgumentParser, *, source_default: str) -> None:
    """Add --from, --to and an option for each attribute. `source_default` goes in the help."""
    add = parser.add_argument_group("frames").add_argument
    add_source(add, f"a name of ours, astropy's or CCSDS's (default: {source_default})")
    add("--to", dest="target", required=True, metavar="FRAME", help="likewise")
    add("--center", help="the input's origin, as in CENTER_NAME: EARTH, MOON, SUN, SSB or a planet")
    add("--to-center", metavar="BODY", help="the result's origin, reached with no light time")
    add("--ephemeris", metavar="FILE", help="a JPL kernel (default: astropy's built-in ephemeris)")
    add("--time", help="the obstime: a date, now, an MJD, a JD or an epoch such as J2016.0")
    site = "east longitude and latitude in degrees, and height in metres, on WGS84"
    add("--site", nargs="+", metavar="LON,LAT[,HEIGHT]", help=site)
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


def add_source(add: Any, meaning: str) -> None:
    """Add --from with `add`, a parser's ``add_argument``."""
    add("--from", dest="source", metavar="FRAME", help=meaning)


def add_scale_and_eop(add: Any) -> None:
    """Add --scale and --eop with `add`, a parser's ``add_argument``."""
    scale = "the time scale (default: utc, or tt for an epoch)"
    add("--scale", type=str.lower, choices=times.SCALES, help=scale)
    add("--eop", help="iers (the default), zero, astropy, a file, or an EOP's string")


def frame_arguments(options: argparse.Namespace) -> dict[str, Any]:
    """Return the options of `add_options`, but for the frames and the ephemeris, as keywords."""
    given = {name: as_typed(getattr(options, name)) for name in _AS_TYPED}
    given |= {name: getattr(options, name) for name in (*_AS_GIVEN, "diurnal_aberration")}
    given |= {"obstime": options.time, "location": options.site and " ".join(options.site)}
    for name, (unit, *_) in WEATHER.items():
        text = getattr(options, name)
        given[name] = None if text is None else typed.quantity(as_flag(name), text, unit)
    return given


def as_typed(text: str | None) -> Any:
    """Return a value that its attribute reads, with plain minus signs unless it names a file."""
    return text if text is None or os.path.exists(text) else plain(text)  # noqa: PTH110
