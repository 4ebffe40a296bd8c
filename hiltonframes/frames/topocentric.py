"""Equatorial axes at an observer: those of J2000.0 at a site, and those of date in orbit."""

import astropy.coordinates as ac
import astropy.units as u
from astropy.coordinates import ConvertError

from hiltonframes.engine.origins import Origin
from hiltonframes.engine.paths import Path

from .attributes import (
    EOPAttribute,
    FlagAttribute,
    FrameBiasAttribute,
    ModelAttribute,
    VectorAttribute,
)
from .base import Frame
from .bias import to_j2000
from .parameter_docs import with_shared_parameters
from .settings import Settings


@with_shared_parameters
class TopocentricEME2000(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The mean equator and equinox of J2000.0, at a site: for a satellite's trail among stars.

    Take both the satellite and the stars into it. The stars then have their aberration, up to 20″
    from their catalogue places, as they do beside the trail in an image. Refraction and the
    satellite's light time are left out. `pn_model` and `eop` only say where the site is. Its name
    in a ``SkyCoord`` is ``topocentriceme2000``.

    Parameters
    ----------
    {data}
    {obstime}
    {location}
    {frame_bias}
    {pn_model}
    {eop}
    {diurnal_aberration}
    {equatorial components}

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> frame = hf.EME2000(obstime="2020-01-01")
    >>> satellite = SkyCoord(90, 0, 42164, unit="deg,deg,km", frame=frame)
    >>> sky = hf.TopocentricEME2000(location="1W,52N")
    >>> print(satellite.transform_to(sky).to_string(precision=2))
    89.11 -7.45
    """

    _needs_site = True

    obstime = ac.TimeAttribute()
    location = ac.EarthLocationAttribute()
    frame_bias = FrameBiasAttribute()
    pn_model = ModelAttribute()
    eop = EOPAttribute()
    diurnal_aberration = FlagAttribute()

    def _path(self, settings: Settings) -> Path:
        return to_j2000(self.frame_bias)


class TrueOfDateInOrbit(ac.BaseRADecFrame, Frame):  # type: ignore[misc]
    """The axes of `TrueOfDate` at an observer in orbit, with its parallax and its aberration.

    `observe` makes it. ``observer_position`` and ``observer_velocity`` are in the GCRS. They are
    not attributes of `TrueOfDate`, to which a SkyCoord would lend them beside a ``location``.
    """

    obstime = ac.TimeAttribute()
    observer_position = VectorAttribute(unit=u.m)
    observer_velocity = VectorAttribute(unit=u.m / u.s)
    pn_model = ModelAttribute()
    eop = EOPAttribute()

    def _origin(self, settings: Settings) -> Origin:
        if self.observer_position is None or self.observer_velocity is None:
            raise ConvertError(f"{self.name} needs an observer_position and an observer_velocity.")
        return settings.origin_in_space(self.observer_position, self.observer_velocity)

    def _path(self, settings: Settings) -> Path:
        return settings.chain.to_true_of_date()
