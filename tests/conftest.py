import json
import shlex

import pytest

from hiltonframes.cli import main
from hiltonframes.files.tables import parquet_io
from hiltonframes.text import decoding
from hiltonframes.text import rows as text_rows

from .files.tables.samples import Converter


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder, and return its output and its standard error."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        capsys.readouterr()
        returned = main(shlex.split(line) if isinstance(line, str) else line)
        out, err = capsys.readouterr()
        assert returned == status, err
        return out, err

    return run


@pytest.fixture
def rows(run):
    def rows(line):
        words = shlex.split(line) if isinstance(line, str) else line
        return json.loads(run([*words, "--format", "json"])[0])["rows"]

    return rows


@pytest.fixture
def refused(run):
    """Return the one line with which a command line is refused."""

    def refused(line):
        out, err = run(line, 2)
        errors = [text for text in err.splitlines() if not text.startswith("hiltonframes: note")]
        assert (out, len(errors)) == ("", 1)
        return errors[0]

    return refused


@pytest.fixture
def convert(capsys, tmp_path, monkeypatch):
    """Give the command ``convert``, run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return Converter(capsys)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(decoding, "_BLOCK_BYTES", 64)
    monkeypatch.setattr(text_rows, "CHUNK_CHARACTERS", 200)
    monkeypatch.setattr(parquet_io, "_MOST_ROWS_IN_A_CHUNK", 7)
