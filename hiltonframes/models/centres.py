"""The centres about which a state may be given, with the numbers that NAIF and Horizons use."""

PLANETS = ("mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune", "pluto")
SOLAR_SYSTEM_BARYCENTRE, EARTH_MOON_BARYCENTRE = "barycenter", "earth-moon-barycenter"


def barycentre_of(planet: str) -> str:
    """Return the name of the centre of mass of a planet and its moons."""
    return EARTH_MOON_BARYCENTRE if planet == "earth" else f"{planet}-barycenter"


NAIF_NUMBERS = {
    SOLAR_SYSTEM_BARYCENTRE: 0,
    "sun": 10,
    "moon": 301,
    **{planet: 100 * n + 99 for n, planet in enumerate(PLANETS, 1)},
    **{barycentre_of(planet): n for n, planet in enumerate(PLANETS, 1)},
}
#: The body at each centre, or nearest to it. The solar system's barycentre has none.
BODY_AT = {name: name for name in ("sun", "moon", *PLANETS)}
BODY_AT |= {barycentre_of(planet): planet for planet in PLANETS}
