"""What is wrong with a chain of steps between two frames: each fault's words and its cost.

The chain is frame bias, precession, nutation, a move of the origin along the equator, the spin,
and polar motion. A cost is roughly minus the logarithm of how often tools make the mistake.
"""

from typing import NamedTuple, TypeAlias

from astropy.coordinates import GCRS

from hiltonframes.frames.celestial import CIRS, EME2000, TEME, MeanOfDate, TrueOfDate
from hiltonframes.frames.terrestrial import ITRS, TIRS

from .words import NO_ORIENTATION, listed

#: What is done with the bias, precession and nutation.
Celestial: TypeAlias = tuple[int, int, int]
#: The axes whose origin is moved to, or the angle of the spin, and the sense; or None.
Move: TypeAlias = tuple[type, int] | None
Spin: TypeAlias = tuple[str, int] | None
#: The matrix that makes the x and y that a tool uses from those of the pole.
Pole: TypeAlias = tuple[tuple[int, int], tuple[int, int]]

BIAS, PRECESSION, NUTATION, SPIN, POLAR_MOTION = range(1, 6)
#: The last step on the way from the GCRS to each frame.
LEVELS: dict[type, int] = {
    GCRS: 0,
    EME2000: BIAS,
    MeanOfDate: PRECESSION,
    **dict.fromkeys((TrueOfDate, TEME, CIRS), NUTATION),
    TIRS: SPIN,
    ITRS: POLAR_MOTION,
}
KEPT, LEFT_OUT, REVERSED = SENSES = 1, 0, -1
#: Each angle of the spin, and the axes from which it is right. Plain GMST is that of 1982.
SPINS: dict[str, type] = {"GAST": TrueOfDate, "GMST": TEME, "GMST of 2006": TEME, "ERA": CIRS}
POLES: dict[Pole, str] = {
    ((1, 0), (0, 1)): "",
    ((0, 0), (0, 0)): "",
    ((-1, 0), (0, -1)): "the signs of polar motion are reversed",
    ((-1, 0), (0, 1)): "the sign of the pole's x is reversed",
    ((1, 0), (0, -1)): "the sign of the pole's y is reversed",
    ((0, 1), (1, 0)): "the pole's x and y are swapped",
}
RIGHT_POLE, NO_POLE, REVERSED_POLE, *_ = POLES

_ANGLES: dict[type, str] = {TrueOfDate: "apparent sidereal time", TEME: "mean sidereal time"}
_AXES: dict[type, str] = {TrueOfDate: "true-of-date", TEME: "TEME", CIRS: "CIRS"}
_EQUATIONS: dict[type, str] = {
    TEME: "the equation of the equinoxes",
    CIRS: "the equation of the origins",
}


class Route(NamedTuple):
    """The two frames that a tool meant to join. The `outer` one is nearer the GCRS."""

    outer: type
    inner: type

    def takes(self, step: int) -> bool:
        """Return whether a step lies between the two."""
        return LEVELS[self.outer] < step <= LEVELS[self.inner]

    def true_axes(self, celestial: Celestial) -> type | None:
        """Return the frame that a tool has reached before the spin, if its equator is the true."""
        _, precession, nutation = celestial
        if nutation:
            return TrueOfDate
        return self.outer if self.outer in _AXES and not precession else None


class Blame(NamedTuple):
    """The cost of part of a chain, the faults in it, and any choices that are no faults."""

    cost: float = 0.0
    faults: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()


IMPOSSIBLE = Blame(1e6)
TRANSPOSED = Blame(3.0, ("the matrix is transposed",))


