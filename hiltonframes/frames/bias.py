"""`FrameBias`: the five variants of Hilton & Hohenkerk (2004), the IERS's, and the user's own."""

import math
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral
from typing import Any

import astropy.units as u

from hiltonframes.engine.paths import Path, forward
from hiltonframes.engine.turns import Bias, ToEcliptic
from hiltonframes.eop import notation
from hiltonframes.models import bias as model
from hiltonframes.models.precession import PRECESSION_2006
from hiltonframes.numerics.dual import Array
from hiltonframes.numerics.rotations import Rotation

ANGLES = ("epsilon_x", "epsilon_y", "gamma_y", "delta_o")
_SIGMAS = tuple(f"sigma_{name}" for name in ANGLES)
# One degree. The tilt that stands for eq. (5) is exact to float64 only for small angles.
_LARGEST_MAS = 3.6e6


@dataclass(frozen=True)
class Variant:
    """A row of Table 3, in mas, with its 1σ uncertainties from Tables 1 and 2."""

    number: int | None
    name: str
    equinox: str
    measured_by: str
    angles: tuple[float, ...]
    sigmas: tuple[float, ...]


_VLBI_POLE, _VLBI_SIGMAS = (-6.819, 16.6171), (0.015, 0.008)
# The rotating equinox adds the 1 mas tie between DE405 and the ICRS to the LLR's 0.11 mas.
_ROTATING_SIGMA = math.hypot(0.11, 1.0)
_MIXED, _VLBI = "VLBI pole; LLR gamma_y, delta_o", "VLBI pole, gamma_y; LLR delta_o"
VARIANTS = (
    Variant(
        1, "iers", "inertial", _MIXED, (*_VLBI_POLE, 40.83, 55.42), (*_VLBI_SIGMAS, 0.46, 0.11)
    ),
    Variant(
        2, "vlbi", "inertial", _VLBI, (*_VLBI_POLE, 38.328, 55.42), (*_VLBI_SIGMAS, 0.018, 0.11)
    ),
    Variant(
        3,
        "rotating",
        "rotating",
        _MIXED,
        (*_VLBI_POLE, 40.83, -38.24),
        (*_VLBI_SIGMAS, 0.46, _ROTATING_SIGMA),
    ),
    Variant(
        4,
        "rotating-vlbi",
        "rotating",
        _VLBI,
        (*_VLBI_POLE, 38.328, -38.24),
        (*_VLBI_SIGMAS, 0.018, _ROTATING_SIGMA),
    ),
    Variant(
        5, "llr", "inertial", "LLR alone", (-5.36, 17.7, 40.83, 55.42), (0.54, 0.20, 0.46, 0.11)
    ),
)
_CONVENTIONAL = Variant(
    None,
    "iau2000",
    "inertial",
    _MIXED,
    model.CONVENTIONAL_ANGLES_MAS,
    model.CONVENTIONAL_SIGMAS_MAS,
)
_BY_NAME = {v.name: v for v in (*VARIANTS, _CONVENTIONAL)} | {str(v.number): v for v in VARIANTS}
_ACCEPTED = (
    "frame_bias accepts "
    + ", ".join(f'{v.number} or "{v.name}"' for v in VARIANTS)
    + ', "iau2000", or a FrameBias or its string'
)


