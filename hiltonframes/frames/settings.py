"""A frame's attributes as the engine takes them: plain numbers, a model, a site."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, CartesianRepresentation, EarthLocation
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask

from hiltonframes.engine.chains import Chain, chain_of, models_in
from hiltonframes.engine.epoch import instants_within
from hiltonframes.engine.masks import refuse_samples
from hiltonframes.engine.origins import GEOCENTRE, Origin, Site, Traveller
from hiltonframes.engine.paths import Path, forward
from hiltonframes.engine.places import InSpace
from hiltonframes.engine.steps import Frozen, Turn
from hiltonframes.eop import EOP
from hiltonframes.eop.timescales import Instants, unbroadcast, usable_times
from hiltonframes.numerics.dual import Array, Plain, any_of
from hiltonframes.numerics.vectors import Vector

from .attributes import model_named


class Settings:
    """What a frame needs to state its origin and its path, by the choices of `chooser`."""

    def __init__(self, chooser: BaseCoordinateFrame) -> None:
        self.chooser = chooser
        self.chain = chain_chosen_by(chooser)
        #: The mask of every attribute that has been read.
        self.masks: list[Array] = []

    def origin_at(self, location: EarthLocation | None) -> Origin:
        """Return the site at a location, or the geocentre if there is none."""
        if location is None:
            return GEOCENTRE
        refuse_samples(location)
        site = Vector(*(self.plain(x.to_value(u.m)) for x in unbroadcast(location).geocentric))
        if location.size and not any(any_of(x != 0) for x in site.numbers()):
            return GEOCENTRE
        aberration = getattr(self.chooser, "diurnal_aberration", None) is not False
        return Site(site, self.chain, aberration)

    def origin_in_space(
        self, position: CartesianRepresentation, velocity: CartesianRepresentation
    ) -> Origin:
        """Return the observer with a state in the GCRS, or the geocentre if that is all zeros."""
        place = InSpace(
            Vector(*map(self.plain, position.xyz.to_value(u.m))),
            Vector(*map(self.plain, velocity.xyz.to_value(u.m / u.s))),
        )
        numbers = place.given_position.numbers() + place.given_velocity.numbers()
        return Traveller(place) if any(map(np.any, numbers)) or not position.size else GEOCENTRE

    def frozen(self, path: Path, axes_epoch: Time | None) -> Path:
        """Return a path of turns as it stands at `axes_epoch`, or unchanged without one."""
        if axes_epoch is None:
            return path
        turns = tuple(step for step, _ in path if isinstance(step, Turn))
        return forward(Frozen(turns, converted(axes_epoch, self.chain, self.masks, path)[1]))

    def plain(self, values: Any) -> Plain:
        """Return an attribute's numbers without repeats or masks. A single one is no array."""
        refuse_samples(values)
        data, mask = get_data_and_mask(values)
        if mask is not None:
            self.masks.append(mask)
        plain: Plain = unbroadcast(np.asarray(data, dtype=float))[()]
        return plain


def chain_chosen_by(frame: BaseCoordinateFrame) -> Chain:
    """Return the chain of a frame's ``pn_model`` and ``eop``, or else of their defaults."""
    model, eop = getattr(frame, "pn_model", None), getattr(frame, "eop", None)
    return chain_of(model_named(model), EOP.parse(eop))


def converted(
    time: Time, chain: Chain, masks: list[Array], path: Path | None
) -> tuple[Time, Instants]:
    """Return times without repeats or masks, and the same in TT. Their mask is added to `masks`.

    They must be within the years of each model on `path`, or else of the chain's.
    """
    if time.masked or not time.isscalar:
        time, mask = usable_times(time)
        if mask is not None:
            masks.append(mask)
    models = [chain.model] if path is None else models_in(path)
    return time, instants_within(time, chain.eop, models)
