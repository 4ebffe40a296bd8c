"""The ways in which another tool may have made its positions, and how plain each way is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
from astropy.time import Time
from astropy_iers_data import IERS_A_FILE

from hiltonframes.eop import EOP
from hiltonframes.eop.parameters import instants_for
from hiltonframes.eop.timescales import any_year, tt_minus_utc
from hiltonframes.frames.bias import VARIANTS
from hiltonframes.frames.celestial import (
    CIRS,
    EME2000,
    TEME,
    J2000Dynamical,
    MeanOfDate,
    TrueOfDate,
)
from hiltonframes.frames.facts import borrows_choices, twin_of
from hiltonframes.frames.terrestrial import ITRS, TIRS
from hiltonframes.models.constants import DAY, J2000_MJD
from hiltonframes.models.itrf import realisations

from . import scoring
from .clocks import Clock, clock_cost
from .steps import at_time
from .words import NO_ORIENTATION

GEOCENTRIC = (ac.GCRS, EME2000, ITRS, TEME, TrueOfDate, MeanOfDate, CIRS)
BARYCENTRIC = (ac.ICRS, J2000Dynamical)
ZERO = EOP.fixed()
_OFFSETS_ALONE = "without UT1-UTC"

# A cost is roughly minus the logarithm of how often tools make a choice. Of the candidates that
# fit alike, the cheapest is the answer. The variant "iers" is left out: it is 0.01 mas from the
# default. So are the "-xy" models, which are a few µas from their namesakes.
_MODEL_COSTS = {"2006": 0.0, "1980": 1.0, "2000A": 1.5, "1980-corrected": 1.5, "2000B": 2.0}
_SUBDAILY_COSTS = {
    (True, True): 0.0,
    (False, False): 0.5,
    (True, False): 1.0,
    ("desai-sibois", True): 3.0,
    (False, True): 3.5,
}
_READING_COSTS = {"stated": 0.0, "alike": 1.0, "swapped": 2.0, "default": 2.0}


class Source(NamedTuple):
    """Earth orientation data, the words for them, and their cost."""

    eop: EOP
    words: str = ""
    cost: float = 0.0

    @property
    def is_table(self) -> bool:
        """Whether the values are interpolated, and sub-daily terms can be added."""
        return _is_table(self.eop)

    @property
    def has_rotation(self) -> bool:
        """Whether there are values of UT1 and polar motion."""
        return self.eop != ZERO and self.words != _OFFSETS_ALONE


class Candidate(NamedTuple):
    """One way to make the unknown positions from the known ones. The defaults are the best way."""

    kind: type
    source: Source
    #: The known frame is as "stated"; "alike" in model and Earth orientation to the unknown one;
    #: "swapped", between the GCRS and EME2000; or astropy's, with our "default" choices.
    reading: str = "stated"
    polar_motion: bool = True
    #: Whether the axes stay as they were at the first time.
    frozen: bool = False
    clock: Clock | None = None
    #: The model's name, and whether the observed offsets are added.
    model: tuple[str, bool] = ("2006", True)
    #: The tides, and the libration.
    subdaily: tuple[bool | str, bool] = (True, True)
    interpolation: str = "lagrange"
    itrf: str | None = None
    bias: str = "iau2000"


class Spec(NamedTuple):
    """A frame's class and its attributes, apart from its times."""

    kind: type[ac.BaseCoordinateFrame]
    attributes: tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Space:
    """All the candidates for positions that are known in one frame."""

    #: With no data, and no times but frozen ones.
    known: ac.BaseCoordinateFrame
    sources: tuple[Source, ...]
    first_time: Time | None
    has_span: bool
    #: Whether `known` is not the user's frame, but one on the far side of the Earth's rotation.
    is_detour: bool = False
    #: The body about which the positions are, if `known` only stands for their axes.
    centre: str | None = None

    @property
    def known_kind(self) -> type:
        """The known frame's class, or ours for it."""
        return twin_of(self.known) if borrows_choices(self.known) else type(self.known)

    def outlines(self) -> Iterator[Candidate]:
        """Yield the candidates that differ in what cannot be added up as small changes."""
        if self.known_kind in BARYCENTRIC:
            yield from (Candidate(kind, self.sources[0]) for kind in BARYCENTRIC)
            return
        readings = ["stated"]
        readings += ["alike"] * ("pn_model" in _attributes(self.known_kind))
        readings += ["default"] * borrows_choices(self.known)
        for kind, source, reading in product(GEOCENTRIC, self.sources, readings):
            plain = Candidate(kind, source, reading)
            turns = kind is ITRS or self._chooses_for_known_crust(plain)
            has_pole = "eop" in _attributes(kind) or reading == "alike"
            if source != self.sources[0] and not (
                turns or (has_pole and (source.is_table or source.eop == ZERO))
            ):
                continue
            if source.words != _OFFSETS_ALONE:
                yield plain
            if source.eop != ZERO and (kind is ITRS or self._varies_known_itrs(plain)):
                yield plain._replace(polar_motion=False)
            if (
                self.has_span
                and source.words != _OFFSETS_ALONE
                and "axes_epoch" in _attributes(kind)
            ):
                yield plain._replace(frozen=True)

    def details(self, outline: Candidate) -> dict[str, list[Any]]:
        """Return the other values of each field whose effect is small enough to add up."""
        models = [
            (name, offsets)
            for name, offsets in product(_MODEL_COSTS, (True, False))
            if self._is_possible(outline, name, offsets)
        ]
        choices: dict[str, list[Any]] = {
            "model": models,
            "subdaily": list(_SUBDAILY_COSTS),
            "interpolation": ["linear"],
            "itrf": [name for name in realisations() if name != "ITRF2020"],
            "bias": [variant.name for variant in VARIANTS[1:]],
        }
        if outline.reading == "alike" and {outline.kind, self.known_kind} <= {TEME, TIRS, ITRS}:
            choices["model"] = []  # Between these, every model has the same spin.
        if self.is_detour:
            choices["itrf"] = choices["bias"] = []
        if not (outline.kind is ITRS or self._chooses_for_known_crust(outline)):
            choices["subdaily"] = []
        if self.known_kind in (ac.GCRS, EME2000) and "pn_model" in _attributes(outline.kind):
            choices["reading"] = ["swapped"]

        kept: dict[str, list[Any]] = {}
        for field, values in choices.items():
            seen = {self.specs(outline)}
            for value in values:
                changed = outline._replace(**{field: value})
                if (key := self.specs(changed)) not in seen:
                    seen.add(key)
                    kept.setdefault(field, []).append(value)
        return kept

    def cost(self, field: str, value: Any) -> float:
        """Return what one choice adds to a candidate's cost."""
        if field == "kind":
            return 0.1 * (GEOCENTRIC if value in GEOCENTRIC else BARYCENTRIC).index(value)
        if field == "source":
            return float(value.cost)
        if value == Candidate._field_defaults[field]:
            return 0.0
        if field == "clock":
            assert self.first_time is not None
            return clock_cost(value, self.first_time)
        if field == "model":
            return _MODEL_COSTS[value[0]] + 0.4 * (not value[1])
        if field == "itrf":
            return 3.5 if value in ("ITRF93", "ITRF2014", "ITRF2008") else 5.0
        if field == "bias":
            return 2.0 if value == "rotating" else 3.0
        if field == "subdaily":
            return _SUBDAILY_COSTS[value]
        if field == "reading":
            return _READING_COSTS[value]
        return {"polar_motion": 1.0, "frozen": 3.0, "interpolation": 0.4}[field]

    def total_cost(self, candidate: Candidate) -> float:
        """Return the sum of the costs of a candidate's choices."""
        return sum(self.cost(*choice) for choice in candidate._asdict().items())

    def spins(self, candidate: Candidate) -> bool:
        """Return whether the Earth's rotation lies between the two frames."""
        return (candidate.kind is ITRS) != (self.known_kind in (ITRS, TIRS))

    def tolerance(self, candidate: Candidate) -> float:
        """Return the rms angle by which a tool that follows this candidate may differ from us."""
        if not any("pn_model" in _attributes(kind) for kind in (candidate.kind, self.known_kind)):
            return scoring.SAME_PROCEDURE
        has_data = candidate.source.eop != ZERO
        if self.known_kind in (ITRS, TIRS) and not self._chooses_for_known_crust(candidate):
            return scoring.OTHER_ROTATION
        if has_data and (candidate.kind is ITRS or self.known_kind in (ITRS, TIRS)):
            return scoring.OTHER_ROTATION
        has_pole = any("eop" in _attributes(kind) for kind in (candidate.kind, self.known_kind))
        name, offsets = candidate.model
        has_offsets = has_data and has_pole and offsets and name != "1980"
        if self.spins(candidate):
            return scoring.ROUNDED_DATE
        return scoring.OTHER_OFFSETS if has_offsets else scoring.OTHER_PROGRAM

    def specs(self, candidate: Candidate) -> tuple[Spec | None, Spec]:
        """Return the known frame, or None if it is as stated, and the unknown one."""
        values = {
            "pn_model": candidate.model[0],
            "eop": self.eop(candidate),
            "frame_bias": candidate.bias,
            "itrf": candidate.itrf,
            "axes_epoch": candidate.frozen or None,
        }

        def spec(kind: type, **changes: Any) -> Spec:
            kind = TIRS if kind is ITRS and changes.pop("polar_motion") is False else kind
            given = (values | changes).items()
            return Spec(kind, tuple((k, v) for k, v in given if k in _attributes(kind)))

        own = getattr(self.known, "itrf", None)
        known = None
        if candidate.reading == "swapped":
            known = Spec(EME2000 if self.known_kind is ac.GCRS else ac.GCRS, ())
        elif candidate.reading == "default":
            known = Spec(self.known_kind, ())
        elif candidate.reading == "alike":
            varies = self._varies_known_itrs(candidate)
            known = spec(
                self.known_kind,
                axes_epoch=None,
                itrf=(candidate.itrf or own) if varies else own,
                polar_motion=candidate.polar_motion or not varies,
            )
        # Left unset, the realisation would be taken from the known frame.
        itrf = candidate.itrf or (own and "ITRF2020")
        return known, spec(candidate.kind, polar_motion=candidate.polar_motion, itrf=itrf)

    def frames(self, candidate: Candidate, time: Time | None) -> list[ac.BaseCoordinateFrame]:
        """Return the known frame and the unknown one, at a time."""
        known, unknown = self.specs(candidate)
        attributes = dict(unknown.attributes)
        if attributes.get("axes_epoch"):
            attributes["axes_epoch"] = self.first_time
        start = self.known
        if known is not None:
            frozen = {"axes_epoch": getattr(start, "axes_epoch", None)}
            kept = {k: v for k, v in frozen.items() if v is not None}
            start = known.kind(**dict(known.attributes) | kept)
        return [at_time(start, time), at_time(unknown.kind(**attributes), time)]

    def plain_frame(self, kind: type) -> ac.BaseCoordinateFrame:
        """Return a frame by the best practice, with no time."""
        return self.frames(Candidate(kind, self.sources[0]), None)[1]

    def eop(self, candidate: Candidate) -> EOP:
        """Return a candidate's Earth orientation."""
        name, offsets = candidate.model
        eop = candidate.source.eop
        is_1980 = name == "1980-corrected"
        if candidate.source.is_table:
            if is_1980 and not offsets:
                return _without_offsets(ZERO, bare=True)
            tides, libration = candidate.subdaily
            changes: dict[str, Any] = {"tides": tides, "libration": libration}
            return replace(
                eop, pole_offsets=offsets, interpolation=candidate.interpolation, **changes
            )
        if offsets:
            return eop
        return _without_offsets(eop, bare=is_1980)

    def _chooses_for_known_crust(self, candidate: Candidate) -> bool:
        """Return whether the known frame turns with the Earth by this candidate's data."""
        if self.known_kind not in (ITRS, TIRS):
            return False
        borrows = borrows_choices(self.known) and "eop" in _attributes(candidate.kind)
        return candidate.reading == "alike" or (candidate.reading == "stated" and borrows)

    def _varies_known_itrs(self, candidate: Candidate) -> bool:
        """Return whether polar motion and the realisation are the known frame's to choose."""
        is_itrs = self.known_kind is ITRS and candidate.reading == "alike"
        return is_itrs and candidate.kind is not ITRS

    def _is_possible(self, outline: Candidate, name: str, offsets: bool) -> bool:
        if not name.startswith("1980"):
            return True
        if outline.kind is CIRS or (self.known_kind is CIRS and outline.reading == "alike"):
            return False
        # With the pole of IAU 2006 and nothing observed, this TEME is the default's but for s′.
        if outline.kind is TEME and name != "1980" and offsets and outline.source.eop == ZERO:
            return False
        if name == "1980" or offsets:
            return offsets
        # The bare theory from the GCRS: a table cannot say so, and "swapped" stands in for it.
        return self.known_kind is ac.GCRS and not (outline.kind is ITRS and outline.source.is_table)


