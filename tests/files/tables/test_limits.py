"""What is not read, what is too wide, and whose fault a failure is."""

import json

import numpy as np
import pytest
from astropy.table import Table

from .samples import STARS, votable

OTHERS = {
    "STK": ("stk.v.11.0\n\nBEGIN Ephemeris\nEphemerisTimePosVel\n0 1 2 3 4 5 6\n", "Orekit"),
    "SP3": ("#cP2020  1 31  0  0  0.00000000      96 ORBIT IGS14 HLM  IGS\n## 2090\n", "georinex"),
    "CPF": (
        "H1 CPF  1  SGF 2020  1 31  2  5311 lageos1\nH2 1 2 3\n10 0 58879 0 0 1 2 3\n",
        "Orekit",
    ),
    "SPICE": ("DAF/SPK \0\0", "spiceypy"),
}


@pytest.mark.parametrize("kind", OTHERS)
def test_other_ephemerides_are_named_with_their_reader(convert, kind):
    content, library = OTHERS[kind]
    cause = convert.refusal(content, "--from GCRF --to ITRF")
    assert f" {kind} " in cause
    assert library in cause


NAMES = ["ra", "dec", *(f"c{n}" for n in range(9999))]
_ECSV = "# %ECSV 1.0\n# ---\n# datatype:\n"
_ECSV += "".join(f"# - {{name: {name}, datatype: int64}}\n" for name in NAMES) + " ".join(NAMES)
WIDE = {
    "in.vot": votable({f'name="{name}"': 1.0 for name in NAMES}),
    "in.ecsv": _ECSV,
    "bulk.csv": _ECSV,
    "in.html": "<table><tr>\n" + "".join(f"<th>{name}</th>\n" for name in NAMES) + "</tr></table>",
    "in.mrt": "Title\nByte-by-byte Description\n" + "  1-  2 I2 --- a b\n" * len(NAMES),
    "in.json": json.dumps({"metadata": [{"name": name} for name in NAMES], "data": []}),
    "in.tbl": f"|{'|'.join(NAMES)}|\n|{'int|' * len(NAMES)}\n",
}


@pytest.mark.parametrize("name", [*WIDE, "in.parquet"])
def test_a_wide_table_is_refused_with_the_limit(convert, name):
    if name in WIDE:
        convert.save(WIDE[name], name)
    else:
        arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
        parquet.write_table(arrow.table({name: [1] for name in NAMES}), name)
    assert convert.run(f"{name} - --to galactic") == 2
    assert "it has more than 10,000 columns, which is the limit" in convert.said


def test_many_narrow_tables_are_refused_too(convert):
    tables = '<TABLE><FIELD name="a" datatype="int"/></TABLE>' * 50_001
    content = f"<VOTABLE><RESOURCE>{tables}</RESOURCE></VOTABLE>"
    assert "more than 50,000 columns in all" in convert.refusal(content, "--to galactic")


def test_a_failure_to_write_is_the_outputs(convert):
    wide = ",".join(NAMES[:999]) + "\n" + ",".join(["50"] * 999)
    for content, cause in ((wide, "at most 999 columns"), (STARS.replace("V", "Ѵ"), "only ASCII")):
        said = convert.refusal(content, "--to galactic --out-format fits")
        assert said.startswith("hiltonframes: error: cannot write out.csv as fits: FITS holds")
        assert cause in said
    ragged = np.array([{"a": 1}, None], object)
    Table({"ra": [50, 60], "dec": [1, 2], "more": ragged}).write("in.ecsv")
    assert convert.run("in.ecsv out.fits --to galactic") == 2
    assert "cannot write out.fits" in convert.said
    assert "in.ecsv" not in convert.said


def test_a_late_fault_of_the_input_is_still_the_inputs(convert, small_chunks):
    content = STARS + "Vega,279.25,38.75\n" * 30 + "x,100,north\n"
    assert "in.csv, line 34" in convert.refusal(content, "--to galactic --out-format fits")
