"""From two names and some options to the pair of frames that they mean."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import astropy.coordinates as ac
from astropy.coordinates import BaseCoordinateFrame, ConvertError
from astropy.time import Time

from hiltonframes.exceptions import argument, note
from hiltonframes.models import itrf
from hiltonframes.models.centres import SOLAR_SYSTEM_BARYCENTRE
from hiltonframes.text import typed

from . import facts
from .arguments import as_frame
from .celestial import TEME, MeanPlace
from .centres import centre_named, same_centre
from .facts import FrameClass, centre_of, is_catalogue_frame, is_earth_centred, is_local
from .geometric import BIASED_AXES, Geometric, as_geometric
from .keywords import GEOCENTRE, advice_for
from .lending import set_attributes
from .local import WEATHER
from .names import NamedFrame, centred, read_name
from .planning import plan

Pair = tuple[BaseCoordinateFrame, BaseCoordinateFrame]
_SHARED = (
    "frame_bias", "pn_model", "eop", "itrf", "diurnal_aberration", "obstime", "axes_epoch",
    "equinox", "location", *WEATHER,
)  # fmt: skip
_OF_SOURCE = ("from_frame_bias", "from_axes_epoch")
# What a target takes from its source, as it would from a SkyCoord.
_LENT = ("pn_model", "eop")
_AXES_ALONE = re.compile(r"(?i:ICRF[-_ ]?[1-3]?)|EME2000")


class FrameOptions:
    """What a user says of two frames, each of which is a name, a class or a frame.

    The options are ``center``, ``to_center``, the ``scale`` of times in text, and attributes.
    """

    def __init__(self, from_frame: Any = None, to_frame: Any = None, **options: Any) -> None:
        self.from_frame, self.to_frame = from_frame, to_frame
        self.center, self.to_center = options.pop("center", None), options.pop("to_center", None)
        scale = options.pop("scale", None)
        for name in options.keys() - {*_SHARED, *_OF_SOURCE}:
            raise TypeError(f"there is no argument {name!r}. {advice_for(name, _SHARED) or ''}")
        given = {n: _read(n, value, scale) for n, value in options.items() if value is not None}
        #: Attributes for whichever frames take them, and for the source alone.
        self.shared = {name: given[name] for name in _SHARED if name in given}
        self.of_source = {n.removeprefix("from_"): given[n] for n in _OF_SOURCE if n in given}

    @cached_property
    def source(self) -> NamedFrame | None:
        """What `from_frame` means at its centre, if it is given."""
        return None if self.from_frame is None else _meaning(self.from_frame, self.center)

    def target(self, center: str | None = None) -> NamedFrame:
        """Return what `to_frame` means. `center` is a file's, which a name such as ICRF keeps."""
        return _meaning(self.to_frame, self.target_center(center))

    def target_center(self, center: str | None = None) -> str | None:
        """Return the centre that moves `to_frame`, if one does."""
        if self.to_center is not None:
            at_site = "location" in _meaning(self.to_frame, None).frame.frame_attributes
            return None if at_site and centre_named(self.to_center) == "earth" else self.to_center
        return (self.center or center) if _names_axes_alone(self.to_frame) else None

    def source_frame(self, stated: BaseCoordinateFrame | None) -> BaseCoordinateFrame | None:
        """Return `from_frame` by itself. It keeps the attributes of a file's frame of its class."""
        if (named := self.source) is None:
            return stated
        frame = named.frame() if stated is None else stated
        frame = frame.replicate_without_data(**named.attributes)
        if named.axes_of == "epoch" and frame.axes_epoch is None:
            raise ValueError(f"{self.from_frame} needs its epoch, which only a file can state here")
        return frame


