"""The equatorial frames that do not turn with the Earth."""

import astropy.coordinates as ac

from hiltonframes.engine.paths import Path

from .attributes import EOPAttribute, FrameBiasAttribute, ModelAttribute
from .base import Frame
from .bias import to_j2000
from .parameter_docs import with_shared_parameters
from .settings import Settings


@with_shared_parameters
class J2000Dynamical(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The mean equator and equinox of J2000.0, at the solar system's barycentre.

    It differs from the ICRS by the frame bias alone, and is not the FK5. It is the J2000 for stars;
    that for satellites is `EME2000`. Its name in a ``SkyCoord`` is ``j2000dynamical``.

    Parameters
    ----------
    {data}
    {frame_bias}
    {equatorial components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> rotating = hf.J2000Dynamical(frame_bias=3)
    >>> star = SkyCoord("353.22987757d 52.27730247d", frame=rotating)
    >>> print(star.icrs.to_string(precision=10))
    353.2298963987 52.2773068304
    """

    _barycentric = True

    frame_bias = FrameBiasAttribute()

    def _path(self, settings: Settings) -> Path:
        return to_j2000(self.frame_bias)


@with_shared_parameters
class MeanPlace(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The almanacs' mean place of a star: a mean equator and equinox, at the barycentre.

    It is the J2000 that `frame_bias` names, precessed to `equinox`. The model's own frame bias is
    not used. It has no nutation, parallax or aberration. Proper motion is not applied: for that,
    start from the stage ``bcrs`` of `observe`. Its name in a ``SkyCoord`` is ``meanplace``.

    Parameters
    ----------
    {data}
    equinox : `~astropy.time.Time` or str, optional
        The date of the equator and the equinox, such as "J2024.5". The default is J2000.0.
    {frame_bias}
    {pn_model}
    {equatorial components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> vega = SkyCoord(279.23473479, 38.78368896, unit="deg")
    >>> frame = hf.MeanPlace(equinox="J2024.5")
    >>> print(vega.transform_to(frame).to_string(precision=8))
    279.44046311 38.80582115
    """

    _barycentric = True

    equinox = ac.TimeAttribute()
    frame_bias = FrameBiasAttribute()
    pn_model = ModelAttribute()

    def _path(self, settings: Settings) -> Path:
        bias, precession = to_j2000(self.frame_bias), settings.chain.precession()
        return bias if self.equinox is None else bias + settings.frozen(precession, self.equinox)


@with_shared_parameters
class EME2000(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The mean equator and equinox of J2000.0, at the geocentre.

    It differs from the GCRS by the frame bias alone, so a star's direction in it includes
    aberration. It is the J2000 for satellites; that for stars is `J2000Dynamical`. It needs a time
    only to reach another origin or axes that move. Its name in a ``SkyCoord`` is ``eme2000``.

    Parameters
    ----------
    {data}
    {obstime}
    {frame_bias}
    {equatorial components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> satellite = SkyCoord(0, 0, 7e6, unit="deg,deg,m", frame="gcrs")
    >>> moved = satellite.transform_to(hf.EME2000())
    >>> print(moved.cartesian.xyz.round(4).value.tolist())
    [7000000.0, 0.4955, -0.5639]
    """

    obstime = ac.TimeAttribute()
    frame_bias = FrameBiasAttribute()

    def _path(self, settings: Settings) -> Path:
        return to_j2000(self.frame_bias)


@with_shared_parameters
class MeanOfDate(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The mean equator and equinox of date, at the geocentre.

    It has the model's own frame bias and its precession, but no nutation and no observed offsets.
    Its directions include aberration: a star's mean place in an almanac is `MeanPlace`. Its name in
    a ``SkyCoord`` is ``meanofdate``.

    Parameters
    ----------
    {data}
    {obstime}
    {pn_model}
    {axes_epoch}
    {equatorial components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> time = "2024-01-01"
    >>> equinox = SkyCoord(0, 0, unit="deg", frame="gcrs", obstime=time)
    >>> print(equinox.meanofdate.to_string(precision=5))
    0.30749 0.13359
    """

    obstime = ac.TimeAttribute()
    pn_model = ModelAttribute()
    axes_epoch = ac.TimeAttribute()

    def _path(self, settings: Settings) -> Path:
        return settings.frozen(settings.chain.to_mean_of_date(), self.axes_epoch)


@with_shared_parameters
class TrueOfDate(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The true equator and equinox of date, at the geocentre or a site: the apparent place.

    The pole is the model's plus the observed offsets, and the equinox is where its equator crosses
    the ecliptic of date. With ``pn_model="1980"`` nothing observed is added. Refraction is left
    out. Its name in a ``SkyCoord`` is ``trueofdate``.

    Parameters
    ----------
    {data}
    {obstime}
    {pn_model}
    {eop}
    {axes_epoch}
    {location or geocentre}
    {equatorial components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> vega = SkyCoord(279.23473479, 38.78368896, unit="deg")
    >>> frame = hf.TrueOfDate(obstime="2020-01-01")
    >>> print(vega.transform_to(frame).to_string(precision=5))
    279.39255 38.80158
    """

    obstime = ac.TimeAttribute()
    pn_model = ModelAttribute()
    eop = EOPAttribute()
    axes_epoch = ac.TimeAttribute()
    location = ac.EarthLocationAttribute()

    def _path(self, settings: Settings) -> Path:
        return settings.frozen(settings.chain.to_true_of_date(), self.axes_epoch)


@with_shared_parameters
class TEME(Frame):
    """The true equator and mean equinox of SGP4 and of two-line elements, at the geocentre.

    Its axes are the Earth's without polar motion, turned back by the mean sidereal time of 1982
    (Vallado et al. 2006, appendix C). This package reads astropy's TEME as this frame. With
    ``pn_model="1980"`` it is STK's and Orekit's, which is metres away in `EME2000`. Its name in a
    ``SkyCoord`` is ``hf_teme``.

    Parameters
    ----------
    {data}
    {obstime}
    {pn_model}
    {eop}
    {axes_epoch}
    {cartesian components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> frame = hf.TEME(obstime="2024-01-16", pn_model="1980")
    >>> satellite = SkyCoord(42164, 0, 0, unit="km", frame=frame)
    >>> print(satellite.eme2000.cartesian.xyz.round(3).value.tolist())
    [42163.277, -226.676, -98.112]
    """

    name = "hf_teme"
    default_representation = ac.CartesianRepresentation
    default_differential = ac.CartesianDifferential

    obstime = ac.TimeAttribute()
    pn_model = ModelAttribute()
    eop = EOPAttribute()
    axes_epoch = ac.TimeAttribute()

    def _path(self, settings: Settings) -> Path:
        return settings.frozen(settings.chain.to_teme(), self.axes_epoch)


@with_shared_parameters
class CIRS(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The Celestial Intermediate Reference System, at the geocentre or a site.

    It has the true equator of date, and counts right ascension from the celestial intermediate
    origin. Unlike astropy's CIRS, it applies the observed offsets of the pole. The IAU 1976/1980
    theory has no such origin, so its two models are refused. Its name in a ``SkyCoord`` is
    ``hf_cirs``.

    Parameters
    ----------
    {data}
    {obstime}
    {pn_model since 2000}
    {eop}
    {location or geocentre}
    {equatorial components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> vega = SkyCoord(279.23473479, 38.78368896, unit="deg")
    >>> frame = hf.CIRS(obstime="2020-01-01")
    >>> print(vega.transform_to(frame).to_string(precision=5))
    279.14052 38.80158
    """

    name = "hf_cirs"

    obstime = ac.TimeAttribute()
    pn_model = ModelAttribute()
    eop = EOPAttribute()
    location = ac.EarthLocationAttribute()

    def _path(self, settings: Settings) -> Path:
        return settings.chain.to_cirs()
