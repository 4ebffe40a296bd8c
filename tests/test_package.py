"""The package's own rules: its imports, and its tables' shapes."""

import ast
from pathlib import Path

import pytest

import hiltonframes as hf
from hiltonframes.models.series import read_table

PACKAGE = Path(hf.__file__).parent
LAYERS = ["models", "eop", "frames", "analysis", "cli"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way_and_never_reach_erfa_or_private_astropy(layer):
    names = {name for path in (PACKAGE / layer).rglob("*.py") for name in imports(path)}
    assert "numpy" in names
    banned = ["erfa", "astropy" if layer == "models" else "astropy._"]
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
