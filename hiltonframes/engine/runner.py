"""Running a route over data, block by block."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from astropy.coordinates import BaseRepresentation, ConvertError

from hiltonframes.eop import EOP
from hiltonframes.eop.orientation import EarlyInstants, Orientation, TableOrientation, days_of
from hiltonframes.eop.parameters import load
from hiltonframes.eop.timescales import Instants
from hiltonframes.numerics.blocks import VECTORS_PER_EPOCH, Block, broadcast, in_blocks
from hiltonframes.numerics.dual import Array, Real

from .epoch import Epoch
from .following import follow
from .paths import Leg, Move, Path, Route, map_arrays
from .representations import Kinematics

# A route that needs no time still runs at one, which none of its steps reads.
_NO_TIME = Instants(0.0, 0.0)

#: Gives a block of each result, from the block and its part of each leg's path and times.
Computation = Callable[[Block, Sequence[tuple[Path, Epoch]]], Sequence[Real]]


def carry(
    data: BaseRepresentation, route: Route, *, to_angles: bool = False, check: bool = True
) -> BaseRepresentation:
    """Return the data at the other end of a route."""
    kinematics = Kinematics(data, shape_of(route), shifts=route.shifts, to_angles=to_angles)
    if route.geometric and route.shifts and not kinematics.has_distance:
        raise ConvertError(
            "A direction with no distance cannot go between Geometric and a frame at another "
            "origin: Geometric only shifts positions, and knows nothing of light. Give a distance. "
            "For a star, transform from the ICRS, or use observe."
        )

    def compute(block: Block, legs: Sequence[tuple[Path, Epoch]]) -> list[Real]:
        state = kinematics.state(block)
        for path, epoch in legs:
            state = follow(state, path, epoch)
        return kinematics.components(state)

    components = run(route, compute, kinematics.shape, moving=kinematics.moving, check=check)
    return kinematics.representation(components, route.masks)


def run(
    route: Route,
    compute: Computation,
    shape: tuple[int, ...] = (),
    *,
    moving: bool = False,
    check: bool = True,
    orientations: Sequence[Mapping[EOP, Orientation]] | None = None,
) -> list[Array]:
    """Check the Earth orientation once, then compute in blocks over the broadcast of everything.

    The Earth orientation of each leg is loaded, unless `orientations` gives it.
    """
    if orientations is None:
        orientations = [load_orientations(leg) for leg in route.legs]
    if check and not any(mask.all() for mask in route.masks):
        for leg, sources in zip(route.legs, orientations, strict=True):
            check_orientations(leg, sources)
    instants = [leg.instants or _NO_TIME for leg in route.legs]
    days = sum(map(days_of, instants[1:]), days_of(instants[0]))
    own_shape = shape_of(route)
    shape = broadcast(shape, own_shape)
    crowded = math.prod(shape) >= VECTORS_PER_EPOCH * math.prod(own_shape) > 0
    uniform = all(array.ndim == 0 for array in route.arrays)

    def prepare(times: Block) -> Callable[[Block], Sequence[Real]]:
        epochs = [
            Epoch(map_arrays(times.take, part) if times.index else part, sources, moving, crowded)
            for part, sources in zip(instants, orientations, strict=True)
        ]

        def compute_block(block: Block) -> Sequence[Real]:
            paths = [leg.path for leg in route.legs]
            if not uniform:
                paths = [_part_of(path, block) for path in paths]
                for epoch in epochs:
                    epoch.forget_steps()
            return compute(block, list(zip(paths, epochs, strict=True)))

        return compute_block

    # A NaN spoils its own element in silence.
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        return in_blocks(prepare, days, shape)


def shape_of(route: Route) -> tuple[int, ...]:
    """Return the broadcast of a route's times, its masks, and the arrays that its steps hold."""
    times = (
        getattr(leg.instants.day, "shape", ()) for leg in route.legs if leg.instants is not None
    )
    return broadcast(*times, *(array.shape for array in route.arrays + route.masks))


def _part_of(path: Path, block: Block) -> Path:
    return tuple(Move(map_arrays(block.take, step), undo) for step, undo in path)


def load_orientations(leg: Leg) -> dict[EOP, Orientation]:
    """Load each source of Earth orientation that a leg uses."""
    return {eop: load(eop, leg.time) for eop in leg.needs}


def check_orientations(leg: Leg, orientations: Mapping[EOP, Orientation]) -> None:
    """Let each source warn once, or raise, if it does not know the leg's times well."""
    for eop, needs in leg.needs.items():
        orientations[eop].check(leg.instants or _NO_TIME, needs)
    if isinstance(leg.instants, EarlyInstants) and set().union(*leg.needs.values()) <= {"offsets"}:
        for source in orientations.values():
            if isinstance(source, TableOrientation):
                source.check_early_utc(leg.instants)
                break
