"""The papers' classical matrices, as functions of a `~astropy.time.Time`."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from astropy.time import Time

from hiltonframes.engine import turns
from hiltonframes.engine.chains import chain_of
from hiltonframes.engine.epoch import Epoch
from hiltonframes.engine.following import rotation_along
from hiltonframes.eop import EOP
from hiltonframes.eop.orientation import Need
from hiltonframes.frames.attributes import model_named
from hiltonframes.frames.parameter_docs import with_shared_parameters
from hiltonframes.models import iau1980
from hiltonframes.models.iau1980 import Model1980
from hiltonframes.models.long_term import LongTermModel
from hiltonframes.models.pole_offsets import offsets_to_nutation
from hiltonframes.models.registry import AnyModel, CIOModel, no_cio
from hiltonframes.numerics.dual import Array, value_of
from hiltonframes.numerics.rotations import Rotation, as_matrices, rotation_z
from hiltonframes.text.typed import choice

from .over_time import evaluate

# The model that each method of the IERS Conventions (2003), chapter 5, names.
_METHODS = {"1": "2000A-xy", "2A": "2000A", "2B": "2000B"}


@with_shared_parameters
def precession_matrix(time: Time, form: str = "four-angle", pn_model: str | None = None) -> Array:
    """Return the precession from the mean frame of J2000.0 to that of date, without frame bias.

    Parameters
    ----------
    {time}
    form : {"four-angle", "three-angle"}, optional
        Whether to build it from the four angles of equation 32 in chapter 5 of the IERS Conventions
        (2003), or from the three of equation 33. The precession of 1976 and the long-term one each
        have a single matrix, which either form gives.
    {pn_model}

    Returns
    -------
    numpy.ndarray
        A matrix for each time, with shape (..., 3, 3).

    Examples
    --------
    >>> import hiltonframes as hf
    >>> time = "2003-08-26 00:37:38.97381"
    >>> print(f"{hf.precession_matrix(time, pn_model='2000A')[1, 0]:.13f}")
    0.0008157739809
    """
    model = model_named(pn_model)
    four = choice("form", form, ("four-angle", "three-angle")) == "four-angle"
    if isinstance(model, Model1980):
        rotation = iau1980.precession
    elif isinstance(model, LongTermModel):
        rotation = model.precession.without_bias
    else:
        rotation = model.precession.four_angle if four else model.precession.three_angle
    return _matrices(time, lambda epoch: rotation(epoch.t), model)


@with_shared_parameters
def celestial_to_terrestrial_matrix(
    time: Time, method: str = "2A", pn_model: str | None = None, eop: Any = None
) -> Array:
    """Return the matrix from the GCRS to the ITRS by a method of the IERS Conventions (2003).

    With the same `pn_model`, `rotation` gives this matrix faster, and with its rate. This function
    is for checking software that uses the equinox, and so has other defaults.

    Parameters
    ----------
    {time}
    method : {"2A", "2B", "1"}, optional
        "2A" and "2B" use the equinox and sidereal time, with the observed pole as a correction to
        the nutation. "1" uses the celestial intermediate origin and the Earth rotation angle.
    pn_model : str, optional
        The :doc:`theory of precession and nutation </topics/models>`. The default is the method's
        own: "2000A", "2000B" and "2000A-xy". The two models of 1980 have no method "1".
    {eop}

    Returns
    -------
    numpy.ndarray
        A matrix for each time, with shape (..., 3, 3).

    Examples
    --------
    >>> import hiltonframes as hf
    >>> by_equinox = hf.celestial_to_terrestrial_matrix("2020-01-01", "2A")
    >>> by_cio = hf.celestial_to_terrestrial_matrix("2020-01-01", "1")
    >>> bool(abs(by_equinox - by_cio).max() < 2e-11)
    True
    """
    method = choice("method", method, tuple(_METHODS))
    model, source = model_named(_METHODS[method] if pn_model is None else pn_model), EOP.parse(eop)
    if method == "1" and isinstance(model, Model1980):
        raise no_cio(model, 'Method "1"')

    def rotation(epoch: Epoch) -> Rotation:
        if method == "1" or isinstance(model, Model1980):
            return rotation_along(chain_of(model, source).to_itrs(), epoch)
        return turns.PolarMotion(source).rotation(epoch) @ _by_equinox(model, source, epoch)

    return _matrices(time, rotation, model, source, ("offsets", "ut1", "pole"))


def _by_equinox(model: CIOModel, eop: EOP, epoch: Epoch) -> Rotation:
    """Return R3(GST) N P B (Capitaine et al. 2003, eq. 14)."""
    days, t = value_of(epoch.days), value_of(epoch.t)
    dx, dy = map(value_of, epoch.orientations[eop].pole_offsets(epoch.instants, False))
    corrections = offsets_to_nutation(model, days, dx, dy, method=1)
    dpsi, deps = map(np.add, model.nutation_angles(days), corrections)
    gst = model.mean_sidereal_time(t, *epoch.ut1(eop)) + model.equation_of_equinoxes(t, dpsi)
    return rotation_z(gst) @ model.to_true_of_date(t, dpsi, deps)


def _matrices(
    time: Time,
    rotation: Callable[[Epoch], Rotation],
    model: AnyModel,
    eop: EOP | None = None,
    needs: Collection[Need] = (),
) -> Array:
    return as_matrices(
        evaluate(time, lambda epoch: rotation(epoch).elements(), model=model, eop=eop, needs=needs)
    )
