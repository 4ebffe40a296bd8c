"""The systems of JPL Horizons: geometric states about a body, and places seen from the Earth.

A converted table keeps their names in its columns' metadata, so these never change.
"""

from dataclasses import dataclass

from astropy.coordinates import (
    ICRS,
    BaseRepresentation,
    CartesianDifferential,
    CustomBarycentricEcliptic,
    get_body_barycentric_posvel,
)
from astropy.time import Time

from hiltonframes.models.centres import NAIF_NUMBERS


@dataclass(frozen=True)
class FromEarth:
    """Where the light left a body, with no aberration, which a position in the GCRS has."""

    ecliptic: bool = False

    @property
    def system(self) -> str:
        """Its name as the system of a column."""
        return f"astrometric from the Earth{', ecliptic' * self.ecliptic}"

    def on_icrs_axes(self, data: BaseRepresentation) -> BaseRepresentation:
        """Turn the axes alone. astropy's default obliquity is that of IAU 1976, as Horizons' is."""
        return CustomBarycentricEcliptic(data).transform_to(ICRS()).data if self.ecliptic else data


def geometric_system(centre: str, *, ecliptic: bool) -> str:
    """Return the name of a column's system, such as "geometric from the Sun, ecliptic"."""
    article = "the " if centre in ("earth", "sun", "moon") else ""
    return f"geometric from {article}{centre.title()}{', ecliptic' * ecliptic}"


FROM_EARTH = {kind.system: kind for kind in (FromEarth(False), FromEarth(True))}
#: The attributes of `Geometric` for each such name.
GEOMETRIC = {
    geometric_system(centre, ecliptic=axes != "ICRF"): {"center_body": centre, "ref_axes": axes}
    for centre in NAIF_NUMBERS
    for axes in ("ICRF", "ECLIPJ2000")
}


def from_barycentre(data: BaseRepresentation, time: Time) -> BaseRepresentation:
    """Add the Earth's barycentric position, and its velocity if the data have one."""
    position, velocity = get_body_barycentric_posvel("earth", time)
    place = data.without_differentials().to_cartesian() + position
    if "s" not in data.differentials:
        return place
    motion = data.differentials["s"].to_cartesian(data) + velocity
    return place.with_differentials(CartesianDifferential(motion.xyz))
