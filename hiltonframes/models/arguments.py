"""The fundamental arguments of nutation (eqs. 40 and 41), and series in them."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from hiltonframes.numerics.dual import Array, Plain, size_of
from hiltonframes.numerics.piecewise import Piecewise, grid_of
from hiltonframes.numerics.series import PoissonSeries, Terms
from hiltonframes.numerics.time_series import TimeSeries, angles_at

from .constants import ARCSEC, DAYS_PER_CENTURY, MAS, MICROARCSEC

# Degrees at J2000.0, then arcseconds for t to t⁴.
_DELAUNAY = np.array(
    [
        [134.96340251, 1717915923.2178, 31.8792, 0.051635, -0.00024470],  # l
        [357.52910918, 129596581.0481, -0.5532, 0.000136, -0.00001149],  # l′
        [93.27209062, 1739527262.8478, -12.7512, -0.001037, 0.00000417],  # F
        [297.85019547, 1602961601.2090, -6.3706, 0.006593, -0.00003169],  # D
        [125.04455501, -6962890.5431, 7.4722, 0.007702, -0.00005939],  # Ω
    ]
) * [3600 * ARCSEC, ARCSEC, ARCSEC, ARCSEC, ARCSEC]

# Radians.
_PLANETARY = np.array(
    [
        [4.402608842, 2608.7903141574, 0, 0, 0],  # Mercury
        [3.176146697, 1021.3285546211, 0, 0, 0],  # Venus
        [1.753470314, 628.3075849991, 0, 0, 0],  # Earth
        [6.203480913, 334.0612426700, 0, 0, 0],  # Mars
        [0.599546497, 52.9690962641, 0, 0, 0],  # Jupiter
        [0.874016757, 21.3299104960, 0, 0, 0],  # Saturn
        [5.481293872, 7.4781598567, 0, 0, 0],  # Uranus
        [5.311886287, 3.8133035638, 0, 0, 0],  # Neptune
        [0, 0.024381750, 0.00000538691, 0, 0],  # general precession in longitude
    ]
)
_ALL = np.vstack([_DELAUNAY, _PLANETARY])
#: The Delaunay arguments cut to their linear terms, as IAU 2000B has them.
LINEAR_DELAUNAY = _DELAUNAY[:, :2]
#: Radians a century, at J2000.0.
ARGUMENT_RATES = _ALL[:, 1]
#: Smaller terms of a series in these arguments are summed in float32, at a cost of 0.004 µas.
EXACT_ABOVE = 0.2 * MAS
# Enough for the shortest nutation, 3.5 days, to within 0.001 µas.
_PIECE_DAYS, _PIECE_NODES = 64.0, 72
_NEGLIGIBLE = 2e-4 * MICROARCSEC


def fundamental_arguments(t: Array) -> Array:
    """Return all fourteen arguments, with shape (14, epochs)."""
    return angles_at(_ALL, t)


def series_in_time(
    *quantities: Sequence[Terms],
    arguments: Array = _ALL,
    exact_above: float = EXACT_ABOVE,
    nodes: int = _PIECE_NODES,
) -> TimeSeries:
    """Return a series of angles as a function of t, which is fast inside `in_pieces`.

    `arguments` has a row for each argument: its coefficients of t⁰, t¹, … in radians. Other `nodes`
    serve only in `series_in_pieces`.
    """
    series = PoissonSeries(*quantities, exact_above=exact_above)
    return TimeSeries(series, arguments, grid_of(_PIECE_DAYS, nodes), DAYS_PER_CENTURY, _NEGLIGIBLE)


def in_pieces(function: Callable[[Array], Array]) -> Piecewise:
    """Turn a function of t, no quicker than nutation, into pieces that take days since J2000.0.

    Any `series_in_time` that it calls must be given t whole and unchanged.
    """
    return Piecewise(partial(_at_days, function), _PIECE_DAYS, _PIECE_NODES, direct_alone=True)


def series_in_pieces(*series: TimeSeries) -> Piecewise:
    """Return the rows of some series with the same nodes as pieces that take days since J2000.0."""

    def function(days: Array) -> Array:
        return np.concatenate([sums(days / DAYS_PER_CENTURY) for sums in series])

    def coefficients(pieces: Array) -> Array:
        parts = [sums.coefficients(pieces) for sums in series]
        return np.concatenate(parts, axis=1) if len(parts) > 1 else parts[0]

    nodes = series[0].grid.size
    return Piecewise(function, _PIECE_DAYS, nodes, coefficients=coefficients, direct_alone=True)


def outnumber_nodes(days: Plain) -> bool:
    """Return whether there are more of these days than `in_pieces` has nodes among them."""
    count = size_of(days)
    return count > _PIECE_NODES and bool(count > np.ptp(days) * (_PIECE_NODES / _PIECE_DAYS))


def _at_days(function: Callable[[Array], Array], days: Array) -> Array:
    return function(days / DAYS_PER_CENTURY)
