"""A message's time system, and its epochs."""

import re
from collections.abc import Sequence

import astropy.units as u
import numpy as np
from astropy.time import Time

from hiltonframes.exceptions import InputError, argument, quoted
from hiltonframes.text.times import TAI_MINUS_GPS, times

TIME_SYSTEMS = ("UTC", "TAI", "TT", "GPS", "TDB", "TCB", "TCG", "UT1")
SPAN_KEYS = ("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME")
EPOCH = re.compile(r"\d{4}-(?:\d\d-\d\d|\d{3})T\d\d:\d\d:\d\d(?:\.\d{0,60})?Z?", re.ASCII)


def checked_system(name: str | None) -> str:
    """Return a time system's name in capitals, if its epochs can be placed in time."""
    if name is not None and name.upper() in TIME_SYSTEMS:
        return name.upper()
    fault = f"= {name[:40]} cannot be tied to the Earth's rotation" if name else "is missing"
    raise ValueError(
        f"TIME_SYSTEM {fault}. If the epochs are dates in one of {', '.join(TIME_SYSTEMS)}, name "
        f"it with {argument('time_system')}"
    )


def read_epochs(epochs: Sequence[str], system: str) -> Time:
    """Read epochs. GPS time comes as TAI. An error has the `index` of its epoch."""
    for index, epoch in enumerate(epochs):
        if not EPOCH.fullmatch(epoch):
            forms = "2024-01-31T12:00:00 or 2024-031T12:00:00"
            raise InputError(f"{quoted(epoch)} is not an epoch such as {forms}", index=index)
    if not epochs:
        return Time(np.empty(0), format="jd", scale="tt")
    # The Z only ends the epoch: TIME_SYSTEM gives its scale.
    found = times([epoch.removesuffix("Z") for epoch in epochs], system.lower())[0]
    found.precision = min(max(len(epochs[0].partition(".")[2].removesuffix("Z")), 3), 9)
    return found


def write_epoch(time: Time, system: str) -> str:
    """Write one time in a time system, to the nanosecond."""
    shown = time.tai - TAI_MINUS_GPS * u.s if system == "GPS" else getattr(time, system.lower())
    return str(Time(shown, precision=9).isot).rstrip("0").removesuffix(".")
