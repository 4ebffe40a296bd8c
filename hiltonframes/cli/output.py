"""Tables for people and for scripts, plots, and the lines on the standard error."""

import io
import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from astropy.table import QTable, Table

from hiltonframes.files.writing import check_writable, writing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# The flag for each argument of the functions below, where the two are named differently.
_FLAGS = {
    **dict.fromkeys(("frame", "from_frame", "source"), "from"),
    "to_frame": "to",
    "transform_to.center": "to-center",
    "obstime": "time",
    "time_system": "scale",
    "location": "site",
    "units": "unit",
    "format": "in-format",
    "table_name": "table",
    "output_format": "out-format",
}


def as_flag(name: str, value: Any = None) -> str:
    """Word an argument as the command takes it: ``--unit ra=deg`` for ``units={"ra": "deg"}``."""
    flag = "--" + _FLAGS.get(name, name.replace("_", "-"))
    if isinstance(value, Mapping):
        value = ",".join(f"{role}={text}" for role, text in value.items())
    return flag if value in (None, True) else f"{flag} {value}"


def add_column(table: QTable, name: str, value: Any, style: str | None) -> None:
    """Add one value or many to a table, with the format in which they print."""
    table[name] = np.atleast_1d(value)
    table[name].info.format = style


def check_plot(path: str) -> None:
    """Raise before any work is done if a plot could not be saved."""
    if not Path(path).suffix:
        raise ValueError(f"--plot needs a file name with its format, such as {path}.png")
    check_writable(path, overwrite=True)


def save_plot(figure: "Figure", path: str) -> None:
    """Save a figure whole or not at all, and close it."""
    from matplotlib import pyplot

    try:
        with writing(path, overwrite=True) as file:
            figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=150)
    except RuntimeError as error:  # For a format that needs another program, as PGF needs TeX.
        raise ValueError(f"{path} cannot be drawn: {error}") from None
    finally:
        pyplot.close(figure)


def render(table: QTable, style: str) -> str:
    """Return a table as aligned text, as ECSV or as JSON."""
    plain = Table(table)
    if style == "ecsv":
        text = io.StringIO()
        plain.write(text, format="ascii.ecsv")
        return text.getvalue().rstrip("\n")
    if style == "json":
        units = {name: str(column.unit) for name, column in plain.columns.items() if column.unit}
        rows = [dict(zip(plain.colnames, row, strict=True)) for row in plain.as_array().tolist()]
        return json.dumps({**plain.meta, "units": units, "rows": rows}, indent=2)
    heading = [
        f"{key}: {value}".replace("\n", "\n" + " " * len(f"{key}: "))
        for key, value in plain.meta.items()
    ]
    return "\n".join([*heading, *plain.pformat(max_lines=-1, max_width=-1)])


def report(kind: str, cause: object) -> None:
    """Print a note, a warning or an error as one line on the standard error."""
    print(f"hiltonframes: {kind}: {' '.join(str(cause).split())}", file=sys.stderr)
