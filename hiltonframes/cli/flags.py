"""The command's flag for each argument that a message from the functions below may name."""

from collections.abc import Mapping
from typing import Any

# The others have the argument's own name.
_FLAGS = {
    "frame": "from",
    "from_frame": "from",
    "to_frame": "to",
    "transform_to.center": "to-center",
    "obstime": "time",
    "time_system": "scale",
    "location": "site",
    "units": "unit",
    "format": "in-format",
    "table_name": "table",
    "output_format": "out-format",
}


def as_flag(name: str, value: Any = None) -> str:
    """Word an argument as the command takes it: ``--unit ra=deg`` for ``units={"ra": "deg"}``."""
    flag = "--" + _FLAGS.get(name, name.replace("_", "-"))
    if isinstance(value, Mapping):
        value = ",".join(f"{role}={text}" for role, text in value.items())
    return flag if value in (None, True) else f"{flag} {value}"