class FrameBias:
    """The rotation between a dynamical J2000 and the ICRS, in Hilton & Hohenkerk's four angles.

    Give one as a frame's ``frame_bias``, to use a :ref:`variant <bias-angles>` of your own.
    `FrameBias.parse` gives the published ones. Its string is what frames and saved tables keep.

    Parameters
    ----------
    epsilon_x, epsilon_y : `~astropy.units.Quantity`
        The J2000 pole's offset toward the 6 h and the 12 h meridian of the ICRS.
    gamma_y : `~astropy.units.Quantity`
        How far east the J2000 equinox lies of the ecliptic's node on the ICRS equator.
    delta_o : `~astropy.units.Quantity`
        How far east the origin of the ICRS lies of the ecliptic's node on its equator.
    uncertainties : `~astropy.units.Quantity`, optional
        The standard errors of those four, in that order. They are zero if left out.

    Examples
    --------
    >>> import astropy.units as u, hiltonframes as hf
    >>> print(hf.FrameBias.parse(3), hf.FrameBias.parse(3).delta_o)
    rotating -38.24 mas
    >>> print(hf.FrameBias(*[-6.8, 16.6, 40, 55] * u.mas))
    angles(epsilon_x=-6.8 mas, epsilon_y=16.6 mas, gamma_y=40.0 mas,
    delta_o=55.0 mas)
    """

    def __init__(
        self,
        epsilon_x: u.Quantity,
        epsilon_y: u.Quantity,
        gamma_y: u.Quantity,
        delta_o: u.Quantity,
        *,
        uncertainties: u.Quantity | None = None,
    ) -> None:
        self._angles = _in_mas(ANGLES, (epsilon_x, epsilon_y, gamma_y, delta_o))
        self._sigmas = (0.0,) * 4 if uncertainties is None else _in_mas(_SIGMAS, uncertainties)
        if min(self._sigmas) < 0:
            raise ValueError(f"uncertainties cannot be negative, but are {uncertainties}")

    @classmethod
    def from_offsets(
        cls, delta_psi: u.Quantity, delta_epsilon: u.Quantity, delta_o: u.Quantity
    ) -> "FrameBias":
        """Build a bias from the pole's offsets in longitude and obliquity, as papers give them.

        Parameters
        ----------
        delta_psi, delta_epsilon : `~astropy.units.Quantity`
            The J2000 pole's offsets in ecliptic longitude and in obliquity.
        delta_o : `~astropy.units.Quantity`
            How far east the origin of the ICRS lies of the ecliptic's node on its equator.

        Examples
        --------
        >>> import astropy.units as u, hiltonframes as hf
        >>> vlbi = hf.FrameBias.from_offsets(*[-41.775, -6.8192, 55.42] * u.mas)
        >>> print(f"{vlbi.epsilon_y:.4f}, {vlbi.gamma_y:.3f}")
        16.6171 mas, 38.328 mas
        """
        offsets = _in_mas(("delta_psi", "delta_epsilon"), (delta_psi, delta_epsilon))
        epsilon_x, epsilon_y, gamma_y = model.hilton_angles(*offsets) * u.mas
        return cls(epsilon_x, epsilon_y, gamma_y, delta_o)

    @classmethod
    def parse(cls, value: "FrameBias | str | int | None") -> "FrameBias":
        """Return the bias that a value of the ``frame_bias`` attribute stands for.

        Parameters
        ----------
        value : int, str, `FrameBias` or None
            A variant's number or name, the string of a bias, or None for the default.

        Examples
        --------
        >>> import hiltonframes as hf
        >>> hf.FrameBias.parse(5) == hf.FrameBias.parse("LLR")
        True
        """
        if isinstance(value, FrameBias):
            return value
        if value is None or isinstance(value, str | Integral):
            return _read("iau2000" if value is None else str(value))
        raise ValueError(f"{value!r} is not a frame bias: {_ACCEPTED}.")

    @property
    def epsilon_x(self) -> u.Quantity:
        """The J2000 pole's offset toward the 6 h meridian of the ICRS."""
        return self._angles[0] * u.mas

    @property
    def epsilon_y(self) -> u.Quantity:
        """The J2000 pole's offset toward the 12 h meridian of the ICRS."""
        return self._angles[1] * u.mas

    @property
    def gamma_y(self) -> u.Quantity:
        """How far east the J2000 equinox lies of the ecliptic's node on the ICRS equator."""
        return self._angles[2] * u.mas

    @property
    def delta_o(self) -> u.Quantity:
        """How far east the origin of the ICRS lies of the ecliptic's node on its equator."""
        return self._angles[3] * u.mas

    @property
    def uncertainties(self) -> u.Quantity:
        """The standard errors of the four angles, in their order."""
        return self._sigmas * u.mas

    @property
    def matrix(self) -> Array:
        """The 3×3 rotation from J2000 to the ICRS."""
        return to_icrs(self).matrix()

    def __str__(self) -> str:
        for variant in _BY_NAME.values():
            if (variant.angles, variant.sigmas) == (self._angles, self._sigmas):
                return variant.name
        values = dict(zip(ANGLES, self._angles, strict=True))
        if any(self._sigmas):
            values |= zip(_SIGMAS, self._sigmas, strict=True)
        texts = {name: notation.write_quantity(value, u.mas) for name, value in values.items()}
        return notation.write_call("angles", texts)

    def __repr__(self) -> str:
        return f"FrameBias.parse({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FrameBias) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash((self._angles, self._sigmas))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrameBias.parse, (str(self),)


