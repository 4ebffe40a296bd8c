"""The command's options and its help."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from astropy.time import Time

from hiltonframes._version import __version__

from . import commands

_EXAMPLES = {
    "compare": [
        "353.22987757 52.27730247",
        "23h32m55.17s -52d16m38.3s --reference iers --plot biases.png",
    ],
    "transform": [
        "23:32:55.17 +52:16:38.3 --to TOD --time 2024-01-01",
        "279.2347 38.7837 --to hf_altaz --time 2024-07-01 --site -1,52,100 --pressure 1000",
        "7000 0 0 --unit km --from EME2000 --to ITRF --time 2024-01-01 --format json",
    ],
    "explain": ["353.23 52.28 --to hf_cirs --time 2024-01-01"],
    "eop": ["2017-08-20T06:00"],
}
_POSITION = (
    "two angles, as decimal degrees, 23h32m55.17s or 23:32:55.17 (colons count hours in right "
    "ascension and hour angle)"
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the options, with the command's function as ``run``."""
    words: list[str] = []
    for word in (word.replace("\u2212", "-") for word in argv):
        if words[-1:] == ["--site"] and "," in word:
            words[-1] += f"={word}"
        else:
            # A leading space keeps a negative angle from being taken for an option.
            words.append(f" {word}" if re.match(r"-\.?\d", word) else word)
    return _parser().parse_args(words)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hiltonframes",
        description="IAU and IERS reference frames, and the variants of J2000.",
        **_with_examples(*_EXAMPLES),
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[..., Any], summary: str) -> argparse.ArgumentParser:
        name = run.__name__
        sub = subparsers.add_parser(name, help=summary, description=summary, **_with_examples(name))
        sub.set_defaults(run=run)
        sub.add_argument("--format", choices=("table", "ecsv", "json"), default="table")
        return sub

    compare = command(commands.compare, "a position in each of the five frame-bias variants")
    compare.add_argument("position", nargs="+", metavar="RA DEC", help=_POSITION)
    compare.add_argument(
        "--from",
        dest="source",
        default="icrs",
        metavar="FRAME",
        help="icrs (the default), or j2000dynamical to go the other way",
    )
    compare.add_argument(
        "--reference",
        default="icrs",
        help="what the offsets are from: icrs (the default) or a variant",
    )
    compare.add_argument("--plot", metavar="FILE", help="also save all-sky maps of the shifts")

    _add_route(command(commands.transform, "a position in another frame"))
    _add_route(command(commands.explain, "how far each effect on a route moves a position"))

    eop = command(commands.eop, "the Earth's orientation at a time")
    eop.add_argument("time", nargs="+", metavar="DATE", help="ISO, MJD or JD")
    _add_scale_and_eop(eop)
    return parser


def _add_route(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("position", nargs="+", metavar="POSITION", help=f"{_POSITION}; or x y z, with --unit")
    add(
        "--from",
        dest="source",
        metavar="FRAME",
        help="a name of ours, astropy's or CCSDS's (default for angles: icrs)",
    )
    add("--to", dest="target", required=True, metavar="FRAME", help="likewise")
    add("--unit", help="the unit of x y z, such as km")
    add("--distance", help="with two angles, a distance and its unit, such as 43.5pc")
    add("--time", help="the obstime: ISO, MJD, JD or an epoch such as J2016.0")
    add(
        "--site",
        nargs="+",
        metavar="LON,LAT[,HEIGHT]",
        help="east longitude and latitude in degrees, and height in metres, on WGS84",
    )
    add("--frame-bias", help="1 to 5, a variant's name, or iau2000 (the default)")
    add("--from-frame-bias", metavar="FRAME_BIAS", help="the first frame's, if it differs")
    add("--pn-model", help="2006 (the default), 2000A, 2000B, 2006-xy or 2000A-xy")
    _add_scale_and_eop(parser)
    add("--axes-epoch", metavar="TIME", help="freeze the axes of a frame of date at this time")
    add("--diurnal-aberration", action=argparse.BooleanOptionalAction, help="on by default")
    add("--pressure", help="in hPa, or with a unit; turns refraction on")
    add("--temperature", help="in deg_C, or with a unit")
    add("--relative-humidity", help="from 0 to 1, or with %%")
    add("--obswl", help="the wavelength in microns, or with a unit")


def _add_scale_and_eop(parser: argparse.ArgumentParser) -> None:
    scales = [scale for scale in Time.SCALES if scale != "local"]
    parser.add_argument(
        "--scale",
        type=str.lower,
        choices=scales,
        help="the time scale (default: utc, or tt for an epoch)",
    )
    parser.add_argument(
        "--eop", help="iers (the default), zero, astropy, a file, or an EOP's string"
    )


def _with_examples(*names: str) -> dict[str, Any]:
    lines = [f"  hiltonframes {name} {example}" for name in names for example in _EXAMPLES[name]]
    epilog = "\n".join(["examples:", *lines])
    return {"epilog": epilog, "formatter_class": argparse.RawDescriptionHelpFormatter}
