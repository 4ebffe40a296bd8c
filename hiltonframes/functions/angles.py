"""The papers' angles, as functions of a `~astropy.time.Time`."""

import re
from typing import Any

import astropy.units as u
from astropy.coordinates import Angle, EarthLocation, Longitude
from astropy.table import QTable
from astropy.time import Time

from hiltonframes.engine.epoch import Epoch
from hiltonframes.engine.masks import refuse_samples
from hiltonframes.engine.turns_1980 import ToMeanEquinox
from hiltonframes.eop import EOP, EOPError
from hiltonframes.eop.orientation import Need
from hiltonframes.exceptions import quoted, warn_caller
from hiltonframes.frames.attributes import model_named
from hiltonframes.frames.parameter_docs import with_shared_parameters
from hiltonframes.models import earth_rotation, iau1980, offsets_1980, pole_offsets
from hiltonframes.models.cip import Model, intermediate_rotation, pole_from_angles
from hiltonframes.models.iau1980 import Model1980
from hiltonframes.models.nutation import circular_terms
from hiltonframes.models.registry import AnyModel, CIOModel, no_cio
from hiltonframes.numerics.dual import Plain, Radians, value_of
from hiltonframes.text import typed
from hiltonframes.text.typed import choice

from .over_time import evaluate


@with_shared_parameters
def nutation(time: Time, pn_model: str | None = None) -> tuple[Angle, Angle]:
    r"""Return the model's nutation in longitude and in obliquity.

    Observed offsets are not added, even for "1980-corrected".

    Parameters
    ----------
    {time}
    {pn_model}

    Returns
    -------
    dpsi, deps : `~astropy.coordinates.Angle`
        The nutation in longitude, :math:`\Delta\psi`, and in obliquity, :math:`\Delta\epsilon`.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> time = "2003-08-26 00:37:38.97381"
    >>> dpsi, deps = hf.nutation(time, pn_model="2000A")
    >>> print(f"{dpsi.arcsec:.5f} {deps.arcsec:.5f}")
    -12.68773 5.66992
    """
    model = model_named(pn_model)
    dpsi, deps = evaluate(time, lambda epoch: _nutation(model, epoch), model=model)
    return _arcseconds(dpsi), _arcseconds(deps)


@with_shared_parameters
def cip(time: Time, pn_model: str | None = None) -> tuple[Angle, Angle, Angle]:
    """Return the place of the celestial intermediate pole, and the locator of its origin.

    The observed offsets are not added. The two models of 1980 have no such origin, and are refused.

    Parameters
    ----------
    {time}
    {pn_model since 2000}

    Returns
    -------
    x, y : `~astropy.coordinates.Angle`
        The pole's direction cosines :math:`X` and :math:`Y` in the GCRS, given as angles.
    s : `~astropy.coordinates.Angle`
        The angle :math:`s` that places the celestial intermediate origin on the pole's equator.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> x, y, s = hf.cip("2003-08-26 00:37:38.97381", pn_model="2000A")
    >>> print(f"{x.rad:.11f} {y.rad:.11f} {s.to('mas'):.4f}")
    0.00032995664 0.00002732568 -2.9004 mas
    """
    model = _with_cio(pn_model, "The CIO locator s, which cip returns,")
    x, y, s = evaluate(time, lambda epoch: model.pole(epoch.days), model=model)
    return _arcseconds(x), _arcseconds(y), _arcseconds(s)


@with_shared_parameters
def cip_from_angles(time: Time, pn_model: str | None = None) -> tuple[Angle, Angle]:
    """Return the celestial intermediate pole from the angles of precession and nutation.

    These are equations 18 to 22 in chapter 5 of the IERS Conventions (2003). They are good to a few
    microarcseconds for a century either side of J2000.0, whereas `cip` is exact.

    Parameters
    ----------
    {time}
    pn_model : str, optional
        The theory: "2006" (the default), "2000A", "2000B", "2006-xy" or "2000A-xy".

    Returns
    -------
    x, y : `~astropy.coordinates.Angle`
        The pole's direction cosines :math:`X` and :math:`Y` in the GCRS, given as angles.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> time = "2003-08-26 00:37:38.97381"
    >>> x, y = hf.cip_from_angles(time, pn_model="2000A")
    >>> print(f"{x.rad:.10f} {y.rad:.10f}")
    0.0003299566 0.0000273257
    """
    model = model_named(pn_model)
    if not isinstance(model, Model):
        raise ValueError(
            f'cip_from_angles has no meaning with pn_model="{model.name}": its equations are '
            "those of the IAU 2000 and 2006 precession angles."
        )

    def compute(epoch: Epoch) -> tuple[Plain, Plain]:
        return pole_from_angles(model.precession, value_of(epoch.t), *_nutation(model, epoch))

    x, y = evaluate(time, compute, model=model)
    return _arcseconds(x), _arcseconds(y)


