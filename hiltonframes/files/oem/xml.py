"""Messages in XML (CCSDS 505.0-B-3)."""

import html
import re
from collections.abc import Iterable, Iterator

from hiltonframes.exceptions import InputError
from hiltonframes.text.markup import parse_xml

from . import records, schema
from .records import COVARIANCE_KEYS, LONGEST, VERSION, MessageRecord, Section, SegmentRecord

_MAY_CHANGE_A_VALUE = re.compile(r"(?i)unit|scale|factor|epoch|time|sys|frame|ref|cent|origin")
_STATE = tuple(axis + rate for rate in ("", "_DOT", "_DDOT") for axis in "XYZ")
_TRIANGLE = [f"C{row}_{other}" for i, row in enumerate(_STATE[:6]) for other in _STATE[: i + 1]]
_UNITS = {name: ("km", "km/s", "km/s**2")[index // 3] for index, name in enumerate(_STATE)}
_UNITS |= {name: ("km**2", "km**2/s", "km**2/s**2")[name.count("_DOT")] for name in _TRIANGLE}
_CHILDREN = {
    "": ("oem", "ndm"),
    "ndm": ("oem", "COMMENT", "MESSAGE_ID"),
    "oem": ("header", "body"),
    "header": ("COMMENT", *records.HEADER_KEYS[1:]),
    "body": ("segment",),
    "segment": ("metadata", "data"),
    "metadata": ("COMMENT", *records.METADATA_KEYS),
    "data": ("COMMENT", "stateVector", "covarianceMatrix"),
    "stateVector": ("COMMENT", "EPOCH", *_STATE),
    "covarianceMatrix": ("COMMENT", *COVARIANCE_KEYS, *_TRIANGLE),
}
# Characters that KVN may hold, but XML may not.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read(blocks: Iterable[str]) -> MessageRecord:
    """Read a message from blocks of text. An error names its line."""
    reader = _Reader()
    parse_xml(blocks, reader.start, reader.characters, reader.end)
    return reader.message


def write(message: MessageRecord) -> Iterator[str]:
    """Yield the lines of a message."""
    message = schema.conforming(message)
    (_, version), *header = message.header.in_order()
    root = " ".join(f'{name}="{value}"' for name, value in schema.root_attributes(version).items())
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f"<oem {root}>"
    yield from _element(1, "header", message.header.comments, header)
    yield "  <body>"
    for segment in message.segments:
        yield "    <segment>"
        yield from _element(3, "metadata", segment.metadata.comments, segment.metadata.in_order())
        yield "      <data>"
        yield from (_leaf(4, "COMMENT", comment) for comment in segment.comments)
        for epoch, row in zip(segment.epochs, segment.rows, strict=True):
            numbers = zip(_STATE, map(records.write_number, row), strict=False)
            yield from _element(4, "stateVector", (), [("EPOCH", epoch), *numbers])
        for matrix in segment.covariances:
            numbers = zip(_TRIANGLE, map(records.write_number, matrix.numbers), strict=True)
            values = [*matrix.in_order(), *numbers]
            yield from _element(4, "covarianceMatrix", matrix.comments, values)
        yield from ("      </data>", "    </segment>")
    yield from ("  </body>", "</oem>")


class _Reader:
    """Takes the parser's events, and refuses any element that the standard does not have."""

    def __init__(self) -> None:
        self.message = MessageRecord()
        self._open = [""]
        self._text = ""
        self._section = self.message.header
        self._numbers: dict[str, float] = {}

    @property
    def segment(self) -> SegmentRecord:
        return self.message.segments[-1]

    def start(self, name: str, attributes: dict[str, str], line: int) -> None:
        parent = self._open[-1]
        if parent not in _CHILDREN:
            raise InputError(f"{parent} holds a value, not an element such as {name[:40]!r}")
        if name not in _CHILDREN[parent]:
            raise records.unexpected(name, _CHILDREN[parent])
        self._refuse_loose_text()
        self._open.append(name)
        if attributes and "segment" in self._open[:-1] and name != "COMMENT":
            _check_attributes(name, attributes)
        if name == "oem":
            if VERSION in self.message.header.keys:
                raise InputError("a second message starts here: put each in a file of its own")
            self.message.header.add(VERSION, attributes.get("version", "").strip())
        elif name == "header":
            self._section = self.message.header
        elif name == "segment":
            self.message.new_segment(line)
        elif name == "metadata":
            self._section = self.segment.metadata
        elif name in ("stateVector", "covarianceMatrix"):
            self._section, self._numbers = Section(COVARIANCE_KEYS, line), {}

    def characters(self, text: str) -> None:
        self._text += text
        if len(self._text) > LONGEST:
            raise InputError(f"a value is longer than {LONGEST} characters")

    def end(self) -> None:
        name = self._open.pop()
        if name not in _CHILDREN:
            text, self._text = self._text, ""
            self._value(name, text)
            return
        self._refuse_loose_text()
        section = self._section
        if name == "stateVector":
            self.segment.rows.append(self._all(_STATE if len(self._numbers) > 6 else _STATE[:6]))
            self.segment.epochs.append(section.keys.get("EPOCH", ""))
            self.segment.lines.append(section.line)
            self.segment.comments += section.comments
        elif name == "covarianceMatrix":
            section.numbers = self._all(_TRIANGLE)
            self.segment.covariances.append(section)

    def _value(self, name: str, text: str) -> None:
        parent = self._open[-1]
        if name in _UNITS:
            if name in self._numbers:
                raise InputError(f"{name} is given twice")
            self._numbers[name] = records.read_number(text.strip())
        elif name == "COMMENT":
            owner = self.segment if parent == "data" else self._section
            (self.message.header if parent == "ndm" else owner).comments.append(text.rstrip())
        elif parent != "ndm":
            self._section.add(name, text.strip())

    def _all(self, names: Iterable[str]) -> list[float]:
        try:
            return [self._numbers[name] for name in names]
        except KeyError as error:
            raise InputError(f"{error.args[0]} is missing") from None

    def _refuse_loose_text(self) -> None:
        text, self._text = self._text.strip(), ""
        if text:
            raise InputError(f"the text {text[:40]!r} stands outside any value")


def _check_attributes(name: str, attributes: dict[str, str]) -> None:
    """Refuse other units than the standard's, and any attribute that might change a value."""
    for key, value in attributes.items():
        if name in _UNITS and key.rpartition(":")[2].lower() in ("units", "unit"):
            if value.strip().lower() != _UNITS[name]:
                raise InputError(f"{name} must be in {_UNITS[name]}, not {value[:40] or 'blank'}")
        elif _MAY_CHANGE_A_VALUE.search(key) and not key.startswith(("xmlns", "xml:", "xsi:")):
            raise InputError(f"the standard gives {name} no attribute {key[:40]!r}")


def _element(
    depth: int, name: str, comments: Iterable[str], values: Iterable[tuple[str, str]]
) -> Iterator[str]:
    yield f"{'  ' * depth}<{name}>"
    yield from (_leaf(depth + 1, "COMMENT", comment) for comment in comments)
    yield from (_leaf(depth + 1, key, value) for key, value in values)
    yield f"{'  ' * depth}</{name}>"


def _leaf(depth: int, name: str, text: str) -> str:
    if name not in _UNITS:
        # Orekit cannot read an empty element.
        text = html.escape(_CONTROL.sub(" ", text), quote=False) or " "
    return f"{'  ' * depth}<{name}>{text}</{name}>"
