"""The command's options and its help."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from hiltonframes._version import __version__

from . import commands, convert, identify, route
from .eop import eop

_EXAMPLES = {
    "compare": [
        "353.22987757 52.27730247",
        "23h32m55.17s -52d16m38.3s --reference iers --plot biases.png",
        "gaia.csv --plot biases.png",
    ],
    "transform": [
        "23:32:55.17 +52:16:38.3 --to TOD --time 2024-01-01",
        "279.2347 38.7837 --to hf_altaz --time 2024-07-01 --site 1W,52N,100 --pressure 1000",
        "7000 0 0 --unit km --from EME2000 --to ITRF --time 2024-01-01 --format json",
        "moon --to hf_altaz --time 2024-07-01T06:00 --site 1W,52N",
    ],
    "convert": convert.EXAMPLES,
    "identify": identify.EXAMPLES,
    "explain": ["353.23 52.28 --to hf_cirs --time 2024-01-01"],
    "eop": ["2017-08-20T06:00", "2016-01-01 2018-01-01 --plot eop.png"],
}
_POSITION = (
    "two angles, as decimal degrees, 23h32m55.17s or 23:32:55.17 (colons count hours in right "
    "ascension and hour angle)"
)
#: It may stand anywhere, so `main` takes it out before the rest is parsed.
TRACEBACK = "--traceback"
_TIME_OPTIONS = ("--time", "--axes-epoch", "--from-axes-epoch", "--equinox")
# A word processor turns a minus sign, or two hyphens, into one of these.
_DASH = "[\u2212\u2010-\u2014]"
_DASHED_OPTION = re.compile(rf"^(?:{_DASH}-?|-{_DASH})(?=[a-z][-a-z]+(?:=|$))")
_NEGATIVE = re.compile(r"-\.?\d")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the options, with the command's function as ``run``."""
    words: list[str] = []
    for word in (_DASHED_OPTION.sub("--", word) for word in argv):
        if words[-1:] == ["--site"] and "," in word and not word.endswith(","):
            words[-1] += f"={word}"
        else:
            # A leading space keeps a negative angle from being taken for an option.
            words.append(f" {word}" if _NEGATIVE.match(word) else word)
    parser = _parser()
    try:
        return parser.parse_args(words)
    except ValueError:
        if (joined := _with_times_joined(words)) == words:
            raise
    return parser.parse_args(joined)


def _with_times_joined(words: Sequence[str]) -> list[str]:
    """Return the words as if each time, such as 31 Jan 2024 12:00, had been put in quotes."""
    joined: list[str] = []
    for word in words:
        if len(joined) > 1 and joined[-2] in _TIME_OPTIONS and not word.startswith("-"):
            joined[-1] += f" {word.strip()}"
        else:
            joined.append(word)
    return joined


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hiltonframes",
        description="IAU and IERS reference frames, and the variants of J2000.",
        **_with_examples(*_EXAMPLES),
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    where = "with any command, show where an error was raised"
    parser.add_argument(TRACEBACK, action="store_true", help=where)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[..., Any], summary: str) -> argparse.ArgumentParser:
        name = run.__name__
        sub = subparsers.add_parser(name, help=summary, description=summary, **_with_examples(name))
        sub.set_defaults(run=run)
        if run is not convert.convert:  # The others print a table.
            sub.add_argument("--format", choices=("table", "ecsv", "json"), default="table")
        return sub

    compare = command(commands.compare, "a position or a catalogue in the five frame-bias variants")
    _add_compare(compare)
    transform = command(commands.transform, "a position, the Sun, the Moon or a planet in a frame")
    _add_route(transform, "; or a body's name, such as moon")
    files = command(convert.convert, "a table or an orbit message in another frame")
    convert.add_arguments(files)
    route.add_options(files, source_default="the frame that the file states, or icrs for stars")
    identify.add_arguments(command(identify.identify, "which frame stars or states are in"))
    _add_route(command(commands.explain, "how far each effect on a route moves a position"))
    _add_eop(command(eop, "the Earth's orientation and its errors, at a time or over a span"))
    return parser


def _add_compare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("position", nargs="*", metavar="RA DEC | FILE", help=f"{_POSITION}; or a catalogue")
    route.add_source(add, "icrs (the default), or j2000dynamical to go the other way")
    add("--reference", default="icrs", help="the offsets' zero: icrs (the default) or a variant")
    add("--equinox", help="compare mean places of this equinox, such as J2024.5")
    # Scripts may shorten it so, which --epoch and --encoding would make ambiguous.
    add("--e", dest="equinox", help=argparse.SUPPRESS)
    add("--plot", metavar="FILE", help="save all-sky maps of the shifts, marking the positions")
    convert.add_column_options(parser)


def _add_route(parser: argparse.ArgumentParser, other_positions: str = "") -> None:
    add = parser.add_argument
    positions = f"{_POSITION}; or x y z, with --unit{other_positions}"
    add("position", nargs="+", metavar="POSITION", help=positions)
    add("--unit", help="the unit of x y z, such as km")
    add("--distance", help="with two angles, a distance and its unit, such as 43.5pc")
    route.add_options(parser, source_default="icrs, for angles")


def _add_eop(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("time", nargs="+", metavar="START [END]", help="each a date, now, an MJD or a JD")
    add("--step", help="between rows, such as 6h or 30d (default: a day; an hour under 4 days)")
    add("--plot", metavar="FILE", help="draw the span; add --step to print its rows as well")
    route.add_scale_and_eop(add)


def _with_examples(*names: str) -> dict[str, Any]:
    lines = [f"  hiltonframes {name} {example}" for name in names for example in _EXAMPLES[name]]
    epilog = "\n".join(["examples:", *lines])
    return {"epilog": epilog, "formatter_class": argparse.RawDescriptionHelpFormatter}
