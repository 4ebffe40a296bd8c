"""From a segment's metadata to its frame, and back.

A message's axes are turned apart from any change of its centre. So they are always handled as those
of an Earth-centred frame, whatever the centre is.
"""

import contextlib
import re
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

import astropy.coordinates as ac
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, ConvertError

from hiltonframes.exceptions import argument, warn_caller
from hiltonframes.frames.arguments import as_frame
from hiltonframes.frames.celestial import EME2000
from hiltonframes.frames.centres import known_centre
from hiltonframes.frames.facts import CCSDS_NAMES, facts_of, frame_with, is_barycentric, twin_of
from hiltonframes.frames.geometric import Geometric, as_geometric
from hiltonframes.frames.lending import set_attributes
from hiltonframes.frames.names import NamedFrame, doubt_of_polar_motion, read_name
from hiltonframes.frames.pairs import Pair
from hiltonframes.frames.terrestrial import ITRS, TIRS
from hiltonframes.models.centres import SOLAR_SYSTEM_BARYCENTRE

from .clocks import read_epochs, write_epoch

Keys = Mapping[str, str]
_REALISATIONS = {"ITRF93": "ITRF-93", "ITRF97": "ITRF-97"}
# Other names of CCSDS and SANA, which are written if they are asked for.
_SYNONYMS = (
    "ICRF", "GRC", "TDR", "GTOD", "EFG", "FIXED_EARTH", "MOD_EARTH", "MOE_EARTH", "TOD_EARTH",
    "TOE_EARTH", "TEMEOFDATE", "TEMEOFEPOCH",
)  # fmt: skip
_OF_EPOCH = re.compile(r"^(?:MOE|TOE|ALIGN)|EPOCH$", re.IGNORECASE)
_FIXED_AXES = (ac.GCRS, EME2000, Geometric)
# The Earth-centred frame for each of the ``ref_axes`` that a message can name.
_OF_AXES = {
    "ICRF": NamedFrame(ac.GCRS),
    "EME2000": NamedFrame(EME2000),
    "ECLIPJ2000": NamedFrame(Geometric, {"center_body": "earth", "ref_axes": "ECLIPJ2000"}),
}
_SHARED = ("pn_model", "eop")
#: The attributes that no key of a message can hold.
RECORDED = (*_SHARED, "frame_bias")


class AroundAnotherCenter(BaseCoordinateFrame):  # type: ignore[misc]
    """Holds the states that `Geometric` cannot: about an asteroid, say, or on Mars's own axes.

    It has no edges, so nothing misplaces them.
    """

    default_representation = ac.CartesianRepresentation
    default_differential = ac.CartesianDifferential

    obstime = ac.TimeAttribute()
    # A failed transform makes these names global, so they are not those that `Geometric` also has.
    stated_center = ac.Attribute()
    stated_axes = ac.Attribute()

    center_name = property(attrgetter("stated_center"))
    ref_frame = property(attrgetter("stated_axes"))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. Release 0.2 also kept here the states that are now in `Geometric`."""
        self.__dict__ = dict(state)
        if "_center_name" in state:
            keys = {"CENTER_NAME": state["_center_name"], "REF_FRAME": state["_ref_frame"]}
            frame = frame_at_center(keys, {})
            kept = ("obstime", "representation_type", "differential_type")
            data = self.data if self.has_data else None
            self.__dict__ = vars(frame.realize_frame(data, **{n: getattr(self, n) for n in kept}))
            self.__class__ = type(frame)


def check(metadata: Keys, attributes: Keys, covariance_frames: Iterable[str | None]) -> None:
    """Raise if a segment's frame is ambiguous, or is Earth-centred and not known.

    Warn of a REF_FRAME_EPOCH that no axes take.
    """
    name = metadata.get("REF_FRAME")
    if name is None:
        raise ValueError(f"REF_FRAME is missing: name the frame with {argument('frame')}")
    if name.upper() in ("J2000", "J2000.0", "J2K"):
        raise ValueError(
            f"REF_FRAME = {name} is ambiguous. Say which it means with {argument('frame')}: ICRF, "
            "as SPICE and JPL have it, or EME2000, as STK and Orekit do. They are 23 mas apart, "
            "which is up to 0.8 m in a low orbit"
        )
    try:
        frame = _stated(metadata, attributes)
    except ValueError:
        if is_earth(metadata["CENTER_NAME"]):
            raise
        return  # Such states are never turned, so they keep all their keys.
    if _has_spare_epoch(frame, metadata) and not any(map(needs_epoch, covariance_frames)):
        own = "axes that never move" if _is_inertial(frame) else "the axes of each date"
        warn_caller(f"REF_FRAME_EPOCH is ignored: {name} has {own}.")


def needs_epoch(name: str | None) -> bool:
    """Return whether a name, which need not be one of ours, is of axes at the REF_FRAME_EPOCH."""
    return bool(name and _OF_EPOCH.search(name))


def overrules(meant: Keys, stated: Keys) -> bool:
    """Return whether the keys of a user's frame differ from a file's, in more than spelling."""
    old, new = _known_frame(stated), _known_frame(meant)
    if old is None or new is None:
        return "REF_FRAME" in stated
    return described(old, meant) != described(new, meant) or _has_spare_epoch(new, stated)


def contradicts(frame: BaseCoordinateFrame, stated: Keys) -> bool:
    """Return whether a frame that overrules a file's keys is not one that they may mean.

    J2000 may mean the ICRF, and TDR the ITRF.
    """
    if _known_frame(stated) is None:
        return False
    return not (isinstance(frame, ITRS) and doubt_of_polar_motion(stated["REF_FRAME"]))


def _known_frame(metadata: Keys) -> BaseCoordinateFrame | None:
    try:
        return _stated(metadata, {})
    except (KeyError, ValueError):
        return None


def label(metadata: Keys) -> str:
    """Return a segment's axes in words, such as "TOD of 2020-01-01T00:00:00"."""
    epoch = f" of {metadata['REF_FRAME_EPOCH'][:40]}" if "REF_FRAME_EPOCH" in metadata else ""
    return metadata["REF_FRAME"][:40] + epoch


