"""The frames of a site: hour angle and declination, and the horizon."""

from typing import Any, ClassVar

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, ConvertError

from hiltonframes.engine import turns
from hiltonframes.engine.air import Refraction
from hiltonframes.engine.masks import nan_where_masked, refuse_samples
from hiltonframes.engine.origins import GEOCENTRE, Origin
from hiltonframes.engine.paths import Path, forward, reverse
from hiltonframes.eop.timescales import unbroadcast
from hiltonframes.models.atmosphere import saturation_pressure
from hiltonframes.numerics.dual import any_of

from .attributes import EOPAttribute, FlagAttribute, ModelAttribute
from .base import Frame
from .keywords import weather_from
from .memo import Memo, value_key
from .parameter_docs import with_shared_parameters
from .settings import Settings

#: Each weather attribute's unit, the value that None stands for, and its possible range.
WEATHER = {
    "pressure": (u.hPa, 0.0, 0.0, 1500.0),
    "temperature": (u.deg_C, 0.0, -100.0, 70.0),
    "relative_humidity": (u.dimensionless_unscaled, 0.0, 0.0, 1.0),
    "obswl": (u.micron, 1.0, 0.1, np.inf),
}
# The weather may change from call to call, while the site stays.
_geodetic: Memo[tuple[Any, Any, Any]] = Memo()


def weather_of(frame: BaseCoordinateFrame) -> list[Any]:
    """Return pressure in hPa, temperature in °C, relative humidity, and wavelength in µm."""
    return _numbers({name: getattr(frame, name) for name in WEATHER})


def _numbers(weather: dict[str, Any]) -> list[Any]:
    """Return the same from values that are in those units, or are missing."""
    given = ((weather.get(name), unset) for name, (_, unset, *_) in WEATHER.items())
    return [np.float64(unset) if q is None else getattr(q, "value", q) for q, unset in given]


class _Local(Frame):
    _needs_site = True
    _unset = Frame._unset | {name: unset * unit for name, (unit, unset, *_) in WEATHER.items()}

    default_representation = ac.SphericalRepresentation
    default_differential = ac.SphericalCosLatDifferential

    obstime = ac.TimeAttribute()
    pn_model = ModelAttribute()
    eop = EOPAttribute()
    location = ac.EarthLocationAttribute()
    diurnal_aberration = FlagAttribute()
    # Attribute names are global in astropy: these must keep its classes and its units.
    pressure = ac.QuantityAttribute(unit=u.hPa)
    temperature = ac.QuantityAttribute(unit=u.deg_C)
    relative_humidity = ac.QuantityAttribute(unit=u.dimensionless_unscaled)
    obswl = ac.QuantityAttribute(unit=u.micron)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs |= weather_from(kwargs.get("location"), kwargs)
        weather = {
            name: _in_its_unit(name, kwargs[name])
            for name in WEATHER
            if kwargs.get(name) is not None
        }
        super().__init__(*args, **kwargs | weather)
        if weather:
            _check_weather(*_numbers(weather))

    def _origin(self, settings: Settings) -> Origin:
        site = super()._origin(settings)
        if site is GEOCENTRE:
            raise ConvertError(
                f"{self.name} needs a location: give it location=EarthLocation(lon=..., lat=...). "
                "It has (0, 0, 0), which is astropy's default, and there is no horizon there."
            )
        return site

    def _turns(self, settings: Settings) -> tuple[Path, Path, Path]:
        """Return the paths to the meridian, on from there to the horizon, and into the air."""
        location = self.location
        longitude, latitude, height = _geodetic.get(value_key(location), lambda: _wgs84(location))
        meridian = forward(turns.ToMeridian(settings.plain(longitude)))
        horizon = forward(turns.ToHorizon(settings.plain(latitude)))
        air: Path = ()
        if self.pressure is not None:
            given = [*weather_of(self), height, latitude]
            pressure, *_ = [settings.plain(values) for values in given]
            if any_of(pressure != 0):
                # What lies under a mask must not be refused as air that ducts.
                known = (settings.plain(nan_where_masked(values)) for values in given)
                air = forward(Refraction(tuple(known)))
        return settings.chain.to_itrs() + meridian, horizon, air


def _wgs84(location: ac.EarthLocation) -> tuple[Any, Any, Any]:
    """Return longitude and latitude in radians, and height in metres."""
    lon, lat, height = unbroadcast(location).to_geodetic("WGS84")
    return lon.radian, lat.radian, height.to_value(u.m)


def _in_its_unit(name: str, value: Any) -> Any:
    """Convert kelvins and frequencies too, which astropy's attributes refuse."""
    refuse_samples(value)
    unit = WEATHER[name][0]
    if (isinstance(value, int | float) and value == 0) or (type(value) is float and unit is u.one):
        return value
    if isinstance(value, u.Quantity) and (value.unit is unit or value.unit == unit):
        return value
    try:
        return u.Quantity(value, subok=True).to(unit, u.temperature() + u.spectral())
    except (u.UnitsError, TypeError):
        raise u.UnitsError(
            f"{name} needs a unit like {unit.to_string() or '%'}, but is {value!r}"
        ) from None


