"""A message's time system, and its epochs."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence

import astropy.units as u
import numpy as np
from astropy.time import Time

from hiltonframes.exceptions import InputError, argument, quoted, warn_caller
from hiltonframes.text.summaries import counted
from hiltonframes.text.times import TAI_MINUS_GPS, times

TIME_SYSTEMS = ("UTC", "TAI", "TT", "GPS", "TDB", "TCB", "TCG", "UT1")
SPAN_KEYS = ("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME")
EPOCH = re.compile(r"\d{4}-(?:\d\d-\d\d|\d{3})T\d\d:\d\d:\d\d(?:\.\d{0,60})?Z?", re.ASCII)
# A span's ends may be written with fewer digits than the epochs.
_ROUNDING_DAYS = 1e-3 / 86400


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


def warn_of_zulu(metadata: Mapping[str, str], epochs: Iterable[str]) -> None:
    """Warn of a Z, which stands for UTC, in another time system (502.0-B-3, 7.5.10 and 7.5.11)."""
    system, of_keys = metadata["TIME_SYSTEM"], map(metadata.get, ("REF_FRAME_EPOCH", *SPAN_KEYS))
    if system != "UTC" and any(each and each.endswith("Z") for each in (*epochs, *of_keys)):
        warn_caller(
            f"An epoch ends in Z, which stands for UTC, but is read in the TIME_SYSTEM, {system}. "
            f"Say which is right with {argument('time_system')}."
        )


def check_span(metadata: Mapping[str, str], time: Time) -> None:
    """Warn of states before START_TIME or after STOP_TIME, and of a limit that is no epoch."""
    if outside := _outside(metadata, time, "START_TIME", "STOP_TIME"):
        warn_caller(f"{outside}. Every state is read.")


def warn_of_padding(metadata: Mapping[str, str], time: Time) -> None:
    """Warn of states that may be fictitious (502.0-B-3, table 5-3), as they leave their keys."""
    if outside := _outside(metadata, time, "USEABLE_START_TIME", "USEABLE_STOP_TIME"):
        warn_caller(f"{outside}. Such states are kept, but may serve only for interpolation.")


def _outside(metadata: Mapping[str, str], time: Time, start: str, stop: str) -> str:
    """Return how many states lie outside a span, in words, or "" if none does."""
    found = []
    for key, side, sign in ((start, "before", -1), (stop, "after", 1)):
        if (text := metadata.get(key)) is None:
            continue
        try:
            with warnings.catch_warnings(action="ignore"):  # An open end is often a dubious year.
                limit = read_epochs([text.replace(" ", "T")], metadata["TIME_SYSTEM"])
        except ValueError as error:
            warn_caller(f"{key} is ignored: {error}.")
            continue
        days = (time.jd1 - limit.jd1) + (time.jd2 - limit.jd2)
        if count := int(np.count_nonzero(sign * days > _ROUNDING_DAYS)):
            found.append(f"{counted(count, 'state')} {side} its {key}, {text}")
    return f"A segment has {', and '.join(found)}" if found else ""


def write_epoch(time: Time, system: str) -> str:
    """Write one time in a time system, to the nanosecond."""
    shown = time.tai - TAI_MINUS_GPS * u.s if system == "GPS" else getattr(time, system.lower())
    return str(Time(shown, precision=9).isot).rstrip("0").removesuffix(".")
