"""`frame_from_name`: frames by this package's names, astropy's, and those of CCSDS and SANA."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any, Literal

import astropy.coordinates as ac
from astropy.coordinates import BaseCoordinateFrame, frame_transform_graph

from hiltonframes.exceptions import warn_caller
from hiltonframes.models import itrf

from .attributes import realisation_named
from .celestial import CIRS, EME2000, TEME, MeanOfDate, TrueOfDate
from .centres import ccsds_name, centre_named
from .facts import facts_of, frame_with, is_centred_on
from .geometric import Geometric
from .terrestrial import ITRS, TIRS


@dataclass(frozen=True)
class NamedFrame:
    """All that a name says: more than a class can hold."""

    frame: type[BaseCoordinateFrame]
    #: The attributes that the name fixes.
    attributes: Mapping[str, Any] = field(default_factory=dict)
    #: "epoch" if the frame needs ``axes_epoch``, "date" if it may not have one, and else None.
    axes_of: Literal["date", "epoch"] | None = None


_NAMES = {
    name: meaning
    for names, meaning in [
        ("EME2000 J2000A", NamedFrame(EME2000)),
        ("GCRF", NamedFrame(ac.GCRS)),
        ("ICRF", NamedFrame(ac.ICRS)),
        ("ECLIPJ2000", NamedFrame(Geometric, {"ref_axes": "ECLIPJ2000"})),
        ("MOD", NamedFrame(MeanOfDate)),
        ("MOD_EARTH", NamedFrame(MeanOfDate, axes_of="date")),
        ("MOE MOE_EARTH MEAN_OF_EPOCH", NamedFrame(MeanOfDate, axes_of="epoch")),
        ("TOD", NamedFrame(TrueOfDate)),
        ("TOD_EARTH", NamedFrame(TrueOfDate, axes_of="date")),
        ("TOE TOE_EARTH TRUE_OF_EPOCH", NamedFrame(TrueOfDate, axes_of="epoch")),
        ("TEME", NamedFrame(ac.TEME)),
        ("TEMEOFDATE TRUE_EQUATOR_MEAN_EQUINOX", NamedFrame(TEME, axes_of="date")),
        ("TEMEOFEPOCH", NamedFrame(TEME, axes_of="epoch")),
        ("CIRS CIRF", NamedFrame(CIRS)),
        # All are the true equator turned with the Earth, without polar motion.
        ("TIRS TIRF GTOD TDR GRC EFG PEF PSEUDO_EARTH_FIXED", NamedFrame(TIRS)),
        ("ITRF FIXED_EARTH EARTH_FIXED ECEF WGS84", NamedFrame(ITRS)),
    ]
    for name in names.split()
}
# The IGS aligns each of its frames, and their updates IGb and IGc, to the ITRF of that year.
_REALISATION = re.compile(r"ITRF([0-9]{2}|(?:19|20)[0-9]{2})|IG[SBC](97|00|05|08|14|20)")
_CELESTIAL_REALISATION = re.compile(r"([IG]CRF)[1-3]")
_J2000 = (
    '"J2000" is ambiguous. Name the one you mean: "icrs" or "gcrs" for ICRS axes, as in SPICE; '
    '"j2000dynamical" or "eme2000" for the mean equator and equinox of J2000.0, 23 mas from '
    'those; "fk5" for the FK5, 30 mas from that; or "j2000dynamical" with frame_bias="rotating" '
    "for the rotating equinox of older ephemerides, 94 mas from the inertial one."
)


def frame_from_name(name: str, center: str | None = None) -> type[BaseCoordinateFrame]:
    """Return the frame class that a name stands for.

    Parameters
    ----------
    name : str
        The name of any frame in astropy's graph, this package's included, or one that CCSDS
        messages and the SANA registry use: see :ref:`frame-names`. Spaces, hyphens, underscores and
        letter case are free, but for one name: "CIRS" is CCSDS's and gives `CIRS`, and "cirs" is
        astropy's own.
    center : str, optional
        The origin, as in a message's CENTER_NAME. "EARTH" makes ICRF the GCRS, and "SOLAR SYSTEM
        BARYCENTER" makes EME2000 `J2000Dynamical`. Any other centre makes both `Geometric`.

    Returns
    -------
    type
        A class holds no attributes. Give it ``axes_epoch`` for a frame "of epoch", ``itrf`` for a
        realisation, ``ref_axes`` and ``center_body`` for `Geometric`, and ``pn_model="1980"`` for
        data from STK or GMAT.

    Raises
    ------
    ValueError
        For an unknown name, with the nearest ones; for a bare "J2000", with its meanings; and for
        a centre that the frame cannot have.

    Warns
    -----
    `~astropy.utils.exceptions.AstropyUserWarning`
        For a name that says more than a class can hold: a frame "of epoch", a realisation other
        than ITRF2020, or the axes or the centre of `Geometric`. The warning names what to give.
        Also for TDR and GRC, which have polar motion in other programs.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> hf.frame_from_name("ITRF2020") is hf.ITRS
    True
    >>> hf.frame_from_name("ICRF", center="EARTH").name
    'gcrs'
    """
    meaning = read_name(name, center)
    realisation = meaning.attributes.get("itrf", itrf.REFERENCE)
    if realisation != itrf.REFERENCE:
        warn_caller(
            f"{name.strip()} gives the class ITRS, which stands for {itrf.REFERENCE} unless it "
            f'is given itrf="{realisation}". Realisations differ by up to 0.3 m on the ground. '
            f'Use ITRS(itrf="{realisation}").'
        )
    if meaning.frame is Geometric and meaning.attributes:
        keywords = ", ".join(f'{key}="{value}"' for key, value in meaning.attributes.items())
        warn_caller(
            f"{name.strip()} gives the class Geometric, which has the axes of the ICRF and is "
            f"at the barycentre unless it is told otherwise. Use Geometric({keywords})."
        )
    if meaning.axes_of == "epoch":
        kind = meaning.frame.__name__
        warn_caller(
            f"{name.strip()} gives the class {kind}, whose axes are of date unless it is given "
            f"axes_epoch. Use {kind}(axes_epoch=...)."
        )
    warn_of_polar_motion(name)
    return meaning.frame


def read_name(name: str, center: str | None = None) -> NamedFrame:
    """Return the class that a name stands for at a centre, and all else that the name says."""
    if not isinstance(name, str):
        raise TypeError(f"a frame's name is a string, not {type(name).__name__}")
    return centred(_meaning(name.strip()), center, name.strip())


def centred(meaning: NamedFrame, center: str | None, name: str) -> NamedFrame:
    """Return a frame about a centre. Only those that name axes alone can move to another."""
    if center is None:
        return meaning
    if not isinstance(center, str):
        raise TypeError(f"a centre's name is a string, not {type(center).__name__}")
    centre, frame = centre_named(center), meaning.frame
    if frame in (ac.ICRS, EME2000):
        axes = facts_of(frame).ref_axes
        if centre != "sun" and (moved := frame_with(axes, centre)):  # The HCRS follows light.
            return replace(meaning, frame=moved)
        meaning, frame = NamedFrame(Geometric, {**meaning.attributes, "ref_axes": axes}), Geometric
    if frame is Geometric and meaning.attributes.get("center_body", centre) == centre:
        return replace(meaning, attributes={"center_body": centre, **meaning.attributes})
    if frame is Geometric or not is_centred_on(frame, centre):
        raise ValueError(
            f"The frame {name} cannot have its origin at the {ccsds_name(centre)}. "
            "ICRF, EME2000 and ECLIPJ2000 can be about any centre."
        )
    return meaning


def doubt_of_polar_motion(name: str) -> str | None:
    """Return the words of a warning if other programs give polar motion to a name for the TIRS."""
    name = name.strip().upper()
    # GMAT's CcsdsEphPropagator takes both as its BodyFixed axes, which its writer calls TDR.
    # Orekit's CelestialBodyFrame takes GRC as the ITRF.
    programs = {"TDR": "GMAT", "GRC": "GMAT and Orekit"}.get(name)
    size = "which is up to 19 m in a low orbit"
    return programs and f"{name} has no polar motion here, but has it in {programs}, {size}"


def warn_of_polar_motion(*frames: object) -> None:
    """Warn of each frame that is given by a name to which other programs give polar motion."""
    for frame in frames:
        if isinstance(frame, str) and (doubt := doubt_of_polar_motion(frame)):
            warn_caller(f"{doubt}. Say which is meant: ITRF with it, TIRS without")


def _meaning(name: str) -> NamedFrame:
    key = _key(name)
    if key in ("J2000", "J2000.0", "J2K"):
        raise ValueError(_J2000)
    if key == "J2000ECLIPTIC":
        raise ValueError(
            '"J2000_ECLIPTIC" is as ambiguous as "J2000", by 23 mas. If it is the ICRF turned by '
            "the obliquity, as in SPICE, its name here is ECLIPJ2000."
        )
    if key == "JNOW":
        raise ValueError('"JNow" is the frame TOD (TrueOfDate) at your site: give both.')
    if match := _REALISATION.fullmatch(key):
        return _realisation(f"ITRF{match[1] or match[2]}")
    if match := _CELESTIAL_REALISATION.fullmatch(key):
        return _NAMES[match[1]]
    if name in _NAMES:
        return _NAMES[name]
    if (frame := frame_transform_graph.lookup_name(name.lower())) is not None:
        return NamedFrame(frame)

    in_graph = sorted(frame_transform_graph.get_names())
    spellings = {_key(known): known for known in [*in_graph, *_NAMES]}
    if key in spellings:
        return _meaning(spellings[key])
    nearest = [spellings[match] for match in get_close_matches(key[:100], spellings)]
    hint = f" Did you mean {' or '.join(nearest)}?" if nearest else ""
    raise ValueError(
        f"{name[:100]!r} is not the name of a frame.{hint} Known names: "
        f"{', '.join([*_NAMES, *itrf.realisations(), *in_graph])}."
    )


def _realisation(name: str) -> NamedFrame:
    """Return the ITRS in a realisation. Any year is accepted, for those still to be published."""
    try:
        return NamedFrame(ITRS, {"itrf": realisation_named(name)})
    except ValueError as error:
        warn_caller(f"{error} It is taken as {itrf.REFERENCE}.")
        return NamedFrame(ITRS)


def _key(name: str) -> str:
    return re.sub(r"[-_\s]", "", name.upper())