def of_celestial(route: Route, celestial: Celestial) -> Blame:
    """Judge what was done with the frame bias, precession and nutation."""
    bias, precession, nutation = celestial
    done = {PRECESSION: ("precession", precession), NUTATION: ("nutation", nutation)}
    wrong = [(name, sense) for step, (name, sense) in done.items() if sense != route.takes(step)]
    left_out, again, backward = (
        [name for name, sense in wrong if sense == one] for one in (LEFT_OUT, KEPT, REVERSED)
    )
    cost = sum(3.0 + 1.5 * (steps == ["precession"]) for steps in (left_out, again) if steps)
    reversals = [step for step, sense in enumerate(celestial, start=BIAS) if sense == REVERSED]
    cost += 3.5 * bool(reversals) + sum(2 - route.takes(step) for step in reversals)
    faults = [
        *(f"with no {listed(left_out, 'or')}" for _ in left_out[:1]),
        *(f"{_are(again)} applied once too often" for _ in again[:1]),
        *(f"{_are(backward)} reversed" for _ in backward[:1]),
        *["the frame bias is reversed"] * (bias == REVERSED),
    ]
    # Many tools take the GCRS for J2000, and one with no precession will have no bias.
    is_usual = bias == REVERSED or bias == (route.takes(BIAS) and "precession" not in left_out)
    choice = "with an extra frame bias" if bias and not route.takes(BIAS) else "with no frame bias"
    choice = "with the frame bias" if bias and route.takes(BIAS) else choice
    return Blame(cost + (0.7 + bias) * (not is_usual), tuple(faults), (choice,) * (not is_usual))


def of_equator(route: Route, axes: type | None, move: Move, spin: Spin) -> Blame:
    """Judge a move of the origin from the equinox, and the spin, from `Route.true_axes`."""
    if (spin is not None) != route.takes(SPIN) or (move and axes is not TrueOfDate):
        return IMPOSSIBLE
    cost, faults = 0.0, []
    if move is not None:
        axes = move[0]
        if move[1] == REVERSED:
            cost, faults = 4.0, [f"{_EQUATIONS[axes]} is reversed"]
    if spin is None:
        wanted = route.inner if route.inner in _EQUATIONS else None
        return Blame(cost, tuple(faults)) if (move and axes) is wanted else IMPOSSIBLE

    angle, sense = spin
    cost += (move is not None) + 0.5 * (angle == "GMST of 2006")
    if axes is None:
        cost += 0.5 * (SPINS[angle] is not TEME)
    elif SPINS[angle] is not axes:
        cost += 3.0
        in_words = _ANGLES.get(SPINS[angle], "the Earth rotation angle")
        faults.append(f"spun by {in_words} on {_AXES[axes]} axes, {angle} for {_right_spin(axes)}")
    if sense == REVERSED:
        cost += 3.5
        faults.append("the spin is reversed")
    return Blame(cost, tuple(faults))


def of_orientation(route: Route, has_ut1: bool, pole: Pole) -> Blame:
    """Judge what was done with UT1 − UTC and polar motion."""
    if not (has_ut1 or route.takes(SPIN)) or not (pole == NO_POLE or route.takes(POLAR_MOTION)):
        return IMPOSSIBLE
    if pole == NO_POLE and not has_ut1:
        return Blame(0.9, (), (NO_ORIENTATION,))
    if pole == NO_POLE:
        return Blame(1.0, (), ("without polar motion",)) if route.takes(POLAR_MOTION) else Blame()
    cost = {RIGHT_POLE: 0.0, REVERSED_POLE: 3.0}.get(pole, 4.0) + 1.5 * (not has_ut1)
    return Blame(cost, (POLES[pole],) * (pole != RIGHT_POLE), ("without UT1-UTC",) * (not has_ut1))


def with_spin(faults: tuple[str, ...], spin: Spin, axes: type | None) -> tuple[str, ...]:
    """Name the spin beside the first fault, if with no true equator no one angle is right."""
    if spin is None or axes is not None or not faults:
        return faults
    angle = spin[0].replace("ERA", "the Earth rotation angle (ERA)")
    first, *rest = faults
    if first.startswith("with no "):
        return f"spun by {angle} {first}", *rest
    return f"{first}, with the spin by {angle}", *rest


def _right_spin(axes: type) -> str:
    return next(angle for angle, start in SPINS.items() if start is axes)


def _are(steps: list[str]) -> str:
    return f"{listed(steps, 'and')} {'are' if len(steps) > 1 else 'is'}"