@with_shared_parameters
def equation_of_equinoxes(time: Time, pn_model: str | None = None) -> Angle:
    r"""Return the model's apparent sidereal time minus its mean sidereal time.

    It is :math:`\Delta\psi \cos\epsilon_A` plus some small terms, where :math:`\Delta\psi` is the
    nutation in longitude and :math:`\epsilon_A` the mean obliquity of the ecliptic.

    Parameters
    ----------
    {time}
    {pn_model}

    Returns
    -------
    `~astropy.coordinates.Angle`

    Examples
    --------
    >>> import hiltonframes as hf
    >>> print(f"{hf.equation_of_equinoxes('2020-01-01'):.5f}")
    -15.13076 arcsec
    """
    model = model_named(pn_model)

    def compute(epoch: Epoch) -> list[Radians]:
        dpsi, _ = _nutation(model, epoch)
        if isinstance(model, Model1980):
            return [iau1980.equation_of_equinoxes(epoch.t, dpsi)]
        return [model.equation_of_equinoxes(value_of(epoch.t), dpsi)]

    return _arcseconds(*evaluate(time, compute, model=model))


@with_shared_parameters
def equation_of_origins(time: Time, pn_model: str | None = None) -> Angle:
    """Return the Earth rotation angle minus the model's apparent sidereal time.

    It is the angle from the celestial intermediate origin to the equinox. The two models of 1980
    have no such origin, and are refused.

    Parameters
    ----------
    {time}
    {pn_model since 2000}

    Returns
    -------
    `~astropy.coordinates.Angle`

    Examples
    --------
    >>> import hiltonframes as hf
    >>> print(f"{hf.equation_of_origins('2020-01-01'):.3f}")
    -907.308 arcsec
    """
    model = _with_cio(pn_model, "The equation of the origins")

    def compute(epoch: Epoch) -> list[Radians]:
        return [model.equation_of_origins(epoch.t, intermediate_rotation(*model.pole(epoch.days)))]

    return _arcseconds(*evaluate(time, compute, model=model))


@with_shared_parameters
def earth_rotation_angle(time: Time, eop: Any = None, *, longitude: Any = None) -> Longitude:
    """Return the Earth rotation angle: the hour angle of the celestial intermediate origin.

    UT1 comes from `eop`, unless the time is in that scale.

    Parameters
    ----------
    {time}
    {eop}
    longitude : angle or site, optional
        East longitude, which is added as it stands, with no polar motion. The default is
        Greenwich. A time's own location is not used, and gives a warning.

    Returns
    -------
    `~astropy.coordinates.Longitude`

    Examples
    --------
    >>> import hiltonframes as hf
    >>> angle = hf.earth_rotation_angle("2000-01-01 12:00", eop="zero")
    >>> print(f"{angle.deg:.8f}")
    280.46061838
    >>> angle = hf.earth_rotation_angle("2018-01-02", longitude="10d")
    >>> print(f"{angle.deg:.5f}")
    111.35512
    """
    if isinstance(eop, u.Quantity):
        raise EOPError("The second argument is eop. Give a longitude or a site as longitude=.")
    if longitude is None and getattr(time, "location", None) is not None:
        warn_caller(
            "The angle is Greenwich's, although the time has a location. Give "
            "longitude=time.location for the local angle, or longitude='greenwich'."
        )
    source, east = EOP.parse(eop), _east_longitude(longitude)
    (angle,) = evaluate(
        time,
        lambda epoch: [earth_rotation.earth_rotation_angle(*epoch.ut1(source))],
        eop=source,
        needs=["ut1"],
    )
    return Longitude((angle << u.rad) + east, u.hourangle)