@dataclass
class _End:
    """One of the two frames, while its attributes are gathered."""

    kind: FrameClass
    #: What its name, its file or a ``from_`` option says. No shared option replaces these.
    fixed: dict[str, Any]
    name: str
    axes_of: str | None = None
    #: Named as astropy's TEME. Ours is the same frame with choices, and stands in if one is made.
    is_plain_teme: bool = False
    attributes: dict[str, Any] = field(default_factory=dict)

    def takes(self, attribute: str) -> bool:
        if attribute == "axes_epoch" and (self.axes_of == "date" or self.is_plain_teme):
            return False
        if attribute == "frame_bias" and not _has_variant(self.kind, self.fixed.get("ref_axes")):
            return False
        return attribute in self.kind.frame_attributes and attribute not in self.fixed


def frame_pair(
    options: FrameOptions,
    stated: BaseCoordinateFrame | None = None,
    *,
    times: Time | None = None,
    center: str | None = None,
    stated_name: str | None = None,
    time_advice: str = "",
    site: ac.EarthLocation | None = None,
) -> Pair:
    """Return the source and the target, without data, each with the attributes that it takes.

    `stated` is the frame that a file states. `times` and `center` are the file's too, and so is
    `site`, which serves a horizon that is given none. An option such as ``frame_bias`` goes to each
    frame that the user names, but not to the file's, which keeps its own. With no `stated` and no
    ``from_frame``, the source is the ICRS.

    A SkyCoord would lend its frozen axes to a target of date, so transform its bare frame.
    """
    start, end = _ends(options, stated, center)
    start.name = stated_name or start.name
    shared, own_time = dict(options.shared), start.fixed.pop("obstime", None)
    known = (times, shared.pop("obstime", None), own_time, end.fixed.get("obstime"))
    time = next((each for each in known if each is not None), None)
    _fix_source(options.of_source, start, end)
    _share(shared, start, end, from_file=stated is not None)
    if site is not None and is_local(end.kind):
        end.attributes.setdefault("location", site)
    _complete(start, own_time if times is None and own_time is not None else time)
    _complete(end, time)
    if end.takes("location"):
        end.attributes.setdefault("location", GEOCENTRE)

    source, target = _centred(options, start, end, time)
    if time is None and _needs_time(source, target):
        advice = f"give {argument('obstime')}{time_advice}"
        raise ValueError(f"going from {start.name} to {end.name} needs a time: {advice}")
    for each in (start, end):
        if (hint := _astropys(each)) and (each is end or stated is None):
            note(hint)
        if each.kind is MeanPlace and "equinox" not in each.attributes:
            note(f"{each.name} has the equinox J2000.0: for another, give {argument('equinox')}")
    alike = start.kind is end.kind and "frame_bias" in shared
    if alike and source.frame_bias == target.frame_bias:
        advice = f"To go from another variant, give {argument('from_frame_bias')}"
        note(f"both frames have the frame_bias {source.frame_bias}. {advice}")
    _note_implied_centre(options, centre_of(source), centre_of(target))
    if isinstance(source, Geometric) or isinstance(target, Geometric):
        note_ephemeris(centre_of(source), centre_of(target))
    return source, target


def variants_of(*frames: BaseCoordinateFrame) -> Iterator[str]:
    """Yield " with frame_bias vlbi" for each frame that has a variant, if any was given one."""
    named = any(getattr(frame, "frame_bias", None) for frame in frames)
    for frame in frames:
        is_shown = named and _has_variant(type(frame), getattr(frame, "ref_axes", None))
        yield f" with frame_bias {frame.frame_bias or 'iau2000'}" if is_shown else ""


def note_ephemeris(start: str, end: str) -> None:
    """Say so if a change from one centre to another rests on the built-in ephemeris."""
    if not same_centre(start, end) and ac.solar_system_ephemeris.kernel is None:
        cause = "the centre was changed with astropy's built-in ephemeris, which is kilometres off"
        advice = f"give {argument('ephemeris', 'FILE')}"
        note(f"{cause} for the Earth and the Moon, and far more for a planet: {advice}")


