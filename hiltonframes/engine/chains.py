"""The paths from the axes of the ICRS to those that move with the Earth."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NoReturn

from hiltonframes.eop import EOP
from hiltonframes.models.bias import conventional_bias
from hiltonframes.models.iau1980 import Model1980
from hiltonframes.models.registry import IAU_1980, AnyModel, CIOModel, no_cio

from . import turns, turns_1980
from .paths import Path, forward
from .steps import Frozen, Step

# Made as the default EME2000 makes it, so that the two steps cancel.
_TO_EME2000 = forward(turns.Bias(conventional_bias().inverse().multiplied_out()))


@dataclass(frozen=True)
class Chain(ABC):
    """The Earth's axes by one precession-nutation model and one choice of Earth orientation."""

    model: AnyModel
    eop: EOP

    @abstractmethod
    def precession(self) -> Path:
        """Return the path from a J2000, and not the ICRS, to the mean axes of date."""

    @abstractmethod
    def to_mean_of_date(self) -> Path:
        """Return the path to the mean equator and equinox of date."""

    @abstractmethod
    def to_true_of_date(self) -> Path:
        """Return the path to the true equator and equinox of date."""

    @abstractmethod
    def to_teme(self) -> Path:
        """Return the path to the true equator and the mean equinox of SGP4."""

    @abstractmethod
    def to_cirs(self) -> Path:
        """Return the path to the celestial intermediate pole and origin."""

    @abstractmethod
    def to_tirs(self) -> Path:
        """Return the path to the axes that turn with the Earth about the pole of date."""

    @abstractmethod
    def to_itrs(self) -> Path:
        """Return the path to the crust."""


@lru_cache(maxsize=64)
def chain_of(model: AnyModel, eop: EOP) -> Chain:
    """Return the chain that a model's theory prescribes."""
    return _ByEquinox(model, eop) if isinstance(model, Model1980) else _ByCIO(model, eop)


@dataclass(frozen=True)
class _ByCIO(Chain):
    """Through the CIRS and the Earth rotation angle."""

    model: CIOModel

    def precession(self) -> Path:
        return forward(turns.PrecessionAlone(self.model))

    def to_mean_of_date(self) -> Path:
        return forward(turns.ToMeanOfDate(self.model))

    def to_true_of_date(self) -> Path:
        return self.to_cirs() + forward(turns.ToEquinox(self.model, self.eop))

    def to_teme(self) -> Path:
        return self.to_cirs() + forward(turns.ToTEME(self.eop))

    def to_cirs(self) -> Path:
        return forward(turns.ToIntermediate(self.model, self.eop))

    def to_tirs(self) -> Path:
        return self.to_cirs() + forward(turns.EarthRotation(self.eop))

    def to_itrs(self) -> Path:
        return self._to_itrs

    @cached_property
    def _to_itrs(self) -> Path:
        """The longest and commonest path, made once."""
        return self.to_tirs() + forward(turns.PolarMotion(self.eop))


@dataclass(frozen=True)
class _ByEquinox(Chain):
    """Through the equinox and sidereal time. The observed offsets stand in for the frame bias."""

    model: Model1980

    def precession(self) -> Path:
        return forward(turns_1980.Precession1976())

    def to_mean_of_date(self) -> Path:
        return (() if self.model.corrected else _TO_EME2000) + self.precession()

    def to_true_of_date(self) -> Path:
        return self.to_mean_of_date() + forward(turns_1980.Nutation1980(self._offsets))

    def to_teme(self) -> Path:
        return self.to_true_of_date() + forward(turns_1980.ToMeanEquinox(self._offsets))

    def to_cirs(self) -> NoReturn:
        raise no_cio(self.model, "The CIRS")

    def to_tirs(self) -> Path:
        return self.to_teme() + forward(turns_1980.SiderealRotation(self.eop))

    def to_itrs(self) -> Path:
        return self.to_tirs() + forward(turns_1980.Wobble(self.eop))

    @property
    def _offsets(self) -> EOP | None:
        return self.eop if self.model.corrected else None


def models_in(value: Any) -> Iterator[AnyModel]:
    """Yield the models that a path takes at its own time; frozen axes have another."""
    if isinstance(value, turns_1980.Turn1980):
        yield IAU_1980
    elif isinstance(value, AnyModel):
        yield value
    elif isinstance(value, tuple | Step) and not isinstance(value, Frozen):
        for part in value if isinstance(value, tuple) else vars(value).values():
            yield from models_in(part)
