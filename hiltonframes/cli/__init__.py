"""The ``hiltonframes`` command."""

import os
import re
import sys
import traceback
import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial

from hiltonframes._startup import INTERRUPTED, end_of_startup
from hiltonframes._version import __version__
from hiltonframes.exceptions import LISTENER, WORDING, EOPWarning, is_refusal, setting

from .options import TRACEBACK, parse
from .output import as_flag, render, report

_BUG, _BAD_INPUT = 1, 2
_DUBIOUS_YEAR = re.compile(r'ERFA function "\w+" yielded \d+ of "dubious year[^"]*"$')
_UNKNOWN_UTC = (
    "UTC is not defined at this date: it began in 1960, and future leap seconds are not known. "
    "For an exact time, give it in TT with --scale tt."
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 2 for bad input, and 1 for a bug of ours."""
    words = sys.argv[1:] if argv is None else argv
    # A dictionary keeps each warning once, however many chunks of a file raise it.
    caught: dict[str, type[Warning]] = {}

    def keep(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        caught.setdefault(str(message), category)

    try:
        end_of_startup()
        if sys.stdout is None:
            raise ValueError("the standard output is closed")
        tell_once: Callable[[str], None] = cache(partial(report, "note"))
        with warnings.catch_warnings(), setting(WORDING, as_flag), setting(LISTENER, tell_once):
            warnings.simplefilter("always")
            warnings.showwarning = keep
            options = parse([word for word in words if word != TRACEBACK])
            table = options.run(options)  # None from a command that writes its own output.
            text = None if table is None else render(table, options.format)
        _report_warnings(caught)
        if text is not None:
            print(text)
        sys.stdout.flush()
    except BrokenPipeError:  # The reader, such as head, has all it wants.
        _drop_output()
    except KeyboardInterrupt:
        report("error", "interrupted")
        return INTERRUPTED
    except Exception as error:
        if TRACEBACK in words:
            traceback.print_exception(error)
        return _report_error(error)
    return 0


def _report_error(error: Exception) -> int:
    """Give the cause in one line, and return the exit status."""
    if isinstance(error, OSError):
        report("error", _in_words(error))
        _flush_or_drop_output()
    elif is_refusal(error):
        report("error", str(error) or type(error).__name__)
    else:
        report(
            "internal error",
            f"{type(error).__name__}: {error}. This is a bug in hiltonframes {__version__}. Please "
            f"report it, with what the same command prints when you add {TRACEBACK}.",
        )
        return _BUG
    return _BAD_INPUT


def _report_warnings(caught: dict[str, type[Warning]]) -> None:
    plain = {text: kind for text, kind in caught.items() if not _DUBIOUS_YEAR.match(text)}
    for text in plain:
        report("warning", text)
    # Where the Earth's orientation was needed, its own warning says this and gives the size.
    if len(plain) < len(caught) and not any("UTC" in t for t in plain if plain[t] is EOPWarning):
        report("warning", _UNKNOWN_UTC)


def _in_words(error: OSError) -> str:
    """Return an error of the system without its number."""
    if error.strerror is None:
        return str(error)
    return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"


def _flush_or_drop_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        _drop_output()


def _drop_output() -> None:
    """Keep Python from trying to write the rest at exit, and failing aloud."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
