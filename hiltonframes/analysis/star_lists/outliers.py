"""Finding the sources that disagree with a linear fit to the others.

A fit to all the sources is pulled toward a bad one, and several bad ones hide each other. So the
search starts from the half that agree best, and lets the others in for as long as they agree too.
"""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from hiltonframes.numerics.dual import Array

Flags = NDArray[np.bool_]

# The chance of naming any source in a list that has only normal noise.
_FALSE_ALARM = 1e-4
# Stated errors are often too small, so a source must stand out from the scatter as well.
_FALSE_ALARM_IF_ERRORS_ARE_WRONG = 1e-2
# Fewer could agree by accident.
_FEWEST_KEPT = 3
# With half the sources bad, the chance that every trial pair holds one is 0.75 to this power.
_TRIAL_PAIRS = 100
_SOURCES_IN_A_TRIAL = 2000


def find_outliers(design: Array, data: Array, least_scatter: float, in_sigmas: bool) -> Flags:
    """Flag the sources whose two coordinates do not follow ``data = design @ parameters``.

    ``design`` has shape (n, 2, 3) and ``data`` (n, 2). ``in_sigmas`` says that both are divided by
    known errors. A scatter below ``least_scatter`` is rounding. Fewer than half are ever flagged.
    """
    count = len(data)
    fewest = max(count // 2 + 1, _FEWEST_KEPT)
    kept = np.zeros(count, dtype=bool)
    if count <= fewest:
        return kept
    kept[np.argsort(_squares(design, data, _robust_fit(design, data)))[:fewest]] = True

    def limit(squares: float, sources: int) -> float:
        """Return the misfit that no source should pass, given the others' sum of squares."""
        freedom = 2 * sources - 3
        squares = max(squares, freedom * least_scatter**2)
        chance = _FALSE_ALARM_IF_ERRORS_ARE_WRONG if in_sigmas else _FALSE_ALARM
        # The tails of F and of χ², which have closed forms for two coordinates.
        by_scatter = squares * math.expm1(2 / freedom * math.log(count / chance))
        return max(by_scatter, 2 * math.log(count / _FALSE_ALARM)) if in_sigmas else by_scatter

    while True:
        misfit, squares = _misfits(design, data, kept)
        near = np.flatnonzero(~kept & (misfit <= limit(squares, int(kept.sum()))))
        if not near.size:
            break
        # The nearer half first: a doubtful source is then judged on as many others as possible.
        kept[near[np.argsort(misfit[near])[: (near.size + 1) // 2]]] = True

    # A precise source may have come in while the fit was still too loose to judge it.
    while kept.sum() > fewest:
        worst = np.argmax(np.where(kept, misfit, -1))
        if misfit[worst] <= limit(squares - misfit[worst], int(kept.sum()) - 1):
            break
        kept[worst] = False
        misfit, squares = _misfits(design, data, kept)
    return ~kept


def _robust_fit(design: Array, data: Array) -> Array:
    """Return the fit to a pair of sources that leaves the least median residual."""
    random = np.random.default_rng(0)
    sample = random.permutation(len(data))[:_SOURCES_IN_A_TRIAL]
    design, data = design[sample], data[sample]
    if math.comb(len(data), 2) <= _TRIAL_PAIRS:
        pairs = np.array(list(combinations(range(len(data)), 2)))
    else:
        pairs = random.integers(len(data), size=(_TRIAL_PAIRS, 2))
    fits = np.linalg.pinv(design[pairs].reshape(-1, 4, 3)) @ data[pairs].reshape(-1, 4, 1)
    middle = max(len(data) // 2, _FEWEST_KEPT - 1)
    best: Array = min(fits[..., 0], key=lambda fit: np.sort(_squares(design, data, fit))[middle])
    return best


def _squares(design: Array, data: Array, parameters: Array) -> Array:
    result: Array = np.sum((data - design @ parameters) ** 2, axis=1)
    return result


def _misfits(design: Array, data: Array, kept: Flags) -> tuple[Array, float]:
    """Return what each source adds to the kept ones' sum of squares, and that sum."""
    left, sizes, right = np.linalg.svd(design[kept].reshape(-1, 3), full_matrices=False)
    # An angle that the kept sources do not measure gets a huge variance, not an infinite one.
    whitened = design @ (right.T / np.maximum(sizes, 1e-7 * sizes[0]))
    residuals = data - whitened @ (data[kept].ravel() @ left)
    # The fit leans toward a source that it holds, and its own error adds to one that it does not.
    leverage = whitened @ whitened.swapaxes(1, 2)
    variance = (1 + 1e-9) * np.eye(2) + np.where(kept, -1, 1)[:, None, None] * leverage
    scaled = np.linalg.solve(variance, residuals[..., np.newaxis])[..., 0]
    return np.sum(residuals * scaled, axis=1), float(np.sum(residuals[kept] ** 2))
