"""Print speed beside astropy's, speed and error beside the peers', and memory."""

import argparse
import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import astropy.coordinates as astropy_frames
import astropy.units as u
import numpy as np
from astropy.coordinates import GCRS, CartesianRepresentation, SkyCoord
from astropy.coordinates.erfa_astrom import ErfaAstromInterpolator, erfa_astrom
from astropy.table import Table
from astropy.time import Time
from astropy.utils import iers

import hiltonframes as hf
from tests import reference

from . import peers
from .workloads import POSITION, WORKLOADS, star_to_altaz, to_itrs

# The peers cost the same for every epoch, so a sample of this many gives their time.
PEER_EPOCHS = 5000


def seconds(*jobs: Callable[[np.ndarray], Any], dates: Callable[[], np.ndarray]) -> list[float]:
    """Return each job's median time over three seconds or more, on new dates each time.

    The jobs take turns, so that a change in the machine's own speed affects them alike.
    """
    times: list[list[float]] = [[] for _ in jobs]
    while min(spent := [sum(own) for own in times]) < 3:
        turn, mjd = int(np.argmin(spent)), dates()
        start = time.perf_counter()
        jobs[turn](mjd)
        times[turn].append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def with_interpolator(mjd: np.ndarray) -> None:
    """Run astropy's AltAz in its fast, approximate mode."""
    with erfa_astrom.set(ErfaAstromInterpolator(300 * u.s)):
        star_to_altaz(mjd, astropy_frames)


def against_astropy() -> Table:
    """Return each workload's time, and its ratio to astropy's."""
    rows = []
    for work in WORKLOADS:
        rivals = [(work.name, partial(work.run, frames=astropy_frames), work.target)]
        if work.run is star_to_altaz:
            rivals.append(("The same, with astropy's 300 s interpolator", with_interpolator, 1))
        for name, rival, target in rivals:
            ours, theirs = seconds(partial(work.run, frames=hf), rival, dates=work.dates)
            rows.append((name, 1e3 * ours, 1e3 * theirs, theirs / ours, target))
    return Table(rows=rows, names=["work", "hiltonframes (ms)", "astropy (ms)", "ratio", "target"])


def against_peers() -> Table:
    """Return each library's µs an epoch for GCRS to ITRS, and its error on 1000 dates."""
    libraries: dict[str, peers.Transform] = {"hiltonframes": lambda mjd, _: to_itrs(mjd, hf)}
    libraries["astropy"] = lambda mjd, _: to_itrs(mjd, astropy_frames)
    libraries |= peers.installed()
    # Eighths of a day pass exactly through every library's clock.
    mjd = np.round(np.random.default_rng(1).uniform(51544, 60600, 1000) * 8) / 8
    time = Time(mjd, format="mjd")
    mjd = mjd[time.ymdhms.second == 0]  # A day with a leap second has no agreed MJD.
    expected = reference.gcrs_to_itrs(Time(mjd, format="mjd")) @ POSITION

    columns = {
        "night": WORKLOADS[0],
        "30 years": WORKLOADS[2],
        "sparse": WORKLOADS[3],
        "single": WORKLOADS[4],
    }
    rows = []
    for name, transform in libraries.items():
        error = np.linalg.norm(transform(mjd, POSITION) - expected, axis=1)
        error = error / np.linalg.norm(POSITION) / reference.MICROARCSEC
        speeds = []
        for work in columns.values():
            step = 1 if name == "hiltonframes" else max(work.epochs // PEER_EPOCHS, 1)
            (spent,) = seconds(
                lambda mjd, f=transform: f(mjd, POSITION),
                dates=lambda w=work, n=step: w.dates()[::n],
            )
            speeds.append(1e6 * spent * step / work.epochs)
        rows.append((name, *speeds, np.median(error), error.max()))
    names = ["library", *(f"{name} (µs)" for name in columns), "median (µas)", "worst (µas)"]
    return Table(rows=rows, names=names)


def memory() -> Table:
    """Return time and peak memory, the result included, for shuffled epochs across 40 years."""

    def transform(epochs: int, trace: bool) -> float:
        obstime = Time(np.random.default_rng(epochs).uniform(46000, 60610, epochs), format="mjd")
        position = CartesianRepresentation(np.tile(POSITION, (epochs, 1)).T * u.m)
        coord = SkyCoord(GCRS(position, obstime=obstime))
        if trace:
            tracemalloc.start()
        start = time.perf_counter()
        coord.transform_to(hf.ITRS(obstime=obstime))
        spent, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 1e6 if trace else spent

    rows = [
        (epochs, transform(epochs, False), transform(epochs, True)) for epochs in (10**6, 10**7)
    ]
    return Table(rows=rows, names=["epochs", "time (s)", "beyond the input (MB)"])


def plot(table: Table, path: str) -> None:
    """Save each library's time against its error."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.2), layout="constrained")
    panels = {
        "night (µs)": "Time an epoch, 1e5 in one night (µs)",
        "median (µas)": "Median error (µas)",
    }
    for ax, (column, label) in zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True):
        rows = table[::-1]
        colours = ["tab:blue" if name == "hiltonframes" else "0.65" for name in rows["library"]]
        ax.scatter(rows[column], rows["library"], c=colours, s=70, zorder=2)
        for value, name in zip(rows[column], rows["library"], strict=True):
            ax.annotate(f"{value:.3g}", (value, name), xytext=(8, -3), textcoords="offset points")
        ax.set(xscale="log", xlabel=label, xlim=(rows[column].min() / 2, rows[column].max() * 6))
        ax.grid(axis="y", color="0.9")
    figure.savefig(path, dpi=130)


def main() -> None:
    """Run the parts named on the command line, or all three."""
    parts = {"astropy": against_astropy, "peers": against_peers, "memory": memory}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=parts, help="run one part")
    parser.add_argument("--plot", metavar="FILE", help="save a plot of the peers' table")
    options = parser.parse_args()

    iers.conf.auto_download = False
    for frames in (hf, astropy_frames):
        to_itrs(np.array([47000.0]), frames)  # Loads the tables, which the last workload times.
    for name in [options.only] if options.only else parts:
        table = parts[name]()
        for column in table.columns.values():
            column.format = ".4g" if column.dtype.kind == "f" else None
        print(*table.pformat(max_lines=-1, max_width=-1, align="<"), "", sep="\n", flush=True)
        if name == "peers" and options.plot:
            plot(table, options.plot)


if __name__ == "__main__":
    main()
