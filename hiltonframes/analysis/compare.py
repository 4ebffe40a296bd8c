"""`compare_biases`: a position or a catalogue in each of the five variants."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import ICRS, CartesianRepresentation, SkyCoord, UnitSphericalRepresentation
from astropy.table import QTable, Table

from hiltonframes.frames.bias import VARIANTS, FrameBias
from hiltonframes.frames.celestial import EME2000, J2000Dynamical, MeanPlace
from hiltonframes.frames.geometric import BIASED_AXES, Geometric
from hiltonframes.functions.catalogues import filled
from hiltonframes.functions.rotation import rotation
from hiltonframes.numerics.dual import Array

from .directions import offsets, unit_vectors


def compare_biases(
    coord: SkyCoord, reference: Any = "icrs", *, equinox: Any = None, summary: bool = False
) -> QTable:
    """Return a position in each of Hilton & Hohenkerk's five variants.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        One source or many. In `J2000Dynamical`, `EME2000` or `MeanPlace`, its numbers are read in
        each variant in turn, and the rows are on ICRS axes. In the GCRS, the rows are in each
        variant's `EME2000`; in any other frame, in each variant's `J2000Dynamical`. A `Geometric`
        keeps its centre.
    reference : int, str or `FrameBias`, optional
        What the offsets are measured from: a variant's number or name, or "icrs" (the default).
    equinox : `~astropy.time.Time` or str, optional
        Give the rows in each variant's `MeanPlace` of this equinox, such as "J2024.5", whatever
        the frame of `coord` is.
    summary : bool, optional
        Give one row for each variant, with the ``median``, the ``rms`` and the ``largest`` of its
        offsets. ``sources`` counts those that have a position.

    Returns
    -------
    `~astropy.table.QTable`
        Five rows for each source: ``source`` (its flat index, if there are many), ``variant``,
        ``name``, ``equinox``, ``measured_by``, ``ra``, ``dec``, the offsets ``d_ra_cosdec`` and
        ``d_dec`` with their length ``offset``, and ``sigma``. That is the variant's standard
        error at the position: the root of the sum of the variances east and north.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> table = hf.compare_biases(SkyCoord(0, 0, unit="deg"), reference=1)
    >>> print(table["variant", "name", "offset", "sigma"])
    variant      name     offset sigma
                           mas    mas
    ------- ------------- ------ -----
          1          iers  0.000 0.473
          2          vlbi  2.502 0.112
          3      rotating 93.660 1.106
          4 rotating-vlbi 91.158 1.006
          5           llr  1.083 0.514
    """
    if isinstance(coord, Table):
        raise TypeError("coord is a SkyCoord: for a table, pass read_coordinates(table)")
    coord = SkyCoord(coord, copy=False)
    if equinox is None:
        given, to_icrs = _on_axes_of_2000(coord)
    else:
        given, to_icrs = _in_icrs(coord), False
        equinox = MeanPlace(equinox=equinox).equinox
        if not equinox.isscalar:
            raise ValueError("equinox must be one time")

    def rotated(bias: FrameBias) -> Array:
        result: Array = given @ (bias.matrix.T if to_icrs else bias.matrix)
        return result

    no_bias = isinstance(reference, str) and reference.lower() == "icrs"
    try:
        origin = given if no_bias else rotated(FrameBias.parse(reference))
    except ValueError as error:
        raise ValueError(f'reference must be "icrs" or a frame bias: {error}') from None
    biases = [FrameBias.parse(variant.name) for variant in VARIANTS]
    vectors = np.stack([rotated(bias) for bias in biases], axis=1).reshape(-1, 3)
    if equinox is not None:
        precession = _precession(MeanPlace(equinox=equinox))
        origin, vectors = origin @ precession.T, vectors @ precession.T
    east, north = (offsets(origin.repeat(len(biases), axis=0), vectors).T * u.rad).to(u.mas)

    table = QTable(meta={"direction": "J2000 to ICRS" if to_icrs else "ICRS to J2000"})
    table.meta["reference"] = "icrs" if no_bias else str(FrameBias.parse(reference))
    if equinox is not None:
        table.meta["equinox"] = f"J{equinox.tt.jyear:.10g}"
    if not (coord.isscalar or summary):
        table["source"] = np.arange(len(given)).repeat(len(biases))
    repeats = 1 if summary else len(given)
    for field in ("number", "name", "equinox", "measured_by"):
        labels = [getattr(variant, field) for variant in VARIANTS]
        table["variant" if field == "number" else field] = np.tile(labels, repeats)
    if summary:
        sizes = np.hypot(east, north).reshape(-1, len(biases))[np.isfinite(given).all(axis=1)]
        if not len(sizes):
            raise ValueError("a summary needs at least one source with a position")
        table["sources"] = len(sizes)
        rms = np.sqrt(np.mean(sizes**2, axis=0))
        numbers = {"median": np.median(sizes, axis=0), "rms": rms, "largest": sizes.max(axis=0)}
    else:
        places = UnitSphericalRepresentation.from_cartesian(CartesianRepresentation(vectors.T))
        numbers = {"ra": places.lon.deg * u.deg, "dec": places.lat.deg * u.deg}
        numbers |= {"d_ra_cosdec": east, "d_dec": north, "offset": np.hypot(east, north)}
        numbers["sigma"] = np.stack([_uncertainty(bias, given) for bias in biases], axis=1).ravel()
    for column, values in numbers.items():
        table[column] = values
        table[column].info.format = ".10f" if values.unit == u.deg else ".3f"
    return table


def _in_icrs(coord: SkyCoord) -> Array:
    """Return the directions in the ICRS, those of stars with no known distance among them."""
    data = filled(coord.data.without_differentials())
    return unit_vectors(SkyCoord(coord.frame.realize_frame(data)).transform_to(ICRS()))


def _on_axes_of_2000(coord: SkyCoord) -> tuple[Array, bool]:
    """Return the directions, and whether their axes are those of a J2000 rather than the ICRS."""
    frame = coord.frame
    if isinstance(frame, MeanPlace):
        matrices = np.broadcast_to(_precession(frame), (*coord.shape, 3, 3)).reshape(-1, 3, 3)
        return np.einsum("nji,nj->ni", matrices, unit_vectors(coord)), True
    if isinstance(frame, Geometric):
        is_j2000 = frame.ref_axes in BIASED_AXES
        equatorial = Geometric(ref_axes="EME2000" if is_j2000 else "ICRF")
        return unit_vectors(coord.transform_to(equatorial)), is_j2000
    is_j2000 = isinstance(frame, J2000Dynamical | EME2000)
    as_given = is_j2000 or frame.name in ("gcrs", "icrs")
    return unit_vectors(coord) if as_given else _in_icrs(coord), is_j2000


def _precession(frame: MeanPlace) -> Array:
    """Return the matrix from a mean place's own J2000 to its axes."""
    return rotation(J2000Dynamical(frame_bias=frame.frame_bias), frame).matrix


def _uncertainty(bias: FrameBias, directions: Array) -> u.Quantity:
    """Propagate the paper's errors, taken as independent: each turns the sky about one axis."""
    epsilon_x, epsilon_y, gamma_y, delta_o = bias.uncertainties
    about_axes = u.Quantity([epsilon_x, epsilon_y, np.hypot(gamma_y, delta_o)])
    return np.sqrt((1 - directions**2) @ about_axes**2)
