"""`Geometric`: states about any centre, with none of the effects of light."""

import astropy.coordinates as ac
from astropy.coordinates import BaseCoordinateFrame

from hiltonframes.engine.origins import Centre, Origin
from hiltonframes.engine.paths import Path, forward
from hiltonframes.engine.turns import ToEcliptic
from hiltonframes.models.bias import OBLIQUITY_1976

from .attributes import AxesAttribute, CentreAttribute, FrameBiasAttribute
from .base import Frame
from .bias import to_ecliptic, to_j2000
from .centres import ccsds_name
from .facts import centre_of, facts_of
from .lending import set_attributes
from .parameter_docs import with_shared_parameters
from .settings import Settings


@with_shared_parameters
class Geometric(Frame):
    """Where a thing is at one instant, on fixed axes, about the barycentre or a body.

    To and from this frame, the origin moves by a plain sum of vectors from astropy's active
    ephemeris, velocities included. Light time, deflection and aberration are left out: `observe`
    applies them. A direction with no distance can be turned, but not taken to another origin. Only
    a change of centre, or axes that move, need a time. Its name in a ``SkyCoord`` is ``geometric``.

    Parameters
    ----------
    {data}
    {obstime}
    center_body : str or int, optional
        "barycenter" (the default), "sun", "earth", "moon", a planet such as "mars", or the centre
        of mass of a planet and its moons, such as "earth-moon-barycenter". The spellings of CCSDS
        and Horizons work too, such as "MARS BARYCENTER" and "500@10", and so do NAIF's numbers.
    ref_axes : str, optional
        - "ICRF", the default, is the axes of the ICRS, which SPICE calls J2000.
        - "EME2000" is the mean equator and equinox of J2000.0, in the variant of `frame_bias`.
        - "ECLIPJ2000" is the ecliptic of SPICE, Horizons and the Minor Planet Center: the ICRF
          turned by 84381.448″.
        - "ecliptic" is that of IAU 2006: "EME2000" turned by 84381.406″. The two rotating variants
          add 3.34 milliarcseconds (Hilton & Hohenkerk 2004, section 3).
    {frame_bias}
    {cartesian components}

    Notes
    -----
    JPL's planetary kernels have only the barycentres of the systems from Jupiter to Pluto. With
    such a kernel "jupiter" is refused, and you can name "jupiter-barycenter" instead. Mars is
    within 0.2 m of its system's barycentre, so a kernel that lacks its centre gives only a warning.
    astropy's built-in ephemeris has one place for both.

    The relativistic scale between geocentric and barycentric lengths is left out, as in SPICE and
    Skyfield. That is about 2.5 parts in 10⁸ of the distance from the Earth's centre: 0.16 m for a
    site, and 10 m at the Moon.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> frame = hf.Geometric(center_body="moon", obstime="2024-01-01")
    >>> orbiter = SkyCoord(1837, 0, 0, unit="km", frame=frame)
    >>> print(orbiter.gcrs.cartesian.xyz.round(-2).value.tolist())
    [-366100.0, 142700.0, 89300.0]
    """

    default_representation = ac.CartesianRepresentation
    default_differential = ac.CartesianDifferential

    obstime = ac.TimeAttribute()
    center_body = CentreAttribute()
    ref_axes = AxesAttribute()
    frame_bias = FrameBiasAttribute()

    @property
    def center_name(self) -> str:
        """The centre, as the CENTER_NAME of an orbit message has it."""
        return ccsds_name(centre_of(self))

    @property
    def ref_frame(self) -> str:
        """The axes, as the REF_FRAME of an orbit message has them."""
        return str(self.ref_axes or "ICRF")

    def _origin(self, settings: Settings) -> Origin:
        return Centre(centre_of(self))

    def _path(self, settings: Settings) -> Path:
        match self.ref_axes:
            case "EME2000":
                return to_j2000(self.frame_bias)
            case "ECLIPJ2000":
                return forward(ToEcliptic(OBLIQUITY_1976))
            case "ecliptic":
                return to_ecliptic(self.frame_bias)
        return ()


#: The ``ref_axes`` that depend on ``frame_bias``.
BIASED_AXES = ("EME2000", "ecliptic")


def as_geometric(frame: BaseCoordinateFrame, centre: str | None = None) -> Geometric | None:
    """Return a frame's axes about its own centre or another, or None if no `Geometric` has them."""
    given = set_attributes(frame)
    axes = frame.ref_frame if type(frame) is Geometric else facts_of(frame).ref_axes
    if axes is None or not given.keys() <= Geometric.frame_attributes.keys():
        return None
    return Geometric(**given | {"center_body": centre or centre_of(frame), "ref_axes": axes})
