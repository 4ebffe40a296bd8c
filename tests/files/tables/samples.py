"""Small tables, and a way to run the command on them."""

import csv
import io
import re
import shlex
from pathlib import Path

import numpy as np

from hiltonframes.cli import main

NIGHT = "--time 2020-03-04T05:06:07 --site -1,52,100"
# In the layout of Gaia's archive. The second star has only a position, the third a parallax
# below zero.
GAIA = """\
source_id,ref_epoch,ra,ra_error,dec,dec_error,parallax,pmra,pmdec,radial_velocity
4472832130942575872,2016.0,269.4485,0.02,4.7394,0.03,546.97,-801.55,10362.39,-110.47
6636090339112400001,2016.0,279.9932,3.04,-59.9998,2.21,,,,
38655544961,2016.0,45.0049,0.51,0.0198,0.42,-0.31,29.54,19.23,
"""
STATES = """\
time,x (km),y (km),z (km),vx (km/s),vy (km/s),vz (km/s)
2020-01-31T12:00:00,7000.125,-1234.5,0.0,0.5,7.546,0.125
2020-02-01T00:01:30.5,-6941.5,42164.0,15.25,-0.974,2.483,0.124
"""
STARS = "name,ra,dec\nVega,279.25,38.75\nMintaka,83.0,-0.5\n"


class Converter:
    """Runs ``convert`` in the current folder, and keeps what it last said."""

    def __init__(self, capsys):
        self._capsys = capsys

    def run(self, line):
        self._capsys.readouterr()
        status = main(["convert", *shlex.split(line)])
        self.out, self.said = self._capsys.readouterr()
        return status

    def files(self, line):
        """Convert, and give the rows of what went to the standard output, by column."""
        assert self.run(line) == 0, self.said
        mark = ";" if ";" in re.sub('"[^"]*"', "", self.out).partition("\n")[0] else ","
        names, *rows = list(csv.reader(io.StringIO(self.out, newline=""), delimiter=mark)) or [[]]
        return {name: [row[n] for row in rows] for n, name in enumerate(names)}

    def __call__(self, content, options):
        self.save(content)
        return self.files(f"in.csv - {options}")

    def refusal(self, content, options):
        self.save(content)
        assert self.run(f"in.csv out.csv {options}") == 2
        return self.said.splitlines()[-1]

    @staticmethod
    def save(content, name="in.csv"):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def floats(table, *names):
    cells = [[cell.replace(",", ".") or "nan" for cell in table[name]] for name in names]
    return np.array(cells, float)


def added(table, prefix):
    return floats(table, *(name for name in table if name.startswith(f"{prefix}_")))


def as_csv(columns):
    text = io.StringIO()
    csv.writer(text).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return text.getvalue()


def votable(fields, top="", inside=""):
    """Return a VOTable of one row. `fields` has each value under the attributes of its FIELD."""
    kinds = {True: 'datatype="char" arraysize="*"', False: 'datatype="double"'}
    heads = "".join(f"<FIELD {key} {kinds[isinstance(v, str)]}/>" for key, v in fields.items())
    cells = "".join(f"<TD>{value}</TD>" for value in fields.values())
    data = f"<DATA><TABLEDATA><TR>{cells}</TR></TABLEDATA></DATA>"
    table = f"<TABLE>{inside}{heads}{data}</TABLE>"
    return f'<VOTABLE version="1.4"><RESOURCE>{top}{table}</RESOURCE></VOTABLE>'