def to_j2000(frame_bias: str | None) -> Path:
    """Return the path from the axes of the ICRS to those of a dynamical J2000."""
    return forward(bias_step(FrameBias.parse(frame_bias)))


def to_ecliptic(frame_bias: str | None) -> Path:
    """Return the path from the axes of the ICRS to the ecliptic of a dynamical J2000."""
    variant = _BY_NAME.get(str(FrameBias.parse(frame_bias)), _CONVENTIONAL)
    excess = model.ROTATING_OBLIQUITY_EXCESS if variant.equinox == "rotating" else 0.0
    return to_j2000(frame_bias) + forward(ToEcliptic(PRECESSION_2006.epsilon_a(0.0) + excess))


@lru_cache(maxsize=256)
def bias_step(bias: FrameBias) -> Bias:
    """Return the step to a bias's J2000, with its errors."""
    return Bias(to_icrs(bias), model.measured(bias._angles, bias._sigmas))


@lru_cache(maxsize=256)
def to_icrs(bias: FrameBias) -> Rotation:
    """Return the rotation from the bias's J2000 to the ICRS."""
    if str(bias) == _CONVENTIONAL.name:
        # The IERS's own product, which differs from eq. (5) in the second order: 0.005 µas.
        return model.conventional_bias().inverse().multiplied_out()
    angles = (getattr(bias, name).to_value(u.rad) for name in ANGLES)
    return model.hilton_bias(*angles).multiplied_out()


def _in_mas(names: tuple[str, ...], quantities: Any) -> tuple[float, ...]:
    if getattr(quantities, "isscalar", False) or len(quantities) != len(names):
        raise ValueError(f"expected {len(names)} values: {', '.join(names)}")
    pairs = zip(names, quantities, strict=True)
    return tuple(notation.scalar_in(u.mas, name, q, _LARGEST_MAS) for name, q in pairs)


@lru_cache(maxsize=256)
def _read(text: str) -> FrameBias:
    variant = _BY_NAME.get(text.strip().lower())
    if variant is not None:
        return FrameBias(*variant.angles * u.mas, uncertainties=variant.sigmas * u.mas)
    try:
        arguments = notation.read_call(text, "angles")
        if arguments is None:
            raise ValueError("no such variant")
        if not set(ANGLES) <= arguments.keys() <= {*ANGLES, *_SIGMAS}:
            raise ValueError(f"expected {', '.join(ANGLES)}, each with an optional sigma_")
        angles, sigmas = (
            [notation.read_quantity(arguments.get(name, "0 mas")) for name in names]
            for names in (ANGLES, _SIGMAS)
        )
        return FrameBias(*angles, uncertainties=sigmas)
    except ValueError as error:
        raise ValueError(f"frame_bias={text[:300]!r}: {error}. {_ACCEPTED}.") from None
