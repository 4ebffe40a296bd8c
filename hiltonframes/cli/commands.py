"""The commands. Each takes the options and returns a table."""

import contextlib
import re
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import astropy.coordinates as ac
import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.table import QTable

from hiltonframes.analysis import explain as explanation
from hiltonframes.analysis.compare import compare_biases
from hiltonframes.analysis.plot import plot_biases
from hiltonframes.engine.ephemeris import bodies, using
from hiltonframes.exceptions import quoted
from hiltonframes.files.tables.read_coordinates import read_coordinates
from hiltonframes.frames.arguments import as_frame
from hiltonframes.frames.celestial import CIRS, MeanPlace
from hiltonframes.frames.facts import centre_of, is_catalogue_frame
from hiltonframes.frames.geometric import Geometric
from hiltonframes.frames.names import warn_of_polar_motion
from hiltonframes.frames.pairs import FrameOptions, frame_pair
from hiltonframes.functions.observe import observe
from hiltonframes.text import typed

from . import convert, route
from .output import add_column, as_flag, check_plot, save_plot

_FILE = re.compile(r"^-$|/|\.(?!deg|rad)[a-z]{2}", re.IGNORECASE)


def compare(options: Namespace) -> QTable | None:
    """Return a position in each variant, or a catalogue's offsets, and save the maps if asked."""
    words, coord, table = options.position, None, None
    if not words and options.plot is None:
        raise ValueError("compare needs a position, RA DEC, or --plot FILE, or a catalogue's file")
    frame = options.source
    equinox = None if options.equinox is None else typed.as_epoch(options.equinox, of_equinox=True)
    if frame is not None and isinstance(as_frame(frame), MeanPlace):
        frame, equinox = MeanPlace(equinox=equinox), None
    of_file = convert.reading_arguments(options, options.columns)
    is_file = len(words) == 1 and (Path(words[0]).exists() or bool(_FILE.search(words[0])))
    if is_file:
        # The variants differ by a turn, so only directions count.
        of_file["columns"] = {"distance": None, "parallax": None} | of_file["columns"]
        coord = read_coordinates(words[0], frame=frame, **of_file)
    elif given := next((name for name, value in of_file.items() if value), None):
        raise ValueError(f"{as_flag(given)} is for a file")
    elif words:
        coord = _coordinate(as_frame("icrs" if frame is None else frame), words)
    if coord is not None:
        table = compare_biases(coord, options.reference, equinox=equinox, summary=is_file)
    if options.plot is not None:
        check_plot(options.plot)
        save_plot(plot_biases(reference=options.reference, position=coord), options.plot)
    if table is not None and options.format == "table":
        del table["measured_by"]  # It would push the numbers off a terminal's edge.
    return table


def transform(options: Namespace) -> QTable:
    """Return the position in the target frame."""
    if body := _body(options):
        result, meta = _observed(body, options)
        unit = u.km
    else:
        with _ends(options) as (coord, target):
            # A SkyCoord would lend its frozen axes to a target of date.
            frozen = getattr(coord.frame, "axes_epoch", None) is not None
            result = SkyCoord((coord.frame if frozen else coord).transform_to(target))
        frames, unit = _frames(options), coord.cartesian.x.unit
        start = frames.source.frame.name if frames.source else "icrs"
        meta = {"from": start, "to": frames.target().frame.name}
        if isinstance(target, Geometric):
            meta |= {"center": centre_of(target), "axes": target.ref_frame}
    table = QTable(meta=meta)
    has_distance = result.cartesian.x.unit.is_equivalent(u.m)
    names = _spherical_names(result.frame)
    if has_distance and (options.unit is not None or names[0] == "lon"):
        for name, value in zip("xyz", result.cartesian.xyz.to(unit), strict=True):
            add_column(table, name, value, ".13g")
    place = result.frame.represent_as(ac.SphericalRepresentation)
    add_column(table, names[0], place.lon.deg * u.deg, ".10f")
    add_column(table, names[1], place.lat.deg * u.deg, ".10f")
    if has_distance:
        add_column(table, "distance", u.Quantity(place.distance), ".13g")
    return table


def explain(options: Namespace) -> QTable:
    """Return how far each effect moves the position."""
    if body := _body(options):
        raise ValueError(f"explain takes a position, not a name such as {quoted(body)}")
    with _ends(options) as (coord, target):
        frozen = getattr(coord.frame, "axes_epoch", None) is not None
        if frozen and "axes_epoch" in target.frame_attributes and target.axes_epoch is None:
            # Otherwise the target would borrow the source's frozen axes.
            target = target.replicate_without_data(axes_epoch=target.obstime)
        return explanation.explain(coord, target)


def _frames(options: Namespace) -> FrameOptions:
    warn_of_polar_motion(options.source, options.target)
    return FrameOptions(options.source, options.target, **route.frame_arguments(options))


