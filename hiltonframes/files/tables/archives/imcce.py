"""The IMCCE's SkyBoT and Miriade, whose VOTables describe their places in parameters."""

import re
from collections.abc import Mapping
from dataclasses import replace

from hiltonframes.files.tables.column_names import is_component
from hiltonframes.files.tables.systems import CENTRES
from hiltonframes.files.tables.viewpoints import SITE, Viewpoint
from hiltonframes.frames.centres import known_centre
from hiltonframes.text.columns import Field, ucd_words

_GEOCENTRE_CODE = "500"  # In the Minor Planet Center's list of observatories.
_OLDER_NAMES = {"Xp": "vx", "Yp": "vy", "Zp": "vz", "Distance to observer": "range"}
_FROM_THE_SUN = re.compile("[XYZ]hp?")


def described(fields: list[Field], parameters: Mapping[str, str]) -> list[Field]:
    """Return a table's columns with what its parameters, by `squeezed` name, say of them."""
    if "frametype" in parameters:
        system, site = _of_miriade(parameters)
        fields = [replace(f, alias=_OLDER_NAMES.get(f.name, f.alias)) for f in fields]
    elif {"refsys", "observer"} <= parameters.keys():
        system, site = _of_skybot(parameters), ""
    else:
        return fields

    def stated(field: Field) -> Field:
        ucd = ucd_words(field)[0]
        if not (is_component(field) or ucd == "phys.distance"):
            return field
        is_other = ucd.startswith(("pos.az", "pos.eq.ha")) or _FROM_THE_SUN.fullmatch(field.name)
        own = f"Miriade's {field.name}" if is_other else system
        # The rows hold at their own time, whatever epoch the COOSYS has.
        return replace(field, system=own, site=site, equinox="", epoch="", refposition="")

    return list(map(stated, fields))


def _of_skybot(parameters: Mapping[str, str]) -> str:
    if (axes := parameters["refsys"]).upper() != "EQJ2000":
        return f"SkyBoT's {axes}"
    origin = "earth" if parameters["observer"] == _GEOCENTRE_CODE else SITE
    return str(Viewpoint("astrometric", origin))


def _of_miriade(parameters: Mapping[str, str]) -> tuple[str, str]:
    kind = parameters["frametype"]
    centre = parameters.get("framecenter") or parameters.get("framecentre", "")
    plane = parameters.get("coordinatetype") or parameters.get("coordinates", "")
    origin = CENTRES.get(centre.upper()) or known_centre(centre) or centre or "an unstated centre"
    if parameters.get("locationcode") == _GEOCENTRE_CODE and origin == SITE:
        origin = "earth"
    place = parameters.get("locationcoordinates", "") if origin == SITE else ""
    # Older tables have "0h 9m 20.769s E ; 48d 50m 11.035s N ; 131.98m".
    site = ",".join(place.replace(" ", "").split(";") if ";" in place else place.split())
    if not re.search("(?i)eclip|horiz|local|hour", plane):
        if "astrometric" in kind.lower():
            return str(Viewpoint("astrometric", origin)), site
        if "apparent" in kind.lower():
            return str(Viewpoint("apparent", origin, "of date")), site
    return f"Miriade's {kind}, {plane}, {centre}", site