def sources_for(eop: EOP | None, known_eop: EOP | None, time: Time | None) -> tuple[Source, ...]:
    """Return the Earth orientation to try: the user's or else the usual series, and none."""
    chosen = EOP.table() if eop is None else eop
    sources = [Source(chosen)]
    if eop is None:
        if known_eop and known_eop != ZERO and (known_eop.source or not _is_table(known_eop)):
            sources.append(Source(known_eop, "with the known frame's Earth orientation", 0.5))
        sources.append(Source(EOP.table(IERS_A_FILE), "with the values of finals2000A", 1.0))
    if chosen != ZERO:
        sources.append(Source(ZERO, NO_ORIENTATION, 0.9))
    if sources[0].is_table and time is not None:
        instants = instants_for(chosen, time)
        utc = instants.day + instants.fraction - tt_minus_utc(instants) / DAY
        days = np.unique(np.floor(utc + J2000_MJD + 1e-9))
        with any_year():
            midnight = Time(days[len(days) // 2], format="mjd", scale="utc")
            at = replace(chosen, tides=False, libration=False).at(midnight)
        # Rounded, they make a short string for the frame's attribute.
        offsets = {name: getattr(at, name).round(4) for name in ("dx", "dy")}
        rotation = {name: getattr(at, name).round(8) for name in ("xp", "yp", "ut1_utc")}
        if any(offset.value for offset in offsets.values()):
            sources.append(Source(EOP.fixed(**offsets), _OFFSETS_ALONE, 0.6))
        if days.size == 1:
            held = EOP.fixed(**offsets, **rotation)
            sources.append(Source(held, "with the Earth orientation of 0h UTC held all day", 2.5))
    return tuple(sources)


@lru_cache(maxsize=16)
def _without_offsets(fixed: EOP, *, bare: bool) -> EOP:
    """Return fixed values with the pole of IAU 2006, or if `bare` with that of IAU 1976/1980."""
    given = fixed.at(Time("J2000"))
    offsets = {"dpsi": 0 * u.mas, "deps": 0 * u.mas} if bare else {}
    return EOP.fixed(xp=given.xp, yp=given.yp, ut1_utc=given.ut1_utc, lod=given.lod, **offsets)


@lru_cache(maxsize=16)
def _is_table(eop: EOP) -> bool:
    return not str(eop).startswith(("fixed", "zero"))


def _attributes(kind: Any) -> Any:
    return kind.frame_attributes