def _body(options: Namespace) -> str | None:
    """Return the position if it is a word, which can only be a body's name."""
    word = " ".join(options.position).strip().lower()
    return word if re.fullmatch(r"[a-z][-a-z ]+", word) else None


def _observed(body: str, options: Namespace) -> tuple[SkyCoord, dict[str, str]]:
    """Return where a body is seen from the target's origin, and what that place is."""
    for name in ("source", "unit", "distance", "to_center"):
        if getattr(options, name) is not None:
            raise ValueError(f"{as_flag(name)} does not apply to a body's name, such as {body}")
    kernel = options.ephemeris or ac.solar_system_ephemeris.get()
    with using(options.ephemeris):
        if body not in (known := [name for name in bodies() if name != "earth"]):
            advice = f"Give two angles, or one of {', '.join(known)}"
            raise ValueError(f"{quoted(body)} is neither a position nor a body. {advice}")
        if options.time is None:
            raise ValueError(f"the place of {body} needs a time: give --time")
        # This frame has just the attributes that `observe` needs, and collects them.
        choices, target = frame_pair(frames := _frames(options), CIRS(), stated_name=body)
        if isinstance(target, Geometric):
            raise ValueError(
                f"a body's name gives where it is seen, and {options.target} is for where it is: "
                f"give 0 0 0 --unit km --from ICRF --center {body} --to-center earth"
            )
        site = frames.shared.get("location")
        astrometric = is_catalogue_frame(target)
        if site is not None and not (astrometric or "location" in target.frame_attributes):
            raise ValueError(f"--site does not apply to {options.target}")
        seen = observe(body, choices.obstime, site, pn_model=choices.pn_model, eop=choices.eop)
        stage = seen.apparent if site is None else seen.topocentric
        stage = seen.astrometric if astrometric else stage
        assert stage is not None
        place = SkyCoord(stage.frame.realize_frame(stage.data.without_differentials()))
        # Here, while the kernel is active, in case the way to the target needs it.
        place = place.transform_to(target)
    kind = "astrometric" if astrometric else "apparent"
    origin = "the geocentre" if site is None else "the site"
    meta = {"from": body, "to": target.name, "place": f"{kind}, from {origin}"}
    return place, meta | {"ephemeris": Path(kernel).name}


def _spherical_names(frame: BaseCoordinateFrame) -> list[str]:
    spherical = frame.replicate_without_data(representation_type="spherical")
    return list(spherical.representation_component_names)


def _coordinate(
    frame: Any, words: Sequence[str], unit: str | None = None, distance: str | None = None
) -> SkyCoord:
    """Read two angles, or x, y and z."""
    parts = typed.cleaned(" ".join(words)).replace(", ", " ").split()
    if len(parts) == 1:
        parts = parts[0].split(",")
    if unit is not None:
        if len(parts) != 3 or distance is not None:
            raise ValueError("--unit goes with three numbers, x y z: no velocity and no --distance")
        length = typed.unit_like("--unit", typed.cleaned(unit), u.m)
        xyz = [typed.number("position", part) for part in parts] * length
        return SkyCoord(frame.realize_frame(ac.CartesianRepresentation(xyz)))
    if len(parts) == 6:
        parts = [" ".join(parts[:3]), " ".join(parts[3:])]
    if len(parts) != 2:
        got = quoted(" ".join(parts))
        raise ValueError(f"a position is two angles, or x y z with --unit; got {got}")
    in_hours = _spherical_names(frame)[0] in ("ra", "ha")
    lon, lat = typed.angle(parts[0], "EW", in_hours), typed.angle(parts[1], "NS")
    if distance is None:
        return SkyCoord(frame.realize_frame(ac.UnitSphericalRepresentation(lon, lat)))
    length = typed.quantity("--distance", distance, u.m, unit_required=True)
    if length <= 0:
        raise ValueError(f"--distance must be positive, not {length}")
    return SkyCoord(frame.realize_frame(ac.SphericalRepresentation(lon, lat, length)))


@contextlib.contextmanager
def _ends(options: Namespace) -> Iterator[tuple[SkyCoord, BaseCoordinateFrame]]:
    """Give the coordinate and the target frame, with --ephemeris active."""
    names = (name for name in (options.source, options.target) if name)
    has_centre = options.center or options.to_center or "geometric" in map(str.lower, names)
    if options.ephemeris is not None and not has_centre:
        raise ValueError("--ephemeris goes with a body's name, such as moon, or with a centre")
    if options.unit is not None and options.source is None:
        advice = "give --from, such as GCRF or EME2000 for a satellite"
        raise ValueError(f"x y z need their frame: {advice}")
    with using(options.ephemeris):
        source, target = frame_pair(_frames(options))
        yield _coordinate(source, options.position, options.unit, options.distance), target
