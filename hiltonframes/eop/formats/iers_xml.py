"""The IERS Data Centre's XML, of finals, C04 and Bulletins A and B, and its older one of finals."""

import re
from dataclasses import replace

from hiltonframes.eop.records import Records
from hiltonframes.exceptions import InputError, quoted
from hiltonframes.text.columns import Chunk, Field
from hiltonframes.text.markup import parse_xml

from .headings import Heading, read_headings
from .layout import MOST_COLUMNS, MOST_ROWS
from .named import NamedTable

_PAGE = re.compile(r"<(!doctype\s+html|html|head|body|title)\b", re.IGNORECASE)
_HTML = "this is an HTML page, not a table: the download may have failed"
_OTHER_ROOTS = {
    "VOTABLE": "a VOTable, which is not read: save it as ECSV",
    **dict.fromkeys(("oem", "opm", "omm", "ndm"), "a CCSDS message, with no Earth orientation"),
}
_DEEPEST = 10
#: The element of a row, under each root.
_ROWS = {"EOP": "timeSeries", "Finals": "EOPSet"}
# The root Finals has no header. Its units are those of the fixed-width finals.
_UNITS_OF_FINALS = {
    **dict.fromkeys(("x", "y"), "arcsec"),
    "ut1": "s",
    "ut1_tai": "s",
    "lod": "ms",
    **dict.fromkeys(("dx", "dy", "dpsi", "deps"), "mas"),
}


def read_xml(text: str) -> Records | None:
    """Read each timeSeries or EOPSet as a row, in the units that the file states."""
    if not re.match(r"\s*<", text):
        return None
    if _PAGE.search(text[:2000]):
        raise InputError(_HTML)
    document = _Document(text)
    if any(re.match(r"UT1[-_]", name) for name in document.names):
        keys = document.names
    else:  # With no Bulletin A beside it, Bulletin B is all there is.
        keys = {name.removeprefix("bulB/"): name for name in document.names}
    fields = [Field(name, document.units.get(key, "")) for name, key in keys.items()]
    cells = [[row.get(key, "") for row in document.rows] for key in keys.values()]
    headings = [
        replace(heading, name="status") if heading.field.name.endswith("/type") else heading
        for heading in read_headings(fields)
    ]
    from_1980 = None
    if document.root == "Finals":
        from_1980 = _is_of_1980(document.model, headings)
        headings = [
            replace(h, unit=h.unit or _UNITS_OF_FINALS.get(h.quantity, "")) for h in headings
        ]
    return NamedTable(headings, Chunk(cells, document.lines), from_1980=from_1980).records()


def _is_of_1980(model: str, headings: list[Heading]) -> bool | None:
    """Return whether the type of a root Finals is IAU 1980, or None if it has none."""
    if not model:
        return None
    year = re.fullmatch(r"IAU ?(1980|2000A?)", model, re.IGNORECASE)
    if year is None:
        raise InputError(f"the type of Finals is {quoted(model)}, not IAU1980 or IAU2000A")
    if year[1] == "1980" and any(heading.quantity in ("dx", "dy") for heading in headings):
        raise InputError("the type of Finals is IAU1980, but it has dX and dY, of IAU 2000")
    return year[1] == "1980"


class _Document:
    """The rows and units of a file."""

    def __init__(self, text: str) -> None:
        self.root = self.model = ""
        self.rows: list[dict[str, str]] = []
        self.lines: list[int] = []
        self.units: dict[str, str] = {}
        self.names: dict[str, str] = {}
        self._path: list[str] = []
        self._text: list[str] = []
        self._prefix = self._unit = ""
        self._since_row = 0
        parse_xml([text], self._start, self._text.append, self._end)

    def _start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if not self._path:
            if tag not in _ROWS:
                other = f"XML, but its root is {quoted(tag)}, not the IERS's EOP or Finals"
                raise InputError(f"this is {_OTHER_ROOTS.get(tag, other)}")
            self.root, self.model = tag, attributes.get("type", "")
        self._path.append(tag)
        self._text.clear()
        self._since_row += 1
        if tag == _ROWS[self.root]:
            self.rows.append({})
            self.lines.append(line)
            self._since_row = 0
        if len(self.rows) > MOST_ROWS:
            raise InputError(f"the XML has more than {MOST_ROWS} rows")
        width = max(self._since_row, len(self.names), len(attributes))
        if width > MOST_COLUMNS or len(self._path) > _DEEPEST:
            cause = f"the XML has over {MOST_COLUMNS} elements in a row, or is nested too deeply"
            raise InputError(cause)
        if self.root == "Finals":
            self._start_in_finals(tag, attributes)
        elif tag in ("time", "product", "pole", "UT", "nutation"):
            self._prefix = "bulB/" * (attributes.get("source") == "BulletinB")
            if tag in ("pole", "UT") and "timeSeries" in self._path and not self._prefix:
                self._store(f"{tag}/type", attributes.get("type", ""))

    def _start_in_finals(self, tag: str, attributes: dict[str, str]) -> None:
        """Note the bulletin, which here is an element around its values, and any type or unit."""
        self._prefix = "bulB/" * ("bulletinB" in self._path)
        self._unit = attributes.get("unit", "")
        if tag in ("pole", "UT1") and "EOPSet" in self._path and not self._prefix:
            # "iers" is the flag I of the fixed-width finals: observed, but not yet final.
            kind = attributes.get("type", "iers")
            self._store(f"{tag}/type", "rapid" if kind.lower() == "iers" else kind)

    def _end(self) -> None:
        name = self._prefix + self._path.pop()
        content = "".join(self._text).strip()
        self._text.clear()
        if content and "headerLineUnits" in self._path:
            self.units[name] = content
        elif content and _ROWS[self.root] in self._path:
            self._store(name, content)

    def _store(self, name: str, content: str) -> None:
        if self.root == "Finals":
            if name in self.rows[-1]:
                raise InputError(f"the row is garbled: it has {quoted(name)} twice")
            if self.units.setdefault(name, self._unit) != self._unit:
                raise InputError(f"the unit of {quoted(name)} is not that of the rows before")
        self.names[name] = name
        self.rows[-1][name] = content
