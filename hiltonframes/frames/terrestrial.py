"""The geocentric frames that turn with the Earth."""

from astropy.coordinates import (
    CartesianDifferential,
    CartesianRepresentation,
    EarthLocation,
    TimeAttribute,
)

from hiltonframes.engine.paths import Path
from hiltonframes.engine.realisations import to_realisation

from .attributes import EOPAttribute, ModelAttribute, RealisationAttribute
from .base import Frame
from .parameter_docs import with_shared_parameters
from .settings import Settings


class _Terrestrial(Frame):
    default_representation = CartesianRepresentation
    default_differential = CartesianDifferential

    obstime = TimeAttribute()
    pn_model = ModelAttribute()
    eop = EOPAttribute()


@with_shared_parameters
class TIRS(_Terrestrial):
    """The Terrestrial Intermediate Reference System, at the geocentre.

    It has the true equator of date, and turns with the Earth. Polar motion is left out. With
    ``pn_model="1980"`` it is the frame called PEF or GTOD. Its name in a ``SkyCoord`` is ``tirs``.

    Parameters
    ----------
    {data}
    {obstime}
    {pn_model}
    {eop}
    {cartesian components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> frame = hf.CIRS(obstime="2000-01-01 12:00", eop="zero")
    >>> origin = SkyCoord(0, 0, unit="deg", frame=frame)
    >>> print(f"{origin.tirs.spherical.lon:.6f}")
    79.539382 deg
    """

    def _path(self, settings: Settings) -> Path:
        return settings.chain.to_tirs()


@with_shared_parameters
class ITRS(_Terrestrial):
    """The International Terrestrial Reference System: geocentric, and fixed to the crust.

    Unlike astropy's ITRS, it applies the observed offsets of the pole, ocean tides and libration. A
    site's own tides and plate motion are left out. ``earth_location`` gives a position's longitude,
    latitude and height. Its name in a ``SkyCoord`` is ``hf_itrs``.

    Parameters
    ----------
    {data}
    {obstime}
    {pn_model}
    {eop}
    itrf : str or int, optional
        A :ref:`realisation <realisations>` such as "ITRF2014", or its year: 1988 to 1994, 1996,
        1997, 2000, 2005, 2008, 2014 or 2020. The default is that of the Earth orientation data,
        taken as ITRF2020. Sites and astropy's ITRS are always in the default.
    {cartesian components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> frame = hf.EME2000(obstime="2020-01-01")
    >>> satellite = SkyCoord(0, 0, 42164, unit="deg,deg,km", frame=frame)
    >>> print(satellite.hf_itrs.cartesian.xyz.round(2).value.tolist())
    [-7223.71, -41540.51, 80.53]
    """

    name = "hf_itrs"

    itrf = RealisationAttribute()

    def _path(self, settings: Settings) -> Path:
        return settings.chain.to_itrs() + to_realisation(self.itrf)

    @property
    def earth_location(self) -> EarthLocation:
        """The position as an `~astropy.coordinates.EarthLocation`, for its geodetic coordinates.

        It has this frame's numbers, and so is in this frame's realisation.
        """
        return EarthLocation.from_geocentric(*self.data.without_differentials().to_cartesian().xyz)
