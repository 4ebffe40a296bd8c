"""Messages in keyword = value notation (KVN), the plain-text form."""

import re
from collections.abc import Iterable, Iterator

from hiltonframes.exceptions import InputError, warn_caller

from . import records
from .records import COVARIANCE_KEYS, LONGEST, VERSION, MessageRecord, Section, SegmentRecord

MOST_LINES = 10_000_000
_COMMENT = re.compile(r"COMMENT(?:\s|$)", re.IGNORECASE)
# The part of the file that each marker ends, and the part that it starts.
_MARKERS = {
    "META_START": (("header", "data", "end"), "metadata"),
    "META_STOP": (("metadata",), "data"),
    "COVARIANCE_START": (("data", "end"), "covariance"),
    "COVARIANCE_STOP": (("covariance",), "end"),
}
_AWAITED = {"metadata": "META_STOP", "covariance": "COVARIANCE_STOP"}


def read(blocks: Iterable[str]) -> MessageRecord:
    """Read a message from blocks of text. An error names its line."""
    reader = _Reader()
    line = ""
    for line in _lines(blocks):
        reader.line += 1
        try:
            if len(line) > LONGEST:
                raise InputError(f"it is longer than {LONGEST} characters")
            if reader.line > MOST_LINES:
                raise InputError(f"the message has more than {MOST_LINES:,} lines")
            if text := line.strip():
                reader.take(text)
        except ValueError as error:
            raise InputError(str(error), reader.line) from None
    if reader.part in _AWAITED:
        raise InputError(f"it ends with no {_AWAITED[reader.part]}: was it cut short?")
    if reader.part == "data" and line and line == line.rstrip():
        _warn_if_cut(reader.segment, reader.line)
    return reader.message


def write(message: MessageRecord) -> Iterator[str]:
    """Yield the lines of a message."""
    version, *header = _keys(message.header)
    yield from (version, *_comments(message.header.comments), *header)
    for segment in message.segments:
        metadata = segment.metadata
        yield from ("", "META_START", *_comments(metadata.comments), *_keys(metadata), "META_STOP")
        yield from ("", *_comments(segment.comments))
        for epoch, row in zip(segment.epochs, segment.rows, strict=True):
            yield f"{epoch} {_numbers(row)}"
        if segment.covariances:
            yield from ("", "COVARIANCE_START")
            # This form allows comments only at the start of the section.
            for covariance in segment.covariances:
                yield from _comments(covariance.comments)
            for covariance in segment.covariances:
                yield from _keys(covariance)
                for row_index in range(6):
                    start = row_index * (row_index + 1) // 2
                    yield _numbers(covariance.numbers[start : start + row_index + 1])
            yield "COVARIANCE_STOP"


class _Reader:
    """Takes one line at a time, and knows which part of the file it is in."""

    def __init__(self) -> None:
        self.message = MessageRecord()
        self.line = 0
        self.part = "header"
        self._waiting: list[str] = []  # Comments that belong to the next covariance.

    @property
    def segment(self) -> SegmentRecord:
        return self.message.segments[-1]

    def take(self, text: str) -> None:
        if self.part == "data" and text[0].isdigit():
            self._state(text.split())
        elif _COMMENT.match(text):
            self._comments().append(text[len("COMMENT ") :])
        elif text.upper() in _MARKERS:
            self._marker(text.upper())
        elif "=" in text:
            key, _, value = text.partition("=")
            self._key(key.strip().upper(), value.strip())
        elif self.part == "covariance" and self.segment.covariances:
            self.segment.covariances[-1].numbers += map(records.read_number, text.split())
        else:
            expected = {
                "data": "an epoch and six or nine numbers",
                "end": "META_START",
                "covariance": "EPOCH = ...",
                "metadata": "KEY = value, or META_STOP",
            }.get(self.part, "KEY = value, or META_START")
            raise InputError(f"expected {expected}, not {text[:40]!r}")

    def _state(self, words: list[str]) -> None:
        if len(words) > 1 and ":" in words[1]:  # A space in place of the T.
            words[:2] = ["T".join(words[:2])]
        numbers = list(map(records.read_number, words[1:]))
        if len(numbers) not in (6, 9):
            wanted = "six or nine numbers, with spaces between"
            raise InputError(f"an epoch takes {wanted}, not {len(numbers)}")
        segment = self.segment
        segment.epochs.append(words[0])
        segment.rows.append(numbers)
        segment.lines.append(self.line)

    def _comments(self) -> list[str]:
        if self.part == "header":
            return self.message.header.comments
        if self.part == "covariance":
            return self._waiting
        return (self.segment.metadata if self.part == "metadata" else self.segment).comments

    def _marker(self, marker: str) -> None:
        follows, starts = _MARKERS[marker]
        if self.part not in follows:
            missing = f": {_AWAITED[self.part]} is missing" if self.part in _AWAITED else ""
            raise InputError(f"{marker} does not belong here{missing}")
        if marker == "META_START":
            self.message.new_segment(self.line)
        elif marker == "COVARIANCE_STOP":
            matrices = self.segment.covariances
            (matrices[-1].comments if matrices else self.segment.comments).extend(self._waiting)
            self._waiting = []
        self.part = starts

    def _key(self, key: str, value: str) -> None:
        if key == VERSION and VERSION in self.message.header.keys:
            raise InputError("a second message starts here: put each in a file of its own")
        if self.part == "header":
            self.message.header.add(key, value)
        elif self.part == "metadata":
            self.segment.metadata.add(key, value)
        elif self.part == "covariance":
            covariances = self.segment.covariances
            if key == "EPOCH" or not covariances:
                covariances.append(Section(COVARIANCE_KEYS, self.line, comments=self._waiting))
                self._waiting = []
            if covariances[-1].numbers and key in COVARIANCE_KEYS:
                raise InputError(f"{key} must stand between its EPOCH and its matrix")
            covariances[-1].add(key, value)
        else:
            start = "COVARIANCE_START" if key in COVARIANCE_KEYS else "META_START"
            raise InputError(f"{key[:40]!r} does not belong here: is {start} missing?")


def _lines(blocks: Iterable[str]) -> Iterator[str]:
    """Yield the lines, and last what follows the last line's end. Stop at one that is too long."""
    rest = ""
    for block in blocks:
        *lines, rest = (rest + block).split("\n")
        yield from lines
        if len(rest) > LONGEST:
            break
    yield rest


def _warn_if_cut(segment: SegmentRecord, line: int) -> None:
    """Warn of a last state with no end of line, short of the stated end: it may lack digits."""
    stop = segment.metadata.keys.get("STOP_TIME", "")
    if segment.lines[-1:] == [line] and segment.epochs[-1][:17] < stop[:17]:
        cause = f"the message stops within line {line}, before its STOP_TIME: was it cut short?"
        warn_caller(cause)


def _keys(section: Section) -> list[str]:
    return [f"{key} = {' '.join(value.splitlines())}" for key, value in section.in_order()]


def _comments(comments: Iterable[str]) -> list[str]:
    # A comment from XML may have several lines.
    return [f"COMMENT {line}" for comment in comments for line in comment.splitlines() or [""]]


def _numbers(values: Iterable[float]) -> str:
    return " ".join(records.write_number(value).rjust(22) for value in values)
