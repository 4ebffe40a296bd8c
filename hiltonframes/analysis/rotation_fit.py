"""The one rotation that best takes some vectors to others."""

import numpy as np

from hiltonframes.numerics.dual import Array


def best_rotation(start: Array, end: Array) -> Array | None:
    """Return the matrix for rows of vectors (Kabsch 1976), or None if they do not fix one."""
    left, sizes, right = np.linalg.svd(end.T @ start)
    if len(start) < 3 or sizes[1] < 1e-12 * sizes[0]:
        return None
    turn: Array = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    return turn
