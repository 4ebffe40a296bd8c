"""The package as a whole: its imports, its tables, and its installation."""

import ast
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import hiltonframes as hf
from hiltonframes.models.tables import read_table

from .helpers import python

PACKAGE = Path(hf.__file__).parent
ORDER = ["numerics", "models", "text", "eop", "engine", "frames", "functions", "analysis"]
ORDER += ["files", "cli"]
LAYERS = [layer for layer in ORDER if (PACKAGE / layer / "__init__.py").exists()]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = path.relative_to(PACKAGE.parent).parts[: -node.level] if node.level else ()
            module = ".".join(filter(None, [*base, node.module]))
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_every_folder_is_in_a_layer_and_has_a_folder_of_tests():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)
    for path in PACKAGE.rglob("__init__.py"):
        assert list((Path(__file__).parent / path.parent.relative_to(PACKAGE)).glob("test_*.py"))


def test_only_the_command_knows_its_flags():
    below = (path for path in PACKAGE.rglob("*.py") if path.parent.name != "cli")
    texts = {path.name: path.read_text("utf-8").replace("pip install --", "") for path in below}
    assert not [name for name, text in texts.items() if re.search("--[a-z]{2}|argparse", text)]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way_and_never_reach_erfa_or_private_astropy(layer):
    names = {name for path in (PACKAGE / layer).rglob("*.py") for name in imports(path)}
    assert "numpy" in names
    banned = ["erfa", "astropy" if layer in ("numerics", "models") else "astropy._"]
    banned += [f"hiltonframes.{higher}" for higher in LAYERS[LAYERS.index(layer) + 1 :]]
    assert not [name for name in names if name.startswith(tuple(banned))]
    assert not [name for name in names if name.startswith("astropy") and "._" in name]


@pytest.mark.parametrize(
    ("name", "terms"),
    # The counts that the IERS's tables state.
    {
        "nutation_lunisolar": 678, "nutation_planetary": 687, "x_2000": 1600, "y_2000": 1275,
        "x_2006": 1600, "y_2006": 1275, "s_2000": 66, "s_2006": 66, "gst_2000": 34, "gst_2006": 34,
        "ocean_pole": 71, "ocean_ut1": 71, "libration_pole": 10, "libration_ut1": 11,
    }.items(),
)  # fmt: skip
def test_no_term_is_left_out(name, terms):
    assert read_table(name).shape[1] == terms


def test_the_import_and_a_transform_load_nothing_that_they_do_not_need():
    program = """
import io, sys
import hiltonframes as hf
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.wcs import WCS, utils

site = EarthLocation.from_geodetic(-1, 52)
seen = SkyCoord([1], [2], unit="deg").transform_to(hf.AltAz(obstime="2020-01-01", location=site))
QTable({"seen": seen}).write(text := io.StringIO(), format="ascii.ecsv")
assert QTable.read(text.getvalue(), format="ascii.ecsv")["seen"].frame.name == "hf_altaz"
header = WCS({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "RADESYS": "GAPPT"})
assert type(utils.wcs_to_celestial_frame(header)) is hf.TrueOfDate
assert set(hf.__all__) <= set(dir(hf))
print(*sys.modules)
"""
    unneeded = [
        "functions",
        "analysis",
        "files",
        "cli",
        "text.times",
        "text.angles",
        "frames.names",
    ]
    loaded = set(python(program).split())
    assert "hiltonframes.engine.runner" in loaded
    assert not loaded & {f"hiltonframes.{name}" for name in unneeded}


def test_each_public_name_comes_from_where_type_checkers_are_told():
    told = {name.rpartition(".")[2]: name for name in imports(PACKAGE / "__init__.py")}
    for name in hf.__all__:
        assert getattr(hf, name) is pkgutil.resolve_name(":".join(told[name].rsplit(".", 1)))
    with pytest.raises(AttributeError, match="module 'hiltonframes' has no attribute 'obsreve'"):
        hf.obsreve  # noqa: B018


def test_a_module_path_of_the_first_release_still_gives_its_names():
    names = {}
    exec("from hiltonframes.frames.observe import *", names)
    assert (names["observe"], names["Observation"]) == (hf.observe, hf.Observation)


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_outside_the_checkout(tmp_path, source):
    root, clone, target = Path(__file__).parents[1], tmp_path / "clone", tmp_path / "site"
    shutil.copytree(
        root / "hiltonframes", clone / "hiltonframes", ignore=shutil.ignore_patterns("*.pyc")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, clone)
    pip = [sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check"]
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    if source == "wheel":
        build = "import sys, setuptools.build_meta as backend; backend.build_sdist(sys.argv[1])"
        run(sys.executable, "-c", build, tmp_path, cwd=clone)
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, *tmp_path.glob("*.tar.gz"))
        (requirement,) = tmp_path.glob("*.whl")
    else:
        who = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        ]
        for words in (["init"], ["add", "."], [*who, "commit", "-m", "Add the package"]):
            run("git", *words, cwd=clone)
        requirement = f"git+{clone.as_uri()}"
    run(*pip, "install", *offline, "--target", target, requirement)

    outside = {"cwd": target.parent, "env": os.environ | {"PYTHONPATH": str(target)}}
    where = run(
        sys.executable, "-c", "import hiltonframes; print(hiltonframes.__file__)", **outside
    )
    assert Path(where.strip()).with_name("py.typed") == target / "hiltonframes" / "py.typed"
    assert (target / "hiltonframes" / "py.typed").exists()
    command = shutil.which("hiltonframes", path=target / "bin")
    assert "rotating-vlbi" in run(command, "compare", "10", "-20", **outside)
    # Vega's apparent place, as astropy's TETE has it: this needs the tables.
    words = "transform 279.23473479 38.78368896 --to TOD --time 2020-01-01"
    assert "279.39255" in run(command, *words.split(), **outside)
    words, star = "convert - - --to TOD --time 2020-01-01", "ra,dec\n279.23473479,38.78368896\n"
    assert ",279.39255" in run(command, *words.split(), input=star, **outside)
