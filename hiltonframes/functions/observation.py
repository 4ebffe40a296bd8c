"""`Observation`: the stages of an observed place, as `observe` returns them."""

from dataclasses import dataclass, fields
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import ConvertError, SkyCoord
from astropy.table import QTable

from hiltonframes.frames.base import attributes_in_words
from hiltonframes.text.summaries import listing


class NoHorizonError(ConvertError, AttributeError):  # type: ignore[misc]
    """Something that needs a site on the ground was asked of an observer in orbit."""

    def __str__(self) -> str:
        return (
            f"{self.args[0]} needs a horizon, and an observer in orbit has none. Its directions "
            "are the stages topocentric and astrometric. For a site, pass an EarthLocation."
        )


class _OnTheGround:
    """A stage that needs a horizon. It is None with no observer, and an error for one in orbit."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, observation: Any, owner: type | None = None) -> SkyCoord | None:
        stages = {} if observation is None else vars(observation)
        if stages.get("topocentric") is not None and stages.get("hadec") is None:
            raise NoHorizonError(f"The stage {self._name}")
        return stages.get(self._name)

    def __set__(self, observation: Any, stage: SkyCoord | None) -> None:
        vars(observation)[self._name] = stage


@dataclass(frozen=True)
class Observation:
    """The stages of an observed place, as `observe` returns them.

    The stages of a body have velocities, all but `astrometric`. Those of a star have none.
    Each stage has its own arrays, so changing one changes neither another nor the source.
    An observer in orbit has no horizon, so `hadec`, `altaz`, `observed` and `observed_radec` then
    raise an error.
    """

    #: In the ICRS, from the barycentre: where the light that reaches the geocentre left the source.
    bcrs: SkyCoord
    #: From the observer, or else the geocentre: the ICRS direction of a distant star that would
    #: appear at the same place.
    astrometric: SkyCoord
    #: From the geocentre, with light deflection and annual aberration.
    gcrs: SkyCoord
    #: The geocentric apparent place, in `TrueOfDate`.
    apparent: SkyCoord
    #: The geocentric intermediate place, in `CIRS`. None for the models of 1980, which have none.
    cirs: SkyCoord | None
    #: At the site, without air, in `HADec`. This and the rest are None without a location.
    hadec: SkyCoord | None = _OnTheGround()
    #: At the site, without air, in `AltAz`.
    altaz: SkyCoord | None = _OnTheGround()
    #: With refraction, in `AltAz`.
    observed: SkyCoord | None = _OnTheGround()
    #: Right ascension and declination of date at the site, without air: a mount's "JNow". If the
    #: observer moves, its frame is ``trueofdateinorbit``, which keeps that position and velocity.
    topocentric: SkyCoord | None = None
    #: The same with refraction. Its frame, `TrueOfDate`, does not know of the air. ERFA's
    #: ``atco13`` counts its declination from the pole of the crust instead, up to 0.5″ away.
    observed_radec: SkyCoord | None = _OnTheGround()

    def __setstate__(self, state: dict[str, SkyCoord | None]) -> None:
        # The stages that releases 0.1 and 0.2 pickled share their arrays.
        vars(self).update({name: s if s is None else s.copy() for name, s in state.items()})

    def __repr__(self) -> str:
        stages = self._stages()
        last = stages.get("observed", stages.get("topocentric", self.apparent))
        heading = f"<Observation ({attributes_in_words(last.frame)})"
        if not last.isscalar:
            return f"{heading}: shape {last.shape}, with the stages {', '.join(stages)}>"
        rows = (
            f"    {name:15}{listing({angle: getattr(stage, angle) for angle in _angles_of(stage)})}"
            for name, stage in stages.items()
        )
        return "\n".join([f"{heading}:", *rows]) + ">"

    def _stages(self) -> dict[str, SkyCoord]:
        stages = {field.name: vars(self).get(field.name) for field in fields(self)}
        return {name: stage for name, stage in stages.items() if stage is not None}

    def to_table(self) -> QTable:
        """Return a row for each stage, with the names of its two angles and their values.

        For many stars or times, each cell of ``lon`` and ``lat`` holds an array.
        """
        stages = self._stages()
        names = [_angles_of(stage) for stage in stages.values()]
        table = QTable({"stage": list(stages), "angles": [", ".join(pair) for pair in names]})
        for column, which in (("lon", 0), ("lat", 1)):
            angles = (
                getattr(s, pair[which]) for s, pair in zip(stages.values(), names, strict=True)
            )
            # The samples of a Distribution become a last axis.
            degrees = [getattr(angle, "distribution", angle).to_value(u.deg) for angle in angles]
            table[column] = np.stack(np.broadcast_arrays(*degrees, subok=True)) * u.deg
            table[column].info.format = ".11f"
        return table


def _angles_of(stage: SkyCoord) -> list[str]:
    return list(stage.representation_component_names)[:2]
