"""How fast ``hiltonframes convert`` goes, beside reading and writing alone.

``python -m benchmarks.convert ROWS`` converts files of that many rows once, for their peak memory.
"""

import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from astropy.table import Table

from hiltonframes.cli import main
from hiltonframes.files.tables.open_table import open_table
from hiltonframes.files.tables.request import Request
from hiltonframes.files.tables.source import Source
from hiltonframes.files.tables.write_table import write_table
from hiltonframes.text.columns import Chunk, Field

_BLOCK = 100_000
_ROWS = {"csv": 200_000, "parquet": 2_000_000}
_FORMATS = ["csv", "parquet"] if find_spec("pyarrow") else ["csv"]


def stars(start: int, count: int) -> dict[str, np.ndarray]:
    """Return rows like Gaia's. A tenth of the parallaxes are below zero."""
    random = np.random.default_rng(start)
    return {
        "source_id": random.integers(10**18, 7 * 10**18, count),
        "ref_epoch": np.full(count, 2016.0),
        "ra": random.uniform(0, 360, count),
        "dec": np.degrees(np.arcsin(random.uniform(-1, 1, count))),
        "parallax": random.uniform(-0.5, 4.5, count),
        "pmra": random.normal(0, 10, count),
        "pmdec": random.normal(0, 10, count),
        "radial_velocity": np.where(
            random.random(count) < 0.1, random.normal(0, 30, count), np.nan
        ),
    }


def states(start: int, count: int) -> dict[str, np.ndarray]:
    """Return a low orbit, with a row for each second."""
    seconds = np.arange(start, start + count)
    sin, cos = np.sin(seconds / 927.6), np.cos(seconds / 927.6)
    return {
        "time": np.datetime64("2024-01-01", "ms") + seconds * 1000,
        **dict(zip(("x_km", "y_km", "z_km"), (7000 * cos, 4200 * sin, 5600 * sin), strict=True)),
        **{f"v{n}_km_s": v for n, v in zip("xyz", (-7.5 * sin, 4.5 * cos, 6 * cos), strict=True)},
    }


#: Each job's rows, its options, and how many columns it adds.
JOBS = {
    "Gaia stars to the horizon": (stars, "--to hf_altaz --time 2024-07-01 --site 1,52", 3),
    "States to the ITRF, each at its own time": (states, "--from EME2000 --to ITRF", 6),
}


def write_sample(path: Path, make: Callable[[int, int], dict[str, np.ndarray]], rows: int) -> None:
    """Write a table in the format of its suffix."""

    def chunks() -> Iterator[Chunk]:
        for start in range(0, rows, _BLOCK):
            count = min(_BLOCK, rows - start)
            yield Chunk(list(make(start, count).values()), range(count))

    source = Source([Field(name) for name in make(0, 1)], chunks)
    write_table(source, str(path), path.suffix[1:], overwrite=True)


def read_and_write(path: Path, out: Path, added: int) -> None:
    """Read a table and write it, with `added` columns of numbers that cost nothing to make."""
    filler = np.random.default_rng(0).uniform(-90, 90, (added, 2 * _BLOCK))
    with open_table(path, Request()) as source:
        chunks = (
            replace(chunk, columns=[*chunk.columns, *filler[:, : len(chunk.lines)]])
            for chunk in source.chunks()
        )
        fields = source.fields + [Field(f"new{n}") for n in range(added)]
        wider = replace(source, fields=fields, chunks=lambda: chunks, original=source)
        write_table(wider, str(out), out.suffix[1:], overwrite=True)


def with_astropy(path: Path, out: Path, added: int) -> None:
    """Do the same with astropy's ``Table.read`` and ``Table.write``."""
    table = Table.read(path)
    for column in table.itercols():
        if column.dtype.kind == "M":  # astropy cannot write NumPy's dates to Parquet.
            table[column.name] = column.astype(np.int64)
    for number, column in enumerate(np.random.default_rng(0).uniform(-90, 90, (added, len(table)))):
        table[f"new{number}"] = column
    table.write(out, overwrite=True)


def convert(path: Path, out: Path, options: str) -> None:
    """Run the command in this process."""
    with contextlib.redirect_stderr(io.StringIO()) as said:
        if main(["convert", str(path), str(out), "--overwrite", *options.split()]):
            raise RuntimeError(said.getvalue())


def seconds(job: Callable[..., None], *arguments: object) -> np.ndarray:
    """Return the time that one run takes, and the processor time of all its threads."""
    start = np.array([time.perf_counter(), time.process_time()])
    job(*arguments)
    return [time.perf_counter(), time.process_time()] - start


def converting(runs: int = 5) -> Table:
    """Return rows a second, and the time beside that of only reading and writing.

    Those read the input and write a table as wide as the result: with the command's own reader and
    writer, and with astropy's. Each time is the median of `runs`.
    """
    found = []
    with tempfile.TemporaryDirectory() as folder:
        for form in _FORMATS:
            path, out = Path(folder, f"in.{form}"), Path(folder, f"out.{form}")
            for name, (make, options, added) in JOBS.items():
                write_sample(path, make, _ROWS[form])
                jobs = [(convert, options), (read_and_write, added), (with_astropy, added)]
                times = [[seconds(job, path, out, last) for job, last in jobs] for _ in range(runs)]
                whole, alone, astropys = np.median(times, axis=0)
                speed = _ROWS[form] / whole[0]
                found.append((name, form, speed, *(whole / alone), whole[0] / astropys[0]))
    ratios = ["ratio to reading and writing", "in processor time", "ratio to astropy's"]
    return Table(rows=found, names=["work", "format", "rows a second", *ratios])


def peak_memory(rows: int) -> Iterator[str]:
    """Yield the peak resident memory of the command on the stars, in each format, on Linux."""
    make, options, _ = next(iter(JOBS.values()))
    for form in _FORMATS:
        with tempfile.TemporaryDirectory() as folder:
            path, out = Path(folder, f"in.{form}"), Path(folder, f"out.{form}")
            write_sample(path, make, rows)
            words = ["-m", "hiltonframes", "convert", str(path), str(out), *options.split()]
            child = subprocess.Popen([sys.executable, *words], stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            sizes = f"{path.stat().st_size / 1e6:.0f} MB in, {out.stat().st_size / 1e6:.0f} MB out"
            spent = usage.ru_utime + usage.ru_stime
            yield f"{form}: {sizes}, {usage.ru_maxrss * 1024 / 1e6:.0f} MB of memory, {spent:.0f} s"


if __name__ == "__main__":
    for line in peak_memory(int(float(sys.argv[1]))):
        print(line, flush=True)
