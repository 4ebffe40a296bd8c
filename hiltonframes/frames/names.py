"""`frame_from_name`: frames by this package's names, astropy's, and those of CCSDS."""

import re

from astropy.coordinates import GCRS, ICRS, TEME, BaseCoordinateFrame, frame_transform_graph

from .celestial import CIRS, EME2000, MeanOfDate, TrueOfDate
from .terrestrial import ITRS, TIRS

_CCSDS = {
    "EME2000": EME2000,
    "GCRF": GCRS,
    "ICRF": ICRS,
    "MOD": MeanOfDate,
    "TOD": TrueOfDate,
    "TEME": TEME,
    "TIRS": TIRS,
    "CIRS": CIRS,
    "ITRF": ITRS,
}
_ITRF_WITH_YEAR = re.compile(r"ITRF[-_ ]?(\d\d|19\d\d|20\d\d)")
_ICRF_WITH_NUMBER = re.compile(r"ICRF[-_ ]?[1-3]")
_J2000 = (
    '"J2000" is ambiguous. Name the one you mean: "icrs" or "gcrs" for ICRS axes, as in SPICE; '
    '"j2000dynamical" or "eme2000" for the mean equator and equinox of J2000.0, 23 mas from '
    'those; "fk5" for the FK5, 30 mas from that; or "j2000dynamical" with frame_bias="rotating" '
    "for the rotating equinox of older ephemerides, 94 mas from the inertial one."
)


def frame_from_name(name: str) -> type[BaseCoordinateFrame]:
    """Return the frame class that a name stands for.

    Parameters
    ----------
    name : str
        The name of any frame in astropy's graph, this package's included, or of one in CCSDS
        messages: EME2000, GCRF, ICRF, MOD, TOD, TEME, TIRS, CIRS, or ITRF with or without a year.
        Realisations of the ITRF are not told apart. Letter case is free, but for one name that
        both use: "CIRS" is CCSDS's and gives `CIRS`, and "cirs" is astropy's own.

    Raises
    ------
    ValueError
        For an unknown name, and for a bare "J2000", with its meanings.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> hf.frame_from_name("ITRF2020") is hf.ITRS
    True
    """
    if not isinstance(name, str):
        raise TypeError(f"a frame's name is a string, not {type(name).__name__}")
    name = name.strip()
    upper = name.upper()
    if upper in ("J2000", "J2000.0", "J2K"):
        raise ValueError(_J2000)
    if _ITRF_WITH_YEAR.fullmatch(upper) or _ICRF_WITH_NUMBER.fullmatch(upper):
        upper = upper[:4]
    frame = _CCSDS.get(name) or frame_transform_graph.lookup_name(name.lower()) or _CCSDS.get(upper)
    if frame is None:
        known = ", ".join([*_CCSDS, *sorted(frame_transform_graph.get_names())])
        raise ValueError(f"{name[:100]!r} is not the name of a frame. Known names: {known}.")
    found: type[BaseCoordinateFrame] = frame
    return found
