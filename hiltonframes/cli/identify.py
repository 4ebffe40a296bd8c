"""The ``identify`` command: which frame a star list or an ephemeris is in."""

import argparse
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import ICRS, CartesianRepresentation, SkyCoord
from astropy.table import QTable
from astropy.time import Time
from numpy.typing import NDArray

from hiltonframes.analysis.identify import identify_bias
from hiltonframes.analysis.identify_frame.identification import identify_frame, printed_columns
from hiltonframes.exceptions import note
from hiltonframes.files.tables.read_coordinates import Listing, read_listing
from hiltonframes.files.tables.request import Request
from hiltonframes.frames.arguments import coordinate
from hiltonframes.frames.facts import is_catalogue_frame
from hiltonframes.functions.observe import observe
from hiltonframes.text import typed

from . import convert, route

EXAMPLES = ["theirs.csv gaia.csv --errors 2mas", "theirs.csv orbit.oem --unit km"]
Rows = NDArray[np.intp]
_SAME_TIME_SECONDS = 1e-6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the two files, and what may be said of them."""
    add = parser.add_argument
    add("unknown", metavar="UNKNOWN", help="a star list, a table of x y z, or an orbit message")
    add("known", metavar="KNOWN", help="the same stars or states, in a frame that is known")
    route.add_source(add, "KNOWN's frame, if it does not state one")
    add("--center", help="the origin of KNOWN's frame, as in CENTER_NAME, such as EARTH")
    add("--time", help="of states that have none; or UNKNOWN's epoch, to move KNOWN's stars to")
    route.add_scale_and_eop(add)
    add("--errors", help="1 sigma of a difference in one coordinate, such as 2mas or 5mm")
    add("--known-columns", help="as --columns, which is for UNKNOWN", **convert.ROLES_AND_NAMES)
    convert.add_column_options(parser)


def identify(options: argparse.Namespace) -> QTable:
    """Return the candidates, with the verdict in the table's heading."""
    if options.unknown == options.known == "-":
        raise ValueError("only one of the two files can be the standard input")
    unknown, known = _read(options, known=False), _read(options, known=True)
    kinds = [isinstance(each.data, CartesianRepresentation) for each in (unknown, known)]
    if kinds[0] != kinds[1]:
        states, stars = (options.unknown, options.known)[:: 1 if kinds[0] else -1]
        raise ValueError(
            f"{states} holds x y z but {stars} holds angles: give two ephemerides or two star lists"
        )
    found, result = (_of_states if kinds[0] else _of_stars)(options, unknown, known)
    if options.format != "table":
        result.meta |= {"fits": bool(found.fits), "explained": bool(found.explained)}
        result.meta["rivals"] = list(found.rivals)
    call = {} if found.call is None else {"call": found.call}
    result.meta = {"verdict": found.message} | call | result.meta
    return result


def _read(options: argparse.Namespace, *, known: bool) -> Listing:
    given = convert.reading_arguments(options, options.known_columns if known else options.columns)
    frame, centre = (options.source, options.center) if known else (None, None)
    given |= {"scale": options.scale, "center": centre, "epoch": options.epoch if known else None}
    request = Request(frame, **given)
    request.refuses_hours = known  # The verdict will say if UNKNOWN's degrees are hours.
    # If this file is a message, the options for tables are for the other file. UNKNOWN's frame is
    # still to be found, so any will do in place of its REF_FRAME.
    of_both = {name: getattr(options, name) for name in ("scale", "center", "encoding")}
    request.for_message = Request(options.source if known else "GCRF", **of_both)
    return read_listing(options.known if known else options.unknown, request)


def _of_states(options: argparse.Namespace, unknown: Listing, known: Listing) -> tuple[Any, QTable]:
    if known.frame is None:
        raise ValueError(f"{options.known} does not state its frame: give --from, such as GCRF")
    theirs, ours = _paired_states(unknown, known)
    time = _given_time(options)
    for listing, rows in ((known, ours), (unknown, theirs)):
        if time is None and listing.times is not None:
            time = listing.times[rows]
    if options.time is None and unknown.times is not None and known.times is not None:
        # A row with an empty time has NaN for its position, and some other row's time.
        whole = np.isfinite(unknown.data.x.value[theirs] + known.data.x.value[ours])
        _note_other_times((unknown.times[theirs[whole]] - known.times[ours[whole]]).sec)
    found = identify_frame(
        unknown.data[theirs],
        coordinate(known.frame, known.data[ours], time),
        errors=_errors(options, u.m),
        eop=route.as_typed(options.eop),
    )
    return found, printed_columns(found.table) if options.format == "table" else found.table


def _note_other_times(seconds: NDArray[np.float64]) -> None:
    """Say how the two files' times differ for the same states, since only KNOWN's are used."""
    if not np.any(np.abs(seconds) > _SAME_TIME_SECONDS):
        return
    low, high = (f"{value:+.9g}" for value in np.round([seconds.min(), seconds.max()], 6))
    note(
        f"UNKNOWN's times are {low if low == high else f'{low} to {high}'} s from KNOWN's for the "
        "same states, and KNOWN's were used. If a file has another time scale, name it in the "
        "heading, as in Time (TAI)"
    )