def warn_of_polar_motion(
    metadata: Keys, covariance_frames: Iterable[str | None], *, reading: bool
) -> None:
    """Warn of names of Earth-fixed axes that other programs take to include polar motion."""
    if not is_earth(metadata["CENTER_NAME"]):
        return
    for name in {(each or "").upper() for each in (metadata["REF_FRAME"], *covariance_frames)}:
        if doubt := doubt_of_polar_motion(name):
            advice = "For those axes, convert to ITRF. For ours, GTOD leaves no doubt"
            if reading and name == metadata["REF_FRAME"].upper():
                advice = f"Say which is meant with {argument('frame')}: ITRF with it, TIRS without"
            elif reading:
                advice = "If COV_REF_FRAME means those axes, change it to ITRF"
            warn_caller(f"{doubt}. {advice}.")


def turnable_frame(metadata: Keys, attributes: Keys) -> BaseCoordinateFrame:
    """Return the Earth-centred frame with a segment's axes, or raise if they cannot be turned."""
    name, center = metadata["REF_FRAME"], metadata["CENTER_NAME"]
    if is_earth(center):
        return _stated(metadata, attributes)
    try:
        frame = _stated(metadata, attributes)
    except ValueError:
        raise _not_around(center, name) from None
    # Around another body, a bare TOD could mean that body's own equator.
    if name.upper() in ("TOD", "MOD") or not _is_inertial(frame):
        raise _not_around(center, name)
    return frame


def frame_at_center(metadata: Keys, attributes: Keys) -> BaseCoordinateFrame:
    """Return a segment's frame with its true origin."""
    centre = known_centre(metadata["CENTER_NAME"])
    if centre == "earth":
        return _stated(metadata, attributes)
    with contextlib.suppress(ValueError):
        frame = _stated(metadata, attributes)
        kind = frame_with(facts_of(frame).ref_axes, SOLAR_SYSTEM_BARYCENTRE)
        if centre == SOLAR_SYSTEM_BARYCENTRE and kind:
            return kind(**_set(frame, ["frame_bias"]))
        if centre is not None and (geometric := as_geometric(frame, centre)) is not None:
            return geometric
    stated = {"stated_center": metadata["CENTER_NAME"], "stated_axes": metadata["REF_FRAME"]}
    return AroundAnotherCenter(**stated)


def meant_frame(frame: Any, metadata: Keys, attributes: Keys) -> BaseCoordinateFrame:
    """Return the frame that a user says a segment is in. The segment fills what that leaves out."""
    if isinstance(frame, str):
        meant = _from_meaning(meaning_of(frame), frame, metadata)
    else:
        meant = _geocentric(as_frame(frame))
        if "axes_epoch" in meant.frame_attributes and meant.axes_epoch is None:
            meant = meant.replicate_without_data(axes_epoch=_epoch(metadata))
    try:
        stated = _stated({**metadata, "REF_FRAME_EPOCH": ""}, attributes)
    except (KeyError, ValueError):
        return meant
    return _filled(meant, stated, ("itrf", *RECORDED)) if type(stated) is type(meant) else meant


