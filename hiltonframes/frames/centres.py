"""The names of centres, as this package, CCSDS, SPICE and Horizons spell them."""

import re
from difflib import get_close_matches

from hiltonframes.models.centres import EARTH_MOON_BARYCENTRE, NAIF_NUMBERS, SOLAR_SYSTEM_BARYCENTRE

_IN_CCSDS = {
    SOLAR_SYSTEM_BARYCENTRE: "SOLAR SYSTEM BARYCENTER",
    EARTH_MOON_BARYCENTRE: "EARTH BARYCENTER",
}
_SYNONYMS = {
    "ssb": SOLAR_SYSTEM_BARYCENTRE,
    "emb": EARTH_MOON_BARYCENTRE,
    "geocenter": "earth",
    "luna": "moon",
}
# Horizons writes "Sun (10)", and is asked for "500@10" or "@sun".
_OF_HORIZONS = re.compile(r"(?:500)?@(.+)|(.+?) *\((\d+)\)")


def _key(name: str) -> str:
    return re.sub(r"[-_\s]", "", name.lower()).replace("centre", "center")


def ccsds_name(centre: str) -> str:
    """Return the CENTER_NAME of a centre that `centre_named` gave."""
    return _IN_CCSDS.get(centre) or centre.upper().replace("-", " ")


_SPELLINGS = _SYNONYMS | {
    _key(spelling): name
    for name, number in NAIF_NUMBERS.items()
    for spelling in (name, ccsds_name(name), str(number))
}


def known_centre(text: str) -> str | None:
    """Return the centre that some text names, or None if it is no centre of ours."""
    text = text.strip()
    if re.search(r"-\d", text) or len(text) > 100:  # NAIF gives spacecraft negative numbers.
        return None
    match = _OF_HORIZONS.fullmatch(text)
    parts = filter(None, match.groups()) if match else [text]
    centre, *others = {_SPELLINGS.get(_key(part)) for part in parts}
    return None if others else centre


def centre_named(value: object) -> str:
    """Return the value of ``center_body`` that a name or a NAIF number stands for."""
    if (centre := known_centre(str(value))) is not None:
        return centre
    text = str(value).strip()[:100]
    nearest = get_close_matches(_key(text), NAIF_NUMBERS, n=1, cutoff=0.75)
    hint = f" Did you mean {nearest[0]}?" if nearest else ""
    raise ValueError(
        f"No frame here has its origin at {text!r}.{hint} The centre must be barycenter, sun, "
        "moon, a planet, or a system's barycentre such as earth-moon-barycenter."
    )


def same_centre(one: str, other: str) -> bool:
    """Return whether two names are of one centre, which need not be one of ours."""
    return (known_centre(one) or _key(one)) == (known_centre(other) or _key(other))
