"""The keywords of a frame's constructor: what people pass, turned into what astropy takes.

The attributes themselves cannot do this. Their names are global in astropy, so each must keep
astropy's own class.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import astropy.coordinates as ac
from astropy.coordinates import BaseCoordinateFrame

from hiltonframes.exceptions import warn_caller
from hiltonframes.text.typed import as_site, as_time, is_observer

from .callers import other_keywords_of_skycoord
from .sites import warn_if_not_a_site

#: As the ``location`` of a target, it keeps a SkyCoord from lending its own site. The result then
#: has no location. It is astropy's own default, which thus never sticks to a result either.
GEOCENTRE: ac.EarthLocation = ac.CIRS().location

_NOT_DATA = ("copy", "representation_type", "differential_type")
_OBSERVERS_WEATHER = ("pressure", "temperature", "relative_humidity")
_MEANT = {
    "variant": "frame_bias",
    "bias": "frame_bias",
    "model": "pn_model",
    "time": "obstime",
    "epoch": "obstime",
    "site": "location",
    "observer": "location",
    "humidity": "relative_humidity",
    "wavelength": "obswl",
    "center": "center_body",
    "centre": "center_body",
    "body": "center_body",
    "axes": "ref_axes",
}
_ONLY_J2000 = (
    "frame_bias chooses the variant of J2000Dynamical, EME2000, TopocentricEME2000, MeanPlace and "
    "Geometric. The frames of date have the bias of their pn_model."
)
_EQUINOX_OF_DATE = (
    "The equator and equinox of MeanOfDate, TrueOfDate and TEME are those of their obstime. To "
    "hold them at another date, give axes_epoch. A star's mean place is MeanPlace(equinox=...)."
)


def accepted(attributes: Mapping[str, Any], kwargs: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords of a frame that has these attributes, as astropy takes them."""
    # A sky-offset frame is a subclass of its origin's frame, but astropy leaves its attributes
    # unset: the offsets would then be measured in another variant, or at no time.
    origin = kwargs.get("origin")
    for name in getattr(origin, "frame_attributes", ()):
        if name in attributes and kwargs.get(name) is None:
            kwargs[name] = getattr(origin, name)

    for name, value in kwargs.items():
        if isinstance(attributes.get(name), ac.EarthLocationAttribute):
            kwargs[name] = as_site(value, name)
            warn_if_not_a_site(value)
        elif isinstance(attributes.get(name), ac.TimeAttribute) and isinstance(value, str):
            try:
                kwargs[name] = as_time(value)
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
    return kwargs


def gives_data(attributes: Collection[str], args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    """Return whether the arguments of a frame include a position."""
    components = (name for name in kwargs if name not in attributes and name not in _NOT_DATA)
    return any(components) or any(arg is not None for arg in args)


def refuse_with_advice(
    frame: BaseCoordinateFrame, unknown: Iterable[str], error: type[Exception]
) -> None:
    """Raise an error for the first of some unknown keywords that people are known to try."""
    for name in unknown:
        if advice := advice_for(name, frame.frame_attributes):
            raise error(f"{type(frame).__name__} has no attribute {name!r}. {advice}") from None


def check_skycoord(frame: BaseCoordinateFrame) -> None:
    """Give the same advice to a ``SkyCoord(...)`` that is making this frame."""
    if not (given := other_keywords_of_skycoord()):
        return
    known = {*ac.frame_transform_graph.frame_attributes, *frame.representation_component_names}
    refuse_with_advice(frame, (name for name in given if name not in known), ValueError)
    # A SkyCoord takes an equinox in any frame, and keeps it for a later transform to the FK5.
    equinox, attributes = given.get("equinox"), frame.frame_attributes
    another_than_j2000 = "frame_bias" in attributes and not str(equinox).startswith("J2000")
    if equinox is None or "equinox" in attributes:
        return
    if "axes_epoch" in attributes or another_than_j2000:
        ignored = f"equinox={equinox} has no effect on {type(frame).__name__}"
        warn_caller(f"{ignored}. {advice_for('equinox', attributes)}")


def weather_from(site: Any, given: dict[str, Any]) -> dict[str, Any]:
    """Return the weather that an astroplan Observer has, where none is `given`."""
    if not is_observer(site):
        return {}
    own = {name: getattr(site, name, None) for name in _OBSERVERS_WEATHER}
    return {name: v for name, v in own.items() if v is not None and given.get(name) is None}


def advice_for(name: str, attributes: Collection[str]) -> str | None:
    """Say what to pass in place of a keyword that people try, or return None for any other."""
    of_axes = name == "epoch" and ("axes_epoch" in attributes or "equinox" in attributes)
    meant = "equinox" if of_axes else _MEANT.get(name, name)
    if meant in attributes:
        return f"Use {meant}."
    if meant == "frame_bias":
        return _ONLY_J2000
    if meant == "equinox":
        fixed = "Its equinox is always J2000.0. " * ("frame_bias" in attributes)
        return fixed + _EQUINOX_OF_DATE
    if meant == "center_body":
        return "Its origin is fixed. For a state about any centre, use Geometric(center_body=...)."
    if meant == "location":
        return (
            "Its origin is fixed. AltAz, HADec, TrueOfDate, CIRS and TopocentricEME2000 take a "
            "location, and so does astropy's ITRS."
        )
    return None
