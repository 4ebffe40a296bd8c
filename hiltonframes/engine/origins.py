"""The origins of frames, and the paths between them. Each path starts and ends on ICRS axes.

Light from the barycentre is followed to each observer. Between the geocentre and a site a position
is geometric, as a satellite's is. For a near body, the two ways to a site must therefore differ.
To or from a `Centre`, no light is followed at all.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hiltonframes.models.centres import SOLAR_SYSTEM_BARYCENTRE
from hiltonframes.numerics.dual import Plain, value_of
from hiltonframes.numerics.vectors import Vector

from . import shifts
from .chains import Chain
from .paths import Path, forward, reverse
from .places import InSpace, OnCrust
from .steps import Shift, Turn

# In metres. Two forms of one location agree this well, whatever their units.
_SAME_SITE = 1e-6
# Beyond this many metres an observer is no site: its light is bent unlike the geocentre's.
_NEAR_THE_EARTH = 1e8


class Origin(ABC):
    """A place from which positions are counted."""

    @abstractmethod
    def from_barycentre(self) -> Path:
        """Return the path of the light from the barycentre."""

    @abstractmethod
    def from_geocentre(self) -> Path | None:
        """Return the geometric path from the geocentre, or None if this is too far from it."""

    def without_light(self) -> Path:
        """Return the geometric path from the barycentre."""
        return forward(shifts.Translation("earth")) + (self.from_geocentre() or ())


class _Barycentre(Origin):
    def from_barycentre(self) -> Path:
        return ()

    def from_geocentre(self) -> None:
        return None

    def without_light(self) -> Path:
        return ()


class _Geocentre(Origin):
    def from_barycentre(self) -> Path:
        return forward(shifts.Parallax(), shifts.Deflection(), shifts.Aberration())

    def from_geocentre(self) -> Path:
        return ()


GEOCENTRE, BARYCENTRE = _Geocentre(), _Barycentre()


@dataclass(frozen=True)
class Centre(Origin):
    """A body or a barycentre about which states are geometric. Light is never followed to it."""

    name: str

    def from_barycentre(self) -> Path:
        return self.without_light()

    def from_geocentre(self) -> None:
        return None

    def without_light(self) -> Path:
        is_barycentre = self.name == SOLAR_SYSTEM_BARYCENTRE
        return () if is_barycentre else forward(shifts.Translation(self.name))


@dataclass(frozen=True, eq=False)
class Site(Origin):
    """A place on the crust, in metres on ITRS axes."""

    position: Vector
    chain: Chain
    diurnal_aberration: bool

    @cached_property
    def place(self) -> OnCrust:
        """The site as the steps on ICRS axes see it."""
        turns = (step for step, _ in self.chain.to_itrs() if isinstance(step, Turn))
        return OnCrust(self.position, tuple(turns))

    def from_barycentre(self) -> Path:
        # The diurnal aberration is a step of its own, as in Wallace (2006).
        to_site = shifts.Parallax(), shifts.SiteParallax(self.place)
        bends = shifts.Deflection(self.place), shifts.Aberration()
        return forward(*to_site, *bends) + self.aberration()

    def from_geocentre(self) -> Path:
        return self._on_itrs_axes(shifts.DiurnalParallax(self.position)) + self.aberration()

    def aberration(self) -> Path:
        """Return the diurnal aberration, if the site has it."""
        step = shifts.DiurnalAberration(self.position, self.chain.eop)
        return self._on_itrs_axes(step) if self.diurnal_aberration else ()

    def _on_itrs_axes(self, step: Shift) -> Path:
        to_itrs = forward(*self.place.steps)
        return to_itrs + forward(step) + reverse(to_itrs)


@dataclass(frozen=True, eq=False)
class Traveller(Origin):
    """An observer with a given position and velocity in the GCRS."""

    place: InSpace

    def from_barycentre(self) -> Path:
        steps = shifts.SiteParallax, shifts.Deflection, shifts.Aberration
        return forward(shifts.Parallax(), *(step(self.place) for step in steps))

    def from_geocentre(self) -> Path | None:
        far = np.any(length(self.place.given_position) > _NEAR_THE_EARTH)
        return None if far else self._offset()

    def without_light(self) -> Path:
        return GEOCENTRE.without_light() + self._offset()

    def _offset(self) -> Path:
        aberration = shifts.OwnAberration(self.place.given_velocity)
        return forward(shifts.SiteParallax(self.place), aberration)


def crossing(start: Origin, end: Origin) -> Path:
    """Return the path from one origin to another at the same time."""
    if isinstance(start, Centre) or isinstance(end, Centre):
        return reverse(start.without_light()) + end.without_light()
    # Two chains put one place on the crust at two places in space, which are two origins.
    if (
        isinstance(start, Site)
        and isinstance(end, Site)
        and start.chain == end.chain
        and np.all(length(start.position - end.position) < _SAME_SITE)
    ):
        same = start.diurnal_aberration == end.diurnal_aberration
        return () if same else reverse(start.aberration()) + end.aberration()
    back, on = start.from_geocentre(), end.from_geocentre()
    if back is None or on is None:
        back, on = start.from_barycentre(), end.from_barycentre()
    return reverse(back) + on


def length(vector: Vector) -> Plain:
    """Return the length of a vector, without its rate."""
    return value_of(vector.norm())