def _of_stars(options: argparse.Namespace, unknown: Listing, known: Listing) -> tuple[Any, QTable]:
    if options.eop is not None:
        raise ValueError("--eop is for ephemerides, and these are star lists")
    theirs, ours = _paired_stars(unknown, known)
    frame, time = ICRS() if known.frame is None else known.frame, _given_time(options)
    if not is_catalogue_frame(frame):
        raise ValueError(f"KNOWN must be a catalogue's places, as in the ICRS, not in {frame.name}")
    data = known.data[ours]
    if data.differentials and time is not None:
        if known.times is None:
            raise ValueError(f"{options.known} does not state its epoch: give --epoch")
        stars = observe(coordinate(frame, data, known.times[ours]), time).bcrs
    elif time is not None:
        raise ValueError(f"--time moves stars by their motions: {options.known} has none")
    else:
        has_epoch = data.differentials and known.times is not None
        stars = coordinate(frame, data, known.times[ours] if has_epoch else None)  # type: ignore[index]

    errors = _errors(options, u.mas)
    if errors is None and unknown.errors is not None:
        own = 0 * u.mas if known.errors is None else known.errors[ours]
        errors = np.hypot(unknown.errors[theirs], own)
        note(f"the errors are those that {'UNKNOWN gives' if own.isscalar else 'both lists give'}")
    measured = SkyCoord(ICRS(unknown.data[theirs].without_differentials()))
    found = identify_bias(measured, stars, errors)
    if "years_moved" in found.fitted and time is None:
        note("UNKNOWN's epoch was fitted to the proper motions: give --time if you know it")

    result = found.table["name", "chi2", "p_value", "rms"]
    if options.format != "table":
        for axis, angles in zip("xyz", found.table["angles"].T, strict=True):
            result[f"angle_{axis}"] = angles
    if found.outliers:
        result.meta["left out"] = "; ".join(
            f"source {index} is row {theirs[index] + 1} of {options.unknown}"
            + ("" if unknown.names is None else f" ({unknown.names[theirs[index]].strip()})")
            for index in found.outliers[:10]
        )
    return found, result


def _paired_stars(unknown: Listing, known: Listing) -> tuple[Rows, Rows]:
    """Return the rows that hold the same stars: by their names if they can, or else in order."""
    names = [[" ".join(name.lower().split()) for name in s.names or ()] for s in (unknown, known)]
    rows = [{name: row for row, name in enumerate(own) if name} for own in names]
    unique = all(len(r) == sum(map(bool, own)) for r, own in zip(rows, names, strict=True))
    shared = [(row, rows[1][name]) for name, row in rows[0].items() if name in rows[1]]
    pairings = {"by name": tuple(np.transpose(shared))} if unique and len(shared) > 1 else {}
    return _best(pairings, unknown, known, lambda a, b: (a - b).norm())


def _paired_states(unknown: Listing, known: Listing) -> tuple[Rows, Rows]:
    """Return the rows that hold the same states: by their times if they can, or else in order."""
    pairings = {}
    if unknown.times is not None and known.times is not None:
        theirs, ours = ((each.times - known.times[0]).sec for each in (unknown, known))
        order = np.argsort(ours, kind="stable")
        after = np.searchsorted(ours[order], theirs - _SAME_TIME_SECONDS)
        nearest = order[np.minimum(after, len(ours) - 1)]
        same = np.abs(ours[nearest] - theirs) <= _SAME_TIME_SECONDS
        if same.any():
            pairings["by time"] = np.flatnonzero(same), nearest[same]
    # A turn keeps a position's length, which thus shows a true pairing even if a clock is wrong.
    return _best(pairings, unknown, known, lambda a, b: abs(a.norm() - b.norm()))


def _best(
    pairings: dict[str, Any], unknown: Listing, known: Listing, apart: Any
) -> tuple[Rows, Rows]:
    """Return the pairing whose pairs lie nearest, of those given and the order of the rows."""
    counts = len(unknown.data), len(known.data)
    if 0 in counts:
        raise ValueError(f"{'KNOWN' if counts[0] else 'UNKNOWN'} has no rows")
    if counts[0] == counts[1]:
        pairings = pairings | {"in order": (np.arange(counts[0]),) * 2}
    if not pairings:
        raise ValueError(
            f"UNKNOWN has {counts[0]:,} rows and KNOWN has {counts[1]:,}, and no names or times "
            "in common tell which belong together"
        )
    theirs, ours = (each.data.without_differentials().to_cartesian() for each in (unknown, known))

    def misfit(how: str) -> float:
        gaps = apart(theirs[pairings[how][0]], ours[pairings[how][1]]).value
        return float(np.median(gaps[np.isfinite(gaps)])) if np.isfinite(gaps).any() else np.inf

    # In another frame or unit, no pairing brings the pairs near: then names and times decide.
    how = min(pairings, key=lambda one: misfit(one) * (2 if one == "in order" else 1))
    first, second = pairings[how]
    note(f"paired {len(first):,} of {counts[0]:,} rows {how}")
    return first, second


def _given_time(options: argparse.Namespace) -> Time | None:
    return None if options.time is None else typed.time(options.time, options.scale)


def _errors(options: argparse.Namespace, like: u.UnitBase) -> u.Quantity | None:
    text = options.errors
    return None if text is None else typed.quantity("--errors", text, like, unit_required=True)
