"""How well the turns of a route are known, from the errors of what was measured."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias, cast

import numpy as np

from hiltonframes.eop.orientation import Orientation
from hiltonframes.eop.timescales import Instants
from hiltonframes.models.bias import OBLIQUITY_1976, Measured
from hiltonframes.numerics.blocks import Block
from hiltonframes.numerics.dual import Array, Dual, Plain, Real, rate_of, value_of
from hiltonframes.numerics.rotations import Rotation, rotation_x, rotation_y, rotation_z
from hiltonframes.numerics.vectors import Vector

from .epoch import Epoch
from .following import rotation_along
from .paths import Path, Route, map_steps, same, steps_of
from .runner import run
from .steps import Frozen, Step, Turn
from .turns import Bias

Legs: TypeAlias = Sequence[tuple[Path, Epoch]]

_XP, _YP, _UT1, _DX, _DY = _PARAMETERS = range(5)
# The axis about which each of εx, εy, γy and Δo turns a dynamical J2000.
_BIAS_TURNS = rotation_x, rotation_y, rotation_z, rotation_z


def turn_sigmas(route: Route, shape: tuple[int, ...] = ()) -> Array:
    """Return 1σ of the turn about each axis of a route's last frame: radians, with shape (..., 3).

    The measured quantities are taken as independent. Each is carried through every step that
    uses it, so that an error which both ends of the route share cancels.
    """

    def compute(_: Block, legs: Legs) -> list[Plain]:
        variances: list[Plain] = [0.0, 0.0, 0.0]
        for rotation in _perturbed(legs):
            variances = [v + a * a for v, a in zip(variances, _turn_of(rotation), strict=True)]
        return [np.sqrt(variance) for variance in variances]

    return np.stack(run(route, compute, shape, check=False), axis=-1)


def _perturbed(legs: Legs) -> Iterator[Rotation]:
    """Yield the route's rotation for each measured quantity, with 1σ of that as its rate."""
    for _, uncertain in with_uncertainties(legs):
        product = Rotation()
        for path, epoch in uncertain:
            turns = (move for move in path if isinstance(move.step, Turn))
            product = rotation_along(turns, epoch) @ product
        yield product


def with_uncertainties(legs: Legs) -> Iterator[tuple[int | None, Legs]]:
    """Yield the legs once for each measured quantity, with 1σ of that as its rate.

    With them comes its place among xp, yp, UT1, dX and dY, or None for an angle of a frame bias.
    """
    biases = [step for path, _ in legs for step in steps_of(path) if isinstance(step, Bias)]
    for angle, error in dict.fromkeys(pair for bias in biases for pair in enumerate(bias.errors)):
        uncertain = partial(_uncertain_bias, angle, error)
        yield None, [(map_steps(uncertain, path), epoch) for path, epoch in legs]

    for table, when in _measurements(legs):
        for n in _PARAMETERS:
            yield n, [(path, _with_sigma_as_rate(epoch, table, when, n)) for path, epoch in legs]


def _uncertain_bias(angle: int, error: Measured, step: Step) -> Step:
    """Give one angle of a frame bias its 1σ as its rate, if it comes from this measurement."""
    if isinstance(step, Bias) and (angle, error) in enumerate(step.errors):
        return replace(step, to_icrs=step.to_icrs @ _BIAS_TURNS[angle](Dual(0.0, error.sigma)))
    return step


def _measurements(legs: Legs) -> list[tuple[str, Instants]]:
    """Return each source of Earth orientation, with each set of times at which it is read."""
    found: list[tuple[str, Instants]] = []
    for path, epoch in legs:
        for move in path:
            when = move.step.instants if isinstance(move.step, Frozen) else epoch.instants
            for step in steps_of((move,)):
                if (eop := getattr(step, "eop", None)) is not None:
                    name = epoch.orientations[eop].name
                    if not any(same((name, when), known) for known in found):
                        found.append((name, when))
    return found


def _with_sigma_as_rate(epoch: Epoch, table: str, when: Instants, parameter: int) -> Epoch:
    def marked(source: Orientation) -> Orientation:
        uncertain = cast(Orientation, _UncertainOrientation(source, when, parameter))
        return uncertain if source.name == table else source

    return Epoch(epoch.instants, {eop: marked(each) for eop, each in epoch.orientations.items()})


@dataclass(frozen=True)
class _UncertainOrientation:
    """Earth orientation in which one parameter, at one set of times, has its 1σ as its rate."""

    source: Orientation
    when: Instants
    parameter: int

    def pole_and_ut1(self, instants: Instants, moving: bool) -> list[Real]:
        return self._marked(self.source.pole_and_ut1(instants, False), instants, _XP, _YP, _UT1)

    def pole_offsets(self, instants: Instants, moving: bool) -> list[Real]:
        return self._marked(self.source.pole_offsets(instants, False), instants, _DX, _DY)

    def nutation_offsets(self, instants: Instants, moving: bool) -> list[Real]:
        dpsi, deps = self.source.nutation_offsets(instants, False)
        across = np.sin(OBLIQUITY_1976)
        dx, deps = self._marked([dpsi * across, deps], instants, _DX, _DY)
        return [dx / across, deps]

    def _marked(self, values: list[Real], instants: Instants, *parameters: int) -> list[Real]:
        if same(instants, self.when) and self.parameter in parameters:
            place = parameters.index(self.parameter)
            sigma = self.source.sigma(instants)[self.parameter]
            return [Dual(value_of(v), sigma) if n == place else v for n, v in enumerate(values)]
        return values


def _turn_of(rotation: Rotation) -> tuple[Plain, Plain, Plain]:
    """Return the rate of a rotation as angles about its new axes, from the skew matrix Ṙ Rᵀ."""
    elements = rotation.elements()
    x, y, z = (Vector(*elements[n : n + 3]) for n in (0, 3, 6))
    about_x, about_y, about_z = (
        value_of(one.map(rate_of).dot(other.map(value_of)))
        for one, other in ((y, z), (z, x), (x, y))
    )
    return about_x, about_y, about_z