def target_frame(frame: Any, center: str) -> BaseCoordinateFrame:
    """Return the Earth-centred frame with the axes that a message is to be given."""
    if isinstance(frame, str):
        frame = ac.GCRS if frame.strip().upper().startswith("ICRF") else frame
    given = as_frame(frame)
    if is_earth(center) and is_barycentric(given) and (ccsds := _name_of(type(given))):
        raise ConvertError(
            f"A message keeps its centre, the Earth, but {given.name} is barycentric. "
            f"{ccsds} has the same axes at the Earth."
        )
    target = _geocentric(given)
    if not (is_earth(center) or _is_inertial(target)):
        raise _not_around(center, target.name)
    return target


def can_name(frame: BaseCoordinateFrame) -> bool:
    """Return whether an Earth-centred message can be in a frame."""
    try:
        target_frame(frame, "EARTH")
    except ConvertError:
        return False
    return True


def covariance_frame(
    name: str | None, segment_frame: BaseCoordinateFrame, metadata: Keys
) -> BaseCoordinateFrame | None:
    """Return the frame of a covariance, or None if it has axes that are not to be turned."""
    if name is None or name.upper() == metadata["REF_FRAME"].upper():
        return segment_frame
    keys = {**metadata, "REF_FRAME": name}
    try:
        if meaning_of(name).axes_of != "epoch":
            keys.pop("REF_FRAME_EPOCH", None)
        return turnable_frame(keys, {})
    except (ValueError, ConvertError):
        return None


