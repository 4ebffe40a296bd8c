"""The steps that only change the axes. Each goes forward away from those of the ICRS."""

from dataclasses import dataclass

from hiltonframes.eop import EOP
from hiltonframes.models import earth_rotation, horizon
from hiltonframes.models.bias import CONVENTIONAL_ERRORS, Measured
from hiltonframes.models.registry import CIOModel
from hiltonframes.numerics.dual import Radians
from hiltonframes.numerics.rotations import Rotation, from_rows, mirror_y, rotation_x, rotation_z
from hiltonframes.numerics.vectors import Vector

from .epoch import Epoch
from .steps import Turn


@dataclass(frozen=True, eq=False)
class Bias(Turn):
    """ICRS or GCRS axes to those of a dynamical J2000."""

    needs_time = False
    to_icrs: Rotation
    #: Its four angles' errors.
    errors: tuple[Measured, ...] = CONVENTIONAL_ERRORS

    def rotation(self, epoch: Epoch) -> Rotation:
        return self.to_icrs.inverse()


@dataclass(frozen=True, eq=False)
class ToEcliptic(Turn):
    """An equator to an ecliptic with the same equinox."""

    needs_time = False
    obliquity: Radians

    def rotation(self, epoch: Epoch) -> Rotation:
        return rotation_x(self.obliquity)


@dataclass(frozen=True, eq=False)
class GivenTurn(Turn):
    """ICRS axes to those that another package defines, by the rows of its matrix."""

    needs_time = False
    rows: tuple[Vector, ...]

    def rotation(self, epoch: Epoch) -> Rotation:
        return from_rows(self.rows)


@dataclass(frozen=True, eq=False)
class PrecessionAlone(Turn):
    """J2000 to the mean equator and equinox of date, without the model's own frame bias."""

    model: CIOModel

    def rotation(self, epoch: Epoch) -> Rotation:
        precession = self.model.precession
        return precession.with_bias(epoch.t) @ precession.with_bias(0.0).inverse()


@dataclass(frozen=True, eq=False)
class ToMeanOfDate(Turn):
    """GCRS to the mean equator and equinox of date."""

    model: CIOModel

    def rotation(self, epoch: Epoch) -> Rotation:
        return self.model.precession.with_bias(epoch.t)


@dataclass(frozen=True, eq=False)
class ToIntermediate(Turn):
    """GCRS to CIRS."""

    needs = ("offsets",)
    model: CIOModel
    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        return epoch.to_intermediate(self.model, self.eop)


@dataclass(frozen=True, eq=False)
class ToEquinox(Turn):
    """CIRS to the true equator and equinox of date."""

    needs = ("offsets",)
    model: CIOModel
    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        def compute() -> Rotation:
            to_intermediate = epoch.to_intermediate(self.model, self.eop)
            return rotation_z(self.model.equation_of_origins(epoch.t, to_intermediate))

        return epoch.once((ToEquinox, self.model, self.eop), compute)


@dataclass(frozen=True, eq=False)
class ToTEME(Turn):
    """CIRS to TEME, whose origin is the 1982 mean sidereal time behind the TIRS's.

    UT1 all but cancels between the two angles: a second of it is worth 1.5 µas.
    """

    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        ut1 = epoch.ut1(self.eop)
        return rotation_z(
            earth_rotation.earth_rotation_angle(*ut1) - earth_rotation.mean_sidereal_time_1982(*ut1)
        )


@dataclass(frozen=True, eq=False)
class EarthRotation(Turn):
    """CIRS to TIRS."""

    needs = ("ut1",)
    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        return epoch.of_steps(
            self, lambda: rotation_z(earth_rotation.earth_rotation_angle(*epoch.ut1(self.eop)))
        )


@dataclass(frozen=True, eq=False)
class PolarMotion(Turn):
    """TIRS to ITRS."""

    needs = ("pole",)
    eop: EOP

    def rotation(self, epoch: Epoch) -> Rotation:
        xp, yp = epoch.pole(self.eop)
        return epoch.of_steps(self, lambda: earth_rotation.polar_motion_rotation(xp, yp, epoch.t))


@dataclass(frozen=True, eq=False)
class ToMeridian(Turn):
    """ITRS axes to those of a site's meridian."""

    needs_time = False
    longitude: Radians

    def rotation(self, epoch: Epoch) -> Rotation:
        return horizon.meridian_rotation(self.longitude)


@dataclass(frozen=True, eq=False)
class ToHorizon(Turn):
    """The meridian's axes to the horizon's."""

    needs_time = False
    latitude: Radians

    def rotation(self, epoch: Epoch) -> Rotation:
        return horizon.horizon_rotation(self.latitude)


@dataclass(frozen=True, eq=False)
class Mirror(Turn):
    """To the left-handed axes of hour angle or azimuth."""

    needs_time = False

    def rotation(self, epoch: Epoch) -> Rotation:
        return mirror_y()
