"""What the public functions of time share: checks, masks and blocks."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
from astropy.utils.masked import get_data_and_mask

from hiltonframes.engine.epoch import Epoch, instants_of
from hiltonframes.engine.masks import masked, refuse_samples
from hiltonframes.engine.paths import map_arrays
from hiltonframes.eop import EOP
from hiltonframes.eop.orientation import Need, days_of
from hiltonframes.eop.parameters import load
from hiltonframes.eop.timescales import usable_times
from hiltonframes.models.registry import AnyModel
from hiltonframes.numerics.blocks import Block, in_blocks
from hiltonframes.numerics.dual import Array, Real
from hiltonframes.text.typed import as_time


def evaluate(
    time: Any,
    function: Callable[..., Sequence[Real]],
    *arguments: Any,
    model: AnyModel | None = None,
    eop: EOP | None = None,
    needs: Collection[Need] = (),
) -> list[Array]:
    """Return ``function(epoch, *arguments)`` over the broadcast of the times and the arguments.

    The times must be within the years of `model`.
    """
    for argument in arguments:
        refuse_samples(argument)
    time = as_time(time)
    shape = np.broadcast_shapes(time.shape, *map(np.shape, arguments))
    time, time_mask = usable_times(time)
    instants = instants_of(time, eop or EOP(), *([] if model is None else [model]))
    orientations = {}
    if eop is not None:
        orientations[eop] = load(eop, time)
        if time_mask is None or not time_mask.all():
            orientations[eop].check(instants, needs)
    split = [get_data_and_mask(argument) for argument in arguments]

    def prepare(times: Block) -> Callable[[Block], Sequence[Real]]:
        epoch = Epoch(map_arrays(times.take, instants), orientations)
        return lambda block: function(epoch, *(block.take(data) for data, _ in split))

    results = in_blocks(prepare, days_of(instants), shape)
    masks = [time_mask, *(mask for _, mask in split)]
    return [masked(result, masks) for result in results]
