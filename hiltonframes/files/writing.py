"""Writing a file whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
import signal
import stat
import sys
import tempfile
import threading
from collections.abc import Iterator
from gzip import GzipFile
from pathlib import Path
from typing import IO, cast

from hiltonframes.exceptions import argument

STANDARD_STREAM = "-"


@contextlib.contextmanager
def writing(path: str | os.PathLike[str], *, overwrite: bool) -> Iterator[IO[bytes]]:
    """Give a binary file that becomes `path` only if the block ends well.

    "-" is the standard output. That, a pipe or a device is written as the block goes, and may
    not be able to seek. A name that ends in .gz has the file packed.
    """
    with _unpacked(path, overwrite) as file, contextlib.ExitStack() as stack:
        packed = os.fspath(path).lower().endswith(".gz")
        yield cast(IO[bytes], stack.enter_context(GzipFile("", "wb", 6, file))) if packed else file


@contextlib.contextmanager
def _unpacked(path: str | os.PathLike[str], overwrite: bool) -> Iterator[IO[bytes]]:
    if os.fspath(path) == STANDARD_STREAM:
        sys.stdout.flush()
        with _standard_output() as stream:
            yield stream
        return
    check_writable(path, overwrite=overwrite)
    try:
        if _is_stream(Path(path)):
            with Path(path).open("wb") as file:
                yield file
        else:
            # Resolved, so that a link goes on pointing at the file.
            with _exit_on_termination(), _replacing(Path(path).resolve(), overwrite) as file:
                yield file
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise OSError(f"cannot write {path}: {os.strerror(error.errno).lower()}") from None
        raise


def check_writable(path: str | os.PathLike[str], *, overwrite: bool) -> None:
    """Raise if `writing` would, so that a long job can fail before it starts."""
    target = Path(path)
    if os.fspath(path) == STANDARD_STREAM or _is_stream(target):
        return
    if target.is_dir():
        raise IsADirectoryError(f"cannot write {path}: it is a folder")
    if target.exists() and not overwrite:
        raise FileExistsError(f"{path} exists: give {argument('overwrite', True)} to replace it")
    folder = target.resolve().parent
    if not folder.is_dir():
        raise FileNotFoundError(f"cannot write {path}: there is no folder {target.parent}")
    if not os.access(folder, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise PermissionError(f"cannot write {path}: permission denied")


@contextlib.contextmanager
def _replacing(target: Path, overwrite: bool) -> Iterator[IO[bytes]]:
    # Not from tempfile, whose files only their owner may read.
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.part")
    try:
        with draft.open("wb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
        with draft.open("rb+") as file:  # Again, since some writers close what they are given.
            os.fsync(file.fileno())
        check_writable(target, overwrite=overwrite)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _standard_output() -> Iterator[IO[bytes]]:
    if hasattr(sys.stdout, "buffer"):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with tempfile.TemporaryFile() as file:  # A notebook's output takes only text.
        yield file
        file.seek(0)
        sys.stdout.writelines(line.decode("utf-8", "replace") for line in file)


@contextlib.contextmanager
def _exit_on_termination() -> Iterator[None]:
    """Let `kill` unwind the stack as Ctrl-C does, unless the program handles it itself."""
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    )
    if ours:
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _is_stream(path: Path) -> bool:
    return path.exists() and not (stat.S_ISREG(mode := path.stat().st_mode) or stat.S_ISDIR(mode))