@with_shared_parameters
def sidereal_time(
    time: Time,
    kind: str,
    longitude: Any = None,
    pn_model: str | None = None,
    eop: Any = None,
) -> Longitude:
    """Return the hour angle of the mean or the true equinox.

    It is counted from the terrestrial intermediate origin, the x axis of `TIRS`, as the IERS
    defines it. So it includes neither polar motion nor the drift of that origin from the meridian
    of the ITRS, which is −47 microarcseconds a century.

    Parameters
    ----------
    {time}
    kind : {"mean", "apparent"}
        The apparent one is that of `TrueOfDate`'s equinox, which follows the observed pole.
    longitude : angle or site, optional
        East longitude, which is added as it stands. The default is that of the time's
        own location, as in astropy, or else Greenwich.
    {pn_model}
    {eop}

    Returns
    -------
    `~astropy.coordinates.Longitude`

    Examples
    --------
    >>> import hiltonframes as hf
    >>> angle = hf.sidereal_time("2020-01-01", "mean", eop="zero")
    >>> print(angle.to_string(precision=3))
    6h40m29.234s
    """
    kind = choice("kind", kind, ("mean", "apparent"))
    model, source = model_named(pn_model), EOP.parse(eop)
    east = _east_longitude(getattr(time, "location", None) if longitude is None else longitude)

    def compute(epoch: Epoch) -> list[Radians]:
        if isinstance(model, Model1980):
            mean = earth_rotation.mean_sidereal_time_1982(*epoch.ut1(source))
            to_teme = ToMeanEquinox(source if model.corrected else None)
            return [mean if kind == "mean" else mean + to_teme.angle(epoch)]
        if kind == "mean":
            return [model.mean_sidereal_time(value_of(epoch.t), *epoch.ut1(source))]
        origins = model.equation_of_origins(epoch.t, epoch.to_intermediate(model, source))
        return [earth_rotation.earth_rotation_angle(*epoch.ut1(source)) - origins]

    needs: list[Need] = ["ut1"] if kind == "mean" else ["ut1", "offsets"]
    (angle,) = evaluate(time, compute, model=model, eop=source, needs=needs)
    return Longitude((angle << u.rad) + east, u.hourangle)


@with_shared_parameters
def offsets_to_nutation(
    time: Time, dx: u.Quantity, dy: u.Quantity, method: int | str = 1, pn_model: str | None = None
) -> tuple[Angle, Angle]:
    """Convert offsets of the celestial pole to corrections to the nutation (Kaplan 2003).

    For the two models of 1980, the corrections are the IERS's to that theory, of about 0.1″, and
    the offsets are from IAU 2006/2000A. Only the rigorous method then applies.

    Parameters
    ----------
    {time}
    dx, dy : `~astropy.units.Quantity`
        The offsets :math:`dX` and :math:`dY` of the celestial pole in the GCRS, as angles.
    {method of Kaplan}
    {pn_model}

    Returns
    -------
    dpsi, deps : `~astropy.coordinates.Angle`
        The corrections to the model's nutation in longitude and in obliquity, as angles.

    Examples
    --------
    >>> import astropy.units as u, hiltonframes as hf
    >>> dx, dy = 0.358 * u.mas, -0.007 * u.mas
    >>> dpsi, deps = hf.offsets_to_nutation("2020-01-01", dx, dy)
    >>> print(f"{dpsi:.4f}, {deps:.4f}")
    0.9002 mas, -0.0054 mas
    """
    ways = pole_offsets.offsets_to_nutation, offsets_1980.to_1980
    return _convert(ways, time, {"dx": dx, "dy": dy}, method, pn_model)


@with_shared_parameters
def nutation_to_offsets(
    time: Time,
    dpsi: u.Quantity,
    deps: u.Quantity,
    method: int | str = 1,
    pn_model: str | None = None,
) -> tuple[Angle, Angle]:
    """Convert corrections to the nutation to offsets of the celestial pole (Kaplan 2003).

    For the two models of 1980, the corrections are the IERS's to that theory, of about 0.1″, and
    the offsets are from IAU 2006/2000A. Only the rigorous method then applies.

    Parameters
    ----------
    {time}
    dpsi, deps : `~astropy.units.Quantity`
        The corrections to the model's nutation in longitude and in obliquity, as angles.
    {method of Kaplan}
    {pn_model}

    Returns
    -------
    dx, dy : `~astropy.coordinates.Angle`
        The offsets :math:`dX` and :math:`dY` of the celestial pole in the GCRS, as angles.

    Examples
    --------
    >>> import astropy.units as u, hiltonframes as hf
    >>> dpsi, deps = 0.9002 * u.mas, -0.0054 * u.mas
    >>> dx, dy = hf.nutation_to_offsets("2020-01-01", dpsi, deps)
    >>> print(f"{dx:.3f}, {dy:.3f}")
    0.358 mas, -0.007 mas
    """
    ways = pole_offsets.nutation_to_offsets, offsets_1980.from_1980
    return _convert(ways, time, {"dpsi": dpsi, "deps": deps}, method, pn_model)


