"""What a message holds in either of its forms, and the checks made as it is read.

The keys and their order are those of CCSDS 502.0-B-3, section 5.
"""

import difflib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

VERSION = "CCSDS_OEM_VERS"
HEADER_KEYS = (VERSION, "CLASSIFICATION", "CREATION_DATE", "ORIGINATOR", "MESSAGE_ID")
METADATA_KEYS = (
    "OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM",
    "START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME",
    "INTERPOLATION", "INTERPOLATION_DEGREE",
)  # fmt: skip
COVARIANCE_KEYS = ("EPOCH", "COV_REF_FRAME")
#: The longest line of KVN, or value in XML, in characters. The standard allows 254.
LONGEST = 10_000
# Far beyond any orbit, and small enough that no product overflows.
_LARGEST = 1e100


@dataclass
class Section:
    """A header, a segment's metadata or a covariance: keys, comments, and perhaps numbers."""

    allowed: Sequence[str]
    line: int = 0
    keys: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    numbers: list[float] = field(default_factory=list)

    def add(self, key: str, value: str) -> None:
        """Take a key. An unknown or a repeated one is refused, since it might change the frame."""
        if key not in self.allowed:
            raise unexpected(key, self.allowed)
        if key in self.keys:
            raise ValueError(f"{key} is given twice")
        if value:
            self.keys[key] = value

    def in_order(self) -> list[tuple[str, str]]:
        """Return the keys and their values in the standard's order."""
        return [(key, self.keys[key]) for key in self.allowed if key in self.keys]


@dataclass
class SegmentRecord:
    """A segment as it is written. Each row has six numbers, or nine with an acceleration."""

    metadata: Section
    comments: list[str] = field(default_factory=list)
    epochs: list[str] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    covariances: list[Section] = field(default_factory=list)


@dataclass
class MessageRecord:
    """A message as it is written."""

    header: Section = field(default_factory=lambda: Section(HEADER_KEYS))
    segments: list[SegmentRecord] = field(default_factory=list)

    def new_segment(self, line: int) -> SegmentRecord:
        """Start a segment."""
        self.segments.append(SegmentRecord(Section(METADATA_KEYS, line)))
        return self.segments[-1]


def unexpected(word: str, allowed: Sequence[str]) -> ValueError:
    """Return the error for a key or an element that is out of place."""
    by_upper = {name.upper(): name for name in allowed}
    near = difflib.get_close_matches(word[:40].upper(), by_upper, 1, 0.8)
    hint = f"did you mean {by_upper[near[0]]}?" if near else f"expected {', '.join(allowed)}"
    return ValueError(f"{word[:40]!r} does not belong here: {hint}")


def write_number(value: float) -> str:
    """Return a number with the 16 digits that the standard allows."""
    return f"{value:.15e}"


def read_number(word: str) -> float:
    """Return a finite number, in the one spelling that the standard allows."""
    try:
        value = math.nan if "_" in word else float(word.replace("\u2212", "-"))
    except ValueError:
        value = math.nan
    if not abs(value) < _LARGEST:
        hint = ": a message takes a decimal point, and spaces between numbers" * ("," in word)
        if "[" in word:  # 502.0-B-3, section 7.7.2.
            hint = ": a message shows no units in brackets, and must be in km and s"
        raise ValueError(f"{word[:40]!r} is not a usable number{hint}")
    return value