def shared(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> Pair:
    """Return two frames, each with the other's model and Earth orientation if it has none."""
    return _filled(source, target, _SHARED), _filled(target, source, _SHARED)


def described(frame: BaseCoordinateFrame, metadata: Keys) -> tuple[dict[str, str], dict[str, str]]:
    """Return the metadata that name a frame, and its attributes that have no key."""
    keys = {key: value for key, value in metadata.items() if key != "REF_FRAME_EPOCH"}
    name = _name_of(type(frame))
    if type(frame) is ac.GCRS and not is_earth(keys["CENTER_NAME"]):
        name = "ICRF"
    if realisation := getattr(frame, "itrf", None):
        name = _REALISATIONS.get(realisation) or re.sub(r"F(\d\d)$", r"F19\1", realisation)
    keys["REF_FRAME"] = name
    if (epoch := getattr(frame, "axes_epoch", None)) is not None:
        # Given a bare TOD or TEME with an epoch, Orekit takes the axes of date in silence.
        keys["REF_FRAME"] = facts_of(frame).ccsds_of_epoch or name
        keys["REF_FRAME_EPOCH"] = write_epoch(epoch, keys["TIME_SYSTEM"])
    return keys, _set(frame, RECORDED)


def synonym(name: str | None, written: str) -> str:
    """Return the name that a user asked for if the standards have it, or else the usual one."""
    upper = (name or "").strip().upper()
    return upper if upper in _SYNONYMS else written


def is_earth(center: str) -> bool:
    """Return whether a CENTER_NAME is the Earth's."""
    return known_centre(center) == "earth"


def meaning_of(name: str) -> NamedFrame:
    """Return what a name says of a message's axes, with the Earth-centred class that has them."""
    try:
        meaning = read_name(name)
    except ValueError as error:
        raise ValueError(str(error).partition(" Known names")[0]) from None
    if meaning.frame is Geometric:
        return _OF_AXES[meaning.attributes.get("ref_axes", "ICRF")]
    if not _name_of(kind := _in_messages(meaning.frame)):
        raise ValueError(f"A message cannot be in the frame {name}.")
    return NamedFrame(kind, meaning.attributes, meaning.axes_of)


def _in_messages(kind: type[BaseCoordinateFrame]) -> type[BaseCoordinateFrame]:
    """Return our class with the same axes at the Earth: a message names no program's version."""
    at_earth = frame_with(facts_of(kind).ref_axes, "earth") if is_barycentric(kind) else None
    return at_earth or twin_of(kind)


def _name_of(kind: type[BaseCoordinateFrame]) -> str:
    return facts_of(_in_messages(kind)).ccsds or ""


def _stated(metadata: Keys, attributes: Keys) -> BaseCoordinateFrame:
    name = metadata["REF_FRAME"]
    try:
        meaning = meaning_of(name)
    except ValueError as error:
        raise ValueError(f"REF_FRAME: {error} Name the frame with {argument('frame')}") from None
    frame = _from_meaning(meaning, name, metadata)
    own = {key: value for key, value in attributes.items() if key in frame.frame_attributes}
    return frame.replicate_without_data(**own)


def _from_meaning(meaning: NamedFrame, name: str, metadata: Keys) -> BaseCoordinateFrame:
    if meaning.axes_of == "date" or "axes_epoch" not in meaning.frame.frame_attributes:
        return meaning.frame(**meaning.attributes)
    epoch = _epoch(metadata)
    if epoch is None and meaning.axes_of == "epoch":
        raise ValueError(f"{name} needs a REF_FRAME_EPOCH, the epoch of its axes")
    return meaning.frame(axes_epoch=epoch)


def _epoch(metadata: Keys) -> Any:
    text = metadata.get("REF_FRAME_EPOCH")
    try:
        return read_epochs([text], metadata["TIME_SYSTEM"])[0] if text else None
    except ValueError as error:
        raise ValueError(f"REF_FRAME_EPOCH: {error}") from None


def _has_spare_epoch(frame: BaseCoordinateFrame, metadata: Keys) -> bool:
    """Return whether there is a REF_FRAME_EPOCH that is not the epoch of a frame's axes."""
    if "REF_FRAME_EPOCH" not in metadata or getattr(frame, "axes_epoch", None) is not None:
        return False
    # Writers give J2000.0 as midnight or noon, and in any time system.
    is_j2000 = metadata["REF_FRAME_EPOCH"].startswith(("2000-01-01", "2000-001"))
    return not (is_j2000 and _is_inertial(frame))


def _geocentric(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Return the frame of a message that has these axes, with no times and no data."""
    if isinstance(frame, Geometric):
        if (meaning := _OF_AXES.get(axes := frame.ref_frame)) is None:
            raise ConvertError(f"A message has no name for the axes {axes!r}: use ECLIPJ2000.")
        bias = _set(frame, ["frame_bias"]) if meaning.frame is EME2000 else {}
        return meaning.frame(**meaning.attributes, **bias)
    if not _name_of(kind := _in_messages(type(frame))):
        raise ConvertError(
            f"A message cannot be in the frame {frame.name}: its frames are ICRF, "
            f"{', '.join(CCSDS_NAMES)} and the other realisations of the ITRF."
        )
    location = getattr(frame, "location", None)
    offsets = [] if location is None else list(location.geocentric)
    if isinstance(frame, ac.GCRS):
        offsets += [frame.obsgeoloc.xyz, frame.obsgeovel.xyz]
    if any(np.any(offset.value) for offset in offsets):
        raise ConvertError(f"A message keeps its centre, but this {frame.name} is at a site.")
    attributes = _set(frame, ("axes_epoch", "itrf", *RECORDED))
    if getattr(attributes.get("axes_epoch"), "shape", ()):
        raise ConvertError("A message has one REF_FRAME_EPOCH, so axes_epoch must be one time.")
    return kind(**attributes)


def _set(frame: BaseCoordinateFrame, names: Iterable[str]) -> dict[str, Any]:
    given = set_attributes(frame)
    return {name: given[name] for name in names if name in given}


def _filled(
    frame: BaseCoordinateFrame, other: BaseCoordinateFrame, names: Iterable[str]
) -> BaseCoordinateFrame:
    unset = [n for n in names if n in frame.frame_attributes and getattr(frame, n) is None]
    return frame.replicate_without_data(**_set(other, unset))


def _is_inertial(frame: BaseCoordinateFrame) -> bool:
    return type(frame) in _FIXED_AXES or getattr(frame, "axes_epoch", None) is not None


def is_earth_fixed(name: str) -> bool:
    """Return whether a REF_FRAME turns with the Earth."""
    try:
        return meaning_of(name).frame in (TIRS, ITRS)
    except ValueError:
        return False


def _not_around(center: str, name: str) -> ConvertError:
    return ConvertError(
        f"The message is centred on {center[:40]}, so {name[:40]} cannot be used. Around a centre "
        "other than the Earth, only inertial axes can be turned: ICRF, EME2000, ECLIPJ2000, and "
        "MOE_EARTH, TOE_EARTH or TEMEOFEPOCH with the epoch of the axes. For a target that moves "
        f"with the Earth, change the centre too, with {argument('transform_to.center')}."
    )
