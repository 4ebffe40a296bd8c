"""The effects that `explain` lists, and how to switch each off in the steps of a route."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from hiltonframes.engine import shifts, turns, turns_1980
from hiltonframes.engine.air import Refraction
from hiltonframes.engine.epoch import Epoch
from hiltonframes.engine.places import InSpace
from hiltonframes.engine.realisations import Helmert
from hiltonframes.engine.steps import Step, Turn
from hiltonframes.eop import EOP
from hiltonframes.eop.orientation import EarlyInstants
from hiltonframes.eop.timescales import tt_minus_utc
from hiltonframes.frames.astropy_frames import MODEL_ALONE
from hiltonframes.models import earth_rotation, iau1980
from hiltonframes.models.cip import Model
from hiltonframes.models.constants import ARCSEC, DAY
from hiltonframes.models.developments import Development
from hiltonframes.models.long_term import LongTermModel
from hiltonframes.models.nutation import nutation_rotation
from hiltonframes.models.precession import Angle, Precession
from hiltonframes.models.registry import IAU_2006, MODELS, CIOModel
from hiltonframes.numerics.dual import Array, Centuries, Plain, Radians, Real, value_of
from hiltonframes.numerics.rotations import Rotation, rotation_z

#: Returns a step without one effect: None to leave it out, or the step itself if it has none.
Switch = Callable[[Step], Step | None]


@dataclass(frozen=True)
class Effect:
    """A row of `explain`."""

    name: str
    switch_off: Switch
    #: Whether astropy's own frames apply it.
    in_astropy: bool = True
    #: Whether it is switched off in the angles N P B, which the series of X and Y do not follow.
    in_angles: bool = False


def _drop(*kinds: type[Step]) -> Switch:
    return lambda step: None if isinstance(step, kinds) else step


def _changing(field: str, change: Callable[[Any], Any], kinds: Any = Step) -> Switch:
    """Return the switch that changes one field, in each step of these kinds that has it."""

    def switch(step: Any) -> Any:
        applies = hasattr(step, field) and isinstance(step, kinds)
        return replace(step, **{field: change(getattr(step, field))}) if applies else step

    return switch


class _Unbiased(Precession):
    def with_bias(self, t: Centuries) -> Rotation:
        return super().with_bias(t) @ super().with_bias(0.0).inverse()


class _Unprecessed(Precession):
    def with_bias(self, t: Centuries) -> Rotation:
        return super().with_bias(0 * t)


class _Secular(Development):
    def periodic(self, t: Array) -> Array:
        return np.zeros((len(self.tables), t.size))


class _Steady(Development):
    def secular(self, t: Array) -> Array:
        line: Array = self.polynomials[:, :1] + self.polynomials[:, 1:2] * t
        return line


# Each altered model is made once, so that it keeps the pieces that it has fitted.
@cache
def _without_bias(model: CIOModel) -> CIOModel:
    if isinstance(model, LongTermModel):
        return replace(model, precession=replace(model.precession, bias=Rotation()))
    return replace(model, precession=_Unbiased(**vars(model.precession)), xy_series=None)


@cache
def _without_precession(model: CIOModel) -> CIOModel:
    if isinstance(model, LongTermModel):
        poles = model.precession.poles
        return replace(model, precession=replace(model.precession, poles=lambda t: poles(0 * t)))
    obliquity = Angle(float(model.precession.epsilon_a(0.0)) / ARCSEC)
    precession = replace(_Unprecessed(**vars(model.precession)), epsilon_a=obliquity)
    # The higher powers of time in s come from the precession too.
    s = _Steady(model.s_series.tables)
    return replace(model, precession=precession, s_series=s, xy_series=None)


@cache
def _without_nutation(model: Any) -> Any:
    if isinstance(model, LongTermModel):
        return replace(model, modern=_without_nutation(model.modern))
    # The periodic terms of s and of sidereal time come from the nutation too.
    s, gst = (_Secular(d.tables, d.polynomial_unit) for d in (model.s_series, model.gst_series))
    nothing = {"nutation": lambda t: np.zeros((2, t.size)), "xy_series": None}
    return replace(model, s_series=s, gst_series=gst, **nothing)


@cache
def _by_angles(model: Model) -> Model:
    return replace(model, xy_series=None)


def series_off(step: Any) -> Any:
    """Return a step whose pole comes from the angles N P B, and not from series of X and Y."""
    has_series = getattr(getattr(step, "model", None), "xy_series", None) is not None
    return replace(step, model=_by_angles(step.model)) if has_series else step


def _bias_off(step: Step) -> Step | None:
    return None if isinstance(step, turns.Bias) else _changing("model", _without_bias)(step)


def _precession_off(step: Step) -> Step | None:
    # Sidereal time is the Earth rotation angle plus the precession in right ascension.
    if isinstance(step, turns_1980.SiderealRotation):
        return turns.EarthRotation(step.eop)
    if isinstance(step, turns_1980.Precession1976 | turns.ToTEME):
        return None
    return _changing("model", _without_precession)(step)


@dataclass(frozen=True, eq=False)
class _OffsetsAlone(Turn):
    """What δΔψ and δΔε add to the 1980 nutation, or to its equation of the equinoxes."""

    eop: EOP
    along_equator: bool

    def rotation(self, epoch: Epoch) -> Rotation:
        dpsi, deps = epoch.orientations[self.eop].nutation_offsets(epoch.instants, False)
        obliquity = iau1980.mean_obliquity(epoch.t)
        if self.along_equator:
            return rotation_z(dpsi * np.cos(value_of(obliquity)))
        return nutation_rotation(obliquity, dpsi, deps)


def _nutation_off(step: Step) -> Step | None:
    if isinstance(step, turns_1980.Nutation1980 | turns_1980.ToMeanEquinox):
        along_equator = isinstance(step, turns_1980.ToMeanEquinox)
        return None if step.eop is None else _OffsetsAlone(step.eop, along_equator)
    return _changing("model", _without_nutation, _TRUE_POLE)(step)


def _is_astropys(step: Step) -> bool:
    """Return whether a step defines astropy's CIRS or TETE, which leave nothing to choose."""
    return getattr(step, "eop", None) is MODEL_ALONE.eop


