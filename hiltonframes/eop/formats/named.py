"""Tables whose columns have names, whether they came as delimited text, XML, JSON or ECSV."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hiltonframes.eop.records import FINAL, FIRST_POLE_OFFSET_MJD, PREDICTED, RAPID, Records
from hiltonframes.exceptions import EOPWarning, InputError, quoted, warn_caller
from hiltonframes.models.constants import ARCSEC, MAS
from hiltonframes.numerics.dual import Array
from hiltonframes.text.columns import Chunk
from hiltonframes.text.numbers import is_blank, numbers

from .columns import TT_MINUS_TAI, Columns, are_from_1980, gather, typical_size, with_bulletin_b
from .dates import garbled, mjds_of, time_columns_of
from .headings import Heading
from .subdaily import without_subdaily_terms

_STATUSES = {
    **dict.fromkeys(("final", "observed", "o", "b", "f", "fixed", "historical"), FINAL),
    **dict.fromkeys(("rapid", "i", "r", "preliminary"), RAPID),
    **dict.fromkeys(("prediction", "predicted", "p", "extrapolated", "outside"), PREDICTED),
}
_UT1 = ("ut1", "utc_ut1", "ut1_tai", "tai_ut1", "tt_ut1")


def missing_from(headings: Sequence[Heading]) -> list[str]:
    """Return what a table with these columns lacks."""
    names = {heading.name.removesuffix("_b") for heading in headings}
    needs = {
        "MJD or date": time_columns_of(headings),
        "x_pole or X": "x" in names,
        "y_pole or Y": "y" in names,
        "UT1-UTC": names & set(_UT1),
    }
    return [what for what, found in needs.items() if not found]


def check_headings(headings: Sequence[Heading], line: int | None, meta: Mapping[str, str]) -> None:
    """Refuse a header that lacks a column, or has two for one quantity."""
    missing = missing_from(headings)
    if missing == ["MJD or date"] and "time" in meta:
        raise InputError("the table is of a single time, and interpolation needs two rows", line)
    if missing:
        cause = f"the header has no column {', and none '.join(missing)}"
        if "UT1-UTC" in missing and any(heading.name == "ut1r" for heading in headings):
            cause += ": UT1R lacks the zonal tides, and cannot stand for UT1"
        raise InputError(cause, line)
    for heading in headings:
        alike = [quoted(other.field.name) for other in headings if other.name == heading.name]
        if heading.quantity and len(alike) > 1:
            raise InputError(f"the columns {' and '.join(alike[:2])} name one quantity", line)


@dataclass
class NamedTable:
    """Columns of text under their headings."""

    headings: Sequence[Heading]
    chunk: Chunk
    header_line: int | None = None
    #: What the file says of itself, such as the ``eop_option`` that it was made from.
    meta: Mapping[str, str] = field(default_factory=dict)
    #: Whether the file says that dψ and dε are from IAU 1980, if it names a model.
    from_1980: bool | None = None

    def records(self) -> Records:
        """Return the rows. Units that are not stated are told from the sizes of the values."""
        check_headings(self.headings, self.header_line, self.meta)
        mjd = mjds_of(self.headings, self.chunk, self.meta, self.header_line)
        columns = self._in_si(mjd)
        status = self._status(columns)
        dated_only = np.isnan([*columns.values()]).all(axis=0)
        columns = with_bulletin_b(columns)
        if "utc_ut1" in columns:
            columns.setdefault("ut1", -columns["utc_ut1"])
        for name, lead in (("tai_ut1", 0.0), ("tt_ut1", TT_MINUS_TAI)):
            if name in columns:
                columns.setdefault("ut1_tai", lead - columns[name])
        for name in _UT1:
            if f"sigma_{name}" in columns:
                columns.setdefault("sigma_ut1", columns[f"sigma_{name}"])
        # Our own output has zeros where it has no offsets, and says so.
        no_offsets = [cell.lower() == "false" for cell in self._text("has_offsets")]
        for name in {"dx", "dy", "dpsi", "deps"} & columns.keys():
            columns[name] = np.where(no_offsets, np.nan, columns[name])

        # An empty cell among full rows may be damage, but NA is meant: its row is passed over.
        kept = ~dated_only
        for name in {"x", "y", *_UT1} & columns.keys():
            kept &= ~(np.isnan(columns[name]) & np.array(list(map(bool, self._text(name))), bool))
        _warn_of_lost_values(mjd[~kept & ~dated_only])
        columns = {name: column[kept] for name, column in columns.items()}
        line = np.array(self.chunk.lines, int)[kept]
        records = gather(line, mjd[kept], status[kept], columns, from_1980=self.from_1980)
        return without_subdaily_terms(records, self.meta, bool(self._find("has_offsets")))

    def _find(self, name: str) -> list[int]:
        return [index for index, heading in enumerate(self.headings) if heading.name == name]

    def _text(self, name: str) -> Any:
        found = self._find(name)
        return self.chunk.columns[found[0]] if found else [""] * len(self.chunk.lines)

    def _numbers(self, index: int) -> Array:
        with garbled(self.headings[index].field.name, self.chunk):
            return numbers(self.chunk.columns[index])

    def _in_si(self, mjd: Array) -> Columns:
        used = {h.name: index for index, h in enumerate(self.headings) if h.quantity}
        raw = {name: self._numbers(index) for name, index in used.items()}
        stated = {n: self.headings[index].factor(self.header_line) for n, index in used.items()}
        stated_units = {name: unit for name, unit in stated.items() if unit is not None}
        units = _units_by_size(with_bulletin_b(raw), mjd)
        # One of a pair may state the unit of both, and a value that of its error.
        for one, other in (("x", "y"), ("dx", "dy"), ("dpsi", "deps")):
            if len(present := used.keys() & {one, other}) == 1:
                alone = quoted(self.headings[used[present.pop()]].field.name)
                warn_caller(EOPWarning(f"The column {alone} lacks its pair, and is left out."))
            shared = stated_units.get(one, stated_units.get(other, units[one]))
            units[one] = units[other] = shared
        units |= stated_units
        return {
            name: column * units.get(name, units[self.headings[used[name]].quantity])
            for name, column in raw.items()
        }

    def _status(self, columns: Columns) -> Array:
        """Return the worst status that each row's words name."""
        typed = self._find("status")
        # The IERS has a Type just before each group of values.
        starts = {index - 1 for name in ("x", "ut1") for index in self._find(name)}
        typed = sorted(starts) if len(starts) == 2 and starts <= set(typed) else typed
        # finals2000A calls Bulletin A's observed values final too.
        final = columns.get("ut1_b", columns.get("ut1_tai_b"))
        status = np.full(len(self.chunk.lines), FINAL if final is None else RAPID)
        for index in typed:
            words = self.chunk.columns[index]
            is_type = "type" in self.headings[index].field.name.lower()
            if not is_type and not _STATUSES.keys() & {word.lower() for word in words}:
                continue  # A status or a flag of the user's own.
            for row, word in enumerate(words):
                if word.lower() in _STATUSES:
                    status[row] = max(status[row], _STATUSES[word.lower()])
                elif not is_blank(word):
                    cause = f"the row is garbled: {quoted(word)} is not a type of data"
                    raise InputError(cause, self.chunk.lines[row])
        return status if final is None else np.where(np.isnan(final), status, FINAL)


