"""Keep astropy offline and blind to today's date, in the tests and in the docs' examples."""

import pytest
from astropy.utils import iers

iers.conf.auto_download = False
iers.conf.auto_max_age = None


@pytest.fixture(autouse=True)
def _pages_write_in_a_temporary_folder(request):
    if request.node.path.suffix in (".rst", ".md"):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
