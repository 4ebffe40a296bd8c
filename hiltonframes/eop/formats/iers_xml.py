"""The IERS Data Centre's XML, of finals, C04 and Bulletins A and B."""

import re
from dataclasses import replace

from hiltonframes.eop.records import Records
from hiltonframes.exceptions import InputError, quoted
from hiltonframes.text.columns import Chunk, Field
from hiltonframes.text.markup import parse_xml

from .headings import read_headings
from .layout import MOST_COLUMNS, MOST_ROWS
from .named import NamedTable

_PAGE = re.compile(r"<(!doctype\s+html|html|head|body|title)\b", re.IGNORECASE)
_HTML = "this is an HTML page, not a table: the download may have failed"
_OTHER_ROOTS = {
    "VOTABLE": "a VOTable, which is not read: save it as ECSV",
    **dict.fromkeys(("oem", "opm", "omm", "ndm"), "a CCSDS message, with no Earth orientation"),
}
_DEEPEST = 10


def read_xml(text: str) -> Records | None:
    """Read each timeSeries as a row, in the units that the header states."""
    if not re.match(r"\s*<", text):
        return None
    if _PAGE.search(text[:2000]):
        raise InputError(_HTML)
    document = _Document(text)
    if any(row.get("UT1-UTC") for row in document.rows):
        keys = document.names
    else:  # With no Bulletin A beside it, Bulletin B is all there is.
        keys = {name.removeprefix("bulB/"): name for name in document.names}
    fields = [Field(name, document.units.get(key, "")) for name, key in keys.items()]
    cells = [[row.get(key, "") for row in document.rows] for key in keys.values()]
    headings = [
        replace(heading, name="status") if heading.field.name.endswith("/type") else heading
        for heading in read_headings(fields)
    ]
    return NamedTable(headings, Chunk(cells, document.lines)).records()


class _Document:
    """The rows and units of a file."""

    def __init__(self, text: str) -> None:
        self.rows: list[dict[str, str]] = []
        self.lines: list[int] = []
        self.units: dict[str, str] = {}
        self.names: dict[str, str] = {}
        self._path: list[str] = []
        self._text: list[str] = []
        self._prefix = ""
        self._since_row = 0
        parse_xml([text], self._start, self._text.append, self._end)

    def _start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if not self._path and tag != "EOP":
            what = _OTHER_ROOTS.get(tag, f"XML, but its root is {quoted(tag)}, not the IERS's EOP")
            raise InputError(f"this is {what}")
        self._path.append(tag)
        self._text.clear()
        self._since_row += 1
        if tag == "timeSeries":
            self.rows.append({})
            self.lines.append(line)
            self._since_row = 0
        if len(self.rows) > MOST_ROWS:
            raise InputError(f"the XML has more than {MOST_ROWS} rows")
        if max(self._since_row, len(self.names)) > MOST_COLUMNS or len(self._path) > _DEEPEST:
            cause = f"the XML has over {MOST_COLUMNS} elements in a row, or is nested too deeply"
            raise InputError(cause)
        if tag in ("time", "product", "pole", "UT", "nutation"):
            self._prefix = "bulB/" * (attributes.get("source") == "BulletinB")
            if tag in ("pole", "UT") and "timeSeries" in self._path and not self._prefix:
                self._store(f"{tag}/type", attributes.get("type", ""))

    def _end(self) -> None:
        name = self._prefix + self._path.pop()
        content = "".join(self._text).strip()
        self._text.clear()
        if content and "headerLineUnits" in self._path:
            self.units[name] = content
        elif content and "timeSeries" in self._path:
            self._store(name, content)

    def _store(self, name: str, content: str) -> None:
        self.names[name] = name
        self.rows[-1][name] = content
