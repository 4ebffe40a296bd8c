"""What is so of each frame: its centre, its axes, its name in CCSDS, and our twin of astropy's.

These take a frame or its class. The table is by name, since our own classes import this file.
"""

from typing import NamedTuple, TypeAlias

from astropy.coordinates import BaseCoordinateFrame, frame_transform_graph

from hiltonframes.models.centres import SOLAR_SYSTEM_BARYCENTRE

from .astropy_frames import ENTRANCES, GATEWAYS, HELIOCENTRIC, has_fixed_axes

FrameClass: TypeAlias = type[BaseCoordinateFrame]
FrameOrClass: TypeAlias = BaseCoordinateFrame | FrameClass


class Facts(NamedTuple):
    """What a frame's class does not itself tell."""

    #: The ``ref_axes`` of a `Geometric` that has the same axes.
    ref_axes: str | None = None
    #: What an orbit message about the Earth calls it.
    ccsds: str | None = None
    #: What any orbit message calls it if its axes are those of one epoch.
    ccsds_of_epoch: str | None = None
    #: The name of our frame that stands for one of astropy's.
    twin: str | None = None


# A name is that of CCSDS 502.0-B-3, section 3.2.3.3, or else that of SANA's registry of celestial
# body reference frames. The registry has TOD_EARTH and TEMEOFDATE, but Orekit reads neither.
_FACTS = {
    "icrs": Facts(ref_axes="ICRF"),
    "gcrs": Facts(ref_axes="ICRF", ccsds="GCRF"),
    "hcrs": Facts(ref_axes="ICRF"),
    "j2000dynamical": Facts(ref_axes="EME2000"),
    "eme2000": Facts(ref_axes="EME2000", ccsds="EME2000"),
    "heliocentriceclipticiau76": Facts(ref_axes="ECLIPJ2000"),
    "custombarycentricecliptic": Facts(ref_axes="ECLIPJ2000"),
    # SPICE's name: the registry's J2000_ECLIPTIC need not be turned from the ICRF, as this is.
    "geometric": Facts(ccsds="ECLIPJ2000"),  # On other axes, a message has it as another frame.
    "meanofdate": Facts(ccsds="MOD_EARTH", ccsds_of_epoch="MOE_EARTH"),
    "trueofdate": Facts(ccsds="TOD", ccsds_of_epoch="TOE_EARTH"),
    "hf_teme": Facts(ccsds="TEME", ccsds_of_epoch="TEMEOFEPOCH"),
    "hf_cirs": Facts(ccsds="CIRS"),
    "tirs": Facts(ccsds="TIRS"),
    "hf_itrs": Facts(ccsds="ITRF2020"),
    "tete": Facts(twin="trueofdate"),
    **{name: Facts(twin=f"hf_{name}") for name in ("teme", "cirs", "itrs", "hadec", "altaz")},
}
CCSDS_NAMES = [facts.ccsds for facts in _FACTS.values() if facts.ccsds]


def facts_of(frame: FrameOrClass) -> Facts:
    """Return a frame's row of the table, or an empty one."""
    return _FACTS.get(frame.name, Facts())


def twin_of(frame: FrameOrClass) -> FrameClass:
    """Return our class that stands for one of astropy's, or else the frame's own class."""
    return frame_transform_graph.lookup_name(facts_of(frame).twin) or _class_of(frame)


def frame_with(ref_axes: str | None, centre: str) -> FrameClass | None:
    """Return the class other than `Geometric` that has some axes about a centre, if one has."""
    names = (name for name, facts in _FACTS.items() if ref_axes and facts.ref_axes == ref_axes)
    kinds = map(frame_transform_graph.lookup_name, names)
    return next((kind for kind in kinds if centre_of(kind) == centre), None)


def borrows_choices(frame: FrameOrClass) -> bool:
    """Return whether a frame of astropy's takes ``pn_model`` and ``eop`` from ours beside it."""
    return frame.name in ("itrs", "teme")


def has_path(frame: FrameOrClass) -> bool:
    """Return whether `plan` knows this frame."""
    # A sky-offset frame inherits a path that is not its own.
    kind = _class_of(frame)
    return kind in GATEWAYS or "_path" in vars(kind)


def is_barycentric(frame: FrameOrClass) -> bool:
    """Return whether a frame that has a path is at the barycentre."""
    return frame.name == "icrs" or getattr(frame, "_barycentric", False)


def is_geometric(frame: FrameOrClass) -> bool:
    """Return whether a frame has a centre of its own choice and follows no light."""
    return "center_body" in frame.frame_attributes


def is_earth_centred(frame: FrameOrClass) -> bool:
    """Return whether a frame holds what is seen from the Earth: from its centre, or near it."""
    at_earth = has_path(frame) and not (is_barycentric(frame) or is_geometric(frame))
    return at_earth or _class_of(frame) in ENTRANCES


def is_local(frame: FrameOrClass) -> bool:
    """Return whether a frame is that of a site's horizon or meridian, and so has air."""
    return "pressure" in frame.frame_attributes


def is_terrestrial(frame: FrameOrClass) -> bool:
    """Return whether a frame turns with the Earth's crust, and so has geodetic coordinates."""
    return frame.name in ("itrs", "hf_itrs")


def is_catalogue_frame(frame: FrameOrClass) -> bool:
    """Return whether a frame is one for stars. The obstime of the FK4 is a catalogue's epoch."""
    return "obstime" not in frame.frame_attributes or frame.name.startswith("fk4")


def needs_distance(frame: FrameOrClass) -> bool:
    """Return whether astropy refuses a bare direction on the way to a frame, or from it."""
    return frame.name == "galactocentric" or "lsr" in frame.name


def centre_of(frame: FrameOrClass) -> str:
    """Return the ``center_body`` at a frame's origin. That of a site is the Earth."""
    if is_geometric(frame):
        return str(frame.center_body or SOLAR_SYSTEM_BARYCENTRE)
    if _class_of(frame) in HELIOCENTRIC:
        return "sun"
    return "earth" if is_earth_centred(frame) else SOLAR_SYSTEM_BARYCENTRE


def is_centred_on(kind: FrameClass, centre: str) -> bool:
    """Return whether a class's origin is a centre itself, and neither a site nor the Galaxy's."""
    if centre_of(kind) != centre or is_local(kind) or getattr(kind, "_needs_site", False):
        return False
    if centre != SOLAR_SYSTEM_BARYCENTRE or is_barycentric(kind) or kind.name.startswith("fk4"):
        return True
    return has_fixed_axes(kind())


def _class_of(frame: FrameOrClass) -> FrameClass:
    return frame if isinstance(frame, type) else type(frame)
