"""The errors of what was measured, carried along a route to a position."""

import numpy as np
from astropy.coordinates import BaseRepresentation

from hiltonframes.engine.following import follow
from hiltonframes.engine.paths import Route
from hiltonframes.engine.representations import Kinematics
from hiltonframes.engine.runner import run, shape_of
from hiltonframes.engine.uncertainty import Legs, with_uncertainties
from hiltonframes.numerics.blocks import Block
from hiltonframes.numerics.dual import Array, Plain, rate_of, value_of

# The effect to which xp, yp, UT1, dX and dY each belong.
_OF_PARAMETER = ("polar motion", "polar motion", "UT1-UTC", "pole offsets", "pole offsets")
_CAUSES = ("frame bias", *dict.fromkeys(_OF_PARAMETER))


def position_sigmas(data: BaseRepresentation, route: Route) -> dict[str, tuple[Array, Array]]:
    """Return, for each measured effect, the rms error of the result in radians and in metres.

    The position goes through every step, since a turn of the Earth also moves a site: seen from
    there, a satellite's direction changes by more than the turn.
    """
    kinematics = Kinematics(data, shape_of(route), shifts=route.shifts, to_angles=False)

    def compute(block: Block, legs: Legs) -> list[Plain]:
        variances: dict[str, list[Plain]] = {cause: [0.0, 0.0] for cause in _CAUSES}
        start = kinematics.state(block)
        for parameter, uncertain in with_uncertainties(legs):
            state = start
            for path, epoch in uncertain:
                state = follow(state, path, epoch)
            position, error = state.position.map(value_of), state.position.map(rate_of)
            across = position.unit().cross(error)
            squares = across.dot(across) / position.dot(position), error.dot(error)
            cause = "frame bias" if parameter is None else _OF_PARAMETER[parameter]
            variances[cause] = [
                v + value_of(s) for v, s in zip(variances[cause], squares, strict=True)
            ]
        return [np.sqrt(variance) for pair in variances.values() for variance in pair]

    rows = run(route, compute, kinematics.shape, check=False)
    return dict(zip(_CAUSES, zip(rows[::2], rows[1::2], strict=True), strict=True))
