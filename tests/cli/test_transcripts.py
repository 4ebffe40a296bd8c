"""Every command in the README and the manual runs, and prints what its page shows."""

import doctest
import re
import shlex
import shutil
import textwrap
from pathlib import Path

import pytest

from hiltonframes.cli import main

from ..helpers import PAGES, ROOT
from ..kernel import DE421

# A command and its output, which ends at the next command or with its block.
ENTRY = re.compile(r"^ *\$ ((?:cat|hiltonframes) .+)\n((?: *[^$`\s].*\n)*)", re.MULTILINE)
MESSAGE = """CCSDS_OEM_VERS = 3.0
META_START
CENTER_NAME = {}
REF_FRAME = EME2000
TIME_SYSTEM = UTC
META_STOP
2024-01-01T00:00:00 6800 0 0 0 4.8 6.0
"""
#: The files that the pages suppose their reader to have.
FILES = {
    "gaia.csv": "ref_epoch,ra,dec,parallax,pmra,pmdec\n2016.0,269.45,4.74,547,-802,10362\n",
    "orbit.oem": MESSAGE.format("EARTH"),
    "lunar.oem": MESSAGE.format("MOON"),
    "theirs.csv": "time,x,y,z\n2024-01-01T00:00:00,6799.884,36.330,15.787\n",
}


def text_of(page):
    return (ROOT / page).read_text("utf-8").replace("\\\n", "")


@pytest.mark.parametrize("page", [page for page in PAGES if "$ hiltonframes" in text_of(page)])
def test_a_page_shows_what_the_command_prints(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DE421, "de421.bsp")
    for name, text in FILES.items():
        Path(name).write_text(text)
    entries = ENTRY.findall(text_of(page))
    assert len(entries) == text_of(page).count("$ ")
    for line, shown in entries:
        (program, *words), shown = shlex.split(line), textwrap.dedent(shown)
        if program == "cat":
            Path(words[0]).write_text(shown)
            continue
        assert main(words) == 0
        out, notes = capsys.readouterr()
        assert "warning" not in notes
        loosely = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert not shown or doctest.OutputChecker().check_output(shown, notes + out, loosely), out
