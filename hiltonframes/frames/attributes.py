"""Frame attributes. Each holds a canonical string, a flag or a vector, which any table can store.

Every default is None: any other would stick to a SkyCoord after a round trip.
"""

import re
from typing import Any

import numpy as np
from astropy.coordinates import Attribute, CartesianRepresentationAttribute

from hiltonframes.eop import EOP
from hiltonframes.models import itrf
from hiltonframes.models.registry import MODELS, AnyModel

from .bias import FrameBias
from .centres import centre_named

_MODELS_BY_LOWER_NAME = {name.lower(): model for name, model in MODELS.items()}
_AXES_BY_LOWER_NAME = {name.lower(): name for name in ("ICRF", "EME2000", "ECLIPJ2000", "ecliptic")}


def model_named(pn_model: str | int | None) -> AnyModel:
    """Return the model that a value of the ``pn_model`` attribute stands for."""
    model = _MODELS_BY_LOWER_NAME.get("2006" if pn_model is None else str(pn_model).strip().lower())
    if model is None:
        names = ", ".join(f'"{name}"' for name in MODELS)
        raise ValueError(f"{pn_model!r} is not a known model: pn_model accepts {names}.")
    return model


def realisation_named(value: object) -> str:
    """Return the name of the realisation that a value of the ``itrf`` attribute stands for."""
    match = re.fullmatch(r"(?:ITRF[-_ ]?)?([0-9]{2}|(?:19|20)[0-9]{2})", str(value).strip().upper())
    if match:
        year = int(match[1])
        if len(match[1]) == 2:
            year += 1900 if year >= 80 else 2000
        if itrf.name_of(year) in itrf.realisations():
            return itrf.name_of(year)
    names = ", ".join(itrf.realisations())
    raise ValueError(
        f"{str(value)[:100]!r} is not a realisation of the ITRS: itrf accepts {names}."
    )


class _CanonicalAttribute(Attribute):  # type: ignore[misc]
    """An attribute that stores whatever it is given in one canonical form."""

    def canonical(self, value: Any) -> str | bool:
        raise NotImplementedError

    def convert_input(self, value: Any) -> tuple[str | bool | None, bool]:
        if value is None:
            return None, False
        return self.canonical(value), True


class FrameBiasAttribute(_CanonicalAttribute):
    """The ``frame_bias`` attribute."""

    def canonical(self, value: Any) -> str:
        """Return the variant's name, or the string of the user's angles."""
        return str(FrameBias.parse(value))


class ModelAttribute(_CanonicalAttribute):
    """The ``pn_model`` attribute."""

    def canonical(self, value: Any) -> str:
        """Return the model's name."""
        return model_named(value).name


class EOPAttribute(_CanonicalAttribute):
    """The ``eop`` attribute."""

    def canonical(self, value: Any) -> str:
        """Return the string of the `EOP`."""
        return str(EOP.parse(value))


class RealisationAttribute(_CanonicalAttribute):
    """The ``itrf`` attribute."""

    def canonical(self, value: Any) -> str:
        """Return the realisation's name."""
        return realisation_named(value)


class CentreAttribute(_CanonicalAttribute):
    """The ``center_body`` attribute."""

    def canonical(self, value: Any) -> str:
        """Return the centre's name."""
        return centre_named(value)


class AxesAttribute(_CanonicalAttribute):
    """The ``ref_axes`` attribute."""

    def canonical(self, value: Any) -> str:
        """Return the name of the axes."""
        text = str(value).strip()[:100]
        if (name := _AXES_BY_LOWER_NAME.get(text.lower())) is not None:
            return name
        names = ", ".join(f'"{name}"' for name in _AXES_BY_LOWER_NAME.values())
        hint = ' SPICE means "ICRF" by it, and STK "EME2000".' * (text.upper() == "J2000")
        raise ValueError(f"{text!r} names no fixed axes: ref_axes accepts {names}.{hint}")


class FlagAttribute(_CanonicalAttribute):
    """An attribute that is True or False."""

    def canonical(self, value: Any) -> bool:
        """Return a plain bool."""
        if not isinstance(value, bool | np.bool_):
            raise ValueError(f"{self.name} must be True or False, not {value!r}")
        return bool(value)


class VectorAttribute(CartesianRepresentationAttribute):  # type: ignore[misc]
    """A vector such as astropy's ``obsgeoloc``, but one that may be unset."""

    def convert_input(self, value: Any) -> Any:
        """Return the vector, and whether it had to be converted."""
        return (None, False) if value is None else super().convert_input(value)
