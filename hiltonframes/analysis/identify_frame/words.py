"""Lengths, turns and lists, as the verdicts word them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from hiltonframes.analysis.directions import angle_in_words
from hiltonframes.models.constants import MAS
from hiltonframes.numerics.dual import Array

NO_ORIENTATION = "with no Earth orientation applied"
MODELS = {
    "2006": "",
    "2000A": "by IAU 2000A",
    "2000B": "by IAU 2000B",
    "1980": "by IAU 1976/1980",
    "1980-corrected": "by IAU 1976/1980 with observed offsets",
}


def length(metres: float) -> str:
    """Return a length to three digits, in a unit that suits it."""
    for unit, size in (("km", 1e3), ("m", 1.0), ("mm", 1e-3)):
        if metres >= 0.9995 * size:
            return (
                f"{metres / size:,.0f} {unit}" if metres > 999e3 else f"{metres / size:.3g} {unit}"
            )
    return f"{metres * 1e3:.2g} mm" if metres >= 1e-6 else "under 0.001 mm"


def angle(radians: float, digits: int = 3) -> str:
    """Return an angle in a unit that suits it."""
    return angle_in_words(radians / MAS, digits)


def listed(items: Sequence[str], conjunction: str) -> str:
    """Return "a, b or c"."""
    return f" {conjunction} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def qualified(frame: str, choices: Iterable[str], faults: Sequence[str] = ()) -> str:
    """Return a frame's name, followed by what is wrong, and what departs from the best practice."""
    chosen = ", ".join(filter(None, choices))
    if not faults:
        return f"{frame} {chosen}".strip()
    return f"{frame}, but {listed(faults, 'and')}{f' ({chosen})' * bool(chosen)}"


def rms(values: Array) -> float:
    """Return the root mean square of some numbers, or of the lengths of some rows."""
    return math.sqrt(np.sum(values**2) / len(values))
