"""The IERS's Bulletins A and B as text: several small tables, parted by prose."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from hiltonframes.eop.records import FINAL, PREDICTED, RAPID, Records
from hiltonframes.exceptions import InputError
from hiltonframes.models.constants import ARCSEC, MAS
from hiltonframes.numerics.dual import Array

from .bulletin_tables import Section, sections_of
from .columns import Columns, gather
from .layout import top_of

_RAPID_SERVICE = re.compile(r"^[ \t]*IERS Rapid Service[ \t]*$", re.MULTILINE)
_TITLE_A = re.compile(rf"I E R S\s+B U L L E T I N - A|{_RAPID_SERVICE.pattern}", re.MULTILINE)
_TITLE_B = re.compile(
    r"^[ \t]*1 - (DAILY FINAL VALUES OF|EARTH ORIENTATION PARAMETERS \()", re.MULTILINE
)
_END_OF_B = re.compile(r"\s*\d - (DURATION OF THE DAY|INFORMATION ON TIME|SUMMARY OF)")
_ERROR_LAW = re.compile(r"S (x,y|t) = (\d[.,]\d{1,9}) \(MJD-(\d{5})\)\*\*(0[.,]\d{1,9})")
_MOST_SECTIONS = 10


class _Days:
    """The rows of several tables, joined by their dates."""

    def __init__(self) -> None:
        self._rows: dict[float, dict[str, float]] = {}

    def add(self, line: Array, mjd: Array, columns: Columns, status: Array | int | None) -> None:
        """Add what no earlier table gave."""
        columns = {"line": line, **columns}
        if status is not None:
            columns["status"] = np.broadcast_to(status, mjd.shape)
        for index, day in enumerate(mjd.tolist()):
            row = {name: column[index] for name, column in columns.items()}
            self._rows[day] = row | self._rows.get(day, {})

    def records(self) -> Records:
        """Return the days in order."""
        days = sorted(self._rows)
        names = {"line", "status"}.union(*self._rows.values())
        columns = {n: np.array([self._rows[day].get(n, np.nan) for day in days]) for n in names}
        line, status = columns.pop("line").astype(int), columns.pop("status")
        return gather(line, np.array(days), np.nan_to_num(status, nan=RAPID), columns)


def read_bulletin_a(lines: Sequence[str]) -> Records | None:
    """Read the rapid and the final values, the predictions, and both kinds of pole offsets."""
    if not _TITLE_A.search(top_of(lines)):
        return None
    days = _Days()
    # Final values are added first, so that they prevail.
    for section in sorted(_of_one_bulletin(lines), key=lambda each: not each.is_final):
        words = [word.lower() for word in section.words]
        of_rotation = words[0].startswith("x")
        names = ["x", "y", "ut1"] if of_rotation else ["dpsi", "deps"]
        names = ["dx", "dy"] if words[0] == "dx" else names
        printed = "x y UT1-UTC" if of_rotation else "dX dY" if words[0] == "dx" else "dpsi deps.*"
        printed = printed.replace(" ", " error ") if "error" in words else printed
        section.expect(printed, "arcsec s" if of_rotation else "mas")
        if "error" in words:
            names = [prefix + name for name in names for prefix in ("", "sigma_")]
        line, mjd, columns = section.read(" ".join(names), 3 * of_rotation)
        status = FINAL if section.is_final else RAPID if "error" in words else PREDICTED
        if of_rotation and status == PREDICTED:
            columns |= _errors_of_predictions(top_of(section.prose), mjd)
        days.add(line, mjd, columns, status if of_rotation else None)
    return days.records()


def read_bulletin_b(lines: Sequence[str]) -> Records | None:
    """Read the daily values, in the layout used since 2009 or in the one before."""
    title = _TITLE_B.search(top_of(lines))
    if title is None:
        return None
    end = next((n for n, line in enumerate(lines) if _END_OF_B.match(line.lstrip())), None)
    sections = _of_one_bulletin(lines, end)
    days = _Days()
    (_add_since_2009 if title[1].startswith("DAILY") else _add_until_2009)(days, sections)
    return days.records()


def _add_since_2009(days: _Days, sections: Sequence[Section]) -> None:
    # Our names for the columns, then the names and the units that the bulletin prints.
    layouts = {
        "x": (
            "x y ut1 dx dy sigma_x sigma_y sigma_ut1 sigma_dx sigma_dy",
            "x y UT1-UTC dX dY",
            "mas ms mas ms mas",
        ),
        "dpsi1980": ("dpsi deps sigma_dpsi sigma_deps", "dPsi1980 dEps1980", "mas"),
        "lod": ("lod sigma_lod _ _", "LOD", "ms"),
    }
    for section in sections:
        first = section.words[0].lower()
        if first not in layouts:
            cause = "the table above this row is not one of Bulletin B's"
            raise InputError(cause, section.rows[0][0])
        names, printed, units = layouts[first]
        section.expect(printed, units)
        line, mjd, columns = section.read(names, 3, pole=MAS, ut1=1e-3, lod=1e-3)
        status = np.where(line < section.preliminary, FINAL, RAPID)
        days.add(line, mjd, columns, status if first == "x" else None)


def _add_until_2009(days: _Days, sections: Sequence[Section]) -> None:
    """Add section 2. Section 1, of UT1R every fifth day, only says where the final values end."""
    if len(sections) < 2:
        raise InputError("the bulletin is cut: it lacks section 2, the daily values")
    sampled, daily, *others = sections
    line, mjd, _ = sampled.read("_ _ _ _ _ _", 1)
    last_final = np.max(mjd[line < sampled.preliminary], initial=0)
    offsets = "dpsi deps" if "dpsi" in daily.header.lower() else "dx dy"
    printed = "dX dY" if offsets == "dx dy" else "dPsi dEps.*"
    daily.expect(f"x y UT1-UTC UT1-UT1R D {printed}", "arcsec s ms mas")
    line, mjd, columns = daily.read(f"x y ut1 _ lod {offsets}", 1, lod=1e-3)
    if others and others[0].header.lower().split().count("x") == 2:
        # Section 3 states the errors of every fifth day, with dashes for what was not observed.
        others[0].expect(f"x y UT1.* {printed}", "arcsec s mas 0.0001s mas")
        names = " ".join(f"sigma_{name}" for name in f"x y ut1 {offsets}".split())
        _, fifths, errors = others[0].read(f"_ _ _ _ _ {names}", 1, dashes=True, pole=MAS, ut1=1e-4)
        columns |= {name: np.interp(mjd, fifths, error) for name, error in errors.items()}
    days.add(line, mjd, columns, np.where(mjd <= last_final, FINAL, RAPID))


def _of_one_bulletin(lines: Sequence[str], end: int | None = None) -> list[Section]:
    """Return the tables. Bulletins that were joined would disagree on the days that they share."""
    lines = [line.strip() for line in lines]
    sections = list(islice(sections_of(lines[:end]), _MOST_SECTIONS + 1))
    titles = sum(bool(_RAPID_SERVICE.match(line) or _TITLE_B.match(line)) for line in lines)
    if titles > 1 or len(sections) > _MOST_SECTIONS:
        raise InputError("the file holds more than one bulletin: give one, or use finals2000A")
    # A lone row has none above it to show how many decimals its last number should have.
    if sections and sections[-1].rows[0][0] == len(lines):
        raise InputError("the bulletin is cut: it ends in the first row of a table", len(lines))
    return sections


def _errors_of_predictions(text: str, mjd: Array) -> Columns:
    """Return the errors by the bulletin's own formulas, such as 0.00068 (MJD-56547)**0.80."""
    errors: Columns = {}
    for what, *numbers in _ERROR_LAW.findall(text):
        factor, start, power = (float(number.replace(",", ".")) for number in numbers)
        error = factor * np.maximum(mjd - start, 0) ** power
        pole = dict.fromkeys(("sigma_x", "sigma_y"), error * ARCSEC)
        errors |= {"sigma_ut1": error} if what == "t" else pole
    return errors
