"""The UT1 and the pole that a tool used, fitted to its positions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import astropy.units as u
import numpy as np

from hiltonframes.analysis.directions import with_error
from hiltonframes.eop import EOP
from hiltonframes.frames.terrestrial import ITRS, TIRS
from hiltonframes.models.constants import ARCSEC, DAY, MAS
from hiltonframes.models.earth_rotation import EARTH_SPIN
from hiltonframes.numerics.dual import Array

from . import words
from .chain_search import ChainSearch
from .chains import Chain
from .explanation import Explanation
from .faults import RIGHT_POLE
from .links import oriented
from .scoring import OTHER_DETAILS, OTHER_OFFSETS, is_one_direction, turn_about_z
from .steps import Steps, Turn, as_tt, undone

# A tool's error beyond these is no longer one of its Earth orientation, or of a time scale.
_MOST_SECONDS, _MOST_POLE = 120.0, 1.5 * ARCSEC
# Seconds. An error that no UT1 − UTC can have is more likely one of the clocks that have a name.
_MOST_UT1_UTC, _COST_BEYOND_UT1 = 0.9, 4.0
# The 1σ expected of the pole, UT1 and their drifts, as turns about x, y and z. These hold a fit
# in check where the positions do not, as when all of them are in one direction.
_EXPECTED = np.array([0.5 * ARCSEC, 0.5 * ARCSEC, 1.0, *np.array([2, 2, 20]) * MAS / DAY])
# Which of those are fitted, and the cost of that.
_UT1, _BOTH, _DRIFTING = (2,), (0, 1, 2), (0, 1, 2, 3, 4, 5)
_COSTS = {_UT1: 3.5, _BOTH: 4.0, _DRIFTING: 5.0}
_MS = 1e-3 * EARTH_SPIN


class _Fit(NamedTuple):
    """Turns about x, y and z and their rates, with the errors of the turns."""

    turns: Array
    errors: Array
    mean_square: float


def fitted_orientations(search: ChainSearch) -> Iterator[Explanation]:
    """Yield the chains that come near, each with the UT1, the pole or both that suit it best."""
    sample = search.sample
    for chain in search.but_for_orientation(_MOST_SECONDS):
        base = search.explained(chain)
        # Beside another fault, three free angles would fit almost anything. One place has only two.
        has_pole = chain.has_ut1 == (chain.pole == RIGHT_POLE) and not _is_tirs(search)
        is_enough = has_pole and not base.faults and not _is_one_place(search, chain)
        can_drift = is_enough and sample.space.has_span and sample.scorer.freedom > len(_DRIFTING)
        for free in [_UT1, _BOTH, _DRIFTING][: 1 + is_enough + can_drift]:
            fit = _fit(search, chain, free)
            if np.hypot(*fit.turns[:2]) < _MOST_POLE and all(abs(fit.turns) < 3 * _EXPECTED):
                yield _explained(search, chain, base, free, fit)
                if fit.mean_square <= sample.scorer.allowed(OTHER_OFFSETS):
                    break


def _is_one_place(search: ChainSearch, chain: Chain) -> bool:
    return is_one_direction(search.sample.ends(chain.backward)[1])


def _is_tirs(search: ChainSearch) -> bool:
    return search.sample.space.known_kind is TIRS


def _fit(search: ChainSearch, chain: Chain, free: tuple[int, ...], in_space: bool = False) -> _Fit:
    """Fit turns about the Earth's axes, or `in_space` about axes that do not spin with it."""
    sample, scorer = search.sample, search.sample.scorer
    to_spin, pole = search.links.steps(chain)
    outer, inner = search.sample.ends(chain.backward)
    start, end = sample.turned(to_spin, outer), sample.turned(undone(pole), inner)
    # The turn about z may be too large for the first order, and is taken out exactly.
    spin = turn_about_z(start, end, scorer.weights)[0] if 2 in free else 0.0
    start = sample.turned(((Turn(2, (spin,)), True),), start)

    axes = [np.broadcast_to(axis, start.shape) for axis in np.eye(3)]
    if in_space:
        axes[:2] = [sample.turned(to_spin, axis) for axis in axes[:2]]
    columns = [np.cross(start, axis) for axis in axes]
    since_middle = (sample.seconds - _middle(search))[:, np.newaxis]
    columns += [column * since_middle for column in columns]
    roots = np.sqrt(scorer.weights)[:, np.newaxis]
    design = np.array([(columns[n] * roots).ravel() * _EXPECTED[n] for n in free]).T
    gaps = ((end - start) * roots).ravel()

    variance = (scorer.noise + (OTHER_OFFSETS * scorer.radius) ** 2) / (3 * len(start))
    left, sizes, right = np.linalg.svd(design, full_matrices=False)
    solution = right.T @ (sizes / (sizes**2 + variance) * (left.T @ gaps))
    turns, errors = np.zeros(6), np.zeros(6)
    turns[list(free)] = solution * _EXPECTED[list(free)]
    turns[2] += spin
    mean_square = float(np.sum((gaps - design @ solution) ** 2))
    # The positions may scatter by more than their stated errors.
    variance = max(variance, mean_square / (3 * len(start) - len(free)))
    errors[list(free)] = np.sqrt(right.T**2 @ (variance / (sizes**2 + variance)))
    # Tides and the like do not average out over a few positions or a short time.
    return _Fit(turns, np.hypot(errors * _EXPECTED, OTHER_OFFSETS)[:3], mean_square)