def _warn_of_lost_values(mjd: Array) -> None:
    if mjd.size:
        others = f", like {mjd.size - 1} more," if mjd.size > 1 else ""
        cause = f"The row for MJD {mjd[0]:.10g}{others} lacks the pole or UT1"
        warn_caller(EOPWarning(f"{cause}, so its other values are left out. Fill or remove it."))


def _units_by_size(raw: Columns, mjd: Array) -> dict[str, float]:
    """Tell each unit from the size of the values, which differs a thousandfold between the two.

    The IERS's own CSV files need this: they share their names but not their units.
    """
    blank, names = np.full(len(mjd), np.nan), ("x", "y", "lod", "dx", "dy", "dpsi", "deps")
    x, y, lod, dx, dy, dpsi, deps = (raw.get(name, blank) for name in names)
    pole = MAS if typical_size(x, y) > 50 else ARCSEC
    # UT1 − UTC takes any size, so it counts as ms only beside a pole in mas, as in Bulletin B.
    largest = np.nanmax(np.abs(raw.get("ut1", raw.get("utc_ut1", blank))), initial=0)
    ut1 = 1e-3 if pole == MAS and largest > 1 else 1.0
    observed = mjd >= FIRST_POLE_OFFSET_MJD
    are_small = typical_size(dpsi[observed], deps[observed]) <= 0.01
    in_arcsec = are_small or are_from_1980(mjd, dpsi * ARCSEC, deps * ARCSEC)
    return {
        **dict.fromkeys(("x", "y"), pole),
        **dict.fromkeys(("ut1", "utc_ut1", "ut1r"), ut1),
        **{n: 1e-3 if typical_size(raw.get(n, blank)) > 1000 else 1.0 for n in _UT1[2:]},
        "lod": 1e-3 if typical_size(lod) > 0.006 else 1.0,
        "dx": MAS if typical_size(dx[observed], dy[observed]) > 0.01 else ARCSEC,
        "dpsi": ARCSEC if in_arcsec else MAS,
    }