def _names_axes_alone(frame: Any) -> bool:
    return isinstance(frame, str) and bool(_AXES_ALONE.fullmatch(frame.strip()))


def _note_implied_centre(options: FrameOptions, start: str, end: str) -> None:
    """Say so if a name such as ICRF changes the centre, which for an orbit message it does not."""
    if options.to_center is None and _names_axes_alone(options.to_frame) and start != end:
        advice = f"To keep the first frame's centre, give {argument('to_center', start)}"
        note(f"{options.to_frame.strip()} is taken to have the centre {end}. {advice}")


def _read(name: str, value: Any, scale: str | None) -> Any:
    if name.endswith(("obstime", "axes_epoch")):
        is_typed = isinstance(value, str | int | float)
        return typed.time(str(value), scale) if is_typed else typed.as_time(value)
    if name == "location" and isinstance(value, str):
        return typed.site(value, argument(name))
    return typed.as_epoch(value, of_equinox=True) if name == "equinox" else value


def _meaning(frame: Any, center: str | None) -> NamedFrame:
    if isinstance(frame, str):
        return read_name(frame, center)
    given = as_frame(frame)
    return centred(NamedFrame(type(given), set_attributes(given)), center, given.name)


def _ends(
    options: FrameOptions, stated: BaseCoordinateFrame | None, center: str | None
) -> tuple[_End, _End]:
    """Return the source and the target, with just what their names or the file say."""

    def named(frame: Any, meaning: NamedFrame) -> _End:
        name = frame.strip() if isinstance(frame, str) else meaning.frame.name
        is_teme = meaning.frame is ac.TEME
        return _End(meaning.frame, dict(meaning.attributes), name, meaning.axes_of, is_teme)

    if options.center is not None and options.source is None:
        of_file = stated is not None and same_centre(options.center, centre_of(stated))
        if not of_file and (options.to_center is not None or options.target_center() is None):
            origin, frame = argument("center"), argument("from_frame")
            raise ValueError(f"{origin} is the origin of the frame that {frame} names: give both")
    end = named(options.to_frame, options.target(center))
    if stated is None:
        return named(options.from_frame, options.source or NamedFrame(ac.ICRS)), end
    own = {} if options.source is None else options.source.attributes
    return _End(type(stated), {**set_attributes(stated), **own}, stated.name), end


def _fix_source(own: Mapping[str, Any], start: _End, end: _End) -> None:
    """Apply the options that are for the source alone."""
    for name, value in own.items():
        start.fixed.pop(name, None)
        if not _takers(name, start):
            raise ValueError(f"{argument(f'from_{name}')} does not apply to {start.name}")
        start.fixed[name] = value
    if "frame_bias" in own and end.takes("frame_bias"):
        end.attributes["frame_bias"] = "iau2000"


def _share(shared: Mapping[str, Any], start: _End, end: _End, *, from_file: bool) -> None:
    """Give each option to the frames that take it, and the target what the source lends."""
    for each in (start, end):
        # Otherwise a table would not record the model that its columns were made with.
        if each.is_plain_teme and "pn_model" in {*shared, *start.fixed}:
            each.kind = TEME
    for name, value in shared.items():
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
    if is_local(start.kind) and is_local(end.kind) and "location" in start.attributes:
        end.attributes.setdefault("location", start.attributes["location"])


def _takers(name: str, *ends: _End, from_file: bool = False) -> list[_End]:
    """Return the ends that an option applies to, of the source and the target in that order."""
    takers = [end for end in ends if end.takes(name)]
    if name in TEME.frame_attributes and (not takers or (from_file and ends[-1].is_plain_teme)):
        for end in (end for end in ends if end.is_plain_teme):
            end.kind = TEME
            takers.append(end)
    if name == "location":
        return [end for end in takers if is_local(end.kind)] or takers[-1:]
    if name == "axes_epoch" and any(end.axes_of == "epoch" for end in takers):
        return [end for end in takers if end.axes_of == "epoch"]
    if name in ("itrf", "equinox") or (from_file and name in ("axes_epoch", "frame_bias")):
        return takers[-1:]
    return takers


