"""The formats of tables: which one a word names, or a file's name shows."""

from pathlib import Path

from astropy.io.registry import get_formats
from astropy.table import Table

from hiltonframes.exceptions import InputError, argument, quoted
from hiltonframes.files.writing import STANDARD_STREAM

_SUFFIXES = {
    "csv": ".csv",
    "tsv": ".tsv .tab .txt .dat",
    "ascii.ecsv": ".ecsv",
    "fits": ".fits .fit .fts",
    "votable": ".vot .votable .xml",
    "parquet": ".parquet .parq .pq",
    "hdf5": ".hdf5 .h5",
    "ascii.html": ".html .htm",
    "ascii.ipac": ".tbl .ipac",
    "ascii.latex": ".tex",
    "ascii.mrt": ".mrt",
    "ascii.rdb": ".rdb",
}
_FORMATS = {suffix: form for form, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
SEPARATORS = {"csv": ",", "tsv": "\t"}
#: In a file of any format. astropy's time to read one grows with the square of this number.
MOST_COLUMNS = 10_000
_NOT_READ: dict[str | None, str] = {
    "markup": "an HTML or XML page, not a table: the download may have failed",
    "spice": "a SPICE kernel, which is not read as a table: spiceypy reads it",
    "stk": "an STK ephemeris or another of STK's own files, which is not read here: Orekit "
    "(orekit-jpype) reads an STK ephemeris",
    "sp3": "an SP3 file of precise orbits, which is not read here: georinex and Orekit "
    "(orekit-jpype) read it",
    "cpf": "a CPF file of laser ranging predictions, which is not read here: Orekit (orekit-jpype) "
    "reads it",
}


def input_format(shown: str | None, name: str, given: str | None) -> str:
    """Return the format to read: the one given, or else the one that the file's start has shown."""
    if given:
        return _known(given, "Read")
    if shown in _NOT_READ:
        raise InputError(f"this is {_NOT_READ[shown]}")
    by_name = by_suffix(name) if by_suffix(name) in ("ascii.latex", "ascii.rdb") else None
    return shown or by_name or "csv"


def check_width(count: int) -> None:
    """Refuse a file whose table has so many columns, if that is too many."""
    if count > MOST_COLUMNS:
        raise InputError(f"it has more than {MOST_COLUMNS:,} columns, which is the limit")


def output_format(path: str, given: str | None) -> str:
    """Return the format to write: the one given, or the one that the file's name shows."""
    if (given or Path(path).suffix[1:]).lower() in ("oem", "kvn"):
        raise InputError(
            "it is not an orbit message, and a table cannot become one: it does not name the "
            "object, the originator or the centre"
        )
    if given:
        return _known(given, "Write")
    form = "csv" if path == STANDARD_STREAM or path.startswith("/dev/") else by_suffix(path)
    if form is None:
        raise ValueError(
            f"the name {path} shows no format: end it in .csv, .ecsv, .fits, .vot or .parquet, "
            f"or give {argument('output_format')}"
        )
    return form


def by_suffix(path: str) -> str | None:
    """Return the format that a file's name shows, if it shows one."""
    return _FORMATS.get(Path(path.lower().removesuffix(".gz")).suffix)


def _known(word: str, ability: str) -> str:
    """Return the name of a format as astropy has it, from that name or from a suffix."""
    word = word.strip().lower()
    able = [row["Format"] for row in get_formats(Table) if row[ability] == "Yes"]
    # astropy's two writers of VOTable with Parquet need a description of each column.
    left_out = ("pandas", "pyarrow", *["votable.parquet", "parquet.votable"] * (ability == "Write"))
    known = [*SEPARATORS, *(form for form in able if not form.startswith(left_out))]
    for form in (_FORMATS.get(f".{word.removeprefix('ascii.')}"), f"ascii.{word}", word):
        if form in known:
            return str(form)
    listed = ", ".join(sorted({f.removeprefix("ascii.") for f in known if "fast" not in f}))
    raise ValueError(f"{quoted(word)} is not a format of tables. The formats are {listed}")
