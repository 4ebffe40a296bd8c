"""The manual: its code fits the page, its reference stands alone, and its formulas are right."""

import inspect
import itertools
import re
import subprocess
import sys
from fractions import Fraction

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS, SkyCoord
from astropy.time import Time

import hiltonframes as hf

from .helpers import PAGES, ROOT, apart, python, stars, turned, within

# A line of a two-line element set after its prompt. docs/_static/manual.css makes room for it.
WIDEST_CODE = 73
# A doctest with its output, or a command with its own, up to the next blank line.
CODE = re.compile(r"^( *)(?:>>>|\$) .*\n(?:.+\n)*", re.MULTILINE)
PUBLIC = {name: getattr(hf, name) for name in hf.__all__ if callable(getattr(hf, name))}
PUBLIC |= {
    f"{name}.{member}": getattr(kind, member)
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind) and not hasattr(kind, "frame_attributes")
    for member in vars(kind)
    if not member.startswith("_") and inspect.isroutine(getattr(kind, member))
}
TEXTS = {page: (ROOT / page).read_text("utf-8") for page in PAGES}
TEXTS |= {name: inspect.getdoc(item) + "\n" for name, item in PUBLIC.items()}


def test_code_fits_the_page():
    lines = [
        (name, line.removeprefix(block[1]))
        for name, text in TEXTS.items()
        for block in CODE.finditer(text)
        for line in block[0].splitlines()
    ]
    assert lines
    assert not [(name, line) for name, line in lines if len(line) > WIDEST_CODE]


def parameters_of(item):
    if hasattr(item, "frame_attributes"):
        return {*item.frame_attributes, *item().representation_component_names}
    if not inspect.isfunction(getattr(item, "__func__", item)):
        return set()
    return set(inspect.signature(item).parameters) - {"self"}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_reference_page_describes_each_of_its_parameters(name):
    text = TEXTS[name]
    assert not re.search(r"[Aa]s for `|^\{", text, re.MULTILINE)
    headings = re.findall(r"^\**(\w+(?:, \w+)*)(?: : .+)?\n    \S", text, re.MULTILINE)
    components = re.findall(r"``(\w+)``", text.partition("**components")[2])
    assert parameters_of(PUBLIC[name]) <= {*", ".join(headings).split(", "), *components}


def test_the_package_imports_without_docstrings():
    bare = [sys.executable, "-OO", "-c", "import astropy.coordinates"]
    if subprocess.run(bare, capture_output=True, check=False).returncode:
        pytest.skip("this astropy cannot itself be imported without docstrings")
    program = "import hiltonframes as hf; print(hf.AltAz.__doc__, hf.observe.__doc__)"
    assert python(program, env={"PYTHONOPTIMIZE": "2"}).split() == ["None", "None"]


def test_the_largest_gap_between_two_variants():
    # Hilton & Hohenkerk's Table 3: Δo − γy is 55.42 − 38.328 in row 2 and −38.24 − 40.83 in row 3.
    matrices = [hf.FrameBias.parse(number).matrix for number in range(1, 6)]
    largest = max(turned(*pair) for pair in itertools.combinations(matrices, 2)) / 1e3
    assert largest == pytest.approx(96.162, abs=1e-3)
    assert "up to 96" in TEXTS["README.md"]
    assert "up to 96" in TEXTS["docs/index.rst"]


@pytest.mark.parametrize("variant", range(1, 6))
def test_the_formulas_for_a_variants_shift(variant):
    bias, icrs = hf.FrameBias.parse(variant), stars(50)
    alpha, delta = icrs.ra, icrs.dec
    tilt = bias.epsilon_x * np.cos(alpha) + bias.epsilon_y * np.sin(alpha)
    shifted = SkyCoord(
        alpha + bias.delta_o - bias.gamma_y - tilt * np.tan(delta),
        delta + bias.epsilon_x * np.sin(alpha) - bias.epsilon_y * np.cos(alpha),
    )
    within(apart(shifted, icrs.transform_to(hf.J2000Dynamical(frame_bias=variant))), 0.006)


def test_the_formulas_from_the_sky_to_the_ground():
    time = Time("2024-03-01 05:00", scale="ut1")
    xp, yp = 0.1 * erfa.DAS2R, 0.4 * erfa.DAS2R
    eop = hf.EOP.fixed(xp=xp * u.rad, yp=yp * u.rad)
    tt = Time(time.jd1, time.jd2, format="jd", scale="utc").tt
    x, y, s = (angle.rad for angle in hf.cip(tt))
    e, d = np.arctan2(y, x), np.arcsin(np.hypot(x, y))
    days = Fraction(time.jd1 - erfa.DJ00) + Fraction(time.jd2)
    theta = 2 * np.pi * (0.7790572732640 + Fraction("1.00273781191135448") * days % 1)
    to_cirs = erfa.rz(-e - s, erfa.ry(d, erfa.rz(e, np.eye(3))))
    to_itrs = erfa.rx(-yp, erfa.ry(-xp, erfa.rz(erfa.sp00(tt.jd1, tt.jd2) + theta, to_cirs)))
    within(turned(to_itrs, hf.rotation(GCRS(obstime=tt), hf.ITRS(eop=eop)).matrix), 0.02)


def test_the_import_gives_a_gappt_header_the_frame_that_astropy_refuses():
    program = """
from astropy.wcs import WCS, utils
header = WCS({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "RADESYS": "GAPPT"})
try:
    utils.wcs_to_celestial_frame(header)
except ValueError:
    import hiltonframes
    print(utils.wcs_to_celestial_frame(header).name)
"""
    assert python(program).strip() == "trueofdate"