def _check_weather(*weather: Any) -> None:
    for (name, (unit, _, low, high)), values in zip(WEATHER.items(), weather, strict=True):
        impossible = (values < low) | (values > high)
        if any_of(impossible):
            allowed = f"from {low:g} to {high:g}" if high < np.inf else f"at least {low:g}"
            value = np.ravel(values)[np.argmax(impossible)] * unit
            raise ValueError(
                f"{name} = {value:g} is impossible: it must be {allowed} {unit}".strip()
            )
    pressure, celsius, humidity, _ = weather
    if any_of(
        (humidity > 0) & (pressure > 0) & (saturation_pressure(pressure, celsius) >= pressure)
    ):
        raise ValueError(
            "relative_humidity must be zero where water would boil at this pressure and temperature"
        )


@with_shared_parameters
class AltAz(_Local):
    """Altitude and azimuth, from north through east, above the WGS84 ellipsoid at a site.

    The deflection of the vertical is left out. Its name in a ``SkyCoord`` is ``hf_altaz``.

    Parameters
    ----------
    {data}
    {obstime}
    {pn_model}
    {eop}
    {location}
    {diurnal_aberration}
    {weather}
    **components
        The positions by name: ``az``, ``alt`` and ``distance``, with the motions ``pm_az_cosalt``,
        ``pm_alt`` and ``radial_velocity``. ``zen`` and ``secz`` give the zenith distance and its
        secant.

    Examples
    --------
    >>> import astropy.units as u
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> vega = SkyCoord(279.23473479, 38.78368896, unit="deg")
    >>> frame = hf.AltAz(
    ...     obstime="2020-07-01", location="1W,52N", pressure=1000 * u.hPa
    ... )
    >>> print(vega.transform_to(frame).to_string(precision=3))
    176.907 76.791
    """

    name = "hf_altaz"
    frame_specific_representation_info: ClassVar = {
        ac.SphericalRepresentation: [
            ac.RepresentationMapping("lon", "az"),
            ac.RepresentationMapping("lat", "alt"),
        ]
    }

    def _path(self, settings: Settings) -> Path:
        meridian, horizon, air = self._turns(settings)
        return meridian + horizon + air + forward(turns.Mirror())

    @property
    def zen(self) -> ac.Angle:
        """The zenith distance."""
        return ac.Angle(90 * u.deg - self.alt)

    @property
    def secz(self) -> u.Quantity:
        """The secant of the zenith distance, which is roughly the air mass."""
        return 1 / np.sin(self.alt)


@with_shared_parameters
class HADec(_Local):
    """Hour angle, westward from the meridian and within ±12 h, and declination, at a site.

    **The hour angle is in degrees, where astropy's HADec has hours.** So ``ha.value`` is 15 times
    astropy's. Write ``ha.hour`` or ``ha.deg``, which mean the same in both.

    The pole is that of the ITRS, so polar motion is applied. Its name in a ``SkyCoord`` is
    ``hf_hadec``.

    Parameters
    ----------
    {data}
    {obstime}
    {pn_model}
    {eop}
    {location}
    {diurnal_aberration}
    {weather}
    **components
        The positions by name: ``ha``, ``dec`` and ``distance``, with the motions ``pm_ha_cosdec``,
        ``pm_dec`` and ``radial_velocity``.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> vega = SkyCoord(279.23473479, 38.78368896, unit="deg")
    >>> frame = hf.HADec(obstime="2020-07-01", location="1W,52N")
    >>> print(f"{vega.transform_to(frame).ha.hour:.3f}")
    -0.060
    """

    name = "hf_hadec"
    frame_specific_representation_info: ClassVar = {
        ac.SphericalRepresentation: [
            ac.RepresentationMapping("lon", "ha"),
            ac.RepresentationMapping("lat", "dec"),
        ]
    }

    def _path(self, settings: Settings) -> Path:
        meridian, horizon, air = self._turns(settings)
        return meridian + horizon + air + reverse(horizon) + forward(turns.Mirror())

    @property
    def ha(self) -> ac.Longitude:
        """The hour angle. ``ha.value`` is in degrees, where astropy's is in hours: use ``ha.hour``.

        It is in degrees because FITS cannot store astropy's unit hourangle.
        """
        if "ha" not in self.representation_component_names:
            raise AttributeError(
                f"{type(self).__name__} has no component 'ha' in this representation"
            )
        return self.__getattr__("ha")

    def represent_as(self, *args: Any, **kwargs: Any) -> Any:
        """Return the data in another representation, with the hour angle within ±12 h."""
        data = super().represent_as(*args, **kwargs)
        if hasattr(data, "lon") and data.lon.wrap_angle != 180 * u.deg:
            # The data may be the caller's own, which must keep its wrap angle.
            data = data.copy()
            data.lon.wrap_angle = 180 * u.deg
        return data