def nutation_amplitudes() -> QTable:
    """Return the terms of IAU 2000A nutation as prograde and retrograde circles.

    This is the form of section 5.9 in the IERS Conventions (2003).

    Returns
    -------
    `~astropy.table.QTable`
        Each of the 1365 rows has the fourteen ``multipliers`` of its argument, and its ``period``,
        which is negative where the argument decreases. The amplitudes of equation 47, at J2000.0,
        are ``prograde_in_phase``, ``prograde_out_of_phase``, ``retrograde_in_phase`` and
        ``retrograde_out_of_phase``.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> main = hf.nutation_amplitudes()[0]
    >>> print(f"{main['period']:.0f}, {main['retrograde_in_phase']:.2f}")
    -6798 d, -8024.78 mas
    """
    multipliers, period, prograde, retrograde = circular_terms()
    table = QTable({"multipliers": multipliers.T, "period": period * u.day})
    for name, amplitude in (("prograde", prograde), ("retrograde", retrograde)):
        table[f"{name}_in_phase"] = (amplitude.real * u.rad).to(u.mas)
        table[f"{name}_out_of_phase"] = (amplitude.imag * u.rad).to(u.mas)
    return table


def _convert(
    ways: tuple[Any, Any],
    time: Time,
    angles: dict[str, u.Quantity],
    method: int | str,
    pn_model: str | None,
) -> tuple[Angle, Angle]:
    """Convert two angles by the first of two `ways`, or by the second for IAU 1980."""
    model = model_named(pn_model)
    number = int(
        choice("method", method, ("1", "2", "3", "4", "rigorous")).replace("rigorous", "1")
    )
    if isinstance(model, Model1980) and number != 1:
        raise ValueError(
            f"method {number} is for small offsets, and has no meaning with "
            f'pn_model="{model.name}", whose offsets hold the frame bias and the error of its '
            "precession: use method 1"
        )
    for name, angle in angles.items():
        if not isinstance(angle, u.Quantity) or not angle.unit.is_equivalent(u.rad):
            raise u.UnitsError(f"{name} needs a unit of angle, such as mas, but is {angle!r}")
    radians = [angle.to_value(u.rad) for angle in angles.values()]

    def compute(epoch: Epoch, *pair: Plain) -> Any:
        if isinstance(model, Model1980):
            return ways[1](epoch.days, *pair)
        return ways[0](model, epoch.days, *pair, number)

    first, second = evaluate(time, compute, *radians, model=model)
    return Angle(first << u.rad, u.mas), Angle(second << u.rad, u.mas)


def _east_longitude(value: Any) -> Angle:
    """Return an angle, or a site's longitude. astropy calls zero "greenwich" or "tio"."""
    if value is None or (isinstance(value, str) and value.lower() in ("greenwich", "tio")):
        return Angle(0, u.deg)
    refuse_samples(value)
    if typed.is_observer(value) or (isinstance(value, str) and "," in value):
        value = typed.as_site(value, "longitude")
    if isinstance(value, EarthLocation):
        return value.lon
    if isinstance(value, str) and re.fullmatch(r"[\d.]+ ?[EW]", value):
        return Angle(typed.angle(value, "EW"))
    try:
        return Angle(value)
    except (ValueError, TypeError, u.UnitsError):
        raise u.UnitsError(
            f"longitude takes an angle with its unit, such as 10 * u.deg or '10d', or a site, such "
            f"as an EarthLocation or '10E,50N', not {quoted(repr(value))}"
        ) from None


def _nutation(model: AnyModel, epoch: Epoch) -> list[Plain]:
    angles = iau1980.nutation_angles if isinstance(model, Model1980) else model.nutation_angles
    return angles(value_of(epoch.days))


def _with_cio(pn_model: str | None, quantity: str) -> CIOModel:
    model = model_named(pn_model)
    if isinstance(model, Model1980):
        raise no_cio(model, quantity)
    return model


def _arcseconds(radians: Radians) -> Angle:
    return Angle(radians << u.rad, u.arcsec)
