"""How coarsely some numbers were rounded, read from their digits."""

import numpy as np

from hiltonframes.numerics.dual import Array

# Past this many digits, float64 cannot show whether a number was rounded.
_MOST_DIGITS = 14


def rounding_steps(numbers: Array) -> Array:
    """Return the step to which each number of some rows was rounded, or zero if it was not.

    A file has a fixed number of decimals, or of significant digits, or else it holds float32.
    """
    values = np.abs(np.asarray(numbers, dtype=float))
    decade = np.floor(np.log10(np.where(values > 0, values, np.max(values) or 1.0)))
    steps, significant = _step(values, np.max(decade)), _step(values, decade) * (values > 0)
    # In a few rows, a round number beside small ones only looks like few significant digits.
    if len(values) > 3 or np.all(significant <= 1e-5 * values):
        steps = np.maximum(steps, significant)
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    return np.maximum(steps, np.spacing(single)) if np.array_equal(single, values) else steps


def _step(values: Array, decade: Array) -> Array:
    """Return the largest step, some decades below `decade`, of which every value is a multiple."""
    for digits in range(_MOST_DIGITS):
        step: Array = np.broadcast_to(10.0 ** (decade - digits), values.shape)
        count = values / step
        if np.all(np.abs(count - np.round(count)) <= 1e-15 * count):
            return step
    return np.zeros_like(values)
