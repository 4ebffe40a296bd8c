"""The equatorial frames that do not turn with the Earth."""

import astropy.coordinates as ac

from hiltonframes.engine.paths import Path

from .attributes import EOPAttribute, FrameBiasAttribute, ModelAttribute
from .base import Frame
from .bias import to_j2000
from .settings import Settings


class J2000Dynamical(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The mean equator and equinox of J2000.0, at the solar system's barycentre.

    It differs from the ICRS by the frame bias alone: 23 mas by default. It is not FK5.

    Parameters
    ----------
    frame_bias : int, str or `FrameBias`, optional
        A row of Hilton & Hohenkerk's Table 3: 1 or "iers", 2 or "vlbi", 3 or "rotating", 4 or
        "rotating-vlbi", 5 or "llr". The default, "iau2000", is row 1 with the IERS's own digits.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> rotating = hf.J2000Dynamical(frame_bias=3)
    >>> star = SkyCoord(353.22987757, 52.27730247, unit="deg", frame=rotating)
    >>> print(star.icrs.to_string(precision=10))
    353.2298963987 52.2773068304
    """

    _barycentric = True

    frame_bias = FrameBiasAttribute()

    def _path(self, settings: Settings) -> Path:
        return to_j2000(self.frame_bias)


class MeanPlace(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The almanacs' mean place of a star: a mean equator and equinox, at the barycentre.

    It is `J2000Dynamical`, precessed to `equinox`. It has no nutation, parallax or aberration.
    Proper motion is not applied: for that, start from the stage ``bcrs`` of `observe`.

    Parameters
    ----------
    equinox : `~astropy.time.Time`, optional
        The date of the equator and the equinox, such as "J2024.5". The default is J2000.0.
    frame_bias : int, str or `FrameBias`, optional
        The J2000 from which the precession starts, as for `J2000Dynamical`.
    pn_model : str, optional
        The theory of precession, as for `MeanOfDate`. Its own frame bias is not used.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> vega = SkyCoord(279.23473479, 38.78368896, unit="deg")
    >>> print(vega.transform_to(hf.MeanPlace(equinox="J2024.5")).to_string(precision=8))
    279.44046311 38.80582115
    """

    _barycentric = True

    equinox = ac.TimeAttribute()
    frame_bias = FrameBiasAttribute()
    pn_model = ModelAttribute()

    def _path(self, settings: Settings) -> Path:
        bias, precession = to_j2000(self.frame_bias), settings.chain.precession()
        return bias if self.equinox is None else bias + settings.frozen(precession, self.equinox)


class EME2000(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The mean equator and equinox of J2000.0, at the geocentre.

    It differs from the GCRS by the frame bias alone, so its directions include aberration.

    Parameters
    ----------
    obstime : `~astropy.time.Time`, optional
        The time of the position. It is needed only to leave for a moving frame.
    frame_bias : int, str or `FrameBias`, optional
        As for `J2000Dynamical`.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> satellite = SkyCoord(7e6, 0, 0, unit="m", frame="gcrs", representation_type="cartesian")
    >>> print(satellite.transform_to(hf.EME2000()).cartesian.xyz.round(4).value.tolist())
    [7000000.0, 0.4955, -0.5639]
    """

    obstime = ac.TimeAttribute()
    frame_bias = FrameBiasAttribute()

    def _path(self, settings: Settings) -> Path:
        return to_j2000(self.frame_bias)


class MeanOfDate(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The mean equator and equinox of date, at the geocentre.

    It has the model's own frame bias and its precession, but no nutation and no observed offsets.
    Its directions include aberration: a star's mean place in an almanac is `MeanPlace`.

    Parameters
    ----------
    obstime : `~astropy.time.Time`, optional
        The time of the position and, without `axes_epoch`, of the axes.
    pn_model : str, optional
        "2006" (the default), "2000A", "2000B", "2006-xy" or "2000A-xy"; "1980" or
        "1980-corrected" for the IAU 1976/1980 theory of STK, GMAT and SPICE; "long-term" for
        ancient dates.
    axes_epoch : `~astropy.time.Time`, optional
        Freeze the axes at this time, so that they do not turn as `obstime` runs.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> equinox = SkyCoord(0, 0, unit="deg", frame="gcrs", obstime="2024-01-01")
    >>> print(equinox.meanofdate.to_string(precision=5))
    0.30749 0.13359
    """

    obstime = ac.TimeAttribute()
    pn_model = ModelAttribute()
    axes_epoch = ac.TimeAttribute()

    def _path(self, settings: Settings) -> Path:
        return settings.frozen(settings.chain.to_mean_of_date(), self.axes_epoch)


class TrueOfDate(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The true equator and equinox of date, at the geocentre or a site: the apparent place.

    The pole is the model's plus the observed dX and dY, and the equinox is where its equator
    crosses the ecliptic of date. With ``pn_model="1980"`` nothing observed is added. Refraction
    is left out.

    Parameters
    ----------
    obstime, pn_model, axes_epoch
        As for `MeanOfDate`.
    eop : str, path or `EOP`, optional
        "iers" (the default), "zero", "astropy", a file's path, or an `EOP`.
    location : `~astropy.coordinates.EarthLocation`, optional
        The site of a topocentric place, with diurnal parallax and diurnal aberration.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> vega = SkyCoord(279.23473479, 38.78368896, unit="deg")
    >>> print(vega.transform_to(hf.TrueOfDate(obstime="2020-01-01")).to_string(precision=5))
    279.39255 38.80158
    """

    obstime = ac.TimeAttribute()
    pn_model = ModelAttribute()
    eop = EOPAttribute()
    axes_epoch = ac.TimeAttribute()
    location = ac.EarthLocationAttribute()

    def _path(self, settings: Settings) -> Path:
        return settings.frozen(settings.chain.to_true_of_date(), self.axes_epoch)


class TEME(Frame):
    """The true equator and mean equinox of SGP4 and of two-line elements, at the geocentre.

    It is `TIRS` turned back by the 1982 mean sidereal time (Vallado et al. 2006, appendix C). By
    default it is the same as astropy's TEME. With ``pn_model="1980"`` it is STK's and Orekit's,
    which is metres away in `EME2000`. Its name is ``hf_teme``.

    Parameters
    ----------
    obstime, pn_model, eop, axes_epoch
        As for `TrueOfDate`.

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


class CIRS(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The Celestial Intermediate Reference System, at the geocentre or a site.

    It has the pole of `TrueOfDate`, and counts right ascension from the celestial intermediate
    origin. Unlike astropy's CIRS, it applies the observed dX and dY. Its name is ``hf_cirs``.
    The IAU 1976/1980 theory has no such origin, so its two models are refused.

    Parameters
    ----------
    obstime, pn_model, eop, location
        As for `TrueOfDate`.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> vega = SkyCoord(279.23473479, 38.78368896, unit="deg")
    >>> print(vega.transform_to(hf.CIRS(obstime="2020-01-01")).to_string(precision=5))
    279.14052 38.80158
    """

    name = "hf_cirs"

    obstime = ac.TimeAttribute()
    pn_model = ModelAttribute()
    eop = EOPAttribute()
    location = ac.EarthLocationAttribute()

    def _path(self, settings: Settings) -> Path:
        return settings.chain.to_cirs()