def _middle(search: ChainSearch) -> float:
    return float(search.sample.seconds.max() / 2)


def _explained(
    search: ChainSearch, chain: Chain, base: Explanation, free: tuple[int, ...], fit: _Fit
) -> Explanation:
    """Return a fit in words, and as fixed values of Earth orientation if they give the same."""
    sample = search.sample
    first = sample.first_time
    middle = as_tt(first) + _middle(search) * u.s
    # R1(−y) R2(−x) R3(UT1): the IERS's values, the tool's, and the error of either.
    iers = search.links.eop.at(middle)
    true = np.array([-iers.yp.to_value(u.rad), -iers.xp.to_value(u.rad), iers.ut1_utc.value])
    true[2] *= EARTH_SPIN
    has_pole = chain.pole == RIGHT_POLE
    used = true * [has_pole, has_pole, chain.has_ut1] + fit.turns[:3]
    scales = {"ut1_utc": (2, _MS, u.ms), "xp": (1, -MAS, u.mas), "yp": (0, -MAS, u.mas)}
    fitted = {
        name: np.array([(used - true)[n] / size, fit.errors[n] / abs(size)]) * unit
        for name, (n, size, unit) in scales.items()
        if n in free
    }

    to_spin, pole = search.links.steps(chain)
    turns: Steps = tuple(
        (Turn(axis, (fit.turns[axis], fit.turns[axis + 3]), middle), True)
        for axis in (2, 1, 0)
        if axis in free
    )
    steps = oriented(chain, to_spin + turns + pole)
    mean_square = sample.mean_square(steps)
    fixed = EOP.fixed(
        ut1_utc=round(used[2] / EARTH_SPIN, 7) * u.s,
        xp=round(-used[1] / ARCSEC, 6) * u.arcsec,
        yp=round(-used[0] / ARCSEC, 6) * u.arcsec,
    )
    with_pole = chain._replace(pole=RIGHT_POLE if 0 in free else chain.pole)
    held = oriented(chain, sum(search.links.steps(with_pole, fixed), ()))

    # The fitted values stand in for whatever the chain itself did with UT1 and the pole.
    blame = search.routes.judged(with_pole._replace(has_ut1=True))[1]
    in_words = _in_words(fitted, used[2] / _MS)
    name = words.qualified(base.frame_name, [*blame.choices, in_words])
    twin = _twin(search, chain, free, fit)
    found = replace(
        base,
        name=words.qualified(base.frame_name, blame.choices, [*blame.faults, in_words]),
        steps=steps,
        held=held,
        mean_square=mean_square,
        cost=base.cost
        + _COSTS[free]
        + _COST_BEYOND_UT1 * (abs(fit.turns[2]) > _MOST_UT1_UTC * EARTH_SPIN),
        faults=base.faults | {"UT1" if n == 2 else "pole" for n in free if n < 3},
        fitted=fitted,
        parameters=len(free),
        must_match=_is_one_place(search, chain) or (free != _UT1 and bool(twin)),
        twin=twin,
    )
    if base.faults:
        return found
    # The frame at the end that is fixed to the Earth takes the values.
    crust = (TIRS if _is_tirs(search) else ITRS)(pn_model=chain.model, eop=fixed)
    ends = {"known_frame" if chain.backward else "frame": crust}
    if "pn_model" in base.frame.frame_attributes and chain.backward:
        ends["frame"] = base.frame.replicate_without_data(pn_model=chain.model)
    return replace(found, name=name, tolerance=OTHER_DETAILS, **ends)


def _in_words(fitted: dict[str, u.Quantity], ut1_utc_ms: float) -> str:
    parts = []
    if "ut1_utc" in fitted:
        off, error = fitted["ut1_utc"].value
        is_reversed = abs(2 * ut1_utc_ms - off) < 3 * error < abs(off) / 30
        remark = " (the sign of UT1-UTC is reversed)" * bool(is_reversed)
        parts.append(f"UT1 off by {with_error(off, error, sign='+')} ms{remark}")
    if "xp" in fitted:
        x, y = (
            with_error(fitted[name][0].value, fitted[name][1].value, "+") for name in ("xp", "yp")
        )
        parts.append(f"the pole off by {x} mas in x and {y} mas in y")
    return f"with {' and '.join(parts)}"


def _twin(search: ChainSearch, chain: Chain, free: tuple[int, ...], fit: _Fit) -> str:
    """Return what else would give the same positions."""
    if free == _UT1:
        is_site = len(search.sample.known) > 1 and _is_one_place(search, chain)
        return f"a clock{', or a longitude of the place,' * is_site} that is wrong by as much"
    in_space = _fit(search, chain, free, in_space=True).mean_square
    is_alike = in_space <= max(4 * fit.mean_square, search.sample.scorer.allowed(OTHER_OFFSETS))
    return "an error in precession or nutation, over so short a span" * bool(is_alike)