def _offsets_off(step: Step) -> Step | None:
    if isinstance(step, turns_1980.Nutation1980 | turns_1980.ToMeanEquinox):
        return step if step.eop is None else replace(step, eop=None)
    return step if _is_astropys(step) else _changing("eop", _zero, _TRUE_POLE)(step)


def _zero(eop: EOP) -> EOP:
    return EOP.fixed()


@dataclass(frozen=True, eq=False)
class _SpinByUTC(Turn):
    """The Earth's rotation with UTC in place of UT1, unless the time is, or is taken as, UT1."""

    eop: EOP
    angle: Callable[[Plain, Real], Radians]

    def rotation(self, epoch: Epoch) -> Rotation:
        (day, ut1), instants = epoch.ut1(self.eop), epoch.instants
        if instants.ut1_minus_tt is not None:
            return rotation_z(self.angle(day, ut1))
        utc = instants.fraction - tt_minus_utc(instants) / DAY
        if isinstance(instants, EarlyInstants):
            utc = np.where(instants.taken_as_ut1, value_of(ut1), utc)
        return rotation_z(self.angle(day, utc))


def _ut1_off(step: Step) -> Step | None:
    if isinstance(step, turns.EarthRotation):
        return _SpinByUTC(step.eop, earth_rotation.earth_rotation_angle)
    if isinstance(step, turns_1980.SiderealRotation):
        return _SpinByUTC(step.eop, earth_rotation.mean_sidereal_time_1982)
    return step


def _usual_tides(step: Any) -> Any:
    chosen = isinstance(step, _SPIN) and isinstance(step.eop.tides, str)
    return replace(step, eop=replace(step.eop, tides=True)) if chosen else step


def _aberration_off(step: Step) -> Step | None:
    if not isinstance(step, shifts.Aberration):
        return step
    own = step.place
    return shifts.OwnAberration(own.given_velocity) if isinstance(own, InSpace) else None


def _diurnal_aberration_off(step: Step) -> Step | None:
    if isinstance(step, shifts.Aberration) and step.place is not None:
        return replace(step, place=None)
    return _drop(shifts.DiurnalAberration, shifts.OwnAberration)(step)


def has_chosen_model(step: Step) -> bool:
    """Return whether ``pn_model`` decides a step."""
    of_1980 = isinstance(step, turns_1980.Turn1980 | turns_1980.Wobble)
    return of_1980 or (hasattr(step, "model") and not _is_astropys(step))


def _to_2000a(step: Any) -> Any:
    is_2006 = getattr(step, "model", None) is IAU_2006 and has_chosen_model(step)
    return replace(step, model=MODELS["2000A"]) if is_2006 else step


_TRUE_POLE = (turns.ToIntermediate, turns.ToEquinox)
_POLAR_MOTION = (turns.PolarMotion, turns_1980.Wobble)
_SPIN = (turns.EarthRotation, turns_1980.SiderealRotation, *_POLAR_MOTION)

#: The change from the default model. `explain` plans the change from any other afresh.
MODEL = Effect("model", _to_2000a)
EFFECTS = (
    Effect("frame bias", _bias_off, in_angles=True),
    Effect("obliquity", _drop(turns.ToEcliptic)),
    Effect("change of centre", _drop(shifts.Translation)),
    Effect("parallax", _drop(shifts.Parallax)),
    Effect("deflection", _drop(shifts.Deflection)),
    Effect("aberration", _aberration_off),
    Effect("precession", _precession_off, in_angles=True),
    Effect("nutation", _nutation_off, in_angles=True),
    Effect("pole offsets", _offsets_off, in_astropy=False),
    Effect("UT1-UTC", _ut1_off),
    Effect("polar motion", _changing("eop", _zero, _POLAR_MOTION)),
    Effect("tides", _changing("eop", partial(replace, tides=False), _SPIN), in_astropy=False),
    Effect("tide model", _usual_tides, in_astropy=False),
    Effect(
        "libration", _changing("eop", partial(replace, libration=False), _SPIN), in_astropy=False
    ),
    Effect("ITRF realisation", _drop(Helmert), in_astropy=False),
    Effect("diurnal parallax", _drop(shifts.DiurnalParallax, shifts.SiteParallax)),
    Effect("diurnal aberration", _diurnal_aberration_off),
    Effect("refraction", _drop(Refraction)),
    MODEL,
)