def _refuse_unless_fixed(name: str, value: Any, start: _End, end: _End) -> None:
    """Raise for an option that neither end takes, unless it repeats what one of them says."""
    for each in (end, start):
        if name in each.fixed:
            given, own = (each.kind(**{name: said}) for said in (value, each.fixed[name]))
            if given.is_equivalent_frame(own):
                return
            raise ValueError(f"{argument(name)} disagrees with {each.name}, which has its own")
    hints = "".join(f". {hint}" for hint in map(_astropys, (start, end)) if hint)
    raise ValueError(f"{argument(name)} applies to neither {start.name} nor {end.name}{hints}")


def _astropys(end: _End) -> str:
    """Return a remark for a frame of astropy's that has a twin here, or else ""."""
    twin = facts.twin_of(end.kind)
    if twin in (end.kind, TEME):
        return ""
    other = f" (or {ccsds})" if (ccsds := facts.facts_of(twin).ccsds) else ""
    return f"{end.name} is astropy's own frame; this package's is {twin.name}{other}"


def _complete(end: _End, time: Time | None) -> None:
    if time is not None and end.takes("obstime"):
        end.attributes["obstime"] = time
    if is_local(end.kind) and "location" not in end.attributes:
        advice = argument("location", "LON,LAT[,HEIGHT]")
        raise ValueError(f"a local frame needs a location: give {advice}")
    if end.axes_of == "epoch" and "axes_epoch" not in end.attributes:
        raise ValueError(f"{end.name} has the axes of one epoch: give {argument('axes_epoch')}")


def _centred(options: FrameOptions, start: _End, end: _End, time: Time | None) -> Pair:
    """Return the two frames, with the centres that their names leave open."""
    source = start.kind(**start.attributes)
    if end.kind is Geometric and (start.kind is Geometric or "ref_axes" in end.attributes):
        end.attributes.setdefault("center_body", centre_of(source))
    if end.kind is Geometric:  # Or else a SkyCoord would lend its own.
        end.attributes.setdefault("ref_axes", start.attributes.get("ref_axes", "ICRF"))
    target = end.kind(**end.attributes)
    moves = options.to_center is not None or centre_of(target) != SOLAR_SYSTEM_BARYCENTRE
    if moves and start.name.upper() == "ECLIPJ2000" and source.center_body is None:
        advice = argument("center", "SUN")
        raise ValueError(f"ECLIPJ2000 names only axes: give their origin, as in {advice}")

    leaves_or_reaches_earth = is_earth_centred(source) != is_earth_centred(target)
    has_light = leaves_or_reaches_earth and Geometric not in (start.kind, end.kind)
    if options.to_center is None or not has_light:
        return source, target
    if is_earth_centred(source):
        return source, _without_light(target, time)
    return _without_light(source, time), target


def _without_light(frame: BaseCoordinateFrame, time: Time | None) -> BaseCoordinateFrame:
    if (geometric := as_geometric(frame)) is None:
        axes = f"the axes ICRF, EME2000 or ECLIPJ2000, not {frame.name}"
        raise ValueError(f"{argument('to_center')} shifts states on {axes}")
    return geometric if time is None else geometric.replicate_without_data(obstime=time)


def _needs_time(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> bool:
    """Return whether the result depends on a time, for which astropy would assume J2000.0."""
    if not (facts.has_path(source) and facts.has_path(target)):
        return not (is_catalogue_frame(source) and is_catalogue_frame(target))
    try:
        plan(source, target)
    except ConvertError:
        return True
    return False


def _has_variant(kind: FrameClass, ref_axes: str | None) -> bool:
    return ref_axes in BIASED_AXES if kind is Geometric else "frame_bias" in kind.frame_attributes
