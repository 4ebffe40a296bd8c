"""The IMCCE's SkyBoT and Miriade, whose VOTables describe their places in parameters."""

import re
from collections.abc import Mapping
from dataclasses import replace

from hiltonframes.files.tables.column_names import is_component
from hiltonframes.files.tables.systems import ORIGINS
from hiltonframes.files.tables.viewpoints import SITE, Viewpoint
from hiltonframes.frames.centres import known_centre
from hiltonframes.text.columns import Field, ucd_words

_GEOCENTRE_CODE = "500"  # In the Minor Planet Center's list of observatories.


def described(fields: list[Field], parameters: Mapping[str, str]) -> list[Field]:
    """Return a table's columns with what its parameters, by name in lower case, say of them."""
    if "frame type" in parameters:
        system, site = _of_miriade(parameters)
    elif {"refsys", "observer"} <= parameters.keys():
        system, site = _of_skybot(parameters), ""
    else:
        return fields

    def is_place(field: Field) -> bool:
        return is_component(field) or ucd_words(field)[0] == "phys.distance"

    # The rows hold at their own time, whatever epoch the COOSYS has.
    said = {"system": system, "site": site, "equinox": "", "epoch": "", "refposition": ""}
    return [replace(field, **said) if is_place(field) else field for field in fields]  # type: ignore[arg-type]


def _of_skybot(parameters: Mapping[str, str]) -> str:
    if (axes := parameters["refsys"]).upper() not in ("EQJ2000", "E"):  # astropy keeps one letter.
        return f"SkyBoT's {axes}"
    origin = "earth" if parameters["observer"] == _GEOCENTRE_CODE else SITE
    return str(Viewpoint("astrometric", origin))


def _of_miriade(parameters: Mapping[str, str]) -> tuple[str, str]:
    kind, centre = parameters["frame type"], parameters.get("frame center", "")
    plane = parameters.get("coordinate type", "")
    origin = ORIGINS.get(centre.upper()) or known_centre(centre) or centre or "an unstated centre"
    if parameters.get("location code") == _GEOCENTRE_CODE and origin == SITE:
        origin = "earth"
    site = ",".join(parameters.get("location coordinates", "").split()) if origin == SITE else ""
    if not re.search("(?i)eclip|horiz|local|hour", plane):
        if "astrometric" in kind.lower():
            return str(Viewpoint("astrometric", origin)), site
        if "apparent" in kind.lower():
            return str(Viewpoint("apparent", origin, "of date")), site
    return f"Miriade's {kind}, {plane}, {centre}", site
