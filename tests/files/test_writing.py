"""A file is written whole or not at all."""

import errno
import os
import signal
import stat

import pytest

from hiltonframes.files.writing import writing

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and signals")


def write(path, then=lambda: None, overwrite=True):
    with writing(path, overwrite=overwrite) as file:
        file.write(b"new")
        then()


def test_a_file_is_replaced_only_when_asked(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        write(path, overwrite=False)
    assert path.read_text() == "old"
    write(path)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["new"]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    path = tmp_path / "out"
    with pytest.raises(FileExistsError):
        write(path, lambda: path.write_text("theirs"), overwrite=False)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["theirs"]


def full_disk():
    raise OSError(errno.ENOSPC, "full")


@pytest.mark.parametrize(
    ("mishap", "raised"),
    [
        (full_disk, OSError),
        (lambda: signal.raise_signal(signal.SIGINT), KeyboardInterrupt),
        (lambda: signal.raise_signal(signal.SIGTERM), SystemExit),
    ],
)
def test_a_mishap_leaves_the_old_file_and_nothing_else(tmp_path, mishap, raised):
    (tmp_path / "out").write_text("old")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(raised):
            write(tmp_path / "out", mishap)
    finally:
        signal.signal(signal.SIGINT, before)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@posix
def test_permissions_and_links_are_those_of_a_plain_write(tmp_path):
    plain, ours, link = (tmp_path / name for name in ("plain", "ours", "link"))
    plain.write_text("")
    write(ours)
    assert ours.stat().st_mode == plain.stat().st_mode
    plain.chmod(0o640)
    link.symlink_to(plain)
    write(link)
    assert link.is_symlink()
    assert (plain.read_text(), stat.S_IMODE(plain.stat().st_mode)) == ("new", 0o640)


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    with pytest.raises(OSError, match="there is no folder"):
        write(tmp_path / "missing" / "out")
    with pytest.raises(OSError, match="it is a folder"):
        write(tmp_path)


def test_a_dash_is_the_standard_output(capsys):
    write("-")
    assert capsys.readouterr().out == "new"
