"""Count the right, honest and wrong verdicts of `identify_frame` and `identify_bias`."""

import argparse
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

from astropy.table import Table
from astropy.utils import iers

from tests.analysis.grading import HONEST, RIGHT, WRONG, graded_orbit, graded_stars
from tests.analysis.made_by_others import MATRICES, ORBITS, STAR_LISTS

ORBIT_PRINTS = {"exact": None, "to 1 mm": 3, "to 1 m": 0}
SPANS = {"A day": (24, 24), "Ten minutes": (11, 1 / 6), "One position": (1, 0)}
STAR_PRINTS = {"exact": None, "to 1e-7 deg": 7, "to 1e-4 deg": 4}
SKIES = {"100 over the sky": (180, 100), "5 over the sky": (180, 5), "30 in 2 deg": (1, 30)}


def orbit_trials() -> Iterable[tuple[str, str, Callable[..., Any], tuple[Any, ...]]]:
    """Yield each trial's group, kind and grader, and the arguments that follow its seed."""
    for span, printed, name, height in product(SPANS, ORBIT_PRINTS, MATRICES, ORBITS):
        points, hours = SPANS[span]
        yield (
            f"{span}, {printed}",
            name,
            graded_orbit,
            (height, points, ORBIT_PRINTS[printed], hours),
        )


def star_trials() -> Iterable[tuple[str, str, Callable[..., Any], tuple[Any, ...]]]:
    """Yield the same for lists of stars."""
    for sky, printed, name in product(SKIES, STAR_PRINTS, STAR_LISTS):
        yield f"Stars, {sky}", name, graded_stars, (*SKIES[sky], STAR_PRINTS[printed])


def count(trials: Iterable[Any], seed: int, shown: set[str]) -> Table:
    """Return the grades by group, with and without a cause. Print the verdicts with some grades."""
    grades: dict[str, Counter[str]] = defaultdict(Counter)
    for number, (group, name, grader, arguments) in enumerate(trials):
        grade, found = grader(name, [seed, number], *arguments)
        truth = (MATRICES if grader is graded_orbit else STAR_LISTS)[name][-1]
        kind = "Orbits" if grader is graded_orbit else "Stars"
        grades[group if truth.has_cause else f"{kind} with no cause to name"][grade] += 1
        if grade in shown:
            print(f"{grade}: {name} {[seed, number], *arguments}: {found and found.message}")
    rows = [(group, c[RIGHT], c[HONEST], c[WRONG]) for group, c in grades.items()]
    return Table(rows=rows, names=["Data", "Right", "Honest", "Wrong"])


def timings(seed: int) -> Table:
    """Return the median and the longest time of a verdict on 1,000 points, over all the kinds."""
    import hiltonframes as hf

    rows = []
    for function, grader, names, arguments in (
        ("identify_frame", graded_orbit, MATRICES, ("low", 1000, 3)),
        ("identify_bias", graded_stars, STAR_LISTS, (180, 1000, 7)),
    ):
        seconds, real = [], getattr(hf, function)

        def timed(*given: Any, real: Any = real, seconds: list[float] = seconds) -> Any:
            start = time.perf_counter()
            try:
                return real(*given)
            finally:
                seconds.append(time.perf_counter() - start)

        setattr(hf, function, timed)
        for number, name in enumerate([next(iter(names)), *names]):
            grader(name, [seed, number], *arguments)
        setattr(hf, function, real)
        ordered = sorted(seconds[1:])  # The first call reads the tables.
        rows.append((function, round(ordered[len(ordered) // 2], 2), round(ordered[-1], 2)))
    return Table(rows=rows, names=["1,000 points", "Median (s)", "Longest (s)"])


def main() -> None:
    """Print the tables."""
    parts = {"orbits": orbit_trials, "stars": star_trials}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[*parts, "time"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--show", nargs="*", default=[WRONG], choices=[RIGHT, HONEST, WRONG])
    options = parser.parse_args()
    iers.conf.auto_download = False
    for name, trials in parts.items():
        if options.only in (None, name):
            count(trials(), options.seed, set(options.show)).pprint_all()
    if options.only in (None, "time"):
        timings(options.seed).pprint_all()


if __name__ == "__main__":
    main()
